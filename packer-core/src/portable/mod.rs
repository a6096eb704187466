//! A build in a form that another machine can compare with its own: `build --record` and `diff FILE`.
//!
//! It has what a build is a function of, which is sources, settings and versions, and what came of each action. The
//! platform is left out of recipes, so that an action which gives other bytes elsewhere shows as just that.

mod compare;
mod file;
mod take;

use std::collections::{BTreeMap, BTreeSet};

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::Value;

pub use self::compare::{Differences, RecordComparison, compare};
pub use self::take::Request;

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Snapshot {
    pub machine: Machine,
    /// Its number in the history there, or 0.
    pub build: u64,
    blocks: BTreeMap<String, BlockState>,
    /// The blocks of the project file that have not been built, or not since another one changed.
    unbuilt: BTreeSet<String>,
    /// For each source of text that has CR LF in it, the hash that it would have with LF.
    with_lf: BTreeMap<String, String>,
    lfs_pointers: BTreeSet<String>,
}

/// Where and how a build was made.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct Machine {
    /// The version of whypack.
    pub release: String,
    /// The CPU's architecture, the system and the CPU's maker.
    pub platform: String,
    /// The profile that the build used.
    pub profile: Option<String>,
}

type Values = BTreeMap<String, Value>;

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct BlockState {
    step: String,
    /// Of the step and its codecs.
    versions: BTreeSet<String>,
    inputs: Vec<String>,
    publish: bool,
    /// Whether it could not make all its outputs.
    has_failed: bool,
    settings: Values,
    /// For each input whose settings are not the block's, those that differ.
    overrides: BTreeMap<String, Values>,
    /// The hash of each source, tool and program that it reads.
    sources: BTreeMap<String, String>,
    /// The hash of each output that it made, if they are published.
    outputs: BTreeMap<String, String>,
    /// The hash of each action's result, by that of its recipe and its inputs.
    results: BTreeMap<String, String>,
    /// What each of those is. Only the build here has them.
    #[serde(skip)]
    actions: BTreeMap<String, Action>,
}

struct Action {
    name: String,
    asset: String,
}
