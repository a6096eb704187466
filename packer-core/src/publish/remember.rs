//! Makes the record that the next build is explained against.
//!
//! An output that was brought up to date gets its new version. One that was not stays as it was, and is marked as
//! behind. A version that is replaced goes to the past, where it stays while anything is behind in its time.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::sync::Arc;

use super::Request;
use super::stale::{Fate, Stale};
use super::survey::Row;
use crate::content::Made;
use crate::explain::Verdict;
use crate::hash::Hash;
use crate::plan::BlockPlan;
use crate::project::Block;
use crate::record::{
    BlockRecord, BuildRecord, CauseId, Causes, Definition, Event, Generation, OutputRecord, Past, Version,
};
use crate::signature::Signature;
use crate::store::Tier;
use crate::{Status, disk};

pub fn next_record(
    request: Request,
    rows: &[Row],
    verdicts: &[Verdict],
    stale: &[Stale],
    causes: Causes,
) -> BuildRecord {
    let Request { project, plan, last, .. } = request;
    let generation = last.generation.saturating_add(1);
    let mut blocks = BTreeMap::new();
    let mut judged = rows.iter().zip(verdicts).peekable();
    for (index, block_plan) in plan.planned() {
        let block = &project.blocks[index];
        let mut maker = BlockMaker::new(request, block, generation);
        while let Some((row, verdict)) = judged.next_if(|(row, _)| row.output.block == index) {
            maker.add(row, verdict);
        }
        let stuck = stale.iter().filter(|stale| stale.fate == Fate::Stuck && *stale.block == *block.name);
        stuck.for_each(|stale| maker.leave_behind(&stale.id));
        blocks.insert(block.name.clone(), maker.finish(block_plan));
    }
    let has_changed = blocks.values().any(|block: &BlockRecord| block.changed_in == generation);
    for (name, old) in last.blocks.iter().filter(|_| !request.options.blocks.is_empty()) {
        let behind = if has_changed { Some(last.as_of(old, None)) } else { old.behind };
        blocks.entry(name.clone()).or_insert_with(|| BlockRecord { behind, ..old.clone() });
    }
    let mut record = BuildRecord {
        generation: if has_changed { generation } else { last.generation },
        blocks,
        declared: declared(request),
        causes,
        traces: BTreeMap::new(),
        linked_folders: request.scan.linked_folders(&last.linked_folders),
    };
    trim_past(&mut record);
    record.traces = traces_off_disk(request, &record);
    if record.causes.has_grown() || has_changed {
        record.drop_unused_causes();
    }
    record
}

/// The project's blocks, but for a new one that is yet to be built, which stays new.
fn declared<T: FromIterator<String>>(request: Request) -> T {
    let known = &request.last.declared;
    let blocks = request.project.blocks.iter().zip(&request.plan.blocks);
    let met = blocks.filter(|(block, plan)| plan.is_some() || known.is_empty() || known.contains(&block.name));
    met.map(|(block, _)| block.name.clone()).collect()
}

struct BlockMaker<'a> {
    request: Request<'a>,
    block: &'a Block,
    old: Option<&'a BlockRecord>,
    /// The generation that this build begins, if it changes anything.
    generation: Generation,
    outputs: Vec<OutputRecord>,
}

impl<'a> BlockMaker<'a> {
    fn new(request: Request<'a>, block: &'a Block, generation: Generation) -> Self {
        Self { request, block, old: request.last.blocks.get(&block.name), generation, outputs: Vec::new() }
    }

