//! A test for each way that a step can grow from previews to a whole entry.

use packer_core::Status::{Built, Restored};
use packer_core::answer::EntryState::{self, Complete, Empty, Partial, Uncached};

use crate::support::{Game, causes, options, statuses};

fn game(step: &str) -> Game {
    Game::new(
        &format!(r#""text": (inputs: ["*.txt"], step: {step})"#),
        &[("a.txt", "a"), ("b.txt", "b"), ("c.txt", "c")],
    )
}

/// The text, and how many actions it took.
fn preview(game: &Game, id: &str) -> (String, u64) {
    let preview = game.packer().preview(id, &options(|_| ())).unwrap();
    (String::from_utf8(preview.bytes).unwrap(), preview.report.work.ran)
}

fn entry(game: &Game) -> EntryState {
    game.packer().stats(&options(|_| ())).unwrap().blocks[0].entry
}

#[test]
fn a_step_that_lists_makes_one_output_and_a_build_makes_only_the_rest() {
    let game = game("Shout()");
    let listed = game.packer().outputs(&options(|_| ())).unwrap();
    assert_eq!((listed.outputs.len(), listed.work.ran, listed.work.hashed, entry(&game)), (3, 0, 0, Empty));
    let work = game.packer().preview("b.txt", &options(|_| ())).unwrap().report.work;
    assert_eq!((work.ran, work.hashed, entry(&game)), (1, 1, Partial));
    assert!(!game.path("dist").exists());
    assert_eq!(statuses(&game.build()), [("a.txt", Built), ("b.txt", Restored), ("c.txt", Built)].into());
    assert_eq!((preview(&game, "c.txt"), entry(&game)), (("C".to_owned(), 0), Complete));
}

#[test]
fn a_step_that_cannot_list_makes_one_output_and_a_build_completes_the_entry() {
    let game = game("Words()");
    assert_eq!((preview(&game, "b.word"), entry(&game)), (("b".to_owned(), 1), Partial));
    assert_eq!((game.build().outputs.len(), entry(&game)), (3, Complete));
    game.assert_clean_bytes();
}

#[test]
fn a_step_that_only_runs_whole_is_complete_after_one_preview() {
    let game = game("Words(whole: true)");
    assert_eq!((preview(&game, "b.word"), entry(&game)), (("b".to_owned(), 1), Complete));
    assert_eq!((preview(&game, "c.word").1, game.build().work.ran), (0, 0));
}

#[test]
fn a_step_with_no_key_runs_whole_every_time() {
    let game = game("Words(whole: true, uncacheable: true)");
    assert_eq!([preview(&game, "b.word"), preview(&game, "b.word")], [("b".to_owned(), 1), ("b".to_owned(), 1)]);
    assert_eq!(
        (causes(&game.build(), "a.word"), entry(&game)),
        (vec!["its block is never cached".to_owned()], Uncached)
    );
}

#[test]
fn an_id_that_a_complete_entry_lacks_costs_no_work() {
    let game = Game::new(r#""text": (inputs: ["*.txt"], step: Hooked(hook: "lacks"))"#, &[("a.txt", "a")]);
    let runs = std::sync::Arc::new(());
    let counter = std::sync::Arc::downgrade(&runs);
    let mut held = Vec::new();
    crate::steps::hook("lacks", move || {
        held.push(counter.upgrade());
        String::new()
    });
    game.build();
    let error = game.packer().preview("z.txt", &options(|_| ())).unwrap_err();
    assert_eq!((&*error.diagnostics[0].code, std::sync::Arc::strong_count(&runs) - 1), ("unknown_asset", 1));
}

#[test]
fn a_preview_down_a_chain_makes_only_what_it_needs() {
    let game = game(r#"Shout(suffix: "1")), "more": (inputs: ["@text"], step: Shout(suffix: "2")"#);
    assert_eq!(preview(&game, "b.txt12"), ("B12".to_owned(), 2));
    assert_eq!(game.build().work.ran, 4);
}

#[test]
fn a_trial_leaves_the_reasons_of_the_next_build_alone() {
    let game = game("Shout()");
    game.build();
    let trial = options(|it| it.set.push("text.suffix=x".to_owned()));
    assert_eq!(game.packer().preview("a.txtx", &trial).unwrap().bytes, b"Ax");
    game.put("a.txt", "z");
    let report = game.build();
    assert_eq!((causes(&report, "a.txt"), report.work.written), (vec!["a.txt changed".to_owned()], 1));
}
