//! The one way through, which every command that plans takes: project, cache, scan, and rounds of planning.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

use super::Packer;
use crate::clock::Time;
use crate::disk::{self, Access, Lock};
use crate::mutex::lock;
use crate::project::Project;
use crate::publish::State;
use crate::run::{Counters, Round, Shared, Shifts};
use crate::scan::{Fingerprints, Reach, Scan};
use crate::store::remote::Remote;
use crate::store::{Cache, Use};
use crate::{Diagnostic, Error, Options, Report};

/// How often a command starts again because a source or the store changed under it.
const RETRIES: u32 = 3;

pub struct Session<'a> {
    pub packer: &'a Packer,
    pub options: &'a Options,
    pub project: &'a Project,
    pub cache: Cache,
    pub now: Time,
    counters: Counters,
    began: Instant,
}

pub fn cancelled() -> Error {
    Diagnostic::error("cancelled", "cancelled; the output folder is as it was").into()
}

pub fn threads(options: &Options) -> Result<rayon::ThreadPool, Diagnostic> {
    let threads = rayon::ThreadPoolBuilder::new().num_threads(options.jobs.unwrap_or(0)).stack_size(8 << 20);
    let pool = threads.thread_name(|_| "whypack-worker".to_owned()).build();
    pool.map_err(|cause| Diagnostic::error("io", format!("cannot start threads: {cause}")))
}

/// Takes the output folder's lock, and makes the folder if need be.
pub fn lock_output(project: &Project, options: &Options) -> Result<Lock, Error> {
    let path = project.output.join(".whypack-lock");
    disk::create_folder(&project.output).map_err(|cause| Diagnostic::io("create", &project.output, &cause))?;
    let lock = Lock::take(&path, Access::Exclusive, options.patience("the output folder"));
    lock.map_err(|cause| Diagnostic::io("lock", &path, &cause))?.ok_or_else(cancelled)
}

impl<'a> Session<'a> {
    pub fn open(packer: &'a Packer, project: &'a Project, options: &'a Options) -> Self {
        let how = match options {
            Options { no_cache: true, .. } => Use::Ignore,
            Options { dry_run: true, .. } => Use::ReadOnly,
            _ => Use::ReadWrite,
        };
        let (began, memory) = (Instant::now(), lock(&packer.memory).clone());
        let cache = Cache::open(&project.store, how, memory, options.patience("the cache"));
        Self { packer, options, project, cache, now: packer.clock.now(), counters: Counters::default(), began }
    }

    pub fn with_remote(mut self, remote: Option<Remote>) -> Self {
        self.cache.remote = remote;
        self
    }

    fn fingerprints(&self, reach: Reach) -> Arc<Fingerprints> {
        let warm = lock(&self.packer.fingerprints).clone();
        // Hashing one file is quicker than loading the stamps of all.
        if self.options.no_cache || self.options.rehash || (warm.is_none() && matches!(reach, Reach::One(_))) {
            return Arc::default();
        }
        warm.unwrap_or_else(|| {
            let loaded = Arc::new(disk::load(&State::fingerprints_path(&self.project.state)).unwrap_or_default());
            lock(&self.packer.fingerprints).get_or_insert(loaded).clone()
        })
    }

    /// Scans and calls `work`, again if its round shifts. Unless the round is the last, `work` must then have left
    /// the output folder alone.
    pub fn rounds<T: Send>(&self, reach: Reach, work: impl Fn(&Round) -> Result<T, Error> + Sync) -> Result<T, Error> {
        let Self { project, options, cache, counters, now, .. } = self;
        let pool = threads(options)?;
        let all_rounds = || {
            let (scan, mut fingerprints) = rayon::join(|| Scan::new(project, reach), || self.fingerprints(reach));
            let (mut scan, mut suspicious, mut retries) = (scan?, false, 0);
            loop {
                let round = Round {
                    project,
                    options,
                    cache,
                    counters,
                    now: *now,
                    scan: &scan,
                    fingerprints: &fingerprints,
                    suspicious,
                    retry: retries > 0,
                    last: retries == RETRIES,
                    shifts: Shifts::default(),
                    shared: Shared::default(),
                };
                let result = work(&round);
                if !round.will_be_repeated() {
                    drop(round);
                    // Freeing thousands of sources takes long enough to notice, and nothing waits for it.
                    rayon::spawn(move || drop((scan, fingerprints)));
                    return result;
                }
                suspicious |= round.shifts.lost_blob.load(Relaxed);
                let changed = std::mem::take(&mut *lock(&round.shifts.changed_sources));
                fingerprints = Arc::new(fingerprints.without(changed.iter().map(|name| &**name)));
                (scan, retries) = (Scan::new(project, reach)?, retries + 1);
            }
        };
        let result = match &cache.remote {
            Some(remote) => remote.beside(&cache.disk, options, || pool.install(all_rounds)),
            None => pool.install(all_rounds),
        };
        cache.disk.commit();
        result.map_err(|error| if options.is_cancelled() { cancelled() } else { error })
    }

    /// A report with these diagnostics, and with the project's, the store's and the work done.
    pub fn report(&self, mut diagnostics: Vec<Diagnostic>) -> Report {
        diagnostics.extend(self.project.warnings.iter().cloned().chain(self.cache.close()));
        Report {
            work: self.counters.work(),
            remote: self.cache.remote.as_ref().and_then(Remote::traffic),
            duration_ms: self.began.elapsed().as_millis() as u64,
            ..Report::new(diagnostics)
        }
    }
}
