//! Beside the stages, the audit: from a `Plan` to warnings about the project as a whole, which no one block can see.
//!
//! It runs in every build, so what it learns is kept for the next one. No output depends on it.

mod broken;
mod fate;
mod untaken;

use std::io;

use serde::{Deserialize, Serialize};

use crate::blobs::Blobs;
use crate::plan::Plan;
use crate::project::Project;
use crate::record::StateFolder;
use crate::scan::Scan;
use crate::store::Store;
use crate::{Diagnostic, Options, disk};

#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub project: &'a Project,
    pub scan: &'a Scan,
    pub plan: &'a Plan,
    pub store: &'a Store,
    pub blobs: &'a Blobs<'a>,
    pub options: &'a Options,
}

/// What one audit leaves for the next.
#[derive(Default, PartialEq, Serialize, Deserialize)]
pub struct Memory {
    paths: broken::KnownPaths,
    /// None before the first build.
    left_out: Option<untaken::LeftOut>,
}

pub struct Audit {
    pub warnings: Vec<Diagnostic>,
    /// Given if there is something new in it.
    pub memory: Option<Memory>,
}

impl Memory {
    fn load(project: &Project, options: &Options) -> Self {
        if options.no_cache {
            return Self::default();
        }
        disk::load(&StateFolder(&project.state).audit()).unwrap_or_default()
    }

    pub fn save(&self, project: &Project) -> io::Result<()> {
        disk::save(&StateFolder(&project.state).audit(), self)
    }
}

/// It may read outputs, and so void the attempt.
pub fn audit(request: Request) -> Audit {
    let last = Memory::load(request.project, request.options);
    let mut warnings = Vec::new();
    let paths = broken::check(request, &last.paths, &mut warnings);
    let left_out = untaken::check(request, last.left_out.as_ref(), &mut warnings);
    let memory = Memory { paths, left_out: Some(left_out) };
    Audit { warnings, memory: (memory != last).then_some(memory) }
}
