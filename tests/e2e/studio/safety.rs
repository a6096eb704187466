//! A test for each rule under "Safety" in specs/studio.md that needs no browser.

use serde_json::json;

use super::{GAME_ORIGIN, Studio};
use crate::support::{Project, tree};

fn unbuilt(args: &[&str]) -> (Project, Studio) {
    let game = Project::small_game();
    let studio = Studio::start(&game, &[&["--no-watch"], args].concat());
    (game, studio)
}

#[test]
fn it_listens_on_loopback_with_tokens_that_are_new_at_each_start() {
    let ((_a, first), (_b, second)) = (unbuilt(&[]), unbuilt(&[]));
    assert!(first.host.starts_with("127.0.0.1:"), "the URL is the socket's own address");
    assert!(first.token.len() == 32 && first.token != second.token && first.game != second.game);
    assert!(!first.game.contains(&first.token));
}

#[test]
fn the_host_must_be_exact() {
    let (_game, studio) = unbuilt(&[]);
    let port = studio.host.split_once(':').unwrap().1;
    let status = |path: &str, hosts: &[&str]| {
        let hosts: String = hosts.iter().map(|host| format!("Host: {}\r\n", host.replace("PORT", port))).collect();
        studio.raw(format!("HEAD {path} HTTP/1.1\r\n{hosts}{}\r\n\r\n", studio.bearer())).status
    };
    for path in ["/", "/api/events", &format!("{}/events", studio.game)] {
        assert_eq!([status(path, &["127.0.0.1:PORT"]), status(path, &["localhost:PORT"])], [200, 200]);
        for host in
            ["other.test:PORT", "localhost.other.test:PORT", "localhost", "localhost:1PORT", "localhost:PORT.test"]
        {
            assert_eq!(status(path, &[host]), 403, "{path} {host}");
        }
        assert_eq!([status(path, &[]), status(path, &["localhost:PORT", "other.test"])], [403, 400]);
    }
}

#[test]
fn the_origin_must_be_exact_even_with_the_token() {
    let (game, studio) = unbuilt(&[]);
    let own = format!("http://{}", studio.host);
    for origin in ["null", "http://other.test", GAME_ORIGIN, &format!("{own}0"), &own.replace("http", "https")] {
        let origin = format!("Origin: {origin}");
        assert_eq!(studio.try_build(&[&studio.bearer(), &origin]).status, 403, "{origin}");
        assert_eq!(studio.get("/api/events", &[&studio.bearer(), &origin]).status, 403);
        assert_eq!(studio.file("levels/one.txt", &[&origin]).status, 403);
    }
    assert!(!game.exists("dist"));
    assert_eq!(studio.try_build(&[&studio.bearer(), &format!("Origin: {own}")]).status, 200);
    assert!(game.exists("dist/game.wpak"));
}

#[test]
fn nothing_of_the_project_is_served_without_the_right_token() {
    let (game, studio) = unbuilt(&[]);
    let game_token = studio.game.trim_start_matches("/game/");
    for token in ["", &studio.token[..31], &format!("{}0", studio.token), game_token] {
        let header = format!("Authorization: Bearer {token}");
        assert_eq!([studio.try_build(&[&header]).status, studio.get("/api/events", &[&header]).status], [401, 401]);
    }
    assert_eq!(studio.try_build(&[]).status, 401);
    assert!(!game.exists("dist"));
    game.build(&[]);
    for path in ["/game/files/levels/one.txt", "/game//files/levels/one.txt", "/game/0/events"] {
        assert_eq!(studio.get(path, &[]).status, 401, "{path}");
    }
    assert!(!String::from_utf8(studio.get("/", &[]).body).unwrap().contains(&studio.token));
}

#[test]
fn a_get_or_a_form_changes_nothing() {
    let (game, studio) = unbuilt(&[]);
    let before = tree(game.root());
    let bearer = studio.bearer();
    let body = r#"{"jsonrpc": "2.0", "id": 1, "method": "build"}"#;
    let send = |line, kind| studio.raw(studio.request(line, &[&bearer, &format!("Content-Type: {kind}")], body)).status;
    assert_eq!([send("GET /api?method=build", "application/json"), send("HEAD /api", "application/json")], [405, 405]);
    assert_eq!([send("GET /api/build", "application/json"), send("POST /api", "text/plain")], [404, 415]);
    assert_eq!([studio.get("/", &[]).status, studio.file("game.wpak", &[]).status], [200, 404]);
    assert_eq!(tree(game.root()), before);
}

