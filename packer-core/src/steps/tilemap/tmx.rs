//! Tiled's XML as Tiled's JSON. The two hold the same things, mostly under the same names.

use roxmltree::Node;
use serde_json::{Map, Value, json};

use crate::Diagnostic;

const NUMBERS: &str = "columns compressionlevel duration firstgid gid height hexsidelength id margin nextlayerid \
    nextobjectid offsetx offsety opacity parallaxoriginx parallaxoriginy parallaxx parallaxy pixelsize probability \
    rotation spacing tile tilecount tileheight tileid tilewidth width x y";
const FLAGS: &str = "bold hflip infinite italic kerning locked preferuntransformed repeatx repeaty rotate strikeout \
    underline vflip visible wrap";

fn bad(element: Node, message: String) -> Diagnostic {
    let start = element.range().start;
    let span = start..start + 1 + element.tag_name().name().len();
    Diagnostic::error("bad_map", message).with_place(element.document().input_text(), span)
}

fn number(element: Node, text: &str) -> Result<Value, Diagnostic> {
    let text = text.trim();
    let fraction = || serde_json::Number::from_f64(text.parse().ok()?).map(Value::Number);
    let number = text.parse::<i64>().ok().map(Value::from).or_else(fraction);
    number.ok_or_else(|| bad(element, format!("`{text:.20}` is no number")))
}

fn numbers(element: Node, text: &str) -> Result<Value, Diagnostic> {
    text.split(',').filter(|it| !it.trim().is_empty()).map(|it| number(element, it)).collect()
}

fn children<'a, 'i>(element: Node<'a, 'i>, name: &'static str) -> impl Iterator<Item = Node<'a, 'i>> {
    element.children().filter(move |child| child.has_tag_name(name))
}

/// What JSON always has, and XML leaves out where it is the default.
fn defaults(element: Node) -> Value {
    let layer = |kind: &str| json!({"type": kind, "name": "", "x": 0, "y": 0, "opacity": 1, "visible": true});
    let with = |mut object: Value, key: &str, value: Value| {
        object[key] = value;
        object
    };
    match element.tag_name().name() {
        "map" => json!({"type": "map", "infinite": false, "renderorder": "right-down", "layers": [], "tilesets": []}),
        "tileset" if !element.has_attribute("source") => json!({"margin": 0, "spacing": 0}),
        "layer" => layer("tilelayer"),
        "imagelayer" => with(layer("imagelayer"), "image", "".into()),
        "group" => with(layer("group"), "layers", json!([])),
        "objectgroup" => with(with(layer("objectgroup"), "objects", json!([])), "draworder", "topdown".into()),
        "object" if !element.has_attribute("template") => {
            json!({"name": "", "type": "", "x": 0, "y": 0, "width": 0, "height": 0, "rotation": 0, "visible": true})
        }
        "wangset" => json!({"colors": [], "wangtiles": []}),
        _ => json!({}),
    }
}

pub fn to_json(element: Node) -> Result<Value, Diagnostic> {
    let mut object = defaults(element);
    for attribute in element.attributes() {
        let name = attribute.name();
        let is_among = |names: &str| names.split(' ').any(|it| it == name);
        object[name] = match attribute.value() {
            text if is_among(NUMBERS) => number(element, text)?,
            text if is_among(FLAGS) => matches!(text, "1" | "true").into(),
            text if name == "wangid" && text.contains(',') => numbers(element, text)?,
            text => text.into(),
        };
    }
    for child in element.children().filter(Node::is_element) {
        add(&mut object, element, child)?;
    }
    Ok(object)
}

fn add(object: &mut Value, parent: Node, child: Node) -> Result<(), Diagnostic> {
    let name = child.tag_name().name();
    let list = match (parent.tag_name().name(), name) {
        ("template", _) | ("tile", "objectgroup") | (_, "tileoffset" | "grid" | "transformations") => {
            object[name] = to_json(child)?;
            return Ok(());
        }
        (_, "layer" | "imagelayer" | "objectgroup" | "group") => "layers",
        (_, "tileset") => "tilesets",
        (_, "tile") => "tiles",
        (_, "object") => "objects",
        (_, "wangcolor") => "colors",
        (_, "wangtile") => "wangtiles",
        _ => return add_detail(object, child),
    };
    let item = to_json(child)?;
    match &mut object[list] {
        Value::Array(items) => items.push(item),
        other => *other = Value::Array(vec![item]),
    }
    Ok(())
}

