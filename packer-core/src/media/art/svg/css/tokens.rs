//! CSS text as a flat row of parts, where a function or a block is one part.

use std::ops::Range;

use cssparser::{ParseError, Parser, Token};

/// How deep functions and at-rules are followed. What lies deeper counts as unreadable.
pub const NESTING: u32 = 16;

/// A token, with all that its brackets hold.
pub struct Part<'a> {
    pub token: Token<'a>,
    pub text: &'a str,
    /// What is between its brackets, if it has any.
    pub inner: &'a str,
    /// Where `text` lies in what was parsed.
    pub range: Range<usize>,
}

impl Part<'_> {
    /// Whether it is this keyword, in any letter case.
    pub fn is(&self, keyword: &str) -> bool {
        matches!(&self.token, Token::Ident(name) if name.eq_ignore_ascii_case(keyword))
    }

    /// Its name in lower case, if it is a keyword.
    pub fn keyword(&self) -> Option<String> {
        match &self.token {
            Token::Ident(name) => Some(name.to_ascii_lowercase()),
            _ => None,
        }
    }

    /// Its name in lower case, if it is a function.
    pub fn function(&self) -> Option<String> {
        match &self.token {
            Token::Function(name) => Some(name.to_ascii_lowercase()),
            _ => None,
        }
    }

    /// The address, if it is a `url()`.
    pub fn url(&self) -> Option<String> {
        match &self.token {
            Token::UnquotedUrl(url) => Some(url.to_string()),
            _ => self.string_in("url"),
        }
    }

    /// The quoted text, if it is a function of this name that starts with one.
    pub fn string_in(&self, function: &str) -> Option<String> {
        match parts(self.inner).next()?.token {
            Token::QuotedString(text) if self.function()? == function => Some(text.to_string()),
            _ => None,
        }
    }
}

/// The parts of a text, less white space and comments.
pub fn parts(text: &str) -> impl Iterator<Item = Part<'_>> {
    let mut parser = Parser::new(text);
    std::iter::from_fn(move || {
        parser.skip_whitespace();
        let start = parser.position();
        let token = parser.next().ok()?.clone();
        let mut inner = "";
        if let Token::Function(_) | Token::ParenthesisBlock | Token::SquareBracketBlock | Token::CurlyBracketBlock =
            token
        {
            let from = parser.position();
            let read = parser.parse_nested_block(|block| {
                while block.next().is_ok() {}
                Ok::<_, ParseError<()>>(block.slice_from(from))
            });
            inner = read.unwrap_or_default();
        }
        let range = start.byte_index()..parser.position().byte_index();
        Some(Part { token, text: parser.slice_from(start), inner, range })
    })
}

/// The one part that a text consists of.
pub fn only(text: &str) -> Option<Part<'_>> {
    let mut parts = parts(text);
    let first = parts.next()?;
    parts.next().is_none().then_some(first)
}

/// The stretches between separators that are in no bracket, each from its first part to its last.
pub fn split<'a>(text: &'a str, separator: Token<'static>) -> impl Iterator<Item = &'a str> {
    let mut parts = parts(text).peekable();
    std::iter::from_fn(move || {
        let start = parts.peek()?.range.start;
        let end = parts.by_ref().take_while(|part| part.token != separator).last().map_or(start, |last| last.range.end);
        Some(&text[start..end])
    })
}
