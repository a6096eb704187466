//! State files that are flipped, cut short or deleted.

use crate::support::{Project, sprite, tree};

#[test]
fn whichever_state_file_is_harmed_the_next_build_is_right_and_mends_it() {
    let game = Project::built_game();
    game.write("assets/units/orcs/grunt.png", sprite(90)).build(&[]);
    game.run(&["invalidate", "levels"]).success();
    game.build(&[]);
    let right = tree(&game.path("dist"));
    let state = tree(&game.path(".whypack"));
    let mut rng = fastrand::Rng::with_seed(6);
    for (name, whole) in state.iter().filter(|(_, bytes)| !bytes.is_empty()) {
        for turn in 0..if name.ends_with(".seg") { 16 } else { 3 } {
            game.remove(".whypack").remove("dist");
            state.iter().for_each(|(name, bytes)| _ = game.write(&format!(".whypack/{name}"), bytes));
            let path = format!(".whypack/{name}");
            let at = rng.usize(..whole.len());
            let mut bytes = whole.clone();
            bytes[at] ^= 1 << rng.u8(..8);
            match turn {
                0 => game.remove(&path),
                1 => game.write(&path, &whole[..at]),
                _ => game.write(&path, bytes),
            };
            println!("{name}, turn {turn}, byte {at}");
            game.build(&[]);
            assert!(tree(&game.path("dist")) == right);
            let again = game.remove("dist").build(&[]);
            assert_eq!((again.work("ran"), again.codes()), (0, vec![]));
        }
    }
}

#[test]
fn a_damaged_blob_is_a_miss_with_its_own_reason() {
    let game = Project::built_game();
    let page = game.read("dist/units/orcs.png");
    for (name, mut bytes) in tree(&game.path(".whypack")) {
        if let Some(at) = bytes.windows(page.len()).position(|window| window == page) {
            bytes[at + 50] ^= 1;
            game.write(&format!(".whypack/{name}"), bytes);
        }
    }
    let report = game.remove("dist/units/orcs.png").build(&[]);
    assert_eq!(report.having("built"), ["units/orcs.png"]);
    assert_eq!(report.kinds("units/orcs.png"), ["cache_invalid", "output_missing"]);
    assert_eq!((report.work("decoded"), game.read("dist/units/orcs.png")), (0, page));
}

#[test]
fn a_damaged_ledger_is_written_again_and_stale_outputs_still_go() {
    let game = Project::built_game();
    game.write("dist/.whypack-ledger", &game.read("dist/.whypack-ledger")[..40]).remove("assets/levels/two.txt");
    let report = game.build(&[]);
    assert_eq!((report.having("removed"), report.codes()), (vec!["levels/two.txt"], vec!["ledger_invalid"]));
    game.assert_clean_bytes(&[]);
}

#[test]
fn a_segment_that_cannot_be_read_is_named() {
    let game = Project::built_game();
    for path in tree(&game.path(".whypack")).into_keys().filter(|path| path.ends_with(".seg")) {
        let path = format!(".whypack/{path}");
        game.remove(&path).write(&format!("{path}/not-a-file"), "");
    }
    let report = game.remove("dist/units").build(&[]);
    assert_eq!(report.codes(), ["cache_unreadable"]);
    assert!(report.kinds("units/orcs.png").contains(&"cache_invalid"));
}
