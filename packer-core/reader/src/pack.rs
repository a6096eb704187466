//! An open pack.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::fmt;
use std::fs::File;
use std::path::Path;

use crate::decode::decode;
use crate::header::Header;
use crate::source::Source;
use crate::{Asset, Error, Limits, limits};

/// An open pack. Opening reads the header alone. Threads can share one pack and read from it at once.
pub struct Pack {
    source: Source,
    header: Header,
    limits: Limits,
}

impl Pack {
    /// Opens a file, and keeps it open.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::open_with(path, Limits::default())
    }

    /// Like [`open`](Self::open), with other limits.
    pub fn open_with(path: impl AsRef<Path>, limits: Limits) -> Result<Self, Error> {
        let file = File::open(path)?;
        Self::new(Source::File { len: file.metadata()?.len(), file: file.into() }, limits)
    }

    /// Opens a pack in memory, without copying it: a `Vec`, an `Arc<[u8]>`, `include_bytes!` or a memory map.
    pub fn from_bytes(bytes: impl AsRef<[u8]> + Send + Sync + 'static) -> Result<Self, Error> {
        Self::from_bytes_with(bytes, Limits::default())
    }

    /// Like [`from_bytes`](Self::from_bytes), with other limits.
    pub fn from_bytes_with(bytes: impl AsRef<[u8]> + Send + Sync + 'static, limits: Limits) -> Result<Self, Error> {
        Self::new(Source::Memory(Box::new(bytes)), limits)
    }

    fn new(source: Source, limits: Limits) -> Result<Self, Error> {
        Ok(Self { header: Header::read(&source, limits)?, source, limits })
    }

    /// Every asset, sorted by the bytes of its name.
    pub fn assets(&self) -> &[Asset] {
        &self.header.assets
    }

    /// The asset of this exact name.
    pub fn asset(&self, name: &str) -> Option<&Asset> {
        self.header.asset(name)
    }

    /// The names of the assets that a game needs in order to boot.
    pub fn preload(&self) -> &[String] {
        &self.header.preload
    }

    /// One asset's decoded bytes, checked against its hash. No other asset is read.
    pub fn read(&self, name: &str) -> Result<Vec<u8>, Error> {
        let asset = self.asset(name).ok_or_else(|| Error::NotFound(name.into()))?;
        self.load(asset).map(Cow::into_owned)
    }

    /// Every preloaded asset with its checked bytes, in the order of [`preload`](Self::preload), from one read.
    pub fn read_preloaded(&self) -> Result<Vec<(&Asset, Vec<u8>)>, Error> {
        let assets = || self.preload().iter().filter_map(|name| self.asset(name));
        let total = assets().map(|asset| asset.decoded_size).fold(0, u64::saturating_add);
        limits::check("the preloaded set", total, self.limits.decoded_size)?;
        let start = assets().map(|asset| asset.range.start).min().unwrap_or(0);
        let end = assets().map(|asset| asset.range.end).max().unwrap_or(0);
        let span = self.source.read(start..end)?;
        let stored = |asset: &Asset| &span[(asset.range.start - start) as usize..(asset.range.end - start) as usize];
        assets().map(|asset| Ok((asset, decode(asset, stored(asset).into())?.into_owned()))).collect()
    }

    /// Checks every asset against its hash, and gives the first fault.
    pub fn verify(&self) -> Result<(), Error> {
        // Equal assets share their bytes, which need only one check.
        let mut seen = BTreeSet::new();
        self.assets()
            .iter()
            .filter(|a| seen.insert((a.range.start, a.size, a.decoded_size, &a.codec, &a.hash)))
            .try_for_each(|asset| self.load(asset).map(drop))
    }

    fn load(&self, asset: &Asset) -> Result<Cow<'_, [u8]>, Error> {
        limits::check(format_args!("{:?}", asset.name), asset.decoded_size, self.limits.decoded_size)?;
        decode(asset, self.source.read(asset.range.clone())?)
    }
}

impl fmt::Debug for Pack {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Pack").field("size", &self.source.len()).field("assets", &self.assets().len()).finish()
    }
}
