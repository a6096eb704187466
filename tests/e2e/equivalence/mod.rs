//! The two properties that whypack exists for. After any edits, an incremental build gives the bytes of a full one,
//! and its reasons name every cause and only causes.
//!
//! A [`Player`] edits a project at random, and runs commands in it. The rest knows whypack only by its manual:
//!
//! | Module | Knows |
//! |---|---|
//! | `game` | The project's blocks, and the settings to choose from. |
//! | `state` | The sources and settings at one moment, and the changes between two. |
//! | `clean` | What a build with no cache makes of any state, real or imagined. |
//! | `journal` | The state in which each output was last brought up to date, and what befell the cache since. |
//! | `folder` | What whypack left in the output folder, and so what the player has altered. |
//! | `causes` | Whether a change shapes an output, and whether it must be named. |
//! | `judge` | Whether a tree of reasons is true and whole. |
//! | `referee` | Runs each build and `why`, and puts the others to work on the answers. |
//!
//! `WHYPACK_SEEDS=100..200` tries other seeds than the usual ones.

mod causes;
mod clean;
mod folder;
mod game;
mod journal;
mod judge;
mod player;
mod referee;
mod state;

use std::ops::Range;

use self::player::Player;

const TURNS: usize = 25;

fn seeds() -> Range<u64> {
    let seeds = std::env::var("WHYPACK_SEEDS").unwrap_or("1..4".to_owned());
    let (first, end) = seeds.split_once("..").expect("WHYPACK_SEEDS is a range, such as 100..200");
    first.parse().unwrap()..end.parse().unwrap()
}

/// A wrong reason spoils nothing after it, so the game goes on, and every fault is printed under the moves that led
/// to it. Wrong bytes end the test at once.
#[test]
fn incremental_and_full_builds_give_identical_bytes() {
    let mut failures = Vec::new();
    for seed in seeds() {
        let replay = format!("WHYPACK_SEEDS={seed}..{} cargo test --workspace incremental_and_full", seed + 1);
        println!("seed {seed}: to replay it, run {replay}");
        let mut player = Player::new(seed);
        player.build_and_compare();
        for turn in 0..TURNS {
            println!("seed {seed}, turn {turn}");
            player.take_turn();
            player.build_and_compare();
        }
        if let Some(first) = player.faults().first() {
            let count = player.faults().len();
            failures.push(format!("seed {seed} has {count} faults. The first is:\n{first}\n  to replay: {replay}"));
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n\n"));
}
