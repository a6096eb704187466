//! Connections: TLS, time-outs, proxies and the pool.

use std::sync::{Arc, OnceLock};

use ureq::config::Config;
use ureq::http::Uri;
use ureq::tls::{Certificate, RootCerts, TlsConfig};
use ureq::unversioned::resolver::{DefaultResolver, ResolvedSocketAddrs, Resolver};
use ureq::unversioned::transport::{DefaultConnector, NextTimeout};
use ureq::{Agent, Proxy};

use crate::store::remote::{Address, CONNECTIONS};

pub fn new(address: &Address) -> Agent {
    let timeout = Some(address.timeout);
    let config = Agent::config_builder()
        .http_status_as_error(false)
        .max_redirects(0)
        .user_agent(concat!("whypack/", env!("CARGO_PKG_VERSION")))
        // Only a tunnel for TLS keeps credentials from the proxy.
        .proxy((address.tls && !address.is_loopback()).then(Proxy::try_from_env).flatten())
        .tls_config(tls(address))
        .max_idle_connections(CONNECTIONS)
        .max_idle_connections_per_host(CONNECTIONS)
        .timeout_resolve(timeout)
        .timeout_connect(timeout)
        .timeout_recv_response(timeout)
        .timeout_per_read(timeout)
        .timeout_per_write(timeout);
    Agent::with_parts(config.build(), DefaultConnector::new(), Remembering::default())
}

#[expect(deprecated, reason = "ring has no post-quantum key exchange, but is far lighter to build than aws-lc")]
fn tls(address: &Address) -> TlsConfig {
    let found = if address.tls { rustls_native_certs::load_native_certs().certs } else { Vec::new() };
    let roots = found.iter().map(|der| Certificate::from_der(der).to_owned()).collect();
    TlsConfig::builder()
        .root_certs(RootCerts::Specific(Arc::new(roots)))
        .unversioned_rustls_crypto_provider(Arc::new(rustls::crypto::ring::default_provider()))
        .build()
}

/// ureq looks the host up for every request, on a new thread, even when a connection is open.
#[derive(Debug, Default)]
struct Remembering(OnceLock<(Option<ureq::http::uri::Authority>, ResolvedSocketAddrs)>);

impl Resolver for Remembering {
    fn resolve(&self, uri: &Uri, config: &Config, timeout: NextTimeout) -> Result<ResolvedSocketAddrs, ureq::Error> {
        if let Some((_, found)) = self.0.get().filter(|(host, _)| host.as_ref() == uri.authority()) {
            return Ok(found.clone());
        }
        let found = DefaultResolver::default().resolve(uri, config, timeout)?;
        let _ = self.0.set((uri.authority().cloned(), found.clone()));
        Ok(found)
    }
}
