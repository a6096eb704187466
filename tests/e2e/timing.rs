//! `build --trace`, and the costs in `stats`.

use std::collections::BTreeMap;

use serde_json::Value;

use crate::support::{Project, items, texts};

/// The complete events of a category in `trace.json`.
pub fn events(game: &Project, category: &str) -> Vec<Value> {
    let trace: Value = serde_json::from_slice(&game.read("trace.json")).unwrap();
    items(&trace["traceEvents"]).iter().filter(|it| it["ph"] == "X" && it["cat"] == category).cloned().collect()
}

#[test]
fn a_trace_has_each_action_that_ran_with_its_asset_and_no_two_overlap_on_a_thread() {
    let game = Project::small_game();
    let report = game.build(&["--trace", "trace.json", "--jobs", "3"]);
    let actions = events(&game, "action");
    assert_eq!(actions.len() as u64, report.work("ran"));
    for name in [
        "image cards/ace.png",
        "sprite units/orcs/grunt.png",
        "page units/orcs.png",
        "text units/orcs.json",
        "pack game.wpak",
    ] {
        assert!(texts(&actions, "name").contains(&name), "{name} is not among {:?}", texts(&actions, "name"));
    }
    let mut busy_until = BTreeMap::new();
    for action in &actions {
        let [thread, start, length] = ["tid", "ts", "dur"].map(|field| action[field].as_u64().unwrap());
        assert!((1..=3).contains(&thread));
        assert!(busy_until.insert(thread, start + length).is_none_or(|end| end <= start));
    }

    game.build(&["--trace", "trace.json"]);
    assert!(events(&game, "action").is_empty() && texts(&events(&game, "stage"), "name").contains(&"scan"));
}

#[test]
fn the_critical_path_leads_from_a_source_through_each_block() {
    let game =
        Project::new(r#""ui": (inputs: ["*.png"], step: Atlas()), "game": (inputs: ["@ui:*.png"], step: Pack())"#);
    game.write("assets/a.png", crate::support::sprite(1)).build(&[]);
    let costs = &game.ask("stats")["costs"];
    let path = items(&costs["critical_path"]);
    assert_eq!(texts(path, "asset"), ["a.png", "ui", "ui.png", "game.wpak"]);
    let times = Vec::from_iter(items(&costs["costliest"]).iter().map(|cost| cost["ms"].as_f64().unwrap()));
    assert!(times.len() == 5 && times.is_sorted_by(|a, b| a >= b));
    assert!((times.iter().sum::<f64>() - costs["work_ms"].as_f64().unwrap()).abs() < 1e-6);

    let words = game.run(&["stats"]).success().stdout;
    assert!(words.contains("The costliest:") && words.trim_end().ends_with("game.wpak"), "{words}");
}

#[test]
fn no_report_is_written_over_a_source_or_the_project_file_and_one_that_fails_is_an_error() {
    let game = Project::small_game();
    for flag in ["--trace", "--record", "--html", "--markdown"] {
        game.run(&["build", flag, "assets/levels/one.txt"]).exits(2);
        game.run(&["build", flag, "whypack.ron"]).exits(2);
        game.run(&["build", "--dry-run", flag, "out"]).exits(2);
        game.run(&["build", flag, "dist/game.wpak"]).exits(2);
        game.run(&["build", flag, ".whypack/history/x"]).exits(2);
        assert_eq!(
            game.write("folder/a", "").run(&["build", "--json", flag, "folder"]).exits(1).report().codes(),
            ["io"]
        );
    }
    game.run(&["build", "--html", "out", "--trace", "out"]).exits(2);
    assert_eq!(game.text("assets/levels/one.txt"), "level one");
}

#[cfg(unix)]
#[test]
fn a_tool_that_runs_once_for_its_block_is_named_by_its_output() {
    let game = Project::new(
        r#""all": (inputs: ["*"], step: Command(run: ["echo"], per_file: false, stdout: true, outputs: ["all.txt"]))"#,
    );
    game.write("assets/a.txt", "a").write("assets/b.txt", "b").build(&["--trace", "trace.json"]);
    assert_eq!(texts(&events(&game, "action"), "name"), ["command all.txt"]);
    assert_eq!(texts(items(&game.ask("stats")["costs"]["costliest"]), "asset"), ["all.txt"]);
}
