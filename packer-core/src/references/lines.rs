//! The formats that are lines of text. Each reader gets the whole text, and the `body` of it that is to be read.

use super::mention::{Escapes, Mention};
use crate::names;

fn lines(body: &str) -> impl Iterator<Item = &str> {
    let separator = if body.contains('\n') { '\n' } else { '\r' };
    body.split(separator).map(str::trim)
}

/// A line's first word, and the rest.
fn first_word(line: &str) -> (&str, &str) {
    let (word, rest) = line.split_at(line.find(char::is_whitespace).unwrap_or(line.len()));
    (word, rest.trim_start())
}

fn plain(text: &str, name: &str) -> Mention {
    Mention::new(text, name, Escapes::None)
}

pub fn null_terminated(text: &str) -> Vec<Mention> {
    text.split('\0').map(|name| plain(text, name)).collect()
}

/// `page id=0 file="a.png"`
pub fn bitmap_font(text: &str, body: &str) -> Vec<Mention> {
    let file = |line| {
        let ("page", fields) = first_word(line) else { return None };
        let value = fields.split_once("file")?.1.trim_start().strip_prefix('=')?.trim_start();
        let name = match value.strip_prefix('"') {
            Some(quoted) => quoted.split('"').next()?,
            None => first_word(value).0,
        };
        Some(plain(text, name))
    };
    lines(body).filter_map(file).collect()
}

/// A page's name is the first line, or the first after a blank one, that is no `key: value`.
pub fn atlas(text: &str, body: &str) -> Vec<Mention> {
    let mut pages = Vec::new();
    let mut is_page_next = true;
    for line in lines(body) {
        if line.is_empty() {
            is_page_next = true;
        } else if is_page_next && !line.contains(':') {
            is_page_next = false;
            // Other formats have these extensions too.
            if !names::split_extension(line).1.is_empty() && !line.contains(char::is_control) {
                pages.push(plain(text, line));
            }
        }
    }
    pages
}

/// `mtllib a.mtl b.mtl`, where a name may hold spaces too.
pub fn obj(text: &str, body: &str) -> Vec<Mention> {
    let mut libraries = Vec::new();
    for line in lines(body) {
        if let ("mtllib", names) = first_word(line) {
            libraries.extend(names.split_inclusive(".mtl ").map(|name| plain(text, name.trim())));
        }
    }
    libraries
}

/// `map_Kd -s 1 1 1 a.png`
pub fn mtl(text: &str, body: &str) -> Vec<Mention> {
    let texture = |line| {
        let (keyword, rest) = first_word(line);
        let keyword = keyword.to_ascii_lowercase();
        let is_texture = keyword.starts_with("map_") || ["bump", "decal", "disp", "norm", "refl"].contains(&&*keyword);
        is_texture.then(|| plain(text, without_options(rest)))
    };
    lines(body).filter_map(texture).collect()
}

/// An option has one value, and may have more that are numbers.
fn without_options(mut rest: &str) -> &str {
    while rest.starts_with('-') && !first_word(rest).1.is_empty() {
        let values = first_word(rest).1;
        rest = first_word(values).1;
        while first_word(rest).0.parse::<f64>().is_ok() && !first_word(rest).1.is_empty() {
            rest = first_word(rest).1;
        }
    }
    rest
}

/// `url(a.png)` and `@import "a.css"`, outside comments.
pub fn css(text: &str, body: &str) -> Vec<Mention> {
    let mut urls = Vec::new();
    let mut rest = body;
    while let Some(at) = rest.find(['/', '(', '@', '"', '\'']) {
        let (before, from) = rest.split_at(at);
        rest = &from[1..];
        let is_url = from.starts_with('(')
            && before.as_bytes().last_chunk().is_some_and(|it: &[u8; 3]| it.eq_ignore_ascii_case(b"url"));
        let found = if let Some(comment) = from.strip_prefix("/*") {
            rest = comment.split_once("*/").map_or("", |(_, after)| after);
            None
        } else if let Some((_, after)) = quoted(from) {
            rest = after;
            None
        } else if is_url {
            Some(quoted(rest.trim_start()).or_else(|| rest.split_once(')')).unwrap_or((&rest[..0], "")))
        } else {
            from.strip_prefix("@import").and_then(|after| quoted(after.trim_start()))
        };
        if let Some((url, after)) = found {
            urls.push(plain(text, url.trim()).url());
            rest = after;
        }
    }
    urls
}

/// What is in the quotes that a text starts with, and what follows them.
fn quoted(text: &str) -> Option<(&str, &str)> {
    let quote = text.chars().next().filter(|c| matches!(c, '"' | '\''))?;
    text[1..].split_once(quote)
}
