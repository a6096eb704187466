//! Turns the differences in one block into causes.
//!
//! A source is a root cause. Another block's output leads on to that output's own causes. An input that comes or goes
//! may owe that to the block's globs, or may only have passed from one group to another.

use std::cell::OnceCell;
use std::collections::{BTreeSet, HashSet};
use std::sync::Arc;

use serde_json::{Value, json};

use super::renames::Turnover;
use super::side::Values;
use super::verdict::{causes_for_dependants, reason_for};
use super::{Builds, Changes};
use crate::Reason;
use crate::hash::Hash;
use crate::plan::BlockPlan;
use crate::project::{Block, Inputs};
use crate::record::{Cause, CauseId, Causes, Definition, Version};
use crate::step::Grouping;
use crate::trace::{Role, TracedInput};

pub struct Differences<'a> {
    builds: Builds<'a>,
    index: usize,
    block: &'a Block,
    old: &'a Definition,
    /// The block's earlier outputs, sorted by id.
    versions: &'a [&'a Version],
    above: &'a Changes,
    /// The block's earlier globs, if it has others now.
    old_globs: Option<Inputs>,
    /// The names of all the block's inputs then and now. They are needed only if its definition has changed.
    old_inputs: OnceCell<HashSet<Arc<str>>>,
    new_inputs: OnceCell<HashSet<Arc<str>>>,
    of_block: Option<CauseId>,
    of_globs: Option<CauseId>,
    /// Of the inputs that were asked about.
    pub turnover: Turnover,
}

