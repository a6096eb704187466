//! Compares two traces of one group, to find the differences that reach an output.
//!
//! The walk starts at the output's action and goes back only along what changed: to an action whose bytes it read, if
//! those bytes differ, and to an action or an input that its fields were worked out from, if what it used of that
//! differs. So a sprite that was saved with the same pixels is never reached, and a repainted one is reached from its
//! page but not from the sheet. Each pair of actions is compared once, and all the outputs that reach it share the
//! result. Where a step does not say what its fields came from, every difference in the group is named.

use std::collections::{BTreeSet, HashMap, HashSet};

use super::differences::Differences;
use super::side::{Label, Naming, Side};
use crate::record::{CauseId, Causes};
use crate::trace::{Edge, Node, Role, Trace, TracedInput};

/// Each action on a chain takes stack. Behind a longer chain, every difference in the group is named.
const MOST_DEPTH: usize = 256;

/// What became of an output that is to be explained.
#[derive(Clone, Copy, PartialEq)]
pub enum Fate {
    /// It has other bytes, or was or will be made again.
    Remade,
    /// It has the same bytes, and something else is said of them.
    DescribedAnew,
    Gone,
}

pub struct Comparison<'a, 'd> {
    old: Side<'a>,
    new: Side<'a>,
    differences: &'a mut Differences<'d>,
    causes: &'a mut Causes,
    /// By the action's index in the old trace and in the new, of which it may lack one.
    compared: HashMap<(Option<u32>, Option<u32>), CauseId>,
    whole_group: Option<CauseId>,
    /// How many actions lie between the output and the one being compared.
    depth: usize,
}

impl<'a, 'd> Comparison<'a, 'd> {
    pub fn new(old: &'a Trace, new: &'a Trace, differences: &'a mut Differences<'d>, causes: &'a mut Causes) -> Self {
        let compared = HashMap::new();
        Self { old: Side::new(old), new: Side::new(new), differences, causes, compared, whole_group: None, depth: 0 }
    }

    /// Why an output differs, is new or is gone.
    pub fn output(&mut self, id: &str, fate: Fate) -> CauseId {
        if let Some(cause) = self.differences.of_step(self.old.contract(), self.new.contract(), self.causes) {
            return cause;
        }
        let found = match (self.old.trace.outputs.get(id), self.new.trace.outputs.get(id)) {
            (Some(&old), Some(&new)) if self.old.trace.node(old).id == self.new.trace.node(new).id => {
                // Its action has no causes, but what the step says of its bytes may have.
                return if fate == Fate::DescribedAnew { self.whole_group() } else { CauseId::NONE };
            }
            (Some(&old), Some(&new)) => [self.changed(old, new), self.stand_ins()],
            (None, Some(&new)) => [self.new_kind(new), self.added(new)],
            (Some(&old), None) if fate == Fate::Gone => [self.removed(old), CauseId::NONE],
            // A dry run has not got as far as its action.
            _ => [CauseId::NONE; 2],
        };
        match self.causes.all(found) {
            CauseId::NONE => self.whole_group(),
            cause => cause,
        }
    }

    fn remembered(
        &mut self,
        pair: (Option<u32>, Option<u32>),
        find: impl FnOnce(&mut Self) -> Vec<CauseId>,
    ) -> CauseId {
        if let Some(&known) = self.compared.get(&pair) {
            return known;
        }
        if self.depth == MOST_DEPTH {
            return self.whole_group();
        }
        self.depth += 1;
        let found = find(self);
        self.depth -= 1;
        let cause = self.causes.all(found);
        self.compared.insert(pair, cause);
        cause
    }

