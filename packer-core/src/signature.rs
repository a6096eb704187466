//! What it takes to tell, with no cache, whether a file has the bytes of a result.
//!
//! A signature is text: 32 hex digits of the result's hash, a space, and the size of each piece, with `z` before a run
//! of zeros. A plain file is one piece. A joined file's hash is that of its list of pieces, so their sizes are needed
//! to work it out again.

use std::fmt::Write;
use std::path::Path;
use std::sync::Arc;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::content::{self, Content, Piece};
use crate::disk;
use crate::hash::Hash;

const DIGITS: usize = 32;

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Signature(Arc<str>);

/// One piece of a file, by its place.
struct Span {
    start: u64,
    size: u64,
    zeros: bool,
}

impl Signature {
    pub fn of(content: &Content) -> Self {
        let mut text = format!("{:.DIGITS$}", content.hash);
        for (index, (_, piece)) in content.pieces().enumerate() {
            let separator = if index == 0 { ' ' } else { ',' };
            let mark = if matches!(piece, Piece::Zeros(_)) { "z" } else { "" };
            write!(text, "{separator}{mark}{}", piece.size()).expect("a string takes any text");
        }
        Self(text.into())
    }

    pub fn has_hash(&self, hash: Hash) -> bool {
        self.0.as_bytes().starts_with(&hash.hex()[..DIGITS])
    }

    /// Whether a plain file with these bytes is at this path.
    pub fn matches(&self, path: &Path) -> bool {
        self.content_at(path).is_some_and(|content| self.has_hash(content.hash))
    }

    fn spans(&self) -> Option<Vec<Span>> {
        let mut spans = Vec::new();
        let mut start = 0u64;
        for word in self.0.get(DIGITS + 1..)?.split(',') {
            let size = word.trim_start_matches('z').parse().ok()?;
            spans.push(Span { start, size, zeros: word.starts_with('z') });
            start = start.checked_add(size)?;
        }
        Some(spans)
    }

    /// The file, cut into this signature's pieces, if it has their size and its zeros are zeros.
    fn content_at(&self, path: &Path) -> Option<Content> {
        let spans = self.spans()?;
        let size = spans.last().map_or(0, |last| last.start + last.size);
        if !path.symlink_metadata().is_ok_and(|meta| meta.is_file() && meta.len() == size) {
            return None;
        }
        let file = disk::open(path).ok()?;
        let read = |span: &Span| {
            let mut is_blank = true;
            let mut look = |_, bytes: &[u8]| {
                is_blank &= span.zeros && bytes.iter().all(|&byte| byte == 0);
                Ok(())
            };
            let hash = content::stream(&file, span.start, span.size, &mut look).ok()??;
            match span.zeros {
                false => Some(Piece::Blob { hash, size: span.size }),
                true if is_blank => span.size.try_into().ok().map(Piece::Zeros),
                true => None,
            }
        };
        spans.par_iter().map(read).collect::<Option<Vec<_>>>().map(Content::join)
    }
}

#[test]
fn a_signature_notices_any_changed_byte_of_a_joined_file() {
    let blob = |bytes: &[u8]| Piece::Blob { hash: Hash::of(bytes), size: bytes.len() as u64 };
    let signature = Signature::of(&Content::join(vec![blob(b"head"), Piece::Zeros(3), blob(b""), blob(b"tail")]));
    let file = tempfile::NamedTempFile::new().unwrap();
    let matches = |bytes: &[u8]| std::fs::write(file.path(), bytes).is_ok() && signature.matches(file.path());
    let whole = b"head\0\0\0tail";
    assert!(matches(whole) && !matches(b"head\0\0\0tail!"));
    for at in 0..whole.len() {
        let mut changed = *whole;
        changed[at] ^= 1;
        assert!(!matches(&changed), "{at}");
    }
}
