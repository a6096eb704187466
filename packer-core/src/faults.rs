//! Failure points. Every change to the disk passes one, and they do nothing unless the `faults` feature is on.
//!
//! `WHYPACK_FAULT=kill:7` ends the process at the seventh change, `full:7` makes that one and all later ones fail as
//! on a full disk, and `deny:TEXT` refuses every change to a path that holds the text. `crash:NAME` makes every
//! action on that input panic, as a decoder might. `busy:7` refuses the seventh change once, as a virus scanner does,
//! and `no-locks` stands for a drive on which the system locks no file.

use std::io;
use std::path::Path;

/// Every action passes this with the name of its first input.
pub fn action(input: &str) {
    let is_due = || std::env::var("WHYPACK_FAULT").is_ok_and(|fault| fault.strip_prefix("crash:") == Some(input));
    assert!(!(cfg!(feature = "faults") && is_due()), "an injected fault");
}

/// Every try at one of the system's locks passes this.
pub fn system_lock() -> io::Result<()> {
    if cfg!(feature = "faults") && std::env::var("WHYPACK_FAULT").is_ok_and(|fault| fault == "no-locks") {
        return Err(io::ErrorKind::Unsupported.into());
    }
    Ok(())
}

#[cfg(not(feature = "faults"))]
#[inline]
pub fn point(_: &Path) -> io::Result<()> {
    Ok(())
}

#[cfg(feature = "faults")]
pub fn point(path: &Path) -> io::Result<()> {
    use std::sync::LazyLock;
    use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

    static FAULT: LazyLock<String> = LazyLock::new(|| std::env::var("WHYPACK_FAULT").unwrap_or_default());
    static PASSED: AtomicU64 = AtomicU64::new(0);
    let number = PASSED.fetch_add(1, Relaxed) + 1;
    let due = |count: &str| count.parse().is_ok_and(|count| number >= count);
    match FAULT.split_once(':') {
        // `exit` runs no destructor and flushes no file, as in a kill.
        Some(("kill", count)) if due(count) => std::process::exit(137),
        Some(("full", count)) if due(count) => Err(io::ErrorKind::StorageFull.into()),
        Some(("busy", count)) if count.parse() == Ok(number) => Err(io::ErrorKind::ResourceBusy.into()),
        Some(("deny", text)) if path.to_string_lossy().contains(text) => Err(io::ErrorKind::ReadOnlyFilesystem.into()),
        _ => Ok(()),
    }
}
