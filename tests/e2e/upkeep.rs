//! `gc`, `clean`, `invalidate` and `doctor`.

use insta::assert_snapshot;

use crate::support::{Project, pictures, tree};

#[test]
fn gc_drops_old_states_and_keeps_what_the_latest_build_used() {
    let game = Project::built_game();
    let original = game.read("assets/cards/ace.png");
    game.write("assets/cards/ace.png", pictures::png(11, 32, 24)).build(&[]);
    assert_snapshot!(game.show(&["gc", "gc --max-size 0", "gc --max-age 0s --json"]));
    assert_eq!(game.remove("dist").build(&[]).work("ran"), 0);
    assert_eq!(game.write("assets/cards/ace.png", original).build(&[]).work("decoded"), 1);
}

#[test]
fn clean_removes_what_whypack_wrote_and_nothing_else() {
    let game = Project::built_game();
    game.write("dist/index.html", "mine").write("dist/units/notes.txt", "mine");
    let mut log = game.show(&["clean --outputs"]);
    assert_eq!(game.outputs().keys().collect::<Vec<_>>(), ["index.html", "units/notes.txt"]);
    assert_eq!(game.build(&[]).work("ran"), 0);
    log += &game.show(&["clean --cache"]);
    assert_eq!(game.outputs().len(), 11);
    assert_eq!(game.build(&[]).work("decoded"), 5);
    log += &game.show(&["clean", "clean --json"]);
    assert_snapshot!(log);
}

#[test]
fn an_invalidated_block_runs_once_more_and_its_dependants_are_cut_off() {
    let game = Project::built_game();
    assert_snapshot!(game.show(&["invalidate units cards", "invalidate units --json", "invalidate untis"]));
    let report = game.build(&[]);
    assert_eq!((report.work("decoded"), report.work("written")), (5, 0));
    assert_eq!(report.output("game.wpak")["status"], "fresh");
    assert_eq!(game.build(&[]).work("ran"), 0);
}

#[test]
fn doctor_finds_nothing_in_a_sound_project_and_writes_nothing() {
    for game in [Project::small_game(), Project::built_game()] {
        let before = tree(game.root());
        let run = game.run(&["doctor"]).success();
        assert!(run.stdout.ends_with("no problems\n") && tree(game.root()) == before, "{run}");
    }
}

#[test]
fn doctor_names_each_damaged_file_and_mends_it_only_when_told_to() {
    let files = |game: &Project| {
        // The log of uses has no checksum, since it only tells GC what to drop first.
        let is_state = |(path, bytes): &(String, Vec<u8>)| {
            path.contains(".whypack") && bytes.len() > 8 && !path.ends_with("/uses") && !path.ends_with("CACHEDIR.TAG")
        };
        tree(game.root()).into_iter().filter(is_state).collect::<Vec<_>>()
    };
    let count = files(&Project::built_game()).len();
    assert!(count >= 4);
    for index in 0..count {
        let game = Project::built_game();
        let (path, mut bytes) = files(&game).swap_remove(index);
        let middle = bytes.len() / 2;
        bytes[middle] ^= 0x80;
        let before = tree(game.write(&path, bytes).root());
        let found = game.run(&["doctor"]);
        assert!(found.code == Some(1) && found.stderr.replace('\\', "/").contains(&path), "{path}: {found}");
        assert!(tree(game.root()) == before, "{path}");
        game.run(&["doctor", "--repair"]).success();
        assert_eq!(game.run(&["doctor", "--json"]).success().report().codes(), [""; 0], "{path}");
        assert_eq!(game.build(&[]).codes(), [""; 0], "{path}");
        game.assert_clean_bytes(&[]);
    }
}

#[test]
fn doctor_reports_on_the_output_folder_and_the_project() {
    let game = Project::built_game();
    game.remove("dist/.whypack-ledger").remove("dist/cards/ace.png").write("dist/levels/one.txt", "level 1!!");
    game.write("dist/.whypack-tmp/.whypack-tmp-1-1", "half")
        .edit(r#"["cards/*.png"]"#, r#"["cards/*.png", "decks/*.png"]"#);
    assert_snapshot!(game.show(&["doctor", "doctor --repair", "doctor --json"]));
}
