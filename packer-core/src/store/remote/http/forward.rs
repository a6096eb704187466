//! Plain HTTP through an HTTP proxy, as curl sends it: to the proxy, with the whole URL in the request line.
//!
//! ureq would ask for a tunnel, which most proxies grant only to port 443, and it writes only a path in the request
//! line. So it is given `http://proxy/http://host/path`, and the connection drops the slash before the inner URL.

use ureq::http::{Request, request};
use ureq::unversioned::transport::{Buffers, ConnectionDetails, Connector, NextTimeout, Transport};

use crate::store::remote::Address;
use crate::store::remote::address::proxy::{Protocol, Proxy};

/// The proxy that forwards this remote's requests, if one does.
pub fn proxy(address: &Address) -> Option<&Proxy> {
    address.route.proxy().filter(|proxy| !address.tls && !proxy.is_socks())
}

pub fn request(proxy: &Proxy, address: &Address, path: &str) -> request::Builder {
    let scheme = if proxy.protocol == Protocol::Https { "https" } else { "http" };
    let request = Request::builder()
        .uri(format!("{scheme}://{}:{}/{}{path}", proxy.host, proxy.port, address.base()))
        .header("host", &address.host)
        // An entry can be replaced, so a proxy must not answer from a copy of its own.
        .header("cache-control", "no-cache");
    match &proxy.login {
        Some(login) => {
            let pair = format!("{}:{}", login.user, login.password);
            request.header("proxy-authorization", super::basic(pair.as_bytes()))
        }
        None => request,
    }
}

/// Makes each connection drop that slash.
#[derive(Debug)]
pub struct AbsoluteForm;

impl<In: Transport> Connector<In> for AbsoluteForm {
    type Out = Forwarding<In>;

    fn connect(&self, _: &ConnectionDetails, chained: Option<In>) -> Result<Option<Self::Out>, ureq::Error> {
        Ok(chained.map(|inner| Forwarding { inner, next: Next::RequestLine }))
    }
}

/// What the next write starts with. A request is written whole before its reply is read.
#[derive(Debug, PartialEq)]
enum Next {
    RequestLine,
    Remainder,
}

#[derive(Debug)]
pub struct Forwarding<T> {
    inner: T,
    next: Next,
}

impl<T: Transport> Transport for Forwarding<T> {
    fn transmit_output(&mut self, mut amount: usize, timeout: NextTimeout) -> Result<(), ureq::Error> {
        let output = &mut self.inner.buffers().output()[..amount];
        if self.next == Next::RequestLine
            && let Some(slash) = output.iter().position(|&byte| byte == b'/')
        {
            output.copy_within(slash + 1.., slash);
            amount -= 1;
            self.next = Next::Remainder;
        }
        self.inner.transmit_output(amount, timeout)
    }

    fn await_input(&mut self, timeout: NextTimeout) -> Result<bool, ureq::Error> {
        self.next = Next::RequestLine;
        self.inner.await_input(timeout)
    }

    fn buffers(&mut self) -> &mut dyn Buffers {
        self.inner.buffers()
    }

    fn is_open(&mut self) -> bool {
        self.inner.is_open()
    }

    fn is_tls(&self) -> bool {
        self.inner.is_tls()
    }
}
