//! Writes JPEG.

use jpeg_encoder::{ChromaSubsamplingMethod, ColorType, Encoder};

use super::{MediaError, Pixels, Result};

/// JPEG at a quality of 1 to 100. JPEG has no alpha, and that of the image is ignored.
pub fn encode(image: &Pixels, quality: u8, progressive: bool) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut encoder = Encoder::new(&mut bytes, quality);
    encoder.set_chroma_subsampling_method(ChromaSubsamplingMethod::Average);
    if progressive {
        // With tables fitted to the image, this encoder writes a baseline file as a scan for each channel, which not every
        // engine reads. A progressive one is as small, if it has the fewest scans.
        encoder.set_progressive_scans(2);
        encoder.set_optimized_huffman_tables(true);
    }
    // `limits::IMAGE_SIDE` is the largest u16.
    encoder
        .encode(&image.data, image.width as u16, image.height as u16, ColorType::Rgba)
        .map_err(|cause| MediaError::new("encode_failed", format!("cannot write it as JPEG: {cause}")))?;
    Ok(bytes)
}
