//! The settings of fonts of distances, from the `sdf-font` and `msdf-font` pipes.

use serde_json::Value;

use super::draft::Settings;
use super::options::Table;
use crate::init::layout::quoted;

/// `format` is the step's, in RON. The defaults are those of msdf-bmfont-xml, which AssetPack calls.
pub fn settings(mut pipe: Table, format: &str) -> Settings {
    pipe.take("name");
    pipe.take("type");
    let mut font = pipe.table("font");
    let characters = font.take_as("charset", |charset| match charset {
        Value::Array(each) => each.iter().map(Value::as_str).collect::<Option<String>>(),
        all => all.as_str().map(str::to_owned),
    });
    let longest = |size: &Value| size.as_array()?.iter().filter_map(Value::as_u64).max();
    let max_size = font.take_as("textureSize", |size| longest(size).filter(|side| (1..=16384).contains(side)));
    Settings::default()
        .with("format", format, "Woff2")
        .with("size", font.whole("fontSize", 1..=1024).unwrap_or(42), "32")
        .with("distance_range", font.whole("distanceRange", 1..=64).unwrap_or(4), "4")
        .with("padding", font.whole("texturePadding", 0..=256).unwrap_or(2), "2")
        .with("max_size", max_size.unwrap_or(2048), "2048")
        .with("characters", characters.map_or_else(|| "None".to_owned(), |it| quoted(&it)), "None")
}
