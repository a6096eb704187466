//! Several commands at once, on one project or one store.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::process::Stdio;

use crate::support::{Project, Run, sprite};

#[test]
fn builds_previews_and_gc_at_once_all_succeed() {
    run_many_at_once("");
}

#[test]
fn commands_at_once_all_succeed_on_a_drive_with_no_locks() {
    run_many_at_once("no-locks");
}

fn run_many_at_once(fault: &str) {
    let game = Project::small_game();
    let preview = ["preview", "units/orcs.png", "-o", "seen"];
    let commands: [&[&str]; 6] =
        [&["build"], &preview, &["gc", "--max-size", "1KB"], &["build"], &["stats"], &["build"]];
    for turn in 0..6 {
        game.write("assets/units/orcs/grunt.png", sprite(100 + turn));
        let start = |args| {
            game.command(args)
                .env("WHYPACK_FAULT", fault)
                .stdout(Stdio::piped())
                .stderr(Stdio::piped())
                .spawn()
                .unwrap()
        };
        for child in commands.map(start) {
            Run::new(child.wait_with_output().unwrap(), game.root()).success();
        }
        assert!(game.read("seen") == game.read("dist/units/orcs.png"));
        game.assert_clean_bytes(&[]);
    }
}

#[test]
fn a_command_that_waits_for_a_lock_says_so_and_then_goes_on() {
    let game = Project::built_game();
    for (lock, command, what) in [
        ("dist/.whypack-lock", "build", "the output folder"),
        (".whypack/store/v2/lock", "build", "the cache"),
        (".whypack/store/v2/lock", "gc", "the cache"),
    ] {
        let held = File::open(game.path(lock)).unwrap();
        held.lock().unwrap();
        let mut child = game.command(&[command]).stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
        let mut lines = BufReader::new(child.stderr.take().unwrap()).lines();
        let said = lines.next().unwrap().unwrap();
        assert!(said.contains("Waiting") && said.contains(what), "{said}");
        assert_eq!(child.try_wait().unwrap(), None);
        drop(held);
        assert!(child.wait().unwrap().success());
    }
}
