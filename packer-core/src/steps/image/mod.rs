//! `Image`: each input as an image of its own, at each scale and in each format.

mod convert;
mod tileset;

use std::borrow::Cow;

use self::convert::Convert;
use self::tileset::Tileset;
use super::engine::Engine;
use super::notes::Notes;
use super::picture::{
    Encoding, Marked, Sizing, Words, best_drawn, ending_settings, is_svg, picture_settings, scale_mark, scale_settings,
};
use crate::media::encode::{Effort, Format};
use crate::step::{BadSetting, Context, Group, Grouping, Input, Listing, Need, Step, Stop, Task};
use crate::{Diagnostic, names};

picture_settings! {
    /// Gives each input as an image, at each scale and in each format.
    pub struct Image {
        /// The longest side at scale 1. A larger source is shrunk to it, and the other scales follow.
        #[schemars(range(min = 1))]
        max_size: Option<u32> = None,
        /// The engine that draws it. GPU textures are stored as that needs them, and what it cannot load is an error.
        engine: Option<Engine> = None,
        /// Makes it a tileset, with tiles of this width and height. Each is scaled apart, and keeps its place in the grid.
        cell: Option<(u32, u32)> = None,
        /// With `cell`: the source's pixels before the first tile, across and down.
        #[schemars(range(max = 256))]
        margin: u32 = 0,
        /// With `cell`: the source's pixels between two tiles.
        #[schemars(range(max = 256))]
        spacing: u32 = 0,
        /// With `cell`: how many times each tile's edge pixels are repeated outwards, so that a map shows no seams.
        #[schemars(range(max = 256))]
        extrude: u32 = 0,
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
    const VERSION: u32 = 3;
    const PATHS: &'static [&'static str] = &["linked", "palette"];

    fn schema() -> Option<serde_json::Value> {
        super::schema_of::<Self>()
    }

    fn check(&self) -> Result<(), BadSetting> {
        if self.max_size == Some(0) {
            return Err(BadSetting::new("max_size", "`max_size` must be 1 at least"));
        }
        Tileset::check(self)?;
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
                tileset: Tileset::of(self),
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
            let task = task.deriving("drawn_opaque", &["engine"]).deriving("tile", &["cell"]);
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
                let must_match = self.same_size != Some(false) && facts.slices.is_none() && facts.grid.is_none();
                let notes = Notes {
                    drawn_at: must_match.then_some(drawing.scale),
                    grid: facts.grid,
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
