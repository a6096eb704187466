//! Reads a sound, mixes, resamples and normalises it, and writes it again with its loops.

mod comments;
mod decode;
mod encode;
mod flac;
mod mix;
mod mp3;
mod ogg;
mod resample;
mod sound;
#[cfg(test)]
mod tests;
mod wav;

use std::sync::LazyLock;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{MediaError, Result, versions};
use decode::Container;
use sound::Shape;

/// The format that a sound is written in.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub enum Format {
    /// 16-bit WAV, with its loops in a `smpl` chunk.
    Wav,
    /// Raw interleaved 16-bit little-endian samples, with no header.
    Pcm16,
    /// Ogg Vorbis, with its first loop in the comments `LOOPSTART` and `LOOPLENGTH`.
    Ogg,
}

impl Format {
    /// The file extension, without a dot.
    pub fn extension(self) -> &'static str {
        match self {
            Self::Wav => "wav",
            Self::Pcm16 => "pcm",
            Self::Ogg => "ogg",
        }
    }

    /// The name in a pack's `meta`.
    pub fn name(self) -> &'static str {
        if self == Self::Pcm16 { "pcm16" } else { self.extension() }
    }

    /// The versions of every crate that shapes an output in this format, decoders included.
    pub fn codecs(self) -> &'static str {
        static PCM: LazyLock<String> = LazyLock::new(|| [versions::AUDIO, versions::AUDIO_DECODE].join(", "));
        static OGG: LazyLock<String> = LazyLock::new(|| [&PCM, versions::VORBIS].join(", "));
        if self == Self::Ogg { &OGG } else { &PCM }
    }
}

/// What to make of a sound.
#[derive(Debug, Clone, PartialEq)]
pub struct Options {
    pub format: Format,
    /// Frames a second. `None` keeps the source's.
    pub rate: Option<u32>,
    /// 1, 2 or the source's own count. `None` keeps the source's.
    pub channels: Option<u16>,
    /// The level to bring the peak to, in dBFS, such as -1.0.
    pub normalize: Option<f64>,
    /// From 1 to 100, for Ogg only: ten times the quality number of `oggenc`.
    pub quality: u8,
}

/// A written sound, and the facts that a game needs to play it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Converted {
    pub bytes: Vec<u8>,
    pub rate: u32,
    pub channels: u16,
    pub frames: u64,
    /// Each loop's first frame, and the frame after its last.
    pub loops: Vec<(u64, u64)>,
}

/// Whether converting `source` to `format` gives the same bytes on every machine.
///
/// The Vorbis encoder uses an approximate reciprocal that differs between CPU vendors, and the MP3 and Vorbis
/// decoders fill their tables from the platform's `sin` and `cos`. All the rest is exact arithmetic or `libm`.
pub fn same_on_every_cpu(format: Format, source: &[u8]) -> bool {
    format != Format::Ogg && matches!(Container::of(source), Ok((Container::Wav | Container::Flac, _)))
}

/// Roughly the most bytes that [`convert`] holds at once, unless it raises the rate or the channels.
pub fn memory_needed(bytes: &[u8]) -> u64 {
    // The decoded samples, one processed copy and the output.
    let samples = decode::stated_samples(bytes).unwrap_or(0);
    samples * (4 + 4 + 2) + (8 << 20)
}

/// Converts WAV, FLAC, Ogg Vorbis or MP3, told apart by content.
pub fn convert(bytes: &[u8], options: &Options) -> Result<Converted> {
    if options.format == Format::Ogg && !(1..=100).contains(&options.quality) {
        return Err(MediaError::new("bad_setting", format!("`quality` is {}, outside 1 to 100", options.quality)));
    }
    if let Some(level) = options.normalize.filter(|level| !(-96.0..=0.0).contains(level)) {
        return Err(MediaError::new("bad_setting", format!("`normalize` is {level}, outside -96 to 0"))
            .with_help("give the peak in dBFS, such as -1.0"));
    }
    let sound = decode::decode(bytes)?;
    let (rate, channels) = (options.rate.unwrap_or(sound.rate), options.channels.unwrap_or(sound.channels()));
    let frames = resample::rescale(sound.frames(), sound.rate, rate).max(1);
    Shape { rate, channels, frames: frames.max(sound.frames()) }.check()?;

    let mut sound = resample::resample(mix::mix(sound, channels)?, rate);
    if let Some(level) = options.normalize {
        mix::normalize(&mut sound, level);
    }
    let bytes = match options.format {
        Format::Wav => encode::wav(&sound),
        Format::Pcm16 => encode::pcm16(&sound),
        Format::Ogg => encode::ogg(&sound, options.quality)?,
    };
    Ok(Converted { bytes, rate, channels, frames, loops: sound.loops })
}
