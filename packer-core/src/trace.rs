//! A group's recipes, in the form that is kept to explain its next change, and to say whose bytes its outputs are.
//!
//! A trace is a graph with a node for each action. Numbers in `u64` are brief hashes, and those in `u32` are indices.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::hash::Hash;
use crate::media::Rect;

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Trace {
    /// The first is the group's own.
    pub settings: Vec<TracedSettings>,
    /// The group's inputs by name, then the files that it needs, then stand-ins.
    pub inputs: Vec<TracedInput>,
    pub recipes: Vec<Recipe>,
    pub nodes: Vec<Node>,
    /// The node that made each output.
    pub outputs: BTreeMap<Arc<str>, u32>,
    /// The settings that decide which ids there are.
    pub naming: Vec<String>,
    /// The `About` of each picture that it encodes, in JSON.
    pub pictures: BTreeMap<Arc<str>, String>,
    /// The names of the bundles that a game loads its inputs with.
    pub bundles: Vec<Arc<str>>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct TracedSettings {
    pub json: String,
    pub contract: String,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct TracedInput {
    pub name: Arc<str>,
    pub hash: Hash,
    pub size: u64,
    pub settings: u32,
    /// The block that made it, unless it is a file.
    pub block: Option<Arc<str>>,
    pub role: Role,
    pub bundle: Option<u32>,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub enum Role {
    /// The block's globs take it.
    Input,
    /// A setting names it, as a palette or a tool.
    Needed,
    /// It stands for a block that has no outputs.
    StandIn,
    /// The block's globs take it, and it is in this group because another input names it.
    Named,
}

impl Role {
    /// Whether the block's globs take it.
    pub fn is_taken(self) -> bool {
        matches!(self, Self::Input | Self::Named)
    }
}

/// The part of a recipe that many actions share.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Recipe {
    pub action: String,
    pub variant: String,
    pub contract: String,
    /// The fields that are not null.
    pub fields: BTreeMap<String, u64>,
    /// For a field, the settings of other names that it was worked out from.
    pub derived: BTreeMap<String, Vec<String>>,
    /// The fields that are null.
    pub unset: Vec<String>,
    /// The settings that decide whether its output exists, if they are not the trace's.
    pub naming: Option<Vec<String>>,
    pub choices: Vec<Choice>,
}

/// One of the values that some settings list, which an output is for.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Choice {
    pub settings: Vec<String>,
    pub value: String,
}

/// One action.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Node {
    pub recipe: u32,
    pub id: u64,
    /// The inputs that it reads.
    pub inputs: Vec<u32>,
    /// The nodes whose bytes it reads, each with those bytes.
    pub reads: Vec<Edge>,
    /// The nodes that its fields were worked out from, each with what it used of them.
    pub after: Vec<Edge>,
    /// The inputs that its fields tell of, each with what they tell.
    pub lists: Vec<Edge>,
    pub facts: u64,
    pub bytes: u64,
    pub carries: Carries,
    /// If it draws a page, the frames there, each with its input.
    pub sprites: Vec<(u32, Sprite)>,
}

/// Which inputs an action's result holds whole.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub enum Carries {
    #[default]
    Nothing,
    /// It is its first input again, perhaps with other names in it.
    Copy,
    /// All of them, with this much room for each.
    Pack(Vec<u64>),
}

/// A frame on a page.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct Sprite {
    /// Its number, if its source has several.
    pub frame: Option<u32>,
    pub place: Rect,
    #[serde(with = "postcard::fixint::le")]
    pub pixels: u64,
    /// The page's bytes are divided among its places in proportion to this.
    pub weight: u64,
    /// How many equal frames have the place.
    pub sharers: u32,
}

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct Edge {
    pub to: u32,
    #[serde(with = "postcard::fixint::le")]
    pub view: u64,
}

impl Trace {
    pub fn encode(&self) -> Vec<u8> {
        postcard::to_stdvec(self).expect("a trace is plain data")
    }

    pub fn decode(bytes: &[u8]) -> Option<Self> {
        postcard::from_bytes(bytes).ok().filter(Self::is_sound)
    }

    /// Whether every index is in range and every edge points back, so that a walk ends and cannot panic.
    fn is_sound(&self) -> bool {
        let within = |index: u32, count: usize| (index as usize) < count;
        let is_sound = |(at, node): (usize, &Node)| {
            let listed = node.lists.iter().map(|edge| edge.to);
            let drawn = node.sprites.iter().map(|&(input, _)| input);
            let mut inputs = node.inputs.iter().copied().chain(listed).chain(drawn);
            within(node.recipe, self.recipes.len())
                && inputs.all(|input| within(input, self.inputs.len()))
                && node.reads.iter().chain(&node.after).all(|edge| within(edge.to, at))
        };
        !self.settings.is_empty()
            && self.inputs.iter().all(|input| within(input.settings, self.settings.len()))
            && self.outputs.values().all(|&node| within(node, self.nodes.len()))
            && self.inputs.iter().filter_map(|input| input.bundle).all(|bundle| within(bundle, self.bundles.len()))
            && self.nodes.iter().enumerate().all(is_sound)
    }

    pub fn node(&self, index: u32) -> &Node {
        &self.nodes[index as usize]
    }

    pub fn recipe(&self, node: &Node) -> &Recipe {
        &self.recipes[node.recipe as usize]
    }

    pub fn name_of(&self, input: u32) -> &str {
        &self.inputs[input as usize].name
    }

    /// The name of a node's first input, or nothing.
    pub fn subject(&self, node: &Node) -> &str {
        node.inputs.first().map_or("", |&input| self.name_of(input))
    }

    pub fn bundle_of(&self, input: &TracedInput) -> Option<&Arc<str>> {
        input.bundle.map(|bundle| &self.bundles[bundle as usize])
    }

    /// The node that made an output.
    pub fn maker(&self, id: &str) -> Option<&Node> {
        self.outputs.get(id).map(|&node| self.node(node))
    }

    /// The scale and the format that a node's output is for, if its step makes several.
    pub fn variant(&self, node: &Node) -> String {
        Vec::from_iter(self.recipe(node).choices.iter().map(|choice| choice.value.as_str())).join(" ")
    }

    /// For each node, what a person would say that it works on: its one input, or else its output, or else `group`.
    pub fn assets<'a>(&'a self, group: &'a str) -> Vec<&'a str> {
        let mut assets = vec![group; self.nodes.len()];
        for (id, &node) in self.outputs.iter().rev() {
            assets[node as usize] = id;
        }
        for (asset, node) in assets.iter_mut().zip(&self.nodes) {
            let own = node.inputs.iter().filter(|&&input| self.inputs[input as usize].role == Role::Input);
            if own.count() == 1 && !matches!(node.carries, Carries::Pack(_)) {
                *asset = self.subject(node);
            }
        }
        assets
    }

    /// A node as a person would name it.
    pub fn describe(&self, node: &Node) -> String {
        let action = &self.recipe(node).action;
        if node.inputs.is_empty() { action.clone() } else { format!("{action} of {}", self.subject(node)) }
    }
}
