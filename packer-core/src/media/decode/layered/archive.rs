//! Krita and OpenRaster documents. Each is a ZIP archive that holds its picture as `mergedimage.png`.

use std::fmt::Display;
use std::io::Read;

use rawzip::{CompressionMethod, ZipArchive, ZipSliceArchive};

use crate::media::decode::{Decoding, png};
use crate::media::{MediaError, Pixels, Result, limits};

const MERGED: &str = "mergedimage.png";
/// A PNG's signature and header.
const PNG_START: u64 = 33;

#[derive(Clone, Copy)]
pub enum Kind {
    Krita,
    OpenRaster,
}

impl Kind {
    pub fn of(bytes: &[u8]) -> Option<Self> {
        if !bytes.starts_with(b"PK\x03\x04") {
            return None;
        }
        // The type should come first, unpacked, which tells even a file that is cut short. Not every tool keeps to that.
        let listed = ZipArchive::from_slice(bytes).ok().and_then(|zip| entry(&zip, "mimetype", 64).ok()?);
        let text = listed.as_deref().unwrap_or(&bytes[..bytes.len().min(128)]);
        let holds = |mark: &[u8]| text.windows(mark.len()).any(|it| it == mark);
        if holds(b"application/x-kr") {
            Some(Self::Krita)
        } else if holds(b"image/openraster") {
            Some(Self::OpenRaster)
        } else {
            None
        }
    }

    pub fn stated_size(self, bytes: &[u8]) -> Result<(u32, u32)> {
        png::stated_size(&self.merged(bytes, PNG_START)?)
    }

    pub fn still(self, bytes: &[u8], decoding: &mut Decoding) -> Result<Pixels> {
        let (width, height) = self.stated_size(bytes)?;
        // Room for 16 bits a sample with no compression, and for a profile.
        let most = (u64::from(width) + 1) * u64::from(height) * 9 + 2 * limits::PROFILE_BYTES as u64;
        let merged = self.merged(bytes, most)?;
        if merged.len() as u64 == most {
            return Err(self.damaged(format_args!("its {MERGED} is far larger than {width}×{height} pixels need")));
        }
        png::still(&merged, decoding)
    }

    /// Up to `most` bytes of the picture.
    fn merged(self, bytes: &[u8], most: u64) -> Result<Vec<u8>> {
        let zip = ZipArchive::from_slice(bytes).map_err(|_| self.damaged("its list of files cannot be found"))?;
        entry(&zip, MERGED, most).map_err(|cause| self.damaged(cause))?.ok_or_else(|| {
            let help = match self {
                Self::Krita => "save it from Krita as .kra: the archival .krz leaves that picture out",
                Self::OpenRaster => "open it in Krita, GIMP or MyPaint, and save it as .ora again",
            };
            MediaError::new("no_merged_picture", format!("it holds layers, but no {MERGED} of them")).with_help(help)
        })
    }

    fn damaged(self, cause: impl Display) -> MediaError {
        let name = match self {
            Self::Krita => "Krita",
            Self::OpenRaster => "OpenRaster",
        };
        MediaError::new("bad_image", format!("the {name} document is damaged or cut short: {cause}"))
            .with_help("save it again")
    }
}

/// Up to `most` bytes of the file with this name.
fn entry(zip: &ZipSliceArchive<&[u8]>, name: &str, most: u64) -> std::io::Result<Option<Vec<u8>>> {
    let mut entries = zip.entries();
    while let Some(listed) = entries.next_entry().map_err(std::io::Error::other)? {
        if listed.file_path().as_ref() != name.as_bytes() {
            continue;
        }
        let stored = zip.get_entry(listed.wayfinder()).map_err(std::io::Error::other)?.data();
        let unpacked: Box<dyn Read> = match listed.compression_method() {
            CompressionMethod::STORE => Box::new(stored),
            CompressionMethod::DEFLATE => Box::new(flate2::bufread::DeflateDecoder::new(stored)),
            _ => return Err(std::io::Error::other(format!("{name} is packed by another method than Deflate"))),
        };
        let mut bytes = Vec::new();
        unpacked.take(most).read_to_end(&mut bytes)?;
        return Ok(Some(bytes));
    }
    Ok(None)
}
