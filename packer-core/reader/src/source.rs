//! Where a pack's bytes come from.

use std::borrow::Cow;
use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::Path;
use std::sync::{Mutex, PoisonError};

#[cfg(feature = "zstd")]
use crate::patch::{Compress, Patched};
use crate::{Error, limits};

/// A file, a block of memory, or another pack with a patch.
pub(crate) enum Source {
    /// The lock keeps a seek with its read. Decoding and hashing happen outside it.
    File {
        file: Mutex<File>,
        len: u64,
    },
    Memory(Box<dyn AsRef<[u8]> + Send + Sync>),
    #[cfg(feature = "zstd")]
    Patched(Box<Patched>),
}

impl Source {
    pub fn open(path: &Path) -> Result<Self, Error> {
        let file = File::open(path)?;
        Ok(Self::File { len: file.metadata()?.len(), file: file.into() })
    }

    /// The length in bytes. For a file, that is its length when it was opened.
    pub fn len(&self) -> u64 {
        match self {
            Self::File { len, .. } => *len,
            Self::Memory(bytes) => (**bytes).as_ref().len() as u64,
            #[cfg(feature = "zstd")]
            Self::Patched(patched) => patched.len(),
        }
    }

    pub fn is_patched(&self) -> bool {
        !matches!(self, Self::File { .. } | Self::Memory(_))
    }

    /// Refuses an `end` past the last byte.
    pub fn check_end(&self, end: u64) -> Result<(), Error> {
        if end > self.len() { Err(Error::Truncated { needed: end, actual: self.len() }) } else { Ok(()) }
    }

    /// The bytes of `range`, with one read.
    pub fn read(&self, range: Range<u64>) -> Result<Cow<'_, [u8]>, Error> {
        self.check_end(range.end)?;
        match self {
            Self::Memory(bytes) => Ok(Cow::Borrowed(&(**bytes).as_ref()[range.start as usize..range.end as usize])),
            Self::File { file, .. } => {
                let size = range.end - range.start;
                let mut bytes = limits::buffer(size)?;
                bytes.resize(size as usize, 0);
                let mut file = file.lock().unwrap_or_else(PoisonError::into_inner);
                file.seek(SeekFrom::Start(range.start))?;
                file.read_exact(&mut bytes)?;
                Ok(Cow::Owned(bytes))
            }
            #[cfg(feature = "zstd")]
            Self::Patched(_) => self.read_with(range, None),
        }
    }

    /// Like `read`. With a compressor, the range may hold assets that a patch tells by their decoded bytes.
    #[cfg(feature = "zstd")]
    pub fn read_with(&self, range: Range<u64>, compress: Option<Compress>) -> Result<Cow<'_, [u8]>, Error> {
        let Self::Patched(patched) = self else { return self.read(range) };
        self.check_end(range.end)?;
        patched.read(range, compress).map(Cow::Owned)
    }
}
