//! An open pack.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::fmt;
use std::path::Path;

use crate::decode::decode;
use crate::header::Header;
#[cfg(feature = "zstd")]
use crate::patch::{Patch, Patched};
use crate::source::Source;
use crate::{Asset, Error, Limits, limits};

/// An open pack. Opening reads the header alone. Threads can share one pack and read from it at once.
pub struct Pack {
    pub(crate) source: Source,
    header: Header,
    pub(crate) limits: Limits,
}

impl Pack {
    /// Opens a file, and keeps it open.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::open_with(path, Limits::default())
    }

    /// Like [`open`](Self::open), with other limits.
    pub fn open_with(path: impl AsRef<Path>, limits: Limits) -> Result<Self, Error> {
        Self::new(Source::open(path.as_ref())?, limits)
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

    /// The newer pack that a patch makes of this one. Nothing is written: each read takes what it needs from both.
    ///
    /// ```no_run
    /// use packer_reader::{Pack, Patch};
    ///
    /// let pack = Pack::open("game.wpak")?.patched(Patch::open("1.1.wpatch")?)?.patched(Patch::open("1.2.wpatch")?)?;
    /// # Ok::<(), packer_reader::Error>(())
    /// ```
    #[cfg(feature = "zstd")]
    pub fn patched(self, patch: Patch) -> Result<Self, Error> {
        let limits = self.limits;
        Self::new(Source::Patched(Box::new(Patched::new(self, patch)?)), limits)
    }

    /// Writes the pack's file. For a patched pack that is the file which the last patch was made for, byte for byte.
    ///
    /// Its hash is checked only at the end, so keep what was written only if this succeeds.
    #[cfg(feature = "zstd")]
    pub fn write_to(&self, mut writer: impl std::io::Write) -> Result<(), Error> {
        const CHUNK: usize = 64 << 20;
        let mut hasher = blake3::Hasher::new();
        let length = self.source.len();
        for start in (0..length).step_by(CHUNK) {
            let end = length.min(start.saturating_add(CHUNK as u64));
            let bytes = self.source.read_with(start..end, Some(zstd::bulk::compress))?;
            hasher.update(&bytes);
            writer.write_all(&bytes)?;
        }
        match &self.source {
            Source::Patched(patched) => patched.check_hash(hasher.finalize()),
            _ => Ok(()),
        }
    }

    /// What tells this pack from every other, as 64 hex digits. A patch names its base by this.
    pub fn id(&self) -> &str {
        &self.header.hash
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
        if self.source.is_patched() {
            return assets().map(|asset| Ok((asset, self.load(asset)?.into_owned()))).collect();
        }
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
        #[cfg(feature = "zstd")]
        if let Source::Patched(patched) = &self.source {
            // A patch can state a size that no file bears out. No codec doubles its input.
            limits::check(format_args!("{:?}", asset.name), asset.size / 2, self.limits.decoded_size)?;
            if let Some(bytes) = patched.decoded(&asset.range)? {
                return crate::decode::checked(asset, bytes.into());
            }
        }
        decode(asset, self.source.read(asset.range.clone())?)
    }
}

impl fmt::Debug for Pack {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Pack").field("size", &self.source.len()).field("assets", &self.assets().len()).finish()
    }
}
