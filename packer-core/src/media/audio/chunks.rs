//! The chunks of a WAV or AIFF file, with the slips that editors and recorders make in their sizes.
//!
//! Samples that are cut short are an error. A wrong size that leaves them whole is at most a warning.

use super::pcm::Order;
use super::sound::{damaged, field, irregular};
use crate::media::{MediaError, Result};

/// A writer to a pipe cannot go back to fill in sizes, so it leaves one of about the most that they could be.
const UNKNOWN_SIZE: usize = 0x7f00_0000;

pub struct Dialect {
    pub name: &'static str,
    pub order: Order,
    /// The ids of the chunks that are read. The first is that of the samples.
    pub ids: &'static [&'static [u8; 4]],
}

pub struct Chunks<'a> {
    name: &'static str,
    /// The first of each id.
    found: Vec<([u8; 4], &'a [u8])>,
    /// A fault that may have cost something.
    pub doubt: Option<MediaError>,
}

impl<'a> Chunks<'a> {
    pub fn parse(bytes: &'a [u8], dialect: &Dialect) -> Result<Self> {
        let Dialect { name, order, ids } = *dialect;
        let header = |at| Some((field::<4>(bytes, at)?, order.u32_at(bytes, at + 4)? as usize));
        let is_id = |id: [u8; 4]| id.iter().all(|letter| (b' '..=b'~').contains(letter));
        let fits = |at| header(at).is_some_and(|(id, size)| is_id(id) && size <= bytes.len() - at - 8);
        // RF64 keeps the true sizes of the file and of the samples in a first chunk.
        let wide = |at| field(bytes, at).map(u64::from_le_bytes).filter(|_| bytes.get(12..16) == Some(b"ds64"));
        let known = |size: usize, wide_at: usize| match wide(wide_at) {
            _ if size < UNKNOWN_SIZE => Some(size),
            Some(size) => usize::try_from(size).ok(),
            None => Some(size).filter(|&size| size < bytes.len()),
        };
        let stated_end = header(0).and_then(|(_, size)| known(size, 20)).map(|size| size.saturating_add(8));

        let mut chunks = Self { name, found: Vec::new(), doubt: None };
        let mut at = 12;
        while let Some((id, mut size)) = header(at) {
            let there = bytes.len() - at - 8;
            let has_samples = chunks.get(ids[0]).is_some();
            if id == *ids[0] && !has_samples {
                size = match known(size, 28) {
                    // A recorder that was stopped short never wrote the size.
                    Some(0) if !fits(at + 8) => there,
                    Some(size) => size,
                    None => there,
                };
                // The file is as long as it says, or its length stands in place of both sizes.
                let is_whole = stated_end == Some(bytes.len()) || (size == bytes.len() && stated_end == Some(size + 8));
                if size > there && is_whole {
                    chunks.doubt = Some(irregular(format!("it states {size} bytes of samples, and holds {there}")));
                    size = there;
                }
            }
            if size > there {
                let cause = format!("its `{}` chunk has {there} of {size} bytes", id.trim_ascii_end().escape_ascii());
                if !has_samples {
                    return Err(damaged(name, cause));
                }
                // Past the stated end lies a tag or padding.
                if stated_end.is_some_and(|end| at < end) {
                    chunks.doubt = Some(irregular(format!("{cause}, so what follows its samples is left out")));
                }
                return Ok(chunks);
            }
            if ids.contains(&&id) && chunks.get(&id).is_none() {
                chunks.found.push((id, &bytes[at + 8..][..size]));
            }
            at += 8 + size;
            // An odd size calls for a padding byte, which some writers leave out.
            if size % 2 == 1 && (bytes.get(at) == Some(&0) || !fits(at)) {
                at += 1;
            }
        }
        // Some writers count the first 8 bytes in the file's size, and no chunk with a body is so short.
        let slack = if at < bytes.len() { 0 } else { 8 };
        if let Some(end) = stated_end.filter(|&end| end > at.max(bytes.len()) + slack) {
            let message = format!("it has {} of {end} bytes, so loops after its samples may be lost", bytes.len());
            chunks.doubt.get_or_insert(irregular(message));
        }
        Ok(chunks)
    }

    pub fn get(&self, id: &[u8; 4]) -> Option<&'a [u8]> {
        self.found.iter().find(|(found, _)| found == id).map(|&(_, body)| body)
    }

    pub fn need(&self, id: &[u8; 4]) -> Result<&'a [u8]> {
        self.get(id)
            .ok_or_else(|| damaged(self.name, format!("it has no `{}` chunk", id.trim_ascii_end().escape_ascii())))
    }
}
