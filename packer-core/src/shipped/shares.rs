//! Divides the published bytes among sources, blocks and bundles, so that each kind adds up to the files' sizes.
//!
//! First each published file is unpacked: a pack or a copy hands its bytes to what it carries, until they rest with an
//! asset that a step made, or with a source. That gives *loads*, each with a block and a bundle. Then each load's bytes
//! are divided among the sources behind its asset.

use std::collections::{BTreeMap, HashMap};
use std::ops::AddAssign;
use std::rc::Rc;
use std::sync::Arc;

use schemars::JsonSchema;
use serde::Serialize;

pub use super::makeup::Catalogue;
use super::makeup::{Output, Part, Picture, Relation};
use crate::hash::Hash;
use crate::report::Rename;

/// Blocks that were built at different times may seem to take each other, so every descent has a limit.
const MOST_DEPTH: usize = 256;
/// What the weights of an output's sources add up to.
const WHOLE: u64 = 1 << 40;

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Amount {
    pub bytes: u64,
    pub gpu_bytes: u64,
}

impl AddAssign for Amount {
    fn add_assign(&mut self, other: Self) {
        self.bytes += other.bytes;
        self.gpu_bytes += other.gpu_bytes;
    }
}

pub type Amounts = BTreeMap<String, Amount>;

#[derive(Default)]
pub struct Shares {
    pub total: Amount,
    /// What no source is behind is under `@block`.
    pub sources: Amounts,
    pub blocks: Amounts,
    /// What is in no bundle is under the empty name.
    pub bundles: Amounts,
    pub files: Amounts,
    /// Of every source.
    hashes: HashMap<Arc<str>, Hash>,
}

/// How much of what ships is owed to one source, folder, block, bundle or file.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Share {
    /// Its path or its name.
    pub path: String,
    /// Of the files in the output folder.
    pub bytes: u64,
    /// Of video memory.
    pub gpu_bytes: u64,
    /// How many more `bytes` it has than in the build that it is compared with. With no such build it is 0.
    pub growth: i64,
}

impl Share {
    /// Whether its growth is worth a line beside the greatest. A new layout shifts every share on its page a little.
    pub fn stands_out(&self, greatest: &Self) -> bool {
        self.growth != 0 && self.growth.abs() >= greatest.growth.abs() / 100
    }
}

/// The largest first, or with `before` those that grew most. One that is gone is listed with no bytes.
pub fn ranked(now: &Amounts, before: Option<&Amounts>) -> Vec<Share> {
    let share = |path: &String| {
        let Amount { bytes, gpu_bytes } = now.get(path).copied().unwrap_or_default();
        let old = before.map_or(bytes, |before| before.get(path).map_or(0, |old| old.bytes));
        Share { path: path.clone(), bytes, gpu_bytes, growth: bytes as i64 - old as i64 }
    };
    let gone = before.into_iter().flat_map(BTreeMap::keys).filter(|path| !now.contains_key(*path));
    let mut shares: Vec<Share> = now.keys().chain(gone).map(share).collect();
    shares.sort_by_key(|share| std::cmp::Reverse((share.growth, share.bytes)));
    shares
}

/// Some bytes of a published file, and the asset that they are.
pub(super) struct Load<'c> {
    pub file: &'c Output<'c>,
    pub bundle: Option<&'c str>,
    pub bytes: u64,
    pub cargo: Cargo<'c>,
}

#[derive(Clone, Copy)]
pub(super) enum Cargo<'c> {
    /// An output, by its index.
    Made(usize),
    /// A source that this block passes on as it is.
    Source(&'c str, &'c Part),
}

/// Whole numbers in proportion to the weights, which add up to `total`.
pub(super) fn divide(total: u64, weights: impl Iterator<Item = u64> + Clone) -> impl Iterator<Item = u64> {
    let weights = weights.map(|weight| u128::from(weight.max(1)));
    let sum: u128 = weights.clone().sum();
    let mut weighed = 0;
    let mut given = 0;
    weights.map(move |weight| {
        weighed += weight;
        let due = (u128::from(total).saturating_mul(weighed) / sum) as u64;
        due - std::mem::replace(&mut given, due)
    })
}

