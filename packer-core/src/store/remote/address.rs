//! Where the remote is, and which credentials may go there.
//!
//! Nothing here has `Debug`, and no error quotes its input, because any part of a bad URL may be a password.

pub mod proxy;

use std::net::IpAddr;
use std::time::Duration;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, percent_encode};

use self::proxy::Route;
use crate::Diagnostic;

/// What a part of a path must escape. S3 signs paths in exactly this form.
const RESERVED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~');

/// Gives an environment variable, unless it is unset or empty.
pub type Environment<'a> = &'a dyn Fn(&str) -> Option<String>;

#[derive(Clone, PartialEq)]
pub struct S3Keys {
    pub id: String,
    pub secret: String,
    pub session: Option<String>,
    pub region: String,
}

#[derive(Clone, PartialEq)]
pub enum Credentials {
    None,
    /// `user:password`
    Basic(Vec<u8>),
    Bearer(String),
    S3(S3Keys),
}

#[derive(Clone)]
pub struct Address {
    pub tls: bool,
    pub s3: bool,
    /// With its port, unless that is the scheme's own.
    pub host: String,
    /// Empty, or from a slash to the end of the prefix.
    pub path: String,
    pub credentials: Credentials,
    /// Whether only the project file names it.
    pub anonymous: bool,
    pub timeout: Duration,
    pub route: Route,
}

fn bad(message: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::error("bad_remote", message)
}

impl Address {
    /// The remote that the option, the environment or the project file names, if the first of them is not `off`.
    pub fn choose(
        option: Option<&str>,
        project: Option<&str>,
        write: bool,
        env: Environment,
    ) -> Result<Option<Self>, Diagnostic> {
        let own = option.map(str::to_owned).or_else(|| env("WHYPACK_REMOTE"));
        let mut address = match own.as_deref().or(project).map(str::trim) {
            None if write => {
                let help = "name one with --remote URL, WHYPACK_REMOTE, or `remote` in the project file";
                return Err(bad("--remote-write needs a remote cache").with_help(help));
            }
            None | Some("off") => return Ok(None),
            Some(url) => Self::parse(url, env)?,
        };
        address.anonymous = own.is_none();
        if address.anonymous {
            address.credentials = Credentials::None;
        } else if address.credentials == Credentials::None {
            address.credentials = if address.s3 { s3_keys(env)? } else { http_credentials(env)? };
        }
        if let Some(seconds) = env("WHYPACK_REMOTE_TIMEOUT") {
            let seconds = seconds.trim().parse().ok().filter(|seconds| (0.001..=86_400.0).contains(seconds));
            let seconds =
                seconds.ok_or_else(|| bad("WHYPACK_REMOTE_TIMEOUT must be a number of seconds, such as 30"))?;
            address.timeout = Duration::from_secs_f64(seconds);
        }
        address.route = Route::to(&address, env);
        Ok(Some(address))
    }

    /// Refuses a URL that cannot stand in the project file.
    pub fn check_in_project(url: &str) -> Result<(), Diagnostic> {
        // The endpoint is not the project file's to give, so any will do.
        let env = |_: &str| Some("https://endpoint".to_owned());
        if url.trim() == "off" || Self::parse(url.trim(), &env)?.credentials == Credentials::None {
            return Ok(());
        }
        Err(bad("the remote's URL holds credentials, which do not belong in the project file")
            .with_help("put the URL in WHYPACK_REMOTE"))
    }

    fn parse(url: &str, env: Environment) -> Result<Self, Diagnostic> {
        let (scheme, rest) = url.split_once("://").unwrap_or_default();
        let (tls, s3) = match &*scheme.to_ascii_lowercase() {
            "http" => (false, false),
            "https" => (true, false),
            "s3+http" => (false, true),
            "s3+https" => (true, true),
            "s3" => return Self::parse(&format!("s3+{}/{rest}", endpoint(env)?), env),
            _ => {
                let help = "start it with https://, http://, s3+https:// or s3://, or give `off`";
                return Err(bad("the remote's URL has no scheme that whypack knows").with_help(help));
            }
        };
        let (authority, path) = rest.split_once('/').unwrap_or((rest, ""));
        // An `@` in the path is most likely the end of a password with a slash in it, which must not be shown.
        if rest.contains(['?', '#']) || path.contains('@') {
            return Err(bad("the remote's URL has `?`, `#` or `@` where it cannot")
                .with_help("it takes no query; in a password, write them as %3F, %23 and %40, and `/` as %2F"));
        }
        let (user, host) = authority.rsplit_once('@').map_or((None, authority), |(user, host)| (Some(user), host));
        let host = checked_host(host, if tls { 443 } else { 80 });
        let host = host.ok_or_else(|| bad("the remote's URL has a bad host or port"))?;
        let parts: Vec<Vec<u8>> =
            path.split('/').filter(|part| !part.is_empty()).map(|part| percent_decode_str(part).collect()).collect();
        if parts.iter().any(|part| matches!(&part[..], b"." | b"..")) {
            return Err(bad("the remote's URL has `.` or `..` in its path"));
        }
        if s3 && parts.is_empty() {
            return Err(bad("the remote's URL names no bucket").with_help("write s3+https://host/bucket/prefix"));
        }
        let credentials = match user {
            Some(_) if s3 => {
                return Err(bad("an S3 URL cannot hold credentials")
                    .with_help("set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY"));
            }
            Some(user) => {
                Credentials::Basic(percent_decode_str(user).chain((!user.contains(':')).then_some(b':')).collect())
            }
            None => Credentials::None,
        };
        let path = parts.iter().map(|part| format!("/{}", percent_encode(part, RESERVED))).collect();
        let timeout = Duration::from_secs(10);
        Ok(Self { tls, s3, host, path, credentials, anonymous: false, timeout, route: Route::Direct })
    }

