//! Builds a group's trace while its step is walked, from the very fields that its keys are hashed from.

use std::collections::{BTreeMap, HashMap};

use serde_json::value::RawValue;

use super::inputs::Group;
use super::keys::Keys;
use crate::hash::{Digest, Hash};
use crate::project::Project;
use crate::step::host::Call;
use crate::step::{About, Findings, Grouping, Input, Needed, Settings};
use crate::store::{ActionEntry, Id};
use crate::tags;
use crate::trace::{Carries, Choice, Edge, Node, Recipe, Role, Trace, TracedInput, TracedSettings};

pub struct Tracer<'a> {
    trace: Trace,
    own_inputs: &'a [Input],
    /// The index of each file that the group needs.
    needed: HashMap<&'a str, u32>,
    /// The step's name and version.
    step: &'a str,
    strips_tags: bool,
    /// The index of each recipe so far, by its action's name, variant and fields.
    recipes: HashMap<(&'static str, String, Vec<u8>), u32>,
}

impl<'a> Tracer<'a> {
    pub fn new(project: &Project, keys: &Keys, group: &'a Group, needs: &'a [Needed]) -> Self {
        let mut trace = Trace::default();
        let mut known_settings = BTreeMap::new();
        let mut index_of = |settings: &Settings| {
            *known_settings.entry(settings.hash).or_insert_with(|| {
                trace
                    .settings
                    .push(TracedSettings { json: settings.json.clone(), contract: settings.contract.clone() });
                trace.settings.len() as u32 - 1
            })
        };
        index_of(&group.settings);
        let mut traced = |input: &Input, role| TracedInput {
            name: input.name.clone(),
            hash: input.fingerprint(),
            size: input.size(),
            settings: index_of(&input.settings),
            block: input.upstream().map(|block| project.blocks[block].name.as_str().into()),
            role,
            bundle: None,
        };
        let has_named = keys.block.grouping() == Grouping::EachWithNamed;
        let role = |input: &Input| if has_named && input.name != group.name { Role::Named } else { Role::Input };
        let mut inputs: Vec<TracedInput> = group.inputs.iter().map(|input| traced(input, role(input))).collect();
        let mut needed = HashMap::new();
        for file in needs.iter().flat_map(|needed| &needed.files) {
            needed.insert(file.name(), inputs.len() as u32);
            inputs.push(traced(file, Role::Needed));
        }
        for stand_in in &keys.stand_ins {
            inputs.push(TracedInput {
                name: format!("@{}", stand_in.block).into(),
                hash: Hash::of(&stand_in.id.0.0),
                size: 0,
                settings: 0,
                block: Some(stand_in.block.into()),
                role: Role::StandIn,
                bundle: None,
            });
        }
        trace.inputs = inputs;
        let step = group.settings.contract.split(", ").next().unwrap_or_default();
        let strips_tags = group.settings.strips_tags;
        Self { trace, own_inputs: &group.inputs, needed, step, strips_tags, recipes: HashMap::new() }
    }

    fn index_of(&self, name: &str) -> Option<u32> {
        match self.own_inputs.binary_search_by(|own| own.name().cmp(name)) {
            Ok(index) => Some(index as u32),
            Err(_) => self.needed.get(name).copied(),
        }
    }

    /// Adds an action, given its fields in JSON and its result if it has one.
    pub fn add(&mut self, call: &Call, id: Id, fields: Vec<u8>, entry: Option<&ActionEntry>) -> u32 {
        let mut parts = Digest::new("");
        for part in entry.iter().flat_map(|entry| &entry.parts) {
            parts.hash(part.hash);
        }
        let lists =
            call.lineage.lists.iter().filter_map(|(name, view)| Some(Edge { to: self.index_of(name)?, view: *view }));
        let sprites = call.lineage.sprites.iter().filter_map(|(name, sprite)| Some((self.index_of(name)?, *sprite)));
        let node = Node {
            id: Hash::of(&id.0.0).brief(),
            inputs: call.inputs.iter().filter_map(|input| self.index_of(input.name())).collect(),
            reads: call.parts.iter().map(|part| Edge { to: part.node, view: part.content.hash.brief() }).collect(),
            after: call.lineage.after.iter().map(|&(to, view)| Edge { to, view }).collect(),
            lists: lists.collect(),
            facts: entry.map_or(0, |entry| Hash::of(&entry.facts).brief()),
            bytes: parts.finish().brief(),
            carries: call.lineage.carries.clone(),
            sprites: sprites.collect(),
            recipe: self.recipe(call, fields),
        };
        self.trace.nodes.push(node);
        self.trace.nodes.len() as u32 - 1
    }

