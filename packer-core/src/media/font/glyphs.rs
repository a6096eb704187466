//! A font's glyphs as pictures, with what it takes to set them in a line. Outlines are not hinted.

use ab_glyph_rasterizer::{Rasterizer, point};
use skrifa::instance::{LocationRef, Size};
use skrifa::outline::{DrawSettings, OutlinePen};
use skrifa::{GlyphId, MetadataProvider};

use super::field::Field;
use super::kerning::{self, Pair};
use super::outline::{Pen, Point, Segment};
use super::{Font, Work, damaged, union};
use crate::media::{MediaError, Pixels, Result, limits, par};

/// What a glyph's pixels hold.
#[derive(Clone, Copy)]
pub enum Style {
    /// White, with the ink as alpha.
    Smooth,
    /// The same, with every pixel clear or opaque.
    Hard,
    Sdf {
        range: u32,
    },
    Msdf {
        range: u32,
    },
}

impl Style {
    /// The room that it needs around the ink.
    fn margin(self) -> u32 {
        match self {
            Self::Smooth | Self::Hard => 0,
            Self::Sdf { range } | Self::Msdf { range } => range.div_ceil(2),
        }
    }
}

/// All lengths are whole pixels, since that is how engines read them.
pub struct Drawing {
    pub line_height: i32,
    /// From the top of a line to the baseline.
    pub base: i32,
    pub glyphs: Vec<Glyph>,
    pub kerning: Vec<Pair>,
}

pub struct Glyph {
    pub character: char,
    /// None for a space.
    pub pixels: Option<Pixels>,
    /// From the pen, on the baseline, to the picture's top left corner.
    pub offset: (i32, i32),
    pub advance: i32,
}

/// An outline, moved into the picture that will hold it.
struct Shape {
    segments: Vec<Segment>,
    size: (u32, u32),
    offset: (i32, i32),
}

impl Font {
    /// Those of the characters that it has, with this many pixels to the em.
    pub fn draw(&self, characters: impl Iterator<Item = char>, size: u32, style: Style) -> Result<Drawing> {
        let font = self.parsed()?;
        let metrics = font.metrics(Size::unscaled(), LocationRef::default());
        if metrics.units_per_em == 0 {
            return Err(damaged("its em has no size"));
        }
        let scale = f64::from(size) / f64::from(metrics.units_per_em);
        let pixels = |units: f32| (f64::from(units) * scale).round() as i32;
        let charmap = font.charmap();
        let wanted: Vec<(char, GlyphId)> = characters.filter_map(|it| Some((it, charmap.map(it)?))).collect();

        let mut work = Work::default();
        let shapes = self.shapes(&wanted, scale, style, &mut work)?;
        let kerning = kerning::pairs(&font, &wanted, scale, &mut work)?;
        let pictures = par::map(shapes.len(), |at| shapes[at].as_ref().map(|shape| shape.draw(style)));
        let advances = font.glyph_metrics(Size::unscaled(), LocationRef::default());
        let mut glyphs = Vec::with_capacity(wanted.len());
        for (at, picture) in pictures.into_iter().enumerate() {
            let (character, id) = wanted[at];
            let offset = shapes[at].as_ref().map_or((0, 0), |shape| shape.offset);
            let advance = pixels(advances.advance_width(id).unwrap_or(0.0));
            glyphs.push(Glyph { character, pixels: picture, offset, advance });
        }
        Ok(Drawing {
            line_height: pixels(metrics.ascent - metrics.descent + metrics.leading),
            base: pixels(metrics.ascent),
            glyphs,
            kerning,
        })
    }

