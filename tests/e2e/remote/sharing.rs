//! What is shared, when, and how a remote hit is told from a local one.

use std::io::{BufRead, BufReader};
use std::process::Stdio;
use std::sync::{Arc, OnceLock};

use serde_json::json;

use super::{Server, assert_serves, checkout, filled_by, game, read, write};
use crate::support::{Project, Report, Running, sprite};

#[test]
fn a_fresh_checkout_downloads_what_another_built() {
    let game = game();
    let server = filled_by(&game);
    assert_serves(&server, &game);
    game.assert_clean_bytes(&[]);
}

#[test]
fn nothing_is_uploaded_unless_asked_or_in_a_dry_run() {
    let game = game();
    let server = Server::start();
    assert_eq!(read(&game, &server, &[]).codes(), [""; 0]);
    write(&game, &server, &["--dry-run"]);
    let log = server.take_log();
    assert!(!log.is_empty() && log.iter().all(|request| request.is("GET", "ac")), "{log:?}");
}

#[test]
fn local_hits_that_the_remote_lacks_are_uploaded() {
    let game = game();
    let server = Server::start();
    game.build(&[]);
    assert_eq!(write(&game, &server, &[]).work("ran"), 0);
    assert_serves(&server, &game);
}

#[test]
fn outputs_do_not_wait_for_uploads_and_the_command_does() {
    let game = game();
    let server = Server::start();
    let released = Arc::new(OnceLock::new());
    let gate = released.clone();
    server.misbehave(move |request| (request.method == "PUT").then(|| *gate.wait()).and(None));
    let mut command = game.command(&["build", "--remote", &server.url, "--remote-write"]);
    command.env("WHYPACK_REMOTE_TIMEOUT", "60").stdout(Stdio::null()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    let mut lines = BufReader::new(child.stderr.take().unwrap()).lines();
    assert!(lines.any(|line| line.unwrap().contains("Uploading to the remote cache")));
    game.assert_clean_bytes(&[]);
    released.set(()).unwrap();
    assert!(child.wait().unwrap().success());
    assert_serves(&server, &game);
}

#[test]
fn watch_uploads_each_build() {
    let game = game();
    let server = Server::start();
    let watch = Running::start(game.command(&["watch", "--json", "--remote", &server.url, "--remote-write"]));
    watch.json();
    game.write("assets/units/orcs/grunt.png", sprite(99));
    watch.until(|report| Report(report.clone()).having("built").contains(&"units/orcs.png"));
    assert_serves(&server, &game);
}

#[test]
fn a_checkout_can_pass_on_what_it_downloaded() {
    let game = game();
    let first = filled_by(&game);
    let second = Server::start();
    let fresh = checkout(&game);
    read(&fresh, &first, &[]);
    write(&fresh, &second, &[]);
    assert_serves(&second, &game);
}

#[test]
fn reports_why_and_stats_tell_a_remote_hit_from_a_local_one() {
    let game = game();
    let server = filled_by(&game);
    let fresh = checkout(&game);
    let report = read(&fresh, &server, &[]);
    assert_eq!(report.having("restored").len(), game.outputs().len());
    for id in report.having("restored") {
        assert_eq!(*report.reasons(id)[0], json!({"kind": "cache_hit", "remote": true}), "{id}");
    }
    let blocks = report["blocks"].as_array().unwrap();
    assert!(blocks.iter().all(|block| block["remote_hits"] == block["hits"] && block["hits"] != 0), "{blocks:?}");
    assert_eq!(report["remote"]["requests"], server.take_log().len());

    let idle = read(&fresh, &server, &[]);
    assert!(!idle.to_string().contains("remote"), "{idle:?}");
    assert!(fresh.run(&["why", "units/orcs.png"]).success().stdout.contains("in the remote cache"));
    let stats = fresh.run(&["stats", "--json"]).success().json();
    for (stats, block) in stats["blocks"].as_array().unwrap().iter().zip(blocks) {
        assert_eq!(stats["remote_hits"], block["hits"]);
        assert_eq!(stats["hits"], block["hits"].as_u64().unwrap() * 2);
    }
    assert!(fresh.run(&["stats"]).success().stdout.contains("from the remote cache"));

    fresh.remove("dist/units/orcs.png");
    assert_eq!(*read(&fresh, &server, &[]).reasons("units/orcs.png")[0], json!({"kind": "cache_hit"}));
    let words = checkout(&game).run(&["build", "--remote", &server.url]).success().stdout;
    assert!(words.contains("in the remote cache") && words.contains(" downloaded"), "{words}");
}

#[test]
fn a_teammates_change_is_downloaded_and_explained_by_its_source() {
    let game = game();
    let server = filled_by(&game);
    let mine = checkout(&game);
    read(&mine, &server, &[]);
    for project in [&game, &mine] {
        project.write("assets/units/orcs/grunt.png", sprite(99));
    }
    write(&game, &server, &[]);
    let report = read(&mine, &server, &[]);
    assert_eq!((report.work("ran"), report.changed()), (0, vec!["game.wpak", "units/orcs.png"]));
    assert_eq!(report.kinds("game.wpak"), ["cache_hit", "dependency_changed", "input_changed"]);
    assert_eq!(report.reasons("units/orcs.png")[1]["path"], "units/orcs/grunt.png");
    mine.assert_clean_bytes(&[]);
}

#[test]
fn an_entry_for_other_upstream_bytes_is_no_hit() {
    let game = game();
    let server = filled_by(&game);
    let fresh = checkout(&game);
    fresh.write("assets/units/orcs/grunt.png", sprite(99));
    let report = read(&fresh, &server, &[]);
    assert_eq!(report.having("built"), ["game.wpak", "units/orcs.json", "units/orcs.png"]);
    assert_eq!((report.work("decoded"), report.codes()), (2, vec![]));
    fresh.assert_clean_bytes(&[]);
}

#[cfg(feature = "gpu")]
#[test]
fn an_unchanged_bc7_page_is_downloaded_when_another_page_of_its_atlas_has_changed() {
    use crate::support::pictures::png;
    let project = Project::new(r#""big": (inputs: ["*.png"], step: Atlas(max_size: 32, format: Ktx2(Bc7))),"#);
    project.write("assets/a.png", png(1, 28, 28)).write("assets/b.png", png(2, 24, 24));
    let server = filled_by(&project);
    let fresh = checkout(&project);
    fresh.write("assets/b.png", png(3, 24, 24));
    let report = read(&fresh, &server, &[]);
    assert_eq!(report.having("restored"), ["big.ktx2"]);
    assert_eq!(report.reasons("big.ktx2")[0]["remote"], true);
    assert_eq!(report["blocks"][0]["remote_hits"], 1);
    fresh.assert_clean_bytes(&[]);
}

#[test]
fn the_flag_wins_over_the_variable_and_that_over_the_project_file() {
    let game = game();
    let servers = [Server::start(), Server::start(), Server::start()];
    game.edit("blocks: {", &format!("remote: {:?}, blocks: {{", servers[2].url));
    let asked = |variable: &str, flags: &[&str]| {
        checkout(&game).run_with(&[("WHYPACK_REMOTE", variable)], &[&["build", "-n"], flags].concat()).success();
        servers.each_ref().map(|server| !server.take_log().is_empty())
    };
    assert_eq!(asked(&servers[1].url, &["--remote", &servers[0].url]), [true, false, false]);
    assert_eq!(asked(&servers[1].url, &[]), [false, true, false]);
    assert_eq!(asked("", &[]), [false, false, true]);
    assert_eq!(asked("off", &[]), [false; 3]);
    assert_eq!(asked(&servers[1].url, &["--remote", "off"]), [false; 3]);
    assert_eq!(asked(&servers[1].url, &["--no-cache"]), [false; 3]);
}

#[test]
fn a_remote_that_cannot_work_is_bad_usage_and_nothing_is_written() {
    let game = game();
    for args in [&["--remote-write"][..], &["--remote", "cache"], &["--remote", "s3://bucket/game"]] {
        assert_eq!(game.run(&[&["build", "--json"], args].concat()).exits(2).report().codes(), ["bad_remote"]);
    }
    assert!(!game.exists("dist") && !game.exists(".whypack"));
}

#[test]
fn force_reads_nothing_and_replaces_every_entry() {
    let game = game();
    let server = filled_by(&game);
    server.objects().values_mut().for_each(|bytes| bytes.reverse());
    assert_eq!(write(&game, &server, &["--force"]).codes(), [""; 0]);
    assert!(server.take_log().iter().all(|request| request.method == "PUT"));
    assert_serves(&server, &game);
}

#[test]
fn invalidate_is_not_undone_by_the_remote() {
    let game = game();
    let server = filled_by(&game);
    let fresh = checkout(&game);
    read(&fresh, &server, &[]);
    fresh.run(&["invalidate", "units"]).success();
    let report = read(&fresh, &server, &[]);
    assert_eq!((report.work("decoded"), report.kinds("units/orcs.png")), (4, vec!["forced"]));
}

#[test]
fn a_block_that_is_not_cached_on_disk_is_not_shared() {
    let (project, server) =
        (Project::new(r#""a": (inputs: ["*.png"], step: Atlas(), cache: Memory),"#), Server::start());
    project.write("assets/a.png", sprite(1));
    assert_eq!(write(&project, &server, &[]).having("built").len(), 2);
    assert!(server.take_log().is_empty());
}

#[test]
fn a_failure_is_not_shared_and_the_rest_is() {
    let game = game();
    let server = Server::start();
    game.write("assets/units/orcs/grunt.png", "no picture");
    let args = ["build", "--json", "--remote", &server.url, "--remote-write"];
    let first = game.run(&args).exits(1).report();
    let second = checkout(&game).run(&args).exits(1).report();
    assert_eq!((second.having("failed"), second.codes()), (first.having("failed"), first.codes()));
    assert_eq!(second.having("restored"), first.having("built"));
}

#[test]
fn a_warning_travels_with_its_result() {
    let game = game();
    game.edit("preload: [", r#"preload: ["nothing", "#);
    let server = Server::start();
    let first = write(&game, &server, &[]);
    let second = read(&checkout(&game), &server, &[]);
    assert_eq!((second.work("ran"), second.codes()), (0, vec!["no_match"]));
    assert_eq!(second["diagnostics"], first["diagnostics"]);
}
