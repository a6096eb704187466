//! JSON-RPC on a pair of streams, a message a line.

use std::io::{BufRead, BufReader, Read, Write};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread::{self, ScopedJoinHandle};
use std::time::Duration;

use crate::rpc::{self, Failure, MOST_BYTES};
use crate::{Bridge, TICK, lock};

/// How many requests run at once. Later ones wait.
const MOST_RUNNING: usize = 64;

/// Answers requests from `input` on `output`, with events between them, and stops the bridge when `input` ends and
/// every request has its answer.
pub fn serve_streams(bridge: &Bridge, input: impl Read + Send + 'static, output: impl Write + Send) {
    let lines = lines(input);
    let done = AtomicBool::new(false);
    let outbox = Mutex::new(Outbox { bridge, output, seq: 0 });
    thread::scope(|scope| {
        scope.spawn(|| {
            while !done.load(Relaxed) {
                let seq = lock(&outbox).seq;
                bridge.events.after(seq, TICK);
                lock(&outbox).send(None);
            }
        });
        let mut running = Vec::<ScopedJoinHandle<()>>::new();
        let mut ended = false;
        while !(bridge.is_stopped() || (ended && running.is_empty())) {
            if ended || running.len() >= MOST_RUNNING {
                thread::sleep(TICK / 10);
            } else {
                match lines.recv_timeout(TICK) {
                    Ok(line) => running.push(scope.spawn(|| {
                        let response = line.map_or_else(
                            |failure| Some(failure.response()),
                            |line| rpc::answer(bridge, &line, &bridge.options()),
                        );
                        lock(&outbox).send(response);
                    })),
                    Err(cause) => ended = cause == RecvTimeoutError::Disconnected,
                }
            }
            running.retain(|thread| !thread.is_finished());
        }
        bridge.stop();
        done.store(true, Relaxed);
    });
}

struct Outbox<'a, W> {
    bridge: &'a Bridge,
    output: W,
    /// The last event that was sent.
    seq: u64,
}

impl<W: Write> Outbox<'_, W> {
    /// Sends the events so far first, so that those of a build come before its response.
    fn send(&mut self, response: Option<String>) {
        let events = self.bridge.events.after(self.seq, Duration::ZERO);
        self.seq = events.last().map_or(self.seq, |event| event.seq);
        let notify = |event| format!(r#"{{"jsonrpc":"2.0","method":"event","params":{}}}"#, rpc::json(event));
        let mut lines = events.iter().map(notify).chain(response);
        let sent = lines.try_for_each(|line| self.output.write_all((line + "\n").as_bytes()));
        if sent.and_then(|()| self.output.flush()).is_err() {
            self.bridge.stop();
        }
    }
}

/// Reads on a thread that is never joined, since nothing can interrupt a read.
fn lines(input: impl Read + Send + 'static) -> Receiver<Result<Vec<u8>, Failure>> {
    let (sender, lines) = mpsc::sync_channel(0);
    thread::spawn(move || {
        let mut input = BufReader::new(input);
        loop {
            let mut line = Vec::new();
            let line = match input.by_ref().take(MOST_BYTES as u64 + 1).read_until(b'\n', &mut line) {
                Ok(0) | Err(_) => return,
                Ok(read) if read > MOST_BYTES && !line.ends_with(b"\n") => {
                    let _ = input.skip_until(b'\n');
                    Err(Failure::bad_request(format!("a request is {MOST_BYTES} bytes at most")))
                }
                Ok(_) if line.trim_ascii().is_empty() => continue,
                Ok(_) => Ok(line),
            };
            if sender.send(line).is_err() {
                return;
            }
        }
    });
    lines
}
