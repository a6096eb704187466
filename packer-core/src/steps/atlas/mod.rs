//! `Atlas`: many sprites on few pages, with a sheet that says where each is.

mod animations;
mod companion;
mod encoded;
mod frames;
pub(super) mod layout;
mod naming;
mod page;
mod prepared;
mod roster;
pub(crate) mod sequences;
mod sheet;
mod spacing;
mod sprite;

pub use self::companion::is_suffix;
use self::encoded::Spot;
use self::frames::Frames;
use self::layout::Placed;
use self::naming::FrameNames;
use self::page::{Layer, Page};
use self::prepared::{Prepared, prepare_all, varying_sizes};
use self::roster::Roster;
use self::sequences::Sequences;
pub use self::sheet::Names;
use self::sheet::Sheet;
use super::engine::Engine;
use super::notes::Notes;
use super::picture::{Picture, check_glob, ending_settings, is_svg, picture_settings, scale_mark};
use crate::media::encode::Format;
use crate::media::{limits, versions};
use crate::names;
use crate::step::{BadSetting, Context, Done, Group, Grouping, Listing, Need, Step, Stop, Task};

picture_settings! {
    /// Puts sprites on pages, with a sheet that tells an engine where each is.
    pub struct Atlas {
        /// The engine that the sheet is for. Unset, it is the JSON of PixiJS, with pages in any format.
        sheet: Option<Engine> = None,
        /// In place of `sheet`: a source, such as "sheet.xml.jinja", from which the sheet is rendered.
        template: Option<String> = None,
        /// Whether the template is rendered for each page, and not once for all.
        template_per_page: bool = false,
        /// What the outputs' ids start with, which may hold folders. Unset, it is the block's name.
        name: Option<String> = None,
        /// What the pages' ids have after that start, such as "_page", to tell them from pictures of the same name.
        page_suffix: Option<String> = None,
        /// Whether a sheet has its pages' format in its name even for the first format, as `ui.png.json`.
        format_in_name: bool = false,
        /// How much of a source's path is its frame's name.
        frame_names: FrameNames = FrameNames::Path,
        /// Whether a frame's name keeps its source's extension.
        frame_extension: bool = true,
        /// Whether each folder directly under the glob's fixed start gets an atlas of its own.
        per_folder: bool = false,
        /// Globs of folders, such as "{tps}". Each outermost one that matches gets an atlas, named by its path.
        folders: Vec<String> = Vec::new(),
        /// The longest side of a page.
        #[schemars(range(min = 1, max = 16384))]
        max_size: u32 = 2048,
        /// The least gap between two sprites.
        #[schemars(range(max = 256))]
        padding: u32 = 2,
        /// How many times each sprite's edge pixels are repeated outwards.
        #[schemars(range(max = 256))]
        extrude: u32 = 0,
        /// With `mipmaps`, how many levels after the first keep sprites apart. Each doubles the grid that they lie on.
        #[schemars(range(max = 6))]
        separate_mips: u32 = 2,
        /// Whether clear margins are cut off. A nine-slice keeps its own.
        trim: bool = true,
        /// Alpha under this counts as clear when trimming.
        #[schemars(range(min = 1, max = 255))]
        trim_threshold: u8 = 1,
        /// How many pixels of the margin stay inside a trimmed frame.
        #[schemars(range(max = 256))]
        trim_margin: u32 = 0,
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
        /// Suffixes such as "_n": `a_n.png` is no frame, and goes where `a.png` goes on a page of its own.
        companions: Vec<String> = Vec::new(),
        /// Whether numbered files are animations, and not stills.
        animations: bool = true,
        /// How numbered files are found to be an animation.
        sequences: Sequences = Sequences::Numbered,
        /// How long each frame of a source shows, in milliseconds. Unset, it is the source's own, or else 100.
        #[schemars(range(min = 1))]
        duration_ms: Option<u32> = None,
        /// Whether an animation starts again at its end. Unset, all do but an Aseprite tag with a repeat count.
        looping: Option<bool> = None,
    }
}

/// The settings that decide which ids there are.
const NAMING: &[&str] = &[
    "scales",
    "format",
    "formats",
    "sheet",
    "template",
    "template_per_page",
    "name",
    "page_suffix",
    "companions",
    "folders",
    "format_in_name",
    "kind_in_name",
];

