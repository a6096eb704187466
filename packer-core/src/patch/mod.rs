//! Writes a patch, which tells a new pack in pieces of an old one. `specs/pack.md` is the contract.
//!
//! The new file is cut at its assets. One that the old pack has is copied, with the padding between where that is the
//! same too. Any other becomes a delta against the old asset of its name, if that is smaller than its own bytes.

mod delta;
mod stored;

use std::collections::HashMap;
use std::ops::Range;

use packer_reader::Asset;
use rayon::prelude::*;
use serde::Serialize;

pub use self::stored::StoredPack;
use crate::hash::Hash;
use crate::{Diagnostic, references};

/// One stretch of the new file.
struct Piece {
    size: u64,
    recipe: Recipe,
    /// Its bytes in the patch.
    stored: Vec<u8>,
}

#[derive(Serialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
enum Recipe {
    Copy { from: u64 },
    Bytes,
    Delta { from: u64, from_size: u64 },
    Asset { name: String, decoded_size: u64, level: Option<i32> },
}

impl Piece {
    fn copy(from: u64, size: u64) -> Self {
        Self { size, recipe: Recipe::Copy { from }, stored: Vec::new() }
    }

    fn bytes(stored: Vec<u8>) -> Self {
        Self { size: stored.len() as u64, recipe: Recipe::Bytes, stored }
    }

    /// Where in the old file it ends, if it is a copy.
    fn copied_to(&self) -> Option<u64> {
        if let Recipe::Copy { from } = self.recipe { Some(from + self.size) } else { None }
    }
}

#[derive(Serialize)]
struct Header<'a> {
    base: &'a str,
    hash: String,
    pieces: Vec<Entry<'a>>,
}

#[derive(Serialize)]
struct Entry<'a> {
    #[serde(flatten)]
    recipe: &'a Recipe,
    size: u64,
    stored: usize,
}

struct Writer<'a> {
    old: &'a StoredPack,
    new: &'a StoredPack,
    by_hash: HashMap<&'a str, &'a Asset>,
    /// By their names without the hashes that a manifest puts in them.
    by_plain_name: HashMap<String, &'a Asset>,
}

pub fn write(old: &StoredPack, new: &StoredPack) -> Result<Vec<u8>, Diagnostic> {
    let assets = || old.pack.assets().iter();
    let by_hash = assets().map(|asset| (&*asset.hash, asset)).collect();
    let by_plain_name = assets().filter_map(|asset| Some((references::unmarked(&asset.name)?, asset))).collect();
    let pieces = Writer { old, new, by_hash, by_plain_name }.pieces()?;

    let entries = pieces.iter().map(|it| Entry { recipe: &it.recipe, size: it.size, stored: it.stored.len() });
    let header = Header { base: old.pack.id(), hash: new.hash()?.to_string(), pieces: entries.collect() };
    let header = serde_json::to_vec(&header).expect("a header is JSON");
    let length = header.len() as u64;
    let numbers = [&1u32.to_le_bytes()[..], &length.to_le_bytes(), &(32 + length).to_le_bytes()].concat();
    let mut file = [b"WPAT", &numbers[..], &Hash::of(&header).0[..8], &header].concat();
    pieces.iter().for_each(|piece| file.extend_from_slice(&piece.stored));
    Ok(file)
}

