//! Gives each output its status and reasons, and the project its next state.

use std::collections::BTreeSet;
use std::sync::Arc;

use rayon::prelude::*;
use serde_json::json;

use super::changes::Changes;
use super::failures::Failures;
use super::update::{Row, Stale, Update};
use super::{BlockState, Condition, Folder, LastChange, Ledger, OutputState, State};
use crate::plan::{self, BlockResult, End};
use crate::project::Block;
use crate::run::Round;
use crate::{Diagnostic, Error, Output, Reason, Status, names};

/// What became of a round's results.
#[derive(Default)]
pub struct Publication {
    pub outputs: Vec<Output>,
    pub diagnostics: Vec<Diagnostic>,
    pub written: u64,
    pub state: State,
}

impl Publication {
    /// Brings the output folder up to date, unless this is a dry run or the round will be repeated. `lost` says why
    /// there is no last state, if there should have been one.
    pub fn make(
        round: &Round,
        results: &[Option<BlockResult>],
        last: &State,
        lost: Option<Reason>,
    ) -> Result<Self, Error> {
        if round.will_be_repeated() {
            return Ok(Self::default());
        }
        let (project, folder) = (round.project, Folder(&round.project.output));
        let ledger = Ledger::load(folder.0);
        let mut rows = rows(round, results, last);
        let (stale, kept) = leftover_ids(round, results, &rows, &ledger, last);
        let mut diagnostics = round.scan.warnings.clone();
        for (ids, error) in plan::collisions(project, results, kept.iter().map(|(block, id)| (*block, &**id))) {
            rows.iter_mut().filter(|row| row.published && ids.contains(&&**row.id)).for_each(|row| row.refused = true);
            diagnostics.push(error);
        }
        let mut update = Update { round, folder, ledger, rows, stale, diagnostics };
        let written = update.run()?;
        let Update { rows, stale, mut diagnostics, .. } = update;

        let missing = lost.or(round.cache.why_missing()).unwrap_or(Reason::CacheMissing {});
        let changes = Changes::find(round, results, last, &missing);
        let failures = Failures::find(project, results);
        let judged = rows.iter().map(|row| match &row.group.end {
            End::Failed(_, ids) => (Status::Failed, ids.iter().map(|id| failures.reason(row.block, id)).collect()),
            _ if row.refused => (Status::Failed, vec![Reason::failed(row.id)]),
            _ => judge(round, row, &changes, last, &missing),
        });
        let judged: Vec<_> = judged.collect();
        let state = next_state(round, results, last, &rows, &judged, &stale);
        let mut outputs = Vec::with_capacity(rows.len());
        for (row, (status, reasons)) in rows.iter().zip(judged).filter(|(row, _)| row.published) {
            if let Some(why) = names::unportable_because(row.id) {
                let warning = Diagnostic::warning("unportable_name", format!("Windows cannot hold this name: {why}"));
                diagnostics.push(warning.with_path(row.id).with_help("rename its source"));
            }
            let size = row.made.filter(|_| status != Status::Failed).map(|made| made.content.size);
            outputs.push(Output { id: row.id.to_string(), block: row.block.name.clone(), status, size, reasons });
        }
        outputs.extend(stale.into_iter().map(|stale| removal(round, stale, &changes, &missing)));
        outputs.sort_by(|a, b| a.id.cmp(&b.id));
        for result in results.iter().flatten() {
            diagnostics
                .extend(result.groups.iter().flat_map(|group| &group.diagnostics).chain(&result.diagnostics).cloned());
        }
        Ok(Self { outputs, diagnostics, written, state })
    }
}

