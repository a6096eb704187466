//! Generated pictures.

use std::io::Cursor;

use image::{DynamicImage, ImageFormat, Rgba, RgbaImage};

/// Opaque noise inside a clear margin. The same seed gives the same pixels.
pub fn noise(seed: u64, width: u32, height: u32, margin: u32) -> RgbaImage {
    let mut random = fastrand::Rng::with_seed(seed);
    RgbaImage::from_fn(width, height, |x, y| {
        let inside = x >= margin && y >= margin && x + margin < width && y + margin < height;
        let [red, green, blue, ..] = random.u64(..).to_le_bytes();
        Rgba(if inside { [red, green, blue, 255] } else { [0; 4] })
    })
}

pub fn encode(picture: &RgbaImage, format: ImageFormat) -> Vec<u8> {
    let picture = DynamicImage::from(picture.clone());
    let picture = if format == ImageFormat::Jpeg { picture.to_rgb8().into() } else { picture };
    let mut bytes = Cursor::new(Vec::new());
    picture.write_to(&mut bytes, format).unwrap();
    bytes.into_inner()
}

pub fn decode(bytes: &[u8]) -> RgbaImage {
    image::load_from_memory(bytes).unwrap().to_rgba8()
}

/// A PNG of opaque noise.
pub fn png(seed: u64, width: u32, height: u32) -> Vec<u8> {
    encode(&noise(seed, width, height, 0), ImageFormat::Png)
}

/// A PNG of 16×12, with a clear margin of 2.
pub fn sprite(seed: u64) -> Vec<u8> {
    encode(&noise(seed, 16, 12, 2), ImageFormat::Png)
}
