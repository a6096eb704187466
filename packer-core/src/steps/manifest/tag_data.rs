//! `tag_data`: an asset's tags as its `data` in a PixiJS manifest, in the form that AssetPack gives them.

use std::collections::BTreeMap;

use serde_json::{Number, Value};

use super::assets::File;
use crate::tags::Tag;
use crate::{names, tags};

/// The tags that say how to build a file. They are of no use to a loader, which is given the others as options.
const FOR_THE_BUILD: &[&str] = &["copy", "fix", "ignore", "jpg", "m", "mIgnore", "nc", "nomip", "tps", "wf"];

pub type Data = BTreeMap<String, Value>;

pub fn of(file: &File) -> Data {
    // An inner tag wins over an outer one of the same key.
    let mut all: Data = tags::of(file.made_from()).map(|tag| (tag.key, value(tag.value.as_deref()))).collect();
    if file.about.kind == "font" && file.format() == "woff2" {
        let name = file.made_from().rsplit('/').next().unwrap_or_default();
        if !Tag::new("family").is_in(name) {
            all.insert("family".to_owned(), names::split_extension(&tags::stripped(name)).0.into());
        }
    }
    let mut data = all.clone();
    data.retain(|key, _| !FOR_THE_BUILD.contains(&key.as_str()));
    data.insert("tags".to_owned(), Value::Object(all.into_iter().collect()));
    data
}

/// `{a}` is true, `{a=1}` a number, `{a=x}` text, and `{a=1&x}` a list.
fn value(written: Option<&str>) -> Value {
    let one = |text: &str| {
        let whole = text.parse::<i64>().ok().map(Number::from);
        whole.or_else(|| Number::from_f64(text.parse().ok()?)).map_or_else(|| text.into(), Value::Number)
    };
    match written {
        None => true.into(),
        Some(list) if list.contains('&') => list.split('&').map(one).collect(),
        Some(text) => one(text),
    }
}

#[test]
fn a_value_is_a_number_where_it_reads_as_one() {
    let values = [None, Some("2"), Some("0.5"), Some("inf"), Some("en&-1")].map(value);
    assert_eq!(Value::from(values.to_vec()), serde_json::json!([true, 2, 0.5, "inf", ["en", -1]]));
}
