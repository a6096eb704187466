//! The two back ends. A Bazel cache and S3 hold the same objects under the same paths, and differ in how a request
//! proves who sends it.
//!
//! [`Client`] makes one try of a request. If that fails, `network` gives the fault for what ureq returned, or `refusal`
//! for what the server answered. Whether to try again is for `link` to say.

mod agent;
mod forward;
mod network;
mod refusal;
mod s3;
mod sigv4;

use std::io::Read;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use base64::Engine;
use ureq::http::{Method, Request, Response, StatusCode, request};
use ureq::{Agent, Body};

use self::network::Circumstances;
use super::action_result::Object;
use super::address::proxy::Route;
use super::address::{Address, Credentials};
use super::health::{Fault, Severity, Way};
use super::server::Server;
use crate::clock::{Clock, SECOND};
use crate::hash::Hash;

/// The most bytes in an `ActionResult`, which is room for 100,000 blobs.
const ENTRY_BYTES: u64 = 16 << 20;
/// The most bytes that are read of a reply that holds no object.
const REMARK_BYTES: u64 = 64 << 10;
/// A smaller upload is written before a refusal can break its connection.
const WORTH_ASKING: usize = 64 << 10;
/// Bytes a second, on the slowest link that is worth using.
const SLOWEST: u64 = 16_000;
/// The most that an upload's size adds to its time-out.
const LONGEST_DRAIN: Duration = Duration::from_secs(60);

fn sha256(bytes: &[u8]) -> Hash {
    let digest = ring::digest::digest(&ring::digest::SHA256, bytes);
    Hash(std::array::from_fn(|at| digest.as_ref()[at]))
}

fn basic(pair: &[u8]) -> String {
    format!("Basic {}", base64::prelude::BASE64_STANDARD.encode(pair))
}

pub struct Client {
    address: Address,
    /// Made by the first request, so that a build that asks nothing loads no certificates.
    agent: OnceLock<Result<Agent, Fault>>,
    /// Whether any request has had a reply, which shows that the server is there.
    has_answered: AtomicBool,
    /// Whether a connection broke under an upload, as when a server refuses one without reading it.
    broke_an_upload: AtomicBool,
    /// The bytes of bodies read so far, on all connections.
    received: AtomicU64,
}

impl Client {
    pub fn new(address: Address) -> Self {
        Self {
            address,
            agent: OnceLock::new(),
            has_answered: AtomicBool::new(false),
            broke_an_upload: AtomicBool::new(false),
            received: AtomicU64::new(0),
        }
    }

    fn agent(&self) -> Result<&Agent, Fault> {
        let agent = self.agent.get_or_init(|| match self.address.route {
            Route::Unusable { variable, flaw } => Err(network::unusable_proxy(variable, flaw)),
            _ => agent::new(&self.address).map_err(|error| self.fault(error, Way::Down, self.address.timeout)),
        });
        agent.as_ref().map_err(Fault::clone)
    }

    fn authorization(&self, method: &Method, path: &str, body: Hash) -> Vec<(&'static str, String)> {
        let header = |value| vec![("authorization", value)];
        match &self.address.credentials {
            Credentials::None => Vec::new(),
            Credentials::Basic(pair) => header(basic(pair)),
            Credentials::Bearer(token) => header(format!("Bearer {token}")),
            Credentials::S3(keys) => {
                let host = &self.address.host;
                let path = &format!("{}{path}", self.address.path);
                let seconds = (Clock::default().now() / SECOND) as u64;
                sigv4::headers(keys, &sigv4::Request { method: method.as_str(), host, path, body, seconds })
            }
        }
    }

    /// The reply's body, or `None` for a read that finds nothing. `body` comes with its SHA-256.
    fn send(&self, method: Method, path: &str, body: Option<(&[u8], Hash)>) -> Result<Option<Body>, Fault> {
        let agent = self.agent()?;
        let mut request = match forward::proxy(&self.address) {
            Some(proxy) => forward::request(proxy, &self.address, path),
            None => Request::builder().uri(self.address.base() + path),
        };
        for (name, value) in self.authorization(&method, path, body.map_or_else(|| sha256(&[]), |(_, hash)| hash)) {
            request = request.header(name, value);
        }
        let request = request.method(method);
        let reply = match body {
            Some((bytes, _)) => self.upload(agent, request, bytes)?,
            None => {
                let reply = request.body(()).map_err(ureq::Error::from).and_then(|request| agent.run(request));
                reply.map_err(|error| self.fault(error, Way::Down, self.address.timeout))?
            }
        };
        self.has_answered.store(true, Relaxed);

        let (head, remark) = reply.into_parts();
        if head.status == StatusCode::OK || (head.status.is_success() && body.is_some()) {
            return Ok(Some(remark));
        }
        // A connection is used again only once its reply has been read.
        let remark = self.read(remark, REMARK_BYTES).unwrap_or_default();
        let code = if self.address.s3 { s3::Code::in_body(&remark) } else { None };
        if head.status == StatusCode::NOT_FOUND && body.is_none() && code.is_none() {
            return Ok(None);
        }
        Err(refusal::fault(&self.address, &head, code))
    }