#[test]
fn a_game_origin_can_only_read_outputs_and_their_events() {
    let (game, studio) = unbuilt(&["--allow-origin", GAME_ORIGIN]);
    game.build(&[]);
    let origin = format!("Origin: {GAME_ORIGIN}");
    let allowed = studio.file("levels/one.txt", &[&origin]);
    assert_eq!((allowed.header("Access-Control-Allow-Origin"), &*allowed.body), (Some(GAME_ORIGIN), &b"level one"[..]));
    drop(studio.events(&format!("{}/events", studio.game), &[&origin]));
    for refused in [
        studio.try_build(&[&studio.bearer(), &origin]),
        studio.get("/api/events", &[&studio.bearer(), &origin]),
        studio.get("/", &[&origin]),
        studio.raw(studio.request("OPTIONS /api", &[&origin], "")),
        studio.file("levels/one.txt", &[&format!("{origin}0")]),
    ] {
        assert_eq!((refused.status, refused.header("Access-Control-Allow-Origin")), (403, None));
    }
    for method in ["PUT", "POST", "DELETE"] {
        let line = format!("{method} {}/files/levels/one.txt", studio.game);
        assert_eq!(studio.raw(studio.request(&line, &[&origin], "new")).status, 405);
    }
    game.run(&["studio", "--allow-origin", "*"]).exits(2);
}

