//! Sources and outputs by name, for an editor. Nothing is run, and no name reaches any other file.

use std::collections::BTreeMap;
use std::fs::File;
use std::path::PathBuf;

use schemars::JsonSchema;
use serde::Serialize;

use super::{Packer, asset_name};
use crate::media::show;
use crate::platform::{self, Stamp};
use crate::publish::{Folder, Ledger};
use crate::record::{StateFolder, Version};
use crate::report::SCHEMA;
use crate::scan::{Reach, Scan};
use crate::step::{About, Grouping};
use crate::{Diagnostic, Error, Options, disk};

/// The largest source that is read to be looked at.
const MOST_BYTES: u64 = 256 << 20;

/// The sources that blocks take now, and the outputs of the last build.
#[derive(Debug, Clone, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Assets {
    /// The version of this format: 1.
    pub schema: u32,
    /// Sorted by name.
    pub assets: Vec<Asset>,
}

/// A source or an output of one block, or both under one name.
#[derive(Debug, Clone, Default, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Asset {
    /// The source's path or the output's id.
    pub name: String,
    /// The block that takes or makes it.
    pub block: String,
    /// For a source, its size in bytes.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub source_size: Option<u64>,
    /// For an output, its size in bytes.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub output_size: Option<u64>,
    /// For an output that is made from one source of another name, that source.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub from: Option<String>,
}

/// One source, as it is on disk.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct SourceFile {
    /// Its bytes.
    pub bytes: Vec<u8>,
    /// What its name tells of it.
    pub about: About,
}

impl SourceFile {
    /// If it is a picture, its first frame as a PNG, JPEG, WebP or AVIF.
    pub fn picture(&self) -> Option<Vec<u8>> {
        show::file(&self.bytes)
    }
}

/// The files in the output folder that whypack owns, at one moment.
#[derive(Debug)]
pub struct Published {
    folder: PathBuf,
    ledger: Ledger,
    stamp: Option<Stamp>,
}

impl Published {
    fn stamp(folder: &std::path::Path) -> Option<Stamp> {
        Stamp::at(&Ledger::path(folder)).ok()
    }

    /// Whether no output has come, gone or changed since.
    pub fn is_current(&self) -> bool {
        Self::stamp(&self.folder) == self.stamp
    }

    /// The path of the output with this id, if it is a plain file that no link leads to.
    pub fn path(&self, id: &str) -> Option<PathBuf> {
        let id = self.ledger.claims.get_key_value(&*crate::names::normal(id))?.0;
        Folder(&self.folder).check_way(id).ok()?;
        Some(self.folder.join(&**id)).filter(|path| path.symlink_metadata().is_ok_and(|meta| meta.is_file()))
    }

    /// Opens what [`path`](Self::path) gives.
    pub fn open(&self, id: &str) -> Option<File> {
        platform::open(&self.path(id)?).ok()
    }
}

impl Packer {
    /// Lists the sources that blocks take now, and the outputs of the last build.
    pub fn assets(&self, options: &Options) -> Result<Assets, Error> {
        let project = self.project(options)?;
        let scan = Scan::new(&project, Reach::Names)?;
        let record = StateFolder(&project.state).load().unwrap_or_default();
        let mut assets = BTreeMap::<(&str, &str), Asset>::new();
        for source in &scan.sources {
            let size = source.path().metadata().map_or(0, |meta| meta.len());
            for block in project.takers(&source.name) {
                assets.entry((&source.name, &project.blocks[block].name)).or_default().source_size = Some(size);
            }
        }
        for block in &project.blocks {
            let is_of_one_source = block.grouping() == Grouping::EachInput;
            for output in record.blocks.get(&block.name).into_iter().flat_map(|block| &block.outputs) {
                let Version { id, group, .. } = &output.version;
                let is_renamed = is_of_one_source && group != id && assets.contains_key(&(group, &block.name));
                let asset = assets.entry((id, &block.name)).or_default();
                asset.output_size = Some(output.size);
                asset.from = is_renamed.then(|| group.to_string());
            }
        }
        let named =
            |((name, block), asset): ((&str, &str), _)| Asset { name: name.into(), block: block.into(), ..asset };
        Ok(Assets { schema: SCHEMA, assets: assets.into_iter().map(named).collect() })
    }

    /// Reads a source that a block takes as input.
    pub fn source(&self, name: &str, options: &Options) -> Result<SourceFile, Error> {
        let project = self.project(options)?;
        let name = asset_name(name);
        let scan = Scan::new(&project, Reach::One(&name))?;
        let taken = project.takes(&name);
        let unknown = || Diagnostic::error("unknown_asset", "no block takes a source of this name").with_path(&name);
        let path = scan.source(&name).filter(|_| taken).ok_or_else(unknown)?.path();
        let bytes = disk::read(&path, MOST_BYTES).map_err(|cause| Diagnostic::io("read", &path, &cause))?;
        Ok(SourceFile { bytes, about: About::of_source(&name) })
    }

    /// Reads the ledger of the output folder.
    pub fn published(&self, options: &Options) -> Result<Published, Error> {
        let folder = self.project(options)?.output;
        Ok(Published { stamp: Published::stamp(&folder), ledger: Ledger::load(&folder), folder })
    }
}
