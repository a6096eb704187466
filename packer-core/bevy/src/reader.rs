//! A pack as a tree of files.
//!
//! A pack has only a sorted list of names. A folder exists when a name starts with its path and a `/`.

use std::collections::BTreeSet;
use std::io;
use std::path::{Component, Path};
use std::sync::Arc;

use bevy_asset::io::{AssetReader, AssetReaderError, PathStream, VecReader};
use packer_reader::{Error, Pack};

/// Bevy keeps an asset's loader settings in a file with this after the asset's name.
const META: &str = ".meta";

pub struct PackReader(pub Arc<Pack>);

impl PackReader {
    /// Blocks while it reads and decodes, which Bevy has it do on the I/O task pool.
    fn read_file(&self, name: &str) -> Result<VecReader, AssetReaderError> {
        match self.0.read(name) {
            Ok(bytes) => Ok(VecReader::new(bytes)),
            Err(Error::NotFound(name)) => Err(AssetReaderError::NotFound(name.into())),
            Err(Error::Io(error)) => Err(error.into()),
            Err(error) => Err(io::Error::new(io::ErrorKind::InvalidData, error).into()),
        }
    }

    /// The rest of each name under a folder, at any depth.
    fn names_under(&self, folder: &str) -> impl Iterator<Item = &str> {
        let prefix = if folder.is_empty() { String::new() } else { format!("{folder}/") };
        let assets = self.0.assets();
        let first = assets.partition_point(|asset| asset.name < prefix);
        assets[first..].iter().map_while(move |asset| asset.name.strip_prefix(&prefix))
    }

    fn is_folder(&self, name: &str) -> bool {
        name.is_empty() || self.names_under(name).next().is_some()
    }
}

impl AssetReader for PackReader {
    async fn read<'a>(&'a self, path: &'a Path) -> Result<VecReader, AssetReaderError> {
        self.read_file(&name_of(path)?)
    }

    async fn read_meta<'a>(&'a self, path: &'a Path) -> Result<VecReader, AssetReaderError> {
        self.read_file(&(name_of(path)? + META))
    }

    async fn read_directory<'a>(&'a self, path: &'a Path) -> Result<Box<PathStream>, AssetReaderError> {
        let folder = name_of(path)?;
        if !self.is_folder(&folder) {
            return Err(not_found(path));
        }
        let children: BTreeSet<_> = self
            .names_under(&folder)
            .filter(|rest| !rest.ends_with(META))
            .map(|rest| rest.split_once('/').map_or(rest, |(child, _)| child))
            .map(|child| path.join(child))
            .collect();
        Ok(Box::new(futures_lite::stream::iter(children)))
    }

    async fn is_directory<'a>(&'a self, path: &'a Path) -> Result<bool, AssetReaderError> {
        let name = name_of(path)?;
        if self.0.asset(&name).is_some() {
            Ok(false)
        } else if self.is_folder(&name) {
            Ok(true)
        } else {
            Err(not_found(path))
        }
    }
}

/// A path as a pack spells it: with `/` on every system, and with no `.` or `..`.
fn name_of(path: &Path) -> Result<String, AssetReaderError> {
    let mut parts = Vec::new();
    for component in path.components() {
        match component {
            Component::Normal(part) => parts.push(part.to_str().ok_or_else(|| not_found(path))?),
            Component::CurDir => {}
            Component::ParentDir => {
                parts.pop().ok_or_else(|| not_found(path))?;
            }
            Component::RootDir | Component::Prefix(_) => return Err(not_found(path)),
        }
    }
    Ok(parts.join("/"))
}

fn not_found(path: &Path) -> AssetReaderError {
    AssetReaderError::NotFound(path.to_owned())
}