/// Every output of the settled blocks, with the condition of its file.
fn rows<'a>(round: &Round<'a>, results: &'a [Option<BlockResult>], last: &'a State) -> Vec<Row<'a>> {
    let mut rows = Vec::new();
    for (block, result) in round.project.blocks.iter().zip(results) {
        let Some(result) = result else { continue };
        let made = result
            .groups
            .iter()
            .flat_map(|group| group.entry.outputs.iter().map(move |it| (&it.id, group, Some(&**it))));
        let unmade = result.unmade.iter().map(|(id, group)| (id, &result.groups[*group], None));
        let old = last.blocks.get(&block.name);
        rows.extend(made.chain(unmade).map(|(id, group, made)| {
            let own = old.and_then(|old| old.output(id));
            let last =
                if block.publish { own.filter(|it| it.stamp.is_some()).or_else(|| last.published(id)) } else { own };
            Row { block, id, group, made, last, published: block.publish, condition: None, refused: false, stamp: None }
        }));
    }
    let folder = Folder(&round.project.output);
    rows.par_iter_mut().filter(|row| row.published).for_each(|row| {
        row.condition = row.made.map(|made| folder.inspect(round, row.id, &made.content, row.last));
    });
    rows
}

/// Of the files that whypack owns and this round did not make: those to remove, and those of blocks that were not
/// asked for, each with its block's index.
fn leftover_ids(
    round: &Round,
    results: &[Option<BlockResult>],
    rows: &[Row],
    ledger: &Ledger,
    last: &State,
) -> (Vec<Stale>, Vec<(usize, String)>) {
    let current: BTreeSet<&str> = rows.iter().filter(|row| row.published).map(|row| &**row.id).collect();
    let listed = ledger.owned.iter().map(|(id, block)| (&**id, block)).filter(|(id, _)| !current.contains(id));
    // A ledger may have been lost, but a file that still has the bytes that whypack gave it is whypack's.
    let unlisted = last.blocks.iter().flat_map(|(name, block)| block.outputs.iter().map(move |output| (output, name)));
    let unlisted = unlisted
        .filter(|(it, _)| it.stamp.is_some() && !current.contains(&*it.id) && !ledger.owned.contains_key(&*it.id));
    let proven =
        unlisted.filter(|(output, _)| Folder(&round.project.output).is_as_published(output, &round.cache.disk));
    let (mut stale, mut kept) = (Vec::new(), Vec::new());
    for (id, block) in listed.chain(proven.map(|(output, block)| (&*output.id, block))) {
        let index = round.project.blocks.iter().position(|known| known.name == *block);
        match index.map(|index| (index, &results[index])) {
            Some((index, None)) => kept.push((index, id.to_owned())),
            Some((index, Some(result))) if round.project.blocks[index].publish && result.may_make(id) => {}
            None if !round.options.blocks.is_empty() => {}
            _ => stale.push(Stale { id: id.to_owned(), block: block.clone(), refused: false }),
        }
    }
    (stale, kept)
}

fn publish_changed(block: &Block) -> Reason {
    let (setting, origin) = ("publish".to_owned(), format!("block {}", block.name));
    Reason::ConfigChanged { setting, old: json!(!block.publish), new: json!(block.publish), origin }
}

fn judge(round: &Round, row: &Row, changes: &Changes, last: &State, missing: &Reason) -> (Status, Vec<Reason>) {
    let is_right = match (row.condition, row.made) {
        (Some(condition), _) => matches!(condition, Condition::Right(..)),
        (None, made) => made.zip(row.last).is_some_and(|(made, last)| made.content.hash == last.hash),
    };
    let hit = || Reason::CacheHit { remote: row.made.is_some_and(|made| round.is_remote(row.group.entry.id, made)) };
    let status = match (row.group.ran.contains_key(row.id), row.made) {
        (true, _) => Status::Built,
        (false, None) => Status::Pending,
        (false, Some(_)) if is_right => return (Status::Fresh, vec![hit()]),
        (false, Some(_)) => Status::Restored,
    };
    let mut reasons = changes.of(&row.block.name, row.id).cloned().unwrap_or_default();
    if last.blocks.get(&row.block.name).is_some_and(|old| !old.published && row.published) {
        reasons.push(publish_changed(row.block));
    }
    let unexplained = reasons.is_empty() && status == Status::Restored;
    match row.condition {
        Some(Condition::Missing | Condition::Folder) if row.last.is_some() || unexplained => {
            reasons.push(Reason::OutputMissing {})
        }
        Some(Condition::Foreign) if row.last.is_some() || unexplained => reasons.push(Reason::OutputModified {}),
        Some(Condition::Outdated) if unexplained => reasons.push(missing.clone()),
        _ => {}
    }
    if status == Status::Restored {
        reasons.insert(0, hit());
    }
    reasons.extend(reasons.is_empty().then(|| missing.clone()));
    (status, reasons)
}

