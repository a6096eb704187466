//! A patch: a new pack, told in pieces of an old one.
//!
//! The pieces cover the new file from end to end, so a patched pack is read like any other, through a source that puts
//! the wanted range together. One kind of piece is special. An edit changes all that follows it in a zstd frame, so an
//! asset stored that way is told by its decoded bytes. Reading it needs no compressor, but writing the pack does.

use std::fmt;
use std::ops::Range;
use std::path::Path;

use serde::Deserialize;
use zstd::zstd_safe::{DCtx, get_error_name};

use crate::prelude::Head;
use crate::source::Source;
use crate::{Error, Limits, Pack, limits};

/// An open patch, for [`Pack::patched`]. Opening reads the header alone.
pub struct Patch {
    source: Source,
    base: String,
    /// Of the whole new file.
    hash: String,
    /// In order, with no gaps.
    pieces: Vec<Piece>,
}

#[derive(Deserialize)]
struct Json {
    base: String,
    hash: String,
    pieces: Vec<Entry>,
}

#[derive(Deserialize)]
struct Entry {
    size: u64,
    /// Its bytes in the payload, which follow those of the piece before.
    #[serde(default)]
    stored: u64,
    #[serde(flatten)]
    recipe: Recipe,
}

#[derive(Deserialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
enum Recipe {
    /// Bytes of the old file.
    Copy { from: u64 },
    /// The stored bytes as they are.
    Bytes,
    /// A zstd frame, with bytes of the old file as its prefix.
    Delta { from: u64, from_size: u64 },
    /// A zstd frame of an asset's decoded bytes, with those of an old asset as its prefix.
    Asset { name: String, decoded_size: u64, level: Option<i32> },
}

struct Piece {
    /// In the new file.
    place: Range<u64>,
    /// In the patch.
    stored: Range<u64>,
    recipe: Recipe,
}

/// Compresses at a level. It is passed in, so that a game which only reads links no compressor.
pub(crate) type Compress = fn(&[u8], i32) -> std::io::Result<Vec<u8>>;

fn bad(cause: impl fmt::Display) -> Error {
    Error::BadPatch(cause.to_string())
}

impl Patch {
    /// Opens a file, and keeps it open.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::new(Source::open(path.as_ref())?)
    }

    /// Opens a patch in memory, without copying it.
    pub fn from_bytes(bytes: impl AsRef<[u8]> + Send + Sync + 'static) -> Result<Self, Error> {
        Self::new(Source::Memory(Box::new(bytes)))
    }

    /// The [`Pack::id`] of the pack that it applies to.
    pub fn base(&self) -> &str {
        &self.base
    }

    fn new(source: Source) -> Result<Self, Error> {
        let cut_short = || bad(format_args!("it is cut short, at {} bytes", source.len()));
        let head = Head::<Json>::read(&source, b"WPAT", Limits::default()).map_err(|error| match error {
            Error::Truncated { .. } => cut_short(),
            Error::DamagedHeader(cause) => bad(format_args!("its header is damaged: {cause}")),
            Error::UnsupportedVersion(version) => bad(format_args!("it has version {version}, and only 1 is known")),
            other => other,
        });
        let Head { json, payload, .. } = head?.ok_or(Error::NotAPatch)?;
        let after = |end: u64, size: u64| Some(end..end.checked_add(size)?);
        let mut pieces: Vec<Piece> = Vec::with_capacity(json.pieces.len());
        for Entry { size, stored, recipe } in json.pieces {
            if size == 0 || (matches!(recipe, Recipe::Bytes) && stored != size) {
                return Err(bad("a piece has the wrong size"));
            }
            let place = after(pieces.last().map_or(0, |last| last.place.end), size);
            let stored = after(pieces.last().map_or(payload, |last| last.stored.end), stored);
            let (place, stored) = place.zip(stored).ok_or_else(|| bad("its pieces are larger than any file"))?;
            if stored.end > source.len() {
                return Err(cut_short());
            }
            pieces.push(Piece { place, stored, recipe });
        }
        Ok(Self { source, base: json.base, hash: json.hash, pieces })
    }

    /// Those that hold some of a range of the new file.
    fn pieces_in(&self, range: &Range<u64>) -> &[Piece] {
        let rest = &self.pieces[self.pieces.partition_point(|piece| piece.place.end <= range.start)..];
        &rest[..rest.partition_point(|piece| piece.place.start < range.end)]
    }
}

impl fmt::Debug for Patch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Patch").field("size", &self.source.len()).field("base", &self.base).finish()
    }
}

/// The new file, as a pack and its patch give it.
pub(crate) struct Patched {
    base: Pack,
    patch: Patch,
}

