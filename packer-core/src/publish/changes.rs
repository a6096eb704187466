//! For each output, what differs since the last build.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::Arc;

use serde_json::json;

use super::{BlockState, OutputState, State};
use crate::hash::Hash;
use crate::plan::{Because, BlockResult, Differ, End, GroupResult, changed_contract, changed_settings};
use crate::project::Block;
use crate::run::{Round, Trace, TracedInput};
use crate::step::Grouping;
use crate::store::history::History;
use crate::{Reason, Status};

/// By block and id. An output whose recipes are as they were has no entry.
#[derive(Default)]
pub struct Changes<'a>(HashMap<&'a str, HashMap<Arc<str>, Vec<Reason>>>);

impl<'a> Changes<'a> {
    /// `missing` is the reason for a miss that no difference explains.
    pub fn find(round: &Round<'a>, results: &[Option<BlockResult>], last: &State, missing: &Reason) -> Self {
        let (mut changes, removed) = (Self::default(), std::cell::LazyCell::new(|| removals(round)));
        for (block, result) in round.project.blocks.iter().zip(results) {
            let Some(result) = result else { continue };
            let old = last.blocks.get(&block.name);
            if result.hit && old.is_some_and(|old| old.id == result.id) {
                continue;
            }
            // An upstream that an earlier build brought up to date changed for the reasons that it had then.
            let earlier = |block: &str, id: &str| match last.blocks.get(block)?.output(id) {
                Some(output) => Some(output.change.reasons()),
                None if id.starts_with('@') => None,
                None => removed.get(id).cloned(),
            };
            let because = |block: &str, id: &str| {
                let mut reasons = changes.of(block, id).cloned().or_else(|| earlier(block, id)).unwrap_or_default();
                reasons.retain(|it| {
                    !matches!(it, Reason::CacheHit { .. } | Reason::OutputMissing {} | Reason::OutputModified {})
                });
                shallow(reasons)
            };
            let added = !last.declared.is_empty() && !last.declared.contains(&block.name);
            let found = Comparison { round, block, old, added, because: &because, old_inputs: Default::default() }
                .all(result, missing);
            changes.0.insert(&block.name, found);
        }
        changes
    }

    pub fn of(&self, block: &str, id: &str) -> Option<&Vec<Reason>> {
        self.0.get(block)?.get(id)
    }
}

/// Why recent builds removed outputs, by id. A removal leaves no state, so only the history knows.
fn removals(round: &Round) -> HashMap<String, Vec<Reason>> {
    let history = History::of(&round.project.state);
    let changes = history.numbers().into_iter().filter_map(|build| history.changes(build)).flat_map(|it| it.outputs);
    changes.filter(|it| it.output.status == Status::Removed).map(|it| (it.output.id, it.output.reasons)).collect()
}

/// How deep reasons nest. They would double with each layer of blocks that all take the layer above.
const MOST_DEPTH: usize = 8;

/// The reasons as they are, or their root causes alone if they nest too deep.
fn shallow(reasons: Vec<Reason>) -> Vec<Reason> {
    fn depth(reasons: &[Reason]) -> usize {
        reasons.iter().map(|reason| 1 + depth(reason.because())).max().unwrap_or(0)
    }
    if depth(&reasons) < MOST_DEPTH {
        return reasons;
    }
    let mut seen = BTreeSet::new();
    Reason::root_causes(&reasons).into_iter().filter(|it| seen.insert(format!("{it:?}"))).cloned().collect()
}

/// The most reasons for all the outputs of one group. A thousand new sprites move a thousand others, and where each has
/// a file of its own, naming every cause of every move would take a million.
const MOST_REASONS: usize = 20_000;

/// An output's reasons within its share of `MOST_REASONS`. Settings and its own sources come first.
fn bounded(reasons: &[Reason], trace: Option<&Trace>, id: &str, outputs: usize) -> Vec<Reason> {
    let most = (MOST_REASONS / outputs).max(8);
    let Some(trace) = trace.filter(|_| reasons.len() > most && outputs > 32) else { return reasons.to_vec() };
    let own = trace.sources_near(id);
    let is_own = |reason: &&Reason| match reason {
        Reason::InputChanged { path, .. } | Reason::InputAdded { path } => own.contains(&**path),
        other => matches!(other, Reason::ConfigChanged { .. } | Reason::ContractChanged { .. }),
    };
    reasons.iter().filter(is_own).chain(reasons.iter().filter(|it| !is_own(it))).take(most).cloned().collect()
}

struct Comparison<'a> {
    round: &'a Round<'a>,
    block: &'a Block,
    old: Option<&'a BlockState>,
    /// Whether the last build's project file lacked it.
    added: bool,
    because: Because<'a>,
    old_inputs: std::cell::OnceCell<BTreeSet<Arc<str>>>,
}

