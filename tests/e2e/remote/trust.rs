//! Where credentials go, and what a record from the remote may say.

use super::server::Misreply;
use super::{Server, assert_serves, checkout, filled_by, game, read, warning, write};
use crate::support::{Project, Run, tree};

const SECRET: &str = "hunter2";
/// `ci:hunter2` in Base64.
const BASIC: &str = "Y2k6aHVudGVyMg==";

type Environment = &'static [(&'static str, &'static str)];
const TOKEN: Environment = &[("WHYPACK_REMOTE_TOKEN", SECRET)];
const PASSWORD: Environment = &[("WHYPACK_REMOTE_USER", "ci"), ("WHYPACK_REMOTE_PASSWORD", SECRET)];
const S3_KEYS: Environment = &[("AWS_ACCESS_KEY_ID", "ID"), ("AWS_SECRET_ACCESS_KEY", SECRET)];

/// Each way to give credentials: the environment, the URL, and how the `authorization` header then starts.
fn logins(server: &Server) -> [(Environment, String, String); 4] {
    [
        (TOKEN, server.url.clone(), format!("Bearer {SECRET}")),
        (PASSWORD, server.url.clone(), format!("Basic {BASIC}")),
        (&[], server.url.replace("//", &format!("//ci:{SECRET}@")), format!("Basic {BASIC}")),
        (S3_KEYS, format!("s3+{}", server.url), "AWS4-HMAC-SHA256 Credential=ID/".to_owned()),
    ]
}

#[track_caller]
fn assert_no_secret(run: &Run, project: &Project, server: &Server) {
    let files = tree(project.root()).into_iter().chain(server.objects().clone());
    for (name, bytes) in files.chain([("the output".to_owned(), format!("{}{}", run.stdout, run.stderr).into())]) {
        let text = String::from_utf8_lossy(&bytes);
        assert!(!text.contains(SECRET) && !text.contains(BASIC), "{name} holds a secret");
    }
}

#[test]
fn credentials_go_with_every_request_and_nowhere_else() {
    let server = Server::start();
    for (environment, url, header) in logins(&server) {
        server.objects().clear();
        let game = game();
        let run = game.run_with(environment, &["build", "--json", "--remote", &url, "--remote-write"]).success();
        let log = server.take_log();
        assert!(log.iter().any(|request| request.is("PUT", "ac")));
        assert!(log.iter().all(|request| request.headers["authorization"].starts_with(&header)), "{log:?}");
        assert_no_secret(&run, &game, &server);
        // They are in no key, so a reader without them finds the same entries.
        assert_eq!(read(&checkout(&game), &server, &[]).work("ran"), 0);
        server.take_log();
    }
}

#[test]
fn a_server_that_echoes_credentials_gets_none_into_a_message() {
    let server = Server::start();
    let replies =
        ["HTTP/1.1 401 @\r\ncontent-length: 999\r\n\r\n@", "HTTP/1.1 302 -\r\nlocation: /@\r\n\r\n", "@\r\n\r\n"];
    for ((environment, url, _), reply) in logins(&server).into_iter().zip(replies.into_iter().cycle()) {
        server.misbehave(move |_| Some(Misreply::Raw(reply.replace('@', &format!("{SECRET}-{BASIC}")))));
        let game = game();
        let run = game.run_with(environment, &["build", "--json", "--remote", &url]).success();
        assert!(warning(&run.report()).contains(&server.url));
        assert_no_secret(&run, &game, &server);
    }
}

#[test]
fn a_bad_url_and_the_help_show_no_secret() {
    let game = game();
    let server = Server::start();
    for password in [format!("{SECRET}/x"), format!("{SECRET}#")] {
        let url = server.url.replace("//", &format!("//ci:{password}@"));
        assert_no_secret(&game.run(&["build", "--remote", &url]).exits(2), &game, &server);
        assert_no_secret(&game.run_with(&[("WHYPACK_REMOTE", &url)], &["build", "--help"]).success(), &game, &server);
    }
    assert!(server.take_log().is_empty());
}

#[test]
fn a_url_that_only_the_project_file_names_gets_no_credentials() {
    let server = Server::start();
    let endpoint = format!("http://{}", server.address);
    let environment = [TOKEN, S3_KEYS, &[("AWS_SESSION_TOKEN", SECRET), ("AWS_ENDPOINT_URL", &endpoint)]].concat();
    server.misbehave(|_| Some(Misreply::Status(401)));
    for url in [server.url.clone(), format!("s3+{}", server.url), "s3://team/game".to_owned()] {
        let game = game();
        game.edit("blocks: {", &format!("remote: {url:?}, blocks: {{"));
        let run = game.run_with(&environment, &["build", "--remote-write"]).success();
        assert!(run.stderr.contains("WHYPACK_REMOTE"), "{run}");
        let log = server.take_log();
        assert!(!log.is_empty() && !format!("{log:?}").contains(SECRET));
        assert!(log.iter().all(|request| !request.headers.contains_key("authorization")));
    }
}

