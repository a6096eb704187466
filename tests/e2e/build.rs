//! `build`: its flags, and its report in words and in JSON.

use insta::assert_snapshot;

use crate::support::{Project, Run, sprite, tree};

#[test]
fn an_edited_sprite_rebuilds_its_page_and_the_pack_to_clean_bytes() {
    let game = Project::built_game();
    game.write("assets/units/orcs/grunt.png", sprite(99));
    assert_eq!(game.build(&[]).having("built"), ["game.wpak", "units/orcs.png"]);
    game.assert_clean_bytes(&[]);
}

#[test]
fn a_build_says_what_changed_and_why() {
    let game = Project::small_game();
    let mut log = game.show(&["build", "build", "build --verbose", "build --quiet"]);
    game.write("assets/units/orcs/grunt.png", sprite(99));
    log += &game.show(&["build --dry-run", "build"]);
    assert_snapshot!(log);
}

#[test]
fn the_json_report_holds_work_blocks_outputs_and_reasons() {
    let game = Project::built_game();
    game.write("assets/levels/one.txt", "level 1");
    let mut report = game.build(&[]).0;
    // How many sources are hashed depends on how long ago they were written, and probes are the engine's affair.
    assert!(report["work"]["hashed"].take().as_u64().is_some_and(|hashed| hashed >= 1));
    assert!(report["work"]["probes"].take().as_u64().is_some_and(|probes| probes >= 1));
    assert_snapshot!(Run::steady(&report));
}

#[test]
fn outputs_that_share_a_cause_are_counted() {
    let game =
        Project::new(r#""levels": (inputs: ["levels/**"], step: Copy()), "game": (inputs: ["@levels"], step: Pack())"#);
    let write = |text: &str| (0..30).for_each(|level| _ = game.write(&format!("assets/levels/{level:02}.txt"), text));
    write("first");
    let mut log = game.show(&["build"]);
    write("second");
    log += &game.show(&["build", "why game.wpak", "diff 1 2"]);
    game.remove("dist/levels");
    log += &game.show(&["build"]);
    assert_snapshot!(log);
}

#[test]
fn a_dry_run_leaves_every_file_as_it_is() {
    let game = Project::small_game();
    let before = tree(game.root());
    assert!(game.build(&["--dry-run"]).having("fresh").is_empty());
    assert!(tree(game.root()) == before && !game.exists("dist"));

    game.build(&[]);
    game.write("assets/units/orcs/grunt.png", sprite(99)).remove("assets/levels/two.txt");
    let before = tree(game.root());
    let planned = game.build(&["--dry-run"]);
    assert!(tree(game.root()) == before);
    assert_eq!((planned.work("ran"), planned.work("written")), (0, 0));
    let built = game.build(&[]);
    assert!(built.changed().iter().all(|id| planned.changed().contains(id)), "{planned:?}");
}

#[test]
fn naming_a_block_builds_it_and_its_upstream_and_keeps_the_rest() {
    let game = Project::small_game();
    assert_eq!(game.build(&["levels"]).changed(), ["levels/one.txt", "levels/two.txt"]);
    assert_eq!(game.build(&["game"]).having("built").len(), 7);
    let before = game.outputs();
    game.write("assets/units/orcs/grunt.png", sprite(99));
    assert!(game.build(&["levels"]).changed().is_empty());
    assert!(game.outputs() == before);
    assert_eq!(game.build(&[]).changed(), ["game.wpak", "units/orcs.png"]);
}

#[test]
fn rehash_trusts_no_stamp_and_no_cache_keeps_no_state() {
    let game = Project::small_game();
    game.build(&["--no-cache"]);
    assert!(!game.exists(".whypack"));
    game.build(&[]);
    let report = game.build(&["--rehash"]);
    assert_eq!((report.work("hashed"), report.work("ran"), report.work("written")), (7, 0, 0));
}

#[test]
fn the_store_can_be_moved_and_shared() {
    let first = Project::small_game();
    let second = Project::small_game();
    let store = Project::empty();
    let environment = [("WHYPACK_CACHE_DIR", store.root().to_str().unwrap())];
    first.run_with(&environment, &["build"]).success();
    let report = second.run_with(&environment, &["build", "--json"]).success().report();
    assert_eq!((report.work("ran"), report.having("restored").len()), (0, 9));
    assert!(!second.exists(".whypack/store") && first.outputs() == second.outputs());
}
