//! Speakers, loops and markers that an output cannot hold.

use super::*;

/// A WAV with this mask, and one pitch a speaker.
fn for_speakers(speakers: u32, pitches: &[f64]) -> Vec<u8> {
    encode::wav(&Sound { speakers, ..sines(44_100, 4410, pitches) })
}

fn losses(file: &[u8], options: &Options) -> String {
    let source = Source::read(file).unwrap();
    said(&[source.losses(), &source.convert(options).unwrap().losses].concat())
}

#[test]
fn an_ogg_plays_each_channel_from_its_own_speaker() {
    // The mask, its pitches, and those of the usual layout that results, where 0 is silence.
    let cases: [(u32, &[f64], &[f64], &str); 4] = [
        (0xb, &[300.0, 500.0, 80.0], &[300.0, 500.0, 0.0, 80.0, 0.0, 0.0], "FL+FR+LFE become FL+FR+FC+LFE+BL+BR"),
        (0x107, &[300.0, 500.0, 700.0, 0.0], &[300.0, 500.0, 700.0, 0.0, 0.0, 0.0], "FL+FR+FC+BC become"),
        (0x603, &[300.0, 500.0, 700.0, 900.0], &[300.0, 500.0, 700.0, 900.0], ""),
        (0x13f, &[300.0, 0.0, 0.0, 0.0, 500.0, 700.0, 900.0], &[300.0, 0.0, 0.0, 0.0, 900.0, 500.0, 700.0], ""),
    ];
    for (speakers, pitches, expected, warning) in cases {
        let converted = convert(&for_speakers(speakers, pitches), &options(Format::Ogg)).unwrap();
        assert!(snr(&decode(&converted.bytes).unwrap(), &sines(44_100, 4410, expected)) > 15.0, "{speakers:#x}");
        assert!(said(&converted.losses).contains(warning) && converted.losses.is_empty() == warning.is_empty());
    }
}

#[test]
fn a_mix_that_was_not_asked_for_or_rests_on_a_guess_is_named() {
    let named = for_speakers(0x3f, &[100.0; 6]);
    let unnamed = riff(&[&fmt(1, 4, 8, None), &chunk(b"data", &[128; 8])]);
    let stereo = Options { channels: Some(2), ..options(Format::Mp3) };
    assert!(losses(&named, &options(Format::Mp3)).contains("become FL+FR, as .mp3 cannot hold them"));
    assert!(losses(&unnamed, &stereo).ends_with("so they are taken as FL+FR+BL+BR"));
    assert_eq!([losses(&named, &stereo), losses(&unnamed, &options(Format::Wav))], ["", ""]);
}

#[test]
fn speakers_come_from_a_flac_comment_and_an_aiff_layout() {
    let block = comment_block(&["WAVEFORMATEXTENSIBLE_CHANNEL_MASK=0x000C"]);
    let flac = [&FLAC[..42], &[0x84, 0, 0, block.len() as u8], &block, &FLAC[86..]].concat();
    assert_eq!(decode(&flac).unwrap().speakers, speakers::CENTRE | speakers::SUBWOOFER);

    // One frame of three channels, in layout 114: centre, left, right.
    let aiff = [
        &b"FORM\0\0\0\x46AIFFCOMM\0\0\0\x12\0\x03\0\0\0\x01\0\x08\x40\x0b\xfa\0\0\0\0\0\0\0"[..],
        b"CHAN\0\0\0\x0c\0\x72\0\x03\0\0\0\0\0\0\0\0SSND\0\0\0\x0b\0\0\0\0\0\0\0\0\x40\x20\x10\0",
    ];
    let sound = decode(&aiff.concat()).unwrap();
    assert_eq!((sound.rate, sound.speakers, sound.planes.concat()), (8000, 7, vec![0.25, 0.125, 0.5]));
}

#[test]
fn loops_that_a_format_cannot_hold_are_named() {
    let lost = |loops: &[(u64, u64)], format| {
        losses(&encode::wav(&Sound { loops: loops.into(), ..tones() }), &options(format))
    };
    assert_eq!(lost(&[(5, 90)], Format::Mp3), "an MP3 cannot hold its loop from frame 5 to 90");
    assert_eq!(lost(&[(5, 90), (7, 8)], Format::Ogg), "an Ogg holds only the first of its 2 loops");
    assert_eq!([lost(&[(0, 5000)], Format::Mp3), lost(&[(5, 90)], Format::Ogg)], ["", ""]);
    assert!(lost(&[(6000, 7000)], Format::Wav).contains("holds none of its 5000 frames"));
}

#[test]
fn markers_and_the_direction_of_a_loop_are_named() {
    let words = |id, words: &[u32]| chunk(id, &words.iter().flat_map(|word| word.to_le_bytes()).collect::<Vec<_>>());
    let lost = |direction, marker| {
        let sampler = words(b"smpl", &[0, 0, 0, 60, 0, 0, 0, 1, 0, 0, direction, 10, 19, 0, 0]);
        let cues = words(b"cue ", &[1, 0, 0, 0, 0, 0, marker]);
        losses(&riff(&[&fmt(1, 1, 8, None), &chunk(b"data", &[9; 50]), &sampler, &cues]), &options(Format::Wav))
    };
    assert_eq!(lost(0, 10), "");
    assert_eq!(lost(0, 33), "its marker at frame 33 is not kept");
    assert!(lost(1, 20).starts_with("a loop that plays back and forth"));
}

#[test]
fn floats_past_full_scale_are_named_unless_they_are_normalised() {
    let file = riff(&[&fmt(3, 1, 32, None), &chunk(b"data", &2.0_f32.to_le_bytes())]);
    assert_eq!(losses(&file, &options(Format::Wav)), "its peaks reach +6.0 dBFS, and are clipped");
    assert_eq!(losses(&file, &Options { normalize: Some(-1.0), ..options(Format::Wav) }), "");
}

#[test]
fn a_wrong_size_around_whole_samples_is_a_warning() {
    let clean = riff(&[&fmt(1, 1, 8, None), &chunk(b"data", &[1, 2, 3, 4])]);
    for (at, size, warning) in [(4, 16_478, "it has 48 of 16486 bytes"), (40, 48, "it states 48 bytes of samples")] {
        let mut file = clean.clone();
        file[at..at + 4].copy_from_slice(&u32::to_le_bytes(size));
        let sound = decode(&file).unwrap();
        assert!(sound.frames() == 4 && said(&sound.losses).starts_with(warning), "{:?}", sound.losses);
    }
}
