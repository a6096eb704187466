//! Changes the speakers, and the level.

use std::f32::consts::FRAC_1_SQRT_2;

use super::sound::Sound;
use super::speakers::{self, *};

/// The sound for other speakers: mono, stereo, or any with a surround pair. A mix is scaled so that it cannot clip.
pub fn mix(sound: &Sound, target: u32) -> Sound {
    let row = |gain: &dyn Fn(u32) -> f32| speakers::each(sound.speakers).map(gain).collect::<Vec<f32>>();
    let rows = match target {
        STEREO if sound.channels() == 1 => vec![vec![1.0]; 2],
        STEREO => (0..2).map(|side| row(&|speaker| stereo_gains(speaker)[side])).collect(),
        CENTRE => vec![row(&|speaker| stereo_gains(speaker).iter().sum())],
        _ => speakers::each(target).map(|to| row(&|from| surround_gain(from, to, target))).collect(),
    };
    let loudest = rows.iter().map(|row| row.iter().sum()).fold(1.0, f32::max);
    let planes = rows.iter().map(|row| sum(&sound.planes, row.iter().map(|gain| gain / loudest))).collect();
    Sound { speakers: target, loops: sound.loops.clone(), ..Sound::of(sound.rate, planes) }
}

/// What a speaker gives to the left and to the right.
fn stereo_gains(speaker: u32) -> [f32; 2] {
    match speaker {
        LEFT => [1.0, 0.0],
        RIGHT => [0.0, 1.0],
        CENTRE => [FRAC_1_SQRT_2; 2],
        // The low-frequency channel is an extra for a subwoofer, and a stereo mix leaves it out.
        SUBWOOFER => [0.0; 2],
        BACK_LEFT | INNER_LEFT | SIDE_LEFT | TOP_LEFT | TOP_BACK_LEFT => [FRAC_1_SQRT_2, 0.0],
        BACK_RIGHT | INNER_RIGHT | SIDE_RIGHT | TOP_RIGHT | TOP_BACK_RIGHT => [0.0, FRAC_1_SQRT_2],
        _ => [0.5; 2],
    }
}

/// What one speaker gives to another of `target`. One that the target lacks goes to the nearest that it has.
fn surround_gain(from: u32, to: u32, target: u32) -> f32 {
    let (nearest, gain) = match from {
        _ if target & from != 0 => (from, 1.0),
        BACK_LEFT => (SIDE_LEFT, 1.0),
        BACK_RIGHT => (SIDE_RIGHT, 1.0),
        SIDE_LEFT | TOP_BACK_LEFT => (BACK_LEFT, 1.0),
        SIDE_RIGHT | TOP_BACK_RIGHT => (BACK_RIGHT, 1.0),
        BACK_CENTRE | TOP_BACK_CENTRE => (BACK_PAIR, FRAC_1_SQRT_2),
        INNER_LEFT | TOP_LEFT => (LEFT, 1.0),
        INNER_RIGHT | TOP_RIGHT => (RIGHT, 1.0),
        _ => (CENTRE, 1.0),
    };
    if nearest & to == 0 { 0.0 } else { gain }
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
    let peak = sound.peak();
    if peak > 0.0 {
        let gain = libm::exp10(level / 20.0) / f64::from(peak);
        sound.planes.iter_mut().flatten().for_each(|sample| *sample = (f64::from(*sample) * gain) as f32);
    }
}
