//! The remote cache, against a server on loopback that can misbehave.

mod faults;
mod requests;
mod server;
mod sharing;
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

/// Asserts that a fresh checkout gets the project's outputs from the server, and runs nothing.
#[track_caller]
fn assert_serves(server: &Server, project: &Project) {
    let fresh = checkout(project);
    let report = read(&fresh, server, &[]);
    assert_eq!((report.work("ran"), report.work("decoded"), report.codes()), (0, 0, vec![]));
    assert!(fresh.outputs() == project.outputs());
}

/// The message of a report's one diagnostic, which must be the remote's warning.
#[track_caller]
fn warning(report: &Report) -> &str {
    assert_eq!(report.codes(), ["remote_failed"]);
    assert_eq!(report["diagnostics"][0]["severity"], "warning");
    report["diagnostics"][0]["message"].as_str().unwrap()
}
