//! Reads AIFF and AIFC.
//!
//! Symphonia's reader is not used: it refuses IMA ADPCM as Audacity saves it, samples in blocks, and what FFmpeg
//! writes to a pipe.

use super::adpcm::Adpcm;
use super::chunks::{Chunks, Dialect};
use super::loops;
use super::pcm::Order::{Big, Little};
use super::pcm::Pcm;
use super::sound::{Shape, Sound, damaged, field, unsupported};
use super::speakers::{self, *};
use crate::media::Result;

const NAME: &str = "AIFF";
const DIALECT: Dialect = Dialect { name: NAME, order: Big, ids: &[b"SSND", b"COMM", b"MARK", b"INST", b"CHAN"] };

/// An AIFF file whose samples are all there.
pub struct Aiff<'a> {
    pub shape: Shape,
    coding: Coding,
    data: &'a [u8],
    chunks: Chunks<'a>,
}

enum Coding {
    Pcm(Pcm),
    Ima,
}

/// What the `COMM` chunk says.
struct Common {
    shape: Shape,
    bits: u16,
    compression: [u8; 4],
}

struct Marker {
    id: u16,
    frame: u64,
}

impl<'a> Aiff<'a> {
    pub fn parse(bytes: &'a [u8]) -> Result<Self> {
        let chunks = Chunks::parse(bytes, &DIALECT)?;
        let short = |id: &str| damaged(NAME, format!("its `{id}` chunk is too short"));
        let is_aifc = bytes.get(8..12) == Some(b"AIFC");
        let common = Common::parse(chunks.need(b"COMM")?, is_aifc).ok_or_else(|| short("COMM"))?;
        let coding = common.coding()?;
        let samples = chunks.need(b"SSND")?;
        let data = Big.u32_at(samples, 0).and_then(|offset| samples.get(8..)?.get(offset as usize..));
        let data = data.ok_or_else(|| short("SSND"))?;
        let Shape { channels, frames: stated, .. } = common.shape;
        // Players go by the size of the samples, as the count is often stale. But samples in blocks end in padding.
        let is_padded = Big.u32_at(samples, 4) != Some(0) && stated > 0;
        let frames = match coding {
            Coding::Pcm(pcm) if is_padded => pcm.frames(data.len(), channels).min(stated),
            Coding::Pcm(pcm) => pcm.frames(data.len(), channels),
            Coding::Ima => Adpcm::Apple.frames(data.len(), channels, None),
        };
        // Some writers count the padding byte of an odd-sized chunk as a sample.
        let frames =
            if frames == stated + 1 && frames == data.len() as u64 && frames % 2 == 0 { stated } else { frames };
        Ok(Self { shape: Shape { frames, ..common.shape }.check()?, coding, data, chunks })
    }

    pub fn holds_floats(&self) -> bool {
        matches!(self.coding, Coding::Pcm(pcm) if pcm.is_float)
    }

    pub fn decode(self) -> Result<Sound> {
        let mut sound = match self.coding {
            Coding::Pcm(pcm) => pcm.decode(self.data, self.shape, NAME),
            Coding::Ima => Adpcm::Apple.decode(self.data, self.shape),
        }?;
        // With no layout, editors write the order of WAV, and not the one in AIFF's own specification.
        speakers::assign(&mut sound, &self.chunks.get(b"CHAN").and_then(layout).unwrap_or_default());
        let markers = markers(self.chunks.get(b"MARK").unwrap_or_default());
        read_loops(self.chunks.get(b"INST").unwrap_or_default(), &markers, &mut sound);
        loops::drop_markers(&mut sound, markers.iter().map(|marker| marker.frame));
        sound.losses.extend(self.chunks.doubt);
        Ok(sound)
    }
}

impl Common {
    fn parse(chunk: &[u8], is_aifc: bool) -> Option<Self> {
        // The rate is an 80-bit float: a sign, 15 bits of exponent, and 64 of mantissa with its leading one.
        let exponent = i32::from(Big.u16_at(chunk, 8)?) - 16_383 - 63;
        let mantissa = u64::from_be_bytes(field(chunk, 10)?);
        let rate = libm::scalbn(mantissa as f64, exponent).round() as u32;
        let shape = Shape { rate, channels: Big.u16_at(chunk, 0)?, frames: Big.u32_at(chunk, 2)?.into() };
        let compression = field(chunk, 18).filter(|_| is_aifc).unwrap_or(*b"NONE");
        Some(Self { shape, bits: Big.u16_at(chunk, 6)?, compression })
    }

