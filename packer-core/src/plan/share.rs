//! Which of a block's groups are asked of the remote and offered to it, and in what sets.
//!
//! Readers and writers must agree on the sets, so a change to them needs a new version in `store/remote/link.rs`.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::sync::Arc;

use rayon::prelude::*;

use super::group::{self, End, GroupResult, Hold, Missing};
use super::inputs::Group;
use crate::Options;
use crate::hash::{Digest, Hash};
use crate::publish::State;
use crate::run::{Round, Scope, Shared, Shifts, Want, given};
use crate::store::remote::{MISSES, Offer, SMALL, Wanted, each};
use crate::store::{Id, Kind};

/// A block with more groups than this is also cut into shards, so that one edit does not cost a request for each.
const MANY: usize = 128;
const SHARDS: u64 = 64;
/// A set is asked for when one in this many of its groups is missing.
const WORTH_A_SET: usize = 16;
/// Work that took less is done again sooner than it is fetched.
const QUICK_MICROS: u64 = 10_000;

/// Indices into a block's groups.
type Set = Vec<usize>;

/// A block's shards, if it has any. A group's name picks its shard, so that the others outlast its coming and going.
fn shards(groups: &[Group]) -> Vec<Set> {
    let mut shards = BTreeMap::<u64, Set>::new();
    for (index, group) in groups.iter().enumerate().filter(|_| groups.len() > MANY) {
        shards.entry(Hash::of(group.name.as_bytes()).brief() % SHARDS).or_default().push(index);
    }
    shards.into_values().collect()
}

/// `None` if a group has no id, because its inputs are not all there. A set of one group is that group.
fn set_id(set: &[usize], ids: &[Option<Id>]) -> Option<Id> {
    let mut digest = Digest::new("set");
    for &index in set {
        digest.hash(ids[index]?.0);
    }
    match set {
        [] => None,
        [only] => ids[*only],
        _ => Some(Id(digest.finish())),
    }
}

/// Whether to ask for `all` groups together when `count` of them are needed.
pub fn is_worth_a_set(count: usize, all: usize) -> bool {
    count > 1 && count * WORTH_A_SET >= all
}

fn id_of(result: &GroupResult) -> Option<Id> {
    (result.end == End::Complete).then_some(result.entry.id)
}

/// Turns into hits the missing groups that the remote has: all at once, then by shards, then one by one.
pub fn fetch<'a>(round: &Round, scope: &Scope, groups: &'a [Group], found: &mut [Result<GroupResult, Missing<'a>>]) {
    let Some(remote) = scope.remote(round) else { return };
    let mut missing: Vec<bool> =
        found.iter().map(|found| found.as_ref().is_err_and(|it| remote.may_ask(it.id))).collect();
    if !missing.contains(&true) {
        return;
    }
    let ids: Vec<_> = found.iter().map(|it| it.as_ref().map_or_else(|missing| Some(missing.id), id_of)).collect();
    let (given, taker): (Vec<_>, _) = (groups.iter().map(|group| given(&group.inputs)).collect(), scope.taker(round));
    let wanted = |(index, group): (usize, &'a Group)| Wanted {
        id: ids[index].unwrap_or_default(),
        given: &given[index],
        group: Some((&*group.name, group.list(scope.block))),
    };
    let wanted: Vec<Wanted> = groups.iter().enumerate().map(wanted).collect();
    let ask = |set: &Set| {
        let members: Vec<&Wanted> = set.iter().map(|&index| &wanted[index]).collect();
        set_id(set, &ids).is_some_and(|id| remote.fetch(taker, id, &members))
    };
    let mut fetched: Vec<usize> = Vec::new();
    for mut sets in [vec![(0..groups.len()).collect()], shards(groups)] {
        sets.retain(|set: &Set| is_worth_a_set(set.iter().filter(|&&index| missing[index]).count(), set.len()));
        for (set, _) in sets.iter().zip(each(&sets, ask)).filter(|(_, hit)| *hit) {
            fetched.extend(set.iter().filter(|&&index| std::mem::take(&mut missing[index])));
        }
    }
    let mut rest: Vec<Set> = (0..groups.len()).filter(|&index| missing[index]).map(|index| vec![index]).collect();
    rest.sort_by_cached_key(|set| Reverse(wanted[set[0]].given.values().sum::<u64>()));
    for wave in rest.chunks(MISSES) {
        let before = fetched.len();
        fetched.extend(wave.iter().zip(each(wave, ask)).filter(|(_, hit)| *hit).map(|(set, _)| set[0]));
        if fetched.len() == before {
            break;
        }
    }
    let again = |index: usize| (index, group::look_up(round, scope, &groups[index], &Hold::default()));
    for (index, again) in fetched.into_par_iter().map(again).collect::<Vec<_>>() {
        found[index] = again;
    }
}

