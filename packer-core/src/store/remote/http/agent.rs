//! Connections: TLS, time-outs, proxies and the pool.
//!
//! ureq is told which proxy to use, and never reads the environment, whose variables it ranks otherwise than curl does.
//! It makes the tunnels, by CONNECT or SOCKS. Plain HTTP through an HTTP proxy is no tunnel: see `forward`.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use ureq::config::Config;
use ureq::http::Uri;
use ureq::http::uri::Authority;
use ureq::tls::{Certificate, RootCerts, TlsConfig};
use ureq::unversioned::resolver::{DefaultResolver, ResolvedSocketAddrs, Resolver};
use ureq::unversioned::transport::{Connector, DefaultConnector, NextTimeout};
use ureq::{Agent, ProxyProtocol};

use super::forward;
use crate::mutex::lock;
use crate::store::remote::address::proxy::{Protocol, Proxy};
use crate::store::remote::{Address, CONNECTIONS};

pub fn new(address: &Address) -> Result<Agent, ureq::Error> {
    with_resolver(address, DefaultResolver::default())
}

pub fn with_resolver(address: &Address, system: impl Resolver) -> Result<Agent, ureq::Error> {
    let proxy = address.route.proxy();
    let is_forwarded = forward::proxy(address).is_some();
    let timeout = Some(address.timeout);
    let config = Agent::config_builder()
        .http_status_as_error(false)
        .max_redirects(0)
        .user_agent(concat!("whypack/", env!("CARGO_PKG_VERSION")))
        .proxy(proxy.filter(|_| !is_forwarded).map(tunnel).transpose()?)
        .tls_config(tls(address))
        .max_idle_connections(CONNECTIONS)
        .max_idle_connections_per_host(CONNECTIONS)
        .timeout_resolve(timeout)
        .timeout_connect(timeout)
        .timeout_recv_response(timeout)
        .timeout_per_read(timeout)
        .timeout_per_write(timeout)
        .build();
    let needs_ipv4 = proxy.is_some_and(|proxy| proxy.protocol == Protocol::Socks4);
    let resolver = Remembering { system, needs_ipv4, found: Mutex::default() };
    if is_forwarded {
        return Ok(Agent::with_parts(config, DefaultConnector::new().chain(forward::AbsoluteForm), resolver));
    }
    Ok(Agent::with_parts(config, DefaultConnector::new(), resolver))
}

fn tunnel(proxy: &Proxy) -> Result<ureq::Proxy, ureq::Error> {
    let protocol = match proxy.protocol {
        Protocol::Http => ProxyProtocol::Http,
        Protocol::Https => ProxyProtocol::Https,
        Protocol::Socks4 => ProxyProtocol::Socks4,
        Protocol::Socks4a => ProxyProtocol::Socks4A,
        Protocol::Socks5 => ProxyProtocol::Socks5,
        Protocol::Socks5h => ProxyProtocol::Socks5h,
    };
    let mut builder = ureq::Proxy::builder(protocol).host(&proxy.host).port(proxy.port);
    if let Some(login) = &proxy.login {
        builder = builder.username(&login.user).password(&login.password);
    }
    builder.build()
}

#[expect(deprecated, reason = "ring has no post-quantum key exchange, but is far lighter to build than aws-lc")]
fn tls(address: &Address) -> TlsConfig {
    let is_used = address.tls || address.route.proxy().is_some_and(|proxy| proxy.protocol == Protocol::Https);
    let found = if is_used { rustls_native_certs::load_native_certs().certs } else { Vec::new() };
    let roots = found.iter().map(|der| Certificate::from_der(der).to_owned()).collect();
    TlsConfig::builder()
        .root_certs(RootCerts::Specific(Arc::new(roots)))
        .unversioned_rustls_crypto_provider(Arc::new(rustls::crypto::ring::default_provider()))
        .build()
}

/// The name of a host that has no address: the remote's or the proxy's.
#[derive(Debug, thiserror::Error)]
#[error("{0} was not found")]
pub struct Unresolved(pub String);

/// ureq looks the host up for every request, on a new thread, even when a connection is open.
#[derive(Debug)]
struct Remembering<R> {
    system: R,
    /// ureq gives a SOCKS proxy only the first address, and SOCKS4 cannot carry IPv6.
    needs_ipv4: bool,
    found: Mutex<HashMap<Option<Authority>, ResolvedSocketAddrs>>,
}

impl<R: Resolver> Resolver for Remembering<R> {
    fn resolve(&self, uri: &Uri, config: &Config, timeout: NextTimeout) -> Result<ResolvedSocketAddrs, ureq::Error> {
        let authority = uri.authority().cloned();
        if let Some(found) = lock(&self.found).get(&authority) {
            return Ok(found.clone());
        }
        let mut found = self.system.resolve(uri, config, timeout).map_err(|error| match error {
            // The system's "no such host" is an I/O error of no kind, which looks like a broken connection later on.
            ureq::Error::Io(_) | ureq::Error::HostNotFound => {
                ureq::Error::Other(Box::new(Unresolved(uri.host().unwrap_or_default().to_owned())))
            }
            other => other,
        })?;
        if self.needs_ipv4 {
            found.sort_by_key(|address| address.is_ipv6());
        }
        lock(&self.found).insert(authority, found.clone());
        Ok(found)
    }
}
