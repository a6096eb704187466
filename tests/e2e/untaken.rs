//! Art that no block takes.

use crate::support::{Project, sprite};

/// The files that a build warns of.
fn reported(game: &Project) -> Vec<String> {
    let report = game.build(&[]);
    assert!(report.codes().iter().all(|code| *code == "untaken_art"), "{report:?}");
    report["diagnostics"].as_array().unwrap().iter().map(|it| it["path"].as_str().unwrap().to_owned()).collect()
}

fn put(game: &Project, names: &[&str]) {
    names.iter().for_each(|name| _ = game.write(&format!("assets/{name}"), sprite(1)));
}

#[test]
fn new_art_is_reported_once_for_each_place_until_it_is_taken_or_excluded() {
    let game = Project::built_game();
    game.write("assets/enemy/notes.txt", "to do");
    assert_eq!(reported(&game), [""; 0]);
    put(&game, &["enemy/a/bat.png", "enemy/b/rat.png", "cards/king.jpg", "cards/queen.jpg"]);
    for _ in 0..2 {
        assert_eq!(reported(&game), ["cards/king.jpg", "enemy/a/bat.png"]);
    }
    assert!(game.show(&["build"]).contains(r#"add "enemy/**" to a block's `inputs`, or "!enemy/**""#));
    game.edit(r#""cards/*.png""#, r#""cards/*.png", "!cards/*.jpg""#);
    assert_eq!(reported(&game), ["enemy/a/bat.png"]);
    game.edit(r#""cards/*.png""#, r#""cards/*.png", "enemy/**/*.png""#);
    assert_eq!(reported(&game), [""; 0]);
}

#[test]
fn art_that_was_always_left_out_or_is_left_out_on_purpose_is_not_reported() {
    let game = Project::small_game();
    put(&game, &["drafts/a.png", "cards/old.jpg"]);
    game.edit(r#""units/**/*.png""#, r#""units/**/*.png", "!**/*-old.png", "!wip/**""#);
    assert_eq!(reported(&game), [""; 0]);
    put(
        &game,
        &["drafts/more/b.png", "cards/older.jpg", "units/orcs/grunt-old.png", "wip/c.png", "node_modules/d.png"],
    );
    assert_eq!(reported(&game), [""; 0]);
    game.edit("units/**/*.png", "units/orcs/*.png");
    assert_eq!(reported(&game), [""; 0]);
    assert_eq!(reported(&game), [""; 0]);
}

#[test]
fn a_new_top_folder_is_reported_in_a_project_that_init_wrote() {
    let game = Project::empty();
    put(&game, &["hero/a.png", "hero/b.png"]);
    game.write("assets/level.txt", "level").run(&["init"]).success();
    assert_eq!(reported(&game), [""; 0]);
    put(&game, &["hero/c.png", "enemy/d.png"]);
    assert_eq!(reported(&game), ["enemy/d.png"]);
}
