//! Reads raster images, choosing the decoder by content and not by extension.
//!
//! Every format gives 8-bit straight RGBA in sRGB, upright. What a file holds and the pixels cannot show is noted in a
//! [`Decoding`] as a loss, so that the caller can warn of it.

mod alpha;
mod animation;
mod bmp;
mod foreign;
mod gif;
mod jpeg;
mod layered;
mod png;
mod qoi;
#[cfg(test)]
mod tests;
mod tga;
mod webp;

use std::fmt::Display;

use image::metadata::Orientation;
use image::{DynamicImage, ImageFormat, RgbaImage};

pub use self::animation::{Animation, Outline, Plays};
pub use self::jpeg::stripped as stripped_jpeg;
use self::layered::Layered;
use super::colour::{Conversion, Model, Primaries};
use super::{MediaError, Pixels, Result, limits, refuse_placeholder};

/// How one file is read, and what came of it besides pixels.
pub struct Decoding {
    /// The channels are colour. Otherwise they are data, and stay as they are stored.
    srgb: bool,
    /// Whether a profile changed the samples.
    pub is_converted: bool,
    pub losses: Vec<MediaError>,
}

/// The raster format that these bytes hold, if whypack reads it.
pub fn format_of(bytes: &[u8]) -> Option<ImageFormat> {
    use ImageFormat::{Bmp, Gif, Jpeg, Png, Qoi, Tga, WebP};
    match image::guess_format(bytes) {
        Ok(format @ (Png | Jpeg | WebP | Gif | Bmp | Qoi)) => Some(format),
        _ => tga::is_tga(bytes).then_some(Tga),
    }
}

/// The size that the header states, before any EXIF turn, once it is known to be within the limits.
pub fn stated_size(bytes: &[u8]) -> Result<(u32, u32)> {
    let (width, height) = match Layered::of(bytes) {
        Some(layered) => layered.stated_size(bytes)?,
        None => size_in_header(bytes)?,
    };
    limits::check_size(width.into(), height.into())?;
    Ok((width, height))
}

fn size_in_header(bytes: &[u8]) -> Result<(u32, u32)> {
    match known_format(bytes)? {
        ImageFormat::Png => png::stated_size(bytes),
        ImageFormat::Jpeg => jpeg::stated_size(bytes),
        ImageFormat::WebP => webp::stated_size(bytes),
        ImageFormat::Gif => gif::stated_size(bytes),
        ImageFormat::Bmp => bmp::stated_size(bytes),
        ImageFormat::Qoi => qoi::stated_size(bytes),
        _ => tga::stated_size(bytes),
    }
}

/// What a file says of its animation, if it is one. It unpacks nothing.
pub fn outline(bytes: &[u8]) -> Option<Outline> {
    let outline = match format_of(bytes)? {
        ImageFormat::Png => png::outline(bytes),
        ImageFormat::WebP => webp::outline(bytes),
        ImageFormat::Gif => gif::outline(bytes),
        _ => None,
    };
    outline.filter(|outline| outline.pictures() > 1)
}

/// The still picture of a file, without its losses.
#[cfg(test)]
pub fn decode(bytes: &[u8]) -> Result<Pixels> {
    Decoding::new(true).still(bytes)
}

impl Decoding {
    pub fn new(srgb: bool) -> Self {
        Self { srgb, is_converted: false, losses: Vec::new() }
    }

    /// The picture. Of an animation it is what a program without animation shows, which is mostly the first frame.
    pub fn still(&mut self, bytes: &[u8]) -> Result<Pixels> {
        stated_size(bytes)?;
        if let Some(layered) = Layered::of(bytes) {
            return layered.still(bytes, self);
        }
        match known_format(bytes)? {
            ImageFormat::Png => png::still(bytes, self),
            ImageFormat::Jpeg => jpeg::still(bytes, self),
            ImageFormat::WebP => webp::still(bytes, self),
            ImageFormat::Gif => gif::still(bytes, self),
            ImageFormat::Bmp => bmp::still(bytes, self),
            ImageFormat::Qoi => qoi::still(bytes, self),
            _ => tga::still(bytes, self),
        }
    }

    /// Every frame of the animation with this outline, each whole, as a browser shows it.
    pub fn animation(&mut self, bytes: &[u8], outline: Outline) -> Result<Animation> {
        let (width, height) = stated_size(bytes)?;
        limits::check_frames(width, height, outline.frames)?;
        match known_format(bytes)? {
            ImageFormat::Png => png::animation(bytes, outline, self),
            ImageFormat::WebP => webp::animation(bytes, outline.frames, self),
            _ => gif::animation(bytes, outline.frames, self),
        }
    }

    /// Notes a loss, once however many frames have it.
    pub fn lose(&mut self, loss: MediaError) {
        if !self.losses.contains(&loss) {
            self.losses.push(loss);
        }
    }

    /// The conversion that `find` gives, if the channels are colour. One that fails is a loss.
    fn conversion(&mut self, find: impl FnOnce() -> Result<Option<Conversion>>) -> Option<Conversion> {
        if !self.srgb {
            return None;
        }
        let conversion = find().unwrap_or_else(|loss| {
            self.lose(loss);
            None
        });
        self.is_converted |= conversion.is_some();
        conversion
    }