#[test]
fn no_name_reaches_a_file_that_is_not_an_asset() {
    let (game, studio) = unbuilt(&[]);
    game.build(&[]);
    for path in ["private.txt", "dist/private.txt", "assets/private.txt", "assets/levels/.private.txt"] {
        game.write(path, "private");
    }
    let absolute = game.path("private.txt").display().to_string();
    let names = ["private.txt", "../private.txt", "levels/../../private.txt", "..\\private.txt", "levels/.private.txt"];
    for name in names.into_iter().chain([&*absolute, "../whypack.ron", ".whypack-ledger", "levels", "", "a\0"]) {
        let encoded: String = name.bytes().map(|byte| format!("%{byte:02x}")).collect();
        for path in [name.replace('\0', "%00"), encoded] {
            assert_eq!([studio.file(&path, &[]).status, studio.get(&format!("/lib/{path}"), &[]).status], [404, 404]);
        }
        for (method, key) in [("source", "asset"), ("preview", "asset"), ("pack", "id")] {
            let answer = studio.call(method, json!({key: name}));
            assert_eq!(answer["error"]["data"]["diagnostics"][0]["code"], "unknown_asset", "{method} {name}: {answer}");
        }
    }
    for setting in ["palette", "linked"] {
        let value = if setting == "linked" { r#"["../private.txt"]"# } else { r#""../private.txt""# };
        let trial = json!([{"block": "cards", "setting": setting, "value": value}]);
        let answer = studio.call("preview", json!({"asset": "cards/ace.png", "trial": trial}));
        assert_eq!(answer["error"]["data"]["diagnostics"][0]["code"], "bad_glob", "{answer}");
    }
}

#[test]
#[cfg(unix)]
fn a_link_in_the_place_of_an_output_is_not_followed() {
    let (game, studio) = unbuilt(&[]);
    game.build(&[]);
    game.write("private/ace.png", "private").remove("dist/cards").remove("dist/levels/one.txt");
    std::os::unix::fs::symlink(game.path("private"), game.path("dist/cards")).unwrap();
    std::os::unix::fs::symlink(game.path("private/ace.png"), game.path("dist/levels/one.txt")).unwrap();
    let statuses = ["cards/ace.png", "levels/one.txt", "levels/two.txt"].map(|id| studio.file(id, &[]).status);
    assert_eq!(statuses, [404, 404, 200]);
}

#[test]
#[cfg(unix)]
fn a_trial_can_neither_supply_nor_alter_a_command() {
    let game = Project::new(
        r#""tool": (inputs: ["a.txt"], step: Command(run: ["echo", "hi"], outputs: ["a.out"], stdout: true)),
        "pack": (inputs: ["@tool"], step: Pack()),"#,
    );
    game.write("assets/a.txt", "a");
    let studio = Studio::start(&game, &["--no-watch"]);
    let written = game.text("whypack.ron");
    let run = format!(r#"["touch", "{}"]"#, game.path("ran").display());
    for (block, setting, value, code) in [
        ("tool", "run", &*run, "trial_refused"),
        ("tool", "env", r#"{"A": "b"}"#, "trial_refused"),
        ("tool", "tools", r#"["*"]"#, "trial_refused"),
        (&format!("tool.run={run}//"), "level", "3", "trial_refused"),
        ("pack", "step", &format!("Command(run: {run})"), "unknown_setting"),
        ("pack", "level", &format!("3), step: Command(run: {run}"), "bad_setting"),
        ("*", "run", &run, "unknown_block"),
    ] {
        let trial = json!([{"block": block, "setting": setting, "value": value}]);
        for method in ["preview", "settings"] {
            let answer = studio.call(method, json!({"asset": "pack.wpak", "trial": trial}));
            assert_eq!(answer["error"]["data"]["diagnostics"][0]["code"], code, "{block}.{setting}: {answer}");
        }
    }
    for key in ["set", "trial"] {
        assert_eq!(studio.call("build", json!({key: [format!("tool.run={run}")]}))["error"]["code"], -32602);
    }
    assert_eq!(studio.call("preview", json!({"asset": "a.out"}))["result"]["content"]["data"], "aGkK");
    assert!(!game.exists("ran") && game.text("whypack.ron") == written);
}

#[test]
fn the_panel_has_a_strict_policy_and_all_else_is_sandboxed() {
    let (game, studio) = unbuilt(&[]);
    game.write("assets/levels/a.html", "<p>").write("assets/levels/a.svg", "<svg/>").write("assets/levels/a.js", "1");
    game.build(&[]);
    let page = studio.get("/", &[]);
    let policy = page.header("Content-Security-Policy").unwrap();
    assert!(policy.starts_with("default-src 'none'; script-src 'self';") && !policy.contains("unsafe"), "{policy}");
    assert!(policy.contains("frame-ancestors 'none'") && policy.contains("require-trusted-types-for 'script'"));
    for (id, kind) in
        [("a.html", "text/plain"), ("a.js", "text/plain"), ("a.svg", "image/svg+xml"), ("no", "text/plain")]
    {
        let served = studio.file(&format!("levels/{id}"), &[]);
        assert!(served.header("Content-Type").unwrap().starts_with(kind), "{id}");
        assert!(served.header("Content-Security-Policy").unwrap().starts_with("sandbox; default-src 'none';"));
        assert_eq!(served.header("X-Content-Type-Options"), Some("nosniff"));
    }
}

#[test]
fn a_request_that_is_too_large_or_no_request_is_refused_and_the_server_goes_on() {
    let (_game, studio) = unbuilt(&[]);
    let bearer = studio.bearer();
    let json = "Content-Type: application/json";
    let post = |size: usize, more: &str| studio.request("POST /api", &[&bearer, json, more], &" ".repeat(size));
    for (request, status) in [
        (post(256 << 10, "A: b"), 200),
        (post((256 << 10) + 1, "A: b"), 413),
        (post(0, "A: b").replace("Length: 0", "Length: 99999999999999"), 413),
        (post(0, "A: b").replace("Length: 0", "Length: -1"), 411),
        (post(5, "Transfer-Encoding: chunked"), 411),
        (post(0, &format!("A: {}", "b".repeat(40_000))), 431),
        (post(0, &["A: b"; 101].join("\r\n")), 431),
        (studio.request(&format!("GET /{}", "a".repeat(40_000)), &[], ""), 431),
        ("\0\u{1}\r\n\r\n".to_owned(), 400),
    ] {
        assert_eq!(studio.raw(&request).status, status, "{:.200}", request);
    }
    assert_eq!(studio.call("status", json!({}))["result"]["building"], false);
}
