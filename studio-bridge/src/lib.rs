//! One typed API over `packer-core`, with two transports: JSON-RPC 2.0 on a pair of streams, for an editor, and HTTP
//! with server-sent events, for the Studio panel. `specs/bridge.md` describes it.
//!
//! ```no_run
//! use packer_core::{Options, Packer};
//! use studio_bridge::{Bridge, Server};
//!
//! let bridge = Bridge::new(Packer::find("my-game")?, Options::default());
//! let server = Server::bind(None, &[])?;
//! println!("{}", server.panel_url());
//! std::thread::scope(|scope| {
//!     scope.spawn(|| bridge.watch(None, |_| {}));
//!     server.serve(&bridge);
//! });
//! # Ok::<(), packer_core::Error>(())
//! ```

mod api;
mod bridge;
mod events;
mod http;
mod rpc;
mod stdio;

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

pub use api::schema;
pub use bridge::Bridge;
pub use http::Server;
pub use stdio::serve_streams;

/// How often a thread that waits looks whether the bridge has stopped.
const TICK: Duration = Duration::from_millis(100);

/// No lock here guards an invariant that a panic could leave half kept.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
