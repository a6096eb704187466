//! What is wanted of each block, and what follows from that for the blocks above it.
//!
//! Demands only ever grow, which is why the planner's loop ends.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::BlockPlan;
use crate::project::{Block, Project};
use crate::step::{Grouping, Origin, Value, Want};

#[derive(Default)]
pub enum Demand {
    #[default]
    None,
    /// All its groups formed, and those of these names settled.
    Groups(BTreeMap<Arc<str>, Want>),
    All,
}

impl Demand {
    pub fn of_group(&self, name: &str) -> Option<&Want> {
        match self {
            Self::None => None,
            Self::Groups(wants) => wants.get(name),
            Self::All => Some(&Want::All),
        }
    }
}

#[derive(Default)]
struct Entry {
    demand: Demand,
    wants_ids: bool,
    /// Whether the demand has grown since the last pass.
    has_changed: bool,
}

/// A place for each block.
pub struct Demands(Vec<Entry>);

impl Demands {
    pub fn new(blocks: usize) -> Self {
        Self(std::iter::repeat_with(Entry::default).take(blocks).collect())
    }

    pub fn of(&self, block: usize) -> &Demand {
        &self.0[block].demand
    }

    pub fn has_changed(&self, block: usize) -> bool {
        self.0[block].has_changed
    }

    pub fn have_changed(&self) -> bool {
        self.0.iter().any(|entry| entry.has_changed)
    }

    pub fn mark_met(&mut self) {
        self.0.iter_mut().for_each(|entry| entry.has_changed = false);
    }

    pub fn want_all(&mut self, block: usize) {
        let entry = &mut self.0[block];
        entry.has_changed |= !matches!(entry.demand, Demand::All);
        entry.demand = Demand::All;
    }

    pub fn want_outline(&mut self, block: usize) {
        let entry = &mut self.0[block];
        if matches!(entry.demand, Demand::None) {
            entry.demand = Demand::Groups(BTreeMap::new());
            entry.has_changed = true;
        }
    }

    pub fn want_ids(&mut self, block: usize) {
        self.want_outline(block);
        self.0[block].wants_ids = true;
    }

    pub fn want_group(&mut self, block: usize, group: &Arc<str>, more: Want) {
        let entry = &mut self.0[block];
        let Demand::Groups(wants) = &mut entry.demand else { return };
        match (wants.get_mut(group), more) {
            (Some(Want::Outputs(ids)), Want::Outputs(more)) => {
                for id in more {
                    entry.has_changed |= ids.insert(id);
                }
            }
            (Some(Want::All), Want::All | Want::Outputs(_)) => {}
            (Some(want), more) if *want == more => {}
            // An inspection is the last thing asked of its group, and nothing takes its place.
            (Some(Want::Inspected(_)), Want::All | Want::Outputs(_)) => {}
            (_, more) => {
                wants.insert(group.clone(), more);
                entry.has_changed = true;
            }
        }
    }

    /// Adds whatever the demands so far need of the blocks above, going by the plan so far.
    pub fn widen(&mut self, project: &Project, plans: &[Option<BlockPlan>]) {
        for (index, block) in project.blocks.iter().enumerate().rev() {
            match self.of(index) {
                Demand::None => {}
                Demand::All => block.upstream.iter().for_each(|&upstream| self.want_all(upstream)),
                Demand::Groups(_) => {
                    block.upstream.iter().for_each(|&upstream| self.want_outline(upstream));
                    if let Some(plan) = &plans[index] {
                        self.widen_for_ids(index, block, plan);
                        self.widen_for_groups(index, block, plan, plans);
                    }
                }
            }
        }
    }

    /// A block's ids follow from all its inputs' names, and from running each group that cannot list them.
    fn widen_for_ids(&mut self, index: usize, block: &Block, plan: &BlockPlan) {
        if !self.0[index].wants_ids {
            return;
        }
        block.upstream.iter().for_each(|&upstream| self.want_ids(upstream));
        for group in plan.groups.iter().filter(|group| group.listing().is_some_and(|listing| !listing.is_exact())) {
            self.want_group(index, &group.entry.name, Want::All);
        }
    }

    /// A group needs all its inputs named and made, and the stand-in of each upstream block that has no outputs.
    fn widen_for_groups(&mut self, index: usize, block: &Block, plan: &BlockPlan, plans: &[Option<BlockPlan>]) {
        let above = |upstream: usize| plans[upstream].as_ref().expect("a block is planned after its upstream");
        let wanted: Vec<_> =
            plan.formed.iter().filter(|group| self.of(index).of_group(&group.name).is_some()).collect();
        if wanted.is_empty() && !self.0[index].wants_ids {
            return;
        }
        for &upstream in &block.upstream {
            match (above(upstream).has_no_outputs(), above(upstream).knows_its_ids()) {
                (true, true) => self.want_all(upstream),
                (true, false) => self.want_ids(upstream),
                (false, _) if block.grouping() != Grouping::EachInput => self.want_ids(upstream),
                (false, _) => {}
            }
        }
        for input in wanted.iter().flat_map(|group| &group.inputs) {
            let Origin::Block(upstream, Value::Pending) = input.origin else { continue };
            let BlockPlan { unmade, groups, .. } = above(upstream);
            if let Ok(at) = unmade.binary_search_by(|unmade| unmade.id.cmp(&input.name)) {
                let maker = &groups[unmade[at].group].entry.name;
                self.want_group(upstream, maker, Want::Outputs(BTreeSet::from([input.name.clone()])));
            }
        }
    }
}
