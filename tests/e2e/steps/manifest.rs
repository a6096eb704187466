use std::process::Command;

use serde_json::json;

use super::*;
use crate::support::pictures::png;

/// An atlas of two pages, a picture at two scales in two formats, and a data file.
fn game(sheet: &str, manifest: &str) -> Project {
    let publish = !manifest.contains("hash: true");
    let game = Project::new(&format!(
        r#"
        "units": (inputs: ["units/**"], step: Atlas(sheet: {sheet}, max_size: 20, padding: 0), publish: {publish}),
        "cards": (inputs: ["cards/**"], step: Image(scales: [1.0, 0.5], formats: [Jpeg, Png]), publish: {publish}),
        "data": (inputs: ["*.json"], step: Data(), publish: {publish}),
        "list": (inputs: ["@units", "@cards", "@data"], step: {manifest}),"#
    ));
    game.write("assets/units/boss.png", png(1, 20, 20)).write("assets/cards/#1.png", png(2, 8, 8));
    game.write("assets/units/run_1.png", png(3, 10, 10)).write("assets/units/run_2.png", png(4, 10, 10));
    game.write("assets/rules.json", "{}").build(&[]);
    game
}

#[test]
fn pixi_gets_bundles_of_assets_with_their_scales_and_formats() {
    let source = |src: &str, format: &str, scale: f64| json!({"src": src, "format": format, "resolution": scale});
    let cards = [
        source("cards/%231.jpg", "jpg", 1.0),
        source("cards/%231.png", "png", 1.0),
        source("cards/%231@0.5x.jpg", "jpg", 0.5),
        source("cards/%231@0.5x.png", "png", 0.5),
    ];
    let wanted = json!({"bundles": [
        {"name": "cards", "assets": [{"alias": ["cards/#1.png"], "src": cards}]},
        {"name": "default", "assets": [{"alias": ["rules.json"], "src": ["rules.json"], "parser": "json"}]},
        {"name": "units", "assets": [{"alias": ["units"], "src": [source("units.json", "png", 1.0)]}]},
    ]});
    assert_eq!(document(&game("Pixi", "Manifest()"), "list.json"), wanted);
}

