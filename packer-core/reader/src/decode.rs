//! Turns an asset's stored bytes into checked, decoded bytes.

use std::borrow::Cow;

use crate::{Asset, Error};

/// Decompression stops at the asset's `decoded_size`, whatever the stream says.
pub(crate) fn decode<'a>(asset: &Asset, stored: Cow<'a, [u8]>) -> Result<Cow<'a, [u8]>, Error> {
    let bytes = match asset.codec.as_str() {
        "none" => stored,
        #[cfg(feature = "zstd")]
        "zstd" => {
            // One call into a sized buffer needs no window, so the frame cannot ask for memory of its own.
            let mut bytes = crate::limits::buffer(asset.decoded_size)?;
            let mut decoder = zstd::bulk::Decompressor::new()?;
            decoder.decompress_to_buffer(&stored, &mut bytes).map_err(|cause| damaged(asset, cause))?;
            Cow::Owned(bytes)
        }
        #[cfg(feature = "lz4")]
        "lz4" => {
            use std::io::Read;
            // One byte more shows a stream that runs on.
            let most = asset.decoded_size.saturating_add(1);
            let mut bytes = crate::limits::buffer(most)?;
            let mut decoder = lz4_flex::frame::FrameDecoder::new(&*stored).take(most);
            decoder.read_to_end(&mut bytes).map_err(|cause| damaged(asset, cause))?;
            Cow::Owned(bytes)
        }
        codec => return Err(Error::UnsupportedCodec { name: asset.name.clone(), codec: codec.into() }),
    };
    checked(asset, bytes)
}

/// Refuses decoded bytes that are not the asset's.
pub(crate) fn checked<'a>(asset: &Asset, bytes: Cow<'a, [u8]>) -> Result<Cow<'a, [u8]>, Error> {
    if bytes.len() as u64 != asset.decoded_size {
        return Err(damaged(asset, format_args!("it does not decode to the stated {} bytes", asset.decoded_size)));
    }
    if blake3::hash(&bytes).to_hex().as_str() != asset.hash {
        return Err(damaged(asset, "it does not match its hash"));
    }
    Ok(bytes)
}

fn damaged(asset: &Asset, cause: impl std::fmt::Display) -> Error {
    Error::DamagedAsset { name: asset.name.clone(), cause: cause.to_string() }
}
