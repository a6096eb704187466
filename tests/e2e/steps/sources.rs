//! Aseprite files, GIFs, grids, nine-patches and SVG.

use image::codecs::gif::GifEncoder;
use image::{Delay, Frame};
use serde_json::json;

use super::*;
use crate::support::pictures::{noise, png};

#[test]
fn an_aseprite_file_gives_frames_tags_durations_and_a_pivot() {
    let game = project("Atlas()");
    game.write("assets/g.ase", fixture("sprites/monsters/ghost.aseprite")).build(&[]);
    let sheet = document(&game, "all.json");
    let wanted = json!({
        "g/float": ["g.ase#0", "g.ase#1", "g.ase#2", "g.ase#1"],
        "g/vanish": ["g.ase#3", "g.ase#4", "g.ase#5"],
    });
    assert_eq!(sheet["animations"], wanted);
    let durations: Value = sheet["frames"].as_object().unwrap().values().map(|it| it["duration"].clone()).collect();
    assert_eq!(durations, json!([160, 120, 160, 80, 80, 200]));
    assert_eq!(sheet["frames"]["g.ase#0"]["anchor"], json!({"x": 0.5, "y": 0.8125}));
    game.run(&["preview", "g.ase#4", "-o", "shown.png"]).success();
    let [w, h] = numbers(&sheet["frames"]["g.ase#4"]["frame"], ["w", "h"]);
    assert_eq!(decode(&game.read("shown.png")).dimensions(), (w, h));
}

#[test]
fn an_animated_gif_gives_frames_and_image_warns_that_it_takes_the_first() {
    let game = project("Atlas()");
    let pictures = [1, 2].map(|seed| noise(seed, 8, 8, 0));
    let mut gif = Vec::new();
    let frame =
        |(picture, ms): (&RgbaImage, u32)| Frame::from_parts(picture.clone(), 0, 0, Delay::from_numer_denom_ms(ms, 1));
    GifEncoder::new(&mut gif).encode_frames(pictures.iter().zip([50, 250]).map(frame)).unwrap();
    game.write("assets/a.gif", gif).build(&[]);
    assert!(frames(&game, "all.json").values().eq(&pictures));
    let sheet = document(&game, "all.json");
    assert_eq!(sheet["animations"], json!({"a": ["a.gif#0", "a.gif#1"]}));
    assert_eq!(sheet["frames"]["a.gif#1"]["duration"], 250);
    assert_complains(game.edit("Atlas()", "Image()"), 0, "a.gif: Image takes the first of its 2 frames");
    assert_eq!(picture(&game, "a.png"), pictures[0]);
}

#[test]
fn a_grid_is_cut_row_by_row_and_must_divide() {
    let game = overridden("Atlas()", r#""grid.png": (cell: (4, 5))"#);
    let grid = noise(1, 12, 10, 0);
    put(&game, "grid.png", &grid);
    game.build(&[]);
    let cells = (0..6).map(|n| imageops::crop_imm(&grid, n % 3 * 4, n / 3 * 5, 4, 5).to_image());
    assert!(frames(&game, "all.json").into_values().eq(cells));
    assert_complains(game.edit("(4, 5)", "(5, 5)"), 1, "grid.png: 12×10 does not divide into cells of 5×5");
}

#[test]
fn a_nine_patch_loses_its_border_and_gives_a_nine_slice() {
    let game = with_pack(project("Atlas()"));
    let mut marked = noise(1, 12, 10, 1);
    let inside = imageops::crop_imm(&marked, 1, 1, 10, 8).to_image();
    (3..8).map(|x| (x, 0)).chain((2..5).map(|y| (0, y))).for_each(|at| marked[at] = [0, 0, 0, 255].into());
    put(&game, "box.9.png", &marked);
    game.build(&[]);
    assert_eq!(frames(&game, "all.json")["box.9.png"], inside);
    let borders = &document(&game, "all.json")["frames"]["box.9.png"]["borders"];
    assert_eq!(numbers(borders, ["left", "top", "right", "bottom"]), [2, 1, 3, 4]);
    game.edit("Atlas()", "Image()").build(&[]);
    assert_eq!(picture(&game, "box.9.png"), inside);
    assert!(meta(&game, "box.9.png").starts_with("borders=[2,1,3,4] "));
}

#[test]
fn overrides_give_one_sprite_a_pivot_a_nine_slice_and_a_duration() {
    let game = overridden("Atlas()", r#""a.png": (pivot: (0.25, 1.0), borders: (1, 2, 3, 4), duration_ms: 40)"#);
    put(&game, "a.png", &noise(1, 10, 10, 1));
    game.write("assets/b.png", png(2, 8, 8)).build(&[]);
    let frames = &document(&game, "all.json")["frames"];
    let own = |name: &str| ["anchor", "borders", "duration", "trimmed"].map(|key| frames[name][key].clone());
    let wanted = json!([{"x": 0.25, "y": 1.0}, {"left": 1, "top": 2, "right": 3, "bottom": 4}, 40, false]);
    assert_eq!([json!(own("a.png")), json!(own("b.png"))], [wanted, json!([null, null, null, false])]);

    let report = game.edit("0.25", "0.5").build(&[]);
    assert_eq!((report.changed(), report.work("decoded")), (vec!["all.json"], 0));
    assert_eq!(report.reasons("all.json")[0]["setting"], "pivot");
    assert_complains(game.edit("(1, 2, 3, 4)", "(6, 0, 6, 0)"), 1, "a.png: its `borders` overlap");
}

#[cfg(feature = "svg")]
mod svg {
    use super::*;

    fn svg(body: &str) -> String {
        format!(r#"<svg xmlns="http://www.w3.org/2000/svg" width="2" height="2">{body}</svg>"#)
    }

    #[test]
    fn it_is_drawn_afresh_at_each_scale() {
        let game = project("Atlas(scales: [1.0, 4.0])");
        game.write("assets/a.svg", svg(r#"<rect width="0.25" height="2" fill="red"/>"#)).build(&[]);
        let sharp = RgbaImage::from_fn(8, 8, |x, _| if x == 0 { [255, 0, 0, 255] } else { [0; 4] }.into());
        assert_eq!(frames(&game, "all@4x.json")["a.svg"], sharp);
    }

    #[test]
    fn a_linked_image_is_an_input() {
        let game = Project::new(r#""all": (inputs: ["ui/*.svg"], step: Image()),"#);
        game.write("assets/ui/a.svg", svg(r#"<image href="../b.png" width="2" height="2"/>"#));
        put(&game, "b.png", &RgbaImage::from_pixel(2, 2, [9, 9, 9, 255].into()));
        assert_complains(&game, 1, "b.png");
        game.edit("Image()", r#"Image(linked: ["b.png"])"#).build(&[]);
        let green = RgbaImage::from_pixel(2, 2, [0, 255, 0, 255].into());
        put(&game, "b.png", &green);
        assert_eq!(game.build(&[]).reasons("ui/a.png")[0]["path"], "b.png");
        assert_eq!(picture(&game, "ui/a.png"), green);
    }

    #[test]
    fn one_under_another_extension_is_drawn_with_a_warning() {
        let game = project("Image()");
        assert_complains(game.write("assets/a.png", svg("")), 0, "a.png: it is SVG under another extension");
    }
}
