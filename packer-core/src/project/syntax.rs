//! RON, read a level at a time, so that every value keeps its place in the file.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::marker::PhantomData;
use std::ops::Range;
use std::sync::Arc;

use ron::extensions::Extensions;
use ron::value::RawValue;
use serde::de::{Deserialize, DeserializeSeed, Deserializer, MapAccess, Visitor};

use super::FILE_NAME;
use super::mistakes::explain;
use crate::Diagnostic;

/// How deep brackets may nest.
const NESTING: usize = 32;

pub fn options() -> ron::Options {
    ron::Options::default().with_default_extension(Extensions::IMPLICIT_SOME).with_recursion_limit(NESTING * 4)
}

/// The project file as it was written.
struct Written {
    text: String,
    /// The offset of each line break.
    breaks: Vec<usize>,
}

/// A place in the project file.
#[derive(Clone)]
pub struct Spot {
    file: Arc<Written>,
    pub span: Range<usize>,
}

impl Spot {
    pub fn mark(&self, diagnostic: Diagnostic) -> Diagnostic {
        let line = self.file.breaks.partition_point(|&at| at < self.span.start) as u32 + 1;
        diagnostic.with_path(FILE_NAME).with_place_on_line(&self.file.text, self.span.clone(), line)
    }

    /// The part of this place that `span` covers, counted from its start.
    pub fn within(&self, span: Range<usize>) -> Self {
        let at = |offset: usize| (self.span.start + offset).min(self.span.end);
        Self { file: self.file.clone(), span: at(span.start)..at(span.end) }
    }
}

pub struct Document {
    written: Arc<Written>,
    /// The text with `/` for each backslash in a string that is no valid RON, such as `"ui\*.png"`.
    mended: String,
    /// Where those strings start, until they prove to be paths.
    doubtful: RefCell<BTreeSet<usize>>,
}

impl Document {
    pub fn new(text: String) -> Result<Self, Diagnostic> {
        let mut mended = text.clone();
        let mut doubtful = BTreeSet::new();
        let mut depth = 0usize;
        let bytes = text.as_bytes();
        let mut at = 0;
        while at < bytes.len() {
            let past = |end: &str, from: usize| text[from..].find(end).map_or(text.len(), |i| from + i + end.len());
            at = match &bytes[at..] {
                [b'/', b'/', ..] => past("\n", at),
                [b'/', b'*', ..] => past("*/", at + 2),
                [b'r', b'"', ..] => past("\"", at + 2),
                [b'r', b'#', b'"', ..] => past("\"#", at + 3),
                [b'"', ..] => {
                    let mut end = at + 1;
                    while end < bytes.len() && bytes[end] != b'"' {
                        end += if bytes[end] == b'\\' { 2 } else { 1 };
                    }
                    let end = (end + 1).min(bytes.len());
                    let string = &text[at..end];
                    if string.contains('\\') && !string.contains("\\\"") && ron::from_str::<String>(string).is_err() {
                        mended.replace_range(at..end, &string.replace('\\', "/"));
                        doubtful.insert(at);
                    }
                    end
                }
                // A no-break space, as text copied from a web page has.
                [0xc2, 0xa0, ..] => {
                    mended.replace_range(at..at + 2, "  ");
                    at + 2
                }
                [b'(' | b'[' | b'{', ..] if depth == NESTING => {
                    let error = Diagnostic::error("too_large", format!("brackets nest past the limit of {NESTING}"));
                    return Err(error.with_path(FILE_NAME).with_place(&text, at..at + 1));
                }
                [byte, ..] => {
                    depth = (depth + usize::from(b"([{".contains(byte))).saturating_sub(b")]}".contains(byte).into());
                    at + 1
                }
                [] => break,
            };
        }
        let breaks = text.match_indices('\n').map(|(at, _)| at).collect();
        Ok(Self { written: Arc::new(Written { text, breaks }), mended, doubtful: doubtful.into() })
    }

    pub fn root(&self) -> Node<'_> {
        Node { document: self, text: &self.mended }
    }

    /// An error for each string with a stray backslash that was not read as a path.
    pub fn stray_backslashes(&self) -> Vec<Diagnostic> {
        let error = |&start: &usize| {
            let at = start + self.written.text[start..].find('\\').unwrap_or(0);
            let error = Diagnostic::error("bad_syntax", "a backslash in a string starts an escape, and this is none");
            let spot = Spot { file: self.written.clone(), span: at..at + 1 };
            spot.mark(error.with_help("write `/` in a path, or `\\\\` for one backslash"))
        };
        self.doubtful.borrow().iter().map(error).collect()
    }
}

/// A value, or a name, in the file.
#[derive(Clone, Copy)]
pub struct Node<'a> {
    document: &'a Document,
    pub text: &'a str,
}

impl<'a> Node<'a> {
    fn start(self) -> usize {
        self.text.as_ptr().addr() - self.document.mended.as_ptr().addr()
    }

    fn part(self, text: &'a str) -> Self {
        Self { text, ..self }
    }