    fn own(&self, id: &str) -> Option<&'a OutputRecord> {
        self.old?.output(id)
    }

    fn add(&mut self, row: &Row, verdict: &Verdict) {
        let Some(made) = row.output.made.filter(|_| verdict.status != Status::Failed) else {
            return self.leave_behind(row.output.id);
        };
        let Verdict { status, causes, .. } = *verdict;
        // Another build may have written the file already. It has its new bytes for these causes all the same.
        let reasons = if status == Status::Fresh && causes != CauseId::NONE { causes } else { verdict.reasons };
        let event = Event { time: self.request.now, status, reasons, causes };
        let mut output = OutputRecord {
            version: self.version(row, made),
            size: made.content.size,
            behind: None,
            file: row.sighting,
            signature: None,
            change: event,
            repeat: None,
        };
        if let Some(last) = row.last.filter(|last| last.version.hash == made.content.hash) {
            output.change = last.change;
            output.repeat = if verdict.status == Status::Fresh { last.repeat } else { Some(event) };
            output.signature = last.signature.clone();
        }
        if made.content.is_joined() && self.block.publish {
            output.signature.get_or_insert_with(|| Signature::of(&made.content));
        }
        self.outputs.push(output);
    }

    fn version(&self, row: &Row, made: &Made) -> Version {
        let entry = &row.output.group.entry;
        let is_same =
            |old: &&Version| old.trace == entry.trace && old.record == entry.id && old.hash == made.content.hash;
        self.own(&made.id).map(|old| &old.version).filter(is_same).cloned().unwrap_or_else(|| Version {
            id: made.id.clone(),
            group: entry.name.clone(),
            record: entry.id,
            trace: entry.trace,
            hash: made.content.hash,
            about: made.brief_about(),
            since: self.generation,
        })
    }

    /// Keeps an output as the last build had it.
    fn leave_behind(&mut self, id: &str) {
        if let Some((block, output)) = self.old.zip(self.own(id)) {
            self.outputs
                .push(OutputRecord { behind: Some(self.request.last.as_of(block, Some(output))), ..output.clone() });
        }
    }

    fn finish(mut self, plan: &BlockPlan) -> BlockRecord {
        if let Some(old) = self.old.filter(|_| !plan.is_covered()) {
            for output in &old.outputs {
                self.leave_behind(&output.version.id);
            }
        }
        let Self { block, old, generation, mut outputs, .. } = self;
        // The sort is stable, so an output that was brought up to date stays, and not its old self.
        outputs.sort_by(|a, b| a.version.id.cmp(&b.version.id));
        outputs.dedup_by(|a, b| a.version.id == b.version.id);
        let is_behind = outputs.iter().any(|output| output.behind.is_some());
        let mut record = BlockRecord {
            id: plan.id.filter(|_| plan.is_complete() && !is_behind),
            definition: Definition::of(block, generation),
            is_published: block.publish,
            format: old.filter(|_| is_behind).map_or(disk::VERSION, |old| old.format),
            changed_in: generation,
            behind: None,
            used: plan.used.clone(),
            outputs,
            past_versions: Vec::new(),
            past_definitions: Vec::new(),
        };
        if let Some(old) = old {
            succeed(&mut record, old, generation);
        }
        record
    }
}

/// Gives a block's new record the past of its old one, and adds to that whatever the new one replaces.
fn succeed(record: &mut BlockRecord, old: &BlockRecord, generation: Generation) {
    let mut has_changed = record.outputs.iter().any(|output| output.version.since == generation);
    record.past_versions = old.past_versions.clone();
    record.past_definitions = old.past_definitions.clone();
    if has_changed || record.outputs.len() != old.outputs.len() {
        for OutputRecord { version, .. } in &old.outputs {
            if record.output(&version.id).is_none_or(|output| output.version.since != version.since) {
                record.past_versions.push(Past { value: version.clone(), until: generation });
                has_changed = true;
            }
        }
    }
    if (Definition { since: generation, ..old.definition.clone() }) == record.definition {
        record.definition.since = old.definition.since;
    } else {
        record.past_definitions.push(Past { value: old.definition.clone(), until: generation });
        has_changed = true;
    }
    if !has_changed {
        record.changed_in = old.changed_in;
    }
}

/// Drops the past that nothing can ask about.
fn trim_past(record: &mut BuildRecord) {
    let mut asked = BTreeSet::new();
    for block in record.blocks.values() {
        asked.extend(block.behind);
        asked.extend(block.outputs.iter().filter_map(|output| output.behind));
    }
    let is_asked = |since: Generation, until: Generation| since < until && asked.range(since..until).next().is_some();
    for block in record.blocks.values_mut() {
        block.past_versions.retain(|past| is_asked(past.value.since, past.until));
        block.past_definitions.retain(|past| is_asked(past.value.since, past.until));
    }
}

/// The traces that the store will not have at the next build.
fn traces_off_disk(request: Request, record: &BuildRecord) -> BTreeMap<Hash, Arc<[u8]>> {
    let on_disk = request.project.blocks.iter().filter(|block| block.cache_tier() == Tier::Disk);
    let on_disk: HashSet<&str> = on_disk.map(|block| &*block.name).collect();
    let mut traces = BTreeMap::new();
    for (name, block) in &record.blocks {
        let is_on_disk = on_disk.contains(&**name);
        if is_on_disk && request.last.traces.is_empty() {
            continue;
        }
        for version in block.all_versions() {
            let kept = request.last.traces.get(&version.trace).cloned();
            let made_now = || if is_on_disk { None } else { request.store.blob(version.trace).map(Arc::from) };
            if !traces.contains_key(&version.trace)
                && let Some(bytes) = kept.or_else(made_now)
            {
                traces.insert(version.trace, bytes);
            }
        }
    }
    traces
}
