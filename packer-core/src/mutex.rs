//! Locking between threads.

use std::sync::{Mutex, MutexGuard, PoisonError};

/// Ignores poison: a panic fails one asset, and the rest of the build goes on.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
