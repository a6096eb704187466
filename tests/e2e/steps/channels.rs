//! Channels that are data, and not colour.

use image::{DynamicImage, ImageBuffer, Luma, LumaA, Rgb, Rgba};

use super::*;

const DATA: [u8; 3] = [200, 100, 50];

/// The same data everywhere, of which the right half has alpha 0.
fn half_hidden() -> RgbaImage {
    let [r, g, b] = DATA;
    RgbaImage::from_fn(16, 16, |x, _| [r, g, b, if x < 8 { 255 } else { 0 }].into())
}

fn holds_the_data(picture: &RgbaImage, within: u8) -> bool {
    picture.pixels().all(|pixel| (0..3).all(|at| pixel[at].abs_diff(DATA[at]) <= within))
}

#[test]
fn data_under_alpha_0_survives_scaling_trimming_and_each_format() {
    for (format, extension, within) in [
        ("Png", "png", 0),
        #[cfg(feature = "oxipng")]
        ("Png, effort: Smallest", "png", 0),
        ("PalettePng, colors: 2", "png", 0),
        ("Jpeg", "jpg", 2),
        #[cfg(feature = "webp")]
        ("WebpLossless", "webp", 0),
        #[cfg(feature = "webp")]
        ("Webp", "webp", 3),
    ] {
        for (step, stem, margin) in [("Image(", "a", 0), ("Atlas(extrude: 1, bleed: true, ", "all", 2)] {
            let game = project(&format!("{step}srgb: false, scales: [1.0, 0.5], format: {format})"));
            put(&game, "a.png", &half_hidden());
            game.build(&[]);
            for (mark, side) in [("", 16), ("@0.5x", 8)] {
                let result = picture(&game, &format!("{stem}{mark}.{extension}"));
                assert_eq!(result.width(), side + margin, "{step}{format}");
                assert!(holds_the_data(&result, within), "{step}{format} at {side}");
            }
        }
    }
}

#[test]
fn data_is_trimmed_only_of_pixels_that_hold_nothing() {
    let game = project("Atlas(srgb: false)");
    let data = row(&[[0; 4], [0, 1, 0, 0], [0; 4], [0, 0, 0, 9], [0; 4]]);
    put(&game, "a.png", &data);
    game.build(&[]);
    assert_eq!(picture(&game, "all.png").width(), 3);
    assert_eq!(frames(&game, "all.json")["a.png"], data);
}

#[test]
fn a_companion_is_scaled_with_no_regard_to_its_alpha() {
    let game = project(r#"Atlas(companions: ["_n"], scales: [0.5], bleed: true)"#);
    put(&game, "a.png", &gradient(16, 16));
    put(&game, "a_n.png", &half_hidden());
    game.build(&[]);
    assert!(holds_the_data(&picture(&game, "all_n@0.5x.png"), 0));
}

#[test]
fn premultiplied_colour_is_weighted_by_alpha_whatever_srgb_says() {
    let game = project("Image(srgb: false, premultiply: true, scales: [0.5], filter: Box)");
    put(&game, "a.png", &row(&[[255, 0, 0, 255], [0, 255, 0, 0]]));
    game.build(&[]);
    assert_eq!(picture(&game, "a@0.5x.png"), row(&[[128, 0, 0, 128]]));
}

/// A ramp across, in each layout that a PNG of 16 bits has.
fn ramps(width: u32, height: u32, sample: fn(u32) -> u16) -> [DynamicImage; 4] {
    [
        ImageBuffer::from_fn(width, height, |x, _| Luma([sample(x)])).into(),
        ImageBuffer::from_fn(width, height, |x, _| LumaA([sample(x), 0])).into(),
        ImageBuffer::from_fn(width, height, |x, _| Rgb([sample(x), 1, 65_534])).into(),
        ImageBuffer::from_fn(width, height, |x, _| Rgba([7, sample(x), 300, 1])).into(),
    ]
}

fn put_deep(game: &Project, name: &str, picture: &DynamicImage) {
    let mut file = std::io::Cursor::new(Vec::new());
    picture.write_to(&mut file, ImageFormat::Png).unwrap();
    game.write(&format!("assets/{name}"), file.into_inner());
}

#[test]
fn an_image_of_data_keeps_16_bits_and_its_channels() {
    let sources = ramps(8, 4, |x| 1000 + 2 * x as u16);
    let halves = ramps(4, 2, |x| 1001 + 4 * x as u16);
    for effort in ["Normal", if cfg!(feature = "oxipng") { "Smallest" } else { "Fast" }] {
        for (source, half) in sources.iter().zip(&halves) {
            let game = project(&format!("Image(srgb: false, scales: [1.0, 0.5], filter: Box, effort: {effort})"));
            put_deep(&game, "a.png", source);
            assert!(game.build(&[]).codes().is_empty());
            let read = |id: &str| image::load_from_memory(&game.read(id)).unwrap();
            assert_eq!(&read("dist/a.png"), source);
            assert_eq!(&read("dist/a@0.5x.png"), half);
        }
    }
}

#[test]
fn data_that_is_cut_to_8_bits_is_named() {
    let [grey, _, colour, _] = ramps(4, 4, |x| 1000 + x as u16);
    for (step, source) in
        [("Atlas(srgb: false)", &colour), ("Image(srgb: false, format: Rgba8)", &colour), ("Image()", &grey)]
    {
        let game = project(step);
        put_deep(&game, "a.png", source);
        assert_complains(&game, 0, "a.png: its samples are cut from 16 bits to 8");
    }
    let game = project(r#"Atlas(companions: ["_n"])"#);
    put_deep(&game, "a.png", &colour);
    put_deep(&game, "a_n.png", &colour);
    assert_complains(&game, 0, "a_n.png: its samples are cut");
}

/// Its profile is Display P3.
const WIDE: &[u8] = include_bytes!("../../fixtures/rasters/p3.bmp");

fn wide_project(step: &str) -> Project {
    let game = project(step);
    game.write("assets/a.bmp", WIDE);
    game
}

#[test]
#[cfg(feature = "gpu")]
fn a_format_of_data_takes_samples_with_no_regard_to_their_profile() {
    let built = |step: &str, id: &str| {
        let game = wide_project(step);
        game.build(&[]);
        game.read(id)
    };
    assert_ne!(built("Image()", "dist/a.png"), built("Image(srgb: false)", "dist/a.png"));
    let data = built("Image(format: Dds(Bc5), srgb: false)", "dist/a.dds");
    assert_eq!(built("Image(format: Dds(Bc5))", "dist/a.dds"), data);
    assert_eq!(built("Image(formats: [Png, Dds(Bc5)])", "dist/a.dds"), data);
}

#[test]
fn a_source_and_its_palette_are_matched_as_they_are_stored() {
    let stored = decode(WIDE);
    let mut with_no_profile = Vec::new();
    stored.write_to(&mut std::io::Cursor::new(&mut with_no_profile), ImageFormat::Png).unwrap();
    for (source, palette) in [(WIDE, &with_no_profile[..]), (&with_no_profile, WIDE)] {
        let game = wide_project(r#"Image(format: Indexed8, palette: "colours.png")"#);
        game.write("assets/a.bmp", source).write("assets/colours.png", palette).build(&[]);
        assert_eq!(game.read("dist/a.idx8"), game.read("dist/colours.idx8"));
    }
}
