//! The formats of images and pages. `tests/outside` reads them with other decoders.

use super::*;
use crate::support::pictures::noise;

const RED: [u8; 4] = [255, 0, 0, 255];
const BLUE: [u8; 4] = [0, 0, 255, 255];

#[test]
#[cfg(feature = "webp")]
fn webp_is_exact_when_lossless_and_close_when_not() {
    let game = project("Image(format: WebpLossless)");
    put(&game, "noise.png", &noise(1, 20, 20, 2));
    put(&game, "smooth.png", &gradient(64, 64));
    game.build(&[]);
    assert_eq!(picture(&game, "noise.webp"), noise(1, 20, 20, 2));
    game.build(&["--set", "all.format=Webp"]);
    assert!((1..16).contains(&distance(&picture(&game, "smooth.webp"), &gradient(64, 64))));
}

#[test]
fn a_palette_png_is_exact_when_its_colours_fit() {
    let game = project("Image(format: PalettePng, colors: 16)");
    put(&game, "few.png", &noise(1, 5, 5, 1));
    put(&game, "many.png", &gradient(32, 32));
    game.build(&[]);
    assert_eq!((game.read("dist/few.png")[25], picture(&game, "few.png")), (3, noise(1, 5, 5, 1)));
    let many = picture(&game, "many.png");
    assert!(many.pixels().collect::<std::collections::HashSet<_>>().len() <= 16);
    assert!(distance(&many, &gradient(32, 32)) < 64);
}

#[test]
#[cfg(feature = "oxipng")]
fn the_smallest_png_has_the_same_pixels_in_fewer_bytes() {
    let game = project("Atlas()");
    put(&game, "a.png", &imageops::resize(&noise(1, 8, 8, 0), 64, 64, imageops::Nearest));
    game.build(&[]);
    let normal = game.read("dist/all.png");
    assert_eq!(game.build(&["--set", "all.effort=Smallest"]).work("decoded"), 0);
    assert!(game.read("dist/all.png").len() < normal.len());
    assert_eq!(picture(&game, "all.png"), decode(&normal));
}

#[test]
fn several_formats_come_from_one_decoding_each_with_its_sheet() {
    let game = project("Image(formats: [Png, Jpeg], scales: [1.0, 0.5])");
    put(&game, "a.png", &gradient(8, 8));
    assert_eq!(game.build(&[]).work("decoded"), 1);
    assert_eq!(ids(&game), ["a.jpg", "a.png", "a@0.5x.jpg", "a@0.5x.png"]);
    game.edit("Image", "Atlas").edit(", 0.5", "").build(&[]);
    assert_eq!(ids(&game), ["all.jpg", "all.jpg.json", "all.json", "all.png"]);
    assert_eq!(document(&game, "all.jpg.json")["meta"]["image"], "all.jpg");
}

#[test]
fn a_jpeg_page_warns_of_the_alpha_that_it_loses() {
    let game = project("Atlas(format: Jpeg)");
    put(&game, "a.png", &gradient(8, 8));
    put(&game, "b.png", &gradient(5, 5));
    assert!(game.build(&[]).codes().is_empty());
    put(&game, "b.png", &row(&[RED, [0; 4], RED]));
    assert_complains(&game, 0, "JPEG has no alpha");
}

#[test]
#[cfg(feature = "gpu")]
fn a_texture_states_its_kind_colour_space_and_levels() {
    let game = project("Image(formats: [Ktx2(Bc7), Dds(Bc1)], mipmaps: true)");
    put(&game, "a.png", &gradient(16, 8));
    let word =
        |id: &str, at: usize| u32::from_le_bytes(game.read(&format!("dist/{id}"))[at..][..4].try_into().unwrap());
    let headers = || [word("a.ktx2", 12), word("a.ktx2", 40), word("a.dds", 128), word("a.dds", 28)];
    game.build(&[]);
    assert_eq!(headers(), [146, 5, 72, 5]);
    game.build(&["--set", "all.srgb=false", "--set", "all.mipmaps=false"]);
    assert_eq!(headers(), [145, 1, 71, 1]);
}

#[test]
#[cfg(feature = "gpu")]
fn no_two_sprites_share_a_block_of_a_texture() {
    let game = project("Atlas(format: Ktx2(Bc3), padding: 1)");
    (1..8).for_each(|n| put(&game, &format!("{n}.png"), &noise(n.into(), n + 2, 9 - n, 0)));
    game.build(&[]);
    let sheet = document(&game, "all.json");
    let corners = sheet["frames"].as_object().unwrap().values().flat_map(|it| numbers(&it["frame"], ["x", "y"]));
    assert!(corners.chain(numbers(&sheet["meta"]["size"], ["w", "h"])).all(|it| it % 4 == 0), "{sheet}");
}

