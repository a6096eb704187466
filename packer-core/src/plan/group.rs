//! Settles one group: by its record, or by running its step.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use super::inputs::Group;
use crate::Diagnostic;
use crate::hash::Hash;
use crate::run::{Cause, Context, Finished, Round, Scope, Trace, Tracer, Want};
use crate::step::{Input, Listing, Need, Origin, Value};
use crate::store::{GroupEntry, Id, Level, Record, Warnings};

/// How far a group got.
#[derive(Debug, Clone, PartialEq)]
pub enum End {
    /// All its outputs are made, and it has a record.
    Complete,
    /// Some outputs are not made, because this is a dry run or a preview.
    Pending(Listing),
    /// These sources or outputs failed, so none of its outputs is made.
    Failed(Listing, Vec<String>),
}

pub struct GroupResult {
    pub entry: GroupEntry,
    pub end: End,
    /// The outputs whose action ran or would run, and why.
    pub ran: BTreeMap<Arc<str>, Cause>,
    /// Why the first action that was no hit was none.
    pub miss: Option<Cause>,
    /// The trace of a group that is not complete, which is therefore not in the store.
    pub trace: Option<Box<Trace>>,
    pub diagnostics: Vec<Diagnostic>,
    /// The records of its actions, if it has none of its own.
    pub records: Vec<Id>,
    pub hits: u64,
    pub misses: u64,
    pub saved_micros: u64,
}

impl GroupResult {
    pub fn hit(entry: GroupEntry) -> Self {
        let (diagnostics, hits, saved_micros) = (entry.warnings.list(), entry.actions, entry.micros);
        let (ran, records) = Default::default();
        Self {
            entry,
            end: End::Complete,
            ran,
            miss: None,
            trace: None,
            diagnostics,
            records,
            hits,
            misses: 0,
            saved_micros,
        }
    }

    /// What is known of its ids, unless it is complete.
    pub fn listing(&self) -> Option<&Listing> {
        match &self.end {
            End::Complete => None,
            End::Pending(listing) | End::Failed(listing, _) => Some(listing),
        }
    }

    /// The records that hold its results.
    pub fn used(&self) -> impl Iterator<Item = Id> {
        (self.end == End::Complete).then_some(self.entry.id).into_iter().chain(self.records.iter().copied())
    }
}

/// What keeps the groups of a block from running.
#[derive(Clone, Default)]
pub struct Hold {
    pub failed: Vec<String>,
    pub pending: bool,
    /// Folders that could not be read, each with the one group that it belongs to.
    pub unreadable: Vec<(String, String)>,
}

/// A group that the store lacks, with all its inputs ready.
pub struct Missing<'a> {
    pub group: &'a Group,
    pub id: Id,
    needs: Vec<(Need, Vec<Input>)>,
    /// Why its own record was no hit.
    cause: Cause,
}

fn tracer(round: &Round, scope: &Scope, group: &Group, needs: &[(Need, Vec<Input>)]) -> Tracer {
    let needed = needs.iter().flat_map(|(_, files)| files);
    Tracer::new(round.project, &group.settings, (&group.inputs, needed), &scope.stand_ins)
}

/// Settles a group if that takes no work: it is a hit, or its inputs are not all there.
pub fn look_up<'a>(round: &Round, scope: &Scope, group: &'a Group, hold: &Hold) -> Result<GroupResult, Missing<'a>> {
    let (mut hold, mut errors) = (hold.clone(), Vec::new());
    hold.failed.extend(hold.unreadable.iter().filter(|(_, of)| **of == *group.name).map(|(folder, _)| folder.clone()));
    for input in &group.inputs {
        match &input.origin {
            Origin::Source(source) => errors.extend(source.error().cloned()),
            Origin::Block(_, Value::Failed) => hold.failed.push(input.name.to_string()),
            Origin::Block(_, value) => hold.pending |= matches!(value, Value::Pending),
        }
    }
    if let Some([input, _]) = group.inputs.array_windows().find(|[a, b]| a.name == b.name) {
        let message = format!("the block `{}` has two inputs with this name", scope.block.name);
        let error = Diagnostic::error("duplicate_input", message).with_path(&input.name);
        errors.push(error.with_help("narrow its globs, so that it takes one of them"));
    }
    let needs = group.needs(round).map_err(|error| errors.push(error)).unwrap_or_default();
    hold.failed.extend(errors.iter().filter_map(|error| error.path.clone()));
    if hold.pending || !hold.failed.is_empty() || !errors.is_empty() {
        let finished = Finished {
            trace: tracer(round, scope, group, &needs).finish(),
            diagnostics: errors,
            miss: scope.set_aside(round),
            ..Finished::default()
        };
        return Ok(conclude(round, scope, group, Id::default(), finished, hold.failed));
    }
    let id = group.id(scope, &needs);
    round.counters.probes.fetch_add(1, Relaxed);
    let record = scope.lookup(round, id);
    let cause = record.as_ref().err().copied().unwrap_or(Cause::Missing);
    let entry = record.ok().and_then(|record| record.entry::<GroupEntry>());
    let missing = Missing { group, id, needs, cause };
    entry.filter(|entry| round.can_trust(entry.blobs())).map(GroupResult::hit).ok_or(missing)
}

