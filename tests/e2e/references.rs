//! Files that name other files.

use std::collections::BTreeSet;

use crate::support::{Project, Report, sprite};

const HASHED: &str = r#"
    "all": (inputs: ["**"], step: Copy(), publish: false),
    "list": (inputs: ["@all"], step: Manifest(hash: true)),"#;

const FONT: &str = "info face=\"f\"\r\npage id=0 file=\"f.png\"\r\n";

fn map(next: &str) -> String {
    format!(r#"<map><tileset source="../sets/t.tsx"/><property type="file" value="{next}"/></map>"#)
}

/// A font, a Spine atlas, and a map that leads through its tileset to an image.
fn game(blocks: &str) -> Project {
    let game = Project::new(blocks);
    game.write("assets/fonts/f.fnt", FONT).write("assets/fonts/f.png", sprite(1));
    game.write("assets/spine/hero.atlas", "hero.png\nsize:8,8\nhead\n").write("assets/spine/hero.png", sprite(2));
    game.write("assets/maps/one.tmx", map("")).write("assets/art/t.png", sprite(3));
    game.write("assets/sets/t.tsx", r#"<tileset><image source="..\art\t.png"/></tileset>"#);
    game
}

fn plain(text: &str) -> String {
    regex::Regex::new(r"\.[0-9a-f]{10}\.").unwrap().replace_all(text, ".").into_owned()
}

/// Asserts that each output is its source but for hashes, and gives how many hashed names in them lead to an output.
fn count_sound_references(game: &Project) -> usize {
    let outputs = game.outputs();
    let files: BTreeSet<&str> = outputs.keys().filter_map(|id| id.rsplit('/').next()).collect();
    let name = regex::Regex::new(r"\w+\.[0-9a-f]{10}\.\w+").unwrap();
    let mut count = 0;
    for (id, bytes) in outputs.iter().filter(|(id, _)| *id != "list.json" && !id.ends_with(".png")) {
        let text = std::str::from_utf8(bytes).unwrap();
        assert_eq!(plain(text), game.text(&format!("assets/{}", plain(id))));
        count += name.find_iter(text).filter(|it| files.contains(it.as_str())).count();
    }
    count
}

/// Each hashed output that came or went, with the sources that its reasons name.
fn renamed(report: &Report) -> Vec<String> {
    let line = |id: &str| {
        let paths: BTreeSet<&str> = report.reasons(id).iter().filter_map(|reason| reason["path"].as_str()).collect();
        format!("{} for {}", plain(id), Vec::from_iter(paths).join(" and "))
    };
    let lines: BTreeSet<String> = report.changed().into_iter().filter(|id| *id != "list.json").map(line).collect();
    lines.into_iter().collect()
}

#[test]
fn hashed_names_are_written_into_the_files_that_name_them() {
    let game = game(HASHED);
    assert_eq!(game.build(&[]).codes(), [""; 0]);
    assert_eq!(count_sound_references(&game), 4);
    let map = game.outputs().into_keys().find(|id| id.ends_with(".tmx")).unwrap();
    game.remove(".whypack").run(&["preview", &map, "-o", "shown"]).success();
    assert_eq!(game.read("shown"), game.outputs()[&map]);
}

#[test]
fn an_edit_renames_all_that_leads_to_it_and_is_their_only_reason() {
    let game = game(HASHED);
    game.build(&[]);
    game.write("assets/art/t.png", sprite(4)).write("assets/fonts/f.png", sprite(5)).remove("assets/spine/hero.atlas");
    let wanted = [
        "art/t.png for art/t.png",
        "fonts/f.fnt for fonts/f.png",
        "fonts/f.png for fonts/f.png",
        "maps/one.tmx for art/t.png",
        "sets/t.tsx for art/t.png",
        "spine/hero.atlas for spine/hero.atlas",
    ];
    assert_eq!(renamed(&game.build(&[])), wanted);
    assert_eq!(count_sound_references(&game), 3);
    game.assert_clean_bytes(&[]);
}

#[test]
fn maps_that_name_each_other_are_renamed_together() {
    let game = game(HASHED);
    game.write("assets/maps/one.tmx", map("two.tmx")).write("assets/maps/two.tmx", map("one.tmx"));
    game.write("assets/maps/loop.tmx", map("loop.tmx")).build(&[]);
    assert_eq!(count_sound_references(&game), 9);
    let report = game.write("assets/maps/two.tmx", map("one.tmx") + "\n").write("assets/a.txt", "new").build(&[]);
    assert_eq!(renamed(&report), ["a.txt for a.txt", "maps/one.tmx for maps/two.tmx", "maps/two.tmx for maps/two.tmx"]);
    let report = game.write("assets/art/t.png", sprite(4)).remove("assets/a.txt").build(&[]);
    assert!(renamed(&report).contains(&"maps/two.tmx for art/t.png".to_owned()), "{:?}", renamed(&report));
    assert_eq!(count_sound_references(&game), 9);
    game.assert_clean_bytes(&[]);
}

#[test]
fn a_file_that_names_only_what_keeps_its_name_is_hashed_as_any_other() {
    let game = game(HASHED);
    game.edit("hash: true)", r#"hash: true), overrides: {"fonts/*.png": (keep_name: true)}"#);
    game.write("assets/fonts/same.txt", FONT).build(&[]);
    let ids: Vec<String> = game.outputs().into_keys().filter(|id| id.starts_with("fonts/")).collect();
    let font = ids.iter().find(|id| id.ends_with(".fnt")).unwrap();
    assert_eq!(game.text(&format!("dist/{font}")), FONT);
    assert!(ids.contains(&font.replace("/f.", "/same.").replace(".fnt", ".txt")), "{ids:?}");
}

#[test]
fn a_damaged_map_is_passed_on_with_a_warning() {
    let game = game(HASHED);
    game.write("assets/maps/one.tmx", &map("")[..40]);
    for _ in 0..2 {
        let report = game.build(&[]);
        assert_eq!(report.codes(), ["unreadable_references"]);
        assert_eq!(report["diagnostics"][0]["path"], "maps/one.tmx");
    }
    assert_eq!(count_sound_references(&game), 3);
}

/// Each warning of a build, which must be the same again with nothing to do, in a dry run, and with no cache.
fn warnings(game: &Project) -> Vec<String> {
    let of = |args: &[&str]| {
        let report = game.build(args);
        let words =
            |it: &serde_json::Value| format!("{}: {}", it["path"].as_str().unwrap(), it["message"].as_str().unwrap());
        report["diagnostics"].as_array().unwrap().iter().map(words).collect::<Vec<_>>()
    };
    let first = of(&[]);
    for args in [&[][..], &["--dry-run"], &["--no-cache"]] {
        assert_eq!(of(args), first, "{args:?}");
    }
    first
}

#[test]
fn a_reference_that_the_build_breaks_is_a_warning_that_names_both_files() {
    let game = game(
        r#"
        "text": (inputs: ["**", "!**/*.png"], step: Copy()),
        "glyphs": (inputs: ["fonts/*.png"], step: Atlas()),
        "pages": (inputs: ["spine/*.png"], step: Image(format: Jpeg)),"#,
    );
    let broken = [
        "fonts/f.fnt: it names fonts/f.png, which the block `glyphs` packs into an atlas",
        "sets/t.tsx: it names art/t.png, which no block takes",
        "spine/hero.atlas: it names spine/hero.png, which the block `pages` turns into spine/hero.jpg",
    ];
    let is_broken = |warning: &String| warning.contains(": it names ");
    assert_eq!(Vec::from_iter(warnings(&game).into_iter().filter(is_broken)), broken);
    assert!(!game.build(&["text"]).codes().contains(&"broken_reference"));

    game.edit("Image(format: Jpeg)", "Image(scales: [1.0, 0.5])").remove("assets/art/t.png");
    assert_eq!(warnings(&game), broken[..1]);
    game.write("assets/fonts/f.fnt", FONT.replace("f.png", "../spine/HERO.png"));
    assert_eq!(warnings(&game), [""; 0]);
}

#[test]
fn a_reference_holds_in_a_pack_and_breaks_where_one_end_is_hashed_or_hidden() {
    let game = game(
        r#"
        "text": (inputs: ["**", "!**/*.png"], step: Copy(), publish: false),
        "images": (inputs: ["**/*.png"], step: Copy(), publish: false),
        "game": (inputs: ["@text", "@images"], step: Pack()),"#,
    );
    assert_eq!(warnings(&game), [""; 0]);
    game.edit(r#""@images"]"#, r#""@images", "!art/**"]"#);
    let hidden = "sets/t.tsx: it names art/t.png, which the block `images` does not publish";
    assert_eq!(warnings(&game), [hidden]);
    game.edit("Pack()", "Manifest(hash: true)");
    assert_eq!(warnings(&game), [hidden]);
    game.edit("Copy(), publish: false", "Copy()").edit(r#""@text", "@images", "!art/**""#, r#""@images:art/**""#);
    let renamed = "sets/t.tsx: it names art/t.png, which the block `game` gives a hashed name";
    assert!(warnings(&game).contains(&renamed.to_owned()), "{:?}", warnings(&game));
}

#[test]
fn a_page_that_takes_the_name_of_a_named_sprite_is_no_substitute_for_it() {
    let game = Project::new(r#""f": (inputs: ["*.png"], step: Atlas()), "font": (inputs: ["*.fnt"], step: Copy()),"#);
    game.write("assets/f.fnt", FONT).write("assets/f.png", sprite(1));
    assert_eq!(warnings(&game), ["f.fnt: it names f.png, which the block `f` packs into an atlas"]);
}

#[test]
fn references_are_followed_between_names_that_lose_their_tags() {
    let game = Project::new(
        r#"
        "fonts": (inputs: ["**/*.fnt"], step: Copy(), publish: false),
        "pages": (inputs: ["**/*.png"], step: Image(format: Jpeg), publish: false),
        "list": (inputs: ["@fonts", "@pages"], step: Manifest(hash: true)),"#,
    );
    game.edit("blocks:", "tags: true, blocks:")
        .write("assets/ui{m}/f.fnt", FONT)
        .write("assets/ui{m}/f{nc}.png", sprite(1));
    let broken = "ui/f.fnt: it names ui/f.png, which the block `pages` turns into ui/f.jpg";
    assert!(warnings(&game).contains(&broken.to_owned()), "{:?}", warnings(&game));
    assert_eq!(warnings(game.edit("format: Jpeg", "")), [""; 0]);
}

#[test]
fn a_chain_of_thousands_of_maps_is_renamed_from_its_far_end() {
    let game = Project::new(r#""list": (inputs: ["**"], step: Manifest(hash: true)),"#);
    (0..4000).for_each(|level| _ = game.write(&format!("assets/{level}.tmx"), map(&format!("{}.tmx", level + 1))));
    game.build(&[]);
    let report = game.write("assets/3999.tmx", "<map/>").build(&[]);
    assert_eq!(report.having("removed").len(), 4000);
    let first = report.having("built").into_iter().find(|id| id.starts_with("0.")).unwrap();
    assert_eq!(report.reasons(first)[0]["path"], "3999.tmx");
}

#[test]
fn a_named_page_that_gets_another_scale_is_a_warning_with_or_without_hashed_names() {
    let blocks =
        r#""fonts": (inputs: ["*.fnt"], step: Copy()), "pages": (inputs: ["*.png"], step: Image(source_scale: 2.0)),"#;
    let hashed = blocks.replace("(inputs", "(publish: false, inputs")
        + r#""list": (inputs: ["@fonts", "@pages"], step: Manifest(hash: true))"#;
    for blocks in [blocks, &hashed] {
        let game = Project::new(blocks);
        let font = "info face=\"a\"\ncommon pages=1\npage id=0 file=\"a.png\"\n";
        let report = game.write("assets/a.fnt", font).write("assets/a.png", sprite(1)).build(&[]);
        assert_eq!(report.codes(), ["broken_reference"]);
        assert!(report["diagnostics"][0]["message"].as_str().unwrap().contains("a.png, which the block `pages` gives"));
        assert_eq!(game.edit("source_scale: 2.0", "").build(&[]).codes(), [""; 0]);
    }
}