impl<'a> Differences<'a> {
    pub fn new(
        builds: Builds<'a>,
        index: usize,
        old: &'a Definition,
        versions: &'a [&'a Version],
        above: &'a Changes,
    ) -> Self {
        let block = &builds.project.blocks[index];
        let old_globs = if old.inputs == block.inputs.entries() { None } else { Inputs::parse(&old.inputs).ok() };
        let [old_inputs, new_inputs] = Default::default();
        Self {
            builds,
            index,
            block,
            old,
            versions,
            above,
            old_globs,
            old_inputs,
            new_inputs,
            of_block: None,
            of_globs: None,
            turnover: Turnover::default(),
        }
    }

    fn plan(&self) -> Option<&'a BlockPlan> {
        self.builds.plan.blocks[self.index].as_ref()
    }

    fn config(&self, setting: &str, old: Value, new: Value, causes: &mut Causes) -> CauseId {
        let origin = format!("block {}", self.block.name);
        causes.fact(&Reason::ConfigChanged { setting: setting.to_owned(), old, new, origin })
    }

    /// The settings of two steps have nothing to compare, so another step is the only cause. A contract starts with
    /// its step's name.
    pub fn of_step(&self, old: &str, new: &str, causes: &mut Causes) -> Option<CauseId> {
        let [old, new] = [old, new].map(|contract| contract.split(' ').next().unwrap_or_default());
        (old != new && !old.is_empty()).then(|| self.config("step", old.into(), new.into(), causes))
    }

    /// The difference between two lists of versions.
    pub fn of_contract(&self, old: &str, new: &str, causes: &mut Causes) -> CauseId {
        let only_in = |own: &str, other: &str| {
            own.split(", ").filter(|it| other.split(", ").all(|other| other != *it)).collect::<Vec<_>>().join(", ")
        };
        causes.fact(&Reason::ContractChanged { old: only_in(old, new), new: only_in(new, old) })
    }

    /// A setting that has changed for an input, or for the block if `input` is empty.
    pub fn of_setting(
        &self,
        setting: &str,
        old: Option<&Value>,
        new: Option<&Value>,
        input: &str,
        causes: &mut Causes,
    ) -> CauseId {
        let own = if input.is_empty() { None } else { self.block.settings_for(input).ok() };
        let origin = own.as_ref().unwrap_or(&self.block.settings).origin(setting).to_owned();
        let [old, new] = [old, new].map(|value| value.cloned().unwrap_or_default());
        causes.fact(&Reason::ConfigChanged { setting: setting.to_owned(), old, new, origin })
    }

    pub fn of_globs(&mut self, causes: &mut Causes) -> CauseId {
        let cause = match (self.of_globs, &self.old_globs) {
            (Some(known), _) => known,
            (None, None) => CauseId::NONE,
            (None, Some(_)) => {
                self.config("inputs", json!(self.old.inputs), json!(self.block.inputs.entries()), causes)
            }
        };
        *self.of_globs.insert(cause)
    }

    /// All that differs in the block's definition.
    pub fn of_block(&mut self, causes: &mut Causes) -> CauseId {
        let cause = self.of_block.unwrap_or_else(|| {
            let found = [self.of_settings(causes), self.of_globs(causes)];
            causes.all(found)
        });
        *self.of_block.insert(cause)
    }

    /// What can be said when a trace was lost with the store: how the block's definition differs, which the record has,
    /// and that the rest is not known.
    pub fn without_traces(&mut self, causes: &mut Causes) -> CauseId {
        let found = [self.of_block(causes), causes.fact(&reason_for(self.builds.plain_miss(self.index)))];
        causes.all(found)
    }

    fn of_settings(&self, causes: &mut Causes) -> CauseId {
        let now = &self.block.settings;
        if let Some(cause) = self.of_step(&self.old.contract, &now.contract, causes) {
            return cause;
        }
        let before: Values = serde_json::from_str(&self.old.settings).unwrap_or_default();
        let mut found = Vec::new();
        for (setting, new) in &now.values {
            if let Some(old) = before.get(setting).filter(|old| *old != new) {
                found.push(self.of_setting(setting, Some(old), Some(new), "", causes));
            }
        }
        if found.is_empty() && self.old.contract != now.contract {
            found.push(self.of_contract(&self.old.contract, &now.contract, causes));
        }
        causes.all(found)
    }

    /// Why an input of a group differs, is new there or is gone from there.
    pub fn of_input(&mut self, old: Option<&TracedInput>, new: Option<&TracedInput>, causes: &mut Causes) -> CauseId {
        let brief = |hash: Hash| format!("{hash:.16}");
        match (old, new) {
            (None, None) => CauseId::NONE,
            (Some(old), Some(new)) if old.hash == new.hash => CauseId::NONE,
            (Some(old), Some(new)) if old.block != new.block && self.old_globs.is_some() && !self.is_gone(old) => {
                self.of_globs(causes)
            }
            (Some(old), Some(new)) => {
                let reason =
                    Reason::InputChanged { path: new.name.to_string(), old: brief(old.hash), new: brief(new.hash) };
                let globs = if old.block == new.block { CauseId::NONE } else { self.of_globs(causes) };
                let found = [globs, self.of_source_or_output(new, &reason, causes)];
                causes.all(found)
            }
            (None, Some(input)) => {
                let was_left_out = self.old_globs.as_ref().is_some_and(|globs| !takes(globs, input));
                let has_moved = self.is_redefined() && self.old_inputs().contains(&input.name);
                let passage = Passage::of(input, was_left_out, has_moved);
                if passage.is_of_a_file(input) {
                    self.turnover.come.insert(input.name.clone(), input.hash);
                }
                self.of_coming_or_going(input, &Reason::added(&input.name), passage, causes)
            }
            (Some(input), None) => {
                let is_left_out = self.old_globs.is_some() && !takes(&self.block.inputs, input);
                let has_moved = self.is_redefined() && self.new_inputs().contains(&input.name);
                let passage = Passage::of(input, is_left_out, has_moved);
                if passage.is_of_a_file(input) {
                    self.turnover.gone.insert(input.name.clone(), input.hash);
                }
                self.of_coming_or_going(input, &Reason::removed(&input.name), passage, causes)
            }
        }
    }

    fn of_coming_or_going(
        &mut self,
        input: &TracedInput,
        reason: &Reason,
        how: Passage,
        causes: &mut Causes,
    ) -> CauseId {
        match how {
            Passage::OnItsOwn => self.of_source_or_output(input, reason, causes),
            Passage::BetweenGroups => self.of_block(causes),
            // An output that the globs pass over has not changed.
            Passage::ByGlobs if input.block.is_some() => self.of_globs(causes),
            Passage::ByGlobs => {
                let found = [self.of_globs(causes), causes.fact(reason)];
                causes.all(found)
            }
        }
    }

    /// `if_source` is what happened to it, in the words for a source.
    fn of_source_or_output(&self, input: &TracedInput, if_source: &Reason, causes: &mut Causes) -> CauseId {
        if input.block.is_none() {
            return causes.fact(if_source);
        }
        let because = match self.upstream_of(input) {
            Some(upstream) if input.role != Role::StandIn => {
                causes_for_dependants(self.builds, upstream, &input.name, self.above[upstream].get(&input.name), causes)
            }
            _ => CauseId::NONE,
        };
        causes.add(Cause::Changed { id: input.name.clone(), because })
    }

    /// Why a group is gone, given one of its outputs.
    pub fn of_gone_group(&mut self, output: &Version, causes: &mut Causes) -> CauseId {
        let Some(trace) = (self.builds.traces)(output.trace) else {
            // The store is lost, but a group of one source is named after it.
            let is_of_one_source = self.block.grouping() == Grouping::EachInput && self.block.upstream.is_empty();
            if is_of_one_source && !self.is_redefined() {
                return causes.fact(&Reason::removed(&output.group));
            }
            return self.without_traces(causes);
        };
        let inputs = trace.inputs.iter().filter(|input| input.role == Role::Input);
        let found: Vec<CauseId> = inputs.map(|input| self.of_input(Some(input), None, causes)).collect();
        match causes.all(found) {
            CauseId::NONE => self.of_block(causes),
            cause => cause,
        }
    }

    /// Whether the globs, or a block above, have a part in an input's coming or going.
    pub fn can_account_for(&self, input: &TracedInput) -> bool {
        let is_retaken =
            self.old_globs.as_ref().is_some_and(|old| takes(old, input) != takes(&self.block.inputs, input));
        let has_changed = |&block: &usize| self.above[block].contains_key(&input.name);
        is_retaken
            || self
                .upstream_of(input)
                .filter(has_changed)
                .is_some_and(|block| self.has_come_or_gone(block, &input.name))
    }

    fn has_come_or_gone(&self, block: usize, id: &str) -> bool {
        let Builds { project, last, plan, .. } = self.builds;
        let was_there = last.blocks.get(&project.blocks[block].name).is_some_and(|record| record.output(id).is_some());
        let is_there = plan.blocks[block].iter().flat_map(|plan| plan.outputs(block)).any(|output| **output.id == *id);
        was_there != is_there
    }

    fn upstream_of(&self, input: &TracedInput) -> Option<usize> {
        let maker = input.block.as_deref()?;
        self.block.upstream.iter().copied().find(|&block| self.builds.project.blocks[block].name == maker)
    }

    /// Whether the block that made an input is gone, as when it has a new name.
    fn is_gone(&self, input: &TracedInput) -> bool {
        input.block.as_ref().is_some_and(|maker| self.builds.project.blocks.iter().all(|block| *block.name != **maker))
    }

    fn is_redefined(&self) -> bool {
        self.old_globs.is_some() || self.old.settings != self.block.settings.json
    }

    fn old_inputs(&self) -> &HashSet<Arc<str>> {
        self.old_inputs.get_or_init(|| self.inputs_in(self.versions.iter().map(|version| version.trace).collect()))
    }

    fn new_inputs(&self) -> &HashSet<Arc<str>> {
        self.new_inputs.get_or_init(|| {
            let groups = || self.plan().into_iter().flat_map(|plan| &plan.groups);
            let mut names = self.inputs_in(groups().map(|group| group.entry.trace).collect());
            let unfinished = groups().flat_map(|group| &group.attempt).flat_map(|attempt| &attempt.trace.inputs);
            names.extend(unfinished.filter(|input| input.role.is_taken()).map(|input| input.name.clone()));
            names
        })
    }

    fn inputs_in(&self, traces: BTreeSet<Hash>) -> HashSet<Arc<str>> {
        let inputs = traces.into_iter().filter_map(self.builds.traces).flat_map(|trace| trace.inputs);
        inputs.filter(|input| input.role.is_taken()).map(|input| input.name).collect()
    }
}

/// How an input came into a group, or left it.
enum Passage {
    /// It was made or deleted.
    OnItsOwn,
    /// The block's globs changed.
    ByGlobs,
    /// The block had it all along.
    BetweenGroups,
}

impl Passage {
    fn of(input: &TracedInput, is_by_globs: bool, has_moved: bool) -> Self {
        match input.role {
            Role::Input | Role::Named | Role::StandIn if is_by_globs => Self::ByGlobs,
            Role::Input if has_moved => Self::BetweenGroups,
            _ => Self::OnItsOwn,
        }
    }

    /// Whether a file in the source folder was made or deleted.
    fn is_of_a_file(&self, input: &TracedInput) -> bool {
        matches!(self, Self::OnItsOwn) && input.role == Role::Input && input.block.is_none()
    }
}

fn takes(globs: &Inputs, input: &TracedInput) -> bool {
    match input.role {
        Role::StandIn => globs.includes.iter().any(|include| include.block.as_deref() == input.block.as_deref()),
        _ => globs.takes(input.block.as_deref(), &input.name).is_some(),
    }
}
