//! Plans one group: says whether its inputs are ready, and turns a walk of its step into a record.

use std::collections::BTreeMap;
use std::sync::Arc;

use rayon::prelude::*;

use super::blockers::Blockers;
use super::duplicates::maker;
use super::inputs::{self, Group};
use super::keys::Keys;
use super::result::Attempt;
use super::tracer::Tracer;
use super::walk::{Walked, Walker};
use super::{GroupPlan, GroupState, Request};
use crate::Diagnostic;
use crate::hash::Hash;
use crate::listing::Listing;
use crate::step::{Needed, Origin, Value, Want};
use crate::store::{BlockCache, GroupEntry, Id, Miss, Warnings};

/// For the groups of one block.
pub struct GroupPlanner<'a> {
    pub request: Request<'a>,
    pub keys: Keys<'a>,
    pub cache: BlockCache<'a>,
}

#[expect(clippy::large_enum_variant, reason = "it is matched at once, and never kept")]
pub enum Readiness<'a> {
    Ready(Ready<'a>),
    Settled(GroupPlan),
}

/// A group whose inputs are all made and fingerprinted.
pub struct Ready<'a> {
    pub group: &'a Group,
    pub id: Id,
    pub needs: Vec<Needed>,
    pub want: &'a Want,
}

impl Readiness<'_> {
    /// The record that would settle it. None holds an output in the form for looking at.
    pub fn id_to_find(&self) -> Option<Id> {
        match self {
            Self::Ready(ready) if ready.want.is_as_built() => Some(ready.id),
            _ => None,
        }
    }
}

impl Ready<'_> {
    /// The progress that walking it reports.
    pub fn units_of_work(&self) -> u64 {
        self.group.inputs.len() as u64 + 1
    }
}

impl<'a> GroupPlanner<'a> {
    pub fn new(request: Request<'a>, keys: Keys<'a>) -> Self {
        let cache = request.store.block(&keys.block.name, keys.block.cache_tier(), request.blobs);
        Self { request, keys, cache }
    }

    pub fn assess<'g>(&self, group: &'g Group, want: &'g Want, blockers: &Blockers) -> Readiness<'g> {
        let mut failed = blockers.failures_of(&group.name);
        // Only a group that was kept is assessed twice, and that has nothing but sources.
        if let Some(&id) = group.id.get().filter(|_| failed.is_empty()) {
            return Readiness::Ready(Ready { id, group, needs: Vec::new(), want });
        }
        group.inputs.par_iter().with_min_len(64).for_each(|input| inputs::fingerprint(self.request, input));
        let mut must_wait = blockers.must_wait;
        let mut errors = group.errors.clone();
        for input in &group.inputs {
            match &input.origin {
                Origin::Source(source) => errors.extend(source.error().cloned()),
                Origin::Block(_, Value::Failed) => failed.push(input.name.clone()),
                Origin::Block(_, Value::Pending) => must_wait = true,
                Origin::Block(_, Value::Made(_)) => {}
            }
        }
        if let Some([input, _]) = group.inputs.array_windows().find(|[a, b]| a.name == b.name) {
            let message = format!("the block `{}` has two inputs with this name", self.keys.block.name);
            let error = Diagnostic::error("duplicate_input", message).with_path(&input.name);
            errors.push(error.with_help("narrow its globs, so that it takes one of them"));
        }
        let needs = group.needs(self.request).unwrap_or_else(|error| {
            errors.push(error);
            Vec::new()
        });
        if !must_wait && failed.is_empty() && errors.is_empty() {
            let id = *group.id.get_or_init(|| self.keys.group(group, &needs));
            return Readiness::Ready(Ready { id, group, needs, want });
        }
        let listing = group.list(self.keys.block);
        let failed = self.blame(failed, &errors);
        let state = if failed.is_empty() { GroupState::Pending(listing) } else { GroupState::Failed(listing, failed) };
        let trace = Tracer::new(self.request.project, &self.keys, group, &needs).finish();
        let attempt = Attempt { want: want.clone(), trace, miss: self.cache.blanket_miss(), records: Vec::new() };
        let entry = GroupEntry { name: group.name.clone(), ..GroupEntry::default() };
        let plan = GroupPlan { diagnostics: errors, attempt: Some(attempt.into()), ..GroupPlan::new(entry, state) };
        Readiness::Settled(plan)
    }

    /// Adds what each error is about to the inputs that failed.
    fn blame(&self, mut failed: Vec<Arc<str>>, diagnostics: &[Diagnostic]) -> Vec<Arc<str>> {
        for error in diagnostics.iter().filter(|it| it.is_error()) {
            failed.push(error.path.clone().unwrap_or_else(|| format!("@{}", self.keys.block.name)).into());
        }
        failed.sort();
        failed.dedup();
        failed
    }

    /// Walks the step through a group whose own record was this `miss`.
    pub fn walk(&self, ready: Ready, miss: Miss) -> GroupPlan {
        let group = ready.group;
        let mut walked = Walker::walk(self, &ready, miss);
        if let Some([twice, _]) = walked.findings.outputs.array_windows().find(|[a, b]| a.id == b.id) {
            let message = format!("{} makes this output twice", maker(self.keys.block, &group.name));
            walked.findings.diagnostics.push(Diagnostic::error("duplicate_output", message).with_path(&twice.id));
        }
        let state = self.state_after(group, &walked);
        let Walked { findings, trace, misses, records, tally, micros } = walked;
        let mut entry = GroupEntry {
            name: group.name.clone(),
            id: ready.id,
            actions: misses.len() as u64,
            micros,
            ..GroupEntry::default()
        };
        let mut ran = BTreeMap::new();
        for output in findings.outputs {
            if let Some(miss) = output.node.and_then(|node| misses[node as usize]) {
                ran.insert(output.id, miss);
            }
            if !matches!(state, GroupState::Failed(..)) {
                entry.outputs.extend(output.made);
            }
        }
        let mut diagnostics = findings.diagnostics;
        diagnostics.sort();
        diagnostics.dedup();
        let mut attempt = None;
        if state == GroupState::Complete {
            let trace = trace.encode();
            entry.trace = Hash::of(&trace);
            entry.warnings = Warnings::new(&diagnostics);
            self.cache.put_blob(entry.trace, &trace);
            self.cache.put_group(&entry, records, miss, || inputs::blobs_of(&group.inputs));
        } else {
            let miss = misses.into_iter().flatten().next();
            attempt = Some(Attempt { want: ready.want.clone(), trace, miss, records }.into());
        }
        GroupPlan { entry, state, ran, diagnostics, tally, attempt }
    }

    fn state_after(&self, group: &Group, walked: &Walked) -> GroupState {
        let findings = &walked.findings;
        let failed = self.blame(Vec::new(), &findings.diagnostics);
        if !failed.is_empty() {
            return GroupState::Failed(group.list(self.keys.block), failed);
        }
        if findings.is_partial {
            return GroupState::Pending(group.list(self.keys.block));
        }
        let has_every_result = walked.records.len() == walked.misses.len();
        if has_every_result && findings.outputs.iter().all(|output| output.made.is_some()) {
            return GroupState::Complete;
        }
        GroupState::Pending(Listing::Exactly(findings.outputs.iter().map(|output| output.id.to_string()).collect()))
    }
}
