//! `Tilemap`: each map or tileset of Tiled or LDtk, rewritten for the pictures that another block made.
//!
//! Those pictures are inputs, and say what became of their grids, so the two blocks cannot disagree. A map's recipe
//! holds only what is said of the pictures that it names, and none of their pixels.

mod document;
mod embed;
mod ldtk;
mod pictures;
mod rewrite;
mod tiled;
mod tmx;

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use self::pictures::Picture;
use self::rewrite::{FindPaths, Rewrite};
use super::notes::Notes;
use crate::hash::Hash;
use crate::references::{self, Index};
use crate::step::{About, Context, Group, Grouping, Input, Listing, Step, Stop, Task};
use crate::{Diagnostic, names};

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

    /// The files to read, the map first, and the names of all that they name.
    fn follow<'a>(&self, cx: &mut Context<'a>, map: &'a Input) -> Result<(Vec<&'a Input>, Vec<String>), Stop> {
        let inputs = cx.group().inputs;
        let index = Index::new(inputs.iter().map(Input::name));
        let mut files = vec![map];
        if Role::of(map.name()) == Some(Role::LdtkLevel) {
            let project = format!("{}.ldtk", map.name().rsplit_once('/').map_or("", |(folder, _)| folder));
            let Some(at) = index.find(&project) else {
                let error = Diagnostic::error("missing_file", format!("its project, {project}, is no input"));
                return Err(cx.fail(error.with_path(map.name()).with_help("add that to the block's `inputs`")));
            };
            files.push(&inputs[at]);
        }
        let mut named = Vec::new();
        let mut next = 0;
        while let Some(&file) = files.get(next) {
            let paths = cx.run(Task::new(FindPaths { reader: references::VERSION }).input(file))?.facts;
            for name in paths.iter().filter_map(|path| references::resolve(file.name(), path)) {
                let part = index.find(&name).map(|at| &inputs[at]).filter(|_| self.reads(&name));
                if let Some(part) = part.filter(|part| files.iter().all(|file| file.name() != part.name())) {
                    files.push(part);
                }
                named.push(name);
            }
            next += 1;
        }
        Ok((files, named))
    }
}

impl Step for Tilemap {
    const NAME: &'static str = "Tilemap";
    const VERSION: u32 = 1;

    fn schema() -> Option<serde_json::Value> {
        super::schema_of::<Self>()
    }

    fn grouping(&self) -> Grouping {
        Grouping::EachWithShared
    }

    fn is_subject(&self, input: &Input) -> bool {
        Role::of(input.name()).is_some_and(|role| role != Role::TiledPart || self.engine.is_none())
    }

    fn is_shared(&self, input: &Input) -> bool {
        match Role::of(input.name()) {
            Some(Role::TiledPart | Role::Json | Role::LdtkProject) => true,
            Some(Role::TiledMap | Role::LdtkLevel) => false,
            None => input.upstream().is_some(),
        }
    }

    fn list(&self, group: &Group) -> Listing {
        Listing::Exactly(vec![output_id(group.name, self.engine)])
    }

    fn run(&self, cx: &mut Context) -> Result<(), Stop> {
        cx.names_by(&["engine"]);
        let group = cx.group();
        let map = group.inputs.iter().find(|input| input.name() == group.name).expect("a group holds its subject");
        let (files, named) = self.follow(cx, map)?;
        if let Some(failed) = pictures::failed_among(group.inputs, &named) {
            let error = Diagnostic::error("dependency_failed", "the maps that use it cannot be rewritten without it");
            return Err(cx.fail(error.with_path(failed.name())));
        }
        let made = pictures::by_source(group.inputs);
        let used: BTreeMap<String, &(&Input, Picture)> = named
            .iter()
            .map(|name| names::folded(name))
            .filter_map(|name| Some((name.clone(), made.get(&name)?)))
            .collect();
        let id = output_id(map.name(), self.engine);
        let action = Rewrite {
            engine: self.engine,
            id: group.plain(&id).into_owned(),
            files: files.iter().map(|file| file.name()).collect(),
            pictures: used.iter().map(|(name, (_, picture))| (name.clone(), picture.clone())).collect(),
        };
        let task = Task::new(action).inputs(files).deriving("id", &["engine"]).deriving("files", &["engine"]);
        let task = used.values().fold(task, |task, (input, picture)| task.listing(input, Hash::brief_of(picture)));
        let rewritten = cx.run(task);
        cx.output(&id, &rewritten, |form| {
            let about = About::new("tilemap").with_meta("editor", &*form.editor).with_meta("format", &*form.syntax);
            Notes { is_map: form.is_map, ..Notes::of_asset(map.name(), None) }.on(about)
        });
        Ok(())
    }
}
