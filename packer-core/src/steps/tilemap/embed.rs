//! A Tiled map as Phaser needs it. Phaser reads no other file for a map, and skips a layer that is compressed.

use std::collections::{BTreeMap, BTreeSet};
use std::io::Read;

use base64::Engine as _;
use base64::engine::general_purpose::STANDARD;
use serde_json::Value;

use super::document::{Document, bad, length, objects};
use super::pictures::Paths;
use super::tiled;
use crate::media::limits;
use crate::{Diagnostic, names, references};

/// The bits of a tile's number that flip and turn it.
const FLIPS: u64 = 0xf000_0000;

/// The paths of the tilesets and templates that one of Tiled's files uses.
pub fn paths_in(json: &Value) -> BTreeSet<String> {
    let mut paths = BTreeSet::new();
    let mut due = vec![json];
    while let Some(value) = due.pop() {
        match value {
            Value::Array(items) => due.extend(items),
            Value::Object(fields) => {
                paths.extend(
                    ["source", "template"].iter().filter_map(|key| Some(fields.get(*key)?.as_str()?.to_owned())),
                );
                due.extend(fields.values());
            }
            _ => {}
        }
    }
    paths
}

pub struct Embedder<'a> {
    documents: &'a [Document<'a>],
    /// Those of the map.
    paths: Paths<'a>,
    /// The number of each embedded tileset's first tile, by its folded name.
    first_tiles: BTreeMap<String, u64>,
    /// The object of each template so far, by its path.
    templates: BTreeMap<String, Value>,
    unpacked_cells: u64,
}

