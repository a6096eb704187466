//! `studio`'s server, spoken to byte by byte. The panel is tested in `tests/outside/studio`.

mod safety;
mod serving;

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::time::Duration;

use serde_json::{Value, json};

use crate::support::{Project, Running};

const GAME_ORIGIN: &str = "http://localhost:5173";

struct Studio {
    process: Running,
    /// `127.0.0.1:PORT`
    host: String,
    token: String,
    /// `/game/TOKEN`
    game: String,
}

struct Response {
    status: u16,
    head: String,
    body: Vec<u8>,
}

impl Response {
    fn header(&self, name: &str) -> Option<&str> {
        self.head.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix(": "))
    }
}

impl Studio {
    fn start(project: &Project, args: &[&str]) -> Self {
        let process = Running::start(project.command(&[&["studio", "--json", "--port=0"], args].concat()));
        let urls = process.json();
        let url = |name: &str| urls[name].as_str().unwrap().strip_prefix("http://").unwrap();
        let (host, token) = url("panel").split_once("/#token=").unwrap();
        let game = url("game").strip_prefix(host).unwrap().trim_end_matches('/').to_owned();
        Self { process, host: host.to_owned(), token: token.to_owned(), game }
    }

    fn bearer(&self) -> String {
        format!("Authorization: Bearer {}", self.token)
    }

    /// Sends these bytes, and reads the response's head.
    fn open(&self, request: &[u8]) -> (Response, BufReader<TcpStream>) {
        let mut stream = TcpStream::connect(&self.host).unwrap();
        stream.set_read_timeout(Some(Duration::from_secs(120))).unwrap();
        stream.write_all(request).unwrap();
        let mut stream = BufReader::new(stream);
        let lines = stream.by_ref().lines().map(Result::unwrap).take_while(|line| !line.is_empty());
        let head = lines.collect::<Vec<_>>().join("\n");
        (Response { status: head[9..12].parse().unwrap(), head, body: Vec::new() }, stream)
    }

    fn raw(&self, request: impl AsRef<[u8]>) -> Response {
        let (mut response, mut stream) = self.open(request.as_ref());
        stream.read_to_end(&mut response.body).unwrap();
        response
    }

    /// `line` is a method and a path.
    fn request(&self, line: &str, headers: &[&str], body: &str) -> String {
        let headers: String = headers.iter().flat_map(|header| [header, "\r\n"]).collect();
        format!("{line} HTTP/1.1\r\nHost: {}\r\nContent-Length: {}\r\n{headers}\r\n{body}", self.host, body.len())
    }

    fn get(&self, path: &str, headers: &[&str]) -> Response {
        self.raw(self.request(&format!("GET {path}"), headers, ""))
    }

    fn file(&self, id: &str, headers: &[&str]) -> Response {
        self.get(&format!("{}/files/{id}", self.game), headers)
    }

    /// Asks for a build, with these headers and no token of its own.
    fn try_build(&self, headers: &[&str]) -> Response {
        let body = r#"{"jsonrpc": "2.0", "id": 1, "method": "build"}"#;
        self.raw(self.request("POST /api", &[&["Content-Type: application/json"], headers].concat(), body))
    }

    fn call(&self, method: &str, params: Value) -> Value {
        let body = json!({"jsonrpc": "2.0", "id": 1, "method": method, "params": params}).to_string();
        let response = self.raw(self.request("POST /api", &[&self.bearer(), "Content-Type: application/json"], &body));
        serde_json::from_slice(&response.body).unwrap()
    }

    /// The events from now on, or from a `Last-Event-ID`.
    fn events(&self, path: &str, headers: &[&str]) -> impl Iterator<Item = Value> + use<> {
        let (response, stream) = self.open(self.request(&format!("GET {path}"), headers, "").as_bytes());
        assert_eq!((response.status, response.header("Content-Type")), (200, Some("text/event-stream")));
        stream.lines().filter_map(|line| Some(serde_json::from_str(line.unwrap().strip_prefix("data: ")?).unwrap()))
    }
}
