//! Tiled's files, with their pictures as they now are. No tile changes its number, so no layer changes.

use std::ops::Range;

use roxmltree::Node;
use serde_json::Value;

use super::document::{length, objects};
use super::pictures::Paths;
use crate::Diagnostic;
use crate::media::grid::Grid;
use crate::media::{limits, xml};

/// A map, a tileset, a template, or any part of one.
pub fn rewrite_json(part: &mut Value, paths: &mut Paths) -> Result<(), Diagnostic> {
    if let Some(path) = part["image"].as_str().filter(|path| !path.is_empty()).map(str::to_owned) {
        if part["tilewidth"].is_number() {
            let cell = (length(part, "tilewidth"), length(part, "tileheight"));
            let grid = Grid { cell, margin: length(part, "margin"), spacing: length(part, "spacing") };
            if let Some(moved) = paths.tiles(&path, grid)? {
                part["margin"] = moved.grids.output.margin.into();
                part["spacing"] = moved.grids.output.spacing.into();
                part["imagewidth"] = moved.size.0.into();
                part["imageheight"] = moved.size.1.into();
            }
            part["image"] = paths.rewritten(&path).into();
        } else {
            part["image"] = paths.whole(&path)?.into();
        }
    }
    // Otherwise they are about to be embedded.
    if paths.engine.is_none() {
        paths.rewrite_field(part, "source");
        paths.rewrite_field(part, "template");
    }
    for property in objects(part, "properties").filter(|property| property["type"] == "file") {
        paths.rewrite_field(property, "value");
    }
    for key in ["tilesets", "layers", "tiles", "objects"] {
        objects(part, key).try_for_each(|inner| rewrite_json(inner, paths))?;
    }
    for key in ["object", "tileset"] {
        if let Some(inner) = part.get_mut(key).filter(|inner| inner.is_object()) {
            rewrite_json(inner, paths)?;
        }
    }
    // Before Tiled 1.2, the tiles were an object with their numbers as its keys.
    let by_number = part.get_mut("tiles").and_then(Value::as_object_mut).into_iter().flat_map(|it| it.values_mut());
    by_number.filter(|tile| tile.is_object()).try_for_each(|tile| rewrite_json(tile, paths))
}

/// New text for a part of a file.
struct Edit {
    span: Range<usize>,
    text: String,
}

impl Edit {
    /// Replaces an attribute, or adds it after the last. The element has one at least.
    fn of_attribute(element: Node, name: &str, value: impl ToString) -> Self {
        let text = format!("{name}=\"{}\"", xml::escaped(&value.to_string()));
        match element.attribute_node(name) {
            Some(attribute) => Self { span: attribute.range(), text },
            None => {
                let end = element.attributes().next_back().map_or(0, |last| last.range().end);
                Self { span: end..end, text: format!(" {text}") }
            }
        }
    }
}

/// Nothing changes but the attributes that must.
pub fn rewrite_xml(tree: &roxmltree::Document, paths: &mut Paths) -> Result<String, Diagnostic> {
    let mut edits = Vec::new();
    for element in tree.descendants() {
        let attribute = match element.tag_name().name() {
            "image" | "tileset" => "source",
            "object" => "template",
            "property" if element.attribute("type") == Some("file") => "value",
            _ => continue,
        };
        let Some(path) = element.attribute(attribute).filter(|path| !path.is_empty()) else { continue };
        let new_path = match element.parent_element() {
            _ if !element.has_tag_name("image") => paths.rewritten(path),
            Some(tileset) if tileset.has_tag_name("tileset") => {
                edits.extend(regrid(tileset, element, path, paths)?);
                paths.rewritten(path)
            }
            _ => paths.whole(path)?,
        };
        if new_path != path {
            edits.push(Edit::of_attribute(element, attribute, new_path));
        }
    }
    let mut text = tree.input_text().to_owned();
    edits.extend(declare_utf8(&text));
    edits.sort_by_key(|edit| edit.span.start);
    for edit in edits.into_iter().rev() {
        text.replace_range(edit.span, &edit.text);
    }
    Ok(text)
}

fn regrid(tileset: Node, image: Node, path: &str, paths: &mut Paths) -> Result<Vec<Edit>, Diagnostic> {
    let number =
        |name: &str| tileset.attribute(name).and_then(|it| it.parse().ok()).unwrap_or(0).min(limits::IMAGE_SIDE);
    let cell = (number("tilewidth"), number("tileheight"));
    let Some(moved) = paths.tiles(path, Grid { cell, margin: number("margin"), spacing: number("spacing") })? else {
        return Ok(Vec::new());
    };
    Ok(vec![
        Edit::of_attribute(tileset, "spacing", moved.grids.output.spacing),
        Edit::of_attribute(tileset, "margin", moved.grids.output.margin),
        Edit::of_attribute(image, "width", moved.size.0),
        Edit::of_attribute(image, "height", moved.size.1),
    ])
}

/// The output is UTF-8, whatever its source was saved as.
fn declare_utf8(text: &str) -> Option<Edit> {
    let declaration = &text[..text.starts_with("<?xml ").then(|| text.find("?>"))??];
    let is_other = declaration.contains("encoding") && !declaration.to_ascii_lowercase().contains("utf-8");
    is_other.then(|| Edit { span: 0..declaration.len(), text: r#"<?xml version="1.0" encoding="UTF-8""#.to_owned() })
}