impl<'a> Missing<'a> {
    /// For work on a group that has no record of its own.
    pub fn unrecorded(round: &Round, group: &'a Group) -> Result<Self, Diagnostic> {
        Ok(Self { group, id: Id::default(), needs: group.needs(round)?, cause: Cause::Missing })
    }

    /// The units of progress that running it reports.
    pub fn weight(&self) -> u64 {
        self.group.inputs.len() as u64 + 1
    }

    pub fn run(&self, round: &Round, scope: &Scope, want: Want) -> GroupResult {
        let Self { group, id, needs, cause } = self;
        let step = |cx: &mut Context| match want {
            Want::Prepared(id) => group.settings.step.prepare(cx, id),
            _ => group.settings.step.run(cx),
        };
        let tracer = tracer(round, scope, group, needs);
        let mut finished = Context::drive((round, scope), (group.view(scope.block), needs), tracer, want, step);
        finished.listed_all &= matches!(want, Want::All | Want::Output(_));
        // A record from the remote comes without those of its actions, so only it can tell of an invalidation.
        for miss in finished.outputs.iter_mut().map(|(.., miss)| miss).chain([&mut finished.miss]) {
            *miss = miss.map(|own| if own == Cause::Missing { *cause } else { own });
        }
        finished.outputs.sort_by(|a, b| a.0.cmp(&b.0));
        if let Some([(id, ..), _]) = finished.outputs.array_windows().find(|[a, b]| a.0 == b.0) {
            let message = format!("{} makes this output twice", group.maker(scope.block));
            finished.diagnostics.push(Diagnostic::error("duplicate_output", message).with_path(id));
        }
        let result = conclude(round, scope, group, *id, finished, Vec::new());
        super::share::made(round, scope, group, &result);
        result
    }
}

fn conclude(
    round: &Round,
    scope: &Scope,
    group: &Group,
    id: Id,
    finished: Finished,
    mut failed: Vec<String>,
) -> GroupResult {
    let Finished { outputs, trace, mut diagnostics, mut records, listed_all, miss, hits, misses, .. } = finished;
    diagnostics.sort();
    diagnostics.dedup();
    let whole_block = || format!("@{}", scope.block.name);
    failed.extend(diagnostics.iter().filter(|it| it.is_error()).map(|it| it.path.clone().unwrap_or_else(whole_block)));
    failed.sort();
    failed.dedup();
    let ran = outputs.iter().filter_map(|(id, _, miss)| Some((id.clone(), (*miss)?))).collect();
    let made: Vec<_> = outputs.iter().filter_map(|(_, made, _)| made.clone().filter(|_| failed.is_empty())).collect();
    let end = match listed_all {
        _ if !failed.is_empty() => End::Failed(group.list(scope.block), failed),
        true if made.len() == outputs.len() && records.len() as u64 == hits + misses => End::Complete,
        true => End::Pending(Listing::Exactly(outputs.iter().map(|(id, ..)| id.to_string()).collect())),
        false => End::Pending(group.list(scope.block)),
    };
    let (name, actions, micros) = (group.name.clone(), hits + misses, finished.micros);
    let mut entry = GroupEntry { name, id, outputs: made, actions, micros, ..GroupEntry::default() };
    if end == End::Complete {
        let (shelf, bytes) =
            (round.cache.shelf(scope.tier), postcard::to_stdvec(&trace).expect("a trace is plain data"));
        (entry.trace, entry.warnings) = (Hash::of(&bytes), Warnings::new(&diagnostics));
        shelf.put_blob(entry.trace, &bytes);
        let blobs = entry.blobs().map(|(hash, _)| hash).chain([entry.trace]).collect();
        let children = std::mem::take(&mut records);
        shelf.put_record(id, &Record { blobs, children, ..scope.record(round, Level::Group, &entry) });
    }
    let trace = (end != End::Complete).then(|| Box::new(trace));
    GroupResult {
        entry,
        end,
        ran,
        miss,
        trace,
        diagnostics,
        records,
        hits,
        misses,
        saved_micros: finished.saved_micros,
    }
}
