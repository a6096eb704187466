//! Which proxy leads to the remote, by curl's reading of the environment.
//!
//! 1. A host that `no_proxy` lists is reached directly.
//! 2. Otherwise the first variable that is set names the proxy: the one for the remote's scheme, then `all_proxy`.
//! 3. A value that cannot be used makes the remote unreachable, because going around a proxy may be forbidden.
//!
//! Two kinds of remote are reached directly where curl would use a proxy: one on loopback, which a proxy would take to
//! mean itself, and one over plain HTTP with credentials, which a proxy would read.
//!
//! A proxy's URL may hold a password, so messages name the variable and never its value.

use std::net::IpAddr;

use percent_encoding::percent_decode_str;

use super::{Address, Credentials, Environment, is_host, split_port};

const FOR_HTTPS: &[&str] = &["https_proxy", "HTTPS_PROXY", "all_proxy", "ALL_PROXY"];
/// Without `HTTP_PROXY`, which a request's `Proxy` header sets under CGI.
const FOR_HTTP: &[&str] = &["http_proxy", "all_proxy", "ALL_PROXY"];

#[derive(Clone)]
pub enum Route {
    Direct,
    /// Direct, to keep credentials from the proxy that is named.
    Around,
    Through(Proxy),
    /// No request may be made.
    Unusable {
        variable: &'static str,
        flaw: &'static str,
    },
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Protocol {
    Http,
    Https,
    Socks4,
    Socks4a,
    Socks5,
    Socks5h,
}

#[derive(Clone)]
pub struct Proxy {
    pub variable: &'static str,
    pub protocol: Protocol,
    /// A name, or an address with IPv6 in brackets.
    pub host: String,
    pub port: u16,
    pub login: Option<Login>,
}

#[derive(Clone)]
pub struct Login {
    pub user: String,
    pub password: String,
}

impl Route {
    pub(super) fn to(address: &Address, env: Environment) -> Self {
        let exempt = env("no_proxy").or_else(|| env("NO_PROXY")).unwrap_or_default();
        if address.is_loopback() || is_listed(split_port(&address.host).0, &exempt) {
            return Self::Direct;
        }
        let variables = if address.tls { FOR_HTTPS } else { FOR_HTTP };
        let Some((variable, url)) = variables.iter().find_map(|&name| Some((name, env(name)?))) else {
            return Self::Direct;
        };
        if !address.tls && address.credentials != Credentials::None {
            return Self::Around;
        }
        match Proxy::parse(variable, url.trim()) {
            Ok(proxy) => Self::Through(proxy),
            Err(flaw) => Self::Unusable { variable, flaw },
        }
    }

    pub fn proxy(&self) -> Option<&Proxy> {
        match self {
            Self::Through(proxy) => Some(proxy),
            Self::Direct | Self::Around | Self::Unusable { .. } => None,
        }
    }
}

impl Proxy {
    /// Reads `[scheme://][user[:password]@]host[:port][/…]`, or says what is wrong with it.
    fn parse(variable: &'static str, url: &str) -> Result<Self, &'static str> {
        let (scheme, rest) = url.split_once("://").unwrap_or(("http", url));
        let protocol = match &*scheme.to_ascii_lowercase() {
            "http" => Protocol::Http,
            "https" => Protocol::Https,
            "socks" | "socks4" => Protocol::Socks4,
            "socks4a" => Protocol::Socks4a,
            "socks5" => Protocol::Socks5,
            "socks5h" => Protocol::Socks5h,
            _ => return Err("has a scheme that whypack does not know"),
        };
        let (authority, path) = rest.split_at(rest.find(['/', '?', '#']).unwrap_or(rest.len()));
        // Otherwise the start of a password would be taken for the host, and sent to a name server.
        if path.contains('@') {
            return Err("has `/`, `?` or `#` in its password");
        }
        let (login, host) = match authority.rsplit_once('@') {
            Some((login, host)) => (Some(Login::parse(login).ok_or("has a user or password that is not UTF-8")?), host),
            None => (None, authority),
        };
        let (host, port) = split_port(host);
        let port = match port {
            None | Some("") if protocol == Protocol::Https => 443,
            None | Some("") => 1080,
            Some(port) => port.parse().ok().filter(|&port| port > 0).ok_or("has a bad port")?,
        };
        if !is_host(host) {
            return Err("has a bad host");
        }
        let proxy = Self { variable, protocol, host: host.to_ascii_lowercase(), port, login };
        if proxy.is_socks() && proxy.host == "localhost" && path.len() > 1 {
            return Err("names a Unix socket, which whypack cannot use");
        }
        Ok(proxy)
    }

    pub fn is_socks(&self) -> bool {
        !matches!(self.protocol, Protocol::Http | Protocol::Https)
    }
}

impl Login {
    fn parse(text: &str) -> Option<Self> {
        let decode = |part| percent_decode_str(part).decode_utf8().ok().map(String::from);
        let (user, password) = text.split_once(':').unwrap_or((text, ""));
        Some(Self { user: decode(user)?, password: decode(password)? })
    }
}

/// Whether a value of `no_proxy` covers a host, which is in lower case. A name is never resolved to compare it.
fn is_listed(host: &str, list: &str) -> bool {
    if list == "*" {
        return true;
    }
    let mut entries = list.split([',', ' ', '\t']).filter(|entry| !entry.is_empty());
    match host.trim_matches(['[', ']']).parse() {
        Ok(ip) => entries.any(|entry| is_in_network(ip, entry)),
        Err(_) => entries.any(|entry| is_in_domain(host, &entry.to_ascii_lowercase())),
    }
}

fn is_in_domain(host: &str, domain: &str) -> bool {
    let host = host.strip_suffix('.').unwrap_or(host);
    let domain = domain.strip_suffix('.').unwrap_or(domain);
    let domain = domain.strip_prefix('.').unwrap_or(domain);
    host.strip_suffix(domain).is_some_and(|front| front.is_empty() || front.ends_with('.'))
}

/// `network` is an address, or `address/bits`. To curl, 0 bits mean all of them.
fn is_in_network(ip: IpAddr, network: &str) -> bool {
    let (base, bits) = network.split_once('/').unwrap_or((network, "0"));
    let (width, shared) = match (ip, base.parse()) {
        (IpAddr::V4(ip), Ok(IpAddr::V4(base))) => (32, (ip.to_bits() ^ base.to_bits()).leading_zeros()),
        (IpAddr::V6(ip), Ok(IpAddr::V6(base))) => (128, (ip.to_bits() ^ base.to_bits()).leading_zeros()),
        _ => return false,
    };
    match bits.parse() {
        Ok(0) => shared == width,
        Ok(bits) => shared >= bits,
        Err(_) => false,
    }
}

#[cfg(test)]
mod tests;
