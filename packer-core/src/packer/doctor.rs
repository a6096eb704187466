//! `doctor`: checks the project, the store, the state and the output folder.

use std::io;
use std::path::Path;

use schemars::JsonSchema;
use serde::Serialize;

use super::Packer;
use super::session::{Session, lock_output};
use super::upkeep::lock_store;
use crate::disk::{self, Unusable};
use crate::project::Project;
use crate::publish::{Folder, Ledger, State};
use crate::report::SCHEMA;
use crate::scan::{Fingerprints, Reach};
use crate::store::history::History;
use crate::store::{Layout, Shelf, gc};
use crate::{Diagnostic, Error, Options, Report, plan};

/// What `doctor` found.
#[derive(Debug, Clone, Default, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Checkup {
    /// The version of this format: 1.
    pub schema: u32,
    /// Whether no error is left.
    pub ok: bool,
    /// The problems that are left.
    pub diagnostics: Vec<Diagnostic>,
    /// The problems that were repaired.
    pub repaired: Vec<Diagnostic>,
}

struct Visit {
    repair: bool,
    checkup: Checkup,
}

impl Visit {
    fn found(&mut self, problem: Diagnostic, path: &Path, mend: impl FnOnce() -> io::Result<()>) {
        let problem = problem.with_path(path.display());
        match self.repair.then(mend) {
            Some(Ok(())) => self.checkup.repaired.push(problem),
            Some(Err(cause)) => {
                self.checkup.diagnostics.push(problem.with_help(format!("it could not be repaired: {cause}")))
            }
            None => self.checkup.diagnostics.push(problem.with_help("run `whypack doctor --repair`")),
        }
    }

    fn damaged(&mut self, path: &Path, mend: impl FnOnce() -> io::Result<()>) {
        self.found(Diagnostic::error("cache_invalid", "it is damaged"), path, mend);
    }

    fn leftover(&mut self, path: &Path) {
        let remove = || std::fs::remove_dir_all(path).or_else(|_| disk::remove(path));
        self.found(Diagnostic::warning("leftover", "an interrupted command left it behind"), path, remove);
    }
}

impl Packer {
    /// Checks every hash and checksum of whypack's own files. It changes nothing, unless it is to `repair` them.
    pub fn doctor(&self, repair: bool, options: &Options) -> Result<Checkup, Error> {
        let project = self.project(options)?;
        let mut visit = Visit { repair, checkup: Checkup::default() };
        // With the locks held, no temporary file is anyone's work in progress.
        let built = project.output.join(".whypack-lock").exists();
        let output_lock = built.then(|| lock_output(&project, options)).transpose()?;
        let layout = Layout::of(&project.store);
        let store_lock = layout.segments().is_dir().then(|| lock_store(&layout, options)).transpose()?;
        for path in gc::audit(&layout, repair).map_err(|cause| Diagnostic::io("repair", layout.folder(), &cause))? {
            visit.damaged(&path, || Ok(()));
        }
        gc::leftovers(&layout).iter().for_each(|path| visit.leftover(path));
        check_output(&project, &mut visit);
        check_state(&project, &mut visit);
        drop((output_lock, store_lock));

        let options = &Options { dry_run: true, ..options.clone() };
        let planned = Session::open(self, &project, options).rounds(Reach::Stamps, |round| {
            let results = plan::settle_all(round, &project.select(&[])?, &State::default())?;
            let groups =
                results.iter().flatten().flat_map(|result| &result.groups).flat_map(|group| &group.diagnostics);
            let blocks = results.iter().flatten().flat_map(|result| &result.diagnostics);
            Ok(groups.chain(blocks).chain(&round.scan.warnings).chain(&project.warnings).cloned().collect())
        });
        let Checkup { mut diagnostics, repaired, .. } = visit.checkup;
        diagnostics.extend::<Vec<_>>(planned.unwrap_or_else(|error| error.diagnostics));
        let Report { ok, diagnostics, .. } = Report::new(diagnostics);
        Ok(Checkup { schema: SCHEMA, ok, diagnostics, repaired })
    }
}

fn check_state(project: &Project, visit: &mut Visit) {
    let (outputs, fingerprints) = (State::path(&project.state), State::fingerprints_path(&project.state));
    let bad = |why: Option<Unusable>| why.is_some_and(|why| why != Unusable::Absent);
    let mut damaged = Vec::new();
    damaged.extend(bad(disk::load::<State>(&outputs).err()).then_some(outputs));
    damaged.extend(bad(disk::load::<Fingerprints>(&fingerprints).err()).then_some(fingerprints));
    let history = History::of(&project.state);
    let torn = |build: &u64| history.summary(*build).is_none() || history.changes(*build).is_none();
    damaged.extend(history.numbers().into_iter().filter(torn).map(|build| history.path(build)));
    damaged.iter().for_each(|path| visit.damaged(path, || disk::remove(path)));
    let folders = [project.state.clone(), State::folder(&project.state), project.state.join("history")];
    folders
        .iter()
        .flat_map(|it| disk::list(it))
        .filter(|path| disk::is_draft(path))
        .for_each(|path| visit.leftover(&path));
}

fn check_output(project: &Project, visit: &mut Visit) {
    let (folder, state) = (Folder(&project.output), State::load(&project.state).unwrap_or_default());
    folder.leftovers().iter().for_each(|path| visit.leftover(path));
    let mut ledger = Ledger::load(folder.0);
    let (shelf, mut lacking) = (Shelf::open(&Layout::of(&project.store).segments(), false), false);
    for (name, block) in &state.blocks {
        for output in block.outputs.iter().filter(|output| output.stamp.is_some()) {
            let touched = output.stamp.map(|(stamp, _)| stamp) != folder.stamp(&output.id);
            if touched && !folder.is_as_published(output, &shelf) {
                let missing = folder.stamp(&output.id).is_none();
                let (code, what) =
                    if missing { ("output_missing", "missing") } else { ("output_modified", "not as it was built") };
                let problem = Diagnostic::warning(code, format!("it is {what}"));
                visit.checkup.diagnostics.push(problem.with_path(&output.id).with_help("`whypack build` restores it"));
            } else {
                lacking |= ledger.owned.insert(output.id.to_string(), name.clone()).is_none();
            }
        }
    }
    if ledger.damaged || lacking {
        let problem = Diagnostic::error("ledger_invalid", "it is damaged, or lacks some outputs");
        visit.found(problem, &Ledger::path(folder.0), || ledger.save(folder.0));
    }
}
