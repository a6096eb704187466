//! What each output is made of, as its trace tells.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::sync::Arc;

use rayon::prelude::*;

use super::{Forgotten, Inventory, Item};
use crate::hash::Hash;
use crate::step::About;
use crate::steps::picture::described;
use crate::store::Store;
use crate::trace::{Carries, Node, Role, Sprite, Trace, TracedInput};

/// Weights are multiplied by this before equal frames share them, so that none is rounded to nothing.
const FINE: u64 = 1 << 10;

/// Every output of an inventory, published or not.
pub struct Catalogue<'a> {
    pub outputs: Vec<Output<'a>>,
    /// By block and id.
    places: HashMap<(&'a str, &'a str), usize>,
}

pub struct Output<'a> {
    pub block: &'a str,
    pub id: &'a str,
    pub is_published: bool,
    pub hash: Hash,
    pub size: u64,
    /// Stands for its group.
    pub trace: Hash,
    pub relation: Relation,
    pub parts: Vec<Part>,
    pub picture: Option<Picture>,
    /// The first that a manifest puts it in.
    pub bundle: Option<Arc<str>>,
}

/// What an output has to do with its parts.
#[derive(Clone, Copy, PartialEq)]
pub enum Relation {
    /// It holds them whole, as a copy or a pack does.
    Carries,
    /// It was made from their bytes, as an image or a page is.
    Encodes,
    /// It tells of them, as a sheet or a manifest does.
    Lists,
}

/// An input's part in an output.
pub struct Part {
    /// The block that made it, unless it is a source.
    pub block: Option<Arc<str>>,
    pub name: Arc<str>,
    pub hash: Hash,
    /// A brief hash of its pixels, if it is a sprite of one frame.
    pub pixels: Option<u64>,
    /// The output's bytes are divided in proportion to this.
    pub weight: u64,
    /// And its video memory to this.
    pub area: u64,
}

pub struct Picture {
    pub gpu_bytes: u64,
    /// Its scale and format. A game loads one variant of a group's pictures.
    pub variant: String,
    pub pixels: u64,
    /// For a page, the pixels that are in no frame.
    pub empty_pixels: Option<u64>,
}

/// That a manifest puts another block's output in a bundle.
struct Bundled {
    block: Arc<str>,
    id: Arc<str>,
    bundle: Arc<str>,
}

/// The outputs that have one trace.
struct Group<'a> {
    block: &'a str,
    is_published: bool,
    trace: Hash,
    items: Vec<(&'a str, Item)>,
}

impl<'a> Catalogue<'a> {
    pub fn of(inventory: &'a Inventory, store: &Store) -> Result<Self, Forgotten> {
        let read = |group: &Group<'a>| {
            let trace = inventory.trace(group.trace, store).ok_or(Forgotten)?;
            let outputs = group.items.iter().map(|&(id, item)| Output::read(group, id, item, &trace));
            Ok((outputs.collect::<Result<Vec<_>, _>>()?, bundled(&trace)))
        };
        let (outputs, bundled): (Vec<_>, Vec<_>) =
            groups(inventory).par_iter().map(read).collect::<Result<Vec<_>, Forgotten>>()?.into_iter().unzip();
        let mut outputs: Vec<Output> = outputs.into_iter().flatten().collect();
        let places: HashMap<_, _> = outputs.iter().map(|output| (output.block, output.id)).zip(0..).collect();
        for Bundled { block, id, bundle } in bundled.into_iter().flatten() {
            if let Some(&place) = places.get(&(&*block, &*id)) {
                let output: &mut Output = &mut outputs[place];
                output.bundle.get_or_insert(bundle);
            }
        }
        Ok(Self { outputs, places })
    }

    /// The index of the output that a part is, unless it is a source or its block has dropped it since.
    pub fn find(&self, part: &Part) -> Option<usize> {
        self.places.get(&(part.block.as_deref()?, &*part.name)).copied()
    }
}

fn groups(inventory: &Inventory) -> Vec<Group<'_>> {
    let mut groups = Vec::new();
    for (block, stock) in &inventory.blocks {
        let mut places = HashMap::new();
        for (id, &item) in &stock.items {
            let place = *places.entry(item.trace).or_insert_with(|| {
                groups.push(Group { block, is_published: stock.is_published, trace: item.trace, items: Vec::new() });
                groups.len() - 1
            });
            groups[place].items.push((&**id, item));
        }
    }
    groups
}

