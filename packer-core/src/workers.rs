//! The threads that do a command's work, and what keeps one asset's crash from ending it.

use crate::{Diagnostic, Error, Options};

pub fn pool(options: &Options) -> Result<rayon::ThreadPool, Diagnostic> {
    let threads = rayon::ThreadPoolBuilder::new().num_threads(options.jobs.unwrap_or(0)).stack_size(8 << 20);
    let pool = threads.thread_name(|_| "whypack-worker".to_owned()).build();
    pool.map_err(|cause| Diagnostic::error("io", format!("cannot start threads: {cause}")))
}

pub fn cancelled() -> Error {
    Diagnostic::error("cancelled", "cancelled; the output folder is as it was").into()
}

/// Runs code that may be a decoder's or a custom step's, and turns a panic into an error.
pub fn guarded<T>(work: impl FnOnce() -> T) -> Result<T, Diagnostic> {
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(work)).map_err(|panic| {
        let said = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        Diagnostic::error("crash", format!("the code that reads it crashed: {}", said.unwrap_or("no message")))
            .with_help("the file may be damaged; if it opens elsewhere, please report this with the file")
    })
}
