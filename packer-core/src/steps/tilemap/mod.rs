//! `Tilemap`: each map or tileset of Tiled or LDtk, rewritten for the pictures that another block made.
//!
//! Those pictures are inputs, and say what became of their grids, so the two blocks cannot disagree. A map's group
//! holds only the files that it names, and its recipe only what is said of those pictures, and none of their pixels.

mod document;
mod embed;
mod ldtk;
mod pictures;
mod rewrite;
mod tiled;
mod tmx;

use std::cell::LazyCell;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use self::document::Document;
use self::rewrite::Rewrite;
use super::notes::Notes;
use crate::hash::Hash;
use crate::step::{About, Context, Group, Grouping, Input, Listing, Membership, Step, Stop, Task};
use crate::{Diagnostic, names, references, tags};

/// Rewrites the maps of Tiled and LDtk to match the tilesets that an Image block extruded.
#[derive(Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Tilemap {
    /// The engine that loads it. Unset, each file keeps its form.
    engine: Option<Engine>,
}

/// The engine that loads a map.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
pub enum Engine {
    /// A Tiled map becomes JSON, with its tilesets and templates embedded and its layers unpacked.
    Phaser,
}

/// What a file is, as far as its name tells.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    TiledMap,
    /// A tileset or a template.
    TiledPart,
    /// Any of Tiled's files, as it named them before version 1.8.
    Json,
    LdtkProject,
    LdtkLevel,
}

impl Role {
    pub fn of(name: &str) -> Option<Self> {
        Some(match &*names::split_extension(name).1.to_ascii_lowercase() {
            "tmx" | "tmj" => Self::TiledMap,
            "tsx" | "tsj" | "tx" | "tj" => Self::TiledPart,
            "json" => Self::Json,
            "ldtk" => Self::LdtkProject,
            "ldtkl" => Self::LdtkLevel,
            _ => return None,
        })
    }
}

fn output_id(name: &str, engine: Option<Engine>) -> String {
    match names::split_extension(name) {
        (stem, own) if engine.is_some() && own.eq_ignore_ascii_case("tmx") => format!("{stem}.tmj"),
        _ => name.to_owned(),
    }
}

impl Tilemap {
    /// Whether rewriting a file reads another that it names.
    fn reads(&self, name: &str) -> bool {
        self.engine.is_some() && matches!(Role::of(name), Some(Role::TiledPart | Role::Json))
    }

    /// The files to read, the map first, and then a level's project.
    fn files<'a>(&self, group: &Group<'a>) -> Result<Vec<&'a Input>, Diagnostic> {
        let (mut files, others): (Vec<&Input>, Vec<&Input>) =
            group.inputs.iter().partition(|it| it.name() == group.name);
        if let Some(project) = project_of(group.name) {
            let found = others.iter().find(|input| names::folded(input.name()) == names::folded(&project));
            files.push(found.ok_or_else(|| {
                let error = Diagnostic::error("missing_file", format!("its project, {project}, is no input"));
                error.with_path(group.name).with_help("add that to the block's `inputs`")
            })?);
        }
        files.extend(others.iter().filter(|input| self.reads(input.name())));
        Ok(files)
    }
}

/// For a level of LDtk, the project that is beside its folder.
fn project_of(name: &str) -> Option<String> {
    let folder = name.rsplit_once('/').map_or("", |(folder, _)| folder);
    (Role::of(name) == Some(Role::LdtkLevel)).then(|| format!("{folder}.ldtk"))
}

impl Step for Tilemap {
    const NAME: &'static str = "Tilemap";
    const VERSION: u32 = 2;

    fn schema() -> Option<serde_json::Value> {
        super::schema_of::<Self>()
    }

    fn grouping(&self) -> Grouping {
        Grouping::EachWithNamed
    }

    fn membership(&self, input: &Input) -> Membership {
        match Role::of(input.name()) {
            Some(Role::TiledPart) if self.engine.is_some() => Membership::Part,
            Some(_) => Membership::Subject,
            None if input.upstream().is_some() => Membership::Leaf,
            None => Membership::Unused,
        }
    }

    /// What is wrong with a file is left for the rewrite to say.
    fn names_in(&self, name: &str, bytes: &[u8]) -> Vec<String> {
        let document = Document::read(name, bytes).ok();
        let paths = document.as_ref().and_then(Document::paths).unwrap_or_default();
        let embedded = LazyCell::new(|| document.and_then(|it| it.json().ok()).map(|json| embed::paths_in(&json)));
        // Another map that a door leads to is only renamed, and its name is enough for that.
        let is_needed = |path: &&String| match Role::of(path) {
            None => true,
            Some(Role::Json) => self.reads(path) && embedded.as_ref().is_some_and(|all| all.contains(*path)),
            Some(_) => self.reads(path),
        };
        let mut named = Vec::new();
        for other in paths.iter().filter(is_needed).filter_map(|path| references::resolve(name, path)) {
            named.extend(pictures::unmarked(&other));
            named.push(other);
        }
        named.extend(project_of(name));
        named
    }

    fn list(&self, group: &Group) -> Listing {
        Listing::Exactly(vec![output_id(group.name, self.engine)])
    }

    fn run(&self, cx: &mut Context) -> Result<(), Stop> {
        cx.names_by(&["engine"]);
        let group = cx.group();
        let files = self.files(&group).map_err(|error| cx.fail(error))?;
        let used = pictures::by_source(group.inputs);
        let id = output_id(group.name, self.engine);
        let action = Rewrite {
            engine: self.engine,
            id: group.plain(&id).into_owned(),
            strips_tags: group.settings.strips_tags,
            files: files.iter().map(|file| file.name()).collect(),
            pictures: used.iter().map(|(name, (_, picture))| (name.clone(), picture.clone())).collect(),
        };
        let task = Task::new(action).inputs(files).deriving("id", &["engine"]).deriving("files", &["engine"]);
        let task = task.deriving("strips_tags", &[tags::SETTING]);
        let task = used.values().fold(task, |task, (input, picture)| task.listing(input, Hash::brief_of(picture)));
        let rewritten = cx.run(task);
        cx.output(&id, &rewritten, |form| {
            let about = About::new("tilemap").with_meta("editor", &*form.editor).with_meta("format", &*form.syntax);
            Notes { is_map: form.is_map, ..Notes::of_asset(group.name, None) }.on(about)
        });
        Ok(())
    }
}
