//! A sprite as its page's format gives it back.
//!
//! The atlas is laid out and the sprite's page is encoded by the actions that a build runs, since what a palette or a
//! block of pixels loses depends on the neighbours. One more action then decodes that page and undoes the packing.

use serde::Serialize;

use super::Atlas;
use super::page::{Layer, Lost};
use super::prepared::Prepared;
use super::roster::{Member, Roster};
use super::sheet::{Sheet, SheetFrame};
use crate::Diagnostic;
use crate::media::encode::Format;
use crate::media::show::{self, Stored};
use crate::media::{Pixels, Rect, art};
use crate::step::{Action, Context, Done, Input, Job, Sought, Stop, Task};
use crate::steps::picture::Encoding;

/// Where a sought frame is, at one scale.
pub struct Spot<'a> {
    page: usize,
    layer: Layer,
    format: Format,
    frame: &'a SheetFrame<'a>,
    /// How many frames its source has.
    frame_count: usize,
}

/// The layer that a source is on, if it is this sprite or one of its companions.
fn layer_of(member: &Member, source: &str) -> Option<Layer> {
    if member.input.name() == source {
        return Some(Layer::Sprites);
    }
    let is_it = |companion: &Option<&Input>| companion.is_some_and(|input| input.name() == source);
    member.companions.iter().position(is_it).map(Layer::Companion)
}

/// The scales at which an atlas uses a source. Of several drawings of one picture, each serves only some.
fn scales_with(atlas: &Atlas, cx: &Context, source: &str) -> Vec<f64> {
    let has_it = |&scale: &f64| {
        Roster::new(atlas, &cx.group(), scale).members.iter().any(|member| layer_of(member, source).is_some())
    };
    atlas.scales.iter().copied().filter(has_it).collect()
}

fn not_offered(what: &str, wanted: impl std::fmt::Display, offered: &[impl ToString]) -> Diagnostic {
    let offered: Vec<String> = offered.iter().map(ToString::to_string).collect();
    Diagnostic::error("no_such_page", format!("it is on no page of the {what} {wanted}"))
        .with_help(format!("choose among: {}", offered.join(", ")))
}

/// The scales to make: all of them, unless one sprite is sought.
pub fn scales(atlas: &Atlas, cx: &mut Context) -> Result<Vec<f64>, Stop> {
    let Some(sought) = cx.sought() else { return Ok(atlas.scales.clone()) };
    let offered = scales_with(atlas, cx, &sought.source);
    let error = match (sought.scale, offered.first()) {
        (_, None) => Diagnostic::error("no_such_page", "it is on no page: another file is used in its place"),
        (Some(scale), _) if offered.contains(&scale) => return Ok(vec![scale]),
        (Some(scale), _) => not_offered("scale", scale, &offered),
        (None, _) if offered.contains(&1.0) => return Ok(vec![1.0]),
        (None, Some(&first)) => return Ok(vec![first]),
    };
    Err(cx.fail(error.with_path(&*sought.source)))
}

impl<'a> Spot<'a> {
    pub fn find(atlas: &Atlas, sheet: &'a Sheet<'a>, sought: &Sought) -> Result<Self, Diagnostic> {
        let formats = atlas.page_formats();
        let format = match &sought.format {
            None => formats[0],
            Some(wanted) => {
                let names = |&format: &Format| {
                    [
                        sheet.endings.word(format),
                        sheet.endings.of(format),
                        format.extension().into(),
                        format.name().into(),
                    ]
                };
                let is_it = |format: &&Format| names(format).iter().any(|name| name.eq_ignore_ascii_case(wanted));
                *formats
                    .iter()
                    .find(is_it)
                    .ok_or_else(|| not_offered("format", wanted, &format_words(atlas)).with_path(&*sought.source))?
            }
        };
        if format == Format::Avif {
            let error = Diagnostic::error("no_decoder", "whypack writes AVIF, and cannot read it back");
            return Err(error.with_path(&*sought.source).with_help("preview the whole page, and open it in a browser"));
        }
        let holder = |(index, sprite): (usize, &Prepared)| Some((index, layer_of(sprite.member, &sought.source)?));
        let (sprite, layer) = sheet.sprites.iter().enumerate().find_map(holder).expect("the scale is one that has it");
        let facts = &sheet.sprites[sprite].sprite.facts;
        let part = facts.part_numbered(sought.frame).map_err(|error| error.with_path(&*sought.source))?;
        let earlier: usize = sheet.sprites[..sprite].iter().map(|other| other.sprite.facts.frames.len()).sum();
        let (page, frame) = sheet.frame(earlier + part);
        Ok(Self { page, layer, format, frame, frame_count: facts.frame_count() })
    }