    fn shapes(
        &self,
        wanted: &[(char, GlyphId)],
        scale: f64,
        style: Style,
        work: &mut Work,
    ) -> Result<Vec<Option<Shape>>> {
        let outlines = self.parsed()?.outline_glyphs();
        if outlines.format().is_none() {
            return Err(MediaError::new(
                "unsupported_font",
                "it has no outlines to draw, as a font of colour emoji may not",
            )
            .with_help("use `format: Woff2` for it, or put its pictures in an Atlas"));
        }
        let mut shapes = Vec::with_capacity(wanted.len());
        let mut area = 0;
        for &(character, id) in wanted {
            let mut pen = Pen::new(scale);
            let settings = DrawSettings::unhinted(Size::unscaled(), LocationRef::default());
            if outlines.get(id).is_none_or(|outline| outline.draw(settings, &mut pen).is_err()) {
                return Err(damaged(format_args!("the glyph for {character:?} cannot be read")));
            }
            pen.close();
            let shape = Shape::new(pen.segments, style.margin())?;
            if let Some(shape) = &shape {
                area += u64::from(shape.size.0) * u64::from(shape.size.1);
                let help = "ask for fewer characters, or a smaller `size`";
                limits::check_count(area, limits::FONT_PIXELS, "pixels in its glyphs", help)?;
                work.spend(shape.steps(style))?;
            }
            shapes.push(shape);
        }
        Ok(shapes)
    }
}

impl Shape {
    fn new(mut segments: Vec<Segment>, margin: u32) -> Result<Option<Self>> {
        // An edge that lies on the grid but for rounding must not cost a row.
        const SLACK: f64 = 1e-6;
        let span = |side: fn(&Segment) -> f64| {
            let least = segments.iter().map(side).reduce(f64::min)?;
            let most = segments.iter().map(side).reduce(f64::max)?;
            let start = (least + SLACK).floor();
            let length = (most - SLACK).ceil() - start;
            (length > 0.0).then_some((start - f64::from(margin), length + 2.0 * f64::from(margin)))
        };
        let Some(((left, width), (top, height))) = span(|it| it.start.x).zip(span(|it| it.start.y)) else {
            return Ok(None);
        };
        limits::check_size(width as u64, height as u64)?;
        let moved =
            |point: Point| Point { x: (point.x - left).clamp(0.0, width), y: (point.y - top).clamp(0.0, height) };
        segments.iter_mut().for_each(|it| *it = Segment { start: moved(it.start), end: moved(it.end) });
        Ok(Some(Self { segments, size: (width as u32, height as u32), offset: (left as i32, top as i32) }))
    }

    /// Roughly what drawing it takes.
    fn steps(&self, style: Style) -> u64 {
        let (Style::Sdf { range } | Style::Msdf { range }) = style else {
            return self.segments.len() as u64 * u64::from(self.size.1);
        };
        let around = |length: f64| (length.abs() + 2.0 * Field::reach(range)) as u64;
        let near: u64 = self.segments.iter().map(|it| around(it.step().x) * around(it.step().y)).sum();
        let count = self.segments.len() as u64;
        near + count * (3 * count + 5 * u64::from(self.size.1))
    }

    fn draw(&self, style: Style) -> Pixels {
        match style {
            Style::Smooth => self.filled(|ink| (ink.min(1.0) * 255.0 + 0.5) as u8),
            Style::Hard => self.filled(|ink| if ink >= 0.5 { 255 } else { 0 }),
            Style::Sdf { range } => Field::new(&union::boundary(&self.segments), self.size, range).single(),
            Style::Msdf { range } => Field::new(&union::boundary(&self.segments), self.size, range).multiple(),
        }
    }

    fn filled(&self, alpha: fn(f32) -> u8) -> Pixels {
        let (width, height) = self.size;
        let mut rasterizer = Rasterizer::new(width as usize, height as usize);
        for Segment { start, end } in &self.segments {
            rasterizer.draw_line(point(start.x as f32, start.y as f32), point(end.x as f32, end.y as f32));
        }
        let mut pixels = Vec::with_capacity(width as usize * height as usize);
        rasterizer.for_each_pixel(|_, ink| pixels.push([255, 255, 255, alpha(ink)]));
        Pixels::of(width, height, pixels)
    }
}
