//! Checks JSON against the grammar of RFC 8259 while copying its tokens.

use std::fmt::Display;

use super::Place;
use crate::media::{MediaError, Result, limits};

pub fn minify(text: &str) -> Result<String> {
    let mut copier = Copier { text, at: 0, out: String::with_capacity(text.len()) };
    copier.value(0)?;
    match copier.next_token() {
        None => Ok(copier.out),
        Some(_) => Err(copier.expected("the end of the file")),
    }
}

struct Copier<'a> {
    text: &'a str,
    /// On a character boundary whenever an error is made or a token ends.
    at: usize,
    out: String,
}

impl Copier<'_> {
    /// Copies one value that has `depth` brackets around it.
    fn value(&mut self, depth: usize) -> Result<()> {
        match self.next_token() {
            Some(b'[' | b'{') if depth == limits::DATA_DEPTH => Err(Place::of(self.text, self.at).too_deep()),
            Some(b'[') => self.items(b']', depth + 1),
            Some(b'{') => self.items(b'}', depth + 1),
            Some(b'"') => self.string(),
            Some(b'-' | b'0'..=b'9') => self.number(),
            _ => {
                let word = ["true", "false", "null"].into_iter().find(|word| self.text[self.at..].starts_with(word));
                self.copy(word.ok_or_else(|| self.expected("a value"))?.len());
                Ok(())
            }
        }
    }

    /// Copies an array or an object, from its opening bracket to `close`.
    fn items(&mut self, close: u8, depth: usize) -> Result<()> {
        self.copy(1);
        while self.next_token() != Some(close) {
            if close == b'}' {
                self.key()?;
            }
            self.value(depth)?;
            match self.next_token() {
                Some(b',') => self.copy(1),
                next if next == Some(close) => {}
                _ => return Err(self.expected(format!("`,` or `{}`", char::from(close)))),
            }
        }
        if self.out.ends_with(',') {
            self.out.pop();
        }
        self.copy(1);
        Ok(())
    }

    fn key(&mut self) -> Result<()> {
        if self.peek() != Some(b'"') {
            return Err(self.expected("a key in double quotes"));
        }
        self.string()?;
        if self.next_token() != Some(b':') {
            return Err(self.expected("`:`"));
        }
        self.copy(1);
        Ok(())
    }

    fn string(&mut self) -> Result<()> {
        let bytes = self.text.as_bytes();
        let mut end = self.at + 1;
        loop {
            end += match &bytes[end..] {
                [b'"', ..] => break,
                [b'\\', b'"' | b'\\' | b'/' | b'b' | b'f' | b'n' | b'r' | b't', ..] => 2,
                [b'\\', b'u', a, b, c, d, ..] if [a, b, c, d].iter().all(|digit| digit.is_ascii_hexdigit()) => 6,
                [b'\\', ..] => {
                    let error = self.error(end, "this backslash starts no escape that JSON has");
                    return Err(error.with_help(r"write `\\` for a backslash itself"));
                }
                [] | [b'\n', ..] => {
                    let error = self.error(self.at, "this string is not closed on its line");
                    return Err(error.with_help(r#"add the closing `"`, or write `\n` for a line break"#));
                }
                [control @ ..0x20, ..] => {
                    let error = self.error(end, format!("a string holds the control character U+{control:04X}"));
                    return Err(error.with_help(format!(r"write it as `\u{control:04x}`")));
                }
                _ => 1,
            };
        }
        self.copy(end + 1 - self.at);
        Ok(())
    }

    fn number(&mut self) -> Result<()> {
        self.copy_any(b"-");
        if let [b'0', b'0'..=b'9', ..] = self.text.as_bytes()[self.at..] {
            return Err(self.error(self.at, "a number cannot have a leading zero"));
        }
        self.digits()?;
        if self.copy_any(b".") {
            self.digits()?;
        }
        if self.copy_any(b"eE") {
            self.copy_any(b"+-");
            self.digits()?;
        }
        Ok(())
    }

    fn digits(&mut self) -> Result<()> {
        let count = self.text[self.at..].bytes().take_while(u8::is_ascii_digit).count();
        if count == 0 {
            return Err(self.expected("a digit"));
        }
        self.copy(count);
        Ok(())
    }

    fn peek(&self) -> Option<u8> {
        self.text.as_bytes().get(self.at).copied()
    }

    /// Skips white space, and gives the first byte of what follows.
    fn next_token(&mut self) -> Option<u8> {
        while matches!(self.peek(), Some(b' ' | b'\t' | b'\n')) {
            self.at += 1;
        }
        self.peek()
    }

    fn copy(&mut self, length: usize) {
        self.out.push_str(&self.text[self.at..][..length]);
        self.at += length;
    }

    /// Copies the next byte if it is one of `bytes`.
    fn copy_any(&mut self, bytes: &[u8]) -> bool {
        let found = self.peek().is_some_and(|next| bytes.contains(&next));
        self.copy(found.into());
        found
    }

    fn error(&self, offset: usize, cause: impl Display) -> MediaError {
        Place::of(self.text, offset).error("bad_json", cause)
    }

    fn expected(&self, what: impl Display) -> MediaError {
        let rest = &self.text[self.at..];
        let word: String = rest.chars().take_while(char::is_ascii_alphanumeric).take(20).collect();
        let found = match rest.chars().next() {
            None => "the end of the file".to_owned(),
            Some(_) if !word.is_empty() => format!("`{word}`"),
            Some(c) if c.is_ascii_graphic() || c == ' ' => format!("`{c}`"),
            Some(c) => format!("the character U+{:04X}", u32::from(c)),
        };
        let error = self.error(self.at, format!("expected {what}, found {found}"));
        match rest {
            _ if rest.starts_with("//") || rest.starts_with("/*") => error.with_help("JSON has no comments"),
            _ if rest.starts_with(['\'', '“', '”', '‘']) => {
                error.with_help("JSON strings take plain double quotes")
            }
            _ if matches!(&*word, "NaN" | "Infinity") => error.with_help("JSON has only finite numbers"),
            _ => error,
        }
    }
}
