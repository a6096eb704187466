//! Builds that a watcher calls for, which list only the folders that had events.

use std::fs;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc;
use std::time::Duration;

use packer_core::{Options, Packer, Report, Status, Watcher};

use crate::support::{Game, options};

const BLOCKS: &str = r#""text": (inputs: ["**/*.txt"], step: Shout()),"#;

fn game() -> Game {
    Game::new(BLOCKS, &[("a/one.txt", "one"), ("b/two.txt", "two"), ("b/deep/three.txt", "three")])
}

/// Runs a test whose watcher has done its first build. A wait that nothing ends fails it.
fn watching(game: &Game, test: impl FnOnce(&mut Builds)) {
    let packer = game.packer();
    let options = Options::default();
    let (alive, ended) = mpsc::channel::<()>();
    let cancel = options.cancel.clone();
    std::thread::spawn(move || {
        let _ = ended.recv_timeout(Duration::from_secs(120));
        cancel.store(true, Relaxed);
    });
    let mut builds = Builds { packer: &packer, watcher: Watcher::new(&packer, &options) };
    builds.next();
    test(&mut builds);
    drop(alive);
}

struct Builds<'a> {
    packer: &'a Packer,
    watcher: Watcher<'a>,
}

impl Builds<'_> {
    fn next(&mut self) -> Report {
        assert!(self.watcher.wait(), "no build came due");
        self.packer.build(&self.watcher.options()).unwrap()
    }

    /// Builds until an output has this status.
    fn until(&mut self, id: &str, status: Status) {
        while self.next().output(id).is_none_or(|output| output.status != status) {}
    }
}

#[test]
#[cfg(target_os = "linux")]
fn an_edit_with_no_event_is_found_just_after_the_next_build() {
    let game = game();
    let other_folder = tempfile::tempdir().unwrap();
    let elsewhere = other_folder.path().join("link");
    fs::hard_link(game.path("assets/b/two.txt"), &elsewhere).unwrap();
    watching(&game, |builds| {
        fs::write(&elsewhere, "unheard").unwrap();
        game.put("a/one.txt", "heard");
        builds.until("a/one.txt", Status::Built);
        assert_eq!(game.output("b/two.txt"), "TWO");
        builds.until("b/two.txt", Status::Built);
        game.assert_clean_bytes();
    });
}

#[test]
fn files_that_change_come_and_go_give_the_bytes_of_a_clean_build() {
    let game = game();
    watching(&game, |builds| {
        let mut rng = fastrand::Rng::with_seed(3);
        for turn in 0..30 {
            let name = format!("{}{}.txt", ["", "a/", "b/", "b/deep/", "c/d/"][rng.usize(..5)], rng.u8(..2));
            if rng.bool() && fs::remove_file(game.path("assets").join(&name)).is_ok() {
                builds.until(&name, Status::Removed);
            } else {
                game.put(&name, format!("turn {turn}"));
                builds.until(&name, Status::Built);
            }
            game.assert_clean_bytes();
        }
    });
}

#[test]
fn edits_among_many_files_give_the_reports_of_a_process_that_remembers_nothing() {
    let blocks = format!(r#"{BLOCKS} "pack": (inputs: ["**/*.txt"], step: Pack()),"#);
    let [game, twin] = [(); 2].map(|()| Game::new(&blocks, &[]));
    let name = |number: u32| format!("{}/{number}.txt", number % 20);
    for number in 0..200 {
        game.put(&name(number), "first");
        twin.put(&name(number), "first");
    }
    twin.build();
    watching(&game, |builds| {
        for (number, text) in [(7, "second"), (150, "second"), (7, "first"), (199, "third")] {
            game.put(&name(number), text);
            twin.put(&name(number), text);
            let report = std::iter::repeat_with(|| builds.next()).find(|report| report.work.written > 0).unwrap();
            assert_eq!(report.outputs, twin.build().outputs);
        }
        game.packer().invalidate(&options(|it| it.blocks.push("text".to_owned()))).unwrap();
        assert!(builds.packer.build(&builds.watcher.options()).unwrap().work.ran > 0);
    });
    // The keys were those that any build works out.
    assert_eq!(game.build().work.probes, twin.build().work.probes);
    game.assert_clean_bytes();
}

#[test]
fn a_build_sees_new_globs_before_the_watcher_has_read_them() {
    let game = game();
    game.put("b/notes.md", "notes");
    watching(&game, |builds| {
        game.configure(&BLOCKS.replace("*.txt", "*"), "");
        builds.packer.build(&builds.watcher.options()).unwrap();
        assert_eq!(game.output("b/notes.md"), "NOTES");
    });
}

#[test]
fn a_new_file_that_makes_a_duplicate_is_refused() {
    let game = game();
    game.configure(&format!(r#"{BLOCKS} "same": (inputs: ["a/twin.*"], step: Copy()),"#), "");
    watching(&game, |builds| {
        game.put("a/twin.txt", "twin");
        assert!(builds.watcher.wait());
        for _ in 0..2 {
            let error = builds.packer.build(&builds.watcher.options()).unwrap_err();
            assert_eq!(error.diagnostics[0].code, "duplicate_output");
        }
    });
}

#[test]
fn options_that_outlive_their_watcher_scan_everything() {
    let game = game();
    let mut options = Options::default();
    watching(&game, |builds| options = builds.watcher.options());
    options.cancel = Default::default();
    game.put("b/two.txt", "unwatched");
    game.packer().build(&options).unwrap();
    assert_eq!(game.output("b/two.txt"), "UNWATCHED");
}

#[test]
fn a_build_that_glanced_at_the_outputs_still_mends_them_and_checks_every_name() {
    let game = game();
    let codes = |report: &Report| Vec::from_iter(report.diagnostics.iter().map(|it| it.code.clone()));
    watching(&game, |builds| {
        let mut save = |name: &str, text: &str| {
            game.put(name, text);
            std::iter::repeat_with(|| builds.next()).find(|report| report.work.ran > 0).unwrap()
        };
        // After this one, the other outputs' stamps are trusted.
        save("a/one.txt", "settle");
        fs::write(game.path("dist/b/two.txt"), "by hand").unwrap();
        fs::remove_file(game.path("dist/b/deep/three.txt")).unwrap();
        save("a/one.txt", "mend");
        assert_eq!([game.output("b/two.txt"), game.output("b/deep/three.txt")], ["TWO", "THREE"]);

        if cfg!(unix) {
            assert_eq!(codes(&save("a/aux.txt", "a device")), ["unportable_name"]);
            assert_eq!(codes(&save("a/one.txt", "warn again")), ["unportable_name"]);
        }
    });
}