impl<'a> Embedder<'a> {
    pub fn new(documents: &'a [Document<'a>], paths: Paths<'a>) -> Self {
        Self { documents, paths, first_tiles: BTreeMap::new(), templates: BTreeMap::new(), unpacked_cells: 0 }
    }

    pub fn embed(mut self, map: &mut Value) -> Result<(), Diagnostic> {
        for tileset in objects(map, "tilesets") {
            let Some(path) = tileset["source"].as_str() else { continue };
            let (name, mut whole) = self.load(path)?;
            if !whole["tilewidth"].is_number() || whole["layers"].is_array() {
                return Err(bad(self.paths.from, format_args!("it takes {name} for a tileset, which that is not")));
            }
            self.first_tiles.insert(names::folded(name), tileset["firstgid"].as_u64().unwrap_or(1));
            whole["firstgid"] = tileset["firstgid"].take();
            *tileset = whole;
        }
        objects(map, "layers").try_for_each(|layer| self.layer(layer))
    }

    /// A file that the map names, with its name, and with paths that start from the map.
    fn load(&mut self, path: &str) -> Result<(&'a str, Value), Diagnostic> {
        let name = references::resolve(self.paths.from, path).unwrap_or_else(|| path.to_owned());
        let found = self.documents[1..].iter().find(|document| names::folded(document.name) == names::folded(&name));
        let document = found.ok_or_else(|| {
            Diagnostic::error("missing_file", format!("it names {name}, which is no input, so that cannot be embedded"))
                .with_path(self.paths.from)
                .with_help("keep that file under the source folder, and add it to the block's `inputs`")
        })?;
        let mut json = document.json()?;
        let Paths { pictures, to, engine, strips_tags, .. } = self.paths;
        tiled::rewrite_json(
            &mut json,
            &mut Paths { pictures, from: document.name, to, engine, strips_tags, warnings: self.paths.warnings },
        )?;
        Ok((document.name, json))
    }

    fn layer(&mut self, layer: &mut Value) -> Result<(), Diagnostic> {
        objects(layer, "layers").try_for_each(|inner| self.layer(inner))?;
        objects(layer, "objects").try_for_each(|object| self.detach(object))?;
        let removed = layer.as_object_mut().and_then(|layer| layer.shift_remove("compression"));
        let Some(method) = removed.as_ref().and_then(Value::as_str).filter(|method| !method.is_empty()) else {
            return Ok(());
        };
        let name = layer["name"].to_string();
        self.unpack(layer, method, &name)?;
        objects(layer, "chunks").try_for_each(|chunk| self.unpack(chunk, method, &name))
    }

    /// The tiles of a layer, or of one of its chunks.
    fn unpack(&mut self, area: &mut Value, method: &str, layer: &str) -> Result<(), Diagnostic> {
        let Some(text) = area["data"].as_str() else { return Ok(()) };
        let cells = u64::from(length(area, "width")) * u64::from(length(area, "height"));
        self.unpacked_cells += cells;
        limits::check_count(self.unpacked_cells, limits::MAP_CELLS, "cells in compressed layers", "split the map")
            .map_err(|error| Diagnostic::from(error).with_path(self.paths.from))?;
        let damaged = |cause: &dyn std::fmt::Display| {
            bad(self.paths.from, format!("the layer {layer} cannot be unpacked: {cause}"))
        };
        let packed = STANDARD.decode(text.trim()).map_err(|cause| damaged(&cause))?;
        let reader: Box<dyn Read> = match method {
            "zlib" => Box::new(flate2::bufread::ZlibDecoder::new(&packed[..])),
            "gzip" => Box::new(flate2::bufread::GzDecoder::new(&packed[..])),
            "zstd" => Box::new(zstd::Decoder::with_buffer(&packed[..]).map_err(|cause| damaged(&cause))?),
            other => return Err(damaged(&format_args!("`{other}` is no method of Tiled's"))),
        };
        let mut tiles = Vec::new();
        reader.take(4 * cells + 1).read_to_end(&mut tiles).map_err(|cause| damaged(&cause))?;
        if tiles.len() as u64 != 4 * cells {
            return Err(damaged(&format_args!("it does not hold {cells} tiles")));
        }
        area["data"] = STANDARD.encode(tiles).into();
        Ok(())
    }

    /// Gives an object all that it takes from its template.
    fn detach(&mut self, object: &mut Value) -> Result<(), Diagnostic> {
        let Some(Value::String(path)) = object.as_object_mut().and_then(|it| it.shift_remove("template")) else {
            return Ok(());
        };
        if !self.templates.contains_key(&path) {
            let template = self.template(&path)?;
            self.templates.insert(path.clone(), template);
        }
        let mut whole = self.templates[&path].clone();
        let mut properties = Vec::from_iter(objects(&mut whole, "properties").map(Value::take));
        for own in objects(object, "properties").map(Value::take) {
            properties.retain(|inherited| inherited["name"] != own["name"]);
            properties.push(own);
        }
        properties.sort_by(|a, b| a["name"].as_str().cmp(&b["name"].as_str()));
        for (key, value) in object.as_object_mut().into_iter().flatten() {
            whole[key] = value.take();
        }
        if !properties.is_empty() {
            whole["properties"] = properties.into();
        }
        *object = whole;
        Ok(())
    }

    /// A template's object, with its tile numbered as the map numbers it.
    fn template(&mut self, path: &str) -> Result<Value, Diagnostic> {
        let (name, mut template) = self.load(path)?;
        let mut object = template["object"].take();
        if !object.is_object() {
            return Err(bad(self.paths.from, format_args!("it takes {name} for a template, which that is not")));
        }
        let Some(tile) = object["gid"].as_u64() else { return Ok(object) };
        let tileset = template["tileset"]["source"].as_str().and_then(|path| references::resolve(name, path));
        let Some(&first) = tileset.and_then(|tileset| self.first_tiles.get(&names::folded(&tileset))) else {
            return Err(bad(self.paths.from, format_args!("it lacks the tileset of its template {name}")));
        };
        let own_first = template["tileset"]["firstgid"].as_u64().unwrap_or(1);
        object["gid"] = (tile & FLIPS | (tile & !FLIPS).saturating_sub(own_first).saturating_add(first)).into();
        Ok(object)
    }
}
