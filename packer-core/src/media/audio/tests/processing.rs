//! Resampling, mixing, normalising and writing.

use super::*;

/// Leaves out the ends, where a sine that starts from nothing is not a sine.
fn middle(mut sound: Sound) -> Sound {
    sound.trim(sound.frames() / 4, sound.frames() / 2);
    sound
}

#[test]
fn sixteen_bit_samples_come_through_unchanged() {
    let data: Vec<u8> = (i16::MIN..=i16::MAX).flat_map(i16::to_le_bytes).collect();
    let file = riff(&[&fmt(1, 2, 16, None), &chunk(b"data", &data)]);
    assert!(convert(&file, &options(Format::Wav)).unwrap().bytes == file);
    assert!(convert(&file, &options(Format::Pcm16)).unwrap().bytes == data);
}

#[test]
fn resampling_keeps_pitch_and_timing() {
    for (from, to) in [(44_100, 48_000), (48_000, 22_050), (8000, 44_100), (44_100, 32_010), (11_030, 48_000)] {
        let sound = |rate: u32| sines(rate, rate / 10, &[440.0, f64::from(from.min(to)) * 0.44]);
        let ratio = snr(&middle(resample::resample(&sound(from), to, false)), &middle(sound(to)));
        assert!(ratio > 95.0, "{from} to {to}: {ratio} dB");
    }
}

#[test]
fn a_pitch_that_the_new_rate_cannot_hold_is_removed() {
    let sound = middle(resample::resample(&sines(48_000, 4800, &[11_100.0]), 22_050, false));
    assert!(sound.planes[0].iter().all(|sample| sample.abs() < 1e-5));
}

#[test]
fn a_seamless_loop_stays_seamless_at_a_new_rate() {
    let looped = |rate: u32| Sound { loops: vec![(0, (rate / 10).into())], ..sines(rate, rate / 10, &[1000.0]) };
    assert!(snr(&resample::resample(&looped(44_100), 48_000, false), &looped(48_000)) > 95.0);
}

#[test]
fn loops_survive_and_follow_the_rate() {
    let file = encode::wav(&Sound { loops: vec![(101, 5000), (7, 8)], ..tones() });
    for (format, held) in [(Format::Wav, 2), (Format::Ogg, 1)] {
        let converted = convert(&file, &Options { rate: Some(8000), ..options(format) }).unwrap();
        assert_eq!(
            (converted.shape.rate, converted.shape.frames, &converted.loops[..]),
            (8000, 1814, &[(37, 1814), (3, 4)][..])
        );
        let read = decode(&converted.bytes).unwrap();
        assert_eq!((read.rate, read.frames(), &read.loops[..]), (8000, 1814, &converted.loops[..held]));
    }
}

#[test]
fn a_mix_follows_the_speakers_and_cannot_clip() {
    let mixed = |samples: &[u8], speakers, channels| {
        let file = riff(&[&fmt(1, samples.len() as u32, 8, speakers), &chunk(b"data", samples)]);
        let bytes = convert(&file, &Options { channels: Some(channels), ..options(Format::Pcm16) })?.bytes;
        Ok::<Vec<_>, MediaError>(bytes.as_chunks().0.iter().map(|&pair| i16::from_le_bytes(pair)).collect())
    };
    assert_eq!(mixed(&[192], None, 2).unwrap(), [16384, 16384]);
    assert_eq!(mixed(&[192, 128], None, 1).unwrap(), [8192]);
    assert_eq!(mixed(&[192; 6], None, 2).unwrap(), [16384, 16384]);
    assert_eq!(mixed(&[128, 128, 128, 255, 192, 128], None, 2).unwrap(), [4799, 0]);
    // The third channel is the centre by default, and the subwoofer under this mask.
    assert_eq!(mixed(&[128, 128, 192], None, 1).unwrap(), [6786]);
    assert_eq!(mixed(&[128, 128, 192], Some(0xb), 1).unwrap(), [0]);
    assert_eq!(mixed(&[128, 128], None, 6).unwrap_err().message, "2 channels cannot be mixed to 6");
}

#[test]
fn normalising_sets_the_peak_and_leaves_silence() {
    let normalized = |samples: [f32; 2]| {
        let file = riff(&[&fmt(3, 2, 32, None), &chunk(b"data", &samples.map(f32::to_le_bytes).concat())]);
        convert(&file, &Options { normalize: Some(-6.0), ..options(Format::Pcm16) }).unwrap().bytes
    };
    let expected = [-16423, 4106].map(i16::to_le_bytes).concat();
    assert_eq!([normalized([-0.04, 0.01]), normalized([-4.0, 1.0])], [&expected[..]; 2]);
    assert_eq!(normalized([0.0, 0.0]), [0; 4]);
}

#[test]
fn ogg_keeps_the_length_and_the_order_of_channels() {
    let pitches = [200.0, 310.0, 430.0, 60.0, 570.0, 690.0, 830.0, 970.0];
    for channels in 1..=8 {
        let sound = sines(44_100, 9001, &pitches[..channels]);
        let ratio = snr(&decode(&encode::ogg(&sound, 70).unwrap()).unwrap(), &sound);
        // Two swapped channels of eight would give 3 dB.
        assert!(ratio > 15.0, "{channels} channels: {ratio} dB");
    }
    assert_eq!(decode(&encode::ogg(&sines(44_100, 1, &[440.0]), 50).unwrap()).unwrap().frames(), 1);
}

#[test]
fn ogg_is_repeatable_and_follows_the_quality() {
    let ogg = |quality| convert(FLAC, &Options { quality, ..options(Format::Ogg) }).unwrap().bytes;
    assert!(ogg(50) == ogg(50));
    assert!(snr(&decode(&ogg(100)).unwrap(), &tones()) > snr(&decode(&ogg(1)).unwrap(), &tones()) + 6.0);
}

#[test]
fn lossless_input_gives_the_same_bytes_on_every_machine() {
    let options = Options { rate: Some(32_001), channels: Some(1), normalize: Some(-1.0), ..options(Format::Wav) };
    assert_eq!(&blake3::hash(&convert(FLAC, &options).unwrap().bytes).to_hex()[..16], "2d4aadfab465a831");
    assert!(same_on_every_cpu(Format::Wav, FLAC));
    let of_vorbis = [same_on_every_cpu(Format::Ogg, FLAC), same_on_every_cpu(Format::Wav, OGG)];
    assert_eq!(of_vorbis, [cfg!(feature = "exact"); 2]);
}

#[test]
fn mp3_and_opus_give_the_same_samples_on_every_machine() {
    let hash = |file| blake3::hash(&convert(file, &options(Format::Pcm16)).unwrap().bytes).to_hex()[..16].to_owned();
    assert_eq!([MP3, OPUS].map(hash), ["fce29db07a155a62", "7ad436e587498951"]);
    assert!(same_on_every_cpu(Format::Wav, MP3) && same_on_every_cpu(Format::Wav, OPUS));
}

#[test]
fn an_ogg_of_any_length_has_its_sound_on_two_pages() {
    for (rate, frames) in [(8000, 1), (8000, 700), (44_100, 1), (44_100, 128), (44_100, 129), (44_100, 9000)] {
        let file = encode::ogg(&sines(rate, frames, &[440.0]), 50).unwrap();
        let pages = pages_of(&file);
        assert_eq!(pages[..2].iter().map(Page::ends).sum::<usize>(), 3);
        assert!(pages.len() >= 4 && pages.iter().all(Page::is_intact), "{frames} frames");
        let sound = decode(&file).unwrap();
        assert_eq!((sound.frames(), sound.losses), (frames.into(), Vec::new()));
    }
}
