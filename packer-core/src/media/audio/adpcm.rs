//! ADPCM: four bits a sample, in blocks that each start from a stated sample.
//!
//! The IMA steps come from `audio-codec-algorithms`. Microsoft's are here, because Symphonia's decoder rounds its
//! prediction otherwise than libsndfile and SoX do, which in music comes to an error of 81 in 32,768.

use audio_codec_algorithms::{AdpcmImaState, decode_adpcm_ima, decode_adpcm_ima_ima4};

use super::sound::{Shape, Sound, damaged, from_i16};
use crate::media::Result;

/// The weights of the last two samples, in 256ths, that every Microsoft ADPCM file starts its list with.
const PREDICTORS: [[i16; 2]; 7] = [[256, 0], [512, -256], [0, 0], [192, 64], [240, 0], [460, -208], [392, -232]];
/// By how many 256ths each code multiplies the step.
const ADAPTATION: [i64; 16] = [230, 230, 230, 230, 307, 409, 512, 614, 768, 614, 512, 409, 307, 230, 230, 230];
/// The bytes and the frames in one channel's packet of Apple's IMA.
const APPLE_BYTES: usize = 34;
const APPLE_FRAMES: usize = 64;

pub enum Adpcm {
    /// In blocks of this many bytes.
    Ima {
        block: usize,
    },
    Microsoft {
        block: usize,
        predictors: Vec<[i16; 2]>,
    },
    /// `ima4`, in AIFC.
    Apple,
}

impl Adpcm {
    /// From the part of a `fmt ` chunk that lists the predictors.
    pub fn microsoft(block: usize, list: &[u8]) -> Self {
        let pair = |&[a, b, c, d]: &[u8; 4]| [i16::from_le_bytes([a, b]), i16::from_le_bytes([c, d])];
        let listed: Vec<_> = list.as_chunks().0.iter().map(pair).collect();
        Self::Microsoft { block, predictors: if listed.len() < PREDICTORS.len() { PREDICTORS.into() } else { listed } }
    }

    /// The bytes of one block, with every channel.
    fn block(&self, channels: usize) -> usize {
        match *self {
            Self::Ima { block } | Self::Microsoft { block, .. } => block.max(1),
            Self::Apple => APPLE_BYTES * channels,
        }
    }

    /// The frames in a block of so many bytes, since the last may be short.
    fn frames_in(&self, bytes: usize, channels: usize) -> usize {
        let each = bytes / channels;
        match self {
            Self::Ima { .. } if channels == 1 => each.checked_sub(4).map_or(0, |codes| 1 + codes * 2),
            Self::Ima { .. } => each.checked_sub(4).map_or(0, |codes| 1 + codes / 4 * 8),
            Self::Microsoft { .. } => each.checked_sub(7).map_or(0, |codes| 2 + codes * 2),
            Self::Apple => each / APPLE_BYTES * APPLE_FRAMES,
        }
    }

    /// The frames in so many bytes. A `stated` length takes the padding off the last block, and is not trusted further.
    pub fn frames(&self, bytes: usize, channels: u16, stated: Option<u32>) -> u64 {
        let channels = usize::from(channels.max(1));
        let block = self.block(channels);
        let each = self.frames_in(block, channels) as u64;
        let held = (bytes / block) as u64 * each + self.frames_in(bytes % block, channels) as u64;
        stated.map(u64::from).filter(|&stated| 0 < stated && stated < held && held - stated < each).unwrap_or(held)
    }

    pub fn decode(&self, data: &[u8], shape: Shape) -> Result<Sound> {
        let channels = usize::from(shape.channels);
        let mut sound = Sound::with_room(shape);
        for (channel, plane) in sound.planes.iter_mut().enumerate() {
            let mut apple = AdpcmImaState::new();
            for bytes in data.chunks(self.block(channels)) {
                let block = Block { bytes, channel, channels, frames: self.frames_in(bytes.len(), channels) };
                match self {
                    _ if block.frames == 0 => {}
                    Self::Ima { .. } => block.ima(plane),
                    Self::Microsoft { predictors, .. } => block.microsoft(predictors, plane)?,
                    Self::Apple => block.apple(&mut apple, plane),
                }
            }
        }
        sound.trim(0, shape.frames);
        Ok(sound)
    }
}

/// One channel of a block that is long enough for its `frames`.
struct Block<'a> {
    bytes: &'a [u8],
    channel: usize,
    channels: usize,
    frames: usize,
}

impl Block<'_> {
    fn i16_at(&self, at: usize) -> i16 {
        i16::from_le_bytes([self.bytes[at], self.bytes[at + 1]])
    }

    /// The channels take turns of four bytes. Each one's first turn is a sample and a step.
    fn ima(&self, plane: &mut Vec<f32>) {
        let head = 4 * self.channel;
        let mut state = AdpcmImaState { predictor: self.i16_at(head), step_index: self.bytes[head + 2] };
        plane.push(from_i16(state.predictor));
        let bytes = self.bytes.chunks(4).skip(self.channels + self.channel).step_by(self.channels).flatten();
        let codes = bytes.flat_map(|byte| [byte & 15, byte >> 4]).take(self.frames - 1);
        plane.extend(codes.map(|code| from_i16(decode_adpcm_ima(code, &mut state))));
    }

    /// Every channel's predictor, then their steps, second samples and first samples. Then they take turns of one code.
    fn microsoft(&self, predictors: &[[i16; 2]], plane: &mut Vec<f32>) -> Result<()> {
        let unknown = || damaged("ADPCM", "a block names a predictor that the file lacks");
        let weights = predictors.get(usize::from(self.bytes[self.channel])).ok_or_else(unknown)?.map(i64::from);
        let word = |index: usize| self.i16_at(self.channels + 2 * (index * self.channels + self.channel));
        let mut step = i64::from(word(0));
        let mut last = word(1);
        let mut before = word(2);
        plane.extend([before, last].map(from_i16));
        let codes = self.bytes[7 * self.channels..].iter().flat_map(|byte| [byte >> 4, byte & 15]);
        for code in codes.skip(self.channel).step_by(self.channels).take(self.frames - 2) {
            let predicted = (i64::from(last) * weights[0] + i64::from(before) * weights[1]) >> 8;
            let steps = i64::from(code) - if code < 8 { 0 } else { 16 };
            before = last;
            last = (predicted + steps * step).clamp(i16::MIN.into(), i16::MAX.into()) as i16;
            step = ((step * ADAPTATION[usize::from(code)]) >> 8).clamp(16, i32::MAX.into());
            plane.push(from_i16(last));
        }
        Ok(())
    }

    /// A packet states only the top of its first sample, so the state goes on from the one before.
    fn apple(&self, state: &mut AdpcmImaState, plane: &mut Vec<f32>) {
        let mut samples = [0; APPLE_FRAMES];
        decode_adpcm_ima_ima4(&self.bytes.as_chunks().0[self.channel], state, &mut samples);
        plane.extend(samples.map(from_i16));
    }
}
