//! The project as an editor or a watcher needs to know it.

use std::path::PathBuf;

use schemars::JsonSchema;
use serde::Serialize;
use serde_json::Value;

use super::Packer;
use super::config::{Setting, settings};
use crate::glob::Pattern;
use crate::report::SCHEMA;
use crate::step::Need;
use crate::{Diagnostic, Error, Options, platform};

/// A project file, read and checked.
#[derive(Debug, Clone, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct ProjectInfo {
    /// The version of this format: 1.
    pub schema: u32,
    /// The folder of the project file.
    pub root: PathBuf,
    /// The source folder.
    pub source: PathBuf,
    /// The output folder.
    pub output: PathBuf,
    /// The store.
    pub store: PathBuf,
    /// Programs, and files or folders of tool files, that blocks read outside the source folder.
    pub tools: Vec<PathBuf>,
    /// The profiles' names.
    pub profiles: Vec<String>,
    /// Each comes after those that it takes as input.
    pub blocks: Vec<BlockInfo>,
    /// Warnings about the project file.
    pub diagnostics: Vec<Diagnostic>,
}

/// One block.
#[derive(Debug, Clone, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct BlockInfo {
    /// Its name.
    pub name: String,
    /// Its step's name.
    pub step: String,
    /// Its inputs, as in the project file.
    pub inputs: Vec<String>,
    /// The blocks that it takes as input.
    pub upstream: Vec<String>,
    /// Whether its outputs go to the output folder.
    pub publish: bool,
    /// Its settings, before any override.
    pub settings: Vec<Setting>,
    /// A JSON Schema of the step's settings, if it gives one.
    pub settings_schema: Option<Value>,
    /// Whether a trial may change its settings.
    pub trials: bool,
}

impl Packer {
    /// Reads and checks the project file, and looks at no source.
    pub fn describe(&self, options: &Options) -> Result<ProjectInfo, Error> {
        let project = self.project(options)?;
        let tool = |need: &Need| match need {
            Need::Sources(_) => None,
            Need::Program(name) => platform::find_program(name, &project.root),
            Need::Tools(glob) => Pattern::new(glob).ok().map(|it| project.root.join(it.fixed_part())),
        };
        let blocks = project.blocks.iter().map(|block| BlockInfo {
            name: block.name.clone(),
            step: block.kind.name.to_owned(),
            inputs: block.inputs.entries(),
            upstream: block.upstream.iter().map(|&index| project.blocks[index].name.clone()).collect(),
            publish: block.publish,
            settings: settings(&block.settings),
            settings_schema: (block.kind.schema)(),
            trials: block.kind.trials,
        });
        let blocks = blocks.collect();
        let tools = project.blocks.iter().flat_map(|it| &it.needs).filter_map(tool).collect();
        let crate::project::Project { root, source, output, store, profiles, warnings: diagnostics, .. } = project;
        Ok(ProjectInfo { schema: SCHEMA, root, source, output, store, tools, profiles, blocks, diagnostics })
    }
}
