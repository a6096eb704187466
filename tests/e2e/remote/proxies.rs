//! Requests go through the proxy that curl would use, and never around one that fails.

use std::io::{self, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::mpsc::{self, Receiver};

use super::server::Misreply;
use super::{Server, assert_serves, cards, help, warning};
use crate::support::{Project, Report};

/// A name to whypack, and 127.0.0.1 to the system's resolver, which asks no name server for it. It is no
/// name to TLS, so `tests/outside` takes HTTPS through a tunnel.
const HOST: &str = "0x7f000001";
/// `me` and `hunter2@/`
const LOGIN: &str = "me:hunter2%40%2F";
const BASIC: &str = "bWU6aHVudGVyMkAv";

fn url(scheme: &str, server: &Server) -> String {
    format!("{scheme}://{HOST}:{}/team/game", server.address.port())
}

/// Uploads with these proxy variables and no others. The proxy's password must show nowhere.
#[track_caller]
fn upload(project: &Project, url: &str, variables: &[(&str, &str)]) -> Report {
    let mut command = project.command(&["build", "--json", "--remote", url, "--remote-write"]);
    for name in ["http_proxy", "https_proxy", "all_proxy", "no_proxy"] {
        command.env_remove(name).env_remove(name.to_uppercase());
    }
    let output = command.envs(variables.iter().copied()).output().unwrap();
    let run = crate::support::Run::new(output, project.root()).success();
    assert!(!run.to_string().contains("hunter2") && !run.to_string().contains(BASIC), "{run}");
    run.report()
}

/// A SOCKS proxy that leads only to this server. Gives its address, and what each client sent before its request.
fn socks(server: &Server) -> (String, Receiver<Vec<u8>>) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap().to_string();
    let target = server.address;
    let (heard, handshakes) = mpsc::channel();
    std::thread::spawn(move || {
        for mut client in listener.incoming().flatten() {
            let heard = heard.clone();
            std::thread::spawn(move || {
                let _ = heard.send(shake_hands(&mut client)?);
                let mut server = TcpStream::connect(target)?;
                let mut back = (server.try_clone()?, client.try_clone()?);
                std::thread::spawn(move || io::copy(&mut back.0, &mut back.1));
                io::copy(&mut client, &mut server)
            });
        }
    });
    (address, handshakes)
}

/// Grants whatever is asked, except to the user `nobody`. The client writes each message at once.
fn shake_hands(client: &mut TcpStream) -> io::Result<Vec<u8>> {
    let mut heard = Vec::new();
    loop {
        let mut message = [0; 600];
        let length = client.read(&mut message)?;
        heard.extend(&message[..length]);
        match &message[..length] {
            [4, ..] => return client.write_all(&[0, 90, 0, 0, 0, 0, 0, 0]).map(|()| heard),
            [5, 1, 0] => client.write_all(&[5, 0])?,
            [5, 2, _, _] => client.write_all(&[5, 2])?,
            [1, _, user @ ..] => client.write_all(&[1, u8::from(user.starts_with(b"nobody"))])?,
            _ => return client.write_all(&[5, 0, 0, 1, 0, 0, 0, 0, 0, 0]).map(|()| heard),
        }
    }
}

#[test]
fn plain_http_is_forwarded_with_its_whole_url() {
    let project = cards(20);
    let server = Server::start();
    let proxy = Server::start();
    let url = url("http", &server);
    let report = upload(&project, &url, &[("http_proxy", &format!("{LOGIN}@{}", proxy.address))]);
    assert_eq!(report.codes(), [""; 0]);
    assert!(server.take_log().is_empty());
    for request in proxy.take_log() {
        assert!(request.path.starts_with(&url) && request.headers["host"].starts_with(HOST), "{request:?}");
        assert_eq!(request.headers["proxy-authorization"], format!("Basic {BASIC}"));
    }
    assert_serves(&proxy, &project);
}

