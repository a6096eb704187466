//! Reads a sound, mixes, resamples and normalises it, and writes it again with its loops.

mod adpcm;
mod aiff;
mod chunks;
mod comments;
mod decode;
mod encode;
mod flac;
mod flac_frames;
mod flac_wide;
mod id3;
mod loops;
mod mix;
mod mp3;
mod mp3_header;
mod mp3_writer;
mod ogg;
mod opus;
mod pages;
mod parts;
mod pcm;
mod resample;
mod sound;
mod speakers;
pub mod sprite;
#[cfg(test)]
mod tests;
mod vorbis;
mod wav;

use std::borrow::Cow;
use std::sync::LazyLock;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{MediaError, Result, exact, versions};
use decode::File;
pub use mp3_writer::{BITRATES as MP3_BITRATES, RATES as MP3_RATES};
pub use sound::Shape;
use sound::{Sound, lost};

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
        static READERS: LazyLock<String> =
            LazyLock::new(|| [versions::AUDIO, versions::AUDIO_DECODE, versions::VORBIS, exact::VERSION].join(", "));
        static MP3: LazyLock<String> = LazyLock::new(|| [&READERS, versions::MP3].join(", "));
        match self {
            // The library that reads Vorbis also writes it.
            Self::Wav | Self::Pcm16 | Self::Ogg => &READERS,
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
    /// The whole sound loops, so its end joins its start when it is resampled.
    pub looping: bool,
}

impl Options {
    pub const QUALITY: u8 = 50;
    pub const MP3_BITRATE: u32 = 128;

    /// Writes a sound in this format, and changes nothing else.
    pub fn of(format: Format) -> Self {
        Self {
            format,
            rate: None,
            channels: None,
            normalize: None,
            quality: Self::QUALITY,
            bitrate: None,
            looping: false,
        }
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

    /// The speakers that a sound for these is written for.
    fn speakers_for(&self, source: u32) -> Result<u32> {
        let count = source.count_ones() as u16;
        let most = if self.format == Format::Mp3 { 2 } else { count };
        match (self.channels.unwrap_or(count.min(most)), self.format) {
            (channels, Format::Wav | Format::Pcm16) if channels == count && self.channels != Some(2) => Ok(source),
            (channels @ (1 | 2), _) => Ok(speakers::usual(channels)),
            (channels, Format::Ogg) if channels == count => Ok(speakers::usual_for(source)),
            (channels, _) => {
                Err(MediaError::new("unsupported_audio", format!("{count} channels cannot be mixed to {channels}"))
                    .with_help("set `channels` to 1 or 2, or leave it out"))
            }
        }
    }

    fn encode(&self, sound: &Sound) -> Result<Vec<u8>> {
        match (self.format, self.bitrate) {
            (Format::Wav, _) => Ok(encode::wav(sound)),
            (Format::Pcm16, _) => Ok(encode::pcm16(sound)),
            (Format::Ogg, None) => encode::ogg(sound, self.quality),
            (Format::Ogg, Some(bitrate)) => encode::ogg_at_bitrate(sound, bitrate),
            (Format::Mp3, bitrate) => mp3_writer::write(sound, bitrate.unwrap_or(Self::MP3_BITRATE)),
        }
    }

    fn rate_for(&self, source: u32) -> u32 {
        self.rate.unwrap_or(if self.format == Format::Mp3 { mp3_writer::rate_for(source) } else { source })
    }
}

/// A written sound, and the facts that a game needs to play it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Converted {
    pub bytes: Vec<u8>,
    pub shape: Shape,
    /// A WAV channel mask, unless it is plain mono or stereo.
    pub speakers: Option<u32>,
    /// Each loop's first frame, and the frame after its last.
    pub loops: Vec<(u64, u64)>,
    /// What the source holds and this format does not. Each is worth a warning.
    pub losses: Vec<MediaError>,
}

