//! `why`, `history`, `diff`, `stats` and `verify`.

use insta::assert_snapshot;
use regex::Regex;

use crate::support::{Project, sprite, tree};

#[test]
fn why_traces_an_output_to_its_root_causes_after_idle_builds() {
    let game = Project::built_game();
    game.write("assets/units/orcs/grunt.png", sprite(99)).edit("[1.0, 0.5]", "[1.0, 0.5], filter: Nearest");
    (0..3).for_each(|_| drop(game.build(&[])));
    assert_snapshot!(game.show(&["why game.wpak", "why units/orcs.png --json"]));
}

#[test]
fn why_shows_what_a_source_feeds() {
    assert_snapshot!(Project::built_game().show(&[
        "why units/orcs/grunt.png",
        "why cards/ace.png",
        "why units/orcs/grunt.png --json"
    ]));
}

#[test]
fn why_tells_an_output_from_the_source_of_its_name() {
    let game = Project::built_game();
    game.remove("assets/cards/ace.png").build(&[]);
    let answer = game.run(&["why", "cards/ace.png"]).success().stdout;
    assert!(answer.ends_with(", because\n└─ the source cards/ace.png was removed\n"), "{answer}");
}

#[test]
fn why_says_what_to_do_about_an_asset_that_it_does_not_know() {
    let game = Project::small_game();
    let mut log = game.show(&["why game.wpak"]);
    game.build(&[]);
    game.write("assets/notes.txt", "to do").write("assets/levels/three.txt", "level three");
    log += &game.show(&[
        "why game.wpk",
        "why grunt.png",
        "why units/orcs/grnt.png",
        "why notes.txt",
        "why levels/three.txt",
        "why zebra",
        "why units",
    ]);
    assert_snapshot!(log);
}

#[test]
fn history_lists_builds_and_shows_one_even_when_the_project_file_is_broken() {
    let game = Project::small_game();
    let mut log = game.show(&["history", "diff 1"]);
    (0..3).for_each(|_| drop(game.build(&[])));
    game.write("assets/cards/ace.png", "").run(&["build"]).exits(1);
    game.write("whypack.ron", "(");
    log += &game.show(&["history", "history 3", "history 99"]);
    assert_snapshot!(log);
}

#[test]
fn diff_nets_out_what_was_undone_and_works_backwards() {
    let game = Project::built_game();
    game.write("assets/levels/one.txt", "level 1").write("assets/levels/three.txt", "level three").build(&[]);
    game.write("assets/levels/one.txt", "level one").remove("assets/levels/two.txt");
    game.edit("padding: 2", "padding: 4").build(&[]);
    assert_snapshot!(game.show(&["diff 1", "diff 3 1", "diff 2 2", "diff 1 2 --json", "diff 1 9"]));
}

