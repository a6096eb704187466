use serde_json::json;

use super::*;
use crate::support::sounds::saw;

fn two_sounds(step: &str, overrides: &str) -> Project {
    let game = overridden(step, overrides);
    game.write("assets/jump.wav", saw(8000, 800, 20)).write("assets/ui/click.wav", saw(8000, 400, 30));
    game
}

#[test]
fn each_span_holds_its_sound_and_each_gap_silence() {
    let game = two_sounds("AudioSprite(sheet: Phaser, formats: [Wav], gap_ms: 400)", r#""ui/*": (looping: true)"#);
    game.build(&[]);
    let spans = json!({
        "jump": {"start": 0.0, "end": 0.1, "loop": false},
        "ui/click": {"start": 0.5, "end": 0.55, "loop": true},
    });
    assert_eq!(document(&game, "all.json"), json!({"resources": ["all.wav"], "spritemap": spans}));
    let gap = [0; 6400];
    let samples = [&game.read("assets/jump.wav")[44..], &gap, &game.read("assets/ui/click.wav")[44..], &gap].concat();
    assert!(game.read("dist/all.wav")[44..] == samples);
}

#[test]
fn an_edit_decodes_one_sound_and_is_the_reason() {
    let game = two_sounds("AudioSprite()", "");
    game.build(&[]);
    let report = game.write("assets/jump.wav", saw(8000, 800, 21)).build(&[]);
    assert_eq!((report.work("decoded"), report.changed()), (1, vec!["all.mp3", "all.ogg"]));
    assert_eq!(report.reasons("all.ogg")[0]["path"], "jump.wav");
    game.assert_clean_bytes(&[]);
}

#[test]
fn sounds_of_two_rates_take_the_higher() {
    let game = with_pack(two_sounds("AudioSprite(formats: [Wav], gap_ms: 0)", ""));
    game.write("assets/jump.wav", saw(16_000, 1600, 20)).build(&[]);
    assert_eq!(meta(&game, "all.wav"), r#"channels=1 format="wav" frames=2400 loops=[] rate=16000"#);
}

#[test]
fn each_folder_can_have_a_sprite() {
    let game = two_sounds("AudioSprite(formats: [Wav], per_folder: true)", "");
    game.build(&[]);
    assert_eq!(ids(&game), ["all.json", "all.wav", "all/ui.json", "all/ui.wav"]);
    assert!(document(&game, "all/ui.json")["sprites"]["click"].is_object());
}

#[test]
fn what_cannot_be_a_sprite_is_named() {
    let game = two_sounds("AudioSprite()", "");
    assert_complains(game.write("assets/jump.aiff", saw(8000, 8, 2)), 1, "would be the sound `jump`");
    assert_complains(game.remove("assets/jump.aiff").write("assets/jump.wav", "RIFF"), 1, "jump.wav: ");
    assert_refused(&[
        ("AudioSprite(formats: [])", "one format at least"),
        ("AudioSprite(formats: [Pcm16])", "no player"),
        ("AudioSprite(rate: 9000)", "which MP3 cannot hold"),
    ]);
}
