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
