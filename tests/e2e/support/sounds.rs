//! Generated sounds.

/// A saw wave as 16-bit mono WAV, whose samples start at byte 44.
pub fn saw(rate: u32, frames: u32, period: u32) -> Vec<u8> {
    let words = |words: &[u32]| Vec::from_iter(words.iter().flat_map(|word| word.to_le_bytes()));
    let format = words(&[16, 0x10001, rate, 2 * rate, 0x100002]);
    let samples = Vec::from_iter((0..frames).flat_map(|frame| ((frame % period * 500) as i16).to_le_bytes()));
    [b"RIFF", &words(&[36 + 2 * frames])[..], b"WAVEfmt ", &format, b"data", &words(&[2 * frames]), &samples].concat()
}
