//! The commands, a file for each.

pub mod assets;
mod build;
pub mod config;
pub mod costs;
pub mod describe;
pub mod diff;
pub mod doctor;
pub mod extract;
mod feeds;
#[cfg(feature = "exact")]
#[cfg(all(test, feature = "audio", feature = "gpu", feature = "oxipng", feature = "svg", feature = "webp"))]
mod golden;
pub mod history;
mod past;
pub mod patching;
pub mod pictures;
pub mod preview;
mod report_files;
mod session;
mod shard;
pub mod size;
pub mod stats;
pub mod upkeep;
pub mod verify;
pub mod why;

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::SystemTime;

use crate::clock::Clock;
use crate::disk::absolute;
use crate::hash::Hash;
use crate::plan::{Kept, Plan};
use crate::project::{Choices, FILE_NAME, Project};
use crate::record::BuildRecord;
use crate::scan::{Fingerprints, Memo, Scan};
use crate::step::Step;
use crate::step::erased::StepKind;
use crate::store::{Memory, Outage, Remote};
use crate::{Diagnostic, Error, Options, steps};

/// A project, and what is kept warm between its builds.
///
/// Every method reads the project file afresh, and several threads may call them at once.
pub struct Packer {
    root: PathBuf,
    steps: Vec<StepKind>,
    store: Option<PathBuf>,
    pub(crate) clock: Clock,
    fingerprints: Mutex<Option<Arc<Fingerprints>>>,
    /// The last scan, while a watcher is listening.
    pub(crate) memo: Arc<Memo>,
    /// Likewise, what the planner worked out from it.
    kept: Mutex<Option<Kept>>,
    /// Likewise, the record of the last build, with the checksum of the file that it was saved in.
    record: Mutex<Option<(Hash, Arc<BuildRecord>)>>,
    /// The results of blocks with `cache: Memory`.
    memory: Arc<Memory>,
    outage: Arc<Outage>,
}

impl Packer {
    /// The project whose `whypack.ron` is in this folder, or in the nearest one above it.
    ///
    /// If the environment has `WHYPACK_CACHE_DIR`, the store is there.
    pub fn find(folder: impl AsRef<Path>) -> Result<Self, Error> {
        let folder = absolute(folder.as_ref());
        let root = folder.ancestors().find(|folder| folder.join(FILE_NAME).exists()).ok_or_else(|| {
            let message = format!("there is no {FILE_NAME} in {} or above it", folder.display());
            Error::usage(Diagnostic::error("no_project", message).with_help("`whypack init` writes one"))
        })?;
        let store = std::env::var_os("WHYPACK_CACHE_DIR").filter(|it| !it.is_empty()).map(|it| absolute(it.as_ref()));
        Ok(Self {
            root: root.to_owned(),
            steps: steps::built_in(),
            store,
            clock: Clock::default(),
            fingerprints: Mutex::default(),
            memo: Arc::default(),
            kept: Mutex::default(),
            record: Mutex::default(),
            memory: Arc::default(),
            outage: Arc::default(),
        })
    }

    /// Lets the project file use a step of your own. It takes the place of any other step of its name.
    #[must_use]
    pub fn with_step<S: Step>(mut self) -> Self {
        self.steps.retain(|kind| kind.name != S::NAME);
        self.steps.push(StepKind::of::<S>());
        self
    }

    /// Keeps the store in this folder, which several projects may share.
    #[must_use]
    pub fn with_store(self, folder: impl AsRef<Path>) -> Self {
        Self { store: Some(absolute(folder.as_ref())), ..self }
    }

    /// Takes the time from this function, for tests. It decides what is trusted and kept, and shapes no output.
    #[must_use]
    pub fn with_clock(self, now: impl Fn() -> SystemTime + Send + Sync + 'static) -> Self {
        Self { clock: Clock(Arc::new(now)), ..self }
    }

    /// The folder of the project file.
    pub fn root(&self) -> &Path {
        &self.root
    }

    fn remote(&self, project: &Project, options: &Options) -> Result<Option<Remote>, Error> {
        Remote::open(project.remote.as_deref(), options, self.outage.clone(), self.clock.clone())
    }

    pub(crate) fn project(&self, options: &Options) -> Result<Project, Error> {
        let store = self.store.as_deref();
        let profile = options.profile.as_deref();
        Project::load(
            &self.root,
            Choices { steps: &self.steps, store, profile, sets: &options.set, trials: &options.trial },
        )
    }
}

/// A name as a person typed it, in the form that ids and sources have.
fn asset_name(typed: &str) -> String {
    crate::names::normal(typed).replace('\\', "/").trim_start_matches("./").to_owned()
}

fn unknown_asset<'a>(asset: &str, known: impl Iterator<Item = &'a str>) -> Diagnostic {
    let error = Diagnostic::error("unknown_asset", "no output and no input has this name").with_path(asset);
    let known: Vec<&str> = known.collect();
    let ends_alike = |name: &&str| [(asset, *name), (*name, asset)].iter().any(|(a, b)| a.ends_with(&format!("/{b}")));
    match known.iter().copied().find(ends_alike).or_else(|| crate::diagnostic::nearest(asset, known.iter().copied())) {
        Some(name) => error.with_help(format!("did you mean `{name}`?")),
        None => error.with_help("give an id that `whypack outputs` lists, or a path from the source folder"),
    }
}

/// Every id that a plan knows of and every source, for suggesting one.
fn known_names<'a>(plan: &'a Plan, scan: &'a Scan) -> impl Iterator<Item = &'a str> {
    plan.outputs().map(|output| &**output.id).chain(scan.sources.iter().map(|source| &*source.name))
}
