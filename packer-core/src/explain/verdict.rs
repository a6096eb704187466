//! Gives an output its status and its reasons: what differs in its recipes, why the cache had no result, and what was
//! wrong with its file. There is always one reason at least.

use std::sync::Arc;

use serde_json::json;

use super::failures::own_error;
use super::{Builds, Change, Explanation};
use crate::plan::PlannedOutput;
use crate::project::Block;
use crate::record::{CauseId, Causes, OutputRecord};
use crate::store::{Miss, SetAside};
use crate::{Reason, Status, disk};

/// How a file in the output folder compared with what it should be, before anything was written.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum FileState {
    Right,
    Missing,
    /// It had other bytes that whypack gave it.
    Outdated,
    /// It had bytes that whypack did not give it.
    Modified,
}

#[derive(Clone, Copy)]
pub struct Verdict {
    pub status: Status,
    pub reasons: CauseId,
    /// Those of the reasons that made it differ.
    pub causes: CauseId,
}

/// The reason that says why the cache had no result.
pub fn reason_for(miss: Miss) -> Reason {
    let forced = |by: &str| Reason::Forced { by: by.to_owned() };
    let format = |version| format!("cache format {version}");
    match miss {
        Miss::Absent => Reason::CacheMissing {},
        Miss::Damaged | Miss::SetAside(SetAside::Damage) => Reason::CacheInvalid {},
        Miss::RemoteFailed => Reason::RemoteFailed {},
        Miss::OtherVersion(old) => Reason::ContractChanged { old: format(old), new: format(disk::VERSION) },
        Miss::SetAside(SetAside::Force) => forced("--force"),
        Miss::SetAside(SetAside::NoCache) => forced("--no-cache"),
        Miss::SetAside(SetAside::Invalidate) => forced("invalidate"),
        Miss::Uncacheable => Reason::Uncacheable {},
    }
}

/// Why an output differs from what a block below it last read. It had no change if that block has only now taken it.
pub(super) fn causes_for_dependants(
    builds: Builds,
    block: usize,
    id: &str,
    change: Option<&Change>,
    causes: &mut Causes,
) -> CauseId {
    let recorded = || builds.last.blocks.get(&builds.project.blocks[block].name)?.output(id).map(|it| it.change.causes);
    match change {
        Some(change) if change.differences != CauseId::NONE => change.differences,
        Some(Change { miss: Some(Miss::Absent), .. }) => causes.fact(&reason_for(builds.plain_miss(block))),
        Some(Change { miss: Some(miss), .. }) => causes.fact(&reason_for(*miss)),
        _ => recorded().unwrap_or(CauseId::NONE),
    }
}

fn publish_changed(block: &Block) -> Reason {
    let origin = format!("block {}", block.name);
    Reason::ConfigChanged {
        setting: "publish".to_owned(),
        old: json!(!block.publish),
        new: json!(block.publish),
        origin,
    }
}

impl<'a> Explanation<'a> {
    /// Since the output was last up to date.
    fn change(&self, block: usize, id: &str) -> Option<Change> {
        let last = self.builds.last;
        let record = last.blocks.get(&self.builds.project.blocks[block].name);
        let generation = record.map_or(last.generation, |record| last.as_of(record, record.output(id)));
        self.changes.get(&generation)?[block].get(id).copied()
    }

    /// For an output that could not be written or removed.
    pub fn refusal(&mut self, id: &Arc<str>) -> Verdict {
        Verdict { status: Status::Failed, reasons: own_error(id, &mut self.causes), causes: CauseId::NONE }
    }

    /// `last` is what the last build had under its id. `file` is given if it is made and published.
    pub fn verdict(
        &mut self,
        output: PlannedOutput<'a>,
        last: Option<&OutputRecord>,
        file: Option<FileState>,
        is_remote: bool,
    ) -> Verdict {
        if output.group.has_failed() {
            let reasons = self.failures.of(output.block, output.id).unwrap_or(CauseId::NONE);
            return Verdict { status: Status::Failed, reasons, causes: CauseId::NONE };
        }
        let hit = if is_remote { CauseId::REMOTE_HIT } else { CauseId::LOCAL_HIT };
        let has_last_bytes = output.made.zip(last).is_some_and(|(made, last)| made.content.hash == last.version.hash);
        let is_right = file.map_or(has_last_bytes, |file| file == FileState::Right);
        let status = match output.made {
            _ if output.group.ran.contains_key(output.id) => Status::Built,
            None => Status::Pending,
            Some(_) if is_right => Status::Fresh,
            Some(_) => Status::Restored,
        };
        if status == Status::Fresh && has_last_bytes {
            return Verdict { status, reasons: hit, causes: CauseId::NONE };
        }
        let mut causes = self.causes_of(output);
        if status == Status::Fresh {
            return Verdict { status, reasons: hit, causes };
        }
        let plain_miss = self.builds.plain_miss(output.block);
        if status != Status::Restored && causes == CauseId::NONE {
            causes = self.causes.fact(&reason_for(plain_miss));
        }
        let is_unexplained = causes == CauseId::NONE;
        let of_file = match file {
            Some(FileState::Missing) if last.is_some() || is_unexplained => Some(Reason::OutputMissing {}),
            Some(FileState::Modified) => Some(Reason::OutputModified {}),
            // The record is right about the bytes, or there never was one, so another build must have written the file.
            Some(FileState::Outdated)
                if is_unexplained && (has_last_bytes || (last.is_none() && plain_miss == Miss::Absent)) =>
            {
                Some(Reason::OutputOutdated {})
            }
            _ => is_unexplained.then(|| reason_for(plain_miss)),
        };
        let of_file = of_file.map_or(CauseId::NONE, |reason| self.causes.fact(&reason));
        let hit = if status == Status::Restored { hit } else { CauseId::NONE };
        Verdict { status, reasons: self.causes.all([hit, causes, of_file]), causes }
    }

    /// What differs in an output's recipes and its block, and what kept the cache from being used.
    fn causes_of(&mut self, output: PlannedOutput) -> CauseId {
        let block = &self.builds.project.blocks[output.block];
        let mut found = Vec::new();
        if let Some(change) = self.change(output.block, output.id) {
            found.push(change.differences);
            if let Some(miss) = change.miss.filter(|&miss| miss != Miss::Absent) {
                found.push(self.causes.fact(&reason_for(miss)));
            }
        }
        if block.publish && self.builds.last.blocks.get(&block.name).is_some_and(|old| !old.is_published) {
            found.push(self.causes.fact(&publish_changed(block)));
        }
        self.causes.all(found)
    }

    /// For a file that this block made, and that nothing makes any more.
    pub fn removal(&mut self, block: &str, id: &str) -> Verdict {
        let blocks = &self.builds.project.blocks;
        let reasons = match blocks.iter().position(|known| known.name == block) {
            None => self.causes.fact(&Reason::blocks_changed(Some(block), None)),
            Some(index) if !blocks[index].publish => self.causes.fact(&publish_changed(&blocks[index])),
            Some(index) => match self.change(index, id) {
                Some(change) if change.differences != CauseId::NONE => change.differences,
                // The record has the block and not this output, so another build wrote it.
                None if self.builds.last.blocks.contains_key(block) => self.causes.fact(&Reason::OutputOutdated {}),
                _ => self.causes.fact(&reason_for(self.builds.plain_miss(index))),
            },
        };
        Verdict { status: Status::Removed, reasons, causes: reasons }
    }
}
