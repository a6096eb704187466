use super::*;

fn chunk(name: &str, body: &[u8]) -> Vec<u8> {
    [name.as_bytes(), &(body.len() as u32).to_le_bytes(), body, &[0][..body.len() % 2]].concat()
}

/// A 16-bit WAV as an editor saves it, with a chunk of odd size and a loop over frames 100 to 299.
fn wav(rate: u32, channels: u32, samples: &[i16]) -> Vec<u8> {
    let words = |words: &[u32]| words.iter().flat_map(|word| word.to_le_bytes()).collect::<Vec<_>>();
    let format = words(&[1 | channels << 16, rate, rate * channels * 2, (channels * 2) | 16 << 16]);
    let data: Vec<u8> = samples.iter().flat_map(|sample| sample.to_le_bytes()).collect();
    let loops = words(&[0, 0, 0, 60, 0, 0, 0, 1, 0, 0, 0, 100, 299, 0, 0]);
    let chunks = [chunk("fmt ", &format), chunk("note", b"odd"), chunk("data", &data), chunk("smpl", &loops)];
    chunk("RIFF", &[&b"WAVE"[..], &chunks.concat()].concat())
}

/// A tenth of a second at 440 Hz.
fn tone(rate: u32, peak: f64) -> Vec<i16> {
    let sample = |n: u32| (f64::from(n) * 440.0 * std::f64::consts::TAU / f64::from(rate)).sin() * peak;
    (0..rate / 10).map(|n| sample(n).round() as i16).collect()
}

fn samples(game: &Project, id: &str) -> Vec<i16> {
    game.read(&format!("dist/{id}")).as_chunks().0.iter().map(|&bytes| i16::from_le_bytes(bytes)).collect()
}

#[test]
fn a_sound_that_needs_no_change_keeps_its_samples() {
    let game = project("Audio(format: Pcm16)");
    game.write("assets/a.wav", wav(8000, 2, &tone(8000, 9000.0))).build(&[]);
    assert_eq!(samples(&game, "a.pcm"), tone(8000, 9000.0));
}

#[test]
fn it_mixes_down_resamples_and_normalises_and_the_loop_follows() {
    let game = with_pack(project("Audio(format: Pcm16, rate: 22050, channels: 1, normalize: -6.0)"));
    let stereo: Vec<i16> = tone(44100, 3000.0).into_iter().flat_map(|left| [left, 0]).collect();
    game.write("assets/a.wav", wav(44100, 2, &stereo)).build(&[]);
    assert_eq!(meta(&game, "a.pcm"), r#"channels=1 format="pcm16" frames=2205 loops=[[50,150]] rate=22050"#);
    let (made, ideal) = (samples(&game, "a.pcm"), tone(22050, 32768.0 * 0.501));
    assert!(made.iter().zip(ideal).take(2000).skip(200).all(|(a, b)| a.abs_diff(b) < 200));
}

#[test]
fn a_loop_survives_in_wav_and_ogg_files() {
    for format in ["Wav", "Ogg"] {
        let game = Project::new(&format!(
            r#""first": (inputs: ["**"], step: Audio(format: {format})),
            "again": (inputs: ["@first"], step: Audio(format: Pcm16)),
            "game": (inputs: ["@again"], step: Pack()),"#
        ));
        game.write("assets/a.wav", wav(44100, 1, &tone(44100, 9000.0))).build(&[]);
        assert!(meta(&game, "a.pcm").contains("frames=4410 loops=[[100,300]]"), "{format}");
        game.assert_clean_bytes(&[]);
    }
}

#[test]
fn quality_changes_only_what_is_written_as_ogg() {
    let game = overridden("Audio()", r#""b.wav": (format: Wav)"#);
    game.write("assets/a.wav", fixture("sounds/coin.wav")).write("assets/b.wav", fixture("sounds/coin.wav")).build(&[]);
    let (before, report) = (game.read("dist/a.ogg").len(), game.build(&["--set", "all.quality=100"]));
    assert_eq!((report.changed(), report.work("decoded")), (vec!["a.ogg"], 1));
    assert!(game.read("dist/a.ogg").len() > before);
}

#[test]
fn a_bad_sound_is_named_and_bad_settings_are_refused() {
    let game = project("Audio()");
    assert_complains(game.write("assets/a.wav", &wav(8000, 1, &tone(8000, 99.0))[..500]), 1, "cut short");
    assert_complains(game.write("assets/a.wav", "no sound"), 1, "a.wav: ");
    assert_refused(&[
        ("Audio(rate: 5)", "`rate` must be from 1000 to 200000"),
        ("Audio(channels: 3)", "`channels` must be"),
        ("Audio(normalize: 3.0)", "`normalize` must be"),
        ("Audio(quality: 0)", "`quality` must be"),
    ]);
}
