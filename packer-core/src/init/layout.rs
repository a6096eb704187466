//! The text of a new project file, laid out as a person would: each thing on one line if it fits.

use std::fmt::Display;

const WIDTH: usize = 110;
const INDENT: &str = "    ";

/// How deep each kind of line is indented.
const FILE_FIELD: usize = 1;
const BLOCK: usize = 2;
const BLOCK_FIELD: usize = 3;

#[derive(Default)]
pub struct FileText {
    /// The comment at the top.
    head: Vec<String>,
    fields: Vec<String>,
    blocks: Vec<Vec<String>>,
    profiles: Vec<String>,
}

/// Values are in RON.
#[derive(Default)]
pub struct BlockText {
    /// The lines of the comment above it.
    pub about: Vec<String>,
    pub name: String,
    /// Each glob, and why it is there.
    pub inputs: Vec<(String, Option<String>)>,
    pub step: &'static str,
    /// Each as `name: value`.
    pub settings: Vec<String>,
    pub overrides: Vec<(String, Vec<String>)>,
    pub is_unpublished: bool,
    /// The lines of a comment at its end.
    pub hint: Vec<String>,
}

impl FileText {
    pub fn new(head: &str, source: &str, output: &str) -> Self {
        let mut file = Self { head: head.lines().map(comment).collect(), ..Self::default() };
        file.field("source", quoted(source));
        file.field("output", quoted(output));
        file
    }

    /// Adds a line to the comment at the top.
    pub fn tell(&mut self, line: &str) {
        self.head.push(comment(line));
    }

    /// Puts a comment above the next field.
    pub fn explain(&mut self, line: &str) {
        self.fields.push(comment(line));
    }

    pub fn field(&mut self, name: &str, value: impl Display) {
        self.fields.push(format!("{name}: {value},"));
    }

    pub fn texts(&mut self, name: &str, texts: &[String]) {
        let items = Vec::from_iter(texts.iter().map(|text| quoted(text)));
        self.fields.extend(filled(&format!("{name}: ["), &items, "],", FILE_FIELD));
    }

    /// Each output's id, and the path of its copy.
    pub fn exports<'e>(&mut self, exports: impl Iterator<Item = (&'e str, String)>) {
        let entries = Vec::from_iter(exports.map(|(id, path)| format!("{}: {}", quoted(id), quoted(&path))));
        self.fields.extend(map("exports", &entries, FILE_FIELD));
    }

    pub fn block(&mut self, block: &BlockText) {
        self.blocks.push(block.lines());
    }

    /// A comment in the place of a block.
    pub fn no_block(&mut self, why: &str) {
        self.blocks.push(vec![comment(why)]);
    }

    /// A comment of several lines after the blocks so far, unless it has none.
    pub fn remark(&mut self, lines: &[String]) {
        if !lines.is_empty() {
            self.blocks.push(lines.iter().map(|line| comment(line)).collect());
        }
    }

    /// The profile `release`, with these settings for every block.
    pub fn release_profile(&mut self, settings: &str) {
        self.profiles.push(comment("`whypack build --profile release` takes longer, for smaller files."));
        self.profiles.push(format!("\"release\": {{ \"*\": ({settings}) }},"));
    }

    pub fn finish(self) -> String {
        let mut fields = self.fields;
        fields.extend(between("blocks: {", self.blocks.join(&String::new()), "},"));
        if !self.profiles.is_empty() {
            fields.extend(between("profiles: {", self.profiles, "},"));
        }
        [self.head, between("(", fields, ")")].concat().join("\n") + "\n"
    }
}

impl BlockText {
    fn lines(&self) -> Vec<String> {
        let mut fields =
            vec![self.input_lines(), filled(&format!("step: {}(", self.step), &self.settings, "),", BLOCK_FIELD)];
        if !self.overrides.is_empty() {
            let entry =
                |(glob, settings): &(String, Vec<String>)| format!("{}: ({})", quoted(glob), settings.join(", "));
            fields.push(map("overrides", &Vec::from_iter(self.overrides.iter().map(entry)), BLOCK_FIELD));
        }
        if self.is_unpublished {
            fields.push(vec!["publish: false,".to_owned()]);
        }
        let is_simple = self.hint.is_empty() && fields.iter().all(|field| field.len() == 1);
        let mut fields = fields.concat();
        fields.extend(self.hint.iter().map(|line| comment(line)));

        let mut lines = Vec::from_iter(self.about.iter().map(|line| comment(line)));
        let open = format!("{}: (", quoted(&self.name));
        let whole = format!("{open}{}),", fields.join(" ").trim_end_matches(','));
        if is_simple && fits(&whole, BLOCK) {
            lines.push(whole);
        } else {
            lines.extend(between(&open, fields, "),"));
        }
        lines
    }

    fn input_lines(&self) -> Vec<String> {
        if self.inputs.iter().all(|(_, why)| why.is_none()) {
            let globs = Vec::from_iter(self.inputs.iter().map(|(glob, _)| quoted(glob)));
            return filled("inputs: [", &globs, "],", BLOCK_FIELD);
        }
        let line = |(glob, why): &(String, Option<String>)| match why {
            Some(why) => format!("{}, {}", quoted(glob), comment(why)),
            None => format!("{},", quoted(glob)),
        };
        between("inputs: [", self.inputs.iter().map(line), "],")
    }
}

fn fits(line: &str, depth: usize) -> bool {
    depth * INDENT.len() + line.chars().count() <= WIDTH
}

/// Lines that are indented between two others.
fn between(open: &str, inner: impl IntoIterator<Item = String>, close: &str) -> Vec<String> {
    let indented = inner.into_iter().map(|line| if line.is_empty() { line } else { format!("{INDENT}{line}") });
    std::iter::once(open.to_owned()).chain(indented).chain([close.to_owned()]).collect()
}

/// A list on one line, or else on as few as will hold it.
fn filled(open: &str, items: &[String], close: &str, depth: usize) -> Vec<String> {
    let whole = format!("{open}{}{close}", items.join(", "));
    if fits(&whole, depth) {
        return vec![whole];
    }
    let mut rows: Vec<String> = Vec::new();
    for item in items {
        match rows.last_mut().filter(|row| fits(&format!("{row} {item},"), depth + 1)) {
            Some(row) => *row += &format!(" {item},"),
            None => rows.push(format!("{item},")),
        }
    }
    between(open, rows, close)
}

/// A field that is a map, on one line or else with a line for each entry.
fn map(name: &str, entries: &[String], depth: usize) -> Vec<String> {
    let whole = format!("{name}: {{ {} }},", entries.join(", "));
    if fits(&whole, depth) {
        return vec![whole];
    }
    between(&format!("{name}: {{"), entries.iter().map(|entry| format!("{entry},")), "},")
}

pub fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n"))
}

pub fn list(items: impl IntoIterator<Item = impl Display>) -> String {
    format!("[{}]", Vec::from_iter(items.into_iter().map(|item| item.to_string())).join(", "))
}

/// A name in a comment must not end it.
fn comment(text: &str) -> String {
    format!("// {}", text.replace(char::is_control, " ")).trim_end().to_owned()
}
