//! What only Windows does: batch files, jobs, long paths, and files that others hold open.

use std::fs::File;
use std::os::windows::fs::OpenOptionsExt;
use std::time::{Duration, Instant};

use crate::support::{Project, Running, sprite};

/// For `share_mode`: others may read it, and neither write nor delete it.
const ONLY_READERS: u32 = 1;

fn with_batch_file(lines: &[&str], settings: &str) -> Project {
    let run = r#"["tools/tool.cmd", "{input}"]"#;
    let step = format!(r#"Command(run: {run}, outputs: ["{{stem}}.out"], stdout: true, {settings})"#);
    let game = Project::new(&format!(r#""texts": (inputs: ["*.txt"], step: {step}),"#));
    game.write("assets/a b.txt", "apple").write("tools/tool.cmd", format!("@echo off\r\n{}\r\n", lines.join("\r\n")));
    game
}

#[test]
fn a_batch_file_is_a_tool() {
    let game = with_batch_file(&["echo %~nx1 %~z1"], "");
    game.build(&[]);
    assert_eq!(game.text("dist/a b.out").trim(), "a b.txt 5");
}

/// Its tool starts a process that holds `held.txt` open for ever, and waits for that.
fn with_endless_child(settings: &str) -> Project {
    let game = with_batch_file(&[r#"%ComSpec% /c %~dp0child.cmd > %~dp0held.txt"#], settings);
    game.write("tools/child.cmd", "@echo off\r\necho > %~dp0started.txt\r\n:again\r\ngoto again\r\n");
    game
}

fn assert_child_ends(game: &Project) {
    let began = Instant::now();
    while File::options().write(true).share_mode(0).open(game.path("tools/held.txt")).is_err() {
        assert!(began.elapsed() < Duration::from_secs(120), "the tool's child is still running");
        std::thread::sleep(Duration::from_millis(20));
    }
}

#[test]
fn a_tools_children_end_with_its_time() {
    let game = with_endless_child(r#"timeout: "5s""#);
    assert_eq!(game.run(&["build", "--json"]).exits(1).report().codes(), ["tool_timeout"]);
    assert_child_ends(&game);
}

#[test]
fn a_tools_children_end_when_whypack_is_killed() {
    let game = with_endless_child("");
    let build = Running::start(game.command(&["build"]));
    build.until_exists(&game.path("tools/started.txt"));
    drop(build);
    assert_child_ends(&game);
}

#[test]
fn paths_may_be_far_longer_than_260_characters() {
    let deep = format!("{}a.png", "a folder with a long name/".repeat(14));
    let game = Project::new(r#""all": (inputs: ["**"], step: Image()),"#);
    game.write(&format!("assets/{deep}"), sprite(1)).build(&[]);
    assert_eq!(game.write(&format!("assets/{deep}"), sprite(2)).build(&[]).having("built"), [&deep]);
    assert_eq!(game.remove(&format!("assets/{deep}")).build(&[]).having("removed"), [&deep]);
}

#[test]
fn an_output_that_the_game_holds_open_is_named_and_written_by_the_next_build() {
    let game = Project::built_game();
    let held = File::options().read(true).share_mode(ONLY_READERS).open(game.path("dist/game.wpak")).unwrap();
    let run = game.write("assets/levels/one.txt", "new").run(&["build"]).exits(1);
    assert!(run.stderr.contains("game.wpak") && !run.stderr.contains(r"\\?\"), "{run}");
    assert_eq!(game.text("dist/levels/one.txt"), "new");
    drop(held);
    game.build(&[]);
    game.assert_clean_bytes(&[]);
}

#[test]
fn an_edit_that_keeps_a_files_size_and_time_is_seen() {
    let game = Project::built_game();
    // Only a stamp that has settled is stored.
    std::thread::sleep(Duration::from_millis(2200));
    game.build(&[]);
    assert_eq!(game.build(&[]).work("hashed"), 0);
    let path = game.path("assets/levels/one.txt");
    let modified = path.metadata().unwrap().modified().unwrap();
    game.write("assets/levels/one.txt", "level ONE");
    File::options().write(true).open(path).unwrap().set_modified(modified).unwrap();
    game.build(&[]);
    assert_eq!(game.text("dist/levels/one.txt"), "level ONE");
}
