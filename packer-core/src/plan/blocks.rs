//! Settles whole blocks, upstream first.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use rayon::prelude::*;

use super::group::{self, End, GroupResult, Hold};
use super::{check, inputs, share};
use crate::hash::{Digest, Hash};
use crate::project::Block;
use crate::publish::State;
use crate::run::{Round, Scope, Want};
use crate::scan::Source;
use crate::step::{Grouping, Input, Listing, Origin, Value};
use crate::store::{GroupEntry, Id, Level, Record};
use crate::{Diagnostic, Error};

pub struct BlockResult {
    pub id: Id,
    pub groups: Vec<GroupResult>,
    /// Whether it was settled by its own record.
    pub hit: bool,
    /// Whether it may have inputs, and so outputs, that nobody knows of.
    pub unsure: bool,
    pub diagnostics: Vec<Diagnostic>,
    /// Ids that are expected of a group that did not make them, with that group's index.
    pub unmade: Vec<(Arc<str>, usize)>,
}

impl BlockResult {
    pub fn is_complete(&self) -> bool {
        !self.unsure && self.groups.iter().all(|group| group.end == End::Complete)
    }

    /// Whether it may make this id, for all that is known.
    pub fn may_make(&self, id: &str) -> bool {
        self.unsure || self.groups.iter().filter_map(GroupResult::listing).any(|listing| listing.may_hold(id))
    }

    /// The records that hold its results.
    pub fn used(&self) -> Vec<Id> {
        if self.is_complete() { vec![self.id] } else { self.groups.iter().flat_map(GroupResult::used).collect() }
    }

    fn outputs(&self) -> inputs::Outputs {
        let made = self.groups.iter().flat_map(|group| &group.entry.outputs);
        let value =
            |group: usize| if let End::Failed(..) = self.groups[group].end { Value::Failed } else { Value::Pending };
        let unmade = self.unmade.iter().map(|(id, group)| (id.clone(), value(*group)));
        made.map(|made| (made.id.clone(), Value::Made(made.clone()))).chain(unmade).collect()
    }
}

/// A block's sources, and its key, which they and its settings decide.
struct Keyed {
    sources: Vec<Input>,
    key: Hash,
    /// The records under the key, each for another state of the upstream.
    candidates: Vec<Id>,
}

fn keyed(round: &Round, block: &Block) -> Result<Keyed, Error> {
    // A few sources at a time go through every stage, while they are in the CPU's cache.
    let some = |sources: &[Arc<Source>]| {
        let (inputs, mut key) = (inputs::source_inputs(block, sources)?, Digest::default());
        for input in &inputs {
            if let Origin::Source(source) = &input.origin {
                round.fingerprint(source);
            }
            inputs::digest_input(input, &mut key, &mut Digest::default());
            key.number(input.base as u64);
        }
        Ok((inputs, key))
    };
    let reached = inputs::within_reach(block, &round.scan.sources);
    let (mut sources, mut key) = (Vec::with_capacity(reached.len()), Digest::new("block"));
    key.text(&block.name).hash(block.settings.hash);
    for (inputs, part) in reached.par_chunks(32).with_max_len(1).map(some).collect::<Result<Vec<_>, Error>>()? {
        sources.extend(inputs);
        key.append(&part);
    }
    for source in block.needs.iter().flat_map(|need| &round.scan.needs[need]).flatten() {
        round.fingerprint(source);
        key.text(&source.name).hash(source.content().hash);
    }
    Ok(Keyed { sources, key: key.finish(), candidates: Vec::new() })
}

/// Settles the selected blocks. `last` tells what to expect of a group that cannot say.
pub fn settle_all(round: &Round, selected: &[bool], last: &State) -> Result<Vec<Option<BlockResult>>, Error> {
    let blocks = &round.project.blocks;
    let key = |(block, &selected): (&Block, &bool)| selected.then(|| keyed(round, block)).transpose();
    let mut keys = blocks.par_iter().zip(selected).map(key).collect::<Result<Vec<_>, _>>()?;
    // No key depends on a result, so this one probe finds every block that can be a hit, however deep the graph.
    round.counters.probes.fetch_add(1, Relaxed);
    for (block, keyed) in blocks.iter().zip(&mut keys) {
        let Some(keyed) = keyed else { continue };
        keyed.candidates = round.cache.shelf(Scope::new(round, block).tier).probe(keyed.key);
    }
    if keys.iter().flatten().any(|keyed| keyed.candidates.is_empty()) {
        check::duplicates(round.project, round.scan)?;
    }
    let (mut results, mut keys) = (Vec::new(), keys.into_iter());
    for wave in blocks.chunk_by(|a, b| a.depth == b.depth) {
        let wave: Vec<_> = wave.iter().zip(keys.by_ref()).collect();
        let settle = |(block, keyed): (&Block, Option<Keyed>)| {
            keyed.map(|keyed| settle(round, block, keyed, &results, last)).transpose()
        };
        let settled = wave.into_par_iter().with_max_len(1).map(settle).collect::<Result<Vec<_>, _>>()?;
        results.extend(settled);
    }
    Ok(results)
}

