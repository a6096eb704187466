//! Mistakes in the project file, and the ways in which people save it.

use insta::assert_snapshot;

use crate::support::{Project, sprite};

/// What `build` says after each edit to a sound project file. None may get as far as the output folder.
fn refusals(edits: &[(&str, &str)]) -> String {
    let refusal = |(old, new): &(&str, &str)| {
        let game = Project::small_game();
        let run = game.edit(old, new).run(&["build"]).exits(2);
        assert!(game.outputs().is_empty(), "{new}");
        run.stderr.replace(game.root().to_str().unwrap(), "[ROOT]").replace(" \n", "\n") + "\n"
    };
    edits.iter().map(refusal).collect()
}

#[test]
fn a_misspelt_name_gets_its_line_and_a_suggestion() {
    assert_snapshot!(refusals(&[
        ("blocks:", "block:"),
        ("inputs: [\"cards", "input: [\"cards"),
        ("Atlas(", "atlas("),
        ("Atlas(", "Spritesheet("),
        ("padding:", "pading:"),
        ("Pack(", "Pack(codec: Zsdt, "),
        ("step: Copy()", "step: Copy(), cache: Of"),
        ("    },\n", "    },\n    profiles: { \"release\": { \"*\": (efort: Smallest) } },\n"),
        ("    },\n", "    },\n    profiles: { \"release\": { \"unit\": (padding: 0) } },\n"),
    ]));
}

#[test]
fn bad_syntax_gets_its_line_and_its_cause() {
    assert_snapshot!(refusals(&[
        ("Copy()),", "Copy())"),
        ("per_folder: true,", "per_folder: true"),
        ("per_folder: true", "per_folder = true"),
        ("Copy()),", "Copy(),"),
        ("\"cards/*.png\"", "\"cards/*.png"),
        ("\"cards/*.png\"", "“cards/*.png”"),
        ("\"cards/*.png\"", "'cards/*.png'"),
        ("\"cards\":", "cards:"),
        ("inputs: [\"cards", "\"inputs\": [\"cards"),
        ("    blocks", "    # the blocks\n    blocks"),
        ("    blocks", "<<<<<<< HEAD\n    blocks"),
        ("blocks: {", "blocks: ["),
        ("(\n", "{\n"),
        ("    },\n)", "    },\n"),
        ("    },\n)", "    },\n))"),
    ]));
}

#[test]
fn a_bad_value_gets_its_line_and_what_would_do() {
    assert_snapshot!(refusals(&[
        ("padding: 2", "padding: -1"),
        ("padding: 2", "padding: 2.5"),
        ("padding: 2", "padding: \"2\""),
        ("padding: 2", "padding: 999"),
        ("padding: 2", "padding: 2, padding: 3"),
        ("per_folder: true", "per_folder: yes"),
        ("[1.0, 0.5]", "0.5"),
        ("[1.0, 0.5]", "[1,0, 0,5]"),
        ("Pack(", "Pack(codec: \"Zstd\", "),
        ("[\"cards/*.png\"]", "\"cards/*.png\""),
        ("cards/*.png", "../cards/*.png"),
        ("cards/*.png", "cards/[a.png"),
        (", step: Copy()", ""),
        ("step: Copy()", "step: \"Copy\""),
        ("step: Copy()", "step: Copy(), keep_for: \"a week\""),
        ("padding: 2)", "padding: 2), overrides: { \"units/orcs/*\": (padding: 4) }"),
        ("\"cards\":", "\"my/cards\":"),
    ]));
}

#[test]
fn a_graph_that_cannot_be_built_is_refused_at_the_start() {
    assert_snapshot!(refusals(&[
        ("\"@cards\"", "\"@card\""),
        ("[\"levels/**\"], step: Copy", "[\"@game\"], step: Copy"),
        ("\"@cards\"", "\"@game\""),
        ("\"levels\":", "\"cards\":"),
        ("[\"levels/**\"], step: Copy", "[\"levels/**\", \"cards/**\"], step: Copy"),
    ]));
}

#[test]
fn mistakes_in_several_blocks_are_reported_together_in_json_too() {
    let game = Project::small_game();
    assert_snapshot!(game.edit("padding", "pading").edit("Copy", "Cpoy").show(&["build --json"]));
}

