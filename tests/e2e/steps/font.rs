use super::*;

/// Written by `tests/outside/fonts.py`.
const FONT: &[u8] = include_bytes!("../../fixtures/blocks.ttf");

#[test]
fn a_font_becomes_woff2_and_a_pack_names_its_family() {
    let game = with_pack(project("Font(format: Woff2)"));
    game.write("assets/fonts/a.TTF", FONT).build(&[]);
    let written = game.read("dist/fonts/a.woff2");
    assert!(written.starts_with(b"wOF2") && written.len() < FONT.len());
    assert_eq!(meta(&game, "fonts/a.woff2"), r#"family="Blöcks" format="woff2" italic=true weight=300"#);
    game.assert_clean_bytes(&[]);
}

#[test]
fn a_font_with_no_name_takes_that_of_its_file() {
    let at = FONT.windows(4).position(|tag| tag == b"name").unwrap();
    let game = with_pack(project("Font()"));
    game.write("assets/fonts/Title.ttf", [&FONT[..at], b"namf", &FONT[at + 4..]].concat()).build(&[]);
    assert!(meta(&game, "fonts/Title.woff2").contains(r#"family="Title""#));
}

#[test]
fn apples_mark_for_truetype_is_read_as_the_usual_one() {
    let game = project("Font()");
    game.write("assets/a.ttf", FONT).write("assets/b.ttf", [b"true", &FONT[4..]].concat()).build(&[]);
    assert_eq!(game.read("dist/a.woff2"), game.read("dist/b.woff2"));
}

#[test]
fn a_bad_font_is_named_with_its_cause() {
    let game = project("Font()");
    game.write("assets/a.ttf", FONT).build(&[]);
    let woff2 = game.read("dist/a.woff2");
    let huge = [&woff2[..16], &[0xff; 4], &woff2[20..]].concat();
    let cases: [(&[u8], &str); 7] = [
        (b"", "the file is empty"),
        (b"<svg/>", "a.ttf: this is not a font"),
        (&FONT[..8], "its list of tables cannot be read"),
        (&FONT[..FONT.len() - 40], "the file ends before its `name` table does"),
        (&woff2[..woff2.len() / 2], "its WOFF2 data does not unpack"),
        (&huge, "past the limit"),
        (b"ttcf\0\x01\0\0", "a collection of fonts"),
    ];
    for (bytes, words) in cases {
        assert_complains(game.write("assets/a.ttf", bytes), 1, words);
    }
}

#[test]
fn no_damage_to_a_font_is_a_crash() {
    let game = project("Font()");
    for at in 0..FONT.len() {
        let mut damaged = FONT.to_vec();
        damaged[at] ^= 0xf0;
        game.write(&format!("assets/{at}.ttf"), damaged);
    }
    let report = game.run(&["build", "--json"]).exits(1).report();
    let expected = ["bad_font", "not_font", "unsupported_font", "encode_failed"];
    assert!(report.codes().iter().all(|code| expected.contains(code)), "{}", report["diagnostics"]);
}

fn with_texts(settings: &str) -> Project {
    let step = format!(r#"Font(characters: "", characters_from: ["text/*"], {settings})"#);
    let game = Project::new(&format!(r#""all": (inputs: ["*.ttf"], step: {step}),"#));
    game.write("assets/a.ttf", fixture("fonts/lantern.ttf"));
    game.write("assets/text/en.json", r#"{"key": "AB"}"#).write("assets/text/fr.po", "BA");
    game
}

#[test]
fn a_new_letter_rebuilds_a_font_and_names_its_file_and_a_reworded_line_does_not() {
    for (format, id) in [("Woff2", "a.woff2"), ("Bitmap", "a.fnt"), ("Msdf", "a.png")] {
        let game = with_texts(&format!("format: {format}"));
        game.build(&[]);
        let report = game.write("assets/text/fr.po", "ABBA").build(&[]);
        assert_eq!((report.changed(), report.work("decoded")), (vec![], 0));
        let report = game.write("assets/text/en.json", r#"{"key": "\u00c9"}"#).build(&[]);
        assert_eq!(crate::support::texts(report.reasons(id), "path"), ["text/en.json"]);
        game.assert_clean_bytes(&[]);
    }
}

#[test]
fn a_missing_glyph_is_a_warning_that_names_the_text() {
    let game = with_texts("format: Bitmap");
    assert_complains(
        game.write("assets/text/ja.txt", "勇"),
        0,
        "a.ttf: it has no glyph for 勇 (U+52C7), from text/ja.txt",
    );
}

#[test]
fn phaser_is_offered_no_font_that_it_cannot_draw() {
    assert_complains(&with_manifest(with_texts("format: Sdf"), "Phaser"), 1, "a font of distances");
    assert_complains(&with_manifest(with_texts("format: Bitmap, max_size: 30"), "Phaser"), 1, "several pages");
}

#[test]
fn no_damage_to_a_font_that_is_drawn_or_cut_down_is_a_crash() {
    for step in ["Font(format: Msdf, size: 8)", r#"Font(characters: "A")"#] {
        let game = project(step);
        for at in 0..FONT.len() {
            let mut damaged = FONT.to_vec();
            damaged[at] ^= 0xf0;
            game.write(&format!("assets/{at}.ttf"), damaged);
        }
        let report = game.run(&["build", "--json"]).exits(1).report();
        assert!(!report.codes().contains(&"crash"), "{}", report["diagnostics"]);
    }
}

#[test]
fn a_text_can_be_excluded_and_json_with_comments_is_still_read() {
    let game = with_texts("format: Bitmap");
    game.edit(r#""text/*""#, r#""text/*", "!text/ja.txt""#).write("assets/text/ja.txt", "勇");
    game.write("assets/text/en.json", "É // no JSON").run(&["build"]).success();
    let report = game.build(&[]);
    assert!(game.text("dist/a.fnt").contains(r#"id="201""#) && !report["diagnostics"].to_string().contains("ja.txt"));
}
