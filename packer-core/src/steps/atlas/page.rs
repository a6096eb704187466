//! Draws and encodes one page.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::Atlas;
use super::frames::Frames;
use super::layout::Placed;
use super::sprite::unpack;
use crate::Diagnostic;
use crate::media::encode::{Loss, Palette};
use crate::media::pixels::Channels;
use crate::media::{Pixels, Rect};
use crate::step::{Action, Job};
use crate::steps::engine::drawn_opaque;
use crate::steps::picture::{Encoding, ShapedBy, for_first_of};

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
    /// What bleeding takes the samples for.
    #[serde(skip_serializing_if = "Channels::is_colour")]
    channels: Channels,
    #[serde(skip_serializing_if = "Option::is_none")]
    sheet: Option<ShapedBy>,
    /// Whether the engine draws this format with no alpha, though it has some.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    drawn_opaque: bool,
    /// For naming a colour that a palette lacks: each image's source, and where in that it was cut from.
    origins: Vec<(String, u32, u32)>,
    #[serde(flatten)]
    encoding: Encoding,
}

/// What the format did not hold of the image with this index among the page's parts.
#[derive(Serialize, Deserialize)]
pub struct Lost {
    part: usize,
    loss: Loss,
}

impl Page {
    pub fn new(atlas: &Atlas, placed: &Placed, frames: &Frames, layer: Layer, encoding: Encoding) -> Self {
        let strict = encoding.format.needs_palette() && !encoding.options.nearest_color;
        let places = || placed.places.iter().filter(|place| frames.source_on(place.image, layer).is_some());
        let origins = places().filter(|_| strict).map(|place| frames.with_image(place.image));
        let is_data = layer != Layer::Sprites || atlas.picture().options.channels(encoding.format) == Channels::Data;
        Self {
            size: placed.size,
            places: places().map(|place| (place.x, place.y, place.turned)).collect(),
            clockwise: places().any(|place| place.turned).then(|| atlas.engine().turns_clockwise()),
            extrude: placed.extrude,
            bleed: atlas.bleed,
            channels: if atlas.bleed && is_data { Channels::Data } else { Channels::Colour },
            sheet: encoding.shaped_by(atlas.picture_on(layer).options),
            drawn_opaque: atlas.sheet.is_some_and(|engine| engine.draws_opaque(encoding.format)),
            origins: origins.map(|frame| (frame.source.to_owned(), frame.trim.x, frame.trim.y)).collect(),
            encoding,
        }
    }
}

/// A warning for each kind of loss on a page, which names the first source that it befell.
pub fn warnings(lost: &[Lost], placed: &Placed, frames: &Frames, layer: Layer, encoding: Encoding) -> Vec<Diagnostic> {
    let sources: Vec<&str> = placed.places.iter().filter_map(|place| frames.source_on(place.image, layer)).collect();
    let mut kinds = BTreeMap::<Loss, BTreeSet<&str>>::new();
    for &Lost { part, loss } in lost {
        kinds.entry(loss).or_default().insert(sources[part]);
    }
    let warning = |(loss, sources): (Loss, BTreeSet<&str>)| {
        let warning = match (loss, encoding.format.gpu()) {
            (Loss::Alpha, Some(_)) => drawn_opaque(),
            _ => encoding.warning(loss),
        };
        Some(for_first_of(sources.len(), warning.with_path(*sources.first()?)))
    };
    kinds.into_iter().filter_map(warning).collect()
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
    type Facts = Vec<Lost>;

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

    fn run(&self, job: &mut Job) -> Result<Vec<Lost>, Diagnostic> {
        let palette = self.encoding.palette(job)?;
        let mut page = Pixels::clear(self.size.0, self.size.1);
        let mut sprites = Vec::with_capacity(self.places.len());
        let mut lost = Vec::new();
        for (index, &(x, y, turned)) in self.places.iter().enumerate() {
            let mut image = unpack(&job.part(index)?)?;
            if let Some((palette, origin)) = palette.as_ref().zip(self.origins.get(index)) {
                check_colours(palette, &image, origin)?;
            }
            let loss =
                if self.drawn_opaque && !image.is_opaque() { Some(Loss::Alpha) } else { self.encoding.loss(&image) };
            lost.extend(loss.map(|loss| Lost { part: index, loss }));
            if turned {
                image = image.turned(self.clockwise.unwrap_or(true));
            }
            page.paste(&image, x, y);
            if self.extrude > 0 {
                page.extrude(Rect { x, y, w: image.width, h: image.height }, self.extrude);
            }
            let by = self.extrude;
            sprites.push(Rect { x: x - by, y: y - by, w: image.width + 2 * by, h: image.height + 2 * by });
        }
        if self.bleed {
            page.bleed(BLEED, self.channels);
        }
        self.encoding.emit_page(job, &page, &sprites, palette.as_ref())?;
        Ok(lost)
    }
}
