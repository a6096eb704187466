//! The JSON formats, which the keys at their top tell apart. A game's own data names nothing, whatever is in it.

use std::collections::BTreeMap;

use serde_json::value::RawValue;

use super::mention::{Escapes, Mention};
use super::unreadable;
use crate::media::Result;

/// Groups of layers and lists of properties are followed this deep.
const DEEPEST: u32 = 64;

/// One level of an object. Each value is a slice of the text, and is parsed only if it is asked for.
#[derive(Default)]
struct Object<'a>(BTreeMap<String, &'a RawValue>);

impl<'a> Object<'a> {
    /// Anything else is an empty object.
    fn of(value: &'a RawValue) -> Self {
        Self(serde_json::from_str(value.get()).unwrap_or_default())
    }

    fn has(&self, key: &str) -> bool {
        self.0.contains_key(key)
    }

    fn object(&self, key: &str) -> Self {
        self.0.get(key).map(|value| Self::of(value)).unwrap_or_default()
    }

    /// The items of a list, or else the one value.
    fn values(&self, key: &str) -> Vec<&'a RawValue> {
        self.0.get(key).map_or_else(Vec::new, |value| serde_json::from_str(value.get()).unwrap_or(vec![*value]))
    }

    fn objects(&self, key: &str) -> impl Iterator<Item = Self> + use<'a> {
        self.values(key).into_iter().map(Self::of)
    }

    /// A string as it is written, without its quotes.
    fn string(&self, key: &str) -> Option<&'a str> {
        unquoted(self.0.get(key)?)
    }
}

fn unquoted(value: &RawValue) -> Option<&str> {
    value.get().strip_prefix('"')?.strip_suffix('"')
}

struct Reader<'a> {
    text: &'a str,
    found: Vec<Mention>,
}

pub fn mentions(text: &str, body: &str) -> Result<Vec<Mention>> {
    let top = match serde_json::from_str(body) {
        Ok(top) => Object(top),
        Err(cause) if has_telltale_keys(body) => return Err(unreadable("JSON", cause)),
        Err(_) => return Ok(Vec::new()),
    };
    let mut reader = Reader { text, found: Vec::new() };
    reader.document(&top);
    Ok(reader.found)
}

/// Whether text that is not JSON was meant as one of the formats.
pub fn has_telltale_keys(body: &str) -> bool {
    const PAIRS: [[&str; 2]; 6] = [
        ["tilewidth", "tileheight"],
        ["frames", "image"],
        ["pages", "chars"],
        ["jsonVersion", "defs"],
        ["layerInstances", "identifier"],
        ["asset", "uri"],
    ];
    PAIRS.iter().any(|keys| keys.iter().all(|key| body.contains(&format!("\"{key}\""))))
}

