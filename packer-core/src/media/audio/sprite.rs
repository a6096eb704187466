//! Several sounds as one, with silence between them.

use serde::{Deserialize, Serialize};

use super::sound::{Shape, Sound};
use super::{Options, Source, mix, mp3_writer, resample, speakers};
use crate::media::{MediaError, Result};

/// What is known of one sound of a sprite. Its samples are floats, little-endian, one channel after the other.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Clip {
    rate: u32,
    channels: u16,
    frames: u64,
    pub looping: bool,
}

/// A sound in mono or stereo, as a sprite takes it.
pub struct Prepared {
    pub clip: Clip,
    pub samples: Vec<u8>,
    pub loss: Option<MediaError>,
}

impl Source {
    pub fn for_sprite(&self, normalize: Option<f64>, looping: bool) -> Prepared {
        let channels = self.sound.channels().min(2);
        let mut sound = match speakers::usual(channels) {
            usual if usual == self.sound.speakers => self.sound.clone(),
            usual => mix::mix(&self.sound, usual),
        };
        if let Some(level) = normalize {
            mix::normalize(&mut sound, level);
        }
        let samples = sound.planes.iter().flatten().flat_map(|sample| sample.to_le_bytes()).collect();
        let clip = Clip { rate: sound.rate, channels, frames: sound.frames(), looping };
        Prepared { clip, samples, loss: self.clipping(&sound) }
    }
}

impl Clip {
    fn sound(&self, samples: &[u8]) -> Sound {
        let floats: Vec<f32> = samples.as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes)).collect();
        let frames = self.frames as usize;
        let plane = |channel: usize| floats[channel * frames..][..frames].to_vec();
        Sound::of(self.rate, (0..usize::from(self.channels)).map(plane).collect())
    }
}

/// What a sprite's layout follows besides its clips.
#[derive(Clone, Copy, Serialize)]
pub struct Wishes {
    pub rate: Option<u32>,
    pub channels: Option<u16>,
    pub gap_ms: u32,
}

/// Where each clip is. It is the same in every format, so that one sheet serves them all.
#[derive(Serialize)]
pub struct Layout {
    pub rate: u32,
    pub channels: u16,
    pub frames: u64,
    /// Each clip's first frame, and the frame after its last.
    pub spans: Vec<(u64, u64)>,
}

impl Layout {
    /// Unless they are wished for, the rate and the channels are the most that any clip has.
    pub fn new(clips: &[Clip], wishes: Wishes, suits_mp3: bool) -> Result<Self> {
        let highest = clips.iter().map(|clip| clip.rate).max().unwrap_or(44_100);
        let rate = wishes.rate.unwrap_or(if suits_mp3 { mp3_writer::rate_for(highest) } else { highest });
        let channels = wishes.channels.or(clips.iter().map(|clip| clip.channels).max()).unwrap_or(1);
        let gap = (u64::from(wishes.gap_ms) * u64::from(rate)).div_ceil(1000);
        let mut frames = 0;
        let mut spans = Vec::new();
        for clip in clips {
            let end = frames + resample::rescale(clip.frames, clip.rate, rate).max(1);
            spans.push((frames, end));
            // The last has a gap too, since some decoders cut the end of a file.
            frames = end + gap;
        }
        Shape { rate, channels, frames }.check().map_err(|error| error.with_help("split the sprite"))?;
        Ok(Self { rate, channels, frames, spans })
    }

    /// The file. `samples` gives those of the clip with an index.
    pub fn write<E: From<MediaError>>(
        &self,
        clips: &[Clip],
        mut samples: impl FnMut(usize) -> std::result::Result<Vec<u8>, E>,
        options: &Options,
    ) -> std::result::Result<Vec<u8>, E> {
        let mut whole = Sound::of(self.rate, vec![vec![0.0; self.frames as usize]; self.channels.into()]);
        for (index, (clip, &(start, _))) in clips.iter().zip(&self.spans).enumerate() {
            let mut sound = clip.sound(&samples(index)?);
            if sound.speakers != whole.speakers {
                sound = mix::mix(&sound, whole.speakers);
            }
            if sound.rate != self.rate {
                sound = resample::resample(&sound, self.rate, clip.looping);
            }
            for (plane, own) in whole.planes.iter_mut().zip(&sound.planes) {
                plane[start as usize..][..own.len()].copy_from_slice(own);
            }
        }
        Ok(options.encode(&whole)?)
    }
}
