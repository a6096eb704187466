//! Slow, cut-off and wrong replies cost time and one warning.

use std::collections::HashSet;
use std::sync::Mutex;

use super::server::Misreply;
use super::{Server, assert_serves, build_within, checkout, filled_by, game, read, warning, write};
use crate::support::pictures::png;
use crate::support::{Project, Report, Running, sprite};

/// Builds a fresh checkout, which must give the project's own outputs. Waits are cut short if it is `impatient`.
#[track_caller]
fn build_elsewhere(project: &Project, server: &Server, impatient: bool) -> Report {
    let fresh = checkout(project);
    let seconds = if impatient { "0.3" } else { "60" };
    let run = fresh.run_with(&[("WHYPACK_REMOTE_TIMEOUT", seconds)], &["build", "--json", "--remote", &server.url]);
    let report = run.success().report();
    assert!(fresh.outputs() == project.outputs());
    report
}

#[test]
fn each_wrong_reply_to_an_entry_is_a_miss_and_one_warning() {
    let game = game();
    let server = filled_by(&game);
    for (misreply, cause) in [
        (Misreply::Status(500), "it answered 500 Internal Server Error"),
        (Misreply::Status(400), "it answered 400 Bad Request"),
        (Misreply::Status(403), "it was left alone, because it answered 403 Forbidden"),
        (Misreply::Body(b"<html>Log in to our Wi-Fi</html>".into()), "an entry is not one of whypack's"),
        (Misreply::Body(Vec::new()), "an entry is not one of whypack's"),
        (Misreply::Raw("SSH-2.0-OpenSSH_9.2\r\n\r\n".into()), "its reply is not valid HTTP"),
        (Misreply::Raw(String::new()), "a reply was cut short"),
        (Misreply::CutOff, "a reply was cut short"),
    ] {
        server.misbehave(move |_| Some(misreply.clone()));
        let report = build_elsewhere(&game, &server, false);
        assert!(warning(&report).contains(cause), "wanted `{cause}` in `{}`", warning(&report));
        assert_eq!(report.having("built").len(), game.outputs().len());
    }
}

#[test]
fn each_wrong_reply_to_a_blob_rebuilds_only_what_needs_it() {
    let game = game();
    let server = filled_by(&game);
    let blob = server.blobs().remove(0);
    let size = server.objects()[&blob].len();
    for (misreply, cause) in [
        (Misreply::Status(404), "a blob is gone"),
        (Misreply::Body(vec![7; size]), "a blob does not match its hash"),
        (Misreply::Body(vec![7; size + 1]), "a reply is longer than it should be"),
        (Misreply::CutOff, "a reply was cut short"),
    ] {
        let blob = blob.clone();
        server.misbehave(move |request| request.path.ends_with(&blob).then(|| misreply.clone()));
        let report = build_elsewhere(&game, &server, false);
        assert!(warning(&report).contains(cause), "wanted `{cause}` in `{}`", warning(&report));
        assert_eq!(report.work("decoded"), 1);
        assert!(report.having("restored").contains(&"units/orcs.png"));
    }
}

#[test]
fn a_server_that_is_silent_or_drips_is_left_alone() {
    let game = game();
    let server = filled_by(&game);
    for misreply in [Misreply::Silence, Misreply::Drip] {
        server.misbehave(move |request| request.is("GET", "cas").then(|| misreply.clone()));
        let report = build_elsewhere(&game, &server, true);
        assert!(warning(&report).contains("it was left alone"), "{}", warning(&report));
        // Three blocks can ask at once, and the fourth never does.
        assert!(server.take_log().len() <= 6);
    }
}

#[test]
fn watch_waits_for_a_failing_server_once_and_not_at_each_save() {
    for misreply in [Misreply::Silence, Misreply::Status(503), Misreply::Status(502)] {
        let game = game();
        let server = Server::start();
        server.misbehave(move |_| Some(misreply.clone()));
        let mut command = game.command(&["watch", "--json", "--remote", &server.url]);
        command.env("WHYPACK_REMOTE_TIMEOUT", "0.3");
        let watch = Running::start(command);
        assert!(Report(watch.json())["remote"]["requests"].is_u64());
        game.write("assets/units/orcs/grunt.png", sprite(99));
        let report = Report(watch.until(|report| Report(report.clone()).having("built").contains(&"units/orcs.png")));
        assert!(warning(&report).contains("less than a minute ago") && report["remote"].is_null(), "{report:?}");
    }
}

#[test]
fn a_server_that_dies_between_records_and_blobs_costs_only_time() {
    let game = game();
    let server = filled_by(&game);
    let blobs = server.blobs();
    server.misbehave(move |it| blobs.iter().any(|blob| it.path.ends_with(blob)).then_some(Misreply::Status(401)));
    assert!(warning(&build_elsewhere(&game, &server, false)).contains("it was left alone"));
}

#[test]
fn a_request_that_fails_once_is_made_again_without_a_warning() {
    let game = game();
    let server = Server::start();
    let seen = Mutex::new(HashSet::new());
    server.misbehave(move |request| {
        let is_first = seen.lock().unwrap().insert((request.method.clone(), request.path.clone()));
        is_first.then(|| if request.is("GET", "cas") { Misreply::CutOff } else { Misreply::Status(503) })
    });
    assert_eq!(write(&game, &server, &[]).codes(), [""; 0]);
    assert_serves(&server, &game);
}

