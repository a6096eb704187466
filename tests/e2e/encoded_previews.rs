//! `preview --encoded`.

use image::imageops::{crop_imm, replace, rotate270};
use image::{ImageFormat, Rgba, RgbaImage};
use serde_json::{Value, json};

use crate::support::{Project, pictures};

fn encoded(game: &Project, asset: &str, flags: &[&str]) -> (RgbaImage, Value) {
    let run = game.run(&[&["preview", asset, "--encoded", "-o", "shown", "--json"], flags].concat()).success();
    let bytes = game.read("shown");
    assert_eq!(image::guess_format(&bytes).unwrap(), ImageFormat::Png);
    (pictures::decode(&bytes), run.json())
}

fn refusal(game: &Project, asset: &str, flags: &[&str], exit: i32) -> Value {
    let run = game.run(&[&["preview", asset, "--encoded", "-o", "shown", "--json"], flags].concat());
    run.exits(exit).json()["diagnostics"][0].clone()
}

fn flat(colour: [u8; 4]) -> Vec<u8> {
    pictures::encode(&RgbaImage::from_pixel(8, 8, Rgba(colour)), ImageFormat::Png)
}

fn gap(seen: &RgbaImage, wanted: &RgbaImage) -> u8 {
    assert_eq!(seen.dimensions(), wanted.dimensions());
    seen.iter().zip(wanted.iter()).map(|(a, b)| a.abs_diff(*b)).max().unwrap()
}

/// A frame as PixiJS would take it from the built sheet and page.
fn as_an_engine_cuts_it(page: &RgbaImage, frame: &Value) -> RgbaImage {
    let number = |part: &str, name: &str| frame[part][name].as_u64().unwrap() as u32;
    let [x, y, w, h] = ["x", "y", "w", "h"].map(|name| number("frame", name));
    let cut = match frame["rotated"] == true {
        true => rotate270(&crop_imm(page, x, y, h, w).to_image()),
        false => crop_imm(page, x, y, w, h).to_image(),
    };
    let mut whole = RgbaImage::new(number("sourceSize", "w"), number("sourceSize", "h"));
    replace(&mut whole, &cut, number("spriteSourceSize", "x").into(), number("spriteSourceSize", "y").into());
    whole
}

