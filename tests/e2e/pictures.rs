//! `diff --picture`.

use image::{ImageFormat, Rgba};
use insta::assert_snapshot;
use serde_json::json;

use crate::support::pictures::{decode, encode, png};
use crate::support::{Project, items};

/// Paints these pixels of a source.
fn dab(game: &Project, path: &str, pixels: &[(u32, u32)]) {
    let mut picture = decode(&game.read(path));
    pixels.iter().for_each(|&(x, y)| picture.put_pixel(x, y, Rgba([1, 2, 3, 255])));
    game.write(path, encode(&picture, ImageFormat::Png));
}

#[test]
fn a_page_tells_its_changed_pixels_and_the_sprites_that_changed_came_went_or_moved() {
    let game = Project::built_game();
    dab(&game, "assets/units/orcs/grunt.png", &[(4, 4), (5, 4), (9, 7)]);
    game.build(&[]);
    let diff = game.ask("diff 1 --picture units/orcs.png");
    assert_eq!(diff["changed_pixels"], 3);
    let sheet: serde_json::Value = serde_json::from_slice(&game.read("dist/units/orcs.json")).unwrap();
    let place = ["x", "y", "w", "h"].map(|side| sheet["frames"]["units/orcs/grunt.png"]["frame"][side].clone());
    let changed = json!({"name": "units/orcs/grunt.png", "change": "changed", "before": place, "after": place});
    assert_eq!(diff["sprites"], json!([changed]));

    game.write("assets/units/orcs/boss.png", png(7, 40, 40)).remove("assets/units/orcs/grunt.png").build(&[]);
    let diff = game.ask("diff 2 3 --picture units/orcs.png");
    let sprites = Vec::from_iter(items(&diff["sprites"]).iter().map(|it| json!([it["name"], it["change"]])));
    let names = ["boss", "grunt", "shaman"].map(|name| format!("units/orcs/{name}.png"));
    assert_eq!(json!(sprites), json!([[names[0], "added"], [names[1], "removed"], [names[2], "moved"]]));
}

#[test]
fn a_picture_that_was_only_copied_is_kept_for_comparing_until_gc() {
    let game = Project::new(r#""art": (inputs: ["*"], step: Copy())"#);
    game.write("assets/a.png", png(1, 8, 8)).write("assets/notes.txt", "text").build(&[]);
    dab(&game, "assets/a.png", &[(0, 0)]);
    game.write("assets/b.png", png(2, 4, 4)).build(&[]);
    let picture = |id: &str| game.show(&[&format!("diff 1 --picture {id}")]);
    let mut log = String::from_iter(["a.png", "b.png", "notes.txt", "c.png"].map(picture));
    game.run(&["gc", "--max-size", "0"]).success();
    log += &picture("a.png");
    assert_snapshot!(log);
}

#[test]
fn a_picture_that_ships_only_in_a_pack_or_under_a_hashed_name_is_kept_too() {
    for step in ["Pack()", "Manifest(hash: true)"] {
        let game = Project::new(&format!(
            r#""art": (inputs: ["*"], step: Copy(), publish: false), "game": (inputs: ["@art"], step: {step})"#
        ));
        game.write("assets/a.png", png(1, 8, 8)).build(&[]);
        dab(&game, "assets/a.png", &[(0, 0), (7, 7)]);
        game.build(&[]);
        assert_eq!(game.ask("diff 1 --picture a.png")["changed_pixels"], 2, "{step}");
    }
}
