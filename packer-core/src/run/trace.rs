//! A group's recipes, in the form that is kept to explain the next change.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use crate::hash::Hash;
use crate::project::{Project, Settings};
use crate::step::Input;
use crate::store::{Cache, Id};

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Trace {
    /// Effective settings in JSON, each with its contract. The first is the group's own.
    pub settings: Vec<(String, String)>,
    /// The group's inputs by name, then the files that it needs, then stand-ins.
    pub inputs: Vec<TracedInput>,
    /// How many of them are the group's own.
    pub own: u32,
    pub recipes: Vec<Recipe>,
    pub nodes: Vec<Node>,
    /// The node that made each output.
    pub outputs: BTreeMap<Arc<str>, u32>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct TracedInput {
    pub name: Arc<str>,
    pub hash: Hash,
    pub settings: u32,
    /// The block that made it, unless it is a file.
    pub block: Option<Arc<str>>,
}

/// The part of a recipe that many actions share.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Recipe {
    pub action: String,
    pub contract: String,
    /// A brief hash of each field.
    pub fields: BTreeMap<String, u64>,
}

/// One action. Numbers in `u64` are brief hashes, and those in `u32` are indices.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Node {
    pub recipe: u32,
    pub id: u64,
    pub inputs: Vec<u32>,
    pub edges: Vec<Edge>,
    /// Nodes from whose facts its fields were worked out.
    pub after: Vec<u32>,
    pub facts: u64,
    pub bytes: u64,
}

/// Bytes of another node that an action read.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct Edge {
    pub node: u32,
    pub part: u32,
    pub bytes: u64,
}

impl Trace {
    pub fn load(cache: &Cache, hash: Hash) -> Option<Self> {
        postcard::from_bytes(&cache.blob(hash)?).ok().filter(Self::is_sound)
    }

    /// Whether every index is in range and every edge points back, so that a walk ends and cannot panic.
    pub fn is_sound(&self) -> bool {
        let within = |index: u32, count: usize| (index as usize) < count;
        let sound = |(at, node): (usize, &Node)| {
            within(node.recipe, self.recipes.len())
                && node.inputs.iter().all(|&input| within(input, self.inputs.len()))
                && node.edges.iter().map(|edge| edge.node).chain(node.after.iter().copied()).all(|to| within(to, at))
        };
        !self.settings.is_empty()
            && self.own as usize <= self.inputs.len()
            && self.inputs.iter().all(|input| within(input.settings, self.settings.len()))
            && self.outputs.values().all(|&node| within(node, self.nodes.len()))
            && self.nodes.iter().enumerate().all(sound)
    }

    /// Whether an output is made from this input: from its bytes, or from what was found out about it.
    pub fn feeds(&self, input: &str, output: &str) -> bool {
        let reads =
            |node: u32| self.nodes[node as usize].inputs.iter().any(|&i| *self.inputs[i as usize].name == *input);
        // Identical sprites share their pixels, so a page reads only the first of them.
        let nodes = (0..).zip(&self.nodes);
        let results: Vec<u64> = nodes.filter(|&(at, _)| reads(at)).map(|(_, node)| node.bytes).collect();
        let reads_twin = |edge: &Edge| results.contains(&self.nodes[edge.node as usize].bytes);
        let mut stack: Vec<u32> = self.outputs.get(output).into_iter().copied().collect();
        while let Some(at) = stack.pop() {
            let node = &self.nodes[at as usize];
            if reads(at) || node.after.iter().copied().any(reads) || node.edges.iter().any(reads_twin) {
                return true;
            }
            stack.extend(node.edges.iter().map(|edge| edge.node));
        }
        false
    }

