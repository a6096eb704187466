//! The most that whypack reads. Each limit is checked from a header, before anything is allocated for it.

use super::{MediaError, Result};

/// The longest side of an image, in pixels.
pub const IMAGE_SIDE: u32 = 65_535;
/// The pixels in one image: 16,384 × 16,384, the largest texture that common GPUs take.
pub const IMAGE_PIXELS: u64 = 1 << 28;

/// Refuses a size that is empty or past the limits.
pub fn check_size(width: u64, height: u64) -> Result<()> {
    if width == 0 || height == 0 {
        return Err(MediaError::new("bad_image", format!("the image is {width}×{height}, which holds no pixels")));
    }
    if width.max(height) > IMAGE_SIDE.into() || width * height > IMAGE_PIXELS {
        let limit = format!("{} megapixels and {IMAGE_SIDE} pixels a side", IMAGE_PIXELS / 1_000_000);
        return Err(MediaError::new("too_large", format!("{width}×{height} is past the limit of {limit}"))
            .with_help("split the image or scale it down"));
    }
    Ok(())
}