#[test]
fn https_asks_for_a_tunnel_and_a_refusal_names_the_variable() {
    let server = Server::start();
    let proxy = Server::start();
    let named = format!("http://{LOGIN}@{}", proxy.address);
    let variables = [("HTTPS_PROXY", &*named), ("ALL_PROXY", "ftp://unused"), ("WHYPACK_REMOTE_TOKEN", "token")];
    for (status, cure) in [(407, "user:password"), (403, "NO_PROXY"), (503, "NO_PROXY")] {
        proxy.misbehave(move |_| Some(Misreply::Status(status)));
        let report = upload(&cards(1), &url("https", &server), &variables);
        let said = format!("it was left alone, because the proxy in HTTPS_PROXY answered {status}");
        assert!(warning(&report).ends_with(&said) && help(&report).contains(cure), "{report:?}");
        let [request] = &proxy.take_log()[..] else { panic!("not one request") };
        assert_eq!((&*request.method, &request.path), ("CONNECT", &format!("{HOST}:{}", server.address.port())));
        assert_eq!(request.headers["proxy-authorization"], format!("Basic {BASIC}"));
        assert!(!request.headers.contains_key("authorization"));
    }
}

#[test]
fn each_kind_of_socks_carries_a_build_and_two_leave_the_name_to_the_proxy() {
    let has = |bytes: &[u8], part: &[u8]| bytes.windows(part.len()).any(|window| window == part);
    for scheme in ["socks4", "socks4a", "socks5", "socks5h"] {
        let project = cards(2);
        let server = Server::start();
        let (address, handshakes) = socks(&server);
        let report =
            upload(&project, &url("http", &server), &[("ALL_PROXY", &format!("{scheme}://{LOGIN}@{address}"))]);
        assert_eq!(report.codes(), [""; 0]);
        let handshake = handshakes.try_recv().unwrap();
        assert_eq!(has(&handshake, HOST.as_bytes()), scheme.ends_with(['a', 'h']), "{scheme}");
        assert_eq!(has(&handshake, b"hunter2@/"), scheme.contains('5'), "{scheme}");
        assert_serves(&server, &project);
    }
}

#[test]
fn a_proxy_that_cannot_be_used_is_a_warning_and_no_direct_connection() {
    let server = Server::start();
    let (socks, _handshakes) = socks(&server);
    // The port of a connection's near end is taken, and nothing listens on it.
    let held = TcpStream::connect(server.address).unwrap();
    let closed = held.local_addr().unwrap();
    for (proxy, flaw) in [
        (format!("gopher://{LOGIN}@{closed}"), "has a scheme that whypack does not know"),
        (format!("http://me:hunter2/@{closed}"), "has `/`, `?` or `#` in its password"),
        ("http://me:hunter2".to_owned(), "has a bad port"),
        (format!("http://{LOGIN}@{closed}"), "cannot be reached: connection refused"),
        (format!("socks5://{LOGIN}@{closed}"), "cannot be reached: connection refused"),
        (format!("socks5h://nobody:hunter2@{socks}"), "did not connect to it: password authentication failed"),
    ] {
        for scheme in ["http", "https"] {
            let report = upload(&cards(1), &url(scheme, &server), &[("all_proxy", &proxy)]);
            let said = format!("it was left alone, because the proxy in all_proxy {flaw}");
            assert!(warning(&report).ends_with(&said), "{}", warning(&report));
        }
    }
    assert!(server.take_log().is_empty());
}

#[test]
fn a_listed_host_and_credentials_in_the_clear_pass_the_proxy_by() {
    let server = Server::start();
    let proxy = Server::start();
    let named = proxy.address.to_string();
    for reason in [("NO_PROXY", &*format!("localhost, .{HOST}")), ("WHYPACK_REMOTE_TOKEN", "token")] {
        assert_eq!(upload(&cards(1), &url("http", &server), &[("http_proxy", &named), reason]).codes(), [""; 0]);
        assert!(proxy.take_log().is_empty() && !server.take_log().is_empty());
    }
}
