//! `bridge`, as an editor in another process drives it.

use std::io::Write;

use serde_json::{Value, json};

use crate::support::{Project, Running, sprite};

struct Client(Running);

impl Client {
    fn start(game: &Project, args: &[&str]) -> Self {
        Self(Running::start(game.command(&[&["bridge"], args].concat())))
    }

    fn write(&self, line: impl AsRef<[u8]>) {
        self.0.stdin.as_ref().unwrap().write_all(&[line.as_ref(), b"\n"].concat()).unwrap();
    }

    /// The method's name is the request's id.
    fn send(&self, method: &str, params: Value) {
        self.write(json!({"jsonrpc": "2.0", "id": method, "method": method, "params": params}).to_string());
    }

    #[track_caller]
    fn call(&self, method: &str, params: Value) -> Value {
        self.send(method, params);
        let response = self.0.until(|message| message["id"] == method);
        assert!(response["error"].is_null(), "{response}");
        response["result"].clone()
    }
}

#[test]
fn a_build_sends_numbered_events_and_then_its_report() {
    let game = Project::small_game();
    let client = Client::start(&game, &[]);
    client.send("build", json!({}));
    let mut events = Vec::new();
    let response = client.0.until(|message| {
        events.extend(message.get("params").cloned());
        message["id"] == "build"
    });
    assert_eq!(response["result"]["outputs"].as_array().unwrap().len(), 9);
    assert!(events.iter().zip(1..).all(|(event, seq)| event["seq"] == seq && event["build_id"] == 1));
    let mut kinds: Vec<_> = events.iter().map(|event| event["kind"].as_str().unwrap()).collect();
    kinds.dedup();
    assert_eq!(kinds, ["started", "progress", "outputs_changed", "finished"]);
    game.assert_clean_bytes(&[]);
}

#[test]
fn outputs_are_grouped_by_root_cause_in_a_plan_and_in_a_past_build() {
    let game = Project::built_game();
    let client = Client::start(&game, &[]);
    game.write("whypack.ron", game.text("whypack.ron").replace("padding: 2", "padding: 4"));
    let planned = client.call("explain", json!({}));
    assert!(planned["groups"].as_array().unwrap().iter().all(|group| group["cause"] == "padding 2 → 4"), "{planned}");
    assert_eq!(client.call("history", json!({}))["builds"].as_array().unwrap().len(), 1);

    let build = client.call("build", json!({}))["build"].clone();
    let groups = &client.call("explain", json!({"build": build}))["groups"];
    assert_eq!((groups.as_array().unwrap().len(), &groups[0]["cause"]), (1, &json!("padding 2 → 4")));
    assert_eq!(groups[0]["outputs"].as_array().unwrap().len(), 5);
    assert_eq!(groups[0]["outputs"][0]["tree"][0]["because"][0]["text"], "padding 2 → 4 (block units)");
}

#[test]
fn a_failure_is_traced_to_its_source() {
    let game = Project::built_game();
    let client = Client::start(&game, &[]);
    for (path, cause) in
        [("units/orcs/grunt.png", "units/orcs/grunt.png failed"), ("cards/ace.png", "cards/ace.png failed")]
    {
        let good = game.read(&format!("assets/{path}"));
        game.write(&format!("assets/{path}"), "broken");
        let build = client.call("build", json!({}))["build"].clone();
        let group = &client.call("explain", json!({"build": build}))["groups"][0];
        assert_eq!((&group["cause"], group["outputs"].as_array().unwrap().len()), (&json!(cause), 3), "{group}");
        game.write(&format!("assets/{path}"), good);
    }
}

#[test]
fn a_trial_changes_one_preview_and_no_file_and_follows_a_new_format() {
    let game = Project::built_game();
    let client = Client::start(&game, &[]);
    let outputs = game.outputs();
    let written = game.text("whypack.ron");
    let preview = |asset: &str, block: &str, setting: &str, value: &str| {
        let trial = json!([{"block": block, "setting": setting, "value": value}]);
        client.call("preview", json!({"asset": asset, "trial": trial, "display": true}))
    };
    let area = |padding| {
        let meta = &preview("units/orcs.png", "units", "padding", padding)["content"]["meta"];
        meta["width"].as_u64().unwrap() * meta["height"].as_u64().unwrap()
    };
    assert!(area("30") > area("2"));
    let raw = preview("cards/ace@0.5x.png", "cards", "format", "Rgb565");
    assert_eq!(raw["report"]["outputs"][0]["id"], "cards/ace@0.5x.rgb565");
    assert_eq!((&raw["content"]["size"], &raw["content"]["form"]), (&json!(16 * 12 * 2), &json!("picture")));
    assert_eq!(preview("units/orcs.png", "units", "format", "Jpeg")["page"]["frames"].as_array().unwrap().len(), 2);
    assert_eq!((game.outputs(), game.text("whypack.ron")), (outputs, written));
    assert!(game.build(&[]).changed().is_empty());
}

#[test]
fn with_watch_a_save_is_announced_and_built() {
    let game = Project::small_game();
    let client = Client::start(&game, &["--watch"]);
    let next = |kind: &str| client.0.until(|message| message["params"]["kind"] == kind)["params"].clone();
    next("finished");
    game.write("assets/units/orcs/grunt.png", sprite(99));
    assert_eq!(next("sources_changed")["build_id"], 2);
    assert_eq!(next("outputs_changed")["changed"], json!(["game.wpak", "units/orcs.png"]));
}