/// Roughly the most bytes that reading and converting hold at once, unless the rate or the channels are raised.
pub fn memory_needed(bytes: &[u8]) -> u64 {
    // The decoded samples, a mixed and a resampled copy, and the output.
    let samples = File::parse(bytes).map_or(0, |file| file.likely_samples());
    samples * (4 + 4 + 4 + 2) + (8 << 20)
}

/// A decoded file, from which any number of formats can be written.
pub struct Source {
    lossy_format: Option<Format>,
    holds_vorbis: bool,
    /// Its samples are floats as an editor saved them, so what passes full scale is no overshoot of a codec.
    holds_floats: bool,
    sound: Sound,
}

impl Source {
    /// Reads WAV, AIFF, FLAC, Ogg or MP3, told apart by content.
    pub fn read(bytes: &[u8]) -> Result<Self> {
        let file = File::parse(bytes)?;
        Ok(Self {
            lossy_format: file.lossy_format(),
            holds_vorbis: file.holds_vorbis(),
            holds_floats: file.holds_floats(),
            sound: file.decode()?,
        })
    }

    pub fn shape(&self) -> Shape {
        self.sound.shape()
    }

    /// A WAV channel mask, unless it is plain mono or stereo.
    pub fn speakers(&self) -> Option<u32> {
        Some(self.sound.speakers).filter(|&it| speakers::need_naming(it))
    }

    pub fn loops(&self) -> &[(u64, u64)] {
        &self.sound.loops
    }

    /// What reading it had to leave out or guess. Each is worth a warning.
    pub fn losses(&self) -> &[MediaError] {
        &self.sound.losses
    }

    /// The format of its file, if that is a lossy one that whypack writes too.
    pub fn lossy_format(&self) -> Option<Format> {
        self.lossy_format
    }

    /// Whether converting it to `format` gives the same bytes on every machine.
    ///
    /// Without the feature `exact`, the Vorbis encoder uses an approximate reciprocal, and the MP3 encoder and the Vorbis
    /// decoder fill their tables from the platform's `sin` and `cos`. The rest is exact arithmetic or `libm`.
    pub fn same_on_every_cpu(&self, format: Format) -> bool {
        exact::MATHS || (!format.is_lossy() && !self.holds_vorbis)
    }

    pub fn convert(&self, options: &Options) -> Result<Converted> {
        options.check()?;
        let speakers = options.speakers_for(self.sound.speakers)?;
        let rate = options.rate_for(self.sound.rate);
        let frames = resample::rescale(self.sound.frames(), self.sound.rate, rate).max(1);
        let shape = Shape { rate, channels: speakers.count_ones() as u16, frames };
        Shape { frames: frames.max(self.sound.frames()), ..shape }.check()?;

        let mut sound = Cow::Borrowed(&self.sound);
        if speakers != sound.speakers {
            sound = Cow::Owned(mix::mix(&sound, speakers));
        }
        if rate != sound.rate {
            sound = Cow::Owned(resample::resample(&sound, rate, options.looping));
        }
        if let Some(level) = options.normalize {
            mix::normalize(sound.to_mut(), level);
        }
        let bytes = options.encode(&sound)?;
        let losses = [
            speakers::loss(&self.sound, speakers, options),
            loops::loss(&sound, options.format),
            self.clipping(&sound),
        ];
        Ok(Converted {
            bytes,
            shape,
            speakers: Some(speakers).filter(|&it| speakers::need_naming(it)),
            loops: sound.loops.clone(),
            losses: losses.into_iter().flatten().collect(),
        })
    }

    /// An editor shows float samples past full scale whole, and no output can hold them.
    fn clipping(&self, written: &Sound) -> Option<MediaError> {
        /// A tenth of a decibel over full scale.
        const AUDIBLE: f32 = 1.012;
        if !self.holds_floats || self.sound.peak() <= AUDIBLE || written.peak() <= AUDIBLE {
            return None;
        }
        let level = 20.0 * libm::log10f(self.sound.peak());
        Some(lost(format!("its peaks reach +{level:.1} dBFS, and are clipped")).with_help("set `normalize: -1.0`"))
    }
}
