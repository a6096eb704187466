//! Starts a tool, waits for it, and keeps the end of what it says.

use std::fs::File;
use std::io;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use crate::platform::Tool;
use crate::{Diagnostic, platform};

/// How much of a tool's own output an error shows.
const SHOWN: u64 = 8 << 10;

/// Gives what the tool said, ready to end a message. Its standard output goes to `printed`, if that is given.
pub fn run(
    mut command: Command,
    name: &str,
    printed: Option<File>,
    limit: Duration,
    is_cancelled: impl Fn() -> bool,
) -> Result<String, Diagnostic> {
    let unstarted = |cause: io::Error| {
        let error = Diagnostic::error("tool_failed", format!("cannot run `{name}`: {cause}"));
        error.with_help("if it is a script, check its `#!` line, and that its lines do not end in CRLF")
    };
    // A file, unlike a pipe, cannot fill up or be held open by a process that the tool leaves behind.
    let log = tempfile::tempfile().map_err(|cause| Diagnostic::io("write in", &std::env::temp_dir(), &cause))?;
    let start = || {
        command.stdout(printed.map_or_else(|| log.try_clone(), Ok)?).stderr(log.try_clone()?);
        Tool::start(command.stdin(Stdio::null()))
    };
    let mut tool = start().map_err(unstarted)?;
    let ended = wait(&mut tool.process, limit, is_cancelled);
    drop(tool);
    let said = tail(&log).unwrap_or_default();
    match ended.map_err(unstarted)? {
        Some(status) if status.success() => Ok(said),
        Some(status) => Err(Diagnostic::error("tool_failed", format!("`{name}` failed ({status}){said}"))),
        None => Err(Diagnostic::error("tool_timeout", format!("`{name}` was ended after {limit:?}{said}"))
            .with_help("raise `timeout` if it needs longer")),
    }
}

/// `None` if it is still running.
fn wait(child: &mut Child, limit: Duration, is_cancelled: impl Fn() -> bool) -> io::Result<Option<ExitStatus>> {
    let began = Instant::now();
    loop {
        let status = child.try_wait()?;
        if status.is_some() || began.elapsed() > limit || is_cancelled() {
            return Ok(status);
        }
        std::thread::sleep((began.elapsed() / 10).clamp(Duration::from_micros(200), Duration::from_millis(20)));
    }
}

fn tail(log: &File) -> io::Result<String> {
    let size = log.metadata()?.len();
    let mut bytes = vec![0; size.min(SHOWN) as usize];
    platform::read_at(log, &mut bytes, size.saturating_sub(SHOWN))?;
    let text = String::from_utf8_lossy(&bytes).replace("\r\n", "\n");
    let cut = if size > SHOWN { "…" } else { "" };
    Ok(if text.trim().is_empty() { String::new() } else { format!(":\n{cut}{}", text.trim_end()) })
}
