//! The record of the last build: what it made, from which recipes, and why. No output depends on it.
//!
//! Outputs are not all equally up to date. A build of some blocks, or a failure, leaves others behind, and those must
//! later be explained against their upstream as it was then. So the record counts *generations*, one for each build
//! that changed anything. Each version of an output knows the generation that it began in, each output that is behind
//! knows the last one that it was up to date in, and a replaced version is kept for as long as one of those may ask.

mod causes;
mod files;
mod version_1;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

pub use self::causes::{Cause, CauseId, Causes};
pub use self::files::StateFolder;
use crate::Status;
use crate::clock::Time;
use crate::content::Content;
use crate::hash::Hash;
use crate::platform::Stamp;
use crate::project::Block;
use crate::scan::LinkedFolder;
use crate::signature::Signature;
use crate::store::{Id, Store};
use crate::trace::Trace;

pub type Generation = u32;

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct BuildRecord {
    pub generation: Generation,
    pub blocks: BTreeMap<String, BlockRecord>,
    /// Every block in the project file, built or not.
    pub declared: Vec<String>,
    /// Every `CauseId` in the record is an index into these.
    pub causes: Causes,
    /// The traces of the blocks that keep no results on disk.
    pub traces: BTreeMap<Hash, Arc<[u8]>>,
    pub linked_folders: Vec<LinkedFolder>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct BlockRecord {
    /// Of its record in the store, if all its outputs are up to date with that.
    pub id: Option<Id>,
    pub definition: Definition,
    pub is_published: bool,
    /// The version of the cache format that its traces are in.
    pub format: u8,
    /// The last generation in which anything of it changed.
    pub changed_in: Generation,
    /// The last generation that it was up to date in, if later builds left it out.
    pub behind: Option<Generation>,
    /// The records in the store that hold its results.
    pub used: Vec<Id>,
    /// Sorted by id.
    pub outputs: Vec<OutputRecord>,
    pub past_versions: Vec<Past<Version>>,
    pub past_definitions: Vec<Past<Definition>>,
}

/// What the project file said of a block.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Definition {
    /// Its effective settings, in JSON.
    pub settings: String,
    pub contract: String,
    pub inputs: Vec<String>,
    pub since: Generation,
}

/// An output as one set of recipes made it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Version {
    pub id: Arc<str>,
    pub group: Arc<str>,
    /// Its group's record and trace.
    pub record: Id,
    pub trace: Hash,
    pub hash: Hash,
    /// A brief hash of what is said about it, which later blocks read as they do its bytes.
    pub about: u64,
    pub since: Generation,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Past<T> {
    pub value: T,
    /// The first generation that it was gone in.
    pub until: Generation,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct OutputRecord {
    pub version: Version,
    pub size: u64,
    /// The last generation that it was up to date in, if it has failed since.
    pub behind: Option<Generation>,
    /// Its file when that last had these bytes, if it is published.
    pub file: Option<Sighting>,
    /// Kept for a joined file, whose hash and size are not enough to recognise it by.
    pub signature: Option<Signature>,
    /// The build that gave it these bytes.
    pub change: Event,
    /// The latest build since then that made or wrote it again.
    pub repeat: Option<Event>,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Sighting {
    pub stamp: Stamp,
    pub is_settled: bool,
}

/// What one build did to an output.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Event {
    pub time: Time,
    pub status: Status,
    pub reasons: CauseId,
    /// Those of the reasons that made it differ, and so are causes for what is made from it.
    pub causes: CauseId,
}

impl BuildRecord {
    /// What was last written to the output folder under this id.
    pub fn published(&self, id: &str) -> Option<&OutputRecord> {
        self.blocks.values().find_map(|block| block.output(id).filter(|output| output.file.is_some()))
    }

    /// The last generation that a block, or one of its outputs, was up to date in.
    pub fn as_of(&self, block: &BlockRecord, output: Option<&OutputRecord>) -> Generation {
        output.and_then(|output| output.behind).or(block.behind).unwrap_or(self.generation)
    }

    /// A trace that is kept here or in the store.
    pub fn trace(&self, hash: Hash, store: &Store) -> Option<Trace> {
        match self.traces.get(&hash) {
            Some(bytes) => Trace::decode(bytes),
            None => Trace::decode(&store.blob(hash)?),
        }
    }

    /// Drops the causes that no output has any more.
    pub fn drop_unused_causes(&mut self) {
        let outputs = self.blocks.values_mut().flat_map(|block| &mut block.outputs);
        let events = outputs.flat_map(|output| std::iter::once(&mut output.change).chain(&mut output.repeat));
        self.causes = self.causes.only_for(events.flat_map(|event| [&mut event.reasons, &mut event.causes]));
    }

    /// Whether every index is in range, so that nothing that reads it can panic.
    pub fn is_sound(&self) -> bool {
        let outputs = self.blocks.values().flat_map(|block| &block.outputs);
        let mut events = outputs.flat_map(|output| std::iter::once(&output.change).chain(&output.repeat));
        self.causes.is_sound() && events.all(|event| self.causes.has(event.reasons) && self.causes.has(event.causes))
    }
}

impl BlockRecord {
    pub fn output(&self, id: &str) -> Option<&OutputRecord> {
        self.outputs.binary_search_by(|output| (*output.version.id).cmp(id)).ok().map(|index| &self.outputs[index])
    }

    pub fn all_versions(&self) -> impl Iterator<Item = &Version> {
        self.outputs.iter().map(|output| &output.version).chain(self.past_versions.iter().map(|past| &past.value))
    }

    /// The records in the store that hold its results, and those that will explain its next change.
    pub fn pinned(&self) -> impl Iterator<Item = Id> {
        let behind = self.outputs.iter().filter(|output| output.behind.is_some()).map(|output| &output.version);
        let earlier = behind.chain(self.past_versions.iter().map(|past| &past.value)).map(|version| version.record);
        self.used.iter().copied().chain(earlier.collect::<BTreeSet<_>>())
    }

    /// Its outputs as they were in a generation, sorted by id.
    pub fn versions_in(&self, generation: Generation) -> Vec<&Version> {
        let past = self.past_versions.iter().filter(|past| generation < past.until).map(|past| &past.value);
        let mut versions: Vec<&Version> = self.outputs.iter().map(|output| &output.version).chain(past).collect();
        versions.retain(|version| version.since <= generation);
        versions.sort_by(|a, b| a.id.cmp(&b.id));
        versions
    }

    pub fn definition_in(&self, generation: Generation) -> Option<&Definition> {
        let past = self.past_definitions.iter().filter(|past| generation < past.until).map(|past| &past.value);
        past.chain([&self.definition]).find(|definition| definition.since <= generation)
    }
}

impl Definition {
    pub fn of(block: &Block, since: Generation) -> Self {
        let settings = &block.settings;
        Self {
            settings: settings.json.clone(),
            contract: settings.contract.clone(),
            inputs: block.inputs.entries(),
            since,
        }
    }
}

impl OutputRecord {
    pub fn signature(&self) -> Signature {
        let plain = || Signature::of(&Content::blob(self.version.hash, self.size));
        self.signature.clone().unwrap_or_else(plain)
    }
}
