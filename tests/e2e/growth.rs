//! What a build stores and keeps open grows with the work that it does. The benchmark's `growth` part times it.

use crate::support::{Project, tree};

fn bytes_in(game: &Project, folder: &str) -> usize {
    tree(&game.path(folder)).values().map(Vec::len).sum()
}

fn copier_of(files: usize) -> Project {
    let game = Project::new(r#""all": (inputs: ["**"], step: Copy())"#);
    for number in 0..files {
        game.write(&format!("assets/{}/{number}.txt", number % 10), number.to_string());
    }
    game
}

#[test]
fn an_edit_adds_to_the_store_a_small_part_of_its_blocks_record() {
    let game = copier_of(3000);
    game.build(&[]);
    let whole = bytes_in(&game, ".whypack/store");
    game.write("assets/0/0.txt", "edited").build(&[]);
    let added = bytes_in(&game, ".whypack/store") - whole;
    assert!(added * 30 < whole, "{added} bytes were added to {whole}");
}

#[test]
fn the_report_and_history_of_many_failures_are_linear_in_them() {
    let sizes = [100, 1000].map(|files| {
        let game = Project::new(
            r#""all": (inputs: ["**"], step: Copy(), publish: false), "list": (inputs: ["@all"], step: Manifest(hash: true))"#,
        );
        for number in 0..files {
            game.write(&format!("assets/{number}.png"), number.to_string());
        }
        game.build(&[]);
        for number in 0..files {
            let pointer = format!("version https://git-lfs.github.com/spec/v1\noid sha256:{number:064}\nsize 9\n");
            game.write(&format!("assets/{number}.png"), pointer);
        }
        game.run(&["build", "--json"]).exits(1).stdout.len() + bytes_in(&game, ".whypack/history")
    });
    assert!(sizes[1] < sizes[0] * 12, "{sizes:?}");
}

#[cfg(unix)]
#[test]
fn a_store_with_many_segments_needs_few_file_descriptors() {
    use std::process::Command;

    use crate::support::Run;

    // Each project adds a segment of its own, which a project with all of their files then reads.
    let all = copier_of(120);
    let store = all.path("store");
    let environment = [("WHYPACK_CACHE_DIR", store.to_str().unwrap())];
    for (name, bytes) in tree(&all.path("assets")) {
        let one = copier_of(0);
        one.write(&format!("assets/{name}"), bytes).run_with(&environment, &["build"]).success();
        for (path, segment) in tree(&store).into_iter().filter(|(path, _)| path.ends_with(".seg")) {
            all.write(&format!("kept/{path}"), segment).remove(&format!("store/{path}"));
        }
    }
    for (path, segment) in tree(&all.path("kept")) {
        all.write(&format!("store/{path}"), segment);
    }
    for command in ["build", "gc", "doctor"] {
        let mut shell = Command::new("sh");
        shell.args(["-c", r#"ulimit -n 100 && exec "$@""#, "sh"]).arg(all.command(&[]).get_program());
        shell.args([command, "--json"]).envs(environment).current_dir(all.root());
        let answer = Run::new(shell.output().unwrap(), all.root()).success().json();
        assert!(answer["diagnostics"].as_array().is_none_or(Vec::is_empty), "{answer}");
        assert!(command != "build" || answer["work"]["ran"] == 0, "{answer}");
    }
}

#[test]
fn a_long_setting_that_many_outputs_share_is_cut_short_in_the_report() {
    let game = copier_of(2000);
    game.edit(r#""**""#, r#""0/0.txt""#).build(&[]);
    let names: Vec<String> = tree(&game.path("assets")).into_keys().collect();
    let run = game.edit(r#"["0/0.txt"]"#, &format!("{names:?}")).run(&["build", "--json"]).success();
    assert!(run.stdout.len() < 2000 * 1000, "{} bytes", run.stdout.len());
    assert_eq!(run.report().kinds("1/1.txt"), ["config_changed", "input_added"]);
    assert!(game.run(&["why", "1/1.txt", "--json"]).success().stdout.contains("9/999.txt"));
}

#[test]
fn what_a_source_feeds_by_many_ways_is_told_once() {
    let block = |number| {
        let above: String = (0..number).map(|above| format!(r#", "@p{above}""#)).collect();
        format!(r#""p{number}": (inputs: ["*"{above}], step: Manifest(targets: [Rust])),"#)
    };
    let game = Project::new(&(0..16).map(block).collect::<String>());
    game.write("assets/a.txt", "a").build(&[]);
    assert!(game.run(&["why", "a.txt"]).success().stdout.lines().count() <= 16 * 16);
}
