//! What a user is told when something is wrong.

use std::fs;

use bevy::prelude::*;
use packer_bevy::packer_reader::Pack;
use packer_bevy::{Atlas, AtlasPlugin, PackSource};

use crate::game::Game;
use crate::project::Project;

#[track_caller]
fn assert_says(message: &str, words: &str) {
    assert!(message.contains(words), "{message:?} lacks {words:?}");
}

/// Why `art.json` does not load from the project's output folder.
fn error_in_folder(project: &Project) -> String {
    let folder = AssetPlugin { file_path: project.path("dist").display().to_string(), ..default() };
    Game::with(Vec::new(), folder).load::<Atlas>("art.json").unwrap_err()
}

#[test]
fn a_file_that_is_no_pack_is_named() {
    let error = PackSource::open("Cargo.toml").unwrap_err().to_string();
    assert_eq!(error, "cannot open the pack Cargo.toml: this is not a pack: it does not start with `WPAK`");
}

#[test]
fn a_damaged_page_is_named() {
    let project = Project::example();
    let mut bytes = fs::read(project.path("dist/game.wpak")).unwrap();
    let page = Pack::from_bytes(bytes.clone()).unwrap().asset("tiles.png").unwrap().offset();
    bytes[page as usize + 40] ^= 1;
    let error = Game::new(PackSource::from_bytes(bytes).unwrap()).load::<Atlas>("tiles.json").unwrap_err();
    assert_says(&error, r#""tiles.png" is damaged"#);
}

#[test]
fn a_rotated_frame_names_the_setting_to_change() {
    let project = Project::with_block(r#"(inputs: ["sprites/**"], step: Atlas(rotate: true))"#);
    let error = Game::new(project.build()).load::<Atlas>("art.json").unwrap_err();
    assert_says(&error, "art.json");
    assert_says(&error, "is rotated, which Bevy cannot draw: set `rotate: false` in the atlas");
}

#[test]
fn a_sheet_for_another_engine_names_the_setting_to_change() {
    let project = Project::with_block(r#"(inputs: ["tiles/*"], step: Atlas(sheet: Phaser))"#);
    let error = Game::new(project.build()).load::<Atlas>("art.json").unwrap_err();
    assert_says(&error, "which an atlas writes when `sheet` is unset");
}

#[test]
fn a_bad_or_missing_later_page_is_named() {
    let project = Project::with_block(r#"(inputs: ["tiles/*"], step: Atlas(max_size: 40))"#);
    project.run(&["build"]);
    project.write("dist/art-1.json", "{");
    assert_says(&error_in_folder(&project), "in the later page art-1.json, it is not a sheet");
    fs::remove_file(project.path("dist/art-1.json")).unwrap();
    assert_says(&error_in_folder(&project), "cannot read the later page art-1.json");
}

#[test]
fn a_sheet_that_was_edited_wrongly_is_refused() {
    let project = Project::with_block(r#"(inputs: ["tiles/bush.png"], step: Atlas())"#);
    project.run(&["build"]);
    let sheet: serde_json::Value = serde_json::from_slice(&fs::read(project.path("dist/art.json")).unwrap()).unwrap();
    for (field, value, words) in [
        ("/frames/tiles~1bush.png/frame/x", "4294967295", "reaches outside its page"),
        ("/frames/tiles~1bush.png/frame/h", "999", "reaches outside its page"),
        ("/frames/tiles~1bush.png/frame/w", "0", "is empty"),
        ("/animations", r#"{"sway": []}"#, r#"the animation "sway" has no frames"#),
        ("/animations", r#"{"sway": ["tree"]}"#, r#"has the frame "tree", which the sheet lacks"#),
        ("/meta/scale", r#""0""#, r#"the scale "0" is not a positive number"#),
        ("/meta/image", r#""%2E%2E/art.png""#, "names no file in the sheet's folder"),
        ("/meta/image", r#""art""#, "names no file in the sheet's folder"),
    ] {
        let mut edited = sheet.clone();
        *edited.pointer_mut(field).unwrap() = serde_json::from_str(value).unwrap();
        project.write("dist/art.json", edited.to_string());
        assert_says(&error_in_folder(&project), words);
    }
}

#[test]
#[should_panic(expected = "add `PackSource` before `AssetPlugin`")]
fn a_pack_that_is_added_too_late_says_so() {
    App::new().add_plugins((AssetPlugin::default(), Project::example().pack()));
}

#[test]
#[should_panic(expected = "add `AtlasPlugin` after `AssetPlugin`")]
fn the_atlas_plugin_says_when_it_is_added_too_early() {
    App::new().add_plugins(AtlasPlugin);
}
