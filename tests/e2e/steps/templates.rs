use serde_json::json;

use super::*;
use crate::support::sprite;

fn templated(name: &str, settings: &str, template: &str) -> Project {
    let game = Project::new(&format!(r#""all": (inputs: ["*.png"], step: Atlas(template: "{name}", {settings})),"#));
    game.write("assets/a&'b.png", sprite(1)).write(&format!("assets/{name}"), template);
    game
}

#[test]
fn a_template_sees_pages_frames_and_animations() {
    let template = r#"{"name": "{{ name }}", "scale": {{ scale }}, "page": "{{ pages[0].image }}",
        "last": {{ frames[-1] }}, "steps": {{ animations[0].frames | map(attribute="name") | list }}}"#;
    let game = templated("sheet.json.jinja", "pivot: (0.5, 1.0)", template);
    game.write("assets/run_1.png", sprite(1)).write("assets/run_2.png", sprite(1)).build(&[]);
    let last = json!({
        "name": "run_2.png", "page": 0, "x": 0, "y": 0, "width": 12, "height": 8, "rotated": false, "trimmed": true,
        "offset_x": 2, "offset_y": 2, "source_width": 16, "source_height": 12, "pivot": {"x": 0.5, "y": 1.0},
        "borders": null, "duration_ms": 100,
    });
    let wanted =
        json!({"name": "all", "scale": 1.0, "page": "all.png", "last": last, "steps": ["run_1.png", "run_2.png"]});
    assert_eq!(document(&game, "all.json"), wanted);
}

#[test]
fn what_is_printed_is_escaped_once_for_the_sheets_language() {
    for (name, template, sheet) in [
        ("s.txt", "{{ frames[0].name }} {{ frames[0].rotated }}\n", "a&'b.png false\n"),
        ("s.xml.j2", r#"<a b="{{ frames[0].name }}"/>"#, r#"<a b="a&amp;&#39;b.png"/>"#),
        ("s.xml.j2", "{% macro m(it) %}<a>{{ it }}</a>{% endmacro %}{{ m('<') }}", "<a>&lt;</a>"),
        ("s.json.jinja", r#"["{{ 'a"\\b' }}", {{ "c" | tojson }}, {{ none }}]"#, r#"["a\"\\b", "c", null]"#),
    ] {
        let game = templated(name, "", template);
        game.build(&[]);
        assert_eq!(game.text(&format!("dist/all.{}", name.split('.').nth(1).unwrap())), sheet);
    }
}

#[test]
fn an_edit_to_the_template_decodes_nothing_and_is_the_reason() {
    let game = templated("s.txt", "", "one");
    game.build(&[]);
    let report = game.write("assets/s.txt", "two").build(&[]);
    assert_eq!((report.work("decoded"), report.changed()), (0, vec!["all.txt"]));
    assert_eq!(report.reasons("all.txt")[0]["path"], "s.txt");
}

#[test]
fn each_page_can_have_a_sheet() {
    let game =
        templated("s.txt", "template_per_page: true, max_size: 12", "{{ pages[0].image }} {{ frames | length }}");
    game.write("assets/c.png", sprite(2)).build(&[]);
    assert_eq!([game.text("dist/all.txt"), game.text("dist/all-1.txt")], ["all.png 1", "all-1.png 1"]);
}

#[test]
fn hashing_renames_the_page_and_no_frame_of_the_same_name() {
    let game = with_manifest(templated("s.txt", "", "{{ frames[1].name }} {{ pages[0].image }}"), "Phaser");
    game.edit("[Phaser]", "[Phaser], hash: true").write("assets/all.png", sprite(2)).build(&[]);
    let files = document(&game, "list.pack.json")["all"]["files"].clone();
    assert_eq!([&files[0]["type"], &files[1]["type"]].map(|it| it.as_str().unwrap()), ["image", "text"], "{files}");
    let [page, sheet] = [0, 1].map(|index| files[index]["url"].as_str().unwrap());
    assert_eq!(game.text(&format!("dist/{sheet}")), format!("all.png {page}"));
}

#[test]
fn a_mistake_is_shown_at_its_line_and_other_blocks_still_build() {
    let endless = "\n{% for a in range(9999) %}{% for b in range(9999) %}{% endfor %}{% endfor %}";
    let doubling = "\n{% set n = namespace(s='x') %}{% for a in range(99) %}{% set n.s = n.s ~ n.s %}{% endfor %}";
    for (template, words) in [
        ("\n{% for %}", "syntax error"),
        ("\n{{ frames[0].nmae }}", "undefined value"),
        ("\n{% macro m() %}{{ m() }}{% endmacro %}{{ m() }}", "recursion limit"),
        (endless, "more than the limit"),
        (doubling, "more than the limit"),
    ] {
        let game = templated("s.txt", "", template);
        game.edit(r#""all":"#, r#""other": (inputs: ["*.png"], step: Copy()), "all":"#);
        let run = game.run(&["build"]).exits(1);
        assert!(run.stderr.contains(words) && run.stderr.contains("s.txt:2"), "{run}");
        assert!(game.exists("dist/a&'b.png"));
    }
}

#[test]
fn a_sheet_that_no_parser_would_take_is_an_error() {
    assert_complains(&templated("s.json", "", "[1,]"), 1, "s.json: the sheet that it gives is broken");
    assert_complains(&templated("s.xml", "", "<a></b>"), 1, "not well-formed XML");
    assert_refused(&[
        (r#"Atlas(template: "s.jinja")"#, "an extension of its own"),
        (r#"Atlas(template: "s.txt", sheet: Css)"#, "not both"),
        ("Atlas(sheet: Unity, rotate: true)", "Unity cannot load a turned sprite"),
        ("Atlas(sheet: Css, premultiply: true)", "premultiplied"),
    ]);
}

#[test]
fn two_frames_that_an_engine_would_give_one_name_are_an_error() {
    for engine in ["Unity", "Css"] {
        let game = project(&format!("Atlas(sheet: {engine})"));
        game.write("assets/a/b.png", sprite(1)).write("assets/a-b.png", sprite(2));
        assert_complains(&game, 1, "become `a-b");
    }
}

#[test]
fn constants_name_the_frames_of_every_built_in_sheet() {
    for (engine, name) in [("Starling", "a/b;.png"), ("Cocos", "a/b;.png"), ("Unity", "a-b;.png"), ("Css", "a-b--png")]
    {
        let game = with_manifest(project(&format!("Atlas(sheet: {engine})")), "Rust");
        game.write("assets/a/b;.png", sprite(1)).build(&[]);
        let wanted = format!("pub mod frames {{\n    pub const A_B_PNG: &str = \"{name}\";\n}}");
        assert!(game.text("dist/list.rs").contains(&wanted), "{}", game.text("dist/list.rs"));
    }
}
