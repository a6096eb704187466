//! Finds the one asset that a preview names, by asking the planner for as little as may hold it.
//!
//! A name is tried as an output's id, then as a source that a step can show prepared or encoded, and last as a
//! source whose group's first output stands for it. Names alone pick the blocks and groups to try, and their order.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::blockers::Blockers;
use super::group::{GroupPlanner, Readiness};
use super::keys::Keys;
use super::planner::Planner;
use super::{Found, GroupPlan, inputs};
use crate::step::{Grouping, Sought, Want};
use crate::store::Miss;
use crate::{Diagnostic, Error, names};

#[derive(Clone, Copy)]
pub struct Asset<'a> {
    pub name: &'a str,
    /// The source that it would be, or be a frame of.
    pub source: &'a str,
    /// The blocks to ask about that source, the likeliest first.
    pub takers: &'a [usize],
    pub breadth: Breadth<'a>,
    /// Whether it is wanted in the form for looking at.
    pub inspect: bool,
    /// Present if a sprite is wanted as its page gives it back.
    pub encoded: Option<&'a Sought>,
}

/// Where an output of the asset's name may be.
#[derive(Clone, Copy)]
pub enum Breadth<'a> {
    /// Only among what is made from its source alone. The scan need hold no other source.
    OwnSource,
    Blocks(&'a [usize]),
    Anywhere,
}

type Outcome = Result<Option<Found>, Error>;

pub fn find(planner: &mut Planner, asset: Asset) -> Outcome {
    let blocks = &planner.request.project.blocks;
    let candidates = match asset.breadth {
        Breadth::OwnSource => {
            let is_own = |&block: &usize| blocks[block].publish && blocks[block].grouping() == Grouping::EachInput;
            asset.takers.iter().copied().filter(is_own).collect()
        }
        Breadth::Blocks(named) => named.to_vec(),
        Breadth::Anywhere => likely_blocks(planner, asset.name)?,
    };
    for block in candidates {
        if let Some(found) = output(planner, block, asset.name, asset.inspect)? {
            return Ok(Some(found));
        }
    }
    if let Some(sought) = asset.encoded {
        // A page needs its other sprites.
        if matches!(asset.breadth, Breadth::OwnSource) {
            return Ok(None);
        }
        for &block in asset.takers.iter().filter(|&&block| blocks[block].grouping() != Grouping::EachInput) {
            if let Some(found) = encoded(planner, block, sought)? {
                return Ok(Some(found));
            }
        }
    }
    for &block in asset.takers {
        if let Some(found) = prepared(planner, block, asset)? {
            return Ok(Some(found));
        }
    }
    if matches!(asset.breadth, Breadth::OwnSource) {
        return Ok(None);
    }
    for &block in asset.takers {
        if let Some(found) = first_output_from(planner, block, asset)? {
            return Ok(Some(found));
        }
    }
    // What failed may have been hiding it. If nothing did, the outline serves to suggest a name.
    planner.outline(&vec![true; blocks.len()])?;
    let failure = failure(planner);
    if failure.diagnostics.is_empty() { Ok(None) } else { Err(failure) }
}

fn failure(planner: &Planner) -> Error {
    let all = planner.blocks().iter().flatten().flat_map(|block| block.all_diagnostics());
    Error { usage: false, diagnostics: all.filter(|it| it.is_error()).cloned().collect() }
}

fn only(planner: &Planner, blocks: &[usize]) -> Vec<bool> {
    (0..planner.blocks().len()).map(|block| blocks.contains(&block)).collect()
}

/// The blocks that may make an id: published ones first, and among those the ones that are sure to. One that renames
/// an input of that name comes last, since it would have to make all its inputs to show that it has no such output.
fn likely_blocks(planner: &mut Planner, id: &str) -> Result<Vec<usize>, Error> {
    let blocks = &planner.request.project.blocks;
    planner.outline(&vec![true; blocks.len()])?;
    let may_make = |&block: &usize| {
        may_have_more_groups(planner, block) || planner.block(block).groups.iter().any(|group| group.may_make(id))
    };
    let mut likely: Vec<usize> = (0..blocks.len()).filter(may_make).collect();
    let is_sure = |block: usize| planner.block(block).groups.iter().any(|group| group.surely_makes(id));
    let renames_it = |block: usize| {
        let mut inputs = planner.block(block).formed.iter().flat_map(|group| &group.inputs);
        !is_sure(block) && inputs.any(|input| input.name() == id && input.settings.step.renames(input))
    };
    likely.sort_by_cached_key(|&block| (renames_it(block), !blocks[block].publish, !is_sure(block)));
    Ok(likely)
}

fn may_have_more_groups(planner: &Planner, block: usize) -> bool {
    let plan = planner.block(block);
    !plan.is_covered()
        && (planner.request.project.blocks[block].grouping() != Grouping::Whole || plan.groups.is_empty())
}

