//! Reads a still image, choosing the decoder by content and not by extension.

use std::io::Cursor;

use image::{DynamicImage, ImageDecoder, ImageFormat, ImageReader};

use super::{MediaError, Pixels, Result, jpeg, limits, png, refuse_placeholder};

/// The raster format that these bytes hold, if whypack reads it.
pub fn format_of(bytes: &[u8]) -> Option<ImageFormat> {
    use ImageFormat::{Bmp, Gif, Jpeg, Png, Qoi, Tga, WebP};
    match image::guess_format(bytes) {
        Ok(format @ (Png | Jpeg | WebP | Gif | Bmp | Qoi)) => Some(format),
        // TGA has no signature, so its header must make sense: map type, image type and depth.
        _ => matches!(
            bytes,
            [_, 0 | 1, 1..=3 | 9..=11, _, _, _, _, _, _, _, _, _, _, _, _, _, 8 | 15 | 16 | 24 | 32, _, ..]
        )
        .then_some(Tga),
    }
}

/// The size that the header states, before any EXIF turn, once it is known to be within the limits.
pub fn stated_size(bytes: &[u8]) -> Result<(u32, u32)> {
    let (width, height) = match known_format(bytes)? {
        ImageFormat::Png => png::stated_size(bytes)?,
        format => decoder(bytes, format)?.dimensions(),
    };
    limits::check_size(width.into(), height.into())?;
    Ok((width, height))
}

/// The image as 8-bit straight RGBA, upright. An animated file gives its first frame.
pub fn decode(bytes: &[u8]) -> Result<Pixels> {
    stated_size(bytes)?;
    let format = known_format(bytes)?;
    match format {
        ImageFormat::Png => return png::decode(bytes),
        // The JPEG decoder fills a missing end with grey, and says nothing.
        ImageFormat::Jpeg => jpeg::check_whole(bytes)?,
        _ => {}
    }
    let mut decoder = decoder(bytes, format)?;
    let orientation = decoder.orientation();
    let mut image = DynamicImage::from_decoder(decoder).map_err(|cause| damaged(format, cause))?;
    if let Ok(orientation) = orientation {
        image.apply_orientation(orientation);
    }
    Ok(image.into())
}

impl From<DynamicImage> for Pixels {
    fn from(image: DynamicImage) -> Self {
        let image = image.into_rgba8();
        Self { width: image.width(), height: image.height(), data: image.into_raw() }
    }
}

fn known_format(bytes: &[u8]) -> Result<ImageFormat> {
    refuse_placeholder(bytes)?;
    format_of(bytes).ok_or_else(|| {
        MediaError::new("not_an_image", "this is not an image in a format that whypack reads")
            .with_help("save it as PNG, JPEG, WebP, GIF, BMP, TGA or QOI, or leave it out with a `!` input")
    })
}

fn decoder(bytes: &[u8], format: ImageFormat) -> Result<impl ImageDecoder> {
    let mut reader = ImageReader::with_format(Cursor::new(bytes), format);
    let mut most = image::Limits::no_limits();
    most.max_alloc = Some(limits::IMAGE_PIXELS * 8);
    reader.limits(most);
    reader.into_decoder().map_err(|cause| damaged(format, cause))
}

pub(super) fn damaged(format: ImageFormat, cause: impl std::fmt::Display) -> MediaError {
    let name = format!("{format:?}").to_uppercase();
    MediaError::new("bad_image", format!("the {name} data is damaged or cut short: {cause}"))
        .with_help("save or export it again")
}
