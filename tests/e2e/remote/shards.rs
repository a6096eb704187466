//! `build --shard`: a build that is spread over several checkouts.

use std::collections::BTreeSet;

use super::server::Misreply;
use super::{Server, cards, checkout, game, read, write};
use crate::support::pictures::png;
use crate::support::{Project, Report};

/// Makes one share in a checkout of its own, which must be left with no outputs.
#[track_caller]
fn share(project: &Project, server: &Server, shard: &str) -> Report {
    let machine = checkout(project);
    let report = write(&machine, server, &["--shard", shard]);
    assert!(!machine.exists("dist") && report.work("written") == 0);
    report
}

#[test]
fn shares_do_not_overlap_and_leave_the_last_build_only_what_joins_them() {
    let game = game();
    // Among this many, quick groups would otherwise travel only in sets.
    (0..150).for_each(|seed| _ = game.write(&format!("assets/cards/{seed}.png"), png(100 + seed, 6, 6)));
    let whole = game.build(&[]);
    let server = Server::start();
    let shares = ["1/3", "2/3", "3/3"].map(|shard| share(&game, &server, shard));
    assert_eq!(shares.iter().map(|share| share.work("decoded")).sum::<u64>(), whole.work("decoded"));
    let ids = Vec::from_iter(shares.iter().flat_map(|share| share.having("built")));
    assert_eq!(BTreeSet::from_iter(&ids).len(), ids.len());
    assert!(!ids.contains(&"game.wpak"));

    let last = checkout(&game);
    assert_eq!(read(&last, &server, &[]).work("decoded"), 0);
    assert!(last.outputs() == game.outputs());
}

#[test]
fn a_lost_shard_costs_the_last_build_only_that_share() {
    let project = cards(12);
    let server = Server::start();
    let done: u64 = ["1/4", "3/4", "4/4"].iter().map(|shard| share(&project, &server, shard).work("decoded")).sum();
    assert_eq!((done, read(&project, &server, &[]).work("decoded")), (9, 3));
    project.assert_clean_bytes(&[]);
}

#[test]
fn shares_are_balanced_by_cost_and_follow_from_the_sources_alone() {
    let project = Project::new(
        r#""slow": (inputs: ["slow/*"], step: Image(format: PalettePng, effort: Smallest)),
           "quick": (inputs: ["quick/*"], step: Image(scales: [0.5])),"#,
    );
    project.write("assets/slow/a.png", png(9, 40, 40));
    (0..4).for_each(|seed| _ = project.write(&format!("assets/quick/{seed}.png"), png(seed, 40, 40)));
    let server = Server::start();
    assert_eq!(share(&project, &server, "1/2").having("built"), ["slow/a.png"]);

    // A machine that has built before takes the same share, and uploads its hits.
    project.build(&[]);
    let report = write(&project, &server, &["--shard", "2/2"]);
    assert_eq!((report.having("restored").len(), report.work("ran")), (4, 0));
    assert_eq!(read(&checkout(&project), &server, &[]).work("ran"), 0);
}

#[test]
fn what_follows_from_one_output_is_made_by_the_shard_that_makes_that() {
    let project = Project::new(
        r#""small": (inputs: ["*.png"], step: Image(scales: [0.5]), publish: false),
           "photos": (inputs: ["@small"], step: Image(format: Jpeg)),"#,
    );
    (0..4).for_each(|seed| _ = project.write(&format!("assets/{seed}.png"), png(seed, 20, 20)));
    let server = Server::start();
    assert_eq!(["1/2", "2/2"].map(|shard| share(&project, &server, shard).work("ran")), [4, 4]);
    assert_eq!(read(&project, &server, &[]).work("ran"), 0);
}

#[test]
fn a_shard_fails_if_an_upload_or_one_of_its_own_assets_does() {
    let project = cards(4);
    let server = Server::start();
    let run = |shard| project.run(&["build", "--json", "--remote", &server.url, "--remote-write", "--shard", shard]);
    for folder in ["cas", "ac"] {
        server.misbehave(move |request| request.is("PUT", folder).then_some(Misreply::Status(403)));
        assert_eq!(run("1/2").exits(1).report().codes(), ["shard_not_uploaded", "remote_failed"]);
    }
    server.behave();
    project.write("assets/broken.png", "no picture");
    let mut codes = ["1/2", "2/2"].map(|shard| run(shard).report().codes().len());
    codes.sort_unstable();
    assert_eq!(codes, [0, 1]);
}

#[test]
fn a_shard_that_could_upload_nothing_is_bad_usage() {
    let project = cards(1);
    for (args, words) in [
        ("--shard 1/2", "--remote-write"),
        ("--shard 1/2 --remote-write --remote off", "would upload nothing"),
        ("--shard 0/2 --remote-write", "from 1 to the second"),
        ("--shard 3/2 --remote-write", "from 1 to the second"),
    ] {
        let run = project.run(&Vec::from_iter(["build"].into_iter().chain(args.split(' ')))).exits(2).to_string();
        assert!(run.contains(words), "{run}");
    }
}

#[test]
fn a_trace_shows_the_waits_for_the_remote() {
    let game = game();
    let server = Server::start();
    let waits = |machine: &Project| {
        let events = crate::timing::events(machine, "wait");
        BTreeSet::from_iter(events.iter().map(|event| event["name"].as_str().unwrap().to_owned()))
    };
    write(&game, &server, &["--shard", "1/1", "--trace", "trace.json"]);
    assert!(waits(&game).contains("waiting for uploads"));
    let last = checkout(&game);
    read(&last, &server, &["--trace", "trace.json"]);
    assert!(waits(&last).contains("waiting for the remote cache") && !waits(&last).contains("waiting for uploads"));
}