#[test]
fn a_sprite_is_what_an_engine_cuts_from_the_built_page() {
    for (format, extension) in [("PalettePng, colors: 4", "png"), ("Jpeg, quality: 20", "jpg"), ("Webp", "webp")] {
        let game = Project::new(&format!(r#""ui": (inputs: ["*"], step: Atlas(rotate: true, format: {format})),"#));
        let sources = [("wide.png", pictures::noise(1, 60, 14, 2)), ("tall.png", pictures::noise(2, 14, 60, 2))];
        for (name, source) in &sources {
            game.write(&format!("assets/{name}"), pictures::encode(source, ImageFormat::Png));
        }
        let shown = sources.each_ref().map(|(name, _)| encoded(&game, name, &[]).0);
        assert_eq!(game.build(&[]).work("ran"), 1, "only the sheet is left to make");

        let sheet: Value = serde_json::from_slice(&game.read("dist/ui.json")).unwrap();
        let page = pictures::decode(&game.read(&format!("dist/ui.{extension}")));
        assert_ne!(sheet["frames"]["wide.png"]["rotated"], sheet["frames"]["tall.png"]["rotated"]);
        for ((name, source), shown) in sources.iter().zip(&shown) {
            // JPEG decoders round differently.
            let allowed = if extension == "jpg" { 4 } else { 0 };
            assert!(gap(shown, &as_an_engine_cuts_it(&page, &sheet["frames"][name])) <= allowed, "{format}: {name}");
            assert!(gap(shown, source) > 30, "{format}: {name}");
        }
    }
}

#[test]
fn premultiplied_colour_comes_back_straight() {
    let colour = [200, 100, 40, 128];
    for format in ["Png", "WebpLossless", "Rgba8", "Ktx2(Bc7)", "Dds(Bc7)", "Ktx2(Bc7), srgb: false"] {
        for step in ["Atlas", "Image"] {
            let game =
                Project::new(&format!(r#""ui": (inputs: ["*"], step: {step}(premultiply: true, format: {format})),"#));
            game.write("assets/a.png", flat(colour));
            let shown = encoded(&game, "a.png", &[]).0;
            assert!(gap(&shown, &pictures::decode(&flat(colour))) <= 4, "{step}, {format}: {:?}", shown[(0, 0)]);
        }
    }
}

#[test]
fn raw_and_indexed_pixels_come_back_as_their_colours() {
    let palette = r#"palette: "two.hex", nearest_color: true"#;
    for (format, wanted) in [
        // 5, 6 and 5 bits of 100 are 12, 25 and 12.
        ("Rgb565".to_owned(), [99, 101, 99, 255]),
        (format!("Indexed4, {palette}"), [0x70, 0x60, 0x50, 255]),
        (format!("Indexed8, {palette}"), [0x70, 0x60, 0x50, 255]),
    ] {
        for step in ["Atlas", "Image"] {
            let game = Project::new(&format!(r#""ui": (inputs: ["*.png"], step: {step}(format: {format})),"#));
            game.write("assets/two.hex", "000000\n706050\n").write("assets/a.png", flat([100, 100, 100, 255]));
            assert_eq!(encoded(&game, "a.png", &[]).0, pictures::decode(&flat(wanted)), "{step}, {format}");
        }
    }
}

#[test]
fn the_page_is_named_and_another_can_be_chosen() {
    let game = Project::new(r#""ui": (inputs: ["*"], step: Atlas(scales: [0.5, 1.0], formats: [Webp, Png])),"#);
    game.write("assets/a.png", pictures::sprite(1));
    let (shown, report) = encoded(&game, "a.png", &[]);
    assert_eq!(shown.dimensions(), (16, 12));
    assert_eq!(
        report["origin"],
        json!({"page": "ui.webp", "scale": 1.0, "format": "webp", "scales": [0.5, 1.0], "formats": ["webp", "png"]})
    );
    let (shown, report) = encoded(&game, "a.png", &["--scale", "0.5", "--format", "png"]);
    assert_eq!(shown.dimensions(), (8, 6));
    assert_eq!(report["origin"]["page"], "ui@0.5x.png");
    let said = game.run(&["preview", "a.png", "--encoded", "-o", "shown"]).success().stdout;
    assert!(said.contains("From ui.webp (for another page: --scale 0.5, --format png)"), "{said}");

    assert_eq!(refusal(&game, "a.png", &["--scale", "2"], 1)["help"], "choose among: 0.5, 1");
    assert_eq!(refusal(&game, "a.png", &["--format", "dds"], 1)["help"], "choose among: webp, png");
    assert_eq!(refusal(&game, "a.png#1", &[], 1)["code"], "no_such_frame");
    assert_eq!(refusal(&game, "ui.png", &["--scale", "0.5"], 2)["code"], "usage");
    assert_eq!(refusal(&game, "ui.json", &[], 2)["code"], "not_an_image");
}

#[test]
fn a_frame_and_a_companion_are_found_on_a_later_page() {
    let game = Project::new(r#""ui": (inputs: ["*"], step: Atlas(max_size: 8, cell: (8, 8), companions: ["_n"])),"#);
    let strips = [("a.png", 1), ("b.png", 2), ("b_n.png", 3)].map(|(name, seed)| (name, pictures::png(seed, 16, 8)));
    for (name, strip) in &strips {
        game.write(&format!("assets/{name}"), strip);
    }
    for (name, strip) in &strips {
        let (shown, report) = encoded(&game, &format!("{name}#1"), &[]);
        assert_eq!(shown, crop_imm(&pictures::decode(strip), 8, 0, 8, 8).to_image(), "{name}");
        assert_eq!(report["origin"]["page"].as_str().unwrap().ends_with("_n.png"), *name == "b_n.png");
    }
}
