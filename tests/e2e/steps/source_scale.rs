//! Art that was drawn at another scale than 1.

use serde_json::json;

use super::*;
use crate::support::pictures::{noise, png};

#[test]
fn art_drawn_at_2_is_halved_for_scale_1_and_exact_at_scale_2() {
    let overrides = r#""panel.png": (borders: (8, 4, 8, 4)), "old.png": (source_scale: 1)"#;
    let game = overridden("Atlas(source_scale: 2, scales: [1.0, 2.0])", overrides);
    game.write("assets/panel.png", png(1, 32, 16)).write("assets/old.png", png(2, 6, 6));
    assert_eq!(game.build(&[]).work("decoded"), 2);
    let small = frames(&game, "all.json");
    assert_eq!([small["panel.png"].dimensions(), small["old.png"].dimensions()], [(16, 8), (6, 6)]);
    assert_eq!(frames(&game, "all@2x.json")["panel.png"], noise(1, 32, 16, 0));
    // PixiJS reads borders at scale 1, whatever the sheet's scale.
    for sheet in ["all.json", "all@2x.json"] {
        let borders = &document(&game, sheet)["frames"]["panel.png"]["borders"];
        assert_eq!(borders, &json!({"left": 4, "top": 2, "right": 4, "bottom": 2}));
    }
}

#[test]
fn a_new_source_scale_is_the_reason_for_what_it_changes() {
    for step in ["Atlas()", "Image()"] {
        let game = project(step);
        game.write("assets/all.png", png(1, 8, 8)).build(&[]);
        let report = game.build(&["--set", "all.source_scale=2"]);
        let settings: Vec<&Value> = report.reasons("all.png").iter().map(|reason| &reason["setting"]).collect();
        assert_eq!(settings, ["source_scale"]);
        assert_eq!(picture(&game, "all.png").dimensions(), (4, 4));
    }
}

#[test]
fn an_images_max_size_is_its_longest_side_at_scale_1() {
    let game = project("Image(source_scale: 2, scales: [1.0, 2.0], max_size: 10)");
    game.write("assets/fits.png", png(1, 16, 8)).write("assets/large.png", png(2, 40, 20)).build(&[]);
    let sizes = ["fits.png", "fits@2x.png", "large.png", "large@2x.png"].map(|id| picture(&game, id).dimensions());
    assert_eq!(sizes, [(8, 4), (16, 8), (10, 5), (20, 10)]);
}

#[test]
fn a_scale_in_an_images_name_counts_only_when_asked() {
    let game = project("Image()");
    game.write("assets/logo@2x.png", png(1, 8, 8)).build(&[]);
    assert_eq!(ids(&game), ["logo@2x.png"]);
    game.configure(
        r#""all": (inputs: ["**"], step: Image(scale_in_name: true, scales: [1.0, 2.0])),
           "manifest": (inputs: ["@all"], step: Manifest()),"#,
    );
    game.build(&[]);
    assert_eq!(picture(&game, "logo.png").dimensions(), (4, 4));
    assert_eq!(picture(&game, "logo@2x.png"), noise(1, 8, 8, 0));
    let asset = &document(&game, "manifest.json")["bundles"][0]["assets"][0];
    assert_eq!((&asset["alias"], &asset["src"][0]["resolution"]), (&json!(["logo.png"]), &json!(2.0)));
}

#[test]
fn each_scale_of_an_atlas_takes_the_drawing_that_suits_it() {
    let game = project("Atlas(scale_in_name: true, scales: [1.0, 2.0, 1.5, 4.0], filter: Nearest)");
    let [small, large] = [noise(1, 4, 4, 0), noise(2, 8, 8, 0)];
    put(&game, "hero.png", &small);
    put(&game, "hero@2x.png", &large);
    game.build(&[]);
    let only = |id: &str| Vec::from_iter(frames(&game, id));
    assert_eq!(only("all.json"), [("hero.png".to_owned(), small)]);
    assert_eq!(only("all@2x.json"), [("hero.png".to_owned(), large.clone())]);
    assert_eq!(only("all@1.5x.json")[0].1[(0, 0)], large[(0, 0)]);
    assert_eq!(only("all@4x.json")[0].1, imageops::resize(&large, 16, 16, imageops::Nearest));
    game.write("assets/hero@1x.png", png(3, 4, 4));
    assert_complains(&game, 1, "hero@1x.png: a frame of hero.png has this name too");
}

#[test]
fn each_scale_of_an_image_takes_the_drawing_that_suits_it() {
    let by_override = overridden("Image(scales: [1.0, 2.0, 4.0])", r#""*@2x.png": (scale_in_name: true)"#);
    for game in [project("Image(scale_in_name: true, scales: [1.0, 2.0, 4.0])"), by_override] {
        let [small, large] = [noise(1, 4, 4, 0), noise(2, 8, 8, 0)];
        put(&game, "hero.png", &small);
        game.build(&[]);
        put(&game, "hero@2x.png", &large);
        let report = game.build(&[]);
        assert_eq!(report.changed(), ["hero@2x.png", "hero@4x.png"]);
        assert_eq!(report.reasons("hero@4x.png"), [&json!({"kind": "input_added", "path": "hero@2x.png"})]);
        assert_eq!([picture(&game, "hero.png"), picture(&game, "hero@2x.png")], [small, large]);
        assert_eq!(picture(&game, "hero@4x.png").dimensions(), (16, 16));
    }
    let game = project("Image(scale_in_name: true)");
    game.write("assets/hero.png", png(1, 4, 4)).write("assets/hero@1x.png", png(2, 4, 4));
    assert_complains(&game, 1, "hero@1x.png: hero.png is this picture at this scale too");
}

#[test]
fn a_source_scale_out_of_range_is_refused() {
    assert_refused(&[
        ("Atlas(source_scale: 0)", "`source_scale` must be from 0.1 to 64"),
        ("Image(source_scale: NaN)", "`source_scale` must be"),
    ]);
}
