//! Chooses the decoder by content, and holds what the compressed formats share.

use symphonia_core::codecs::audio::AudioDecoder;
use symphonia_core::packet::PacketRef;
use symphonia_core::units::{Duration, Timestamp};

use super::sound::{Shape, Sound, damaged, field, unsupported};
use super::{flac::Flac, mp3, mp3::Mp3, ogg::Ogg, wav::Wav};
use crate::media::{MediaError, Result, refuse_placeholder};

/// The formats that whypack reads.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Container {
    Wav,
    Flac,
    Ogg,
    Mp3,
}

impl Container {
    /// The format of a file, and its bytes after any leading tags.
    pub fn of(file: &[u8]) -> Result<(Self, &[u8])> {
        refuse_placeholder(file)?;
        let bytes = after_id3(file)?;
        let container = match bytes {
            [b'R', b'I', b'F', b'F', ..] | [b'R', b'F', b'6', b'4', ..] if bytes.get(8..12) == Some(b"WAVE") => {
                Self::Wav
            }
            [b'f', b'L', b'a', b'C', ..] => Self::Flac,
            [b'O', b'g', b'g', b'S', ..] => Self::Ogg,
            [b'F', b'O', b'R', b'M', _, _, _, _, b'A', b'I', b'F', ..] => return Err(unsupported("AIFF")),
            [_, _, _, _, b'f', b't', b'y', b'p', ..] => return Err(unsupported("MP4 or M4A")),
            _ if bytes.len() < file.len() || mp3::starts(bytes) => Self::Mp3,
            _ => {
                return Err(MediaError::new("not_audio", "this is not a sound in a format that whypack reads")
                    .with_help("save it as WAV, FLAC, Ogg Vorbis or MP3, or leave it out with a `!` input"));
            }
        };
        Ok((container, bytes))
    }
}

/// The samples that the headers state, once they are known to be within the limits.
pub fn stated_samples(file: &[u8]) -> Result<u64> {
    let shape = match Container::of(file)? {
        (Container::Wav, bytes) => Wav::parse(bytes)?.shape,
        (Container::Flac, bytes) => Flac::parse(bytes)?.likely_shape(),
        (Container::Ogg, bytes) => Ogg::parse(bytes)?.shape,
        (Container::Mp3, bytes) => Mp3::parse(bytes)?.shape,
    };
    Ok(shape.samples())
}

/// The whole sound: at least one frame, with every loop inside it.
pub fn decode(file: &[u8]) -> Result<Sound> {
    let mut sound = match Container::of(file)? {
        (Container::Wav, bytes) => Wav::parse(bytes)?.decode(),
        (Container::Flac, bytes) => Flac::parse(bytes)?.decode(),
        (Container::Ogg, bytes) => Ogg::parse(bytes)?.decode(),
        (Container::Mp3, bytes) => Mp3::parse(bytes)?.decode(),
    }?;
    let frames = sound.frames();
    if frames == 0 {
        return Err(MediaError::new("bad_audio", "the sound has no samples").with_help("save or export it again"));
    }
    // Editors keep loop marks when a sound is trimmed, and some write an inclusive end as an exclusive one.
    sound.loops.retain_mut(|(start, end)| {
        *end = frames.min(*end);
        start < end
    });
    Ok(sound)
}

/// Decodes one packet onto the end of `sound`. The limit is checked here too, since a header can understate.
pub fn append(sound: &mut Sound, decoder: &mut dyn AudioDecoder, packet: &[u8], format: &str) -> Result<()> {
    let packet = PacketRef::new(0, Timestamp::ZERO, Duration::ZERO, packet);
    let block = decoder.decode_ref(&packet).map_err(|cause| damaged(format, cause))?;
    if block.num_planes() != sound.planes.len() {
        return Err(damaged(format, "the number of channels changes"));
    }
    let start = sound.frames() as usize;
    let end = start + block.frames();
    Shape { rate: sound.rate, channels: sound.channels(), frames: end as u64 }.check()?;
    sound.planes.iter_mut().for_each(|plane| plane.resize(end, 0.0));
    block.copy_to_slice_planar::<f32, _>(&mut sound.planes.iter_mut().map(|p| &mut p[start..]).collect::<Vec<_>>());
    Ok(())
}

/// Skips the ID3v2 tags that taggers put in front of any format.
fn after_id3(mut bytes: &[u8]) -> Result<&[u8]> {
    while let Some([b'I', b'D', b'3', 2..=4, _, flags, size @ ..]) = field::<10>(bytes, 0) {
        let size = size.iter().fold(0, |size, &byte| size << 7 | usize::from(byte & 0x7f));
        let footer = if flags & 0x10 == 0 { 0 } else { 10 };
        bytes = bytes.get(10 + size + footer..).ok_or_else(|| damaged("ID3", "the file ends inside its tag"))?;
    }
    Ok(bytes)
}

/// Drops an ID3v1 tag and an APE tag from the end of a file.
pub fn before_end_tags(mut bytes: &[u8]) -> &[u8] {
    if let Some((rest, [b'T', b'A', b'G', ..])) = bytes.split_last_chunk::<128>() {
        bytes = rest;
    }
    if let Some(footer) = bytes.last_chunk::<32>().filter(|footer| footer.starts_with(b"APETAGEX")) {
        // The size counts the footer but not the header, which the top bit of the flags announces.
        let size = u32::from_le_bytes([footer[12], footer[13], footer[14], footer[15]]) as usize;
        let header = if footer[23] & 0x80 == 0 { 0 } else { 32 };
        bytes = &bytes[..bytes.len().checked_sub(size.saturating_add(header)).unwrap_or(bytes.len())];
    }
    bytes
}
