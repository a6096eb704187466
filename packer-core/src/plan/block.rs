//! Plans one block, from what is known of the blocks above it.
//!
//! A block that is wanted whole is first looked up as one record. Failing that, its inputs are put into groups. The
//! groups in demand are looked up together, and the steps of those that are missing are walked in parallel.

use std::collections::{BTreeMap, HashMap};
use std::sync::{Arc, LazyLock};

use rayon::prelude::*;

use super::blockers::Blockers;
use super::demand::Demand;
use super::group::{GroupPlanner, Readiness, Ready};
use super::inputs::{self, Group};
use super::keys::{KeyedSources, Keys};
use super::result::{Coverage, Unmade};
use super::{BlockPlan, GroupPlan, GroupState, Request, named};
use crate::project::Block;
use crate::step::{Grouping, Input};
use crate::store::{GroupEntry, GroupInfo, Id, Lookup, Miss};
use crate::{Diagnostic, Error};

pub struct BlockPlanner<'a> {
    request: Request<'a>,
    block: &'a Block,
    above: &'a [Option<BlockPlan>],
    demand: &'a Demand,
    blockers: Blockers<'a>,
    groups: GroupPlanner<'a>,
}

/// Where a group stands before any step is walked.
#[expect(clippy::large_enum_variant, reason = "the large one is the common one")]
enum Standing<'a> {
    Settled(GroupPlan),
    Missing(Ready<'a>, Miss),
}

impl<'a> BlockPlanner<'a> {
    pub fn new(request: Request<'a>, block: &'a Block, above: &'a [Option<BlockPlan>], demand: &'a Demand) -> Self {
        let mut blockers = Blockers::of(request, block, above);
        let keys = Keys { block, stand_ins: std::mem::take(&mut blockers.stand_ins) };
        Self { request, block, above, demand, blockers, groups: GroupPlanner::new(request, keys) }
    }

    /// `keyed` is given if the block is wanted whole. `earlier` is what an earlier pass made of it.
    pub fn plan(self, keyed: Option<KeyedSources>, earlier: Option<BlockPlan>) -> Result<BlockPlan, Error> {
        let earlier = earlier.map(|earlier| earlier.groups).unwrap_or_default();
        let mut plan = match keyed {
            Some(keyed) => self.whole(keyed, earlier)?,
            None => self.in_part(earlier)?,
        };
        plan.coverage = self.blockers.coverage;
        plan.unmade = self.unmade(&plan.groups);
        plan.diagnostics.extend(self.blockers.errors);
        Ok(plan)
    }

    fn in_part(&self, earlier: Vec<GroupPlan>) -> Result<BlockPlan, Error> {
        let sources = inputs::from_sources(self.block, inputs::within_reach(self.block, &self.request.scan.sources))?;
        let upstream = inputs::from_upstream(self.request.project, self.block, self.above)?;
        let formed = self.form(inputs::merged(sources, upstream));
        let groups = self.settle_groups(&formed, earlier);
        let used = complete_entries(&groups).map(|entry| entry.id).chain(loose_records(&groups)).collect();
        Ok(BlockPlan { groups, formed, used, ..BlockPlan::default() })
    }

    fn whole(&self, keyed: KeyedSources, earlier: Vec<GroupPlan>) -> Result<BlockPlan, Error> {
        let KeyedSources { formed, key, candidates } = keyed;
        let upstream = inputs::from_upstream(self.request.project, self.block, self.above)?;
        let id = self.groups.keys.block(key, &upstream);
        if let Some(formed) = formed {
            return Ok(self.settle_whole(id, &candidates, formed.unmatched.clone(), || &formed.groups, earlier));
        }
        let sources = inputs::within_reach(self.block, &self.request.scan.sources);
        let unmatched = inputs::unmatched(self.request.project, self.block, sources, &upstream);
        let formed = LazyLock::new(|| {
            let sources = inputs::from_sources(self.block, sources).expect("keying found each source's settings");
            self.form(inputs::merged(sources, upstream))
        });
        Ok(self.settle_whole(id, &candidates, unmatched, || &formed, earlier))
    }