    pub fn facts_of(&self, node: u32) -> u64 {
        self.trace.node(node).facts
    }

    fn recipe(&mut self, call: &Call, fields: Vec<u8>) -> u32 {
        let key = (call.action.name(), call.lineage.variant.clone(), fields);
        if let Some(&known) = self.recipes.get(&key) {
            return known;
        }
        let is_declared = |codec: &&str| self.trace.settings.iter().any(|it| it.contract.contains(codec));
        debug_assert!(
            call.action.codecs().iter().all(is_declared),
            "an action has a codec that its step does not name"
        );
        let mut derived = BTreeMap::<String, Vec<String>>::new();
        for (field, settings) in &call.lineage.derived {
            derived.entry((*field).to_owned()).or_default().extend(owned(settings));
        }
        let choice = |(settings, value): &(&[&str], String)| Choice { settings: owned(settings), value: value.clone() };
        let fields = Fields::of(&key.2);
        let naming = call.lineage.naming.map(|settings| self.naming(settings));
        self.trace.recipes.push(Recipe {
            action: call.action.name().to_owned(),
            variant: call.lineage.variant.clone(),
            contract: call.codecs().iter().fold(self.step.to_owned(), |list, codec| list + ", " + codec),
            fields: fields.hashes,
            unset: fields.unset,
            naming,
            choices: call.lineage.choices.iter().map(choice).collect(),
            derived,
        });
        let index = self.trace.recipes.len() as u32 - 1;
        self.recipes.insert(key, index);
        index
    }

    /// The settings that decide ids: a step's own, and the project's `tags`.
    fn naming(&self, settings: &[&str]) -> Vec<String> {
        let mut naming = owned(settings);
        if self.strips_tags {
            naming.push(tags::SETTING.to_owned());
        }
        naming
    }

    /// The trace of a group whose step was not walked.
    pub fn finish(self) -> Trace {
        self.trace
    }

    pub fn finish_with(mut self, findings: &Findings) -> Trace {
        self.trace.outputs = findings.outputs.iter().filter_map(|it| Some((it.id.clone(), it.node?))).collect();
        self.trace.naming = self.naming(findings.naming);
        for made in findings.outputs.iter().filter_map(|output| output.made.as_ref()) {
            let is_own = self.trace.maker(&made.id).is_some_and(|node| node.carries == Carries::Nothing);
            if is_own && About::from_json(&made.about).kind == "image" {
                self.trace.pictures.insert(made.id.clone(), made.about.clone());
            }
        }
        for (bundle, (title, names)) in (0..).zip(&findings.bundles) {
            self.trace.bundles.push(title.as_str().into());
            for name in names {
                if let Some(input) = self.index_of(name) {
                    self.trace.inputs[input as usize].bundle = Some(bundle);
                }
            }
        }
        self.trace
    }
}

fn owned(names: &[&str]) -> Vec<String> {
    names.iter().map(ToString::to_string).collect()
}

/// An action's fields, one by one.
#[derive(Default)]
struct Fields {
    hashes: BTreeMap<String, u64>,
    unset: Vec<String>,
}

impl Fields {
    fn of(json: &[u8]) -> Self {
        let mut fields = Self::default();
        let Ok(values) = serde_json::from_slice::<BTreeMap<String, &RawValue>>(json) else {
            fields.hashes.insert(String::new(), Hash::of(json).brief());
            return fields;
        };
        for (name, value) in values {
            if value.get() == "null" {
                fields.unset.push(name);
            } else {
                fields.hashes.insert(name, Hash::of(value.get().as_bytes()).brief());
            }
        }
        fields
    }
}
