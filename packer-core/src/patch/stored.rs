//! A pack, with the bytes of its file as well as its assets.

use std::fmt::Display;
use std::fs::File;
use std::ops::Range;
use std::path::{Path, PathBuf};

use packer_reader::{Asset, Pack};

use crate::hash::Hash;
use crate::{Diagnostic, content, disk, platform};

pub struct StoredPack {
    pub pack: Pack,
    pub size: u64,
    file: File,
    path: PathBuf,
}

impl StoredPack {
    /// Refuses a pack with any damage, which a patch would pass on to every player.
    pub fn open(path: &Path) -> Result<Self, Diagnostic> {
        let bad = |cause| Diagnostic::error("bad_pack", cause).with_path(path.display());
        let unreadable = |cause| Diagnostic::io("read", path, &cause);
        let file = disk::open(path).map_err(unreadable)?;
        let size = file.metadata().map_err(unreadable)?.len();
        let pack = Pack::open(path).map_err(bad)?;
        pack.verify().map_err(bad)?;
        Ok(Self { pack, size, file, path: path.to_owned() })
    }

    fn bad(&self, cause: impl Display) -> Diagnostic {
        Diagnostic::error("bad_pack", cause).with_path(self.path.display())
    }

    /// All that comes before the first asset.
    pub fn head(&self) -> Range<u64> {
        0..self.pack.assets().iter().filter(|asset| asset.size > 0).map(Asset::offset).min().unwrap_or(self.size)
    }

    /// One asset for each stretch of stored bytes.
    pub fn in_file_order(&self) -> Result<Vec<&Asset>, Diagnostic> {
        let mut assets = Vec::from_iter(self.pack.assets().iter().filter(|asset| asset.size > 0));
        assets.sort_by_key(|asset| asset.offset());
        assets.dedup_by_key(|asset| (asset.offset(), asset.size));
        match assets.array_windows().find(|[a, b]| a.offset() + a.size > b.offset()) {
            Some([a, b]) => Err(self.bad(format!("{:?} and {:?} overlap", a.name, b.name))),
            None => Ok(assets),
        }
    }

    pub fn read(&self, range: Range<u64>) -> Result<Vec<u8>, Diagnostic> {
        let mut bytes = vec![0; (range.end - range.start) as usize];
        platform::read_at(&self.file, &mut bytes, range.start).map_err(|it| Diagnostic::io("read", &self.path, &it))?;
        Ok(bytes)
    }

    pub fn stored(&self, asset: &Asset) -> Result<Vec<u8>, Diagnostic> {
        self.read(asset.offset()..asset.offset() + asset.size)
    }

    pub fn decoded(&self, asset: &Asset) -> Result<Vec<u8>, Diagnostic> {
        self.pack.read(&asset.name).map_err(|cause| self.bad(cause))
    }

    /// Of the whole file.
    pub fn hash(&self) -> Result<Hash, Diagnostic> {
        let hash = content::stream(&self.file, 0, self.size, &mut |_, _| Ok(()));
        hash.map_err(|cause| Diagnostic::io("read", &self.path, &cause))?.ok_or_else(|| self.bad("it is being changed"))
    }
}
