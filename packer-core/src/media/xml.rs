//! XML that is safe to walk, and text that is safe to put in it.

use roxmltree::{Document, ParsingOptions, TextPos};
use xmlparser::{ElementEnd, Token, Tokenizer};

use super::{MediaError, Result, limits};

/// An error has the line and the column at fault.
pub fn parse(text: &str) -> Result<Document<'_>> {
    check_nesting(text)?;
    let options = ParsingOptions { allow_dtd: true, ..ParsingOptions::default() };
    Document::parse_with_options(text, options).map_err(|error| {
        let TextPos { row, col } = error.pos();
        let cause = error.to_string().replace(&format!(" at {row}:{col}"), "");
        let error = MediaError::new("bad_xml", format!("it is not well-formed XML: {cause}"));
        // The parser gives the first place for a text that ends early.
        if (row, col) == (1, 1) { error } else { MediaError { column: Some(col), ..error.at_line(row) } }
    })
}

/// The parser calls itself for each level. It reports whatever else is wrong.
fn check_nesting(text: &str) -> Result<()> {
    let mut depth = 0_u64;
    for token in Tokenizer::from(text).map_while(|token| token.ok()) {
        match token {
            Token::ElementEnd { end: ElementEnd::Open, .. } => depth += 1,
            Token::ElementEnd { end: ElementEnd::Close(..), .. } => depth = depth.saturating_sub(1),
            Token::EntityDeclaration { .. } => {
                return Err(MediaError::new("bad_xml", "it declares entities, which whypack does not read here"));
            }
            _ => {}
        }
        limits::check_count(depth, limits::DATA_DEPTH as u64, "levels of nesting", "flatten it")?;
    }
    Ok(())
}

/// For an element's text, or an attribute in either kind of quotes.
pub fn escaped(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '&' => escaped += "&amp;",
            '<' => escaped += "&lt;",
            '>' => escaped += "&gt;",
            '"' => escaped += "&quot;",
            '\'' | '\t' | '\n' | '\r' => escaped += &format!("&#{};", u32::from(c)),
            _ => escaped.push(c),
        }
    }
    escaped
}
