//! `.svgz`: an SVG in gzip.

use std::borrow::Cow;
use std::io::Read;

use flate2::bufread::GzDecoder;

/// The start of a file's XML, up to `most` bytes. Damage only makes it shorter.
pub fn head(bytes: &[u8], most: usize) -> Cow<'_, [u8]> {
    if !is_gzip(bytes) {
        return bytes[..most.min(bytes.len())].into();
    }
    let mut head = Vec::new();
    let _ = GzDecoder::new(bytes).take(most as u64).read_to_end(&mut head);
    head.into()
}

/// The length of a file's XML, as the file states it.
pub fn stated_length(bytes: &[u8]) -> u64 {
    match bytes.last_chunk() {
        Some(&length) if is_gzip(bytes) => u32::from_le_bytes(length).into(),
        _ => bytes.len() as u64,
    }
}

/// A file's XML, cut off after `most` bytes if it has to be unpacked.
#[cfg(feature = "svg")]
pub fn unpacked(bytes: &[u8], most: u64) -> std::io::Result<Cow<'_, [u8]>> {
    if !is_gzip(bytes) {
        return Ok(bytes.into());
    }
    let mut xml = Vec::new();
    GzDecoder::new(bytes).take(most).read_to_end(&mut xml)?;
    Ok(xml.into())
}

fn is_gzip(bytes: &[u8]) -> bool {
    bytes.starts_with(&[0x1f, 0x8b, 8])
}
