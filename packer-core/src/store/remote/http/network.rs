//! The fault of a request that got no whole reply, from the error that ureq returned.
//!
//! The same error can mean two things. A server that refuses or ignores the first requests is absent, and is given up
//! at once. One that has answered before may be restarting, or slow with one object.
//!
//! ureq's own words are passed on only where they cannot quote a header, a reply or a proxy's URL.

use std::io::{self, ErrorKind};
use std::time::Duration;

use ureq::Timeout;

use super::agent::Unresolved;
use crate::store::remote::address::proxy::Route;
use crate::store::remote::health::{Fault, Severity, Way};

const CHECK_THE_PROXY: &str = "check that variable, or list the remote's host in NO_PROXY";
pub const PROXY_LOGIN: &str = "write the proxy as http://user:password@host:port, with both percent-encoded";
const GONE_AROUND: &str = "no proxy was used, as it would read credentials sent over plain HTTP: use https://";

/// What is known besides the error.
pub struct Circumstances<'a> {
    pub route: &'a Route,
    /// Whether an earlier request of this command had a reply.
    pub has_answered: bool,
    pub way: Way,
    /// The time-out that this request had, once it was connected.
    pub wait: Duration,
}

pub fn unusable_proxy(variable: &str, flaw: &str) -> Fault {
    Fault::new(Severity::Lasting, format!("the proxy in {variable} {flaw}")).with_help(
        "write it as http://user:password@host:port with both percent-encoded, or list the remote's host in NO_PROXY",
    )
}

pub fn fault(error: ureq::Error, circumstances: &Circumstances) -> Fault {
    match circumstances.route {
        Route::Through(proxy) => {
            let proxy_fault = |severity, what: &str| {
                Fault::new(severity, format!("the proxy in {} {what}", proxy.variable)).with_help(CHECK_THE_PROXY)
            };
            match &error {
                ureq::Error::Other(cause) if cause.downcast_ref().is_some_and(|Unresolved(it)| *it == proxy.host) => {
                    proxy_fault(Severity::Lasting, "was not found")
                }
                // No connection is made but to the proxy.
                ureq::Error::Io(cause) if is_unreachable(cause) => {
                    proxy_fault(circumstances.absence(), &format!("cannot be reached: {}", cause.kind()))
                }
                ureq::Error::Io(cause) if proxy.is_socks() && is_socks_refusal(cause) => {
                    proxy_fault(circumstances.absence(), &format!("did not connect to it: {cause}"))
                }
                ureq::Error::ConnectProxyFailed(reason) => match tunnel_status(reason) {
                    Some(407) => proxy_fault(Severity::Lasting, "answered 407").with_help(PROXY_LOGIN),
                    Some(status) => proxy_fault(circumstances.absence(), &format!("answered {status}")),
                    None => proxy_fault(circumstances.absence(), "closed the connection"),
                },
                ureq::Error::InvalidProxyUrl => unusable_proxy(proxy.variable, "is not a URL"),
                _ => {
                    let fault = of_connection(error, circumstances);
                    Fault { cause: format!("{}, through the proxy in {}", fault.cause, proxy.variable), ..fault }
                }
            }
        }
        Route::Around if !circumstances.has_answered => of_connection(error, circumstances).with_help(GONE_AROUND),
        Route::Around | Route::Direct | Route::Unusable { .. } => of_connection(error, circumstances),
    }
}

fn of_connection(error: ureq::Error, circumstances: &Circumstances) -> Fault {
    let cut_short = || Fault::new(Severity::Passing, "a reply was cut short");
    match error {
        ureq::Error::Timeout(Timeout::Resolve | Timeout::Connect) => {
            let severity = if circumstances.has_answered { Severity::Slow } else { Severity::Silence };
            timed_out(severity, "no connection to it was made in time".to_owned())
        }
        ureq::Error::Timeout(_) => circumstances.silence(),
        ureq::Error::Other(cause) if cause.is::<Unresolved>() => {
            Fault::new(Severity::Lasting, "its host was not found")
        }
        ureq::Error::Rustls(cause) => tls(Some(&cause)),
        ureq::Error::Tls(_) | ureq::Error::TlsRequired => tls(None),
        ureq::Error::Io(cause) if tls_error(&cause).is_some() => tls(tls_error(&cause)),
        ureq::Error::Io(cause) if is_unreachable(&cause) => {
            Fault::new(circumstances.absence(), format!("it cannot be reached: {}", cause.kind()))
        }
        ureq::Error::Io(cause) => match cause.kind() {
            ErrorKind::TimedOut | ErrorKind::WouldBlock => circumstances.silence(),
            ErrorKind::UnexpectedEof => cut_short(),
            _ => Fault::new(Severity::Passing, format!("the connection failed: {cause}")),
        },
        // The connection ended inside the header of a chunk.
        ureq::Error::BodyStalled => cut_short(),
        ureq::Error::ConnectionFailed => Fault::new(Severity::Passing, "the connection failed"),
        _ => Fault::new(Severity::Refusal, "its reply is not valid HTTP"),
    }
}

impl Circumstances<'_> {
    /// How grave it is that no connection is made.
    fn absence(&self) -> Severity {
        if self.has_answered { Severity::Passing } else { Severity::Lasting }
    }

    /// The fault of a time-out on an open connection. A server may be slow to write and still be there.
    fn silence(&self) -> Fault {
        let severity = if self.has_answered || self.way == Way::Up { Severity::Slow } else { Severity::Silence };
        timed_out(severity, format!("it did not answer for {} s", self.wait.as_secs_f64()))
    }
}

fn timed_out(severity: Severity, cause: String) -> Fault {
    Fault::new(severity, cause).with_help("raise WHYPACK_REMOTE_TIMEOUT, or skip it with `--remote off`")
}

fn tls(error: Option<&rustls::Error>) -> Fault {
    let cause = match error {
        Some(rustls::Error::InvalidCertificate(_)) => "its certificate is not trusted for this host and date",
        _ => "TLS could not be set up",
    };
    Fault::new(Severity::Lasting, cause)
        .with_help("check the URL's scheme and host; for a private authority, set SSL_CERT_FILE")
}

fn tls_error(error: &io::Error) -> Option<&rustls::Error> {
    error.get_ref()?.downcast_ref()
}

/// `AddrNotAvailable` is what an IPv6 address gives on a machine without IPv6, and `PermissionDenied` a firewall.
fn is_unreachable(error: &io::Error) -> bool {
    use ErrorKind::*;
    let is_such = matches!(
        error.kind(),
        ConnectionRefused | HostUnreachable | NetworkUnreachable | NetworkDown | AddrNotAvailable | PermissionDenied
    );
    is_such && error.get_ref().is_none()
}

/// ureq reports a failed SOCKS handshake as an I/O error with a fixed text, where the system's errors have a number.
fn is_socks_refusal(error: &io::Error) -> bool {
    error.get_ref().is_some() && tls_error(error).is_none() && error.kind() != ErrorKind::UnexpectedEof
}

/// The status of a refused CONNECT, which ureq gives only in words: `proxy server responded 407/407`.
fn tunnel_status(reason: &str) -> Option<u16> {
    reason.rsplit_once('/')?.1.parse().ok()
}
