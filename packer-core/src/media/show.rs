//! Any picture that whypack reads or writes, in a form that a browser or an editor can show.

use image::ImageFormat;

use super::art::{self, Art};
use super::encode::Palette;
use super::transfer::{from_light, to_light};
use super::{Pixels, decode, limits, png};

/// What must be known of an image that whypack wrote, to read it back.
pub struct Stored<'a> {
    /// The format's name, as in a pack's `meta`.
    pub format: &'a str,
    pub size: (u32, u32),
    pub premultiplied: bool,
    /// What indices stand for.
    pub palette: Option<&'a Palette>,
}

/// Pixels as a file holds them.
struct Samples {
    pixels: Pixels,
    /// Whether a GPU undoes the sRGB curve as it reads them, so that it is their light that alpha multiplies.
    blended_as_light: bool,
}

/// A PNG, JPEG or WebP of the first frame of a picture file, if these bytes are one. An AVIF file is given as it is.
pub fn file(bytes: &[u8]) -> Option<Vec<u8>> {
    let is_avif = bytes.get(4..12) == Some(b"ftypavif");
    if is_avif || matches!(decode::format_of(bytes), Some(ImageFormat::Png | ImageFormat::Jpeg | ImageFormat::WebP)) {
        return Some(bytes.to_vec());
    }
    Some(png::encode(&first_frame(bytes)?))
}

/// The first frame of a picture file, if these bytes are one.
pub fn first_frame(bytes: &[u8]) -> Option<Pixels> {
    let art = Art::open(bytes, art::Options::default()).ok()?;
    Some(art.frame(0, art.info().width, art.info().height, Default::default()).ok()?.into_owned())
}

/// A PNG of a GPU texture or of raw colours, with each sample as it is stored.
pub fn texture(bytes: &[u8], stored: &Stored) -> Option<Vec<u8>> {
    Some(png::encode(&texture_samples(bytes, stored)?.pixels))
}

/// What a game gets back from an image of any format, with straight alpha.
pub fn straight(bytes: &[u8], stored: &Stored) -> Option<Pixels> {
    let mut samples = match stored.format {
        "png" | "palette-png" | "jpeg" | "webp" | "webp-lossless" => {
            Samples { pixels: first_frame(bytes)?, blended_as_light: false }
        }
        _ => texture_samples(bytes, stored)?,
    };
    if stored.premultiplied {
        samples.divide_by_alpha();
    }
    Some(samples.pixels)
}

impl Samples {
    fn divide_by_alpha(&mut self) {
        for [colour @ .., alpha] in self.pixels.as_rgba_mut().iter_mut().filter(|pixel| matches!(pixel[3], 1..=254)) {
            let cover = f64::from(*alpha) / 255.0;
            *colour = colour.map(|sample| {
                let value = f64::from(sample) / 255.0;
                let whole = if self.blended_as_light { from_light(to_light(value) / cover) } else { value / cover };
                (whole * 255.0 + 0.5) as u8
            });
        }
    }
}

fn texture_samples(bytes: &[u8], stored: &Stored) -> Option<Samples> {
    let (width, height) = stored.size;
    limits::check_size(width.into(), height.into()).ok()?;
    let data = match stored.format {
        "rgba8" => bytes.to_vec(),
        "rgb565" => bytes.as_chunks().0.iter().flat_map(widen).collect(),
        "indexed8" => looked_up(bytes.iter().copied(), stored.palette?)?,
        "indexed4" => {
            let rows = bytes.chunks(width.div_ceil(2) as usize);
            let halves = rows.flat_map(|row| row.iter().flat_map(|byte| [byte >> 4, byte & 15]).take(width as usize));
            looked_up(halves, stored.palette?)?
        }
        #[cfg(feature = "gpu")]
        _ => return blocks(bytes, stored),
        #[cfg(not(feature = "gpu"))]
        _ => return None,
    };
    let is_whole = data.len() as u64 == u64::from(width) * u64::from(height) * 4;
    is_whole.then_some(Samples { pixels: Pixels { width, height, data }, blended_as_light: false })
}

/// A 16-bit pixel in 8 bits a channel.
fn widen(pair: &[u8; 2]) -> [u8; 4] {
    let pixel = u32::from(u16::from_le_bytes(*pair));
    let cut = |shift: u32, most: u32| (((pixel >> shift & most) * 255 + most / 2) / most) as u8;
    [cut(11, 31), cut(5, 63), cut(0, 31), 255]
}

fn looked_up(indices: impl Iterator<Item = u8>, palette: &Palette) -> Option<Vec<u8>> {
    let colours: Option<Vec<_>> = indices.map(|index| palette.colour(index)).collect();
    Some(colours?.into_flattened())
}

#[cfg(feature = "gpu")]
fn blocks(bytes: &[u8], stored: &Stored) -> Option<Samples> {
    use super::encode::{Format, decode_texture};

    let sampled = decode_texture(bytes, Format::of_texture(stored.format)?, stored.size)?;
    Some(Samples { pixels: sampled.pixels, blended_as_light: sampled.is_marked_srgb })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::media::encode::{Format, Gpu, Options, encode};

    fn stored(format: Format, size: (u32, u32)) -> Stored<'static> {
        Stored { format: format.name(), size, premultiplied: false, palette: None }
    }

    #[test]
    fn every_texture_format_shows_the_colour_that_went_in_and_short_bytes_show_nothing() {
        let red = Pixels { width: 6, height: 5, data: [255, 0, 0, 255].repeat(30) };
        let textures = Gpu::ALL.into_iter().flat_map(|it| [Format::Ktx2(it), Format::Ktx(it), Format::Dds(it)]);
        for format in textures.filter(|it| it.available().is_ok()).chain([Format::Rgba8, Format::Rgb565]) {
            let bytes = encode(&red, format, &Options { mipmaps: true, ..Options::DEFAULT }, None).unwrap();
            let shown = decode::decode(&texture(&bytes, &stored(format, (6, 5))).unwrap()).unwrap();
            assert_eq!((shown.width, shown.height), (6, 5));
            assert!(shown.data.iter().zip(&red.data).all(|(a, b)| a.abs_diff(*b) <= 1), "{format:?}: {:?}", shown.data);
            assert_eq!(texture(&bytes[..50], &stored(format, (6, 5))), None);
        }
    }

    #[test]
    fn four_bit_rows_start_on_a_byte() {
        let palette = Palette::read(b"000000\nff0000\n0000ff\n").unwrap();
        let indexed = Stored { palette: Some(&palette), ..stored(Format::Indexed4, (3, 2)) };
        let reds = straight(&[0x01, 0x10, 0x12, 0x00], &indexed).unwrap().data.into_iter().step_by(4);
        assert!(reds.eq([0, 255, 255, 255, 0, 0]));
        assert!(straight(&[0x01, 0x10, 0x13, 0x00], &indexed).is_none());
    }
}
