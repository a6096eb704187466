//! What must stay the same from one scale to another: a nine-slice's parts, and a picture's size in a game.

use serde_json::json;

use super::*;

const DARK: [u8; 4] = [20, 20, 20, 255];
const LIGHT: [u8; 4] = [240, 240, 240, 255];

/// A dark square with a light centre.
fn panel(side: u32, [left, top, right, bottom]: [u32; 4]) -> RgbaImage {
    let is_centre = |x, y| (left..side - right).contains(&x) && (top..side - bottom).contains(&y);
    RgbaImage::from_fn(side, side, |x, y| if is_centre(x, y) { LIGHT } else { DARK }.into())
}

/// A panel of 16 with borders of 7, whose content has margins of 3 across and 2 down.
fn nine_patch() -> RgbaImage {
    let mut marked = RgbaImage::new(18, 18);
    imageops::replace(&mut marked, &panel(16, [7; 4]), 1, 1);
    let stretch = (8..10).flat_map(|at| [(at, 0), (0, at)]);
    let content = (4..14).map(|x| (x, 17)).chain((3..15).map(|y| (17, y)));
    stretch.chain(content).for_each(|at| marked[at] = [0, 0, 0, 255].into());
    marked
}

#[test]
fn a_nine_slice_keeps_its_centre_and_its_borders_apart_at_every_scale() {
    let step = r#"Atlas(scales: [0.1, 0.5, 0.75, 2.0], companions: ["_n"], padding: 0)"#;
    for (name, source, overrides) in
        [("a.9.png", nine_patch(), ""), ("a.png", panel(16, [7; 4]), r#""a.png": (borders: (7, 7, 7, 7))"#)]
    {
        let game = overridden(step, overrides);
        put(&game, name, &source);
        put(&game, "a_n.png", &panel(16, [7; 4]));
        assert!(game.build(&[]).codes().is_empty());
        for (scale, side, border) in [(0.1, 3, 1), (0.5, 8, 3), (0.75, 12, 5), (2.0, 32, 14)] {
            assert_eq!(picture(&game, &format!("all@{scale}x.png")), panel(side, [border; 4]), "{name} at {scale}");
            assert_eq!(picture(&game, &format!("all_n@{scale}x.png")), panel(side, [border; 4]), "{name} at {scale}");
            let borders = &document(&game, &format!("all@{scale}x.json"))["frames"][name]["borders"];
            assert_eq!(borders["right"].as_f64(), Some(f64::from(border) / scale));
        }
    }
}

#[test]
#[cfg(feature = "svg")]
fn a_drawing_with_borders_keeps_its_centre_too() {
    let game = project("Atlas(scales: [0.5, 2.0], borders: (7, 7, 7, 7))");
    let shapes = r##"<path d="M0 0h16v16H0z" fill="#141414"/><path d="M7 7h2v2H7z" fill="#f0f0f0"/>"##;
    game.write(
        "assets/a.svg",
        format!(r#"<svg xmlns="http://www.w3.org/2000/svg" width="16" height="16">{shapes}</svg>"#),
    );
    game.build(&[]);
    assert_eq!(picture(&game, "all@0.5x.png"), panel(8, [3; 4]));
    assert_eq!(picture(&game, "all@2x.png"), panel(32, [14; 4]));
}

#[test]
fn content_marks_reach_every_sheet_and_a_pack() {
    let game = with_pack(project("Atlas(sheet: LibGdx, scales: [1.0, 2.0])"));
    put(&game, "a.9.png", &nine_patch());
    game.build(&[]);
    assert!(game.text("dist/all.atlas").contains("  split: 7, 7, 7, 7\n  pad: 3, 3, 2, 2\n"));
    assert!(game.text("dist/all@2x.atlas").contains("pad: 6, 6, 4, 4\n"));
    game.edit("LibGdx", "Godot").build(&[]);
    assert!(game.text("dist/a.9.png.tres").contains("metadata/content = Vector4i(3, 2, 3, 2)\n"));
    let margins = json!({"left": 3, "top": 2, "right": 3, "bottom": 2});
    game.edit("Godot", "Phaser").build(&[]);
    assert_eq!(document(&game, "all.json")["textures"][0]["frames"][0]["content"], margins);
    game.edit("Phaser", "Pixi").build(&[]);
    assert_eq!(document(&game, "all@2x.json")["frames"]["a.9.png"]["content"], margins);
    game.edit("Atlas(sheet: Pixi, scales: [1.0, 2.0])", "Image(scales: [0.5])").build(&[]);
    assert_eq!(picture(&game, "a.9@0.5x.png"), panel(8, [3; 4]));
    assert!(meta(&game, "a.9@0.5x.png").starts_with("borders=[3,3,3,3] content=[1,1,1,1] "));
}

#[test]
fn a_size_that_depends_on_the_scale_is_named_unless_that_is_accepted() {
    let game = project("Atlas(scales: [1.0, 0.5, 0.25])");
    put(&game, "a.png", &gradient(64, 8));
    assert!(game.build(&[]).codes().is_empty());
    put(&game, "b.png", &gradient(65, 8));
    put(&game, "c.png", &gradient(8, 6));
    assert_complains(
        &game,
        0,
        "b.png: a game sees it as 65×8 at scale 1 and as 66×8 at scale 0.5; so it is with 1 more",
    );
    assert!(game.build(&["--set", "all.same_size=false"]).codes().is_empty());
    assert_eq!(frames(&game, "all@0.25x.json")["b.png"].dimensions(), (16, 2));
}

#[test]
fn same_size_pads_a_sprite_and_keeps_its_art_and_its_pivot_in_place() {
    let game = project("Atlas(scales: [1.0, 0.5, 0.25], same_size: true, pivot: (0.5, 1.0), filter: Box)");
    let is_drawn = |x, y| (56..64).contains(&x) && (4..8).contains(&y);
    put(&game, "a.png", &RgbaImage::from_fn(65, 9, |x, y| if is_drawn(x, y) { LIGHT } else { [0; 4] }.into()));
    assert!(game.build(&[]).codes().is_empty());
    for (id, step) in [("all.json", 1), ("all@0.5x.json", 2), ("all@0.25x.json", 4)] {
        let frame = &document(&game, id)["frames"]["a.png"];
        assert_eq!(numbers(&frame["sourceSize"], ["w", "h"]).map(|it| it * step), [68, 12]);
        assert_eq!(numbers(&frame["spriteSourceSize"], ["x", "y", "w", "h"]).map(|it| it * step), [56, 4, 8, 4]);
        assert_eq!(frame["anchor"], json!({"x": 32.5 / 68.0, "y": 0.75}));
    }
    assert_refused(&[("Atlas(scales: [1.0, 0.333], same_size: true)", "no size up to 100 pixels is whole")]);
}

#[test]
fn same_size_keeps_an_image_opaque_and_within_its_max_size() {
    let game = project("Image(scales: [1.0, 0.5], same_size: true, max_size: 21)");
    put(&game, "small.png", &gradient(5, 3));
    put(&game, "large.png", &gradient(63, 45));
    game.build(&[]);
    let sizes =
        ["small.png", "small@0.5x.png", "large.png", "large@0.5x.png"].map(|id| picture(&game, id).dimensions());
    assert_eq!(sizes, [(6, 4), (3, 2), (20, 14), (10, 7)]);
    assert_eq!(picture(&game, "small.png")[(5, 3)], gradient(5, 3)[(4, 2)]);
}

#[test]
fn a_manifest_gives_pixi_an_images_true_scale_or_names_the_image() {
    let game = with_manifest(project("Image(scales: [1.0, 0.5])"), "Pixi");
    put(&game, "a.png", &gradient(65, 65));
    assert!(game.build(&[]).codes().is_empty());
    let half = &document(&game, "list.json")["bundles"][0]["assets"][0]["src"][1];
    assert_eq!([&half["resolution"], &half["data"]["resolution"]], [0.5, 33.0 / 65.0]);
    assert_complains(game.edit("[Pixi]", "[Phaser]"), 0, "a.png: a game sees it as 65×65 at scale 1 and as 66×66");
    put(&game, "a.png", &gradient(65, 64));
    assert_complains(game.edit("[Phaser]", "[Pixi]"), 0, "a.png: a game sees it as 65×64 at scale 1 and as 66×64");
    assert!(game.build(&["--set", "all.same_size=true"]).codes().is_empty());
}

#[test]
fn a_manifest_names_an_image_whose_drawings_differ_in_size() {
    let game = with_manifest(project("Image(scales: [1.0, 2.0], scale_in_name: true)"), "Phaser");
    put(&game, "a.png", &gradient(4, 4));
    put(&game, "a@2x.png", &gradient(8, 8));
    assert!(game.build(&[]).codes().is_empty());
    put(&game, "a@2x.png", &gradient(10, 8));
    assert_complains(&game, 0, "a.png: a game sees it as 5×4 at scale 2 and as 4×4 at scale 1");
}

#[test]
#[cfg(feature = "gpu")]
fn a_sprite_that_leaves_no_room_for_mip_levels_still_builds() {
    let game = project("Atlas(format: Dds(Bc3), mipmaps: true, max_size: 24)");
    put(&game, "a.png", &gradient(24, 24));
    assert_complains(&game, 0, "a.png: it leaves no room on its page to keep sprites apart in mip level 2");
}