#[test]
fn phaser_gets_a_pack_for_each_scale_with_the_same_keys() {
    let game =
        game("Phaser", r#"Manifest(targets: [Phaser], bundle: "rest"), overrides: {"units*": (bundle: "boot")}"#);
    let file = |key: &str, kind: &str, url: &str| json!({"key": key, "type": kind, "url": url});
    let pack = |card: &str| {
        json!({
            "boot": {"files": [file("units", "multiatlas", "units.json"), file("units.anims.json", "animation", "units.anims.json")]},
            "rest": {"files": [file("cards/#1.png", "image", card), file("rules.json", "json", "rules.json")]},
        })
    };
    assert_eq!(document(&game, "list.pack.json"), pack("cards/%231.png"));
    assert_eq!(document(&game, "list@0.5x.pack.json"), pack("cards/%231@0.5x.png"));
    assert_complains(game.edit("boot", "files"), 1, "cannot hold a bundle named `files`");
}

#[test]
fn a_game_that_uses_a_renamed_asset_does_not_compile() {
    let game = game("Pixi", "Manifest(targets: [Rust])");
    let uses =
        "[assets::CARDS_1_PNG, bundles::UNITS, files::UNITS_1_PNG, frames::UNITS_BOSS_PNG, animations::UNITS_RUN]";
    game.write("game.rs", format!("include!(\"dist/list.rs\"); pub const USED: [&str; 5] = {uses};"));
    let compile = || {
        let flags = ["--crate-type=lib", "--emit=metadata", "-Dwarnings", "--out-dir"];
        Command::new("rustc").arg(game.path("game.rs")).args(flags).arg(game.root()).output().unwrap()
    };
    assert_eq!(String::from_utf8_lossy(&compile().stderr), "");
    game.remove("assets/units/boss.png").write("assets/units/chief.png", png(1, 20, 20)).build(&[]);
    assert!(String::from_utf8_lossy(&compile().stderr).contains("cannot find value `UNITS_BOSS_PNG`"));
}

#[test]
fn constants_name_the_frames_and_animations_of_every_engine() {
    for sheet in ["Pixi", "Phaser", "LibGdx", "Godot"] {
        let text = game(sheet, "Manifest(targets: [TypeScript])").text("dist/list.ts");
        assert_eq!(text.matches("  UNITS_RUN_2_PNG: \"units/run_2.png\",\n").count(), 1, "{text}");
        assert!(text.ends_with("export const animations = {\n  UNITS_RUN: \"units/run\",\n} as const;\n"), "{text}");
    }
}

#[test]
fn two_names_for_one_constant_are_an_error() {
    let game = game("Pixi", "Manifest(targets: [Rust])");
    game.write("assets/units/boss!.png", png(5, 4, 4));
    assert_complains(&game, 1, "would be the constant `UNITS_BOSS_PNG`");
}

#[test]
fn hashed_sheets_are_the_plain_ones_with_hashed_references() {
    let mark = regex::Regex::new(r"\.[0-9a-f]{10}\.").unwrap();
    let reference = regex::Regex::new(r"[\w-]+\.[0-9a-f]{10}\.\w+").unwrap();
    for (sheet, count) in [("Pixi", 3), ("Phaser", 2), ("LibGdx", 2), ("Godot", 4)] {
        let plain = game(sheet, "Manifest(targets: [Rust])").outputs();
        let hashed = game(sheet, "Manifest(targets: [Rust], hash: true)").outputs();
        let mut references = 0;
        assert_eq!(hashed.len(), plain.len());
        for (id, bytes) in hashed.iter().filter(|(id, _)| *id != "list.rs") {
            assert!(mark.is_match(id));
            let text = String::from_utf8_lossy(bytes);
            let plain = &plain[&*mark.replace(id, ".")];
            assert_eq!(mark.replace_all(&text, "."), String::from_utf8_lossy(plain));
            references += reference.find_iter(&text).filter(|it| hashed.contains_key(it.as_str())).count();
        }
        assert_eq!(references, count, "{sheet}");
    }
}

#[test]
fn an_edit_renames_the_page_and_what_names_it_and_nothing_else() {
    let game = game("Pixi", "Manifest(hash: true)");
    let before = ids(&game);
    let report = game.write("assets/units/run_1.png", png(9, 10, 10)).build(&[]);
    let new: Vec<_> = ids(&game).into_iter().filter(|id| !before.contains(id)).collect();
    assert_eq!(new.iter().map(|id| id.split('.').next().unwrap()).collect::<Vec<_>>(), ["units-1", "units-1", "units"]);
    assert_eq!(ids(&game).len(), before.len());
    assert!(report.reasons("list.json").iter().any(|reason| reason["path"] == "units/run_1.png"));
    assert_eq!(frames(&game, &new[2])["units/run_1.png"], decode(&png(9, 10, 10)));
    game.assert_clean_bytes(&[]);
    game.remove(".whypack").run(&["preview", &new[2], "-o", "shown"]).success();
    assert_eq!(game.read("shown"), game.outputs()[&new[2]]);
}

#[test]
fn a_hashed_name_changes_for_its_own_reasons_only() {
    let game = game("Pixi", "Manifest(hash: true)");
    let report = game.write("assets/units/run_1.png", png(9, 10, 10)).write("assets/rules.json", "[]").build(&[]);
    for id in report.changed().into_iter().filter(|id| *id != "list.json") {
        let mut paths: Vec<_> = report.reasons(id).iter().filter_map(|reason| reason["path"].as_str()).collect();
        paths.dedup();
        assert_eq!(paths, [if id.starts_with("rules") { "rules.json" } else { "units/run_1.png" }], "{id}");
    }
}

#[test]
fn an_override_keeps_a_name_that_something_else_refers_to() {
    let game = game("Pixi", r#"Manifest(hash: true), overrides: {"units.png": (keep_name: true)}"#);
    let sheet = ids(&game).into_iter().find(|id| id.starts_with("units.") && id.ends_with(".json")).unwrap();
    assert_eq!(document(&game, &sheet)["meta"]["image"], "units.png");
    assert_eq!(frames(&game, &sheet).len(), 3);
}

#[test]
fn what_an_engine_could_not_load_is_reported() {
    let game = game("Pixi", "Manifest()");
    assert_complains(game.write("assets/rules.json", r#"{"frames": 3}"#), 0, "rules.json: PixiJS takes any .json file");
    game.write("assets/rules.json", "{}");
    assert_complains(game.edit("Pixi", "LibGdx"), 1, "units.atlas: PixiJS cannot load a sheet for libGDX");
    assert_complains(game.edit("sheet: LibGdx", "format: Rgba8"), 1, "units.json: PixiJS cannot load its .rgba8 pages");
    game.edit("format: Rgba8", "format: Png").edit("\"@data\"", "\"rules.json\"");
    assert_complains(&game, 0, "rules.json: the manifest lists it, and does not publish it");
    game.edit("\"@units\"", "\"@units\", \"!units.png\"").edit("Manifest()", "Manifest(hash: true)");
    assert_complains(&game, 1, "units.json: it names units.png, which the manifest does not take");
    assert_refused(&[("Manifest(targets: [])", "one target"), ("Manifest(targets: [Rust, Rust])", "twice")]);
}
