//! `watch`, with the system's events and with `--poll`.

use std::fs;

use serde_json::Value;

use crate::support::{Project, Report, Running, sprite, tree};

const MODES: [&[&str]; 2] = [&[], &["--poll=0.02"]];
const GRUNT: &str = "assets/units/orcs/grunt.png";

/// A watch that has done its first build.
fn watch(game: &Project, args: &[&str]) -> Running {
    let watch = Running::start(game.command(&[&["watch", "--json"], args].concat()));
    watch.json();
    watch
}

fn in_each_mode(test: impl Fn(&Project, &Running)) {
    for mode in MODES {
        let game = Project::small_game();
        test(&game, &watch(&game, mode));
    }
}

/// Saves as many editors do: to a hidden file, which then takes the name.
fn save(game: &Project, path: &str, bytes: impl AsRef<[u8]>) {
    game.write("assets/.draft", bytes);
    fs::rename(game.path("assets/.draft"), game.path(path)).unwrap();
}

fn has(report: &Value, id: &str, status: &str) -> bool {
    Report(report.clone()).having(status).contains(&id)
}

fn until_published(game: &Project, watch: &Running, id: &str, text: &str) {
    watch.until(|_| fs::read(game.path("dist").join(id)).is_ok_and(|bytes| bytes == text.as_bytes()));
}

/// Waits until every change so far has been built, by making one more.
fn catch_up(game: &Project, watch: &Running) -> Vec<Value> {
    let id = format!("levels/mark-{}.txt", fastrand::u64(..));
    save(game, &format!("assets/{id}"), &id);
    let mut reports = Vec::new();
    watch.until(|report| {
        reports.push(report.clone());
        has(report, &id, "built")
    });
    reports
}

#[test]
fn a_saved_sprite_is_built_with_its_reason_and_no_source_changes() {
    in_each_mode(|game, watch| {
        let mut sources = tree(&game.path("assets"));
        save(game, GRUNT, sprite(99));
        let report = Report(watch.until(|report| has(report, "units/orcs.png", "built")));
        assert_eq!(report.reasons("units/orcs.png")[0]["path"], "units/orcs/grunt.png");
        assert!(report.having("fresh").is_empty());
        game.assert_clean_bytes(&[]);
        sources.insert("units/orcs/grunt.png".to_owned(), sprite(99));
        assert_eq!(tree(&game.path("assets")), sources);
    });
}

#[test]
fn a_half_written_file_keeps_the_last_good_page_until_it_is_whole() {
    in_each_mode(|game, watch| {
        let before = game.read("dist/units/orcs.png");
        game.write(GRUNT, &sprite(99)[..60]);
        watch.until(|report| has(report, "units/orcs.png", "failed"));
        assert_eq!(game.read("dist/units/orcs.png"), before);
        game.write(GRUNT, sprite(99));
        watch.until(|report| has(report, "units/orcs.png", "built"));
        game.assert_clean_bytes(&[]);
    });
}

