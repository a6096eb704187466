//! Rust and TypeScript constants, so that a game that uses a renamed asset does not compile.

use std::collections::BTreeMap;

use serde::Serialize;

use super::assets::{Asset, File};
use super::{Target, Written};
use crate::Diagnostic;
use crate::hash::Hash;
use crate::step::{Action, Context, Done, Job, Stop, Task};
use crate::steps::atlas::Names;
use crate::steps::engine::Engine;

#[derive(Serialize)]
struct ReadNames {
    engine: Engine,
}

impl Action for ReadNames {
    const NAME: &'static str = "names";
    type Facts = Names;

    fn run(&self, job: &mut Job) -> Result<Names, Diagnostic> {
        Ok(Names::read(self.engine, &String::from_utf8_lossy(&job.input(0)?)))
    }
}

/// `ui/ok-2.png` is `UI_OK_2_PNG`. Compilers differ on which letters beyond ASCII they take, so those go by number.
fn identifier(name: &str) -> String {
    let spelled =
        name.chars().map(|c| if c.is_ascii() { c.to_ascii_uppercase().into() } else { format!("_U{:X}_", c as u32) });
    let spelled: String = spelled.collect();
    let words: Vec<&str> = spelled.split(|c: char| !c.is_ascii_alphanumeric()).filter(|it| !it.is_empty()).collect();
    let start = if words.first().is_some_and(|word| word.as_bytes()[0].is_ascii_digit()) { "_" } else { "" };
    start.to_owned() + &words.join("_")
}

/// A string in ASCII, which Rust and TypeScript read alike.
fn literal(text: &str) -> String {
    let escaped = text.chars().map(|c| match c {
        '"' | '\\' => format!("\\{c}"),
        ' '..='~' => c.into(),
        _ => c.escape_unicode().to_string(),
    });
    format!("\"{}\"", escaped.collect::<String>())
}

/// A module of constants, from pairs of the name that gives an identifier and its value.
fn module(target: Target, title: &str, doc: &str, pairs: Vec<(&str, &str)>, errors: &mut Vec<Diagnostic>) -> String {
    let mut constants = BTreeMap::new();
    for (name, value) in pairs {
        let identifier = identifier(name);
        let problem = match *constants.entry(identifier.clone()).or_insert((name, value)) {
            _ if identifier.is_empty() => format!("`{name}` has no letter or digit to name a constant by"),
            (other, _) if other != name => format!("both `{other}` and `{name}` would be the constant `{identifier}`"),
            _ => continue,
        };
        errors.push(Diagnostic::error("bad_name", problem).with_help("rename it"));
    }
    let constants = constants.into_iter().map(|(identifier, (_, value))| (identifier, literal(value)));
    if target == Target::Rust {
        let lines: String = constants.map(|(name, value)| format!("    pub const {name}: &str = {value};\n")).collect();
        format!("\n/// {doc}\n#[allow(dead_code, missing_docs)]\npub mod {title} {{\n{lines}}}\n")
    } else {
        let lines: String = constants.map(|(name, value)| format!("  {name}: {value},\n")).collect();
        format!("\n/** {doc} */\nexport const {title} = {{\n{lines}}} as const;\n")
    }
}

/// The names in each sheet.
pub fn read_sheets<'a>(cx: &mut Context<'a>, files: &[File<'a>]) -> Result<Vec<Done<Names>>, Stop> {
    let tasks = files.iter().filter_map(|file| Some(Task::new(ReadNames { engine: file.engine()? }).input(file.input)));
    cx.run_all(tasks.collect()).into_iter().collect()
}

pub fn write<'a>(
    cx: &mut Context,
    target: Target,
    files: &[File<'a>],
    assets: &[Asset],
    sheets: &[Done<Names>],
) -> Result<Written<'a>, Stop> {
    let inside = |list: fn(&Names) -> &[String]| {
        sheets.iter().flat_map(|sheet| list(&sheet.facts)).map(|name| (&**name, &**name)).collect()
    };
    let modules = [
        ("assets", "The names that a manifest loads by.", assets.iter().map(|it| (it.name, it.name)).collect()),
        ("bundles", "The bundles of a manifest.", assets.iter().map(|it| (it.bundle, it.bundle)).collect()),
        ("files", "Paths under the output folder.", files.iter().map(|it| (it.input.name(), &*it.id)).collect()),
        ("frames", "The frames of the atlases.", inside(|names| &names.frames)),
        ("animations", "The animations of the atlases.", inside(|names| &names.animations)),
    ];
    let mut text = "// Written by whypack. Do not edit.\n".to_owned();
    let mut errors = Vec::new();
    for (title, doc, pairs) in modules {
        text += &module(target, title, doc, pairs, &mut errors);
    }
    if !errors.is_empty() {
        return Err(cx.fail_all(errors));
    }
    let told =
        files.iter().map(|file| (file.input, Hash::brief_of(&(&file.id, &file.notes.asset, &file.bundle)))).collect();
    Ok(Written { stem: cx.group().block.to_owned(), text, told })
}

#[test]
fn any_name_gives_an_identifier_and_a_literal_in_ascii() {
    let names = ["ui/ok-2.png", "1 up!.png", "café/\"x\"\n"];
    assert_eq!(names.map(identifier), ["UI_OK_2_PNG", "_1_UP_PNG", "CAF_UE9_X"]);
    assert_eq!(literal(names[2]), r#""caf\u{e9}/\"x\"\u{a}""#);
}