/// An element that JSON has as some keys of its parent. One that only the editor reads is left out.
fn add_detail(object: &mut Value, child: Node) -> Result<(), Diagnostic> {
    let name = child.tag_name().name();
    let each = || child.children().filter(Node::is_element);
    match name {
        "properties" => object[name] = each().map(property).collect::<Result<_, _>>()?,
        "animation" | "wangsets" => object[name] = each().map(to_json).collect::<Result<_, _>>()?,
        "ellipse" | "point" | "capsule" => object[name] = true.into(),
        "polygon" | "polyline" => {
            let point = |pair: &str| numbers(child, pair).map(|pair| json!({"x": pair[0], "y": pair[1]}));
            let pairs = child.attribute("points").unwrap_or_default().split_whitespace();
            object[name] = pairs.map(point).collect::<Result<_, _>>()?;
        }
        "text" => {
            object[name] = to_json(child)?;
            object[name]["text"] = child.text().unwrap_or_default().into();
        }
        "image" => {
            let image = to_json(child)?;
            for (own, key) in [("source", "image"), ("width", "imagewidth"), ("height", "imageheight")] {
                image.get(own).into_iter().for_each(|value| object[key] = value.clone());
            }
            if let Some(colour) = child.attribute("trans") {
                object["transparentcolor"] = format!("#{}", colour.trim_start_matches('#')).into();
            }
        }
        "data" => add_tiles(object, child)?,
        _ => {}
    }
    Ok(())
}

fn property(element: Node) -> Result<Value, Diagnostic> {
    let mut property = Map::new();
    for key in ["name", "propertytype"] {
        property.extend(element.attribute(key).map(|text| (key.to_owned(), text.into())));
    }
    let kind = element.attribute("type").unwrap_or("string");
    let text = element.attribute("value").or(element.text()).unwrap_or_default();
    let value = match kind {
        "int" | "float" | "object" => number(element, text)?,
        "bool" => (text == "true").into(),
        "list" => children(element, "item").map(self::property).collect::<Result<_, _>>()?,
        "class" => {
            let mut members = Map::new();
            for member in children(element, "properties").flat_map(|list| children(list, "property")) {
                let name = member.attribute("name").unwrap_or_default().to_owned();
                members.insert(name, self::property(member)?["value"].take());
            }
            members.into()
        }
        _ => text.into(),
    };
    property.extend([("type".to_owned(), kind.into()), ("value".to_owned(), value)]);
    Ok(property.into())
}

fn add_tiles(layer: &mut Value, data: Node) -> Result<(), Diagnostic> {
    let encoding = data.attribute("encoding");
    let tiles = |element: Node| match encoding {
        Some("base64") => Ok(element.text().unwrap_or_default().split_whitespace().collect::<String>().into()),
        Some("csv") => numbers(element, element.text().unwrap_or_default()),
        Some(other) => Err(bad(data, format!("a layer has the unknown encoding `{other}`"))),
        None => children(element, "tile").map(|tile| number(tile, tile.attribute("gid").unwrap_or("0"))).collect(),
    };
    if encoding == Some("base64") {
        layer["encoding"] = "base64".into();
        layer["compression"] = data.attribute("compression").unwrap_or_default().into();
    }
    if data.document().root_element().attribute("infinite") != Some("1") {
        layer["data"] = tiles(data)?;
        return Ok(());
    }
    let mut chunks = Vec::new();
    for element in children(data, "chunk") {
        let mut chunk = json!({"data": tiles(element)?});
        for key in ["x", "y", "width", "height"] {
            chunk[key] = number(element, element.attribute(key).unwrap_or("0"))?;
        }
        chunks.push(chunk);
    }
    // In JSON, the size of a layer without bounds is that of its chunks.
    for (place, length, start) in [("x", "width", "startx"), ("y", "height", "starty")] {
        let field = |chunk: &Value, key: &str| chunk[key].as_i64().unwrap_or(0);
        let least = chunks.iter().map(|chunk| field(chunk, place)).min().unwrap_or(0);
        let most = chunks.iter().map(|chunk| field(chunk, place).saturating_add(field(chunk, length))).max();
        layer[start] = least.into();
        layer[length] = most.unwrap_or(0).saturating_sub(least).into();
    }
    layer["chunks"] = chunks.into();
    Ok(())
}
