//! Prepares the sprites of every scale together, and then their companions, which need the sprites' trims.

use super::Atlas;
use super::companion::Cut;
use super::roster::{Member, Roster};
use super::sprite::{Prepare, Sprite};
use crate::Diagnostic;
use crate::step::{Context, Done, Stop};
use crate::steps::picture::{SizeAt, for_first_of};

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
    for Prepared { member, sprite, .. } in &mut prepared {
        if !member.input.settings::<Atlas>().animations {
            sprite.facts.keep_only_still();
        }
    }
    let mut prepared = prepared.into_iter();
    Ok(rosters.iter().map(|roster| prepared.by_ref().take(roster.members.len()).collect()).collect())
}

/// The warning for the sprites whose size in a game depends on the scale that it loads.
pub fn varying_sizes(rosters: &[Roster], prepared: &[Vec<Prepared>]) -> Option<Diagnostic> {
    let varying = |(index, first): (usize, &Prepared)| {
        let own: &Atlas = first.member.input.settings();
        let is_sliced = own.borders.is_some() || first.sprite.facts.frames.iter().any(|it| it.info.borders.is_some());
        if own.same_size == Some(false) || is_sliced {
            return None;
        }
        let size = |(roster, sprites): (&Roster, &Vec<Prepared>)| {
            Some(SizeAt { pixels: sprites.get(index)?.sprite.facts.shape.size, scale: roster.scale })
        };
        let mut sizes = rosters.iter().zip(prepared).filter_map(size);
        let size = sizes.next()?;
        let other = sizes.find(|other| other.differs_from(size))?;
        Some(size.warning(other).with_path(first.member.input.name()))
    };
    let mut warnings = prepared.first()?.iter().enumerate().filter_map(varying);
    let first = warnings.next()?;
    Some(for_first_of(1 + warnings.count(), first))
}

/// Where a companion goes once it is cut.
struct Slot<'a> {
    source: &'a str,
    member: usize,
    kind: usize,
}
