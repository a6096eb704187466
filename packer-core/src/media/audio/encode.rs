//! Writes raw PCM16, WAV and Ogg Vorbis.

use std::num::NonZero;

use vorbis_rs::{VorbisBitrateManagementStrategy, VorbisEncoderBuilder, VorbisError};

use super::pages::{self, Page};
use super::sound::Sound;
use super::speakers;
use crate::media::{MediaError, Result};

/// The rest of the GUID that means integer PCM, after its 2-byte format tag.
const PCM_GUID_TAIL: [u8; 14] = [0, 0, 0, 0, 0x10, 0, 0x80, 0, 0, 0xaa, 0, 0x38, 0x9b, 0x71];
/// The frames given to the encoder at once. It slows badly when given a whole sound.
const VORBIS_BLOCK: usize = 4096;

/// Interleaved little-endian samples.
pub fn pcm16(sound: &Sound) -> Vec<u8> {
    let mut bytes = Vec::new();
    push_samples(&mut bytes, sound);
    bytes
}

/// Rounds with no dither, so that 16-bit sources come through unchanged. The cast clips.
fn push_samples(bytes: &mut Vec<u8>, sound: &Sound) {
    for frame in 0..sound.frames() as usize {
        for plane in &sound.planes {
            bytes.extend(((plane[frame] * 32768.0).round() as i16).to_le_bytes());
        }
    }
}

/// 16-bit WAV. The loops come after the samples, because simple loaders expect those at byte 44.
pub fn wav(sound: &Sound) -> Vec<u8> {
    let words = |words: &[u32]| words.iter().flat_map(|word| word.to_le_bytes()).collect::<Vec<_>>();
    let chunk = |id: &[u8; 4], body: &[u8]| [id, &(body.len() as u32).to_le_bytes(), body].concat();
    let rate = sound.rate;
    let channels = u32::from(sound.channels());
    let names_speakers = speakers::need_naming(sound.speakers);
    let tag = if names_speakers { 0xfffe } else { 1 };
    let align = channels * 2;
    let mut format = words(&[tag | channels << 16, rate, rate * align, align | 16 << 16]);
    if names_speakers {
        format.extend([&words(&[22 | 16 << 16, sound.speakers])[..], &[1, 0], &PCM_GUID_TAIL].concat());
    }
    let mut sampler = Vec::new();
    if !sound.loops.is_empty() {
        // The period in nanoseconds, and middle C as the note that plays the sound at its own pitch.
        let mut body = words(&[0, 0, 1_000_000_000 / rate, 60, 0, 0, 0, sound.loops.len() as u32, 0]);
        for (id, &(start, end)) in (0..).zip(&sound.loops) {
            body.extend(words(&[id, 0, start as u32, end as u32 - 1, 0, 0]));
        }
        sampler = chunk(b"smpl", &body);
    }
    let format = chunk(b"fmt ", &format);
    let data = sound.frames() as u32 * align;
    let size = (4 + format.len() + 8 + sampler.len()) as u32 + data;
    let mut bytes = Vec::with_capacity(8 + size as usize);
    bytes.extend([b"RIFF", &size.to_le_bytes(), b"WAVE", &format[..], b"data", &data.to_le_bytes()].concat());
    push_samples(&mut bytes, sound);
    bytes.extend(sampler);
    bytes
}

/// Ogg Vorbis at a `quality` from 1 to 100.
pub fn ogg(sound: &Sound, quality: u8) -> Result<Vec<u8>> {
    let strategy = VorbisBitrateManagementStrategy::QualityVbr { target_quality: f32::from(quality) / 100.0 };
    let refusal = no_mode(sound, "").with_help("set `rate` to 44100 or 48000, or `format` to `Wav`");
    vorbis(sound, strategy, refusal)
}

