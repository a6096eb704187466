//! An asset's `data` in a PixiJS manifest, which the loader takes as its options.
//!
//! It comes from the globs in `data`, and with `tag_data` from tags too, in the form that AssetPack gives them. Each
//! folder on an asset's path passes its own on to what it holds, so an inner value wins over an outer one.

use std::collections::BTreeMap;

use serde_json::{Number, Value, json};

use super::Manifest;
use super::assets::File;
use crate::glob::Pattern;
use crate::{names, tags};

/// The tags that say how to build a file. They are of no use to a loader, which is given the others as options.
const FOR_THE_BUILD: &[&str] = &["copy", "fix", "ignore", "jpg", "m", "mIgnore", "nc", "nomip", "tps", "wf"];

pub type Data = BTreeMap<String, Value>;

pub struct Rules<'a> {
    by_glob: Vec<(Pattern, &'a Data)>,
    has_tags: bool,
}

impl<'a> Rules<'a> {
    pub fn new(manifest: &'a Manifest) -> Self {
        let rule = |(glob, data): &'a (String, Data)| (Pattern::new(glob).expect("the settings were checked"), data);
        Self { by_glob: manifest.data.iter().map(rule).collect(), has_tags: manifest.tag_data }
    }

    /// None if there is nothing to say.
    pub fn of(&self, file: &File) -> Option<Data> {
        let mut all = Data::new();
        let mut own = Data::new();
        for (path, is_folder) in file.way() {
            all.append(&mut own);
            own = self.of_path(path, is_folder);
        }
        if !self.has_tags {
            let data = Data::from_iter(font_face(file).into_iter().flatten().chain(all).chain(own));
            return Some(data).filter(|data| !data.is_empty());
        }
        if file.about.kind == "font" && file.format() == "woff2" {
            let name = tags::stripped(last_part(file.made_from()));
            own.entry("family".to_owned()).or_insert_with(|| names::split_extension(&name).0.into());
        }
        all.append(&mut own);
        let mut data = all.clone();
        data.retain(|key, _| !FOR_THE_BUILD.contains(&key.as_str()));
        data.insert("tags".to_owned(), Value::Object(all.into_iter().collect()));
        Some(data)
    }

    /// What one file or folder has of its own. A tag in its name wins over a glob.
    fn of_path(&self, path: &str, is_folder: bool) -> Data {
        let mut own = Data::new();
        for (_, data) in self.by_glob.iter().filter(|(glob, _)| glob.picks(path, is_folder)) {
            own.extend(Data::clone(data));
        }
        if self.has_tags {
            own.extend(tags::of(last_part(path)).map(|tag| (tag.key, value(tag.value.as_deref()))));
        }
        own
    }
}

fn last_part(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or(path)
}

/// What to register a `Font` as. PixiJS would take the family from the file's name, hash and all, and any face for regular.
pub fn font_face(file: &File) -> Option<Data> {
    let meta = &file.about.meta;
    let family = meta.get("family").filter(|_| file.about.kind == "font")?;
    // PixiJS knows only the hundreds.
    let weight = ((meta.get("weight")?.as_u64()? + 50) / 100).clamp(1, 9) * 100;
    let style = if meta.get("italic")? == true { "italic" } else { "normal" };
    let face = [("family", family.clone()), ("style", style.into()), ("weights", json!([weight.to_string()]))];
    Some(face.into_iter().map(|(key, value)| (key.to_owned(), value)).collect())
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
