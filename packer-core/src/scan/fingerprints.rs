//! Stamps that stand for hashes.

use std::collections::HashMap;
use std::io;
use std::sync::PoisonError;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use serde::{Deserialize, Serialize};

use super::{Scan, Source};
use crate::clock::{SECOND, Time};
use crate::hash::Hash;
use crate::platform::{self, Stamp};
use crate::{Diagnostic, content, disk};

/// Whether a stamp taken after `now` can be trusted. A file changed again within one tick of its file system's clock
/// keeps its stamp, and the coarsest clock ticks every 2 seconds.
pub fn is_settled(stamp: Stamp, now: Time) -> bool {
    stamp.modified.max(stamp.changed) < now.saturating_sub(2 * SECOND)
}

/// The hash that each settled stamp stands for. Two names may share a key, since their stamps must match too.
#[derive(Default, PartialEq, Serialize, Deserialize)]
pub struct Fingerprints(HashMap<u64, (Stamp, Hash)>);

/// FNV-1a, which is the same in every release.
fn key(name: &str) -> u64 {
    name.bytes().fold(0xcbf2_9ce4_8422_2325, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3))
}

impl Fingerprints {
    fn known(&self, source: &Source) -> Option<(Hash, u64)> {
        let (stamp, hash) = self.0.get(&key(&source.name))?;
        (source.stamp.get() == Some(stamp)).then_some((*hash, stamp.size))
    }

    pub fn without<'a>(&self, names: impl Iterator<Item = &'a str>) -> Self {
        let mut rest = self.0.clone();
        names.for_each(|name| _ = rest.remove(&key(name)));
        Self(rest)
    }

    /// Gives a source its hash or its error, and says whether the bytes had to be read. Those of a small file are
    /// kept while there is room, since an action is likely to want them.
    pub fn take(&self, source: &Source, kept: &AtomicU64) -> bool {
        const SMALL: u64 = 64 << 10;
        const ROOM: u64 = 8 << 20;
        let mut read = false;
        let mut fingerprint = || -> io::Result<(Hash, u64)> {
            if source.stamp.get().is_none() {
                let _ = source.stamp.set(Stamp::of(&source.path().metadata()?));
            }
            if let Some(known) = self.known(source) {
                return Ok(known);
            }
            read = true;
            if source.stamp.get().is_some_and(|stamp| stamp.size > SMALL) {
                let file = platform::open(&source.path())?;
                let size = file.metadata()?.len();
                let hash = content::stream(&file, 0, size, &mut |_, _| Ok(()))?;
                return Ok((hash.ok_or(io::ErrorKind::UnexpectedEof)?, size));
            }
            let bytes = disk::read(&source.path(), super::source::MOST_BYTES)?;
            let hashed = (Hash::of(&bytes), bytes.len() as u64);
            if kept.fetch_add(bytes.len() as u64, Relaxed) < ROOM {
                *source.kept.lock().unwrap_or_else(PoisonError::into_inner) = Some(bytes);
            }
            Ok(hashed)
        };
        let failed = |cause| Box::new(Diagnostic::io("read", &source.path(), &cause).with_path(&source.name));
        source.hashed.get_or_init(|| fingerprint().map_err(failed));
        read
    }

    /// The fingerprints after a scan that began at `now`.
    pub fn after(&self, scan: &Scan, now: Time) -> Self {
        let entry = |source: &Source| {
            let stamp = *source.stamp.get().filter(|stamp| is_settled(**stamp, now))?;
            let (hash, size) =
                source.hashed.get().map_or_else(|| self.known(source), |it| it.as_ref().ok().copied())?;
            (size == stamp.size).then_some((key(&source.name), (stamp, hash)))
        };
        Self(scan.files().filter_map(|source| entry(source)).collect())
    }
}
