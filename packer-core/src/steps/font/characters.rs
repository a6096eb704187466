//! Which characters a font keeps.
//!
//! Each text file gives its set of characters in an action of its own. So a reworded line rebuilds no font, and a new
//! letter is traced to its file.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;
use serde_json::Value;
use unicode_normalization::UnicodeNormalization;

use super::{Font, Format};
use crate::glob::Pattern;
use crate::media::{limits, refuse_pointer, text};
use crate::step::{Action, Context, Done, Input, Job, Step, Stop, Task};
use crate::{Diagnostic, names};

/// A warning lists this many of the characters that a font lacks.
const MOST_LISTED: usize = 20;

pub struct Wanted<'a> {
    /// Sorted. None if the font stays whole.
    pub characters: Option<String>,
    /// Those that the setting spells out.
    spelt: &'a str,
    files: Vec<(&'a str, Done<String>)>,
}

impl<'a> Wanted<'a> {
    pub fn gather<'c: 'a>(font: &'a Font, cx: &mut Context<'c>) -> Result<Self, Stop> {
        let spelt = font.characters.as_deref();
        let exclusions = font.characters_from.iter().filter_map(|glob| Pattern::new(glob.strip_prefix('!')?).ok());
        let exclusions = Vec::from_iter(exclusions);
        let mut needed = BTreeMap::new();
        for need in font.needs() {
            needed.extend(cx.needed(&need).iter().map(|file| (file.name(), file)));
        }
        needed.retain(|name, _| !exclusions.iter().any(|glob| glob.matches(name)));
        let task = |&file: &&'c Input| {
            let extension = names::split_extension(file.name()).1;
            let is_json = ["json", "arb"].iter().any(|it| extension.eq_ignore_ascii_case(it));
            Task::new(Read { is_json }).input(file)
        };
        let read: Vec<_> = cx.run_all(needed.values().map(task).collect()).into_iter().collect::<Result<_, _>>()?;
        let files = Vec::from_iter(needed.into_keys().zip(read));

        let mut all = BTreeSet::from([' ']);
        all.extend(spelt.map_or_else(|| ('!'..='~').collect(), drawable));
        all.extend(files.iter().flat_map(|(_, read)| read.facts.chars()));
        let is_whole = font.format == Format::Woff2 && spelt.is_none() && files.is_empty();
        Ok(Self { characters: (!is_whole).then(|| all.into_iter().collect()), spelt: spelt.unwrap_or_default(), files })
    }

    /// Tells a task where its field `characters` comes from.
    pub fn traced<'t, A>(&self, task: Task<'t, A>) -> Task<'t, A> {
        let task = task.deriving("characters", &["characters", "characters_from"]);
        self.files.iter().fold(task, |task, (_, read)| task.after(read))
    }

    /// Warns of each place that asks for a character which the font lacks. ASCII is kept unasked, and so in silence.
    pub fn warn_of(&self, cx: &mut Context, missing: &str) {
        let missing: BTreeSet<char> = missing.chars().collect();
        let files = self.files.iter().map(|(name, read)| (*name, &*read.facts));
        for (place, asked) in [("`characters`", self.spelt)].into_iter().chain(files) {
            let lacking = Vec::from_iter(drawable(asked).intersection(&missing).copied());
            if lacking.is_empty() {
                continue;
            }
            let shown = |character: &char| format!("{} (U+{:04X})", character.escape_debug(), u32::from(*character));
            let mut list = Vec::from_iter(lacking.iter().take(MOST_LISTED).map(shown)).join(", ");
            if lacking.len() > MOST_LISTED {
                list += &format!(" and {} more", lacking.len() - MOST_LISTED);
            }
            let warning = Diagnostic::warning("missing_glyph", format!("it has no glyph for {list}, from {place}"));
            cx.warn(warning.with_help("use a font that has them, or another font for that text"));
        }
    }
}

/// With each accented letter as it is written, and as one character too.
fn drawable(text: &str) -> BTreeSet<char> {
    text.chars().chain(text.nfc()).filter(|&character| !character.is_control() && character != '\u{feff}').collect()
}

/// Finds the characters in a text file.
#[derive(Serialize)]
struct Read {
    is_json: bool,
}

impl Action for Read {
    const NAME: &'static str = "characters";
    type Facts = String;

    fn memory(&self, input: &[u8]) -> u64 {
        input.len() as u64 * 8
    }

    fn run(&self, job: &mut Job) -> Result<String, Diagnostic> {
        let bytes = job.input(0)?;
        refuse_pointer(&bytes)?;
        limits::check_count(bytes.len() as u64, limits::DATA_BYTES, "bytes of text", "split it")?;
        let mut text = text::decode(&bytes)?;
        if text.contains('\0') {
            return Err(Diagnostic::error("bad_encoding", "it is not text, so a font cannot take characters from it")
                .with_help("narrow `characters_from` to the text files, such as .po and not .mo"));
        }
        // What is not strict JSON, such as a file with comments, is taken whole, which can only add characters.
        if let Some(json) = serde_json::from_str(&text).ok().filter(|_| self.is_json) {
            text.clear();
            add_strings(&json, &mut text);
        }
        text += &unescaped(&text);
        Ok(drawable(&text).into_iter().collect())
    }
}

/// Keys are left out, since no player sees them.
fn add_strings(value: &Value, text: &mut String) {
    match value {
        Value::String(string) => text.extend([string, "\n"]),
        Value::Array(items) => items.iter().for_each(|item| add_strings(item, text)),
        Value::Object(fields) => fields.values().for_each(|field| add_strings(field, text)),
        _ => {}
    }
}

/// The characters that a text writes by number: `\u00e9`, `\u{e9}`, `\U000000e9`, `\xe9`, `&#233;` and `&#xe9;`.
fn unescaped(text: &str) -> String {
    let number = |digits: Option<&str>, radix| u32::from_str_radix(digits?, radix).ok();
    let until =
        |rest: &'_ str, end: char, radix| number(rest.get(..rest.chars().take(9).position(|it| it == end)?), radix);
    let mut units: Vec<u16> = Vec::new();
    for (at, _) in text.match_indices(['\\', '&']) {
        let rest = &text[at..];
        let code = match rest.as_bytes() {
            [b'\\', b'u', b'{', ..] => until(&rest[3..], '}', 16),
            [b'\\', b'u', ..] => number(rest.get(2..6), 16),
            [b'\\', b'x', ..] => number(rest.get(2..4), 16),
            [b'\\', b'U', ..] => number(rest.get(2..10), 16),
            [b'&', b'#', b'x' | b'X', ..] => until(&rest[3..], ';', 16),
            [b'&', b'#', ..] => until(&rest[2..], ';', 10),
            _ => None,
        };
        // Java and JavaScript write a character past U+FFFF as two halves.
        match code.map(|code| (char::from_u32(code), u16::try_from(code))) {
            Some((Some(character), _)) => units.extend_from_slice(character.encode_utf16(&mut [0; 2])),
            Some((None, Ok(half))) => units.push(half),
            _ => {}
        }
    }
    char::decode_utf16(units).filter_map(Result::ok).collect()
}

#[test]
fn every_way_of_writing_a_character_by_number_is_read() {
    assert_eq!(unescaped(r"\u00e9 \u{52c7} \U0001F600 \ud83d\ude00 &#233; &#xDF; \xf1"), "é勇😀😀éßñ");
    assert_eq!(unescaped(r"\user \u12 \ud83d &#; &#xé; &amp; \u{110000} \uéééé \"), "");
}
