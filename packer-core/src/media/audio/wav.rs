//! Reads WAV, and its kin RIFX, RF64 and BW64.
//!
//! Symphonia's reader is not used: it refuses RIFX, RF64 and what FFmpeg writes to a pipe, and gives no loops.

use super::adpcm::Adpcm;
use super::chunks::{Chunks, Dialect};
use super::mp3::Mp3;
use super::pcm::{Order, Pcm};
use super::sound::{Shape, Sound, damaged, unsupported};
use super::{loops, speakers};
use crate::media::Result;

const NAME: &str = "WAV";
const EXTENSIBLE: u16 = 0xfffe;
/// The middle of the GUID of ambisonic B-format, whose channels are no speakers.
const AMBISONIC: [u8; 4] = [0x21, 0x07, 0xd3, 0x11];

/// A WAV file whose samples are all there.
pub struct Wav<'a> {
    pub shape: Shape,
    order: Order,
    coding: Coding<'a>,
    /// The channel mask, or 0.
    speakers: u32,
    data: &'a [u8],
    chunks: Chunks<'a>,
}

enum Coding<'a> {
    Pcm(Pcm),
    Adpcm(Adpcm),
    Mpeg(Mp3<'a>),
}

/// What the `fmt ` chunk says.
struct Header<'a> {
    tag: u16,
    channels: u16,
    rate: u32,
    /// The bytes of a frame, or of an ADPCM block.
    align: u16,
    bits: u16,
    speakers: u32,
    /// What follows the fields of every format.
    extra: &'a [u8],
}

impl<'a> Wav<'a> {
    pub fn parse(bytes: &'a [u8]) -> Result<Self> {
        let order = if bytes.starts_with(b"RIFX") { Order::Big } else { Order::Little };
        let ids = &[b"data", b"fmt ", b"fact", b"smpl", b"cue "];
        let chunks = Chunks::parse(bytes, &Dialect { name: NAME, order, ids })?;
        let short = || damaged(NAME, "its `fmt` chunk is too short");
        let header = Header::parse(chunks.need(b"fmt ")?, order).ok_or_else(short)?;
        let data = chunks.need(b"data")?;
        let coding = header.coding(order, data)?;
        let Header { rate, channels, speakers, .. } = header;
        let stated = chunks.get(b"fact").and_then(|fact| order.u32_at(fact, 0));
        let shape = match &coding {
            Coding::Pcm(pcm) => Shape { rate, channels, frames: pcm.frames(data.len(), channels) },
            Coding::Adpcm(adpcm) => Shape { rate, channels, frames: adpcm.frames(data.len(), channels, stated) },
            Coding::Mpeg(mp3) => mp3.shape,
        };
        Ok(Self { shape: shape.check()?, order, coding, speakers, data, chunks })
    }

    pub fn holds_floats(&self) -> bool {
        matches!(self.coding, Coding::Pcm(pcm) if pcm.is_float)
    }

    pub fn decode(self) -> Result<Sound> {
        let mut sound = match self.coding {
            Coding::Pcm(pcm) => pcm.decode(self.data, self.shape, NAME),
            Coding::Adpcm(adpcm) => adpcm.decode(self.data, self.shape),
            Coding::Mpeg(mp3) => mp3.decode(),
        }?;
        speakers::assign_mask(&mut sound, self.speakers);
        read_loops(self.chunks.get(b"smpl").unwrap_or_default(), self.order, &mut sound);
        let cues = entries(self.chunks.get(b"cue ").unwrap_or_default(), self.order, 0, 4);
        loops::drop_markers(&mut sound, cues.map(|[.., frame]| frame.into()));
        sound.losses.extend(self.chunks.doubt);
        Ok(sound)
    }
}

impl<'a> Header<'a> {
    fn parse(fmt: &'a [u8], order: Order) -> Option<Self> {
        let mut header = Self {
            tag: order.u16_at(fmt, 0)?,
            channels: order.u16_at(fmt, 2)?,
            rate: order.u32_at(fmt, 4)?,
            align: order.u16_at(fmt, 12)?,
            bits: order.u16_at(fmt, 14)?,
            speakers: 0,
            extra: fmt.get(18..).unwrap_or_default(),
        };
        if header.tag == EXTENSIBLE {
            // Writers of RIFX differ on whether the tag is 2 or 4 bytes of the GUID, and the other 2 are zero.
            header.tag = order.u16_at(fmt, 24)? | order.u16_at(fmt, 26).unwrap_or(0);
            header.extra = &[];
            if fmt.get(28..32) != Some(&AMBISONIC) {
                header.speakers = order.u32_at(fmt, 20)?;
            }
        }
        Some(header)
    }

