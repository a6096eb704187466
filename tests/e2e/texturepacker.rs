//! `init` beside TexturePacker's `.tps` files.

use std::collections::BTreeMap;

use insta::assert_snapshot;
use serde_json::{Value, json};

use crate::support::pictures::{decode, noise, png};
use crate::support::{Project, sprite};

/// The settings of a `.tps` file, each as its value's XML.
struct Tps(BTreeMap<&'static str, String>);

fn tag(name: &str, inner: impl std::fmt::Display) -> String {
    format!("<{name}>{inner}</{name}>")
}

fn keyed(name: &str, entries: &[(&str, &str)]) -> String {
    tag(name, entries.iter().map(|(key, value)| format!("<key>{key}</key>{value}\n")).collect::<String>())
}

fn files(paths: &[&str]) -> String {
    tag("array", paths.iter().map(|path| tag("filename", path)).collect::<String>())
}

impl Tps {
    fn new(format: &str, data: &str, listed: &[&str]) -> Self {
        let data = keyed("struct", &[("name", &tag("filename", data))]);
        Self(BTreeMap::new())
            .with("dataFormat", &tag("string", format))
            .with("dataFileNames", &keyed("map", &[("data", &data)]))
            .with_sheets(&[("default", listed)])
    }

    fn with(mut self, key: &'static str, value: &str) -> Self {
        self.0.insert(key, value.to_owned());
        self
    }

    fn with_sheets(self, sheets: &[(&str, &[&str])]) -> Self {
        let sheet =
            |(name, listed): &(&str, &[&str])| tag("key", name) + &keyed("struct", &[("files", &files(listed))]);
        self.with("fileLists", &tag("map", sheets.iter().map(sheet).collect::<String>()))
    }

    fn with_variants(self, variants: &[(f64, &str)]) -> Self {
        let variant = |(scale, name): &(f64, &str)| {
            keyed("struct", &[("scale", &tag("double", scale)), ("extension", &tag("string", name))])
        };
        self.with("autoSDSettings", &tag("array", variants.iter().map(variant).collect::<String>()))
    }

    fn text(&self) -> String {
        let entries: String = self.0.iter().map(|(key, value)| format!("<key>{key}</key>{value}\n")).collect();
        let head = r#"<?xml version="1.0" encoding="UTF-8"?>"#;
        format!("{head}\n<data version=\"1.0\">\n<struct type=\"Settings\">\n{entries}</struct>\n</data>\n")
    }
}

/// A game with these sprites of 16×12, and a `.tps` file.
fn game(path: &str, tps: &Tps, sprites: &[&str]) -> Project {
    let game = Project::empty();
    game.write(path, tps.text());
    for (seed, name) in (0..).zip(sprites) {
        game.write(name, sprite(seed));
    }
    game
}

/// Runs `init` and `build`, and gives the warnings of `init`. Each must be in the project file too.
#[track_caller]
fn switch(game: &Project) -> Vec<String> {
    let made = game.run(&["init", "--json"]).success().json();
    game.build(&[]);
    let message = |it: &Value| it["message"].as_str().unwrap().to_owned();
    let warnings: Vec<String> = made["diagnostics"].as_array().unwrap().iter().map(message).collect();
    let text = game.text("whypack.ron");
    assert!(warnings.iter().all(|warning| text.contains(warning)), "{warnings:?} in {text}");
    warnings
}

fn document(game: &Project, path: &str) -> Value {
    serde_json::from_slice(&game.read(path)).unwrap()
}

fn frame_names(game: &Project, path: &str) -> Vec<String> {
    document(game, path)["frames"].as_object().unwrap().keys().cloned().collect()
}

fn pixi_project() -> Tps {
    let all = [
        ("extrude", "<uint>1</uint>"),
        ("trimMargin", "<uint>1</uint>"),
        ("trimMode", "<enum>Trim</enum>"),
        ("defaultPivotPoint", "<point_f>0,0</point_f>"),
        ("writePivotPoints", "<true/>"),
    ];
    let button = keyed("struct", &[("scale9Enabled", "<true/>"), ("scale9Borders", "<rect>4,3,7,5</rect>")]);
    let feet = keyed("struct", &[("pivotPoint", "<point_f>0.5,0.875</point_f>"), ("scale9Enabled", "<false/>")]);
    let own = [("sprites/button.png", &*button), ("sprites/hero/walk_01.png", ""), ("sprites/hero/walk_02.png", &feet)];
    Tps::new("pixijs4", "../public/sheets/hero.json", &["scene", "sprites"])
        .with("shapePadding", "<uint>0</uint>")
        .with("borderPadding", "<uint>2</uint>")
        .with("allowRotation", "<true/>")
        .with("autodetectAnimations", "<true/>")
        .with("globalSpriteSettings", &keyed("struct", &all))
        .with("individualSpriteSettings", &keyed("map", &own))
}

const PIXI_SPRITES: &[&str] =
    &["art/scene/sky.png", "art/sprites/button.png", "art/sprites/hero/walk_01.png", "art/sprites/hero/walk_02.png"];

#[test]
fn a_pixi_project_keeps_its_path_names_pivots_borders_and_animations() {
    let game = game("art/hero.tps", &pixi_project(), PIXI_SPRITES);
    game.write("public/sheets/hero.json", "{}").write("public/sheets/hero.png", sprite(9));
    assert_eq!(switch(&game), ["`borderPadding` has no equal here: sprites may touch the page's edge"]);
    let path = "public/sheets/hero.json";
    assert_eq!(frame_names(&game, path), ["button.png", "hero/walk_01.png", "hero/walk_02.png", "sky.png"]);
    let sheet = document(&game, path);
    assert_eq!(sheet["animations"], json!({"hero/walk": ["hero/walk_01.png", "hero/walk_02.png"]}));
    assert_eq!(sheet["frames"]["button.png"]["borders"], json!({"left": 4, "top": 3, "right": 5, "bottom": 4}));
    assert_eq!(sheet["frames"]["hero/walk_01.png"]["anchor"], json!({"x": 0.5, "y": 0.875}));
    assert_eq!(sheet["frames"]["sky.png"]["anchor"], json!({"x": 0.0, "y": 0.0}));
    assert_snapshot!(game.text("whypack.ron"));

    game.write("art/scene/new/cloud.png", sprite(7)).build(&[]);
    assert!(frame_names(&game, path).contains(&"new/cloud.png".to_owned()));
}

#[test]
fn however_the_file_is_saved_it_gives_the_same_project() {
    let text = pixi_project().text();
    let game = game("art/hero.tps", &pixi_project(), PIXI_SPRITES);
    let wanted = game.run(&["init", "--print"]).success().stdout;
    let utf16 = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let windows = text.replace('\n', "\r\n").replace("sprites/", "sprites\\").replace("../public/", "..\\public\\");
    for bytes in [utf16, windows.into_bytes(), format!("\n\n{text}").into_bytes()] {
        assert_eq!(game.write("art/hero.tps", bytes).run(&["init", "--print"]).success().stdout, wanted);
    }
    assert!(!game.exists("whypack.ron"));
}

#[test]
fn names_may_have_their_folder_and_lose_their_extension_and_ignored_files_stay_out() {
    let tps = Tps::new("json", "out/ui.json", &["art/menu", "art/loose/logo.png", "art/gone"])
        .with("prependSmartFolderName", "<true/>")
        .with("trimSpriteNames", "<true/>")
        .with("ignoreFileList", &files(&["*/drafts/*", "art/menu/old.png"]));
    let sprites =
        ["art/menu/ok.png", "art/menu/old.png", "art/menu/drafts/a.png", "art/loose/logo.png", "art/loose/b.png"];
    let game = game("ui.tps", &tps, &sprites);
    game.write("art/menu/title.psd", "8BPS");
    let warnings = switch(&game);
    assert!(
        warnings.len() == 2 && warnings[0].contains("art/gone") && warnings[1].contains("title.psd"),
        "{warnings:?}"
    );
    game.write("art/menu/drafts/later.png", sprite(9)).build(&[]);
    assert_eq!(frame_names(&game, "out/ui.json"), ["logo", "menu/ok"]);
}

#[test]
fn pixi_variants_keep_their_paths_and_the_scales_that_they_state() {
    for [large, small] in [["", "@0.5x"], ["@2x", ""], ["-hd", "-sd"]] {
        let tps = Tps::new("pixijs4", "out/ui{v}.json", &["ui"]).with_variants(&[(1.0, large), (0.5, small)]);
        let game = game("ui.tps", &tps, &["ui/ok.png"]);
        assert_eq!(switch(&game), [""; 0]);
        for (variant, scale, width) in [(large, "1", 16), (small, "0.5", 8)] {
            let sheet = document(&game, &format!("out/ui{variant}.json"));
            assert_eq!(
                (&sheet["meta"]["scale"], &sheet["frames"]["ok.png"]["sourceSize"]["w"]),
                (&json!(scale), &json!(width))
            );
            let page = decode(&game.read(&format!("out/{}", sheet["meta"]["image"].as_str().unwrap())));
            assert_eq!(sheet["meta"]["size"]["w"], page.width());
        }
    }
}

#[test]
fn a_phaser_project_beside_its_art_gets_its_scale_and_its_normal_maps() {
    let tps = Tps::new("phaser", "hero.json", &["hero"])
        .with("globalSpriteSettings", &keyed("struct", &[("scale", "<double>0.5</double>")]))
        .with("packNormalMaps", "<true/>");
    let game = game("assets/hero.tps", &tps, &["assets/hero/01.png", "assets/hero/01_n.png"]);
    assert_eq!(switch(&game), [""; 0]);
    let texture = &document(&game, "assets/hero.json")["textures"][0];
    assert_eq!((&texture["image"], &texture["normalMap"]), (&json!("hero.png"), &json!("hero_n.png")));
    assert_eq!(texture["frames"].as_array().unwrap().len(), 1);
    assert_eq!(texture["frames"][0]["sourceSize"], json!({"w": 8, "h": 6}));
    assert!(game.exists("assets/hero.png") && game.exists("assets/hero_n.png"));
}

#[test]
fn a_page_that_the_game_loads_by_name_keeps_that_name() {
    let tps = Tps::new("phaser-json-hash", "out/frames.json", &["ui"])
        .with("textureFileName", &tag("filename", "out/page.png"));
    let game = game("ui.tps", &tps, &[]);
    game.write("ui/ok.png", png(1, 4, 4));
    assert_eq!(switch(&game), [""; 0]);
    assert_eq!(decode(&game.read("out/page.png")), noise(1, 4, 4, 0));
}

#[test]
fn libgdx_regions_have_no_extension_and_are_indexed_by_their_numbers() {
    let current = keyed("struct", &[("value", "<string>false</string>")]);
    let tps = Tps::new("libgdx", "assets/sprites.txt", &["raw"])
        .with("exporterProperties", &keyed("map", &[("libgdx::legacy-output", &current)]));
    let game = game("sprites.tps", &tps, &["raw/logo.png", "raw/guy_0001.png", "raw/guy_0002.png"]);
    assert_eq!(switch(&game), [""; 0]);
    let sheet = game.text("assets/sprites.txt");
    let outline: Vec<&str> = sheet.lines().filter(|line| !line.contains(':') || line.contains("index")).collect();
    assert_eq!(outline, ["sprites.png", "guy_0001", "guy_0002", "logo", "guy", "  index: 1", "guy", "  index: 2"]);
}

#[test]
fn each_file_and_each_manual_sheet_is_a_block_under_one_output_folder() {
    let manual = Tps::new("pixijs4", "../public/levels/{n}-sheet.json", &[])
        .with("multiPackMode", "<enum>MultiPackManual</enum>")
        .with_sheets(&[("Cave", &["cave"]), ("Town", &["town"])]);
    let game = game("art/levels.tps", &manual, &["art/cave/rock.png", "art/town/door.png", "art/ui/ok.png"]);
    // Before version 7, a file had one list.
    let old = Tps::new("pixijs", "../public/ui.json", &[]).with_sheets(&[]).with("fileList", &files(&["ui"]));
    game.write("art/ui.tps", old.text());
    assert_eq!(switch(&game), [""; 0]);
    assert_eq!(frame_names(&game, "public/levels/Cave-sheet.json"), ["rock.png"]);
    assert_eq!(frame_names(&game, "public/levels/Town-sheet.json"), ["door.png"]);
    assert_eq!(frame_names(&game, "public/ui.json"), ["ok.png"]);
    assert!(!game.text("whypack.ron").contains("Pack("));
}

#[test]
fn sprites_in_several_top_folders_build_to_the_games_folder() {
    let tps = Tps::new("pixijs4", "public/all.json", &["heroes", "items"]);
    let game = game("all.tps", &tps, &["heroes/ann.png", "items/key.png"]);
    assert_eq!(switch(&game), [""; 0]);
    assert_eq!(frame_names(&game, "public/all.json"), ["ann.png", "key.png"]);
}

#[test]
fn a_palette_is_dithered_if_it_was() {
    for (kind, is_dithered) in [("PngQuantHigh", true), ("NearestNeighbour", false)] {
        let tps = Tps::new("pixijs4", "res/city.json", &["city"])
            .with("textureFormat", "<enum>png8</enum>")
            .with("ditherType", &tag("enum", kind));
        let game = game("city.tps", &tps, &["city/bus.png"]);
        assert!(!switch(&game).join("\n").contains("dither"));
        assert_eq!(game.text("whypack.ron").contains("dither: true"), is_dithered);
    }
}

#[test]
fn the_sheets_of_starling_cocos_unity_and_css_go_where_the_game_looks() {
    for (format, data, frame) in [
        ("sparrow", "res/city.xml", r#"name="cars/bus.png""#),
        ("cocos2d-x", "res/city.plist", "<key>cars/bus.png</key>"),
        ("unity-texture2d", "res/city.tpsheet", "\ncars-bus;"),
        ("css", "res/city.css", "\n.cars-bus {"),
    ] {
        let tps = Tps::new(format, data, &["city"]).with("allowRotation", "<true/>");
        let game = game("city.tps", &tps, &["city/cars/bus.png"]);
        switch(&game);
        assert!(game.text(data).contains(frame) && game.exists("res/city.png"), "{}", game.text(data));
    }
}

#[test]
fn a_format_with_no_equal_is_named_and_leaves_the_games_files_alone() {
    let tps = Tps::new("melonjs", "res/city.json", &["city"])
        .with("contentProtection", &keyed("struct", &[("key", "<string>0123abcd</string>")]))
        .with("textureFormat", "<enum>pvr3ccz</enum>");
    let game = game("city.tps", &tps, &["city/bus.png"]);
    game.write("res/city.png", "the old page");
    let warnings = switch(&game).join("\n");
    for option in ["`dataFormat: melonjs`", "`contentProtection`", "`textureFormat: pvr3ccz`"] {
        assert!(warnings.contains(option), "{option} in {warnings}");
    }
    assert!(!game.text("whypack.ron").contains("0123abcd"));
    assert_eq!(game.text("res/city.png"), "the old page");
    assert_eq!(frame_names(&game, "dist/city.json"), ["bus.png"]);
}

#[test]
fn a_damaged_file_beside_init_is_an_error_that_names_the_cause() {
    let good = || Tps::new("json", "out/ui.json", &["ui"]);
    let scale = keyed("struct", &[("scale", "<double>0,5</double>")]);
    for (text, words) in [
        (good().text()[..150].to_owned(), "it is not the XML of a TexturePacker project"),
        ("<a>".repeat(200_000), "it is not the XML of a TexturePacker project"),
        (String::new(), "it is empty"),
        ("<data/>".to_owned(), "has no TexturePacker `Settings`"),
        (good().with("shapePadding", "<uint>-2</uint>").text(), "`shapePadding` must be a whole number"),
        (good().with("allowRotation", "<string>yes</string>").text(), "`allowRotation` must be `<true/>` or"),
        (good().with("allowRotation", "").text(), "`allowRotation` has no value"),
        (good().with("globalSpriteSettings", &scale).text(), "`scale` must be a number, with a point"),
    ] {
        let game = game("ui.tps", &good(), &["ui/ok.png"]);
        let run = game.write("ui.tps", text).run(&["init"]).exits(1);
        assert!(run.stderr.contains(words) && run.stderr.contains("ui.tps"), "{run}");
        assert!(!game.exists("whypack.ron"));
    }
}

#[test]
fn a_leftover_file_or_a_named_folder_gives_the_usual_project() {
    let game = game("old/ui.tps", &Tps::new("json", "ui.json", &["gone"]), &["assets/ok.png"]);
    game.write("db/types.tps", "CREATE TYPE point");
    let made = game.run(&["init", "--print", "--json"]).success().json();
    let paths: Vec<&Value> = made["diagnostics"].as_array().unwrap().iter().map(|it| &it["path"]).collect();
    assert_eq!(paths, ["db/types.tps", "old/ui.tps"]);
    assert!(made["text"].as_str().unwrap().contains("Pack("));

    game.write("old/gone/a.png", sprite(1));
    assert!(!game.run(&["init", "--print"]).success().stdout.contains("Pack("));
    assert!(game.run(&["init", "--print", "assets"]).success().stdout.contains("Pack("));
}

#[test]
fn a_frame_that_is_only_named_like_a_nine_patch_is_a_frame() {
    let game = game("ui.tps", &Tps::new("pixijs4", "public/ui.json", &["ui"]), &["ui/hp.8.png", "ui/hp.9.png"]);
    assert_eq!(switch(&game), [""; 0]);
    assert_eq!(frame_names(&game, "public/ui.json"), ["hp.8.png", "hp.9.png"]);
}

#[test]
fn art_that_an_import_leaves_out_is_named() {
    let tps = Tps::new("pixijs4", "out/x.json", &["sprites"]);
    let game = game("tools/old/x.tps", &tps, &["tools/old/sprites/a.png", "assets/hero.png"]);
    let run = game.run(&["init"]).success();
    assert!(run.stderr.contains("whypack init assets"), "{run}");
}

#[test]
fn sprites_whose_profile_changes_their_colours_are_named() {
    let tps = Tps::new("pixijs4", "public/ui.json", &["ui"]).with("packNormalMaps", "<true/>");
    let game = game("ui.tps", &tps, &["ui/a.png"]);
    for path in ["ui/b.bmp", "ui/b_n.bmp", "ui/c.bmp"] {
        game.write(path, include_bytes!("../fixtures/rasters/p3.bmp"));
    }
    let warnings = switch(&game);
    assert_eq!(warnings.len(), 1, "{warnings:?}");
    assert!(warnings[0].starts_with("`ui/b.bmp` and 1 more have a colour profile"), "{warnings:?}");
}
