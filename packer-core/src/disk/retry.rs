//! Tries a refused change again, since a virus scanner, an indexer or a sync client may hold a file for a moment.
//!
//! The pauses grow, and add up to two seconds. A refusal that outlasts them is most likely a lasting one, such as a
//! folder's permissions, which thousands of files may share. So for a while after it, no change waits.

use std::io;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use crate::mutex::lock;
use crate::platform;

const PAUSES_MS: [u64; 9] = [1, 4, 15, 30, 50, 150, 250, 500, 1000];
/// How long after a lasting refusal the next ones are taken at their word.
const RESPITE: Duration = Duration::from_secs(5);

static LAST_LASTING_REFUSAL: Mutex<Option<Instant>> = Mutex::new(None);

/// For a rename or a removal. Windows and SMB deny access to a file that another program has open.
pub fn change<T>(attempt: impl FnMut() -> io::Result<T>) -> io::Result<T> {
    retry(attempt, |error| platform::is_busy(error) || error.kind() == io::ErrorKind::PermissionDenied)
}

/// For opening a file.
pub fn open<T>(attempt: impl FnMut() -> io::Result<T>) -> io::Result<T> {
    retry(attempt, platform::is_busy)
}

fn retry<T>(mut attempt: impl FnMut() -> io::Result<T>, may_pass: fn(&io::Error) -> bool) -> io::Result<T> {
    let mut pauses = PAUSES_MS.into_iter();
    loop {
        let error = match attempt() {
            Err(error) if may_pass(&error) => error,
            result => return result,
        };
        let mut refusal = lock(&LAST_LASTING_REFUSAL);
        let is_in_respite = refusal.is_some_and(|time| time.elapsed() < RESPITE);
        match pauses.next() {
            Some(pause) if !is_in_respite => {
                drop(refusal);
                std::thread::sleep(Duration::from_millis(pause));
            }
            _ => {
                *refusal = Some(Instant::now());
                return Err(error);
            }
        }
    }
}
