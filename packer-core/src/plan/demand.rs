//! Settles only the groups that one output needs. The groups, keys and records are those of a build.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;
use std::sync::Arc;

use rayon::prelude::*;

use super::group::{End, GroupResult, Missing};
use super::inputs::{self, Group};
use super::share;
use crate::run::{Cause, Round, Scope, Want};
use crate::step::{Input, Listing, Origin, Value};
use crate::store::{Id, Made};
use crate::{Diagnostic, Error};

pub struct Demand<'a> {
    round: &'a Round<'a>,
    /// Each block's groups, with what they list. Their inputs have names only.
    groups: BTreeMap<usize, Rc<Vec<(Group, Listing)>>>,
    /// By block and group, once the step has gone through whole.
    settled: BTreeMap<(usize, usize), Rc<GroupResult>>,
    /// By block and id, the group that is sure to make it.
    makers: BTreeMap<(usize, Arc<str>), usize>,
    scopes: BTreeMap<usize, Scope<'a>>,
    /// The blocks that the remote was asked for whole.
    scouted: BTreeSet<usize>,
    pub diagnostics: Vec<Diagnostic>,
    pub used: Vec<Id>,
}

/// An output that was asked for.
pub struct Found {
    pub block: usize,
    /// Its group's record.
    pub record: Id,
    pub made: Arc<Made>,
    /// Why its action ran, if it did.
    pub ran: Option<Cause>,
}

impl<'a> Demand<'a> {
    pub fn new(round: &'a Round<'a>) -> Self {
        let (groups, settled, makers, scopes, scouted) = Default::default();
        Self { round, groups, settled, makers, scopes, scouted, diagnostics: Vec::new(), used: Vec::new() }
    }

    /// A block's groups. Upstream groups that cannot list their ids are settled to find them out.
    pub fn groups(&mut self, index: usize) -> Result<Rc<Vec<(Group, Listing)>>, Error> {
        if let Some(groups) = self.groups.get(&index) {
            return Ok(groups.clone());
        }
        let Round { project, scan, .. } = *self.round;
        let (block, mut scope) = (&project.blocks[index], Scope::new(self.round, &project.blocks[index]));
        if let Some((_, error)) = scan.unreadable.iter().find(|(folder, _)| block.reaches(folder)) {
            return Err(error.clone().into());
        }
        let all = inputs::with_upstream(project, block, inputs::source_inputs(block, &scan.sources)?, |upstream| {
            let ids = self.ids(upstream)?;
            if ids.is_empty() {
                let id = super::blocks::stand_in(self.round, upstream)?;
                let id = id.map_err(|diagnostics| Error { usage: false, diagnostics })?;
                scope.stand_ins.push((&project.blocks[upstream].name, id));
            }
            Ok(ids.into_iter().map(|(id, _)| (id, Value::Pending)).collect())
        })?;
        let listed = inputs::groups(block, all).into_iter().map(|group| (group.list(block), group));
        self.scopes.insert(index, scope);
        Ok(self
            .groups
            .entry(index)
            .or_insert(Rc::new(listed.map(|(listing, group)| (group, listing)).collect()))
            .clone())
    }

    /// All a block's ids, each with its group.
    pub fn ids(&mut self, block: usize) -> Result<Vec<(Arc<str>, usize)>, Error> {
        let (mut ids, groups) = (Vec::new(), self.groups(block)?);
        self.scout(block, groups.iter().filter(|(_, listing)| !matches!(listing, Listing::Exactly(_))).count());
        for (index, (_, listing)) in groups.iter().enumerate() {
            if let Listing::Exactly(listed) = listing {
                ids.extend(listed.iter().map(|id| (id.as_str().into(), index)));
            } else {
                ids.extend(self.settle(block, index, Want::All)?.entry.outputs.iter().map(|it| (it.id.clone(), index)));
            }
        }
        for (id, index) in &ids {
            self.makers.entry((block, id.clone())).or_insert(*index);
        }
        Ok(ids)
    }

    /// Asks the remote for a whole block, if about this many of its groups are to be settled one by one.
    fn scout(&mut self, block: usize, count: usize) {
        let all = self.groups.get(&block).map_or(0, |groups| groups.len());
        if share::is_worth_a_set(count, all) && self.scouted.insert(block) {
            share::scout(self.round, block);
        }
    }

