//! The sources and effective settings at one moment, and the changes that lead from one such state to another.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::{self, Display, Formatter};
use std::rc::Rc;

use super::game::{Block, Key, Settings};
use crate::support::{Project, tree};

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct State {
    pub settings: Settings,
    pub sources: BTreeMap<String, Rc<[u8]>>,
}

/// The least that a reason can name.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Change {
    /// It was added, edited or removed.
    Source(String),
    /// Wherever the block sets it, since one place can make up for another.
    Setting { block: &'static str, name: &'static str },
}

impl Change {
    pub fn block(&self) -> &'static str {
        match self {
            Self::Source(path) => Block::reading(path).name,
            Self::Setting { block, .. } => block,
        }
    }

    fn of_key(key: &Key) -> Self {
        Self::Setting { block: key.block, name: key.name }
    }
}

impl Display for Change {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Source(path) => write!(f, "the source {path}"),
            Self::Setting { block, name } => write!(f, "the setting {block}.{name}"),
        }
    }
}

impl State {
    pub fn read(project: &Project, settings: Settings) -> Self {
        let sources = tree(&project.path("assets")).into_iter().map(|(path, bytes)| (path, bytes.into())).collect();
        Self { settings, sources }
    }

    pub fn changes_to(&self, other: &Self) -> BTreeSet<Change> {
        let mut changes = BTreeSet::new();
        for path in self.sources.keys().chain(other.sources.keys()) {
            if self.sources.get(path) != other.sources.get(path) {
                changes.insert(Change::Source(path.clone()));
            }
        }
        for key in self.settings.keys().chain(other.settings.keys()) {
            if self.settings.get(key) != other.settings.get(key) {
                changes.insert(Change::of_key(key));
            }
        }
        changes
    }

    /// This state, but as in `other` where the changes are. That applies them to an old state, or reverts them in a
    /// new one.
    pub fn taking<'a>(&self, changes: impl IntoIterator<Item = &'a Change>, other: &Self) -> Self {
        let mut mixed = self.clone();
        for change in changes {
            match change {
                Change::Source(path) => match other.sources.get(path) {
                    Some(bytes) => _ = mixed.sources.insert(path.clone(), bytes.clone()),
                    None => _ = mixed.sources.remove(path),
                },
                Change::Setting { .. } => {
                    mixed.settings.retain(|key, _| Change::of_key(key) != *change);
                    mixed.settings.extend(other.settings.iter().filter(|(key, _)| Change::of_key(key) == *change));
                }
            }
        }
        mixed
    }

    /// The value of a setting that no override has.
    pub fn value(&self, block: &str, name: &str) -> Option<&'static str> {
        self.settings.iter().find(|(key, _)| key.block == block && key.name == name).map(|(_, value)| *value)
    }

    pub fn publishes(&self, block: &str) -> bool {
        self.value(block, "publish").is_none()
    }

    /// A source's bytes, if it is there and the settings let its block read it.
    pub fn input(&self, path: &str) -> Option<&[u8]> {
        let taken = match path {
            "colors.hex" => self.value("cards", "palette").is_some(),
            "sheet.txt.jinja" => self.value("units", "template").is_some(),
            "levels/two.txt" => self.value("levels", "inputs").is_none(),
            "notes/todo.txt" => self.value("notes", "blocks").is_none(),
            _ => true,
        };
        self.sources.get(path).filter(|_| taken).map(|bytes| &**bytes)
    }
}

/// The setting that decides whether a source is an input, as `State::input` has it.
pub fn gate(path: &str) -> Option<Change> {
    match path {
        "colors.hex" => Some(Change::Setting { block: "cards", name: "palette" }),
        "sheet.txt.jinja" => Some(Change::Setting { block: "units", name: "template" }),
        "levels/two.txt" => Some(Change::Setting { block: "levels", name: "inputs" }),
        "notes/todo.txt" => Some(Change::Setting { block: "notes", name: "blocks" }),
        _ => None,
    }
}
