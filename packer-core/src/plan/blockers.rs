//! What keeps a block's groups from running, besides their own inputs.
//!
//! A group may run only once all its inputs are known. A folder that cannot be reached, or an upstream block that has
//! not listed its outputs, may hide some. A step that takes each input alone can still go on with those that it has.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::keys::StandIn;
use super::result::Coverage;
use super::{BlockPlan, GroupPlan, GroupState, Request};
use crate::Diagnostic;
use crate::listing::Listing;
use crate::project::Block;
use crate::scan::Unreachable;
use crate::step::Grouping;
use crate::store::Id;

#[derive(Default)]
pub struct Blockers<'a> {
    pub coverage: Coverage,
    /// The folders and `@block`s that fail every group.
    failed: Vec<Arc<str>>,
    /// The folders that fail one group, by its name.
    failed_by_group: BTreeMap<&'a str, Vec<Arc<str>>>,
    /// Whether every group must wait for something above it to run.
    pub must_wait: bool,
    pub stand_ins: Vec<StandIn<'a>>,
    pub errors: Vec<Diagnostic>,
}

/// What a block can tell of one that it takes as input.
enum Upstream {
    /// Its ids are known, or can be guessed from the last build. Each output says for itself whether it is made.
    Listed,
    /// It is complete and has no outputs, so its id stands in for them.
    Empty(Id),
    /// An atlas failed, and no build tells how many pages it had. What was made of them must stay.
    FailedWithUnknownPages,
    /// It may have any outputs, for this reason.
    Unlisted(Coverage),
}

impl Upstream {
    fn of(request: Request, taker: &Block, name: &str, plan: &BlockPlan) -> Self {
        if plan.is_complete() {
            return match plan.id {
                _ if !plan.has_no_outputs() => Self::Listed,
                Some(id) => Self::Empty(id),
                // It has an id only once it is wanted whole.
                None => Self::Unlisted(Coverage::Pending),
            };
        }
        // Only a dry run may guess at the ids of a group that could still run.
        let hides_ids = |group: &GroupPlan| match &group.state {
            GroupState::Complete => false,
            GroupState::Pending(listing) if request.runner.is_some() => !listing.is_exact(),
            GroupState::Pending(listing) | GroupState::Failed(listing, _) => *listing == Listing::Unknown,
        };
        if !plan.is_covered() || plan.has_no_outputs() || plan.groups.iter().any(hides_ids) {
            let has_failure = plan.coverage == Coverage::Failed || plan.groups.iter().any(GroupPlan::has_failed);
            return Self::Unlisted(if has_failure { Coverage::Failed } else { Coverage::Pending });
        }
        let last_outputs = request.last.blocks.get(name).into_iter().flat_map(|block| &block.outputs);
        let built_before: BTreeSet<&str> = last_outputs.map(|output| &*output.version.group).collect();
        let has_unknown_pages = |group: &GroupPlan| {
            let GroupState::Failed(Listing::AtLeast { ids, .. }, _) = &group.state else { return false };
            !built_before.contains(&*group.entry.name)
                && ids.iter().any(|id| taker.inputs.takes(Some(name), id).is_some())
        };
        if plan.groups.iter().any(has_unknown_pages) { Self::FailedWithUnknownPages } else { Self::Listed }
    }
}

impl<'a> Blockers<'a> {
    pub fn of(request: Request<'a>, block: &'a Block, above: &[Option<BlockPlan>]) -> Self {
        let mut blockers = Self::default();
        for unreachable in request.scan.unreachable.iter().filter(|it| block.inputs.reaches(&it.folder)) {
            blockers.add_folder(block, unreachable);
        }
        for &index in &block.upstream {
            let name = &*request.project.blocks[index].name;
            let plan = above[index].as_ref().expect("a block is planned after its upstream");
            match Upstream::of(request, block, name, plan) {
                Upstream::Listed => {}
                Upstream::Empty(id) => blockers.stand_ins.push(StandIn { block: name, id }),
                Upstream::FailedWithUnknownPages => blockers.coverage = Coverage::Failed,
                Upstream::Unlisted(why) => {
                    blockers.coverage = blockers.coverage.max(why);
                    // One that proves to have no outputs joins every key, as a stand-in.
                    if plan.has_no_outputs() || block.grouping() != Grouping::EachInput {
                        blockers.block_all(name, why);
                    }
                }
            }
        }
        blockers
    }

    fn block_all(&mut self, upstream: &str, why: Coverage) {
        match why {
            Coverage::Failed => self.failed.push(format!("@{upstream}").into()),
            _ => self.must_wait = true,
        }
    }

    fn add_folder(&mut self, block: &'a Block, unreachable: &'a Unreachable) {
        let Unreachable { folder, error } = unreachable;
        self.coverage = Coverage::Failed;
        self.errors.push(error.clone());
        let groups: Option<Vec<&str>> = match block.grouping() {
            // A group by name lies in one folder, and so is all there or not at all.
            Grouping::EachInput | Grouping::ByName => Some(Vec::new()),
            Grouping::ByFolder => {
                let group_under = |base: usize| Some(folder.get(base..)?.split_once('/')?.0);
                block.inputs.reaching(folder).map(|include| group_under(include.pattern.base)).collect()
            }
            Grouping::ByMatch => Some(vec![block.folder_of(folder).unwrap_or_default()]),
            Grouping::Whole | Grouping::EachWithNamed => None,
        };
        let Some(groups) = groups else {
            return self.failed.push(error.path.as_deref().unwrap_or(folder).into());
        };
        for group in groups {
            self.failed_by_group.entry(group).or_default().push(folder.as_str().into());
        }
    }

    /// What fails the group of this name.
    pub fn failures_of(&self, group: &str) -> Vec<Arc<str>> {
        self.failed.iter().chain(self.failed_by_group.get(group).into_iter().flatten()).cloned().collect()
    }
}
