//! Writes raw PCM16, WAV and Ogg Vorbis.

use std::num::NonZero;

use vorbis_rs::{VorbisBitrateManagementStrategy, VorbisEncoderBuilder, VorbisError};

use super::sound::Sound;
use crate::media::{MediaError, Result};

/// The rest of the GUID that means integer PCM, after its 2-byte format tag.
const PCM_GUID_TAIL: [u8; 14] = [0, 0, 0, 0, 0x10, 0, 0x80, 0, 0, 0xaa, 0, 0x38, 0x9b, 0x71];
/// For 1 to 8 channels, the plane that each Vorbis channel takes.
const VORBIS_ORDER: [&[usize]; 8] = [
    &[0],
    &[0, 1],
    &[0, 2, 1],
    &[0, 1, 2, 3],
    &[0, 2, 1, 3, 4],
    &[0, 2, 1, 4, 5, 3],
    &[0, 2, 1, 5, 6, 4, 3],
    &[0, 2, 1, 6, 7, 4, 5, 3],
];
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
    let tag = if channels > 2 { 0xfffe } else { 1 };
    let align = channels * 2;
    let mut format = words(&[tag | channels << 16, rate, rate * align, align | 16 << 16]);
    if channels > 2 {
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

/// `refusal` is the error for when the encoder has no mode for this sound and strategy.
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
    let order = VORBIS_ORDER[sound.planes.len() - 1];
    let frames = sound.frames() as usize;
    for start in (0..frames).step_by(VORBIS_BLOCK) {
        let samples = |&plane: &usize| sound.planes[plane][start..].iter().take(VORBIS_BLOCK);
        let block: Vec<Vec<f32>> =
            order.iter().map(|plane| samples(plane).map(|s| s.clamp(-1.0, 1.0)).collect()).collect();
        encoder.encode_audio_block(block).map_err(failed)?;
    }
    encoder.finish().map_err(failed)
}
