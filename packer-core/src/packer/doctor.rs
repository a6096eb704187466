//! `doctor`: checks the project, the store, the state and the output folder.

use std::io;
use std::path::Path;

use schemars::JsonSchema;
use serde::Serialize;

use super::Packer;
use super::session::{Session, lock_output};
use super::upkeep::lock_store;
use crate::clock::Time;
use crate::disk::{self, Unusable};
use crate::history::History;
use crate::plan::Wanted;
use crate::project::Project;
use crate::publish::{Claim, Folder, Ledger};
use crate::record::StateFolder;
use crate::report::SCHEMA;
use crate::scan::{Fingerprints, Reach};
use crate::store::{self, Identity, Layout, gc};
use crate::{Diagnostic, Error, Options, Report, audit};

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
        let remove = || disk::remove_all(path);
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
        let damaged = gc::audit(&layout, self.clock.now(), repair);
        for path in damaged.map_err(|cause| Diagnostic::io("repair", layout.folder(), &cause))? {
            visit.damaged(&path, || Ok(()));
        }
        gc::leftovers(&layout).iter().for_each(|path| visit.leftover(path));
        check_output(&project, &mut visit);
        check_state(&project, self.clock.now(), &mut visit);
        drop((output_lock, store_lock));

        let options = &Options { dry_run: true, ..options.clone() };
        let planned = Session::open(self, &project, options, None).attempt(Reach::Stamps, |attempt| {
            let plan = attempt.plan(Wanted::Blocks(&project.select(&[])?))?;
            Ok(plan.diagnostics().chain(&attempt.scan.warnings).chain(&project.warnings).cloned().collect())
        });
        let Checkup { mut diagnostics, repaired, .. } = visit.checkup;
        diagnostics.extend::<Vec<_>>(planned.unwrap_or_else(|error| error.diagnostics));
        let Report { ok, diagnostics, .. } = Report::new(diagnostics);
        Ok(Checkup { schema: SCHEMA, ok, diagnostics, repaired })
    }
}

fn check_state(project: &Project, now: Time, visit: &mut Visit) {
    let state = StateFolder(&project.state);
    let sealed = [
        (state.record(), state.load().err().filter(|_| state.record().exists())),
        (state.fingerprints(), disk::load::<Fingerprints>(&state.fingerprints()).err()),
        (state.audit(), disk::load::<audit::Memory>(&state.audit()).err()),
        (state.identity(), disk::load::<Identity>(&state.identity()).err()),
    ];
    let unusable = sealed.into_iter().filter(|(_, why)| why.is_some_and(|why| why != Unusable::Absent));
    let history = History::of(&project.state);
    let is_torn = |build: &u64| history.summary(*build).is_none() || history.changes(*build).is_none();
    let torn = history.numbers().into_iter().filter(is_torn).map(|build| history.path(build));
    let attachments = history.numbers().into_iter().flat_map(|build| history.attachment_paths(build));
    let torn = torn.chain(attachments.filter(|path| disk::load::<()>(path) == Err(Unusable::Damaged)));
    for path in unusable.map(|(path, _)| path).chain(torn) {
        visit.damaged(&path, || disk::remove(&path));
    }
    for path in store::audit_marks(&state.marks(), now, false) {
        visit.damaged(&path, || {
            store::audit_marks(&state.marks(), now, true);
            Ok(())
        });
    }
    for folder in [project.state.clone(), state.current(), state.marks(), project.state.join("history")] {
        disk::list(&folder).iter().filter(|path| disk::is_draft(path)).for_each(|path| visit.leftover(path));
    }
}

fn check_output(project: &Project, visit: &mut Visit) {
    let folder = Folder(&project.output);
    folder.leftovers().iter().for_each(|path| visit.leftover(path));
    let mut ledger = Ledger::load(folder.0);
    let mut is_lacking = false;
    let own_name = Ledger::name_of(project);
    for (block, record) in &StateFolder(&project.state).load().unwrap_or_default().blocks {
        for output in &record.outputs {
            let Some(file) = output.file else { continue };
            let id = &output.version.id;
            let claimed = ledger.claims.get(id).map(|claim| &claim.signatures[..]);
            let is_whypacks = folder.stamp(id) == Some(file.stamp)
                || claimed.into_iter().flatten().chain([&output.signature()]).any(|it| folder.matches(id, it));
            if !is_whypacks {
                visit.checkup.diagnostics.push(not_as_built(id, folder.stamp(id).is_none()));
            } else if claimed.is_none() {
                let project = Some(own_name.clone());
                ledger
                    .insert(id, Claim { block: block.as_str().into(), project, signatures: vec![output.signature()] });
                is_lacking = true;
            }
        }
    }
    if ledger.is_damaged || is_lacking {
        let problem = Diagnostic::error("ledger_invalid", "it is damaged, or lacks some outputs");
        visit.found(problem, &Ledger::path(folder.0), || ledger.save(folder.0));
    }
}

fn not_as_built(id: &str, is_missing: bool) -> Diagnostic {
    let warning = match is_missing {
        true => Diagnostic::warning("output_missing", "it is missing"),
        false => Diagnostic::warning("output_modified", "it is not as it was built"),
    };
    warning.with_path(id).with_help("`whypack build` restores it")
}