    fn form(&self, inputs: Vec<Input>) -> Vec<Group> {
        if self.block.grouping() != Grouping::EachWithNamed {
            return inputs::groups(self.block, inputs);
        }
        let mut groups = inputs::groups(self.block, inputs.clone());
        named::add(&self.groups, self.above, &inputs, &mut groups, self.demand);
        groups
    }

    /// `formed` gives the block's groups, which a hit seldom needs.
    fn settle_whole<'g>(
        &self,
        id: Id,
        candidates: &[Id],
        unmatched: Vec<Diagnostic>,
        formed: impl Fn() -> &'g [Group],
        earlier: Vec<GroupPlan>,
    ) -> BlockPlan {
        let cache = &self.groups.cache;
        let mut plan = BlockPlan { id: Some(id), used: vec![id], ..BlockPlan::default() };
        let is_covered = self.blockers.coverage == Coverage::Whole;
        if is_covered && self.block.upstream.iter().flat_map(|&index| &self.above[index]).all(BlockPlan::is_complete) {
            plan.diagnostics = unmatched;
        }
        if is_covered
            && candidates.contains(&id)
            && let Lookup::Hit(entries) = cache.find_block(id)
        {
            plan.is_hit = true;
            plan.groups = entries.into_iter().map(GroupPlan::hit).collect();
            self.note_settled(&plan.groups, &|index| self.info(&formed()[index]));
            return plan;
        }
        plan.groups = self.settle_groups(formed(), earlier);
        let entries = cache.put_entries(&Vec::from_iter(complete_entries(&plan.groups)));
        if is_covered && plan.is_complete() {
            cache.put_block(id, entries);
        } else {
            plan.used = entries.into_iter().chain(loose_records(&plan.groups)).collect();
        }
        plan
    }

    fn info(&self, group: &Group) -> GroupInfo {
        GroupInfo {
            name: group.name.clone(),
            inputs: Arc::new(inputs::blobs_of(&group.inputs)),
            listing: group.list(self.block),
        }
    }

    fn note_settled(&self, groups: &[GroupPlan], info: &dyn Fn(usize) -> GroupInfo) {
        self.groups.cache.note_settled(groups.iter().map(|group| group.is_complete().then_some(&group.entry)), info);
    }

    fn settle_groups(&self, formed: &[Group], earlier: Vec<GroupPlan>) -> Vec<GroupPlan> {
        let standings = self.look_up(formed, earlier);
        let missing = || {
            standings.iter().filter_map(|standing| match standing {
                Standing::Settled(_) => None,
                Standing::Missing(ready, _) => Some(ready),
            })
        };
        let upstream_outputs = missing().flat_map(|ready| &ready.group.inputs).filter_map(Input::made);
        self.request.blobs.prefetch(upstream_outputs.map(|made| &made.content));
        if missing().next().is_some() {
            self.request.meter.expect(missing().map(Ready::units_of_work).sum());
        }
        let finish = |standing| match standing {
            Standing::Settled(plan) => plan,
            Standing::Missing(ready, miss) => self.groups.walk(ready, miss),
        };
        // One at a time, since a group may take long. Most edits leave nothing to wait for but one.
        let groups: Vec<_> = match missing().count() {
            0 | 1 => standings.into_iter().map(finish).collect(),
            _ => standings.into_par_iter().with_max_len(1).map(finish).collect(),
        };
        self.note_settled(&groups, &|index| self.info(&formed[index]));
        groups
    }

    /// Settles each group for which that takes no work: it is not wanted, is blocked, or is a hit.
    fn look_up<'g>(&'g self, formed: &'g [Group], earlier: Vec<GroupPlan>) -> Vec<Standing<'g>> {
        let assess = |group: &'g Group| match self.demand.of_group(&group.name) {
            Some(want) => self.groups.assess(group, want, &self.blockers),
            None => {
                let entry = GroupEntry { name: group.name.clone(), ..GroupEntry::default() };
                Readiness::Settled(GroupPlan::new(entry, GroupState::Pending(group.list(self.block))))
            }
        };
        let mut assessed: Vec<Readiness> = formed.par_iter().map(assess).collect();
        reuse(&mut assessed, earlier);
        let ids: Vec<Option<Id>> = assessed.iter().map(Readiness::id_to_find).collect();
        let found = self.groups.cache.find_groups(&ids, &|index| self.info(&formed[index]));
        let standing = |(readiness, found)| match (readiness, found) {
            (Readiness::Settled(plan), _) => Standing::Settled(plan),
            (Readiness::Ready(_), Some(Lookup::Hit(entry))) => Standing::Settled(GroupPlan::hit(entry)),
            (Readiness::Ready(ready), Some(Lookup::Miss(miss))) => Standing::Missing(ready, miss),
            (Readiness::Ready(ready), None) => Standing::Missing(ready, Miss::Absent),
        };
        assessed.into_iter().zip(found).map(standing).collect()
    }

    /// The ids that unfinished groups list, or made last time and may make again.
    fn unmade(&self, groups: &[GroupPlan]) -> Vec<Unmade> {
        let made_before = LazyLock::new(|| {
            let mut by_group = BTreeMap::<&str, Vec<&Arc<str>>>::new();
            for output in self.request.last.blocks.get(&self.block.name).iter().flat_map(|block| &block.outputs) {
                by_group.entry(&output.version.group).or_default().push(&output.version.id);
            }
            by_group
        });
        let mut unmade = Vec::new();
        for (index, group) in groups.iter().enumerate() {
            let Some(listing) = group.listing() else { continue };
            let mut ids: Vec<Arc<str>> = listing.certain().iter().map(|id| id.as_str().into()).collect();
            if let Some(prefix) = listing.open_prefix() {
                let before = made_before.get(&*group.entry.name).into_iter().flatten();
                ids.extend(before.filter(|id| id.starts_with(prefix)).map(|&id| id.clone()));
            }
            unmade.extend(ids.into_iter().filter(|id| group.made(id).is_none()).map(|id| Unmade { id, group: index }));
        }
        unmade.sort_by(|a, b| a.id.cmp(&b.id));
        unmade.dedup_by(|a, b| a.id == b.id);
        unmade
    }
}

