//! Nothing that whypack did not write is replaced or removed, and nothing is written outside its folders.

use insta::assert_snapshot;

use crate::support::{Project, tree};

#[test]
fn an_output_folder_that_overlaps_the_sources_or_holds_the_project_is_refused() {
    let refusal = |folders: &str| {
        let game = Project::small_game();
        let before = tree(game.edit("blocks:", &format!("{folders}, blocks:")).root());
        for command in ["build", "clean", "gc"] {
            assert_eq!(game.run(&[command, "--json"]).exits(2).report().codes(), ["folders_overlap"], "{folders}");
        }
        assert!(tree(game.root()) == before);
        game.show(&["build"])
    };
    let folders = [
        r#"output: "assets""#,
        r#"output: "dist/../assets/out""#,
        r#"output: ".""#,
        r#"source: ".""#,
        r#"output: ".whypack""#,
    ];
    assert_snapshot!(folders.map(refusal).concat());
}

#[test]
fn a_store_that_overlaps_the_sources_or_the_outputs_is_refused() {
    let game = Project::small_game();
    for store in [".", "..", "assets", "assets/cache", "dist/cache"] {
        let run = game.run_with(&[("WHYPACK_CACHE_DIR", store)], &["build", "--json"]).exits(2);
        assert_eq!(run.report().codes(), ["folders_overlap"], "{store}");
    }
}

#[test]
fn a_file_that_whypack_did_not_write_is_named_and_kept_unless_it_is_right_already() {
    let game = Project::small_game();
    game.write("dist/levels/one.txt", "mine").write("dist/levels/two.txt", "level two");
    game.write("dist/game.wpak/notes.txt", "mine").write("dist/cards", "mine");
    assert_snapshot!(game.show(&["build"]));
    game.run(&["build", "--force"]).exits(1);
    game.remove("assets/levels").remove("assets/cards").run(&["build"]);
    game.run(&["clean"]).success();
    assert_eq!(game.outputs().keys().collect::<Vec<_>>(), ["cards", "game.wpak/notes.txt", "levels/one.txt"]);
    assert!(game.outputs().values().all(|bytes| bytes == b"mine"));
}

#[test]
fn stale_outputs_go_even_after_the_cache_is_deleted() {
    let game = Project::built_game();
    game.remove(".whypack").remove("assets/units/elves");
    assert_eq!(game.build(&[]).having("removed"), ["units/elves.json", "units/elves.png"]);
    game.assert_clean_bytes(&[]);
}

#[test]
fn no_ledger_line_removes_a_file_outside_the_output_folder() {
    for command in ["build", "clean"] {
        let game = Project::built_game();
        let absolute = game.write("mine.txt", "mine").write("dist/old.txt", "stale").path("mine.txt");
        let line = |id: &str| {
            let entry = serde_json::json!([id, "levels"]).to_string();
            format!("{:.8} {entry}\n", blake3::hash(entry.as_bytes()).to_hex().as_str())
        };
        let ids = ["old.txt", "../mine.txt", "levels/../../mine.txt", "..\\mine.txt", absolute.to_str().unwrap()];
        game.write("dist/.whypack-ledger", game.text("dist/.whypack-ledger") + &ids.map(line).concat());
        game.run(&[command]).success();
        assert!(game.exists("mine.txt") && !game.exists("dist/old.txt"), "{command}");
    }
}

#[cfg(unix)]
#[test]
fn an_output_folder_that_is_a_link_to_the_sources_is_refused() {
    let game = Project::small_game();
    assert_eq!(
        game.link("dist", "assets/levels").run(&["build", "--json"]).exits(2).report().codes(),
        ["folders_overlap"]
    );
}

#[cfg(unix)]
#[test]
fn nothing_is_written_or_removed_through_a_link_in_the_output_folder() {
    for (link, target) in [
        ("dist/levels", "../mine"),
        ("dist/levels/one.txt", "../../mine/one.txt"),
        ("dist/levels/two.txt", "../../mine/two.txt"),
        ("dist/.whypack-ledger", "../mine/one.txt"),
        ("dist/.whypack-lock", "../mine/new.txt"),
        ("dist/.whypack-tmp", "../mine"),
    ] {
        let game = Project::built_game();
        game.write("mine/one.txt", "level one").write("mine/two.txt", "level two");
        let before = tree(&game.path("mine"));
        if game.exists(link) {
            game.remove(link);
        }
        game.link(link, target).write("assets/levels/one.txt", "level 1").remove("assets/levels/two.txt");
        for command in [&["build"][..], &["doctor", "--repair"], &["clean"]] {
            game.run(command);
            assert!(tree(&game.path("mine")) == before, "{link} after {command:?}");
        }
    }
}

#[cfg(unix)]
#[test]
fn an_output_that_is_a_hard_link_to_a_source_is_replaced_and_not_written_into() {
    let game = Project::built_game();
    std::fs::hard_link(
        game.path("assets/levels/two.txt"),
        game.remove("dist/levels/one.txt").path("dist/levels/one.txt"),
    )
    .unwrap();
    game.build(&[]);
    assert_eq!([game.text("assets/levels/two.txt"), game.text("dist/levels/one.txt")], ["level two", "level one"]);
}
