//! What the planner gives.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::inputs::Group;
use crate::Diagnostic;
use crate::content::Made;
use crate::listing::Listing;
use crate::step::{Settings, Value, Want};
use crate::store::{GroupEntry, Id, Miss};
use crate::trace::Trace;

pub struct Plan {
    /// A place for each block of the project, which is empty for one that was not looked at.
    pub blocks: Vec<Option<BlockPlan>>,
    /// The asset that was wanted, if one was and it exists.
    pub found: Option<Found>,
}

pub struct Found {
    pub block: usize,
    /// Its group's record.
    pub record: Id,
    pub made: Arc<Made>,
    /// Why its action ran, if it did.
    pub ran: Option<Miss>,
    /// Those of a prepared source, which is in no block's plan.
    pub warnings: Vec<Diagnostic>,
    pub used: Vec<Id>,
}

#[derive(Default)]
pub struct BlockPlan {
    /// Of its record, if all of it was wanted.
    pub id: Option<Id>,
    pub groups: Vec<GroupPlan>,
    /// The inputs of each of `groups`, unless all of it was wanted.
    pub(super) formed: Vec<Group>,
    /// Whether it was settled by its own record.
    pub is_hit: bool,
    pub coverage: Coverage,
    pub diagnostics: Vec<Diagnostic>,
    /// The ids that are expected of groups that did not make them, sorted.
    pub unmade: Vec<Unmade>,
    /// The records that hold its results.
    pub used: Vec<Id>,
}

/// Whether all a block's inputs are known. If not, it may have outputs that nobody knows of.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Coverage {
    #[default]
    Whole,
    /// Something above it has not run.
    Pending,
    /// Something above it has failed, or cannot be reached.
    Failed,
}

pub struct Unmade {
    pub id: Arc<str>,
    /// The index of its group.
    pub group: usize,
}

pub struct GroupPlan {
    pub entry: GroupEntry,
    pub state: GroupState,
    /// The outputs whose action ran or would run, and why.
    pub ran: BTreeMap<Arc<str>, Miss>,
    pub diagnostics: Vec<Diagnostic>,
    pub tally: Tally,
    /// What is known of it besides, if it was wanted and is not complete.
    pub attempt: Option<Box<Attempt>>,
}

/// How far a group got.
#[derive(Debug, Clone, PartialEq)]
pub enum GroupState {
    /// All its outputs are made, and it has a record.
    Complete,
    /// Some outputs are not made, because they were not wanted or this is a dry run.
    Pending(Listing),
    /// None of its outputs is made, because of these sources, outputs or `@block`s.
    Failed(Listing, Vec<Arc<str>>),
}

/// What a complete group has in the store, and this one has not.
pub struct Attempt {
    pub(super) want: Want,
    pub trace: Trace,
    /// Why the first action that was no hit was none.
    pub miss: Option<Miss>,
    /// The records of the actions that finished.
    pub(super) records: Vec<Id>,
}

/// A count of actions.
#[derive(Debug, Clone, Copy, Default)]
pub struct Tally {
    pub hits: u64,
    pub misses: u64,
    /// What the hits took when they ran.
    pub saved_micros: u64,
}

/// An output that a block made, or is expected to make.
#[derive(Clone, Copy)]
pub struct PlannedOutput<'a> {
    pub block: usize,
    pub id: &'a Arc<str>,
    pub group: &'a GroupPlan,
    pub made: Option<&'a Made>,
}

impl Plan {
    /// The blocks that were looked at, each with its index.
    pub fn planned(&self) -> impl Iterator<Item = (usize, &BlockPlan)> {
        self.blocks.iter().enumerate().filter_map(|(index, block)| Some((index, block.as_ref()?)))
    }

    /// In the order of the blocks.
    pub fn outputs(&self) -> impl Iterator<Item = PlannedOutput<'_>> {
        self.planned().flat_map(|(index, block)| block.outputs(index))
    }

    pub fn diagnostics(&self) -> impl Iterator<Item = &Diagnostic> {
        self.planned().flat_map(|(_, block)| block.all_diagnostics())
    }
}

