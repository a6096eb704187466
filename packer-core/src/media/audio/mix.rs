//! Changes the number of channels, and the level.

use std::f32::consts::FRAC_1_SQRT_2;

use super::sound::{Sound, usual_speakers};
use crate::media::{MediaError, Result};

/// The sound with another number of channels. A mix is scaled so that it cannot clip.
pub fn mix(sound: &Sound, channels: u16) -> Result<Sound> {
    let planes = match (sound.channels(), channels) {
        (1, 2) => vec![sound.planes[0].clone(); 2],
        (_, 1 | 2) => {
            let speakers = (0..32).filter(|bit| sound.speakers >> bit & 1 == 1).map(stereo_gains);
            let rows: Vec<Vec<f32>> = match channels {
                1 => vec![speakers.map(|[left, right]| left + right).collect()],
                _ => (0..2).map(|side| speakers.clone().map(|gains| gains[side]).collect()).collect(),
            };
            let loudest = rows.iter().map(|row| row.iter().sum()).fold(1.0, f32::max);
            rows.iter().map(|row| sum(&sound.planes, row.iter().map(|gain| gain / loudest))).collect()
        }
        (from, to) => {
            return Err(MediaError::new("unsupported_audio", format!("{from} channels cannot be mixed to {to}"))
                .with_help("set `channels` to 1 or 2, or leave it out"));
        }
    };
    Ok(Sound { rate: sound.rate, planes, speakers: usual_speakers(channels), loops: sound.loops.clone() })
}

/// What the speaker at this bit of a WAV channel mask gives to the left and to the right.
fn stereo_gains(bit: u32) -> [f32; 2] {
    match bit {
        0 => [1.0, 0.0],
        1 => [0.0, 1.0],
        2 => [FRAC_1_SQRT_2; 2],
        // The low-frequency channel is an extra for a subwoofer, and a stereo mix leaves it out.
        3 => [0.0; 2],
        4 | 6 | 9 | 12 | 15 => [FRAC_1_SQRT_2, 0.0],
        5 | 7 | 10 | 14 | 17 => [0.0, FRAC_1_SQRT_2],
        _ => [0.5; 2],
    }
}

fn sum(planes: &[Vec<f32>], gains: impl Iterator<Item = f32>) -> Vec<f32> {
    let mut mixed = vec![0.0; planes[0].len()];
    for (plane, gain) in planes.iter().zip(gains) {
        mixed.iter_mut().zip(plane).for_each(|(mixed, sample)| *mixed += sample * gain);
    }
    mixed
}

/// Scales all channels alike, so that the largest sample is at `level` dBFS. Silence stays silent.
pub fn normalize(sound: &mut Sound, level: f64) {
    let peak = sound.planes.iter().flatten().fold(0.0, |peak: f32, sample| peak.max(sample.abs()));
    if peak > 0.0 {
        let gain = libm::exp10(level / 20.0) / f64::from(peak);
        sound.planes.iter_mut().flatten().for_each(|sample| *sample = (f64::from(*sample) * gain) as f32);
    }
}
