//! The plugin that makes a pack an asset source.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use bevy_app::{App, Plugin};
use bevy_asset::io::{AssetSourceBuilder, AssetSourceId, ErasedAssetReader};
use bevy_asset::{AssetApp, AssetServer};
use packer_reader::Pack;

use crate::reader::PackReader;

/// A plugin that serves a pack's assets, in place of the `assets` folder unless it is [`named`](Self::named).
///
/// # Panics
///
/// If it is added after `AssetPlugin`, which is in `DefaultPlugins`. Bevy takes no source after that.
#[derive(Debug, Clone)]
pub struct PackSource {
    pack: Arc<Pack>,
    id: AssetSourceId<'static>,
}

/// Why [`PackSource::open`] failed.
#[derive(Debug, thiserror::Error)]
#[error("cannot open the pack {}: {cause}", path.display())]
#[non_exhaustive]
pub struct OpenError {
    /// The pack's path, as it was given.
    pub path: PathBuf,
    /// What is wrong with the file.
    pub cause: packer_reader::Error,
}

impl PackSource {
    /// Opens a file, and keeps it open. A relative path starts at the working directory.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, OpenError> {
        let path = path.as_ref();
        let pack = Pack::open(path).map_err(|cause| OpenError { path: path.to_owned(), cause })?;
        Ok(Self::new(pack))
    }

    /// Opens a pack in memory, without copying it: a `Vec`, `include_bytes!` or a memory map.
    pub fn from_bytes(bytes: impl AsRef<[u8]> + Send + Sync + 'static) -> Result<Self, packer_reader::Error> {
        Pack::from_bytes(bytes).map(Self::new)
    }

    /// Takes an open pack, such as a patched one. Give an `Arc` to go on reading from it yourself.
    pub fn new(pack: impl Into<Arc<Pack>>) -> Self {
        Self { pack: pack.into(), id: AssetSourceId::Default }
    }

    /// Serves the pack under a name, as in `dlc://ui.json`, and leaves the default source alone.
    #[must_use]
    pub fn named(self, name: impl Into<String>) -> Self {
        Self { id: AssetSourceId::from(name.into()), ..self }
    }
}

impl Plugin for PackSource {
    fn build(&self, app: &mut App) {
        // Bevy would only log this, and then look for every asset in the wrong place.
        assert!(
            !app.world().contains_resource::<AssetServer>(),
            "add `PackSource` before `AssetPlugin`, which is in `DefaultPlugins`"
        );
        let pack = self.pack.clone();
        let reader = move || -> Box<dyn ErasedAssetReader> { Box::new(PackReader(pack.clone())) };
        // A pack's assets are built already, so they serve `AssetMode::Processed` as they are.
        let source = AssetSourceBuilder::new(reader.clone()).with_processed_reader(reader);
        app.register_asset_source(self.id.clone(), source);
    }

    /// A game may have several packs.
    fn is_unique(&self) -> bool {
        false
    }
}
