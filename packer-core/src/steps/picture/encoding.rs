//! Writing pixels in an action.

use serde::ser::{Serialize, SerializeMap, Serializer};

use crate::media::encode::{self, Format, Loss, Memo, Options, Palette};
use crate::media::pixels::Channels;
use crate::media::{Pixels, Rect, png};
use crate::step::{About, Job};
use crate::steps::engine::Engine;
use crate::steps::notes::{Notes, Texture};
use crate::{Diagnostic, Severity, platform};

/// The part of a recipe that says how to write pixels. It holds only the settings that its format uses.
#[derive(Clone, Copy)]
pub struct Encoding {
    pub format: Format,
    pub options: Options,
    /// Whether indices are given as a PNG of the colours that they name.
    pub(super) shown: bool,
    /// The one that the options were adapted to.
    pub(super) engine: Option<Engine>,
}

/// The engine, if a texture's bytes would be others without it. An action holds this under the name of its setting.
#[derive(serde::Serialize)]
pub struct ShapedBy(Option<Engine>);

impl Serialize for Encoding {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("format", &self.format)?;
        let options = serde_json::to_value(self.options).map_err(serde::ser::Error::custom)?;
        for (name, value) in options.as_object().into_iter().flatten().filter(|(name, _)| self.format.uses(name)) {
            map.serialize_entry(name, value)?;
        }
        if self.shown {
            map.serialize_entry("shown", &true)?;
        }
        map.end()
    }
}

impl Encoding {
    /// A PNG with every sample as it is, for looking at.
    pub const PLAIN: Self = Self { format: Format::Png, options: Options::DEFAULT, shown: false, engine: None };

    /// What stands in for it in a preview that wants a PNG.
    pub fn inspected(self) -> Self {
        if self.format.needs_palette() { Self { shown: true, ..self } } else { Self::PLAIN }
    }

    pub fn codecs(&self) -> Vec<&'static str> {
        let platform = (!self.format.same_on_every_cpu()).then_some(platform::TAG.as_str());
        let png = self.shown.then(|| Self::PLAIN.codecs()[0]);
        [self.format.codecs(self.options.effort)].into_iter().chain(platform).chain(png).collect()
    }

    /// None unless it is a GPU texture, since an engine changes nothing else.
    pub fn shaped_by(&self, unadapted: Options) -> Option<ShapedBy> {
        self.format.gpu()?;
        let stored = |options: Options| {
            let texture = Self { options, ..*self }.texture(None)?;
            Some([texture.marked_srgb, texture.premultiplied, texture.flipped])
        };
        Some(ShapedBy(self.engine.filter(|_| stored(self.options) != stored(unadapted))))
    }

    pub fn is_slow(&self) -> bool {
        match self.format {
            Format::Webp | Format::WebpLossless | Format::PalettePng | Format::Avif => true,
            format if format.gpu().is_some() => true,
            format => format.uses("effort") && self.options.effort == encode::Effort::Smallest,
        }
    }

    /// Whether every pixel takes the same room, whatever its colour.
    pub fn has_fixed_rate(&self) -> bool {
        match self.format {
            Format::Png | Format::PalettePng | Format::Jpeg | Format::Webp | Format::WebpLossless | Format::Avif => {
                false
            }
            Format::Ktx2(_) => !self.options.zstd,
            _ => true,
        }
    }

    pub fn is_premultiplied(&self) -> bool {
        self.options.premultiply && self.format.uses("premultiply")
    }

    /// What a manifest must know of it, if it is a GPU texture.
    pub fn texture(&self, size: Option<(u32, u32)>) -> Option<Texture> {
        self.format.gpu()?;
        Some(Texture {
            format: self.format,
            size,
            mipmaps: self.options.mipmaps,
            marked_srgb: self.options.is_marked_srgb(self.format),
            premultiplied: self.is_premultiplied(),
            is_data: self.options.channels(self.format) == Channels::Data,
            flipped: self.options.flip_y && self.format.uses("flip_y"),
            engine: self.engine,
        })
    }

    /// The palette, which is the task's last input, if the format reads one.
    pub fn palette(&self, job: &mut Job) -> Result<Option<Palette>, Diagnostic> {
        let Some(last) = job.input_count().checked_sub(1).filter(|_| self.format.needs_palette()) else {
            return Ok(None);
        };
        let bytes = job.input(last)?;
        Palette::read(&bytes).map(Some).map_err(|error| Diagnostic::from(error).with_path(job.input_name(last)))
    }

    pub fn loss(&self, pixels: &Pixels) -> Option<Loss> {
        Loss::of(pixels, self.format, &self.options)
    }

    pub fn warning(&self, loss: Loss) -> Diagnostic {
        Diagnostic { severity: Severity::Warning, ..loss.explained(self.format, &self.options).into() }
    }

    pub fn emit(&self, job: &mut Job, pixels: &Pixels, palette: Option<&Palette>) -> Result<(), Diagnostic> {
        self.emit_page(job, pixels, &[pixels.bounds()], palette)
    }

    /// The same for a page that is clear but for these sprites.
    pub fn emit_page(
        &self,
        job: &mut Job,
        pixels: &Pixels,
        sprites: &[Rect],
        palette: Option<&Palette>,
    ) -> Result<(), Diagnostic> {
        if let Some(palette) = palette.filter(|_| self.shown) {
            job.emit(&png::encode(&palette.applied(pixels, sprites, &self.options)?));
            return Ok(());
        }
        let mut memo = Memo(if self.format.gpu().is_some() { job.memo() } else { Vec::new() });
        job.emit(&encode::encode_page(pixels, sprites, self.format, &self.options, palette, &mut memo)?);
        job.leave_memo(&memo.0);
        Ok(())
    }

    pub fn about(&self, (width, height): (u32, u32)) -> About {
        let about = About::new("image").with_meta("width", width).with_meta("height", height);
        let about = about.with_meta("format", if self.shown { Format::Png } else { self.format }.name());
        let about = Notes { texture: self.texture(Some((width, height))), ..Notes::default() }.on(about);
        if self.is_premultiplied() { about.with_meta("premultiplied", true) } else { about }
    }
}