impl Writer<'_> {
    fn pieces(&self) -> Result<Vec<Piece>, Diagnostic> {
        let assets = self.new.in_file_order()?;
        let told: Vec<Piece> = assets.par_iter().map(|asset| self.asset(asset)).collect::<Result<_, _>>()?;
        let head = self.new.read(self.new.head())?;
        let mut end = head.len() as u64;
        let mut pieces = vec![self.against_stored(head, self.old.head())?];
        for (asset, piece) in assets.iter().zip(told) {
            self.push_gap(&mut pieces, end..asset.offset())?;
            push(&mut pieces, piece);
            end = asset.offset() + asset.size;
        }
        self.push_gap(&mut pieces, end..self.new.size)?;
        Ok(pieces)
    }

    /// Padding goes on a copy before it if it can, so that a run of assets is one piece.
    fn push_gap(&self, pieces: &mut Vec<Piece>, gap: Range<u64>) -> Result<(), Diagnostic> {
        if gap.is_empty() {
            return Ok(());
        }
        let size = gap.end - gap.start;
        let bytes = self.new.read(gap)?;
        let piece = match pieces.last().and_then(Piece::copied_to) {
            Some(from) if from + size <= self.old.size && self.old.read(from..from + size)? == bytes => {
                Piece::copy(from, size)
            }
            _ => Piece::bytes(bytes),
        };
        push(pieces, piece);
        Ok(())
    }

    fn asset(&self, asset: &Asset) -> Result<Piece, Diagnostic> {
        let bytes = self.new.stored(asset)?;
        let twin = self.by_hash.get(&*asset.hash).copied();
        if let Some(twin) = twin
            && self.old.stored(twin)? == bytes
        {
            return Ok(Piece::copy(twin.offset(), twin.size));
        }
        let renamed = || self.by_plain_name.get(&references::unmarked(&asset.name)?).copied();
        let Some(base) = twin.or_else(|| self.old.pack.asset(&asset.name)).or_else(renamed) else {
            return Ok(Piece::bytes(bytes));
        };
        // The frame of an old asset may itself have come from a patch, which only a compressor could make again.
        if asset.codec == "zstd" || base.codec == "zstd" {
            return self.against_decoded(bytes, asset, base);
        }
        self.against_stored(bytes, base.offset()..base.offset() + base.size)
    }

    fn against_stored(&self, bytes: Vec<u8>, base: Range<u64>) -> Result<Piece, Diagnostic> {
        let recipe = Recipe::Delta { from: base.start, from_size: base.end - base.start };
        let frame = delta::between(&self.old.read(base)?, &bytes)?;
        Ok(smaller(recipe, frame, bytes))
    }

    fn against_decoded(&self, bytes: Vec<u8>, asset: &Asset, base: &Asset) -> Result<Piece, Diagnostic> {
        let decoded = self.new.decoded(asset)?;
        let frame = delta::between(&self.old.decoded(base)?, &decoded)?;
        let level = match &*asset.codec {
            "none" => None,
            "zstd" if pays(&frame, &bytes) => match delta::level_of(&bytes, &decoded) {
                Some(level) => Some(level),
                None => return Ok(Piece::bytes(bytes)),
            },
            _ => return Ok(Piece::bytes(bytes)),
        };
        Ok(smaller(Recipe::Asset { name: base.name.clone(), decoded_size: asset.decoded_size, level }, frame, bytes))
    }
}

/// A gain under a twentieth is not worth reading two assets for one.
fn pays(frame: &[u8], bytes: &[u8]) -> bool {
    frame.len() < bytes.len() / 20 * 19
}

fn smaller(recipe: Recipe, frame: Vec<u8>, bytes: Vec<u8>) -> Piece {
    if pays(&frame, &bytes) { Piece { size: bytes.len() as u64, recipe, stored: frame } } else { Piece::bytes(bytes) }
}

/// Joins it to the last piece if it carries that on.
fn push(pieces: &mut Vec<Piece>, piece: Piece) {
    let carries_on = |last: &&mut Piece| match piece.recipe {
        Recipe::Copy { from } => last.copied_to() == Some(from),
        Recipe::Bytes => matches!(last.recipe, Recipe::Bytes),
        Recipe::Delta { .. } | Recipe::Asset { .. } => false,
    };
    match pieces.last_mut().filter(carries_on) {
        Some(last) => {
            last.size += piece.size;
            last.stored.extend(piece.stored);
        }
        None => pieces.push(piece),
    }
}
