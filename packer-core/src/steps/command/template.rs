//! Placeholders such as `{input}`. Other text in braces is left alone, since scripts are full of it.

use std::fmt;

use crate::Diagnostic;
use crate::diagnostic::nearest;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Place {
    Input,
    Inputs,
    Output,
    Name,
    Stem,
    Block,
}

const PLACES: [(&str, Place); 6] = [
    ("input", Place::Input),
    ("inputs", Place::Inputs),
    ("output", Place::Output),
    ("name", Place::Name),
    ("stem", Place::Stem),
    ("block", Place::Block),
];

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{{{}}}", PLACES[*self as usize].0)
    }
}

enum Token<'a> {
    Text(&'a str),
    Place(Place),
    /// A word in braces that is no placeholder, with its braces.
    Word(&'a str),
}

/// The word in braces that the text starts with, braces included.
fn braced(text: &str) -> Option<&str> {
    let length = text.strip_prefix('{')?.find(|c: char| !c.is_ascii_alphabetic())?;
    text.get(..length + 2).filter(|word| length > 0 && word.ends_with('}'))
}

fn tokens(mut text: &str) -> impl Iterator<Item = Token<'_>> {
    std::iter::from_fn(move || {
        let first = text.chars().next()?.len_utf8();
        let inner = braced(&text[first..]);
        let (token, length) = match (&text[..first], inner, braced(text)) {
            ("{", Some(word), _) if text[1 + word.len()..].starts_with('}') => (Token::Text(word), word.len() + 2),
            ("$", Some(word), _) => (Token::Text(&text[..=word.len()]), word.len() + 1),
            (_, _, Some(word)) => {
                let known = PLACES.iter().find(|(name, _)| *name == &word[1..word.len() - 1]);
                (known.map_or(Token::Word(word), |&(_, place)| Token::Place(place)), word.len())
            }
            (character, ..) => (Token::Text(character), first),
        };
        text = &text[length..];
        Some(token)
    })
}

/// The placeholders in a text. A word that is nearly one is an error.
pub fn places(text: &str) -> Result<Vec<Place>, Diagnostic> {
    let place = |token| match token {
        Token::Text(_) => None,
        Token::Place(place) => Some(Ok(place)),
        Token::Word(word) => nearest(&word[1..word.len() - 1], PLACES.iter().map(|(name, _)| *name)).map(|name| {
            let error = Diagnostic::error("bad_setting", format!("there is no placeholder `{word}`"));
            Err(error.with_help(format!("did you mean `{{{name}}}`? For the text itself, write `{{{word}}}`")))
        }),
    };
    tokens(text).filter_map(place).collect()
}

/// A value is put in as it is, even if it looks like a placeholder itself.
pub fn fill(text: &str, value: impl Fn(Place) -> String) -> String {
    tokens(text).fold(String::new(), |filled, token| match token {
        Token::Text(text) | Token::Word(text) => filled + text,
        Token::Place(place) => filled + &value(place),
    })
}

#[test]
fn only_placeholders_are_filled() {
    let filled = |text| fill(text, |place| format!("<{place}>"));
    assert_eq!(filled("é{stem}.{block}"), "é<{stem}>.<{block}>");
    assert_eq!(filled("{{input}} ${name} {print $1} {awk} {é} {} {"), "{input} ${name} {print $1} {awk} {é} {} {");
    assert_eq!(places("{output}{awk}"), Ok(vec![Place::Output]));
    assert!(places("{ouput}").is_err_and(|error| error.help.is_some_and(|help| help.contains("`{output}`"))));
}
