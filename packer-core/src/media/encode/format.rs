//! The formats and their settings, as the project file names them.

use std::sync::LazyLock;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::media::pixels::Channels;
use crate::media::{MediaError, Result, exact, versions};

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
    /// A compressed GPU texture in a KTX 1 file, for PixiJS and Phaser. It cannot be Uastc.
    Ktx(Gpu),
    /// A compressed GPU texture in a DDS file. It must be one of the BC kinds.
    Dds(Gpu),
    /// Raw red, green, blue and alpha bytes.
    Rgba8,
    /// Raw little-endian 16-bit pixels, laid over black.
    Rgb565,
    /// Raw 4-bit indices into `palette`, the left pixel in the high half of a byte.
    Indexed4,
    /// Raw 8-bit indices into `palette`.
    Indexed8,
    /// AVIF: smaller than WebP for painted art, and many times slower to make.
    Avif,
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
    /// Colour and alpha for phones and Apple's computers, near Bc7 in quality. 8 bits a pixel.
    Astc4x4,
    /// Colour and alpha for every phone with OpenGL ES 3, at a lower quality. 8 bits a pixel.
    Etc2,
    /// Basis Universal, which a game turns into whichever kind its GPU reads. 8 bits a pixel.
    Uastc,
}

/// How long an encoder may work for a smaller or better file.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub enum Effort {
    /// The quickest.
    Fast,
    /// Quick enough for every build.
    #[default]
    Normal,
    /// Slow, for a release: the smallest PNG and WebP, and the best BC7, ASTC, ETC2 and UASTC.
    Smallest,
}