    fn upload(&self, agent: &Agent, request: request::Builder, bytes: &[u8]) -> Result<Response<Body>, Fault> {
        let mut request = request.header("content-type", "application/octet-stream");
        // ureq reads no reply once a write has failed. Asking first costs a round trip, and lets a refusal be heard.
        // `forward` cannot follow a read in the middle of a request.
        let may_ask_first = bytes.len() > WORTH_ASKING && forward::proxy(&self.address).is_none();
        if may_ask_first && self.broke_an_upload.load(Relaxed) {
            request = request.header("expect", "100-continue");
        }
        // A write ends when the system has the bytes, so on a slow link their whole journey passes as silence.
        let drain = Duration::from_secs(bytes.len() as u64 / SLOWEST).min(LONGEST_DRAIN);
        let wait = self.address.timeout + drain;
        let reply = request.body(bytes).map_err(ureq::Error::from).and_then(|request| {
            if drain.is_zero() {
                return agent.run(request);
            }
            let request = agent.configure_request(request).timeout_recv_response(Some(wait));
            agent.run(request.timeout_per_read(Some(wait)).timeout_per_write(Some(wait)).build())
        });
        reply.map_err(|error| {
            let fault = self.fault(error, Way::Up, wait);
            if fault.severity == Severity::Passing {
                self.broke_an_upload.store(true, Relaxed);
            }
            fault
        })
    }

    /// Reads a body of at most this many bytes. It is given up if, over a whole time-out, all downloads together are
    /// slower than `SLOWEST`: one that shares a slow link with others is not at fault.
    fn read(&self, body: Body, most: u64) -> Result<Vec<u8>, Fault> {
        let timeout = self.address.timeout;
        let mut bytes = Vec::with_capacity(body.content_length().unwrap_or(0).min(most).min(64 << 20) as usize);
        let mut reader = body.into_reader();
        let mut chunk = vec![0; 64 << 10];
        let mut lap_began = Instant::now();
        let mut received_before = self.received.load(Relaxed);
        loop {
            let count = reader.read(&mut chunk).map_err(|cause| self.fault(cause.into(), Way::Down, timeout))?;
            if count == 0 {
                return Ok(bytes);
            }
            bytes.extend_from_slice(&chunk[..count]);
            if bytes.len() as u64 > most {
                return Err(Fault::damage("a reply is longer than it should be"));
            }
            let received = self.received.fetch_add(count as u64, Relaxed) + count as u64;
            let lap = lap_began.elapsed();
            if lap > timeout {
                if ((received - received_before) as f64) < lap.as_secs_f64() * SLOWEST as f64 {
                    return Err(Fault::new(Severity::Slow, "it sends too slowly"));
                }
                lap_began = Instant::now();
                received_before = received;
            }
        }
    }

    fn get(&self, path: &str, most: u64) -> Result<Option<Vec<u8>>, Fault> {
        self.send(Method::GET, path, None)?.map(|body| self.read(body, most)).transpose()
    }

    fn put(&self, path: &str, bytes: &[u8], hash: Hash) -> Result<(), Fault> {
        if let Some(remark) = self.send(Method::PUT, path, Some((bytes, hash)))? {
            // The upload stands, whatever becomes of its connection.
            let _ = self.read(remark, REMARK_BYTES);
        }
        Ok(())
    }

    fn fault(&self, error: ureq::Error, way: Way, wait: Duration) -> Fault {
        let has_answered = self.has_answered.load(Relaxed);
        network::fault(error, &Circumstances { route: &self.address.route, has_answered, way, wait })
    }
}

impl Server for Client {
    fn entry(&self, name: Hash) -> Result<Option<Vec<u8>>, Fault> {
        self.get(&format!("/ac/{name}"), ENTRY_BYTES)
    }

    fn put_entry(&self, name: Hash, bytes: &[u8]) -> Result<(), Fault> {
        self.put(&format!("/ac/{name}"), bytes, sha256(bytes))
    }

    fn name(&self, bytes: &[u8]) -> Object {
        Object { sha256: sha256(bytes), size: bytes.len() as u64 }
    }

    fn object(&self, object: Object) -> Result<Option<Vec<u8>>, Fault> {
        self.get(&format!("/cas/{}", object.sha256), object.size)
    }

    fn has_object(&self, object: Object) -> Result<bool, Fault> {
        Ok(self.send(Method::HEAD, &format!("/cas/{}", object.sha256), None)?.is_some())
    }

    fn put_object(&self, object: Object, bytes: &[u8]) -> Result<(), Fault> {
        self.put(&format!("/cas/{}", object.sha256), bytes, object.sha256)
    }

    fn timeout(&self) -> Duration {
        self.address.timeout
    }

    fn hang_up(&self) {
        if let Some(Ok(agent)) = self.agent.get() {
            agent.clone().shutdown();
        }
    }
}

#[cfg(test)]
mod tests;
