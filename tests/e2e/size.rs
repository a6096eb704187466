//! `size`.

use insta::assert_snapshot;
use serde_json::{Value, json};

use crate::support::pictures::{encode, noise, png};
use crate::support::{Project, items, sprite, texts};

fn sum(shares: &Value, field: &str) -> i64 {
    items(shares).iter().map(|share| share[field].as_i64().unwrap()).sum()
}

#[track_caller]
fn figure(shares: &Value, path: &str, field: &str) -> i64 {
    let share = items(shares).iter().find(|share| share["path"] == path);
    share.unwrap_or_else(|| panic!("there is no {path} in {shares}"))[field].as_i64().unwrap()
}

fn bytes_in_dist(game: &Project) -> i64 {
    game.outputs().values().map(|bytes| bytes.len() as i64).sum()
}

fn flat(width: u32, height: u32) -> Vec<u8> {
    encode(&image::RgbaImage::from_pixel(width, height, image::Rgba([9, 99, 199, 255])), image::ImageFormat::Png)
}

#[test]
fn the_shares_add_up_to_the_files_through_atlases_hashed_names_and_packs_of_packs() {
    let game = Project::small_game();
    game.edit(
        r#""game":"#,
        r#""web": (inputs: ["@units", "@cards", "levels/*"], step: Manifest(hash: true)),
           "outer": (inputs: ["@game", "@web", "cards/*"], step: Pack()),
           "empty": (inputs: ["@levels:*.none"], step: Pack()),
           "game":"#,
    );
    game.write("assets/units/orcs/twin.png", sprite(2)).write("assets/levels/blank.txt", "").build(&[]);
    let size = game.ask("size");
    assert_eq!(size["bytes"], bytes_in_dist(&game));
    for list in ["sources", "blocks", "bundles", "files"] {
        assert_eq!(json!(sum(&size[list], "bytes")), size["bytes"], "{list}");
        assert_eq!(json!(sum(&size[list], "gpu_bytes")), size["gpu_bytes"], "{list}");
    }
    for (id, bytes) in game.outputs() {
        assert_eq!(figure(&size["files"], &id, "bytes"), bytes.len() as i64);
    }
    assert_eq!(figure(&size["sources"], "@empty", "bytes"), game.read("dist/empty.wpak").len() as i64);
    let [grunt, twin] =
        ["grunt", "twin"].map(|name| figure(&size["sources"], &format!("units/orcs/{name}.png"), "bytes"));
    assert!(grunt.abs_diff(twin) < 10, "equal frames share their place: {grunt} and {twin}");
    let under = |folder| figure(&size["folders"], folder, "bytes");
    assert_eq!(under("units"), under("units/orcs") + under("units/elves"));
}

