//! A cache server with bazel-remote's rules, which a test can make misbehave.

use std::collections::BTreeMap;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, LazyLock, Mutex, MutexGuard};
use std::time::Duration;

use regex::bytes::Regex;

#[derive(Debug, Clone)]
pub struct Request {
    pub method: String,
    pub path: String,
    /// By their names in lower case.
    pub headers: BTreeMap<String, String>,
    /// Which connection it came over.
    pub connection: usize,
}

impl Request {
    pub fn is(&self, method: &str, folder: &str) -> bool {
        self.method == method && self.path.rsplit('/').nth(1) == Some(folder)
    }
}

/// What to do in place of the proper reply.
#[derive(Clone)]
pub enum Misreply {
    Status(u16),
    /// This status and this header, with no body.
    Header(u16, String),
    /// This status, with a body that holds this error code of S3's.
    S3(u16, &'static str),
    /// This status before the request's body is read, and then the end of the connection.
    Early(u16),
    /// The proper reply, with both bodies moving at this many bytes a second.
    SlowLink(usize),
    /// 200, with this body.
    Body(Vec<u8>),
    /// These bytes, and then the end of the connection.
    Raw(String),
    /// The first half of the proper body, and then the end of the connection.
    CutOff,
    /// The proper body, a byte now and then.
    Drip,
    /// Nothing, until the client leaves.
    Silence,
}

type Rule = Arc<dyn Fn(&Request) -> Option<Misreply> + Send + Sync>;

#[derive(Default)]
struct Shared {
    /// By `ac/…` or `cas/…`.
    objects: Mutex<BTreeMap<String, Vec<u8>>>,
    log: Mutex<Vec<Request>>,
    rule: Mutex<Option<Rule>>,
    /// Whether to serve an entry whose blobs are gone, as nginx and S3 do.
    plain: AtomicBool,
    stopped: AtomicBool,
}

pub struct Server {
    pub url: String,
    pub address: SocketAddr,
    shared: Arc<Shared>,
}

pub fn sha256(bytes: &[u8]) -> String {
    ring::digest::digest(&ring::digest::SHA256, bytes).as_ref().iter().map(|byte| format!("{byte:02x}")).collect()
}

/// The objects that an `ActionResult` lists: each `Digest.hash`, which is field 1 with 64 bytes.
fn listed(entry: &[u8]) -> Vec<String> {
    static DIGEST: LazyLock<Regex> = LazyLock::new(|| Regex::new(r"\x0a\x40([0-9a-f]{64})\x10").unwrap());
    DIGEST.captures_iter(entry).map(|found| format!("cas/{}", str::from_utf8(&found[1]).unwrap())).collect()
}

impl Server {
    pub fn start() -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let shared = Arc::<Shared>::default();
        let address = listener.local_addr().unwrap();
        let server = Self { url: format!("http://{address}/team/game"), address, shared: shared.clone() };
        std::thread::spawn(move || {
            for (number, stream) in listener.incoming().take_while(|_| !shared.stopped.load(SeqCst)).enumerate() {
                let shared = shared.clone();
                std::thread::spawn(move || shared.serve(stream?, number));
            }
        });
        server
    }

    pub fn objects(&self) -> MutexGuard<'_, BTreeMap<String, Vec<u8>>> {
        self.shared.objects.lock().unwrap()
    }

    /// The requests since the last call.
    pub fn take_log(&self) -> Vec<Request> {
        std::mem::take(&mut self.shared.log.lock().unwrap())
    }

    pub fn misbehave(&self, rule: impl Fn(&Request) -> Option<Misreply> + Send + Sync + 'static) {
        *self.shared.rule.lock().unwrap() = Some(Arc::new(rule));
    }

    pub fn behave(&self) {
        self.misbehave(|_| None);
    }

    pub fn stop_checking_entries(&self) {
        self.shared.plain.store(true, SeqCst);
    }

    /// The objects that are an entry's blobs, and not its record, which it lists last.
    pub fn blobs(&self) -> Vec<String> {
        let objects = self.objects();
        let entries = objects.iter().filter(|(name, _)| name.starts_with("ac/"));
        let mut blobs: Vec<_> = entries.flat_map(|(_, entry)| listed(entry).into_iter().rev().skip(1)).collect();
        blobs.sort();
        blobs.dedup();
        blobs
    }

    /// Puts `new` for `old` in every object and mends the hashes, as a writer that lies would.
    pub fn forge(&self, old: impl AsRef<[u8]>, new: impl AsRef<[u8]>) {
        let replace = |bytes: &[u8], old: &[u8], new: &[u8]| {
            let mut replaced = bytes.to_vec();
            for (at, _) in bytes.windows(old.len()).enumerate().filter(|(_, window)| *window == old) {
                replaced[at..][..old.len()].copy_from_slice(new);
            }
            replaced
        };
        let mut objects = self.objects();
        let before = objects.clone();
        for bytes in before.iter().filter(|(name, _)| name.starts_with("cas/")).map(|(_, bytes)| bytes) {
            let forged = replace(bytes, old.as_ref(), new.as_ref());
            let old_name = sha256(bytes);
            let new_name = sha256(&forged);
            for (_, entry) in objects.iter_mut().filter(|(name, _)| name.starts_with("ac/")) {
                *entry = replace(entry, old_name.as_bytes(), new_name.as_bytes());
            }
            objects.insert(format!("cas/{new_name}"), forged);
        }
        assert!(*objects != before, "no object holds it");
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.shared.stopped.store(true, SeqCst);
        let _ = TcpStream::connect(self.address);
    }
}

