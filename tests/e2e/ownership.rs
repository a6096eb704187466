//! Only bytes that whypack wrote are removed, and only by the project that wrote them.

use std::fs;

use crate::support::Project;
#[cfg(unix)]
use crate::support::{sprite, tree};

const COPIER: &str = r#""all": (inputs: ["**"], step: Copy())"#;

#[test]
fn a_stale_output_that_was_edited_is_kept_with_one_warning() {
    let ways_to_go_stale: [fn(&Project); 4] = [
        |game| _ = game.remove("assets/levels/two.txt"),
        |game| _ = game.remove("assets/levels/two.txt").remove(".whypack"),
        |game| _ = game.edit(r#""levels": ("#, r#""levels": (publish: false, "#),
        |game| _ = game.configure(r#""one": (inputs: ["levels/one.txt"], step: Copy())"#),
    ];
    for go_stale in ways_to_go_stale {
        let game = Project::built_game();
        // It has the old size, so only its bytes can tell.
        go_stale(game.write("dist/levels/two.txt", "LEVEL TWO"));
        let report = game.build(&[]);
        assert_eq!(report.codes(), ["stale_output_kept"]);
        assert_eq!(report["diagnostics"][0]["path"], "levels/two.txt");
        assert!(!report.having("removed").contains(&"levels/two.txt"));
        assert_eq!(game.build(&[]).codes(), [""; 0]);
        game.run(&["clean"]).success();
        assert_eq!(game.text("dist/levels/two.txt"), "LEVEL TWO");
    }
}

#[test]
fn clean_keeps_an_edited_output_and_an_edited_pack() {
    let game = Project::built_game();
    let mut pack = game.read("dist/game.wpak");
    *pack.last_mut().unwrap() ^= 1;
    game.write("dist/game.wpak", &pack).write("dist/levels/one.txt", "mine");
    let run = game.run(&["clean"]).success();
    assert!(run.stderr.contains("game.wpak") && run.stderr.contains("levels/one.txt"), "{run}");
    assert_eq!(game.outputs(), [("game.wpak".into(), pack), ("levels/one.txt".into(), b"mine".into())].into());
}

#[test]
fn a_stale_output_that_was_only_touched_is_removed() {
    let game = Project::built_game();
    let pack = game.read("dist/game.wpak");
    game.remove("dist/game.wpak").write("dist/game.wpak", pack).remove(".whypack");
    let report = game.configure(r#""levels": (inputs: ["levels/*"], step: Copy())"#).build(&[]);
    assert_eq!(report.codes(), [""; 0]);
    assert!(!game.exists("dist/game.wpak"));
}

#[test]
fn an_edited_output_is_not_removed_to_make_way_for_a_folder() {
    let game = Project::new(COPIER);
    game.write("assets/notes", "theirs").build(&[]);
    game.write("dist/notes", "mine").remove("assets/notes").write("assets/notes/a.txt", "a");
    game.run(&["build"]).exits(1);
    assert_eq!(game.text("dist/notes"), "mine");
}

/// Two projects, `a` and `b`, which both publish to `dist`.
fn neighbours() -> Project {
    let both = Project::empty();
    for name in ["a", "b"] {
        both.write(&format!("{name}/whypack.ron"), format!(r#"(output: "../dist", blocks: {{ {COPIER} }})"#));
        both.write(&format!("{name}/assets/{name}.txt"), name);
        both.run(&["-C", name, "build"]).success();
    }
    both
}

fn ids(game: &Project) -> Vec<String> {
    game.outputs().into_keys().collect()
}

#[test]
fn two_projects_share_an_output_folder_and_each_removes_only_its_own() {
    let both = neighbours();
    assert_eq!(ids(&both), ["a.txt", "b.txt"]);
    both.remove("a/.whypack").remove("a/assets/a.txt").write("a/assets/c.txt", "c");
    both.run(&["-C", "a", "build"]).success();
    assert_eq!(ids(&both), ["b.txt", "c.txt"]);
    both.run(&["-C", "b", "clean"]).success();
    assert_eq!(ids(&both), ["c.txt"]);
}

#[test]
fn a_project_cannot_take_an_id_that_its_neighbour_makes() {
    let both = neighbours();
    let report = both.write("b/assets/a.txt", "mine now").run(&["-C", "b", "build", "--json"]).exits(1).report();
    assert_eq!(report.codes(), ["not_owned"]);
    assert_eq!(both.text("dist/a.txt"), "a");
}

#[test]
fn a_project_that_moves_away_from_its_output_folder_still_owns_its_files() {
    let both = neighbours();
    fs::rename(both.path("a"), both.path("moved")).unwrap();
    both.run(&["-C", "b", "build"]).success();
    assert_eq!(ids(&both), ["a.txt", "b.txt"]);
    both.remove("moved/assets/a.txt").write("moved/assets/c.txt", "c").run(&["-C", "moved", "build"]).success();
    assert_eq!(ids(&both), ["b.txt", "c.txt"]);
}

#[cfg(unix)]
#[test]
fn a_linked_folder_that_cannot_be_reached_is_an_error_and_removes_nothing() {
    for (link, glob) in
        [("shared", "**"), ("kenney-1.2", "**/*.txt"), ("art.hd", "**/*.txt"), ("deep/er.png", "deep/**/*.txt")]
    {
        let game = Project::new(&format!(r#""all": (inputs: ["{glob}"], step: Copy())"#));
        game.write("drive/a.txt", "a").write("assets/deep/own.txt", "own");
        game.link(&format!("assets/{link}"), game.path("drive").to_str().unwrap()).build(&[]);
        let before = tree(&game.path("dist"));
        fs::rename(game.path("drive"), game.path("unplugged")).unwrap();
        for _ in 0..2 {
            let run = game.run(&["build"]).exits(1);
            assert!(run.stderr.contains(link), "{run}");
            assert!(tree(&game.path("dist")) == before, "{link}");
        }
        let report = game.remove(&format!("assets/{link}")).build(&[]);
        assert_eq!(report.having("removed"), [format!("{link}/a.txt")]);
    }
}

#[cfg(unix)]
#[test]
fn neither_a_lost_record_nor_a_renamed_block_lets_an_unreachable_folder_remove_outputs() {
    let game = Project::new(r#""all": (inputs: ["**/*.png"], step: Atlas(per_folder: true))"#);
    game.write("drive/a.png", sprite(1)).link("assets/art.hd", "../drive").build(&[]);
    let before = game.remove("drive").outputs();
    game.run(&["build", "--no-cache"]).exits(1);
    game.remove(".whypack").edit(r#""all""#, r#""renamed""#).run(&["build"]).exits(1);
    assert!(!before.is_empty() && game.outputs() == before);
}

#[test]
fn a_project_in_anothers_place_leaves_its_files_and_names_them() {
    let both = neighbours();
    both.remove("a").write("a/assets/c.txt", "c");
    both.write("a/whypack.ron", r#"(output: "../dist", blocks: {"other": (inputs: ["**"], step: Copy())})"#);
    let report = both.run(&["-C", "a", "build", "--json"]).success().report();
    assert_eq!(report.codes(), ["orphaned_outputs"]);
    assert_eq!(ids(&both), ["a.txt", "b.txt", "c.txt"]);
}

#[test]
fn a_fresh_checkout_elsewhere_is_known_by_its_ids() {
    let both = neighbours();
    both.write("a/assets/old.txt", "old").run(&["-C", "a", "build"]).success();
    fs::rename(both.path("a"), both.path("clone")).unwrap();
    both.remove("clone/.whypack").remove("clone/assets/old.txt").run(&["-C", "clone", "build"]).success();
    assert_eq!(ids(&both), ["a.txt", "b.txt"]);
}
