//! The project, its assets and their settings.

use std::collections::BTreeSet;

use packer_core::answer::{Assets, Config, ProjectInfo};
use packer_core::{Diagnostic, Error, Options};
use packer_reader::Pack;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Method;
use crate::Bridge;

/// Reads and checks the project file, and gives its folders and blocks.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct GetProject {}

impl Method for GetProject {
    type Answer = ProjectInfo;

    fn answer(self, bridge: &Bridge, options: Options) -> Result<ProjectInfo, Error> {
        bridge.packer.describe(&options)
    }
}

/// Lists the sources that blocks take now, and the outputs of the last build.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct ListAssets {}

impl Method for ListAssets {
    type Answer = Assets;

    fn answer(self, bridge: &Bridge, options: Options) -> Result<Assets, Error> {
        bridge.packer.assets(&options)
    }
}

/// A setting to try for one call. It is never written anywhere, and cannot touch a step that runs a program.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Trial {
    block: String,
    setting: String,
    /// In RON, such as `4` or `Ktx2(Bc7)`.
    value: String,
}

impl Trial {
    pub fn apply(trials: Vec<Self>, options: &mut Options) {
        options.trial = trials.iter().map(|it| format!("{}.{}={}", it.block, it.setting, it.value)).collect();
    }
}

/// Gives effective settings, and where each came from.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct GetSettings {
    /// A source's path, an output's id, or `@block`.
    asset: String,
    #[serde(default)]
    trial: Vec<Trial>,
}

impl Method for GetSettings {
    type Answer = Config;

    fn answer(self, bridge: &Bridge, mut options: Options) -> Result<Config, Error> {
        Trial::apply(self.trial, &mut options);
        bridge.packer.config(&self.asset, &options)
    }
}

/// Lists what is in a pack in the output folder.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct ListPack {
    /// The pack's id.
    id: String,
}

/// What is in a pack.
#[derive(Serialize, JsonSchema)]
pub struct Contents {
    /// Of the whole file, in bytes.
    size: u64,
    /// Sorted by name.
    entries: Vec<Entry>,
}

/// One asset in a pack.
#[derive(Serialize, JsonSchema)]
pub struct Entry {
    name: String,
    kind: String,
    codec: String,
    /// The bytes that it takes in the pack.
    size: u64,
    decoded_size: u64,
    preload: bool,
    /// Whether it shares its bytes with an earlier entry, and so adds nothing.
    shared: bool,
}

impl Contents {
    pub fn of(pack: &Pack, size: u64) -> Self {
        let preload = pack.preload().iter().collect::<BTreeSet<_>>();
        let mut seen = BTreeSet::new();
        let entries = pack.assets().iter().map(|asset| Entry {
            name: asset.name.clone(),
            kind: asset.kind.clone(),
            codec: asset.codec.clone(),
            size: asset.size,
            decoded_size: asset.decoded_size,
            preload: preload.contains(&asset.name),
            shared: !seen.insert((&asset.hash, &asset.codec, asset.size)),
        });
        Self { size, entries: entries.collect() }
    }
}

impl Method for ListPack {
    type Answer = Contents;

    fn answer(self, bridge: &Bridge, _: Options) -> Result<Contents, Error> {
        let path = bridge.published().and_then(|published| published.path(&self.id)).ok_or_else(|| {
            Diagnostic::error("unknown_asset", "the output folder has no output with this id").with_path(&self.id)
        })?;
        let pack = Pack::open(&path).map_err(|cause| Diagnostic::error("bad_pack", cause).with_path(&self.id))?;
        Ok(Contents::of(&pack, path.metadata().map_or(0, |meta| meta.len())))
    }
}