fn bundled(trace: &Trace) -> Vec<Bundled> {
    let bundled = |input: &TracedInput| {
        Some(Bundled { block: input.block.clone()?, id: input.name.clone(), bundle: trace.bundle_of(input)?.clone() })
    };
    trace.inputs.iter().filter_map(bundled).collect()
}

impl<'a> Output<'a> {
    fn read(group: &Group<'a>, id: &'a str, item: Item, trace: &Trace) -> Result<Self, Forgotten> {
        let node = trace.maker(id).ok_or(Forgotten)?;
        let (relation, parts) = parts_of(node, trace);
        // A source that a manifest takes has a bundle only as the copy under its hashed name.
        let copied = node.inputs.first().filter(|_| node.carries == Carries::Copy);
        let bundle = copied.and_then(|&input| trace.bundle_of(&trace.inputs[input as usize]));
        Ok(Self {
            block: group.block,
            id,
            is_published: group.is_published,
            hash: item.hash,
            size: item.size,
            trace: item.trace,
            relation,
            parts,
            picture: trace.pictures.get(id).and_then(|about| Picture::read(about, item.size, node, trace)),
            bundle: bundle.cloned(),
        })
    }
}

fn parts_of(node: &Node, trace: &Trace) -> (Relation, Vec<Part>) {
    let input = |index: u32| &trace.inputs[index as usize];
    if !node.sprites.is_empty() {
        let parts = node.sprites.iter().map(|(index, sprite)| Part::of_sprite(input(*index), sprite));
        return (Relation::Encodes, parts.collect());
    }
    let rooms = match &node.carries {
        Carries::Nothing => &[][..],
        Carries::Copy => &[1],
        Carries::Pack(rooms) => rooms,
    };
    if !rooms.is_empty() {
        let parts = node.inputs.iter().zip(rooms).map(|(&index, &room)| Part::new(input(index), room));
        return (Relation::Carries, parts.collect());
    }
    // A palette or a tool shapes an output, and none of its bytes ship.
    let own = |indices: BTreeSet<u32>| indices.into_iter().map(input).filter(|input| input.role == Role::Input);
    let read: Vec<Part> = own(inputs_read(node, trace)).map(|input| Part::new(input, input.size.max(1))).collect();
    if !read.is_empty() {
        return (Relation::Encodes, read);
    }
    let followed = node.after.iter().flat_map(|edge| &trace.node(edge.to).inputs).copied();
    let told = followed.chain(node.lists.iter().map(|edge| edge.to)).collect();
    (Relation::Lists, own(told).map(|input| Part::new(input, 1)).collect())
}

/// By the node itself, or by those whose bytes it reads.
fn inputs_read(node: &Node, trace: &Trace) -> BTreeSet<u32> {
    let mut inputs = BTreeSet::new();
    let mut seen = HashSet::new();
    let mut due = vec![node];
    while let Some(node) = due.pop() {
        inputs.extend(&node.inputs);
        due.extend(node.reads.iter().filter(|edge| seen.insert(edge.to)).map(|edge| trace.node(edge.to)));
    }
    inputs
}

fn area(sprite: &Sprite) -> u64 {
    u64::from(sprite.place.w) * u64::from(sprite.place.h)
}

impl Part {
    fn new(input: &TracedInput, weight: u64) -> Self {
        Self {
            block: input.block.clone(),
            name: input.name.clone(),
            hash: input.hash,
            pixels: None,
            weight,
            area: weight,
        }
    }

    fn of_sprite(input: &TracedInput, sprite: &Sprite) -> Self {
        let own = |whole: u64| whole.saturating_mul(FINE) / u64::from(sprite.sharers.max(1));
        let pixels = sprite.frame.is_none().then_some(sprite.pixels);
        Self { pixels, area: own(area(sprite)), ..Self::new(input, own(sprite.weight)) }
    }
}

impl Picture {
    fn read(about: &str, size: u64, node: &Node, trace: &Trace) -> Option<Self> {
        let about = About::from_json(about);
        let (width, height) = described::stored(&about)?.size;
        let pixels = u64::from(width) * u64::from(height);
        let places: BTreeMap<_, _> = node.sprites.iter().map(|(_, it)| ((it.place.x, it.place.y), area(it))).collect();
        let covered = places.values().fold(0, |sum: u64, &area| sum.saturating_add(area));
        Some(Self {
            gpu_bytes: described::gpu_bytes(&about, size)?,
            variant: trace.variant(node),
            pixels,
            empty_pixels: (!places.is_empty()).then(|| pixels.saturating_sub(covered)),
        })
    }
}
