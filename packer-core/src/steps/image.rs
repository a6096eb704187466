//! `Image`: each input as an image of its own, at each scale and in each format.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

use super::engine::{Engine, drawn_opaque};
use super::notes::Notes;
use super::picture::{
    Encoding, Marked, Reading, Shape, ShapedBy, Sizing, Slices, Words, best_drawn, depth_dropped, ending_settings,
    is_svg, picture_settings, scale_mark, scale_settings,
};
use crate::media::deep::{Deep, Layout};
use crate::media::encode::{Effort, Format, encode_deep};
use crate::media::pixels::Channels;
use crate::media::resize::scaled;
use crate::media::{art, decode, png};
use crate::step::{About, Action, BadSetting, Context, Group, Grouping, Input, Job, Listing, Need, Step, Stop, Task};
use crate::{Diagnostic, names};

picture_settings! {
    /// Gives each input as an image, at each scale and in each format.
    pub struct Image {
        /// The longest side at scale 1. A larger source is shrunk to it, and the other scales follow.
        #[schemars(range(min = 1))]
        max_size: Option<u32> = None,
        /// The engine that draws it. GPU textures are stored as that needs them, and what it cannot load is an error.
        engine: Option<Engine> = None,
    }
}

impl Image {
    fn drawn_by(&self) -> Option<Engine> {
        self.engine
    }

    fn makes(&self, format: Format, scale: f64) -> bool {
        self.engine.is_none_or(|engine| engine.loads_alone(format, scale))
    }

    /// Each output's id, scale and format. Ids must follow from names, so the extension says which are JPEGs.
    fn variants(&self, name: &str) -> Vec<(String, f64, Format)> {
        let name = self.picture().drawing(name).name;
        let (stem, written) = names::split_extension(&name);
        let is_jpeg = ["jpg", "jpeg"].iter().any(|it| written.eq_ignore_ascii_case(it));
        let formats = self.picture().formats(if is_jpeg { Format::Jpeg } else { Format::Png });
        let endings = self.picture().endings();
        let mut variants = Vec::new();
        for &scale in &self.scales {
            for &format in formats.iter().filter(|&&format| self.makes(format, scale)) {
                let ending = endings.of(format);
                let kept = written.eq_ignore_ascii_case(&ending) || (is_jpeg && format == Format::Jpeg);
                let id = format!("{stem}{}.{}", scale_mark(scale), if kept { written } else { &ending });
                variants.push((id, scale, format));
            }
        }
        variants
    }
}

fn drawn_at(input: &Input) -> f64 {
    input.settings::<Image>().picture().drawing(input.name()).scale
}

/// The variants that an input makes. Another drawing of its picture may suit a scale better.
fn variants_of(input: &Input, group: &Group) -> Vec<(String, f64, Format)> {
    let mut variants = input.settings::<Image>().variants(input.name());
    variants.retain(|(_, scale, _)| {
        let rivals = group.inputs.iter().filter(|rival| rival.settings::<Image>().scales.contains(scale));
        best_drawn(rivals.map(drawn_at), *scale) == Some(drawn_at(input))
    });
    variants
}

/// The settings that decide whether these drawings of a picture have a file in a format and at a scale.
fn naming(drawings: &[Input], format: Format, scale: f64) -> &'static [&'static str] {
    let has_marks = drawings.iter().any(|input| !Marked::new(input.name()).mark.is_empty());
    let with_marks: &[&str] = match format.gpu() {
        None => &["scales", "format", "formats", "scale_in_name"],
        Some(_) if scale == 1.0 => &["scales", "format", "formats", "kind_in_name", "scale_in_name"],
        Some(_) => &["scales", "format", "formats", "kind_in_name", "engine", "scale_in_name"],
    };
    if has_marks { with_marks } else { &with_marks[..with_marks.len() - 1] }
}

impl Step for Image {
    const NAME: &'static str = "Image";
    const VERSION: u32 = 2;
    const PATHS: &'static [&'static str] = &["linked", "palette"];

    fn schema() -> Option<serde_json::Value> {
        super::schema_of::<Self>()
    }

    fn check(&self) -> Result<(), BadSetting> {
        if self.max_size == Some(0) {
            return Err(BadSetting::new("max_size", "`max_size` must be 1 at least"));
        }
        self.picture().check()?;
        self.picture().check_for_engine(Words { setting: "engine", picture: "picture" })?;
        let formats = self.picture().formats(Format::Png);
        let unmade = self.scales.iter().find(|&&scale| !formats.iter().any(|&format| self.makes(format, scale)));
        if let Some((engine, scale)) = self.engine.zip(unmade) {
            let what = format!("a GPU texture at the scale {scale}");
            return Err(engine.refusal("scales", &what, "add Png or Webp to `formats`, or put it in an Atlas"));
        }
        Ok(())
    }

    fn codecs(&self) -> Vec<&'static str> {
        self.picture().codecs(&[Format::Png, Format::Jpeg])
    }

    fn is_portable(&self, input: &str) -> bool {
        !is_svg(input)
    }

    fn needs(&self) -> Vec<Need> {
        self.picture().needs()
    }

    fn cost(&self, input: &str, size: u64) -> u64 {
        self.picture().cost(input, size)
    }

    fn grouping(&self) -> Grouping {
        if self.scale_in_name { Grouping::ByName } else { Grouping::EachInput }
    }

    fn group_of<'n>(&self, input: &'n str) -> Cow<'n, str> {
        self.picture().drawing(input).name
    }

    fn list(&self, group: &Group) -> Listing {
        let mut ids = Vec::new();
        for (id, ..) in group.inputs.iter().flat_map(|input| variants_of(input, group)) {
            if !ids.contains(&id) {
                ids.push(id);
            }
        }
        Listing::Exactly(ids)
    }

    fn run(&self, cx: &mut Context) -> Result<(), Stop> {
        let drawings = cx.group().inputs;
        cx.names_by(naming(drawings, Format::Png, 1.0));
        for (at, input) in drawings.iter().enumerate() {
            if let Some(twin) = drawings[..at].iter().find(|other| drawn_at(other) == drawn_at(input)) {
                let message = format!("{} is this picture at this scale too", twin.name());
                let error = Diagnostic::error("name_collision", message).with_path(input.name());
                return Err(cx.fail(error.with_help("remove one, or leave it out with a `!` input")));
            }
            input.settings::<Self>().convert(cx, input);
        }
        Ok(())
    }
}

