//! Stage 1, project: from the project file and a command's `Choices` to a `Project`, whose blocks are validated, have
//! their effective settings, and are sorted with each after those that it takes as input.

mod block;
mod exports;
mod file;
mod folders;
mod graph;
mod inputs;
mod mistakes;
mod settings;
mod syntax;
mod takers;

use std::path::{Path, PathBuf};
use std::time::Duration;

pub use self::block::Block;
pub use self::exports::Export;
pub use self::inputs::Inputs;
use self::syntax::Spot;
use self::takers::Takers;
use crate::glob::Pattern;
use crate::hash::Hash;
use crate::step::erased::StepKind;
use crate::{Diagnostic, Error};

pub const FILE_NAME: &str = "whypack.ron";

pub struct Project {
    /// The folder of the project file. All paths here are absolute.
    pub root: PathBuf,
    pub source: PathBuf,
    pub output: PathBuf,
    /// `.whypack`
    pub state: PathBuf,
    pub store: PathBuf,
    /// Each comes after the blocks that it takes as input.
    pub blocks: Vec<Block>,
    takers: Takers,
    pub profiles: Vec<String>,
    pub max_size: u64,
    pub max_age: Duration,
    /// The URL of the remote cache, as written.
    pub remote: Option<String>,
    pub exports: Vec<Export>,
    /// Whether a file that whypack did not write is moved aside when an output needs its place.
    pub displaces: bool,
    pub budgets: Vec<Budget>,
    pub warnings: Vec<Diagnostic>,
    /// Of the file and the choices. Two projects with one outline take the same sources, and list the same ids for them.
    pub outline: Hash,
}

/// The most bytes that some published outputs may total.
pub struct Budget {
    pub ids: Pattern,
    pub most: u64,
    pub spot: Spot,
}

/// What shapes a project besides its file.
#[derive(Clone, Copy)]
pub struct Choices<'a> {
    pub steps: &'a [StepKind],
    pub store: Option<&'a Path>,
    pub profile: Option<&'a str>,
    /// Each is `BLOCK.SETTING=VALUE`.
    pub sets: &'a [String],
    /// Like `sets`, but from a source that may not choose a program to run.
    pub trials: &'a [String],
}

impl Project {
    /// Reads the project file in `root`, and reports all its mistakes together.
    pub fn load(root: &Path, choices: Choices<'_>) -> Result<Self, Error> {
        let project = file::read(root, choices).map_err(|diagnostics| Error { usage: true, diagnostics })?;
        folders::check(&project).map_err(Error::usage)?;
        exports::check(&project).map_err(Error::usage)?;
        Ok(project)
    }

    pub fn block_named(&self, name: &str) -> Result<usize, Error> {
        let names = self.blocks.iter().map(|block| &*block.name);
        names.clone().position(|known| known == name).ok_or_else(|| Error::usage(unknown_block(name, names)))
    }

    /// For each block, whether it is named or is upstream of one that is. No names means all.
    pub fn select(&self, names: &[String]) -> Result<Vec<bool>, Error> {
        let mut selected = vec![names.is_empty(); self.blocks.len()];
        for name in names {
            selected[self.block_named(name)?] = true;
        }
        Ok(self.with_upstream(selected))
    }

    /// Selects too each block that is upstream of a selected one.
    pub fn with_upstream(&self, mut selected: Vec<bool>) -> Vec<bool> {
        for (index, block) in self.blocks.iter().enumerate().rev() {
            for &upstream in &block.upstream {
                selected[upstream] |= selected[index];
            }
        }
        selected
    }
}

fn unknown_block<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Diagnostic {
    Diagnostic::error("unknown_block", format!("there is no block named `{name}`")).suggest(name, "blocks", known)
}
