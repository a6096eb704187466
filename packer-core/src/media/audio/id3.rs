//! The tags that taggers put around a file of any format.

use super::comments::Comment;
use super::sound::{damaged, field};
use crate::media::Result;

/// A file's leading ID3v2 tags, and the rest of it.
pub fn split(file: &[u8]) -> Result<(&[u8], &[u8])> {
    let mut end = 0;
    while let Some(size) = size_at(file, end) {
        end += size;
    }
    file.split_at_checked(end).ok_or_else(|| damaged("ID3", "the file ends inside its tag"))
}

/// The size of the ID3v2 tag that starts here, if one does.
pub fn size_at(bytes: &[u8], at: usize) -> Option<usize> {
    let [b'I', b'D', b'3', 2..=4, _, flags, size @ ..] = field::<10>(bytes, at)? else { return None };
    let footer = if flags & 0x10 == 0 { 0 } else { 10 };
    Some(10 + seven_bits_each(size) + footer)
}

fn seven_bits_each(bytes: [u8; 4]) -> usize {
    bytes.iter().fold(0, |size, &byte| size << 7 | usize::from(byte & 0x7f))
}

/// The `TXXX` frames of an ID3v2.3 or 2.4 tag, which is where converters put Vorbis comments.
pub fn comments(tag: &[u8]) -> Vec<Comment> {
    let Some(&version @ (3 | 4)) = tag.get(3) else { return Vec::new() };
    let mut rest = tag.get(10..).unwrap_or_default();
    let mut comments = Vec::new();
    while let (Some(id), Some(size)) = (field::<4>(rest, 0), field(rest, 4)) {
        let size = if version == 4 { seven_bits_each(size) } else { u32::from_be_bytes(size) as usize };
        let Some(frame) = rest.split_off(..size.saturating_add(10)) else { break };
        if &id == b"TXXX" {
            comments.extend(comment(&frame[10..]));
        }
    }
    comments
}

/// An encoding, a key, a zero and a value. Only ASCII matters here.
fn comment(body: &[u8]) -> Option<Comment> {
    let (encoding, text) = body.split_first()?;
    let letters: Vec<u8> = match encoding {
        // In UTF-16 of either order one byte of such a letter is zero, and a byte-order mark is no letter.
        1 | 2 => text.as_chunks().0.iter().map(|[one, other]| one | other).filter(u8::is_ascii).collect(),
        _ => text.to_vec(),
    };
    let text = String::from_utf8_lossy(&letters);
    let mut texts = text.split('\0');
    Some(Comment::new(texts.next()?, texts.next()?))
}

/// Drops an ID3v1 tag and an APE tag from the end of a file.
pub fn before_end_tags(mut bytes: &[u8]) -> &[u8] {
    if let Some((rest, [b'T', b'A', b'G', ..])) = bytes.split_last_chunk::<128>() {
        bytes = rest;
    }
    if let Some(footer) = bytes.last_chunk::<32>().filter(|footer| footer.starts_with(b"APETAGEX")) {
        // The size counts the footer but not the header, which the top bit of the flags announces.
        let size = u32::from_le_bytes([footer[12], footer[13], footer[14], footer[15]]) as usize;
        let header = if footer[23] & 0x80 == 0 { 0 } else { 32 };
        bytes = &bytes[..bytes.len().checked_sub(size.saturating_add(header)).unwrap_or(bytes.len())];
    }
    bytes
}
