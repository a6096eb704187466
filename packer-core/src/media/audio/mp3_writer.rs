//! Writes MP3. A LAME tag in the first packet states the encoder's delay and padding, so the length is exact.

use rusty_mp3::{Mp3Encoder, Mp3EncoderConfig};

use super::sound::Sound;
use crate::media::{MediaError, Result, environment};

/// The rates that MP3 can state, in frames a second.
pub const RATES: [u32; 9] = [8000, 11_025, 12_000, 16_000, 22_050, 24_000, 32_000, 44_100, 48_000];
/// The bitrates that it can state, in kb/s. Each rate has only some of them.
pub const BITRATES: [u32; 18] = [8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160, 192, 224, 256, 320];
/// The frames that are interleaved for the encoder at once.
const BLOCK: usize = 4096;

/// The rate that loses the least of a sound, among those that MP3 can state.
pub fn rate_for(source: u32) -> u32 {
    RATES.into_iter().find(|&rate| rate >= source).unwrap_or(48_000)
}

/// MP3 at the constant bitrate nearest to `kbits` that the sound's rate has. It must be mono or stereo, at
/// one of [`RATES`].
pub fn write(sound: &Sound, kbits: u32) -> Result<Vec<u8>> {
    environment::refuse_encoder_variables()?;
    let mut encoder = Mp3Encoder::new(Mp3EncoderConfig { bitrate_kbps: kbits, vbr_quality: None });
    let frames = sound.frames() as usize;
    let mut block = Vec::new();
    for start in (0..frames).step_by(BLOCK) {
        block.clear();
        for frame in start..frames.min(start + BLOCK) {
            block.extend(sound.planes.iter().map(|plane| plane[frame].clamp(-1.0, 1.0)));
        }
        encoder
            .push_pcm_f32(&block, sound.channels(), sound.rate)
            .map_err(|cause| MediaError::new("encode_failed", format!("the MP3 encoder failed: {cause}")))?;
    }
    // The tag is completed in place only if no packet has been taken yet.
    encoder.finish();
    let mut file = Vec::new();
    while let Ok(packet) = encoder.next_packet() {
        file.extend(packet);
    }
    Ok(file)
}
