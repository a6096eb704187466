//! `budgets`, in the project file.

use insta::assert_snapshot;

use crate::support::{Project, items};

fn project(budgets: &str) -> Project {
    let game = Project::new(
        r#""texts": (inputs: ["*.txt"], step: Copy(), publish: false), "game": (inputs: ["@texts"], step: Pack(codec: None))"#,
    );
    game.edit("(\n", &format!("(\n    budgets: {{{budgets}}},\n"));
    game.write("assets/large.txt", "l".repeat(5000)).write("assets/small.txt", "s".repeat(100));
    game
}

fn complaint(game: &Project, args: &[&str]) -> String {
    let report = game.run(&[&["build", "--json"], args].concat()).exits(1).report();
    assert_eq!(report.codes(), ["over_budget"]);
    report["diagnostics"][0]["message"].as_str().unwrap().to_owned()
}

#[test]
fn a_build_that_is_over_fails_and_names_what_grew_for_as_long_as_it_is() {
    let game = project(r#""*.wpak": "6kB""#);
    game.build(&[]);
    game.write("assets/small.txt", "s".repeat(2100));
    let first = complaint(&game, &[]);
    assert!(first.ends_with("over its budget of 6.0 kB; what grew most since build 1: small.txt (+2.0 kB)"), "{first}");
    assert!(game.read("dist/game.wpak").len() > 7100, "the outputs are published all the same");
    for args in [&[][..], &[], &["--dry-run"]] {
        assert_eq!(complaint(&game, args), first);
    }
    assert_eq!(items(&game.ask("history")["builds"]).len(), 3);
    game.write("assets/small.txt", "s").build(&[]);
}

#[test]
fn with_no_earlier_build_or_no_growth_the_largest_are_named() {
    let game = project(r#""game.wpak": "1kB""#);
    let names_the_largest =
        |args: &[&str]| complaint(&game, args).contains("; the largest in it: large.txt (5.2 kB), small.txt (");
    assert!(names_the_largest(&["--no-cache"]) && names_the_largest(&[]));
    game.edit("1kB", "1MB").build(&[]);
    game.edit("1MB", "1kB");
    assert!(names_the_largest(&[]));
}

#[test]
fn a_budget_is_for_the_total_of_its_glob_and_may_be_met_exactly() {
    let game = project(r#""*.txt": "5100""#);
    game.edit(", publish: false", "").build(&[]);
    game.write("assets/third.txt", "3");
    assert!(complaint(&game, &[]).contains("which is 1 B over"));
}

#[test]
fn a_budget_that_cannot_work_is_pointed_at() {
    let cases = [r#""game.wpk": "1MB""#, r#""game.wpak": "lots""#, r#""../x": "1MB""#, r#""game.wpak": 5000"#];
    assert_snapshot!(String::from_iter(cases.map(|budgets| project(budgets).show(&["build -q"]))));
}

#[test]
fn growth_is_not_counted_from_a_build_of_another_profile() {
    let game = project(r#""game.wpak": "2kB""#);
    game.edit("budgets:", r#"profiles: {"small": {"game": (codec: Zstd)}}, budgets:"#).build(&["--profile", "small"]);
    assert!(complaint(&game, &[]).contains("; the largest in it: large.txt"));
}
