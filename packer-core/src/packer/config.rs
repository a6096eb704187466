//! `config`: effective settings, and where each came from.

use schemars::JsonSchema;
use serde::Serialize;
use serde_json::Value;

use super::session::Session;
use super::{Packer, asset_name, known_names, unknown_asset};
use crate::plan::Wanted;
use crate::project::Block;
use crate::report::{SCHEMA, value_in_words};
use crate::scan::Reach;
use crate::step::Settings;
use crate::steps::guide::Guide;
use crate::{Error, Options};

/// The settings of an asset.
#[derive(Debug, Clone, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Config {
    /// The version of this format: 1.
    pub schema: u32,
    /// What was asked about.
    pub asset: String,
    /// Each block that makes it or takes it as a source.
    pub blocks: Vec<BlockConfig>,
}

/// The settings that one block gives an asset.
#[derive(Debug, Clone, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct BlockConfig {
    /// The block.
    pub block: String,
    /// Its step.
    pub step: String,
    /// Sorted by name.
    pub settings: Vec<Setting>,
}

/// One effective setting.
#[derive(Debug, Clone, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Setting {
    /// Its name.
    pub name: String,
    /// Its value.
    pub value: Value,
    /// Its value in words.
    pub text: String,
    /// `default`, `block NAME`, `profile NAME`, `override GLOB`, `--set` or `trial`.
    pub origin: String,
    /// A heading for it and those like it, if its step has many settings.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub group: Option<String>,
    /// If it is unset, what holds in its place.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub effective: Option<String>,
    /// Whether the chosen formats make no use of it.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub ignored: bool,
}

pub(super) fn settings(settings: &Settings) -> Vec<Setting> {
    let guide = Guide { step: settings.contract.split(' ').next().unwrap_or_default(), values: &settings.values };
    let setting = |(name, value): (&String, &Value)| Setting {
        name: name.clone(),
        value: value.clone(),
        text: value_in_words(value),
        origin: settings.origin(name).to_owned(),
        group: guide.group(name).map(str::to_owned),
        effective: guide.when_unset(name).map(str::to_owned),
        ignored: guide.is_ignored(name),
    };
    settings.values.iter().map(setting).collect()
}

impl Packer {
    /// The effective settings of a source, of an output, or of a block given as `@name`. Nothing is run.
    pub fn config(&self, asset: &str, options: &Options) -> Result<Config, Error> {
        let options = &Options { dry_run: true, ..options.clone() };
        let project = self.project(options)?;
        let asset = asset_name(asset);
        let config = |block: &Block, of: &Settings| BlockConfig {
            block: block.name.clone(),
            step: block.kind.name.to_owned(),
            settings: settings(of),
        };
        if let Some(name) = asset.strip_prefix('@') {
            let block = &project.blocks[project.block_named(name)?];
            return Ok(Config { schema: SCHEMA, blocks: vec![config(block, &block.settings)], asset });
        }
        let mut is_upstream = vec![false; project.blocks.len()];
        project.blocks.iter().flat_map(|block| &block.upstream).for_each(|&index| is_upstream[index] = true);
        let blocks = Session::open(self, &project, options, None).attempt(Reach::Names, |attempt| {
            let plan = attempt.plan(Wanted::Ids(&is_upstream))?;
            let mut sure = Vec::new();
            let mut likely = Vec::new();
            for (index, planned) in plan.planned() {
                let block = &project.blocks[index];
                if attempt.scan.source(&asset).is_some() && block.inputs.takes(None, &asset).is_some() {
                    sure.push(config(block, &*block.settings_for(&asset).map_err(Error::usage)?));
                } else if let Some((_, of)) = planned.settings_by_group().find(|(group, _)| group.surely_makes(&asset))
                {
                    sure.push(config(block, of));
                } else if let Some((_, of)) = planned.settings_by_group().find(|(group, _)| group.may_make(&asset)) {
                    likely.push(config(block, of));
                }
            }
            let named = project.blocks.iter().filter(|block| block.name == asset);
            let named = named.map(|block| config(block, &block.settings)).collect();
            let unknown = || unknown_asset(&asset, known_names(&plan, attempt.scan)).into();
            [sure, named, likely].into_iter().find(|blocks| !blocks.is_empty()).ok_or_else(unknown)
        })?;
        Ok(Config { schema: SCHEMA, asset, blocks })
    }
}