impl<'a> Reader<'a> {
    /// The string under a key, or each string in the list there.
    fn strings(&self, object: &Object<'a>, key: &str) -> impl Iterator<Item = Mention> + use<'a> {
        let text = self.text;
        object.values(key).into_iter().filter_map(unquoted).map(move |name| Mention::new(text, name, Escapes::Json))
    }

    fn paths(&mut self, object: &Object<'a>, key: &str) {
        self.found.extend(self.strings(object, key));
    }

    fn urls(&mut self, object: &Object<'a>, key: &str) {
        self.found.extend(self.strings(object, key).map(Mention::url));
    }

    fn document(&mut self, top: &Object<'a>) {
        let kind = top.string("type");
        if top.has("tilesets") && top.has("layers") {
            self.tiled_map(top);
        } else if kind == Some("tileset") || (top.has("tilewidth") && (top.has("image") || top.has("tiles"))) {
            self.tileset(top);
        } else if kind == Some("template") && top.has("object") {
            self.tileset(&top.object("tileset"));
            self.properties(&top.object("object"), "properties", 0);
        } else if kind == Some("world") && top.has("maps") {
            top.objects("maps").for_each(|map| self.paths(&map, "fileName"));
        } else if top.has("defs") && (top.has("levels") || top.has("worlds")) {
            self.ldtk_project(top);
        } else if top.has("layerInstances") {
            // A level of its own is in a folder beside its project, and its paths start from the project.
            self.ldtk_level(top);
            self.found = std::mem::take(&mut self.found).into_iter().map(|it| it.starting_from("../")).collect();
        } else if top.has("pages") && top.has("chars") {
            self.paths(top, "pages");
        } else if top.object("asset").has("version") {
            top.objects("buffers").chain(top.objects("images")).for_each(|part| self.urls(&part, "uri"));
        } else if top.has("spritemap") || top.has("sprite") {
            ["resources", "src", "urls"].into_iter().for_each(|key| self.urls(top, key));
        } else {
            self.sheet(top);
        }
    }

    fn sheet(&mut self, top: &Object<'a>) {
        if top.has("frames") {
            let meta = top.object("meta");
            ["image", "normalMap", "related_multi_packs"].into_iter().for_each(|key| self.urls(&meta, key));
            // CreateJS, and Egret.
            self.urls(top, "images");
            self.urls(top, "file");
        }
        for page in top.objects("textures").filter(|page| page.has("frames")) {
            self.urls(&page, "image");
            self.urls(&page, "normalMap");
        }
        // DragonBones.
        if top.has("SubTexture") {
            self.paths(top, "imagePath");
        }
    }

    fn tiled_map(&mut self, map: &Object<'a>) {
        map.objects("tilesets").for_each(|tileset| self.tileset(&tileset));
        self.layer(map, 0);
    }

    fn tileset(&mut self, tileset: &Object<'a>) {
        self.paths(tileset, "source");
        self.paths(tileset, "image");
        self.properties(tileset, "properties", 0);
        // Before Tiled 1.2, the tiles were an object with their ids as its keys.
        let by_id = tileset.object("tiles").0.into_values().map(Object::of);
        for tile in by_id.chain(tileset.objects("tiles")) {
            self.layer(&tile, 0);
            self.layer(&tile.object("objectgroup"), 0);
        }
    }

    /// A layer, or a map or a tile, which have some of the same keys.
    fn layer(&mut self, layer: &Object<'a>, depth: u32) {
        self.paths(layer, "image");
        self.properties(layer, "properties", 0);
        for object in layer.objects("objects") {
            self.paths(&object, "template");
            self.properties(&object, "properties", 0);
        }
        if depth < DEEPEST {
            layer.objects("layers").for_each(|inner| self.layer(&inner, depth + 1));
        }
    }

    fn properties(&mut self, owner: &Object<'a>, key: &str, depth: u32) {
        for property in owner.objects(key) {
            match property.string("type") {
                Some("file") => self.paths(&property, "value"),
                Some("list") if depth < DEEPEST => self.properties(&property, "value", depth + 1),
                _ => {}
            }
        }
    }

    fn ldtk_project(&mut self, project: &Object<'a>) {
        project.object("defs").objects("tilesets").for_each(|tileset| self.paths(&tileset, "relPath"));
        let in_worlds = project.objects("worlds").flat_map(|world| world.objects("levels"));
        for level in project.objects("levels").chain(in_worlds) {
            self.paths(&level, "externalRelPath");
            self.ldtk_level(&level);
        }
    }

    fn ldtk_level(&mut self, level: &Object<'a>) {
        self.paths(level, "bgRelPath");
        self.ldtk_fields(level);
        for layer in level.objects("layerInstances") {
            self.paths(&layer, "__tilesetRelPath");
            layer.objects("entityInstances").for_each(|entity| self.ldtk_fields(&entity));
        }
    }

    fn ldtk_fields(&mut self, owner: &Object<'a>) {
        for field in owner.objects("fieldInstances") {
            if matches!(field.string("__type"), Some("FilePath" | "Array<FilePath>")) {
                self.paths(&field, "__value");
            }
        }
    }
}