/// Fetches at once the upstream bytes that missing groups are about to read one by one.
pub fn fetch_inputs(round: &Round, found: &[Result<GroupResult, Missing>]) {
    let inputs = found.iter().filter_map(|found| found.as_ref().err()).flat_map(|missing| &missing.group.inputs);
    round.download(inputs.filter_map(|input| input.made()).flat_map(|made| made.content.blobs()).map(|it| it.1));
}

/// Looks one group up in the store and then on the remote, for a preview.
pub fn look_up<'a>(round: &Round, scope: &Scope, group: &'a Group, want: Want) -> Result<GroupResult, Missing<'a>> {
    let mut found = [group::look_up(round, scope, group, &Hold::default())];
    // No record holds an output in the form for looking at.
    if !matches!(want, Want::Inspected(_)) {
        fetch(round, scope, std::slice::from_ref(group), &mut found);
    }
    let [found] = found;
    found.inspect(|result| settled(round, scope, || std::slice::from_ref(group), std::slice::from_ref(result)))
}

/// Tells the remote of a group whose step has just run, so that its upload overlaps the rest of the build.
pub fn made(round: &Round, scope: &Scope, group: &Group, result: &GroupResult) {
    let (Some(remote), Some(id)) = (scope.remote(round), id_of(result)) else { return };
    remote.note_made(id);
    if remote.writes() && result.entry.micros >= QUICK_MICROS {
        remote.offer(Offer::single(id, Arc::new(given(&group.inputs))));
    }
}

/// Tells the remote of settled groups, hits too: which blobs it may be asked for, and what it should have.
pub fn settled<G: AsRef<[Group]>>(round: &Round, scope: &Scope, groups: impl FnOnce() -> G, results: &[GroupResult]) {
    let Some(remote) = scope.remote(round) else { return };
    let groups = groups();
    let groups = groups.as_ref();
    let given: Vec<_> = groups.iter().map(|group| Arc::new(given(&group.inputs))).collect();
    // The blobs that travel apart from a group's record.
    let apart = |index: usize| {
        let given = &given[index];
        let blobs = results[index].entry.blobs();
        blobs.filter(move |(hash, size)| *size > SMALL && !given.contains_key(hash)).map(|(hash, _)| hash)
    };
    let ids: Vec<_> = results.iter().map(id_of).collect();
    for (index, id) in ids.iter().enumerate() {
        if let Some(id) = *id {
            remote.note_origin(id, apart(index).filter(|&hash| !round.cache.disk.has(Kind::Blob, hash)));
        }
    }
    if !remote.writes() {
        return;
    }
    // Among many groups, a quick one travels in its sets alone.
    let is_worth_an_entry = |&index: &usize| {
        groups.len() <= MANY || results[index].entry.micros >= QUICK_MICROS || apart(index).next().is_some()
    };
    let singles = |set: &Set| -> Vec<Offer> {
        let single = |index: usize| Some(Offer::single(ids[index]?, given[index].clone()));
        set.iter().copied().filter(is_worth_an_entry).filter_map(single).collect()
    };
    // A set with an unfinished group is not offered, and what is under it still is.
    let over = |set: &Set, under: Vec<Offer>| match set_id(set, &ids) {
        Some(id) => {
            let members = set.iter().filter_map(|&index| Some((ids[index]?, given[index].clone()))).collect();
            vec![Offer { id, members, under: if set.len() > 1 { under } else { Vec::new() } }]
        }
        None => under,
    };
    let (all, shards) = ((0..groups.len()).collect(), shards(groups));
    let under = if shards.is_empty() {
        singles(&all)
    } else {
        shards.iter().flat_map(|shard| over(shard, singles(shard))).collect()
    };
    over(&all, under).into_iter().for_each(|offer| remote.offer(offer));
}

/// Fetches the records of a whole block, for a preview that is about to need its groups one by one.
pub fn scout(round: &Round, block: usize) {
    if round.cache.remote.is_none() || round.options.force {
        return;
    }
    let options = &Options { dry_run: true, on_event: None, ..round.options.clone() };
    let dry = Round { options, shifts: Shifts::default(), shared: Shared::default(), ..*round };
    let selected = round.project.select(std::slice::from_ref(&round.project.blocks[block].name));
    // The preview itself meets any error that matters to it.
    let _ = selected.and_then(|selected| super::settle_all(&dry, &selected, &State::default()));
}