    fn coding(&self) -> Result<Coding> {
        let width = usize::from(self.bits.div_ceil(8));
        let pcm = match &self.compression.map(|letter| letter.to_ascii_lowercase()) {
            b"none" | b"twos" => Pcm::signed(width, Big),
            b"sowt" => Pcm::signed(width, Little),
            b"in24" => Pcm::signed(3, Big),
            b"in32" => Pcm::signed(4, Big),
            b"42ni" | b"42n1" => Pcm::signed(3, Little),
            b"23ni" => Pcm::signed(4, Little),
            b"fl32" => Pcm::float(4, Big),
            b"fl64" => Pcm::float(8, Big),
            b"raw " => Some(Pcm::UNSIGNED),
            b"alaw" => Some(Pcm::A_LAW),
            b"ulaw" => Some(Pcm::MU_LAW),
            b"ima4" => return Ok(Coding::Ima),
            _ => return Err(unsupported(format!("AIFC that is compressed as `{}`", self.compression.escape_ascii()))),
        };
        pcm.map(Coding::Pcm).ok_or_else(|| unsupported(format!("AIFF with {} bits a sample", self.bits)))
    }
}

/// A count, and then each marker's id, frame and name. A name comes after its length, and is padded to an even size.
fn markers(chunk: &[u8]) -> Vec<Marker> {
    let mut at = 2;
    let mut next = || {
        let marker = Marker { id: Big.u16_at(chunk, at)?, frame: Big.u32_at(chunk, at + 2)?.into() };
        at += (7 + usize::from(*chunk.get(at + 6)?)).next_multiple_of(2);
        Some(marker)
    };
    (0..Big.u16_at(chunk, 0).unwrap_or(0)).map_while(|_| next()).collect()
}

/// An instrument has a sustain loop and a release loop, each a way to play and two markers.
fn read_loops(instrument: &[u8], markers: &[Marker], sound: &mut Sound) {
    let frame_at = |at| markers.iter().find(|it| Some(it.id) == Big.u16_at(instrument, at)).map(|it| it.frame);
    for at in [8, 14] {
        if let (Some(way @ 1..), Some(start), Some(end)) =
            (Big.u16_at(instrument, at), frame_at(at + 2), frame_at(at + 4))
        {
            sound.loops.push((start, end));
            if way == 2 {
                sound.losses.push(loops::plays_plainly("back and forth"));
            }
        }
    }
}

/// The speaker of each channel, from a layout of Core Audio: a list of labels, a channel mask, or a numbered layout.
fn layout(chunk: &[u8]) -> Option<Vec<u32>> {
    // As labels: 1 and 2 are the front pair, 3 the centre, 4 the subwoofer, 5 and 6 the surround pair, 7 and 8 the
    // inner pair, 9 the back centre, and 33 and 34 a pair behind the surround pair.
    let labels: &[u32] = match Big.u32_at(chunk, 0)? >> 16 {
        0 => &chunk.get(12..)?.chunks_exact(20).filter_map(|it| Big.u32_at(it, 0)).collect::<Vec<_>>(),
        1 => return Some(speakers::each(Big.u32_at(chunk, 4)?).collect()),
        108 | 132 => &[1, 2, 5, 6],
        109 | 118 => &[1, 2, 5, 6, 3],
        110 => &[1, 2, 5, 6, 3, 9],
        113 => &[1, 2, 3],
        114 => &[3, 1, 2],
        115 => &[1, 2, 3, 9],
        116 => &[3, 1, 2, 9],
        117 => &[1, 2, 3, 5, 6],
        119 => &[1, 3, 2, 5, 6],
        120 => &[3, 1, 2, 5, 6],
        121 => &[1, 2, 3, 4, 5, 6],
        122 => &[1, 2, 5, 6, 3, 4],
        123 => &[1, 3, 2, 5, 6, 4],
        124 => &[3, 1, 2, 5, 6, 4],
        125 => &[1, 2, 3, 4, 5, 6, 9],
        126 => &[1, 2, 3, 4, 5, 6, 7, 8],
        127 => &[3, 7, 8, 1, 2, 5, 6, 4],
        128 => &[1, 2, 3, 4, 5, 6, 33, 34],
        131 => &[1, 2, 9],
        133 => &[1, 2, 4],
        134 => &[1, 2, 4, 9],
        135 => &[1, 2, 4, 5, 6],
        136 => &[1, 2, 3, 4],
        137 => &[1, 2, 3, 4, 9],
        138 => &[1, 2, 5, 6, 4],
        _ => return None,
    };
    let has_two_pairs = labels.contains(&33);
    let speaker = |&label: &u32| match label {
        5 if has_two_pairs => Some(SIDE_LEFT),
        6 if has_two_pairs => Some(SIDE_RIGHT),
        33 => Some(BACK_LEFT),
        34 => Some(BACK_RIGHT),
        1..=18 => Some(1 << (label - 1)),
        _ => None,
    };
    labels.iter().map(speaker).collect()
}