    /// The inputs of an output's action, and of those that it reads or was worked out from.
    pub fn sources_near(&self, output: &str) -> BTreeSet<&str> {
        let Some(&at) = self.outputs.get(output) else { return BTreeSet::new() };
        let Node { edges, after, .. } = &self.nodes[at as usize];
        let nodes = edges.iter().map(|edge| edge.node).chain(after.iter().copied()).chain([at]);
        nodes.flat_map(|at| &self.nodes[at as usize].inputs).map(|&input| &*self.inputs[input as usize].name).collect()
    }

    /// A node as a person would name it.
    pub fn describe(&self, node: &Node) -> String {
        let action = &self.recipes[node.recipe as usize].action;
        node.inputs.first().map_or_else(|| action.clone(), |&i| format!("{action} of {}", self.inputs[i as usize].name))
    }
}

/// Builds a trace while a step runs.
pub struct Tracer {
    trace: Trace,
    step: String,
    recipes: HashMap<(&'static str, Vec<u8>), u32>,
}

impl Tracer {
    pub fn new<'a>(
        project: &Project,
        settings: &Arc<Settings>,
        (inputs, needed): (&'a [Input], impl Iterator<Item = &'a Input>),
        stand_ins: &[(&str, Id)],
    ) -> Self {
        let mut known = vec![settings];
        let mut traced = Vec::with_capacity(inputs.len());
        for input in inputs.iter().chain(needed) {
            let index = known.iter().position(|known| known.hash == input.settings.hash).unwrap_or(known.len());
            known.extend((index == known.len()).then_some(&input.settings));
            let block = input.upstream().map(|block| project.blocks[block].name.as_str().into());
            traced.push(TracedInput {
                name: input.name.clone(),
                hash: input.fingerprint(),
                settings: index as u32,
                block,
            });
        }
        for &(block, id) in stand_ins {
            let hash = Hash::of(&id.0.0);
            traced.push(TracedInput { name: format!("@{block}").into(), hash, settings: 0, block: Some(block.into()) });
        }
        let step = settings.contract.split(", ").next().unwrap_or_default().to_owned();
        let settings = known.iter().map(|it| (it.json.clone(), it.contract.clone())).collect();
        let trace = Trace { settings, inputs: traced, own: inputs.len() as u32, ..Trace::default() };
        Self { trace, step, recipes: HashMap::new() }
    }

    pub fn index_of(&self, input: &Input) -> Option<u32> {
        let (own, rest) = self.trace.inputs.split_at(self.trace.own as usize);
        let needed = || Some(own.len() + rest.iter().position(|it| it.name == input.name)?);
        own.binary_search_by(|it| it.name.cmp(&input.name)).ok().or_else(needed).map(|index| index as u32)
    }

    /// Whether the group's key covers these codecs.
    pub fn declares(&self, codecs: &[&str]) -> bool {
        codecs.iter().all(|codec| self.trace.settings.iter().any(|(_, contract)| contract.contains(codec)))
    }

    /// The index of the recipe of an action, given its fields in JSON.
    pub fn recipe(&mut self, action: &'static str, codecs: &[&str], json: &[u8]) -> u32 {
        *self.recipes.entry((action, json.to_vec())).or_insert_with(|| {
            let fields = match serde_json::from_slice::<BTreeMap<String, &RawValue>>(json) {
                Ok(fields) => {
                    fields.into_iter().map(|(name, it)| (name, Hash::of(it.get().as_bytes()).brief())).collect()
                }
                Err(_) => [(String::new(), Hash::of(json).brief())].into(),
            };
            let contract = codecs.iter().fold(self.step.clone(), |list, codec| list + ", " + codec);
            self.trace.recipes.push(Recipe { action: action.to_owned(), contract, fields });
            self.trace.recipes.len() as u32 - 1
        })
    }

    pub fn add(&mut self, node: Node) -> u32 {
        self.trace.nodes.push(node);
        self.trace.nodes.len() as u32 - 1
    }

    pub fn output(&mut self, id: &Arc<str>, node: u32) {
        self.trace.outputs.insert(id.clone(), node);
    }

    pub fn finish(self) -> Trace {
        self.trace
    }
}
