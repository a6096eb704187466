//! Settles tasks: each is looked up by its recipe and expects, and runs on a miss.

use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

use super::job::Slot;
use super::{Job, Round, Task, guarded};
use crate::clock::Time;
use crate::hash::{Digest, Hash};
use crate::mutex::lock;
use crate::project::{Block, Tier};
use crate::step::Action;
use crate::store::{ActionEntry, Id, Level, Record, Warnings, owner};
use crate::{Diagnostic, Reason, faults};

/// Why a record was no hit.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Cause {
    Missing,
    Damaged,
    Forced(&'static str),
    Uncacheable,
}

impl Cause {
    pub fn reason(self) -> Option<Reason> {
        match self {
            Self::Missing => None,
            Self::Damaged => Some(Reason::CacheInvalid {}),
            Self::Forced(by) => Some(Reason::Forced { by: by.to_owned() }),
            Self::Uncacheable => Some(Reason::Uncacheable {}),
        }
    }
}

/// How one block's records are found and kept.
#[derive(Clone)]
pub struct Scope<'a> {
    pub block: &'a Block,
    pub tier: Tier,
    pub owner: u64,
    /// When the block was last invalidated.
    pub mark: Time,
    /// Upstream blocks with no outputs, each with the id that stands in for them.
    pub stand_ins: Vec<(&'a str, Id)>,
}

impl<'a> Scope<'a> {
    pub fn new(round: &Round<'a>, block: &'a Block) -> Self {
        let owner = owner(round.project, &block.name);
        let tier = if block.settings.step.cacheable() { block.tier } else { Tier::Off };
        let mark = round.cache.marks.get(&owner).copied().unwrap_or(Time::MIN);
        Self { block, tier, owner, mark, stand_ins: Vec::new() }
    }

    /// The start of any expects in this block.
    pub fn expects(&self) -> Digest {
        let mut digest = Digest::new("expects");
        for (_, id) in &self.stand_ins {
            digest.hash(id.0);
        }
        digest
    }

    /// Why no record of this block may be used, whatever its inputs.
    pub fn set_aside(&self, round: &Round) -> Option<Cause> {
        match (self.tier, round.options) {
            (_, options) if options.force => Some(Cause::Forced("--force")),
            (_, options) if options.no_cache => Some(Cause::Forced("--no-cache")),
            (Tier::Off, _) => Some(Cause::Uncacheable),
            _ => None,
        }
    }

    /// The record with this id, if it may be used.
    pub fn lookup(&self, round: &Round, id: Id) -> Result<Record, Cause> {
        self.set_aside(round).map_or(Ok(()), Err)?;
        let record = round.cache.shelf(self.tier).record(id).ok_or(Cause::Missing)?;
        match record.time {
            time if time <= self.mark => Err(Cause::Forced("invalidate")),
            // Only the records of its actions can tell that an earlier round of this command did the work.
            _ if record.level != Level::Action && self.is_from_this_command(round, &record) => Err(Cause::Missing),
            _ => Ok(record),
        }
    }

    /// The time of a new record, which is after any mark whatever the clock says.
    fn time(&self, round: &Round) -> Time {
        round.now.max(self.mark.saturating_add(1))
    }

    fn is_from_this_command(&self, round: &Round, record: &Record) -> bool {
        round.retry && record.time == self.time(round)
    }

    pub fn record(&self, round: &Round, level: Level, entry: &impl serde::Serialize) -> Record {
        Record::new(level, self.time(round), self.owner, entry)
    }
}

/// What became of one task.
pub struct Settled<F> {
    pub id: Id,
    /// The action, in JSON.
    pub fields: Vec<u8>,
    /// `None` for a hit.
    pub miss: Option<Cause>,
    /// `Err(None)` if it did not run.
    pub result: Result<Found<F>, Option<Diagnostic>>,
}

/// An action's facts, and its entry.
type Found<F> = (F, ActionEntry);

