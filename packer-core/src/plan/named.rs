//! Adds to each group the inputs that its subject names, for `Grouping::EachWithNamed`.
//!
//! That takes reading files before any group can be looked up. So the block's memo keeps what each was found to name, by
//! its hash, and an edit reads only the edited file. The files are read in rounds: the subjects, then what they name, and
//! so on. An output that is not made yet names nothing for now. Its groups wait for it, and are formed again once it is.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use rayon::prelude::*;

use super::BlockPlan;
use super::demand::Demand;
use super::group::GroupPlanner;
use super::inputs::{self, Group};
use super::result::Offer;
use crate::hash::{Digest, Hash};
use crate::project::Block;
use crate::step::{Input, Membership, Origin, Value};
use crate::workers::guarded;
use crate::{Diagnostic, names};

/// Memos go by the id of an output, and none has this one.
const MEMO: &str = "";

/// The names in each file, by a hash of all that decides them.
type Memo = BTreeMap<Hash, Vec<String>>;

/// `inputs` are all the block's, sorted by name. A group that is not in demand is left as it is.
pub fn add(
    planner: &GroupPlanner,
    above: &[Option<BlockPlan>],
    inputs: &[Input],
    groups: &mut [Group],
    demand: &Demand,
) {
    let mut wanted = Vec::from_iter(groups.iter_mut().filter(|group| demand.of_group(&group.name).is_some()));
    if wanted.is_empty() {
        return;
    }
    let earlier: Memo =
        planner.cache.find_memo(MEMO).and_then(|bytes| postcard::from_bytes(&bytes).ok()).unwrap_or_default();
    let mut graph = Graph::new(inputs, &makers(planner.keys.block, above));
    let memo = graph.explore(planner, &earlier, wanted.iter().flat_map(|group| subjects(inputs, group)).collect());
    for group in &mut wanted {
        let members = graph.reached_from(subjects(inputs, group));
        group.errors = members.iter().filter_map(|at| graph.errors.get(at).cloned()).collect();
        group.inputs = members.into_iter().map(|at| inputs[at].clone()).collect();
    }
    let is_whole_build = matches!(demand, Demand::All) && planner.request.runner.is_some();
    if is_whole_build && memo != earlier {
        planner.cache.put_memo(MEMO, &postcard::to_stdvec(&memo).expect("a memo is plain data"));
    }
}

/// The name of the group that makes each output above, by its block and its id. For an image that is its source's name.
type Makers<'a> = HashMap<(usize, &'a str), &'a str>;

fn makers<'a>(block: &Block, above: &'a [Option<BlockPlan>]) -> Makers<'a> {
    let mut makers = Makers::new();
    for &upstream in &block.upstream {
        for Offer { id, group, .. } in above[upstream].iter().flat_map(BlockPlan::offers) {
            makers.insert((upstream, id), group);
        }
    }
    makers
}

fn membership(input: &Input) -> Membership {
    input.settings.step.membership(input)
}

/// The positions of the inputs that a group is named after.
fn subjects(inputs: &[Input], group: &Group) -> Vec<usize> {
    let first = inputs.partition_point(|input| input.name < group.name);
    let namesakes = (first..inputs.len()).take_while(|&at| inputs[at].name == group.name);
    namesakes.filter(|&at| membership(&inputs[at]) == Membership::Subject).collect()
}

/// Which inputs name which. Each is known by its position.
struct Graph<'a> {
    inputs: &'a [Input],
    /// By the `key` of each name that finds them.
    by_name: HashMap<String, Vec<usize>>,
    /// For each input that has been reached.
    named_by: BTreeMap<usize, Vec<usize>>,
    /// For each that could not be read.
    errors: BTreeMap<usize, Diagnostic>,
}

impl<'a> Graph<'a> {
    fn new(inputs: &'a [Input], makers: &Makers) -> Self {
        let mut by_name = HashMap::<String, Vec<usize>>::new();
        for (at, input) in inputs.iter().enumerate().filter(|(_, input)| membership(input) != Membership::Unused) {
            let maker = input.upstream().map(|block| makers[&(block, input.name())]);
            for name in maker.into_iter().chain([input.name()]) {
                by_name.entry(key(input, name)).or_default().push(at);
            }
        }
        Self { inputs, by_name, named_by: BTreeMap::new(), errors: BTreeMap::new() }
    }

    /// Reads these inputs and all that they lead to, and gives what it found as a memo.
    fn explore(&mut self, planner: &GroupPlanner, earlier: &Memo, mut due: BTreeSet<usize>) -> Memo {
        let mut memo = Memo::new();
        while !due.is_empty() {
            let read = |&at: &usize| (at, Reading::of(planner, earlier, &self.inputs[at]));
            let readings: Vec<(usize, Reading)> = due.par_iter().map(read).collect();
            due.clear();
            for (at, reading) in readings {
                let mut found = Vec::new();
                match reading {
                    Reading::Names { hash, names } => {
                        found.extend(
                            names.iter().filter_map(|name| self.by_name.get(&key(&self.inputs[at], name))).flatten(),
                        );
                        memo.insert(hash, names);
                    }
                    Reading::Failed(error) => _ = self.errors.insert(at, error),
                    Reading::NotRead => {}
                }
                due.extend(&found);
                self.named_by.insert(at, found);
            }
            due.retain(|at| !self.named_by.contains_key(at));
        }
        memo
    }

    fn reached_from(&self, mut due: Vec<usize>) -> BTreeSet<usize> {
        let mut reached = BTreeSet::new();
        while let Some(at) = due.pop() {
            if reached.insert(at) {
                due.extend(&self.named_by[&at]);
            }
        }
        reached
    }
}

/// A name without its letter case, or the tags that ids lose.
fn key(input: &Input, name: &str) -> String {
    names::folded(&input.settings.plain(name))
}

enum Reading {
    Names {
        /// Of all that decides them.
        hash: Hash,
        names: Vec<String>,
    },
    Failed(Diagnostic),
    /// It is a leaf, or it has no bytes, for a cause that also holds its groups back.
    NotRead,
}

impl Reading {
    fn of(planner: &GroupPlanner, earlier: &Memo, input: &Input) -> Self {
        inputs::fingerprint(planner.request, input);
        let has_bytes = match &input.origin {
            Origin::Source(source) => source.error().is_none(),
            Origin::Block(_, value) => matches!(value, Value::Made(_)),
        };
        if !has_bytes || membership(input) == Membership::Leaf {
            return Self::NotRead;
        }
        let hash = Digest::new("names").text(&input.name).hash(input.content().hash).hash(input.settings.hash).finish();
        if let Some(names) = earlier.get(&hash) {
            return Self::Names { hash, names: names.clone() };
        }
        let bytes = planner.request.blobs.read_input(input);
        match bytes.and_then(|bytes| guarded(|| input.settings.step.names_in(&input.name, &bytes))) {
            Ok(names) => Self::Names { hash, names },
            Err(error) => Self::Failed(error.with_path(&input.name)),
        }
    }
}
