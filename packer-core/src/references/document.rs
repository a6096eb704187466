//! The text in a file, and the way back from that text to the file's bytes.
//!
//! Unlike `media::text`, it loses nothing: line ends and byte-order marks stay, and any bytes are some text.

use std::borrow::Cow;
use std::ops::Range;

pub struct Document<'a> {
    bytes: &'a [u8],
    /// Where the text is in the bytes.
    span: Range<usize>,
    container: Container,
    encoding: Encoding,
    pub text: Cow<'a, str>,
}

#[derive(Clone, Copy, PartialEq)]
enum Container {
    /// The whole file is text.
    None,
    /// A binary BMFont, whose text is the block of page names.
    BitmapFont,
    /// A binary glTF, whose text is its first chunk.
    Glb,
}

#[derive(Clone, Copy)]
enum Encoding {
    Utf8,
    /// What is in no other encoding.
    Latin1,
    Utf16(Order),
    Utf32(Order),
}

#[derive(Clone, Copy)]
enum Order {
    Little,
    Big,
}

/// Where a GLB gives its own length, its first chunk's, and that chunk.
const GLB_LENGTH: usize = 8;
const GLB_CHUNK_LENGTH: usize = 12;
const GLB_CHUNK: usize = 20;

impl<'a> Document<'a> {
    pub fn open(bytes: &'a [u8]) -> Self {
        let (container, span) = match bytes {
            [b'B', b'M', b'F', 3, ..] => (Container::BitmapFont, page_names(bytes).unwrap_or_default()),
            [b'g', b'l', b'T', b'F', ..] => {
                (Container::Glb, sized(bytes, GLB_CHUNK_LENGTH, GLB_CHUNK).unwrap_or_default())
            }
            _ => (Container::None, 0..bytes.len()),
        };
        let inner = &bytes[span.clone()];
        let wide = if container == Container::None { decode_wide(inner) } else { None };
        let (encoding, text) = wide.unwrap_or_else(|| decode_narrow(inner));
        Self { bytes, span, container, encoding, text }
    }

    /// Whether the text is nothing but names, each with a null after it.
    pub fn is_list_of_names(&self) -> bool {
        self.container == Container::BitmapFont
    }

    /// The file with other text, and with the lengths that its container gives brought up to date.
    pub fn with_text(&self, text: &str) -> Vec<u8> {
        let mut inner = self.encoding.encode(text);
        if self.container == Container::Glb {
            inner.truncate(inner.trim_ascii_end().len());
            inner.resize(inner.len().next_multiple_of(4), b' ');
        }
        let mut bytes = [&self.bytes[..self.span.start], &inner, &self.bytes[self.span.end..]].concat();
        let total = bytes.len();
        let mut set = |at: usize, length: usize| bytes[at..at + 4].copy_from_slice(&(length as u32).to_le_bytes());
        match self.container {
            Container::None => {}
            Container::BitmapFont => set(self.span.start - 4, inner.len()),
            Container::Glb => {
                set(GLB_LENGTH, total);
                set(GLB_CHUNK_LENGTH, inner.len());
            }
        }
        bytes
    }
}

/// The bytes from `start` whose length is given at `length_at`, if the file holds them all.
fn sized(bytes: &[u8], length_at: usize, start: usize) -> Option<Range<usize>> {
    let length = u32::from_le_bytes(*bytes.get(length_at..)?.first_chunk()?);
    let end = start.checked_add(length as usize)?;
    (end <= bytes.len()).then_some(start..end)
}

/// Each block of a binary BMFont is a byte for its type, its length, and its content.
fn page_names(bytes: &[u8]) -> Option<Range<usize>> {
    const PAGES: u8 = 3;
    let mut at = 4;
    loop {
        let block = sized(bytes, at + 1, at + 5)?;
        if bytes[at] == PAGES {
            return Some(block);
        }
        at = block.end;
    }
}

fn decode_narrow(bytes: &[u8]) -> (Encoding, Cow<'_, str>) {
    match std::str::from_utf8(bytes) {
        Ok(text) => (Encoding::Utf8, text.into()),
        Err(_) => (Encoding::Latin1, bytes.iter().copied().map(char::from).collect()),
    }
}

fn decode_wide(bytes: &[u8]) -> Option<(Encoding, Cow<'_, str>)> {
    // Without a mark, the zero bytes of a first ASCII character give the encoding away.
    let encoding = match bytes {
        [0xff, 0xfe, 0, 0, ..] | [1..=0x7f, 0, 0, 0, ..] => Encoding::Utf32(Order::Little),
        [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..=0x7f, ..] => Encoding::Utf32(Order::Big),
        [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => Encoding::Utf16(Order::Little),
        [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => Encoding::Utf16(Order::Big),
        _ => return None,
    };
    let text: Option<String> = match encoding {
        Encoding::Utf16(order) => {
            let (units, []) = bytes.as_chunks() else { return None };
            let units = units.iter().map(|&unit| u16::from_le_bytes(order.swap(unit)));
            char::decode_utf16(units).map(Result::ok).collect()
        }
        Encoding::Utf32(order) => {
            let (units, []) = bytes.as_chunks() else { return None };
            units.iter().map(|&unit| char::from_u32(u32::from_le_bytes(order.swap(unit)))).collect()
        }
        Encoding::Utf8 | Encoding::Latin1 => None,
    };
    Some((encoding, text?.into()))
}

impl Order {
    /// Between this order and little-endian, either way.
    fn swap<const N: usize>(self, mut unit: [u8; N]) -> [u8; N] {
        if matches!(self, Self::Big) {
            unit.reverse();
        }
        unit
    }
}

impl Encoding {
    fn encode(self, text: &str) -> Vec<u8> {
        match self {
            Self::Utf8 => text.as_bytes().to_vec(),
            Self::Utf16(order) => text.encode_utf16().flat_map(|unit| order.swap(unit.to_le_bytes())).collect(),
            Self::Utf32(order) => text.chars().flat_map(|c| order.swap(u32::from(c).to_le_bytes())).collect(),
            Self::Latin1 => {
                let mut bytes = Vec::with_capacity(text.len());
                for c in text.chars() {
                    match u8::try_from(c) {
                        Ok(byte) => bytes.push(byte),
                        Err(_) => bytes.extend_from_slice(c.encode_utf8(&mut [0; 4]).as_bytes()),
                    }
                }
                bytes
            }
        }
    }
}
