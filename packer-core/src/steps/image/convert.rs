//! The action that makes one picture at one scale and in one format.

use serde::{Deserialize, Serialize};

use super::tileset::Tileset;
use crate::Diagnostic;
use crate::media::deep::{Deep, Layout};
use crate::media::encode::{Format, encode_deep};
use crate::media::grid::{Grid, Regridded};
use crate::media::pixels::Channels;
use crate::media::resize::scaled;
use crate::media::{Pixels, art, decode, png};
use crate::step::{About, Action, Job};
use crate::steps::engine::drawn_opaque;
use crate::steps::picture::{Encoding, Reading, Shape, ShapedBy, Sizing, Slices, depth_dropped};

#[derive(Serialize)]
pub struct Convert<'a> {
    pub scale: f64,
    pub source_scale: f64,
    pub max_size: Option<u32>,
    #[serde(flatten)]
    pub sizing: Sizing,
    /// Whether a source in this format that needs no change may keep its compressed data.
    pub keep: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub engine: Option<ShapedBy>,
    /// Whether the engine draws this format with no alpha, though it has some.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub drawn_opaque: bool,
    #[serde(flatten)]
    pub tileset: Option<Tileset>,
    #[serde(flatten)]
    pub reading: Reading<'a>,
    #[serde(flatten)]
    pub encoding: Encoding,
}

#[derive(Serialize, Deserialize)]
pub struct Converted {
    pub size: (u32, u32),
    pub slices: Option<Slices>,
    pub grid: Option<Regridded>,
}

impl Converted {
    pub fn added_to(&self, about: About) -> About {
        if let Some(Regridded { output: Grid { cell, margin, spacing }, .. }) = self.grid {
            return about
                .with_meta("cell", vec![cell.0, cell.1])
                .with_meta("margin", margin)
                .with_meta("spacing", spacing);
        }
        let Some(Slices { borders, content }) = self.slices else { return about };
        let about = about.with_meta("borders", borders.to_vec());
        content.into_iter().fold(about, |about, content| about.with_meta("content", content.to_vec()))
    }
}

impl Action for Convert<'_> {
    const NAME: &'static str = "image";
    type Facts = Converted;

    fn codecs(&self) -> Vec<&'static str> {
        [vec![art::codecs()], self.encoding.codecs()].concat()
    }

    fn is_slow(&self) -> bool {
        self.encoding.is_slow()
    }

    fn memory(&self, input: &[u8]) -> u64 {
        let (width, height) = decode::stated_size(input).unwrap_or((0, 0));
        let scale = self.scale / self.source_scale;
        let width = scaled(width, scale);
        let height = scaled(height, scale);
        // 16-bit data is decoded again, into copies of twice the size.
        let deep = if Layout::of(input).is_some() { Reading::memory(input, scale.max(1.0), 4.0) } else { 0 };
        deep + Reading::memory(input, scale, 1.0)
            + self.encoding.format.memory_needed(width, height, &self.encoding.options)
    }

    fn run(&self, job: &mut Job) -> Result<Converted, Diagnostic> {
        let art = self.reading.open(job)?;
        let info = art.info();
        if let count @ 2.. = art.frames_in_file() {
            let warning = Diagnostic::warning("frames_dropped", format!("Image takes the first of its {count} frames"));
            job.warn(warning.with_help("put it in an Atlas to keep them all"));
        }
        if let Some(tileset) = self.tileset {
            let (pixels, grid) = tileset.draw(job, &art, self.scale / self.source_scale, &self.sizing)?;
            self.emit(job, &pixels)?;
            return Ok(Converted { size: (pixels.width, pixels.height), slices: None, grid: Some(grid) });
        }
        let first = &info.frames[0];
        let longest = self.max_size.map(|most| f64::from(most) * self.source_scale);
        let plan =
            self.sizing.plan(self.scale / self.source_scale, (info.width, info.height), &[first.borders], longest);
        let Shape { source, canvas, size, .. } = plan.shape;
        let slices = first.borders.map(|borders| plan.shape.slices(borders, first.content));
        let facts = Converted { size, slices, grid: None };
        if let Some(layout) = art.deep_layout() {
            let is_data = !self.reading.srgb || self.sizing.channels == Channels::Data;
            let is_plain = art.frames_in_file() == 1 && !self.reading.nine_patch && !self.encoding.is_premultiplied();
            if is_data
                && is_plain
                && self.encoding.format == Format::Png
                && let Some(deep) = Deep::decode(&job.input(0)?)
            {
                let deep = deep.padded(canvas).resized(size, plan.filter())?;
                job.emit(&encode_deep(&deep, self.encoding.options.effort)?);
                return Ok(facts);
            }
            // No screen shows more than 8 bits of colour, but 16 bits of grey are nearly always heights.
            if is_data || layout == Layout::Grey {
                job.warn(depth_dropped());
            }
        }
        if self.keep && !art.is_converted() && !self.reading.nine_patch && size == source && canvas == source {
            let bytes = job.input(0)?;
            let kept = match (decode::format_of(&bytes), self.encoding.format) {
                (Some(image::ImageFormat::Png), Format::Png) => png::stripped(&bytes),
                (Some(image::ImageFormat::Jpeg), Format::Jpeg) => decode::stripped_jpeg(&bytes),
                _ => None,
            };
            if let Some(kept) = kept {
                job.emit(&kept);
                return Ok(facts);
            }
        }
        self.emit(job, &*plan.frame(&art, 0, first.borders)?)?;
        Ok(facts)
    }
}

impl Convert<'_> {
    fn emit(&self, job: &mut Job, pixels: &Pixels) -> Result<(), Diagnostic> {
        if self.drawn_opaque && !pixels.is_opaque() {
            job.warn(drawn_opaque());
        } else if let Some(loss) = self.encoding.loss(pixels) {
            job.warn(self.encoding.warning(loss));
        }
        let palette = self.encoding.palette(job)?;
        self.encoding.emit(job, pixels, palette.as_ref())
    }
}
