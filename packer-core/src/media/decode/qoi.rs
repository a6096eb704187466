//! QOI, through `image`.

use std::io::Read;

use image::codecs::qoi::QoiDecoder;
use image::{DynamicImage, ImageDecoder, ImageFormat};

use super::{Decoding, MediaError, Pixels, Result, alpha};

/// Where the header gives the number of channels.
const CHANNELS: usize = 12;

pub fn stated_size(bytes: &[u8]) -> Result<(u32, u32)> {
    Ok(QoiDecoder::new(bytes).map_err(damaged)?.dimensions())
}

pub fn still(bytes: &[u8], decoding: &mut Decoding) -> Result<Pixels> {
    // The count does not change how pixels are coded, but the decoder misreads a code with alpha unless it is 4.
    let with_alpha = bytes[..CHANNELS].chain(&[4][..]).chain(&bytes[CHANNELS + 1..]);
    let mut image = QoiDecoder::new(with_alpha).and_then(DynamicImage::from_decoder).map_err(damaged)?.into();
    if bytes[CHANNELS] == 3 {
        alpha::discard(&mut image, decoding);
    }
    Ok(image)
}

fn damaged(cause: impl std::fmt::Display) -> MediaError {
    super::damaged(ImageFormat::Qoi, cause)
}
