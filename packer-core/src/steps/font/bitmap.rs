//! A font as pages of glyphs: drawn, laid out as an atlas's sprites are, and described in a BMFont file.

use serde::{Deserialize, Serialize};

use super::bmfont::{self, Description};
use super::characters::Wanted;
use super::{Font, Format};
use crate::media::font::{self, Drawing, Style};
use crate::media::{Pixels, limits, png, versions};
use crate::step::{About, Action, Context, Input, Job, Stop, Task};
use crate::steps::atlas::layout::Layout;
use crate::steps::notes::Notes;
use crate::steps::picture::Encoding;
use crate::{Diagnostic, references};

pub fn codecs() -> Vec<&'static str> {
    [vec!["glyphs 1", versions::GLYPHS], Encoding::PLAIN.codecs()].concat()
}

pub fn write<'a>(settings: &Font, cx: &mut Context<'a>, input: &'a Input, wanted: &Wanted) -> Result<(), Stop> {
    let Font { format, size, padding, max_size, .. } = *settings;
    let stem = cx.group().plain(&settings.stem(input.name())).into_owned();
    let file_stem = references::file_name(&stem);
    let family = settings.family.as_deref().unwrap_or(file_stem);
    let action = Draw {
        format,
        characters: wanted.characters.as_deref().unwrap_or_default(),
        size,
        antialias: (format == Format::Bitmap).then_some(settings.antialias),
        distance_range: (format != Format::Bitmap).then_some(settings.distance_range),
        padding,
        max_size,
        family,
        file_stem,
    };
    let task = Task::new(action).input(input).variant(settings.suffix.as_deref().unwrap_or_default());
    let drawn = cx.run(wanted.traced(task));
    let Drawn { page_size, page_dots, missing } = &drawn.as_ref()?.facts;
    let mut notes = Notes::of_asset(&settings.asset(input.name()), None);
    for (page, &dot) in page_dots.iter().enumerate() {
        let id = bmfont::page_id(&stem, page);
        cx.output_part(&id, &drawn, 1 + page, |_| Encoding::PLAIN.about(*page_size));
        notes.links.push((dot, id));
    }
    cx.output(&format!("{stem}.fnt"), &drawn, |_| {
        let about = About::new("bitmap_font").with_meta("format", format.word()).with_meta("family", family);
        notes.on(about.with_meta("size", size))
    });
    wanted.warn_of(cx, missing);
    Ok(())
}

impl Format {
    pub fn word(self) -> &'static str {
        match self {
            Self::Woff2 => "woff2",
            Self::Bitmap => "bitmap",
            Self::Sdf => "sdf",
            Self::Msdf => "msdf",
        }
    }
}

/// Emits the BMFont file, and then each page. A setting that its format does not use is unset.
#[derive(Serialize)]
pub struct Draw<'a> {
    pub format: Format,
    characters: &'a str,
    pub size: u32,
    pub antialias: Option<bool>,
    pub distance_range: Option<u32>,
    pub padding: u32,
    max_size: u32,
    pub family: &'a str,
    /// The start of the pages' names.
    pub file_stem: &'a str,
}

#[derive(Serialize, Deserialize)]
pub struct Drawn {
    page_size: (u32, u32),
    /// Where the BMFont file has the dot in each page's name.
    page_dots: Vec<usize>,
    /// The wanted characters that it lacks.
    missing: String,
}

/// Where a glyph's picture is.
#[derive(Clone, Copy, Default)]
pub struct Spot {
    pub page: usize,
    pub x: u32,
    pub y: u32,
}

impl Action for Draw<'_> {
    const NAME: &'static str = "glyphs";
    type Facts = Drawn;

    fn codecs(&self) -> Vec<&'static str> {
        codecs()
    }

    fn memory(&self, input: &[u8]) -> u64 {
        let side = u64::from(self.size + self.distance_range.unwrap_or(0));
        let glyphs = (self.characters.chars().count() as u64 * side * side).min(limits::FONT_PIXELS);
        font::memory_needed(input) + 4 * glyphs + 16 * glyphs.min(u64::from(self.max_size).pow(2))
    }

    fn run(&self, job: &mut Job) -> Result<Drawn, Diagnostic> {
        let font = job.decoded(|bytes| Ok(font::Font::read(bytes)?))?;
        let style = match (self.format, self.distance_range) {
            (Format::Msdf, Some(range)) => Style::Msdf { range },
            (_, Some(range)) => Style::Sdf { range },
            _ if self.antialias == Some(false) => Style::Hard,
            _ => Style::Smooth,
        };
        let drawing = font.draw(self.characters.chars(), self.size, style)?;
        let (spots, page_size) = self.lay_out(&drawing)?;
        let pages = spots.iter().map(|spot| spot.page + 1).max().unwrap_or(1);
        let (text, page_dots) =
            Description { settings: self, face: font.face()?, drawing: &drawing, spots: &spots, page_size, pages }
                .write();
        job.emit(text.as_bytes());
        for page in 0..pages {
            job.emit(&png::encode(&self.page(&drawing, &spots, page, page_size)));
        }
        let has = font.coverage()?;
        Ok(Drawn { page_size, page_dots, missing: self.characters.chars().filter(|&it| !has(it)).collect() })
    }
}

impl Draw<'_> {
    /// Each glyph's spot, and the size of a page. BMFont has one size for them all.
    fn lay_out(&self, drawing: &Drawing) -> Result<(Vec<Spot>, (u32, u32)), Diagnostic> {
        let inked = drawing.glyphs.iter().enumerate().filter_map(|(at, glyph)| Some((at, glyph.pixels.as_ref()?)));
        let (indices, sizes): (Vec<usize>, Vec<_>) = inked.map(|(at, it)| (at, (it.width, it.height))).unzip();
        if let Some(at) = sizes.iter().position(|&(width, height)| width.max(height) > self.max_size) {
            let (width, height) = sizes[at];
            let character = drawing.glyphs[indices[at]].character;
            let message = format!("{character:?} is {width}×{height}, which is larger than a page");
            return Err(Diagnostic::error("sprite_too_large", message).with_help("raise `max_size`, or lower `size`"));
        }
        let Self { max_size, padding, .. } = *self;
        let clusters = (0..sizes.len()).map(|glyph| vec![glyph]).collect();
        let layout = Layout {
            max_size,
            padding,
            extrude: 0,
            rotate: false,
            power_of_two: false,
            tries: 3,
            align: 1,
            sizes,
            clusters,
        };
        let mut spots = vec![Spot::default(); drawing.glyphs.len()];
        let mut page_size = (1, 1);
        for (page, placed) in layout.pages().iter().enumerate() {
            page_size = (page_size.0.max(placed.size.0), page_size.1.max(placed.size.1));
            placed.places.iter().for_each(|place| spots[indices[place.image]] = Spot { page, x: place.x, y: place.y });
        }
        Ok((spots, page_size))
    }

    fn page(&self, drawing: &Drawing, spots: &[Spot], page: usize, (width, height): (u32, u32)) -> Pixels {
        // What is no ink has the colour of ink, so that filtering gives a glyph no dark rim.
        let ground = if self.format == Format::Msdf { [0, 0, 0, 255] } else { [255, 255, 255, 0] };
        let mut image = Pixels::of(width, height, vec![ground; width as usize * height as usize]);
        for (glyph, spot) in drawing.glyphs.iter().zip(spots).filter(|(_, spot)| spot.page == page) {
            if let Some(pixels) = &glyph.pixels {
                image.paste(pixels, spot.x, spot.y);
            }
        }
        image
    }
}