impl<'c> Catalogue<'c> {
    /// Those of the published files that are `wanted`. The loads that are a whole file come first.
    pub(super) fn loads(&'c self, wanted: impl Fn(&str) -> bool) -> Vec<Load<'c>> {
        let mut loads = Vec::new();
        for (index, file) in self.outputs.iter().enumerate().filter(|(_, it)| it.is_published && wanted(it.id)) {
            self.unpack(Load { file, bundle: None, bytes: file.size, cargo: Cargo::Made(index) }, 0, &mut loads);
        }
        loads.sort_by_key(|load| load.bytes != load.file.size);
        loads
    }

    fn unpack(&'c self, mut load: Load<'c>, depth: usize, loads: &mut Vec<Load<'c>>) {
        let Cargo::Made(index) = load.cargo else { return loads.push(load) };
        let output = &self.outputs[index];
        load.bundle = load.bundle.or(output.bundle.as_deref());
        if output.relation != Relation::Carries || output.parts.is_empty() || depth == MOST_DEPTH {
            return loads.push(load);
        }
        for (part, bytes) in output.parts.iter().zip(divide(load.bytes, output.parts.iter().map(|part| part.weight))) {
            let cargo = self.find(part).map_or(Cargo::Source(output.block, part), Cargo::Made);
            self.unpack(Load { bytes, cargo, ..load }, depth + 1, loads);
        }
    }

    /// The pictures that a device holds if it loads everything: of each source or atlas that ships, the one scale and
    /// format that takes the most video memory. Each is given by its output's index.
    pub(super) fn resident(&'c self, loads: &[Load]) -> BTreeMap<usize, &'c Picture> {
        let picture = |load: &Load| match load.cargo {
            Cargo::Made(index) => Some((index, self.outputs[index].picture.as_ref()?)),
            Cargo::Source(..) => None,
        };
        let mut pictures: BTreeMap<usize, &Picture> = loads.iter().filter_map(picture).collect();
        let group = |index: usize| (self.outputs[index].block, self.outputs[index].trace);
        let mut variants = BTreeMap::<_, BTreeMap<&str, u64>>::new();
        for (&index, picture) in &pictures {
            *variants.entry(group(index)).or_default().entry(&picture.variant).or_default() += picture.gpu_bytes;
        }
        let largest = |sizes: BTreeMap<&'c str, u64>| sizes.into_iter().max_by_key(|&(_, bytes)| bytes).map(|it| it.0);
        let chosen: BTreeMap<_, _> = variants.into_iter().map(|(group, sizes)| (group, largest(sizes))).collect();
        pictures.retain(|&index, picture| chosen[&group(index)] == Some(&picture.variant));
        pictures
    }

    /// Of the published files that are `wanted`.
    pub fn shares(&'c self, wanted: impl Fn(&str) -> bool) -> Shares {
        let loads = self.loads(wanted);
        let resident = self.resident(&loads);
        let mut assets = BTreeMap::<usize, Amount>::new();
        let sources = self.outputs.iter().flat_map(|output| &output.parts).filter(|part| part.block.is_none());
        let hashes = sources.map(|part| (part.name.clone(), part.hash)).collect();
        let mut shares = Shares { hashes, ..Shares::default() };
        for Load { file, bundle, bytes, cargo } in loads {
            let mut amount = Amount { bytes, gpu_bytes: 0 };
            let block = match cargo {
                Cargo::Source(block, part) => {
                    add(&mut shares.sources, &part.name, amount);
                    block
                }
                Cargo::Made(index) => {
                    // A picture that is both loose and in a pack is loaded once.
                    if !assets.contains_key(&index) {
                        amount.gpu_bytes = resident.get(&index).map_or(0, |picture| picture.gpu_bytes);
                    }
                    *assets.entry(index).or_default() += amount;
                    self.outputs[index].block
                }
            };
            shares.total += amount;
            add(&mut shares.blocks, block, amount);
            add(&mut shares.bundles, bundle.unwrap_or_default(), amount);
            add(&mut shares.files, file.id, amount);
        }
        let mut by_weight = Origins::new(self, |part| part.weight);
        let mut by_area = Origins::new(self, |part| part.area);
        for (index, amount) in assets {
            for (source, bytes) in by_weight.divide(index, amount.bytes, 0) {
                add(&mut shares.sources, &source, Amount { bytes, gpu_bytes: 0 });
            }
            if amount.gpu_bytes > 0 {
                for (source, gpu_bytes) in by_area.divide(index, amount.gpu_bytes, 0) {
                    add(&mut shares.sources, &source, Amount { bytes: 0, gpu_bytes });
                }
            }
        }
        shares
    }
}

fn add(amounts: &mut Amounts, name: &str, amount: Amount) {
    match amounts.get_mut(name) {
        Some(sum) => *sum += amount,
        None => _ = amounts.insert(name.to_owned(), amount),
    }
}

impl Shares {
    /// With each source that has been renamed since under its new name, so that a rename is no growth.
    pub fn named_as_in(mut self, later: &Self) -> Self {
        let only_in = |own: &Self, other: &Self| -> Vec<(Arc<str>, Hash)> {
            let alone = own.hashes.iter().filter(|(name, _)| !other.hashes.contains_key(*name));
            alone.map(|(name, &hash)| (name.clone(), hash)).collect()
        };
        let lists = [only_in(&self, later), only_in(later, &self)];
        let [gone, come] = lists.each_ref().map(|list| list.iter().map(|(name, hash)| (&**name, hash)).collect());
        for Rename { old, new } in Rename::find(&gone, &come) {
            if let Some(amount) = self.sources.remove(old) {
                self.sources.insert(new.to_owned(), amount);
            }
        }
        self
    }

    /// Every folder of sources, with all that is under it at any depth.
    pub fn folders(&self) -> Amounts {
        let mut folders = Amounts::new();
        for (source, &amount) in &self.sources {
            for (end, _) in source.match_indices('/') {
                add(&mut folders, &source[..end], amount);
            }
        }
        folders
    }
}

type Weighted = Vec<(Rc<str>, u64)>;

/// The sources behind outputs, by one measure of their parts.
struct Origins<'c> {
    catalogue: &'c Catalogue<'c>,
    measure: fn(&Part) -> u64,
    known: HashMap<usize, Rc<Weighted>>,
}

impl<'c> Origins<'c> {
    fn new(catalogue: &'c Catalogue<'c>, measure: fn(&Part) -> u64) -> Self {
        Self { catalogue, measure, known: HashMap::new() }
    }

