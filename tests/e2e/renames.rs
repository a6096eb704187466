//! A rename is one fact, a line gives the root cause, and a failure that repeats is one entry.

use insta::assert_snapshot;
use serde_json::json;

use crate::support::{Project, items, sprite};

#[test]
fn a_renamed_sprite_is_one_reason() {
    let game = Project::built_game();
    let report = game.rename("assets/units/orcs/grunt.png", "assets/units/orcs/guard.png").build(&[]);
    let renamed =
        json!({"kind": "input_added", "path": "units/orcs/guard.png", "renamed_from": "units/orcs/grunt.png"});
    assert_eq!(report.reasons("units/orcs.json"), [&renamed]);
}

#[test]
fn a_source_that_goes_to_another_block_is_named_on_both_sides() {
    let game = Project::built_game();
    let report = game.rename("assets/cards/ace.png", "assets/levels/ace.png").build(&[]);
    assert_eq!(report.reasons("cards/ace.png")[0]["renamed_to"], "levels/ace.png");
    assert_eq!(report.reasons("levels/ace.png")[0]["renamed_from"], "cards/ace.png");
}

#[test]
fn a_copy_and_a_source_with_other_bytes_are_no_rename() {
    let game = Project::built_game();
    game.write("assets/levels/copy.txt", "level one").remove("assets/levels/two.txt");
    let report = game.write("assets/levels/three.txt", "level three").build(&[]);
    assert!(!report.to_string().contains("renamed"), "{}", report.0);
}

#[test]
fn a_renamed_folder_is_one_line() {
    let game = Project::built_game();
    game.rename("assets/units/orcs", "assets/units/trolls");
    let mut log = game.show(&["build", "diff 1"]);
    game.rename("assets/levels/one.txt", "assets/levels/old/one.txt");
    game.rename("assets/levels/two.txt", "assets/levels/old/two.txt");
    log += &game.show(&["build", "why game.wpak"]);
    assert_snapshot!(log);
}

#[test]
fn diff_follows_a_source_through_its_names() {
    let game = Project::built_game();
    game.rename("assets/levels/one.txt", "assets/levels/b.txt").build(&[]);
    game.rename("assets/levels/b.txt", "assets/levels/c.txt").build(&[]);
    game.rename("assets/levels/c.txt", "assets/levels/one.txt").build(&[]);
    let renamed = |old: &str, new: &str| json!([{"kind": "input_added", "path": new, "renamed_from": old}]);
    assert_eq!(game.ask("diff 1 3")["causes"], renamed("levels/one.txt", "levels/c.txt"));
    assert_eq!(game.ask("diff 3 1")["causes"], renamed("levels/c.txt", "levels/one.txt"));
    assert_eq!(game.ask("diff 1 4")["causes"], json!([]));

    game.rename("assets/levels/one.txt", "assets/levels/d.txt").build(&[]);
    game.write("assets/levels/d.txt", "edited").build(&[]);
    let causes =
        json!([{"kind": "input_added", "path": "levels/d.txt"}, {"kind": "input_removed", "path": "levels/one.txt"}]);
    assert_eq!(game.ask("diff 4")["causes"], causes);
}

#[test]
fn the_line_of_a_pack_names_the_setting_behind_its_inputs() {
    let run = Project::built_game().run(&["build", "--set", "units.padding=4"]).success();
    let line = run.stdout.lines().find(|line| line.contains("game.wpak")).unwrap();
    assert!(line.ends_with("   padding 2 → 4 (--set)"), "{line}");
}

#[test]
fn a_failure_that_repeats_unchanged_is_one_entry() {
    let game = Project::built_game();
    let fail = || drop(game.run(&["build"]).exits(1));
    game.write("assets/units/orcs/grunt.png", "broken");
    (0..3).for_each(|_| fail());
    game.write("assets/units/orcs/grunt.png", "");
    (0..2).for_each(|_| fail());
    game.write("assets/units/orcs/grunt.png", sprite(50)).build(&[]);
    let history = game.ask("history");
    let entries = items(&history["builds"]).iter().map(|build| json!([build["ok"], build["repeats"]]));
    assert_eq!(json!(Vec::from_iter(entries)), json!([[true, 1], [false, 2], [false, 3], [true, 1]]));
}