/// The settings of the encoders. [`Format::uses`] says which of them a format reads.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub struct Options {
    /// From 1 to 100, for JPEG, lossy WebP and AVIF.
    pub quality: u8,
    /// How long the encoder may work.
    pub effort: Effort,
    /// The most colours in a palette PNG, from 2 to 256.
    pub colors: u16,
    /// The PSNR in dB at which a palette PNG takes no more colours.
    pub palette_psnr: Option<u8>,
    /// Whether a format with few colours hides the bands in gradients with noise.
    pub dither: bool,
    /// From 1 to 100, for the alpha of lossy WebP and AVIF. In WebP 100 is exact.
    pub alpha_quality: u8,
    /// Whether a JPEG is progressive, and not baseline.
    pub progressive: bool,
    /// Whether a GPU texture holds every level down to 1×1.
    pub mipmaps: bool,
    /// Whether the levels of a KTX2 file are compressed with zstd.
    pub zstd: bool,
    /// Whether a KTX or KTX2 file has its bottom row first.
    pub flip_y: bool,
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
        zstd: false,
        flip_y: false,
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
    #[cfg(any(test, feature = "gpu"))]
    pub const ALL: [Self; 8] =
        [Self::Bc1, Self::Bc3, Self::Bc4, Self::Bc5, Self::Bc7, Self::Astc4x4, Self::Etc2, Self::Uastc];

    /// Whether it is one of the kinds that desktop GPUs read.
    pub fn is_bc(self) -> bool {
        !matches!(self, Self::Astc4x4 | Self::Etc2 | Self::Uastc)
    }

    /// The bytes in a block of 4×4 pixels.
    pub(super) fn block_bytes(self) -> usize {
        if matches!(self, Self::Bc1 | Self::Bc4) { 8 } else { 16 }
    }

    /// The Cargo feature that has its encoder.
    pub(super) fn feature(self) -> &'static str {
        match self {
            Self::Astc4x4 => "astc",
            Self::Etc2 => "etc2",
            Self::Uastc => "uastc",
            _ => "gpu",
        }
    }

    fn is_built_in(self) -> bool {
        match self {
            Self::Astc4x4 => cfg!(feature = "astc"),
            Self::Etc2 => cfg!(feature = "etc2"),
            Self::Uastc => cfg!(feature = "uastc"),
            _ => cfg!(feature = "gpu"),
        }
    }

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
            "quality" => matches!(self, Self::Jpeg | Self::Webp | Self::Avif),
            "effort" | "srgb" if self == Self::Avif => true,
            "effort" => png_or_webp || self.gpu().is_some_and(|kind| kind == Gpu::Bc7 || !kind.is_bc()),
            "colors" | "palette_psnr" => self == Self::PalettePng,
            "dither" => matches!(self, Self::PalettePng | Self::Rgb565) || self.needs_palette(),
            "alpha_quality" => matches!(self, Self::Webp | Self::Avif),
            "progressive" => self == Self::Jpeg,
            "mipmaps" => self.gpu().is_some(),
            "zstd" => matches!(self, Self::Ktx2(_)),
            "flip_y" => matches!(self, Self::Ktx2(_) | Self::Ktx(_)),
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
            Self::Ktx(_) => "ktx",
            Self::Dds(_) => "dds",
            Self::Rgba8 => "rgba8",
            Self::Rgb565 => "rgb565",
            Self::Indexed4 => "idx4",
            Self::Indexed8 => "idx8",
            Self::Avif => "avif",
        }
    }

    /// The name in a pack's `meta`.
    pub fn name(self) -> &'static str {
        macro_rules! of_kinds {
            ($file:literal) => {
                of_kinds!($file, "bc1", "bc3", "bc4", "bc5", "bc7", "astc4x4", "etc2", "uastc")
            };
            ($file:literal, $($kind:literal),+) => {
                [$(concat!($file, "-", $kind)),+]
            };
        }
        match self {
            Self::Png => "png",
            Self::PalettePng => "palette-png",
            Self::Jpeg => "jpeg",
            Self::Webp => "webp",
            Self::WebpLossless => "webp-lossless",
            Self::Ktx2(kind) => of_kinds!("ktx2")[kind as usize],
            Self::Ktx(kind) => of_kinds!("ktx")[kind as usize],
            Self::Dds(kind) => of_kinds!("dds")[kind as usize],
            Self::Rgba8 => "rgba8",
            Self::Rgb565 => "rgb565",
            Self::Indexed4 => "indexed4",
            Self::Indexed8 => "indexed8",
            Self::Avif => "avif",
        }
    }

    /// The format of a GPU texture with this [name](Self::name).
    #[cfg(feature = "gpu")]
    pub fn of_texture(name: &str) -> Option<Self> {
        let mut textures = Gpu::ALL.into_iter().flat_map(|kind| [Self::Ktx2(kind), Self::Ktx(kind), Self::Dds(kind)]);
        textures.find(|format| format.name() == name)
    }

    /// The video memory that an image takes. What is no GPU texture counts as RGBA, which is how engines upload it.
    pub fn gpu_bytes(self, width: u32, height: u32, mipmaps: bool) -> u64 {
        let of_level = |level: u32| {
            let [across, down] = [width, height].map(|side| u64::from((side >> level).max(1).div_ceil(self.block())));
            across * down * self.gpu().map_or(4, Gpu::block_bytes) as u64
        };
        let last_level = if mipmaps { width.max(height).max(1).ilog2() } else { 0 };
        (0..=last_level).map(of_level).sum()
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
            (Self::Webp | Self::WebpLossless, _) => list!["webp writer 2", versions::WEBP, exact::VERSION],
            (Self::Ktx2(_) | Self::Ktx(_) | Self::Dds(_), _) => {
                list!["texture writer 3", versions::GPU, versions::ZSTD]
            }
            (Self::Avif, _) => list!["avif writer 1", versions::AVIF, exact::VERSION],
            (Self::Rgba8 | Self::Rgb565, _) => "raw writer 2",
            // A palette may be an image.
            (Self::Indexed4 | Self::Indexed8, _) => list!["indexed writer 1", versions::DECODE],
        }
    }

    /// Whether the bytes are free of the CPU and the system.
    pub fn same_on_every_cpu(self) -> bool {
        match self {
            Self::Webp | Self::WebpLossless => exact::WEBP,
            Self::Avif => exact::MATHS,
            _ => true,
        }
    }

    /// Refuses a format whose Cargo feature is off, or whose file cannot hold its kind.
    pub fn available(self) -> Result<()> {
        match self {
            Self::Webp | Self::WebpLossless if !cfg!(feature = "webp") => Err(left_out("WebP", "webp")),
            Self::Avif if !cfg!(feature = "avif") => Err(left_out("AVIF", "avif")),
            Self::Ktx(Gpu::Uastc) => Err(self.mismatch()),
            Self::Dds(kind) if !kind.is_bc() => Err(self.mismatch()),
            _ => match self.gpu() {
                Some(kind) if !kind.is_built_in() => Err(left_out(&format!("{kind:?} textures"), kind.feature())),
                _ => Ok(()),
            },
        }
    }

    /// The error for a kind of texture in a file that cannot hold it.
    pub(super) fn mismatch(self) -> MediaError {
        let file = if matches!(self, Self::Dds(_)) { "DDS" } else { "KTX 1" };
        let kind = self.gpu().map(|kind| format!("{kind:?}")).unwrap_or_default();
        MediaError::new("bad_setting", format!("a {file} file cannot hold {kind}"))
            .with_help(format!("use Ktx2({kind})"))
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
            // Much of this is the last encoding's memo, as bytes and as a table, and the next one.
            Self::Ktx2(_) | Self::Ktx(_) | Self::Dds(_) if options.mipmaps => 28,
            Self::Ktx2(_) | Self::Ktx(_) | Self::Dds(_) => 16,
            Self::Jpeg if options.progressive => 16,
            Self::Jpeg | Self::Rgb565 => 6,
            Self::Avif => 96,
            Self::Rgba8 => 4,
            Self::Indexed4 | Self::Indexed8 => 2,
        };
        let copy_if = |option: &str, is_set: bool| if is_set && self.uses(option) { 4 } else { 0 };
        let copies = copy_if("premultiply", options.premultiply) + copy_if("flip_y", options.flip_y);
        (u64::from(width) * u64::from(height)).saturating_mul(per_pixel + copies)
    }

    /// How it is compressed, if it is a GPU texture.
    pub fn gpu(self) -> Option<Gpu> {
        match self {
            Self::Ktx2(kind) | Self::Ktx(kind) | Self::Dds(kind) => Some(kind),
            _ => None,
        }
    }
}

/// The error for something that needs a Cargo feature that is off.
pub(super) fn left_out(what: &str, feature: &str) -> MediaError {
    MediaError::new("feature_off", format!("this build of whypack cannot write {what}"))
        .with_help(format!("install whypack with `--features {feature}`"))
}
