//! Animated GIF, as whole frames.

use std::io::{Cursor, Read};

use image::codecs::gif::GifDecoder;
use image::{AnimationDecoder, DynamicImage, ImageDecoder, ImageFormat};

use super::{FrameInfo, Info};
use crate::media::{MediaError, Pixels, Result, decode, limits};

/// The number of frames, found without unpacking any.
pub fn count(bytes: &[u8]) -> Result<u64> {
    let mut options = gif::DecodeOptions::new();
    options.skip_frame_decoding(true);
    // Some tools leave the closing byte out. A file that ends inside a frame still fails with it added.
    let mut decoder = options.read_info(bytes.chain(&b";"[..])).map_err(damaged)?;
    let mut count = 0;
    while decoder.next_frame_info().map_err(damaged)?.is_some() {
        count += 1;
    }
    Ok(count)
}

/// The `count` frames as a viewer shows them: each drawn over what the one before left.
pub fn open(bytes: &[u8], count: u64) -> Result<(Vec<Pixels>, Info)> {
    let (width, height) = decode::stated_size(bytes)?;
    limits::check_frames(width, height, count)?;
    let mut decoder = GifDecoder::new(Cursor::new(bytes)).map_err(damaged)?;
    // A frame states its own size, which can be far more than the canvas.
    let mut most = image::Limits::no_limits();
    most.max_alloc = Some(u64::from(width) * u64::from(height) * 16 + (64 << 20));
    decoder.set_limits(most).map_err(damaged)?;

    let mut info = Info { width, height, numbered: true, ..Info::default() };
    let mut frames = Vec::new();
    for frame in decoder.into_frames().take(count as usize) {
        let frame = frame.map_err(damaged)?;
        let (numerator, denominator) = frame.delay().numer_denom_ms();
        // Browsers show a frame of 10 ms or less for 100 ms, and files are made to look right there.
        let duration = Some(numerator / denominator).filter(|&ms| ms > 10).unwrap_or(100);
        info.frames.push(FrameInfo { duration_ms: Some(duration), ..FrameInfo::default() });
        frames.push(DynamicImage::from(frame.into_buffer()).into());
    }
    if frames.len() as u64 != count {
        return Err(damaged(format!("only {} of its {count} frames can be read", frames.len())));
    }
    Ok((frames, info))
}

fn damaged(cause: impl std::fmt::Display) -> MediaError {
    decode::damaged(ImageFormat::Gif, cause)
}
