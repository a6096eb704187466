//! Sheets for Phaser, libGDX and Godot. `tests/outside` gives them to other readers.

use serde_json::json;

use super::*;
use crate::support::pictures::{noise, png};

/// Two frames of one animation, alike once trimmed, so that the page's layout is known.
fn walker(sheet: &str) -> Project {
    let overrides = r#""hero/**": (pivot: (0.5, 1.0)), "hero/walk_2.png": (duration_ms: 250, looping: false)"#;
    let game = overridden(&format!("Atlas(sheet: {sheet})"), overrides);
    let mut frame = RgbaImage::new(10, 12);
    imageops::replace(&mut frame, &noise(1, 4, 6, 0), 1, 2);
    put(&game, "hero/walk_1.png", &frame);
    put(&game, "hero/walk_2.png", &noise(1, 4, 6, 0));
    game.build(&[]);
    game
}

#[test]
fn phaser_gets_a_multiatlas_and_its_animations() {
    let game = walker("Phaser");
    assert_eq!(ids(&game), ["all.anims.json", "all.json", "all.png"]);
    let texture = &document(&game, "all.json")["textures"][0];
    let frame = json!({
        "filename": "hero/walk_1.png", "frame": {"x": 0, "y": 0, "w": 4, "h": 6}, "rotated": false, "trimmed": true,
        "spriteSourceSize": {"x": 1, "y": 2, "w": 4, "h": 6}, "sourceSize": {"w": 10, "h": 12},
        "anchor": {"x": 0.5, "y": 1.0},
    });
    assert_eq!((&texture["image"], &texture["frames"][0]), (&json!("all.png"), &frame));
    let frames = json!([{"key": "all", "frame": "hero/walk_1.png"}, {"key": "all", "frame": "hero/walk_2.png", "duration": 250}]);
    let animation = json!({"key": "hero/walk", "type": "frame", "frameRate": 10.0, "repeat": 0, "frames": frames});
    assert_eq!(document(&game, "all.anims.json"), json!({"anims": [animation]}));
}

#[test]
fn libgdx_gets_regions_with_offsets_from_the_bottom() {
    insta::assert_snapshot!(walker("LibGdx").text("dist/all.atlas"), @r"
    all.png
    size: 4, 6
    format: RGBA8888
    filter: Linear, Linear
    repeat: none
    pma: false
    hero/walk_1.png
      bounds: 0, 0, 4, 6
      offsets: 1, 4, 10, 12
      origin: 5, 0
    hero/walk_2.png
      bounds: 0, 0, 4, 6
      origin: 2, 0
      duration: 250
    hero/walk
      bounds: 0, 0, 4, 6
      offsets: 1, 4, 10, 12
      origin: 5, 0
      index: 0
    hero/walk
      bounds: 0, 0, 4, 6
      origin: 2, 0
      duration: 250
      index: 1
    ");
}

#[test]
fn godot_gets_a_texture_for_each_frame_and_sprite_frames() {
    let game = walker("Godot");
    assert_eq!(ids(&game), ["all.png", "all.tres", "hero/walk_1.png.tres", "hero/walk_2.png.tres"]);
    insta::assert_snapshot!(game.text("dist/hero/walk_1.png.tres"), @r#"
    [gd_resource type="AtlasTexture" format=3]

    [ext_resource type="Texture2D" path="../all.png" id="page_0"]

    [resource]
    atlas = ExtResource("page_0")
    region = Rect2(0, 0, 4, 6)
    margin = Rect2(1, 2, 6, 6)
    filter_clip = true
    metadata/pivot = Vector2(0.5, 1.0)
    "#);
    insta::assert_snapshot!(game.text("dist/all.tres").split_once("[resource]").unwrap().1.trim(), @r#"
    animations = [{
    "frames": [{
    "duration": 1.0,
    "texture": SubResource("frame_0")
    }, {
    "duration": 2.5,
    "texture": SubResource("frame_1")
    }],
    "loop": false,
    "name": &"hero/walk",
    "speed": 10.0
    }]
    "#);
}

#[test]
fn a_change_of_engine_or_page_format_decodes_no_source() {
    let game = walker("Pixi");
    for setting in ["sheet=Phaser", "sheet=LibGdx", "sheet=Godot", "format=Jpeg"] {
        let flags = ["--set", &format!("all.{setting}")];
        let report = game.build(&flags);
        assert_eq!(report.work("decoded"), 0, "{setting}");
        for id in report.having("built") {
            assert!(report.kinds(id).iter().all(|kind| *kind == "config_changed"), "{}", report.output(id));
        }
        game.assert_clean_bytes(&flags);
    }
}

#[test]
fn a_preview_of_any_file_of_a_sheet_is_what_a_build_gives() {
    for sheet in ["Pixi", "Phaser", "LibGdx", "Godot"] {
        let game = walker(sheet);
        for (id, bytes) in game.outputs() {
            game.remove(".whypack").run(&["preview", &id, "-o", "shown"]).success();
            assert!(game.read("shown") == bytes, "{id}");
        }
    }
}

#[test]
fn a_setting_that_the_engine_cannot_load_is_refused() {
    assert_refused(&[
        ("Atlas(sheet: Phaser, rotate: true)", "Phaser cannot load a turned sprite"),
        ("Atlas(sheet: Godot, rotate: true)", "Godot cannot load a turned sprite"),
        ("Atlas(sheet: Phaser, premultiply: true)", "Phaser cannot load a premultiplied page"),
        ("Atlas(sheet: Pixi, format: Rgba8)", "PixiJS cannot load a page in Rgba8"),
        ("Atlas(sheet: LibGdx, formats: [Png, Jpeg])", "libGDX cannot load a choice of formats"),
        #[cfg(feature = "webp")]
        ("Atlas(sheet: LibGdx, format: Webp)", "libGDX cannot load a page in Webp"),
        #[cfg(feature = "gpu")]
        ("Atlas(sheet: Pixi, format: Dds(Bc7), premultiply: true)", "PixiJS cannot load a premultiplied DDS page"),
    ]);
    let game = project("Atlas(sheet: LibGdx, rotate: true, borders: (1, 1, 1, 1))");
    assert_complains(game.write("assets/a.png", png(1, 4, 4)), 1, "a.png: libGDX cannot load a nine-slice");
}

#[test]
#[cfg(unix)]
fn a_name_that_a_sheet_cannot_hold_is_an_error() {
    for (sheet, name) in [("LibGdx", "a:b.png"), ("LibGdx", " a.png"), ("Godot", "a::b.png"), ("Phaser", "__BASE")] {
        let game = project(&format!("Atlas(sheet: {sheet})"));
        assert_complains(
            game.write(&format!("assets/{name}"), png(1, 4, 4)),
            1,
            &format!("cannot hold the name {name:?}"),
        );
    }
}
