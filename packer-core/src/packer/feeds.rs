//! What a source feeds, going by the traces of the last build.
//!
//! An output is fed by an input if its action reads that input or tells of it, was worked out from an action that
//! reads it, or reads bytes that were made from it. Each trace is turned round once, so that a question costs no more
//! than its answer.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::rc::Rc;
use std::sync::Arc;

use super::why::Feed;
use crate::hash::Hash;
use crate::project::{Block, Project};
use crate::record::{BlockRecord, BuildRecord};
use crate::step::Grouping;
use crate::store::Store;
use crate::trace::Trace;

pub struct Feeds<'a> {
    project: &'a Project,
    record: &'a BuildRecord,
    store: &'a Store,
    blocks: HashMap<&'a str, Rc<Uses>>,
    /// The outputs whose feeds have been given. One that is reached again stands alone, or the tree could be vast.
    told: HashSet<(&'a str, Arc<str>)>,
}

/// What one block makes of each input.
#[derive(Default)]
struct Uses {
    /// For each input, the indices of the graphs that have it.
    traced: HashMap<Arc<str>, Vec<usize>>,
    graphs: Vec<Graph>,
    /// By group, the ids whose trace is lost. Any input of the group may feed them.
    untraced: HashMap<Arc<str>, Vec<Arc<str>>>,
}

/// A trace with its edges reversed. Lists of `u32` are of nodes.
#[derive(Default)]
struct Graph {
    readers: HashMap<Arc<str>, Vec<u32>>,
    listers: HashMap<Arc<str>, Vec<u32>>,
    /// By a hash of the bytes. Identical sprites share their pixels, so a page reads only the first of them.
    consumers_of_bytes: HashMap<u64, Vec<u32>>,
    bytes: Vec<u64>,
    consumers: HashMap<u32, Vec<u32>>,
    followers: HashMap<u32, Vec<u32>>,
    outputs: HashMap<u32, Vec<Arc<str>>>,
}

impl Graph {
    fn of(trace: &Trace) -> Self {
        let mut graph = Self { bytes: trace.nodes.iter().map(|node| node.bytes).collect(), ..Self::default() };
        let name = |input: u32| trace.inputs[input as usize].name.clone();
        for (index, node) in (0..).zip(&trace.nodes) {
            node.inputs.iter().for_each(|&input| graph.readers.entry(name(input)).or_default().push(index));
            node.lists.iter().for_each(|edge| graph.listers.entry(name(edge.to)).or_default().push(index));
            node.after.iter().for_each(|edge| graph.followers.entry(edge.to).or_default().push(index));
            for edge in &node.reads {
                graph.consumers.entry(edge.to).or_default().push(index);
                graph.consumers_of_bytes.entry(trace.node(edge.to).bytes).or_default().push(index);
            }
        }
        trace.outputs.iter().for_each(|(id, &node)| graph.outputs.entry(node).or_default().push(id.clone()));
        graph
    }

    fn fed_by(&self, input: &str) -> Vec<&Arc<str>> {
        let mut due: Vec<u32> = self.listers.get(input).cloned().unwrap_or_default();
        for reader in self.readers.get(input).into_iter().flatten() {
            due.push(*reader);
            due.extend(self.followers.get(reader).into_iter().flatten());
            due.extend(self.consumers_of_bytes.get(&self.bytes[*reader as usize]).into_iter().flatten());
        }
        let mut fed = BTreeSet::new();
        while let Some(node) = due.pop() {
            if fed.insert(node) {
                due.extend(self.consumers.get(&node).into_iter().flatten());
            }
        }
        fed.iter().filter_map(|node| self.outputs.get(node)).flatten().collect()
    }
}

impl<'a> Feeds<'a> {
    pub fn new(project: &'a Project, record: &'a BuildRecord, store: &'a Store) -> Self {
        Self { project, record, store, blocks: HashMap::new(), told: HashSet::new() }
    }

    /// What a source, or an output of the block `from`, feeds.
    pub fn of(&mut self, from: Option<&str>, name: &str) -> Vec<Feed> {
        let mut feeds = Vec::new();
        for block in &self.project.blocks {
            let is_input = block.inputs.takes(from, name).is_some();
            let may_be_needed = from.is_none() && !block.needs.is_empty();
            let Some(record) = self.record.blocks.get(&block.name).filter(|_| is_input || may_be_needed) else {
                continue;
            };
            let uses = self.uses(block, record);
            let graphs = uses.traced.get(name).into_iter().flatten().map(|&graph| &uses.graphs[graph]);
            let mut ids: BTreeSet<&Arc<str>> = graphs.flat_map(|graph| graph.fed_by(name)).collect();
            if is_input {
                let group = if block.grouping() == Grouping::EachInput { name } else { "" };
                ids.extend(uses.untraced.get(group).into_iter().flatten());
            }
            for id in ids.into_iter().filter(|id| record.output(id).is_some()) {
                let is_first = self.told.insert((&block.name, id.clone()));
                feeds.push(Feed {
                    id: id.to_string(),
                    block: block.name.clone(),
                    feeds: if is_first { self.of(Some(&block.name), id) } else { Vec::new() },
                });
            }
        }
        feeds
    }

    fn uses(&mut self, block: &'a Block, record: &BlockRecord) -> Rc<Uses> {
        let load = || {
            let mut uses = Uses::default();
            let mut is_found = HashMap::<Hash, bool>::new();
            for version in record.outputs.iter().map(|output| &output.version) {
                let load = || self.record.trace(version.trace, self.store).map(|trace| uses.add(&trace)).is_some();
                if !*is_found.entry(version.trace).or_insert_with(load) {
                    let group = if block.grouping() == Grouping::EachInput { version.group.clone() } else { "".into() };
                    uses.untraced.entry(group).or_default().push(version.id.clone());
                }
            }
            Rc::new(uses)
        };
        self.blocks.entry(&block.name).or_insert_with(load).clone()
    }
}

impl Uses {
    fn add(&mut self, trace: &Trace) {
        for input in &trace.inputs {
            self.traced.entry(input.name.clone()).or_default().push(self.graphs.len());
        }
        self.graphs.push(Graph::of(trace));
    }
}
