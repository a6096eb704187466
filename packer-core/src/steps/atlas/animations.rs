//! Animations, from numbered file names and from a source's own frames and tags.

use std::collections::BTreeMap;

use super::Atlas;
use super::prepared::Prepared;
use super::sequences::{self, Sequence, Still};
use crate::media::art::Playback;

pub struct Animation {
    pub name: String,
    /// Indices of frames, in play order.
    pub frames: Vec<usize>,
    /// The number that each step is known by, if that is not its place in the order.
    pub numbers: Option<Vec<u32>>,
    pub looping: bool,
}

/// The animations of these sprites, whose frames are counted through in order. Sorted by name.
pub fn find(sprites: &[Prepared]) -> Vec<Animation> {
    let mut found = Vec::new();
    let mut beside_stills = Vec::new();
    let mut stills = Vec::new();
    let mut first = 0;
    for Prepared { member, sprite, .. } in sprites {
        let own: &Atlas = member.input.settings();
        let stem = member.name.stem();
        let sprite = &sprite.facts;
        found.extend(sprite.tags.iter().enumerate().map(|(index, tag)| Animation {
            name: if tag.name.is_empty() { format!("{stem}/{index}") } else { format!("{stem}/{}", tag.name) },
            frames: tag.frames.iter().map(|&frame| first + frame as usize).collect(),
            numbers: None,
            looping: tag.looping,
        }));
        let count = sprite.frames.len();
        let Playback { has_still, passes } = sprite.playback;
        if count > 1 && sprite.tags.is_empty() {
            let pass: Vec<usize> = (first + usize::from(has_still)..first + count).collect();
            let plays = passes.filter(|_| own.looping != Some(true)).unwrap_or(1);
            let frames = pass.repeat(plays as usize);
            let animation = Animation { name: stem.to_owned(), frames, numbers: None, looping: passes.is_none() };
            if has_still { beside_stills.push(animation) } else { found.push(animation) }
        }
        if (count == 1 || has_still) && own.animations && !(own.nine_patch && stem.ends_with(".9")) {
            // Sizes at scale 1, so that every scale has the same animations.
            let size = sprite.size_at_one(member.source_scale);
            stills.push(Still { stem, size, rule: own.sequences, index: first });
        }
        first += count;
    }
    let looped = |Sequence { name, frames, numbers }| Animation { name, frames, numbers, looping: true };
    found.extend(sequences::find(&stills).into_iter().map(looped));
    // Last, so that making a still an animation takes no other animation's name.
    found.append(&mut beside_stills);
    let mut named = BTreeMap::new();
    for animation in found {
        let mut names =
            [animation.name.clone()].into_iter().chain((2..).map(|count| format!("{}-{count}", animation.name)));
        let name = names.find(|name| !named.contains_key(name)).unwrap_or_default();
        named.insert(name.clone(), Animation { name, ..animation });
    }
    named.into_values().collect()
}