fn settle(
    round: &Round,
    block: &Block,
    keyed: Keyed,
    above: &[Option<BlockResult>],
    last: &State,
) -> Result<BlockResult, Error> {
    let upstream = |index: usize| above[index].as_ref().expect("a selected block's upstream is selected");
    let inputs = inputs::with_upstream(round.project, block, keyed.sources, |index| Ok(upstream(index).outputs()))?;
    let (mut scope, mut hold, mut diagnostics) = (Scope::new(round, block), Hold::default(), Vec::new());
    let (mut unsure, each) = (false, block.settings.step.grouping() == Grouping::EachInput);
    for (folder, error) in round.scan.unreadable.iter().filter(|(folder, _)| block.reaches(folder)) {
        unsure = true;
        match inputs::groups_under(block, folder) {
            Some(names) => hold.unreadable.extend(names.into_iter().map(|name| (folder.clone(), name.to_owned()))),
            None => hold.failed.extend(error.path.clone()),
        }
        diagnostics.push(error.clone());
    }
    for &index in &block.upstream {
        let (result, name) = (upstream(index), &*round.project.blocks[index].name);
        let silent = result.groups.iter().all(|group| group.entry.outputs.is_empty()) && result.unmade.is_empty();
        if result.is_complete() {
            scope.stand_ins.extend(silent.then_some((name, result.id)));
        } else if silent || result.unsure || result.groups.iter().any(|it| it.listing() == Some(&Listing::Unknown)) {
            unsure = true;
            let failed = !round.options.dry_run || result.groups.iter().any(|it| matches!(it.end, End::Failed(..)));
            hold.failed.extend((failed && (silent || !each)).then(|| format!("@{name}")));
            hold.pending |= silent || !each;
        } else {
            // With no last state, nothing tells how many pages a failed atlas had. What was made of them must stay.
            let known = last.blocks.get(name).map_or(&[][..], |old| &old.outputs);
            let hides_more = |group: &GroupResult| {
                let End::Failed(Listing::AtLeast { ids, .. }, _) = &group.end else { return false };
                ids.iter().any(|id| block.takes(Some(name), id).is_some())
                    && known.iter().all(|it| it.group != group.entry.name)
            };
            unsure |= result.groups.iter().any(hides_more);
        }
    }
    if block.upstream.iter().all(|&index| upstream(index).is_complete()) && !unsure {
        diagnostics.extend(inputs::unmatched(round.project, block, &inputs));
    }
    let mut expects = scope.expects();
    for input in inputs.iter().filter(|input| input.upstream().is_some()) {
        inputs::digest_input(input, &mut Digest::default(), &mut expects);
        expects.number(input.base as u64);
    }
    let id = Id::new(keyed.key, expects.finish());
    let record = (!unsure && keyed.candidates.contains(&id)).then(|| scope.lookup(round, id).ok()).flatten();
    let entries = record.and_then(|record| record.entry::<Vec<GroupEntry>>());
    if let Some(entries) = entries.filter(|entries| round.can_trust(entries.iter().flat_map(GroupEntry::blobs))) {
        let groups: Vec<_> = entries.into_iter().map(GroupResult::hit).collect();
        share::settled(round, &scope, || inputs::groups(block, inputs), &groups);
        return Ok(BlockResult { id, groups, hit: true, unsure, diagnostics, unmade: Vec::new() });
    }

    let planned = inputs::groups(block, inputs);
    let groups = settle_groups(round, &scope, &planned, &hold);
    share::settled(round, &scope, || planned, &groups);
    let result = BlockResult { id, unmade: unmade(block, &groups, last), groups, hit: false, unsure, diagnostics };
    if result.is_complete() {
        let entries: Vec<&GroupEntry> = result.groups.iter().map(|group| &group.entry).collect();
        let children = entries.iter().map(|entry| entry.id).collect();
        round
            .cache
            .shelf(scope.tier)
            .put_record(id, &Record { children, ..scope.record(round, Level::Block, &entries) });
    }
    Ok(result)
}

fn settle_groups(round: &Round, scope: &Scope, groups: &[inputs::Group], hold: &Hold) -> Vec<GroupResult> {
    let mut found: Vec<_> = groups.par_iter().map(|group| group::look_up(round, scope, group, hold)).collect();
    share::fetch(round, scope, groups, &mut found);
    share::fetch_inputs(round, &found);
    round.advance(0, found.iter().filter_map(|found| found.as_ref().err()).map(group::Missing::weight).sum());
    let finish =
        |found: Result<_, group::Missing>| found.unwrap_or_else(|missing| missing.run(round, scope, Want::All));
    found.into_par_iter().with_max_len(1).map(finish).collect()
}

/// The ids that unfinished groups list, or made last time and may make again.
fn unmade(block: &Block, groups: &[GroupResult], last: &State) -> Vec<(Arc<str>, usize)> {
    let mut unmade = Vec::new();
    for (index, group) in groups.iter().enumerate() {
        let Some(listing) = group.listing() else { continue };
        let mut ids: BTreeSet<Arc<str>> = listing.certain().iter().map(|id| id.as_str().into()).collect();
        if !matches!(listing, Listing::Exactly(_)) {
            let earlier = last.blocks.get(&block.name).into_iter().flat_map(|block| &block.outputs);
            ids.extend(
                earlier.filter(|it| it.group == group.entry.name && listing.may_hold(&it.id)).map(|it| it.id.clone()),
            );
        }
        group.entry.outputs.iter().for_each(|made| _ = ids.remove(&made.id));
        unmade.extend(ids.into_iter().map(|id| (id, index)));
    }
    unmade
}

/// The id of a block that makes nothing, for a preview, which settles no other block whole.
pub fn stand_in(round: &Round, block: usize) -> Result<Result<Id, Vec<Diagnostic>>, Error> {
    let selected = round.project.select(std::slice::from_ref(&round.project.blocks[block].name))?;
    let results = settle_all(round, &selected, &State::default())?;
    let errors = results.iter().flatten().flat_map(|result| &result.groups).flat_map(|group| group.diagnostics.clone());
    let complete = results[block].as_ref().filter(|result| result.is_complete());
    Ok(complete.map(|result| result.id).ok_or_else(|| errors.collect()))
}
