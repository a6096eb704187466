//! RON's errors, in words that name what the writer most likely did.

use std::ops::Range;

use ron::Error as E;
use ron::error::{Position, SpannedError};

use crate::Diagnostic;

fn plain(message: &str) -> Diagnostic {
    Diagnostic::error("bad_syntax", message)
}

/// The error, and the bytes of `text` that it is about.
pub fn explain(error: &SpannedError, text: &str) -> (Diagnostic, Range<usize>) {
    let offset = |position: &Position| {
        let line: usize = text.split_inclusive('\n').take(position.line.saturating_sub(1)).map(str::len).sum();
        line + text[line..].chars().take(position.col.saturating_sub(1)).map(char::len_utf8).sum::<usize>()
    };
    let end = offset(&error.span.end);
    let start = offset(&error.span.start).min(end);
    let start = end - text[start..end].trim_start().len();
    let (before, rest) = text.split_at(start);
    // An open quote makes a string of all up to the next one, so the error comes a line or more too late.
    let opening = before.strip_suffix('"').and_then(|string| string.rfind('"'));
    if let Some(opening) = opening.filter(|&at| before[at..].contains('\n') && !rest.starts_with(':')) {
        return (plain("this quote is not closed"), opening..opening + 1);
    }
    let habit = if text[end..].starts_with(['“', '”']) { habit(before, &text[end..]) } else { habit(before, rest) };
    (
        habit.unwrap_or_else(|| in_words(&error.code, &text[end..])),
        start..if start < end { end } else { start + token(rest) },
    )
}

/// The length of the word or string that a text starts with.
fn token(text: &str) -> usize {
    match text.strip_prefix('"') {
        Some(string) => string.find('"').map_or(0, |end| end + 2),
        None => text.find(|c: char| !c.is_alphanumeric() && !"_.-".contains(c)).unwrap_or(text.len()),
    }
}

/// What other formats and other tools leave in a file.
fn habit(before: &str, rest: &str) -> Option<Diagnostic> {
    Some(match rest.chars().next()? {
        '“' | '”' | '‘' | '\'' => {
            plain("these quotes do not make a string").with_help("use straight double quotes: \"")
        }
        '<' if rest.starts_with("<<<<<<<") => plain("a merge conflict starts here").with_help("resolve it"),
        '#' => plain("`#` starts no comment").with_help("use `//`"),
        '=' => plain("expected `:` between a name and its value"),
        ':' if before.ends_with('"') => plain("a name in quotes cannot stand here")
            .with_help("a field's name takes no quotes, and blocks, profiles and overrides go in `{` and `}`"),
        _ => return None,
    })
}

fn in_words(error: &E, rest: &str) -> Diagnostic {
    match error {
        E::NoSuchEnumVariant { expected, found, .. } => {
            plain(&format!("there is no choice `{found}`")).suggest(found, "choices", expected.iter().copied())
        }
        E::NoSuchStructField { expected, found, .. } => {
            plain(&format!("there is no field `{found}`")).suggest(found, "fields", expected.iter().copied())
        }
        E::ExpectedIdentifier if rest.starts_with('"') && rest[token(rest)..].starts_with(':') => {
            plain("expected a field's name, with no quotes")
                .with_help("if a block starts here, the one above lacks a `)`")
        }
        E::ExpectedIdentifier if rest.starts_with('"') => plain("expected a name with no quotes"),
        E::ExpectedIdentifier => plain("expected a name"),
        E::ExpectedStructLike | E::ExpectedNamedStructLike(_) | E::ExpectedDifferentStructName { .. } => {
            plain("expected an opening `(`").with_help("in RON, fields are written as in `(name: value, other: value)`")
        }
        E::ExpectedComma => plain("expected a comma or a closing bracket before this"),
        E::ExpectedArray => plain("expected a list in `[` and `]`"),
        E::ExpectedMap => {
            plain("expected an opening `{`").with_help("named entries are written as in `{ \"name\": (…) }`")
        }
        E::ExpectedInteger | E::InvalidIntegerDigit { .. } => plain("expected a whole number, 0 or more"),
        E::IntegerOutOfBounds => plain("the number is negative or far too large"),
        E::ExpectedFloat => plain("expected a number"),
        E::ExpectedBoolean => plain("expected `true` or `false`"),
        E::ExpectedString => plain("expected text in double quotes"),
        E::TrailingCharacters => plain("expected nothing more").with_help("look for a closing bracket too many"),
        E::Eof | E::ExpectedStringEnd => {
            plain("the text ends too soon").with_help("look for a bracket or a quote that is not closed")
        }
        other => {
            let words = other.to_string();
            let first = words.ceil_char_boundary(1);
            plain(&(words[..first].to_lowercase() + &words[first..]))
        }
    }
}
