//! One of two traces that are compared, indexed so that each thing in it can be found from the other.

use std::collections::{BTreeMap, HashMap, HashSet};

use serde_json::Value;

use crate::trace::{Choice, Node, Trace, TracedInput};

pub type Values = BTreeMap<String, Value>;

/// What matches an action in one trace with the same action in another.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Label<'a> {
    kind: Kind<'a>,
    /// Its first input's name.
    subject: &'a str,
    /// How many came before it with the same kind and subject.
    ordinal: u32,
}

/// An action's name and variant.
type Kind<'a> = (&'a str, &'a str);

/// The settings behind an output that only one side has.
#[derive(Default)]
pub struct Naming<'a> {
    /// Those whose value for it the other side lacks.
    pub certain: Vec<&'a str>,
    pub possible: Vec<&'a str>,
}

pub struct Side<'a> {
    pub trace: &'a Trace,
    /// For each of the trace's settings.
    values: Vec<Values>,
    inputs: HashMap<&'a str, &'a TracedInput>,
    labels: Vec<Label<'a>>,
    nodes: HashMap<Label<'a>, u32>,
    kinds: HashSet<Kind<'a>>,
    choices: HashSet<&'a Choice>,
}

impl<'a> Side<'a> {
    pub fn new(trace: &'a Trace) -> Self {
        let mut counts = HashMap::new();
        let label = |node: &Node| {
            let recipe = trace.recipe(node);
            let kind = (&*recipe.action, &*recipe.variant);
            let subject = trace.subject(node);
            let ordinal = *counts.entry((kind, subject)).and_modify(|count| *count += 1).or_insert(0);
            Label { kind, subject, ordinal }
        };
        let labels: Vec<Label> = trace.nodes.iter().map(label).collect();
        Self {
            trace,
            values: trace.settings.iter().map(|it| serde_json::from_str(&it.json).unwrap_or_default()).collect(),
            inputs: trace.inputs.iter().map(|input| (&*input.name, input)).collect(),
            nodes: labels.iter().copied().zip(0..).collect(),
            kinds: trace.recipes.iter().map(|recipe| (&*recipe.action, &*recipe.variant)).collect(),
            choices: trace.recipes.iter().flat_map(|recipe| &recipe.choices).collect(),
            labels,
        }
    }

    /// Whether it stands for a group that did not exist.
    pub fn is_empty(&self) -> bool {
        self.values.is_empty()
    }

    pub fn input(&self, name: &str) -> Option<&'a TracedInput> {
        self.inputs.get(name).copied()
    }

    pub fn label(&self, node: u32) -> Label<'a> {
        self.labels[node as usize]
    }

    pub fn subject(&self, node: u32) -> &'a str {
        self.label(node).subject
    }

    /// This side's node for a node of the other.
    pub fn counterpart(&self, other: &Side<'a>, node: u32) -> Option<u32> {
        self.nodes.get(&other.label(node)).copied()
    }

    /// Whether this side has an action like the other's node, on any input.
    pub fn has_kind_of(&self, other: &Side<'a>, node: u32) -> bool {
        self.kinds.contains(&other.label(node).kind)
    }

    /// The settings that may be why the other side lacks the output of one of this side's actions.
    pub fn naming(&self, node: u32, other: &Side<'a>) -> Naming<'a> {
        let recipe = self.trace.recipe(self.trace.node(node));
        let mut naming = Naming::default();
        for setting in recipe.naming.as_ref().unwrap_or(&self.trace.naming) {
            match recipe.choices.iter().find(|choice| choice.settings.contains(setting)) {
                Some(choice) if other.choices.contains(choice) => {}
                Some(_) => naming.certain.push(setting),
                None => naming.possible.push(setting),
            }
        }
        naming
    }

    /// The index of an input's settings, or else of the group's.
    pub fn settings_of(&self, input: &str) -> u32 {
        self.input(input).map_or(0, |input| input.settings)
    }

    pub fn values(&self, settings: u32) -> &Values {
        &self.values[settings as usize]
    }

    /// The names that an action's fields may have as settings. A null field stands for a setting only if that is unset
    /// too: otherwise the action has no use for it, as a WAV has none for `quality`.
    pub fn settings_read(&self, node: u32) -> Vec<&'a str> {
        let recipe = self.trace.recipe(self.trace.node(node));
        let values = self.values(self.settings_of(self.subject(node)));
        let unset = recipe.unset.iter().filter(|name| values.get(*name).is_some_and(Value::is_null));
        recipe.fields.keys().chain(unset).map(String::as_str).collect()
    }

    pub fn contract(&self) -> &'a str {
        self.trace.settings.first().map_or("", |settings| &settings.contract)
    }
}
