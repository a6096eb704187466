//! Prepares the sprites of every scale together, and then their companions, which need the sprites' trims.

use super::companion::Cut;
use super::roster::{Member, Roster};
use super::sprite::{Prepare, Sprite};
use crate::step::{Context, Done, Stop};

/// A sprite and its companions, ready for a page.
pub struct Prepared<'a> {
    pub member: &'a Member<'a>,
    pub sprite: Done<Sprite>,
    /// One for each suffix.
    pub companions: Vec<Option<Done<()>>>,
}

/// The members of each roster, prepared.
pub fn prepare_all<'a: 'r, 'r>(
    cx: &mut Context<'a>,
    rosters: &'r [Roster<'a>],
) -> Result<Vec<Vec<Prepared<'r>>>, Stop> {
    let mut members: Vec<(usize, &Member<'a>)> = Vec::new();
    for (at, roster) in rosters.iter().enumerate() {
        members.extend(roster.members.iter().map(|member| (at, member)));
    }
    // A source is decoded once if its tasks stand together.
    let mut order: Vec<usize> = (0..members.len()).collect();
    order.sort_by_key(|&index| members[index].1.input.name());
    let task = |&index: &usize| Prepare::task(cx, members[index].1.input, rosters[members[index].0].scale);
    let tasks = order.iter().map(task).collect();
    let sprites: Vec<_> = cx.run_all(tasks).into_iter().collect::<Result<_, _>>()?;
    let mut sprites: Vec<(usize, Done<Sprite>)> = order.into_iter().zip(sprites).collect();
    sprites.sort_by_key(|&(index, _)| index);

    let mut cuts = Vec::new();
    for (&(at, member), (index, sprite)) in members.iter().zip(&sprites) {
        for (kind, input) in member.companions.iter().enumerate() {
            let Some(input) = *input else { continue };
            let task = Cut::task(cx, input, member.input, sprite, rosters[at].scale);
            cuts.push((Slot { source: input.name(), member: *index, kind }, task));
        }
    }
    cuts.sort_by_key(|(slot, _)| slot.source);
    let (slots, tasks): (Vec<_>, Vec<_>) = cuts.into_iter().unzip();

    let bare = |(&(_, member), (_, sprite)): (&(usize, &'r Member<'a>), _)| Prepared {
        member,
        sprite,
        companions: member.companions.iter().map(|_| None).collect(),
    };
    let mut prepared: Vec<Prepared> = members.iter().zip(sprites).map(bare).collect();
    if !tasks.is_empty() {
        for (slot, outcome) in slots.into_iter().zip(cx.run_all(tasks)) {
            prepared[slot.member].companions[slot.kind] = Some(outcome?);
        }
    }
    let mut prepared = prepared.into_iter();
    Ok(rosters.iter().map(|roster| prepared.by_ref().take(roster.members.len()).collect()).collect())
}

/// Where a companion goes once it is cut.
struct Slot<'a> {
    source: &'a str,
    member: usize,
    kind: usize,
}