    /// The URL that requests start with. It holds no credentials, so it may be shown.
    pub fn base(&self) -> String {
        format!("{}://{}{}", if self.tls { "https" } else { "http" }, self.host, self.path)
    }

    pub fn is_loopback(&self) -> bool {
        let name = split_port(&self.host).0;
        name == "localhost" || name.trim_matches(['[', ']']).parse().is_ok_and(|ip: IpAddr| ip.is_loopback())
    }
}

fn split_port(host: &str) -> (&str, Option<&str>) {
    host.rsplit_once(':').filter(|_| !host.ends_with(']')).map_or((host, None), |(name, port)| (name, Some(port)))
}

fn checked_host(host: &str, default_port: u16) -> Option<String> {
    let (name, port) = split_port(host);
    let port = port.map_or(Some(default_port), |port| port.parse().ok()).filter(|&port| port > 0)?;
    let host = if port == default_port { name.to_owned() } else { format!("{name}:{port}") };
    is_host(name).then(|| host.to_ascii_lowercase())
}

fn is_host(name: &str) -> bool {
    match name.strip_prefix('[').and_then(|name| name.strip_suffix(']')) {
        Some(ip) => ip.parse::<std::net::Ipv6Addr>().is_ok(),
        None => !name.is_empty() && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-._".contains(&byte)),
    }
}

fn endpoint(env: Environment) -> Result<String, Diagnostic> {
    let endpoint = env("AWS_ENDPOINT_URL_S3").or_else(|| env("AWS_ENDPOINT_URL")).map(|it| it.trim().to_owned());
    endpoint.filter(|it| it.starts_with("https://") || it.starts_with("http://")).ok_or_else(|| {
        bad("an s3:// remote needs an endpoint that starts with https:// or http://")
            .with_help("set AWS_ENDPOINT_URL, or write s3+https://host/bucket/prefix")
    })
}

/// A variable that goes into a header as it is. A secret read from a file often ends with a newline.
fn word(env: Environment, name: &str) -> Result<Option<String>, Diagnostic> {
    match env(name).as_deref().map(str::trim).filter(|word| !word.is_empty()) {
        Some(word) if !word.bytes().all(|byte| byte.is_ascii_graphic()) => {
            Err(bad(format!("{name} holds a space or a character outside ASCII")))
        }
        word => Ok(word.map(str::to_owned)),
    }
}

fn http_credentials(env: Environment) -> Result<Credentials, Diagnostic> {
    match (word(env, "WHYPACK_REMOTE_TOKEN")?, env("WHYPACK_REMOTE_USER"), env("WHYPACK_REMOTE_PASSWORD")) {
        (Some(_), _, Some(_)) => Err(bad("WHYPACK_REMOTE_TOKEN and WHYPACK_REMOTE_PASSWORD are both set")),
        (Some(token), ..) => Ok(Credentials::Bearer(token)),
        (None, Some(user), Some(password)) => {
            Ok(Credentials::Basic(format!("{}:{}", user.trim(), password.trim_end_matches(['\r', '\n'])).into()))
        }
        (None, None, Some(_)) => Err(bad("WHYPACK_REMOTE_PASSWORD is set without WHYPACK_REMOTE_USER")),
        // CI gives a pull request from a fork the user's name, and withholds the secret.
        (None, _, None) => Ok(Credentials::None),
    }
}

fn s3_keys(env: Environment) -> Result<Credentials, Diagnostic> {
    match (word(env, "AWS_ACCESS_KEY_ID")?, word(env, "AWS_SECRET_ACCESS_KEY")?) {
        (Some(id), Some(secret)) => {
            let region = word(env, "AWS_REGION")?.or(word(env, "AWS_DEFAULT_REGION")?);
            let session = word(env, "AWS_SESSION_TOKEN")?;
            let region = region.unwrap_or_else(|| "us-east-1".to_owned());
            Ok(Credentials::S3(S3Keys { id, secret, session, region }))
        }
        (None, Some(_)) => Err(bad("AWS_SECRET_ACCESS_KEY is set without AWS_ACCESS_KEY_ID")),
        (_, None) => Ok(Credentials::None),
    }
}

#[cfg(test)]
mod tests;
