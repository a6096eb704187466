//! One source, as trimmed frames at one scale.

use serde::{Deserialize, Serialize};

use super::Atlas;
use crate::Diagnostic;
use crate::media::art::{self, FrameInfo, Playback, Tag};
use crate::media::pixels::Channels;
use crate::media::resize::{Margins, scaled};
use crate::media::{Pixels, Rect};
use crate::step::{Action, Context, Input, Job, Stop, Task};
use crate::steps::picture::{Encoding, Reading, Shape, Sizing, depth_dropped, scale_settings};

/// Emits a part for each frame, in the form that `unpack` reads.
#[derive(Serialize)]
pub struct Prepare<'a> {
    /// Of the source's size.
    scale: f64,
    #[serde(flatten)]
    sizing: Sizing,
    /// The setting, where it decides how the source is resized.
    #[serde(skip_serializing_if = "Option::is_none")]
    borders: Option<Margins>,
    trim: bool,
    /// These two are set only where they make a difference.
    #[serde(skip_serializing_if = "Option::is_none")]
    trim_threshold: Option<u8>,
    #[serde(skip_serializing_if = "Option::is_none")]
    trim_margin: Option<u32>,
    #[serde(flatten)]
    reading: Reading<'a>,
}

impl<'a> Prepare<'a> {
    pub fn task(cx: &Context<'a>, input: &'a Input, at: f64) -> Task<'a, Self> {
        let own: &Atlas = input.settings();
        let scale = at / own.picture().drawing(input.name()).scale;
        let (reading, linked) = own.picture().reading(cx, input, own.cell);
        let trim = own.trim && own.borders.is_none();
        let mut sizing = own.picture().sizing(input.name(), scale != 1.0, &own.page_formats());
        if own.borders.is_some() {
            sizing.multiple_of = None;
        }
        let action = Self {
            scale,
            sizing,
            borders: own.borders.filter(|_| scale != 1.0).map(Margins::from),
            trim,
            trim_threshold: (trim && own.trim_threshold > 1).then_some(own.trim_threshold),
            trim_margin: (trim && own.trim_margin > 0).then_some(own.trim_margin),
            reading,
        };
        let task = Task::new(action)
            .variant(at)
            .deriving("trim", &["borders"])
            .deriving("scale", scale_settings(input.name()));
        Sizing::traced(task).input(input).inputs(linked)
    }

    /// What trimming leaves of a frame.
    fn kept(&self, pixels: &Pixels) -> Rect {
        let visible = match (self.trim_threshold, self.sizing.channels) {
            (None, Channels::Colour) => pixels.visible_bounds(),
            (least, channels) => pixels.bounds_of_strength(least.unwrap_or(1), channels),
        };
        let Some(visible) = visible else { return Rect { x: 0, y: 0, w: 1, h: 1 } };
        let margin = self.trim_margin.unwrap_or(0);
        let x = visible.x.saturating_sub(margin);
        let y = visible.y.saturating_sub(margin);
        let right = (visible.x + visible.w + margin).min(pixels.width);
        let bottom = (visible.y + visible.h + margin).min(pixels.height);
        Rect { x, y, w: right - x, h: bottom - y }
    }
}

#[derive(Serialize, Deserialize)]
pub struct Sprite {
    /// Of a frame, before trimming.
    pub shape: Shape,
    /// Whether frames are named `path#0`, `path#1` and so on.
    pub numbered: bool,
    pub frames: Vec<Trimmed>,
    pub tags: Vec<Tag>,
    pub playback: Playback,
}

impl Sprite {
    /// The number after `#` in the name of a frame, if it has one.
    pub fn number_of(&self, part: usize) -> Option<usize> {
        part.checked_sub(self.playback.has_still.into()).filter(|_| self.numbered)
    }

    /// The index of the frame with a number. With none it is that of the first.
    pub fn part_numbered(&self, number: Option<usize>) -> Result<usize, Diagnostic> {
        let Some(number) = number else { return Ok(0) };
        if number >= self.frame_count() {
            let message = format!("it has no frame {number}: the last is {}", self.frame_count() - 1);
            return Err(Diagnostic::error("no_such_frame", message));
        }
        Ok(number + usize::from(self.playback.has_still))
    }

    /// Without a still picture that comes before an animation.
    pub fn frame_count(&self) -> usize {
        self.frames.len() - usize::from(self.playback.has_still)
    }

    /// Drops the animation of a source that also has a still picture.
    pub fn keep_only_still(&mut self) {
        if self.playback.has_still {
            self.frames.truncate(1);
            self.numbered = false;
            self.playback = Playback::default();
        }
    }