impl Comparison<'_> {
    fn all(&self, result: &BlockResult, missing: &Reason) -> HashMap<Arc<str>, Vec<Reason>> {
        let mut found = HashMap::new();
        let mut old_groups = BTreeMap::<&str, Vec<&OutputState>>::new();
        for output in self.old.iter().flat_map(|old| &old.outputs) {
            old_groups.entry(&output.group).or_default().push(output);
        }
        let mut unmade = BTreeMap::<usize, Vec<&Arc<str>>>::new();
        result.unmade.iter().for_each(|(id, group)| unmade.entry(*group).or_default().push(id));
        for (index, group) in result.groups.iter().enumerate() {
            let before = old_groups.remove(&*group.entry.name).unwrap_or_default();
            if matches!(group.end, End::Failed(..)) {
                continue;
            }
            let last = |id: &str| before.iter().find(|output| *output.id == *id);
            let made = group.entry.outputs.iter().filter(|made| {
                let differs = |last: &&OutputState| last.hash != made.content.hash || last.about != made.brief_about();
                group.ran.contains_key(&made.id) || last(&made.id).is_none_or(differs)
            });
            let unmade = unmade.remove(&index).unwrap_or_default();
            let is_gone = |output: &&&OutputState| {
                group.end == End::Complete && group.entry.outputs.iter().all(|it| it.id != output.id)
            };
            let gone = before.iter().filter(is_gone).map(|output| &output.id);
            let ids: Vec<&Arc<str>> = made.map(|made| &made.id).chain(unmade).chain(gone).collect();
            if ids.is_empty() {
                continue;
            }
            // After a write that failed, one output of a group is older than the rest.
            let old = ids.iter().find_map(|id| last(id)).or(before.first());
            for (id, mut reasons) in ids.iter().zip(self.group(group, old.copied(), &ids)) {
                let cause = group.ran.get(*id).copied().or(group.miss.filter(|_| group.end != End::Complete));
                reasons.extend(cause.and_then(|cause| cause.reason()));
                reasons.extend((cause.is_some() && reasons.is_empty()).then(|| missing.clone()));
                found.insert((*id).clone(), reasons);
            }
        }
        for outputs in old_groups.values() {
            let reasons = self.group_gone(outputs[0]);
            outputs.iter().for_each(|output| _ = found.entry(output.id.clone()).or_insert_with(|| reasons.clone()));
        }
        found
    }

    fn trace(&self, hash: Hash) -> Option<Trace> {
        Trace::load(self.round.cache, hash)
    }

    /// The reasons for each of these ids of a group.
    fn group(&self, group: &GroupResult, old: Option<&OutputState>, ids: &[&Arc<str>]) -> Vec<Vec<Reason>> {
        if self.added {
            return vec![vec![Reason::blocks_changed(None, Some(&self.block.name))]; ids.len()];
        }
        if self.old.is_none() || old.is_some_and(|old| old.record == group.entry.id && group.end == End::Complete) {
            return vec![Vec::new(); ids.len()];
        }
        let stored = group.trace.is_none().then(|| self.trace(group.entry.trace)).flatten();
        let new = group.trace.as_deref().or(stored.as_ref());
        if let (Some(old), Some(new)) = (old.and_then(|old| self.trace(old.trace)), new) {
            let differ = Differ::new(self.block, &old, new);
            let explain = |id: &&Arc<str>| {
                let mut reasons = bounded(&differ.output(id, self.because), Some(new), id, ids.len());
                let regathered = reasons.iter().any(|it| match it {
                    Reason::InputRemoved { path } => self.block.takes(None, path).is_none(),
                    _ => false,
                });
                reasons.splice(..0, self.changed_inputs().filter(|_| regathered));
                reasons
            };
            return ids.iter().map(explain).collect();
        }
        let mut reasons = self.block_settings();
        // Other settings may only have put the same inputs into other groups.
        let regrouped = !reasons.is_empty();
        let is_new = |input: &&TracedInput| old.is_none() && !(regrouped && self.old_inputs().contains(&input.name));
        let own = new.iter().flat_map(|trace| &trace.inputs[..trace.own as usize]);
        reasons.extend(own.filter(is_new).filter_map(|input| TracedInput::change(None, Some(input), self.because)));
        ids.iter().map(|id| bounded(&reasons, new, id, ids.len())).collect()
    }

    fn group_gone(&self, output: &OutputState) -> Vec<Reason> {
        let mut reasons = self.block_settings();
        let is_gone = |input: &&TracedInput| {
            let present = input.block.is_some() || self.round.scan.source(&input.name).is_some();
            reasons.is_empty() || !present
        };
        let Some(trace) = self.trace(output.trace) else {
            // The store is lost, but a group of one source is named after it.
            let of_one_source =
                self.block.settings.step.grouping() == Grouping::EachInput && self.block.upstream.is_empty();
            let removed = of_one_source && reasons.is_empty() && self.round.scan.source(&output.group).is_none();
            return if removed { vec![Reason::InputRemoved { path: output.group.to_string() }] } else { reasons };
        };
        let gone: Vec<_> = trace.inputs[..trace.own as usize].iter().filter(is_gone).collect();
        reasons.extend(gone.into_iter().filter_map(|input| TracedInput::change(Some(input), None, self.because)));
        reasons
    }

    fn old_inputs(&self) -> &BTreeSet<Arc<str>> {
        self.old_inputs.get_or_init(|| {
            let traces: BTreeSet<Hash> = self.old.iter().flat_map(|old| &old.outputs).map(|it| it.trace).collect();
            traces.into_iter().filter_map(|hash| self.trace(hash)).flat_map(|it| it.inputs).map(|it| it.name).collect()
        })
    }

    /// What differs in the block as a whole, for a group that has no earlier recipes to compare with.
    fn block_settings(&self) -> Vec<Reason> {
        let (Some(old), block) = (self.old, self.block) else { return Vec::new() };
        let mut reasons = changed_settings(&old.settings, &block.settings);
        if reasons.is_empty() && old.contract != block.settings.contract {
            reasons.push(changed_contract(&old.contract, &block.settings.contract));
        }
        reasons.extend(self.changed_inputs());
        reasons
    }

    fn changed_inputs(&self) -> Option<Reason> {
        let (old, new) = (&self.old?.inputs, self.block.globs());
        let (setting, origin) = ("inputs".to_owned(), format!("block {}", self.block.name));
        (*old != new).then(|| Reason::ConfigChanged { setting, old: json!(old), new: json!(new), origin })
    }
}
