//! Odd names, and things among the sources that are no plain files.

use crate::support::{Project, sprite};

fn copier() -> Project {
    Project::new(r#""all": (inputs: ["**"], step: Copy())"#)
}

#[test]
fn hidden_files_and_litter_are_skipped() {
    let project = copier();
    for name in ["a.txt", ".DS_Store", ".git/config", "Thumbs.db", "a.txt~", "#a.txt#", "a.txt.swp", "__MACOSX/a.txt"] {
        project.write(&format!("assets/{name}"), "text");
    }
    assert_eq!(project.build(&[]).changed(), ["a.txt"]);
}

#[test]
fn a_name_is_the_same_in_either_unicode_form() {
    let project = Project::new("\"art\": (inputs: [\"caf\u{e9}/*\"], step: Image())");
    assert_eq!(
        project.write("assets/cafe\u{301}/勇者 (1).png", sprite(1)).build(&[]).changed(),
        ["caf\u{e9}/勇者 (1).png"]
    );
    project.run(&["why", "cafe\u{301}/勇者 (1).png"]).success();
}

#[test]
fn a_path_can_change_between_file_and_folder() {
    let project = copier();
    project.write("assets/map", "a file").build(&[]);
    project.remove("assets/map").write("assets/map/deep/a.txt", "in a folder").build(&[]);
    project.assert_clean_bytes(&[]);
    project.remove("assets/map").write("assets/map", "a file again").build(&[]);
    project.assert_clean_bytes(&[]);
}

#[test]
fn a_rename_that_changes_only_letter_case_renames_the_output() {
    let project = copier();
    project.write("assets/ui/ok.txt", "text").build(&[]);
    project.remove("assets/ui").write("assets/ui/OK.txt", "text").build(&[]);
    assert_eq!(project.outputs().keys().collect::<Vec<_>>(), ["ui/OK.txt"]);
}

/// Other systems cannot hold these names at all.
#[cfg(target_os = "linux")]
mod on_linux {
    use std::ffi::OsStr;
    use std::os::unix::ffi::OsStrExt;

    use insta::assert_snapshot;

    use super::*;

    #[test]
    fn outputs_that_would_be_one_file_elsewhere_are_an_error_that_names_both() {
        let project = copier();
        for name in ["Hero.txt", "hero.txt", "caf\u{e9}.txt", "cafe\u{301}.txt", "Map", "map/a.txt", "fine.txt"] {
            project.write(&format!("assets/{name}"), name);
        }
        assert_snapshot!(project.show(&["build"]));
        assert_eq!(project.outputs().keys().collect::<Vec<_>>(), ["fine.txt"]);
    }

    #[test]
    fn a_name_that_windows_cannot_hold_is_a_warning_and_one_that_is_no_id_is_an_error() {
        let project = copier();
        for name in ["aux.txt", "what?.txt", "end./a.txt", "back\\slash.txt"] {
            project.write(&format!("assets/{name}"), name);
        }
        std::fs::write(project.path("assets").join(OsStr::from_bytes(b"caf\xe9.txt")), "legacy").unwrap();
        assert_snapshot!(project.show(&["build"]));
        assert_eq!(project.outputs().keys().collect::<Vec<_>>(), ["aux.txt", "end./a.txt", "what?.txt"]);
    }

    #[test]
    fn no_control_character_in_a_name_reaches_the_terminal() {
        let project = copier();
        let name = "a\x1b[2J\u{9b}\r\n\u{202e}b.txt";
        project
            .write(&format!("assets/{name}"), "text")
            .edit("Copy())", r#"Copy()), "game": (inputs: ["@all"], step: Pack())"#);
        let commands: [&[&str]; 8] = [
            &["build"],
            &["history", "1"],
            &["outputs"],
            &["why", name],
            &["config", name],
            &["ls", "dist/game.wpak"],
            &["init", "--print"],
            &[name],
        ];
        for command in commands {
            for flag in ["--verbose", "--json"] {
                let run = project.run(&[command, &[flag]].concat());
                let said = run.stdout + &run.stderr;
                assert!(
                    !said.contains(['\x1b', '\u{9b}', '\r', '\u{202e}']) && !said.is_empty(),
                    "{command:?}: {said:?}"
                );
            }
        }
        assert_eq!(project.run(&["outputs", "--json"]).json()["outputs"][0]["id"], name);
    }

    #[test]
    fn links_are_followed_and_loops_pipes_and_devices_are_skipped() {
        let project = copier();
        project
            .write("common/a.txt", "shared")
            .link("assets/linked", "../common")
            .link("assets/b.txt", "../common/a.txt");
        project.link("common/loop", ".").link("assets/out", "../dist").link("assets/null.txt", "/dev/null");
        assert!(std::process::Command::new("mkfifo").arg(project.path("assets/pipe.txt")).status().unwrap().success());
        assert_snapshot!(project.show(&["build"]));
        assert_eq!(project.write("common/a.txt", "edited").build(&[]).changed(), ["b.txt", "linked/a.txt"]);
    }

    #[test]
    fn what_cannot_be_read_is_an_error_and_keeps_its_outputs() {
        let project = Project::new(r#""all": (inputs: ["**/*.txt"], step: Copy())"#);
        project
            .write("common/a.txt", "shared")
            .link("assets/linked", "../common")
            .link("assets/b.txt", "../common/a.txt");
        project.write("assets/c.txt", "text").build(&[]);
        project.remove("common").remove("assets/c.txt").link("assets/c.txt", "c.txt");
        assert_snapshot!(project.show(&["build"]));
        assert_eq!(project.outputs().len(), 3);
    }

    #[test]
    fn folders_that_differ_only_by_case_are_a_warning() {
        let game = Project::new(r#""all": (inputs: ["**"], step: Pack())"#);
        let report = game.write("assets/art/UI/a.txt", "a").write("assets/art/ui/b.txt", "b").build(&[]);
        assert_eq!(report.codes(), ["case_twins"]);
        let warning = report["diagnostics"][0].to_string();
        assert!(warning.contains("art/UI") && warning.contains("art/ui"), "{warning}");
    }
}
