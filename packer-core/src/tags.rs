//! Tags: words in braces in the name of a file or a folder, as in `shop{m}/icons{tps}{size=2}/coin.png`.
//!
//! A path has the tags of all its parts. They mean nothing in themselves: globs select by them, and a project that
//! sets `tags` has them taken out of its ids.

use std::borrow::Cow;
use std::ops::Range;

/// The name of the project's setting, under which it joins every block's settings.
pub const SETTING: &str = "tags";

/// `{key}` or `{key=value}`. White space in the braces does not count.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Tag {
    pub key: String,
    pub value: Option<String>,
}

impl Tag {
    /// From the text between the braces.
    pub fn new(text: &str) -> Self {
        let text = text.replace(char::is_whitespace, "");
        match text.split_once('=') {
            Some((key, value)) => Self { key: key.to_owned(), value: Some(value.to_owned()) },
            None => Self { key: text, value: None },
        }
    }

    /// Whether a path has it. With no value of its own, any value will do, and otherwise any one of `a&b`.
    pub fn is_in(&self, path: &str) -> bool {
        let has_value = |found: &Self| match (&self.value, &found.value) {
            (None, _) => true,
            (Some(_), None) => false,
            (Some(wanted), Some(values)) => values == wanted || values.split('&').any(|value| value == wanted),
        };
        of(path).any(|found| found.key == self.key && has_value(&found))
    }
}

/// Where each tag is, with its braces. A tag ends within its own part of the path.
fn spans(path: &str) -> impl Iterator<Item = Range<usize>> {
    let mut from = 0;
    std::iter::from_fn(move || {
        loop {
            let open = from + path[from..].find('{')?;
            let end = open + path[open..].find(['}', '/'])?;
            from = end + 1;
            if path.as_bytes()[end] == b'}' {
                return Some(open..from);
            }
        }
    })
}

/// The tags of a path, outermost first.
pub fn of(path: &str) -> impl Iterator<Item = Tag> {
    spans(path).map(|span| Tag::new(&path[span.start + 1..span.end - 1])).filter(|tag| !tag.key.is_empty())
}

/// The path without its tags. A folder whose name is nothing but tags goes with them.
pub fn stripped(path: &str) -> Cow<'_, str> {
    if spans(path).next().is_none() {
        return path.into();
    }
    let mut plain = String::with_capacity(path.len());
    let mut from = 0;
    for span in spans(path) {
        plain += &path[from..span.start];
        from = span.end;
    }
    plain += &path[from..];
    Vec::from_iter(plain.split('/').filter(|part| !part.is_empty())).join("/").into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn stripping_leaves_all_but_the_tags() {
        for (tagged, plain) in [
            ("shop{m}/icons{tps}{nc}/coin{a=1&2}.png", "shop/icons/coin.png"),
            ("{m}/a/{nc}/b.png", "a/b.png"),
            ("open{/close}.png", "open{/close}.png"),
            ("é{}{ü}.png", "é.png"),
        ] {
            assert_eq!(stripped(tagged), plain);
        }
    }

    #[test]
    fn a_tag_is_found_by_its_key_or_by_one_of_its_values() {
        let path = "ui{ m }/ok{lang=en & fr}.png";
        assert!(["m", "lang", "lang=fr", "lang=en&fr"].iter().all(|tag| Tag::new(tag).is_in(path)));
        assert!(!["M", "m=1", "lang=de", "ok"].iter().any(|tag| Tag::new(tag).is_in(path)));
    }
}
