//! The formats and their settings, as the project file names them.

use std::sync::LazyLock;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::media::pixels::Channels;
use crate::media::{MediaError, Result, versions};

/// The file format of an image or an atlas page.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub enum Format {
    /// PNG, with every pixel exact.
    Png,
    /// PNG with at most `colors` colours: exact when they fit, and otherwise reduced.
    PalettePng,
    /// JPEG, laid over black.
    Jpeg,
    /// Lossy WebP. Alpha is exact unless `alpha_quality` is lowered.
    Webp,
    /// WebP, with every pixel exact.
    WebpLossless,
    /// A compressed GPU texture in a KTX2 file.
    Ktx2(Gpu),
    /// A compressed GPU texture in a DDS file.
    Dds(Gpu),
    /// Raw red, green, blue and alpha bytes.
    Rgba8,
    /// Raw little-endian 16-bit pixels, laid over black.
    Rgb565,
    /// Raw 4-bit indices into `palette`, the left pixel in the high half of a byte.
    Indexed4,
    /// Raw 8-bit indices into `palette`.
    Indexed8,
}

/// How a GPU texture is compressed.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub enum Gpu {
    /// Colour, with each pixel opaque or clear. 4 bits a pixel.
    Bc1,
    /// Colour and smooth alpha. 8 bits a pixel.
    Bc3,
    /// The red channel alone, for masks and heights. 4 bits a pixel.
    Bc4,
    /// Red and green, for normal maps. 8 bits a pixel.
    Bc5,
    /// Colour and alpha at the best quality. 8 bits a pixel.
    Bc7,
}

/// How long an encoder may work for a smaller or better file.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub enum Effort {
    /// The quickest.
    Fast,
    /// Quick enough for every build.
    #[default]
    Normal,
    /// Slow, for a release: the smallest PNG and WebP, and the best BC7.
    Smallest,
}

/// The settings of the encoders. [`Format::uses`] says which of them a format reads.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub struct Options {
    /// From 1 to 100, for JPEG and lossy WebP.
    pub quality: u8,
    /// How long the encoder may work.
    pub effort: Effort,
    /// The most colours in a palette PNG, from 2 to 256.
    pub colors: u16,
    /// The PSNR in dB at which a palette PNG takes no more colours.
    pub palette_psnr: Option<u8>,
    /// Whether a format with few colours hides the bands in gradients with noise.
    pub dither: bool,
    /// From 1 to 100, for the alpha of lossy WebP. 100 is exact.
    pub alpha_quality: u8,
    /// Whether a JPEG is progressive, and not baseline.
    pub progressive: bool,
    /// Whether a GPU texture holds every level down to 1×1.
    pub mipmaps: bool,
    /// Whether the channels are sRGB colour, and not data.
    pub srgb: bool,
    /// Whether a GPU texture of colour says so, which makes the GPU turn it into linear light.
    pub mark_srgb: bool,
    /// Whether colour is stored multiplied by alpha.
    pub premultiply: bool,
    /// Whether a colour outside the palette takes the nearest entry, and is no error.
    pub nearest_color: bool,
}

impl Options {
    pub const DEFAULT: Self = Self {
        quality: 90,
        effort: Effort::Normal,
        colors: 256,
        palette_psnr: None,
        dither: false,
        alpha_quality: 100,
        progressive: false,
        mipmaps: false,
        srgb: true,
        mark_srgb: true,
        premultiply: false,
        nearest_color: false,
    };

    /// What the samples are to a format. Only colour is premultiplied, whatever `srgb` says.
    pub fn channels(&self, format: Format) -> Channels {
        let is_colour = self.srgb || (self.premultiply && format.uses("premultiply"));
        if is_colour && format.gpu().is_none_or(Gpu::holds_colour) { Channels::Colour } else { Channels::Data }
    }

    /// Whether the file tells a GPU that it holds sRGB colour.
    pub fn is_marked_srgb(&self, format: Format) -> bool {
        self.srgb && self.mark_srgb && format.uses("mark_srgb")
    }
}

impl Default for Options {
    fn default() -> Self {
        Self::DEFAULT
    }
}

impl Gpu {
    /// Whether the channels are colour and alpha, and not plain numbers.
    pub(super) fn holds_colour(self) -> bool {
        !matches!(self, Self::Bc4 | Self::Bc5)
    }
}

impl Format {
    /// Whether the field of [`Options`] with this name can change the format's bytes.
    pub fn uses(self, option: &str) -> bool {
        let png_or_webp = matches!(self, Self::Png | Self::PalettePng | Self::Webp | Self::WebpLossless);
        let colour_texture = self.gpu().is_some_and(Gpu::holds_colour);
        match option {
            "quality" => matches!(self, Self::Jpeg | Self::Webp),
            "effort" => png_or_webp || self.gpu() == Some(Gpu::Bc7),
            "colors" | "palette_psnr" => self == Self::PalettePng,
            "dither" => matches!(self, Self::PalettePng | Self::Rgb565) || self.needs_palette(),
            "alpha_quality" => self == Self::Webp,
            "progressive" => self == Self::Jpeg,
            "mipmaps" => self.gpu().is_some(),
            "srgb" => colour_texture || matches!(self, Self::PalettePng | Self::Jpeg | Self::Webp | Self::Rgb565),
            "mark_srgb" => colour_texture,
            "premultiply" => png_or_webp || colour_texture || self == Self::Rgba8,
            "nearest_color" => self.needs_palette(),
            _ => false,
        }
    }

