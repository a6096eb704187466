//! The settings that `Image` and `Atlas` share.

mod cost;
pub mod described;
mod encoding;
mod endings;
mod for_engine;
mod reading;
mod scale;
mod sizing;

pub use self::encoding::{Encoding, ShapedBy};
pub use self::endings::{Endings, ending_settings, kind_word};
pub use self::for_engine::Words;
pub use self::reading::Reading;
pub use self::scale::{Drawing, Marked, SOURCE_SCALES, best_drawn, scale_settings};
pub use self::sizing::{Shape, SizeAt, Sizing, Slices};
use super::engine::Engine;
use crate::glob::Pattern;
use crate::media::art;
use crate::media::encode::{Format, Options};
use crate::media::pixels::Channels;
use crate::media::resize::Filter;
use crate::step::{BadSetting, Context, Input, Need};
use crate::{Diagnostic, names};

/// Defines a step's settings: its own fields with their defaults, then the ones that both steps have. RON cannot
/// flatten one struct into another. The step says which engine draws its pictures, in a method `drawn_by`.
macro_rules! picture_settings {
    ($(#[$about:meta])* pub struct $name:ident { $($(#[$doc:meta])* $field:ident: $type:ty = $default:expr,)* }) => {
        $crate::steps::picture::picture_settings! { @all $(#[$about])* $name {
            $($(#[$doc])* $field: $type = $default,)*
            /// The sizes to make. Each but 1 adds a mark such as `@0.5x` to the name.
            scales: Vec<f64> = vec![1.0],
            /// The scale at which the art was drawn. At 2, scale 1 is half its size.
            #[schemars(range(min = 0.1, max = 64))]
            source_scale: f64 = 1.0,
            /// Whether `hero@2x.png` is `hero.png` drawn at scale 2.
            scale_in_name: bool = false,
            /// Whether a source is padded so that a game sees one size at every scale. Unset, it is not, with a warning.
            same_size: Option<bool> = None,
            /// Whether a file named `*.9.png` has the marker border of a nine-patch.
            nine_patch: bool = true,
            /// How pixels are mixed when the size changes. Use Nearest for pixel art.
            filter: $crate::media::resize::Filter = Default::default(),
            /// The file format.
            format: Option<$crate::media::encode::Format> = None,
            /// Several file formats, in place of `format`.
            formats: Vec<$crate::media::encode::Format> = Vec::new(),
            /// Whether a GPU texture has its kind in its name, as `a.bc7.dds`, even if no two formats share an extension.
            kind_in_name: bool = false,
            /// For JPEG and lossy WebP, from 1 to 100. Unset, it is 90, and a JPEG that needs no change is kept.
            #[schemars(range(min = 1, max = 100))]
            quality: Option<u8> = None,
            /// How long the encoder may work for a smaller or better file.
            effort: $crate::media::encode::Effort = Default::default(),
            /// The most colours in a palette PNG.
            #[schemars(range(min = 2, max = 256))]
            colors: u16 = 256,
            /// The PSNR, in dB, at which a palette PNG takes no more colours. Unset, it takes all that `colors` allows.
            #[schemars(range(min = 20, max = 70))]
            palette_psnr: Option<u8> = None,
            /// Whether PalettePng, Rgb565 and the indexed formats hide the bands in gradients with noise.
            dither: bool = false,
            /// For the alpha of lossy WebP, from 1 to 100. 100 is exact.
            #[schemars(range(min = 1, max = 100))]
            alpha_quality: u8 = 100,
            /// Whether a JPEG is progressive, which makes it smaller.
            progressive: bool = false,
            /// Whether colour is stored multiplied by alpha.
            premultiply: bool = false,
            /// Whether a GPU texture holds every level down to 1×1.
            mipmaps: bool = false,
            /// Whether a KTX2 file is compressed with zstd. Unset, it is for Astc4x4, Etc2 and Uastc.
            zstd: Option<bool> = None,
            /// Whether a KTX or KTX2 file has its bottom row first, as Phaser 4 wants it.
            flip_y: bool = false,
            /// Whether the channels are sRGB colour. Set it to false for data, such as a normal map or heights.
            srgb: bool = true,
            /// Whether a GPU texture of colour is marked as sRGB. Set it to false for an engine that would darken it.
            mark_srgb: bool = true,
            /// The source path of the palette for Indexed4 and Indexed8.
            palette: Option<String> = None,
            /// Whether a colour outside the palette takes the nearest entry, and is no error.
            nearest_color: bool = false,
            /// Globs of the images and fonts that an SVG may use.
            linked: Vec<String> = Vec::new(),
        }}

        impl $name {
            fn picture(&self) -> $crate::steps::picture::Picture<'_> {
                let Self { effort, colors, mipmaps, srgb, premultiply, nearest_color, .. } = *self;
                let Self { palette_psnr, dither, alpha_quality, progressive, mark_srgb, flip_y, .. } = *self;
                let quality = self.quality.unwrap_or(90);
                $crate::steps::picture::Picture {
                    scales: &self.scales,
                    source_scale: self.source_scale,
                    scale_in_name: self.scale_in_name,
                    same_size: self.same_size == Some(true),
                    filter: self.filter,
                    nine_patch: self.nine_patch,
                    format: self.format,
                    formats: &self.formats,
                    kind_in_name: self.kind_in_name,
                    engine: self.drawn_by(),
                    options: $crate::media::encode::Options {
                        quality, effort, colors, palette_psnr, dither, alpha_quality, progressive, mipmaps, srgb,
                        mark_srgb, premultiply, nearest_color, flip_y, zstd: false,
                    },
                    zstd: self.zstd,
                    palette: self.palette.as_deref(),
                    linked: &self.linked,
                }
            }
        }
    };
    (@all $(#[$about:meta])* $name:ident { $($(#[$doc:meta])* $field:ident: $type:ty = $default:expr,)* }) => {
        $(#[$about])*
        #[derive(serde::Serialize, serde::Deserialize, schemars::JsonSchema)]
        #[serde(default, deny_unknown_fields)]
        pub struct $name {
            $($(#[$doc])* $field: $type,)*
        }

        impl Default for $name {
            fn default() -> Self {
                Self { $($field: $default,)* }
            }
        }
    };
}
pub(super) use picture_settings;

/// The settings that both steps have.
#[derive(Clone, Copy)]
pub struct Picture<'a> {
    pub scales: &'a [f64],
    pub source_scale: f64,
    pub scale_in_name: bool,
    pub same_size: bool,
    pub filter: Filter,
    pub nine_patch: bool,
    pub format: Option<Format>,
    pub formats: &'a [Format],
    pub kind_in_name: bool,
    pub engine: Option<Engine>,
    /// Without `zstd`, whose default depends on the format.
    pub options: Options,
    pub zstd: Option<bool>,
    pub palette: Option<&'a str>,
    pub linked: &'a [String],
}

impl Picture<'_> {
    /// The formats to write, given the one for when none is set.
    pub fn formats(&self, default: Format) -> Vec<Format> {
        if self.formats.is_empty() { vec![self.format.unwrap_or(default)] } else { self.formats.to_vec() }
    }

    /// The one of `format` and `formats` that is in use.
    pub fn formats_setting(&self) -> &'static str {
        if self.format.is_some() { "format" } else { "formats" }
    }

    pub fn endings(&self) -> Endings {
        Endings::new(self.formats(Format::Png), self.kind_in_name)
    }

    /// Which picture a source shows, and at what scale.
    pub fn drawing<'n>(&self, source: &'n str) -> Drawing<'n> {
        Drawing::new(source, self.source_scale, self.scale_in_name)
    }

    /// How to bring a source to a scale, for these formats. `resized` is whether its size may change.
    pub fn sizing(&self, source: &str, resized: bool, formats: &[Format]) -> Sizing {
        let is_data = formats.iter().all(|&format| self.options.channels(format) == Channels::Data);
        let multiple = sizing::common_multiple(self.scales, self.drawing(source).scale);
        Sizing {
            filter: resized.then_some(self.filter),
            channels: if is_data { Channels::Data } else { Channels::Colour },
            multiple_of: multiple.filter(|&multiple| self.same_size && multiple > 1),
        }
    }

    pub fn check(&self) -> Result<(), BadSetting> {
        let refuse =
            |when: bool, setting, message: &str| if when { Err(BadSetting::new(setting, message)) } else { Ok(()) };
        let twice = |at: usize| self.scales[..at].contains(&self.scales[at]);
        refuse(self.scales.is_empty(), "scales", "`scales` needs one scale at least")?;
        refuse(
            !self.scales.iter().all(|it| (0.001..=64.0).contains(it)),
            "scales",
            "a scale must be from 0.001 to 64",
        )?;
        refuse((0..self.scales.len()).any(twice), "scales", "`scales` has a scale twice")?;
        BadSetting::unless_within("source_scale", Some(self.source_scale), SOURCE_SCALES)?;
        if self.same_size && sizing::common_multiple(self.scales, self.source_scale).is_none() {
            let message = format!("no size up to {} pixels is whole at all of these `scales`", sizing::MOST_MULTIPLE);
            return Err(BadSetting::new("same_size", message).with_help("use scales such as 0.25, 0.3 or 1.5"));
        }
        refuse(!(1..=100).contains(&self.options.quality), "quality", "`quality` must be from 1 to 100")?;
        refuse(!(2..=256).contains(&self.options.colors), "colors", "`colors` must be from 2 to 256")?;
        BadSetting::unless_within("palette_psnr", self.options.palette_psnr, 20..=70)?;
        BadSetting::unless_within("alpha_quality", Some(self.options.alpha_quality), 1..=100)?;
        refuse(self.format.is_some() && !self.formats.is_empty(), "formats", "set `format` or `formats`, not both")?;
        let setting = self.formats_setting();
        self.endings().check(setting)?;
        for format in self.formats(Format::Png) {
            format.available().map_err(|error| BadSetting { setting, diagnostic: error.into() })?;
            refuse(
                format.needs_palette() && self.palette.is_none(),
                setting,
                &format!("{format:?} needs a `palette`"),
            )?;
        }
        let globs =
            self.linked.iter().map(|glob| ("linked", &**glob)).chain(self.palette.map(|path| ("palette", path)));
        globs.into_iter().try_for_each(|(setting, glob)| check_glob(setting, glob).map(drop))
    }

    pub fn codecs(&self, defaults: &[Format]) -> Vec<&'static str> {
        let formats = defaults.iter().flat_map(|&default| self.formats(default)).chain([Format::Png]);
        let encodings = formats.flat_map(|format| self.encoding(format).codecs());
        encodings.chain([art::codecs(), Encoding::PLAIN.codecs()[0]]).collect()
    }

    pub fn needs(&self) -> Vec<Need> {
        self.linked.iter().map(String::as_str).chain(self.palette).map(|glob| Need::Sources(glob.to_owned())).collect()
    }

    pub fn encoding(&self, format: Format) -> Encoding {
        let zstd = self.zstd.unwrap_or(format.gpu().is_some_and(|kind| !kind.is_bc()));
        let options = self.engine.map_or(self.options, |engine| engine.adapt(format, self.options));
        Encoding { format, options: Options { zstd, ..options }, shown: false, engine: self.engine }
    }

    /// The palette file, if this format reads one.
    pub fn palette<'a>(&self, cx: &Context<'a>, format: Format) -> Option<&'a Input> {
        cx.needed(&Need::Sources(self.palette.filter(|_| format.needs_palette())?.to_owned())).first()
    }

    /// How to read an input, and the files that it may link to.
    pub fn reading<'a>(
        &self,
        cx: &Context<'a>,
        input: &Input,
        cell: Option<(u32, u32)>,
    ) -> (Reading<'a>, Vec<&'a Input>) {
        let (stem, extension) = names::split_extension(input.name());
        let globs = self.linked.iter().filter(|_| is_svg(input.name()));
        let mut files: Vec<&Input> = globs.flat_map(|glob| cx.needed(&Need::Sources(glob.clone()))).collect();
        files.sort_by_key(|file| file.name());
        files.dedup_by_key(|file| file.name());
        let folder = stem.rsplit_once('/').filter(|_| !files.is_empty()).map_or("", |(folder, _)| folder).to_owned();
        let nine_patch = self.nine_patch && stem.ends_with(".9") && extension.eq_ignore_ascii_case("png");
        let svg = is_svg(input.name());
        let linked = files.iter().map(|file| file.name()).collect();
        (Reading { cell, nine_patch, srgb: self.reads_colour(), first_only: false, svg, linked, folder }, files)
    }

    /// Whether a source's samples may be converted to sRGB. One decoding serves every format, so they stay as stored if
    /// any holds data, or must find them in a palette.
    fn reads_colour(&self) -> bool {
        let takes_stored = |format: &Format| format.needs_palette() || self.options.channels(*format) == Channels::Data;
        self.options.srgb && !self.format.iter().chain(self.formats).any(takes_stored)
    }
}

/// Whether a name says SVG. resvg calls the platform's maths library, so its pixels may differ between machines.
pub fn is_svg(name: &str) -> bool {
    let extension = names::split_extension(name).1;
    extension.eq_ignore_ascii_case("svg") || extension.eq_ignore_ascii_case("svgz")
}

/// For data of 16 bits a sample that does not go to a PNG of its own.
pub fn depth_dropped() -> Diagnostic {
    Diagnostic::warning("depth_dropped", "its samples are cut from 16 bits to 8")
        .with_help("to keep them, give it to `Image(srgb: false)` as a still PNG; or save it with 8")
}

/// A warning about one file that stands for this many.
pub fn for_first_of(count: usize, mut warning: Diagnostic) -> Diagnostic {
    if count > 1 {
        warning.message = format!("{}; so it is with {} more", warning.message, count - 1);
    }
    warning
}

pub fn check_glob(setting: &'static str, glob: &str) -> Result<Pattern, BadSetting> {
    Pattern::new(glob).map_err(|diagnostic| BadSetting { setting, diagnostic })
}

/// What a name gains at a scale.
pub fn scale_mark(scale: f64) -> String {
    if scale == 1.0 { String::new() } else { format!("@{scale}x") }
}
