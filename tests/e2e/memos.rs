//! The encoded blocks that a texture keeps for its next edit.

use crate::support::pictures::png;
use crate::support::{Project, tree};

const FOLDER: &str = ".whypack/store/v2/memos";

/// Built, with one page that is large enough for a memo.
fn game() -> Project {
    let game = Project::new(r#""all": (inputs: ["*.png"], step: Atlas(format: Dds(Bc7), mipmaps: true))"#);
    game.write("assets/large.png", png(1, 96, 96)).write("assets/small.png", png(2, 8, 8));
    game.build(&[]);
    game
}

/// Its path and its bytes.
fn only_memo(game: &Project) -> (String, Vec<u8>) {
    let [(name, bytes)] = Vec::from_iter(tree(&game.path(FOLDER))).try_into().unwrap();
    (format!("{FOLDER}/{name}"), bytes)
}

const PLANTED: [u8; 16] = [0xab; 16];

/// Gives every block of the memo bits that no encoder would.
fn plant(game: &Project, is_checksum_mended: bool) {
    let (path, mut bytes) = only_memo(game);
    bytes.rchunks_exact_mut(32).take(500).for_each(|entry| entry[16..].copy_from_slice(&PLANTED));
    if is_checksum_mended {
        let checksum = blake3::hash(&bytes[32..]);
        bytes[..32].copy_from_slice(checksum.as_bytes());
    }
    game.write(&path, bytes);
}

fn edit_then_shows_planted(game: &Project, args: &[&str]) -> bool {
    game.write("assets/small.png", png(3, 20, 30)).build(args);
    game.read("dist/all.dds").windows(16).any(|bits| bits == PLANTED)
}

#[test]
fn edits_give_clean_bytes_and_replace_the_memo() {
    let game = game();
    for (seed, side) in [(3, 8), (4, 120), (5, 9)] {
        let before = only_memo(&game);
        game.write("assets/small.png", png(seed, side, side)).build(&[]);
        assert_ne!(only_memo(&game), before);
        game.assert_clean_bytes(&[]);
    }
}

#[test]
fn an_edit_takes_the_other_sprites_blocks_from_the_memo() {
    let game = game();
    plant(&game, true);
    assert!(edit_then_shows_planted(&game, &[]));
}

#[test]
fn a_memo_that_is_damaged_or_set_aside_is_not_used() {
    let damaged = game();
    plant(&damaged, false);
    assert!(!edit_then_shows_planted(&damaged, &[]));
    for flag in ["--force", "--no-cache"] {
        let game = game();
        plant(&game, true);
        assert!(!edit_then_shows_planted(&game, &[flag]), "{flag}");
    }
    let invalidated = game();
    plant(&invalidated, true);
    invalidated.run(&["invalidate", "all"]).success();
    assert!(!edit_then_shows_planted(&invalidated, &[]));
}

#[test]
fn memos_outlast_gc_only_while_there_is_room() {
    let game = game();
    game.run(&["gc"]).success();
    let (path, _) = only_memo(&game);
    game.run(&["gc", "--max-size", "0"]).success();
    assert!(!game.exists(&path));
    game.build(&["--force"]);
    assert!(game.exists(&path));
    game.run(&["clean", "--cache"]).success();
    assert!(!game.exists(&path));
}
