//! Who may ask for what.

use packer_core::{Diagnostic, Error};

use super::wire::{Refusal, Request};

pub struct Guard {
    port: u16,
    /// Opens the API.
    pub token: String,
    /// Opens the output folder and its events, and nothing else.
    pub game_token: String,
    game_origins: Vec<String>,
}

impl Guard {
    pub fn new(port: u16, game_origins: &[String]) -> Result<Self, Error> {
        let game_origins = game_origins.iter().map(|typed| origin(typed)).collect::<Result<_, _>>()?;
        Ok(Self { port, token: token()?, game_token: token()?, game_origins })
    }

    /// A page that has made its own name lead here still sends that name as the host.
    pub fn check_host<'a>(&self, request: &'a Request) -> Result<&'a str, Refusal> {
        let is_ours = |host: &&str| {
            let name = host.strip_suffix(&format!(":{}", self.port)).or((self.port == 80).then_some(host));
            matches!(name, Some("127.0.0.1" | "localhost"))
        };
        request
            .header("host")
            .filter(is_ours)
            .ok_or(Refusal(403, "the Host must be 127.0.0.1 or localhost, with the port"))
    }

    /// Lets in the panel and clients that are no web page. For a game's route, it gives the game's origin.
    pub fn check_origin<'a>(&self, request: &'a Request, for_game: bool) -> Result<Option<&'a str>, Refusal> {
        let host = self.check_host(request)?;
        match request.header("origin") {
            Some(origin) if for_game && self.game_origins.iter().any(|it| it == origin) => Ok(Some(origin)),
            Some(origin) if origin.strip_prefix("http://") != Some(host) => Err(Refusal(
                403,
                match for_game {
                    true => "this origin is not allowed: start whypack studio with --allow-origin",
                    false => "this origin is not allowed",
                },
            )),
            _ => Ok(None),
        }
    }

    pub fn check_token(&self, request: &Request) -> Result<(), Refusal> {
        check(request.header("authorization").and_then(|value| value.strip_prefix("Bearer ")), &self.token)
    }

    pub fn check_game_token(&self, given: &str) -> Result<(), Refusal> {
        check(Some(given), &self.game_token)
    }

    pub fn has_game_origins(&self) -> bool {
        !self.game_origins.is_empty()
    }
}

/// BLAKE3 hashes compare in constant time.
fn check(given: Option<&str>, token: &str) -> Result<(), Refusal> {
    let right = given.is_some_and(|given| blake3::hash(given.as_bytes()) == blake3::hash(token.as_bytes()));
    if right {
        Ok(())
    } else {
        Err(Refusal(401, "the token is missing or old: use the URL that whypack studio printed"))
    }
}

fn token() -> Result<String, Error> {
    let mut bytes = [0; 16];
    getrandom::fill(&mut bytes).map_err(|cause| Diagnostic::error("io", format!("cannot make a token: {cause}")))?;
    Ok(format!("{:032x}", u128::from_le_bytes(bytes)))
}

/// An origin as a browser spells it.
fn origin(typed: &str) -> Result<String, Error> {
    let lower = typed.to_ascii_lowercase();
    let plain =
        |text: &str| !text.is_empty() && text.chars().all(|c| c.is_ascii_alphanumeric() || "-_.:[]".contains(c));
    match lower.strip_suffix('/').unwrap_or(&lower).split_once("://") {
        Some((scheme, host)) if plain(scheme) && plain(host) => {
            let usual = if scheme == "https" { ":443" } else { ":80" };
            Ok(format!("{scheme}://{}", host.strip_suffix(usual).unwrap_or(host)))
        }
        _ => {
            let error = Diagnostic::error("usage", format!("`{typed}` is not an origin"));
            Err(Error::usage(error.with_help("give one scheme, host and port, such as http://localhost:5173")))
        }
    }
}

#[test]
fn an_origin_is_spelt_as_a_browser_sends_it_and_is_never_a_pattern() {
    assert_eq!(origin("HTTP://Localhost:5173/").unwrap(), "http://localhost:5173");
    assert_eq!(origin("https://game.test:443").unwrap(), "https://game.test");
    for typed in ["*", "null", "localhost:5173", "http://*.test", "http://localhost/game", "file://", "http://a\r\nb"] {
        assert!(origin(typed).is_err(), "{typed}");
    }
}
