//! Reads Ogg Vorbis. The pages are read here, because Symphonia's demuxer passes over lost and damaged ones.

use symphonia_codec_vorbis::VorbisDecoder;
use symphonia_core::checksum::Crc32;
use symphonia_core::codecs::audio::AudioCodecParameters;
use symphonia_core::codecs::audio::well_known::CODEC_ID_VORBIS;
use symphonia_core::io::Monitor;

use super::sound::{Shape, Sound, damaged, field, unsupported};
use super::{comments, decode};
use crate::media::Result;

const NAME: &str = "Ogg Vorbis";
const LAST_PAGE: u8 = 4;
/// The packets before the sound: identification, comments and setup.
const HEADERS: usize = 3;

/// An Ogg Vorbis file whose pages are all there and pass their checksums.
pub struct Ogg<'a> {
    /// The frames are the last page's position, which is more than the length if the stream starts late.
    pub shape: Shape,
    pages: Vec<Page<'a>>,
}

struct Page<'a> {
    flags: u8,
    /// The frames up to the end of the last packet that ends on this page.
    position: u64,
    serial: [u8; 4],
    sequence: u32,
    /// The sizes of the body's segments. One that is under 255 ends a packet.
    segments: &'a [u8],
    body: &'a [u8],
}

impl<'a> Page<'a> {
    /// Takes one page from the front of `rest`, and says whether its checksum is right.
    fn take(rest: &mut &'a [u8]) -> Option<(Self, bool)> {
        let head = rest.split_off(..27)?;
        let segments = rest.split_off(..usize::from(head[26]))?;
        let body = rest.split_off(..segments.iter().map(|&size| usize::from(size)).sum())?;
        let mut checksum = Crc32::new(0);
        for part in [&head[..22], &[0; 4], &head[26..], segments, body] {
            checksum.process_buf_bytes(part);
        }
        let position = u64::from_le_bytes(field(head, 6)?);
        let sequence = u32::from_le_bytes(field(head, 18)?);
        let page = Self { flags: head[5], position, serial: field(head, 14)?, sequence, segments, body };
        Some((page, checksum.crc().to_le_bytes() == field(head, 22)?))
    }
}

impl<'a> Ogg<'a> {
    pub fn parse(mut rest: &'a [u8]) -> Result<Self> {
        let several = || unsupported("Ogg files that hold several streams");
        let mut pages: Vec<Page> = Vec::new();
        while pages.last().is_none_or(|page| page.flags & LAST_PAGE == 0) {
            let (page, sound) = Page::take(&mut rest).ok_or_else(|| damaged(NAME, "its last page is missing"))?;
            match pages.last() {
                _ if !sound => return Err(damaged(NAME, format!("page {} fails its checksum", pages.len()))),
                None if page.body.starts_with(b"OpusHead") => return Err(unsupported("Ogg Opus")),
                None if !page.body.starts_with(b"\x01vorbis") => return Err(unsupported("Ogg that is not Vorbis")),
                Some(last) if page.serial != last.serial => return Err(several()),
                Some(last) if page.sequence != last.sequence.wrapping_add(1) => {
                    return Err(damaged(NAME, format!("page {} is missing", pages.len())));
                }
                _ => pages.push(page),
            }
        }
        if Page::take(&mut rest).is_some_and(|(page, sound)| sound && page.serial != pages[0].serial) {
            return Err(several());
        }
        let [channels, rate @ ..] = field::<5>(pages[0].body, 11).ok_or_else(|| damaged(NAME, "it has no header"))?;
        let frames = pages.iter().map(|page| page.position).rfind(|&position| position != u64::MAX).unwrap_or(0);
        Ok(Self { shape: Shape { rate: u32::from_le_bytes(rate), channels: channels.into(), frames }.check()?, pages })
    }

    pub fn decode(self) -> Result<Sound> {
        let mut packets = self.packets();
        let headers: Vec<_> = packets.by_ref().take(HEADERS).map(|(packet, _)| packet).collect();
        let [identification, tags, setup] = &headers[..] else { return Err(damaged(NAME, "a header is missing")) };
        let mut parameters = AudioCodecParameters::new();
        parameters.for_codec(CODEC_ID_VORBIS).with_extra_data([&identification[..], setup].concat().into());
        let mut decoder = VorbisDecoder::try_new(&parameters, &Default::default()).map_err(|e| damaged(NAME, e))?;

        let mut sound = Sound::with_room(self.shape);
        let mut first_page = None;
        for (packet, ends) in packets {
            if !packet.is_empty() {
                decode::append(&mut sound, &mut decoder, &packet, NAME)?;
            }
            let ends = ends.filter(|page| page.flags & LAST_PAGE == 0 && page.position != u64::MAX);
            first_page = first_page.or(ends.map(|page| (page.position, sound.frames())));
        }
        // A first page that states less than it holds drops the start, and one that states more starts late.
        let (stated, held) = first_page.unwrap_or((0, 0));
        let length = self.shape.frames.saturating_sub(stated.saturating_sub(held));
        sound.trim(held.saturating_sub(stated), length);
        if sound.frames() < length {
            return Err(damaged(NAME, format!("it has {} of {length} frames", sound.frames())));
        }
        if sound.planes.iter().flatten().any(|sample| !(-1e9..=1e9).contains(sample)) {
            return Err(damaged(NAME, "its samples are far past full scale"));
        }
        sound.loops.extend(comments::stated_loop(tags.get(7..).unwrap_or_default(), sound.rate, NAME)?);
        Ok(sound)
    }

    /// Each packet, with its page if no later packet ends there.
    fn packets(&self) -> impl Iterator<Item = (Vec<u8>, Option<&Page<'a>>)> {
        let mut packet = Vec::new();
        self.pages.iter().flat_map(move |page| {
            let last = page.segments.iter().rposition(|&size| size < 255);
            let mut body = page.body;
            let mut ended = vec![];
            for (index, &size) in page.segments.iter().enumerate() {
                packet.extend(body.split_off(..usize::from(size)).unwrap_or_default());
                if size < 255 {
                    ended.push((std::mem::take(&mut packet), (Some(index) == last).then_some(page)));
                }
            }
            ended
        })
    }
}