#[test]
fn a_page_is_divided_by_how_each_sprite_compresses_or_else_by_area() {
    let game = Project::new(r#""ui": (inputs: ["*.png"], step: Atlas())"#);
    game.write("assets/busy.png", png(1, 40, 40)).write("assets/plain.png", flat(80, 40)).build(&[]);
    let ratio = |field| {
        let sources = &game.ask("size")["sources"];
        figure(sources, "plain.png", field) as f64 / figure(sources, "busy.png", field) as f64
    };
    assert!(ratio("bytes") < 0.15 && (ratio("gpu_bytes") - 2.0).abs() < 0.01);
    game.build(&["--set", "ui.format=Rgba8"]);
    assert!((1.9..=2.0).contains(&ratio("bytes")));
}

#[test]
fn video_memory_counts_one_scale_and_format_of_each_picture_once() {
    let game = Project::new(
        r#""art": (inputs: ["*.png"], step: Image(scales: [1.0, 0.5], formats: [Png, Rgb565])),
           "game": (inputs: ["@art"], step: Pack())"#,
    );
    game.write("assets/a.png", png(1, 32, 16)).build(&[]);
    assert_eq!(game.ask("size")["gpu_bytes"], 32 * 16 * 4);
    game.build(&["--set", "art.formats=[Rgb565]"]);
    assert_eq!(game.ask("size")["gpu_bytes"], 32 * 16 * 2);
}

#[test]
fn a_bundle_has_its_sheets_pages_and_a_pack_counts_for_the_blocks_in_it() {
    let game = Project::new(
        r#""units": (inputs: ["units/**"], step: Atlas(), publish: false),
           "cards": (inputs: ["cards/*"], step: Image(), publish: false),
           "list": (inputs: ["@units", "@cards"], step: Manifest(hash: true))"#,
    );
    game.write("assets/units/a.png", sprite(1)).write("assets/cards/b.png", sprite(2)).build(&[]);
    let size = game.ask("size");
    for name in ["units", "cards"] {
        let files = game.outputs().into_iter().filter(|(id, _)| id.starts_with(name));
        let bytes: i64 = files.map(|(_, bytes)| bytes.len() as i64).sum();
        assert_eq!([figure(&size["bundles"], name, "bytes"), figure(&size["blocks"], name, "bytes")], [bytes; 2]);
    }
    assert_eq!(figure(&size["bundles"], "", "bytes"), game.read("dist/list.json").len() as i64);
}

#[test]
fn waste_is_empty_page_area_and_art_that_ships_twice() {
    let game = Project::new(
        r#""units": (inputs: ["units/**"], step: Atlas(per_folder: true, power_of_two: true)),
           "notes": (inputs: ["notes/*"], step: Copy(), publish: false),
           "game": (inputs: ["@notes"], step: Pack())"#,
    );
    let art = noise(1, 20, 20, 0);
    game.write("assets/units/a/hero.png", encode(&art, image::ImageFormat::Png));
    game.write("assets/units/a/twin.png", encode(&art, image::ImageFormat::Png));
    game.write("assets/notes/one.txt", "same").write("assets/notes/two.txt", "same").build(&[]);
    let waste = &game.ask("size")["waste"];
    let page = json!({"id": "units/a.png", "pixels": 1024, "empty_pixels": 624, "empty_gpu_bytes": 2496});
    assert_eq!(*waste, json!({"pages": [page], "duplicates": [], "repeated_bytes": 0}));

    game.write("assets/units/b/saved_again.bmp", encode(&art, image::ImageFormat::Bmp));
    game.edit(r#"["@notes"]"#, r#"["@notes", "@units"]"#).build(&[]);
    let waste = &game.ask("size")["waste"];
    let sources = ["units/a/hero.png", "units/a/twin.png", "units/b/saved_again.bmp"];
    let bytes = game.read("dist/units/b.png").len();
    assert_eq!(waste["duplicates"], json!([{"sources": sources, "blocks": ["units"], "bytes": bytes}]));
    assert!(waste["repeated_bytes"].as_u64().unwrap() > bytes as u64);
}

#[test]
fn growth_since_any_build_is_the_difference_of_what_size_said_then_and_says_now() {
    let game = Project::small_game();
    let mut answers = Vec::new();
    let mut build = |args: &[&str], code| {
        let report = game.run(&[&["build", "--json"], args].concat()).exits(code).json();
        answers.retain(|(number, _)| *number != report["build"]);
        answers.push((report["build"].clone(), game.ask("size")));
    };
    build(&[], 0);
    game.write("assets/units/orcs/boss.png", png(7, 60, 60));
    build(&[], 0);
    build(&[], 0);
    game.remove("assets/levels/two.txt").write("assets/cards/ace.png", png(8, 50, 50));
    build(&["cards"], 0);
    game.write("assets/units/elves/scout.png", "broken");
    build(&["--set", "cards.scales=[1.0]"], 1);
    game.remove("assets/units/elves").edit(r#""levels": ("#, r#""maps": (publish: false, cache: Off, "#);
    game.edit("@levels", "@maps");
    build(&[], 0);
    game.write("assets/levels/one.txt", "a longer level than before");
    build(&[], 0);

    let now = game.ask("size");
    for (number, then) in &answers {
        let size = game.ask(&format!("size --since {number}"));
        assert_eq!(size["growth"], now["bytes"].as_i64().unwrap() - then["bytes"].as_i64().unwrap());
        assert_eq!(json!(sum(&size["sources"], "growth")), size["growth"]);
        for path in texts(items(&then["sources"]), "path") {
            let before = figure(&size["sources"], path, "bytes") - figure(&size["sources"], path, "growth");
            assert_eq!(before, figure(&then["sources"], path, "bytes"), "{path} in build {number}");
        }
    }
    assert_eq!(game.ask("size --since 1")["sources"][0]["path"], "units/orcs/boss.png");
}

#[test]
fn size_in_words_and_when_it_cannot_answer() {
    let game = Project::new(
        r#""ui": (inputs: ["ui/*"], step: Image(format: Rgba8)), "texts": (inputs: ["texts/**"], step: Copy())"#,
    );
    game.write("assets/ui/a.png", png(1, 20, 20)).write("assets/texts/en/a.txt", "a".repeat(300));
    let say = |command: &str| format!("$ whypack {command}\n{}\n", game.run(&Vec::from_iter(command.split(' '))));
    let mut log = say("size");
    game.write("assets/texts/fr/a.txt", "a".repeat(300)).build(&[]);
    log += &say("size");
    game.write("assets/ui/a.png", png(1, 30, 20)).remove("assets/texts/fr").build(&[]);
    log.extend(["size --since 1 --by source", "size --by bundle", "size --since 9"].map(say));
    game.run(&["gc", "--max-size", "0"]).success();
    log.extend(["size --by file", "size --since 1"].map(say));
    assert_snapshot!(log);
}

#[test]
fn no_build_from_before_the_cache_was_cleared_is_compared_wrongly() {
    let game = Project::built_game();
    game.run(&["clean", "--cache"]).success();
    game.write("assets/levels/one.txt", "another").build(&[]);
    assert_eq!(game.run(&["size", "--since", "1", "--json"]).exits(1).report().codes(), ["not_cached"]);
}

#[test]
fn a_renamed_source_has_not_grown() {
    let game = Project::new(r#""texts": (inputs: ["**"], step: Copy())"#);
    game.write("assets/old/a.txt", "a".repeat(500)).write("assets/b.txt", "b").build(&[]);
    game.rename("assets/old", "assets/new").write("assets/b.txt", "bbb").build(&[]);
    let share = |path, bytes, growth| json!({"path": path, "bytes": bytes, "gpu_bytes": 0, "growth": growth});
    assert_eq!(game.ask("size --since 1")["sources"], json!([share("b.txt", 3, 2), share("new/a.txt", 500, 0)]));
}
