//! Loops at a new rate.

use std::f64::consts::TAU;

use super::*;

/// A cosine with a whole number of cycles in so many frames, so it starts and ends at its peak.
fn cycle(cycles: u32, frames: u64) -> Vec<f32> {
    (0..frames).map(|frame| libm::cos(TAU * f64::from(cycles) * frame as f64 / frames as f64) as f32 / 2.0).collect()
}

fn mono(rate: u32, samples: &[f32]) -> Sound {
    Sound::of(rate, vec![samples.to_vec()])
}

#[test]
fn a_looping_sound_is_whole_cycles_at_any_length() {
    for (from, to, frames) in
        [(48_000, 22_050, 4800), (48_000, 22_050, 4801), (44_100, 48_000, 777), (44_100, 8000, 101)]
    {
        let made = resample::resample(&mono(from, &cycle(3, frames)), to, true);
        let ratio = snr(&made, &mono(to, &cycle(3, resample::rescale(frames, from, to))));
        assert!(ratio > 90.0, "{frames} frames from {from} to {to}: {ratio} dB");
    }
}

#[test]
fn a_seamless_loop_between_silences_is_whole_cycles() {
    let samples = [vec![0.0; 333], cycle(7, 1001), vec![0.0; 500]].concat();
    let made = resample::resample(&Sound { loops: vec![(333, 1334)], ..mono(48_000, &samples) }, 22_050, false);
    assert_eq!((made.frames(), &made.loops[..]), (842, &[(153, 613)][..]));
    assert!(snr(&mono(22_050, &made.planes[0][153..613]), &mono(22_050, &cycle(7, 460))) > 90.0);
}

#[test]
fn a_loop_that_clicks_already_leaves_the_sound_as_it_plays_through() {
    let plain = sines(48_000, 4800, &[440.0]);
    let marked = Sound { loops: vec![(1000, 3030)], ..plain.clone() };
    let [plain, marked] = [plain, marked].map(|sound| resample::resample(&sound, 22_050, false).planes);
    assert!(plain == marked);
}