    pub fn size_at_one(&self, source_scale: f64) -> (u32, u32) {
        let (width, height) = self.shape.source;
        (scaled(width, 1.0 / source_scale), scaled(height, 1.0 / source_scale))
    }
}

#[derive(Serialize, Deserialize)]
pub struct Trimmed {
    /// What is left of the frame. Of a clear frame that is one pixel, since some engines take 0 for the whole page.
    pub trim: Rect,
    pub info: FrameInfo,
}

impl Action for Prepare<'_> {
    const NAME: &'static str = "sprite";
    type Facts = Sprite;

    fn codecs(&self) -> Vec<&'static str> {
        vec![art::codecs()]
    }

    fn memory(&self, input: &[u8]) -> u64 {
        Reading::memory(input, self.scale, 3.0)
    }

    fn run(&self, job: &mut Job) -> Result<Sprite, Diagnostic> {
        let art = self.reading.open(job)?;
        let info = art.info();
        if art.deep_layout().is_some() && !(self.reading.srgb && self.sizing.channels.is_colour()) {
            job.warn(depth_dropped());
        }
        let borders: Vec<_> = info.frames.iter().map(|frame| self.borders.or(frame.borders)).collect();
        let plan = self.sizing.plan(self.scale, (info.width, info.height), &borders, None);
        let mut frames = Vec::with_capacity(info.frames.len());
        for (index, frame) in info.frames.iter().enumerate() {
            let pixels = plan.frame(&art, index, borders[index])?;
            let trim = if self.trim && frame.borders.is_none() { self.kept(&pixels) } else { pixels.bounds() };
            let mut cut = pixels.crop(trim);
            if self.sizing.channels.is_colour() {
                cut.blacken_clear();
            }
            job.emit(&pack(&cut));
            frames.push(Trimmed { trim, info: frame.clone() });
        }
        Ok(Sprite {
            shape: plan.shape,
            numbered: info.numbered,
            frames,
            tags: info.tags.clone(),
            playback: info.playback,
        })
    }
}

/// The width, the height, and the pixels in LZ4. Equal frames give equal bytes, which is how twins are found.
pub fn pack(pixels: &Pixels) -> Vec<u8> {
    [&pixels.width.to_le_bytes()[..], &pixels.height.to_le_bytes(), &lz4_flex::block::compress(&pixels.data)].concat()
}

pub fn unpack(bytes: &[u8]) -> Result<Pixels, Diagnostic> {
    let read = || {
        let (width, rest) = bytes.split_first_chunk()?;
        let (height, data) = rest.split_first_chunk()?;
        let width = u32::from_le_bytes(*width);
        let height = u32::from_le_bytes(*height);
        crate::media::limits::check_size(width.into(), height.into()).ok()?;
        let mut pixels = Pixels::clear(width, height);
        (lz4_flex::block::decompress_into(data, &mut pixels.data).ok()? == pixels.data.len()).then_some(pixels)
    };
    read().ok_or_else(|| {
        Diagnostic::error("cache_invalid", "a cached sprite cannot be read").with_help("build with --force")
    })
}

/// Gives one prepared frame of the group's only source, as the output `id`.
pub fn preview(atlas: &Atlas, cx: &mut Context, id: &str) -> Result<(), Stop> {
    let input = &cx.group().inputs[0];
    let scale = if atlas.scales.contains(&1.0) { 1.0 } else { atlas.scales[0] };
    let sprite = cx.run(Prepare::task(cx, input, scale))?;
    let number = id.strip_prefix(input.name()).and_then(|rest| rest.strip_prefix('#')?.parse().ok());
    let index = sprite.facts.part_numbered(number).map_err(|error| cx.fail(error))?;
    let frame = &sprite.facts.frames[index];
    let shown = cx.run(Task::new(Show {}).part(&sprite, index));
    cx.output(id, &shown, |()| {
        let about =
            Encoding::PLAIN.about((frame.trim.w, frame.trim.h)).with_note("frame_count", sprite.facts.frame_count());
        about
            .with_note("trim", serde_json::json!(frame.trim))
            .with_note("source_size", serde_json::json!(sprite.facts.shape.size))
    });
    Ok(())
}

/// A prepared frame as a PNG.
#[derive(Serialize)]
struct Show {}

impl Action for Show {
    const NAME: &'static str = "preview";
    type Facts = ();

    fn codecs(&self) -> Vec<&'static str> {
        Encoding::PLAIN.codecs()
    }

    fn run(&self, job: &mut Job) -> Result<(), Diagnostic> {
        let pixels = unpack(&job.part(0)?)?;
        Encoding::PLAIN.emit(job, &pixels, None)
    }
}
