//! Taking a source's frames to a scale.
//!
//! A side rounds half up, so 65 pixels are 33 at half size, which an engine takes for 66. No sheet can say 32.5: PixiJS
//! rounds it down, and Phaser draws whole pixels. With `same_size` the source is first padded to a size that every scale
//! divides. A nine-slice is never padded, since the engine gives it its size.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

use crate::Diagnostic;
use crate::media::art::Art;
use crate::media::pixels::Channels;
use crate::media::resize::{Filter, Margins, NineSlice, resize, scaled};
use crate::media::{Pixels, limits};
use crate::step::Task;

/// The most source pixels that `same_size` makes a side a multiple of.
pub const MOST_MULTIPLE: u32 = 100;

/// The fewest source pixels that are a whole number of pixels at every scale.
pub fn common_multiple(scales: &[f64], source_scale: f64) -> Option<u32> {
    let is_whole = |pixels: f64| (pixels - pixels.round()).abs() < 1e-9;
    (1..=MOST_MULTIPLE).find(|&count| scales.iter().all(|scale| is_whole(f64::from(count) * scale / source_scale)))
}

/// The part of a recipe that says how frames change size.
#[derive(Clone, Copy, Serialize)]
pub struct Sizing {
    /// Unset where nothing is resized.
    pub filter: Option<Filter>,
    #[serde(skip_serializing_if = "Channels::is_colour")]
    pub channels: Channels,
    /// What the source's sides are padded to.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub multiple_of: Option<u32>,
}

impl Sizing {
    /// Tells a task which settings these fields come from.
    pub fn traced<A>(task: Task<'_, A>) -> Task<'_, A> {
        task.deriving("channels", &["srgb", "premultiply", "format", "formats"])
            .deriving("srgb", &["format", "formats"])
            .deriving("multiple_of", &["same_size", "scales", "source_scale", "scale_in_name", "borders"])
    }

    /// For frames of one size, of which some may have these borders. `longest` is the most source pixels that a side may
    /// count for.
    pub fn plan(self, scale: f64, source: (u32, u32), borders: &[Option<Margins>], longest: Option<f64>) -> Plan {
        let each = |(width, height): (u32, u32), change: &dyn Fn(u32) -> u32| (change(width), change(height));
        let multiple = self.multiple_of.filter(|_| borders.iter().all(Option::is_none));
        let mut canvas = each(source, &|side| side.next_multiple_of(multiple.unwrap_or(1)));
        let mut size = each(canvas, &|side| scaled(side, scale));
        let mut fit = 1.0;
        if let Some(longest) = longest.filter(|&longest| longest < f64::from(canvas.0.max(canvas.1))) {
            // It is resized at every scale, so it can be shrunk a little more, and needs no padding.
            fit = (longest / f64::from(source.0.max(source.1))).min(1.0);
            canvas = source;
            size = each(source, &|side| match multiple {
                Some(multiple) => {
                    let fitted = (f64::from(side) * fit + 1e-9) as u32;
                    scaled((fitted / multiple).max(1) * multiple, scale)
                }
                None => scaled(side, scale * fit),
            });
        }
        for &borders in borders.iter().flatten() {
            let least = NineSlice::new(borders, source).least_size();
            size = (size.0.max(least.0), size.1.max(least.1));
        }
        Plan { sizing: self, shape: Shape { scale: scale * fit, source, canvas, size } }
    }
}

/// A frame's size at each stage.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Shape {
    /// Of the source's size.
    scale: f64,
    pub source: (u32, u32),
    /// Once it is padded.
    pub canvas: (u32, u32),
    /// Once it is scaled.
    pub size: (u32, u32),
}

/// The margins of a nine-slice, in pixels at some scale.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Slices {
    pub borders: Margins,
    pub content: Option<Margins>,
}

impl Shape {
    /// Where a source's margins are at this size.
    pub fn slices(&self, borders: Margins, content: Option<Margins>) -> Slices {
        let own = NineSlice::new(borders, self.source);
        let new = own.scaled(self.scale, self.size);
        Slices { borders: new.borders(), content: content.map(|content| own.carried(content, &new)) }
    }

    /// The same point of the art, in parts of the padded frame.
    pub fn pivot(&self, (x, y): (f64, f64)) -> (f64, f64) {
        let part = |own: u32, padded: u32| f64::from(own) / f64::from(padded);
        (x * part(self.source.0, self.canvas.0), y * part(self.source.1, self.canvas.1))
    }
}

/// How to make the frames of one source.
pub struct Plan {
    sizing: Sizing,
    pub shape: Shape,
}

impl Plan {
    pub fn filter(&self) -> Filter {
        self.sizing.filter.unwrap_or_default()
    }

    /// One frame. Its `borders` are among those that were planned for.
    pub fn frame<'a>(
        &self,
        art: &'a Art,
        index: usize,
        borders: Option<Margins>,
    ) -> Result<Cow<'a, Pixels>, Diagnostic> {
        let Shape { scale, source, canvas, size } = self.shape;
        let channels = self.sizing.channels;
        if art.is_vector() && borders.is_none() && canvas == source {
            return Ok(art.frame(index, size.0, size.1, self.filter())?);
        }
        // To be cut or padded, a drawing is made at a whole multiple of its size, which is exact or else has detail to spare.
        let zoom = match art.is_vector() {
            true if scale.fract() == 0.0 => scale as u32,
            true => (2.0 * scale).ceil() as u32,
            false => 1,
        };
        let zoomed = |(width, height): (u32, u32)| (width * zoom, height * zoom);
        let mut pixels = art.frame(index, zoomed(source).0, zoomed(source).1, self.filter())?;
        if canvas != source {
            limits::check_size(zoomed(canvas).0.into(), zoomed(canvas).1.into())?;
            pixels = Cow::Owned(pixels.padded(zoomed(canvas), channels));
        }
        if zoomed(canvas) == size {
            return Ok(pixels);
        }
        let Some(borders) = borders else {
            return Ok(Cow::Owned(resize(&pixels, size.0, size.1, self.filter(), channels)?));
        };
        let own = NineSlice::new(borders, source);
        let drawn = NineSlice::new(own.borders().map(|border| border * zoom), zoomed(source));
        Ok(Cow::Owned(drawn.resize(&pixels, &own.scaled(scale, size), self.filter(), channels)?))
    }
}

/// A picture's size in pixels, at a scale.
#[derive(Clone, Copy)]
pub struct SizeAt {
    pub pixels: (u32, u32),
    pub scale: f64,
}

impl SizeAt {
    /// The size that a game sees.
    fn points(self) -> [f64; 2] {
        [self.pixels.0, self.pixels.1].map(|side| f64::from(side) / self.scale)
    }

    pub fn differs_from(self, other: Self) -> bool {
        self.points().iter().zip(other.points()).any(|(own, other)| (own - other).abs() > 1e-6)
    }

    /// The warning for a picture that has these two sizes.
    pub fn warning(self, other: Self) -> Diagnostic {
        let told = |size: Self| {
            let [width, height] = size.points().map(|side| (side * 100.0).round() / 100.0);
            format!("{width}×{height} at scale {}", size.scale)
        };
        Diagnostic::warning("size_varies", format!("a game sees it as {} and as {}", told(self), told(other)))
            .with_help("set `same_size: true` to pad it to a size that every scale divides, or `false` to let it be")
    }
}
