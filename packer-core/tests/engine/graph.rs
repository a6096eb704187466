//! Chains of blocks: the validity filter, early cutoff, and failures.

use packer_core::Status::{Built, Failed, Fresh, Pending, Restored};

use crate::support::{Game, causes, options, statuses};

/// `a.txt` becomes `a.txt1`, which becomes `a.txt12`, and so on.
fn chain(depth: usize) -> Game {
    let block = |at: usize| {
        let input = if at == 1 { "*.txt".to_owned() } else { format!("@b{}", at - 1) };
        format!(r#""b{at}": (inputs: ["{input}"], step: Shout(suffix: "{at}")),"#)
    };
    Game::new(&(1..=depth).map(block).collect::<String>(), &[("a.txt", "one")])
}

#[test]
fn an_all_hit_build_of_a_deep_chain_probes_once() {
    let game = chain(30);
    assert_eq!(game.build().work.ran, 30);
    std::fs::remove_dir_all(game.path("dist")).unwrap();
    let work = game.build().work;
    assert_eq!((work.probes, work.ran, work.written), (1, 0, 30));
}

#[test]
fn an_action_below_a_miss_is_pending_and_is_rescued_by_the_same_bytes() {
    let game = chain(3);
    game.build();
    game.put("a.txt", "ONE");
    let plan = game.packer().build(&options(|it| it.dry_run = true)).unwrap();
    assert_eq!(statuses(&plan), [("a.txt1", Built), ("a.txt12", Pending), ("a.txt123", Pending)].into());
    let report = game.build();
    assert_eq!(statuses(&report), [("a.txt1", Built), ("a.txt12", Fresh), ("a.txt123", Fresh)].into());
    assert_eq!((report.work.ran, report.work.written), (1, 0));
}

#[test]
fn one_key_holds_a_state_for_each_upstream_result() {
    let game = chain(3);
    for text in ["one", "two", "three"] {
        game.put("a.txt", text);
        assert_eq!(game.build().work.ran, 3);
    }
    for text in ["one", "three", "two"] {
        game.put("a.txt", text);
        let report = game.build();
        assert_eq!((report.work.ran, report.work.probes, statuses(&report)["a.txt123"]), (0, 1, Restored));
        assert_eq!(causes(&report, "a.txt123"), ["in the cache", "a.txt changed"]);
        assert_eq!(game.output("a.txt123"), format!("{}123", text.to_uppercase()));
    }
}

#[test]
fn an_upstream_with_no_outputs_stands_in_by_its_key() {
    let blocks =
        r#""lint": (inputs: ["*.rules"], step: Nothing()), "text": (inputs: ["*.txt", "@lint"], step: Shout())"#;
    let game = Game::new(blocks, &[("a.txt", "one"), ("style.rules", "lax")]);
    game.build();
    assert_eq!(game.build().work.ran, 0);
    game.put("style.rules", "strict");
    let report = game.build();
    assert_eq!((report.work.ran, causes(&report, "a.txt")), (1, vec!["@lint changed".to_owned()]));
    assert_eq!(game.packer().preview("a.txt", &options(|_| ())).unwrap().report.work.ran, 0);
}

#[test]
fn dependants_of_an_uncacheable_block_are_cut_off_by_its_bytes() {
    let blocks = r#""words": (inputs: ["*.txt"], step: Words(uncacheable: true), publish: false),
                    "loud": (inputs: ["@words"], step: Shout())"#;
    let game = Game::new(blocks, &[("a.txt", "one two")]);
    game.build();
    let report = game.build();
    assert_eq!((report.work.ran, statuses(&report)), (1, [("one.word", Fresh), ("two.word", Fresh)].into()));
}

#[test]
fn a_glob_picks_among_the_outputs_of_a_block() {
    let blocks = r#""words": (inputs: ["*.txt"], step: Words(), publish: false),
                    "loud": (inputs: ["@words:t*", "!three.*"], step: Shout())"#;
    let game = Game::new(blocks, &[("a.txt", "one two three")]);
    assert_eq!(statuses(&game.build()), [("two.word", Built)].into());
}

#[test]
fn a_failure_holds_back_only_what_needs_it_and_is_never_cached() {
    for (bad, code) in [("no!", "too_loud"), ("why?", "crash")] {
        let game = chain(2);
        game.build();
        game.put("a.txt", bad);
        game.put("b.txt", "two");
        for status in [Built, Fresh] {
            let report = game.packer().build(&options(|_| ())).unwrap();
            let wanted = [("a.txt1", Failed), ("a.txt12", Failed), ("b.txt1", status), ("b.txt12", status)];
            assert_eq!(statuses(&report), wanted.into());
            let errors: Vec<_> = report.diagnostics.iter().map(|it| (&*it.code, it.path.as_deref())).collect();
            assert_eq!(errors, [(code, Some("a.txt"))]);
            assert_eq!(causes(&report, "a.txt12"), ["a.txt failed"]);
            assert_eq!(game.output("a.txt12"), "ONE12");
        }
        game.put("a.txt", "mended");
        assert_eq!(causes(&game.build(), "a.txt12"), ["a.txt changed"]);
        game.assert_clean_bytes();
    }
}

#[test]
fn building_one_block_leaves_the_others_alone_and_explains_them_later() {
    let game = chain(2);
    game.build();
    game.put("a.txt", "two");
    let report = game.packer().build(&options(|it| it.blocks.push("b1".to_owned()))).unwrap();
    assert_eq!((statuses(&report), game.output("a.txt12")), ([("a.txt1", Built)].into(), "ONE12".to_owned()));
    assert_eq!(causes(&game.build(), "a.txt12"), ["a.txt changed"]);
}

#[test]
fn two_outputs_with_one_id_are_refused_even_if_no_step_could_list_them() {
    let game = Game::new(r#""words": (inputs: ["*.txt"], step: Words())"#, &[("a.txt", "one"), ("b.txt", "one two")]);
    let report = game.packer().build(&options(|_| ())).unwrap();
    let message = &report.diagnostics[0].message;
    assert!(!report.ok && message.contains("a.txt") && message.contains("b.txt"), "{message}");
    assert!(!game.path("dist/one.word").exists());
}
