use serde_json::json;

use super::*;
use crate::support::pictures::{noise, png};
use crate::support::sprite;

/// Sprites of many shapes, some with margins.
fn crowd(game: &Project) -> BTreeMap<String, RgbaImage> {
    let one = |n: u32| {
        let name = format!("{}{}.png", ["a", "b"][n as usize % 2], char::from(b'a' + n as u8));
        (name, noise(n.into(), 6 + n * 7 % 30, 6 + n * 11 % 17, n % 3))
    };
    (0..24).map(one).inspect(|(name, picture)| put(game, name, picture)).collect()
}

/// The left, top, right and bottom of each frame on the first page.
fn edges(game: &Project) -> Vec<[u32; 4]> {
    let edges = |frame: &Value| {
        let [x, y, w, h] = numbers(&frame["frame"], ["x", "y", "w", "h"]);
        if frame["rotated"] == true { [x, y, x + h, y + w] } else { [x, y, x + w, y + h] }
    };
    document(game, "all.json")["frames"].as_object().unwrap().values().map(edges).collect()
}

#[test]
fn every_frame_comes_back_exact_under_every_setting() {
    for settings in [
        "",
        "trim: false",
        "rotate: true, tries: 20",
        "padding: 0",
        "extrude: 2, rotate: true",
        "max_size: 48, rotate: true",
        "max_size: 100, power_of_two: true",
    ] {
        let game = project(&format!("Atlas({settings})"));
        let sources = crowd(&game);
        game.build(&[]);
        assert!(frames(&game, "all.json") == sources, "{settings}");
    }
}

