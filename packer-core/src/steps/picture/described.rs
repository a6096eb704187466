//! Reads back what `Encoding::about` says of a picture.

use crate::media::Pixels;
use crate::media::show::{self, Stored};
use crate::step::About;
use crate::steps::notes::Notes;

/// How it is encoded, if its step says.
pub fn stored(about: &About) -> Option<Stored<'_>> {
    let meta = |name: &str| about.meta.get(name);
    let side = |name| u32::try_from(meta(name)?.as_u64()?).ok();
    let premultiplied = meta("premultiplied").is_some_and(|value| *value == true);
    let size = (side("width")?, side("height")?);
    Some(Stored { format: meta("format")?.as_str()?, size, premultiplied, palette: None })
}

/// The video memory that a file of this size takes. One that the engine decodes takes 4 bytes a pixel.
pub fn gpu_bytes(about: &About, file_size: u64) -> Option<u64> {
    let Stored { format, size: (width, height), .. } = stored(about)?;
    if let Some(texture) = Notes::read(about).texture {
        return Some(texture.format.gpu_bytes(width, height, texture.mipmaps));
    }
    let is_raw = matches!(format, "rgb565" | "indexed4" | "indexed8");
    Some(if is_raw { file_size } else { u64::from(width) * u64::from(height) * 4 })
}

/// What a game gets back from the file, with straight alpha.
pub fn pixels(about: &About, bytes: &[u8]) -> Option<Pixels> {
    match stored(about) {
        Some(stored) => show::straight(bytes, &stored),
        None => show::first_frame(bytes),
    }
}
