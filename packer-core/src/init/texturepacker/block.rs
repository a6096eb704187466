//! A block as the import builds it up.

use std::fmt::Display;

/// Settings in the order that they are written, each with its value in RON.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Settings(Vec<(&'static str, String)>);

impl Settings {
    pub fn set(&mut self, name: &'static str, value: impl Display) {
        self.unset(name);
        self.0.push((name, value.to_string()));
    }

    pub fn unset(&mut self, name: &str) {
        self.0.retain(|(own, _)| *own != name);
    }

    pub fn has(&self, name: &str) -> bool {
        self.0.iter().any(|(own, _)| *own == name)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Each as `name: value`.
    pub fn fields(&self) -> Vec<String> {
        self.0.iter().map(|(name, value)| format!("{name}: {value}")).collect()
    }
}

/// What does not carry over, each as a sentence that starts with TexturePacker's name for it.
#[derive(Clone, Default)]
pub struct Losses(pub Vec<String>);

impl Losses {
    pub fn add(&mut self, key: &str, consequence: impl Display) {
        let sentence = format!("`{key}` {consequence}");
        if !self.0.contains(&sentence) {
            self.0.push(sentence);
        }
    }

    /// An option that whypack lacks, and what happens without it.
    pub fn no_equal(&mut self, key: &str, instead: impl Display) {
        self.add(key, format_args!("has no equal here: {instead}"));
    }
}

pub struct Block {
    pub name: String,
    /// Its `.tps` file, from the project's folder.
    pub origin: String,
    pub inputs: Vec<String>,
    pub settings: Settings,
    pub overrides: Vec<(String, Settings)>,
    pub losses: Losses,
    pub sources: usize,
}

/// A float in RON, without the noise of binary fractions.
pub fn float(number: f64) -> String {
    format!("{:?}", rounded(number))
}

pub fn rounded(number: f64) -> f64 {
    format!("{number:.11e}").parse().unwrap_or(number)
}
