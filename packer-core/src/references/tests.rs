use super::samples::{TEXTS, binary_font, glb};
use super::*;

const MARK: &str = ".0a1b2c3d4e";

fn format(name: &str) -> Format {
    Format::of(name, 0).unwrap()
}

fn with_marks(format: Format, bytes: &[u8]) -> Vec<u8> {
    let mark = |path: &str| path.rsplit_once('.').map(|(stem, extension)| format!("{stem}{MARK}.{extension}"));
    format.rewrite(bytes, mark).unwrap()
}

#[test]
fn every_name_is_found_and_rewritten_and_no_other_byte_however_the_file_was_saved() {
    let savers: [fn(&str) -> Vec<u8>; 7] = [
        |text| text.into(),
        |text| format!("\u{feff}{}\r\n\x1a", text.replace('\n', "\r\n")).into(),
        |text| text.replace('\n', "\r").into(),
        |text| text.chars().map(|c| u8::try_from(c).unwrap()).collect(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        |text| text.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
    ];
    for &(name, text, paths) in TEXTS {
        for (number, save) in savers.iter().enumerate() {
            let plain = save(&text.replace('§', ""));
            assert_eq!(format(name).paths(&plain).unwrap(), paths, "{name}, saved in way {number}");
            let marked = with_marks(format(name), &plain);
            assert!(marked == save(&text.replace('§', MARK)), "{name}: {}", String::from_utf8_lossy(&marked));
        }
    }
}

#[test]
fn a_new_name_is_escaped_as_its_format_needs() {
    let new = "../\"a\" & <b> 100%é.webp";
    for name in ["a.tmx", "a.tmj", "a.gltf", "a.plist", "a.css", "a.atlas", "one.ldtkl"] {
        let text = TEXTS.iter().find(|sample| sample.0 == name).unwrap().1.replace('§', "");
        let renamed = format(name).rewrite(text.as_bytes(), |_| Some(new.to_owned())).unwrap();
        assert_eq!(format(name).paths(&renamed).unwrap(), [new], "{name}");
    }
}

#[test]
fn a_binary_file_has_its_lengths_brought_up_to_date() {
    let font = binary_font("a\0b_1.png\0");
    assert_eq!(format("a.fnt").paths(&font).unwrap(), ["a", "b_1.png"]);
    assert_eq!(with_marks(format("a.fnt"), &font), binary_font(&format!("a\0b_1{MARK}.png\0")));
    assert_eq!(with_marks(format("a.glb"), &glb("abcd.png")), glb(&format!("abcd{MARK}.png")));
}

#[test]
fn a_known_format_that_is_damaged_is_an_error_that_says_how() {
    for (name, text, cause) in [
        ("a.tmx", "<map>\n<image source=a.png/></map>", "at 2:"),
        ("a.json", "// a font\n{\"pages\": [], \"chars\": []}", "expected value at line 1"),
        ("a.tmx", "<map><image source='a.png'/>", "it ends before `</map>`"),
        ("a.json", "{\"frames\": {},\n\"meta\": {\"image\": \"a.png\"},}", "trailing comma at line 2"),
    ] {
        let message = format(name).paths(text.as_bytes()).unwrap_err().message;
        assert!(message.contains(cause), "{message}");
    }
}
