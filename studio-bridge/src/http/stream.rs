//! Server-sent events.

use std::io::{self, Write};
use std::time::Duration;

use super::wire::{Connection, Request, has_left};
use crate::events::{Event, What};
use crate::{TICK, rpc};

/// How many ticks pass between two looks at whether a silent stream still has its reader.
const TICKS_A_LOOK: u32 = 10;

/// Every event, as a message.
pub fn all(request: &Request, connection: &mut Connection) -> io::Result<()> {
    send(request, connection, |_| true)
}

/// Only what a game needs.
pub fn changes(request: &Request, connection: &mut Connection) -> io::Result<()> {
    send(request, connection, |event| matches!(event.what, What::OutputsChanged { .. }))
}

fn send(request: &Request, connection: &mut Connection, wanted: impl Fn(&Event) -> bool) -> io::Result<()> {
    let bridge = connection.bridge;
    let mut stream = connection.stream;
    let resumed = request.header("last-event-id").and_then(|id| id.parse().ok());
    let mut seq = resumed.unwrap_or(u64::MAX).min(bridge.events.latest());
    let mut ticks = 0;
    connection.start(200, "text/event-stream", None)?;
    if connection.head_only {
        return Ok(());
    }
    stream.set_read_timeout(Some(Duration::from_millis(1)))?;
    write!(stream, "retry: 1000\nid: {seq}\n\n")?;
    while !bridge.is_stopped() {
        let mut text = String::new();
        for event in bridge.events.after(seq, TICK) {
            if event.seq != seq + 1 {
                text += "event: missed\ndata: {}\n\n";
            }
            seq = event.seq;
            text.extend(wanted(&event).then(|| format!("id: {seq}\ndata: {}\n\n", rpc::json(&event))));
        }
        stream.write_all(text.as_bytes())?;
        ticks = (ticks + 1) % TICKS_A_LOOK;
        if ticks == 0 && has_left(stream) {
            break;
        }
    }
    Ok(())
}