    fn coding(&self, order: Order, data: &'a [u8]) -> Result<Coding<'a>> {
        let block = usize::from(self.align);
        let width = self.width();
        let pcm = match self.tag {
            1 if width == 1 => Some(Pcm::UNSIGNED),
            1 if width == 4 && order == Order::Little => self.odd_words(data).or(Pcm::signed(width, order)),
            1 => Pcm::signed(width, order),
            3 => Pcm::float(width, order),
            6 => Some(Pcm::A_LAW),
            7 => Some(Pcm::MU_LAW),
            2 | 0x11 if self.bits != 4 => return Err(unsupported(format!("{}-bit ADPCM", self.bits))),
            2 | 0x11 if order == Order::Big => return Err(unsupported("ADPCM in RIFX")),
            2 => return Ok(Coding::Adpcm(Adpcm::microsoft(block, self.extra.get(4..).unwrap_or_default()))),
            0x11 => return Ok(Coding::Adpcm(Adpcm::Ima { block })),
            0x50 | 0x55 => return Mp3::parse(&[], data).map(Coding::Mpeg),
            tag => return Err(unsupported(format!("WAV that holds {} (format 0x{tag:04X})", codec_name(tag)))),
        };
        pcm.map(Coding::Pcm).ok_or_else(|| unsupported(format!("WAV with {width} bytes a sample")))
    }

    /// The bytes of one sample. More than 16 bits can sit in a slot of 32, which only the frame's size shows. That
    /// size is not trusted otherwise, since players pay it no heed and so some writers get it wrong.
    fn width(&self) -> usize {
        let slot = self.align.checked_div(self.channels).unwrap_or(0);
        usize::from(match self.bits.div_ceil(8) {
            0 => slot,
            3 if slot == 4 => slot,
            width => width,
        })
    }

    /// The kinds of 32-bit sample that claim to be plain integers, and are not.
    fn odd_words(&self, data: &[u8]) -> Option<Pcm> {
        if self.bits == 32 && self.extra == [1, 0] {
            return Some(Pcm::FLOAT_16);
        }
        // 24 bits belong at the top, so a lowest byte that is not zero shows that they are elsewhere.
        let words = data.as_chunks::<4>().0;
        if self.bits != 24 || words.iter().all(|word| word[0] == 0) {
            None
        } else if words.iter().all(|&[.., high, top]| top == 0 || (top == 0xff && high >= 0x80)) {
            Some(Pcm::LOW_24)
        } else if words.iter().all(|&word| f32::from_le_bytes(word).abs() < 1e9) {
            Some(Pcm::FLOAT_24)
        } else {
            None
        }
    }
}

fn codec_name(tag: u16) -> &'static str {
    match tag {
        0x31 => "GSM",
        0x40 | 0x45 | 0x64 => "G.726",
        0x69 => "Xbox ADPCM",
        0xff | 0x1600 | 0x1610 => "AAC",
        0x160..=0x163 => "WMA",
        0x165 | 0x166 => "XMA",
        0x2000 => "AC-3",
        0x674f..=0x6771 => "Vorbis",
        _ => "an unknown codec",
    }
}

/// The entries of a `smpl` or `cue ` chunk, which are six words each.
fn entries(chunk: &[u8], order: Order, count_at: usize, start: usize) -> impl Iterator<Item = [u32; 6]> {
    let count = order.u32_at(chunk, count_at).unwrap_or(0) as usize;
    let entries = chunk.get(start..).unwrap_or_default().chunks_exact(24).take(count);
    entries.map(move |entry| std::array::from_fn(|index| order.u32_at(entry, 4 * index).unwrap_or(0)))
}

fn read_loops(sampler: &[u8], order: Order, sound: &mut Sound) {
    let mut unusual = None;
    for [_, direction, start, last, _, plays] in entries(sampler, order, 28, 36) {
        // A loop names its last frame, and `0, 0` or two words of ones is how samplers write "no loop".
        if last == 0 || start == u32::MAX {
            continue;
        }
        sound.loops.push((start.into(), u64::from(last) + 1));
        match (direction, plays) {
            (1, _) => unusual = Some("back and forth"),
            (2, _) => unusual = Some("backwards"),
            (_, 1..) => unusual = Some("a set number of times"),
            _ => {}
        }
    }
    sound.losses.extend(unusual.map(loops::plays_plainly));
}
