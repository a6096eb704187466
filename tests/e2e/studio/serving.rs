//! The command's flags, the output folder and the streams of events.

use std::net::TcpListener;

use serde_json::json;

use super::Studio;
#[cfg(unix)]
use crate::support::Running;
use crate::support::{Project, sprite};

#[test]
fn a_game_hears_which_ids_changed_and_then_gets_their_new_bytes() {
    let game = Project::small_game();
    let studio = Studio::start(&game, &[]);
    studio.process.json();
    let mut events = studio.events(&format!("{}/events", studio.game), &[]);
    game.write("assets/units/orcs/grunt.png", sprite(99));
    let event = events.next().unwrap();
    assert_eq!(
        (&event["kind"], &event["changed"]),
        (&json!("outputs_changed"), &json!(["game.wpak", "units/orcs.png"]))
    );
    assert_eq!(studio.file("units/orcs.png?v=2", &[]).body, game.read("dist/units/orcs.png"));

    game.remove("assets/levels/two.txt");
    assert_eq!(events.next().unwrap()["removed"], json!(["levels/two.txt"]));
    assert_eq!(studio.file("levels/two.txt", &[]).status, 404);
}

#[test]
fn a_stream_resumes_after_the_last_event_that_was_seen() {
    let game = Project::small_game();
    let studio = Studio::start(&game, &["--no-watch"]);
    studio.call("build", json!({}));
    let after =
        |seq| studio.events("/api/events", &[&studio.bearer(), &format!("Last-Event-ID: {seq}")]).next().unwrap();
    assert_eq!(after(0), json!({"seq": 1, "build_id": 1, "kind": "started"}));
    assert_eq!(after(1)["seq"], 2);
}

#[test]
fn outputs_are_served_by_any_name_in_part_and_while_the_project_file_is_broken() {
    let game = Project::small_game();
    game.write("assets/levels/café #1 100%.txt", "0123456789");
    let studio = Studio::start(&game, &["--no-watch"]);
    studio.call("build", json!({}));
    game.write("whypack.ron", "(");
    assert_eq!(studio.call("build", json!({}))["error"]["code"], 2);
    let id = "levels/caf%C3%A9%20%231%20100%25.txt";
    for (range, status, body) in [("2-4", 206, "234"), ("8-", 206, "89"), ("-3", 206, "789"), ("x", 200, "0123456789")]
    {
        let response = studio.file(id, &[&format!("Range: bytes={range}")]);
        assert_eq!((response.status, &*response.body), (status, body.as_bytes()), "{range}");
    }
    assert_eq!(studio.file(id, &["Range: bytes=10-"]).status, 416);
    let head = studio.raw(studio.request(&format!("HEAD {}/files/{id}", studio.game), &[], ""));
    assert_eq!((head.header("Content-Length"), head.body.len()), (Some("10"), 0));
}

#[test]
fn a_port_that_is_taken_or_a_bad_profile_is_a_clear_error() {
    let game = Project::small_game();
    let taken = TcpListener::bind("127.0.0.1:0").unwrap();
    let port = taken.local_addr().unwrap().port().to_string();
    assert!(game.run(&["studio", "--port", &port]).exits(1).stderr.contains(&format!("cannot listen on port {port}")));
    game.run(&["studio", "--port=0", "--profile=none"]).exits(2);
}

#[test]
#[cfg(unix)]
fn open_gives_the_url_to_the_browser() {
    use std::os::unix::fs::PermissionsExt;
    let game = Project::small_game();
    game.write("browser", "#!/bin/sh\nprintf %s \"$1\" > draft && mv draft opened");
    std::fs::set_permissions(game.path("browser"), PermissionsExt::from_mode(0o755)).unwrap();
    let mut command = game.command(&["studio", "--json", "--port=0", "--no-watch", "--open"]);
    command.env("BROWSER", game.path("browser"));
    let studio = Running::start(command);
    let urls = studio.json();
    studio.until_exists(&game.path("opened"));
    assert_eq!(urls["panel"], game.text("opened"));
}

#[test]
#[cfg(unix)]
fn a_preview_is_cancelled_when_its_client_leaves() {
    use std::io::{Read, Write};
    let game = Project::empty();
    let run = format!(r#"["sh", "-c", ": > '{}'; exec /bin/sleep 600"]"#, game.path("begun").display());
    game.configure(&format!(r#""slow": (inputs: ["a"], step: Command(run: {run}, outputs: ["slow"]))"#));
    game.write("assets/a", "");
    let studio = Studio::start(&game, &["--no-watch"]);
    let body = r#"{"jsonrpc": "2.0", "id": 1, "method": "preview", "params": {"asset": "slow"}}"#;
    let request = studio.request("POST /api", &[&studio.bearer(), "Content-Type: application/json"], body);
    let mut stream = std::net::TcpStream::connect(&studio.host).unwrap();
    let mut response = String::new();
    stream.write_all(request.as_bytes()).unwrap();
    studio.process.until_exists(&game.path("begun"));
    stream.shutdown(std::net::Shutdown::Write).unwrap();
    stream.read_to_string(&mut response).unwrap();
    assert!(response.contains(r#""code":"cancelled""#), "{response}");
}

#[test]
#[cfg(unix)]
fn ctrl_c_ends_it_while_a_client_is_connected() {
    let game = Project::small_game();
    let mut studio = Studio::start(&game, &[]);
    studio.process.json();
    let events = studio.events("/api/events", &[&studio.bearer()]);
    studio.process.signal("INT");
    assert_eq!((studio.process.code(), events.count()), (Some(130), 0));
    game.assert_clean_bytes(&[]);
}