    /// Why an action that is in both traces has another recipe, or read other results.
    fn changed(&mut self, old: u32, new: u32) -> CauseId {
        let before = self.old.trace.node(old);
        let now = self.new.trace.node(new);
        if before.id == now.id {
            return CauseId::NONE;
        }
        self.remembered((Some(old), Some(new)), |this| {
            let fields = this.fields(before, now);
            let mut found = fields.causes;
            let names = |trace: &'a Trace, node: &'a Node| node.inputs.iter().map(|&input| trace.name_of(input));
            let inputs: BTreeSet<&str> = names(this.old.trace, before).chain(names(this.new.trace, now)).collect();
            found.extend(inputs.into_iter().map(|name| this.input(name)));
            found.extend(this.reads(before, now));
            if fields.has_derived || !this.read_the_same_actions(before, now) {
                found.extend(this.lists(before, now));
                found.extend(this.after(before, now));
            }
            if fields.has_derived && found.iter().all(|&cause| cause == CauseId::NONE) {
                found = this.all_settings_of(this.new.subject(new));
            }
            found
        })
    }

    fn fields(&mut self, before: &'a Node, now: &'a Node) -> ChangedFields {
        let old = self.old.trace.recipe(before);
        let new = self.new.trace.recipe(now);
        let subject = self.new.trace.subject(now);
        let mut changed = ChangedFields { causes: Vec::new(), has_derived: false };
        let names: BTreeSet<&String> = old.fields.keys().chain(new.fields.keys()).collect();
        for name in names.into_iter().filter(|name| old.fields.get(*name) != new.fields.get(*name)) {
            let own = self.setting(name, subject);
            changed.has_derived |= own == CauseId::NONE || new.derived.contains_key(name);
            changed.causes.push(own);
            for setting in new.derived.get(name).into_iter().flatten() {
                changed.causes.extend(self.setting_of_any(setting, now));
            }
        }
        // A setting may bring another codec with it, which is then no cause of its own.
        if old.contract != new.contract && changed.causes.iter().all(|&cause| cause == CauseId::NONE) {
            changed.causes.push(self.differences.of_contract(&old.contract, &new.contract, self.causes));
        }
        changed
    }

    fn read_the_same_actions(&self, before: &Node, now: &Node) -> bool {
        let now = now.reads.iter().map(|edge| self.new.label(edge.to));
        before.reads.iter().map(|edge| self.old.label(edge.to)).eq(now)
    }

    /// The causes behind the bytes that an action read.
    fn reads(&mut self, before: &Node, now: &Node) -> Vec<CauseId> {
        let views = |node: &Node| Vec::from_iter(node.reads.iter().map(|edge| edge.view));
        if views(before) == views(now) {
            return Vec::new();
        }
        self.along(&before.reads, &now.reads, |node| node.bytes)
    }

    /// The causes behind the facts that an action's fields were worked out from.
    fn after(&mut self, before: &Node, now: &Node) -> Vec<CauseId> {
        self.along(&before.after, &now.after, |node| node.facts)
    }

    /// Follows the edges that differ between two actions. `result` is the part of a node that they lead to.
    fn along(&mut self, before: &[Edge], now: &[Edge], result: fn(&Node) -> u64) -> Vec<CauseId> {
        let seen: HashSet<(Label, u64)> = before.iter().map(|edge| (self.old.label(edge.to), edge.view)).collect();
        let used_before: HashSet<Label> = before.iter().map(|edge| self.old.label(edge.to)).collect();
        let used_now: HashSet<Label> = now.iter().map(|edge| self.new.label(edge.to)).collect();
        let mut found = Vec::new();
        for edge in now {
            let label = self.new.label(edge.to);
            if !seen.contains(&(label, edge.view)) {
                found.push(match self.old.counterpart(&self.new, edge.to) {
                    Some(old) if used_before.contains(&label) => self.changed(old, edge.to),
                    _ => self.newly_used(edge.to, result),
                });
            }
        }
        for edge in before {
            if !used_now.contains(&self.old.label(edge.to)) {
                found.push(self.no_longer_used(edge.to));
            }
        }
        found
    }

    /// What is new about an action that another has begun to use. It may only have moved, as a sprite between pages.
    fn newly_used(&mut self, new: u32, result: fn(&Node) -> u64) -> CauseId {
        match self.old.counterpart(&self.new, new) {
            Some(old) if result(self.old.trace.node(old)) == result(self.new.trace.node(new)) => CauseId::NONE,
            Some(old) => self.changed(old, new),
            None => self.added(new),
        }
    }

