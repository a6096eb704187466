//! Other versions of a step or of the cache, and steps that are not deterministic.

use std::fs;

use packer_core::Options;

use crate::steps::{NewShout, hook};
use crate::support::{Game, causes};

const SHOUT: &str = r#""text": (inputs: ["*.txt"], step: Shout())"#;

#[test]
fn a_new_version_of_a_step_runs_it_again_and_says_so() {
    let game = Game::new(SHOUT, &[("a.txt", "one")]);
    game.build();
    let report = game.packer().with_step::<NewShout>().build(&Options::default()).unwrap();
    assert_eq!((report.work.ran, report.work.written), (1, 0));
    assert_eq!(causes(&report, "a.txt"), ["whypack changed: Shout 1 → Shout 2"]);
}

#[test]
fn a_cache_from_another_release_is_left_alone_and_named() {
    let game = Game::new(SHOUT, &[("a.txt", "one")]);
    game.build();
    for folder in [".whypack/store", ".whypack"] {
        fs::rename(game.path(folder).join("v2"), game.path(folder).join("v9")).unwrap();
    }
    assert_eq!(causes(&game.build(), "a.txt"), ["whypack changed: cache format 9 → cache format 2"]);
    assert!(game.path(".whypack/store/v9/segments").is_dir());
    assert_eq!((game.build().work.ran, game.packer().history().builds.len()), (0, 3));
}

#[test]
fn verify_names_an_action_that_is_not_deterministic() {
    let blocks = format!(r#"{SHOUT}, "dice": (inputs: ["*.dice"], step: Hooked(hook: "dice"))"#);
    let game = Game::new(&blocks, &[("a.txt", "one"), ("b.dice", "roll ")]);
    let mut rolls = 0..;
    hook("dice", move || rolls.next().unwrap().to_string());
    game.build();
    let verdict = game.packer().verify(&Options::default()).unwrap();
    let names = |list: &[packer_core::answer::Mismatch]| list.iter().map(|it| it.name.clone()).collect::<Vec<_>>();
    assert_eq!((verdict.ok, verdict.compared), (false, 2));
    assert_eq!([names(&verdict.nondeterministic), names(&verdict.differing)], [["hook of b.dice"], ["b.dice"]]);
    assert_eq!(game.output("b.dice"), "roll 0");
}
