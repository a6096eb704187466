//! JPEG of 8 bits a sample with Huffman coding, which is what every browser and engine shows.
//!
//! Two decoders share the work. zune-jpeg has vector code that gives the same pixels on every CPU, and takes what cameras
//! and editors write: see [`Layout::is_usual`]. It makes noise of separate scans and of some sampling factors, in
//! 0.5.16-rc3 too, so jpeg-decoder takes the rest, with its own vector code off. Of 432 files that libjpeg-turbo reads,
//! zune-jpeg alone got 34 wrong in silence. libjpeg-turbo-rs got none wrong, but refused 22, and has 13 times the code of
//! jpeg-decoder.

mod layout;

use image::ImageFormat;
use jpeg_decoder::ColorTransform;
use zune_jpeg::JpegDecoder;
use zune_jpeg::errors::DecodeErrors;
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

use self::layout::{Channels, Layout};
use super::{Decoding, MediaError, Pixels, Result, opaque, upright};
use crate::media::colour::Model;

pub fn stated_size(bytes: &[u8]) -> Result<(u32, u32)> {
    match layout::size_in_header(bytes) {
        Some(size @ (_, 1..)) => Ok(size),
        _ => Layout::read(bytes).map(|layout| (layout.width, layout.height)),
    }
}

pub fn still(bytes: &[u8], decoding: &mut Decoding) -> Result<Pixels> {
    match Layout::read(bytes) {
        Ok(layout) => picture(bytes, &layout, decoding),
        Err(fault) => unended(bytes, decoding).ok_or(fault),
    }
}

/// A file that lacks its end marker and has every row, which browsers show. That can be told only of a single scan with
/// no restarts, and only to within the bytes that a decoder reads ahead, so it is a loss all the same.
fn unended(bytes: &[u8], decoding: &mut Decoding) -> Option<Pixels> {
    let ended = layout::with_missing_end(bytes)?;
    let layout = Layout::read(&ended).ok().filter(Layout::is_usual)?;
    zune(&layout.open_ended()?, true).ok()?;
    let image = picture(&ended, &layout, decoding).ok()?;
    let message = "it has no end marker, so its last pixels may be wrong";
    decoding.lose(MediaError::new("pixels_lost", message).with_help("save or export it again"));
    Some(image)
}

fn picture(bytes: &[u8], layout: &Layout, decoding: &mut Decoding) -> Result<Pixels> {
    let mut image = if layout.is_usual() { usual(bytes, layout, decoding)? } else { any(layout)? };
    if !layout.has_every_scan() {
        decoding.lose(MediaError { code: "pixels_lost", ..damaged("the scans that finish it are missing") });
    }
    let model = match layout.channels {
        Channels::Grey => Model::Grey,
        Channels::YCbCr | Channels::Rgb => Model::Rgb,
        Channels::Cmyk | Channels::Ycck => Model::Cmyk,
    };
    decoding.convert(&mut image, model, layout.profile().as_deref());
    Ok(upright(image, layout.turn()))
}

/// The file without its metadata and colour profile, unless it needs turning or is CMYK. The profile must be known to
/// change nothing.
pub fn stripped(bytes: &[u8]) -> Option<Vec<u8>> {
    let ended = layout::with_missing_end(bytes);
    let layout = Layout::read(ended.as_deref().unwrap_or(bytes)).ok()?;
    let is_of_inks = matches!(layout.channels, Channels::Cmyk | Channels::Ycck);
    (!is_of_inks && layout.turn().is_none()).then(|| layout.pixels_alone())
}

/// zune-jpeg fills what it cannot read with grey and says nothing, unless it is strict. Then it also refuses what does no
/// harm, such as bytes between segments, so the other decoder gives a second opinion.
fn usual(bytes: &[u8], layout: &Layout, decoding: &mut Decoding) -> Result<Pixels> {
    let checked = |data: Vec<u8>| {
        if data.len() != layout.width as usize * layout.height as usize * 4 {
            return Err(damaged("its headers disagree about its size"));
        }
        Ok(Pixels { width: layout.width, height: layout.height, data })
    };
    let fault = match zune(layout.open_ended().as_deref().unwrap_or(bytes), true) {
        Ok(data) => return checked(data),
        Err(DecodeErrors::ExhaustedData | DecodeErrors::FormatStatic("Premature end of buffer")) => {
            damaged("it ends before its last row")
        }
        Err(_) => match any(layout) {
            Ok(image) => return Ok(image),
            Err(fault) => fault,
        },
    };
    let image = checked(zune(bytes, false).map_err(damaged)?)?;
    decoding.lose(MediaError { code: "pixels_lost", ..fault });
    Ok(image)
}

fn zune(bytes: &[u8], strict: bool) -> std::result::Result<Vec<u8>, DecodeErrors> {
    let options = DecoderOptions::default().set_max_width(usize::MAX).set_max_height(usize::MAX);
    let options = options.jpeg_set_out_colorspace(ColorSpace::RGBA).set_strict_mode(strict);
    JpegDecoder::new_with_options(ZCursor::new(bytes), options).decode()
}

/// Four channels come as amounts of ink.
fn any(layout: &Layout) -> Result<Pixels> {
    let bytes = layout.pixels_alone();
    let mut decoder = jpeg_decoder::Decoder::new(&bytes[..]);
    decoder.set_color_transform(match layout.channels {
        Channels::Grey => ColorTransform::Grayscale,
        Channels::YCbCr => ColorTransform::YCbCr,
        Channels::Rgb => ColorTransform::RGB,
        Channels::Cmyk => ColorTransform::CMYK,
        Channels::Ycck => ColorTransform::YCCK,
    });
    let data = decoder.decode().map_err(damaged)?;
    Ok(match layout.channels {
        Channels::Cmyk | Channels::Ycck => Pixels { width: layout.width, height: layout.height, data },
        _ => opaque(layout.width, layout.height, &data),
    })
}

fn damaged(cause: impl std::fmt::Display) -> MediaError {
    super::damaged(ImageFormat::Jpeg, cause)
}