#[test]
#[cfg(target_os = "linux")]
fn its_own_writes_errors_litter_and_other_files_start_no_build() {
    let game = Project::small_game();
    game.write(GRUNT, "not a picture");
    let watch = watch(&game, &[]);
    for round in 0..3 {
        for path in ["assets/levels/one.txt~", "assets/levels/.one.txt.swp", "assets/units/notes.txt", "README.md"] {
            game.write(path, round.to_string());
        }
        // Long enough for a build that should not start to be the next one reported.
        game.run(&["build", "--dry-run"]);
        assert_eq!(catch_up(&game, &watch).len(), 1);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_folder_that_came_during_an_overflow_of_events_is_built_and_watched() {
    let game = Project::small_game();
    let watch = watch(&game, &[]);
    watch.signal("STOP");
    // More events than the kernel's usual queue of 16,384, and none that would start a build.
    for number in 0..9000 {
        game.write(&format!("assets/.noise-{}", number % 2), "noise");
    }
    game.write("assets/levels/new/a.txt", "unheard");
    watch.signal("CONT");
    until_published(&game, &watch, "levels/new/a.txt", "unheard");
    game.write("assets/levels/new/a.txt", "heard");
    until_published(&game, &watch, "levels/new/a.txt", "heard");
}

#[test]
fn a_burst_and_folders_that_come_and_go_end_in_clean_bytes() {
    in_each_mode(|game, watch| {
        for number in 0..60 {
            game.write(&format!("assets/units/trolls/deep/{}/{number}.png", number % 5), sprite(number));
        }
        game.remove("assets/units/elves");
        fs::rename(game.path("assets/units/orcs"), game.path("assets/units/goblins")).unwrap();
        catch_up(game, watch);
        game.write("assets/units/goblins/grunt.png", sprite(98));
        watch.until(|report| report["ok"] == true && has(report, "units/goblins.png", "built"));
        game.assert_clean_bytes(&[]);
    });
}

#[test]
fn a_source_folder_that_goes_away_removes_nothing_and_is_watched_when_it_returns() {
    in_each_mode(|game, watch| {
        let before = game.outputs();
        fs::rename(game.path("assets"), game.path("away")).unwrap();
        watch.until(|report| report["diagnostics"][0]["code"] == "missing_source");
        assert_eq!(game.outputs(), before);
        fs::rename(game.path("away"), game.path("assets")).unwrap();
        watch.until(|report| report["ok"] == true);
        game.write("assets/levels/one.txt", "back");
        until_published(game, watch, "levels/one.txt", "back");
    });
}

#[test]
fn a_broken_project_file_is_reported_and_the_outputs_stay_until_it_is_mended() {
    in_each_mode(|game, watch| {
        let before = game.outputs();
        let good = game.text("whypack.ron");
        game.write("whypack.ron", good.replace("padding: 2", "padding: two"));
        watch.until(|report| report["diagnostics"][0]["code"] == "bad_setting");
        assert_eq!(game.outputs(), before);
        save(game, "whypack.ron", good.replace("padding: 2", "padding: 4"));
        let report = Report(watch.until(|report| report["ok"] == true));
        assert_eq!(report.kinds("units/orcs.png"), ["config_changed"]);
    });
}

#[test]
fn it_starts_on_a_broken_project_file_and_follows_a_new_source_folder() {
    for mode in MODES {
        let game = Project::empty();
        game.write("whypack.ron", "(blocks: {").write("art/final/a.txt", "first");
        let watch = watch(&game, mode);
        game.write("whypack.ron", r#"(source: "art/final", blocks: {"all": (inputs: ["**"], step: Copy())})"#);
        until_published(&game, &watch, "a.txt", "first");
        game.write("art/final/a.txt", "second");
        until_published(&game, &watch, "a.txt", "second");
    }
}

#[test]
fn a_mistake_in_the_arguments_ends_it() {
    let game = Project::small_game();
    for args in [["watch", "nothing"], ["watch", "--set=units.padding=x"], ["watch", "--poll=0"]] {
        game.run(&args).exits(2);
    }
}

#[cfg(unix)]
mod unix {
    use std::os::unix::fs::symlink;

    use super::*;

    #[test]
    fn edits_behind_links_are_seen() {
        in_each_mode(|game, watch| {
            game.write("common/folder/a.txt", "a").write("common/b.txt", "b");
            symlink(game.path("common/folder"), game.path("assets/levels/folder")).unwrap();
            symlink("../../common/b.txt", game.path("assets/levels/b.txt")).unwrap();
            symlink(game.path("assets"), game.path("assets/levels/loop")).unwrap();
            catch_up(game, watch);
            for (path, id) in [("common/folder/a.txt", "levels/folder/a.txt"), ("common/b.txt", "levels/b.txt")] {
                game.write(path, "edited");
                until_published(game, watch, id, "edited");
            }
        });
    }

    /// Root reads any folder, unless it gives up these rights.
    #[cfg(target_os = "linux")]
    fn watch_with_a_locked_folder(game: &Project, folder: &str) -> Running {
        fs::create_dir(game.path(folder)).unwrap();
        fs::set_permissions(game.path(folder), std::os::unix::fs::PermissionsExt::from_mode(0o000)).unwrap();
        let plain = game.command(&["watch", "--json"]);
        if fs::read_dir(game.path(folder)).is_err() {
            return Running::start(plain);
        }
        let mut command = std::process::Command::new("setpriv");
        let rights = "-dac_override,-dac_read_search";
        command.args([format!("--bounding-set={rights}"), format!("--inh-caps={rights}")]);
        command.arg(plain.get_program()).args(plain.get_args()).current_dir(game.root()).env_clear();
        Running::start(command)
    }

    #[test]
    #[cfg(target_os = "linux")]
    fn a_locked_folder_that_no_glob_reaches_starts_no_build() {
        let game = Project::small_game();
        let watch = watch_with_a_locked_folder(&game, "assets/lost+found");
        assert_eq!(watch.json()["ok"], true);
        // Long enough for a build that should not start to be the next one reported.
        game.run(&["build", "--dry-run"]);
        assert_eq!(catch_up(&game, &watch).len(), 1);
        fs::remove_dir(game.path("assets/lost+found")).unwrap();
    }

    #[test]
    #[cfg(target_os = "linux")]
    fn it_warns_and_polls_when_a_folder_of_inputs_cannot_be_watched() {
        let game = Project::small_game();
        let watch = watch_with_a_locked_folder(&game, "assets/levels/locked");
        assert!(watch.json()["diagnostics"].as_array().unwrap().iter().any(|it| it["code"] == "watch_polling"));
        fs::set_permissions(game.path("assets/levels/locked"), std::os::unix::fs::PermissionsExt::from_mode(0o755))
            .unwrap();
        for text in ["first", "second"] {
            game.write("assets/levels/locked/a.txt", text);
            until_published(&game, &watch, "levels/locked/a.txt", text);
        }
    }

    /// A project whose build says that it has begun, and then waits for the file `gate`.
    fn gated() -> Project {
        let game = Project::new(
            r#""levels": (inputs: ["levels/**"], step: Copy()),
            "slow": (inputs: ["slow.txt"], step: Command(
                run: ["sh", "tools/slow.sh"], tools: ["tools/*.sh"], outputs: ["slow.out"], stdout: true)),"#,
        );
        let root = game.root().display();
        let script = format!(": > '{root}/begun'; until [ -e '{root}/gate' ]; do /bin/sleep 0.01; done; printf one");
        game.write("tools/slow.sh", script).write("assets/slow.txt", "").write("assets/levels/one.txt", "old");
        game
    }

    fn start_and_hold(game: &Project, mode: &[&str]) -> Running {
        let watch = Running::start(game.command(&[&["watch", "--json"], mode].concat()));
        watch.until_exists(&game.path("begun"));
        watch
    }

    #[test]
    fn a_change_during_a_build_gets_a_build_of_its_own_and_so_does_a_tool() {
        for mode in MODES {
            let game = gated();
            let watch = start_and_hold(&game, mode);
            game.write("assets/levels/two.txt", "new").write("gate", "");
            until_published(&game, &watch, "levels/two.txt", "new");
            game.write("tools/slow.sh", "printf two");
            until_published(&game, &watch, "slow.out", "two");
        }
    }

    #[test]
    fn ctrl_c_in_a_build_or_at_rest_leaves_everything_whole() {
        let game = gated();
        let mut busy = start_and_hold(&game, &[]);
        busy.signal("INT");
        assert_eq!(busy.code(), Some(130));
        assert!(game.outputs().is_empty());

        game.write("gate", "");
        let mut idle = watch(&game, &[]);
        idle.signal("INT");
        assert_eq!(idle.code(), Some(130));
        assert!(game.build(&[]).changed().is_empty());
    }

    #[test]
    fn a_link_that_changes_anywhere_on_the_way_to_a_source_is_followed() {
        for mode in MODES {
            let game = Project::small_game();
            game.write("store/1/art/a.txt", "one")
                .write("store/2/art/a.txt", "two")
                .write("store/3/art/a.txt", "three");
            game.link("links/latest", "../store/1").link("current", "links/latest");
            let watch = watch(game.link("assets/levels/shared", "../../current/art"), mode);
            let point = |link: &str, target: &str| {
                fs::rename(game.link(&format!("{link}.new"), target).path(&format!("{link}.new")), game.path(link))
                    .unwrap();
            };
            point("links/latest", "../store/2");
            until_published(&game, &watch, "levels/shared/a.txt", "two");
            point("current", "store/3");
            until_published(&game, &watch, "levels/shared/a.txt", "three");
            until_published(game.write("store/3/art/a.txt", "edited"), &watch, "levels/shared/a.txt", "edited");
        }
    }

    #[test]
    fn a_folder_that_is_swapped_far_above_a_linked_source_is_followed() {
        for mode in MODES {
            let game = Project::small_game();
            game.write("live/a/b/art/a.txt", "one").write("next/a/b/art/a.txt", "two");
            let watch = watch(game.link("assets/levels/shared", "../../live/a/b/art"), mode);
            fs::rename(game.path("live/a"), game.path("live/old")).unwrap();
            fs::rename(game.path("next/a"), game.path("live/a")).unwrap();
            until_published(&game, &watch, "levels/shared/a.txt", "two");
        }
    }
}

#[test]
fn art_in_the_projects_own_top_folders_is_watched() {
    for mode in MODES {
        let game = Project::new(r#""all": (inputs: ["levels/**", "maps/**", "!dist/**"], step: Copy()),"#);
        game.edit("blocks:", r#"source: ".", blocks:"#).write("levels/one.txt", "one");
        let watch = watch(&game, mode);
        for id in ["levels/one.txt", "maps/new/two.txt"] {
            until_published(game.write(id, "edited"), &watch, id, "edited");
        }
    }
}
