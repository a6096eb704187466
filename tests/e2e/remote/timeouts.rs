//! A request that times out says little of the others.

use std::sync::OnceLock;
use std::time::{Duration, Instant};

use super::server::Misreply;
use super::{Server, assert_serves, build_within, cards, checkout, filled_by, warning};
use crate::support::pictures::png;
use crate::support::{Project, sprite};

/// Its uploads are so small that their size adds nothing to the time-out.
fn icons() -> Project {
    let project = Project::new(r#""icons": (inputs: ["*.png"], step: Image()),"#);
    for seed in 0..24 {
        project.write(&format!("assets/{seed}.png"), sprite(seed));
    }
    project
}

#[test]
fn uploads_that_time_out_while_a_bucket_warms_up_are_made_again() {
    // With `--force` nothing is read, so the first request of all is an upload.
    for args in [&["--remote-write"][..], &["--remote-write", "--force"]] {
        let project = icons();
        let server = Server::start();
        let began = OnceLock::new();
        server.misbehave(move |request| {
            let is_cold = || began.get_or_init(Instant::now).elapsed() < Duration::from_millis(1500);
            (request.method == "PUT" && is_cold()).then_some(Misreply::Silence)
        });
        assert_eq!(build_within("1", &project, &server.url, args).codes(), [""; 0]);
        assert_serves(&server, &project);
    }
}

#[test]
fn an_upload_that_always_times_out_does_not_stop_the_rest() {
    let project = icons();
    let server = Server::start();
    let first = OnceLock::new();
    server.misbehave(move |request| {
        let is_stuck = request.method == "PUT" && *first.get_or_init(|| request.path.clone()) == request.path;
        is_stuck.then_some(Misreply::Silence)
    });
    let report = build_within("0.5", &project, &server.url, &["--remote-write"]);
    assert!(warning(&report).contains("an upload failed, because it did not answer"), "{}", warning(&report));
    assert!(build_within("60", &checkout(&project), &server.url, &[]).work("ran") <= 1);
}

#[test]
fn uploads_stop_when_none_gets_through() {
    let server = Server::start();
    server.misbehave(|request| (request.method == "PUT").then_some(Misreply::Silence));
    let report = build_within("0.3", &icons(), &server.url, &["--remote-write"]);
    assert!(warning(&report).contains("uploads stopped, because it did not answer"), "{}", warning(&report));
    assert!(server.take_log().iter().filter(|request| request.method == "PUT").count() <= 2 * 16);
}

#[test]
fn a_large_upload_on_a_slow_link_may_take_longer_than_the_time_out() {
    let project = cards(0);
    project.write("assets/large.png", png(1, 300, 300));
    let server = Server::start();
    server.misbehave(|_| Some(Misreply::SlowLink(100_000)));
    assert_eq!(build_within("0.5", &project, &server.url, &["--remote-write"]).codes(), [""; 0]);
    assert_serves(&server, &project);
}

#[test]
fn one_slow_download_costs_only_its_own_result() {
    let project = cards(4);
    project.edit(r#""cards":"#, r#""backs": (inputs: ["@cards"], step: Image(scales: [0.5])), "cards":"#);
    let server = filled_by(&project);
    for misreply in [Misreply::Silence, Misreply::Drip] {
        let blob = server.blobs().remove(0);
        server.misbehave(move |request| request.path.ends_with(&blob).then(|| misreply.clone()));
        let report = build_within("0.5", &checkout(&project), &server.url, &[]);
        assert!(warning(&report).contains("a request failed"), "{}", warning(&report));
        assert_eq!(report.work("decoded"), 1);
    }
}

#[test]
fn downloads_that_share_a_slow_link_are_judged_together() {
    let project = cards(12);
    let server = filled_by(&project);
    let blobs = server.blobs();
    server.misbehave(move |it| blobs.iter().any(|blob| it.path.ends_with(blob)).then_some(Misreply::SlowLink(8_000)));
    let report = build_within("1", &checkout(&project), &server.url, &[]);
    assert_eq!((report.codes(), report.work("ran")), (vec![], 0));
}
