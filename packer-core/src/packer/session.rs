//! The one way through, which every command that plans takes.
//!
//! A session opens the store, and makes an attempt: it scans, and hands the command the means to plan. If a source
//! changes or a blob proves lost on the way, the attempt is void and there is another, which finds the work of the
//! first in the store.

use std::sync::{Arc, LazyLock, OnceLock};
use std::time::Instant;

use super::Packer;
use crate::blobs::{Blobs, Scrutiny};
use crate::clock::Time;
use crate::content::Made;
use crate::disk::{self, Access, Lock, Unusable};
use crate::explain::reason_for;
use crate::meter::Meter;
use crate::mutex::lock;
use crate::plan::{self, Kept, Plan, Wanted};
use crate::project::Project;
use crate::publish::Ledger;
use crate::record::{BuildRecord, StateFolder};
use crate::run::Runner;
use crate::scan::{Fingerprinter, Fingerprints, Memo, Reach, Scan};
use crate::store::{Id, Identity, Layout, MarkFiles, Miss, Opening, Remote, Scope, Store, note_uses};
use crate::timeline::Recorder;
use crate::workers::{self, cancelled};
use crate::{Diagnostic, Error, Options, Output, Reason, Report, Status};

/// How often a command tries, while sources or the store keep changing under it.
const ATTEMPTS: u32 = 4;

pub struct Session<'a> {
    packer: &'a Packer,
    pub project: &'a Project,
    pub options: &'a Options,
    pub store: Store,
    pub identity: Identity,
    pub now: Time,
    meter: Arc<Meter>,
    last: OnceLock<LastBuild>,
    began: Instant,
}

#[derive(Default)]
pub struct LastBuild {
    pub record: Arc<BuildRecord>,
    /// Why the record is empty, if it could not be loaded.
    pub lost: Option<Unusable>,
}

/// One try at a command's work.
pub struct Attempt<'a> {
    session: &'a Session<'a>,
    pub scan: &'a Scan,
    pub fingerprinter: &'a Fingerprinter<'a>,
    pub blobs: &'a Blobs<'a>,
    last: &'a BuildRecord,
    kept: Option<&'a Kept>,
    is_final: bool,
}

/// Takes the output folder's lock, and makes the folder if need be.
pub fn lock_output(project: &Project, options: &Options) -> Result<Lock, Error> {
    let path = project.output.join(".whypack-lock");
    disk::create_folder(&project.output).map_err(|cause| Diagnostic::io("create", &project.output, &cause))?;
    let lock = Lock::take(&path, Access::Exclusive, options.patience("the output folder"));
    lock.map_err(|cause| Diagnostic::io("lock", &path, &cause))?.ok_or_else(cancelled)
}

pub fn identity(project: &Project) -> Identity {
    Identity::load(&StateFolder(&project.state).identity(), &project.root)
}

pub fn mark_files(project: &Project) -> MarkFiles {
    MarkFiles::new(StateFolder(&project.state).marks(), &Layout::of(&project.store), &project.root)
}

/// The scope of a mark on some of a project's blocks.
pub fn scope(project: &Project, identity: Identity, is_named: impl Fn(usize) -> bool) -> Scope {
    let mut scope = Scope::default();
    for (index, block) in project.blocks.iter().enumerate() {
        let owners = if is_named(index) { &mut scope.named } else { &mut scope.spared };
        owners.insert(identity.owner(&block.name));
    }
    scope
}

impl<'a> Session<'a> {
    pub fn open(packer: &'a Packer, project: &'a Project, options: &'a Options, remote: Option<Remote>) -> Self {
        let began = Instant::now();
        let meter = Arc::new(Meter::new(options));
        let identity = identity(project);
        let forced = project.select(&options.blocks).ok().filter(|_| options.force);
        let store = Store::open(Opening {
            folder: &project.store,
            identity,
            marks: mark_files(project),
            forced: forced.map(|selected| scope(project, identity, |block| selected[block])),
            memory: packer.memory.clone(),
            remote,
            options,
            meter: meter.clone(),
            clock: &packer.clock,
        });
        Self { packer, project, options, store, identity, now: packer.clock.now(), meter, last: OnceLock::new(), began }
    }

    pub fn timeline(&self) -> &Recorder {
        &self.meter.timeline
    }

    pub fn last(&self) -> &LastBuild {
        self.last.get_or_init(|| {
            if self.options.no_cache {
                return LastBuild::default();
            }
            let folder = StateFolder(&self.project.state);
            let warm = lock(&self.packer.record).clone().filter(|(checksum, _)| folder.checksum() == Some(*checksum));
            match warm.map_or_else(|| folder.load().map(Arc::new), |(_, record)| Ok(record)) {
                Ok(record) => LastBuild { record, lost: None },
                Err(why) => LastBuild { record: Arc::default(), lost: Some(why) },
            }
        })
    }

    fn fingerprints(&self, reach: Reach) -> Arc<Fingerprints> {
        let warm = lock(&self.packer.fingerprints).clone();
        // Hashing one file is quicker than loading the stamps of all.
        if self.options.no_cache || self.options.rehash || (warm.is_none() && matches!(reach, Reach::One(_))) {
            return Arc::default();
        }
        warm.unwrap_or_else(|| {
            let loaded = Arc::new(disk::load(&StateFolder(&self.project.state).fingerprints()).unwrap_or_default());
            lock(&self.packer.fingerprints).get_or_insert(loaded).clone()
        })
    }

    /// A watcher's, if this is a build that it called for and that trusts stamps.
    fn memo(&self, reach: Reach) -> Option<&Memo> {
        let trusts_stamps = matches!(reach, Reach::Stamps) && !self.options.no_cache && !self.options.rehash;
        (self.options.follows_watcher && trusts_stamps).then_some(&self.packer.memo)
    }

