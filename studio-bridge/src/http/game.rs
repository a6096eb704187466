//! What a game in development may read: the output folder, and which ids changed.

use std::io::{self, Read};

use percent_encoding::percent_decode_str;

use super::guard::Guard;
use super::wire::{Connection, Refusal, Request};
use super::{JSON, Served, TEXT, stream};

/// `path` is what follows `/game/`.
pub fn serve(guard: &Guard, request: &Request, path: &str, connection: &mut Connection) -> Served {
    if let Some(origin) = guard.check_origin(request, true)? {
        connection.set("Access-Control-Allow-Origin", origin);
    }
    let (token, path) = path.split_once('/').unwrap_or((path, ""));
    guard.check_game_token(token)?;
    if guard.has_game_origins() {
        // A plain `<img>` or `<audio>` names no origin. It can be shown and not read, and only with the token.
        connection.set("Cross-Origin-Resource-Policy", "cross-origin");
    }
    connection.allow(request, &["GET", "HEAD", "OPTIONS"])?;
    if request.method == "OPTIONS" {
        connection.set("Access-Control-Allow-Methods", "GET, HEAD");
        connection.set("Access-Control-Allow-Headers", "Range, Last-Event-ID");
        return Ok(connection.start(204, TEXT, None));
    }
    if path == "events" {
        return Ok(stream::changes(request, connection));
    }
    let id = path.strip_prefix("files/").and_then(|id| percent_decode_str(id).decode_utf8().ok());
    let open = |id: &str| {
        let file = connection.bridge.published()?.open(id)?;
        Some((file.metadata().ok()?.len(), file, media_type(id)))
    };
    let (size, mut file, media_type) = id.and_then(|id| open(&id)).ok_or(Refusal(404, "there is no such output"))?;
    let (status, (start, end)) = match request.header("range").and_then(|text| range(text, size)) {
        None => (200, (0, size)),
        Some((start, end)) if start >= end => {
            connection.set("Content-Range", format!("bytes */{size}"));
            return Err(Refusal(416, "the range is outside the file"));
        }
        Some((start, end)) => {
            connection.set("Content-Range", format!("bytes {start}-{}/{size}", end - 1));
            (206, (start, end))
        }
    };
    connection.set("Accept-Ranges", "bytes");
    Ok(connection.start(status, media_type, Some(end - start)).and_then(|()| {
        io::Seek::seek(&mut file, io::SeekFrom::Start(start))?;
        io::copy(&mut file.take(if connection.head_only { 0 } else { end - start }), &mut connection.stream).map(drop)
    }))
}

/// One range of bytes, without its end. For any other form the whole file is sent.
fn range(text: &str, size: u64) -> Option<(u64, u64)> {
    Some(match text.strip_prefix("bytes=")?.split_once('-')? {
        ("", last) => (size.saturating_sub(last.parse().ok()?), size),
        (start, "") => (start.parse().ok()?, size),
        (start, end) => (start.parse().ok()?, end.parse::<u64>().ok()?.saturating_add(1).min(size)),
    })
}

/// HTML and scripts are text here, so that no page can run one from this origin.
fn media_type(id: &str) -> &'static str {
    match &*id.rsplit_once('.').map_or("", |(_, extension)| extension).to_ascii_lowercase() {
        "png" => "image/png",
        "apng" => "image/apng",
        "jpg" | "jpeg" => "image/jpeg",
        "webp" => "image/webp",
        "gif" => "image/gif",
        "avif" => "image/avif",
        "svg" => "image/svg+xml",
        "ktx" => "image/ktx",
        "ktx2" => "image/ktx2",
        "json" => JSON,
        "wav" => "audio/wav",
        "aif" | "aiff" | "aifc" => "audio/aiff",
        "ogg" | "oga" | "opus" => "audio/ogg",
        "mp3" | "mp2" => "audio/mpeg",
        "flac" => "audio/flac",
        "m4a" => "audio/mp4",
        "mp4" => "video/mp4",
        "webm" => "video/webm",
        "txt" | "ron" | "atlas" | "tres" | "csv" | "html" | "htm" | "xml" | "js" | "css" => TEXT,
        _ => "application/octet-stream",
    }
}
