//! The `Command` step, with shell scripts for tools.

#![cfg(unix)]

use insta::assert_snapshot;

use crate::support::{Project, Report, Running};

/// Two texts, a block that runs `sh tools/tool.sh` on them with these arguments and settings, and a pack.
fn project(script: &str, arguments: &str, settings: &str) -> Project {
    let step = format!(r#"Command(run: ["sh", "tools/tool.sh", {arguments}], tools: ["tools/*"], {settings})"#);
    let project = Project::new(&format!(
        "\"texts\": (inputs: [\"texts/*.txt\"], step: {step}),\n\"game\": (inputs: [\"@texts\"], step: Pack()),"
    ));
    project
        .write("tools/tool.sh", script)
        .write("assets/texts/a.txt", "apple\n")
        .write("assets/texts/b b.txt", "berry\n");
    project
}

fn shouter() -> Project {
    project(
        r#"tr a-z A-Z < "$1" > "$2""#,
        r#""{input}", "{output}""#,
        r#"outputs: ["{stem}.up"], env: {"PATH": "/usr/bin:/bin"}"#,
    )
}

#[test]
fn a_tool_runs_once_for_each_file_and_again_only_for_one_that_changed() {
    let project = shouter();
    project.build(&[]);
    assert_eq!([project.text("dist/texts/a.up"), project.text("dist/texts/b b.up")], ["APPLE\n", "BERRY\n"]);
    assert_eq!(project.build(&[]).work("ran"), 0);
    assert_eq!(project.write("assets/texts/a.txt", "acorn\n").build(&[]).changed(), ["game.wpak", "texts/a.up"]);
    project.assert_clean_bytes(&[]);
}

#[test]
fn tool_files_arguments_and_environment_are_in_the_recipe_and_the_time_limit_is_not() {
    let project = shouter();
    project.build(&[]);
    let mut log = project.write("tools/tool.sh", r#"echo "$MARK$3" | cat "$1" - > "$2""#).show(&["build texts"]);
    log += &project.edit(r#""{output}""#, r#""{output}", "!""#).show(&["build texts"]);
    log += &project.edit("env: {", r#"env: {"MARK": "?", "#).show(&["build texts"]);
    assert_eq!(project.text("dist/texts/a.up"), "apple\n?!\n");
    assert_eq!(project.build(&["texts", "--set", "texts.timeout=1h"]).work("ran"), 0);
    assert_snapshot!(log);
}

#[test]
fn the_programs_own_bytes_are_in_the_recipe() {
    use std::os::unix::fs::PermissionsExt;
    let project = Project::new(
        r#""stamp": (inputs: [], step: Command(run: ["tools/stamp"], per_file: false, outputs: ["{block}.txt"], stdout: true))"#,
    );
    // A file that this process has open for writing cannot be run, so another one writes it.
    let install = |word: &str| {
        project.write("draft", format!("#!/bin/sh\necho {word}\n")).write("tools/stamp", "");
        assert!(
            std::process::Command::new("cp")
                .args(["draft", "tools/stamp"])
                .current_dir(project.root())
                .status()
                .unwrap()
                .success()
        );
        std::fs::set_permissions(project.path("tools/stamp"), PermissionsExt::from_mode(0o755)).unwrap();
    };
    install("one");
    project.build(&[]);
    install("two");
    assert_eq!(project.build(&[]).reasons("stamp.txt")[0]["path"], "tools/stamp");
    assert_eq!(project.text("dist/stamp.txt"), "two\n");
}

#[test]
fn a_tool_sees_only_what_is_declared_and_no_shell_reads_its_arguments() {
    let script =
        r#"find . -type f | sort; echo "$1 ${HOME:-no home} ${OUTER:-no outer} $INNER"; echo spoilt > in/texts/a.txt"#;
    let settings = r#"outputs: ["{name}"], stdout: true, env: {"INNER": "inner", "PATH": "/usr/bin:/bin"}"#;
    let project = project(script, r#""$INNER; *""#, settings);
    project.run_with(&[("OUTER", "outer")], &["build"]).success();
    assert_eq!(
        project.text("dist/texts/a.txt"),
        "./in/texts/a.txt\n./out/texts/a.txt\n./tools/tool.sh\n$INNER; * no home no outer inner\n"
    );
    assert_eq!(project.text("assets/texts/a.txt"), "apple\n");
}

#[test]
fn outputs_may_be_unknown_until_the_tool_has_run() {
    let script = r#"for file; do read word < "$file"; echo "$file" > "out/$word.txt"; done"#;
    let project = project(script, r#""{inputs}""#, "per_file: false");
    assert_eq!(project.run(&["preview", "berry.txt", "-o", "-"]).success().stdout, "in/texts/b b.txt\n");
    let listing = project.run(&["outputs", "texts", "--json"]).success().report();
    assert_eq!((listing["outputs"].as_array().unwrap().len(), listing.work("ran")), (2, 0));
    project.build(&[]);
    let report = project.write("assets/texts/a.txt", "acorn\n").build(&[]);
    assert_eq!((report.having("removed"), report.kinds("acorn.txt")), (vec!["apple.txt"], vec!["input_changed"]));
}

#[test]
fn a_failure_shows_what_the_tool_said() {
    let failure = |script: &str, settings: &str| {
        let project = project(script, r#""{input}""#, settings);
        project.remove("assets/texts/b b.txt").show(&["build texts"])
    };
    let declared = r#"outputs: ["{stem}.up"]"#;
    let mut log = failure(r#"echo "reading $1"; echo 'line 3: no such word' >&2; exit 3"#, declared);
    log += &failure("kill -KILL $$", declared);
    log += &failure("echo done; : > out/texts/a.UP", declared);
    log += &failure(": > out/texts/a.up; : > out/a.log", declared);
    log += &failure(":", "");
    log += &failure("/bin/ln -s ../in/texts/a.txt out/a.up", "");
    log += &failure("echo thinking; /bin/sleep 300", r#"timeout: "1s""#);
    log += &shouter().edit("\"sh\"", "\"tools/absent\"").show(&["build texts"]);
    log += &shouter().remove("tools").show(&["build texts"]);
    assert_snapshot!(log);
}

#[test]
fn a_mistake_in_the_settings_is_refused_before_anything_runs() {
    let refusal = |(old, new): (&str, &str)| {
        let message = shouter().edit(old, new).run(&["build", "--json"]).exits(2).json()["diagnostics"][0].take();
        format!("{new}\n  {}\n  {}\n", message["message"], message["help"])
    };
    let edits = [
        ("{output}", "{ouput}"),
        ("{stem}.up", "../{stem}.up"),
        ("{stem}.up", "{input}.up"),
        ("{stem}.up", "all.up"),
        ("outputs: [\"{stem}.up\"]", "per_file: false"),
        ("outputs: [\"{stem}.up\"]", "timeout: \"10m\""),
        ("env:", "timeout: \"soon\", env:"),
        (r#"["sh", "tools/tool.sh", "{input}", "{output}"]"#, r#""sh tools/tool.sh""#),
        (r#"["sh", "tools/tool.sh", "{input}", "{output}"]"#, "[]"),
    ];
    assert_snapshot!(edits.map(refusal).concat());
}

#[test]
fn an_uncacheable_tool_runs_every_time_and_its_dependants_are_cut_off() {
    let project = shouter();
    project.edit("env:", "cacheable: false, env:").build(&[]);
    let report = project.build(&[]);
    assert_eq!((report.work("ran"), report.work("written")), (2, 0));
    assert_eq!(report.kinds("texts/a.up"), ["uncacheable"]);
    assert_eq!(report.output("game.wpak")["status"], "fresh");
}

#[test]
fn verify_names_a_tool_that_is_not_deterministic() {
    let project = project("pwd", r#""{input}""#, r#"outputs: ["{name}"], stdout: true"#);
    project.remove("assets/texts/b b.txt").build(&[]);
    assert_snapshot!(project.show(&["verify"]));
}

#[test]
fn an_interrupt_ends_the_tool_and_publishes_nothing() {
    let project = project(r#"echo > "$SIGN"; /bin/sleep 300"#, r#""{inputs}""#, "per_file: false, env: {}");
    project.edit("env: {}", &format!("env: {{\"SIGN\": {:?}}}", project.path("sign")));
    let mut build = Running::start(project.command(&["build", "--json"]));
    build.until_exists(&project.path("sign"));
    build.signal("INT");
    assert_eq!((Report(build.json()).codes(), build.code()), (vec!["cancelled"], Some(130)));
    assert!(project.outputs().is_empty());
}
