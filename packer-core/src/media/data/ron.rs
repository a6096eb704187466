//! Minifies RON. The `ron` crate judges the text, so this needs to know only where strings and comments end.

use serde::de::IgnoredAny;

use super::Place;
use crate::media::{Result, limits};

pub fn minify(text: &str) -> Result<String> {
    let minified = strip(text)?;
    // The parser counts several levels for one bracket, and `strip` has checked the true depth.
    let parser = ron::Options::default().with_recursion_limit(limits::DATA_DEPTH * 4);
    match parser.from_str::<IgnoredAny>(text) {
        Ok(_) => Ok(minified),
        Err(error) => Err(Place(error.span.end.line as u32, error.span.end.col).error("bad_ron", error.code)),
    }
}

/// Drops white space, comments and trailing commas. Valid RON has punctuation between any two words.
fn strip(text: &str) -> Result<String> {
    let mut out = String::with_capacity(text.len());
    let mut at = 0;
    let mut depth = 0_usize;
    while let Some(first) = text[at..].chars().next() {
        let rest = &text[at..];
        let (length, keep) = match first {
            '/' if rest.starts_with("//") => (rest.find('\n'), false),
            '/' if rest.starts_with("/*") => (block_comment(rest), false),
            '"' | '\'' => (quoted(rest, first), true),
            '\t'..='\r' | ' ' | '\u{85}' | '\u{200e}' | '\u{200f}' | '\u{2028}' | '\u{2029}' => {
                (Some(first.len_utf8()), false)
            }
            '(' | '[' | '{' if depth == limits::DATA_DEPTH => return Err(Place::of(text, at).too_deep()),
            '(' | '[' | '{' => {
                depth += 1;
                (Some(1), true)
            }
            ')' | ']' | '}' => {
                depth = depth.saturating_sub(1);
                if out.ends_with(',') {
                    out.pop();
                } else if out.ends_with('(') && !text[..at].ends_with('(') {
                    // To the parser `()` is the unit, and `( )` an empty tuple.
                    out.push(' ');
                }
                (Some(1), true)
            }
            // No valid name is followed by a quote, so an `r` before one always starts a raw string.
            'r' if rest[1..].trim_start_matches('#').starts_with('"') => (raw_string(rest), true),
            _ => (Some(first.len_utf8()), true),
        };
        // What is never closed runs to the end, and the parser names it.
        let length = length.unwrap_or(rest.len());
        if keep {
            out.push_str(&rest[..length]);
        }
        at += length;
    }
    Ok(out)
}

/// The length of the comment that `text` starts with. Comments nest.
fn block_comment(text: &str) -> Option<usize> {
    let mut at = 2;
    let mut open = 1;
    while open > 0 {
        (at, open) = match text.as_bytes().get(at..at + 2)? {
            b"/*" => (at + 2, open + 1),
            b"*/" => (at + 2, open - 1),
            _ => (at + 1, open),
        };
    }
    Some(at)
}

/// The length of the string or character that `text` starts with.
fn quoted(text: &str, quote: char) -> Option<usize> {
    let mut chars = text.char_indices().skip(1);
    loop {
        match chars.next()? {
            (_, '\\') => drop(chars.next()),
            // `'''` is the character `'`.
            (1, '\'') => {}
            (at, c) if c == quote => return Some(at + 1),
            _ => {}
        }
    }
}

/// The length of the raw string, such as `r#"a"b"#`, that `text` starts with.
fn raw_string(text: &str) -> Option<usize> {
    let open = text.find('"')?;
    let close = format!("\"{}", &text[1..open]);
    Some(open + 1 + text[open + 1..].find(&close)? + close.len())
}