/// Those of them that decide whether there is a page in this format.
fn page_naming(format: Format) -> &'static [&'static str] {
    match format.gpu() {
        None => &["scales", "format", "formats", "companions", "name", "page_suffix", "folders"],
        Some(_) => &["scales", "format", "formats", "companions", "name", "page_suffix", "folders", "kind_in_name"],
    }
}

/// A page's id without its ending.
fn page_stem(stem: &str, page: usize, scale: f64) -> String {
    layer_stem(stem, page, "", scale)
}

/// The same for the page of the companions with a suffix.
fn layer_stem(stem: &str, page: usize, suffix: &str, scale: f64) -> String {
    let number = if page == 0 { String::new() } else { format!("-{page}") };
    format!("{stem}{number}{suffix}{}", scale_mark(scale))
}

impl Atlas {
    fn drawn_by(&self) -> Option<Engine> {
        self.sheet
    }

    /// The one whose form the sheet has.
    fn engine(&self) -> Engine {
        self.sheet.unwrap_or(Engine::Pixi)
    }

    fn page_formats(&self) -> Vec<Format> {
        self.picture().formats(Format::Png)
    }

    /// The picture settings of one layer's pages.
    fn picture_on(&self, layer: Layer) -> Picture<'_> {
        let mut picture = self.picture();
        if layer != Layer::Sprites {
            // A companion holds data, which no engine may take for colour.
            picture.options.premultiply = false;
            picture.options.srgb = false;
        }
        picture
    }

    /// The start of every id of a group's outputs.
    fn stem(&self, group: &Group) -> String {
        let name = names::normal(self.name.as_deref().unwrap_or(group.block));
        let folder = group.plain(group.name);
        if folder.is_empty() {
            name.into_owned()
        } else if self.folders.is_empty() || self.name.is_some() {
            format!("{name}/{folder}")
        } else {
            folder.into_owned()
        }
    }

    /// The start of the ids that a game never asks for: those of the pages, and of the sheets of later pages.
    fn pages_stem(&self, stem: &str) -> String {
        format!("{stem}{}", self.page_suffix.as_deref().unwrap_or_default())
    }

    /// A task's variant. Under another `name` an output is a new one, and no later state of the old.
    fn kind(&self, variant: &str) -> String {
        self.name.as_ref().map_or_else(|| variant.to_owned(), |name| format!("{variant} {name}"))
    }

    /// The layers of each page, with what they add to its id.
    fn layers(&self) -> impl Iterator<Item = (Layer, &str)> {
        let companions = self.companions.iter().enumerate().map(|(kind, suffix)| (Layer::Companion(kind), &**suffix));
        std::iter::once((Layer::Sprites, "")).chain(companions)
    }

    /// Lays out, draws and describes the sprites at one scale.
    fn variant(&self, cx: &mut Context, scale: f64, sprites: &[Prepared]) -> Result<(), Stop> {
        let stem = self.stem(&cx.group());
        let frames = Frames::new(sprites).map_err(|errors| cx.fail_all(errors))?;
        let request = spacing::request(cx, self, &frames)?;
        let task = Task::new(request).variant(scale).deriving("align", &["format", "formats"]);
        let task =
            ["align", "padding", "extrude"].iter().fold(task, |task, it| task.deriving(it, spacing::settings(self)));
        let task = task.deriving("clusters", &["sheet", "animations", "sequences", "frame_names", "companions"]);
        let layout = cx.run(frames.lay_out(task.deriving("sizes", &["companions", "animations"])))?;

        let sheet = Sheet::new(self, &stem, scale, &frames, &layout.facts);
        let spot = cx.sought().map(|sought| Spot::find(self, &sheet, sought)).transpose();
        let spot = spot.map_err(|error| cx.fail(error))?;
        for (layer, suffix) in self.layers() {
            self.draw(cx, &sheet, &frames, &layout, (layer, suffix), spot.as_ref());
        }
        if spot.is_some() {
            return Ok(());
        }
        sheet::write(cx, self, &sheet, &layout)
    }

    /// Makes one layer of every page, in each format. With a `spot` it makes only that page, and cuts the frame out.
    fn draw(
        &self,
        cx: &mut Context,
        sheet: &Sheet,
        frames: &Frames,
        layout: &Done<Vec<Placed>>,
        (layer, suffix): (Layer, &str),
        spot: Option<&Spot>,
    ) {
        let mut pages = Vec::new();
        let mut tasks = Vec::new();
        for (index, placed) in layout.facts.iter().enumerate() {
            for format in self.page_formats() {
                let id = sheet.layer_id(index, suffix, format);
                if !cx.wants(&id) && !spot.is_some_and(|spot| spot.is_on(index, layer, format)) {
                    continue;
                }
                let mut encoding = self.picture_on(layer).encoding(format);
                if cx.is_inspecting() {
                    encoding = encoding.inspected();
                }
                let page = Page::new(self, placed, frames, layer, encoding);
                let ending = sheet.endings.of(format);
                let variant =
                    self.pages_stem(&format!("{} {}", sheet.scale, sheet.endings.of(encoding.format))) + suffix;
                let task = Task::new(page).variant(self.kind(&variant)).after(layout);
                let task = task.deriving("format", &["formats"]).deriving("clockwise", &["sheet"]);
                let task = task.deriving("drawn_opaque", &["sheet"]);
                let task = task.deriving("extrude", spacing::settings(self)).deriving("channels", &["srgb", "bleed"]);
                let task = task.for_output(&id).with_memo(&id).inputs(self.picture().palette(cx, encoding.format));
                let task = task.for_one_of(&["scales"], sheet.scale).for_one_of(ending_settings(format), ending);
                let task = task.named_by(page_naming(format)).drawing(frames.on_page(placed, layer, encoding));
                tasks.push(placed.places.iter().fold(task, |task, place| frames.read(task, place.image, layer)));
                pages.push((id, index, encoding));
            }
        }
        let inspecting = cx.is_inspecting();
        for ((id, index, encoding), outcome) in pages.into_iter().zip(cx.run_all(tasks)) {
            if let (Some(spot), Ok(page)) = (spot, &outcome) {
                spot.cut(self, cx, sheet, page, encoding);
                continue;
            }
            if let Ok(page) = &outcome {
                let warnings = page::warnings(&page.facts, &layout.facts[index], frames, layer, encoding);
                warnings.into_iter().for_each(|warning| cx.warn(warning));
            }
            cx.output(&id, &outcome, |_| {
                let mut about = encoding.about(layout.facts[index].size);
                if layer != Layer::Sprites {
                    let notes = Notes::of_asset(&layer_stem(sheet.stem, index, suffix, 1.0), Some(sheet.scale));
                    about = Notes { companion_of: Some(sheet.stem.to_owned()), ..notes }.on(about);
                }
                if inspecting {
                    about = about.with_note("frames", sheet.inspection(index, self.engine().turns_clockwise()));
                }
                about
            });
        }
    }
}