impl Patched {
    pub fn new(base: Pack, patch: Patch) -> Result<Self, Error> {
        if patch.base != base.id() {
            return Err(Error::WrongBase { needed: patch.base, actual: base.id().to_owned() });
        }
        for piece in &patch.pieces {
            let end = match piece.recipe {
                Recipe::Copy { from } => from.saturating_add(piece.place.end - piece.place.start),
                Recipe::Delta { from, from_size } => from.saturating_add(from_size),
                Recipe::Bytes | Recipe::Asset { .. } => 0,
            };
            if end > base.source.len() {
                return Err(bad("it takes bytes from past the end of the pack"));
            }
        }
        Ok(Self { base, patch })
    }

    pub fn len(&self) -> u64 {
        self.patch.pieces.last().map_or(0, |last| last.place.end)
    }

    /// Refuses a whole file with another hash than the one that the patch was made for.
    pub fn check_hash(&self, hash: blake3::Hash) -> Result<(), Error> {
        if hash.to_hex().as_str() == self.patch.hash { Ok(()) } else { Err(not_the_same()) }
    }

    /// The decoded bytes of the asset that is stored in this range, if a patch tells it by those.
    pub fn decoded(&self, range: &Range<u64>) -> Result<Option<Vec<u8>>, Error> {
        let [piece] = self.patch.pieces_in(range) else { return Ok(None) };
        match (&piece.recipe, &self.base.source) {
            (Recipe::Asset { name, decoded_size, .. }, _) if piece.place == *range => {
                self.expand(piece, &self.base.read(name)?, *decoded_size).map(Some)
            }
            (&Recipe::Copy { from }, Source::Patched(earlier)) => earlier.decoded(&piece.shift(range, from)),
            _ => Ok(None),
        }
    }

    /// A range that lies within the new file.
    pub fn read(&self, range: Range<u64>, compress: Option<Compress>) -> Result<Vec<u8>, Error> {
        let mut bytes = limits::buffer(range.end - range.start)?;
        for piece in self.patch.pieces_in(&range) {
            let size = piece.place.end - piece.place.start;
            let whole = match &piece.recipe {
                &Recipe::Copy { from } => {
                    bytes.extend_from_slice(&self.base.source.read_with(piece.shift(&range, from), compress)?);
                    continue;
                }
                Recipe::Bytes => {
                    bytes.extend_from_slice(&self.patch.source.read(piece.shift(&range, piece.stored.start))?);
                    continue;
                }
                &Recipe::Delta { from, from_size } => {
                    limits::check("the base of a delta", from_size, self.base.limits.decoded_size)?;
                    self.expand(piece, &self.base.source.read_with(from..from + from_size, compress)?, size)?
                }
                Recipe::Asset { name, decoded_size, level } => {
                    let decoded = self.expand(piece, &self.base.read(name)?, *decoded_size)?;
                    match (*level, compress) {
                        (None, _) => decoded,
                        (Some(level), Some(compress)) => compress(&decoded, level)?,
                        (Some(_), None) => return Err(bad("its pieces do not match the pack's assets")),
                    }
                }
            };
            if whole.len() as u64 != size {
                return Err(not_the_same());
            }
            let wanted = piece.shift(&range, 0);
            bytes.extend_from_slice(&whole[wanted.start as usize..wanted.end as usize]);
        }
        Ok(bytes)
    }

    /// The `size` bytes that a piece's zstd frame stands for.
    fn expand(&self, piece: &Piece, prefix: &[u8], size: u64) -> Result<Vec<u8>, Error> {
        limits::check("a piece of the patch", size, self.base.limits.decoded_size)?;
        let damaged = |code| bad(format_args!("a delta is damaged: {}", get_error_name(code)));
        let frame = self.patch.source.read(piece.stored.clone())?;
        let mut bytes = limits::buffer(size)?;
        let mut decoder = DCtx::try_create().ok_or(std::io::Error::from(std::io::ErrorKind::OutOfMemory))?;
        decoder.ref_prefix(prefix).map_err(damaged)?;
        decoder.decompress(&mut bytes, &frame).map_err(damaged)?;
        Ok(bytes)
    }
}

impl Piece {
    /// The part of a range that it holds, where its first byte has the offset `origin`.
    fn shift(&self, range: &Range<u64>, origin: u64) -> Range<u64> {
        let moved = |at: u64| at.clamp(self.place.start, self.place.end) - self.place.start + origin;
        moved(range.start)..moved(range.end)
    }
}

fn not_the_same() -> Error {
    bad("it does not give the pack that it was made for, so a file is damaged or this zstd compresses differently")
}
