//! What the last build made. Reasons are differences from this, and nothing else depends on it.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::clock::Time;
use crate::disk::{self, Unusable};
use crate::hash::Hash;
use crate::platform::Stamp;
use crate::store::{Id, version_of};
use crate::{Reason, Status};

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct State {
    pub blocks: BTreeMap<String, BlockState>,
    /// Every block in the project file, built or not.
    pub declared: Vec<String>,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct BlockState {
    pub id: Id,
    /// Its effective settings, in JSON.
    pub settings: String,
    pub contract: String,
    pub inputs: Vec<String>,
    pub published: bool,
    /// The records that GC must keep.
    pub used: Vec<Id>,
    /// Sorted by id.
    pub outputs: Vec<OutputState>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct OutputState {
    pub id: Arc<str>,
    pub group: Arc<str>,
    /// Its group's record and trace.
    pub record: Id,
    pub trace: Hash,
    pub hash: Hash,
    pub size: u64,
    /// A brief hash of what is said about it, which later blocks read as they do its bytes.
    pub about: u64,
    /// The file's stamp when it last had these bytes, and whether that can be trusted.
    pub stamp: Option<(Stamp, bool)>,
    pub change: LastChange,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct LastChange {
    pub time: Time,
    pub status: Status,
    /// In JSON, which an idle build need not parse.
    reasons: Arc<str>,
}

impl LastChange {
    pub fn new(time: Time, status: Status, reasons: &[Reason]) -> Self {
        Self { time, status, reasons: serde_json::to_string(reasons).unwrap_or_default().into() }
    }

    pub fn reasons(&self) -> Vec<Reason> {
        serde_json::from_str(&self.reasons).unwrap_or_default()
    }
}

impl BlockState {
    pub fn output(&self, id: &str) -> Option<&OutputState> {
        self.outputs.binary_search_by(|output| (*output.id).cmp(id)).ok().map(|index| &self.outputs[index])
    }
}

impl State {
    /// What was last written to the output folder under this id.
    pub fn published(&self, id: &str) -> Option<&OutputState> {
        self.blocks.values().find_map(|block| block.output(id).filter(|output| output.stamp.is_some()))
    }

    /// The folder of a project's binary state, given its `.whypack`.
    pub fn folder(state: &Path) -> PathBuf {
        state.join(format!("v{}", disk::VERSION))
    }

    pub fn path(state: &Path) -> PathBuf {
        Self::folder(state).join("outputs")
    }

    pub fn fingerprints_path(state: &Path) -> PathBuf {
        Self::folder(state).join("fingerprints")
    }

    pub fn load(state: &Path) -> Result<Self, Unusable> {
        let other =
            || disk::list(state).iter().filter_map(|it| version_of(it)).find(|&version| version != disk::VERSION);
        disk::load(&Self::path(state)).map_err(|why| match why {
            Unusable::Absent => other().map_or(why, Unusable::Version),
            _ => why,
        })
    }
}
