//! Phaser asset packs. Phaser chooses among no scales, so each has a pack of its own, with the same keys.

use serde_json::{Map, Value, json};

use super::Written;
use super::assets::{self, Asset, File};
use crate::Diagnostic;
use crate::hash::Hash;
use crate::steps::atlas::Engine;
use crate::steps::picture::scale_mark;
use crate::steps::text;

/// The method of Phaser's loader for a file.
fn loader(file: &File) -> &'static str {
    match (file.syntax(), &*file.format()) {
        _ if file.engine().is_some() => "multiatlas",
        _ if file.about.kind == "spine" => "spineAtlas",
        (_, "woff2") if file.about.kind == "font" => "font",
        (_, "tmj") => "tilemapTiledJSON",
        (Some("json"), _) | (None, "json") => "json",
        (Some(_), _) | (_, "txt" | "ron" | "csv" | "md") => "text",
        (_, "png" | "apng" | "jpg" | "jpeg" | "webp" | "gif" | "avif" | "bmp") => "image",
        (_, "ogg" | "oga" | "mp3" | "wav" | "m4a" | "opus" | "flac") => "audio",
        (_, "mp4" | "webm") => "video",
        (_, "svg") => "svg",
        (_, "xml") => "xml",
        _ => "binary",
    }
}

/// An asset's entries. It adds the files that they name to `named`.
fn entries<'a>(asset: &Asset<'a>, scale: f64, named: &mut Vec<&'a File<'a>>) -> Result<Vec<Value>, Diagnostic> {
    // Phaser takes a pack with a `files` at its top for one section.
    if asset.bundle == "files" {
        let error = Diagnostic::error("bad_name", "a Phaser asset pack cannot hold a bundle named `files`");
        return Err(error.with_help("set `bundle` for its assets, in an override"));
    }
    let mut files = asset.alternatives(Engine::Phaser)?;
    let rank = |file: &File| {
        let format = Engine::Phaser.image_extensions().iter().position(|it| *it == file.format());
        (loader(file) == "binary", file.scale() < scale, (file.scale() - scale).abs(), format.unwrap_or(usize::MAX))
    };
    files.sort_by(|a, b| rank(a).partial_cmp(&rank(b)).expect("scales are numbers"));
    let mut entries = Vec::new();
    if let Some(&best) = files.first() {
        if best.is_premultiplied() && loader(best) == "image" {
            let error = Diagnostic::error("wrong_engine", "Phaser cannot load a premultiplied image");
            return Err(error.with_path(best.input.name()).with_help("set `premultiply: false`"));
        }
        let is_sound = loader(best) == "audio";
        files.retain(|file| if is_sound { loader(file) == "audio" } else { std::ptr::eq(*file, best) });
        let url: Value = if is_sound { files.iter().map(|file| file.url()).collect() } else { best.url().into() };
        named.extend(files);
        let mut entry = json!({"key": asset.name, "type": loader(best), "url": url});
        if loader(best) == "font" {
            entry["format"] = "woff2".into();
        }
        entries.push(entry);
    }
    let animations = asset.files.iter().filter(|file| file.notes.animations);
    named.extend(animations.clone());
    entries.extend(animations.map(|file| json!({"key": file.input.name(), "type": "animation", "url": file.url()})));
    Ok(entries)
}

pub fn write<'a>(block: &str, assets: &[Asset<'a>]) -> Result<Vec<Written<'a>>, Vec<Diagnostic>> {
    let mut scales: Vec<f64> = assets.iter().flat_map(|asset| &asset.files).map(|it| it.scale()).chain([1.0]).collect();
    scales.sort_by(f64::total_cmp);
    scales.dedup();
    let pack = |scale: f64| {
        let mut named = Vec::new();
        let bundles = assets::bundles(assets, |asset| entries(asset, scale, &mut named))?;
        let sections = bundles.into_iter().map(|(name, files)| (name.to_owned(), json!({"files": files})));
        let tell = |file: &File<'a>| {
            (
                file.input,
                Hash::brief_of(&(&file.notes.asset, &file.id, &file.bundle, loader(file), file.notes.fallback)),
            )
        };
        Ok(Written {
            stem: format!("{block}{}", scale_mark(scale)),
            text: text::json(&sections.collect::<Map<_, _>>()),
            told: named.into_iter().map(tell).collect(),
        })
    };
    scales.into_iter().map(pack).collect()
}