/// Makes an output, if this block has it.
fn output(planner: &mut Planner, block: usize, id: &str, inspect: bool) -> Outcome {
    let want = if inspect { Want::Inspected(id.into()) } else { Want::Outputs(BTreeSet::from([id.into()])) };
    planner.outline(&only(planner, &[block]))?;
    let mut tried = BTreeSet::new();
    if let Some(found) = try_groups(planner, block, id, &want, &mut tried)? {
        return Ok(Some(found));
    }
    if !may_have_more_groups(planner, block) {
        return Ok(None);
    }
    planner.learn_ids(&only(planner, &planner.request.project.blocks[block].upstream))?;
    try_groups(planner, block, id, &want, &mut tried)
}

/// Tries the groups that may make an id, the likeliest first and twice as many each time.
fn try_groups(planner: &mut Planner, block: usize, id: &str, want: &Want, tried: &mut BTreeSet<Arc<str>>) -> Outcome {
    let mut count = 1;
    loop {
        let groups = &planner.block(block).groups;
        let is_left = |&index: &usize| groups[index].may_make(id) && !tried.contains(&groups[index].entry.name);
        let mut next: Vec<usize> = (0..groups.len()).filter(is_left).collect();
        if next.is_empty() {
            return Ok(None);
        }
        next.sort_by_cached_key(|&index| {
            (!groups[index].surely_makes(id), stem(&groups[index].entry.name) != stem(id))
        });
        next.truncate(count);
        tried.extend(next.iter().map(|&index| groups[index].entry.name.clone()));
        planner.make_groups(block, &next, want)?;

        let asked = || planner.block(block).groups.iter().filter(|group| tried.contains(&group.entry.name));
        if let Some(found) = asked().find_map(|group| found_in(block, group, id)) {
            return Ok(Some(found));
        }
        if asked().any(GroupPlan::has_failed) {
            return Err(failure(planner));
        }
        count *= 2;
    }
}

fn stem(name: &str) -> &str {
    names::split_extension(name).0
}

fn found_in(block: usize, group: &GroupPlan, id: &str) -> Option<Found> {
    Some(Found {
        block,
        record: group.entry.id,
        made: group.made(id)?.clone(),
        ran: group.ran.get(id).copied(),
        warnings: Vec::new(),
        used: Vec::new(),
    })
}

/// The asset's source as this block's step prepares it. That is a group of one, which has no record of its own.
fn prepared(planner: &Planner, index: usize, asset: Asset) -> Outcome {
    let request = planner.request;
    let block = &request.project.blocks[index];
    let Some(source) = request.scan.source(asset.source) else { return Ok(None) };
    let inputs = inputs::from_sources(block, std::slice::from_ref(source))?;
    let Some(group) = inputs::groups(block, inputs).pop().filter(|group| !group.inputs.is_empty()) else {
        return Ok(None);
    };
    let groups = GroupPlanner::new(request, Keys { block, stand_ins: Vec::new() });
    let want = Want::Prepared(asset.name.into());
    let plan = match groups.assess(&group, &want, &Blockers::default()) {
        Readiness::Settled(plan) => plan,
        Readiness::Ready(ready) => {
            request.meter.expect(ready.units_of_work());
            groups.walk(ready, Miss::Absent)
        }
    };
    if plan.diagnostics.iter().any(Diagnostic::is_error) {
        return Err(Error { usage: false, diagnostics: plan.diagnostics });
    }
    let Some(found) = found_in(index, &plan, asset.name) else { return Ok(None) };
    let used = plan.attempt.map(|attempt| attempt.records).unwrap_or_default();
    Ok(Some(Found { warnings: plan.diagnostics, used, ..found }))
}

/// The index of the group that has an input of this name.
fn holder(planner: &Planner, block: usize, name: &str) -> Option<usize> {
    planner.block(block).formed.iter().position(|group| group.inputs.iter().any(|input| input.name() == name))
}

/// A sprite cut from its encoded page, if this block puts it on one.
fn encoded(planner: &mut Planner, block: usize, sought: &Sought) -> Outcome {
    planner.outline(&only(planner, &[block]))?;
    let Some(index) = holder(planner, block, &sought.source) else { return Ok(None) };
    planner.make_groups(block, &[index], &Want::Encoded(sought.clone()))?;
    let Some(index) = holder(planner, block, &sought.source) else { return Ok(None) };
    let group = &planner.block(block).groups[index];
    match found_in(block, group, &sought.name) {
        None if group.has_failed() => Err(failure(planner)),
        found => Ok(found),
    }
}

/// The first output of the group that holds the source of the asset's name.
fn first_output_from(planner: &mut Planner, block: usize, asset: Asset) -> Outcome {
    planner.outline(&only(planner, &[block]))?;
    let holder = |planner: &Planner| holder(planner, block, asset.name);
    let Some(index) = holder(planner) else { return Ok(None) };
    let listed = planner.block(block).formed[index].list(&planner.request.project.blocks[block]);
    if let Some(id) = listed.certain().first() {
        return output(planner, block, id, asset.inspect);
    }
    planner.make_groups(block, &[index], &Want::All)?;
    let Some(group) = holder(planner).map(|index| &planner.block(block).groups[index]) else { return Ok(None) };
    if group.has_failed() {
        return Err(failure(planner));
    }
    Ok(group.entry.outputs.first().and_then(|made| found_in(block, group, &made.id)))
}
