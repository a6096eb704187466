//! `build --record`, and `diff` with such a file.

use insta::assert_snapshot;
use serde_json::{Value, json};

use crate::support::{Project, items, sprite, texts};

/// Builds there, whether or not that succeeds, and brings its record here as `ci.json`.
fn fetch_record(here: &Project, there: &Project, args: &[&str]) {
    there.run(&[&["build", "--record", "ci.json"], args].concat());
    here.write("ci.json", there.read("ci.json"));
}

fn warnings(diff: &Value) -> Vec<&str> {
    texts(items(&diff["record"]["diagnostics"]), "message")
}

#[test]
fn equal_checkouts_do_not_differ_however_they_were_built() {
    let here = Project::built_game();
    here.build(&["--set", "units.padding=4"]);
    here.build(&[]);
    fetch_record(&here, &Project::small_game(), &["--no-cache"]);
    let diff = here.ask("diff ci.json");
    assert_eq!([&diff["causes"], &diff["outputs"], &diff["record"]["diagnostics"]], [&json!([]); 3]);
}

#[test]
fn every_source_and_setting_that_differs_is_named() {
    let here = Project::built_game();
    let there = Project::small_game();
    there.write("assets/units/orcs/grunt.png", sprite(77)).write("assets/levels/secret.txt", "not committed");
    // Wine ignores a rename that changes only letter case.
    there.rename("assets/levels/one.txt", "moving").rename("moving", "assets/levels/One.txt");
    there.edit(r#""cards": ("#, r#""cards": (overrides: {"cards/a*": (filter: Nearest)}, "#);
    there.edit(r#""game":"#, r#""extra": (inputs: ["levels/two.txt"], step: Pack()), "game":"#);
    fetch_record(&here, &there, &["--set", "units.padding=4"]);
    let platform = here.ask("diff ci.json")["record"]["here"]["platform"].take();
    let words = here.show(&["diff ci.json"]).replace(platform.as_str().unwrap(), "[PLATFORM]");
    assert_snapshot!(words.replace(env!("CARGO_PKG_VERSION"), "[VERSION]"));
}

#[test]
fn line_ends_and_a_pointer_of_git_lfs_are_told_from_an_edit() {
    let here = Project::small_game();
    here.write("assets/levels/one.txt", "a\nb\n").write("assets/levels/two.txt", "a\nb\n").build(&[]);
    let there = Project::small_game();
    there.write("assets/levels/one.txt", "a\r\nb\r\n").write("assets/levels/two.txt", "a\r\nc\r\n");
    let pointer = format!("version https://git-lfs.github.com/spec/v1\noid sha256:{}\nsize 900\n", "ab".repeat(32));
    there.write("assets/units/orcs/grunt.png", pointer);
    fetch_record(&here, &there, &[]);
    let diff = here.ask("diff ci.json");
    assert_eq!(texts(items(&diff["causes"]), "path"), ["levels/one.txt", "levels/two.txt", "units/orcs/grunt.png"]);
    let line_ends = "it differs only by line ends: CR LF in the record, and LF here";
    let failed = "the build in the record failed in `game`, `units`, so it lacks outputs";
    assert_eq!(warnings(&diff), [failed, line_ends, "in the record it is a Git LFS pointer, and here the file"]);

    fetch_record(&there, &here, &[]);
    let line_ends = "it differs only by line ends: LF in the record, and CR LF here";
    assert_eq!(
        warnings(&there.ask("diff ci.json")),
        [
            "the build here failed in `game`, `units`, so it lacks outputs",
            line_ends,
            "here it is a Git LFS pointer, and in the record the file"
        ]
    );
}

#[test]
fn a_block_that_one_side_has_not_built_is_left_out_with_a_warning() {
    let here = Project::built_game();
    fetch_record(&here, &Project::small_game(), &["cards", "units", "levels"]);
    let diff = here.ask("diff ci.json");
    assert_eq!([&diff["causes"], &diff["outputs"]], [&json!([]); 2]);
    assert_eq!(warnings(&diff), ["the block `game` is not compared, since the last build in the record left it out"]);

    here.write("assets/levels/one.txt", "another").build(&["levels", "units", "cards", "--record", "ci.json"]);
    here.build(&[]);
    let diff = here.ask("diff ci.json");
    assert_eq!((&diff["outputs"], warnings(&diff).len()), (&json!([]), 1));
}

#[test]
fn an_output_that_failed_is_not_compared_by_the_bytes_that_an_earlier_build_left() {
    let game = Project::small_game();
    game.edit(r#""levels": ("#, r#""levels": (cache: Off, "#).build(&["--record", "ci.json"]);
    game.write("assets/cards/ace.png", "broken").run(&["build"]).exits(1);
    let diff = game.ask("diff ci.json");
    assert_eq!(texts(items(&diff["outputs"]), "id"), ["cards/ace.png", "cards/ace@0.5x.png", "game.wpak"]);
    assert_eq!(warnings(&diff), ["the build here failed in `cards`, `game`, so it lacks outputs"]);

    game.edit("padding", "pading").run(&["build", "--record", "ci.json"]).exits(2);
    assert!(!game.exists("ci.json"));
}

/// Changes a record as another machine would have written it.
fn forge(game: &Project, change: impl FnOnce(&mut Value)) {
    let mut file: Value = serde_json::from_slice(&game.read("ci.json")).unwrap();
    change(&mut file["build"]);
    file["build"].sort_all_objects();
    file["checksum"] = blake3::hash(file["build"].to_string().as_bytes()).to_hex()[..16].into();
    game.write("ci.json", file.to_string());
}

#[test]
fn another_version_of_a_step_is_named() {
    let game = Project::small_game();
    game.build(&["--record", "ci.json"]);
    forge(&game, |build| build["blocks"]["levels"]["versions"] = json!(["Copy 0"]));
    assert_eq!(
        game.ask("diff ci.json")["causes"],
        json!([{"kind": "contract_changed", "old": "Copy 0", "new": "Copy 1"}])
    );
}

#[cfg(unix)]
#[test]
fn an_action_that_gives_other_bytes_is_named_with_both_platforms_and_no_secret_is_recorded() {
    let project = || {
        let game = Project::new(
            r#""stamped": (inputs: ["*.txt"], step: Command(
                   run: ["/bin/sh", "-c", "pwd -P; echo $$", "--key=hunter2"], env: {"TOKEN": "swordfish"},
                   stdout: true, outputs: ["{stem}.out"])),
               "game": (inputs: ["@stamped"], step: Pack())"#,
        );
        game.write("assets/a.txt", "a");
        game
    };
    let [here, there] = [project(), project()];
    here.build(&[]);
    fetch_record(&here, &there, &[]);
    let record = here.text("ci.json");
    for private in ["hunter2", "swordfish", "/bin", there.root().to_str().unwrap()] {
        assert!(!record.contains(private), "{private} is in {record}");
    }
    forge(&here, |build| build["machine"]["platform"] = json!("aarch64-macos"));
    let diff = here.ask("diff ci.json");
    let cause = json!({
        "kind": "result_differs", "action": "command", "asset": "a.txt", "block": "stamped",
        "old": "aarch64-macos", "new": diff["record"]["here"]["platform"],
    });
    assert_eq!(diff["causes"], json!([cause]));
    assert_eq!(texts(items(&diff["outputs"]), "id"), ["a.out", "game.wpak"]);
}

#[test]
fn a_record_may_be_laid_out_anew_and_one_that_is_damaged_or_newer_is_refused() {
    let game = Project::small_game();
    game.build(&["--record", "ci.json"]);
    let record = game.text("ci.json");
    let indented = format!("\u{feff}{:#}", serde_json::from_str::<Value>(&record).unwrap()).replace('\n', "\r\n");
    assert_eq!(game.write("ci.json", indented).ask("diff ci.json")["causes"], json!([]));

    game.write("cut.json", &record[..100]).write("edited.json", record.replace("grunt", "grant"));
    game.write("newer.json", record.replace(r#""whypack_record":1"#, r#""whypack_record":2"#)).write("empty.json", "");
    let commands = ["cut.json", "edited.json", "newer.json", "empty.json", "whypack.ron", "none.json", "ci.json 1"];
    let commands = commands.map(|file| format!("diff {file}"));
    assert_snapshot!(game.show(&commands.each_ref().map(String::as_str)));
}

/// The fixture never changes.
#[test]
fn a_record_of_version_1_still_serves() {
    let game = Project::new(r#""levels": (inputs: ["*.txt"], step: Copy())"#);
    game.write("assets/one.txt", "one\n").write("assets/two.txt", "two\n").build(&[]);
    let diff = game.write("ci.json", include_str!("../fixtures/record-1.json")).ask("diff ci.json");
    assert_eq!(texts(items(&diff["outputs"]), "id"), ["two.txt"]);
    assert_eq!(warnings(&diff), ["it differs only by line ends: CR LF in the record, and LF here"]);
}
