use image::ImageFormat::{Bmp, Gif, Jpeg, Png, Qoi, Tga, WebP};

use super::*;
use crate::support::pictures::{noise, png};

#[test]
fn every_format_is_read_by_content_whatever_its_extension() {
    let game = project("Image(format: Png)");
    let source = noise(1, 9, 7, 1);
    let formats = [Png, Bmp, Gif, Qoi, Tga, WebP];
    formats.iter().for_each(|&format| _ = game.write(&format!("assets/{format:?}.jpg"), encode(&source, format)));
    game.write("assets/photo.png", encode(&gradient(32, 32), Jpeg)).build(&[]);
    for format in formats {
        assert_eq!(picture(&game, &format!("{format:?}.png")), source, "{format:?}");
    }
    assert!(game.read("dist/photo.png").starts_with(b"\x89PNG"));
    assert!(distance(&picture(&game, "photo.png"), &gradient(32, 32)) < 16);
}

#[test]
fn png_and_jpeg_keep_their_format_and_the_rest_become_png() {
    let game = project("Image()");
    let source = gradient(16, 16);
    for (name, format) in [("a.png", Png), ("b.JPEG", Jpeg), ("c.bmp", Bmp)] {
        game.write(&format!("assets/{name}"), encode(&source, format));
    }
    game.build(&[]);
    assert_eq!(ids(&game), ["a.png", "b.JPEG", "c.png"]);
    assert_eq!(picture(&game, "b.JPEG"), decode(&game.read("assets/b.JPEG")), "a JPEG is not encoded twice");
}

#[test]
fn scales_round_half_up_and_decode_the_source_once() {
    let game = project("Image(scales: [1.0, 0.5, 0.01, 2.0])");
    assert_eq!(game.write("assets/a.png", png(1, 9, 5)).build(&[]).work("decoded"), 1);
    let sizes = ["a.png", "a@0.5x.png", "a@0.01x.png", "a@2x.png"].map(|id| picture(&game, id).dimensions());
    assert_eq!(sizes, [(9, 5), (5, 3), (1, 1), (18, 10)]);
}

#[test]
fn max_size_shrinks_a_large_image_and_never_grows_a_small_one() {
    let game = project("Image(max_size: 20, scales: [1.0, 0.5])");
    game.write("assets/large.png", png(1, 40, 80)).write("assets/small.png", png(2, 8, 6)).build(&[]);
    let sizes = ["large.png", "large@0.5x.png", "small.png"].map(|id| picture(&game, id).dimensions());
    assert_eq!(sizes, [(10, 20), (5, 10), (8, 6)]);
}

#[test]
fn nearest_repeats_pixels_and_each_other_filter_mixes_in_its_own_way() {
    let game = project("Image(scales: [2.0, 0.4])");
    let source = noise(1, 10, 10, 0);
    put(&game, "a.png", &source);
    let mut halves = std::collections::BTreeSet::new();
    for filter in ["Box", "Bilinear", "Mitchell", "CatmullRom", "Lanczos3", "Nearest"] {
        game.build(&["--set", &format!("all.filter={filter}")]);
        assert!(halves.insert(game.read("dist/a@0.4x.png")), "{filter}");
    }
    assert_eq!(picture(&game, "a@2x.png"), RgbaImage::from_fn(20, 20, |x, y| source[(x / 2, y / 2)]));
}

#[test]
fn colour_under_clear_pixels_tints_no_scaled_image() {
    let game = project("Image(scales: [0.5])");
    put(&game, "a.png", &row(&[[255, 0, 0, 255], [0, 255, 0, 0]]));
    game.build(&[]);
    assert_eq!(picture(&game, "a@0.5x.png"), row(&[[255, 0, 0, 128]]));
}

#[test]
fn premultiply_multiplies_colour_and_says_so_in_the_pack() {
    let game = with_pack(project("Image(premultiply: true)"));
    put(&game, "a.png", &row(&[[255, 100, 0, 128], [9, 9, 9, 0]]));
    game.build(&[]);
    assert_eq!(picture(&game, "a.png"), row(&[[128, 50, 0, 128], [0; 4]]));
    assert_eq!(meta(&game, "a.png"), r#"format="png" height=1 premultiplied=true width=2"#);
}

#[test]
fn jpeg_follows_quality_and_warns_of_lost_alpha() {
    let game = project("Image(format: Jpeg, quality: 95)");
    put(&game, "a.png", &gradient(64, 64));
    assert!(game.build(&[]).codes().is_empty());
    let fine = game.read("dist/a.jpg");
    assert!(distance(&decode(&fine), &gradient(64, 64)) < 8);
    game.build(&["--set", "all.quality=10"]);
    assert!(game.read("dist/a.jpg").len() < fine.len());
    put(&game, "a.png", &noise(1, 8, 8, 2));
    assert_complains(&game, 0, "a.png: JPEG has no alpha");
}

#[test]
fn a_damaged_image_is_named_and_the_rest_is_built() {
    let game = project("Image()");
    game.write("assets/good.png", png(1, 8, 8)).write("assets/cut.png", &png(2, 32, 32)[..200]);
    assert_complains(&game, 1, "cut.png: the PNG data is damaged or cut short");
    assert_eq!(ids(&game), ["good.png"]);
}

#[test]
fn settings_out_of_range_are_refused() {
    assert_refused(&[
        ("Image(scales: [])", "one scale at least"),
        ("Image(scales: [0.0])", "from 0.001 to 64"),
        ("Image(scales: [NaN])", "from 0.001 to 64"),
        ("Image(scales: [1.0, 1.0])", "a scale twice"),
        ("Image(max_size: 0)", "1 at least"),
        ("Image(quality: 0)", "from 1 to 100"),
        ("Image(colors: 1)", "from 2 to 256"),
        ("Image(format: Png, formats: [Jpeg])", "not both"),
        ("Image(formats: [Png, PalettePng])", "both end in .png"),
        ("Image(format: Indexed8)", "needs a `palette`"),
    ]);
}
