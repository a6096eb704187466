//! The panel, the API and the output folder over HTTP, on loopback.

mod game;
mod guard;
mod panel;
mod stream;
mod wire;

use std::io;
use std::net::{Ipv4Addr, Shutdown, SocketAddr, TcpListener, TcpStream};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread::{self, ScopedJoinHandle};

use packer_core::{Diagnostic, Error};

use self::guard::Guard;
use self::wire::{Connection, Refusal, Request};
use crate::{Bridge, TICK, rpc};

const USUAL_PORT: u16 = 4780;
/// How many connections are served at once. Later ones wait.
const MOST_CONNECTIONS: usize = 200;
const JSON: &str = "application/json";
const TEXT: &str = "text/plain; charset=utf-8";
/// For all but the panel's own files: a document has no origin, and runs and loads nothing.
const INERT: &str = "sandbox; default-src 'none'; style-src 'unsafe-inline'; img-src data:; frame-ancestors 'none'";

/// A port on 127.0.0.1, and the tokens that open it.
pub struct Server {
    listener: TcpListener,
    address: SocketAddr,
    guard: Guard,
}

/// A response was sent, if the client stayed for it, or is still to be.
type Served = Result<io::Result<()>, Refusal>;

impl Server {
    /// With no port it takes 4780, or a free one if that is in use. Pages from `game_origins` may read the output folder
    /// and its events.
    pub fn bind(port: Option<u16>, game_origins: &[String]) -> Result<Self, Error> {
        let on = |port| TcpListener::bind((Ipv4Addr::LOCALHOST, port));
        let bound = port.map_or_else(|| on(USUAL_PORT).or_else(|_| on(0)), on);
        let (address, listener) = bound.and_then(|it| Ok((it.local_addr()?, it))).map_err(|cause| {
            Diagnostic::error("io", format!("cannot listen on port {}: {cause}", port.unwrap_or(USUAL_PORT)))
                .with_help("give another --port, or leave it out for a free one")
        })?;
        Ok(Self { listener, address, guard: Guard::new(address.port(), game_origins)? })
    }

    /// The panel's URL. The token is in its fragment, which a browser sends to no server.
    pub fn panel_url(&self) -> String {
        format!("http://{}/#token={}", self.address, self.guard.token)
    }

    /// The URL under which a game finds `files/<id>` and `events`.
    pub fn game_url(&self) -> String {
        format!("http://{}/game/{}/", self.address, self.guard.game_token)
    }

    /// Serves until the bridge stops.
    pub fn serve(&self, bridge: &Bridge) {
        thread::scope(|scope| {
            scope.spawn(|| {
                while !bridge.is_stopped() {
                    thread::sleep(TICK);
                }
                bridge.stop();
                // Nothing else ends a wait for a connection.
                let _ = TcpStream::connect_timeout(&self.address, TICK);
            });
            let mut open = Vec::<ScopedJoinHandle<()>>::new();
            while !bridge.is_stopped() {
                open.retain(|thread| !thread.is_finished());
                match (open.len() < MOST_CONNECTIONS).then(|| self.listener.accept()) {
                    Some(Ok((stream, _))) => {
                        open.extend(thread::Builder::new().spawn_scoped(scope, move || self.talk(&stream, bridge)));
                    }
                    _ => thread::sleep(TICK / 10),
                }
            }
        });
    }

    fn talk(&self, stream: &TcpStream, bridge: &Bridge) {
        let Ok(mut connection) = Connection::new(stream, bridge) else { return };
        let always = [
            ("Content-Security-Policy", INERT),
            ("Cross-Origin-Resource-Policy", "same-origin"),
            ("Cross-Origin-Opener-Policy", "same-origin"),
            ("X-Content-Type-Options", "nosniff"),
            ("Referrer-Policy", "no-referrer"),
            ("Cache-Control", "no-store"),
        ];
        always.into_iter().for_each(|(name, value)| connection.set(name, value));
        if let Err(Refusal(status, cause)) = connection.request().and_then(|it| self.route(&it, &mut connection)) {
            let _ = connection.send(status, TEXT, format!("{cause}\n").as_bytes());
        }
        connection.close();
    }

    fn route(&self, request: &Request, connection: &mut Connection) -> Served {
        if let Some(rest) = request.path.strip_prefix("/game/") {
            return game::serve(&self.guard, request, rest, connection);
        }
        self.guard.check_origin(request, false)?;
        if request.path.starts_with("/api") {
            self.guard.check_token(request)?;
        }
        connection.allow(request, if request.path == "/api" { &["POST"] } else { &["GET", "HEAD"] })?;
        match &*request.path {
            "/api" => call(request, connection),
            "/api/events" => Ok(stream::all(request, connection)),
            path => panel::serve(path, connection),
        }
    }
}

fn call(request: &Request, connection: &mut Connection) -> Served {
    if request.header("content-type").and_then(|it| it.split(';').next()).is_none_or(|it| it.trim() != JSON) {
        return Err(Refusal(415, "send application/json"));
    }
    let body = connection.body(request)?;
    let bridge = connection.bridge;
    let stream = connection.stream;
    let options = bridge.options();
    let done = AtomicBool::new(false);
    Ok(thread::scope(|scope| {
        // A preview that the panel has given up on should not keep the cores from the next one.
        scope.spawn(|| {
            while !done.load(Relaxed) {
                if wire::has_left(stream) {
                    return options.cancel.store(true, Relaxed);
                }
            }
        });
        let sent = match rpc::answer(bridge, &body, &options) {
            Some(response) => connection.send(200, JSON, response.as_bytes()),
            None => connection.start(204, JSON, None),
        };
        done.store(true, Relaxed);
        sent.and_then(|()| stream.shutdown(Shutdown::Write))
    }))
}
