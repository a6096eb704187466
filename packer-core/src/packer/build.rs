//! `build`, and its dry run: every stage in turn, and then what the next build needs to know.

use std::io;
use std::sync::Arc;

use super::Packer;
use super::report_files::{self, ReportFiles};
use super::session::{Attempt, Session, lock_output};
use crate::audit::{self, Audit};
use crate::clock::{Time, millis, span};
use crate::disk::{self, Access, Unusable};
use crate::explain::{self, Builds};
use crate::history::{Attachment, BuildSummary, Change, Changes, Counts, History};
use crate::mutex::lock;
use crate::plan::{Plan, Wanted};
use crate::project::{FILE_NAME, Project};
use crate::publish::{self, Glance, Ledger, Publication};
use crate::record::{BuildRecord, Event, OutputRecord, StateFolder};
use crate::scan::{Fingerprints, Reach, Scan};
use crate::shipped::{Replaced, budgets, outgoing};
use crate::store::{Identity, Layout, Miss, Pin, Retention, Tier, gc};
use crate::workers::cancelled;
use crate::{BlockReport, Diagnostic, Error, Options, Output, Report, Status};

/// What came of an attempt that stood.
struct Built {
    publication: Publication,
    blocks: Vec<BlockReport>,
    /// Given if there is a new one.
    fingerprints: Option<Fingerprints>,
    /// Likewise.
    audited: Option<audit::Memory>,
}

impl Packer {
    /// Brings the output folder up to date, with the least work that gives the bytes of a clean build.
    ///
    /// An asset that fails is in the report, which is then not `ok`. An `Err` means that nothing was published.
    pub fn build(&self, options: &Options) -> Result<Report, Error> {
        let outcome = match options.shard {
            Some(shard) => self.build_share(options, shard),
            None => self.build_whole(options),
        };
        outcome.map_err(|error| report_files::tell_of(error, options))
    }

    fn build_whole(&self, options: &Options) -> Result<Report, Error> {
        let project = self.project(options)?;
        let selected = project.select(&options.blocks)?;
        Scan::check_folder(&project)?;
        let remote = self.remote(&project, options)?;
        let output_lock = (!options.dry_run).then(|| lock_output(&project, options)).transpose()?;
        let session = Session::open(self, &project, options, remote);
        let built = session.attempt(Reach::Stamps, |attempt| build_once(&session, attempt, &selected))?;
        let Built { publication, blocks, fingerprints, audited } = built.ok_or_else(cancelled)?;

        let Publication { outputs, mut diagnostics, written, record } = publication;
        let disk = session.store.disk();
        if session.last().lost == Some(Unusable::Damaged) || (disk.is_damaged() && disk.read_error().is_none()) {
            diagnostics.push(Diagnostic::warning("cache_invalid", "part of the cache was damaged, and was not used"));
        }
        diagnostics.extend(check_budgets(&session, &record, &outputs));
        let files = ReportFiles::gather(&session, &record);
        let mut report = Report { blocks, outputs, ..session.report(diagnostics) };
        report.work.written = written;
        if options.dry_run || options.no_cache {
            files.write(&mut report, options);
            return Ok(report);
        }
        if let Err(cause) = self.remember(&session, &Arc::new(record), fingerprints, audited, &mut report)
            && disk.write_error().is_none()
        {
            let message = format!("this build could not be recorded in {}: {cause}", project.state.display());
            report.diagnostics.push(Diagnostic::warning("cache_unwritable", message));
        }
        files.write(&mut report, options);
        let size = disk.size();
        let now = session.now;
        drop(session);
        drop(output_lock);
        collect_if_due(&project, size, now);
        Ok(report)
    }