    /// The file name's extension, with no dot.
    pub fn extension(self) -> &'static str {
        match self {
            Self::Png | Self::PalettePng => "png",
            Self::Jpeg => "jpg",
            Self::Webp | Self::WebpLossless => "webp",
            Self::Ktx2(_) => "ktx2",
            Self::Dds(_) => "dds",
            Self::Rgba8 => "rgba8",
            Self::Rgb565 => "rgb565",
            Self::Indexed4 => "idx4",
            Self::Indexed8 => "idx8",
        }
    }

    /// The name in a pack's `meta`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Png => "png",
            Self::PalettePng => "palette-png",
            Self::Jpeg => "jpeg",
            Self::Webp => "webp",
            Self::WebpLossless => "webp-lossless",
            Self::Ktx2(kind) => ["ktx2-bc1", "ktx2-bc3", "ktx2-bc4", "ktx2-bc5", "ktx2-bc7"][kind as usize],
            Self::Dds(kind) => ["dds-bc1", "dds-bc3", "dds-bc4", "dds-bc5", "dds-bc7"][kind as usize],
            Self::Rgba8 => "rgba8",
            Self::Rgb565 => "rgb565",
            Self::Indexed4 => "indexed4",
            Self::Indexed8 => "indexed8",
        }
    }

    /// The side of the squares that are compressed together, to which sprites should be aligned.
    pub fn block(self) -> u32 {
        if self.gpu().is_some() { 4 } else { 1 }
    }

    /// Whether the pixels are indices into a shared palette.
    pub fn needs_palette(self) -> bool {
        matches!(self, Self::Indexed4 | Self::Indexed8)
    }

    /// The versions of all that shapes the bytes. Raise a writer's number when its output changes.
    pub fn codecs(self, effort: Effort) -> &'static str {
        macro_rules! list {
            ($($part:expr),+) => {{
                static LIST: LazyLock<String> = LazyLock::new(|| [$($part),+].join(", "));
                LIST.as_str()
            }};
        }
        const PNG: &str = "png writer 1";
        const PALETTE_PNG: &str = "palette png writer 3";
        match (self, effort) {
            (Self::Png, Effort::Smallest) => list![PNG, versions::PNG, versions::OXIPNG],
            (Self::Png, _) => list![PNG, versions::PNG],
            (Self::PalettePng, Effort::Smallest) => list![PALETTE_PNG, versions::PNG, versions::OXIPNG],
            (Self::PalettePng, _) => list![PALETTE_PNG, versions::PNG],
            (Self::Jpeg, _) => list!["jpeg writer 2", versions::JPEG],
            (Self::Webp | Self::WebpLossless, _) => list!["webp writer 2", versions::WEBP],
            (Self::Ktx2(_) | Self::Dds(_), _) => list!["texture writer 2", versions::GPU],
            (Self::Rgba8 | Self::Rgb565, _) => "raw writer 2",
            // A palette may be an image.
            (Self::Indexed4 | Self::Indexed8, _) => list!["indexed writer 1", versions::DECODE],
        }
    }

    /// Whether the bytes are free of the CPU and the system. libwebp calls the system's `pow` and `log`.
    pub fn same_on_every_cpu(self) -> bool {
        !matches!(self, Self::Webp | Self::WebpLossless)
    }

    /// Refuses a format whose Cargo feature is off.
    pub fn available(self) -> Result<()> {
        match self {
            Self::Webp | Self::WebpLossless if !cfg!(feature = "webp") => Err(left_out("WebP", "webp")),
            Self::Ktx2(_) | Self::Dds(_) if !cfg!(feature = "gpu") => Err(left_out("GPU textures", "gpu")),
            _ => Ok(()),
        }
    }

    /// Refuses a setting that the format uses and that is out of range.
    pub fn check(self, options: &Options) -> Result<()> {
        for (name, value, least, most) in
            [("quality", options.quality.into(), 1, 100), ("colors", options.colors, 2, 256)]
        {
            if self.uses(name) && !(least..=most).contains(&value) {
                return Err(MediaError::new("bad_setting", format!("`{name}` is {value}, which is out of range"))
                    .with_help(format!("set it from {least} to {most}")));
            }
        }
        Ok(())
    }

    /// Roughly the most bytes that encoding takes, beyond the image itself.
    pub fn memory_needed(self, width: u32, height: u32, options: &Options) -> u64 {
        let smallest = options.effort == Effort::Smallest;
        let per_pixel = match self {
            Self::Png if smallest => 32,
            Self::Png => 12,
            Self::PalettePng => 48,
            Self::Webp if !options.premultiply => 24,
            Self::Webp | Self::WebpLossless => 48,
            Self::Ktx2(_) | Self::Dds(_) if options.mipmaps => 12,
            Self::Jpeg if options.progressive => 16,
            Self::Jpeg | Self::Rgb565 => 6,
            Self::Ktx2(_) | Self::Dds(_) | Self::Rgba8 => 4,
            Self::Indexed4 | Self::Indexed8 => 2,
        };
        let copy = if options.premultiply && self.uses("premultiply") { 4 } else { 0 };
        (u64::from(width) * u64::from(height)).saturating_mul(per_pixel + copy)
    }

    /// How it is compressed, if it is a GPU texture.
    pub fn gpu(self) -> Option<Gpu> {
        match self {
            Self::Ktx2(kind) | Self::Dds(kind) => Some(kind),
            _ => None,
        }
    }
}

/// The error for something that needs a Cargo feature that is off.
pub(super) fn left_out(what: &str, feature: &str) -> MediaError {
    MediaError::new("feature_off", format!("this build of whypack cannot write {what}"))
        .with_help(format!("install whypack with its default features, or with `--features {feature}`"))
}