    /// The conversion for the profile of an RGB file, if it has one.
    fn rgb_profile(&mut self, profile: Option<&[u8]>) -> Option<Conversion> {
        let profile = profile?;
        self.conversion(|| Conversion::from_icc_for(profile, Model::Rgb))
    }

    /// Brings samples to sRGB by their profile, if they have one. Inks become colour either way.
    fn convert(&mut self, image: &mut Pixels, model: Model, profile: Option<&[u8]>) {
        match profile.and_then(|profile| self.conversion(|| Conversion::from_icc_for(profile, model))) {
            Some(conversion) => conversion.apply(image),
            None if model == Model::Cmyk => mix_inks(image),
            None => {}
        }
        if model == Model::Cmyk && profile.is_none() && self.srgb {
            let message =
                "it is CMYK with no colour profile, so its colours are a browser's guess and not those of print";
            self.lose(MediaError::new("profile_missing", message).with_help("export it as sRGB"));
        }
    }

    /// Notes a gamma and primaries, stated with no profile, that a browser would show far from sRGB. They are not
    /// applied, since engines ignore them and many tools write them without meaning to.
    fn check_calibration(&mut self, gamma: Option<f32>, primaries: Option<Primaries>) {
        // Within this range, a middle grey moves by 8 levels at most.
        let stated = match gamma.filter(|gamma| !(2.0..=2.4).contains(gamma)) {
            Some(gamma) => format!("a gamma of {gamma:.1}"),
            None if primaries.is_some_and(|it| !it.are_like_srgb()) => "primaries other than those of sRGB".to_owned(),
            None => return,
        };
        if self.srgb {
            let message = format!("it states {stated}, which is not applied, so a browser shows it in other colours");
            let help = "export it as sRGB or with a colour profile, or set `srgb: false` if its channels are data";
            self.lose(MediaError::new("gamma_ignored", message).with_help(help));
        }
    }
}

impl From<DynamicImage> for Pixels {
    fn from(image: DynamicImage) -> Self {
        let image = image.into_rgba8();
        Self { width: image.width(), height: image.height(), data: image.into_raw() }
    }
}

/// Colour from inks that are taken to be perfect, as browsers show a file with no profile.
fn mix_inks(image: &mut Pixels) {
    for [inks @ .., black] in image.as_rgba_mut() {
        *inks = inks.map(|ink| ((u32::from(255 - ink) * u32::from(255 - *black) + 127) / 255) as u8);
        *black = 255;
    }
}

fn upright(image: Pixels, turn: Option<Orientation>) -> Pixels {
    let Some(turn) = turn else { return image };
    let mut turned = DynamicImage::from(RgbaImage::from_raw(image.width, image.height, image.data).unwrap_or_default());
    turned.apply_orientation(turn);
    turned.into()
}

/// The turn that EXIF data asks for, if any. Some tools write JPEG's prefix into other formats too.
pub(super) fn exif_turn(exif: &[u8]) -> Option<Orientation> {
    let exif = exif.strip_prefix(b"Exif\0\0").unwrap_or(exif);
    Orientation::from_exif_chunk(exif).filter(|turn| *turn != Orientation::NoTransforms)
}

/// Opaque pixels from samples of grey or of RGB.
fn opaque(width: u32, height: u32, samples: &[u8]) -> Pixels {
    let pixels: Vec<[u8; 4]> = if samples.len() == width as usize * height as usize {
        samples.iter().map(|&grey| [grey, grey, grey, 255]).collect()
    } else {
        samples.as_chunks().0.iter().map(|&[red, green, blue]| [red, green, blue, 255]).collect()
    };
    Pixels { width, height, data: pixels.into_flattened() }
}

/// The little-endian number of `length` bytes, four at most, that starts at a place.
fn little_endian(bytes: &[u8], at: usize, length: usize) -> Option<u32> {
    Some(bytes.get(at..)?.get(..length)?.iter().rfold(0, |number, &byte| number << 8 | u32::from(byte)))
}

fn known_format(bytes: &[u8]) -> Result<ImageFormat> {
    refuse_placeholder(bytes)?;
    format_of(bytes).ok_or_else(|| {
        let message = match foreign::name(bytes) {
            Some(name) => format!("this is {name}, which whypack does not read as an image"),
            None => "this is not an image in a format that whypack reads".to_owned(),
        };
        MediaError::new("not_an_image", message)
            .with_help("save it as PNG, JPEG, WebP, GIF, BMP, TGA, QOI or PSD, or leave it out with a `!` input")
    })
}

pub(super) fn damaged(format: ImageFormat, cause: impl Display) -> MediaError {
    let name = format!("{format:?}").to_uppercase();
    MediaError::new("bad_image", format!("the {name} data is damaged or cut short: {cause}"))
        .with_help("save or export it again")
}

/// The refusal of a kind of file that its format allows, such as "a 12-bit JPEG".
fn unsupported(kind: impl Display) -> MediaError {
    MediaError::new("unsupported_image", format!("this is {kind}, which whypack does not read"))
        .with_help("save it with the editor's usual options, or as PNG")
}
