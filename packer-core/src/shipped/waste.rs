//! The bytes that buy nothing: empty page area, and what is shipped twice.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use schemars::JsonSchema;
use serde::Serialize;

use super::makeup::{Catalogue, Part, Relation};
use super::shares::{Cargo, Load, divide};
use crate::hash::Hash;

/// What could be spared.
#[derive(Debug, Clone, Default, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Waste {
    /// The pages that count towards video memory, with the most empty memory first.
    pub pages: Vec<EmptyArea>,
    /// The largest first.
    pub duplicates: Vec<Duplicate>,
    /// The bytes of assets that are in a second published file too, as when a block and its pack are both published.
    pub repeated_bytes: u64,
}

/// How much of a page is in no frame. That includes the padding.
#[derive(Debug, Clone, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct EmptyArea {
    /// The page.
    pub id: String,
    /// All its pixels.
    pub pixels: u64,
    /// Those in no frame.
    pub empty_pixels: u64,
    /// The video memory that those take.
    pub empty_gpu_bytes: u64,
}

/// Equal art that is shipped in several atlases or as several images or files.
#[derive(Debug, Clone, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Duplicate {
    /// The sources, which have equal bytes or, as sprites, equal pixels.
    pub sources: Vec<String>,
    /// The blocks that ship it.
    pub blocks: Vec<String>,
    /// What all its copies but the largest take.
    pub bytes: u64,
}

/// What tells one piece of art from another.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Art {
    Pixels(u64),
    Bytes(Hash),
}

/// One atlas, image or file. The scales and formats of a group are one copy.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Holder<'c> {
    Group(Hash),
    Source(&'c str),
}

#[derive(Default)]
struct Copies<'c> {
    sources: BTreeSet<&'c str>,
    /// By block and holder.
    bytes: BTreeMap<(&'c str, Holder<'c>), u64>,
}

impl<'c> Catalogue<'c> {
    pub fn waste(&'c self) -> Waste {
        let loads = self.loads(|_| true);
        let mut waste = Waste { pages: self.empty_areas(&loads), ..Waste::default() };
        let pixels = self.pixels_of_sources();
        let mut copies = BTreeMap::<Art, Copies>::new();
        let mut count = |part: &'c Part, block: &'c str, holder: Holder<'c>, bytes: u64| {
            let art = pixels.get(&part.hash).map_or(Art::Bytes(part.hash), |&pixels| Art::Pixels(pixels));
            let copies = copies.entry(art).or_default();
            copies.sources.insert(&part.name);
            *copies.bytes.entry((block, holder)).or_default() += bytes;
        };
        let mut shipped = HashSet::new();
        let mut stored = HashSet::new();
        for load in &loads {
            let (block, name, hash) = match load.cargo {
                Cargo::Made(index) => (self.outputs[index].block, self.outputs[index].id, self.outputs[index].hash),
                Cargo::Source(block, part) => (block, &*part.name, part.hash),
            };
            if !shipped.insert((block, name)) {
                waste.repeated_bytes += load.bytes;
                continue;
            }
            // A pack stores equal assets once.
            if !stored.insert((load.file.id, hash)) {
                continue;
            }
            match load.cargo {
                Cargo::Source(_, part) => count(part, block, Holder::Source(name), load.bytes),
                Cargo::Made(index) if self.outputs[index].relation == Relation::Encodes => {
                    let output = &self.outputs[index];
                    let weights = output.parts.iter().map(|part| part.weight);
                    for (part, bytes) in output.parts.iter().zip(divide(load.bytes, weights)) {
                        count(part, block, Holder::Group(output.trace), bytes);
                    }
                }
                Cargo::Made(_) => {}
            }
        }
        waste.duplicates = copies.into_values().filter_map(Copies::into_duplicate).collect();
        waste.duplicates.sort_by(|a, b| b.bytes.cmp(&a.bytes).then_with(|| a.sources.cmp(&b.sources)));
        waste
    }

    /// By the hash of a source's bytes. Of its scales, the one with the least hash stands for all.
    fn pixels_of_sources(&self) -> HashMap<Hash, u64> {
        let mut all = HashMap::new();
        for part in self.outputs.iter().flat_map(|output| &output.parts) {
            if let Some(pixels) = part.pixels {
                all.entry(part.hash).and_modify(|least: &mut u64| *least = pixels.min(*least)).or_insert(pixels);
            }
        }
        all
    }

    fn empty_areas(&'c self, loads: &[Load]) -> Vec<EmptyArea> {
        let mut pages = Vec::new();
        for (index, picture) in self.resident(loads) {
            let Some(empty_pixels) = picture.empty_pixels else { continue };
            let memory = u128::from(picture.gpu_bytes) * u128::from(empty_pixels) / u128::from(picture.pixels.max(1));
            let id = self.outputs[index].id.to_owned();
            pages.push(EmptyArea { id, pixels: picture.pixels, empty_pixels, empty_gpu_bytes: memory as u64 });
        }
        pages.sort_by_key(|page| Reverse(page.empty_gpu_bytes));
        pages
    }
}

impl Copies<'_> {
    fn into_duplicate(self) -> Option<Duplicate> {
        let bytes = self.bytes.values().sum::<u64>() - self.bytes.values().max()?;
        let blocks: BTreeSet<&str> = self.bytes.keys().map(|&(block, _)| block).collect();
        let owned = |names: BTreeSet<&str>| names.into_iter().map(str::to_owned).collect();
        (bytes > 0).then(|| Duplicate { sources: owned(self.sources), blocks: owned(blocks), bytes })
    }
}
