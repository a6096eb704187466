//! How pictures differ between two builds.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::path::Path;

use schemars::JsonSchema;
use serde::Serialize;

use super::{Inventory, Item};
use crate::hash::Hash;
use crate::media::{Pixels, Rect};
use crate::project::Project;
use crate::report::{Difference, OutputChange};
use crate::step::About;
use crate::steps::picture::described;
use crate::store::Store;
use crate::trace::{Carries, Sprite, Trace};
use crate::{disk, source};

/// Two builds, and where their bytes may be.
#[derive(Clone, Copy)]
pub struct Pair<'a> {
    pub before: &'a Inventory,
    pub after: &'a Inventory,
    pub project: &'a Project,
    pub store: &'a Store,
}

pub struct ChangedPicture {
    pub output: OutputChange,
    /// Whether it has another scale or format than the first picture of its source or atlas that changed.
    pub is_variant: bool,
}

/// One picture in one build.
pub enum Side {
    Absent,
    /// Its bytes have left the cache.
    Forgotten {
        bytes: u64,
    },
    Undecodable {
        bytes: u64,
    },
    Shown {
        bytes: u64,
        pixels: Pixels,
    },
}

pub struct Compared {
    pub before: Side,
    pub after: Side,
    /// If both are shown.
    pub changed: Option<ChangedPixels>,
    /// If it is a page, and the layout is known for each build that has it.
    pub sprites: Option<Vec<SpriteChange>>,
}

pub struct ChangedPixels {
    pub count: u64,
    /// None if there are none.
    pub bounds: Option<Rect>,
}

/// A frame that differs between two states of a page.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct SpriteChange {
    /// Its source, with `#` and a number if that has several frames.
    pub name: String,
    /// How it differs.
    pub change: SpriteDifference,
    /// Its left, top, width and height on the first page.
    pub before: Option<[u32; 4]>,
    /// The same on the second.
    pub after: Option<[u32; 4]>,
}

/// How a frame differs between two states of a page.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum SpriteDifference {
    /// It has other pixels.
    Changed,
    /// Only the second page has it.
    Added,
    /// Only the first page has it.
    Removed,
    /// It has the same pixels in another place.
    Moved,
}

impl std::fmt::Display for SpriteDifference {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(match self {
            Self::Changed => "changed",
            Self::Added => "added",
            Self::Removed => "removed",
            Self::Moved => "moved",
        })
    }
}

/// Whether an id's extension is that of a picture.
pub fn is_named_as_one(id: &str) -> bool {
    About::of_source(id).kind == "image" || id.ends_with(".ktx")
}

/// A copy of another block's picture is left to that block, where a hash in its name does not hide which it is.
fn is_own_picture(id: &str, trace: Option<&Trace>) -> bool {
    let Some((trace, node)) = trace.and_then(|trace| Some((trace, trace.maker(id)?))) else {
        return is_named_as_one(id);
    };
    let is_made = |&input: &u32| trace.inputs[input as usize].block.is_some();
    let is_a_copy = node.carries == Carries::Copy && node.inputs.iter().any(is_made);
    trace.pictures.contains_key(id) || (!is_a_copy && is_named_as_one(id))
}