/// Ogg Vorbis at the quality that gives typical music this many kb/s.
pub fn ogg_at_bitrate(sound: &Sound, kbits: u32) -> Result<Vec<u8>> {
    let refusal = no_mode(sound, &format!(" at {kbits} kb/s"))
        .with_help("set `ogg_bitrate` from 32 to 224 a channel at 44100 Hz, and from 24 to 80 at 22050 Hz");
    let Some(target_bitrate) = NonZero::new(kbits.saturating_mul(1000)) else { return Err(refusal) };
    vorbis(sound, VorbisBitrateManagementStrategy::Vbr { target_bitrate }, refusal)
}

fn no_mode(sound: &Sound, detail: &str) -> MediaError {
    let message = format!("Ogg Vorbis has no mode for {}-channel {} Hz sound{detail}", sound.channels(), sound.rate);
    MediaError::new("unsupported_audio", message)
}

/// The sound must be for the usual speakers. `refusal` is the error for when the encoder has no mode for it.
fn vorbis(sound: &Sound, strategy: VorbisBitrateManagementStrategy, refusal: MediaError) -> Result<Vec<u8>> {
    let Some((rate, channels)) = NonZero::new(sound.rate).zip(NonZero::new(sound.channels() as u8)) else {
        return Err(refusal);
    };
    // Any serial will do for a file of one stream, and the usual random one would change the bytes.
    let mut builder = VorbisEncoderBuilder::new_with_serial(rate, channels, Vec::new(), 1);
    builder.bitrate_management_strategy(strategy);
    let failed = |cause: VorbisError| MediaError::new("encode_failed", format!("the Vorbis encoder failed: {cause}"));
    if let Some((start, end)) = sound.loops.first() {
        let tags = [("LOOPSTART", start.to_string()), ("LOOPLENGTH", (end - start).to_string())];
        builder.comment_tags(tags).map_err(failed)?;
    }
    let mut encoder = builder.build().map_err(|_| refusal)?;
    let plane_of = |speaker: &u32| (sound.speakers & (speaker - 1)).count_ones() as usize;
    let order: Vec<usize> = speakers::vorbis_order(sound.channels()).iter().map(plane_of).collect();
    let frames = sound.frames() as usize;
    for start in (0..frames).step_by(VORBIS_BLOCK) {
        let samples = |&plane: &usize| sound.planes[plane][start..].iter().take(VORBIS_BLOCK);
        let block: Vec<Vec<f32>> =
            order.iter().map(|plane| samples(plane).map(|s| s.clamp(-1.0, 1.0)).collect()).collect();
        encoder.encode_audio_block(block).map_err(failed)?;
    }
    let file = encoder.finish().map_err(failed)?;
    Ok(split_lone_page(&file).unwrap_or(file))
}

/// The file with its sound on two pages, if the encoder put it all on one.
///
/// From one page, FFmpeg cannot tell where a stream starts, so Chromium gives a short sound the wrong length and its
/// loop clicks.
fn split_lone_page(file: &[u8]) -> Option<Vec<u8>> {
    let mut rest = file;
    let identification = Page::take(&mut rest)?.body;
    // The pages of the headers are at position 0, or have none.
    let (headers, page) = loop {
        let before = &file[..file.len() - rest.len()];
        let page = Page::take(&mut rest)?;
        if page.position > 0 {
            break (before, page);
        }
    };
    if !rest.is_empty() {
        return None;
    }
    // The first packet gives no frames, and the second a quarter of both their blocks. A second bit marks a long one.
    let sizes = identification.get(28)?;
    let block = |packet: &[u8]| 1 << if packet.first().is_some_and(|it| it & 2 != 0) { sizes >> 4 } else { sizes & 15 };
    let packets = pages::packets(std::slice::from_ref(&page));
    let (count, position) = match &packets[..] {
        [first, second, _, ..] => (2, (block(first) + block(second)) / 4),
        _ => (1, 0),
    };
    let segments = packets[..count].iter().map(|packet| packet.len() / 255 + 1).sum();
    let mut split = headers.to_vec();
    for half in page.split(segments, position) {
        half.write(&mut split);
    }
    Some(split)
}
