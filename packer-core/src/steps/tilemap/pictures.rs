//! What became of the pictures that a map names.

use std::collections::BTreeMap;

use serde::Serialize;
use serde_json::Value;

use super::{Engine, output_id};
use crate::media::grid::{Grid, Regridded};
use crate::step::Input;
use crate::steps::notes::Notes;
use crate::steps::picture::Marked;
use crate::{Diagnostic, names, references, tags};

/// An output that stands for a source.
#[derive(Clone, Serialize)]
pub struct Picture {
    pub id: String,
    /// Given if its tiles have moved.
    moved: Option<Moved>,
}

#[derive(Clone, Copy, Serialize)]
pub struct Moved {
    pub grids: Regridded,
    pub size: (u64, u64),
}

/// The picture at scale 1 for each source, by its folded name. Of several formats, the source's own is the best.
pub fn by_source(inputs: &[Input]) -> BTreeMap<String, (&Input, Picture)> {
    let mut ranked = Vec::new();
    for input in inputs {
        let about = input.about();
        let notes = Notes::read(&about);
        if about.kind != "image" || notes.scale.is_some_and(|scale| scale != 1.0) {
            continue;
        }
        let source = notes.asset.unwrap_or_else(|| input.name().to_owned());
        let extension = names::split_extension(input.name()).1;
        let usual = [names::split_extension(&source).1, "png", "jpg", "webp"];
        let rank = usual.iter().position(|it| it.eq_ignore_ascii_case(extension)).unwrap_or(usual.len());
        let moved = notes.grid.map(|grids| Moved { grids, size: grids.output.size(grids.count) });
        ranked.push((rank, names::folded(&source), input, Picture { id: input.name().to_owned(), moved }));
    }
    ranked.sort_by_key(|&(rank, ..)| std::cmp::Reverse(rank));
    ranked.into_iter().map(|(_, source, input, picture)| (source, (input, picture))).collect()
}

/// With `scale_in_name`, the picture that `tiles@1x.png` draws is `tiles.png`. A map counts no other scale's pixels.
pub fn unmarked(name: &str) -> Option<String> {
    let Marked { before, mark, after } = Marked::new(name);
    mark.eq_ignore_ascii_case("@1x").then(|| format!("{before}{after}"))
}

/// Turns the paths in one file into those of the output.
pub struct Paths<'a> {
    pub pictures: &'a BTreeMap<String, Picture>,
    /// The name of the file that the paths start from.
    pub from: &'a str,
    /// The name that the new ones start from.
    pub to: &'a str,
    pub engine: Option<Engine>,
    pub strips_tags: bool,
    pub warnings: &'a mut Vec<Diagnostic>,
}

impl Paths<'_> {
    fn picture(&self, path: &str) -> Option<&Picture> {
        let name = references::resolve(self.from, path)?;
        let find = |name: &str| self.pictures.get(&names::folded(name));
        find(&name).or_else(|| find(&unmarked(&name)?))
    }

    fn id_of(&self, name: &str) -> String {
        let id = output_id(name, self.engine);
        if self.strips_tags { tags::stripped(&id).into_owned() } else { id }
    }

    /// For any file. A path that still leads there keeps its spelling.
    pub fn rewritten(&self, path: &str) -> String {
        let other = || references::resolve(self.from, path).map(|name| self.id_of(&name));
        let name = self.picture(path).map(|it| it.id.clone()).or_else(other);
        match name {
            Some(name) if references::resolve(self.to, path).as_ref() != Some(&name) => {
                references::relative(self.to, &name)
            }
            _ => path.to_owned(),
        }
    }

    /// The same in place, if an object has a path under this key.
    pub fn rewrite_field(&self, object: &mut Value, key: &str) {
        if let Some(path) = object[key].as_str() {
            object[key] = self.rewritten(path).into();
        }
    }

    /// For a picture that is drawn whole.
    pub fn whole(&self, path: &str) -> Result<String, Diagnostic> {
        if self.picture(path).is_some_and(|picture| picture.moved.is_some()) {
            let message = format!("it draws {path} whole, and that picture is cut into tiles");
            let help = "set no `cell` for it, or give the map a copy of it under another name";
            return Err(Diagnostic::error("grid_mismatch", message).with_path(self.from).with_help(help));
        }
        Ok(self.rewritten(path))
    }

    /// What became of a picture that is cut by this grid, unless it is as it was.
    pub fn tiles(&mut self, path: &str, grid: Grid) -> Result<Option<Moved>, Diagnostic> {
        let name = references::resolve(self.from, path).unwrap_or_else(|| path.to_owned());
        let Some(picture) = self.picture(path) else {
            let message = format!("its tileset {name} is no input at scale 1, so it is taken to be as it was");
            let warning = Diagnostic::warning("tileset_not_taken", message).with_path(self.from);
            self.warnings.push(warning.with_help("add the block that makes it to `inputs`, as in \"@tiles\""));
            return Ok(None);
        };
        let Some(moved) = picture.moved else { return Ok(None) };
        let Regridded { source, output, .. } = moved.grids;
        let (message, help) = if source != grid {
            let Grid { cell, margin, spacing } = grid;
            (
                format!("it cuts {name} into tiles of {grid}, and the Image block into tiles of {source}"),
                format!(
                    "give that block the override \"{name}\": (cell: {cell:?}, margin: {margin}, spacing: {spacing})"
                ),
            )
        } else if output.cell != grid.cell {
            (format!("the tiles of {name} are no longer {grid}"), "set `source_scale: 1.0` for that picture".to_owned())
        } else {
            return Ok(Some(moved));
        };
        Err(Diagnostic::error("grid_mismatch", message).with_path(self.from).with_help(help))
    }
}