    /// A group with its inputs made and fingerprinted.
    fn ready(&mut self, group: &Group, inputs: &[Input]) -> Result<Group, Error> {
        let (round, mut inputs) = (self.round, inputs.to_vec());
        inputs.par_iter().with_min_len(16).for_each(|input| {
            if let Origin::Source(source) = &input.origin {
                round.fingerprint(source);
            }
        });
        for upstream in inputs.iter().filter_map(Input::upstream).collect::<BTreeSet<_>>() {
            let wanted: Vec<_> = inputs.iter().filter(|input| input.upstream() == Some(upstream)).collect();
            self.scout(upstream, wanted.len());
            self.settle_whole(upstream, &wanted)?;
        }
        for input in &mut inputs {
            if let Origin::Block(upstream, value) = &mut input.origin {
                *value =
                    self.make(*upstream, &input.name, false)?.map_or(Value::Failed, |found| Value::Made(found.made));
            }
        }
        Ok(Group { name: group.name.clone(), inputs, settings: group.settings.clone() })
    }

    /// Settles together the groups of which every output is wanted, so that each source is decoded once.
    fn settle_whole(&mut self, block: usize, wanted: &[&Input]) -> Result<(), Error> {
        let (groups, round, mut counts) = (self.groups(block)?, self.round, BTreeMap::<usize, usize>::new());
        for index in wanted.iter().filter_map(|input| self.makers.get(&(block, input.name.clone()))) {
            *counts.entry(*index).or_default() += 1;
        }
        counts.retain(|&index, count| {
            *count == groups[index].1.certain().len() && !self.settled.contains_key(&(block, index))
        });
        let ready = counts.keys().map(|&index| self.ready(&groups[index].0, &groups[index].0.inputs));
        let (ready, scope) = (ready.collect::<Result<Vec<_>, _>>()?, &self.scopes[&block]);
        let settle = |group| {
            share::look_up(round, scope, group, Want::All)
                .unwrap_or_else(|missing| missing.run(round, scope, Want::All))
        };
        for (index, result) in counts.into_keys().zip(ready.par_iter().map(settle).collect::<Vec<_>>()) {
            let result = self.note(result)?;
            self.settled.extend((result.end == End::Complete).then(|| ((block, index), Rc::new(result))));
        }
        Ok(())
    }

    fn settle(&mut self, block: usize, index: usize, want: Want) -> Result<Rc<GroupResult>, Error> {
        if let Some(result) = self.settled.get(&(block, index)).filter(|_| !matches!(want, Want::Inspected(_))) {
            return Ok(result.clone());
        }
        let (groups, round) = (self.groups(block)?, self.round);
        let group = self.ready(&groups[index].0, &groups[index].0.inputs)?;
        let scope = &self.scopes[&block];
        let result = match share::look_up(round, scope, &group, want) {
            Ok(hit) if hit.end == End::Complete && matches!(want, Want::Inspected(_)) => {
                Err(Missing::unrecorded(round, &group)?)
            }
            other => other,
        };
        let result = Rc::new(self.note(result.unwrap_or_else(|missing| missing.run(round, scope, want)))?);
        if result.end == End::Complete {
            self.settled.insert((block, index), result.clone());
        }
        Ok(result)
    }

    fn note(&mut self, result: GroupResult) -> Result<GroupResult, Error> {
        self.diagnostics.extend(result.diagnostics.iter().cloned());
        self.used.extend(result.used());
        match result.end {
            End::Failed(..) => Err(Error { usage: false, diagnostics: std::mem::take(&mut self.diagnostics) }),
            _ => Ok(result),
        }
    }

    fn found(block: usize, result: &GroupResult, id: &str) -> Option<Found> {
        let outputs = &result.entry.outputs;
        let made = outputs[outputs.binary_search_by(|made| (*made.id).cmp(id)).ok()?].clone();
        Some(Found { block, record: result.entry.id, ran: result.ran.get(id).copied(), made })
    }

    /// Makes the output that was asked for, if this block has it.
    pub fn find_in(&mut self, block: usize, id: &str) -> Result<Option<Found>, Error> {
        self.make(block, id, self.round.options.inspect)
    }

