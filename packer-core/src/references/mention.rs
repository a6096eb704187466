//! One place in a text where a file is named, and the escapes that the name is written in.

use std::ops::Range;

use crate::names;

/// Anything longer is embedded data.
const LONGEST: usize = 4096;

#[derive(Clone, Copy, PartialEq)]
pub enum Escapes {
    None,
    Json,
    Xml,
}

pub struct Mention {
    /// Without any quotes.
    pub span: Range<usize>,
    escapes: Escapes,
    /// Whether it may have percent escapes, a query and a fragment.
    is_url: bool,
    /// The way from the file's folder to the one that the name starts from.
    base: &'static str,
}

/// Text to put in place of a span.
pub struct Edit {
    pub span: Range<usize>,
    pub text: String,
}

/// A name without its escapes.
struct Decoded {
    name: String,
    /// For each byte of the name, and for its end, where in the text that is written.
    offsets: Vec<usize>,
}

impl Mention {
    /// `written` is a slice of `text`.
    pub fn new(text: &str, written: &str, escapes: Escapes) -> Self {
        let start = written.as_ptr().addr() - text.as_ptr().addr();
        Self { span: start..start + written.len(), escapes, is_url: false, base: "" }
    }

    pub fn url(self) -> Self {
        Self { is_url: true, ..self }
    }

    pub fn starting_from(self, base: &'static str) -> Self {
        Self { base, ..self }
    }

    /// None if what is written there is no path.
    pub fn path(&self, text: &str) -> Option<String> {
        if self.span.len() > LONGEST {
            return None;
        }
        let name = self.decode(text).name;
        let is_path = !name.is_empty() && !name.starts_with("data:") && !name.starts_with('#');
        is_path.then(|| format!("{}{name}", self.base))
    }

    /// The least change that makes it name this path.
    pub fn edit(&self, text: &str, path: &str) -> Edit {
        let Decoded { name: old, offsets } = self.decode(text);
        let new = path.strip_prefix(self.base).unwrap_or(path);
        let start = shared_length(old.chars(), new.chars());
        let end = shared_length(old[start..].chars().rev(), new[start..].chars().rev());
        Edit { span: offsets[start]..offsets[old.len() - end], text: self.encode(&new[start..new.len() - end]) }
    }

    fn decode(&self, text: &str) -> Decoded {
        let mut decoded = Decoded { name: String::new(), offsets: Vec::new() };
        let mut at = self.span.start;
        while let Some(first) = text[at..self.span.end].chars().next() {
            let rest = &text[at..self.span.end];
            let escape = match (self.escapes, first) {
                (Escapes::Json, '\\') => json_escape(rest),
                (Escapes::Xml, '&') => xml_escape(rest),
                (_, '%') if self.is_url => percent_escape(rest),
                _ => None,
            };
            let (c, length) = escape.unwrap_or((first, first.len_utf8()));
            // Few tools escape these in a name, so they start a query or a fragment only after an extension.
            if self.is_url && matches!(first, '?' | '#') && !names::split_extension(&decoded.name).1.is_empty() {
                break;
            }
            decoded.name.push(c);
            decoded.offsets.resize(decoded.name.len(), at);
            at += length;
        }
        decoded.offsets.push(at);
        decoded
    }

    fn encode(&self, part: &str) -> String {
        let mut text = String::new();
        for c in part.chars() {
            match (self.escapes, c) {
                (_, '%' | '#' | '?' | ' ' | '(' | ')' | '"' | '\'') if self.is_url => {
                    text += &format!("%{:02X}", c as u32)
                }
                (Escapes::Json, '"' | '\\' | ..' ') => text += &format!("\\u{:04x}", c as u32),
                (Escapes::Xml, '"' | '\'' | '&' | '<' | '>') => text += &format!("&#{};", c as u32),
                _ => text.push(c),
            }
        }
        text
    }
}

/// In bytes.
fn shared_length(a: impl Iterator<Item = char>, b: impl Iterator<Item = char>) -> usize {
    a.zip(b).take_while(|(a, b)| a == b).map(|(c, _)| c.len_utf8()).sum()
}

/// The character that a text starts with, and the length of its escape. So for the next two.
fn json_escape(text: &str) -> Option<(char, usize)> {
    let read = |length: usize| Some((serde_json::from_str(&format!("\"{}\"", text.get(..length)?)).ok()?, length));
    // A letter, a code, or the two codes of a surrogate pair.
    [2, 6, 12].into_iter().find_map(read)
}

fn xml_escape(text: &str) -> Option<(char, usize)> {
    let (entity, _) = text[1..].split_once(';')?;
    let c = match entity {
        "amp" => '&',
        "lt" => '<',
        "gt" => '>',
        "quot" => '"',
        "apos" => '\'',
        _ => char::from_u32(match entity.strip_prefix("#x") {
            Some(digits) => u32::from_str_radix(digits, 16).ok()?,
            None => entity.strip_prefix('#')?.parse().ok()?,
        })?,
    };
    Some((c, entity.len() + 2))
}

fn percent_escape(text: &str) -> Option<(char, usize)> {
    // One escape for each byte of the character.
    (1..=4).find_map(|count| {
        let decoded = percent_encoding::percent_decode_str(text.get(..count * 3)?).decode_utf8().ok()?;
        let c = decoded.chars().next().filter(|c| c.len_utf8() == count && decoded.len() == count)?;
        Some((c, count * 3))
    })
}
