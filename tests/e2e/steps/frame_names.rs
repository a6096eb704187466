//! What an atlas calls its outputs, its frames and its animations.

use serde_json::json;

use super::*;
use crate::support::pictures::png;
use crate::support::sprite;

fn with_sprites(game: Project, names: &[&str]) -> Project {
    for (seed, name) in (0..).zip(names) {
        game.write(&format!("assets/{name}.png"), sprite(seed));
    }
    game
}

fn keys(game: &Project, id: &str, part: &str) -> Vec<String> {
    document(game, id)[part].as_object().unwrap().keys().cloned().collect()
}

#[test]
fn frames_and_animations_keep_as_much_of_the_path_as_asked() {
    for (settings, frame, animation) in [
        ("", "art/ui/menu/ok_1.png", "art/ui/menu/ok"),
        ("frame_names: Folder", "ui/menu/ok_1.png", "ui/menu/ok"),
        ("frame_names: Relative", "menu/ok_1.png", "menu/ok"),
        ("frame_names: Short", "ok_1.png", "ok"),
        ("frame_names: Short, frame_extension: false", "ok_1", "ok"),
    ] {
        let game = Project::new(&format!(r#""all": (inputs: ["art/ui/**"], step: Atlas({settings})),"#));
        let game = with_sprites(game, &["art/ui/menu/ok_1", "art/ui/menu/ok_2"]);
        game.build(&[]);
        let both = [frame.to_owned(), frame.replace('1', "2")];
        assert_eq!(keys(&game, "all.json", "frames"), both);
        assert_eq!(document(&game, "all.json")["animations"], json!({animation: both}));
    }
}

#[test]
fn with_per_folder_names_are_relative_to_each_atlass_own_folder() {
    let game = Project::new(r#""art": (inputs: ["units/**"], step: Atlas(per_folder: true, frame_names: Relative)),"#);
    let game = with_sprites(game, &["units/flag", "units/orcs/deep/troll"]);
    game.build(&[]);
    assert_eq!(keys(&game, "art.json", "frames"), ["flag.png"]);
    assert_eq!(keys(&game, "art/orcs.json", "frames"), ["deep/troll.png"]);
}

#[test]
fn the_cells_of_a_strip_are_numbered_after_the_name() {
    let game = project("Atlas(frame_names: Short, frame_extension: false, cell: (4, 4))");
    game.write("assets/fx/fire.png", png(1, 8, 4)).build(&[]);
    assert_eq!(document(&game, "all.json")["animations"], json!({"fire": ["fire#0", "fire#1"]}));
}

#[test]
fn a_clash_of_frame_names_names_both_files() {
    let game = with_sprites(project("Atlas(frame_names: Short)"), &["menu/ok", "shop/ok"]);
    assert_complains(&game, 1, "shop/ok.png: a frame of menu/ok.png has this name too: `ok.png`");
    let game = with_sprites(project("Atlas(frame_extension: false)"), &["ok"]);
    game.write("assets/ok.bmp", encode(&gradient(4, 4), ImageFormat::Bmp));
    assert_complains(&game, 1, "ok.png: a frame of ok.bmp has this name too: `ok`");
}

#[test]
fn a_change_of_names_remakes_the_sheet_alone_and_is_its_reason() {
    let game = with_sprites(Project::new(r#""all": (inputs: ["ui/**"], step: Atlas()),"#), &["ui/a/ok_1", "ui/a/ok_2"]);
    game.build(&[]);
    for (old, new, setting) in [
        ("Atlas(", "Atlas(frame_names: Relative, ", "frame_names"),
        ("Atlas(", "Atlas(frame_extension: false, ", "frame_extension"),
        ("ui/**", "ui/a/**", "inputs"),
        ("Atlas(", "Atlas(animations: false, ", "animations"),
    ] {
        let report = game.edit(old, new).build(&[]);
        assert_eq!((report.changed(), report.work("decoded")), (vec!["all.json"], 0));
        let settings: Vec<&Value> = report.reasons("all.json").iter().map(|reason| &reason["setting"]).collect();
        assert_eq!(settings, [setting]);
    }
}

#[test]
fn a_file_that_comes_or_goes_with_a_setting_names_that_and_no_edit_beside_it() {
    for (engine, setting, ids) in [
        ("Godot", "frame_extension", &["ok_1.png.tres", "ok_1.tres"][..]),
        ("Godot", "animations", &["all.tres"]),
        ("Phaser", "animations", &["all.anims.json"]),
    ] {
        let game = with_sprites(project(&format!("Atlas(sheet: {engine})")), &["ok_1", "ok_2"]);
        game.build(&[]);
        let report = game.write("assets/ok_1.png", png(9, 40, 40)).build(&["--set", &format!("all.{setting}=false")]);
        assert!(ids.iter().all(|id| report.reasons(id).iter().any(|reason| reason["setting"] == setting)), "{setting}");
        assert_eq!(report.kinds(ids[0]), ["config_changed"]);
    }
}

#[test]
fn every_sheet_and_the_constants_follow_the_names() {
    let game = Project::new(
        r#""all": (inputs: ["ui/**"], step: Atlas(frame_names: Short, frame_extension: false)),
           "names": (inputs: ["@all"], step: Manifest(targets: [TypeScript])),"#,
    );
    let game = with_sprites(game, &["ui/menu/ok_1", "ui/menu/ok_2"]);
    for engine in ["Pixi", "Phaser", "LibGdx"] {
        game.build(&["--set", &format!("all.sheet={engine}")]);
        let constants = game.text("dist/names.ts");
        assert!(constants.contains("OK_1: \"ok_1\",") && constants.contains("OK: \"ok\","), "{engine}: {constants}");
    }
    game.build(&["--set", "all.sheet=Godot"]);
    assert_eq!(ids(&game), ["all.png", "all.tres", "all/ok_1.tres", "all/ok_2.tres", "names.ts"]);
    assert!(game.text("dist/all/ok_1.tres").contains("path=\"../all.png\""));
}

#[test]
fn an_atlas_may_be_named_into_a_folder() {
    let game = with_sprites(project(r#"Atlas(name: "sheets/ui", scales: [1.0, 0.5])"#), &["ok"]);
    game.build(&[]);
    assert_eq!(ids(&game), ["sheets/ui.json", "sheets/ui.png", "sheets/ui@0.5x.json", "sheets/ui@0.5x.png"]);
    assert_eq!(frames(&game, "sheets/ui.json")["ok.png"], decode(&sprite(0)));
    let report = game.build(&["--set", "all.name=ui", "--set", "all.trim=false"]);
    for id in ["ui.json", "ui.png", "sheets/ui.json", "sheets/ui.png"] {
        assert!(report.reasons(id).iter().any(|reason| reason["setting"] == "name"), "{id}");
    }
    assert_refused(&[(r#"Atlas(name: "../ui")"#, "`name` cannot start an id")]);
}

#[test]
fn one_frame_name_in_two_atlases_of_a_pixi_manifest_is_a_warning() {
    let game = Project::new(
        r#""ui": (inputs: ["**"], step: Atlas(per_folder: true, frame_names: Short, scales: [1.0, 0.5])),
           "manifest": (inputs: ["@ui"], step: Manifest()),"#,
    );
    let game = with_sprites(game, &["menu/ok", "menu/back", "shop/buy"]);
    assert!(game.build(&[]).codes().is_empty());
    game.write("assets/shop/ok.png", sprite(9));
    assert_complains(&game, 0, "the atlases `ui/menu` and `ui/shop` both have a frame `ok.png`");
    assert!(game.build(&["--set", "ui.sheet=Phaser", "--set", "manifest.targets=[Phaser]"]).codes().is_empty());
}

#[test]
fn numbered_files_can_be_stills_and_a_strip_stays_an_animation() {
    let game = overridden("Atlas(animations: false)", r#""walk*": (animations: true), "fire.png": (cell: (8, 12))"#);
    let game = with_sprites(game, &["card_1", "card_2", "walk_1", "walk_2", "fire"]);
    game.build(&[]);
    assert_eq!(keys(&game, "all.json", "animations"), ["fire", "walk"]);
}

#[test]
fn each_rule_for_sequences_finds_its_own() {
    let game = with_sprites(project("Atlas()"), &["run (1)", "run (2)", "boom_1_16x12", "boom_2_16x12"]);
    game.write("assets/sky_1.png", png(1, 64, 40)).write("assets/sky_2.png", png(2, 30, 90));
    for (rule, wanted) in [("Numbered", &["run", "sky"][..]), ("Similar", &["boom_16x12", "run"]), ("Suffix", &["sky"])]
    {
        game.build(&["--set", &format!("all.sequences={rule}")]);
        assert_eq!(keys(&game, "all.json", "animations"), wanted);
    }
}

#[test]
fn with_the_suffix_rule_a_libgdx_index_is_the_files_number() {
    let game = with_sprites(project("Atlas(sheet: LibGdx, sequences: Suffix)"), &["walk_01", "walk_05", "7", "8"]);
    game.build(&[]);
    let sheet = game.text("dist/all.atlas");
    let indices: Vec<&str> = sheet.lines().filter_map(|line| line.strip_prefix("  index: ")).collect();
    assert_eq!(indices, ["1", "5"]);
}

#[test]
fn init_chooses_the_similar_rule_where_it_makes_a_difference() {
    let game = with_sprites(Project::empty(), &["hero/run_1", "hero/run_2", "world/flag_1", "world/flag_2"]);
    game.write("assets/world/sky_1.png", png(1, 64, 40)).write("assets/world/sky_2.png", png(2, 30, 90));
    game.run(&["init"]).success();
    game.build(&[]);
    assert_eq!(game.text("whypack.ron").matches("sequences: Similar").count(), 1);
    assert_eq!(keys(&game, "hero.json", "animations"), ["hero/run"]);
    assert_eq!(keys(&game, "world.json", "animations"), ["world/flag"]);
}

#[test]
fn a_page_suffix_renames_the_pages_and_leaves_the_sheet_its_id() {
    let game = project("Atlas(max_size: 8)");
    for seed in 0..2 {
        put(&game, &format!("{seed}x.png"), &crate::support::pictures::noise(seed, 8, 8, 0));
    }
    game.build(&[]);
    let report = game.build(&["--set", "all.page_suffix=_page"]);
    assert_eq!(ids(&game), ["all.json", "all_page-1.json", "all_page-1.png", "all_page.png"]);
    let meta = &document(&game, "all.json")["meta"];
    assert_eq!([&meta["image"], &meta["related_multi_packs"][0]], ["all_page.png", "all_page-1.json"]);
    for id in report.changed() {
        let settings = Vec::from_iter(report.reasons(id).iter().filter_map(|reason| reason["setting"].as_str()));
        assert_eq!(settings, ["page_suffix"], "{id}");
    }
}