#[test]
#[cfg(unix)]
fn a_preview_does_not_wait_for_a_long_build_which_can_be_cancelled() {
    let game = Project::small_game();
    let run = format!(r#"["sh", "-c", ": > '{}'; exec /bin/sleep 600"]"#, game.path("begun").display());
    let slow = format!(r#""slow": (inputs: ["levels/one.txt"], step: Command(run: {run}, outputs: ["slow"])),"#);
    game.configure(&[Project::SMALL_GAME, &slow].concat());
    let client = Client::start(&game, &[]);
    client.send("build", json!({}));
    client.0.until_exists(&game.path("begun"));

    assert_eq!(client.call("preview", json!({"asset": "units/orcs.png"}))["content"]["kind"], "image");
    assert_eq!(client.call("status", json!({}))["building"], true);
    assert_eq!(client.call("cancel", json!({"build_id": 2}))["cancelled"], false);
    client.send("cancel", json!({"build_id": 1}));
    let response = client.0.until(|message| message["id"] == "build");
    assert_eq!(response["error"]["data"]["diagnostics"][0]["code"], "cancelled");
    assert!(game.outputs().is_empty());
}

#[test]
fn each_bad_request_gets_its_error_and_the_bridge_goes_on() {
    let game = Project::small_game();
    let client = Client::start(&game, &[]);
    let request = |rest: &str| format!(r#"{{"jsonrpc": "2.0", "id": 7, {rest}}}"#);
    for (line, id, code) in [
        ("{".to_owned(), json!(null), -32700),
        ("[".repeat(1000), json!(null), -32700),
        ("[]".to_owned(), json!(null), -32600),
        ("3".to_owned(), json!(null), -32600),
        ("a".repeat(300_000), json!(null), -32600),
        (r#"{"id": 7, "method": "status"}"#.to_owned(), json!(7), -32600),
        (request(r#""method": "nothing""#), json!(7), -32601),
        (request(r#""method": "why", "params": ["a"]"#), json!(7), -32602),
        (request(r#""method": "why", "params": {"assett": "a"}"#), json!(7), -32602),
        (request(r#""method": "source", "params": {"asset": "a"}"#), json!(7), 1),
        (request(r#""method": "report", "params": {"build": 9}"#), json!(7), 2),
    ] {
        client.write(&line);
        let response = client.0.json();
        assert_eq!((&response["id"], &response["error"]["code"]), (&id, &json!(code)), "{line:.80}");
    }
}

#[test]
fn a_batch_is_answered_but_for_its_notifications_and_the_end_of_input_waits_for_answers() {
    let game = Project::small_game();
    let mut client = Client::start(&game, &[]);
    client.write("\r");
    client.write(concat!(
        "\u{feff}",
        r#"[{"jsonrpc": "2.0", "method": "build"}, {"jsonrpc": "2.0", "id": 1, "method": "history"}]"#,
        "\r"
    ));
    client.0.stdin = None;
    let answers = client.0.until(Value::is_array);
    assert_eq!((answers.as_array().unwrap().len(), &answers[0]["result"]["builds"][0]["ok"]), (1, &json!(true)));
    assert_eq!(client.0.code(), Some(0));
}

#[test]
fn the_bridge_gives_the_same_answers_as_the_commands() {
    let game = Project::small_game();
    game.build(&["--record", "ci/record.json"]);
    let report = game.write("assets/units/orcs/grunt.png", sprite(50)).build(&[]);
    let client = Client::start(&game, &[]);
    assert_eq!(client.call("size", json!({"since": 1})), game.ask("size --since 1"));
    let compared = client.call("diff_record", json!({"file": "ci/record.json"}));
    assert_eq!(compared["causes"], game.ask("diff ci/record.json")["causes"]);

    let pictures = client.call("pictures", json!({"from": 1, "to": 2}));
    assert_eq!(pictures["pictures"], json!([{"id": "units/orcs.png", "block": "units", "change": "changed"}]));
    let picture = client.call("picture", json!({"from": 1, "to": 2, "id": "units/orcs.png"}));
    assert_eq!(picture["sprites"], game.ask("diff 1 2 --picture units/orcs.png")["sprites"]);
    assert!(picture["before_data"].is_string() && picture["before_data"] != picture["after_data"]);

    let timeline = client.call("timeline", json!({"build": 2}));
    let actions = timeline["spans"].as_array().unwrap().iter().filter(|span| span["kind"] == "action");
    assert_eq!(actions.count() as u64, report.work("ran"));
}

#[test]
fn a_record_outside_the_project_is_not_read() {
    let [game, other] = [Project::built_game(), Project::small_game()];
    other.build(&["--record", "ci.json"]);
    let client = Client::start(&game, &[]);
    client.send("diff_record", json!({"file": other.path("ci.json")}));
    let response = client.0.until(|message| message["id"] == "diff_record");
    assert_eq!(
        response["error"]["data"]["diagnostics"][0]["message"],
        "there is no such file under the project's folder"
    );
}
