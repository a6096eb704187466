//! Runs a config with Node.js, in the project's folder and with its packages, as AssetPack would.

use std::fs::File;
use std::io;
use std::path::Path;
use std::process::{Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use serde_json::Value;

use crate::{Diagnostic, Options, disk, platform};

const SCRIPT: &str = include_str!("describe.mjs");

/// A config only builds an object, so one that takes this long is waiting for something.
const PATIENCE: Duration = Duration::from_secs(60);

/// `announce` is called before anything runs.
pub fn run(
    root: &Path,
    name: &str,
    because: &str,
    options: &Options,
    announce: impl FnOnce(),
) -> Result<Value, Diagnostic> {
    let failed = |how: &str| Diagnostic::error("bad_config", format!("it has to be run, since {because}, and {how}"));
    let node = ["node_modules/.bin/node", "node"].into_iter().find_map(|name| platform::find_program(name, root));
    let node = node.ok_or_else(|| failed("there is no `node` on PATH").with_help("install Node.js"))?;
    let not_run = |cause: io::Error| failed(&format!("Node.js could not be run: {cause}"));
    let scratch = tempfile::tempdir().map_err(not_run)?;
    let answer = scratch.path().join("answer.json");
    let log = scratch.path().join("log");
    let mut command = Command::new(node);
    command.args(["--input-type=module", "--eval", SCRIPT]).arg(root.join(name)).arg(&answer).current_dir(root);
    command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(File::create(&log).map_err(not_run)?);

    announce();
    let Some(status) = wait(&mut command, options).map_err(not_run)? else {
        return Err(failed("it was stopped before it ended"));
    };
    let value = disk::read(&answer, 16 << 20).ok().and_then(|bytes| serde_json::from_slice(&bytes).ok());
    value.filter(|_| status.success()).ok_or_else(|| {
        let said = String::from_utf8_lossy(&disk::read(&log, 1 << 20).unwrap_or_default()).into_owned();
        let last = said.lines().rfind(|line| !line.trim().is_empty()).unwrap_or("it ended with no answer");
        failed(&format!("that failed: {last}")).with_help("it needs what AssetPack needed: try `npm install`")
    })
}

/// None if it took too long, or the command was cancelled.
fn wait(command: &mut Command, options: &Options) -> io::Result<Option<ExitStatus>> {
    let mut child = command.spawn()?;
    let start = Instant::now();
    while start.elapsed() < PATIENCE && !options.is_cancelled() {
        if let Some(status) = child.try_wait()? {
            return Ok(Some(status));
        }
        std::thread::sleep(Duration::from_millis(10));
    }
    child.kill()?;
    child.wait().map(|_| None)
}
