//! What `--force` or `invalidate` set aside stays aside, and neither hides a cause.
#![cfg(unix)]

use std::fs;

use crate::support::{Project, sprite};

const WAYS_TO_SET_ASIDE: [&[&str]; 2] = [&["build", "--force"], &["invalidate", "tool"]];

/// A project in `game` whose tool reads a file that whypack does not know of. That file has changed since the cache
/// got a result for each of two versions of `a.txt`, and those results were then set aside.
fn with_results_set_aside(command: &[&str]) -> Project {
    let outer = Project::empty();
    let step = format!(
        r#"Command(run: ["cat", "{{input}}", "{}"], outputs: ["{{name}}"], stdout: true)"#,
        outer.path("library").display()
    );
    outer.write("game/whypack.ron", format!(r#"(blocks: {{"tool": (inputs: ["*.txt"], step: {step})}})"#));
    outer.write("library", " old").write("game/assets/b.txt", "b");
    for version in ["a1", "a2"] {
        outer.write("game/assets/a.txt", version).run(&["-C", "game", "build"]).success();
    }
    outer.write("library", " new").run(&[&["-C", "game"], command].concat()).success();
    outer.run(&["-C", "game", "build"]).success();
    outer
}

#[track_caller]
fn assert_undo_gives_new_results(outer: &Project, folder: &str) {
    outer.write(&format!("{folder}/assets/a.txt"), "a1").run(&["-C", folder, "build"]).success();
    assert_eq!(["a", "b"].map(|name| outer.text(&format!("{folder}/dist/{name}.txt"))), ["a1 new", "b new"]);
}

#[test]
fn undoing_an_edit_brings_back_no_result_that_was_set_aside() {
    for command in WAYS_TO_SET_ASIDE {
        assert_undo_gives_new_results(&with_results_set_aside(command), "game");
    }
}

#[test]
fn results_stay_aside_when_the_project_moves() {
    for command in WAYS_TO_SET_ASIDE {
        let outer = with_results_set_aside(command);
        fs::rename(outer.path("game"), outer.path("moved")).unwrap();
        assert_undo_gives_new_results(&outer, "moved");
    }
}

#[test]
fn results_stay_aside_when_the_block_is_renamed_or_the_cache_is_collected() {
    for command in WAYS_TO_SET_ASIDE {
        let outer = with_results_set_aside(command);
        outer.run(&["-C", "game", "gc"]).success();
        outer.write("game/whypack.ron", outer.text("game/whypack.ron").replace(r#""tool""#, r#""renamed""#));
        assert_undo_gives_new_results(&outer, "game");
    }
}

#[test]
fn why_still_gives_the_last_real_cause_after_force() {
    let game = Project::built_game();
    game.write("assets/units/orcs/grunt.png", sprite(99)).build(&[]);
    game.build(&["--force"]);
    for id in ["units/orcs.png", "game.wpak"] {
        let why = game.run(&["why", id, "--json"]).success().json();
        assert!(why["change"]["reasons"].to_string().contains("units/orcs/grunt.png"), "{why}");
        assert_eq!(why["since"]["reasons"][0]["by"], "--force", "{why}");
    }
}

#[test]
fn what_a_build_with_no_cache_wrote_is_not_called_modified() {
    let game = Project::built_game();
    game.write("assets/levels/one.txt", "level 1").build(&["--no-cache"]);
    let report = game.write("assets/levels/one.txt", "level one").build(&[]);
    assert_eq!(report.kinds("levels/one.txt"), ["cache_hit", "output_outdated"]);

    game.write("assets/levels/three.txt", "level three").build(&["--no-cache"]);
    let report = game.remove("assets/levels/three.txt").build(&[]);
    assert_eq!((report.having("removed"), report.codes()), (vec!["levels/three.txt"], vec![]));
}

#[test]
fn results_stay_aside_when_a_block_gets_its_former_name_back() {
    for command in [&["build", "--force"][..], &["invalidate", "renamed"]] {
        let outer = with_results_set_aside(&["build"]);
        let project_file = outer.text("game/whypack.ron");
        outer.write("game/whypack.ron", project_file.replace(r#""tool""#, r#""renamed""#));
        outer.run(&[&["-C", "game"], command].concat()).success();
        assert_undo_gives_new_results(outer.write("game/whypack.ron", project_file), "game");
    }
}

#[test]
fn force_lasts_though_a_failure_held_its_block_back() {
    let outer = with_results_set_aside(&["build"]);
    outer.link("game/assets/broken.txt", "nowhere");
    outer.write("game/whypack.ron", outer.text("game/whypack.ron").replace("*.txt", "**/*.txt"));
    outer.link("game/assets/drive", "nowhere").run(&["-C", "game", "build", "--force"]).exits(1);
    assert_undo_gives_new_results(outer.remove("game/assets/drive").remove("game/assets/broken.txt"), "game");
}

#[test]
fn force_lasts_whichever_store_it_used() {
    let outer = with_results_set_aside(&["build"]);
    let store = outer.path("other-store");
    outer.run_with(&[("WHYPACK_CACHE_DIR", store.to_str().unwrap())], &["-C", "game", "build", "--force"]).success();
    assert_undo_gives_new_results(&outer, "game");
}

#[test]
fn invalidate_touches_no_other_project_on_the_store_and_outlives_a_fresh_checkout() {
    let [one, other] = [(); 2].map(|()| Project::small_game());
    let store = one.path("store");
    let run = |game: &Project, args: &[&str]| game.run_with(&[("WHYPACK_CACHE_DIR", store.to_str().unwrap())], args);
    let ran = |game: &Project| run(game, &["build", "--json"]).success().report().work("ran");
    assert!(ran(&one) > 0 && ran(&other) == 0);
    run(&one, &["invalidate", "cards"]).success();
    assert_eq!(ran(&other), 0);
    assert_eq!(ran(one.remove(".whypack")), 2);
}
