//! Reasons, as the difference between the last recipes and these.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use serde_json::Value;

use crate::Reason;
use crate::project::{Block, Settings};
use crate::run::{Node, Trace, TracedInput};

type Values = BTreeMap<String, Value>;

/// What matches an action in one trace with the same action in another: its name, its first input, and how many such
/// came before it.
type Label<'a> = (&'a str, &'a str, u32);

struct Side<'a> {
    trace: &'a Trace,
    values: Vec<Values>,
    inputs: HashMap<&'a str, &'a TracedInput>,
    labels: Vec<Label<'a>>,
}

impl<'a> Side<'a> {
    fn new(trace: &'a Trace) -> Self {
        let mut counts = HashMap::new();
        let label = |node: &Node| {
            let subject = node.inputs.first().map_or("", |&input| &trace.inputs[input as usize].name);
            let action = &*trace.recipes[node.recipe as usize].action;
            (action, subject, *counts.entry((action, subject)).and_modify(|count| *count += 1).or_insert(0))
        };
        Self {
            trace,
            values: trace.settings.iter().map(|(json, _)| serde_json::from_str(json).unwrap_or_default()).collect(),
            inputs: trace.inputs.iter().map(|input| (&*input.name, input)).collect(),
            labels: trace.nodes.iter().map(label).collect(),
        }
    }

    fn node(&self, index: u32) -> &'a Node {
        &self.trace.nodes[index as usize]
    }

    fn names(&self, node: &'a Node) -> impl Iterator<Item = &'a str> + use<'a> {
        let trace = self.trace;
        node.inputs.iter().map(|&input| &*trace.inputs[input as usize].name)
    }

    /// The effective settings of an input, or of the group.
    fn values_of(&self, input: &str) -> &Values {
        &self.values[self.inputs.get(input).map_or(0, |input| input.settings as usize)]
    }
}

/// Compares two traces of one group.
pub struct Differ<'a> {
    old: Side<'a>,
    new: Side<'a>,
    old_nodes: HashMap<Label<'a>, u32>,
    block: &'a Block,
}

/// The differences found so far, each once.
#[derive(Default)]
struct Found<'a> {
    contracts: BTreeSet<(&'a str, &'a str)>,
    /// Each setting, with an input for which it changed.
    settings: BTreeMap<String, &'a str>,
    inputs: BTreeSet<&'a str>,
    seen: HashSet<u32>,
}

impl Found<'_> {
    fn count(&self) -> usize {
        self.contracts.len() + self.settings.len() + self.inputs.len()
    }
}

/// Gives the reasons that an upstream block's output changed.
pub type Because<'a> = &'a dyn Fn(&str, &str) -> Vec<Reason>;

impl<'a> Differ<'a> {
    pub fn new(block: &'a Block, old: &'a Trace, new: &'a Trace) -> Self {
        let (old, new) = (Side::new(old), Side::new(new));
        Self { old_nodes: old.labels.iter().copied().zip(0..).collect(), old, new, block }
    }

    /// Why an output differs: the differences that reach its action, or else all those of the group.
    pub fn output(&self, id: &str, because: Because) -> Vec<Reason> {
        // A contract starts with its step's name. The settings of two steps have nothing to compare.
        let [old, new] = [&self.old, &self.new].map(|side| side.trace.settings[0].1.split(' ').next());
        if old != new {
            let (setting, origin) = ("step".to_owned(), format!("block {}", self.block.name));
            return vec![Reason::ConfigChanged { setting, old: old.into(), new: new.into(), origin }];
        }
        let mut found = Found::default();
        if let (Some(&old), Some(&new)) = (self.old.trace.outputs.get(id), self.new.trace.outputs.get(id)) {
            self.nodes(old, new, &mut found);
        }
        if found.count() == 0 {
            self.all_settings(&mut found);
            // An output that came or went, and that is made from inputs alone, owes nothing to the others.
            for side in [&self.old, &self.new] {
                let node = side.trace.outputs.get(id).map(|&node| side.node(node));
                let direct = node.filter(|node| node.edges.is_empty() && node.after.is_empty());
                direct.into_iter().flat_map(|node| side.names(node)).for_each(|name| self.input(name, &mut found));
            }
            if found.inputs.is_empty() {
                let all = self.old.trace.inputs.iter().chain(&self.new.trace.inputs);
                all.for_each(|it| self.input(&it.name, &mut found));
            }
            let (old, new) = (&self.old.trace.settings[0].1, &self.new.trace.settings[0].1);
            // A setting may bring another codec with it, which is then no cause of its own.
            found.contracts.extend((old != new && found.settings.is_empty()).then_some((&**old, &**new)));
        }
        self.reasons(found, because)
    }

    fn input(&self, name: &'a str, found: &mut Found<'a>) {
        if self.old.inputs.get(name).map(|it| it.hash) != self.new.inputs.get(name).map(|it| it.hash) {
            found.inputs.insert(name);
        }
    }

    /// Notes a setting if it changed for this input, and says whether it did.
    fn setting(&self, name: &str, input: &'a str, found: &mut Found<'a>) -> bool {
        let changed = self.old.values_of(input).get(name) != self.new.values_of(input).get(name);
        if changed {
            found.settings.entry(name.to_owned()).or_insert(input);
        }
        changed
    }

    fn all_settings(&self, found: &mut Found<'a>) {
        let mut compared = HashSet::new();
        let pair = |name: &str| Some((self.old.inputs.get(name)?.settings, self.new.inputs.get(name)?.settings));
        let inputs = self.new.trace.inputs.iter().map(|input| &*input.name);
        for input in inputs.filter(|name| pair(name).is_some_and(|pair| compared.insert(pair))).chain([""]) {
            self.new.values_of(input).keys().for_each(|name| _ = self.setting(name, input, found));
        }
    }

