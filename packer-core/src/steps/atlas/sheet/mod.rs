//! Sheets: what tells an engine where each frame is.

mod cocos;
mod css;
mod engine;
mod gdx;
mod godot;
mod json;
mod model;
mod paged;
mod phaser;
mod pixi;
mod starling;
mod tells;
pub mod template;
mod unity;

use serde::{Deserialize, Serialize};

pub use self::godot::frame_file;
pub use self::model::Sheet;
pub use self::model::SheetFrame;
use self::tells::Tells;
use super::layout::Placed;
use super::prepared::Prepared;
use super::sprite::Sprite;
use super::{Atlas, page_stem};
use crate::Diagnostic;
use crate::hash::Hash;
use crate::media::encode::Format;
use crate::references::file_name;
use crate::step::{About, Context, Done, Stop, Task};
use crate::steps::engine::Engine;
use crate::steps::notes::Notes;
use crate::steps::picture::ending_settings;
use crate::steps::text::Text;

/// One file of a sheet.
struct File {
    id: String,
    text: String,
    notes: Notes,
    /// The sprites that it tells of.
    sprites: Vec<usize>,
    tells: Tells,
    /// A brief hash of all that it says of the layout.
    places: u64,
    role: Role,
}

/// What a file is to its sheet, and so which settings decide whether there is one with its id.
#[derive(Clone, Copy)]
enum Role {
    Sheet,
    /// The sheet of a page after the first, where each has its own.
    LaterPage,
    Animations,
    /// One frame, named after it.
    Frame,
}

impl Role {
    fn naming(self, atlas: &Atlas) -> &'static [&'static str] {
        match self {
            Self::Sheet if atlas.format_in_name => &[
                "scales",
                "format",
                "formats",
                "sheet",
                "template",
                "name",
                "folders",
                "format_in_name",
                "kind_in_name",
            ],
            // Its id is then the same for every `format`.
            Self::Sheet => {
                &["scales", "formats", "sheet", "template", "name", "folders", "format_in_name", "kind_in_name"]
            }
            Self::LaterPage => &[
                "scales",
                "format",
                "formats",
                "sheet",
                "template",
                "template_per_page",
                "name",
                "page_suffix",
                "folders",
                "format_in_name",
                "kind_in_name",
            ],
            Self::Animations => &["scales", "sheet", "name", "folders", "animations", "sequences"],
            Self::Frame => &["scales", "sheet", "name", "frame_names", "frame_extension", "scale_in_name"],
        }
    }

    /// What tells files of this role from those that other settings would give in their place.
    fn mark(self, atlas: &Atlas) -> String {
        match self {
            Self::Sheet if atlas.format_in_name => " format".to_owned(),
            Self::Sheet => String::new(),
            Self::LaterPage => atlas.pages_stem(&Self::Sheet.mark(atlas)),
            Self::Animations => " animations".to_owned(),
            Self::Frame => format!(" {} {} {}", atlas.frame_names as u8, atlas.frame_extension, atlas.scale_in_name),
        }
    }
}

impl File {
    fn new<'a>(
        sheet: &Sheet,
        id: String,
        text: String,
        frames: impl Iterator<Item = &'a SheetFrame<'a>>,
        tells: Tells,
    ) -> Self {
        let notes = Notes::of_asset(sheet.stem, Some(sheet.scale));
        let (mut sprites, places): (Vec<usize>, Vec<_>) = frames.map(|it| (it.sprite, (it.rect, it.rotated))).unzip();
        sprites.sort_unstable();
        sprites.dedup();
        Self { id, text, notes, sprites, tells, places: Hash::brief_of(&places), role: Role::Sheet }
    }

    /// Notes the format of its pages.
    fn has_pages_in(&mut self, atlas: &Atlas, format: Format) {
        self.notes.pages = Some(format.extension().to_owned());
        self.notes.texture = atlas.picture().encoding(format).texture(None);
    }

    /// Notes more that it says of the layout, such as the sizes of pages.
    fn also_tells(&mut self, of_layout: &impl Serialize) {
        self.places = Hash::brief_of(&(self.places, of_layout));
    }

    /// Its task, which knows all that it was worked out from.
    fn task<'t, A>(&self, action: A, layout: &Done<Vec<Placed>>, sprites: &[Prepared]) -> Task<'t, A> {
        let Tells { shapes, timing, settings } = self.tells;
        let mut task = settings.iter().fold(Task::new(action), |task, settings| task.deriving("text_hash", settings));
        for sprite in self.sprites.iter().map(|&sprite| &sprites[sprite].sprite) {
            let Sprite { shape, numbered, frames, tags, playback, .. } = &sprite.facts;
            let marks = frames.iter().map(|it| (it.trim, it.info.pivot, it.info.borders, it.info.content));
            // Padding moves a pivot.
            let shape = shapes.then(|| (shape.size, shape.pivot((1.0, 1.0)), Vec::from_iter(marks)));
            let time =
                timing.then(|| (tags, playback.passes, Vec::from_iter(frames.iter().map(|it| it.info.duration_ms))));
            task = task.after_using(sprite, &(numbered, playback.has_still, shape, time));
        }
        if shapes { task.after_using(layout, &self.places) } else { task }
    }

    /// Notes that the last `mention` in the text names the output `id`. Its last dot starts that file's extension.
    fn link(&mut self, mention: &str, id: String) {
        let dot = self.text.rfind(mention).zip(mention.rfind('.')).expect("a sheet names what it links to");
        self.notes.links.push((dot.0 + dot.1, id));
    }
}

