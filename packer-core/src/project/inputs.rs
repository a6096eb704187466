//! A block's `inputs`: which sources, and which outputs of other blocks, it takes.

use crate::glob::{Pattern, PatternSet};
use crate::{Diagnostic, names};

/// One entry of `inputs`, other than an exclusion.
pub struct Include {
    /// As it was written.
    pub text: String,
    /// Its position among all the entries.
    pub position: usize,
    pub pattern: Pattern,
    /// The block whose outputs it takes, or none for sources.
    pub block: Option<String>,
}

pub struct Inputs {
    pub includes: Vec<Include>,
    /// The patterns of `includes`, in their order.
    patterns: PatternSet,
    excludes: PatternSet,
}

/// An entry that cannot be read.
pub struct BadEntry {
    pub position: usize,
    pub error: Diagnostic,
}

impl Inputs {
    pub fn parse(entries: &[String]) -> Result<Self, BadEntry> {
        let mut includes = Vec::new();
        let mut excludes = Vec::new();
        for (position, text) in entries.iter().enumerate() {
            let pattern = |glob: &str| Pattern::new(glob).map_err(|error| BadEntry { position, error });
            if let Some(glob) = text.strip_prefix('!') {
                excludes.push(pattern(glob)?);
            } else if let Some(reference) = text.strip_prefix('@') {
                let (block, glob) = reference.split_once(':').unwrap_or((reference, "**"));
                let block = Some(names::normal(block).into_owned());
                includes.push(Include { text: text.clone(), position, pattern: pattern(glob)?, block });
            } else {
                includes.push(Include { text: text.clone(), position, pattern: pattern(text)?, block: None });
            }
        }
        let patterns = PatternSet::new(includes.iter().map(|include| include.pattern.clone()).collect());
        Ok(Self { includes, patterns, excludes: PatternSet::new(excludes) })
    }

    /// Adds the project's own exclusions, if it takes sources.
    pub fn ignoring(mut self, ignored: &[Pattern]) -> Self {
        if !ignored.is_empty() && self.of_sources().next().is_some() {
            self.excludes = PatternSet::new([self.excludes.patterns(), ignored].concat());
        }
        self
    }

    /// The entries, with the exclusions last. `parse` reads them back.
    pub fn entries(&self) -> Vec<String> {
        let excludes = self.excludes.patterns().iter().map(|pattern| format!("!{}", pattern.text));
        self.includes.iter().map(|include| include.text.clone()).chain(excludes).collect()
    }

    /// The includes that match a source, or an output of `block`, whatever the exclusions say.
    pub fn matching<'a>(&'a self, block: Option<&'a str>, name: &'a str) -> impl Iterator<Item = &'a Include> {
        self.patterns.matching(name).map(|at| &self.includes[at]).filter(move |it| it.block.as_deref() == block)
    }

    /// If it takes this source (or this output of `block`), the length of the glob's fixed start.
    pub fn takes(&self, block: Option<&str>, name: &str) -> Option<usize> {
        let base = self.matching(block, name).next()?.pattern.base;
        (!self.excludes(name)).then_some(base)
    }

    pub fn excludes(&self, name: &str) -> bool {
        self.excludes.matching(name).next().is_some()
    }

    /// The exclusions that match a name, without their `!`.
    pub fn exclusions_of<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a str> {
        self.excludes.matching(name).map(|at| &*self.excludes.patterns()[at].text)
    }

    pub fn excludes_all_under(&self, folder: &str) -> bool {
        self.excludes.covers(folder)
    }

    pub fn of_sources(&self) -> impl Iterator<Item = &Include> {
        self.includes.iter().filter(|include| include.block.is_none())
    }

    /// The includes that may match a source under this folder.
    pub fn reaching<'a>(&'a self, folder: &'a str) -> impl Iterator<Item = &'a Include> {
        self.patterns.reaching(folder).map(|at| &self.includes[at]).filter(|include| include.block.is_none())
    }

    /// Whether it may take a source under this folder.
    pub fn reaches(&self, folder: &str) -> bool {
        self.reaching(folder).next().is_some() && !self.excludes_all_under(folder)
    }
}