/// An output, for a block below its own.
pub(super) struct Offer<'a> {
    pub id: &'a Arc<str>,
    /// The name of the group that makes it.
    pub group: &'a str,
    pub value: Value,
}

impl BlockPlan {
    pub fn is_complete(&self) -> bool {
        self.coverage == Coverage::Whole && self.groups.iter().all(GroupPlan::is_complete)
    }

    /// Whether all its inputs are known.
    pub fn is_covered(&self) -> bool {
        self.coverage == Coverage::Whole
    }

    /// Whether it has no ids but those of `outputs`.
    pub(super) fn knows_its_ids(&self) -> bool {
        self.is_covered() && self.groups.iter().filter_map(GroupPlan::listing).all(Listing::is_exact)
    }

    pub(super) fn has_no_outputs(&self) -> bool {
        self.unmade.is_empty() && self.groups.iter().all(|group| group.entry.outputs.is_empty())
    }

    /// `block` is its own index.
    pub fn outputs(&self, block: usize) -> impl Iterator<Item = PlannedOutput<'_>> {
        let made = self.groups.iter().flat_map(move |group| {
            group.entry.outputs.iter().map(move |made| PlannedOutput { block, id: &made.id, group, made: Some(made) })
        });
        let unmade = self.unmade.iter();
        made.chain(unmade.map(move |it| PlannedOutput { block, id: &it.id, group: &self.groups[it.group], made: None }))
    }

    /// Its outputs as the blocks below it see them.
    pub(super) fn offers(&self) -> impl Iterator<Item = Offer<'_>> {
        let made = self.groups.iter().flat_map(|group| {
            let GroupEntry { name, outputs, .. } = &group.entry;
            outputs.iter().map(|made| Offer { id: &made.id, group: name, value: Value::Made(made.clone()) })
        });
        made.chain(self.unmade.iter().map(|unmade| {
            let group = &self.groups[unmade.group];
            let value = if group.has_failed() { Value::Failed } else { Value::Pending };
            Offer { id: &unmade.id, group: &group.entry.name, value }
        }))
    }

    pub fn all_diagnostics(&self) -> impl Iterator<Item = &Diagnostic> {
        self.groups.iter().flat_map(|group| &group.diagnostics).chain(&self.diagnostics)
    }

    /// Each group with its settings, unless all of the block was wanted.
    pub fn settings_by_group(&self) -> impl Iterator<Item = (&GroupPlan, &Settings)> {
        self.groups.iter().zip(self.formed.iter().map(|group| &*group.settings))
    }
}

impl GroupPlan {
    pub(super) fn new(entry: GroupEntry, state: GroupState) -> Self {
        Self { entry, state, ran: BTreeMap::new(), diagnostics: Vec::new(), tally: Tally::default(), attempt: None }
    }

    pub(super) fn hit(entry: GroupEntry) -> Self {
        let tally = Tally { hits: entry.actions, misses: 0, saved_micros: entry.micros };
        Self { diagnostics: entry.warnings.list(), tally, ..Self::new(entry, GroupState::Complete) }
    }

    pub fn is_complete(&self) -> bool {
        matches!(self.state, GroupState::Complete)
    }

    pub fn has_failed(&self) -> bool {
        matches!(self.state, GroupState::Failed(..))
    }

    /// What is known of its ids, unless it is complete.
    pub fn listing(&self) -> Option<&Listing> {
        match &self.state {
            GroupState::Complete => None,
            GroupState::Pending(listing) | GroupState::Failed(listing, _) => Some(listing),
        }
    }

    pub fn made(&self, id: &str) -> Option<&Arc<Made>> {
        let outputs = &self.entry.outputs;
        outputs.binary_search_by(|made| (*made.id).cmp(id)).ok().map(|index| &outputs[index])
    }

    pub fn surely_makes(&self, id: &str) -> bool {
        self.made(id).is_some() || self.listing().is_some_and(|listing| listing.certain().iter().any(|it| it == id))
    }

    pub fn may_make(&self, id: &str) -> bool {
        self.made(id).is_some() || self.listing().is_some_and(|listing| listing.may_hold(id))
    }
}