/// The sheet for the first format is like `name.json`, and those for the others are like `name.webp.json`.
fn id_for(stem: &str, atlas: &Atlas, format: Format, extension: &str) -> String {
    if format == atlas.page_formats()[0] && !atlas.format_in_name {
        format!("{stem}.{extension}")
    } else {
        format!("{stem}.{}.{extension}", atlas.picture().endings().word(format))
    }
}

fn bad_name(engine: Engine, name: &str, why: &str) -> Diagnostic {
    Diagnostic::error("bad_name", format!("a sheet for {} cannot hold the name {name:?}: {why}", engine.title()))
        .with_help("rename it")
}

/// The ids of the sheets that every atlas has, whatever its pages and animations.
pub fn first_ids(atlas: &Atlas, stem: &str, scale: f64) -> Vec<String> {
    let stem = page_stem(stem, 0, scale);
    let ids = |extension| atlas.page_formats().iter().map(|&format| id_for(&stem, atlas, format, extension)).collect();
    if let Some(template) = &atlas.template {
        return ids(template::extension(template));
    }
    match atlas.engine() {
        Engine::Pixi | Engine::Phaser | Engine::Phaser3 | Engine::Phaser4 => ids("json"),
        Engine::Starling => ids(starling::FORM.extension),
        Engine::Cocos => ids(cocos::FORM.extension),
        Engine::Unity => ids(unity::FORM.extension),
        Engine::Css => ids(css::FORM.extension),
        Engine::LibGdx => vec![gdx::id(&stem)],
        Engine::Godot => Vec::new(),
    }
}

pub fn write(cx: &mut Context, atlas: &Atlas, sheet: &Sheet, layout: &Done<Vec<Placed>>) -> Result<(), Stop> {
    if let Some(template) = &atlas.template {
        return template::write(cx, atlas, template, sheet, layout);
    }
    if let Some(warning) = atlas.sheet.and_then(|engine| engine.colour_taken_for_data(atlas)) {
        cx.warn(warning);
    }
    let files = match atlas.engine() {
        Engine::Pixi => {
            pixi::split_animations(sheet).for_each(|warning| cx.warn(warning));
            Ok(pixi::files(atlas, sheet))
        }
        Engine::Phaser | Engine::Phaser3 | Engine::Phaser4 => phaser::files(atlas, sheet),
        Engine::LibGdx => gdx::files(atlas, sheet),
        Engine::Godot => godot::files(atlas, sheet),
        Engine::Starling => starling::FORM.files(atlas, sheet),
        Engine::Cocos => cocos::FORM.files(atlas, sheet),
        Engine::Unity => unity::FORM.files(atlas, sheet),
        Engine::Css => css::FORM.files(atlas, sheet),
    };
    let mut files = files.map_err(|errors| cx.fail_all(errors))?;
    files.retain(|file| cx.wants(&file.id));
    let settings = serde_json::json!({"sheet": atlas.sheet});
    let tasks = files.iter().map(|file| {
        let format = match &file.notes.texture {
            Some(texture) => sheet.endings.of(texture.format),
            None => file.notes.pages.clone().unwrap_or_default(),
        };
        let variant = format!("{} {} {format}{}", atlas.engine().name(), sheet.scale, file.role.mark(atlas));
        let task = file.task(Text::new(&file.text, &settings), layout, sheet.sprites).variant(atlas.kind(&variant));
        let task = task.for_output(&file.id).named_by(file.role.naming(atlas)).for_one_of(&["scales"], sheet.scale);
        match file.notes.texture.map(|texture| texture.format) {
            Some(pages) => task.for_one_of(ending_settings(pages), json::id(&format, atlas, pages)),
            None => task,
        }
    });
    for (file, outcome) in files.iter().zip(cx.run_all(tasks.collect())) {
        cx.output(&file.id, &outcome, |()| {
            file.notes.on(About::new("sheet").with_meta("engine", atlas.engine().name()))
        });
    }
    Ok(())
}

/// The names that a game can ask a sheet for.
#[derive(Default, Serialize, Deserialize)]
pub struct Names {
    pub frames: Vec<String>,
    pub animations: Vec<String>,
}

impl Names {
    /// Reads them back from one file of a sheet.
    pub fn read(engine: Engine, text: &str) -> Self {
        match engine {
            Engine::Pixi => pixi::names(text),
            Engine::Phaser | Engine::Phaser3 | Engine::Phaser4 => phaser::names(text),
            Engine::LibGdx => gdx::names(text),
            Engine::Godot => godot::names(text),
            Engine::Starling => starling::names(text),
            Engine::Cocos => cocos::names(text),
            Engine::Unity => unity::names(text),
            Engine::Css => css::names(text),
        }
    }
}
