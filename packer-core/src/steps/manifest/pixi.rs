//! A PixiJS Assets manifest.

use std::collections::BTreeMap;

use serde::Serialize;
use serde::de::IgnoredAny;
use serde_json::{Map, Value, json};

use super::assets::{self, Asset, File};
use crate::Diagnostic;
use crate::step::{Action, Context, Job, Stop, Task};
use crate::steps::atlas::Engine;
use crate::steps::text;

/// The resolution that PixiJS reads from a name such as `logo@2x.png`.
fn named_resolution(name: &str) -> Option<f64> {
    let number = |rest: &str| {
        let number = rest.split_once('x')?.0;
        number.parse().ok().filter(|_| number.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.'))
    };
    name.split('@').skip(1).find_map(number)
}

/// PixiJS would guess all this from the URL, which a hash or a folder's name can mislead.
fn source(asset: &Asset, file: &File) -> Value {
    let (mut resolution, mut data) = (file.scale(), Map::new());
    if let Some(own) = named_resolution(asset.name).filter(|_| asset.kind == "image") {
        resolution *= own;
        data.insert("resolution".to_owned(), resolution.into());
    }
    if file.is_premultiplied() {
        let mode = json!("premultiplied-alpha");
        let (key, value) =
            if asset.kind == "sheet" { ("textureOptions", json!({"alphaMode": mode})) } else { ("alphaMode", mode) };
        data.insert(key.to_owned(), value);
    }
    let mut source = json!({"format": file.format(), "resolution": resolution, "src": file.url()});
    // One alternative's data passes to the next unless that has its own.
    if !data.is_empty() || asset.files.iter().any(|file| file.is_premultiplied()) {
        source["data"] = data.into();
    }
    source
}

fn entry(asset: &Asset) -> Result<Vec<Value>, Diagnostic> {
    let mut files = asset.alternatives(Engine::Pixi)?;
    // The first is taken when none is at the resolution that the game prefers.
    files.sort_by(|a, b| b.scale().total_cmp(&a.scale()));
    let pictured = matches!(asset.kind, "image" | "sheet");
    let sources = files.iter().map(|file| if pictured { source(asset, file) } else { file.url().into() });
    let mut entry = json!({"alias": [asset.name], "src": sources.collect::<Value>()});
    if let Some(syntax) = files.first().and_then(|file| file.syntax()) {
        entry["parser"] = if syntax == "json" { "json" } else { "text" }.into();
    }
    Ok(vec![entry])
}

/// Warns of data that PixiJS would fail on.
#[derive(Serialize)]
struct Vet {}

impl Action for Vet {
    const NAME: &'static str = "check";
    type Facts = ();

    fn run(&self, job: &mut Job) -> Result<(), Diagnostic> {
        let keys: BTreeMap<String, IgnoredAny> = serde_json::from_slice(&job.input(0)?).unwrap_or_default();
        if keys.contains_key("frames") && !keys.contains_key("meta") {
            let message = "PixiJS takes any .json file with a top-level `frames` for a sheet, and will fail to load it";
            job.warn(Diagnostic::warning("taken_for_sheet", message).with_help("rename that key"));
        }
        Ok(())
    }
}

pub fn write<'a>(cx: &mut Context<'a>, assets: &[Asset]) -> Result<String, Stop> {
    let is_data = |input: &&crate::step::Input| {
        input.name().to_ascii_lowercase().ends_with(".json") && input.about().kind == "data"
    };
    let checks = cx.group().inputs.iter().filter(is_data).map(|input| Task::new(Vet {}).input(input));
    cx.run_all(checks.collect());
    let bundles = assets::bundles(assets, entry).map_err(|errors| cx.fail_all(errors))?;
    let bundles = bundles.into_iter().map(|(name, assets)| json!({"assets": assets, "name": name}));
    Ok(text::json(&json!({"bundles": bundles.collect::<Value>()})))
}
