//! Building, and what is recorded of builds.

use packer_core::answer::{History, Stats};
use packer_core::{Error, Options, Report};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Method;
use crate::Bridge;
use crate::bridge::Activity;

/// Says what the bridge is doing.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct GetStatus {}

impl Method for GetStatus {
    type Answer = Activity;

    fn answer(self, bridge: &Bridge, _: Options) -> Result<Activity, Error> {
        Ok(bridge.activity())
    }
}

/// Builds, once any other build has ended, and gives the report.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Build {
    /// Only these blocks, and the ones that they take as input.
    #[serde(default)]
    blocks: Vec<String>,
    /// Run every action.
    #[serde(default)]
    force: bool,
    /// Trust no file's stamp.
    #[serde(default)]
    rehash: bool,
}

impl Method for Build {
    type Answer = Report;

    fn answer(self, bridge: &Bridge, mut options: Options) -> Result<Report, Error> {
        (options.blocks, options.force, options.rehash) = (self.blocks, self.force, self.rehash);
        bridge.build(options)
    }
}

/// Stops the build that is running. Finished actions are kept, and the output folder is left whole.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Cancel {
    /// Only if it has this id.
    build_id: Option<u64>,
}

#[derive(Serialize, JsonSchema)]
pub struct Cancelled {
    /// Whether there was such a build.
    cancelled: bool,
}

impl Method for Cancel {
    type Answer = Cancelled;

    fn answer(self, bridge: &Bridge, _: Options) -> Result<Cancelled, Error> {
        Ok(Cancelled { cancelled: bridge.cancel(self.build_id) })
    }
}

/// Says what a build would do, and runs and writes nothing.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Plan {
    /// Only these blocks, and the ones that they take as input.
    #[serde(default)]
    blocks: Vec<String>,
}

impl Method for Plan {
    type Answer = Report;

    fn answer(self, bridge: &Bridge, mut options: Options) -> Result<Report, Error> {
        (options.blocks, options.dry_run) = (self.blocks, true);
        bridge.packer.build(&options)
    }
}

/// Lists recent builds, whoever started them.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct GetHistory {}

impl Method for GetHistory {
    type Answer = History;

    fn answer(self, bridge: &Bridge, _: Options) -> Result<History, Error> {
        Ok(bridge.packer.history())
    }
}

/// Gives the report of a past build, without its fresh outputs.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct GetReport {
    /// Its number in the history.
    build: u64,
}

impl Method for GetReport {
    type Answer = Report;

    fn answer(self, bridge: &Bridge, _: Options) -> Result<Report, Error> {
        bridge.packer.past_report(self.build)
    }
}

/// Says what the cache holds and has saved, block by block.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct GetStats {}

impl Method for GetStats {
    type Answer = Stats;

    fn answer(self, bridge: &Bridge, options: Options) -> Result<Stats, Error> {
        bridge.packer.stats(&options)
    }
}
