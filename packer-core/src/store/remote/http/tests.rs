//! Failures that need a mock resolver or an error made by hand. `tests/e2e/remote` causes the others for real.

use std::io::{self, ErrorKind};
use std::time::UNIX_EPOCH;

use ureq::config::Config;
use ureq::http::{HeaderMap, HeaderName, Uri};
use ureq::unversioned::resolver::{ResolvedSocketAddrs, Resolver};
use ureq::unversioned::transport::NextTimeout;

use super::*;

fn client(url: &str, vars: &[(&str, &str)]) -> Client {
    let env = |name: &str| vars.iter().find(|(known, _)| *known == name).map(|(_, value)| (*value).to_owned());
    Client::new(Address::choose(Some(url), None, false, &env).unwrap().unwrap())
}

/// Knows no host, and says so as the system does through ureq's resolver.
#[derive(Debug)]
struct NoHosts;

impl Resolver for NoHosts {
    fn resolve(&self, _: &Uri, _: &Config, _: NextTimeout) -> Result<ResolvedSocketAddrs, ureq::Error> {
        Err(io::Error::other("failed to lookup address information: Name or service not known").into())
    }
}

#[test]
fn a_host_that_is_not_found_ends_the_use_of_the_remote_and_is_told_from_the_proxys() {
    for (url, proxy, cause) in [
        ("https://cache.test", None, "its host was not found"),
        ("https://cache.test", Some("me:secret@proxy.test"), "the proxy in all_proxy was not found"),
        ("http://cache.test", Some("proxy.test"), "the proxy in all_proxy was not found"),
        ("https://cache.test", Some("socks5h://proxy.test"), "the proxy in all_proxy was not found"),
        ("https://cache.test", Some("socks5://proxy.test"), "its host was not found, through the proxy in all_proxy"),
    ] {
        let client = client(url, proxy.map(|proxy| ("all_proxy", proxy)).as_slice());
        client.agent.set(Ok(agent::with_resolver(&client.address, NoHosts).unwrap())).unwrap();
        let fault = client.entry(sha256(&[])).unwrap_err();
        assert_eq!((fault.severity, &*fault.cause), (Severity::Lasting, cause));
    }
}

#[test]
fn a_server_that_has_answered_is_not_taken_to_be_absent() {
    let client = client("https://cache.test", &[]);
    let severities = || {
        let failures = [
            (io::Error::from(ErrorKind::NetworkUnreachable).into(), Way::Down),
            (ureq::Error::Timeout(ureq::Timeout::Connect), Way::Up),
            (ureq::Error::Timeout(ureq::Timeout::RecvResponse), Way::Down),
            (ureq::Error::Timeout(ureq::Timeout::RecvResponse), Way::Up),
        ];
        failures.map(|(error, way)| client.fault(error, way, Duration::ZERO).severity)
    };
    assert_eq!(severities(), [Severity::Lasting, Severity::Silence, Severity::Silence, Severity::Slow]);
    client.has_answered.store(true, Relaxed);
    assert_eq!(severities(), [Severity::Passing, Severity::Slow, Severity::Slow, Severity::Slow]);
}

#[test]
fn retry_after_is_seconds_or_a_date_in_any_of_its_three_forms() {
    // Sun, 06 Nov 1994 08:49:37 GMT
    let now = UNIX_EPOCH + Duration::from_secs(784_111_777);
    let seconds = |headers: &[(&'static str, &str)]| {
        let headers = headers.iter().map(|(name, value)| (HeaderName::from_static(name), value.parse().unwrap()));
        refusal::retry_after(&HeaderMap::from_iter(headers), now).map(|wait| wait.as_secs())
    };
    for (value, expected) in [
        (" 3 ", Some(3)),
        ("99999999999999999999999", Some(u64::MAX)),
        ("Sun, 06 Nov 1994 08:49:40 GMT", Some(3)),
        ("Sunday, 06-Nov-94 08:49:40 GMT", Some(3)),
        ("Sun Nov  6 08:49:40 1994", Some(3)),
        ("Sun, 06 Nov 1994 08:00:00 GMT", Some(0)),
        ("-1", None),
        ("soon", None),
        ("", None),
    ] {
        assert_eq!(seconds(&[("retry-after", value)]), expected, "{value}");
    }
    let by_a_fast_clock = [("retry-after", "Mon, 07 Nov 1994 00:00:05 GMT"), ("date", "Mon, 07 Nov 1994 00:00:00 GMT")];
    assert_eq!(seconds(&by_a_fast_clock), Some(5));
}
