//! An imported project file, as it is built up.

use std::fmt::Display;

use crate::init::layout::{BlockText, FileText};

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

    fn text(&self) -> BlockText {
        let set = self.settings.0.iter().filter(|setting| setting.value != setting.default);
        let of_override = |(glob, own): &(String, Settings)| (glob.clone(), own.0.iter().map(Setting::text).collect());
        BlockText {
            about: self.about.iter().map(|&line| line.to_owned()).collect(),
            name: self.name.clone(),
            inputs: self.inputs.iter().map(|glob| (glob.clone(), None)).collect(),
            step: self.step,
            settings: set.map(Setting::text).collect(),
            overrides: self.overrides.iter().map(of_override).collect(),
            is_unpublished: !self.publish,
            hint: Vec::new(),
        }
    }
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
        let head = format!("Imported from {config}. `whypack build` takes the place of `assetpack`.");
        let mut file = FileText::new(&head, &self.source, &self.output);
        file.tell("\"{nc}\" selects the files with that tag, and \"{tps/}\" those in a folder with that one.");
        if !losses.is_empty() {
            file.tell("");
            file.tell("What did not carry over:");
            losses.iter().for_each(|loss| file.tell(&format!("- {loss}")));
        }
        file.explain("Tags are taken out of ids and frame names.");
        file.field("tags", true);
        file.texts("ignore", &self.ignore);
        file.explain("A file of AssetPack's that is in an output's way goes to .whypack/displaced.");
        file.field("displace", true);
        if let Some(Export { id, path }) = &self.export {
            file.exports(std::iter::once((&**id, path.clone())));
        }
        self.blocks.iter().for_each(|block| file.block(&block.text()));
        file.finish()
    }
}
