//! `patch` and `apply`, and a game that opens a pack with its patches.

use packer_reader::{Error, Pack, Patch};

use crate::support::pictures::png;
use crate::support::{Project, sprite, tree};

/// Builds, and keeps the pack under a name.
fn release(game: &Project, name: &str) {
    game.build(&[]);
    game.write(name, game.read("dist/game.wpak"));
}

/// Three releases, and the patches `2.wpatch` and `3.wpatch` between them.
fn three_releases(pack_settings: &str) -> Project {
    let game = Project::small_game();
    let story =
        |line: u32| String::from_iter((0..3000_u32).map(|at| format!("{} ", at * at % 977 + u32::from(at == line))));
    game.edit("Pack(", &format!("Pack({pack_settings}")).write("assets/levels/story.txt", story(0));
    release(&game, "1.wpak");
    game.write("assets/units/orcs/grunt.png", sprite(9)).write("assets/levels/story.txt", story(5));
    release(game.remove("assets/levels/two.txt"), "2.wpak");
    release(game.write("assets/cards/king.png", png(3, 8, 8)).write("assets/levels/story.txt", story(9)), "3.wpak");
    game.run(&["patch", "1.wpak", "2.wpak", "-o", "2.wpatch"]).success();
    game.run(&["patch", "2.wpak", "3.wpak", "-o", "3.wpatch"]).success();
    game
}

#[test]
fn patches_give_the_new_pack_byte_for_byte_and_each_of_its_assets_with_any_codec() {
    for settings in ["", "codec: Zstd, ", "codec: Zstd, level: 19, ", "codec: Lz4, ", "codec: None, "] {
        let game = three_releases(settings);
        game.run(&["apply", "1.wpak", "2.wpatch", "3.wpatch", "-o", "made.wpak"]).success();
        assert!(game.read("made.wpak") == game.read("3.wpak"), "{settings}");

        let patch = |name| Patch::open(game.path(name)).unwrap();
        let pack = Pack::open(game.path("1.wpak")).unwrap().patched(patch("2.wpatch")).unwrap();
        let pack = pack.patched(patch("3.wpatch")).unwrap();
        let mut loose = game.outputs();
        loose.remove("game.wpak");
        assert!(loose.into_iter().eq(pack.assets().iter().map(|it| (it.name.clone(), pack.read(&it.name).unwrap()))));
        assert_eq!(pack.read_preloaded().unwrap().len(), 2);
    }
}

#[test]
fn a_patch_tells_what_changed_and_is_the_same_each_time() {
    let game = three_releases("");
    let told = game.ask("patch 1.wpak 2.wpak -o again.wpatch");
    assert_eq!(told["changed"], serde_json::json!(["levels/story.txt", "units/orcs.png"]));
    assert_eq!(told["removed"], serde_json::json!(["levels/two.txt"]));
    assert!(game.read("again.wpatch") == game.read("2.wpatch"));
}

#[cfg(feature = "gpu")]
#[test]
fn one_edited_sprite_in_a_bc7_game_costs_under_a_hundredth_of_the_pack() {
    let game = Project::new(
        r#""units": (inputs: ["**/*.png"], step: Atlas(format: Ktx2(Bc7), effort: Fast)),
        "game": (inputs: ["@units"], step: Pack()),"#,
    );
    for seed in 0..300 {
        game.write(&format!("assets/unit-{seed}a.png"), png(seed, 32, 32));
    }
    release(&game, "1.wpak");
    release(game.write("assets/unit-7a.png", png(999, 32, 32)), "2.wpak");
    game.run(&["patch", "1.wpak", "2.wpak", "-o", "2.wpatch"]).success();
    let [patch, pack] = ["2.wpatch", "2.wpak"].map(|name| game.read(name).len());
    assert!(patch * 100 < pack, "{patch} bytes of {pack}");
    game.run(&["apply", "1.wpak", "2.wpatch", "-o", "1.wpak"]).success();
    assert!(game.read("1.wpak") == game.read("2.wpak"));
}

#[test]
fn a_patch_for_another_pack_is_refused_and_nothing_is_written() {
    let game = three_releases("");
    let report = game.run(&["apply", "1.wpak", "3.wpatch", "-o", "made.wpak", "--json"]).exits(1).report();
    assert!(report.codes() == ["wrong_base"] && !game.exists("made.wpak"));
    let opened = Pack::open(game.path("1.wpak")).unwrap().patched(Patch::open(game.path("3.wpatch")).unwrap());
    assert!(matches!(opened, Err(Error::WrongBase { .. })));
    game.run(&["patch", "1.wpak", "2.wpak", "-o", "3.wpak"]).exits(2);
}

#[test]
fn no_damaged_or_shortened_patch_gives_another_pack() {
    let game = three_releases("codec: Zstd, ");
    let [old, new, patch] = ["1.wpak", "2.wpak", "2.wpatch"].map(|name| game.read(name));
    let apply = |patch: Vec<u8>| {
        let mut written = Vec::new();
        Pack::from_bytes(old.clone())?.patched(Patch::from_bytes(patch)?)?.write_to(&mut written).map(|()| written)
    };
    for at in 0..patch.len() {
        assert!(apply(patch[..at].to_vec()).is_err(), "cut at {at}");
        let mut damaged = patch.clone();
        damaged[at] ^= 1;
        assert!(apply(damaged).ok().is_none_or(|written| written == new), "damaged at {at}");
    }
}

/// The fixture never changes.
#[test]
fn a_version_1_patch_still_applies() {
    let game = Project::empty();
    for (path, bytes) in tree(&Project::example_root().join("../tests/fixtures/patch-1")) {
        game.write(&path, bytes);
    }
    game.run(&["apply", "old.wpak", "update.wpatch", "-o", "made.wpak"]).success();
    assert!(game.read("made.wpak") == game.read("new.wpak"));
}