pub(super) fn identify<A: Action>(scope: &Scope, task: &Task<A>) -> (Id, Vec<u8>) {
    let fields = serde_json::to_vec(&task.action).expect("an action's fields must be ones that JSON can hold");
    let (mut key, mut expects) = (Digest::new("action"), scope.expects());
    key.text(scope.block.kind.name).number(scope.block.kind.version.into()).text(A::NAME).bytes(&fields);
    key.text(&task.codecs().join(", ")).number(task.inputs.len() as u64);
    for input in &task.inputs {
        match input.upstream() {
            None => key.number(0).hash(input.content().hash),
            Some(_) => {
                key.number(1);
                expects.hash(input.content().hash)
            }
        };
    }
    for part in &task.parts {
        expects.hash(part.content.hash);
    }
    (Id::new(key.finish(), expects.finish()), fields)
}

fn hit<A: Action>(round: &Round, scope: &Scope, id: Id) -> Result<(Found<A::Facts>, Option<Cause>), Cause> {
    round.counters.probes.fetch_add(1, Relaxed);
    let record = scope.lookup(round, id)?;
    let entry: ActionEntry = record.entry().ok_or(Cause::Damaged)?;
    let whole = round.can_trust(entry.parts.iter().flat_map(|part| part.blobs()).map(|(_, hash, size)| (hash, size)));
    let facts = postcard::from_bytes(&entry.facts).ok().filter(|_| whole).ok_or(Cause::Damaged)?;
    let twin_ran = record.time == scope.time(round) && lock(&round.shared.ran).contains(&id.0);
    Ok(((facts, entry), (twin_ran || scope.is_from_this_command(round, &record)).then_some(Cause::Missing)))
}

/// Settles tasks that have the same first input, so that it is read and decoded once.
pub fn settle<A: Action>(round: &Round, scope: &Scope, tasks: &[Task<A>]) -> Vec<Settled<A::Facts>> {
    let memory = |input: &[u8]| tasks.iter().map(|task| task.action.memory(input)).max().unwrap_or(0);
    let (emitted, warnings) = (Vec::new(), Vec::new());
    let mut job =
        Job { round, scope, inputs: &[], parts: &[], memory: &memory, slot: Slot::default(), emitted, warnings };
    let mut settled = Vec::with_capacity(tasks.len());
    for task in tasks {
        let (id, fields) = identify(scope, task);
        let (miss, result) = match hit::<A>(round, scope, id) {
            Ok((found, earlier_miss)) => (earlier_miss, Ok(found)),
            Err(cause) if round.options.dry_run || round.options.is_cancelled() => (Some(cause), Err(None)),
            Err(cause) => {
                (job.inputs, job.parts) = (&task.inputs, &task.parts);
                (Some(cause), run(&task.action, id, &mut job).map_err(Some))
            }
        };
        settled.push(Settled { id, fields, miss, result });
    }
    settled
}

fn run<A: Action>(action: &A, id: Id, job: &mut Job) -> Result<Found<A::Facts>, Diagnostic> {
    let Job { round, scope, .. } = *job;
    if job.inputs.is_empty() {
        job.slot.permit = Some(round.shared.budget.reserve(action.memory(&[])));
    }
    round.counters.ran.fetch_add(1, Relaxed);
    let began = Instant::now();
    let facts = guarded(|| {
        job.inputs.first().inspect(|input| faults::action(input.name()));
        action.run(job)
    });
    let (parts, warnings) = (std::mem::take(&mut job.emitted), Warnings::new(&std::mem::take(&mut job.warnings)));
    let facts = facts??;
    let stored = postcard::to_stdvec(&facts).expect("an action's facts must be ones that postcard can hold");
    let (micros, slow) = (began.elapsed().as_micros() as u64, action.is_slow() && !parts.is_empty());
    let entry = ActionEntry { facts: stored, parts, warnings, micros, slow };
    scope.remote(round).filter(|_| slow).inspect(|remote| remote.note_made(id));
    let blobs: Vec<Hash> = entry.parts.iter().flat_map(|part| part.blobs()).map(|(_, hash, _)| hash).collect();
    lock(&round.shared.ran).insert(id.0);
    round.cache.shelf(scope.tier).put_record(id, &Record { blobs, ..scope.record(round, Level::Action, &entry) });
    Ok((facts, entry))
}