    /// Keeps what the next build, `why`, `history` and GC need. Each is tried, whether or not the others could be.
    fn remember(
        &self,
        session: &Session,
        record: &Arc<BuildRecord>,
        fingerprints: Option<Fingerprints>,
        audited: Option<audit::Memory>,
        report: &mut Report,
    ) -> io::Result<()> {
        let Session { project, identity, now, .. } = *session;
        let folder = StateFolder(&project.state);
        let pin = pin(project, identity, record, now);
        let mut saved = vec![pin.save(&Layout::of(&project.store))];
        if *record != session.last().record || !folder.record().exists() {
            saved.extend([folder.ignore(), identity.save(&folder.identity()), folder.save(record)]);
        }
        if session.options.follows_watcher && saved.iter().all(Result::is_ok) {
            *lock(&self.record) = folder.checksum().map(|checksum| (checksum, record.clone()));
        }
        if let Some(fingerprints) = fingerprints {
            saved.push(disk::save(&folder.fingerprints(), &fingerprints));
            *lock(&self.fingerprints) = Some(Arc::new(fingerprints));
        }
        saved.extend(audited.map(|memory| memory.save(project)));
        let in_memory = project.blocks.iter().filter(|block| block.tier == Tier::Memory);
        let owners: Vec<u64> = in_memory.map(|block| identity.owner(&block.name)).collect();
        self.memory.prune(&pin, &owners, span(project.max_age));
        saved.push(add_to_history(session, record, report).map(|build| report.build = Some(build)));
        saved.into_iter().collect()
    }
}

/// Plans and runs, explains, and publishes. It gives nothing if the attempt is to be repeated.
fn build_once(session: &Session, attempt: &Attempt, selected: &[bool]) -> Result<Option<Built>, Error> {
    let Session { project, options, ref store, now, .. } = *session;
    let last = &*session.last().record;
    let look = || {
        let ledger = Ledger::load(&project.output);
        let glance = Glance::take(project, last, &ledger);
        (ledger, glance)
    };
    let (plan, (ledger, glance)) = rayon::join(|| attempt.plan(Wanted::Blocks(selected)), look);
    let plan = plan?;
    if attempt.will_be_repeated() {
        return Ok(None);
    }
    let traces = |hash| last.trace(hash, store);
    let lost_record = match session.last().lost {
        None | Some(Unusable::Absent) => None,
        Some(Unusable::Damaged) => Some(Miss::Damaged),
        Some(Unusable::Version(version)) => Some(Miss::OtherVersion(version)),
    };
    let builds = Builds { project, last, plan: &plan, traces: &traces, lost_record, absence: store.why_absent() };
    let request = publish::Request {
        project,
        scan: attempt.scan,
        plan: &plan,
        last,
        glance: &glance,
        store,
        blobs: attempt.blobs,
        options,
        now,
    };
    // The explanation reads nothing that staging writes, so the two overlap.
    let explain_and_stage = || rayon::join(|| explain::explain(builds), || publish::stage(request, ledger));
    let (explanation, staging) = session.timeline().stage("explain, and write outputs", explain_and_stage);
    // By now, staging has fetched most of what the audit may read.
    let request = audit::Request { project, scan: attempt.scan, plan: &plan, store, blobs: attempt.blobs, options };
    let Audit { warnings, memory: audited } = session.timeline().stage("audit", || audit::audit(request));
    if attempt.will_be_repeated() {
        return Ok(None);
    }
    if !options.dry_run {
        outgoing::keep_pictures(project, last, &plan, store);
    }
    let publish = || rayon::join(|| staging.publish(explanation), || attempt.fingerprinter.learned(attempt.scan));
    let (publication, fingerprints) = session.timeline().stage("publish", publish);
    let mut publication = publication?;
    publication.diagnostics.extend(plan.diagnostics().cloned().chain(warnings));
    let blocks = block_reports(session, &plan);
    rayon::spawn(move || drop(plan));
    Ok(Some(Built { publication, blocks, fingerprints, audited }))
}

fn check_budgets(session: &Session, record: &BuildRecord, outputs: &[Output]) -> Vec<Diagnostic> {
    let Session { project, options, ref store, .. } = *session;
    let has = |statuses: &[Status]| outputs.iter().any(|output| statuses.contains(&output.status));
    // A dry run knows the size only of what is in the cache.
    if project.budgets.is_empty() || (options.dry_run && has(&[Status::Built, Status::Pending])) {
        return Vec::new();
    }
    budgets::check(&budgets::Request {
        budgets: &project.budgets,
        record,
        is_whole: options.blocks.is_empty() && !has(&[Status::Failed]),
        last: &session.last().record,
        history: &History::of(&project.state),
        profile: options.profile.as_deref(),
        store,
    })
}