impl Image {
    fn convert<'a>(&self, cx: &mut Context<'a>, input: &'a Input) {
        let picture = self.picture();
        let drawing = picture.drawing(input.name());
        let endings = picture.endings();
        let (reading, linked) = picture.reading(cx, input, None);
        let mut variants = variants_of(input, &cx.group());
        variants.retain(|(id, ..)| cx.wants(id));
        let encoding =
            |format| if cx.is_inspecting() { picture.encoding(format).inspected() } else { picture.encoding(format) };
        let encodings: Vec<_> = variants.iter().map(|&(_, _, format)| encoding(format)).collect();
        let task = |(&(ref id, scale, format), &encoding): (&(String, f64, Format), &Encoding)| {
            let resized = scale != drawing.scale || self.max_size.is_some();
            let keep = match encoding.format {
                Format::Png => !encoding.options.premultiply && encoding.options.effort != Effort::Smallest,
                format => format == Format::Jpeg && self.quality.is_none() && !self.progressive,
            };
            let action = Convert {
                scale,
                source_scale: drawing.scale,
                max_size: self.max_size,
                sizing: picture.sizing(input.name(), resized, &[format]),
                keep,
                engine: encoding.shaped_by(picture.options),
                drawn_opaque: self.engine.is_some_and(|engine| engine.draws_opaque(encoding.format)),
                reading: reading.of_first_frame(),
                encoding,
            };
            let ending = endings.of(encoding.format);
            let task = Sizing::traced(Task::new(action)).variant(format!("{scale} {ending}"));
            let mut task = task.deriving("format", &["formats"]);
            if format.gpu().is_some() {
                task = task.named_by(naming(cx.group().inputs, format, scale));
            }
            let task = task.deriving("drawn_opaque", &["engine"]);
            let task = task
                .deriving("keep", &["quality", "effort", "premultiply", "progressive"])
                .deriving("source_scale", scale_settings(input.name()));
            let task = task.for_one_of(&["scales"], scale).for_one_of(ending_settings(format), ending);
            task.with_memo(id).input(input).inputs(linked.iter().copied()).inputs(picture.palette(cx, encoding.format))
        };
        let tasks = variants.iter().zip(&encodings).map(task).collect();
        for (((id, scale, _), encoding), outcome) in variants.iter().zip(encodings).zip(cx.run_all(tasks)) {
            let texture = outcome.as_ref().ok().and_then(|done| encoding.texture(Some(done.facts.size)));
            if self.engine == Some(Engine::Godot) && texture.is_some_and(|texture| texture.is_unaligned()) {
                cx.warn(black_in_godot().with_path(id));
            }
            cx.output(id, &outcome, |facts| {
                let must_match = self.same_size != Some(false) && facts.slices.is_none();
                let notes = Notes {
                    drawn_at: must_match.then_some(drawing.scale),
                    ..Notes::of_asset(&drawing.name, Some(*scale))
                };
                facts.added_to(notes.on(encoding.about(facts.size)))
            });
        }
    }
}

/// Of the other engines, a manifest warns.
fn black_in_godot() -> Diagnostic {
    Diagnostic::warning("drawn_wrongly", "Godot draws BC or UASTC blocks black if a side is no multiple of 4")
        .with_help("resize its source, or put it in an Atlas, which pads its pages")
}

#[derive(Serialize)]
struct Convert<'a> {
    scale: f64,
    source_scale: f64,
    max_size: Option<u32>,
    #[serde(flatten)]
    sizing: Sizing,
    /// Whether a source in this format that needs no change may keep its compressed data.
    keep: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    engine: Option<ShapedBy>,
    /// Whether the engine draws this format with no alpha, though it has some.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    drawn_opaque: bool,
    #[serde(flatten)]
    reading: Reading<'a>,
    #[serde(flatten)]
    encoding: Encoding,
}

#[derive(Serialize, Deserialize)]
struct Converted {
    size: (u32, u32),
    slices: Option<Slices>,
}

impl Converted {
    fn added_to(&self, about: About) -> About {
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
        let first = &info.frames[0];
        let longest = self.max_size.map(|most| f64::from(most) * self.source_scale);
        let plan =
            self.sizing.plan(self.scale / self.source_scale, (info.width, info.height), &[first.borders], longest);
        let Shape { source, canvas, size, .. } = plan.shape;
        let facts = Converted { size, slices: first.borders.map(|borders| plan.shape.slices(borders, first.content)) };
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
        let pixels = plan.frame(&art, 0, first.borders)?;
        if self.drawn_opaque && !pixels.is_opaque() {
            job.warn(drawn_opaque());
        } else if let Some(loss) = self.encoding.loss(&pixels) {
            job.warn(self.encoding.warning(loss));
        }
        let palette = self.encoding.palette(job)?;
        self.encoding.emit(job, &pixels, palette.as_ref())?;
        Ok(facts)
    }
}
