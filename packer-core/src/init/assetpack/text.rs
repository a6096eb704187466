//! An imported project file, and its text, laid out as a person would.

use std::fmt::Display;

const WIDTH: usize = 120;

/// Values in RON, each with its step's default, which goes without saying.
#[derive(Clone, Default)]
pub struct Settings(Vec<Setting>);

#[derive(Clone)]
struct Setting {
    name: &'static str,
    value: String,
    default: &'static str,
}

impl Settings {
    pub fn with(mut self, name: &'static str, value: impl Display, default: &'static str) -> Self {
        self.0.push(Setting { name, value: value.to_string(), default });
        self
    }

    pub fn and(mut self, more: Self) -> Self {
        self.0.extend(more.0);
        self
    }

    pub fn only(mut self, name: &str) -> Self {
        self.0.retain(|setting| setting.name == name);
        self
    }

    pub fn get(&self, name: &str) -> Option<&str> {
        self.0.iter().find(|setting| setting.name == name).map(|setting| &*setting.value)
    }

    /// Those of a setting that is a list of words or numbers.
    pub fn items(&self, name: &str) -> Vec<&str> {
        let inside = self.get(name).unwrap_or_default().trim_matches(['[', ']']);
        inside.split(", ").filter(|item| !item.is_empty()).collect()
    }
}

impl Setting {
    fn text(&self) -> String {
        format!("{}: {}", self.name, self.value)
    }
}

pub struct Block {
    pub name: String,
    pub step: &'static str,
    pub inputs: Vec<String>,
    pub publish: bool,
    about: Option<&'static str>,
    settings: Settings,
    overrides: Vec<(String, Settings)>,
}

impl Block {
    pub fn new(name: &str, step: &'static str, settings: Settings, inputs: Vec<String>) -> Self {
        Self { name: name.to_owned(), step, inputs, publish: true, about: None, settings, overrides: Vec::new() }
    }

    pub fn about(self, comment: &'static str) -> Self {
        Self { about: Some(comment), ..self }
    }

    /// In RON, or empty if the import does not set it.
    pub fn setting(&self, name: &str) -> &str {
        self.settings.get(name).unwrap_or_default()
    }

    pub fn override_globs(&self) -> impl Iterator<Item = &String> {
        self.overrides.iter().map(|(glob, _)| glob)
    }

    /// Its settings under the overrides at these positions.
    pub fn settings_with(&self, overrides: &[usize]) -> Settings {
        // The first of a name is the one that is found.
        let layers = overrides.iter().rev().map(|&at| &self.overrides[at].1).chain([&self.settings]);
        Settings(layers.flat_map(|layer| layer.0.iter().cloned()).collect())
    }

    pub fn keep_overrides(&mut self, is_wanted: impl Fn(&str) -> bool) {
        self.overrides.retain(|(glob, _)| is_wanted(glob));
    }

    pub fn takes_sources(&self) -> bool {
        self.inputs.iter().any(|input| !input.starts_with('@'))
    }

