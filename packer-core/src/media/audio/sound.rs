//! A decoded sound.

use std::fmt::Display;

use crate::media::{MediaError, Result, limits};

/// The rate and size of a sound, as its headers state them.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Shape {
    pub rate: u32,
    pub channels: u16,
    pub frames: u64,
}

impl Shape {
    /// The samples of all channels together.
    pub fn samples(self) -> u64 {
        self.frames.saturating_mul(self.channels.into())
    }

    /// Refuses a shape past the limits.
    pub fn check(self) -> Result<Self> {
        let Self { rate, channels, frames } = self;
        let rates = limits::AUDIO_RATES;
        let most = limits::AUDIO_CHANNELS;
        if !rates.contains(&rate) {
            let message = format!("a rate of {rate} Hz is outside {} to {} Hz", rates.start(), rates.end());
            return Err(MediaError::new("unsupported_audio", message).with_help("use a rate such as 44100 or 48000"));
        }
        if !(1..=most).contains(&channels) {
            return Err(MediaError::new("unsupported_audio", format!("{channels} channels are outside 1 to {most}"))
                .with_help("use mono or stereo"));
        }
        if self.samples() > limits::AUDIO_SAMPLES {
            let seconds = |frames: u64| frames / u64::from(rate);
            let length = seconds(frames);
            let limit = seconds(limits::AUDIO_SAMPLES / u64::from(channels));
            let message = format!("{length} s is past the limit of {limit} s for {channels}-channel {rate} Hz sound");
            return Err(MediaError::new("too_large", message).with_help("split the sound, or use `Copy()` for it"));
        }
        Ok(self)
    }
}

/// Samples from -1 to 1, one plane a channel, all of one length.
#[derive(Debug, Clone, PartialEq)]
pub struct Sound {
    pub rate: u32,
    pub planes: Vec<Vec<f32>>,
    /// A WAV channel mask with one bit a plane, in the planes' order.
    pub speakers: u32,
    /// Each loop's first frame, and the frame after its last.
    pub loops: Vec<(u64, u64)>,
}

impl Sound {
    /// No frames yet, with room for those of a checked `shape`.
    pub fn with_room(shape: Shape) -> Self {
        let planes = (0..shape.channels).map(|_| Vec::with_capacity(shape.frames as usize)).collect();
        Self { rate: shape.rate, planes, speakers: usual_speakers(shape.channels), loops: Vec::new() }
    }

    pub fn channels(&self) -> u16 {
        self.planes.len() as u16
    }

    pub fn frames(&self) -> u64 {
        self.planes[0].len() as u64
    }

    pub fn shape(&self) -> Shape {
        Shape { rate: self.rate, channels: self.channels(), frames: self.frames() }
    }

    /// Drops `skip` frames from the start, and keeps at most `keep` of the rest.
    pub fn trim(&mut self, skip: u64, keep: u64) {
        let skip = skip.min(self.frames());
        let keep = keep.min(self.frames() - skip);
        for plane in &mut self.planes {
            plane.drain(..skip as usize);
            plane.truncate(keep as usize);
        }
    }
}

/// The speakers that FLAC and Vorbis mean by 1 to 8 channels, as a WAV channel mask.
pub fn usual_speakers(channels: u16) -> u32 {
    [0x4, 0x3, 0x7, 0x33, 0x37, 0x3f, 0x70f, 0x63f][usize::from(channels) - 1]
}

/// The error for a file that breaks the rules of its format.
pub fn damaged(format: &str, cause: impl Display) -> MediaError {
    MediaError::new("bad_audio", format!("the {format} data is damaged or cut short: {cause}"))
        .with_help("save or export it again")
}

/// The error for a sound file of a kind that whypack has no decoder for.
pub fn unsupported(what: impl Display) -> MediaError {
    MediaError::new("unsupported_audio", format!("whypack does not read {what}"))
        .with_help("save it as PCM WAV, FLAC, Ogg Vorbis or MP3, or use `Copy()` for it")
}

/// The `N` bytes at `at`, if they are all there.
pub fn field<const N: usize>(bytes: &[u8], at: usize) -> Option<[u8; N]> {
    bytes.get(at..)?.first_chunk().copied()
}
