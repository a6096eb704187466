//! Sources that change at the worst moment, and clocks that cannot be trusted.

use std::fs;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, SystemTime};

use packer_core::Status::{Built, Removed};

use crate::steps::hook;
use crate::support::{DAY, Game, options, statuses};

const SHOUT: &str = r#""text": (inputs: ["*.txt"], step: Shout())"#;

/// Too large to be kept from its hashing, so that an action has to read it again.
fn long(letter: &str) -> String {
    letter.repeat(100_000)
}

/// A game that calls `meddle` after `a.txt` is hashed and before it is read, with the number of earlier calls.
fn meddled(name: &str, meddle: fn(&Game, u32)) -> Arc<Game> {
    let block = format!(r#""text": (inputs: ["*.txt"], step: Hooked(hook: "{name}"))"#);
    let game = Arc::new(Game::new(&block, &[("a.txt", &long("a"))]));
    let seen = Arc::downgrade(&game);
    let mut calls = 0..;
    hook(name, move || {
        meddle(&seen.upgrade().unwrap(), calls.next().unwrap());
        String::new()
    });
    game
}

#[test]
fn a_source_edited_in_mid_build_is_never_filed_under_its_old_hash() {
    let in_place = meddled("edited", |game, call| {
        if call == 0 {
            fs::write(game.path("assets/a.txt"), long("b")).unwrap();
        }
    });
    let replaced = meddled("replaced", |game, call| {
        if call == 0 {
            game.put("a.txt", long("b"));
        }
    });
    for game in [in_place, replaced] {
        game.build();
        assert_eq!(game.output("a.txt"), long("b"));
        game.put("a.txt", long("a"));
        assert_eq!((game.build().work.ran, game.output("a.txt")), (1, long("a")));
    }
}

#[test]
fn a_source_deleted_in_mid_build_loses_its_output() {
    let game = meddled("deleted", |game, call| {
        if call == 1 {
            fs::remove_file(game.path("assets/a.txt")).unwrap();
        }
    });
    game.build();
    game.put("a.txt", long("b"));
    assert_eq!(statuses(&game.build()), [("a.txt", Removed)].into());
}

#[test]
fn a_source_that_never_rests_is_an_error_and_the_next_build_is_right() {
    let game = meddled("restless", |game, call| {
        if call < 4 {
            game.put("a.txt", long(&call.to_string()));
        }
    });
    let report = game.packer().build(&options(|_| ())).unwrap();
    assert_eq!((report.ok, &*report.diagnostics[0].code), (false, "unstable_input"));
    game.build();
    assert_eq!(game.output("a.txt"), long("3"));
}

#[test]
fn a_stamp_is_trusted_only_once_it_is_two_seconds_old() {
    let game = Game::new(SHOUT, &[("a.txt", "one")]);
    let saved = fs::metadata(game.path("assets/a.txt")).unwrap().modified().unwrap();
    game.set_time(saved + Duration::from_millis(1900));
    assert_eq!([game.build().work.hashed, game.build().work.hashed], [1, 1]);
    game.wait(Duration::from_secs(60));
    assert_eq!([game.build().work.hashed, game.build().work.hashed], [1, 0]);
    assert_eq!(game.packer().build(&options(|it| it.rehash = true)).unwrap().work.hashed, 1);
}

#[test]
fn a_stamp_from_the_future_is_never_trusted() {
    let game = Game::new(SHOUT, &[("a.txt", "one")]);
    let file = fs::File::options().write(true).open(game.path("assets/a.txt")).unwrap();
    file.set_modified(SystemTime::now() + DAY * 365).unwrap();
    assert_eq!([(); 3].map(|()| game.build().work.hashed), [1; 3]);
}

#[cfg(unix)]
#[test]
fn an_edit_of_equal_size_with_its_time_put_back_is_seen() {
    use std::os::unix::fs::MetadataExt;
    let game = Game::new(SHOUT, &[("a.txt", "one")]);
    game.build();
    game.build();
    for (path, text, wanted) in [("dist/a.txt", "BAD", "ONE"), ("assets/a.txt", "two", "TWO")] {
        let (path, before) = (game.path(path), fs::metadata(game.path(path)).unwrap());
        // The clock says that a minute has passed, so the file system's own must have ticked.
        while fs::metadata(&path).unwrap().ctime_nsec() == before.ctime_nsec() {
            fs::write(&path, text).unwrap();
            fs::File::options().write(true).open(&path).unwrap().set_modified(before.modified().unwrap()).unwrap();
        }
        assert_eq!((game.build().work.written, game.output("a.txt")), (1, wanted.to_owned()));
    }
}

#[test]
fn a_clock_that_goes_back_does_not_undo_an_invalidation() {
    let game = Game::new(SHOUT, &[("a.txt", "one")]);
    game.build();
    game.set_time(SystemTime::now() - DAY);
    game.packer().invalidate(&options(|it| it.blocks.push("text".to_owned()))).unwrap();
    assert_eq!(statuses(&game.build()), [("a.txt", Built)].into());
    assert_eq!(game.build().work.ran, 0);
}

#[test]
fn a_cancelled_build_publishes_nothing_and_keeps_its_finished_work() {
    let game =
        Game::new(r#""text": (inputs: ["*.txt"], step: Hooked(hook: "cancel"))"#, &[("a.txt", "a"), ("b.txt", "b")]);
    let cancellable = options(|it| it.jobs = Some(1));
    let cancel = cancellable.cancel.clone();
    hook("cancel", move || {
        cancel.store(true, Relaxed);
        String::new()
    });
    assert_eq!(game.packer().build(&cancellable).unwrap_err().diagnostics[0].code, "cancelled");
    assert!(!game.path("dist/a.txt").exists());
    assert_eq!(game.packer().build(&options(|it| it.jobs = Some(1))).unwrap().work.ran, 1);
}

#[test]
fn a_preview_does_not_wait_for_a_build() {
    let game = meddled("beside", |game, _| {
        assert_eq!(game.packer().preview("b.md", &options(|_| ())).unwrap().bytes, b"B");
    });
    game.put("b.md", "b");
    let blocks =
        r#""text": (inputs: ["*.txt"], step: Hooked(hook: "beside")), "md": (inputs: ["*.md"], step: Shout())"#;
    game.configure(blocks, "");
    assert_eq!(game.build().outputs.len(), 2);
}
