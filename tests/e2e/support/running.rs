//! A run of the binary that goes on until it is stopped.

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

use serde_json::Value;

/// Only so that a test fails, and does not hang.
const PATIENCE: Duration = Duration::from_secs(120);

/// It is killed when dropped.
pub struct Running {
    child: Child,
    lines: Receiver<String>,
    pub stdin: Option<ChildStdin>,
}

impl Running {
    pub fn start(mut command: Command) -> Self {
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let (stdout, (sender, lines)) = (BufReader::new(child.stdout.take().unwrap()), mpsc::channel());
        std::thread::spawn(move || stdout.lines().map_while(Result::ok).try_for_each(|line| sender.send(line)));
        Self { stdin: child.stdin.take(), child, lines }
    }

    /// The next line of standard output, which must be JSON.
    #[track_caller]
    pub fn json(&self) -> Value {
        let line = self.lines.recv_timeout(PATIENCE).expect("another line");
        serde_json::from_str(&line).unwrap_or_else(|cause| panic!("{line:?} is not JSON: {cause}"))
    }

    /// Skips to a line for which `wanted` holds.
    #[track_caller]
    pub fn until(&self, mut wanted: impl FnMut(&Value) -> bool) -> Value {
        loop {
            let line = self.json();
            if wanted(&line) {
                return line;
            }
        }
    }

    /// Waits for it to make a file.
    #[track_caller]
    pub fn until_exists(&self, path: &Path) {
        let began = Instant::now();
        while !path.exists() {
            assert!(began.elapsed() < PATIENCE, "{path:?} never came: {:?}", self.lines.try_iter().collect::<Vec<_>>());
            std::thread::sleep(Duration::from_millis(5));
        }
    }

    /// Sends a signal, such as `INT` for Ctrl-C.
    #[cfg(unix)]
    pub fn signal(&self, name: &str) {
        let kill = format!("kill -{name} {}", self.child.id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    }

    /// Waits for it to end, and gives its exit code.
    pub fn code(&mut self) -> Option<i32> {
        self.child.wait().unwrap().code()
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
