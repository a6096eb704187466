//! `Atlas`: many sprites on few pages, with a sheet that says where each is.

mod animations;
mod frames;
mod layout;
mod page;
mod sheet;
mod sprite;

use self::frames::Frames;
use self::layout::Layout;
use self::page::Page;
use self::sheet::Sheet;
pub use self::sheet::{Engine, Names};
use self::sprite::{Prepare, Sprite};
use super::picture::{Encoding, is_svg, picture_settings, scale_mark};
use crate::Diagnostic;
use crate::media::encode::Format;
use crate::media::limits;
use crate::step::{BadSetting, Context, Done, Group, Grouping, Input, Listing, Need, Step, Stop, Task};

picture_settings! {
    /// Puts sprites on pages, with a sheet that tells an engine where each is.
    pub struct Atlas {
        /// The engine that the sheet is for. Unset, it is the JSON of PixiJS, with pages in any format.
        sheet: Option<Engine> = None,
        /// Whether each folder directly under the glob's fixed start gets an atlas of its own.
        per_folder: bool = false,
        /// The longest side of a page.
        #[schemars(range(min = 1, max = 16384))]
        max_size: u32 = 2048,
        /// The least gap between two sprites.
        #[schemars(range(max = 256))]
        padding: u32 = 2,
        /// How many times each sprite's edge pixels are repeated outwards.
        #[schemars(range(max = 256))]
        extrude: u32 = 0,
        /// Whether clear margins are cut off. A nine-slice keeps its own.
        trim: bool = true,
        /// Whether a sprite may be turned to fit.
        rotate: bool = false,
        /// Whether clear pixels near a sprite take its colour, against dark fringes with straight alpha.
        bleed: bool = false,
        /// Whether each side of a page is a power of two.
        power_of_two: bool = false,
        /// How many layouts to try for each page. More is slower and a little denser.
        #[schemars(range(min = 1, max = 10000))]
        tries: u32 = 3,
        /// Cuts a source into frames of this width and height.
        cell: Option<(u32, u32)> = None,
        /// The point that a sprite is placed and turned by, from 0 to 1 across and down.
        pivot: Option<(f64, f64)> = None,
        /// A nine-slice: the left, top, right and bottom borders, in source pixels.
        borders: Option<(u32, u32, u32, u32)> = None,
        /// How long each frame of a source shows, in milliseconds. Unset, it is the source's own, or else 100.
        #[schemars(range(min = 1))]
        duration_ms: Option<u32> = None,
        /// Whether an animation starts again at its end. Unset, all do but an Aseprite tag with a repeat count.
        looping: Option<bool> = None,
    }
}

/// The start of every id of a group's outputs.
fn stem(group: &Group) -> String {
    if group.name.is_empty() { group.block.to_owned() } else { format!("{}/{}", group.block, group.name) }
}

/// A page's id without its extension.
fn page_stem(stem: &str, page: usize, scale: f64) -> String {
    let number = if page == 0 { String::new() } else { format!("-{page}") };
    format!("{stem}{number}{}", scale_mark(scale))
}

impl Atlas {
    fn engine(&self) -> Engine {
        self.sheet.unwrap_or(Engine::Pixi)
    }

    fn page_formats(&self) -> Vec<Format> {
        self.picture().formats(Format::Png)
    }

    fn sprite<'a>(cx: &Context<'a>, input: &'a Input, scale: f64) -> Task<'a, Prepare<'a>> {
        let own: &Self = input.settings();
        let (reading, linked) = own.picture().reading(cx, input, own.cell);
        let filter = (scale != 1.0).then_some(own.filter);
        let trim = own.trim && own.borders.is_none();
        let task = Task::new(Prepare { scale, filter, trim, reading }).variant(scale).deriving("trim", &["borders"]);
        task.input(input).inputs(linked)
    }

    /// Lays out, draws and describes the sprites at one scale.
    fn variant(&self, cx: &mut Context, scale: f64, sprites: &[&Done<Sprite>]) -> Result<(), Stop> {
        let stem = stem(&cx.group());
        let formats = self.page_formats();
        let frames = Frames::new(cx.group().inputs, sprites, scale).map_err(|errors| cx.fail_all(errors))?;
        let Self { max_size, padding, extrude, rotate, power_of_two, tries, .. } = *self;
        let align = formats.iter().map(|format| format.block()).max().unwrap_or(1);
        let sizes = frames.sizes();
        let clusters = frames.clusters(self.engine().keeps_animations_on_one_page());
        let request = Layout { max_size, padding, extrude, rotate, power_of_two, tries, align, sizes, clusters };
        frames.check_fit(&request).map_err(|errors| cx.fail_all(errors))?;
        let task = Task::new(request).variant(scale).deriving("align", &["format", "formats"]);
        let layout = cx.run(frames.lay_out(task.deriving("clusters", &["sheet"])))?;

        let sheet = Sheet::new(&stem, scale, &frames, &layout.facts);
        let mut pages = Vec::new();
        let mut tasks = Vec::new();
        for (index, placed) in layout.facts.iter().enumerate() {
            for &format in &formats {
                let id = sheet.page_id(index, format);
                if cx.wants(&id) {
                    let encoding = self.picture().encoding(format);
                    let encoding = if cx.is_inspecting() { encoding.inspected() } else { encoding };
                    let page = Page::new(self, placed, &frames, encoding);
                    let task = Task::new(page).variant(encoding.variant(scale)).after(&layout);
                    let task = task.deriving("format", &["formats"]).deriving("clockwise", &["sheet"]);
                    let task = task.inputs(self.picture().palette(cx, encoding.format));
                    tasks.push(placed.places.iter().fold(task, |task, place| frames.read(task, place.image)));
                    pages.push((id, index, encoding));
                }
            }
        }
        let inspecting = cx.is_inspecting();
        for ((id, index, encoding), outcome) in pages.into_iter().zip(cx.run_all(tasks)) {
            cx.output(&id, &outcome, |()| {
                let about = encoding.about(layout.facts[index].size);
                if inspecting {
                    about.with_note("frames", sheet.inspection(index, self.engine().turns_clockwise()))
                } else {
                    about
                }
            });
        }
        sheet::write(cx, self, &sheet, &layout, sprites)
    }
}

