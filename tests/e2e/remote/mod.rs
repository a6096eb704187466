//! The remote cache, against a server on loopback that can misbehave.

mod faults;
mod network;
#[cfg(unix)]
mod proxies;
mod requests;
mod s3;
mod server;
mod shards;
mod sharing;
mod throttling;
mod timeouts;
mod trust;

use self::server::Server;
use crate::support::pictures::png;
use crate::support::{Project, Report, tree};

/// `small_game` with a card whose outputs are large enough to be blobs of their own.
fn game() -> Project {
    let game = Project::small_game();
    game.write("assets/cards/king.png", png(11, 200, 160));
    game
}

/// The same sources and project file elsewhere, with no cache and no outputs.
fn checkout(project: &Project) -> Project {
    let twin = Project::empty();
    for (path, bytes) in tree(&project.path("assets")) {
        twin.write(&format!("assets/{path}"), bytes);
    }
    twin.write("whypack.ron", project.read("whypack.ron"));
    twin
}

/// A new server, once this project has built and uploaded to it.
fn filled_by(project: &Project) -> Server {
    let server = Server::start();
    assert_eq!(write(project, &server, &[]).codes(), [""; 0]);
    server.take_log();
    server
}

#[track_caller]
fn read(project: &Project, server: &Server, args: &[&str]) -> Report {
    project.build(&[&["--remote", &server.url], args].concat())
}

#[track_caller]
fn write(project: &Project, server: &Server, args: &[&str]) -> Report {
    read(project, server, &[&["--remote-write"], args].concat())
}

/// A project of this many images, each of which is an entry with a blob of its own.
fn cards(count: u64) -> Project {
    let project = Project::new(r#""cards": (inputs: ["*.png"], step: Image(scales: [0.9])),"#);
    for seed in 0..count {
        project.write(&format!("assets/{seed}.png"), png(seed, 90, 90));
    }
    project
}

/// Builds with a time-out of this many seconds, from which the limit on waiting follows.
#[track_caller]
fn build_within(seconds: &str, project: &Project, url: &str, args: &[&str]) -> Report {
    let args = [&["build", "--json", "--remote", url], args].concat();
    project.run_with(&[("WHYPACK_REMOTE_TIMEOUT", seconds)], &args).success().report()
}

/// Asserts that a fresh checkout gets the project's outputs from the server, and runs nothing.
#[track_caller]
fn assert_serves(server: &Server, project: &Project) {
    let fresh = checkout(project);
    let report = read(&fresh, server, &[]);
    assert_eq!((report.work("ran"), report.work("decoded"), report.codes()), (0, 0, vec![]));
    assert!(fresh.outputs() == project.outputs());
}

/// The help of a report's first diagnostic.
fn help(report: &Report) -> &str {
    report["diagnostics"][0]["help"].as_str().unwrap()
}

/// The message of a report's one diagnostic, which must be the remote's warning.
#[track_caller]
fn warning(report: &Report) -> &str {
    assert_eq!(report.codes(), ["remote_failed"]);
    assert_eq!(report["diagnostics"][0]["severity"], "warning");
    report["diagnostics"][0]["message"].as_str().unwrap()
}