    pub fn leave_out<'g>(&mut self, globs: impl IntoIterator<Item = &'g String>) {
        self.inputs.extend(globs.into_iter().map(|glob| format!("!{glob}")));
    }

    fn changes(&self, setting: &Setting) -> bool {
        self.settings.get(setting.name).unwrap_or(setting.default) != setting.value
    }

    /// Overrides the settings in which these differ from the block's.
    pub fn adjust(&mut self, globs: &[String], mut settings: Settings) {
        settings.0.retain(|setting| self.changes(setting));
        self.set_for(globs, settings);
    }

    /// Makes sure that these inputs have these settings, whatever the overrides so far say.
    pub fn set_for(&mut self, globs: &[String], mut settings: Settings) {
        let is_overridden = |name: &str| self.overrides.iter().any(|(_, earlier)| earlier.get(name).is_some());
        settings.0.retain(|setting| self.changes(setting) || is_overridden(setting.name));
        for glob in globs.iter().filter(|_| !settings.0.is_empty()) {
            // A map holds a key once.
            let mut merged = match self.overrides.iter().position(|(earlier, _)| earlier == glob) {
                Some(at) => self.overrides.remove(at).1,
                None => Settings::default(),
            };
            merged.0.retain(|earlier| settings.get(earlier.name).is_none());
            self.overrides.push((glob.clone(), merged.and(settings.clone())));
        }
    }

    fn lines(&self) -> Vec<String> {
        let inputs: Vec<String> = self.inputs.iter().map(|input| quoted(input)).collect();
        let set = self.settings.0.iter().filter(|setting| setting.value != setting.default);
        let overrides = self.overrides.iter().map(|(glob, settings)| {
            format!("{}: ({})", quoted(glob), Vec::from_iter(settings.0.iter().map(Setting::text)).join(", "))
        });
        let overrides: Vec<String> = overrides.collect();

        let mut fields = vec![
            bracketed("inputs: [", &inputs, "]", 3),
            bracketed(&format!("step: {}(", self.step), &Vec::from_iter(set.map(Setting::text)), ")", 3),
        ];
        if !overrides.is_empty() {
            let whole = format!("overrides: {{ {} }}", overrides.join(", "));
            let each = overrides.iter().map(|entry| format!("    {entry},"));
            let spread = ["overrides: {".to_owned()].into_iter().chain(each).chain(["}".to_owned()]);
            fields.push(if fits(&whole, 3) { vec![whole] } else { spread.collect() });
        }
        if !self.publish {
            fields.push(vec!["publish: false".to_owned()]);
        }
        let mut lines = Vec::from_iter(self.about.map(comment));
        let whole = format!("{}: ({}),", quoted(&self.name), fields.concat().join(", "));
        if fields.iter().all(|field| field.len() == 1) && fits(&whole, 2) {
            lines.push(whole);
            return lines;
        }
        lines.push(format!("{}: (", quoted(&self.name)));
        for field in fields {
            lines.extend((field.join("\n") + ",").lines().map(|line| format!("    {line}")));
        }
        lines.push("),".to_owned());
        lines
    }
}

/// Whether a line fits at this depth, with a comma after it.
fn fits(line: &str, depth: usize) -> bool {
    depth * 4 + line.chars().count() < WIDTH
}

/// A list on one line, or else on as few as will hold it.
fn bracketed(open: &str, items: &[String], close: &str, depth: usize) -> Vec<String> {
    let whole = format!("{open}{}{close}", items.join(", "));
    if fits(&whole, depth) {
        return vec![whole];
    }
    let mut rows: Vec<String> = Vec::new();
    for item in items {
        match rows.last_mut().filter(|row| fits(&format!("{row} {item}"), depth)) {
            Some(row) => *row += &format!(" {item},"),
            None => rows.push(format!("    {item},")),
        }
    }
    [open.to_owned()].into_iter().chain(rows).chain([close.to_owned()]).collect()
}

pub fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n"))
}

pub fn list(items: impl IntoIterator<Item = impl Display>) -> String {
    format!("[{}]", Vec::from_iter(items.into_iter().map(|item| item.to_string())).join(", "))
}

/// A name in a comment must not end it.
fn comment(text: &str) -> String {
    format!("// {}", text.replace(char::is_control, " "))
}

pub struct Export {
    pub id: String,
    pub path: String,
}

pub struct ProjectFile {
    pub source: String,
    pub output: String,
    pub ignore: Vec<String>,
    pub export: Option<Export>,
    pub blocks: Vec<Block>,
}

impl ProjectFile {
    pub fn text(&self, config: &str, losses: &[String]) -> String {
        let mut head = vec![
            comment(&format!("Imported from {config}. `whypack build` takes the place of `assetpack`.")),
            comment("\"{nc}\" selects the files with that tag, and \"{tps/}\" those in a folder with that one."),
        ];
        if !losses.is_empty() {
            head.extend(["//".to_owned(), comment("What did not carry over:")]);
            head.extend(losses.iter().map(|loss| comment(&format!("- {loss}"))));
        }
        let mut body = vec![format!("source: {},", quoted(&self.source)), format!("output: {},", quoted(&self.output))];
        body.extend([comment("Tags are taken out of ids and frame names."), "tags: true,".to_owned()]);
        let ignore = bracketed("ignore: [", &Vec::from_iter(self.ignore.iter().map(|glob| quoted(glob))), "],", 1);
        body.extend(ignore);
        body.push(comment("A file of AssetPack's that is in an output's way goes to .whypack/displaced."));
        body.push("displace: true,".to_owned());
        if let Some(Export { id, path }) = &self.export {
            body.push(format!("exports: {{ {}: {} }},", quoted(id), quoted(path)));
        }
        body.push("blocks: {".to_owned());
        body.extend(self.blocks.iter().flat_map(Block::lines).map(|line| format!("    {line}")));
        body.push("},".to_owned());
        format!("{}\n(\n    {}\n)\n", head.join("\n"), body.join("\n    "))
    }
}
