//! Finds the outputs of one block that are not as they were in a generation, and has their groups compared.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::Arc;

use super::actions::{Comparison, Fate};
use super::differences::Differences;
use super::renames::Turnover;
use super::{Builds, Change, Changes};
use crate::Reason;
use crate::hash::Hash;
use crate::plan::{BlockPlan, GroupPlan};
use crate::project::Block;
use crate::record::{BlockRecord, CauseId, Causes, Definition, Generation, Version};
use crate::trace::Trace;

/// `above` has the changes of the blocks before it.
pub fn compare(
    builds: Builds,
    index: usize,
    generation: Generation,
    above: &Changes,
    causes: &mut Causes,
    turnover: &mut Turnover,
) -> HashMap<Arc<str>, Change> {
    let block = &builds.project.blocks[index];
    let own_record = builds.last.blocks.get(&block.name);
    let former = if own_record.is_some() { None } else { former_self(builds, block) };
    let record = own_record.or(former.map(|(_, record)| record));
    let Some(plan) = &builds.plan.blocks[index] else { return HashMap::new() };
    if plan.is_hit && record.is_some_and(|record| record.id == plan.id && record.changed_in <= generation) {
        return HashMap::new();
    }
    let versions = record.map(|record| record.versions_in(generation)).unwrap_or_default();
    let definition = record.and_then(|record| record.definition_in(generation));
    let declared = &builds.last.declared;
    let past = match definition {
        Some(definition) => Past::Built(Box::new(Differences::new(builds, index, definition, &versions, above))),
        None if declared.is_empty() || declared.contains(&block.name) => Past::Unbuilt(CauseId::NONE),
        None => Past::Unbuilt(causes.fact(&Reason::blocks_changed(None, Some(&block.name)))),
    };
    let mut comparer = Comparer { builds, versions: &versions, past, causes, changes: HashMap::new() };
    comparer.all(plan);
    let Comparer { past, mut changes, .. } = comparer;
    if let Past::Built(differences) = past {
        turnover.add(differences.turnover);
    }
    if let Some((name, _)) = former {
        let renamed = causes.fact(&Reason::blocks_changed(Some(name), Some(&block.name)));
        for change in changes.values_mut().filter(|change| change.differences == CauseId::NONE) {
            change.differences = renamed;
        }
    }
    changes
}

/// The name and the record of a block that is gone, if it had a new block's step and inputs.
fn former_self<'a>(builds: Builds<'a>, block: &Block) -> Option<(&'a str, &'a BlockRecord)> {
    let is_alike = |old: &Definition| old.contract == block.settings.contract && old.inputs == block.inputs.entries();
    let is_gone = |name: &String| builds.project.blocks.iter().all(|known| known.name != *name);
    let (name, record) =
        builds.last.blocks.iter().find(|(name, record)| is_alike(&record.definition) && is_gone(name))?;
    Some((name, record))
}

enum Past<'a> {
    Built(Box<Differences<'a>>),
    /// There is nothing to compare with, and this is all that can be said.
    Unbuilt(CauseId),
}

struct Comparer<'a> {
    builds: Builds<'a>,
    /// Sorted by id.
    versions: &'a [&'a Version],
    past: Past<'a>,
    causes: &'a mut Causes,
    changes: HashMap<Arc<str>, Change>,
}

impl<'a> Comparer<'a> {
    fn all(&mut self, plan: &BlockPlan) {
        let mut old_groups = BTreeMap::<&str, Vec<&Version>>::new();
        for version in self.versions {
            old_groups.entry(&version.group).or_default().push(version);
        }
        let mut unmade = BTreeMap::<usize, Vec<&Arc<str>>>::new();
        for output in &plan.unmade {
            unmade.entry(output.group).or_default().push(&output.id);
        }
        for (index, group) in plan.groups.iter().enumerate() {
            let before = old_groups.remove(&*group.entry.name).unwrap_or_default();
            let unmade = unmade.remove(&index).unwrap_or_default();
            if group.has_failed() {
                self.failed_group(&before, &unmade);
            } else {
                self.group(group, &before, unmade);
            }
        }
        for before in old_groups.values() {
            let differences = match &mut self.past {
                Past::Built(differences) => differences.of_gone_group(before[0], self.causes),
                Past::Unbuilt(cause) => *cause,
            };
            before.iter().for_each(|version| self.note(&version.id, Change { differences, miss: None }));
        }
    }

