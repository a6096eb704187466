//! Kills, full disks and folders that cannot be written, each injected at every change that a command makes.

use std::collections::BTreeMap;
use std::fs;

use crate::support::{Project, Run, sprite, tree};

type Files = BTreeMap<String, Vec<u8>>;

/// A built game with edits that its next build has to add, change and remove outputs for.
fn edited_game() -> Project {
    let game = Project::built_game();
    game.write("assets/units/orcs/grunt.png", sprite(90)).write("assets/units/imps/imp.png", sprite(91));
    game.remove("assets/levels/two.txt").write("dist/mine.txt", "not an output");
    game
}

fn restore(game: &Project, files: &Files) {
    for folder in ["dist", ".whypack"] {
        let _ = fs::remove_dir_all(game.path(folder));
    }
    files.iter().for_each(|(path, bytes)| _ = game.write(path, bytes));
}

/// Runs a command with a fault at its first change to the disk, then at its second, and so on to its last. Each time
/// `judge` sees the run, and the next build must give the right bytes.
fn at_every_change(game: &Project, fault: &str, command: &[&str], judge: impl Fn(&Run)) {
    let start = tree(game.root());
    let old = game.outputs();
    let faulty = |fault: &str| game.run_with(&[("WHYPACK_FAULT", fault)], &[command, &["--json"]].concat());
    game.build(&[]);
    let right = tree(&game.path("dist"));
    let new = game.outputs();

    let survives = |point: &u32| {
        restore(game, &start);
        faulty(&format!("kill:{point}")).code != Some(137)
    };
    let points = (1..).step_by(8).find(survives).unwrap();
    assert!(points > 1, "no fault was injected");
    for point in 1..points {
        println!("{fault}:{point}");
        restore(game, &start);
        judge(&faulty(&format!("{fault}:{point}")));
        for (id, bytes) in game.outputs() {
            assert!([&old, &new].iter().any(|whole| whole.get(&id) == Some(&bytes)), "{id} is torn");
        }
        game.build(&[]);
        assert!(tree(&game.path("dist")) == right, "the next build is wrong");
    }
}

#[test]
fn a_kill_at_any_point_of_a_first_build_leaves_nothing_torn() {
    at_every_change(&Project::small_game(), "kill", &["build"], |_| {});
}

#[test]
fn a_kill_at_any_point_of_a_later_build_loses_no_stale_output() {
    at_every_change(&edited_game(), "kill", &["build"], |_| {});
}

#[test]
fn a_kill_at_any_point_of_gc_leaves_a_store_that_works() {
    let game = edited_game();
    game.build(&[]);
    at_every_change(&game, "kill", &["gc", "--max-size", "1KB"], |_| {});
}

#[test]
fn what_a_killed_build_published_is_removed_once_nothing_makes_it() {
    let game = Project::small_game();
    let sources = tree(game.root());
    for point in 1.. {
        restore(&game, &sources);
        let killed = game.run_with(&[("WHYPACK_FAULT", &format!("kill:{point}"))], &["build"]).code == Some(137);
        let _ = fs::remove_dir_all(game.path(".whypack"));
        game.configure(r#""levels": (inputs: ["levels/one.txt"], step: Copy())"#).build(&[]);
        assert_eq!(game.outputs().into_keys().collect::<Vec<_>>(), ["levels/one.txt"], "after kill:{point}");
        if !killed {
            break;
        }
    }
}

#[test]
fn a_disk_that_fills_at_any_point_gives_right_bytes_or_says_so() {
    let says_so = |run: &Run| {
        let report = run.report();
        let named = report["diagnostics"].to_string().contains("no storage space");
        assert!(named || (run.code == Some(0) && report.codes().is_empty()), "{run}");
    };
    at_every_change(&Project::small_game(), "full", &["build"], says_so);
    at_every_change(&edited_game(), "full", &["build"], says_so);
}

#[test]
fn a_disk_that_fills_during_gc_loses_nothing_of_the_latest_build() {
    let game = edited_game();
    game.build(&[]);
    at_every_change(&game, "full", &["gc", "--max-size", "1KB"], |_| assert_eq!(game.build(&[]).work("ran"), 0));
}

#[test]
fn a_change_that_is_refused_once_is_tried_again() {
    let is_unharmed = |run: &Run| assert!(run.code == Some(0) && run.report().codes().is_empty(), "{run}");
    at_every_change(&Project::small_game(), "busy", &["build"], is_unharmed);
    at_every_change(&edited_game(), "busy", &["build"], is_unharmed);
}

#[test]
fn a_read_only_cache_is_read_and_gives_one_warning() {
    let game = edited_game();
    let state = tree(&game.path(".whypack"));
    let deny = format!("deny:{}", game.path(".whypack").display());
    let report = game.run_with(&[("WHYPACK_FAULT", &deny)], &["build", "--json"]).success().report();
    assert_eq!((report.codes(), report.work("decoded")), (vec!["cache_unwritable"], 2));
    assert!(tree(&game.path(".whypack")) == state);
    game.remove("dist/mine.txt").assert_clean_bytes(&[]);
}

#[test]
fn a_cache_that_cannot_be_made_costs_only_time() {
    let game = Project::small_game();
    game.write(".whypack", "a file where the folder should be");
    assert_eq!(game.build(&[]).codes(), ["cache_unwritable"]);
    game.remove(".whypack").assert_clean_bytes(&[]);
}

#[test]
fn a_read_only_output_folder_is_an_error_and_the_work_is_kept() {
    let game = edited_game();
    let before = tree(&game.path("dist"));
    let deny = format!("deny:{}", game.path("dist").display());
    let run = game.run_with(&[("WHYPACK_FAULT", &deny)], &["build"]).exits(1);
    assert!(run.stderr.contains("read-only"), "{run}");
    assert!(tree(&game.path("dist")) == before);
    assert_eq!(game.build(&[]).work("ran"), 0);
    game.remove("dist/mine.txt").assert_clean_bytes(&[]);
}
