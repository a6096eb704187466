//! Draws and encodes one page.

use serde::Serialize;

use super::Atlas;
use super::frames::Frames;
use super::layout::Placed;
use super::sprite::unpack;
use crate::Diagnostic;
use crate::media::encode::{Format, Palette};
use crate::media::{Pixels, Rect};
use crate::step::{Action, Job};
use crate::steps::picture::{Encoding, alpha_dropped};

/// How far colour bleeds: past the reach of filtering at a quarter of the size.
const BLEED: u32 = 4;

/// One of the pictures that share a layout.
#[derive(Clone, Copy, PartialEq)]
pub enum Layer {
    Sprites,
    /// The companions for the suffix with this index.
    Companion(usize),
}

/// Its parts are the images, in the order of `places`.
#[derive(Serialize)]
pub struct Page {
    size: (u32, u32),
    /// Each image's left and top, and whether it is turned.
    places: Vec<(u32, u32, bool)>,
    /// Which way, if any image is turned.
    clockwise: Option<bool>,
    extrude: u32,
    bleed: bool,
    /// For naming a colour that a palette lacks: each image's source, and where in that it was cut from.
    origins: Vec<(String, u32, u32)>,
    #[serde(flatten)]
    encoding: Encoding,
}

impl Page {
    pub fn new(atlas: &Atlas, placed: &Placed, frames: &Frames, layer: Layer, encoding: Encoding) -> Self {
        let strict = encoding.format.needs_palette() && !encoding.options.nearest_color;
        let places = || placed.places.iter().filter(|place| frames.is_on(place.image, layer));
        let origins = places().filter(|_| strict).map(|place| frames.with_image(place.image));
        Self {
            size: placed.size,
            places: places().map(|place| (place.x, place.y, place.turned)).collect(),
            clockwise: places().any(|place| place.turned).then(|| atlas.engine().turns_clockwise()),
            extrude: atlas.extrude,
            bleed: atlas.bleed,
            origins: origins.map(|frame| (frame.source.to_owned(), frame.trim.x, frame.trim.y)).collect(),
            encoding,
        }
    }
}

fn check_colours(palette: &Palette, image: &Pixels, (source, x, y): &(String, u32, u32)) -> Result<(), Diagnostic> {
    if palette.check(image).is_ok() {
        return Ok(());
    }
    let mut untrimmed = Pixels::clear(x + image.width, y + image.height);
    untrimmed.paste(image, *x, *y);
    palette.check(&untrimmed).map_err(|error| Diagnostic::from(error).with_path(source))
}

impl Action for Page {
    const NAME: &'static str = "page";
    type Facts = ();

    fn codecs(&self) -> Vec<&'static str> {
        self.encoding.codecs()
    }

    fn is_slow(&self) -> bool {
        self.encoding.is_slow()
    }

    fn memory(&self, _: &[u8]) -> u64 {
        let (width, height) = self.size;
        u64::from(width) * u64::from(height) * 8
            + self.encoding.format.memory_needed(width, height, &self.encoding.options)
    }

    fn run(&self, job: &mut Job) -> Result<(), Diagnostic> {
        let palette = self.encoding.palette(job)?;
        let mut page = Pixels::clear(self.size.0, self.size.1);
        let mut loses_alpha = false;
        for (index, &(x, y, turned)) in self.places.iter().enumerate() {
            let mut image = unpack(&job.part(index)?)?;
            if let Some((palette, origin)) = palette.as_ref().zip(self.origins.get(index)) {
                check_colours(palette, &image, origin)?;
            }
            loses_alpha |= self.encoding.format == Format::Jpeg && !image.is_opaque();
            if turned {
                image = image.turned(self.clockwise.unwrap_or(true));
            }
            page.paste(&image, x, y);
            if self.extrude > 0 {
                page.extrude(Rect { x, y, w: image.width, h: image.height }, self.extrude);
            }
        }
        if loses_alpha {
            job.warn(alpha_dropped());
        }
        if self.bleed {
            page.bleed(BLEED);
        }
        self.encoding.emit(job, &page, palette.as_ref())
    }
}
