//! What all commands share: help, exit codes, streams, folders and colour.

use std::fs::File;
use std::io::{BufRead, BufReader};

use insta::assert_snapshot;

use crate::support::{Project, Report, Run, Running};

fn commands(project: &Project) -> Vec<String> {
    let help = project.run(&["--help"]).success().stdout;
    let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1).take_while(|line| !line.is_empty());
    listed.map(|line| line.split_whitespace().next().unwrap().to_owned()).filter(|name| name != "help").collect()
}

#[test]
fn every_command_has_help_and_is_in_the_manual_and_the_completions() {
    let project = Project::empty();
    let manual = include_str!("../../specs/commands.md");
    let commands = commands(&project);
    let script = project.run(&["completions", "bash"]).success().stdout;
    assert!(commands.len() >= 17, "{commands:?}");
    for command in commands {
        let help = project.run(&[&command, "--help"]).success().stdout;
        assert!(help.contains(&format!("Usage: whypack {command}")), "{help}");
        assert!(manual.contains(&format!("`{command}")) && script.contains(&command), "{command}");
    }
}

#[test]
fn every_command_answers_in_one_json_document_and_prints_nothing_else() {
    let game = Project::built_game();
    let commands = "build; preview units/orcs.png -o page.png; outputs; config @units; why game.wpak; history; \
        history 1; diff 1 1; stats; verify; invalidate units; gc; doctor; ls dist/game.wpak; \
        extract dist/game.wpak -o unpacked; completions zsh; init --print; clean";
    for command in commands.split("; ") {
        let run = game.run(&command.split(' ').chain(["--json"]).collect::<Vec<_>>()).success();
        assert!(
            run.json()["schema"] == 1 && run.stdout.lines().count() == 1 && run.stderr.is_empty(),
            "{command}: {run}"
        );
    }
}

#[test]
fn bad_usage_exits_2_and_with_json_is_a_report() {
    let game = Project::small_game();
    assert_snapshot!(game.show(&[
        "biuld",
        "build --froce",
        "build --froce --json",
        "build --jobs 0 --json",
        "--json",
        "why --json",
        "build unit",
        "build unit --json",
        "gc --max-size lots",
        "-C nowhere build",
    ]));
    assert!(!game.exists("dist"));
}

#[test]
fn with_no_project_the_error_says_how_to_start() {
    assert_snapshot!(Project::empty().show(&["build", "why a.png --json"]));
}

#[test]
fn the_project_is_found_from_a_subfolder_and_through_dash_c() {
    let game = Project::small_game();
    let elsewhere = Project::empty();
    assert!(game.command(&["build"]).current_dir(game.path("assets/units/orcs")).output().unwrap().status.success());
    assert_eq!(game.outputs().len(), 9);
    let inside = game.path("assets/units");
    let run = elsewhere.run(&["why", "orcs/grunt.png", "-C", inside.to_str().unwrap(), "--json"]).success();
    assert_eq!(run.json()["asset"], "units/orcs/grunt.png");
    assert_eq!(game.run(&["why", "dist/game.wpak", "--json"]).success().json()["asset"], "game.wpak");
}

#[test]
fn colour_is_for_terminals_unless_it_is_asked_for_or_refused() {
    let game = Project::built_game();
    let coloured = |environment: &[(&str, &str)], args: &[&str]| {
        let run = game.run_with(environment, args);
        (run.stdout + &run.stderr).contains('\x1b')
    };
    for command in [&["build"][..], &["build", "unit"], &["biuld"], &["--help"]] {
        assert!(!coloured(&[], command) && coloured(&[("CLICOLOR_FORCE", "1")], command), "{command:?}");
        assert!(!coloured(&[("CLICOLOR_FORCE", "1"), ("NO_COLOR", "1")], command), "{command:?}");
        assert!(coloured(&[("NO_COLOR", "1")], &[&["--color", "always"], command].concat()), "{command:?}");
        assert!(!coloured(&[("CLICOLOR_FORCE", "1")], &[&["--color=never"], command].concat()), "{command:?}");
    }
}

#[test]
fn a_reader_that_has_left_is_no_failure() {
    let game = Project::small_game();
    for command in [&["build"][..], &["build", "--json"], &["outputs"], &["completions", "bash"], &["--help"]] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let run = Run::new(game.command(command).stdout(writer).output().unwrap(), game.root()).success();
        assert_eq!(run.stderr, "");
    }
    assert_eq!(game.outputs().len(), 9);
}

#[cfg(target_os = "linux")]
#[test]
fn an_answer_that_cannot_be_written_is_a_failure() {
    let game = Project::small_game();
    let full = File::options().write(true).open("/dev/full").unwrap();
    let run = Run::new(game.command(&["outputs"]).stdout(full).output().unwrap(), game.root()).exits(1);
    assert!(run.stderr.contains("cannot write to standard output"), "{run}");
}

/// A build that has said that it waits for the output folder's lock, and that lock.
fn waiting_build(game: &Project) -> (Running, File) {
    let lock = File::open(game.path("dist/.whypack-lock")).unwrap();
    lock.lock().unwrap();
    let (mut command, (reader, writer)) = (game.command(&["build", "--json"]), std::io::pipe().unwrap());
    command.stderr(writer);
    let build = Running::start(command);
    let notice = BufReader::new(reader).lines().next().unwrap().unwrap();
    assert_eq!(notice.trim(), "Waiting for another whypack to finish with the output folder");
    (build, lock)
}

#[test]
fn a_build_that_waits_for_a_lock_says_so_and_goes_on_when_it_is_free() {
    let game = Project::built_game();
    let (build, lock) = waiting_build(game.write("assets/levels/one.txt", "level 1"));
    drop(lock);
    assert_eq!(Report(build.json()).changed(), ["game.wpak", "levels/one.txt"]);
}

#[cfg(unix)]
#[test]
fn an_interrupted_build_exits_130_with_a_report() {
    let game = Project::built_game();
    let (mut build, _lock) = waiting_build(&game);
    build.signal("INT");
    assert_eq!((Report(build.json()).codes(), build.code()), (vec!["cancelled"], Some(130)));
}
