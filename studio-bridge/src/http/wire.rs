//! HTTP/1.1, with one request a connection.

use std::collections::BTreeMap;
use std::io::{self, Read, Write};
use std::net::{Shutdown, TcpStream};
use std::time::{Duration, Instant};

use crate::{Bridge, TICK, rpc};

const MOST_HEAD_BYTES: usize = 32 << 10;
const MOST_HEADERS: usize = 100;
/// How long a client may take to send a request, and to take each part of a response.
const PATIENCE: Duration = Duration::from_secs(10);

/// A status and its cause.
pub struct Refusal(pub u16, pub &'static str);

pub struct Request {
    pub method: String,
    /// Without the query, and still percent-encoded.
    pub path: String,
    headers: Vec<(String, String)>,
}

impl Request {
    /// `name` is in lower case.
    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers.iter().find(|(known, _)| known == name).map(|(_, value)| &**value)
    }

    fn new(head: &httparse::Request) -> Result<Self, Refusal> {
        let header =
            |it: &httparse::Header| (it.name.to_ascii_lowercase(), String::from_utf8_lossy(it.value).into_owned());
        let headers: Vec<_> = head.headers.iter().map(header).collect();
        let twice = |name: &&str| headers.iter().filter(|(known, _)| known == name).count() > 1;
        if ["host", "origin", "authorization", "content-length"].iter().any(twice) {
            return Err(Refusal(400, "a header is given twice"));
        }
        let path = head.path.unwrap_or_default().split('?').next().unwrap_or_default().to_owned();
        Ok(Self { method: head.method.unwrap_or_default().to_owned(), path, headers })
    }
}

pub struct Connection<'a> {
    pub stream: &'a TcpStream,
    pub bridge: &'a Bridge,
    /// What has been read and not yet used.
    unread: Vec<u8>,
    deadline: Instant,
    /// Sent with the response, whatever it is.
    headers: BTreeMap<&'static str, String>,
    /// Whether the request asks for the response's head alone.
    pub head_only: bool,
}

impl<'a> Connection<'a> {
    pub fn new(stream: &'a TcpStream, bridge: &'a Bridge) -> io::Result<Self> {
        stream.set_read_timeout(Some(TICK))?;
        stream.set_write_timeout(Some(PATIENCE))?;
        stream.set_nodelay(true)?;
        let (unread, headers, head_only) = Default::default();
        Ok(Self { stream, bridge, unread, deadline: Instant::now() + PATIENCE, headers, head_only })
    }

    pub fn set(&mut self, header: &'static str, value: impl Into<String>) {
        self.headers.insert(header, value.into());
    }

    /// Refuses any other method.
    pub fn allow(&mut self, request: &Request, methods: &[&str]) -> Result<(), Refusal> {
        if methods.contains(&&*request.method) {
            return Ok(());
        }
        self.set("Allow", methods.join(", "));
        Err(Refusal(405, "this method is not allowed here"))
    }

    fn fill(&mut self) -> Result<(), Refusal> {
        let mut buffer = [0; 8192];
        while Instant::now() < self.deadline && !self.bridge.is_stopped() {
            match self.stream.read(&mut buffer) {
                Err(cause) if is_timeout(&cause) => {}
                Ok(0) | Err(_) => return Err(Refusal(400, "the request was cut short")),
                Ok(read) => {
                    self.unread.extend(&buffer[..read]);
                    return Ok(());
                }
            }
        }
        Err(Refusal(408, "the request took too long to arrive"))
    }

    pub fn request(&mut self) -> Result<Request, Refusal> {
        loop {
            self.fill()?;
            let mut headers = [httparse::EMPTY_HEADER; MOST_HEADERS];
            let mut head = httparse::Request::new(&mut headers);
            match head.parse(&self.unread[..self.unread.len().min(MOST_HEAD_BYTES)]) {
                Ok(httparse::Status::Complete(length)) => {
                    let request = Request::new(&head);
                    self.head_only = head.method == Some("HEAD");
                    self.unread.drain(..length);
                    return request;
                }
                Ok(httparse::Status::Partial) if self.unread.len() < MOST_HEAD_BYTES => {}
                Ok(_) | Err(httparse::Error::TooManyHeaders) => return Err(Refusal(431, "the headers are too large")),
                Err(_) => return Err(Refusal(400, "this is not an HTTP request")),
            }
        }
    }

    pub fn body(&mut self, request: &Request) -> Result<Vec<u8>, Refusal> {
        let stated = request.header("content-length").filter(|_| request.header("transfer-encoding").is_none());
        let length: u64 = stated.and_then(|it| it.parse().ok()).ok_or(Refusal(411, "send a Content-Length"))?;
        if length > rpc::MOST_BYTES as u64 {
            return Err(Refusal(413, "a request is 256 KiB at most"));
        }
        while self.unread.len() < length as usize {
            self.fill()?;
        }
        Ok(self.unread.drain(..length as usize).collect())
    }

    /// Sends a response's head. With no length, its body lasts as long as the connection.
    pub fn start(&mut self, status: u16, media_type: &str, length: Option<u64>) -> io::Result<()> {
        let mut head = format!("HTTP/1.1 {status} \r\nContent-Type: {media_type}\r\nConnection: close\r\n");
        self.headers.extend(length.map(|length| ("Content-Length", length.to_string())));
        head.extend(self.headers.iter().map(|(name, value)| format!("{name}: {value}\r\n")));
        self.stream.write_all((head + "\r\n").as_bytes())
    }

    pub fn send(&mut self, status: u16, media_type: &str, body: &[u8]) -> io::Result<()> {
        self.start(status, media_type, Some(body.len() as u64))?;
        if self.head_only { Ok(()) } else { self.stream.write_all(body) }
    }

    /// Closing with bytes unread would reset the connection, and the client might never see why it was refused.
    pub fn close(mut self) {
        let _ = self.stream.shutdown(Shutdown::Write);
        self.deadline = Instant::now() + PATIENCE / 10;
        while self.fill().is_ok() {
            self.unread.clear();
        }
    }
}

fn is_timeout(cause: &io::Error) -> bool {
    matches!(cause.kind(), io::ErrorKind::WouldBlock | io::ErrorKind::TimedOut | io::ErrorKind::Interrupted)
}

/// Waits a tick at most to see whether the client has closed the connection.
pub fn has_left(mut stream: &TcpStream) -> bool {
    stream.read(&mut [0; 1024]).map_or_else(|cause| !is_timeout(&cause), |read| read == 0)
}