/// Puts back each group that an earlier pass settled from the same inputs, for all that is wanted of it now.
fn reuse(assessed: &mut [Readiness], earlier: Vec<GroupPlan>) {
    let settled = earlier.into_iter().filter(|plan| plan.entry.id != Id::default());
    let mut by_id: HashMap<Id, GroupPlan> = settled.map(|plan| (plan.entry.id, plan)).collect();
    if by_id.is_empty() {
        return;
    }
    for readiness in assessed {
        let Readiness::Ready(ready) = readiness else { continue };
        let Some(plan) = by_id.remove(&ready.id) else { continue };
        let was_asked_the_same = plan.attempt.as_ref().is_some_and(|attempt| attempt.want == *ready.want);
        if was_asked_the_same || (plan.is_complete() && ready.want.is_as_built()) {
            *readiness = Readiness::Settled(plan);
        }
    }
}

fn complete_entries(groups: &[GroupPlan]) -> impl Iterator<Item = &GroupEntry> {
    groups.iter().filter(|group| group.is_complete()).map(|group| &group.entry)
}

/// The records of the actions that finished in groups that did not.
fn loose_records(groups: &[GroupPlan]) -> impl Iterator<Item = Id> {
    groups.iter().flat_map(|group| &group.attempt).flat_map(|attempt| attempt.records.iter().copied())
}