#[test]
fn a_server_that_keeps_failing_gets_a_bounded_number_of_requests() {
    let project = Project::new(r#""icons": (inputs: ["*.png"], step: Image()),"#);
    let server = Server::start();
    (0..100).for_each(|seed| _ = project.write(&format!("assets/{seed}.png"), sprite(seed)));
    server.misbehave(|_| Some(Misreply::Status(503)));
    assert!(warning(&build_within("1", &project, &server.url, &["--remote-write"])).contains("it was left alone"));
    // Fewer than three tries on each connection and for each of five failures.
    assert!(server.take_log().len() <= (5 + 15) * 3);
}

#[test]
fn an_upload_that_fails_leaves_no_entry_without_its_blobs_and_the_next_build_completes_it() {
    let game = game();
    let blob = filled_by(&game).blobs().remove(0);
    let server = Server::start();
    server.misbehave(move |it| (it.method == "PUT" && it.path.ends_with(&blob)).then_some(Misreply::Status(413)));
    let report = write(&game, &server, &[]);
    assert!(warning(&report).contains("an upload failed, because it answered 413"), "{}", warning(&report));
    let report = build_elsewhere(&game, &server, false);
    assert_eq!((report.codes(), report.work("decoded")), (vec![], 1));

    server.behave();
    assert_eq!(write(&game, &server, &[]).codes(), [""; 0]);
    assert_serves(&server, &game);
}

#[test]
fn a_refused_upload_does_not_stop_downloads() {
    let game = game();
    let server = filled_by(&game);
    let fresh = checkout(&game);
    server.misbehave(|request| (request.method == "PUT").then_some(Misreply::Status(403)));
    let report = write(fresh.write("assets/cards/ace.png", png(12, 32, 24)), &server, &[]);
    assert!(warning(&report).contains("uploads stopped"), "{}", warning(&report));
    assert_eq!(report.work("decoded"), 1);
}

#[test]
fn a_writer_mends_what_it_finds_damaged_or_gone() {
    type Harm = fn(&Server);
    let game = game();
    let harms: [Harm; 4] = [
        |server| server.objects().values_mut().for_each(|bytes| bytes.reverse()),
        |server| server.objects().retain(|name, _| name.starts_with("ac/")),
        |server| server.blobs().iter().for_each(|blob| server.objects().get_mut(blob).unwrap().reverse()),
        |server| server.blobs().iter().for_each(|blob| _ = server.objects().remove(blob)),
    ];
    for harm in harms {
        let server = filled_by(&game);
        server.stop_checking_entries();
        harm(&server);
        warning(&write(&checkout(&game), &server, &[]));
        assert_serves(&server, &game);
    }
}

#[test]
fn a_writer_with_a_warm_cache_uploads_again_whatever_was_evicted() {
    let game = game();
    let server = filled_by(&game);
    server.stop_checking_entries();
    let names: Vec<String> = server.objects().keys().cloned().collect();
    for evicted in [&server.blobs()[..1], &names[names.partition_point(|name| name.starts_with("ac/"))..], &names] {
        server.objects().retain(|name, _| !evicted.contains(name));
        let report = write(&game, &server, &[]);
        assert_eq!((report.work("ran"), report.codes()), (0, vec![]));
        assert_serves(&server, &game);
    }
}

#[test]
fn an_entry_that_the_server_hides_for_a_lost_blob_is_a_plain_miss() {
    let game = game();
    let server = filled_by(&game);
    server.blobs().iter().for_each(|blob| _ = server.objects().remove(blob));
    let report = build_elsewhere(&game, &server, false);
    assert_eq!((report.codes(), report.work("decoded")), (vec![], 1));
}

#[test]
fn a_damaged_local_cache_is_mended_from_the_remote() {
    let game = game();
    let server = filled_by(&game);
    let blob = server.blobs().remove(0);
    let blob = server.objects()[&blob].clone();
    let mut harmed = 0;
    for (path, mut bytes) in crate::support::tree(&game.path(".whypack")) {
        let Some(at) = bytes.windows(blob.len()).position(|it| it == blob) else { continue };
        bytes[at + 100] ^= 1;
        game.write(&format!(".whypack/{path}"), bytes);
        harmed += 1;
    }
    assert_eq!((harmed, read(game.remove("dist"), &server, &[]).work("ran")), (1, 0));
    game.assert_clean_bytes(&[]);
}

#[test]
fn every_command_that_reads_the_remote_says_when_it_fails() {
    let game = game();
    let server = Server::start();
    server.misbehave(|_| Some(Misreply::Status(403)));
    for command in [&["verify"][..], &["outputs"], &["preview", "units/orcs.png", "-o", "page.png"]] {
        let run = checkout(&game).run(&[command, &["--remote", &server.url]].concat()).success();
        assert_eq!(run.stderr.matches("403 Forbidden").count(), 1, "{run}");
    }
}

#[cfg(unix)]
#[test]
fn an_interrupt_does_not_wait_for_a_silent_server() {
    let (game, server, (asked, heard)) = (game(), Server::start(), std::sync::mpsc::channel());
    server.misbehave(move |_| asked.send(()).ok().map(|()| Misreply::Silence));
    let mut command = game.command(&["build", "--quiet", "--json", "--remote", &server.url]);
    let child = command.env("WHYPACK_REMOTE_TIMEOUT", "86400").stdout(std::process::Stdio::piped()).spawn().unwrap();
    heard.recv().unwrap();
    assert!(
        std::process::Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap().success()
    );
    let run = crate::support::Run::new(child.wait_with_output().unwrap(), game.root());
    assert_eq!(run.report().codes(), ["cancelled"]);
}
