//! PNG with 16 bits a sample, for data such as heights, which 8 bits would turn into terraces.

use std::io::Cursor;

use ::png::{ColorType, Decoder, Transformations};
use image::metadata::Orientation;
use image::{DynamicImage, ImageBuffer, Rgba};

use super::pixels::padded;
use super::resize::{Filter, resize_deep};
use super::{Result, limits, png};

/// Which channels a PNG has, numbered as in its header.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Layout {
    Grey = 0,
    Rgb = 2,
    GreyAlpha = 4,
    Rgba = 6,
}

impl Layout {
    /// That of a PNG with 16 bits a sample, if these bytes are one.
    pub fn of(bytes: &[u8]) -> Option<Self> {
        let header = bytes.strip_prefix(b"\x89PNG\r\n\x1a\n\0\0\0\x0dIHDR")?;
        let &[16, colour] = header.get(8..)?.first_chunk()? else { return None };
        [Self::Grey, Self::Rgb, Self::GreyAlpha, Self::Rgba].into_iter().find(|&layout| layout as u8 == colour)
    }

    /// The places in RGBA of the samples that it stores.
    fn stored(self) -> &'static [usize] {
        match self {
            Self::Grey => &[0],
            Self::Rgb => &[0, 1, 2],
            Self::GreyAlpha => &[0, 3],
            Self::Rgba => &[0, 1, 2, 3],
        }
    }
}

/// 16-bit channels of data, rows from the top. Those that its layout does not store mean nothing.
pub struct Deep {
    width: u32,
    height: u32,
    layout: Layout,
    pixels: Vec<[u16; 4]>,
}

impl Deep {
    /// Reads a file that [has a layout](Layout::of), upright. A colour key becomes alpha. A damaged one gives nothing,
    /// and is left to the 8-bit reader, which names the damage and saves what it can.
    pub fn decode(bytes: &[u8]) -> Option<Self> {
        let mut decoder = Decoder::new(Cursor::new(png::ended(bytes)));
        decoder.set_ignore_text_chunk(true);
        decoder.set_ignore_iccp_chunk(true);
        decoder.set_transformations(Transformations::EXPAND);
        let mut reader = decoder.read_info().ok()?;
        let (width, height) = reader.info().size();
        limits::check_size(width.into(), height.into()).ok()?;
        let layout = match reader.output_color_type().0 {
            ColorType::Grayscale => Layout::Grey,
            ColorType::GrayscaleAlpha => Layout::GreyAlpha,
            ColorType::Rgb | ColorType::Indexed => Layout::Rgb,
            ColorType::Rgba => Layout::Rgba,
        };
        let stored = layout.stored();
        let mut rows = vec![0; width as usize * height as usize * stored.len() * 2];
        reader.next_frame(&mut rows).ok()?;
        let mut image = ImageBuffer::<Rgba<u16>, _>::new(width, height);
        for (pixel, samples) in image.pixels_mut().zip(rows.as_chunks().0.chunks_exact(stored.len())) {
            for (&place, &sample) in stored.iter().zip(samples) {
                pixel[place] = u16::from_be_bytes(sample);
            }
        }
        let mut image = DynamicImage::from(image);
        image.apply_orientation(png::orientation(bytes).unwrap_or(Orientation::NoTransforms));
        let image = image.into_rgba16();
        Some(Self { width: image.width(), height: image.height(), layout, pixels: image.as_chunks().0.to_vec() })
    }

    /// The image on a canvas of this size or more, with its last column and row repeated.
    pub fn padded(self, (width, height): (u32, u32)) -> Self {
        Self { width, height, pixels: padded(&self.pixels, self.width, (width, height), None), ..self }
    }

    pub fn resized(self, (width, height): (u32, u32), filter: Filter) -> Result<Self> {
        let pixels = resize_deep(&self.pixels, (self.width, self.height), (width, height), filter)?;
        Ok(Self { width, height, pixels, ..self })
    }

    /// A PNG with the same layout.
    pub fn encode(&self) -> Vec<u8> {
        let stored = self.layout.stored();
        let samples = self.pixels.iter().flat_map(|pixel| stored.iter().flat_map(|&place| pixel[place].to_be_bytes()));
        png::encode_samples(self.width, self.height, [16, self.layout as u8], &samples.collect::<Vec<_>>())
    }
}
