//! The two back ends. A Bazel cache and S3 hold the same objects under the same paths, and differ in how a request
//! proves who sends it.

mod agent;
mod sigv4;

use std::io::{self, ErrorKind, Read};
use std::sync::OnceLock;
use std::time::{Duration, Instant};

use base64::Engine;
use ureq::http::{Method, Request, StatusCode};

use super::action_result::Object;
use super::address::{Address, Credentials};
use super::health::{Fault, Severity};
use super::server::Server;
use crate::clock::{Clock, SECOND};
use crate::hash::Hash;

/// The most bytes in an `ActionResult`, which is room for 100,000 blobs.
const ENTRY_BYTES: u64 = 16 << 20;
/// Bytes a second. A download that falls a whole time-out behind this pace is given up.
const SLOWEST: f64 = 16_000.0;

fn sha256(bytes: &[u8]) -> Hash {
    let digest = ring::digest::digest(&ring::digest::SHA256, bytes);
    Hash(std::array::from_fn(|at| digest.as_ref()[at]))
}

pub struct Client {
    address: Address,
    /// Made by the first request, so that a build that asks nothing loads no certificates.
    agent: OnceLock<ureq::Agent>,
}

impl Client {
    pub fn new(address: Address) -> Self {
        Self { address, agent: OnceLock::new() }
    }

    fn authorization(&self, method: &Method, path: &str, body: Hash) -> Vec<(&'static str, String)> {
        let header = |value| vec![("authorization", value)];
        match &self.address.credentials {
            Credentials::None => Vec::new(),
            Credentials::Basic(pair) => header(format!("Basic {}", base64::prelude::BASE64_STANDARD.encode(pair))),
            Credentials::Bearer(token) => header(format!("Bearer {token}")),
            Credentials::S3(keys) => {
                let (host, path) = (&self.address.host, &format!("{}{path}", self.address.path));
                let seconds = (Clock::default().now() / SECOND) as u64;
                sigv4::headers(keys, &sigv4::Request { method: method.as_str(), host, path, body, seconds })
            }
        }
    }

    /// The reply's body, or `None` for a read that finds nothing. `body` comes with its SHA-256.
    fn send(&self, method: Method, path: &str, body: Option<(&[u8], Hash)>) -> Result<Option<ureq::Body>, Fault> {
        let headers = self.authorization(&method, path, body.map_or_else(|| sha256(&[]), |(_, hash)| hash));
        let request = Request::builder().method(method).uri(self.address.base() + path);
        let request = headers.into_iter().fold(request, |request, (name, value)| request.header(name, value));
        let agent = self.agent.get_or_init(|| agent::new(&self.address));
        let reply = match body {
            Some((bytes, _)) => {
                request.header("content-type", "application/octet-stream").body(bytes).map(|it| agent.run(it))
            }
            None => request.body(()).map(|it| agent.run(it)),
        };
        let reply = reply.map_err(ureq::Error::from).flatten().map_err(|error| self.fault(error))?;
        let status = reply.status();
        if status == StatusCode::OK || (status.is_success() && body.is_some()) {
            return Ok(Some(reply.into_body()));
        }
        // A connection is used again only once its reply has been read.
        let said = self.read(reply.into_body(), 64 << 10).unwrap_or_default();
        if status != StatusCode::NOT_FOUND || body.is_some() {
            return Err(self.refusal(status));
        }
        if self.address.s3 && String::from_utf8_lossy(&said).contains("<Code>NoSuchBucket</Code>") {
            return Err(Fault::new(Severity::Lasting, "the bucket does not exist").with_help("create it first"));
        }
        Ok(None)
    }

    fn read(&self, body: ureq::Body, most: u64) -> Result<Vec<u8>, Fault> {
        let mut bytes = Vec::with_capacity(body.content_length().unwrap_or(0).min(most).min(64 << 20) as usize);
        let (mut reader, mut chunk, began) = (body.into_reader(), vec![0; 64 << 10], Instant::now());
        loop {
            match reader.read(&mut chunk).map_err(|cause| self.fault(cause.into()))? {
                0 => return Ok(bytes),
                count => bytes.extend_from_slice(&chunk[..count]),
            }
            if bytes.len() as u64 > most {
                return Err(Fault::damage("a reply is longer than it should be"));
            }
            if began.elapsed() > self.address.timeout + Duration::from_secs_f64(bytes.len() as f64 / SLOWEST) {
                return Err(Fault::new(Severity::Silence, "it sends too slowly"));
            }
        }
    }

