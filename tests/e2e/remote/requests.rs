//! How much is asked of the remote.

use std::collections::BTreeSet;
use std::sync::{Condvar, Mutex};
use std::time::Duration;

use super::server::Request;
use super::{Server, assert_serves, checkout, filled_by, game, read, write};
use crate::support::pictures::png;
use crate::support::{Project, sprite};

fn blobs_fetched(server: &Server) -> usize {
    let blobs = server.blobs();
    server.take_log().iter().filter(|request| blobs.iter().any(|blob| request.path.ends_with(blob))).count()
}

/// 600 small images, each a group of its own.
fn icons() -> Project {
    let project = Project::new(r#""icons": (inputs: ["*.png"], step: Image(scales: [0.5])),"#);
    (0..600).for_each(|seed| _ = project.write(&format!("assets/{seed}.png"), sprite(seed)));
    project
}

#[test]
fn an_idle_build_asks_nothing_and_an_idle_writer_only_whether_each_block_is_whole() {
    let game = game();
    let server = filled_by(&game);
    read(&game, &server, &[]);
    assert!(server.take_log().is_empty());
    write(&game, &server, &[]);
    let log = server.take_log();
    let count = |method, folder| log.iter().filter(|request| request.is(method, folder)).count();
    let blobs = server.blobs().len();
    assert_eq!((count("GET", "ac"), count("HEAD", "cas"), log.len()), (4, 4 + blobs, 8 + blobs));
}

#[test]
fn a_whole_block_of_small_results_costs_two_requests() {
    let project = icons();
    let server = filled_by(&project);
    assert_serves(&server, &project);
    assert_eq!(server.take_log().len(), 2);
}

#[test]
fn one_edit_in_a_large_block_costs_its_shard_and_not_a_request_for_each_group() {
    let project = icons();
    let server = filled_by(&project);
    let fresh = checkout(&project);
    fresh.write("assets/7.png", sprite(1000));
    let ran = read(&fresh, &server, &[]).work("ran");
    let log = server.take_log();
    assert!((1..30).contains(&ran) && log.len() < 190, "{ran} ran, in {} requests", log.len());
    let connections: BTreeSet<_> = log.iter().map(|request| request.connection).collect();
    assert!(connections.len() <= 16, "{connections:?}");
}

#[test]
fn an_empty_remote_is_not_asked_for_every_group() {
    let server = Server::start();
    read(&icons(), &server, &["--dry-run"]);
    assert_eq!(server.take_log().len(), 1 + 64 + 128);
}

#[test]
fn blobs_are_fetched_at_the_same_time_even_with_one_job() {
    let project = Project::new(r#""cards": (inputs: ["*.png"], step: Image(scales: [0.9])),"#);
    (0..4).for_each(|seed| _ = project.write(&format!("assets/{seed}.png"), png(seed, 120, 120)));
    let server = filled_by(&project);
    let blobs = server.blobs();
    let waiting = Mutex::new(0);
    let arrived = Condvar::new();
    assert_eq!(blobs.len(), 4);
    // No blob is sent until all four are asked for.
    server.misbehave(move |request: &Request| {
        blobs.iter().find(|blob| request.path.ends_with(*blob))?;
        *waiting.lock().unwrap() += 1;
        arrived.notify_all();
        drop(arrived.wait_timeout_while(waiting.lock().unwrap(), Duration::from_secs(60), |count| *count < 4));
        None
    });
    let report = read(&checkout(&project), &server, &["--jobs", "1"]);
    assert_eq!((report.work("ran"), report.codes()), (0, vec![]));
}

#[test]
fn a_blob_stays_on_the_remote_until_something_needs_it() {
    let project = Project::new(r#""cards": (inputs: ["*.png"], step: Image(scales: [0.9])),"#);
    (0..3).for_each(|seed| _ = project.write(&format!("assets/{seed}.png"), png(seed, 120, 120)));
    let server = filled_by(&project);
    let fresh = checkout(&project);
    fresh.edit("0.9]))", "0.9]), publish: false)");
    read(&fresh, &server, &[]);
    assert_eq!(blobs_fetched(&server), 0);

    let preview = fresh.run(&["preview", "1@0.9x.png", "-o", "1.png", "--json", "--remote", &server.url]).success();
    assert_eq!((preview.report().work("ran"), blobs_fetched(&server)), (0, 1));
    assert_eq!(preview.report().reasons("1@0.9x.png")[0]["remote"], true);

    fresh.edit("publish: false", "publish: true");
    assert_eq!(read(&fresh, &server, &["--dry-run"]).having("restored").len(), 3);
    assert_eq!((read(&fresh, &server, &[]).work("ran"), blobs_fetched(&server)), (0, 2));
    fresh.assert_clean_bytes(&[]);
}

#[test]
fn a_blob_that_was_left_on_the_remote_is_made_here_when_there_is_no_remote() {
    let game = game();
    game.edit("step: Image(scales: [1.0, 0.5])", "step: Image(scales: [1.0, 0.5]), publish: false");
    let server = filled_by(&game);
    let fresh = checkout(&game);
    read(&fresh, &server, &["cards"]);
    let report = fresh.build(&[]);
    assert_eq!((report.codes(), report.having("failed")), (vec![], vec![]));
    fresh.assert_clean_bytes(&[]);
}

#[test]
fn outputs_that_are_right_already_need_no_blob() {
    let game = game();
    let server = filled_by(&game);
    game.remove(".whypack");
    let report = read(&game, &server, &[]);
    assert_eq!((report.changed(), report.work("ran"), blobs_fetched(&server)), (vec![], 0, 0));
}

#[test]
fn a_dry_run_foresees_remote_hits_and_fetches_no_blob() {
    let game = game();
    let server = filled_by(&game);
    let fresh = checkout(&game);
    let report = read(&fresh, &server, &["--dry-run"]);
    assert_eq!((report.having("restored").len(), blobs_fetched(&server)), (game.outputs().len(), 0));
    assert!(!fresh.exists(".whypack") && !fresh.exists("dist"));
}

#[test]
fn a_preview_asks_for_its_own_group_alone() {
    let game = game();
    let server = filled_by(&game);
    let fresh = checkout(&game);
    let run = fresh.run(&["preview", "units/orcs.png", "-o", "page.png", "--remote", &server.url]).success();
    assert!(run.stdout.contains("from the remote cache"), "{run}");
    assert_eq!((server.take_log().len(), fresh.read("page.png")), (2, game.read("dist/units/orcs.png")));
}

#[test]
fn a_preview_of_a_pack_asks_for_the_blocks_above_it_whole() {
    let project = icons();
    project.edit("[0.5])),", r#"[0.5])), "all": (inputs: ["@icons"], step: Pack()),"#);
    let server = filled_by(&project);
    let fresh = checkout(&project);
    let run = fresh.run(&["preview", "all.wpak", "-o", "all.wpak", "--json", "--remote", &server.url]).success();
    assert_eq!((run.report().work("ran"), server.take_log().len()), (0, 5));
    assert!(fresh.read("all.wpak") == project.read("dist/all.wpak"));
}

#[test]
fn a_writer_uploads_no_source_and_no_blob_twice() {
    let game = game();
    let server = Server::start();
    let level = "a level that is too long to travel inside a record ".repeat(1000);
    game.write("assets/levels/long.txt", &level).edit("Pack(", "Pack(codec: None, ");
    write(&game, &server, &[]);
    assert!(server.objects().values().all(|bytes| !bytes.windows(50).any(|it| *it == level.as_bytes()[..50])));
    let blobs = server.blobs();
    let uploads = |blob: &String, log: &[Request]| {
        log.iter().filter(|request| request.method == "PUT" && request.path.ends_with(blob)).count()
    };
    let log = server.take_log();
    assert!(!blobs.is_empty() && blobs.iter().all(|blob| uploads(blob, &log) == 1), "{log:?}");

    write(game.write("assets/cards/ace.png", png(12, 32, 24)), &server, &[]);
    let log = server.take_log();
    assert!(blobs.iter().all(|blob| uploads(blob, &log) == 0), "{log:?}");
    assert_serves(&server, &game);
}