    /// Calls `work` until an attempt stands. It must leave the output folder alone if its attempt is to be repeated.
    pub fn attempt<T: Send>(
        &self,
        reach: Reach,
        work: impl Fn(&Attempt) -> Result<T, Error> + Sync,
    ) -> Result<T, Error> {
        let pool = workers::pool(self.options)?;
        let result = self.store.serve(self.options, || pool.install(|| self.attempts(reach, &work)));
        result.map_err(|error| if self.options.is_cancelled() { cancelled() } else { error })
    }

    fn attempts<T>(&self, reach: Reach, work: &dyn Fn(&Attempt) -> Result<T, Error>) -> Result<T, Error> {
        // Only a command that looks at the whole project has any use for the last build.
        let no_record = BuildRecord::default();
        let load_last = || if matches!(reach, Reach::Stamps) { &*self.last().record } else { &no_record };
        let memo = self.memo(reach);
        let mut recalled = memo.and_then(|memo| memo.recall(self.project));
        let earlier = || Kept::for_project(lock(&self.packer.kept).take(), self.project);
        let mut kept = recalled.is_some().then(earlier);
        let first_scan = || self.timeline().stage("scan", || Scan::recalling(self.project, reach, recalled.as_ref()));
        let load_state = || {
            self.store.disk().read_indexes();
            rayon::join(|| self.fingerprints(reach), load_last)
        };
        let (mut scan, (mut known, last)) = rayon::join(first_scan, load_state);
        let mut scrutiny = Scrutiny::TrustRecords;
        let mut number = 1;
        loop {
            let mut scanned = scan?;
            let ledger = LazyLock::new(|| Ledger::load(&self.project.output));
            scanned.recall(&last.linked_folders, |folder| ledger.has_under(folder));
            let fingerprinter = &Fingerprinter::new(known.clone(), self.now, &self.meter);
            let blobs = Blobs::new(&self.store, &scanned, fingerprinter, scrutiny);
            let is_final = number == ATTEMPTS;
            let attempt = Attempt {
                session: self,
                scan: &scanned,
                fingerprinter,
                blobs: &blobs,
                last,
                kept: kept.as_ref(),
                is_final,
            };
            let result = work(&attempt);
            if !attempt.will_be_repeated() {
                if let Some((memo, recalled)) = memo.zip(recalled).filter(|_| result.is_ok() && !blobs.is_void()) {
                    memo.keep(recalled, &scanned, self.now);
                    *lock(&self.packer.kept) = kept;
                }
                drop(blobs);
                // Freeing thousands of sources takes long enough to notice, and nothing waits for it.
                rayon::spawn(move || drop(scanned));
                return result;
            }
            if blobs.has_lost_one() {
                scrutiny = Scrutiny::ReadEveryBlob;
            }
            known = Arc::new(fingerprinter.still_known());
            recalled = None;
            kept = None;
            scan = Scan::new(self.project, reach);
            number += 1;
        }
    }

    /// What to report of an output that was made and not published. `ran` says why its action ran, if it did.
    pub fn unpublished(&self, block: usize, record: Id, made: &Made, ran: Option<Miss>) -> Output {
        let (status, reason) = match ran {
            Some(Miss::Absent) => (Status::Built, reason_for(self.store.why_absent())),
            Some(miss) => (Status::Built, reason_for(miss)),
            None => (Status::Restored, Reason::CacheHit { remote: self.store.came_from_remote(record, &made.content) }),
        };
        Output {
            id: made.id.to_string(),
            block: self.project.blocks[block].name.clone(),
            status,
            size: Some(made.content.size),
            reasons: vec![reason],
            more_reasons: false,
        }
    }

    /// Tells GC that a command which leaves no pin has used a plan's records, and these others.
    pub fn note_uses(&self, plan: &Plan, others: &[Id]) {
        if !self.options.no_cache {
            let used = Vec::from_iter(plan.planned().flat_map(|(_, block)| &block.used).chain(others).copied());
            // A use that is not noted only makes GC drop the record sooner.
            let _ = note_uses(&Layout::of(&self.project.store), &used, self.now);
        }
    }

    /// A report with these diagnostics, and with the project's, the store's and the work done.
    pub fn report(&self, mut diagnostics: Vec<Diagnostic>) -> Report {
        diagnostics.extend(self.project.warnings.iter().cloned().chain(self.store.close()));
        Report {
            work: self.meter.work(),
            remote: self.store.traffic(),
            duration_ms: self.began.elapsed().as_millis() as u64,
            ..Report::new(diagnostics)
        }
    }
}

impl Attempt<'_> {
    /// Plans what is wanted, and runs what the cache lacks unless this is a dry run.
    pub fn plan(&self, wanted: Wanted) -> Result<Plan, Error> {
        let Session { project, options, store, meter, .. } = self.session;
        let Self { scan, fingerprinter, blobs, last, kept, .. } = *self;
        let runner = Runner::new(blobs, meter);
        let runner = (!options.dry_run).then_some(&runner as &dyn plan::Runner);
        let request = plan::Request { project, scan, fingerprinter, store, blobs, last, kept, runner, meter };
        let plan = meter.timeline.stage("hash, plan and run", || plan::plan(request, wanted))?;
        if options.is_cancelled() { Err(cancelled()) } else { Ok(plan) }
    }

    pub fn will_be_repeated(&self) -> bool {
        self.blobs.is_void() && !self.is_final && !self.session.options.is_cancelled()
    }
}
