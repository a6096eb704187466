//! The bytes of a result, by reference.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::hash::{Digest, Hash};

/// A run of bytes in a file.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Piece {
    /// Bytes that are in the store, or in a source with this hash.
    Blob {
        hash: Hash,
        size: u64,
    },
    Zeros(u32),
}

impl Piece {
    pub fn size(self) -> u64 {
        match self {
            Self::Blob { size, .. } => size,
            Self::Zeros(count) => count.into(),
        }
    }
}

/// One blob, or a file joined from pieces that are stored already, such as a pack.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Content {
    /// Of the bytes for one blob, and of the list of pieces for a joined file, which so need not be read.
    pub hash: Hash,
    pub size: u64,
    joined: Vec<Piece>,
}

impl Content {
    pub fn blob(hash: Hash, size: u64) -> Self {
        Self { hash, size, joined: Vec::new() }
    }

    pub fn join(pieces: Vec<Piece>) -> Self {
        let mut digest = Digest::new("joined");
        for piece in &pieces {
            digest.number(piece.size()).hash(if let Piece::Blob { hash, .. } = piece {
                *hash
            } else {
                Hash::default()
            });
        }
        match pieces[..] {
            [] => Self::blob(Hash::of(&[]), 0),
            [Piece::Blob { hash, size }] => Self::blob(hash, size),
            _ => Self { hash: digest.finish(), size: pieces.iter().map(|piece| piece.size()).sum(), joined: pieces },
        }
    }

    pub fn is_joined(&self) -> bool {
        !self.joined.is_empty()
    }

    /// Each piece, with its offset.
    pub fn pieces(&self) -> impl Iterator<Item = (u64, Piece)> {
        let whole = (!self.is_joined()).then_some(Piece::Blob { hash: self.hash, size: self.size });
        whole
            .into_iter()
            .chain(self.joined.iter().copied())
            .scan(0u64, |offset, piece| Some((std::mem::replace(offset, offset.saturating_add(piece.size())), piece)))
    }

    /// The offset, hash and size of each blob that is not empty.
    pub fn blobs(&self) -> impl Iterator<Item = (u64, Hash, u64)> {
        self.pieces().filter_map(|(offset, piece)| match piece {
            Piece::Blob { hash, size } if size > 0 => Some((offset, hash, size)),
            _ => None,
        })
    }
}

/// One output of a step.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct Made {
    pub id: Arc<str>,
    pub content: Content,
    /// An `About`, in JSON.
    pub about: String,
}

impl Made {
    pub fn brief_about(&self) -> u64 {
        Hash::of(self.about.as_bytes()).brief()
    }
}

/// Where verified reading sends bytes, with their offset. Bytes that prove bad may be sent again.
pub type Sink<'a> = &'a mut dyn FnMut(u64, &[u8]) -> std::io::Result<()>;

/// Reads `size` bytes through a buffer that stays in the CPU's cache, and gives their hash. The outer error is the
/// sink's, and `None` means that the bytes could not be read.
pub fn stream(file: &std::fs::File, start: u64, size: u64, sink: Sink) -> std::io::Result<Option<Hash>> {
    const CHUNK: u64 = 256 << 10;
    let mut buffer = vec![0; size.min(CHUNK) as usize];
    let mut hasher = blake3::Hasher::new();
    for offset in (0..size).step_by(CHUNK as usize) {
        let chunk = &mut buffer[..(size - offset).min(CHUNK) as usize];
        if crate::platform::read_at(file, chunk, start.saturating_add(offset)).is_err() {
            return Ok(None);
        }
        hasher.update(chunk);
        sink(offset, chunk)?;
    }
    Ok(Some(hasher.finalize().into()))
}
