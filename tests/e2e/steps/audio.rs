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
    let made = samples(&game, "a.pcm");
    let ideal = tone(22050, 32768.0 * 0.501);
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
    let before = game.read("dist/a.ogg").len();
    let report = game.build(&["--set", "all.quality=100"]);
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

#[test]
fn several_formats_come_from_one_decode_each_with_its_own_settings() {
    let step = "Audio(formats: [Ogg, Mp3, Wav], rate: 11025, ogg_rate: 22050, ogg_bitrate: 32, mp3_rate: 48000)";
    let game = with_pack(project(step));
    let report = game.write("assets/a.wav", wav(44100, 1, &tone(44100, 9000.0))).build(&[]);
    assert_eq!(report.work("decoded"), 1);
    assert_eq!(meta(&game, "a.ogg"), r#"channels=1 format="ogg" frames=2205 loops=[[50,150]] rate=22050"#);
    assert_eq!(meta(&game, "a.mp3"), r#"channels=1 format="mp3" frames=4800 loops=[[109,327]] rate=48000"#);
    assert_eq!(meta(&game, "a.wav"), r#"channels=1 format="wav" frames=1103 loops=[[25,75]] rate=11025"#);
    game.assert_clean_bytes(&[]);
}

#[test]
fn a_setting_of_one_format_encodes_that_format_alone_and_is_its_reason() {
    let cases = [("mp3_bitrate", 64, "a.mp3"), ("mp3_rate", 32000, "a.mp3"), ("ogg_bitrate", 48, "a.ogg")];
    for (setting, value, id) in cases {
        let game = project("Audio(formats: [Ogg, Mp3], rate: 44100)");
        game.write("assets/a.wav", wav(44100, 1, &tone(44100, 9000.0))).build(&[]);
        let report = game.build(&["--set", &format!("all.{setting}={value}")]);
        assert_eq!((report.changed(), report.work("ran")), (vec![id], 1));
        let settings: Vec<_> = report.reasons(id).iter().map(|reason| reason["setting"].as_str()).collect();
        assert_eq!(settings, [Some(setting)]);
    }
}

#[test]
fn manifests_list_the_formats_as_one_sound_in_their_order() {
    let game = Project::new(
        r#""all": (inputs: ["**"], step: Audio(formats: [Ogg, Mp3])),
        "list": (inputs: ["@all"], step: Manifest(targets: [Pixi, Phaser, Rust])),"#,
    );
    game.write("assets/a.wav", fixture("sounds/coin.wav"));
    for (formats, urls) in [("[Ogg, Mp3]", ["a.ogg", "a.mp3"]), ("[Mp3, Ogg]", ["a.mp3", "a.ogg"])] {
        game.build(&["--set", &format!("all.formats={formats}")]);
        let pixi = serde_json::json!([{"alias": ["a.wav"], "src": urls}]);
        assert_eq!(document(&game, "list.json")["bundles"][0]["assets"], pixi);
        let phaser = serde_json::json!([{"key": "a.wav", "type": "audio", "url": urls}]);
        assert_eq!(document(&game, "list.pack.json")["default"]["files"], phaser);
    }
    let constants = game.text("dist/list.rs");
    assert!(["A_WAV", "A_OGG", "A_MP3"].iter().all(|name| constants.matches(name).count() == 1), "{constants}");
}

#[test]
fn without_recompress_a_source_is_the_output_of_its_own_format() {
    let maker = project("Audio(format: Mp3)");
    maker.write("assets/a.wav", wav(44100, 2, &tone(44100, 9000.0))).build(&[]);
    let source = maker.read("dist/a.mp3");

    let game = with_pack(project("Audio(formats: [Ogg, Mp3], channels: 1, recompress: false)"));
    game.write("assets/a.mp3", &source).build(&[]);
    assert_eq!(game.read("dist/a.mp3"), source);
    assert_eq!(meta(&game, "a.mp3"), r#"channels=2 format="mp3" frames=2205 loops=[] rate=44100"#);
    assert_eq!(meta(&game, "a.ogg"), r#"channels=1 format="ogg" frames=2205 loops=[] rate=44100"#);
    game.build(&["--set", "all.recompress=true"]);
    assert!(meta(&game, "a.mp3").starts_with("channels=1"));
    assert_complains(game.write("assets/a.mp3", &source[..source.len() - 9]), 1, "cut short");
}

#[test]
fn the_environment_does_not_reach_an_mp3() {
    let game = project("Audio(format: Mp3)");
    game.write("assets/a.wav", fixture("sounds/coin.wav")).build(&["--set", "all.rate=44100"]);
    let plain = game.read("dist/a.mp3");
    let environment = [("MP3_RESERVOIR", "0"), ("MP3_SHAPE", "outer"), ("MP3_SMR_DB", "30")];
    let report = game.run_with(&environment, &["build", "--force", "--json", "--set", "all.rate=44100"]);
    assert_eq!(report.success().report().work("ran"), 1);
    assert_eq!(game.read("dist/a.mp3"), plain);
}

#[test]
fn what_a_format_cannot_hold_is_refused() {
    assert_refused(&[
        ("Audio(format: Ogg, formats: [Mp3])", "set `format` or `formats`, not both"),
        ("Audio(formats: [Mp3, Mp3])", "has a format twice"),
        ("Audio(formats: [Ogg, Mp3], rate: 44000)", "`rate` is 44000, which MP3 cannot hold"),
        ("Audio(mp3_rate: 96000)", "`mp3_rate` is 96000"),
        ("Audio(mp3_bitrate: 100)", "`mp3_bitrate` is 100"),
        ("Audio(ogg_bitrate: 0)", "`ogg_bitrate` must be"),
        ("Audio(ogg_rate: 300000)", "`ogg_rate` must be"),
    ]);
    let game = project("Audio(ogg_bitrate: 500)");
    assert_complains(game.write("assets/a.wav", wav(8000, 1, &tone(8000, 99.0))), 1, "8000 Hz sound at 500 kb/s");
}

#[test]
fn looping_joins_the_end_to_the_start() {
    let hum = |frames: u32| -> Vec<i16> {
        let sample = |n: u32| (f64::from(n) * 9.0 * std::f64::consts::TAU / f64::from(frames)).cos() * 16000.0;
        (0..frames).map(|n| sample(n).round() as i16).collect()
    };
    let game = project("Audio(format: Pcm16, rate: 22050)");
    let looped = wav(48000, 1, &hum(4801));
    let sampler = looped.len() - 68;
    let plain = chunk("RIFF", &looped[8..sampler]);
    let worst = || samples(&game, "a.pcm").into_iter().zip(hum(2205)).map(|(a, b)| a.abs_diff(b)).max().unwrap();
    game.write("assets/a.wav", plain).build(&[]);
    assert!(worst() > 3000);
    let report = game.build(&["--set", "all.looping=true"]);
    assert_eq!(report.reasons("a.pcm")[0]["setting"], "looping");
    assert!(worst() <= 2);
}

#[test]
fn what_an_output_loses_is_a_warning_that_names_the_source() {
    let game = with_pack(project("Audio(formats: [Mp3, Pcm16])"));
    game.write("assets/a.wav", wav(8000, 1, &tone(8000, 9000.0)));
    assert_complains(&game, 0, "a.wav: an MP3 cannot hold its loop from frame 100 to 300");
    game.write("assets/a.wav", wav(8000, 4, &tone(8000, 9000.0))).build(&["--set", "all.formats=[Pcm16]"]);
    assert!(meta(&game, "a.pcm").ends_with("rate=8000 speakers=51"));
}