    /// The groups that are sure to have the output are tried first.
    fn make(&mut self, block: usize, id: &str, inspect: bool) -> Result<Option<Found>, Error> {
        let want = if inspect { Want::Inspected(id) } else { Want::Output(id) };
        let groups = self.groups(block)?;
        let mut likely: Vec<usize> = match self.makers.get(&(block, id.into())) {
            Some(&index) => vec![index],
            None => (0..groups.len()).filter(|&index| groups[index].1.may_hold(id)).collect(),
        };
        let stem = |name| crate::names::split_extension(name).0;
        likely.sort_by_key(|&index| {
            (groups[index].1.certain().iter().all(|it| it != id), stem(&groups[index].0.name) != stem(id))
        });
        for index in likely {
            if let Some(found) = Self::found(block, &*self.settle(block, index, want)?, id) {
                return Ok(Some(found));
            }
        }
        Ok(None)
    }

    /// Makes an output of whichever block has it, published blocks first.
    pub fn find(&mut self, id: &str) -> Result<Option<Found>, Error> {
        let project = self.round.project;
        let mut order: Vec<usize> = (0..project.blocks.len()).collect();
        order.sort_by_key(|&block| !project.blocks[block].publish);
        // Asking a block in earnest may take work upstream, so names alone pick the ones to ask, and the order.
        let mut listings = Vec::new();
        let mut listed: Vec<(inputs::Outputs, bool)> = Vec::new();
        for block in &project.blocks {
            let sources = inputs::source_inputs(block, &self.round.scan.sources)?;
            let all = inputs::with_upstream(project, block, sources, |upstream| Ok(listed[upstream].0.clone()))?;
            let known: Vec<Listing> = inputs::groups(block, all).iter().map(|group| group.list(block)).collect();
            let whole = block.settings.step.grouping() == crate::step::Grouping::Whole;
            let more_groups = !whole && block.upstream.iter().any(|&upstream| !listed[upstream].1);
            let ids = known.iter().flat_map(Listing::certain).map(|id| (id.as_str().into(), Value::Pending));
            listed.push((ids.collect(), !more_groups && known.iter().all(|it| matches!(it, Listing::Exactly(_)))));
            listings.push((known, more_groups));
        }
        order.retain(|&block| listings[block].1 || listings[block].0.iter().any(|listing| listing.may_hold(id)));
        order.sort_by_key(|&block| (!project.blocks[block].publish, listed[block].0.iter().all(|(it, _)| **it != *id)));
        order.into_iter().find_map(|block| self.find_in(block, id).transpose()).transpose()
    }

    /// A source as this block's step prepares it, under the id `asset`.
    pub fn prepare(&mut self, block: usize, source: &str, asset: &str) -> Result<Option<Found>, Error> {
        let (round, it) = (self.round, &self.round.project.blocks[block]);
        let sources = round.scan.source(source).map(std::slice::from_ref).unwrap_or_default();
        let Some(group) =
            inputs::groups(it, inputs::source_inputs(it, sources)?).pop().filter(|it| !it.inputs.is_empty())
        else {
            return Ok(None);
        };
        let group = self.ready(&group, &group.inputs)?;
        if let Some(error) = sources[0].error() {
            return Err(error.clone().into());
        }
        let result = Missing::unrecorded(round, &group)?.run(round, &Scope::new(round, it), Want::Prepared(asset));
        Ok(Self::found(block, &self.note(result)?, asset))
    }

    /// The first output of the group that holds this source.
    pub fn first_from(&mut self, block: usize, source: &str) -> Result<Option<Found>, Error> {
        let groups = self.groups(block)?;
        let holds = |(group, _): &(Group, Listing)| group.inputs.iter().any(|input| *input.name == *source);
        let Some(index) = groups.iter().position(holds) else { return Ok(None) };
        if let Some(id) = groups[index].1.certain().first() {
            return self.find_in(block, id);
        }
        let result = self.settle(block, index, Want::All)?;
        Ok(result.entry.outputs.first().and_then(|made| Self::found(block, &result, &made.id)))
    }

    /// Every source, and every id that is known so far, for suggesting one.
    pub fn known_names(&mut self) -> Vec<String> {
        let blocks = &self.round.project.blocks;
        let roots = (0..blocks.len()).filter(|&block| blocks[block].upstream.is_empty());
        roots.collect::<Vec<_>>().into_iter().for_each(|block| _ = self.groups(block));
        let ids =
            self.groups.values().flat_map(|groups| groups.iter()).flat_map(|(_, listing)| listing.certain().to_vec());
        ids.chain(self.round.scan.sources.iter().map(|source| source.name.to_string())).collect()
    }
}
