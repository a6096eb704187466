//! The manual's table of failures, row by row, against what the HTTP client really returns.

use std::io::Write;
use std::net::{TcpListener, TcpStream};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::time::{Duration, Instant};

use super::server::Misreply;
use super::{Server, build_within, cards, help, read, warning, write};
use crate::support::pictures::png;

/// A server that peeks at each request and then does this. Gives its address, and its count of connections.
fn listen(reply: fn(TcpStream)) -> (String, Arc<AtomicUsize>) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap().to_string();
    let count = Arc::new(AtomicUsize::new(0));
    let counted = count.clone();
    std::thread::spawn(move || {
        for stream in listener.incoming().flatten() {
            counted.fetch_add(1, SeqCst);
            let _ = stream.peek(&mut [0]);
            reply(stream);
        }
    });
    (address, count)
}

/// The warning of a build whose every request gets this reply, and how many tries its first request had.
fn outcome(misreply: Misreply) -> (String, usize) {
    let server = Server::start();
    server.misbehave(move |_| Some(misreply.clone()));
    let report = build_within("0.5", &cards(1), &server.url, &[]);
    let log = server.take_log();
    (warning(&report).to_owned(), log.iter().filter(|request| request.path == log[0].path).count())
}

#[test]
fn what_may_pass_is_tried_again() {
    let chunked = "HTTP/1.1 200 OK\r\ntransfer-encoding: chunked\r\n\r\n";
    for (misreply, cause) in [
        (Misreply::Status(408), "it answered 408"),
        (Misreply::Status(429), "it answered 429"),
        (Misreply::Status(504), "it answered 504"),
        (Misreply::Raw("HTTP/1.1 200 OK\r\ncontent-le".into()), "a reply was cut short"),
        (Misreply::Raw(format!("{chunked}9\r\nhalf")), "a reply was cut short"),
        (Misreply::Raw(format!("{chunked}4\r\nhalf\r\n1")), "a reply was cut short"),
    ] {
        let (said, tries) = outcome(misreply);
        assert!(said.contains(cause) && (3..=7).contains(&tries), "{tries} tries: {said}");
    }
}

#[test]
fn a_connection_that_is_reset_is_tried_again() {
    // Closing with bytes unread resets it.
    let (address, connections) = listen(drop);
    let report = build_within("0.5", &cards(1), &format!("http://{address}"), &[]);
    assert!(warning(&report).contains("a request failed, because the connection failed"), "{}", warning(&report));
    assert!(connections.load(SeqCst) >= 3);
}

#[test]
fn what_is_wrong_with_one_request_is_not_tried_again() {
    for misreply in [Misreply::Status(400), Misreply::Status(410), Misreply::Raw("220 mail ready\r\n\r\n".into())] {
        let (said, tries) = outcome(misreply);
        assert!(said.contains("a request failed") && tries == 1, "{tries} tries: {said}");
    }
}

#[test]
fn what_no_request_can_get_past_ends_the_use_of_the_remote_at_once() {
    let redirects = [301, 302, 303, 307, 308].map(|status| Misreply::Header(status, "location: /elsewhere".into()));
    let refusals = [302, 401, 403, 405, 407, 501, 507].map(Misreply::Status);
    for misreply in redirects.into_iter().chain(refusals) {
        let (said, tries) = outcome(misreply);
        assert!(said.contains("it was left alone, because it answered") && tries == 1, "{tries} tries: {said}");
    }
}

#[test]
fn a_refused_connection_ends_it_at_once() {
    // The port of a connection's near end is taken, and nothing listens on it.
    let server = Server::start();
    let held = TcpStream::connect(server.address).unwrap();
    let report = build_within("60", &cards(1), &format!("http://{}", held.local_addr().unwrap()), &["--remote-write"]);
    assert!(warning(&report).ends_with("it was left alone, because it cannot be reached: connection refused"));
    assert_eq!(report["remote"]["requests"], 1);
}

#[test]
fn a_server_that_speaks_no_tls_ends_it_at_once() {
    let (address, connections) = listen(|mut stream| {
        let _ = stream.write_all(b"HTTP/1.1 400 Bad Request\r\n\r\n");
        let _ = std::io::copy(&mut stream, &mut std::io::sink());
    });
    let report = build_within("60", &cards(1), &format!("https://{address}"), &[]);
    assert!(warning(&report).ends_with("it was left alone, because TLS could not be set up"), "{}", warning(&report));
    assert_eq!(connections.load(SeqCst), 1);
}

#[test]
fn a_gateway_whose_server_is_down_costs_a_few_seconds() {
    let server = Server::start();
    let project = cards(40);
    project.build(&[]);
    server.misbehave(|_| Some(Misreply::Status(502)));
    let began = Instant::now();
    assert!(warning(&write(&project, &server, &[])).contains("it was left alone, because it answered 502"));
    assert!(began.elapsed() < Duration::from_secs(15) && server.take_log().len() <= 60);
}

#[test]
fn five_failures_end_it() {
    let server = Server::start();
    server.misbehave(|_| Some(Misreply::Status(400)));
    assert!(warning(&read(&cards(40), &server, &[])).contains("it was left alone"));
    assert!((5..=5 + 15).contains(&server.take_log().len()));
}

#[test]
fn five_damaged_downloads_stop_downloads_and_not_uploads() {
    let server = Server::start();
    server.misbehave(|request| request.is("GET", "ac").then(|| Misreply::Body(b"junk".into())));
    assert!(warning(&write(&cards(40), &server, &[])).contains("downloads stopped"));
    assert!(server.take_log().iter().filter(|request| request.method == "GET").count() <= 5 + 15);
    assert_eq!(server.blobs().len(), 40);
}

#[test]
fn a_large_upload_that_is_refused_unread_is_named_by_the_servers_answer() {
    let server = Server::start();
    server.misbehave(|request| {
        let size: usize = request.headers.get("content-length")?.parse().unwrap();
        (size > 1 << 20).then_some(Misreply::Early(413))
    });
    let project = cards(0);
    project.write("assets/huge.png", png(1, 1800, 1800)).edit("scales: [0.9]", "format: Rgba8");
    let report = write(&project, &server, &[]);
    assert!(warning(&report).contains("it answered 413"), "{}", warning(&report));
    assert!(help(&report).contains("client_max_body_size"));
}