#[test]
fn what_may_not_be_meant_is_a_warning() {
    let game = Project::small_game();
    game.edit("\"cards/*.png\"", "\"cards/*.png\", \"Cards/*.png\", \"levels\", \"assets/cards/*.png\"");
    game.edit("step: Copy()", "step: Copy(), overrides: { \"one.txt\": () }");
    game.edit("\"@levels\"", "\"@levels\", \"@units:*.txt\"");
    game.edit("    },", "        \"spare\": (inputs: [\"levels/**\"], step: Copy(), publish: false),\n    },");
    game.build(&[]);
    assert_snapshot!(game.show(&["build"]));
}

#[test]
fn an_empty_or_foreign_project_file_is_named_as_that() {
    let game = Project::small_game();
    let files: [&[u8]; 4] = [b"", b"// to do\n", b"( // caf\xe9\n)", b"[blocks.units]\nstep = \"Atlas\"\n"];
    assert_snapshot!(files.map(|bytes| game.write("whypack.ron", bytes).show(&["build"])).concat());
}

#[test]
fn a_project_file_means_the_same_however_it_was_saved() {
    let game = Project::built_game();
    let text = game.text("whypack.ron");
    let utf16 = |text: String, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect::<Vec<u8>>();
    let mut saved = vec![
        utf16(format!("\u{feff}{}", text.replace('\n', "\r\n")), u16::to_le_bytes),
        utf16(format!("\u{feff}{text}"), u16::to_be_bytes),
        utf16(text.clone(), u16::to_le_bytes),
        format!("\u{feff}{text}").into(),
        format!("// Lantern Hollow\n/* a \"game\" */\n{text}\n\n").into(),
        format!("#![enable(implicit_some)]\n{text}").into(),
    ];
    for (old, new) in [
        ("\n", "\r\n"),
        ("\n", "\r"),
        ("    ", "\t"),
        ("    ", "\u{a0}\u{a0}"),
        ("]", ",]"),
        ("padding: 2", "padding: 2, trim: true, max_size: 2048,"),
        ("padding: 2", "padding: 2.0"),
        ("per_folder: true, padding: 2", "padding: /* px */ 2, per_folder: true"),
        ("1.0", "1"),
        ("0.5", ".50"),
        ("Copy()", "Copy"),
        ("units/**/*.png", r"units\**\*.png"),
        ("units/**/*.png", r"units\\**\\*.PNG"),
        ("\"cards/*.png\"", r#"r"cards\*.png""#),
        ("levels/**", r"levels\**"),
        ("levels/**", "./levels/**"),
        ("    blocks", "    source: \".\\assets\", output: \"dist/\",\n    blocks"),
    ] {
        assert!(text.contains(old));
        saved.push(text.replace(old, new).into());
    }
    for bytes in saved {
        let report = game.write("whypack.ron", &bytes).build(&[]);
        let same = report.changed().is_empty() && report.work("ran") == 0 && report.codes().is_empty();
        assert!(same, "{}\n{report:?}", String::from_utf8_lossy(&bytes));
    }
}

#[test]
fn a_backslash_before_a_letter_that_makes_an_escape_still_parts_folders() {
    let project = Project::new(r#""art": (inputs: ["art\new\tree.png"], step: Pack(preload: ["art\new\t*"]))"#);
    assert_eq!(project.write("assets/art/new/tree.png", sprite(1)).build(&[]).codes(), [""; 0]);
    let asset = project.run(&["ls", "dist/art.wpak", "--json"]).success().json()["assets"][0].take();
    assert!(asset["name"] == "art/new/tree.png" && asset["preload"] == true);
}

#[test]
fn the_manuals_example_builds() {
    let example = include_str!("../../specs/project.md").split("```").nth(1).unwrap().trim_start_matches("ron");
    let game = Project::small_game();
    game.write("whypack.ron", example)
        .write("assets/units/orcs/walk_strip.png", crate::support::pictures::png(1, 32, 12));
    assert_eq!(game.build(&["--profile", "release"]).codes(), [""; 0]);
}