impl Step for Atlas {
    const NAME: &'static str = "Atlas";
    const VERSION: u32 = 1;
    const PATHS: &'static [&'static str] = &["linked", "palette"];
    const PER_INPUT: &'static [&'static str] =
        &["trim", "filter", "cell", "pivot", "borders", "duration_ms", "looping", "linked"];

    fn schema() -> Option<serde_json::Value> {
        super::schema_of::<Self>()
    }

    fn check(&self) -> Result<(), BadSetting> {
        let side = limits::IMAGE_PIXELS.isqrt() as u32;
        for (setting, value, least, most) in [
            ("max_size", self.max_size, 1, side),
            ("padding", self.padding, 0, 256),
            ("extrude", self.extrude, 0, 256),
            ("tries", self.tries, 1, 10_000),
            ("duration_ms", self.duration_ms.unwrap_or(1), 1, 3_600_000),
            ("cell", self.cell.map_or(1, |(width, height)| width.min(height)), 1, limits::IMAGE_SIDE),
        ] {
            BadSetting::unless_within(setting, Some(value), least..=most)?;
        }
        if self.pivot.is_some_and(|(x, y)| !x.is_finite() || !y.is_finite()) {
            return Err(BadSetting::new("pivot", "`pivot` must be two numbers, such as (0.5, 1.0)"));
        }
        self.picture().check()?;
        self.sheet.map_or(Ok(()), |engine| engine.check(self))
    }

    fn codecs(&self) -> Vec<&'static str> {
        self.picture().codecs(&[Format::Png])
    }

    fn is_portable(&self, input: &str) -> bool {
        !is_svg(input)
    }

    fn needs(&self) -> Vec<Need> {
        self.picture().needs()
    }

    fn grouping(&self) -> Grouping {
        if self.per_folder { Grouping::ByFolder } else { Grouping::Whole }
    }

    fn list(&self, group: &Group) -> Listing {
        let (mut prefix, formats, mut ids) = (stem(group), self.page_formats(), Vec::new());
        for &scale in self.scales.iter().filter(|_| !group.inputs.is_empty()) {
            ids.extend(formats.iter().map(|format| format!("{}.{}", page_stem(&prefix, 0, scale), format.extension())));
            ids.extend(sheet::first_ids(self, &prefix, scale));
        }
        // Godot's frames are files, named after their sources.
        for input in group.inputs.iter().filter(|_| self.engine() == Engine::Godot) {
            let shared = prefix.bytes().zip(input.name().bytes()).take_while(|(a, b)| a == b).count();
            prefix.truncate(prefix.floor_char_boundary(shared));
        }
        Listing::AtLeast { ids, prefix }
    }

    fn run(&self, cx: &mut Context) -> Result<(), Stop> {
        cx.names_by(&["scales", "format", "formats", "sheet"]);
        let inputs = cx.group().inputs;
        let scales = &self.scales;
        let tasks =
            inputs.iter().flat_map(|input| scales.iter().map(|&scale| Self::sprite(cx, input, scale))).collect();
        let sprites = cx.run_all(tasks).into_iter().collect::<Result<Vec<_>, _>>()?;
        let mut outcome = Ok(());
        for (index, &scale) in scales.iter().enumerate().filter(|_| !inputs.is_empty()) {
            let at_scale: Vec<_> = sprites.iter().skip(index).step_by(scales.len()).collect();
            outcome = outcome.and(self.variant(cx, scale, &at_scale));
        }
        outcome
    }

    fn prepare(&self, cx: &mut Context, id: &str) -> Result<(), Stop> {
        let input = &cx.group().inputs[0];
        let scale = if self.scales.contains(&1.0) { 1.0 } else { self.scales[0] };
        let sprite = cx.run(Self::sprite(cx, input, scale))?;
        let index = id.strip_prefix(input.name()).and_then(|rest| rest.strip_prefix('#')?.parse().ok()).unwrap_or(0);
        let Some(frame) = sprite.facts.frames.get(index) else {
            let message = format!("it has no frame {index}: the last is {}", sprite.facts.frames.len() - 1);
            return Err(cx.fail(Diagnostic::error("no_such_frame", message)));
        };
        let shown = cx.run(Task::new(sprite::Show {}).part(&sprite, index));
        cx.output(id, &shown, |()| {
            let about =
                Encoding::PLAIN.about((frame.trim.w, frame.trim.h)).with_note("frame_count", sprite.facts.frames.len());
            about
                .with_note("trim", serde_json::json!(frame.trim))
                .with_note("source_size", serde_json::json!(sprite.facts.size))
        });
        Ok(())
    }
}
