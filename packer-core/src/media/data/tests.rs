use fastrand::Rng;
use serde::de::IgnoredAny;

use super::Syntax::{Json, Ron};
use super::*;

fn minified(text: &str, syntax: Syntax) -> Result<String> {
    minify(text.as_bytes(), syntax).map(|bytes| String::from_utf8(bytes).unwrap())
}

#[test]
fn order_and_spelling_are_kept() {
    let json = r#"{ "z": [1.0, 1E+2, -0, 12345678901234567890123], "a b": "\u00e9 \/ ,]", "z": null }"#;
    let expected = r#"{"z":[1.0,1E+2,-0,12345678901234567890123],"a b":"\u00e9 \/ ,]","z":null}"#;
    assert_eq!(minified(json, Json).unwrap(), expected);
    let ron =
        "#![enable(implicit_some)]\nOrc( // big\n z: 0xFF, /* a /* b */ */ r#a: [1_000, 1.50,], url: \"a://b\", )";
    assert_eq!(minified(ron, Ron).unwrap(), r#"#![enable(implicit_some)]Orc(z:0xFF,r#a:[1_000,1.50],url:"a://b")"#);
}

#[test]
fn every_way_of_saving_gives_the_same_output() {
    for syntax in [Json, Ron] {
        let saved = "\u{feff}{\r\n\t\"é\": [1, 2,],\r\n}\r\n";
        let utf16 = |unit: fn(u16) -> [u8; 2]| saved.encode_utf16().flat_map(unit).collect::<Vec<_>>();
        for bytes in [saved.into(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)] {
            assert_eq!(minify(&bytes, syntax).unwrap(), "{\"é\":[1,2]}".as_bytes());
        }
    }
    assert_eq!(minified("\"a\r\nb\"", Ron).unwrap(), "\"a\nb\"");
}

#[test]
fn an_error_gives_its_line_column_and_cause() {
    for (syntax, text, message, help) in [
        (Json, "{\r\n \"é\": 1\r\n \"b\": 2}", "line 3, column 2: expected `,` or `}`, found `\"`", ""),
        (Json, "[\"é\", NaN]", "line 1, column 7: expected a value, found `NaN`", "finite"),
        (Json, "[\n// one\n1]", "line 2, column 1: expected a value, found `/`", "no comments"),
        (Json, "{'a': 1}", "line 1, column 2: expected a key in double quotes, found `'`", "double quotes"),
        (Json, r#"["C:\art"]"#, "line 1, column 5: this backslash starts no escape that JSON has", r"\\"),
        (Json, "[\"a\n]", "line 1, column 2: this string is not closed on its line", "closing"),
        (Json, "[007]", "line 1, column 2: a number cannot have a leading zero", ""),
        (Json, "[,]", "line 1, column 2: expected a value, found `,`", ""),
        (Json, "[1,", "line 1, column 4: expected a value, found the end of the file", ""),
        (Json, "{}\n{}", "line 2, column 1: expected the end of the file, found `{`", ""),
        (Json, "[\n<<<<<<< HEAD\n1", "line 2, column 1: expected a value, found `<`", "merge conflict"),
        (Ron, "(\n  a: 1\n  b: 2,\n)", "line 3, column 3: Expected comma", ""),
    ] {
        let error = minified(text, syntax).unwrap_err();
        assert_eq!(error.message, message);
        assert!(message.starts_with(&format!("line {},", error.line.unwrap())));
        assert!(error.help.unwrap_or_default().contains(help), "{text}");
    }
}

#[test]
fn placeholders_are_named() {
    let pointer = "version https://git-lfs.github.com/spec/v1\noid sha256:4d7a\nsize 12\n";
    for syntax in [Json, Ron] {
        assert_eq!(minified(pointer, syntax).unwrap_err().code, "lfs_pointer");
        assert_eq!(minified("\u{feff}", syntax).unwrap_err().code, "empty_file");
    }
}

#[test]
fn nesting_is_read_up_to_the_limit_and_refused_past_it() {
    let ron = [("[", "]"), ("{1:", "}"), ("(", ")"), ("Some(", ")"), ("A(", ")"), ("A(a:", ")")];
    let json = [(Json, ("[", "]")), (Json, ("{\"a\":", "}"))];
    for (syntax, (open, close)) in ron.map(|pair| (Ron, pair)).into_iter().chain(json) {
        let nested = |depth| format!("{}1{}", open.repeat(depth), close.repeat(depth));
        assert_eq!(minified(&nested(limits::DATA_DEPTH), syntax).unwrap(), nested(limits::DATA_DEPTH));
        for depth in [limits::DATA_DEPTH + 1, 100_000] {
            assert_eq!(minified(&nested(depth), syntax).unwrap_err().code, "too_large");
        }
    }
}

/// The tokens of a random value. An empty token marks a place for a trailing comma.
fn tokens(rng: &mut Rng, syntax: Syntax, depth: u32, out: &mut Vec<&'static str>) {
    const BOTH: [&str; 9] =
        ["0", "-1.50", "2e-3", "true", r#""""#, r#""a ,] // é""#, r#""\\""#, r#""\" /*""#, r#""'""#];
    const RON: [&str; 13] = [
        "0x1F",
        "'\"'",
        r"'\''",
        "' '",
        "'''",
        "b'('",
        "None",
        "Door",
        "r#r",
        r#"r"\""#,
        r##"br#"" ,)"#"##,
        "-inf",
        ".5",
    ];
    let (name, open, close, key) = match (syntax, rng.u8(..if depth == 0 { 2 } else { 7 })) {
        (Ron, 0) => return out.push(RON[rng.usize(..RON.len())]),
        (_, 0 | 1) => return out.push(BOTH[rng.usize(..BOTH.len())]),
        (Ron, 2) => (Some("Pair"), "(", ")", None),
        (Ron, 3) => (rng.bool().then_some("Orc"), "(", ")", Some(["r", "armor", "b"])),
        (Ron, 4) => (None, "(", ")", None),
        (_, 3 | 5) => (None, "{", "}", Some([r#""z""#, r#""a b""#, r#""""#])),
        _ => (None, "[", "]", None),
    };
    out.extend(name);
    let count = rng.usize(..4);
    if (open, count) == ("(", 0) {
        return out.push(if rng.bool() { "()" } else { "( )" });
    }
    out.push(open);
    for index in 0..count {
        out.extend(key.into_iter().flat_map(|keys| [keys[index], ":"]));
        tokens(rng, syntax, depth - 1, out);
        out.push(if index + 1 < count { "," } else { "" });
    }
    out.push(close);
}

/// A random value as someone might type it, and as it should come out.
fn document(rng: &mut Rng, syntax: Syntax, trailing_commas: bool) -> (String, String) {
    const GAPS: [&str; 8] = ["", "", " ", "\n\t", "\r\n", "// it's \"(\n", "/* /* ] */ \" */", "\u{2028}"];
    let mut all = Vec::new();
    let mut typed = String::new();
    tokens(rng, syntax, 3, &mut all);
    for token in &all {
        typed += if token.is_empty() && trailing_commas && rng.bool() { "," } else { token };
        typed += GAPS[rng.usize(..if syntax == Ron { 8 } else { 5 })];
    }
    (typed, all.concat())
}

fn mistyped(rng: &mut Rng, text: &str) -> String {
    let mut chars: Vec<char> = text.chars().collect();
    let (at, slip) =
        (rng.usize(..chars.len()), rng.choice("\"'\\/*,:[]{}()#r0.e-+u \n\té".chars().collect::<Vec<_>>()));
    chars.splice(at..at + rng.usize(..2), slip.filter(|_| rng.u8(..4) > 0));
    chars.into_iter().collect()
}

#[test]
fn random_documents_lose_only_their_layout() {
    let mut rng = Rng::with_seed(1);
    for syntax in [Json, Ron].repeat(1000) {
        let (typed, expected) = document(&mut rng, syntax, true);
        assert_eq!(minified(&typed, syntax), Ok(expected), "{typed}");
    }
}

#[test]
fn mistyped_json_is_judged_as_serde_json_judges_it() {
    let mut rng = Rng::with_seed(2);
    let mut accepted = 0;
    for _ in 0..6000 {
        let text = document(&mut rng, Json, false).0;
        let text = mistyped(&mut rng, &text);
        let value = |text: &str| serde_json::from_str::<serde_json::Value>(text).map_err(|error| error.to_string());
        match (minified(&text, Json), value(&text)) {
            (Ok(out), Ok(theirs)) => assert_eq!(value(&out), Ok(theirs), "{text}"),
            (Ok(out), Err(cause)) => {
                assert!(cause.starts_with("trailing comma") || cause.contains("out of range"), "{text}: {cause}");
                assert!(serde_json::from_str::<IgnoredAny>(&out).is_ok(), "{text}");
            }
            (Err(error), Ok(_)) => panic!("{text}: {error}"),
            (Err(_), Err(_)) => continue,
        }
        accepted += 1;
    }
    assert!((500..5500).contains(&accepted), "{accepted}");
}

#[test]
fn mistyped_ron_is_judged_as_ron_judges_it() {
    let mut rng = Rng::with_seed(3);
    let mut accepted = 0;
    for _ in 0..6000 {
        let text = document(&mut rng, Ron, true).0;
        let text = mistyped(&mut rng, &text);
        let value = |text: &str| ::ron::from_str::<::ron::Value>(text).ok();
        let ours = minified(&text, Ron).ok().map(|out| value(&out).unwrap_or_else(|| panic!("{text} gave {out}")));
        assert_eq!(ours, value(&text.replace("\r\n", "\n").replace('\r', "\n")), "{text}");
        accepted += usize::from(ours.is_some());
    }
    assert!((500..5500).contains(&accepted), "{accepted}");
}
