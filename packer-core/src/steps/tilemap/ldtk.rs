//! LDtk's files, which give each tile by its place in pixels. So every place in a tileset that has moved must move too.

use std::collections::BTreeMap;

use serde_json::Value;

use super::document::{length, objects};
use super::pictures::Paths;
use crate::Diagnostic;
use crate::media::grid::{Grid, Regridded};

/// The tilesets that have moved, by their numbers.
type Tilesets = BTreeMap<i64, Regridded>;

pub fn rewrite_project(project: &mut Value, paths: &mut Paths) -> Result<(), Diagnostic> {
    let tilesets = rewrite_tilesets(project, paths)?;
    Mover { tilesets, paths, has_warned: false }.walk(project)
}

pub fn rewrite_level(level: &mut Value, mut project: Value, paths: &mut Paths) -> Result<(), Diagnostic> {
    let tilesets = rewrite_tilesets(&mut project, paths)?;
    Mover { tilesets, paths, has_warned: false }.walk(level)
}

fn rewrite_tilesets(project: &mut Value, paths: &mut Paths) -> Result<Tilesets, Diagnostic> {
    let mut tilesets = Tilesets::new();
    for tileset in objects(&mut project["defs"], "tilesets") {
        let Some(path) = tileset["relPath"].as_str().map(str::to_owned) else { continue };
        let side = length(tileset, "tileGridSize");
        let grid = Grid { cell: (side, side), margin: length(tileset, "padding"), spacing: length(tileset, "spacing") };
        tileset["relPath"] = paths.rewritten(&path).into();
        let Some(moved) = paths.tiles(&path, grid)? else { continue };
        // LDtk counts a part of a tile as one, and numbers the tiles by that count.
        let columns = length(tileset, "__cWid");
        if columns != moved.grids.count.0 {
            let message =
                format!("it counts {columns} columns in {path}, which has {} whole ones", moved.grids.count.0);
            let help = "make the picture a whole number of tiles wide, and save the project again";
            return Err(Diagnostic::error("grid_mismatch", message).with_path(paths.from).with_help(help));
        }
        tileset["padding"] = moved.grids.output.margin.into();
        tileset["spacing"] = moved.grids.output.spacing.into();
        tileset["pxWid"] = moved.size.0.into();
        tileset["pxHei"] = moved.size.1.into();
        tileset["__cHei"] = moved.grids.count.1.into();
        tilesets.extend(tileset["uid"].as_i64().map(|number| (number, moved.grids)));
    }
    Ok(tilesets)
}

struct Mover<'p, 'a> {
    tilesets: Tilesets,
    paths: &'p mut Paths<'a>,
    has_warned: bool,
}

impl Mover<'_, '_> {
    /// Entities, fields, enums and definitions all hold rectangles, and each has the same keys wherever it is.
    fn walk(&mut self, value: &mut Value) -> Result<(), Diagnostic> {
        if let Value::Array(items) = value {
            return items.iter_mut().try_for_each(|item| self.walk(item));
        }
        if !value.is_object() {
            return Ok(());
        }
        self.paths.rewrite_field(value, "__tilesetRelPath");
        self.paths.rewrite_field(value, "externalRelPath");
        if let Some(path) = value["bgRelPath"].as_str() {
            value["bgRelPath"] = self.paths.whole(path)?.into();
        }
        if let Some(grids) = self.tileset(&value["__tilesetDefUid"]) {
            for key in ["gridTiles", "autoLayerTiles"] {
                objects(value, key).for_each(|tile| move_tile(tile, grids));
            }
        }
        if let Some(grids) = self.tileset(&value["tilesetUid"]).filter(|_| value["w"].is_number()) {
            self.move_rectangle(value, grids);
        }
        value.as_object_mut().into_iter().flatten().try_for_each(|(_, inner)| self.walk(inner))
    }

    fn tileset(&self, number: &Value) -> Option<Regridded> {
        self.tilesets.get(&number.as_i64()?).copied()
    }

    fn move_rectangle(&mut self, rectangle: &mut Value, grids: Regridded) {
        for (place, extent) in [("x", "w"), ("y", "h")] {
            let first = length(rectangle, place);
            let old = length(rectangle, extent).max(1);
            let new = moved(first + old - 1, grids) - moved(first, grids) + 1;
            rectangle[place] = moved(first, grids).into();
            rectangle[extent] = new.into();
            if new != u64::from(old) && !std::mem::replace(&mut self.has_warned, true) {
                let message =
                    "an entity, a field or an enum shows several tiles as one, which now have gaps between them";
                let help = "draw it a tile at a time, or take it from a tileset that has no `extrude`";
                let warning = Diagnostic::warning("tiles_parted", message).with_path(self.paths.from);
                self.paths.warnings.push(warning.with_help(help));
            }
        }
    }
}

fn move_tile(tile: &mut Value, grids: Regridded) {
    for coordinate in tile.get_mut("src").and_then(Value::as_array_mut).into_iter().flatten() {
        if let Some(old) = coordinate.as_u64().and_then(|old| u32::try_from(old).ok()) {
            *coordinate = moved(old, grids).into();
        }
    }
}

/// Where a pixel now is, along either side. LDtk's tiles are square.
fn moved(place: u32, Regridded { source, output, .. }: Regridded) -> u64 {
    let pitch = |grid: Grid| u64::from(grid.cell.0 + grid.spacing);
    let inside = u64::from(place.saturating_sub(source.margin));
    u64::from(output.margin) + inside / pitch(source) * pitch(output) + inside % pitch(source)
}