    /// A group that failed may still have listed its ids, and dropped some for a setting.
    fn failed_group(&mut self, before: &[&Version], unmade: &[&Arc<str>]) {
        let Past::Built(differences) = &mut self.past else { return };
        let change = Change { differences: differences.of_block(self.causes), miss: None };
        let listed: HashSet<&Arc<str>> = unmade.iter().copied().collect();
        for version in before.iter().filter(|version| !listed.contains(&version.id)) {
            self.note(&version.id, change);
        }
    }

    /// An id that passes from one group to another is noted twice.
    fn note(&mut self, id: &Arc<str>, mut change: Change) {
        if let Some(other) = self.changes.get(id) {
            change.differences = self.causes.all([other.differences, change.differences]);
            change.miss = change.miss.or(other.miss);
        }
        self.changes.insert(id.clone(), change);
    }

    /// `before` has the group's earlier outputs, sorted by id.
    fn group(&mut self, group: &GroupPlan, before: &[&Version], unmade: Vec<&Arc<str>>) {
        let earlier = |id: &str| before.binary_search_by(|version| (*version.id).cmp(id)).ok().map(|at| before[at]);
        let mut due: Vec<(&Arc<str>, Fate)> = unmade.into_iter().map(|id| (id, Fate::Remade)).collect();
        for made in &group.entry.outputs {
            match earlier(&made.id).filter(|old| old.hash == made.content.hash) {
                Some(old) if old.about != made.brief_about() => due.push((&made.id, Fate::DescribedAnew)),
                Some(_) if !group.ran.contains_key(&made.id) => {}
                _ => due.push((&made.id, Fate::Remade)),
            }
        }
        if group.is_complete() {
            due.extend(before.iter().filter(|old| group.made(&old.id).is_none()).map(|old| (&old.id, Fate::Gone)));
        }
        // After a write that failed, one output of a group is older than the rest.
        let mut by_old_trace = BTreeMap::<Option<Hash>, Vec<_>>::new();
        for (id, fate) in due {
            by_old_trace
                .entry(earlier(id).or(before.first().copied()).map(|it| it.trace))
                .or_default()
                .push((id, fate));
        }
        for (old_trace, ids) in by_old_trace {
            let differences = self.differences(group, old_trace, &ids);
            for ((id, _), differences) in ids.into_iter().zip(differences) {
                let miss = group.ran.get(id).copied().or_else(|| group.attempt.as_ref()?.miss);
                self.note(id, Change { differences, miss });
            }
        }
    }

    /// For each of these ids of a group. A new group has no old trace.
    fn differences(&mut self, group: &GroupPlan, old_trace: Option<Hash>, ids: &[(&Arc<str>, Fate)]) -> Vec<CauseId> {
        let differences = match &mut self.past {
            Past::Built(differences) => differences,
            Past::Unbuilt(cause) => return vec![*cause; ids.len()],
        };
        let stored = if group.is_complete() { (self.builds.traces)(group.entry.trace) } else { None };
        let new = group.attempt.as_ref().map(|attempt| &attempt.trace).or(stored.as_ref());
        let old = old_trace.map_or_else(|| Some(Trace::default()), self.builds.traces);
        let Some((old, new)) = old.as_ref().zip(new) else {
            return vec![differences.without_traces(self.causes); ids.len()];
        };
        let mut comparison = Comparison::new(old, new, differences, self.causes);
        ids.iter().map(|(id, fate)| comparison.output(id, *fate)).collect()
    }
}
