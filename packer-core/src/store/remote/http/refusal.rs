//! The fault of a request that the server answered with a failure.
//!
//! An S3 error code that whypack knows decides it, since S3 answers 400 both for what may pass and for what will not.
//! Otherwise the status does. `Retry-After` turns a failure that may pass into a call for fewer requests.

use std::time::{Duration, SystemTime};

use ureq::http::{HeaderMap, response};

use super::{forward, network, s3};
use crate::store::remote::address::{Address, Credentials};
use crate::store::remote::health::{Fault, Severity};

pub fn fault(address: &Address, reply: &response::Parts, code: Option<s3::Code>) -> Fault {
    let status = format!("{} {}", reply.status.as_u16(), reply.status.canonical_reason().unwrap_or_default());
    let answered = format!("it answered {}", status.trim_end());
    let mut fault = match code {
        Some(code) => code.fault(&answered),
        None => by_status(address, reply, answered),
    };
    if matches!(fault.severity, Severity::Passing | Severity::Busy)
        && let Some(wait) = retry_after(&reply.headers, SystemTime::now())
    {
        fault.severity = Severity::Busy;
        fault.retry_after = Some(wait);
    }
    if let Some(proxy) = forward::proxy(address) {
        fault.cause = format!("{}, through the proxy in {}", fault.cause, proxy.variable);
    }
    fault
}

fn by_status(address: &Address, reply: &response::Parts, cause: String) -> Fault {
    let (severity, help) = match reply.status.as_u16() {
        301 | 307 if address.s3 => (Severity::Lasting, Some(s3::WRONG_ENDPOINT)),
        300..=399 => (Severity::Lasting, Some("whypack follows no redirect: give the URL that it leads to")),
        400 if s3::names_another_region(address, &reply.headers) => (Severity::Lasting, Some(s3::WRONG_REGION)),
        400 if address.s3 => (Severity::Refusal, Some(s3::UNEXPLAINED)),
        401 | 403 => (Severity::Lasting, Some(advice_on_credentials(address))),
        405 | 501 => (Severity::Lasting, Some("let the server take PUT, which in nginx is `dav_methods PUT`")),
        407 => (Severity::Lasting, Some(network::PROXY_LOGIN)),
        413 => (Severity::Refusal, Some("raise the server's limit, which in nginx is `client_max_body_size`")),
        429 | 503 => (Severity::Busy, None),
        507 => (Severity::Lasting, Some("free some space on the server")),
        408 | 500.. => (Severity::Passing, None),
        _ => (Severity::Refusal, None),
    };
    Fault { help, ..Fault::new(severity, cause) }
}

fn advice_on_credentials(address: &Address) -> &'static str {
    match (&address.credentials, address.s3) {
        _ if address.anonymous => {
            "a URL that only the project file names gets no credentials: put it in WHYPACK_REMOTE or --remote too"
        }
        (Credentials::None, true) => "set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or allow anyone s3:ListBucket",
        (Credentials::None, false) => "set WHYPACK_REMOTE_TOKEN, or WHYPACK_REMOTE_USER and WHYPACK_REMOTE_PASSWORD",
        (_, true) => {
            "check the keys, AWS_REGION and the clock, and that s3:GetObject, s3:ListBucket and, to write, \
             s3:PutObject are allowed"
        }
        (_, false) => "check the credentials, and what they are allowed to do",
    }
}

/// The wait that a reply asks for. A date counts from the reply's own `Date`, so that the clocks need not agree.
pub fn retry_after(headers: &HeaderMap, now: SystemTime) -> Option<Duration> {
    let text = |name: &str| Some(headers.get(name)?.to_str().ok()?.trim());
    let value = text("retry-after").filter(|value| !value.is_empty())?;
    if value.bytes().all(|byte| byte.is_ascii_digit()) {
        return Some(Duration::from_secs(value.parse().unwrap_or(u64::MAX)));
    }
    let until = httpdate::parse_http_date(value).ok()?;
    let sent = text("date").and_then(|date| httpdate::parse_http_date(date).ok()).unwrap_or(now);
    Some(until.duration_since(sent).unwrap_or_default())
}
