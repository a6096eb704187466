//! `exports` and `displace`: the two ways in which a project may write where whypack has not written before.

use crate::support::pictures::png;
use crate::support::{Project, tree};

fn game(fields: &str) -> Project {
    let game = Project::new(r#""all": (inputs: ["**"], step: Copy()),"#);
    game.edit("blocks:", &format!("{fields}, blocks:")).write("assets/a.txt", "one");
    game
}

const EXPORT: &str = r#"exports: { "a.txt": "src/copy.txt" }"#;

#[test]
fn an_export_follows_its_output_even_when_the_ledger_or_the_cache_is_lost() {
    let game = game(EXPORT);
    game.build(&["--dry-run"]);
    assert!(!game.exists("src"));
    assert_eq!(game.build(&[]).work("written"), 2);
    assert_eq!(game.build(&[]).work("written"), 0);
    for lost in ["dist", ".whypack", "src"] {
        game.remove(lost).write("assets/a.txt", lost).build(&[]);
        assert_eq!(game.text("src/copy.txt"), lost);
    }
    game.run(&["clean", "--outputs"]).success();
    assert!(!game.exists("src/copy.txt"));
}

#[test]
fn an_export_never_replaces_a_file_that_whypack_did_not_write() {
    let game = game(EXPORT);
    game.write("src/copy.txt", "mine");
    assert_eq!(game.run(&["build", "--json"]).exits(1).report().codes(), ["not_owned"]);
    game.run(&["clean", "--outputs"]).success();
    assert_eq!(game.text("src/copy.txt"), "mine");
}

#[test]
fn a_bad_export_is_named() {
    for (path, words) in [("assets/b", "source folder"), ("whypack.ron", "project file"), (".whypack/a", "cache")] {
        let run = game(&EXPORT.replace("src/copy.txt", path)).run(&["build"]).exits(2).to_string();
        assert!(run.contains(words), "{run}");
    }
    let run = game(&EXPORT.replace("a.txt", "b.txt")).run(&["build"]).exits(1).to_string();
    assert!(run.contains("no block publishes `b.txt`"), "{run}");
    let game = game(&EXPORT.replace("src/copy.txt", "dist/b.txt"));
    assert_eq!(game.write("assets/b.txt", "two").run(&["build", "--json"]).exits(1).report().codes(), ["bad_export"]);
    assert_eq!(game.text("dist/b.txt"), "two");
}

#[test]
fn with_displace_every_file_that_was_in_the_way_is_kept_and_the_others_stay() {
    let game = game(&format!("displace: true, {EXPORT}"));
    game.write("dist/a.txt", "theirs").write("dist/other.txt", "other").write("src/copy.txt", "first");
    game.build(&["--dry-run"]);
    assert_eq!(game.text("dist/a.txt"), "theirs");
    assert_eq!(game.build(&[]).codes(), ["displaced", "displaced"]);
    assert_eq!(game.write("src/copy.txt", "second").build(&[]).codes(), ["displaced"]);
    game.run(&["clean", "--cache"]).success();
    let kept = ["a.txt", "copy.txt", "copy.txt.2"].map(|name| game.text(&format!(".whypack/displaced/{name}")));
    assert_eq!(kept, ["theirs", "first", "second"]);
    assert_eq!(["dist/a.txt", "src/copy.txt", "dist/other.txt"].map(|path| game.text(path)), ["one", "one", "other"]);
}

#[test]
fn an_exported_sheet_takes_along_every_page_and_sheet_that_it_names() {
    for (sheet, copies) in
        [("Phaser", &["ui-1.png", "ui.json", "ui.png"][..]), ("Pixi", &["ui-1.json", "ui-1.png", "ui.json", "ui.png"])]
    {
        let game = Project::new(&format!(r#""ui": (inputs: ["*"], step: Atlas(sheet: {sheet}, max_size: 32))"#));
        game.edit("blocks:", r#"exports: {"ui.json": "game/ui.json"}, blocks:"#);
        game.write("assets/ok.png", png(1, 28, 28)).build(&[]);
        for seed in [2, 3] {
            assert_eq!(game.write("assets/quit.png", png(seed, 28, 28)).build(&[]).codes(), [""; 0]);
            let exported = tree(&game.path("game"));
            assert_eq!(exported.keys().collect::<Vec<_>>(), copies);
            assert!(exported.iter().all(|(id, bytes)| *bytes == game.read(&format!("dist/{id}"))));
        }
    }
}
