//! A PixiJS Assets manifest.

use std::collections::BTreeMap;

use serde::Serialize;
use serde::de::IgnoredAny;
use serde_json::{Value, json};

use super::assets::{self, Asset, File};
use super::data::{Data, Rules, font_face};
use super::pictures::Misfit;
use super::textures::Offer;
use super::{Manifest, Written, aliases};
use crate::Diagnostic;
use crate::hash::Hash;
use crate::step::{Action, Context, Input, Job, Stop, Task};
use crate::steps::engine::Engine;
use crate::steps::notes::Notes;
use crate::steps::picture::kind_word;
use crate::steps::text;

/// The resolution that PixiJS reads from a name such as `logo@2x.png`.
pub fn named_resolution(name: &str) -> Option<f64> {
    let number = |rest: &str| {
        let number = rest.split_once('x')?.0;
        number.parse().ok().filter(|_| number.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.'))
    };
    name.split('@').skip(1).find_map(number)
}

#[derive(Serialize)]
struct Entry<'a> {
    alias: Vec<&'a str>,
    src: Vec<Source>,
    #[serde(skip_serializing_if = "Option::is_none")]
    data: Option<Data>,
    #[serde(skip_serializing_if = "Option::is_none")]
    parser: Option<&'a str>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Source {
    Plain(String),
    /// PixiJS would guess all this from the URL, which a hash or a folder's name can mislead.
    Picture {
        format: String,
        resolution: f64,
        src: String,
        #[serde(skip_serializing_if = "Option::is_none")]
        data: Option<Data>,
    },
}

/// `shared` is the asset's `data`, which PixiJS drops for an alternative that has its own.
fn source(asset: &Asset, file: &File, shared: Option<&Data>) -> Source {
    if !matches!(asset.kind, "image" | "sheet" | "spine") {
        return Source::Plain(file.url());
    }
    let mut resolution = file.scale();
    let mut data = BTreeMap::new();
    if let Some(own) = named_resolution(asset.name).filter(|_| asset.kind == "image") {
        resolution *= own;
        data.insert("resolution".to_owned(), resolution.into());
    }
    // PixiJS chooses a file by `resolution`, and sizes its texture by the one in `data`.
    let true_scale = |file: &File| Misfit::of(asset, file)?.true_scale();
    if let Some(scale) = true_scale(file) {
        data.insert("resolution".to_owned(), (resolution / file.scale() * scale).into());
    }
    if file.is_premultiplied() {
        let alpha = json!({"alphaMode": "premultiplied-alpha"});
        let options = if asset.kind == "sheet" { json!({"textureOptions": alpha}) } else { alpha };
        data.extend(options.as_object().cloned().unwrap_or_default());
    }
    // It would take a scale in a folder's name for that of a page.
    let is_misread =
        |file: &File| asset.kind == "sheet" && file.kind().is_some() && named_resolution(asset.name).is_some();
    if is_misread(file) {
        data.entry("textureOptions".to_owned()).or_insert(json!({}))["resolution"] = 1.into();
    }
    // One alternative's data passes to the next unless that has its own.
    let has_own = |file: &&File| file.is_premultiplied() || true_scale(file).is_some() || is_misread(file);
    let needed = !data.is_empty() || asset.files.iter().any(has_own);
    for (key, value) in shared.into_iter().flatten() {
        match (data.get_mut(key), value) {
            (Some(Value::Object(own)), Value::Object(more)) => own.extend(more.clone()),
            _ => _ = data.insert(key.clone(), value.clone()),
        }
    }
    // It prefers the kinds of texture that the device has to every other format.
    let format = file.kind().map_or_else(|| file.format(), |kind| kind_word(kind).to_owned());
    Source::Picture { format, resolution, src: file.url(), data: needed.then_some(data) }
}

/// The loader for a file whose extension may not tell.
fn parser(file: &File) -> Option<&'static str> {
    let is_map = file.about.kind == "tilemap";
    let syntax = if is_map { file.about.meta.get("format")?.as_str()? } else { file.syntax()? };
    Some(if syntax == "json" { "json" } else { "text" })
}

fn entry<'a>(asset: &Asset<'a>, alias: &[&'a str], rules: &Rules) -> Result<Vec<Entry<'a>>, Diagnostic> {
    let mut files = Offer::new(asset, Engine::Pixi)?.files;
    // The first is taken when none is at the resolution that the game prefers.
    files.sort_by(|a, b| b.scale().total_cmp(&a.scale()));
    let parser = files.first().and_then(|file| parser(file));
    let mut data = rules.of(asset.files[0]);
    // The loader of @pixi/sound takes the sounds themselves, and their spans as its options.
    if let Some(sprites) = &asset.files[0].notes.sprites {
        files = asset.named_by(asset.files[0])?;
        data.get_or_insert_default().insert("sprites".to_owned(), sprites.clone());
    }
    let src = files.iter().map(|file| source(asset, file, data.as_ref())).collect();
    Ok(vec![Entry { alias: alias.to_vec(), src, data, parser }])
}

#[derive(Serialize)]
struct Bundle<'a> {
    assets: Vec<Entry<'a>>,
    name: &'a str,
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

/// The bundles in `order` come first, and are there even with no assets.
pub fn write<'f>(
    cx: &mut Context,
    manifest: &Manifest,
    assets: &[Asset<'f>],
    order: &[String],
) -> Result<Written<'f>, Stop> {
    let is_data = |input: &&Input| input.name().to_ascii_lowercase().ends_with(".json") && input.about().kind == "data";
    let checks = cx.group().inputs.iter().filter(is_data).map(|input| Task::new(Vet {}).input(input));
    cx.run_all(checks.collect());
    let aliases = aliases::of_all(assets, &manifest.aliases);
    let rules = Rules::new(manifest);
    let entries = assets::bundles(assets, |asset| entry(asset, &aliases[asset.name], &rules));
    let mut entries = entries.map_err(|errors| cx.fail_all(errors))?;
    let mut bundles = Vec::new();
    for name in order {
        bundles.push(Bundle { assets: entries.remove(&**name).unwrap_or_default(), name });
    }
    bundles.extend(entries.into_iter().map(|(name, assets)| Bundle { assets, name }));
    let mut told = Vec::new();
    for asset in assets {
        let tell = |file: &File<'f>| {
            let Notes { tagged, fallback, sprites, .. } = &file.notes;
            let told = (
                asset.name,
                tagged,
                fallback,
                text::json(&(source(asset, file, None), font_face(file))),
                parser(file),
                sprites,
            );
            (file.input, Hash::brief_of(&told))
        };
        if let Ok(offer) = Offer::new(asset, Engine::Pixi) {
            told.extend(offer.told_of_left_out());
            told.extend(offer.files.into_iter().map(tell));
        }
        if asset.files[0].notes.sprites.is_some() {
            told.extend(asset.named_by(asset.files[0]).into_iter().flatten().map(tell));
        }
    }
    Ok(Written { stem: cx.group().block.to_owned(), text: text::json(&BTreeMap::from([("bundles", bundles)])), told })
}