    fn child(self, raw: &'a RawValue) -> Self {
        self.part(raw.trim().get_ron())
    }

    pub fn spot(self) -> Spot {
        Spot { file: self.document.written.clone(), span: self.start()..self.start() + self.text.len() }
    }

    pub fn mark(self, diagnostic: Diagnostic) -> Diagnostic {
        self.spot().mark(diagnostic)
    }

    fn seed<S: DeserializeSeed<'a>>(self, seed: S) -> Result<S::Value, Diagnostic> {
        options().from_str_seed(self.text, seed).map_err(|error| {
            let (diagnostic, span) = explain(&error, self.text);
            self.spot().within(span).mark(diagnostic)
        })
    }

    pub fn parse<T: Deserialize<'a>>(self) -> Result<T, Diagnostic> {
        self.seed(PhantomData)
    }

    /// The text of a value whose strings are paths or globs, in which a backslash means `/`. Nobody means a line
    /// break and a tab by `"art\new\tree.png"`, so only `\"` and `\u{…}` are escapes.
    pub fn with_slashes(self) -> String {
        self.document.doubtful.borrow_mut().extract_if(self.spot().span, |_| true).for_each(drop);
        let text = self.text.replace("\\\\", "/");
        let is_escape = |at: usize| text[at..].starts_with("\\\"") || text[at..].starts_with("\\u{");
        text.char_indices().map(|(at, c)| if c == '\\' && !is_escape(at) { '/' } else { c }).collect()
    }

    /// A string that is a path or a glob.
    pub fn path(self) -> Result<String, Diagnostic> {
        let written = self.parse::<String>()?;
        let path = ron::from_str(&self.with_slashes()).unwrap_or(written);
        if path.contains(char::is_control) {
            let error = Diagnostic::error("bad_syntax", "this path holds a line break or another control character");
            return Err(self.mark(error.with_help("look for a quote that is not closed")));
        }
        Ok(path.replace('\\', "/"))
    }

    pub fn items(self) -> Result<Vec<Self>, Diagnostic> {
        Ok(self.parse::<Vec<&RawValue>>()?.into_iter().map(|raw| self.child(raw)).collect())
    }

    /// The keys and values of a map, in the file's order.
    pub fn entries(self) -> Result<Vec<(Self, Self)>, Diagnostic> {
        let pairs = self.seed(Pairs::<&RawValue>(false, PhantomData))?;
        self.distinct(pairs.into_iter().map(|(key, value)| (self.child(key), self.child(value))).collect())
    }

    /// The names and values of a struct, each of which must be `known`.
    pub fn fields(self, what: &str, known: Option<&[&str]>) -> Result<Vec<(Self, Self)>, Diagnostic> {
        let mut fields = Vec::new();
        for (name, value) in self.seed(Pairs::<String>(true, PhantomData))? {
            let value = self.child(value);
            let at = self.text[..value.start() - self.start()].rfind(&name).unwrap_or(0);
            let key = self.part(self.text.get(at..at + name.len()).unwrap_or(self.text));
            if let Some(known) = known.filter(|known| !known.contains(&&*name)) {
                let error = Diagnostic::error("unknown_field", format!("{what} has no field `{name}`"));
                return Err(key.mark(error.suggest(&name, "fields", known.iter().copied())));
            }
            fields.push((key, value));
        }
        self.distinct(fields)
    }

    /// The name and the brackets of `Name(…)`.
    pub fn call(self) -> (Self, Option<Self>) {
        let end = self.text.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(self.text.len());
        (self.part(&self.text[..end]), Some(self.part(&self.text[end..])).filter(|rest| !rest.text.is_empty()))
    }

    fn distinct(self, pairs: Vec<(Self, Self)>) -> Result<Vec<(Self, Self)>, Diagnostic> {
        let mut seen = std::collections::HashSet::new();
        match pairs.iter().find(|(key, _)| !seen.insert(key.text)) {
            Some((key, _)) => Err(key.mark(Diagnostic::error("duplicate", format!("{} is given twice", key.text)))),
            None => Ok(pairs),
        }
    }
}

/// Reads a struct (`true`) or a map, and leaves its values unread.
struct Pairs<K>(bool, PhantomData<K>);

impl<'a, K: Deserialize<'a>> DeserializeSeed<'a> for Pairs<K> {
    type Value = Vec<(K, &'a RawValue)>;

    fn deserialize<D: Deserializer<'a>>(self, input: D) -> Result<Self::Value, D::Error> {
        if self.0 { input.deserialize_struct("", &[], self) } else { input.deserialize_map(self) }
    }
}

impl<'a, K: Deserialize<'a>> Visitor<'a> for Pairs<K> {
    type Value = Vec<(K, &'a RawValue)>;

    fn expecting(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("names with values")
    }

    fn visit_map<M: MapAccess<'a>>(self, mut map: M) -> Result<Self::Value, M::Error> {
        std::iter::from_fn(|| map.next_entry().transpose()).collect()
    }
}