fn add_to_history(session: &Session, record: &BuildRecord, report: &Report) -> io::Result<u64> {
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
    let change = |output: Output| {
        let hash = |record: &BuildRecord| Some(format!("{:.16}", record.published(&output.id)?.version.hash));
        Change { old: hash(&session.last().record), new: hash(record), output }
    };
    let changed = report.outputs.iter().filter(|output| output.status != Status::Fresh).cloned();
    let changed = changed.chain(found_changed(session, record, report)).map(change);
    let generation = Some(record.generation);
    let changes = Changes { outputs: changed.collect(), diagnostics: report.diagnostics.clone(), generation };
    let history = History::of(&session.project.state);
    let has_worked = report.work.ran > 0 || !summary.is_idle();
    let build = history.add(summary, &changes)?;
    if let Some(replaced) = Replaced::between(&session.last().record, record) {
        replaced.add_to(&history, build)?;
    }
    if has_worked {
        history.attach(build, Attachment::Timeline, &session.timeline().spans())?;
    }
    Ok(build)
}

/// The fresh outputs that have new bytes all the same, because a build that left no record wrote them.
fn found_changed(session: &Session, record: &BuildRecord, report: &Report) -> Vec<Output> {
    let mut found = Vec::new();
    let mut causes = Vec::new();
    for output in record.blocks.values().flat_map(|block| &block.outputs) {
        let Event { time, status, reasons, .. } = output.change;
        let id = &*output.version.id;
        let is_new = |old: &OutputRecord| old.version.hash != output.version.hash;
        if time == session.now
            && status == Status::Fresh
            && output.file.is_some()
            && session.last().record.published(id).is_some_and(is_new)
            && let Ok(at) = report.outputs.binary_search_by(|it| (*it.id).cmp(id))
        {
            found.push(report.outputs[at].clone());
            causes.push(reasons);
        }
    }
    for (output, spelled) in found.iter_mut().zip(explain::spell(&record.causes, &causes)) {
        output.reasons = spelled.reasons;
    }
    found
}

/// What GC must keep for a project with this record.
pub(super) fn pin(project: &Project, identity: Identity, record: &BuildRecord, time: Time) -> Pin {
    let limited = project.blocks.iter().filter(|block| block.keep_states.is_some() || block.keep_for.is_some());
    let retention = limited.map(|block| Retention {
        owner: identity.owner(&block.name),
        states: block.keep_states,
        age: block.keep_for.map(span),
    });
    Pin {
        project: project.root.join(FILE_NAME).to_string_lossy().into_owned(),
        time,
        records: record.blocks.values().flat_map(|block| block.pinned()).collect(),
        retention: retention.collect(),
    }
}

fn collect_if_due(project: &Project, size: u64, now: Time) {
    let layout = Layout::of(&project.store);
    if gc::is_due(&layout, size, project.max_size, now)
        && let Ok(Some(_alone)) = layout.lock(Access::Exclusive, || false)
    {
        // A sweep that fails loses nothing, and is due again next time.
        let _ = gc::collect(&layout, gc::Limits { size: project.max_size, age: span(project.max_age) }, now);
    }
}

pub(super) fn block_reports(session: &Session, plan: &Plan) -> Vec<BlockReport> {
    let mut reports = Vec::new();
    for (index, block) in plan.planned() {
        let name = &session.project.blocks[index].name;
        let tallies = || block.groups.iter().map(|group| group.tally);
        let hits = tallies().map(|tally| tally.hits).sum();
        reports.push(BlockReport {
            name: name.clone(),
            hits,
            remote_hits: session.store.remote_hits(name).min(hits),
            misses: tallies().map(|tally| tally.misses).sum(),
            saved_ms: tallies().map(|tally| tally.saved_micros).sum::<u64>() as f64 / 1000.0,
        });
    }
    reports
}
