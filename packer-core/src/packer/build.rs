//! `build`, and its dry run.

use std::io;
use std::sync::Arc;

use super::Packer;
use super::session::{Session, cancelled, lock_output};
use crate::clock::{millis, span};
use crate::disk::{self, Access, Unusable};
use crate::mutex::lock;
use crate::plan::{self, BlockResult};
use crate::project::{FILE_NAME, Project, Tier};
use crate::publish::{Publication, State};
use crate::run::Round;
use crate::scan::{Fingerprints, Reach, Scan};
use crate::store::history::{BuildSummary, Change, Changes, Counts, History};
use crate::store::{Layout, Pin, Retention, gc, owner};
use crate::{BlockReport, Diagnostic, Error, Options, Report};

/// The most that blocks with `cache: Memory` hold between builds, beyond the latest results.
const MEMORY_BYTES: u64 = 256 << 20;

impl Packer {
    /// Brings the output folder up to date, with the least work that gives the bytes of a clean build.
    ///
    /// An asset that fails is in the report, which is then not `ok`. An `Err` means that nothing was published.
    pub fn build(&self, options: &Options) -> Result<Report, Error> {
        let project = self.project(options)?;
        let selected = project.select(&options.blocks)?;
        Scan::check_folder(&project)?;
        let remote = self.remote(&project, options)?;
        let output_lock = (!options.dry_run).then(|| lock_output(&project, options)).transpose()?;
        let session = Session::open(self, &project, options).with_remote(remote);
        let loaded = if options.no_cache { Err(Unusable::Absent) } else { State::load(&project.state) };
        let (lost, last) = (loaded.as_ref().err().copied(), loaded.unwrap_or_default());
        let (mut publication, blocks, fingerprints) = session.rounds(Reach::Stamps, |round| {
            let results = plan::settle_all(round, &selected, &last)?;
            if options.is_cancelled() {
                return Err(cancelled());
            }
            let publish = || Publication::make(round, &results, &last, lost.and_then(Unusable::reason));
            let (publication, fingerprints) = rayon::join(publish, || round.new_fingerprints());
            Ok((publication?, block_reports(round, &results), fingerprints))
        })?;

        let mut diagnostics = std::mem::take(&mut publication.diagnostics);
        if lost == Some(Unusable::Damaged) || session.cache.disk.damaged() {
            diagnostics.push(Diagnostic::warning("cache_invalid", "part of the cache was damaged, and was not used"));
        }
        let mut report =
            Report { blocks, outputs: std::mem::take(&mut publication.outputs), ..session.report(diagnostics) };
        report.work.written = publication.written;
        if !options.dry_run && !options.no_cache {
            let kept = self.remember(&session, &publication, &last, fingerprints, &mut report);
            if let (Err(cause), None) = (kept, session.cache.disk.write_error()) {
                let message = format!("this build could not be recorded in {}: {cause}", project.state.display());
                report.diagnostics.push(Diagnostic::warning("cache_unwritable", message));
            }
            let (size, now) = (session.cache.disk.size(), session.now);
            drop((session, output_lock));
            collect_if_due(&project, size, now);
        }
        Ok(report)
    }

    /// Keeps what the next build, `why`, `history` and GC need. Each is tried, whether or not the others could be.
    fn remember(
        &self,
        session: &Session,
        publication: &Publication,
        last: &State,
        fingerprints: Option<Fingerprints>,
        report: &mut Report,
    ) -> io::Result<()> {
        let (project, state) = (session.project, &publication.state);
        let pin = pin(project, state, session.now);
        let mut saved = vec![pin.save(&Layout::of(&project.store))];
        if state != last || !State::path(&project.state).exists() {
            let ignore = project.state.join(".gitignore");
            saved.extend((!ignore.exists()).then(|| disk::replace(&ignore, b"*\n")));
            saved.push(disk::save(&State::path(&project.state), state));
        }
        if let Some(fingerprints) = fingerprints {
            saved.push(disk::save(&State::fingerprints_path(&project.state), &fingerprints));
            *lock(&self.fingerprints) = Some(Arc::new(fingerprints));
        }
        if report.work.ran > 0 && project.blocks.iter().any(|block| block.tier == Tier::Memory) {
            let (mut memory, limits) =
                (lock(&self.memory), gc::Limits { size: MEMORY_BYTES, age: span(project.max_age) });
            *memory = Arc::new(gc::pruned(&memory, &pin, limits));
        }
        let summary = BuildSummary {
            time_ms: millis(session.now),
            duration_ms: report.duration_ms,
            ok: report.ok,
            profile: session.options.profile.clone(),
            counts: Counts::of(&report.outputs),
            work: report.work,
            blocks: report.blocks.clone(),
            ..BuildSummary::default()
        };
        let changed = report.outputs.iter().filter(|output| output.status != crate::Status::Fresh).map(|output| {
            let hash = |state: &State| Some(format!("{:.16}", state.published(&output.id)?.hash));
            Change { output: output.clone(), old: hash(last), new: hash(state) }
        });
        let changes = Changes { outputs: changed.collect(), diagnostics: report.diagnostics.clone() };
        saved.push(History::of(&project.state).add(summary, &changes).map(|build| report.build = Some(build)));
        saved.into_iter().collect()
    }
}

/// What GC must keep for a project in this state.
pub(super) fn pin(project: &Project, state: &State, time: crate::clock::Time) -> Pin {
    let limited = project.blocks.iter().filter(|block| block.keep_states.is_some() || block.keep_for.is_some());
    let retention = limited.map(|it| Retention {
        owner: owner(project, &it.name),
        states: it.keep_states,
        age: it.keep_for.map(span),
    });
    let records = state.blocks.values().flat_map(|block| &block.used).copied().collect();
    Pin {
        project: project.root.join(FILE_NAME).to_string_lossy().into_owned(),
        time,
        records,
        retention: retention.collect(),
    }
}

fn collect_if_due(project: &Project, size: u64, now: crate::clock::Time) {
    let layout = Layout::of(&project.store);
    if gc::is_due(&layout, size, project.max_size, now)
        && let Ok(Some(_alone)) = layout.lock(Access::Exclusive, || false)
    {
        // A sweep that fails loses nothing, and is due again next time.
        let _ = gc::collect(&layout, gc::Limits { size: project.max_size, age: span(project.max_age) }, now);
    }
}

fn block_reports(round: &Round, results: &[Option<BlockResult>]) -> Vec<BlockReport> {
    let report = |(block, result): (&crate::project::Block, &Option<BlockResult>)| {
        let groups = result.as_ref()?.groups.iter();
        let [hits, misses, micros] =
            groups.fold([0; 3], |[a, b, c], it| [a + it.hits, b + it.misses, c + it.saved_micros]);
        let fetched = round.cache.remote.as_ref().map(|remote| remote.hits(owner(round.project, &block.name)));
        let remote_hits = fetched.unwrap_or(0).min(hits);
        Some(BlockReport { name: block.name.clone(), hits, remote_hits, misses, saved_ms: micros as f64 / 1000.0 })
    };
    round.project.blocks.iter().zip(results).filter_map(report).collect()
}
