//! A server that asks for fewer requests gets them, and is waited for within a limit.

use std::sync::{Arc, Mutex, OnceLock};
use std::time::{Duration, Instant};

use super::server::{Misreply, Request};
use super::{Server, assert_serves, build_within, cards, checkout, filled_by, help, read, warning, write};
use crate::support::pictures::png;
use crate::support::{Report, Running};

fn retry_after(status: u16, value: &str) -> Misreply {
    Misreply::Header(status, format!("retry-after: {value}"))
}

/// Gives this reply to such requests, for this long after the first. Returns how many got it.
fn throttle(
    server: &Server,
    length: Duration,
    misreply: Misreply,
    applies: impl Fn(&Request) -> bool + Send + Sync + 'static,
) -> Arc<Mutex<usize>> {
    let began = OnceLock::new();
    let count = Arc::new(Mutex::new(0));
    let counted = count.clone();
    server.misbehave(move |request| {
        if !applies(request) || began.get_or_init(Instant::now).elapsed() >= length {
            return None;
        }
        *counted.lock().unwrap() += 1;
        Some(misreply.clone())
    });
    count
}

#[test]
fn no_request_is_made_again_before_retry_after() {
    let project = cards(40);
    let server = filled_by(&project);
    let by_date = "Sun, 06 Nov 1994 08:49:38 GMT\r\ndate: Sun, 06 Nov 1994 08:49:37 GMT";
    for misreply in [retry_after(503, "1"), retry_after(429, by_date)] {
        let blobs = server.blobs();
        let is_blob = move |request: &Request| blobs.iter().any(|blob| request.path.ends_with(blob));
        let refused = throttle(&server, Duration::from_secs(1), misreply, is_blob);
        assert_serves(&server, &project);
        // Only those that were already in flight.
        assert!((1..=16).contains(&*refused.lock().unwrap()));
    }
}

#[test]
fn seconds_of_failure_with_no_retry_after_are_waited_out_with_few_requests() {
    let project = cards(40);
    let server = filled_by(&project);
    for (seconds, misreply) in [(3.5, Misreply::S3(503, "SlowDown")), (1.0, Misreply::Status(502))] {
        let refused = throttle(&server, Duration::from_secs_f64(seconds), misreply, |it| it.is("GET", "cas"));
        assert_serves(&server, &project);
        assert!(*refused.lock().unwrap() <= 16 + 7);
    }
}

#[test]
fn throttled_uploads_all_arrive() {
    let project = cards(40);
    let server = Server::start();
    throttle(&server, Duration::from_secs(2), Misreply::Status(429), |request| request.method == "PUT");
    assert_eq!(write(&project, &server, &[]).codes(), [""; 0]);
    assert_serves(&server, &project);
}

#[test]
fn the_warning_names_the_limit_once_it_is_spent() {
    let server = Server::start();
    server.misbehave(|_| Some(retry_after(429, "1")));
    let report = build_within("1.25", &cards(1), &server.url, &[]);
    let said = "it was left alone, because it answered 429 Too Many Requests and asked for a wait beyond the 2.5 s";
    assert!(warning(&report).contains(said), "{}", warning(&report));
    assert!(help(&report).contains("WHYPACK_REMOTE_TIMEOUT"));
    assert_eq!(server.take_log().len(), 3);
}

#[test]
fn a_wait_beyond_the_limit_is_not_begun() {
    let server = Server::start();
    server.misbehave(|_| Some(retry_after(503, "86400")));
    assert!(warning(&read(&cards(1), &server, &[])).contains("it was left alone"));
    assert_eq!(server.take_log().len(), 1);
}

#[test]
fn watch_goes_on_downloading_while_it_rests_from_uploads() {
    let project = cards(2);
    let server = filled_by(&project);
    let fresh = checkout(&project);
    fresh.remove("assets/1.png").write("assets/new.png", png(7, 8, 8));
    server.misbehave(|request| (request.method == "PUT").then(|| retry_after(503, "600")));
    let watch = Running::start(fresh.command(&["watch", "--json", "--remote", &server.url, "--remote-write"]));
    assert!(warning(&Report(watch.json())).contains("uploads stopped"));
    server.take_log();

    fresh.write("assets/1.png", project.read("assets/1.png"));
    let report = Report(watch.until(|report| !Report(report.clone()).having("restored").is_empty()));
    assert!(warning(&report).contains("uploads stopped") && report.work("ran") == 0, "{report:?}");
    assert!(server.take_log().iter().all(|request| request.method == "GET"));
}

#[cfg(unix)]
#[test]
fn an_interrupt_does_not_wait_for_a_pause() {
    let project = cards(1);
    let server = Server::start();
    let (asked, heard) = std::sync::mpsc::channel();
    server.misbehave(move |_| asked.send(()).ok().map(|()| retry_after(503, "80000")));
    let mut command = project.command(&["build", "--quiet", "--json", "--remote", &server.url]);
    command.env("WHYPACK_REMOTE_TIMEOUT", "86400");
    let build = Running::start(command);
    heard.recv().unwrap();
    std::thread::sleep(Duration::from_millis(200));
    build.signal("INT");
    assert_eq!(Report(build.json()).codes(), ["cancelled"]);
}

#[test]
fn what_is_built_because_the_remote_failed_says_so() {
    let server = Server::start();
    server.misbehave(|_| Some(retry_after(503, "3600")));
    let report = build_within("1", &cards(1), &server.url, &[]);
    let built = report.having("built");
    assert!(!built.is_empty() && built.iter().all(|id| report.kinds(id) == ["remote_failed"]), "{}", report.0);
}
