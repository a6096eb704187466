//! Cuts a build into shares, for several machines to make through the remote cache.
//!
//! Every machine works out the same shares from names, sizes and settings, and none looks at a cache or at an earlier
//! build. A *job* is a group that reads only sources, with the groups of one input that follow from it. What joins the
//! outputs of several jobs, as a pack does, is in no share and is left to the last build.
//!
//! The jobs are dealt out costliest first, each to the share that has least so far.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};
use std::sync::Arc;

use super::inputs::Group;
use super::planner::Planner;
use super::{BlockPlan, duplicates};
use crate::step::{Grouping, Input, Origin};
use crate::store::Tier;
use crate::{Error, Shard};

#[derive(Default)]
struct Job {
    /// Each is a block's index and the name of one of its groups.
    groups: Vec<(usize, Arc<str>)>,
    /// Of its sources, which stands for the size of whatever is made from them.
    bytes: u64,
    cost: u64,
}

/// Makes one share of these blocks. The planner must know of no earlier build.
pub fn make(planner: &mut Planner, blocks: &[bool], shard: Shard) -> Result<(), Error> {
    duplicates::check(planner.request)?;
    planner.outline(blocks)?;
    let mut jobs = jobs(planner);
    jobs.retain(|job| job.cost > 0);
    let shares = deal(&Vec::from_iter(jobs.iter().map(|job| job.cost)), shard.count());
    let own = jobs.iter().zip(shares).filter(|(_, share)| *share == shard.number());
    planner.make_named(own.flat_map(|(job, _)| &job.groups))
}

fn jobs(planner: &Planner) -> Vec<Job> {
    let mut jobs: Vec<Job> = Vec::new();
    // For each block and id, the job that makes it.
    let mut makers = HashMap::<(usize, &str), usize>::new();
    for (index, block) in planner.request.project.blocks.iter().enumerate() {
        let Some(plan) = planner.blocks()[index].as_ref().filter(|_| block.cache_tier() == Tier::Disk) else {
            continue;
        };
        // To learn that a block has no outputs, every machine would have to run all of it.
        let is_in_doubt = |above: &BlockPlan| above.has_no_outputs() && !above.knows_its_ids();
        let follows_one = block.grouping() == Grouping::EachInput;
        let may_follow = follows_one && !block.upstream.iter().any(|&above| is_in_doubt(planner.block(above)));
        if !block.upstream.is_empty() && !may_follow {
            continue;
        }
        let mut job_of_group = Vec::new();
        for group in &plan.formed {
            let job = match group.inputs.first().and_then(|input| Some((input.upstream()?, input.name()))) {
                Some(output) => makers.get(&output).copied(),
                None => {
                    jobs.push(Job { bytes: group.inputs.iter().filter_map(source_size).sum(), ..Job::default() });
                    Some(jobs.len() - 1)
                }
            };
            job.into_iter().for_each(|job| jobs[job].add(index, group));
            job_of_group.push(job);
        }
        makers.extend(plan.unmade.iter().filter_map(|it| Some(((index, &*it.id), job_of_group[it.group]?))));
    }
    jobs
}

fn source_size(input: &Input) -> Option<u64> {
    if let Origin::Source(source) = &input.origin { Some(source.size()) } else { None }
}

impl Job {
    fn add(&mut self, block: usize, group: &Group) {
        self.groups.push((block, group.name.clone()));
        let cost = |input: &Input| input.settings.step.cost(input.name(), source_size(input).unwrap_or(self.bytes));
        let alone = || group.settings.step.cost("", 0);
        let cost = group.inputs.iter().map(cost).reduce(u64::saturating_add).unwrap_or_else(alone);
        self.cost = self.cost.saturating_add(cost);
    }
}

/// For each cost, the number of its share, counted from 1. Ties go by position.
fn deal(costs: &[u64], count: u32) -> Vec<u32> {
    let mut order = Vec::from_iter(0..costs.len());
    order.sort_by_key(|&job| Reverse(costs[job]));
    let mut loads: BinaryHeap<_> = (1..=count).take(costs.len()).map(|share| Reverse((0_u64, share))).collect();
    let mut shares = vec![0; costs.len()];
    for job in order {
        let Reverse((load, share)) = loads.pop().expect("there is a share for the first job");
        shares[job] = share;
        loads.push(Reverse((load.saturating_add(costs[job]), share)));
    }
    shares
}

#[test]
fn a_costly_job_gets_a_share_to_itself_and_the_rest_are_levelled() {
    assert_eq!(deal(&[1, 9, 2, 3, 2, 4], 3), [3, 1, 3, 3, 2, 2]);
    assert_eq!(deal(&[5], u32::MAX), [1]);
}
