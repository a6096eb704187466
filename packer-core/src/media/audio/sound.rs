//! A decoded sound.

use std::fmt::Display;

use super::speakers;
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
    /// The file names no speakers that whypack knows, so `speakers` is only the usual layout for that many.
    pub speakers_are_guessed: bool,
    /// Each loop's first frame, and the frame after its last.
    pub loops: Vec<(u64, u64)>,
    /// What the reader had to leave out or guess. Each is worth a warning.
    pub losses: Vec<MediaError>,
}

impl Sound {
    /// No frames yet, with room for those of a checked `shape`.
    pub fn with_room(shape: Shape) -> Self {
        let planes = (0..shape.channels).map(|_| Vec::with_capacity(shape.frames as usize)).collect();
        Self::of(shape.rate, planes)
    }

    /// From 1 to 8 planes, for the usual speakers.
    pub fn of(rate: u32, planes: Vec<Vec<f32>>) -> Self {
        let speakers = speakers::usual(planes.len() as u16);
        Self { rate, planes, speakers, speakers_are_guessed: false, loops: Vec::new(), losses: Vec::new() }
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

    /// The largest sample, without its sign.
    pub fn peak(&self) -> f32 {
        self.planes.iter().flatten().fold(0.0, |peak, sample| peak.max(sample.abs()))
    }

    /// Makes sure that this many more frames are within the limit, which a header can understate.
    pub fn check_room(&self, frames: usize) -> Result<()> {
        Shape { frames: self.frames() + frames as u64, ..self.shape() }.check().map(drop)
    }

    /// Adds whole frames, in each of which the channels take turns.
    pub fn push_interleaved<S: Copy>(&mut self, samples: &[S], to_float: impl Fn(S) -> f32) {
        let channels = self.planes.len();
        for (channel, plane) in self.planes.iter_mut().enumerate() {
            plane.extend(samples.chunks_exact(channels).map(|frame| to_float(frame[channel])));
        }
    }

    /// Float samples may pass full scale, but not so far that sums of them could overflow.
    pub fn refuse_wild_samples(&self, format: &str) -> Result<()> {
        for plane in &self.planes {
            if let Some(frame) = plane.iter().position(|sample| !(-1e9..=1e9).contains(sample)) {
                return Err(damaged(format, format!("frame {frame} holds the sample {:e}", plane[frame])));
            }
        }
        Ok(())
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

/// A 16-bit sample, from -1 to 1.
pub fn from_i16(sample: i16) -> f32 {
    f32::from(sample) / 32768.0
}

/// A 32-bit sample, from -1 to 1.
pub fn from_i32(sample: i32) -> f32 {
    sample as f32 / 2_147_483_648.0
}

/// The warning for a file that breaks the rules of its format, and that players take all the same.
pub fn irregular(message: impl Display) -> MediaError {
    MediaError::new("irregular_audio", message).with_help("listen to the output, or save or export the source again")
}

/// The warning for something in the source that is not in the output.
pub fn lost(message: impl Display) -> MediaError {
    MediaError::new("audio_lost", message)
}

/// The error for a file that breaks the rules of its format.
pub fn damaged(format: &str, cause: impl Display) -> MediaError {
    MediaError::new("bad_audio", format!("the {format} data is damaged or cut short: {cause}"))
        .with_help("save or export it again")
}

/// The error for a sound file of a kind that whypack has no decoder for.
pub fn unsupported(what: impl Display) -> MediaError {
    MediaError::new("unsupported_audio", format!("whypack does not read {what}"))
        .with_help("save it as PCM WAV or FLAC, or use `Copy()` for it")
}

/// The `N` bytes at `at`, if they are all there.
pub fn field<const N: usize>(bytes: &[u8], at: usize) -> Option<[u8; N]> {
    bytes.get(at..)?.first_chunk().copied()
}