#[test]
fn trim_cuts_margins_and_leaves_one_pixel_of_a_clear_sprite() {
    let game = overridden("Atlas()", r#""whole.png": (trim: false)"#);
    put(&game, "clear.png", &RgbaImage::new(5, 5));
    game.write("assets/cut.png", sprite(1)).write("assets/whole.png", sprite(2)).build(&[]);
    let cut =
        |name: &str| numbers(&document(&game, "all.json")["frames"][name]["spriteSourceSize"], ["x", "y", "w", "h"]);
    assert_eq!(["cut.png", "whole.png", "clear.png"].map(cut), [[2, 2, 12, 8], [0, 0, 16, 12], [0, 0, 1, 1]]);
}

#[test]
fn trim_passes_over_faint_pixels_and_keeps_a_margin_where_there_is_one() {
    let game = project("Atlas()");
    let mut art = RgbaImage::new(20, 20);
    imageops::replace(&mut art, &noise(1, 4, 4, 0), 1, 8);
    art[(18, 1)] = [0, 0, 0, 1].into();
    art[(5, 9)] = [0, 0, 0, 2].into();
    put(&game, "a.png", &art);
    for (threshold, margin, wanted) in [
        (1, 0, [1, 1, 18, 11]),
        (2, 0, [1, 8, 5, 4]),
        (3, 0, [1, 8, 4, 4]),
        (3, 2, [0, 6, 7, 8]),
        (1, 9, [0, 0, 20, 20]),
    ] {
        game.build(&[
            "--set",
            &format!("all.trim_threshold={threshold}"),
            "--set",
            &format!("all.trim_margin={margin}"),
        ]);
        let frame = &document(&game, "all.json")["frames"]["a.png"];
        assert_eq!(numbers(&frame["spriteSourceSize"], ["x", "y", "w", "h"]), wanted);
    }
}

#[test]
fn padding_is_the_least_gap_and_the_page_ends_with_its_sprites() {
    let game = project("Atlas(padding: 5)");
    crowd(&game);
    game.build(&[]);
    let all = edges(&game);
    let gap = |a: &[u32; 4], b: &[u32; 4]| {
        [(0, 2), (1, 3)].map(|(s, e)| a[s].saturating_sub(b[e]).max(b[s].saturating_sub(a[e])))
    };
    let gaps = all.iter().enumerate().flat_map(|(at, a)| all[..at].iter().map(move |b| gap(a, b)));
    assert_eq!(gaps.map(|[across, down]| across.max(down)).min(), Some(5));
    let most = |side: usize| all.iter().map(|it| it[side]).max().unwrap();
    assert_eq!(picture(&game, "all.png").dimensions(), (most(2), most(3)));
}

#[test]
fn rotation_fits_on_one_page_what_otherwise_takes_two() {
    let game = project("Atlas(max_size: 40, padding: 0)");
    game.write("assets/tall.png", png(1, 20, 40)).write("assets/wide.png", png(2, 40, 20)).build(&[]);
    assert_eq!(ids(&game), ["all-1.json", "all-1.png", "all.json", "all.png"]);
    assert_eq!(document(&game, "all.json")["meta"]["related_multi_packs"], json!(["all-1.json"]));
    assert_eq!(document(&game, "all-1.json")["meta"].get("related_multi_packs"), None);
    assert_eq!(game.build(&["--set", "all.rotate=true"]).work("decoded"), 0);
    assert_eq!(ids(&game), ["all.json", "all.png"]);
}

#[test]
fn extrude_repeats_edge_pixels_outwards() {
    let game = project("Atlas(extrude: 2)");
    let source = noise(1, 4, 3, 0);
    put(&game, "a.png", &source);
    game.build(&[]);
    assert_eq!(
        picture(&game, "all.png"),
        RgbaImage::from_fn(8, 7, |x, y| source[(x.clamp(2, 5) - 2, y.clamp(2, 4) - 2)])
    );
}

#[test]
fn bleed_colours_clear_pixels_and_leaves_them_clear() {
    let game = project("Atlas(trim: false)");
    put(&game, "a.png", &row(&[[200, 10, 30, 255], [1, 2, 3, 0]]));
    game.build(&[]);
    assert_eq!(picture(&game, "all.png"), row(&[[200, 10, 30, 255], [0; 4]]));
    game.build(&["--set", "all.bleed=true"]);
    assert_eq!(picture(&game, "all.png"), row(&[[200, 10, 30, 255], [200, 10, 30, 0]]));
}

#[test]
fn sprites_that_are_alike_once_trimmed_share_pixels() {
    let game = project("Atlas()");
    let source = noise(1, 6, 4, 0);
    let mut moved = RgbaImage::new(20, 20);
    imageops::replace(&mut moved, &source, 9, 3);
    put(&game, "a.png", &source);
    put(&game, "b.png", &moved);
    game.build(&[]);
    assert_eq!((picture(&game, "all.png"), &frames(&game, "all.json")["b.png"]), (source, &moved));
}

#[test]
fn power_of_two_pages_stay_within_max_size() {
    let game = project("Atlas(max_size: 100, power_of_two: true)");
    crowd(&game);
    game.build(&[]);
    let pages: Vec<_> = ids(&game).iter().filter(|id| id.ends_with(".png")).map(|id| picture(&game, id)).collect();
    let is_fit = |side: u32| side.is_power_of_two() && side <= 64;
    assert!(pages.len() > 1 && pages.iter().all(|page| is_fit(page.width()) && is_fit(page.height())));
}

#[test]
fn each_scale_is_an_atlas_of_its_own_from_one_decoding() {
    let game = project("Atlas(scales: [1.0, 2.0], filter: Nearest)");
    assert_eq!(game.write("assets/a.png", sprite(1)).build(&[]).work("decoded"), 1);
    assert_eq!(document(&game, "all@2x.json")["meta"]["scale"], "2");
    assert_eq!(frames(&game, "all@2x.json")["a.png"], imageops::resize(&decode(&sprite(1)), 32, 24, imageops::Nearest));
}

#[test]
fn per_folder_gives_each_folder_an_atlas_and_loose_files_the_blocks_own() {
    let game = Project::new(r#""art": (inputs: ["units/**"], step: Atlas(per_folder: true)),"#);
    for (seed, name) in (0..).zip(["flag", "orcs/grunt", "orcs/deep/troll"]) {
        game.write(&format!("assets/units/{name}.png"), sprite(seed));
    }
    game.build(&[]);
    assert_eq!(ids(&game), ["art.json", "art.png", "art/orcs.json", "art/orcs.png"]);
    assert!(frames(&game, "art/orcs.json").keys().eq(["units/orcs/deep/troll.png", "units/orcs/grunt.png"]));
}

#[test]
fn numbered_files_are_animations_in_numeric_order() {
    let game = project("Atlas()");
    for (seed, name) in (0..).zip(["walk_10", "walk_9", "walk_01", "hit (2)", "hit (1)", "fly/2", "fly/1", "level1"]) {
        game.write(&format!("assets/{name}.png"), sprite(seed));
    }
    game.build(&[]);
    let wanted = json!({
        "fly": ["fly/1.png", "fly/2.png"],
        "hit": ["hit (1).png", "hit (2).png"],
        "walk": ["walk_01.png", "walk_9.png", "walk_10.png"],
    });
    assert_eq!(document(&game, "all.json")["animations"], wanted);
}

#[test]
fn an_animation_stays_on_one_page_or_is_warned_of() {
    let game = project("Atlas(max_size: 32, padding: 0)");
    for n in 0..9 {
        game.write(&format!("assets/{}_{}.png", ["a", "b", "c"][n % 3], n / 3), png(n as u64, 16, 16));
    }
    assert!(game.build(&[]).codes().is_empty());
    for sheet in ["all.json", "all-1.json", "all-2.json"] {
        assert_eq!(document(&game, sheet)["animations"].as_object().unwrap().len(), 1);
    }
    game.write("assets/a_3.png", png(20, 16, 16)).write("assets/a_4.png", png(21, 16, 16));
    assert_complains(&game, 0, "the animation `a` does not fit on one page");
    assert_eq!(frames(&game, "all.json").len(), 11);
}

#[test]
fn a_sprite_larger_than_a_page_is_named_and_never_clipped() {
    let game = project("Atlas(max_size: 32, extrude: 1)");
    game.write("assets/wide.png", png(1, 31, 4));
    assert_complains(&game, 1, "wide.png: at 31×4 it does not fit with its `extrude`");
    assert!(ids(&game).is_empty());
}

#[test]
fn settings_out_of_range_are_refused() {
    assert_refused(&[
        ("Atlas(max_size: 0)", "`max_size` must be from 1 to 16384"),
        ("Atlas(padding: 257)", "`padding` must be"),
        ("Atlas(extrude: 257)", "`extrude` must be"),
        ("Atlas(trim_threshold: 0)", "`trim_threshold` must be from 1 to 255"),
        ("Atlas(trim_margin: 257)", "`trim_margin` must be"),
        ("Atlas(tries: 0)", "`tries` must be"),
        ("Atlas(cell: (0, 4))", "`cell` must be"),
        ("Atlas(duration_ms: 0)", "`duration_ms` must be"),
        ("Atlas(pivot: (inf, 0.0))", "`pivot` must be"),
    ]);
}
