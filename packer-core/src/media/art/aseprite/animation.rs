//! Durations, tags and slices, as the `Info` of a file.

use super::document::{Document, SliceKey, TagRange};
use crate::media::art::{FrameInfo, Info, Tag};
use crate::media::{Result, limits};

/// What the file says of its frames.
pub fn info(document: &Document) -> Result<Info> {
    let width = document.width;
    let height = document.height;
    let last = document.frames.len() as u32 - 1;
    let centres = marks(document, |key| key.centre);
    let pivots = marks(document, |key| key.pivot);
    let frames = document.frames.iter().zip(centres).zip(pivots).map(|((frame, centre), pivot)| FrameInfo {
        duration_ms: Some(frame.duration_ms.into()),
        pivot: pivot.map(|(x, y)| (x as f64 / f64::from(width), y as f64 / f64::from(height))),
        borders: centre.map(|[left, top, right, bottom]| {
            let ((left, right), (top, bottom)) = (margins(left, right, width), margins(top, bottom, height));
            [left, top, right, bottom]
        }),
        content: None,
    });

    // A tag can reach past the last frame, or lie wholly beyond it.
    let ranges = || document.tags.iter().map(|tag| (tag, tag.to.min(last))).filter(|(tag, to)| tag.from <= *to);
    let length = ranges().map(|(tag, to)| u64::from(to - tag.from + 1) * u64::from(passes(tag))).sum();
    limits::check_count(length, limits::TAG_FRAMES, "frames in its tags", "lower the tags' repeat counts")?;
    let tags = ranges().map(|(tag, to)| unrolled(tag, to)).collect();
    Ok(Info { width, height, numbered: true, frames: frames.collect(), tags, ..Info::default() })
}

/// The names of a tag and of a shorter one inside it that turns or repeats, which the editor follows as it plays.
pub fn first_played_subtag(tags: &[TagRange]) -> Option<(&str, &str)> {
    let mut tags: Vec<&TagRange> = tags.iter().collect();
    tags.sort_by_key(|tag| (tag.from, std::cmp::Reverse(tag.to)));
    // Of the tags that start no later, the one that ends last.
    let mut outer = *tags.first()?;
    for tag in tags {
        let is_inside = tag.to <= outer.to && tag.to.saturating_sub(tag.from) < outer.to.saturating_sub(outer.from);
        let turns = (tag.reverse || tag.ping_pong) && tag.from < tag.to;
        if is_inside && (turns || tag.repeat > 1) {
            return Some((&outer.name, &tag.name));
        }
        if tag.to > outer.to {
            outer = tag;
        }
    }
    None
}

/// For each frame, the mark of the first slice that has one there.
fn marks<T: Copy>(document: &Document, mark: impl Fn(&SliceKey) -> Option<T>) -> Vec<Option<T>> {
    let count = document.frames.len();
    let mut changes = vec![Vec::new(); count];
    for (slice, keys) in document.slices.iter().enumerate() {
        for (&frame, key) in keys.range(..count as u32) {
            changes[frame as usize].push((slice, mark(key)));
        }
    }
    let mut present = std::collections::BTreeMap::new();
    let apply = |changes: Vec<(usize, Option<T>)>| {
        for (slice, mark) in changes {
            match mark {
                Some(mark) => present.insert(slice, mark),
                None => present.remove(&slice),
            };
        }
        present.values().next().copied()
    };
    changes.into_iter().map(apply).collect()
}

/// The pixels before `start` and after `end`, on a side of that length.
fn margins(start: i64, end: i64, length: u32) -> (u32, u32) {
    let start = start.clamp(0, length.into());
    (start as u32, length - end.clamp(start, length.into()) as u32)
}

fn passes(tag: &TagRange) -> u16 {
    if tag.repeat == 0 { 1 + u16::from(tag.ping_pong) } else { tag.repeat }
}

fn unrolled(tag: &TagRange, to: u32) -> Tag {
    let mut pass: Vec<u32> = (tag.from..=to).collect();
    if tag.reverse {
        pass.reverse();
    }
    // A ping-pong shows the frame at each turn once.
    let turns = tag.ping_pong && pass.len() > 1;
    let mut frames = pass.clone();
    for _ in 1..passes(tag) {
        if turns {
            pass.reverse();
        }
        frames.extend(&pass[usize::from(turns)..]);
    }
    let looping = tag.repeat == 0;
    if looping && tag.ping_pong {
        frames.pop();
    }
    Tag { name: tag.name.clone(), frames, looping }
}