#[test]
fn stats_follow_a_block_from_empty_through_partial_to_complete() {
    let game = Project::small_game();
    let mut log = game.show(&["stats"]);
    game.run(&["preview", "cards/ace.png", "-o", "ace.png"]).success();
    log += &game.show(&["stats"]);
    (0..2).for_each(|_| drop(game.build(&[])));
    log += &game.show(&["stats", "stats --json"]);
    // The order of the costs depends on the clock, and `timing` tests them.
    let costs = Regex::new(r#"\nThe cached work took(.+\n)+\n(.+\n)+|"costs": .+\n"#).unwrap();
    assert_snapshot!(costs.replace_all(&log, ""));
}

#[test]
fn verify_passes_on_a_fresh_build_and_names_an_output_that_differs() {
    let game = Project::built_game();
    let mut log = game.show(&["verify"]);
    game.write("dist/levels/one.txt", "level 1!!");
    let before = tree(&game.path("dist"));
    log += &game.show(&["verify", "verify --json", "verify units"]);
    assert!(tree(&game.path("dist")) == before);
    assert_snapshot!(log);
}

#[test]
fn a_sprite_that_shares_the_pixels_of_another_still_feeds_its_page() {
    let game = Project::small_game();
    game.write("assets/units/orcs/twin.png", game.read("assets/units/orcs/grunt.png")).build(&[]);
    let feeds = |source| game.run(&["why", source, "--json"]).success().json()["feeds"].take();
    assert_eq!(feeds("units/orcs/twin.png"), feeds("units/orcs/grunt.png"));
}

#[test]
fn no_cause_is_lost_over_builds_of_one_block_and_a_manifest_names_only_what_shapes_it() {
    let game = Project::new(
        r#""inner": (inputs: ["*"], step: Pack()), "outer": (inputs: ["@inner"], step: Pack()),
           "loose": (inputs: ["*"], step: Copy()), "list": (inputs: ["@loose"], step: Manifest())"#,
    );
    game.write("assets/a.txt", "a").write("assets/b.txt", "b").build(&[]);
    game.write("assets/a.txt", "A").build(&["inner"]);
    game.write("assets/b.txt", "B").build(&["inner"]);
    let report = game.write("assets/c.txt", "c").build(&[]);
    let named = |id| ["a.txt", "b.txt", "c.txt"].map(|path| report.output(id)["reasons"].to_string().contains(path));
    assert_eq!([named("outer.wpak"), named("list.json")], [[true; 3], [false, false, true]]);
}

fn causes_between(game: &Project, from: &str, to: &str) -> Vec<String> {
    let diff = game.run(&["diff", from, to, "--json"]).success().json();
    diff["causes"].as_array().unwrap().iter().map(|cause| cause["kind"].as_str().unwrap().to_owned()).collect()
}

#[test]
fn diff_names_a_setting_of_a_block_that_is_not_published() {
    let game = Project::small_game();
    game.edit(r#""units": ("#, r#""units": (publish: false, "#).build(&[]);
    game.build(&["--set", "units.extrude=1"]);
    game.build(&[]);
    assert_eq!([causes_between(&game, "1", "2"), causes_between(&game, "1", "3")], [vec!["config_changed"], vec![]]);
}

#[test]
fn diff_names_a_source_that_came_back_with_other_bytes() {
    let game = Project::built_game();
    game.remove("assets/levels/one.txt").build(&[]);
    game.write("assets/levels/one.txt", "another").build(&[]);
    assert_eq!(causes_between(&game, "1", "3"), ["input_removed", "input_added"]);
}

#[test]
fn diff_has_a_change_that_a_build_with_no_cache_published() {
    let game = Project::built_game();
    game.write("assets/levels/one.txt", "another").run(&["preview", "game.wpak", "-o", "seen"]).success();
    game.build(&["--no-cache"]);
    assert_eq!(game.build(&[]).changed(), [""; 0]);
    assert_eq!(causes_between(&game, "1", "2"), ["input_changed"]);
}

#[test]
fn renaming_a_block_hides_no_edit() {
    let game = Project::built_game();
    game.edit(r#""levels": ("#, r#""maps": ("#).edit("@levels", "@maps");
    let report = game.write("assets/levels/one.txt", "another").build(&[]);
    assert_eq!(report.kinds("levels/one.txt"), ["input_changed"]);
    assert!(report.output("game.wpak").to_string().contains("input_changed"));
}

#[test]
fn an_output_that_goes_while_its_source_is_broken_names_the_setting() {
    let game = Project::built_game();
    let run = game.write("assets/cards/ace.png", "broken").run(&["build", "--json", "--set", "cards.scales=[1.0]"]);
    assert_eq!(run.exits(1).report().reasons("cards/ace@0.5x.png")[0]["setting"], "scales");
}

#[test]
fn a_new_block_is_still_new_after_a_build_of_others() {
    let game = Project::built_game();
    game.write("assets/notes/a.txt", "a")
        .edit(r#""cards":"#, r#""notes": (inputs: ["notes/*"], step: Copy()), "cards":"#);
    game.build(&["cards"]);
    assert_eq!(game.build(&[]).reasons("notes/a.txt")[0]["setting"], "blocks");
}

#[test]
fn why_gives_only_the_errors_behind_that_output() {
    let game = Project::built_game();
    game.write("assets/cards/ace.png", "broken")
        .write("assets/units/orcs/grunt.png", "broken")
        .run(&["build"])
        .exits(1);
    let why = game.run(&["why", "cards/ace.png", "--json"]).success().json();
    assert_eq!(why["change"]["diagnostics"].as_array().unwrap().len(), 1);
}
