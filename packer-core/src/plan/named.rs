//! Adds to each group the inputs that its subject names, for `Grouping::EachWithNamed`.
//!
//! That takes reading files before any group can be looked up. So the block's memo keeps what each was found to name, by
//! its hash, and an edit reads only the edited file. The files are read in rounds: the subjects, then what they name, and
//! so on. An output that is not made yet names nothing for now. Its groups wait for it, and are formed again once it is.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use rayon::prelude::*;

use super::demand::Demand;
use super::group::GroupPlanner;
use super::inputs::{self, Group};
use crate::hash::{Digest, Hash};
use crate::step::{Input, Membership, Origin, Value};
use crate::workers::guarded;
use crate::{Diagnostic, names, references};

/// Memos go by the id of an output, and none has this one.
const MEMO: &str = "";

/// The names in each file, by a hash of all that decides them.
type Memo = BTreeMap<Hash, Vec<String>>;

/// `inputs` are all the block's, sorted by name. A group that is not in demand is left as it is.
pub fn add(planner: &GroupPlanner, inputs: &[Input], groups: &mut [Group], demand: &Demand) {
    let mut wanted = Vec::from_iter(groups.iter_mut().filter(|group| demand.of_group(&group.name).is_some()));
    if wanted.is_empty() {
        return;
    }
    let earlier: Memo =
        planner.cache.find_memo(MEMO).and_then(|bytes| postcard::from_bytes(&bytes).ok()).unwrap_or_default();
    let mut graph = Graph::new(inputs);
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
    /// By their folded names.
    sources: HashMap<String, Vec<usize>>,
    /// By `family`.
    outputs: HashMap<String, Vec<usize>>,
    /// For each input that has been reached.
    named_by: BTreeMap<usize, Vec<usize>>,
    /// For each that could not be read.
    errors: BTreeMap<usize, Diagnostic>,
}

impl<'a> Graph<'a> {
    fn new(inputs: &'a [Input]) -> Self {
        let mut sources = HashMap::<String, Vec<usize>>::new();
        let mut outputs = HashMap::<String, Vec<usize>>::new();
        for (at, input) in inputs.iter().enumerate().filter(|(_, input)| membership(input) != Membership::Unused) {
            match input.origin {
                Origin::Source(_) => sources.entry(names::folded(&input.name)).or_default().push(at),
                Origin::Block(..) => outputs.entry(family(&input.name)).or_default().push(at),
            }
        }
        Self { inputs, sources, outputs, named_by: BTreeMap::new(), errors: BTreeMap::new() }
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
                    Reading::Names { key, names } => {
                        found.extend(names.iter().flat_map(|name| self.find(&self.inputs[at], name)));
                        memo.insert(key, names);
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

    /// The inputs that a name in a file stands for.
    fn find(&self, file: &Input, name: &str) -> Vec<usize> {
        let sources = self.sources.get(&names::folded(name));
        let outputs = self.outputs.get(&family(&file.settings.plain(name)));
        sources.into_iter().chain(outputs).flatten().copied().collect()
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

/// What a source's name shares with the ids made of it, such as `tiles.psd` with `tiles.png` and `tiles.bc7.ktx2`.
fn family(name: &str) -> String {
    let file = references::file_name(name);
    let extensions = file.find('.').map_or(0, |dot| file.len() - dot);
    names::folded(&name[..name.len() - extensions])
}

enum Reading {
    Names {
        key: Hash,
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
        let key = Digest::new("names").text(&input.name).hash(input.content().hash).hash(input.settings.hash).finish();
        if let Some(names) = earlier.get(&key) {
            return Self::Names { key, names: names.clone() };
        }
        let bytes = planner.request.blobs.read_input(input);
        match bytes.and_then(|bytes| guarded(|| input.settings.step.names_in(&input.name, &bytes))) {
            Ok(names) => Self::Names { key, names },
            Err(error) => Self::Failed(error.with_path(&input.name)),
        }
    }
}
