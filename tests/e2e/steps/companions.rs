//! Normal maps and the like, on pages with the sprites' layout.

use super::*;
use crate::support::pictures::{noise, png};
use crate::support::sprite;

const STEP: &str = r#"Atlas(companions: ["_n"])"#;

/// A frame's rectangle of a page, as it lies there.
fn cut(game: &Project, sheet: &str, page: &str, name: &str) -> RgbaImage {
    let [x, y, w, h] = numbers(&document(game, sheet)["frames"][name]["frame"], ["x", "y", "w", "h"]);
    imageops::crop_imm(&picture(game, page), x, y, w, h).to_image()
}

#[test]
fn a_companion_is_trimmed_as_its_sprite_and_lies_at_its_place() {
    let game = project(r#"Atlas(companions: ["_n"], scales: [1.0, 0.5], max_size: 16)"#);
    for (seed, name) in [(1, "a"), (2, "b")] {
        game.write(&format!("assets/{name}.png"), sprite(seed));
        game.write(&format!("assets/{name}_n.png"), png(10 + seed, 16, 12));
    }
    assert_eq!(game.build(&[]).work("decoded"), 4);
    assert!(frames(&game, "all.json").keys().eq(["a.png", "b.png"]));
    let inner = |seed| imageops::crop_imm(&noise(seed, 16, 12, 0), 2, 2, 12, 8).to_image();
    assert_eq!(cut(&game, "all.json", "all_n.png", "a.png"), inner(11));
    assert_eq!(cut(&game, "all-1.json", "all-1_n.png", "b.png"), inner(12));
    assert_eq!(picture(&game, "all_n@0.5x.png").dimensions(), picture(&game, "all@0.5x.png").dimensions());
}

#[test]
fn twins_share_a_place_only_if_their_companions_are_twins_too() {
    let game = project(STEP);
    for (seed, name) in [(1, "a"), (1, "b"), (2, "c")] {
        game.write(&format!("assets/{name}.png"), png(0, 4, 4)).write(&format!("assets/{name}_n.png"), png(seed, 4, 4));
    }
    game.build(&[]);
    let sheet = document(&game, "all.json");
    assert_eq!(sheet["frames"]["a.png"]["frame"], sheet["frames"]["b.png"]["frame"]);
    assert_eq!(cut(&game, "all.json", "all_n.png", "b.png"), noise(1, 4, 4, 0));
    assert_eq!(cut(&game, "all.json", "all_n.png", "c.png"), noise(2, 4, 4, 0));
}

#[test]
fn a_repainted_companion_remakes_its_page_alone() {
    let game = project(STEP);
    game.write("assets/a.png", sprite(1)).write("assets/a_n.png", png(2, 16, 12)).build(&[]);
    let report = game.write("assets/a_n.png", png(3, 16, 12)).build(&[]);
    assert_eq!((report.changed(), report.work("decoded")), (vec!["all_n.png"], 1));
    let paths: Vec<&Value> = report.reasons("all_n.png").iter().map(|reason| &reason["path"]).collect();
    assert_eq!(paths, ["a_n.png"]);
    assert_eq!(game.write("assets/a.png", sprite(4)).build(&[]).changed(), ["all.png"]);
}

#[test]
fn a_companion_is_data_and_is_never_premultiplied() {
    let game = project(r#"Atlas(companions: ["_n"], premultiply: true)"#);
    let data = row(&[[128, 128, 255, 10], [1, 2, 3, 0]]);
    put(&game, "a_n.png", &data);
    game.write("assets/a.png", png(1, 2, 1)).build(&[]);
    assert_eq!(picture(&game, "all_n.png"), data);
}

#[test]
fn companions_that_are_missing_alone_or_of_another_size_are_named() {
    let game = project(STEP);
    game.write("assets/a.png", png(1, 4, 4));
    assert_complains(&game, 0, "a.png: it has no `_n` companion");
    assert_eq!(picture(&game, "all_n.png"), RgbaImage::new(4, 4));
    game.write("assets/a_n.png", png(2, 4, 5));
    assert_complains(&game, 1, "a_n.png: it has 4×5 pixels, and its sprite a.png has 4×4 pixels");
    game.remove("assets/a.png");
    assert!(game.build(&[]).codes().contains(&"companion_alone"));
    assert!(frames(&game, "all.json").keys().eq(["a_n.png"]));
}

#[test]
fn a_phaser_sheet_names_its_normal_maps_under_hashed_names_too() {
    let game = Project::new(
        r#""all": (inputs: ["**"], step: Atlas(sheet: Phaser, companions: ["_glow", "_n"]), publish: false),
           "manifest": (inputs: ["@all"], step: Manifest(targets: [Phaser], hash: true)),"#,
    );
    for (seed, name) in (0..).zip(["a", "a_glow", "a_n"]) {
        game.write(&format!("assets/{name}.png"), png(seed, 4, 4));
    }
    game.build(&[]);
    let sheet = ids(&game).into_iter().find(|id| id.starts_with("all.") && id.ends_with(".json")).unwrap();
    let sheet = document(&game, &sheet);
    assert_eq!(picture(&game, sheet["textures"][0]["normalMap"].as_str().unwrap()), noise(2, 4, 4, 0));
}

#[test]
fn a_page_of_companions_is_in_the_bundle_of_its_atlas() {
    for (atlas, manifest, bundle) in [("", "", "all"), (r#"folders: ["*"],"#, r#"bundles: ["hero"]"#, "hero")] {
        let game = Project::new(&format!(
            r#""all": (inputs: ["**"], step: Atlas({atlas} companions: ["_n"])),
               "manifest": (inputs: ["@all"], step: Manifest({manifest})),"#
        ));
        game.write("assets/hero/a.png", png(1, 4, 4)).write("assets/hero/a_n.png", png(2, 4, 4)).build(&[]);
        let manifest = document(&game, "manifest.json");
        let last = manifest["bundles"].as_array().unwrap().last().unwrap();
        assert_eq!((last["name"].as_str(), last["assets"].as_array().unwrap().len()), (Some(bundle), 2));
    }
}

#[test]
fn suffixes_that_cannot_name_a_page_are_refused() {
    assert_refused(&[
        (r#"Atlas(companions: ["-1"])"#, "\"-1\" is no suffix"),
        (r#"Atlas(page_suffix: "-1")"#, "is no suffix"),
        (r#"Atlas(companions: ["*_n.png"])"#, "is no suffix"),
        (r#"Atlas(companions: ["_n", "_N"])"#, "twice"),
        (r#"Atlas(companions: ["_n"], format: Indexed8, palette: "p.gpl")"#, "a companion holds data"),
    ]);
}
