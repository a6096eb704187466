use super::*;

#[test]
fn keys_keep_their_order_and_numbers_their_spelling_however_the_text_is_saved() {
    let json = ("json", "{\n  \"z\": 1.50,\n  \"é\": [1E3, -0]\n}\n", r#"{"z":1.50,"é":[1E3,-0]}"#);
    let ron = ("ron", "// a level\nLevel(\n  z: 0x1F,\n  a: \"é\nb\",\n)\n", "Level(z:0x1F,a:\"é\nb\")");
    for (extension, clean, wanted) in [json, ron] {
        let game = project("Data()");
        let windows = format!("\u{feff}{}", clean.replace('\n', "\r\n"));
        let utf16 = |bytes: fn(u16) -> [u8; 2]| windows.encode_utf16().flat_map(bytes).collect();
        let forms: [Vec<u8>; 4] =
            [clean.into(), windows.clone().into(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)];
        forms.iter().zip(0..).for_each(|(bytes, n)| _ = game.write(&format!("assets/{n}.{extension}"), bytes));
        game.build(&[]);
        assert_eq!(
            game.outputs().into_values().map(|it| String::from_utf8(it).unwrap()).collect::<Vec<_>>(),
            [wanted; 4]
        );
    }
}

#[test]
fn an_error_shows_the_line() {
    let game = project("Data()");
    game.write("assets/a.json", "{\r\n  \"hp\": 3\r\n  \"mp\": 4\r\n}").write("assets/b.ron", "(\n  hp: 3;\n)");
    let shown = game.run(&["build"]).exits(1).stderr;
    assert!(
        ["a.json:3:3", "3 │   \"mp\": 4", "b.ron:2:8", "2 │   hp: 3;"].iter().all(|it| shown.contains(it)),
        "{shown}"
    );
}

#[test]
fn an_unknown_extension_needs_the_syntax_set() {
    let game = project("Data()");
    assert_complains(game.write("assets/a.level", "[ 1 ]"), 1, "a.level: its extension does not say");
    game.build(&["--set", "all.syntax=Json"]);
    assert_eq!(game.text("dist/a.level"), "[1]");
}

#[test]
fn a_change_of_spacing_rebuilds_no_pack() {
    let game = with_pack(project("Data()"));
    game.write("assets/a.json", "[1, 2]").build(&[]);
    let report = game.write("assets/a.json", "[\n  1,\n  2\n]").build(&[]);
    assert_eq!((report.work("ran"), report.work("written")), (1, 0));
}
