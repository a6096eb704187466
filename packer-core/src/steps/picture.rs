//! What `Image` and `Atlas` share: reading art, and writing pixels.

use std::sync::Arc;

use serde::ser::{Serialize, SerializeMap, Serializer};

use crate::media::art::{self, Art, Links};
use crate::media::encode::{self, Format, Options, Palette};
use crate::media::{Pixels, resize};
use crate::project::Pattern;
use crate::step::{About, BadSetting, Context, Input, Job, Need};
use crate::{Diagnostic, names, platform};

/// Defines a step's settings: its own fields with their defaults, then the ones that both steps have. RON cannot
/// flatten one struct into another.
macro_rules! picture_settings {
    ($(#[$about:meta])* pub struct $name:ident { $($(#[$doc:meta])* $field:ident: $type:ty = $default:expr,)* }) => {
        $crate::steps::picture::picture_settings! { @all $(#[$about])* $name {
            $($(#[$doc])* $field: $type = $default,)*
            /// The sizes to make. Each but 1 adds a mark such as `@0.5x` to the name.
            scales: Vec<f64> = vec![1.0],
            /// How pixels are mixed when the size changes. Use Nearest for pixel art.
            filter: $crate::media::resize::Filter = Default::default(),
            /// The file format.
            format: Option<$crate::media::encode::Format> = None,
            /// Several file formats, in place of `format`.
            formats: Vec<$crate::media::encode::Format> = Vec::new(),
            /// For JPEG and lossy WebP, from 1 to 100. Unset, it is 90, and a JPEG that needs no change is kept.
            #[schemars(range(min = 1, max = 100))]
            quality: Option<u8> = None,
            /// How long the encoder may work for a smaller or better file.
            effort: $crate::media::encode::Effort = Default::default(),
            /// The most colours in a palette PNG.
            #[schemars(range(min = 2, max = 256))]
            colors: u16 = 256,
            /// Whether colour is stored multiplied by alpha.
            premultiply: bool = false,
            /// Whether a GPU texture holds every level down to 1×1.
            mipmaps: bool = false,
            /// Whether a GPU texture holds sRGB colour, and not linear data.
            srgb: bool = true,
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
                let quality = self.quality.unwrap_or(90);
                $crate::steps::picture::Picture {
                    scales: &self.scales,
                    format: self.format,
                    formats: &self.formats,
                    options: $crate::media::encode::Options { quality, effort, colors, mipmaps, srgb, premultiply, nearest_color },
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
    pub format: Option<Format>,
    pub formats: &'a [Format],
    pub options: Options,
    pub palette: Option<&'a str>,
    pub linked: &'a [String],
}

impl Picture<'_> {
    /// The formats to write, given the one for when none is set.
    pub fn formats(&self, default: Format) -> Vec<Format> {
        if self.formats.is_empty() { vec![self.format.unwrap_or(default)] } else { self.formats.to_vec() }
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
        refuse(!(1..=100).contains(&self.options.quality), "quality", "`quality` must be from 1 to 100")?;
        refuse(!(2..=256).contains(&self.options.colors), "colors", "`colors` must be from 2 to 256")?;
        refuse(self.format.is_some() && !self.formats.is_empty(), "formats", "set `format` or `formats`, not both")?;
        let (formats, setting) = (self.formats(Format::Png), if self.format.is_some() { "format" } else { "formats" });
        for (at, format) in formats.iter().enumerate() {
            format.available().map_err(|error| BadSetting { setting, diagnostic: error.into() })?;
            let clash = formats[..at].iter().any(|other| other.extension() == format.extension());
            refuse(clash, setting, &format!("two of the formats would both end in .{}", format.extension()))?;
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
        Encoding { format, options: self.options }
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
        let nine_patch = stem.ends_with(".9") && extension.eq_ignore_ascii_case("png");
        let (svg, linked) = (is_svg(input.name()), files.iter().map(|file| file.name()).collect());
        (Reading { cell, nine_patch, svg, linked, folder }, files)
    }
}

/// Whether a name says SVG. resvg calls the platform's maths library, so its pixels may differ between machines.
pub fn is_svg(name: &str) -> bool {
    names::split_extension(name).1.eq_ignore_ascii_case("svg")
}

pub fn alpha_dropped() -> Diagnostic {
    Diagnostic::warning("alpha_dropped", "JPEG has no alpha, so clear pixels are laid over black")
        .with_help("set `format` to Png or Webp to keep them")
}

pub fn check_glob(setting: &'static str, glob: &str) -> Result<Pattern, BadSetting> {
    Pattern::new(glob).map_err(|diagnostic| BadSetting { setting, diagnostic })
}

/// What a name gains at a scale.
pub fn scale_mark(scale: f64) -> String {
    if scale == 1.0 { String::new() } else { format!("@{scale}x") }
}

/// The part of a recipe that says how to read the first input. Linked files are the inputs after it.
#[derive(Clone, serde::Serialize)]
pub struct Reading<'a> {
    cell: Option<(u32, u32)>,
    pub nine_patch: bool,
    svg: bool,
    linked: Vec<&'a str>,
    folder: String,
}

impl Reading<'_> {
    pub fn open(&self, job: &mut Job) -> Result<Arc<Art>, Diagnostic> {
        let linked = (1..=self.linked.len()).map(|index| job.input(index)).collect::<Result<Vec<_>, _>>()?;
        let files: Vec<(&str, &[u8])> =
            self.linked.iter().copied().zip(linked.iter().map(|bytes| &bytes[..])).collect();
        let links = Links { files: &files, folder: &self.folder };
        let options = art::Options { cell: self.cell, nine_patch: self.nine_patch, links };
        let art = job.decoded(|bytes| Ok(Art::open(bytes, options)?))?;
        if art.is_vector() && !self.svg {
            job.warn(super::misnamed("SVG"));
        }
        Ok(art)
    }

    /// The memory for opening these bytes and making this many copies of a frame at a scale.
    pub fn memory(bytes: &[u8], scale: f64, copies: f64) -> u64 {
        let open = art::memory_needed(bytes);
        open.saturating_add((open as f64 / 2.0 * scale * scale * copies) as u64)
    }
}

/// A nine-slice at a scale, kept within a frame of this size.
pub fn scaled_borders(borders: [u32; 4], scale: f64, (width, height): (u32, u32)) -> [u32; 4] {
    let [left, top, right, bottom] = borders.map(|it| if it == 0 { 0 } else { resize::scaled(it, scale) });
    let (left, top) = (left.min(width), top.min(height));
    [left, top, right.min(width - left), bottom.min(height - top)]
}

/// The part of a recipe that says how to write pixels. It holds only the settings that its format uses.
#[derive(Clone, Copy)]
pub struct Encoding {
    pub format: Format,
    pub options: Options,
}

impl Serialize for Encoding {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("format", &self.format)?;
        let options = serde_json::to_value(self.options).map_err(serde::ser::Error::custom)?;
        for (name, value) in options.as_object().into_iter().flatten().filter(|(name, _)| self.format.uses(name)) {
            map.serialize_entry(name, value)?;
        }
        map.end()
    }
}

impl Encoding {
    /// A PNG with every sample as it is, for looking at.
    pub const PLAIN: Self = Self { format: Format::Png, options: Options::DEFAULT };

    pub fn codecs(&self) -> Vec<&'static str> {
        let platform = (!self.format.same_on_every_cpu()).then_some(platform::TAG.as_str());
        [self.format.codecs(self.options.effort)].into_iter().chain(platform).collect()
    }

    pub fn is_slow(&self) -> bool {
        match self.format {
            Format::Ktx2(_) | Format::Dds(_) | Format::Webp | Format::WebpLossless | Format::PalettePng => true,
            format => format.uses("effort") && self.options.effort == encode::Effort::Smallest,
        }
    }

    pub fn is_premultiplied(&self) -> bool {
        self.options.premultiply && self.format.uses("premultiply")
    }

    /// The palette, which is the task's last input, if the format reads one.
    pub fn palette(&self, job: &mut Job) -> Result<Option<Palette>, Diagnostic> {
        let Some(last) = job.input_count().checked_sub(1).filter(|_| self.format.needs_palette()) else {
            return Ok(None);
        };
        let bytes = job.input(last)?;
        Palette::read(&bytes).map(Some).map_err(|error| Diagnostic::from(error).with_path(job.input_name(last)))
    }

    pub fn emit(&self, job: &mut Job, pixels: &Pixels, palette: Option<&Palette>) -> Result<(), Diagnostic> {
        job.emit(&encode::encode(pixels, self.format, &self.options, palette)?);
        Ok(())
    }

    pub fn about(&self, (width, height): (u32, u32)) -> About {
        let about = About::new("image").with_meta("width", width).with_meta("height", height);
        let about = about.with_meta("format", self.format.name());
        if self.is_premultiplied() { about.with_meta("premultiplied", true) } else { about }
    }
}
