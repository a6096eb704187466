//! Reads a sound, mixes, resamples and normalises it, and writes it again with its loops.

mod comments;
mod decode;
mod encode;
mod flac;
mod mix;
mod mp3;
mod mp3_writer;
mod ogg;
mod resample;
mod sound;
#[cfg(test)]
mod tests;
mod wav;

use std::borrow::Cow;
use std::sync::LazyLock;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{MediaError, Result, versions};
use decode::Container;
pub use mp3_writer::{BITRATES as MP3_BITRATES, RATES as MP3_RATES};
use sound::{Shape, Sound};

/// The format that a sound is written in.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub enum Format {
    /// 16-bit WAV, with its loops in a `smpl` chunk.
    Wav,
    /// Raw interleaved 16-bit little-endian samples, with no header.
    Pcm16,
    /// Ogg Vorbis, with its first loop in the comments `LOOPSTART` and `LOOPLENGTH`.
    Ogg,
    /// MP3 at a constant bitrate, with its exact length in a LAME tag. It holds no loop.
    Mp3,
}

impl Format {
    /// The file extension, without a dot.
    pub fn extension(self) -> &'static str {
        match self {
            Self::Wav => "wav",
            Self::Pcm16 => "pcm",
            Self::Ogg => "ogg",
            Self::Mp3 => "mp3",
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
        static MP3: LazyLock<String> = LazyLock::new(|| [&PCM, versions::MP3].join(", "));
        match self {
            Self::Wav | Self::Pcm16 => &PCM,
            Self::Ogg => &OGG,
            Self::Mp3 => &MP3,
        }
    }

    pub fn is_lossy(self) -> bool {
        matches!(self, Self::Ogg | Self::Mp3)
    }
}

/// What to make of a sound.
#[derive(Debug, Clone, PartialEq)]
pub struct Options {
    pub format: Format,
    /// Frames a second. `None` keeps the source's, or takes the next that the format can hold.
    pub rate: Option<u32>,
    /// 1, 2 or the source's own count. `None` keeps the source's, or as many as the format can hold.
    pub channels: Option<u16>,
    /// The level to bring the peak to, in dBFS, such as -1.0.
    pub normalize: Option<f64>,
    /// From 1 to 100, for Ogg with no `bitrate`: ten times the quality number of `oggenc`.
    pub quality: u8,
    /// In kb/s. For MP3 it is constant, and for Ogg it is that of typical music.
    pub bitrate: Option<u32>,
}

impl Options {
    pub const QUALITY: u8 = 50;
    pub const MP3_BITRATE: u32 = 128;

    /// Writes a sound in this format, and changes nothing else.
    #[cfg(any(test, fuzzing))]
    pub fn of(format: Format) -> Self {
        Self { format, rate: None, channels: None, normalize: None, quality: Self::QUALITY, bitrate: None }
    }

    fn check(&self) -> Result<()> {
        if !(1..=100).contains(&self.quality) {
            return Err(MediaError::new("bad_setting", format!("`quality` is {}, outside 1 to 100", self.quality)));
        }
        if let Some(level) = self.normalize.filter(|level| !(-96.0..=0.0).contains(level)) {
            return Err(MediaError::new("bad_setting", format!("`normalize` is {level}, outside -96 to 0"))
                .with_help("give the peak in dBFS, such as -1.0"));
        }
        Ok(())
    }

    /// What a sound of this shape becomes.
    fn shape_for(&self, source: Shape) -> Shape {
        let fitted = if self.format == Format::Mp3 { mp3_writer::fitted(source) } else { source };
        let rate = self.rate.unwrap_or(fitted.rate);
        let channels = self.channels.unwrap_or(fitted.channels);
        Shape { rate, channels, frames: resample::rescale(source.frames, source.rate, rate).max(1) }
    }
}

/// A written sound, and the facts that a game needs to play it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Converted {
    pub bytes: Vec<u8>,
    pub shape: Shape,
    /// Each loop's first frame, and the frame after its last.
    pub loops: Vec<(u64, u64)>,
}

/// Roughly the most bytes that reading and converting hold at once, unless the rate or the channels are raised.
pub fn memory_needed(bytes: &[u8]) -> u64 {
    // The decoded samples, a mixed and a resampled copy, and the output.
    let samples = decode::stated_samples(bytes).unwrap_or(0);
    samples * (4 + 4 + 4 + 2) + (8 << 20)
}

/// A decoded file, from which any number of formats can be written.
pub struct Source {
    container: Container,
    sound: Sound,
}

impl Source {
    /// Reads WAV, FLAC, Ogg Vorbis or MP3, told apart by content.
    pub fn read(bytes: &[u8]) -> Result<Self> {
        Ok(Self { container: Container::of(bytes)?.0, sound: decode::decode(bytes)? })
    }

    pub fn shape(&self) -> Shape {
        self.sound.shape()
    }

    pub fn loops(&self) -> &[(u64, u64)] {
        &self.sound.loops
    }

    /// The format of its file, if that is a lossy one.
    pub fn lossy_format(&self) -> Option<Format> {
        match self.container {
            Container::Ogg => Some(Format::Ogg),
            Container::Mp3 => Some(Format::Mp3),
            Container::Wav | Container::Flac => None,
        }
    }

    /// Whether converting it to `format` gives the same bytes on every machine.
    ///
    /// The Vorbis encoder uses an approximate reciprocal that differs between CPU vendors. The MP3 encoder and both
    /// lossy decoders fill their tables from the platform's `sin` and `cos`. The rest is exact arithmetic or `libm`.
    pub fn same_on_every_cpu(&self, format: Format) -> bool {
        !format.is_lossy() && self.lossy_format().is_none()
    }

    pub fn convert(&self, options: &Options) -> Result<Converted> {
        options.check()?;
        let shape = options.shape_for(self.shape());
        Shape { frames: shape.frames.max(self.sound.frames()), ..shape }.check()?;

        let mut sound = Cow::Borrowed(&self.sound);
        if shape.channels != sound.channels() {
            sound = Cow::Owned(mix::mix(&sound, shape.channels)?);
        }
        if shape.rate != sound.rate {
            sound = Cow::Owned(resample::resample(&sound, shape.rate));
        }
        if let Some(level) = options.normalize {
            mix::normalize(sound.to_mut(), level);
        }
        let bytes = match (options.format, options.bitrate) {
            (Format::Wav, _) => encode::wav(&sound),
            (Format::Pcm16, _) => encode::pcm16(&sound),
            (Format::Ogg, None) => encode::ogg(&sound, options.quality)?,
            (Format::Ogg, Some(bitrate)) => encode::ogg_at_bitrate(&sound, bitrate)?,
            (Format::Mp3, bitrate) => mp3_writer::write(&sound, bitrate.unwrap_or(Options::MP3_BITRATE))?,
        };
        Ok(Converted { bytes, shape, loops: sound.loops.clone() })
    }
}