    /// Divides an amount among the sources behind an output.
    fn divide(&mut self, output: usize, total: u64, depth: usize) -> Weighted {
        let sources = self.of(output, depth);
        let amounts = divide(total, sources.iter().map(|&(_, weight)| weight));
        sources.iter().map(|(source, _)| source.clone()).zip(amounts).collect()
    }

    /// There is one at least.
    fn of(&mut self, index: usize, depth: usize) -> Rc<Weighted> {
        if let Some(known) = self.known.get(&index) {
            return known.clone();
        }
        let catalogue = self.catalogue;
        let Output { block, parts, .. } = &catalogue.outputs[index];
        let mut sources = BTreeMap::<Rc<str>, u64>::new();
        for (part, weight) in parts.iter().zip(divide(WHOLE, parts.iter().map(self.measure))) {
            let behind = match catalogue.find(part).filter(|_| depth < MOST_DEPTH) {
                Some(output) => self.divide(output, weight, depth + 1),
                None => vec![(Rc::from(&*part.name), weight)],
            };
            for (source, weight) in behind {
                *sources.entry(source).or_default() += weight;
            }
        }
        if sources.is_empty() {
            sources.insert(format!("@{block}").into(), WHOLE);
        }
        let sources = Rc::new(Vec::from_iter(sources));
        self.known.insert(index, sources.clone());
        sources
    }
}

#[test]
fn a_division_adds_up_and_is_never_off_by_more_than_one() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..200 {
        let total = random.u64(..1 << 45);
        let weights = Vec::from_iter((0..random.usize(1..40)).map(|_| random.u64(1..1 << 40)));
        let shares = Vec::from_iter(divide(total, weights.iter().copied()));
        assert_eq!(shares.iter().sum::<u64>(), total);
        let sum: u64 = weights.iter().sum();
        for (share, weight) in shares.into_iter().zip(&weights) {
            assert!((share as f64 - total as f64 * *weight as f64 / sum as f64).abs() < 1.1);
        }
    }
}