    fn get(&self, path: &str, most: u64) -> Result<Option<Vec<u8>>, Fault> {
        self.send(Method::GET, path, None)?.map(|body| self.read(body, most)).transpose()
    }

    fn put(&self, path: &str, bytes: &[u8], hash: Hash) -> Result<(), Fault> {
        let reply = self.send(Method::PUT, path, Some((bytes, hash)))?;
        reply.into_iter().for_each(|body| _ = self.read(body, 64 << 10));
        Ok(())
    }

    fn refusal(&self, status: StatusCode) -> Fault {
        let cause = format!("it answered {} {}", status.as_u16(), status.canonical_reason().unwrap_or_default());
        let (severity, help) = match status.as_u16() {
            300..=399 => (Severity::Lasting, Some("whypack follows no redirect: give the URL that it leads to")),
            401 | 403 => (Severity::Lasting, Some(self.advice_on_credentials())),
            405 | 501 => (Severity::Lasting, Some("let the server take PUT, which in nginx is `dav_methods PUT`")),
            413 => (Severity::Refusal, Some("raise the server's limit, which in nginx is `client_max_body_size`")),
            408 | 429 | 500.. => (Severity::Passing, None),
            _ => (Severity::Refusal, None),
        };
        Fault { severity, cause: cause.trim_end().to_owned(), help }
    }

    fn advice_on_credentials(&self) -> &'static str {
        match (&self.address.credentials, self.address.s3) {
            _ if self.address.anonymous => {
                "a URL that only the project file names gets no credentials: put it in WHYPACK_REMOTE or --remote too"
            }
            (Credentials::None, true) => {
                "set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or allow anyone s3:ListBucket"
            }
            (Credentials::None, false) => {
                "set WHYPACK_REMOTE_TOKEN, or WHYPACK_REMOTE_USER and WHYPACK_REMOTE_PASSWORD"
            }
            (_, true) => "check the keys, AWS_REGION and the clock, and that s3:ListBucket is allowed as well",
            (_, false) => "check the credentials, and what they are allowed to do",
        }
    }

    /// ureq's own words are passed on only where they cannot quote a header or a reply.
    fn fault(&self, error: ureq::Error) -> Fault {
        let tls = |cause: &rustls::Error| {
            let cause = match cause {
                rustls::Error::InvalidCertificate(_) => "its certificate is not trusted for this host and date",
                _ => "TLS could not be set up",
            };
            Fault::new(Severity::Lasting, cause)
                .with_help("check the URL's scheme and host; for a private authority, set SSL_CERT_FILE")
        };
        let silent = || {
            Fault::new(Severity::Silence, format!("it did not answer for {} s", self.address.timeout.as_secs_f64()))
                .with_help("raise WHYPACK_REMOTE_TIMEOUT, or skip it with `--remote off`")
        };
        let broken = |cause: io::Error| match cause.kind() {
            ErrorKind::TimedOut | ErrorKind::WouldBlock => silent(),
            ErrorKind::ConnectionRefused | ErrorKind::HostUnreachable | ErrorKind::NetworkUnreachable => {
                Fault::new(Severity::Lasting, format!("it cannot be reached: {}", cause.kind()))
            }
            ErrorKind::UnexpectedEof => Fault::new(Severity::Passing, "a reply was cut short"),
            _ => Fault::new(Severity::Passing, format!("the connection failed: {cause}")),
        };
        match error {
            ureq::Error::Timeout(_) => silent(),
            ureq::Error::Rustls(cause) => tls(&cause),
            ureq::Error::Io(cause) => {
                cause.get_ref().and_then(|inner| inner.downcast_ref()).map(tls).unwrap_or_else(|| broken(cause))
            }
            ureq::Error::HostNotFound => Fault::new(Severity::Lasting, "its host was not found"),
            ureq::Error::ConnectionFailed => Fault::new(Severity::Passing, "the connection failed"),
            ureq::Error::ConnectProxyFailed(_) => Fault::new(Severity::Lasting, "the proxy refused to connect to it"),
            _ => Fault::new(Severity::Refusal, "its reply is not valid HTTP"),
        }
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

    fn hang_up(&self) {
        self.agent.get().cloned().into_iter().for_each(ureq::Agent::shutdown);
    }
}