impl Step for Atlas {
    const NAME: &'static str = "Atlas";
    const VERSION: u32 = 2;
    const PATHS: &'static [&'static str] = &["linked", "palette", "name", "folders", "template"];
    const PER_INPUT: &'static [&'static str] = &[
        "trim",
        "filter",
        "cell",
        "pivot",
        "borders",
        "duration_ms",
        "looping",
        "linked",
        "trim_threshold",
        "trim_margin",
        "source_scale",
        "scale_in_name",
        "same_size",
        "nine_patch",
        "frame_names",
        "frame_extension",
        "animations",
        "sequences",
    ];

    fn schema() -> Option<serde_json::Value> {
        super::schema_of::<Self>()
    }

    fn check(&self) -> Result<(), BadSetting> {
        let side = limits::IMAGE_PIXELS.isqrt() as u32;
        for (setting, value, least, most) in [
            ("max_size", self.max_size, 1, side),
            ("padding", self.padding, 0, 256),
            ("extrude", self.extrude, 0, 256),
            ("separate_mips", self.separate_mips, 0, 6),
            ("trim_threshold", self.trim_threshold.into(), 1, 255),
            ("trim_margin", self.trim_margin, 0, 256),
            ("tries", self.tries, 1, 10_000),
            ("duration_ms", self.duration_ms.unwrap_or(1), 1, 3_600_000),
            ("cell", self.cell.map_or(1, |(width, height)| width.min(height)), 1, limits::IMAGE_SIDE),
        ] {
            BadSetting::unless_within(setting, Some(value), least..=most)?;
        }
        if self.pivot.is_some_and(|(x, y)| !x.is_finite() || !y.is_finite()) {
            return Err(BadSetting::new("pivot", "`pivot` must be two numbers, such as (0.5, 1.0)"));
        }
        if let Some(why) = self.name.as_deref().and_then(names::unsafe_because) {
            return Err(BadSetting::new("name", format!("`name` cannot start an id, because {why}")));
        }
        if let Some(suffix) = self.page_suffix.as_ref().filter(|suffix| !is_suffix(suffix)) {
            let message = format!("{suffix:?} is no suffix: write the end of a name, with a letter, such as \"_page\"");
            return Err(BadSetting::new("page_suffix", message));
        }
        if self.per_folder && !self.folders.is_empty() {
            return Err(BadSetting::new("folders", "set `per_folder` or `folders`, not both"));
        }
        self.folders.iter().try_for_each(|glob| check_glob("folders", glob).map(drop))?;
        self.picture().check()?;
        companion::check(self)?;
        sheet::template::check(self)?;
        self.sheet.map_or(Ok(()), |engine| engine.check(self))
    }

    fn codecs(&self) -> Vec<&'static str> {
        let mut codecs = self.picture().codecs(&[Format::Png]);
        if self.template.is_some() {
            codecs.push(versions::TEMPLATE);
        }
        codecs
    }

    fn is_portable(&self, input: &str) -> bool {
        !is_svg(input)
    }

    fn needs(&self) -> Vec<Need> {
        self.picture().needs().into_iter().chain(self.template.clone().map(Need::Sources)).collect()
    }

    fn cost(&self, input: &str, size: u64) -> u64 {
        self.picture().cost(input, size)
    }

    fn grouping(&self) -> Grouping {
        match self {
            Self { per_folder: true, .. } => Grouping::ByFolder,
            _ if self.folders.is_empty() => Grouping::Whole,
            _ => Grouping::ByMatch,
        }
    }

    fn folders(&self) -> &[String] {
        &self.folders
    }

    fn list(&self, group: &Group) -> Listing {
        let stem = self.stem(group);
        let endings = self.picture().endings();
        let mut ids = Vec::new();
        for &scale in self.scales.iter().filter(|_| !group.inputs.is_empty()) {
            for (_, suffix) in self.layers() {
                let page = layer_stem(&self.pages_stem(&stem), 0, suffix, scale);
                ids.extend(self.page_formats().iter().map(|&format| format!("{page}.{}", endings.of(format))));
            }
            ids.extend(sheet::first_ids(self, &stem, scale));
        }
        // Godot's frames are files, named after their sources.
        let mut prefix = stem.clone();
        for input in group.inputs.iter().filter(|_| self.engine() == Engine::Godot) {
            let file = sheet::frame_file(&stem, input, &naming::FrameName::of(input, group).text);
            let shared = prefix.bytes().zip(file.bytes()).take_while(|(a, b)| a == b).count();
            prefix.truncate(prefix.floor_char_boundary(shared));
        }
        Listing::AtLeast { ids, prefix }
    }

    fn run(&self, cx: &mut Context) -> Result<(), Stop> {
        cx.names_by(NAMING);
        let group = cx.group();
        if group.inputs.is_empty() {
            return Ok(());
        }
        let scales = encoded::scales(self, cx)?;
        let rosters: Vec<Roster> = scales.iter().map(|&scale| Roster::new(self, &group, scale)).collect();
        // The scales differ only in which drawing of a picture they take, so one of them speaks for all.
        rosters[0].warnings.iter().for_each(|warning| cx.warn(warning.clone()));
        let prepared = prepare_all(cx, &rosters)?;
        if let Some(warning) = varying_sizes(&rosters, &prepared) {
            cx.warn(warning);
        }
        let mut outcome = Ok(());
        for (roster, sprites) in rosters.iter().zip(&prepared) {
            outcome = outcome.and(self.variant(cx, roster.scale, sprites));
        }
        outcome
    }

    fn prepare(&self, cx: &mut Context, id: &str) -> Result<(), Stop> {
        sprite::preview(self, cx, id)
    }
}