impl Pair<'_> {
    /// Those that are not published too, since a pack or a hashed name may ship them. They are sorted by id.
    pub fn changed(self) -> Vec<ChangedPicture> {
        let mut by_trace = BTreeMap::<Hash, Vec<OutputChange>>::new();
        let blocks: BTreeSet<&String> = self.before.blocks.keys().chain(self.after.blocks.keys()).collect();
        for block in blocks {
            let stocks = [self.before, self.after].into_iter().filter_map(|inventory| inventory.blocks.get(block));
            for id in stocks.flat_map(|stock| stock.items.keys()).collect::<BTreeSet<_>>() {
                let [old, new] = [self.before, self.after].map(|inventory| inventory.item(block, id));
                let change = Difference::between(old.map(|item| item.hash), new.map(|item| item.hash));
                if let Some((change, item)) = change.zip(new.or(old)) {
                    let output = OutputChange { id: id.to_string(), block: block.clone(), change };
                    by_trace.entry(item.trace).or_default().push(output);
                }
            }
        }
        let mut pictures = Vec::new();
        for (hash, outputs) in by_trace {
            let trace = self.after.trace(hash, self.store).or_else(|| self.before.trace(hash, self.store));
            let trace = trace.as_ref();
            let mut first = None;
            for output in outputs.into_iter().filter(|output| is_own_picture(&output.id, trace)) {
                let variant = trace.and_then(|trace| Some(trace.variant(trace.maker(&output.id)?)));
                let is_variant = *first.get_or_insert_with(|| variant.clone()) != variant;
                pictures.push(ChangedPicture { output, is_variant });
            }
        }
        pictures.sort_by(|a, b| (&a.output.id, &a.output.block).cmp(&(&b.output.id, &b.output.block)));
        pictures
    }

    /// The blocks that have an output of this id in either build.
    pub fn makers(&self, id: &str) -> impl Iterator<Item = &String> {
        let blocks = self.after.blocks.iter().chain(&self.before.blocks);
        blocks.filter(move |(_, stock)| stock.items.contains_key(id)).map(|(block, _)| block)
    }

    pub fn compare(self, block: &str, id: &str) -> Compared {
        let [(before, old_frames), (after, new_frames)] = [self.before, self.after].map(|inventory| {
            let Some(item) = inventory.item(block, id) else { return (Side::Absent, Some(Frames::new())) };
            let trace = inventory.trace(item.trace, self.store);
            (self.side(id, item, trace.as_ref()), trace.map(|trace| frames(id, &trace)))
        });
        let changed = match (&before, &after) {
            (Side::Shown { pixels: old, .. }, Side::Shown { pixels: new, .. }) => Some(changed_pixels(old, new)),
            _ => None,
        };
        let pages = old_frames.zip(new_frames).filter(|(old, new)| !old.is_empty() || !new.is_empty());
        Compared { before, after, changed, sprites: pages.map(|(old, new)| changed_sprites(&old, &new)) }
    }

    fn side(self, id: &str, item: Item, trace: Option<&Trace>) -> Side {
        let Some(file) = self.bytes(id, item, trace) else { return Side::Forgotten { bytes: item.size } };
        let about = trace.and_then(|trace| trace.pictures.get(id));
        let about = about.map_or_else(|| About::of_source(id), |json| About::from_json(json));
        match described::pixels(&about, &file) {
            Some(pixels) => Side::Shown { bytes: item.size, pixels },
            None => Side::Undecodable { bytes: item.size },
        }
    }

    /// The store keeps no copy of a source's bytes, so an output that has those is looked for among the files.
    fn bytes(self, id: &str, item: Item, trace: Option<&Trace>) -> Option<Vec<u8>> {
        let read = |folder: &Path, name: &str| {
            disk::read(&folder.join(name), item.size.min(source::MOST_BYTES))
                .ok()
                .filter(|it| Hash::of(it) == item.hash)
        };
        let source = trace.and_then(|trace| Some(trace.subject(trace.maker(id)?)));
        let in_files = || read(&self.project.output, id).or_else(|| read(&self.project.source, source.unwrap_or(id)));
        self.store.blob(item.hash).or_else(in_files)
    }
}

type Frames = BTreeMap<String, Sprite>;

fn frames(id: &str, trace: &Trace) -> Frames {
    let named = |&(input, sprite): &(u32, Sprite)| match sprite.frame {
        Some(number) => (format!("{}#{number}", trace.name_of(input)), sprite),
        None => (trace.name_of(input).to_owned(), sprite),
    };
    trace.maker(id).into_iter().flat_map(|node| &node.sprites).map(named).collect()
}

/// Those that only moved come last.
fn changed_sprites(old: &Frames, new: &Frames) -> Vec<SpriteChange> {
    let mut changes = Vec::new();
    let mut seen = HashSet::new();
    for name in new.keys().chain(old.keys()).filter(|name| seen.insert(*name)) {
        let [before, after] = [old.get(name), new.get(name)];
        let change = match (before, after) {
            (None, _) => SpriteDifference::Added,
            (_, None) => SpriteDifference::Removed,
            (Some(before), Some(after)) if before.pixels != after.pixels => SpriteDifference::Changed,
            (Some(before), Some(after)) if before.place != after.place => SpriteDifference::Moved,
            _ => continue,
        };
        let place = |sprite: &Sprite| [sprite.place.x, sprite.place.y, sprite.place.w, sprite.place.h];
        changes.push(SpriteChange { name: name.clone(), change, before: before.map(place), after: after.map(place) });
    }
    changes.sort_by_key(|sprite| sprite.change);
    changes
}

/// The two share their top left corner. All clear pixels are equal, and so is what lies outside a picture.
fn changed_pixels(old: &Pixels, new: &Pixels) -> ChangedPixels {
    let seen = |picture: &Pixels, x: u32, y: u32| {
        let is_inside = x < picture.width && y < picture.height;
        is_inside.then(|| picture.row(y)[x as usize]).filter(|pixel| pixel[3] > 0)
    };
    let mut count = 0;
    let [mut left, mut top] = [u32::MAX; 2];
    let [mut right, mut bottom] = [0; 2];
    for y in 0..old.height.max(new.height) {
        for x in (0..old.width.max(new.width)).filter(|&x| seen(old, x, y) != seen(new, x, y)) {
            count += 1;
            left = left.min(x);
            top = top.min(y);
            right = right.max(x + 1);
            bottom = y + 1;
        }
    }
    ChangedPixels { count, bounds: (count > 0).then(|| Rect { x: left, y: top, w: right - left, h: bottom - top }) }
}
