//! Locks between processes.
//!
//! A lock is the system's own, which ends when its process dies. Some network, FUSE and container mounts have none.
//! There each holder makes a marker file beside the lock file, under a name that is its alone, and then looks at the
//! others. If one conflicts, it takes its own away and tries again later, so two can never both go on. A holder touches
//! its marker every few seconds. A marker is void once its process is known to be gone, or once it has been left
//! untouched for `ABANDONED`, going by the drive's own clock.

use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::{Duration, SystemTime};

use crate::hash::Hash;
use crate::{clock, faults, platform};

const POLL: Duration = Duration::from_millis(5);
const HEARTBEAT: Duration = Duration::from_secs(3);
const ABANDONED: Duration = Duration::from_secs(30);

#[derive(Clone, Copy, PartialEq)]
pub enum Access {
    Shared,
    Exclusive,
}

/// A lock, which ends when it is dropped.
#[expect(dead_code, reason = "each is held for its drop")]
pub enum Lock {
    System(File),
    Marker(Marker),
}

impl Lock {
    /// Takes the lock. While another holds it, `wait` is asked whether to go on waiting.
    pub fn take(path: &Path, access: Access, mut wait: impl FnMut() -> bool) -> io::Result<Option<Self>> {
        if path.is_symlink() {
            return Err(io::Error::other("it is a symbolic link"));
        }
        let create =
            || faults::point(path).and_then(|()| File::options().read(true).append(true).create(true).open(path));
        let file = super::retry::open(create).or_else(|error| platform::open(path).map_err(|_| error))?;
        loop {
            match try_system_lock(&file, access) {
                Ok(()) => return Ok(Some(Self::System(file))),
                Err(TryLockError::WouldBlock) if wait() => std::thread::sleep(POLL),
                Err(TryLockError::WouldBlock) => return Ok(None),
                Err(TryLockError::Error(cause)) if cause.kind() == io::ErrorKind::Interrupted => {}
                Err(TryLockError::Error(_)) => return Ok(Marker::take(path, access, wait)?.map(Self::Marker)),
            }
        }
    }
}

fn try_system_lock(file: &File, access: Access) -> Result<(), TryLockError> {
    faults::system_lock().map_err(TryLockError::Error)?;
    match access {
        Access::Shared => file.try_lock_shared(),
        Access::Exclusive => file.try_lock(),
    }
}

/// A marker file, named `LOCK.ACCESS.MACHINE.PROCESS.NONCE`.
pub struct Marker {
    path: PathBuf,
    /// Dropping it stops the heartbeat.
    heartbeat: Option<Sender<()>>,
}

impl Marker {
    fn take(lock: &Path, access: Access, mut wait: impl FnMut() -> bool) -> io::Result<Option<Self>> {
        loop {
            let nonce = nonce();
            let mut marker = Self::create(lock, access, nonce)?;
            if !marker.has_rival(lock, access)? {
                marker.start_heartbeat()?;
                return Ok(Some(marker));
            }
            drop(marker);
            if !wait() {
                return Ok(None);
            }
            // Rivals that saw each other must not come back at the same moment.
            std::thread::sleep(POLL * (2 + (nonce % 16) as u32));
        }
    }

    fn create(lock: &Path, access: Access, nonce: u64) -> io::Result<Self> {
        let machine = platform::process_space().unwrap_or_default();
        let mut path = lock.as_os_str().to_owned();
        path.push(format!(".{}.{machine}.{}.{nonce:x}", word(access), std::process::id()));
        let path = PathBuf::from(path);
        faults::point(&path)?;
        File::create_new(&path)?;
        Ok(Self { path, heartbeat: None })
    }

    /// Whether another process holds the lock in a way that conflicts. It removes the markers that are void.
    fn has_rival(&self, lock: &Path, access: Access) -> io::Result<bool> {
        let now = self.path.metadata()?.modified()?;
        let prefix = format!("{}.", lock.file_name().unwrap_or_default().display());
        for entry in fs::read_dir(lock.parent().unwrap_or(lock))? {
            let entry = entry?;
            let name = entry.file_name();
            let Some(holder) = name.to_str().and_then(|name| name.strip_prefix(&prefix)) else { continue };
            let [held, machine, process, _] = holder.split('.').collect::<Vec<_>>()[..] else { continue };
            let path = entry.path();
            if path == self.path {
                continue;
            }
            if is_void(&path, machine, process, now) {
                let _ = fs::remove_file(&path);
            } else if access == Access::Exclusive || held == word(Access::Exclusive) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn start_heartbeat(&mut self) -> io::Result<()> {
        let file = File::options().write(true).open(&self.path)?;
        let (heartbeat, stopped) = mpsc::channel();
        std::thread::Builder::new().spawn(move || {
            while stopped.recv_timeout(HEARTBEAT) == Err(RecvTimeoutError::Timeout) {
                // A network drive shows a write to other machines only once it is flushed.
                let _ = platform::write_at(&file, b"\n", 0).and_then(|()| file.sync_data());
            }
        })?;
        self.heartbeat = Some(heartbeat);
        Ok(())
    }
}

impl Drop for Marker {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.path);
    }
}

fn word(access: Access) -> &'static str {
    match access {
        Access::Shared => "shared",
        Access::Exclusive => "exclusive",
    }
}

fn nonce() -> u64 {
    static COUNT: AtomicU64 = AtomicU64::new(0);
    Hash::brief_of(&(clock::nanos(SystemTime::now()), std::process::id(), COUNT.fetch_add(1, Relaxed)))
}

fn is_void(marker: &Path, machine: &str, process: &str, now: SystemTime) -> bool {
    let is_local = platform::process_space().is_some_and(|own| own == machine);
    if is_local && process.parse().is_ok_and(platform::process_is_gone) {
        return true;
    }
    match marker.metadata().and_then(|meta| meta.modified()) {
        Ok(touched) => now.duration_since(touched).is_ok_and(|age| age > ABANDONED),
        Err(cause) => super::is_absent(&cause),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn markers_exclude_each_other_as_the_systems_locks_do() {
        let folder = tempfile::tempdir().unwrap();
        let take = |access| Marker::take(&folder.path().join("lock"), access, || false).unwrap();
        let readers = [take(Access::Shared), take(Access::Shared)];
        assert!(readers.iter().all(Option::is_some) && take(Access::Exclusive).is_none());
        drop(readers);
        let writer = take(Access::Exclusive);
        assert!(writer.is_some() && take(Access::Shared).is_none() && take(Access::Exclusive).is_none());
        drop(writer);
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 0);
    }

    #[test]
    fn another_machines_marker_holds_until_it_is_abandoned() {
        let folder = tempfile::tempdir().unwrap();
        let take = || Marker::take(&folder.path().join("lock"), Access::Exclusive, || false).unwrap();
        let theirs = File::create(folder.path().join("lock.exclusive.elsewhere.1.1")).unwrap();
        assert!(take().is_none());
        theirs.set_modified(SystemTime::now() - ABANDONED * 2).unwrap();
        assert!(take().is_some());
    }
}