#[test]
fn raw_pixels_have_no_header_and_their_size_is_in_the_pack() {
    let game = with_pack(project("Image(formats: [Rgba8, Rgb565])"));
    put(&game, "a.png", &row(&[RED, BLUE]));
    game.build(&[]);
    assert_eq!(game.read("dist/a.rgba8"), [RED, BLUE].concat());
    assert_eq!(game.read("dist/a.rgb565"), [0x00, 0xf8, 0x1f, 0x00]);
    assert_eq!(meta(&game, "a.rgb565"), r#"format="rgb565" height=1 width=2"#);
}

fn indexed(step: &str) -> Project {
    let settings = r#"formats: [Indexed4, Indexed8, Png], palette: "p.hex""#;
    let game = Project::new(&format!(r#""all": (inputs: ["*.png"], step: {step}({settings})),"#));
    game.write("assets/p.hex", "000000\nff0000\n0000ff\n");
    game
}

#[test]
fn a_palette_is_an_input_of_every_image_that_uses_it() {
    let game = indexed("Image");
    put(&game, "a.png", &row(&[RED, BLUE, RED]));
    game.build(&[]);
    assert_eq!((game.read("dist/a.idx4"), game.read("dist/a.idx8")), (vec![0x12, 0x10], vec![1, 2, 1]));
    let report = game.write("assets/p.hex", "000000\n0000ff\nff0000\n").build(&[]);
    assert_eq!((report.changed(), game.read("dist/a.idx8")), (vec!["a.idx4", "a.idx8"], vec![2, 1, 2]));
    assert_eq!(report.reasons("a.idx8")[0]["path"], "p.hex");
    assert_complains(game.write("assets/p.hex", "000000\nred\n"), 1, "p.hex: ");
    assert_complains(game.remove("assets/p.hex"), 1, "p.hex");
}

#[test]
fn a_colour_outside_the_palette_is_named_by_its_pixel_unless_the_nearest_is_asked_for() {
    for (step, id) in [("Image", "a.idx8"), ("Atlas", "all.idx8")] {
        let game = indexed(step);
        put(&game, "a.png", &row(&[[0; 4], RED, [10, 0, 240, 255]]));
        let found = complaints(&game, 1);
        assert!(
            matches!(&found[..], [it] if it.starts_with("a.png: ") && it.contains("x 2, y 0 is #0a00f0")),
            "{found:?}"
        );
        game.build(&["--set", "all.nearest_color=true"]);
        assert!(game.read(&format!("dist/{id}")).ends_with(&[1, 2]));
    }
}

#[test]
fn what_a_format_cannot_hold_is_named_with_its_source() {
    let art = row(&[RED, [0, 0, 255, 100], [9, 9, 9, 0], RED]);
    for (settings, words) in [
        ("format: Rgb565", "a.png: Rgb565 has no alpha"),
        #[cfg(feature = "gpu")]
        ("format: Dds(Bc1)", "a.png: Bc1 makes each translucent pixel opaque or clear"),
        #[cfg(feature = "gpu")]
        ("format: Dds(Bc1), srgb: false", "a.png: Bc1 holds nothing under a clear pixel"),
        #[cfg(feature = "webp")]
        ("format: Webp, premultiply: true", "a.png: premultiplied lossy WebP would glow"),
    ] {
        for step in ["Image", "Atlas"] {
            let game = project(&format!("{step}({settings})"));
            put(&game, "a.png", &art);
            put(&game, "b.png", &gradient(4, 4));
            assert_complains(&game, 0, words);
        }
    }
}

#[test]
#[cfg(feature = "gpu")]
fn a_page_is_not_marked_as_srgb_for_an_engine_that_would_draw_it_wrongly() {
    for (step, id, at, code) in [
        ("Atlas(sheet: Pixi, format: Dds(Bc3))", "all.dds", 128, 77),
        ("Atlas(sheet: Godot, format: Dds(Bc3))", "all.dds", 128, 78),
        ("Atlas(sheet: Godot, format: Ktx2(Bc7))", "all.ktx2", 12, 145),
        ("Image(format: Dds(Bc3), mark_srgb: false)", "a.dds", 128, 77),
    ] {
        let game = project(step);
        put(&game, "a.png", &gradient(4, 4));
        assert!(game.build(&[]).codes().is_empty());
        assert_eq!(game.read(&format!("dist/{id}"))[at], code, "{step}");
    }
    let game = project("Atlas(sheet: Godot, format: Dds(Bc1))");
    put(&game, "a.png", &row(&[RED, [0; 4], RED]));
    assert_complains(&game, 0, "a.png: Godot draws the clear pixels of Bc1 black");
    game.edit("Godot, format: Dds(Bc1)", "Pixi, format: Dds(Bc3), srgb: false, scales: [1.0, 2.0]");
    assert_complains(&game, 0, "its sprites are scaled as data");
}

#[test]
fn dither_keeps_each_sprites_noise_to_itself() {
    let settings = r#"format: Indexed8, palette: "p.hex", nearest_color: true, dither: true, padding: 0"#;
    let game = Project::new(&format!(r#""all": (inputs: ["*.png"], step: Atlas({settings})),"#));
    game.write("assets/p.hex", "000000\nffffff\n");
    let grey = |level: u8| RgbaImage::from_pixel(16, 16, [level, level, level, 255].into());
    let indices_beside = |neighbour: u8| {
        put(&game, "a.png", &grey(neighbour));
        put(&game, "b.png", &grey(64));
        game.build(&[]);
        let sheet = document(&game, "all.json");
        let [width] = numbers(&sheet["meta"]["size"], ["w"]);
        let [x, y] = numbers(&sheet["frames"]["b.png"]["frame"], ["x", "y"]);
        let page = game.read("dist/all.idx8");
        Vec::from_iter((0..256).map(|at| page[((y + at / 16) * width + x + at % 16) as usize]))
    };
    let indices = indices_beside(100);
    assert_eq!(indices, indices_beside(200));
    // A quarter of white.
    assert!((56..=68).contains(&indices.iter().filter(|&&index| index == 1).count()));
}