fn removal(round: &Round, Stale { id, block, refused }: Stale, changes: &Changes, missing: &Reason) -> Output {
    let reasons = match round.project.blocks.iter().find(|known| known.name == block) {
        _ if refused => vec![Reason::failed(&id)],
        None => vec![Reason::blocks_changed(Some(&block), None)],
        Some(known) if !known.publish => vec![publish_changed(known)],
        Some(_) => {
            changes.of(&block, &id).filter(|it| !it.is_empty()).cloned().unwrap_or_else(|| vec![missing.clone()])
        }
    };
    Output { id, block, status: if refused { Status::Failed } else { Status::Removed }, size: None, reasons }
}

fn next_state(
    round: &Round,
    results: &[Option<BlockResult>],
    last: &State,
    rows: &[Row],
    judged: &[(Status, Vec<Reason>)],
    stale: &[Stale],
) -> State {
    let declared = round.project.blocks.iter().map(|block| block.name.clone()).collect();
    let mut state = State { declared, ..State::default() };
    let mut rows = rows.iter().zip(judged).peekable();
    for (block, result) in round.project.blocks.iter().zip(results) {
        let (Some(result), old) = (result, last.blocks.get(&block.name)) else { continue };
        let (mut outputs, mut behind) = (Vec::new(), Vec::new());
        while let Some((row, (status, reasons))) = rows.next_if(|(row, _)| std::ptr::eq(row.block, block)) {
            let Some(made) = row.made.filter(|_| *status != Status::Failed) else {
                behind.extend(row.last);
                continue;
            };
            let unchanged = row.last.filter(|last| *status == Status::Fresh && last.hash == made.content.hash);
            let change =
                unchanged.map_or_else(|| LastChange::new(round.now, *status, reasons), |last| last.change.clone());
            let (entry, hash, size) = (&row.group.entry, made.content.hash, made.content.size);
            let (id, group) = (Arc::clone(row.id), entry.name.clone());
            outputs.push(OutputState {
                id,
                group,
                record: entry.id,
                trace: entry.trace,
                hash,
                size,
                about: made.brief_about(),
                stamp: row.stamp,
                change,
            });
        }
        // What could not be made keeps its last state, and the records that will explain its next change.
        behind.extend(old.iter().filter(|_| result.unsure).flat_map(|old| &old.outputs));
        let stuck = stale.iter().filter(|it| it.refused && it.block == block.name);
        behind.extend(stuck.filter_map(|it| old?.output(&it.id)));
        let mut used = result.used();
        used.extend(behind.iter().map(|output| output.record).collect::<BTreeSet<_>>());
        let id = if behind.is_empty() && result.is_complete() { result.id } else { Default::default() };
        outputs.extend(behind.into_iter().cloned());
        outputs.sort_by(|a, b| a.id.cmp(&b.id));
        outputs.dedup_by(|a, b| a.id == b.id);
        let (settings, contract) = (block.settings.json.clone(), block.settings.contract.clone());
        let next =
            BlockState { id, settings, contract, inputs: block.globs(), published: block.publish, used, outputs };
        state.blocks.insert(block.name.clone(), next);
    }
    for (name, old) in last.blocks.iter().filter(|_| !round.options.blocks.is_empty()) {
        state.blocks.entry(name.clone()).or_insert_with(|| old.clone());
    }
    state
}
