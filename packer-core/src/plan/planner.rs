//! The loop that settles what is wanted, for builds and previews alike.
//!
//! Each block has a [`Demand`]. A pass goes down the blocks, forms each one's groups from what is known above it, and
//! settles those in demand. Then the demands are widened up the blocks, by whatever those groups still wait for. The
//! loop ends when nothing widens. A build wants everything from the start, so it takes one pass. The plan is plain
//! data, and a pass redoes only the blocks whose demand or upstream has changed, and in those only the changed groups.

use std::sync::Arc;

use rayon::prelude::*;

use super::block::BlockPlanner;
use super::demand::{Demand, Demands};
use super::keys::KeyedSources;
use super::{BlockPlan, Request, duplicates};
use crate::Error;
use crate::step::Want;

pub struct Planner<'a> {
    pub request: Request<'a>,
    demands: Demands,
    blocks: Vec<Option<BlockPlan>>,
}

impl<'a> Planner<'a> {
    pub fn new(request: Request<'a>) -> Self {
        let count = request.project.blocks.len();
        Self { request, demands: Demands::new(count), blocks: std::iter::repeat_with(|| None).take(count).collect() }
    }

    pub fn blocks(&self) -> &[Option<BlockPlan>] {
        &self.blocks
    }

    /// A block that has been outlined.
    pub fn block(&self, index: usize) -> &BlockPlan {
        self.blocks[index].as_ref().expect("a block is outlined before it is searched")
    }

    pub fn into_blocks(self) -> Vec<Option<BlockPlan>> {
        self.blocks
    }

    /// Makes every output of these blocks.
    pub fn make_blocks(&mut self, blocks: &[bool]) -> Result<(), Error> {
        chosen(blocks).for_each(|block| self.demands.want_all(block));
        self.demands.widen(self.request.project, &self.blocks);
        let keyed = self.key_sources()?;
        // A block that the store has seen with these sources had no duplicates then, and names alone decide them.
        if !self.request.scan.has_the_last_names && keyed.iter().flatten().any(|keyed| keyed.candidates.is_empty()) {
            duplicates::check(self.request)?;
        }
        self.pass(keyed)
    }

    /// Forms the groups of these blocks as far as names tell, and runs nothing.
    pub fn outline(&mut self, blocks: &[bool]) -> Result<(), Error> {
        chosen(blocks).for_each(|block| self.demands.want_outline(block));
        self.settle()
    }

    /// Finds out every id of these blocks.
    pub fn learn_ids(&mut self, blocks: &[bool]) -> Result<(), Error> {
        chosen(blocks).for_each(|block| self.demands.want_ids(block));
        self.settle()
    }

    /// Settles some of a block's groups, given by index.
    pub fn make_groups(&mut self, block: usize, groups: &[usize], want: &Want) -> Result<(), Error> {
        for &group in groups {
            let name = self.block(block).groups[group].entry.name.clone();
            self.demands.want_group(block, &name, want.clone());
        }
        self.settle()
    }

    /// Settles groups of blocks that have been outlined, each given by its block's index and its own name.
    pub fn make_named<'g>(&mut self, groups: impl Iterator<Item = &'g (usize, Arc<str>)>) -> Result<(), Error> {
        groups.for_each(|(block, name)| self.demands.want_group(*block, name, Want::All));
        self.settle()
    }

    fn settle(&mut self) -> Result<(), Error> {
        loop {
            self.demands.widen(self.request.project, &self.blocks);
            if !self.demands.have_changed() {
                return Ok(());
            }
            let keyed = self.key_sources()?;
            self.pass(keyed)?;
        }
    }

    /// Fingerprints the sources of each block that is newly wanted whole. No key depends on a result, so one probe
    /// then finds every block that can be a hit, however deep the graph.
    fn key_sources(&self) -> Result<Vec<Option<KeyedSources>>, Error> {
        let key = |index| {
            let is_due = self.demands.has_changed(index) && matches!(self.demands.of(index), Demand::All);
            is_due.then(|| KeyedSources::new(self.request, index)).transpose()
        };
        let keyed: Vec<_> = (0..self.blocks.len()).into_par_iter().map(key).collect::<Result<_, _>>()?;
        if keyed.iter().any(Option::is_some) {
            self.request.meter.probes.add(1);
        }
        Ok(keyed)
    }

    /// Blocks of one depth do not depend on each other, so they are planned at once.
    fn pass(&mut self, mut keyed: Vec<Option<KeyedSources>>) -> Result<(), Error> {
        let project = self.request.project;
        let mut is_redone = vec![false; project.blocks.len()];
        let mut start = 0;
        for wave in project.blocks.chunk_by(|a, b| a.depth == b.depth) {
            let (above, rest) = self.blocks.split_at_mut(start);
            let mut due = Vec::new();
            for ((index, block), slot) in (start..).zip(wave).zip(rest) {
                let demand = self.demands.of(index);
                let is_stale = self.demands.has_changed(index) || block.upstream.iter().any(|&it| is_redone[it]);
                // A block that is wanted whole has all its upstream whole too, so nothing above it changes again.
                let is_final = matches!(demand, Demand::All) && keyed[index].is_none();
                if is_stale && !is_final && !matches!(demand, Demand::None) {
                    is_redone[index] = true;
                    let planner = BlockPlanner::new(self.request, block, above, demand);
                    due.push((planner, keyed[index].take(), slot));
                }
            }
            due.into_par_iter().with_max_len(1).try_for_each(|(planner, keyed, slot)| {
                *slot = Some(planner.plan(keyed, slot.take())?);
                Ok::<(), Error>(())
            })?;
            start += wave.len();
        }
        self.demands.mark_met();
        Ok(())
    }
}

fn chosen(blocks: &[bool]) -> impl Iterator<Item = usize> {
    (0..blocks.len()).filter(|&block| blocks[block])
}
