//! The one place where bytes become text, so that every text format reads alike however it was saved.

use super::{MediaError, Result};

/// UTF-8, UTF-16 or UTF-32 as text with `\n` line ends and no byte-order mark.
pub fn decode(bytes: &[u8]) -> Result<String> {
    // Without a mark, the zero bytes of a first ASCII character give the encoding away.
    let text = match bytes {
        [0xff, 0xfe, 0, 0, ..] | [1..=0x7f, 0, 0, 0, ..] => utf32(bytes, u32::from_le_bytes)?,
        [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..=0x7f, ..] => utf32(bytes, u32::from_be_bytes)?,
        [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => utf16(bytes, u16::from_le_bytes)?,
        [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => utf16(bytes, u16::from_be_bytes)?,
        _ => utf8(bytes)?,
    };
    // A last Ctrl-Z is how DOS tools end a file.
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\x1a');
    Ok(if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text.to_owned() })
}

/// Like [`decode`], and in any encoding of the web that the XML declaration names.
///
/// Text that is sound as Unicode is taken as that, since editors keep an old declaration when they save as UTF-8.
#[cfg(feature = "svg")]
pub fn decode_xml(bytes: &[u8]) -> Result<String> {
    let (error, label) = match (decode(bytes), declared_encoding(bytes)) {
        (Err(error), Some(label)) => (error, label),
        (decoded, _) => return decoded,
    };
    let refusal = |message: String| MediaError::new("bad_encoding", message).with_help("save it as UTF-8");
    let encoding = encoding_rs::Encoding::for_label_no_replacement(label.as_bytes())
        .ok_or_else(|| refusal(format!("it is in the encoding `{label}`, which whypack does not read")))?;
    // The declaration was read as bytes, so the file is not in UTF-16, whatever it says.
    if encoding.output_encoding() == encoding_rs::UTF_8 {
        return Err(error);
    }
    let text = encoding.decode_without_bom_handling_and_without_replacement(bytes);
    decode(text.ok_or_else(|| refusal(format!("it declares the encoding `{label}`, but is not in it")))?.as_bytes())
}

#[cfg(feature = "svg")]
fn declared_encoding(bytes: &[u8]) -> Option<&str> {
    let declaration = bytes.strip_prefix(b"<?xml")?.split(|&byte| byte == b'>').next()?;
    std::str::from_utf8(declaration).ok()?.split_once("encoding")?.1.split(['"', '\'']).nth(1)
}

/// The line, counted from 1, that holds the byte at `offset`.
pub fn line_at(bytes: &[u8], offset: usize) -> u32 {
    bytes.iter().take(offset).filter(|&&byte| byte == b'\n').count() as u32 + 1
}

fn utf8(bytes: &[u8]) -> Result<String> {
    std::str::from_utf8(bytes).map(str::to_owned).map_err(|error| {
        let at = error.valid_up_to();
        let line = line_at(bytes, error.valid_up_to());
        MediaError::new("bad_encoding", format!("line {line} has the byte 0x{:02X}, which is not UTF-8", bytes[at]))
            .with_help("the file seems to use a legacy code page: save it as UTF-8")
            .at_line(line)
    })
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String> {
    let (units, rest) = bytes.as_chunks();
    let text = char::decode_utf16(units.iter().copied().map(unit)).map(|next| next.ok()).collect::<Option<_>>();
    text.filter(|_| rest.is_empty()).ok_or_else(|| broken("UTF-16"))
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Result<String> {
    let (units, rest) = bytes.as_chunks();
    let text = units.iter().map(|bytes| char::from_u32(unit(*bytes))).collect::<Option<_>>();
    text.filter(|_| rest.is_empty()).ok_or_else(|| broken("UTF-32"))
}

fn broken(encoding: &str) -> MediaError {
    MediaError::new("bad_encoding", format!("it starts as {encoding} text, but is damaged or cut short"))
        .with_help("save it as UTF-8")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_way_of_saving_gives_the_same_text() {
        for saved in ["{é}\n勇\n", "\u{feff}{é}\r\n勇\r\n", "{é}\r勇\r"] {
            let utf16 = |unit: fn(u16) -> [u8; 2]| saved.encode_utf16().flat_map(unit).collect::<Vec<_>>();
            let utf32 = saved.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect();
            for bytes in [saved.as_bytes().to_vec(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes), utf32] {
                assert_eq!(decode(&bytes).unwrap(), "{é}\n勇\n");
            }
        }
    }

    #[cfg(feature = "svg")]
    #[test]
    fn xml_is_read_in_the_encoding_that_it_declares() {
        let read = |label: &str, body: &[u8]| {
            let declaration = format!("<?xml version='1.0' encoding = \"{label}\"?>");
            decode_xml(&[declaration.as_bytes(), body].concat()).map(|text| text[declaration.len()..].to_owned())
        };
        assert_eq!(read("iso-8859-1", b"caf\xe9\r\n").unwrap(), "café\n");
        assert_eq!(read("Windows-1252", b"\x80\x96").unwrap(), "€–");
        assert_eq!(read("windows-1251", b"\xd1\xeb\xee\xe9").unwrap(), "Слой");
        assert_eq!(read("Shift_JIS", b"\x97\x45").unwrap(), "勇");
        assert_eq!(read("iso-8859-1", "é".as_bytes()).unwrap(), "é");
        assert_eq!(
            read("Shift_JIS", b"\x97").unwrap_err().message,
            "it declares the encoding `Shift_JIS`, but is not in it"
        );
        assert!(read("IBM437", b"\x82").unwrap_err().message.contains("`IBM437`, which whypack does not read"));
        assert!(read("utf-8", b"\xe9").unwrap_err().message.contains("not UTF-8"));
    }

    #[test]
    fn a_legacy_code_page_is_named_with_its_line() {
        assert_eq!(decode(b"a\ncaf\xe9").unwrap_err().message, "line 2 has the byte 0xE9, which is not UTF-8");
    }
}