impl Shared {
    fn serve(&self, mut stream: TcpStream, connection: usize) -> io::Result<()> {
        stream.set_nodelay(true)?;
        let mut reader = BufReader::new(stream.try_clone()?);
        loop {
            let lines = reader.by_ref().lines().map_while(Result::ok).take_while(|line| !line.is_empty());
            let lines: Vec<String> = lines.collect();
            let Some([method, path, _]) =
                lines.first().and_then(|it| <[_; 3]>::try_from(Vec::from_iter(it.split(' '))).ok())
            else {
                return Ok(());
            };
            let header = |line: &String| line.split_once(": ").map(|(name, it)| (name.to_lowercase(), it.to_owned()));
            let headers = lines.iter().filter_map(header).collect();
            let request = Request { method: method.to_owned(), path: path.to_owned(), headers, connection };
            self.log.lock().unwrap().push(request.clone());
            let rule = self.rule.lock().unwrap().clone();
            let misreply = rule.and_then(|rule| rule(&request));
            if let Some(Misreply::Early(status)) = misreply {
                return write_all(&mut stream, status, &[], None);
            }
            if request.headers.contains_key("expect") {
                stream.write_all(b"HTTP/1.1 100 Continue\r\n\r\n")?;
            }
            let mut body = vec![0; request.headers.get("content-length").map_or(0, |length| length.parse().unwrap())];
            for piece in body.chunks_mut(4096) {
                reader.read_exact(piece)?;
                if let Some(Misreply::SlowLink(pace)) = misreply {
                    std::thread::sleep(Duration::from_secs_f64(piece.len() as f64 / pace as f64));
                }
            }
            let (status, body) = match misreply.clone() {
                Some(Misreply::Status(status) | Misreply::Header(status, _)) => (status, Vec::new()),
                Some(Misreply::S3(status, code)) => (status, format!("<Error><Code>{code}</Code></Error>").into()),
                Some(Misreply::Body(body)) => (200, body),
                Some(Misreply::Raw(text)) => return stream.write_all(text.as_bytes()),
                Some(Misreply::Silence) => return io::copy(&mut reader, &mut io::sink()).map(drop),
                _ => self.answer(&request, body),
            };
            write_all(&mut stream, status, if method == "HEAD" { &[] } else { &body }, misreply)?;
        }
    }

    fn answer(&self, request: &Request, body: Vec<u8>) -> (u16, Vec<u8>) {
        // It takes a whole URL too, so that it can play a proxy and the server behind it.
        static NAME: LazyLock<regex::Regex> =
            LazyLock::new(|| regex::Regex::new("^(?:http://[^/]+)?/team/game/((?:ac|cas)/([0-9a-f]{64}))$").unwrap());
        let Some((_, [name, hash])) = NAME.captures(&request.path).map(|found| found.extract()) else {
            return (400, Vec::new());
        };
        let mut objects = self.objects.lock().unwrap();
        let is_entry = name.starts_with("ac/");
        let is_whole =
            |entry: &[u8]| self.plain.load(SeqCst) || listed(entry).iter().all(|it| objects.contains_key(it));
        if request.method != "PUT" {
            let found = objects.get(name).filter(|bytes| !is_entry || is_whole(bytes));
            return found.map_or((404, b"Not found".into()), |bytes| (200, bytes.clone()));
        }
        // Unlike bazel-remote, it also refuses an entry that comes before its blobs.
        if !request.headers.contains_key("content-length") || (is_entry && !is_whole(&body)) {
            return (400, Vec::new());
        }
        if !is_entry && sha256(&body) != hash {
            return (500, Vec::new());
        }
        // `execution_metadata { worker: "test" }`
        let added: &[u8] = if is_entry { b"\x4a\x06\x0a\x04test" } else { b"" };
        objects.insert(name.to_owned(), [&body, added].concat());
        (200, Vec::new())
    }
}

fn write_all(stream: &mut TcpStream, status: u16, body: &[u8], misreply: Option<Misreply>) -> io::Result<()> {
    let mut head = format!("HTTP/1.1 {status} -\r\ncontent-length: {}\r\n", body.len());
    if let Some(Misreply::Header(_, header)) = &misreply {
        head += &format!("{header}\r\n");
    }
    stream.write_all((head + "\r\n").as_bytes())?;
    match misreply {
        Some(Misreply::CutOff) => stream.write_all(&body[..body.len() / 2]).and(Err(io::ErrorKind::Other.into())),
        Some(Misreply::Drip) => body.chunks(1).try_for_each(|byte| {
            std::thread::sleep(Duration::from_millis(20));
            stream.write_all(byte)
        }),
        Some(Misreply::SlowLink(pace)) => body.chunks(1024).try_for_each(|piece| {
            std::thread::sleep(Duration::from_secs_f64(piece.len() as f64 / pace as f64));
            stream.write_all(piece)
        }),
        _ => stream.write_all(body),
    }
}
