//! The panel's files, which are in the binary. They hold nothing of any project, and need no token.

use super::Served;
use super::wire::{Connection, Refusal};

const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src 'self'; \
    media-src blob:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; \
    require-trusted-types-for 'script'; trusted-types 'none'";

/// Each file under `panel/`, by its path there.
const FILES: &[(&str, &[u8])] = &include!(concat!(env!("OUT_DIR"), "/panel.rs"));

pub fn serve(path: &str, connection: &mut Connection) -> Served {
    let wanted = if path == "/" { Some("index.html") } else { path.strip_prefix('/') };
    let (name, bytes) =
        FILES.iter().find(|(name, _)| Some(*name) == wanted).ok_or(Refusal(404, "there is nothing here"))?;
    let media_type = match name.rsplit('.').next() {
        Some("html") => "text/html; charset=utf-8",
        Some("css") => "text/css; charset=utf-8",
        Some("svg") => "image/svg+xml",
        _ => "text/javascript; charset=utf-8",
    };
    connection.set("Content-Security-Policy", POLICY);
    Ok(connection.send(200, media_type, bytes))
}