#[test]
fn a_password_in_the_project_file_is_refused_and_not_shown() {
    let game = game();
    let server = Server::start();
    game.edit("blocks: {", &format!("remote: {:?}, blocks: {{", logins(&server)[2].1));
    let run = game.run(&["build", "--json"]).exits(2);
    assert_eq!(run.report().codes(), ["bad_remote"]);
    assert!(!run.stdout.contains(SECRET) && server.take_log().is_empty());
}

#[test]
fn no_redirect_is_followed() {
    let server = Server::start();
    let other = Server::start();
    for (status, method) in [(301, "GET"), (302, "GET"), (307, "PUT"), (308, "PUT")] {
        let location = format!("http://{}", other.address);
        server.misbehave(move |request| {
            let head = format!("HTTP/1.1 {status} -\r\nlocation: {location}{}\r\ncontent-length: 0", request.path);
            (request.method == method).then(|| Misreply::Raw(head + "\r\nconnection: close\r\n\r\n"))
        });
        let run = game().run_with(TOKEN, &["build", "--json", "--remote", &server.url, "--remote-write"]).success();
        assert!(warning(&run.report()).contains(&format!("it answered {status}")));
    }
    assert!(other.take_log().is_empty());
}

#[test]
fn loopback_is_never_reached_through_a_proxy() {
    let server = Server::start();
    let proxy = Server::start();
    let url = format!("http://{}", proxy.address);
    let environment = [TOKEN[0], ("ALL_PROXY", &url), ("http_proxy", &url), ("NO_PROXY", ""), ("no_proxy", "")];
    game().run_with(&environment, &["build", "--dry-run", "--remote", &server.url]).success();
    assert!(proxy.take_log().is_empty() && !server.take_log().is_empty());
}

#[test]
fn a_record_cannot_name_an_output_that_its_step_does_not_make() {
    let game = game();
    for name in ["../escaped1.png", "units/orcs/../x", ".whypack-ledger", "index.html.json", "units/orcs\u{1b}[2Jx"] {
        let server = filled_by(&game);
        let fresh = checkout(&game);
        server.forge("units/orcs.json", name);
        let report = read(&fresh, &server, &[]);
        assert!(warning(&report).contains("names an output that its step cannot make"), "{}", warning(&report));
        assert!(tree(&fresh.path("dist")) == tree(&game.path("dist")) && !fresh.exists("escaped1.png"));
    }
}

#[test]
fn an_entry_cannot_stand_in_for_another() {
    let game = game();
    let server = filled_by(&game);
    let fresh = checkout(&game);
    let entry = server.objects().values().next().unwrap().clone();
    server.misbehave(move |request| request.is("GET", "ac").then(|| Misreply::Body(entry.clone())));
    assert!(warning(&read(&fresh, &server, &[])).contains("not the one that was asked for"));
    assert!(fresh.outputs() == game.outputs());
}

#[test]
fn bytes_inside_a_record_must_have_the_hash_that_it_gives_them() {
    let game = game();
    let server = filled_by(&game);
    let fresh = checkout(&game);
    server.forge("\"sourceSize\"", "\"forgedSize\"");
    assert!(warning(&read(&fresh, &server, &[])).contains("a record does not add up"));
    assert!(fresh.outputs() == game.outputs());
}

#[test]
fn verify_finds_a_result_that_adds_up_but_is_wrong_and_force_mends_it() {
    let game = game();
    let server = filled_by(&game);
    let sheet = game.text("dist/units/orcs.json");
    let forged = sheet.replace("sourceSize", "forgedSize");
    server.forge(&sheet, &forged);
    server.forge(blake3::hash(sheet.as_bytes()).as_bytes(), blake3::hash(forged.as_bytes()).as_bytes());
    let verdict = checkout(&game).run(&["verify", "units", "--json", "--remote", &server.url]).exits(1).json();
    assert_eq!(verdict["differing"], serde_json::json!([{"block": "units", "name": "units/orcs.json"}]));
    write(&game, &server, &["--force"]);
    assert_serves(&server, &game);
}
