//! Parts a folder's sprites from its pictures by a few rules, as a person would.
//!
//! Judged one by one, a folder of backgrounds has a few small images that would be sprites, and each takes a glob. So a
//! rule has a price, and so has each image on the wrong side of the rules, counted in sprites left out of an atlas. The
//! cheapest rules are found from the leaves of the tree up: a folder is excluded whole, or its own files are, or some of
//! them by name. The price of a rule rises until there are few, or until fewer would do too much harm.

use std::collections::BTreeMap;

use super::globs::cover;
use super::roles::{File, Role, WORTH_SPLITTING};

const FEW: usize = 4;
const PRICES: [f64; 5] = [1.0, 2.0, 4.0, 8.0, 16.0];
/// The pixels of a large sprite.
const SPRITE: f64 = 256.0 * 256.0;
/// The cost of what must not be.
const NEVER: f64 = 1e12;

/// An image, and what it costs on either side.
struct Item<'a> {
    index: usize,
    name: &'a str,
    packed: f64,
    loose: f64,
}

#[derive(Default)]
struct Rules {
    cost: f64,
    count: usize,
    /// The images that they keep out of the atlas.
    loose: Vec<usize>,
}

impl Rules {
    fn one_for(items: &[&Item], price: f64) -> Self {
        let cost = price + items.iter().map(|item| item.loose).sum::<f64>();
        Self { cost, count: 1, loose: items.iter().map(|item| item.index).collect() }
    }

    fn and(mut self, other: Self) -> Self {
        self.loose.extend(other.loose);
        Self { cost: self.cost + other.cost, count: self.count + other.count, loose: self.loose }
    }

    fn or_cheaper(self, other: Self) -> Self {
        if other.cost < self.cost { other } else { self }
    }
}

impl<'a> Item<'a> {
    fn new(index: usize, file: &'a File) -> Self {
        let size = file.area() as f64 / SPRITE;
        let (packed, loose) = match file.role {
            Role::Sprite if file.needs_an_atlas() => (0.0, NEVER),
            Role::Sprite => (0.0, if size > 1.0 { 0.25 } else { 1.0 }),
            Role::Picture if file.may_be_a_sprite() => (size.max(1.0), 0.0),
            _ => (NEVER, 0.0),
        };
        Self { index, name: &file.name, packed, loose }
    }
}

/// Makes some sprites pictures, and some pictures sprites, where that spares many globs.
pub fn simplify(files: &mut [File]) {
    let mut by_glob = BTreeMap::<(&str, &str), Vec<Item>>::new();
    for (index, file) in files.iter().enumerate() {
        by_glob.entry((file.atlas_folder(), &file.extension)).or_default().push(Item::new(index, file));
    }
    let mut is_loose: Vec<bool> = files.iter().map(|file| file.role != Role::Sprite).collect();
    for ((folder, extension), items) in by_glob {
        // A small atlas can name what it takes, and then needs no exclusions.
        let sprites = items.iter().filter(|item| !is_loose[item.index]);
        let is_small = sprites.map(|item| files[item.index].area()).sum::<u64>() <= WORTH_SPLITTING;
        let taken: Vec<(&str, bool)> = items.iter().map(|item| (item.name, !is_loose[item.index])).collect();
        if is_small && cover(folder, extension, &taken, true).len() <= FEW {
            continue;
        }
        let items: Vec<&Item> = items.iter().collect();
        // At this price no image changes sides.
        let mut rules = cheapest(folder.len(), &items, 1e-6);
        for price in PRICES {
            if rules.count > FEW {
                rules = cheapest(folder.len(), &items, price);
            }
        }
        items.iter().for_each(|item| is_loose[item.index] = false);
        rules.loose.into_iter().for_each(|index| is_loose[index] = true);
    }
    for (file, is_loose) in files.iter_mut().zip(is_loose) {
        if matches!(file.role, Role::Sprite | Role::Picture) {
            file.role = if is_loose { Role::Picture } else { Role::Sprite };
        }
    }
}

/// For the images under one folder, whose name has this length. They are sorted.
fn cheapest(start: usize, items: &[&Item], price: f64) -> Rules {
    fn subfolder<'a>(item: &Item<'a>, start: usize) -> Option<&'a str> {
        item.name[start..].find('/').map(|slash| &item.name[..=start + slash])
    }
    let (inner, own): (Vec<&Item>, Vec<&Item>) = items.iter().partition(|item| subfolder(item, start).is_some());
    let alone =
        |item: &&Item| Rules { cost: item.packed, ..Rules::default() }.or_cheaper(Rules::one_for(&[item], price));
    let mut rules = own.iter().map(alone).fold(Rules::default(), Rules::and).or_cheaper(Rules::one_for(&own, price));
    for items in inner.chunk_by(|a, b| subfolder(a, start) == subfolder(b, start)) {
        rules = rules.and(cheapest(subfolder(items[0], start).map_or(0, str::len), items, price));
    }
    rules.or_cheaper(Rules::one_for(items, price))
}
