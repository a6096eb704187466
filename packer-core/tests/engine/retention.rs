//! What the cache keeps, and for how long.

use packer_core::Options;

use crate::support::{DAY, Game, causes, options};

/// The size of one state.
const STATE: u64 = 100_000;

fn game(block: &str, project: &str) -> Game {
    let game = Game::new("", &[]);
    game.configure(&format!(r#""text": (inputs: ["*.txt"], step: Shout(), {block})"#), project);
    game
}

/// Builds a state, and says whether it was in the cache.
fn visit(game: &Game, letter: char) -> bool {
    game.put("a.txt", letter.to_string().repeat(STATE as usize));
    game.build().work.ran == 0
}

/// Which of these states the cache holds. It uses none of them.
fn held(game: &Game, letters: &str) -> String {
    let holds = |letter: &char| {
        game.put("a.txt", letter.to_string().repeat(STATE as usize));
        game.packer().build(&options(|it| it.dry_run = true)).unwrap().blocks[0].misses == 0
    };
    letters.chars().filter(holds).collect()
}

fn sweep(game: &Game, size: Option<u64>) {
    game.packer().gc(size, None, &Options::default()).unwrap();
}

#[test]
fn gc_drops_the_least_recently_used_and_never_the_latest_build() {
    let game = game("", "");
    assert_eq!(
        "abcdae".chars().map(|letter| visit(&game, letter)).collect::<Vec<_>>(),
        [false, false, false, false, true, false]
    );
    sweep(&game, Some(STATE * 7 / 2));
    assert_eq!(held(&game, "abcde"), "ade");
    sweep(&game, Some(0));
    assert_eq!(held(&game, "abcde"), "e");
}

#[test]
fn gc_drops_what_is_unused_for_thirty_days() {
    let game = game("", "");
    for letter in ['a', 'b', 'c'] {
        visit(&game, letter);
        game.wait(DAY * 2);
    }
    game.wait(DAY * 25);
    sweep(&game, None);
    assert_eq!(held(&game, "abc"), "bc");
    game.wait(DAY * 1000);
    sweep(&game, None);
    assert_eq!(held(&game, "abc"), "c");
}

#[test]
fn a_preview_counts_as_a_use() {
    let game = game("", "");
    "abc".chars().for_each(|letter| _ = visit(&game, letter));
    game.wait(DAY * 20);
    held(&game, "a");
    game.packer().preview("a.txt", &Options::default()).unwrap();
    game.wait(DAY * 20);
    sweep(&game, None);
    assert_eq!(held(&game, "abc"), "ac");
}

#[test]
fn gc_runs_by_itself_after_seven_days() {
    let game = game("", r#"cache: (max_age: "1d")"#);
    visit(&game, 'a');
    visit(&game, 'b');
    game.wait(DAY * 6);
    game.build();
    assert_eq!(held(&game, "ab"), "ab");
    game.wait(DAY * 2);
    game.build();
    assert_eq!(held(&game, "ab"), "b");
}

#[test]
fn gc_runs_by_itself_over_the_cap_unless_the_lock_is_held() {
    let game = game("", r#"cache: (max_size: "250KB")"#);
    visit(&game, 'a');
    let other_build = std::fs::File::open(game.path(".whypack/store/v2/lock")).unwrap();
    other_build.lock_shared().unwrap();
    "bcd".chars().for_each(|letter| _ = visit(&game, letter));
    assert_eq!(held(&game, "abcd"), "abcd");
    other_build.unlock().unwrap();
    game.build();
    assert_eq!(held(&game, "abcd"), "cd");
}

#[test]
fn a_block_can_limit_its_states_and_their_age() {
    for (limit, wanted) in [("keep_states: 2", "cd"), (r#"keep_for: "80h""#, "bcd")] {
        let game = game(limit, "");
        for letter in "abcd".chars() {
            visit(&game, letter);
            game.wait(DAY);
        }
        sweep(&game, None);
        assert_eq!(held(&game, "abcd"), wanted, "{limit}");
    }
}

#[test]
fn a_cache_in_memory_lasts_as_long_as_its_process() {
    let game = game("cache: Memory", "");
    let packer = game.packer();
    let ran = |text| {
        game.put("a.txt", text);
        packer.build(&Options::default()).unwrap().work.ran
    };
    assert_eq!(["one", "two", "one"].map(ran), [1, 1, 0]);
    assert_eq!((game.build().work.ran, game.cache_bytes()), (1, 0));
}

#[test]
fn a_cache_that_is_off_runs_every_time_and_stores_nothing() {
    let game = game("cache: Off", "");
    assert_eq!([visit(&game, 'a'), visit(&game, 'a')], [false; 2]);
    let report = game.build();
    assert_eq!((causes(&report, "a.txt"), report.work.written), (vec!["its block is never cached".to_owned()], 0));
    assert_eq!(game.cache_bytes(), 0);
}

#[test]
fn two_projects_share_a_store_and_neither_can_sweep_the_other_out() {
    let store = tempfile::tempdir().unwrap();
    let [first, second] = [(); 2].map(|()| {
        let mut game = game("", "");
        game.store = Some(store.path().to_owned());
        game
    });
    assert_eq!([visit(&first, 'a'), visit(&second, 'a'), visit(&second, 'b')], [false, true, false]);
    sweep(&second, Some(0));
    assert_eq!(held(&first, "ab"), "ab");
    second.packer().clean(true, true, &Options::default()).unwrap();
    assert_eq!(held(&first, "ab"), "a");
}

#[test]
fn many_small_builds_leave_few_files() {
    let game = game("", "");
    for turn in 0..100 {
        game.put("a.txt", format!("turn {turn}"));
        game.build();
    }
    let count = |folder| std::fs::read_dir(game.path(folder)).unwrap().count();
    assert!(count(".whypack/store/v2/segments") <= 32);
    // Each of the 50 entries has its timeline and what it replaced.
    assert_eq!(count(".whypack/history"), 3 * 50);
    game.put("a.txt", "turn 3");
    assert_eq!(game.build().work.ran, 0);
}

#[test]
fn gc_does_not_run_after_every_build_when_the_latest_results_alone_are_over_the_cap() {
    let game = game("", r#"cache: (max_size: "1KB")"#);
    visit(&game, 'a');
    let last_run = || std::fs::read(game.path(".whypack/store/v2/collected")).unwrap();
    let before = last_run();
    game.put("b.txt", "small");
    assert_eq!((game.build().work.ran, last_run()), (1, before));
}