    pub fn is_on(&self, page: usize, layer: Layer, format: Format) -> bool {
        self.page == page && self.layer == layer && self.format == format
    }

    /// Cuts the frame from its encoded page, as the output that was sought.
    pub fn cut(&self, atlas: &Atlas, cx: &mut Context, sheet: &Sheet, page: &Done<Vec<Lost>>, encoding: Encoding) {
        let Some(sought) = cx.sought() else { return };
        let action = Recover {
            encoding,
            page_size: sheet.pages[self.page].size,
            rect: self.frame.rect,
            clockwise: self.frame.rotated.then(|| atlas.engine().turns_clockwise()),
            trim: self.frame.trim,
            size: self.frame.size,
        };
        let shown = cx.run(Task::new(action).part(page, 0).inputs(atlas.picture().palette(cx, self.format)));
        let suffix = atlas.layers().find(|&(layer, _)| layer == self.layer).map_or("", |(_, suffix)| suffix);
        let origin = serde_json::json!({
            "page": cx.group().plain(&sheet.layer_id(self.page, suffix, self.format)),
            "scale": sheet.scale,
            "format": sheet.endings.word(self.format),
            "scales": scales_with(atlas, cx, &sought.source),
            "formats": format_words(atlas),
        });
        cx.output(&sought.name, &shown, |()| {
            Encoding::PLAIN
                .about(self.frame.size)
                .with_note("frame_count", self.frame_count)
                .with_note("origin", origin)
        });
    }
}

fn format_words(atlas: &Atlas) -> Vec<String> {
    let endings = atlas.picture().endings();
    atlas.page_formats().into_iter().map(|format| endings.word(format)).collect()
}

/// Emits a PNG of one whole frame. Its part is the page, and its input the palette, if the format reads one.
#[derive(Serialize)]
struct Recover {
    #[serde(flatten)]
    encoding: Encoding,
    page_size: (u32, u32),
    /// Where it is on the page. The width and height are those before any turn.
    rect: Rect,
    /// Which way it was turned, if it was.
    clockwise: Option<bool>,
    /// Where in the whole frame it was cut from.
    trim: Rect,
    size: (u32, u32),
}

impl Action for Recover {
    const NAME: &'static str = "encoded preview";
    type Facts = ();

    fn codecs(&self) -> Vec<&'static str> {
        [vec![art::codecs()], self.encoding.codecs(), Encoding::PLAIN.codecs()].concat()
    }

    fn memory(&self, _: &[u8]) -> u64 {
        let area = |(width, height): (u32, u32)| u64::from(width) * u64::from(height);
        12 * area(self.page_size) + 8 * area(self.size)
    }

    fn run(&self, job: &mut Job) -> Result<(), Diagnostic> {
        let palette = self.encoding.palette(job)?;
        let stored = Stored {
            format: self.encoding.format.name(),
            size: self.page_size,
            premultiplied: self.encoding.is_premultiplied(),
            palette: palette.as_ref(),
        };
        let page = show::straight(&job.part(0)?, &stored).ok_or_else(|| {
            Diagnostic::error("cache_invalid", "a cached page cannot be read").with_help("build with --force")
        })?;
        let image = match self.clockwise {
            Some(clockwise) => page.crop(Rect { w: self.rect.h, h: self.rect.w, ..self.rect }).turned(!clockwise),
            None => page.crop(self.rect),
        };
        let mut frame = Pixels::clear(self.size.0, self.size.1);
        frame.paste(&image, self.trim.x, self.trim.y);
        Encoding::PLAIN.emit(job, &frame, None)
    }
}
