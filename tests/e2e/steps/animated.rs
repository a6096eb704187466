//! APNG, animated WebP and GIF in atlases, and where a still is wanted.

use serde_json::json;

use super::*;

/// Red, green and blue frames of 4×2 that show for 50, 120 and 300 ms. The PNG plays twice, and the WebP for ever.
const APNG: &[u8] = include_bytes!("../../fixtures/rasters/moving.apng");
const WEBP: &[u8] = include_bytes!("../../fixtures/rasters/moving.webp");
const RED: [u8; 4] = [255, 0, 0, 255];

fn with_apng(step: &str) -> Project {
    let game = project(step);
    game.write("assets/a.png", APNG);
    game
}

#[test]
fn an_animation_has_numbered_frames_and_keeps_its_plain_name_for_the_first() {
    let game = with_apng("Atlas()");
    assert!(game.write("assets/w.webp", WEBP).build(&[]).codes().is_empty());
    let frames = frames(&game, "all.json");
    let sheet = document(&game, "all.json");
    for name in ["a.png", "w.webp"] {
        let each = ["", "#0", "#1", "#2"].map(|number| format!("{name}{number}"));
        assert_eq!(each.each_ref().map(|it| frames[it][(0, 0)].0), [RED, RED, [0, 255, 0, 255], [0, 0, 255, 255]]);
        let durations = each.each_ref().map(|it| sheet["frames"][it]["duration"].as_u64());
        assert_eq!(durations, [None, Some(50), Some(120), Some(300)]);
        assert_eq!(sheet["frames"][&each[0]]["frame"], sheet["frames"][&each[1]]["frame"], "it takes no room");
    }
    assert_eq!(frames.len(), 8);
    assert_eq!(sheet["animations"]["w"], json!(["w.webp#0", "w.webp#1", "w.webp#2"]));
    assert_eq!(sheet["animations"]["a"], json!(["a.png#0", "a.png#1", "a.png#2", "a.png#0", "a.png#1", "a.png#2"]));
}

#[test]
fn every_sheet_has_the_plain_name_and_those_that_can_say_so_stop_the_animation() {
    let game = with_apng("Atlas()");
    let text = |id: &str| String::from_utf8(game.read(&format!("dist/{id}"))).unwrap();
    game.write("assets/w.webp", WEBP).build(&["--set", "all.sheet=Phaser"]);
    assert!(text("all.json").contains(r#""filename":"a.png""#));
    let animations = &document(&game, "all.anims.json")["anims"];
    assert_eq!([&animations[0]["repeat"], &animations[1]["repeat"]], [0, -1]);
    game.build(&["--set", "all.sheet=LibGdx"]);
    assert!(text("all.atlas").contains("\na.png\n") && text("all.atlas").contains("index: 5"));
    game.build(&["--set", "all.sheet=Godot"]);
    assert!(["a.png.tres", "a.png#2.tres"].iter().all(|id| ids(&game).contains(&id.to_string())));
    assert!(text("all.tres").contains("\"loop\": false,\n\"name\": &\"a\""));
}

#[test]
fn a_libgdx_still_is_no_step_of_its_own_animation() {
    let game = with_apng("Atlas(sheet: LibGdx, frame_extension: false)");
    game.build(&[]);
    let text = String::from_utf8(game.read("dist/all.atlas")).unwrap();
    assert_eq!([text.matches("\na\n").count(), text.matches("index: ").count()], [6, 6]);
}

#[test]
fn without_animations_only_the_still_is_packed_and_a_loop_lists_one_play() {
    let game = with_apng("Atlas()");
    game.build(&["--set", "all.looping=true"]);
    assert_eq!(document(&game, "all.json")["animations"]["a"], json!(["a.png#0", "a.png#1", "a.png#2"]));
    game.build(&[]);
    let report = game.build(&["--set", "all.animations=false"]);
    assert!(frames(&game, "all.json").keys().eq(["a.png"]));
    assert_eq!(picture(&game, "all.png").dimensions(), (4, 2));
    for id in ["all.json", "all.png"] {
        assert_eq!(report.reasons(id)[0]["setting"], "animations", "{id}");
    }
}

#[test]
fn a_still_that_turns_out_to_move_changes_no_animation_of_numbered_files() {
    let game = with_apng("Atlas()");
    put(&game, "a_1.png", &gradient(4, 2));
    game.write("assets/a_2.png", APNG).build(&[]);
    let animations = &document(&game, "all.json")["animations"];
    assert_eq!(animations["a"], json!(["a_1.png", "a_2.png"]));
    assert_eq!([&animations["a-2"][1], &animations["a_2"][1]], ["a.png#1", "a_2.png#1"]);
}

#[test]
fn image_and_cells_take_the_still_picture_with_a_warning() {
    let game = with_apng("Image()");
    assert_complains(&game, 0, "a.png: Image takes the first of its 3 frames");
    assert_eq!(picture(&game, "a.png")[(0, 0)].0, RED);
    assert!(!game.read("dist/a.png").windows(4).any(|kind| kind == b"acTL"));

    let game = with_apng("Atlas(cell: (2, 2))");
    assert_complains(&game, 0, "a.png: only the first of its 3 frames is cut");
    assert!(frames(&game, "all.json").keys().eq(["a.png#0", "a.png#1"]));
}

#[test]
fn a_damaged_animation_gives_its_still_picture_with_a_warning() {
    let game = project("Atlas()");
    game.write("assets/a.png", &APNG[..APNG.len() - 30]);
    assert_complains(&game, 0, "a.png: only its still picture is taken");
    assert!(frames(&game, "all.json").keys().eq(["a.png"]));
}

#[test]
fn a_count_of_plays_too_long_to_list_is_a_loop() {
    let mut file = WEBP.to_vec();
    let chunk = file.windows(4).position(|kind| kind == b"ANIM").unwrap();
    file[chunk + 12..chunk + 14].fill(255);
    let game = project("Atlas(sheet: Phaser)");
    game.write("assets/w.webp", file);
    assert_complains(&game, 0, "w.webp: it plays 65535 times");
    assert_eq!(document(&game, "all.anims.json")["anims"][0]["repeat"], -1);
}

#[test]
fn a_companion_follows_the_frames_or_serves_them_all() {
    let game = with_apng(r#"Atlas(companions: ["_n"])"#);
    assert!(game.write("assets/a_n.png", WEBP).build(&[]).codes().is_empty());
    assert_eq!(picture(&game, "all_n.png"), picture(&game, "all.png"));
    put(&game, "a_n.png", &gradient(4, 2));
    assert_complains(&game, 0, "a_n.png: it has one frame, and its sprite a.png has 3 frames, so its still picture");
}

#[test]
fn a_preview_counts_frames_as_the_sheet_does() {
    let game = with_apng("Atlas()");
    for options in [&[][..], &["--encoded"]] {
        game.run(&[&["preview", "a.png#2", "-o", "last.png"], options].concat()).exits(0);
        assert_eq!(decode(&game.read("last.png"))[(0, 0)].0, [0, 0, 255, 255]);
        game.run(&[&["preview", "a.png#3", "-o", "none.png"], options].concat()).exits(1);
    }
}