    fn nodes(&self, old: u32, new: u32, found: &mut Found<'a>) {
        let (a, b) = (self.old.node(old), self.new.node(new));
        if a.id == b.id || !found.seen.insert(new) {
            return;
        }
        let (before, now) = (&self.old.trace.recipes[a.recipe as usize], &self.new.trace.recipes[b.recipe as usize]);
        let subject = self.new.labels[new as usize].1;
        let differing = |name: &&String| before.fields.get(*name) != now.fields.get(*name);
        let fields = before.fields.keys().chain(now.fields.keys()).filter(differing);
        let derived = fields.filter(|name| !self.setting(name, subject, found)).count() > 0;
        if before.contract != now.contract && before.fields == now.fields {
            found.contracts.insert((&before.contract, &now.contract));
        }
        self.old.names(a).chain(self.new.names(b)).for_each(|name| self.input(name, found));

        let read = |side: &Side<'a>, node: &Node| -> BTreeSet<_> {
            node.edges.iter().map(|edge| (side.labels[edge.node as usize], edge.part, edge.bytes)).collect()
        };
        let (read_before, read_now) = (read(&self.old, a), read(&self.new, b));
        for edge in &b.edges {
            if !read_before.contains(&(self.new.labels[edge.node as usize], edge.part, edge.bytes)) {
                self.follow(edge.node, found);
            }
        }
        for (label, ..) in
            read_before.difference(&read_now).filter(|(label, ..)| !self.new.inputs.contains_key(label.1))
        {
            self.input(label.1, found);
        }
        if derived {
            self.derived(a, b, found);
        }
    }

    /// Explains fields that are no settings: by the facts that they were worked out from, or else by the settings.
    fn derived(&self, a: &'a Node, b: &'a Node, found: &mut Found<'a>) {
        let mut own = Found::default();
        let earlier = |node: u32| self.old_nodes.get(&self.new.labels[node as usize]).map(|&old| self.old.node(old));
        let gone = a.after.iter().map(|&node| self.old.labels[node as usize].1);
        gone.filter(|name| !self.new.inputs.contains_key(name)).for_each(|name| self.input(name, &mut own));
        for result in [|node: &Node| node.facts, |node: &Node| node.bytes] {
            let differs = |node: &&u32| earlier(**node).is_none_or(|old| result(old) != result(self.new.node(**node)));
            b.after.iter().filter(differs).for_each(|&node| self.follow(node, &mut own));
            if own.count() > 0 {
                break;
            }
        }
        if own.count() == 0 && found.settings.is_empty() {
            self.all_settings(&mut own);
        }
        found.contracts.append(&mut own.contracts);
        found.settings.append(&mut own.settings);
        found.inputs.append(&mut own.inputs);
    }

    fn follow(&self, new: u32, found: &mut Found<'a>) {
        match self.old_nodes.get(&self.new.labels[new as usize]) {
            Some(&old) => self.nodes(old, new, found),
            None => self.new.names(self.new.node(new)).for_each(|name| self.input(name, found)),
        }
    }

    fn reasons(&self, found: Found<'a>, because: Because) -> Vec<Reason> {
        let mut reasons: Vec<_> = found.contracts.iter().map(|(old, new)| changed_contract(old, new)).collect();
        reasons.dedup();
        for (setting, input) in found.settings {
            let settings = self.block.settings_for(input).ok().filter(|_| !input.is_empty());
            let origin = settings.as_ref().unwrap_or(&self.block.settings).origin(&setting).to_owned();
            let [old, new] =
                [&self.old, &self.new].map(|side| side.values_of(input).get(&setting).cloned().unwrap_or_default());
            reasons.push(Reason::ConfigChanged { setting, old, new, origin });
        }
        let inputs = found.inputs.into_iter().map(|name| (self.old.inputs.get(name), self.new.inputs.get(name)));
        reasons.extend(inputs.filter_map(|(old, new)| TracedInput::change(old.copied(), new.copied(), because)));
        reasons
    }
}

impl TracedInput {
    /// The reason that an input differs, is new or is gone.
    pub fn change(old: Option<&Self>, new: Option<&Self>, because: Because) -> Option<Reason> {
        let input = new.or(old)?;
        let path = input.name.to_string();
        Some(match (&input.block, old, new) {
            (Some(block), ..) => Reason::DependencyChanged { because: because(block, &path), id: path },
            (None, Some(old), Some(new)) => {
                Reason::InputChanged { path, old: format!("{:.16}", old.hash), new: format!("{:.16}", new.hash) }
            }
            (None, None, _) => Reason::InputAdded { path },
            (None, _, None) => Reason::InputRemoved { path },
        })
    }
}

/// The difference between two lists of versions.
pub fn changed_contract(old: &str, new: &str) -> Reason {
    let only = |a: &str, b: &str| {
        a.split(", ").filter(|it| b.split(", ").all(|other| other != *it)).collect::<Vec<_>>().join(", ")
    };
    Reason::ContractChanged { old: only(old, new), new: only(new, old) }
}

/// The settings that differ from these in JSON.
pub fn changed_settings(old: &str, new: &Settings) -> Vec<Reason> {
    let mut old: Values = serde_json::from_str(old).unwrap_or_default();
    let change = |(setting, value): (&String, &Value)| {
        let old = old.remove(setting).filter(|old| old != value)?;
        Some(Reason::ConfigChanged {
            setting: setting.clone(),
            old,
            new: value.clone(),
            origin: new.origin(setting).to_owned(),
        })
    };
    new.values.iter().filter_map(change).collect()
}
