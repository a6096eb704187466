//! WebP, through libwebp.

use std::ffi::c_int;

use libwebp_sys::{WebPConfig, WebPEncode, WebPEncodingError, WebPPicture, WebPPictureFree, WebPPictureImportRGBA};

use super::{Effort, Options};
use crate::media::{MediaError, Pixels, Result};

/// The longest side that the format can state.
const SIDE: u32 = 16_383;

/// A WebP file with no metadata. The pixels are premultiplied already if `options` asks for it.
pub fn encode(image: &Pixels, lossless: bool, options: &Options) -> Result<Vec<u8>> {
    if image.width.max(image.height) > SIDE {
        let message = format!("{}×{} is past WebP's limit of {SIDE} pixels a side", image.width, image.height);
        return Err(MediaError::new("too_large", message).with_help("scale it down, lower `max_size`, or use `Png`"));
    }
    // Lossy WebP shares colour among 2×2 pixels and blurs it, so a clear pixel beside a visible one cannot stay black.
    // Premultiplied blending would add that colour to the screen.
    let lossless = lossless || (options.premultiply && !image.is_opaque());
    let mut config = WebPConfig::new().map_err(|()| failed("libwebp did not start"))?;
    // For lossless files, libwebp's quality is how hard it searches. Method 6 at 100, which it also takes for the
    // alpha of a lossy file, tries everything, and is tens of times slower for a few percent.
    (config.method, config.quality) = match (lossless, options.effort) {
        (true, Effort::Fast) => (1, 20.0),
        (true, Effort::Normal) => (4, 50.0),
        (true, Effort::Smallest) => (6, 90.0),
        (false, Effort::Fast) => (1, options.quality.into()),
        (false, Effort::Normal) => (4, options.quality.into()),
        (false, Effort::Smallest) => (if image.is_opaque() { 6 } else { 5 }, options.quality.into()),
    };
    if !lossless && options.alpha_quality < 100 {
        config.alpha_quality = options.alpha_quality.into();
        // A prediction filter makes alpha of few levels larger, and trying one doubles the time that alpha takes.
        config.alpha_filtering = (options.effort == Effort::Smallest).into();
    }
    config.lossless = lossless.into();
    // Otherwise libwebp repaints clear pixels.
    config.exact = (lossless || !options.srgb).into();
    let file = run(image, &config)?;
    if lossless && options.effort == Effort::Smallest {
        // The harder search is led by estimates, and sometimes loses.
        let normal = encode(image, lossless, &Options { effort: Effort::Normal, ..*options })?;
        return Ok(std::cmp::min_by_key(file, normal, Vec::len));
    }
    Ok(file)
}

#[allow(unsafe_code)]
fn run(image: &Pixels, config: &WebPConfig) -> Result<Vec<u8>> {
    unsafe extern "C" fn append(data: *const u8, size: usize, picture: *const WebPPicture) -> c_int {
        if size > 0 {
            // SAFETY: libwebp passes `size` readable bytes, and the picture below, whose `custom_ptr` is `file`.
            unsafe {
                (*(*picture).custom_ptr.cast::<Vec<u8>>()).extend_from_slice(std::slice::from_raw_parts(data, size))
            };
        }
        1
    }

    if image.data.len() != image.width as usize * image.height as usize * 4 {
        return Err(failed("the pixels do not match the size"));
    }
    let mut file = Vec::<u8>::new();
    let mut picture = WebPPicture::new().map_err(|()| failed("libwebp did not start"))?;
    (picture.width, picture.height) = (image.width as c_int, image.height as c_int);
    picture.use_argb = 1;
    picture.writer = Some(append);
    picture.custom_ptr = (&raw mut file).cast();
    // SAFETY: the data has the stated size and is copied on import. `file` outlives the calls, which use one thread.
    let written = unsafe {
        let written = WebPPictureImportRGBA(&mut picture, image.data.as_ptr(), picture.width * 4) != 0
            && WebPEncode(config, &mut picture) != 0;
        WebPPictureFree(&mut picture);
        written
    };
    match picture.error_code {
        _ if written => Ok(file),
        WebPEncodingError::VP8_ENC_ERROR_PARTITION0_OVERFLOW | WebPEncodingError::VP8_ENC_ERROR_PARTITION_OVERFLOW => {
            Err(failed("it has more detail than a lossy file can hold")
                .with_help("lower `quality`, scale it down, or use `WebpLossless`"))
        }
        code => Err(failed(&format!("libwebp reports {code:?}"))),
    }
}

fn failed(cause: &str) -> MediaError {
    MediaError::new("encode_failed", format!("cannot write it as WebP: {cause}"))
}