    fn no_longer_used(&mut self, old: u32) -> CauseId {
        if self.new.counterpart(&self.old, old).is_some() {
            return CauseId::NONE;
        }
        self.remembered((Some(old), None), |this| {
            let subject = this.old.subject(old);
            if !subject.is_empty() && this.new.input(subject).is_none() {
                return vec![this.input(subject)];
            }
            this.old.settings_read(old).into_iter().map(|name| this.setting(name, subject)).collect()
        })
    }

    /// The causes behind the inputs that an action's fields tell of.
    fn lists(&mut self, before: &Node, now: &Node) -> Vec<CauseId> {
        let views = |trace: &'a Trace, node: &Node| -> BTreeSet<(&'a str, u64)> {
            node.lists.iter().map(|edge| (trace.name_of(edge.to), edge.view)).collect()
        };
        let before = views(self.old.trace, before);
        let now = views(self.new.trace, now);
        before.symmetric_difference(&now).map(|(name, _)| self.input(name)).collect()
    }

    /// Why there is an action that the old trace lacks: all that it uses and that has changed.
    fn added(&mut self, new: u32) -> CauseId {
        self.remembered((None, Some(new)), |this| {
            let trace = this.new.trace;
            let node = trace.node(new);
            let subject = trace.subject(node);
            let mut found: Vec<CauseId> = node.inputs.iter().map(|&input| this.input(trace.name_of(input))).collect();
            // For an input that is new, no setting has changed.
            if subject.is_empty() || this.old.input(subject).is_some() {
                found.extend(this.new.settings_read(new).into_iter().map(|name| this.setting(name, subject)));
            }
            // What only tells of other actions, as a sheet does, has one field for all the settings that it shows.
            if node.reads.is_empty() && !node.after.is_empty() {
                for setting in trace.recipe(node).derived.values().flatten() {
                    found.extend(this.setting_of_any(setting, node));
                }
            }
            let mut listed: Vec<&str> = node.lists.iter().map(|edge| trace.name_of(edge.to)).collect();
            listed.retain(|name| this.old.input(name).is_none());
            found.extend(listed.into_iter().map(|name| this.input(name)));
            found.extend(node.reads.iter().map(|edge| this.newly_used(edge.to, |node| node.bytes)));
            found.extend(node.after.iter().map(|edge| this.newly_used(edge.to, |node| node.facts)));
            found
        })
    }

    /// The settings behind an output of a kind that there was none of, such as a new scale.
    fn new_kind(&mut self, new: u32) -> CauseId {
        if self.old.is_empty() || self.old.has_kind_of(&self.new, new) {
            return CauseId::NONE;
        }
        let Naming { certain, possible } = self.new.naming(new, &self.old);
        self.settings(&[certain, possible].concat(), self.new.subject(new))
    }

    /// The settings that ask for an action's output no more.
    fn unnamed(&mut self, old: u32) -> CauseId {
        let Naming { certain, possible } = self.old.naming(old, &self.new);
        match self.settings(&certain, self.old.subject(old)) {
            CauseId::NONE => self.settings(&possible, self.old.subject(old)),
            cause => cause,
        }
    }

    fn settings(&mut self, names: &[&str], subject: &str) -> CauseId {
        let found: Vec<CauseId> = names.iter().map(|name| self.setting(name, subject)).collect();
        self.causes.all(found)
    }

    /// Why an output is gone. The first of these that says anything is the reason, and the rest are beside the point.
    fn removed(&mut self, old: u32) -> CauseId {
        let steps = [Self::lost_its_sources, Self::lost_its_kind, Self::lost_its_place, Self::lost_its_name];
        steps.into_iter().map(|step| step(self, old)).find(|&cause| cause != CauseId::NONE).unwrap_or(CauseId::NONE)
    }

    /// All that it was made from is gone.
    fn lost_its_sources(&mut self, old: u32) -> CauseId {
        let node = self.old.trace.node(old);
        let nearby = node.reads.iter().chain(&node.after).map(|edge| edge.to).chain([old]);
        let subjects: BTreeSet<&str> = nearby.map(|node| self.old.subject(node)).filter(|it| !it.is_empty()).collect();
        if subjects.iter().any(|name| self.new.input(name).is_some()) {
            return CauseId::NONE;
        }
        let found: Vec<CauseId> = subjects.into_iter().map(|name| self.input(name)).collect();
        self.causes.all(found)
    }

    /// The settings ask for nothing like it any more.
    fn lost_its_kind(&mut self, old: u32) -> CauseId {
        if self.new.has_kind_of(&self.old, old) { CauseId::NONE } else { self.unnamed(old) }
    }

    /// What it was worked out from has no room for it, as a layout with fewer pages.
    fn lost_its_place(&mut self, old: u32) -> CauseId {
        let node = self.old.trace.node(old);
        let mut found = Vec::new();
        for edge in &node.after {
            found.push(match self.new.counterpart(&self.old, edge.to) {
                Some(new) if self.old.trace.node(edge.to).facts == self.new.trace.node(new).facts => CauseId::NONE,
                Some(new) => self.changed(edge.to, new),
                None => self.no_longer_used(edge.to),
            });
        }
        let mut listed: Vec<&str> = node.lists.iter().map(|edge| self.old.trace.name_of(edge.to)).collect();
        listed.retain(|name| self.new.input(name).is_none());
        found.extend(listed.into_iter().map(|name| self.input(name)));
        self.causes.all(found)
    }

    /// Its id followed from its action's inputs, as a hashed name does.
    fn lost_its_name(&mut self, old: u32) -> CauseId {
        let changed = self.new.counterpart(&self.old, old).map_or(CauseId::NONE, |new| self.changed(old, new));
        let naming = self.unnamed(old);
        self.causes.all([changed, naming])
    }

    fn stand_ins(&mut self) -> CauseId {
        let of = |trace: &'a Trace| trace.inputs.iter().rev().take_while(|input| input.role == Role::StandIn);
        let names: BTreeSet<&str> = of(self.old.trace).chain(of(self.new.trace)).map(|input| &*input.name).collect();
        let found: Vec<CauseId> = names.into_iter().map(|name| self.input(name)).collect();
        self.causes.all(found)
    }

    /// Every difference between the two traces.
    fn whole_group(&mut self) -> CauseId {
        if let Some(known) = self.whole_group {
            return known;
        }
        let inputs = self.old.trace.inputs.iter().chain(&self.new.trace.inputs);
        let names: BTreeSet<&str> = inputs.map(|input| &*input.name).collect();
        let mut found = Vec::new();
        for subject in self.one_for_each_pair_of_settings(names.iter().copied()) {
            found.extend(self.all_settings_of(subject));
        }
        let is_comparable = !self.old.is_empty() && found.iter().all(|&cause| cause == CauseId::NONE);
        if is_comparable && self.old.contract() != self.new.contract() {
            found.push(self.differences.of_contract(self.old.contract(), self.new.contract(), self.causes));
        }
        found.extend(names.into_iter().map(|name| self.input(name)));
        // The same inputs under another fixed start can have other frame names.
        if found.iter().all(|&cause| cause == CauseId::NONE) {
            found.push(self.differences.of_globs(self.causes));
        }
        *self.whole_group.insert(self.causes.all(found))
    }

    /// The group itself, and of these inputs as few as it takes to see each change of settings.
    fn one_for_each_pair_of_settings(&self, inputs: impl Iterator<Item = &'a str>) -> Vec<&'a str> {
        let mut pairs = HashSet::new();
        let in_both = inputs.filter(|name| self.old.input(name).is_some() && self.new.input(name).is_some());
        let subjects = std::iter::once("").chain(in_both);
        subjects.filter(|name| pairs.insert((self.old.settings_of(name), self.new.settings_of(name)))).collect()
    }

    fn all_settings_of(&mut self, subject: &str) -> Vec<CauseId> {
        // A new group has no earlier settings.
        if self.old.is_empty() {
            return Vec::new();
        }
        let [old, new] = [&self.old, &self.new].map(|side| side.values(side.settings_of(subject)).keys());
        let names: BTreeSet<String> = new.chain(old.filter(|name| *name == crate::tags::SETTING)).cloned().collect();
        names.iter().map(|name| self.setting(name, subject)).collect()
    }

    /// A setting's changes, for the group and for each input that an action reads, tells of or was worked out from.
    fn setting_of_any(&mut self, setting: &str, node: &'a Node) -> Vec<CauseId> {
        let trace = self.new.trace;
        let direct = node.inputs.iter().copied().chain(node.lists.iter().map(|edge| edge.to));
        let earlier = node.after.iter().map(|edge| trace.subject(trace.node(edge.to)));
        let subjects = self.one_for_each_pair_of_settings(direct.map(|input| trace.name_of(input)).chain(earlier));
        subjects.into_iter().map(|subject| self.setting(setting, subject)).collect()
    }

    /// A setting's change for an input, or for the group if `subject` is empty.
    fn setting(&mut self, name: &str, subject: &str) -> CauseId {
        if self.old.is_empty() {
            return CauseId::NONE;
        }
        let [old, new] = [&self.old, &self.new].map(|side| side.values(side.settings_of(subject)).get(name));
        if old == new { CauseId::NONE } else { self.differences.of_setting(name, old, new, subject, self.causes) }
    }

    fn input(&mut self, name: &str) -> CauseId {
        match (self.old.input(name), self.new.input(name)) {
            // A new group needs the same tools as the others did.
            (None, Some(new)) if self.old.is_empty() && new.role != Role::Input => CauseId::NONE,
            (None, Some(only)) | (Some(only), None) if self.is_otherwise_named(only) => CauseId::NONE,
            (old, new) => self.differences.of_input(old, new, self.causes),
        }
    }

    /// Whether an input may have come or gone only because other files are named now, which has causes of its own.
    fn is_otherwise_named(&self, only: &TracedInput) -> bool {
        if only.role != Role::Named || self.differences.can_account_for(only) {
            return false;
        }
        let may_name = |input: &&TracedInput| input.role == Role::Input || input.block.is_none();
        let differs = |input: &TracedInput| match (self.old.input(&input.name), self.new.input(&input.name)) {
            (Some(old), Some(new)) => old.hash != new.hash,
            // A picture comes and goes with its tileset. Of two sources, neither is known to follow the other.
            _ => only.block.is_some(),
        };
        let mut all = self.old.trace.inputs.iter().chain(&self.new.trace.inputs).filter(may_name);
        all.any(differs) || self.old.values(0) != self.new.values(0)
    }
}

struct ChangedFields {
    causes: Vec<CauseId>,
    /// Whether a field changed that is not just a setting.
    has_derived: bool,
}

/// Compares a trace with a copy in which every action differs, and with none.
#[cfg(any(test, fuzzing))]
pub fn fuzz(project: &crate::project::Project, old: &Trace) {
    use crate::record::{BuildRecord, Definition};
    let mut new = old.clone();
    new.nodes.iter_mut().for_each(|node| node.id ^= 1);
    let plan = &crate::plan::Plan { blocks: project.blocks.iter().map(|_| None).collect(), found: None };
    let last = &BuildRecord::default();
    let absence = crate::store::Miss::Absent;
    let builds = super::Builds { project, last, plan, traces: &|_| None, lost_record: None, absence };
    let definition = Definition::of(&project.blocks[0], 0);
    let above = Vec::new();
    let mut differences = Differences::new(builds, 0, &definition, &[], &above);
    let mut causes = Causes::default();
    for before in [old, &Trace::default()] {
        let mut comparison = Comparison::new(before, &new, &mut differences, &mut causes);
        let found: Vec<CauseId> = old.outputs.keys().map(|id| comparison.output(id, Fate::Remade)).collect();
        super::spell(&causes, &found);
    }
}
