//! Reads WAV, with the slips that editors and recorders make in its sizes.

use super::sound::{Shape, Sound, damaged, field, unsupported};
use crate::media::Result;

/// A WAV file whose chunks are all there.
pub struct Wav<'a> {
    pub shape: Shape,
    encoding: Encoding,
    data: &'a [u8],
    sampler: &'a [u8],
}

/// What the `fmt ` chunk says.
struct Encoding {
    rate: u32,
    channels: u16,
    /// The bytes of one sample.
    width: usize,
    read: fn(&[u8]) -> f32,
    speakers: u32,
}

impl<'a> Wav<'a> {
    pub fn parse(bytes: &'a [u8]) -> Result<Self> {
        let chunks = chunks(bytes)?;
        let find = |id: &[u8; 4]| chunks.iter().find(|chunk| chunk.0 == *id).map(|chunk| chunk.1);
        let encoding = Encoding::parse(find(b"fmt ").ok_or_else(|| damaged("WAV", "it has no `fmt` chunk"))?)?;
        let data = find(b"data").ok_or_else(|| damaged("WAV", "it has no `data` chunk"))?;
        let Encoding { rate, channels, width, .. } = encoding;
        let frames = data.len().checked_div(width * usize::from(channels)).unwrap_or(0) as u64;
        let shape = Shape { rate, channels, frames }.check()?;
        Ok(Self { shape, encoding, data, sampler: find(b"smpl").unwrap_or_default() })
    }

    pub fn decode(self) -> Result<Sound> {
        let Encoding { channels, width, read, speakers, .. } = self.encoding;
        let mut sound = Sound::with_room(self.shape);
        for (index, plane) in sound.planes.iter_mut().enumerate() {
            let frames = self.data.chunks_exact(width * usize::from(channels));
            plane.extend(frames.map(|frame| read(&frame[index * width..][..width])));
            // Float samples may pass full scale, but not so far that sums of them could overflow.
            if let Some(frame) = plane.iter().position(|sample| !(-1e9..=1e9).contains(sample)) {
                return Err(damaged("WAV", format!("frame {frame} holds the sample {:e}", plane[frame])));
            }
        }
        if channels > 2 && speakers.count_ones() == u32::from(channels) {
            sound.speakers = speakers;
        }
        let count = u32_at(self.sampler, 28).unwrap_or(0) as usize;
        let entries = self.sampler.get(36..).unwrap_or_default().chunks_exact(24).take(count);
        // A `smpl` loop names its last frame, and `0, 0` is how samplers write "no loop".
        let loops = entries.filter_map(|entry| Some((u32_at(entry, 8)?, u32_at(entry, 12).filter(|&last| last > 0)?)));
        sound.loops = loops.map(|(start, last)| (start.into(), u64::from(last) + 1)).collect();
        Ok(sound)
    }
}

impl Encoding {
    fn parse(fmt: &[u8]) -> Result<Self> {
        let short = || damaged("WAV", "its `fmt` chunk is too short");
        let u16_at = |at| field(fmt, at).map(u16::from_le_bytes).ok_or_else(short);
        let channels = u16_at(2)?;
        let rate = u32_at(fmt, 4).ok_or_else(short)?;
        let align = u16_at(12)?;
        let bits = u16_at(14)?;
        let (tag, speakers) = match u16_at(0)? {
            0xfffe => (u16_at(24)?, u32_at(fmt, 20).ok_or_else(short)?),
            tag => (tag, 0),
        };
        // A sample can sit in the top bits of a wider slot, which only the block size shows.
        let width = usize::from(bits.div_ceil(8).max(align.checked_div(channels).unwrap_or(0)));
        let read: fn(&[u8]) -> f32 = match (tag, width) {
            (1, 1) => |s| (f32::from(s[0]) - 128.0) / 128.0,
            (1, 2) => |s| integer([0, 0, s[0], s[1]]),
            (1, 3) => |s| integer([0, s[0], s[1], s[2]]),
            (1, 4) => |s| integer([s[0], s[1], s[2], s[3]]),
            (3, 4) => |s| f32::from_le_bytes([s[0], s[1], s[2], s[3]]),
            (3, 8) => |s| f64::from_le_bytes([s[0], s[1], s[2], s[3], s[4], s[5], s[6], s[7]]) as f32,
            (1 | 3, _) => return Err(unsupported(format!("WAV with {width} bytes a sample"))),
            (2 | 0x11, _) => return Err(unsupported("ADPCM WAV")),
            (6 | 7, _) => return Err(unsupported("A-law or µ-law WAV")),
            _ => return Err(unsupported(format!("compressed WAV (format 0x{tag:04X})"))),
        };
        Ok(Self { rate, channels, width, read, speakers })
    }
}

fn integer(bytes: [u8; 4]) -> f32 {
    i32::from_le_bytes(bytes) as f32 / 2_147_483_648.0
}

fn u32_at(bytes: &[u8], at: usize) -> Option<u32> {
    field(bytes, at).map(u32::from_le_bytes)
}

/// The id and body of each chunk that whypack uses.
fn chunks(bytes: &[u8]) -> Result<Vec<([u8; 4], &[u8])>> {
    // A writer to a pipe cannot go back to fill in sizes, so it leaves the most that they could be.
    let unknown = |size: u32| size == u32::MAX || (0x7fff_f000..=0x7fff_ffff).contains(&size);
    // RF64 keeps the true sizes of the file and of the samples in a first chunk.
    let wide = |at| field(bytes, at).map(u64::from_le_bytes).filter(|_| bytes.get(12..16) == Some(b"ds64"));
    let size_of = |size: u32, wide: Option<u64>, start: usize| match wide {
        _ if !unknown(size) => size as usize,
        Some(size) => usize::try_from(size).unwrap_or(usize::MAX),
        None => bytes.len() - start,
    };
    let stated_end = size_of(u32_at(bytes, 4).unwrap_or(0), wide(20), 8).saturating_add(8);
    let header = |at| Some((field::<4>(bytes, at)?, u32_at(bytes, at + 4)?));
    let fits = |at| header(at).is_some_and(|(id, size)| id.is_ascii() && size as usize <= bytes.len() - at - 8);

    let mut chunks = Vec::new();
    let mut at = 12;
    while let Some((id, size)) = header(at) {
        let size = if &id == b"data" { size_of(size, wide(28), at + 8) } else { size as usize };
        let Some(body) = bytes[at + 8..].get(..size) else {
            if at >= stated_end {
                break; // A tag or padding after the sound.
            }
            let id = id.trim_ascii_end().escape_ascii();
            let there = bytes.len() - at - 8;
            return Err(damaged("WAV", format!("its `{id}` chunk has {there} of {size} bytes")));
        };
        if matches!(&id, b"fmt " | b"data" | b"smpl") && chunks.iter().all(|&(seen, _)| seen != id) {
            chunks.push((id, body));
        }
        at += 8 + size;
        // An odd size calls for a padding byte, which some writers leave out.
        if size % 2 == 1 && (bytes.get(at) == Some(&0) || !fits(at)) {
            at += 1;
        }
    }
    // Some writers count the first 8 bytes in the file's size, and no chunk with a body is so short.
    if stated_end > at.max(bytes.len()) + if at < bytes.len() { 0 } else { 8 } {
        return Err(damaged("WAV", format!("it has {} of {stated_end} bytes", bytes.len())));
    }
    Ok(chunks)
}
