//! Phaser asset packs. Phaser chooses among no scales, so each has a pack of its own, with the same keys.

use std::collections::BTreeMap;

use serde::{Serialize, Serializer};

use super::Written;
use super::assets::{self, Asset, File};
use super::textures::Offer;
use crate::Diagnostic;
use crate::hash::Hash;
use crate::media::encode::Gpu;
use crate::step::Input;
use crate::steps::engine::Engine;
use crate::steps::picture::scale_mark;
use crate::steps::text;

/// The method of Phaser's loader for a file.
fn loader(file: &File) -> &'static str {
    match (file.syntax(), &*file.format()) {
        _ if file.kind().is_some() && file.is_loaded_by(Engine::Phaser) => "texture",
        _ if file.engine() == Some(Engine::Starling) => "atlasXML",
        _ if file.engine().is_some() => "multiatlas",
        _ if file.about.kind == "bitmap_font" => "bitmapFont",
        _ if file.player() == Some("phaser") => "audioSprite",
        (_, "json") if file.notes.is_map && file.about.meta["editor"] == "tiled" => "tilemapTiledJSON",
        (_, "ldtk" | "ldtkl" | "tsj" | "tj") if file.about.kind == "tilemap" => "json",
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

/// The kinds of GPU texture, the best first, each with Phaser's name for the WebGL extension that has it.
const FAMILIES: &[(Gpu, &str)] = &[
    (Gpu::Bc7, "BPTC"),
    (Gpu::Astc4x4, "ASTC"),
    (Gpu::Etc2, "ETC"),
    (Gpu::Bc3, "S3TC"),
    (Gpu::Bc1, "S3TC"),
    (Gpu::Bc5, "RGTC"),
    (Gpu::Bc4, "RGTC"),
];

#[derive(Serialize)]
struct Entry<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    format: Option<&'a str>,
    key: &'a str,
    #[serde(rename = "type")]
    loader: &'a str,
    #[serde(flatten)]
    files: Files,
}

/// Each loader has its own keys for the files that it takes.
#[derive(Serialize)]
#[serde(untagged)]
enum Files {
    Plain {
        url: Url,
    },
    AudioSprite {
        #[serde(rename = "jsonURL")]
        sheet: String,
    },
    BitmapFont {
        #[serde(rename = "fontDataURL")]
        glyphs: String,
        #[serde(rename = "textureURL")]
        page: String,
    },
    XmlAtlas {
        #[serde(rename = "atlasURL")]
        sheet: String,
        #[serde(rename = "textureURL")]
        page: String,
    },
}

impl<'a> Entry<'a> {
    fn new(key: &'a str, loader: &'a str, url: Url) -> Self {
        Self { format: None, key, loader, files: Files::Plain { url } }
    }
}

#[derive(Serialize)]
#[serde(untagged)]
enum Url {
    One(String),
    /// Of a sound, of which Phaser plays the first that the browser can.
    Any(Vec<String>),
    /// Phaser takes the first that the device has, so their order matters.
    #[serde(serialize_with = "as_object")]
    ByFamily(Vec<(&'static str, Choice)>),
}

fn as_object<S: Serializer>(choices: &[(&str, Choice)], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(choices.iter().map(|(family, choice)| (family, choice)))
}

/// One of the files of a `texture` entry.
#[derive(Serialize)]
struct Choice {
    #[serde(rename = "type", skip_serializing_if = "Option::is_none")]
    container: Option<&'static str>,
    #[serde(flatten)]
    place: Place,
}

#[derive(Serialize)]
enum Place {
    #[serde(rename = "textureURL")]
    Picture(String),
    #[serde(rename = "multiAtlasURL")]
    Sheet(String),
}

impl Choice {
    fn new(file: &File, url: String) -> Self {
        let place = if file.engine().is_some() { Place::Sheet(url) } else { Place::Picture(url) };
        Self { container: file.kind().map(|_| "KTX"), place }
    }
}

/// Those of the files that a `texture` entry would choose among: one of each family, and then the best of the others.
fn by_family<'a>(files: &[&'a File<'a>]) -> Vec<(&'static str, &'a File<'a>)> {
    let mut chosen: Vec<(&str, &File)> = Vec::new();
    for &(kind, family) in FAMILIES {
        let file = files.iter().find(|file| loader(file) == "texture" && file.kind() == Some(kind));
        if let Some(file) = file.filter(|_| chosen.iter().all(|&(taken, _)| taken != family)) {
            chosen.push((family, file));
        }
    }
    if let Some(file) = files.iter().find(|file| file.kind().is_none()) {
        chosen.push(("IMG", file));
    }
    chosen
}

/// The pack for one scale, as it is written.
struct Pack<'a> {
    scale: f64,
    /// Maps count the pixels of their tilesets at scale 1.
    has_maps: bool,
    told: Vec<(&'a Input, u64)>,
}

impl<'a> Pack<'a> {
    /// A file's URL, now that the pack names it.
    fn name(&mut self, file: &File<'a>) -> String {
        let told = (&file.notes.asset, &file.id, &file.bundle, loader(file), file.notes.fallback);
        self.told.push((file.input, Hash::brief_of(&told)));
        file.url()
    }

    fn entries(&mut self, asset: &Asset<'a>) -> Result<Vec<Entry<'a>>, Diagnostic> {
        // Phaser takes a pack with a `files` at its top for one section.
        if asset.bundle == "files" {
            let error = Diagnostic::error("bad_name", "a Phaser asset pack cannot hold a bundle named `files`");
            return Err(error.with_help("set `bundle` for its assets, in an override"));
        }
        let offer = Offer::new(asset, Engine::Phaser)?;
        self.told.extend(offer.told_of_left_out());
        let mut entries = Vec::from_iter(self.entry(asset, offer.files)?);
        for file in asset.files.iter().filter(|file| file.notes.animations) {
            let url = Url::One(self.name(file));
            entries.push(Entry::new(file.input.name(), "animation", url));
        }
        Ok(entries)
    }

    fn entry(&mut self, asset: &Asset<'a>, mut files: Vec<&'a File<'a>>) -> Result<Option<Entry<'a>>, Diagnostic> {
        let key = asset.name;
        let is_tileset = files.iter().any(|file| file.notes.grid.is_some());
        let scale = if is_tileset && self.has_maps { 1.0 } else { self.scale };
        let rank = |file: &File| {
            let format = Engine::Phaser.image_extensions().iter().position(|it| *it == file.format());
            let apart = (file.scale() - scale).abs();
            (loader(file) == "binary", file.scale() < scale, apart, format.unwrap_or(usize::MAX))
        };
        files.sort_by(|a, b| rank(a).partial_cmp(&rank(b)).expect("scales are numbers"));
        let Some(&best) = files.first() else { return Ok(None) };
        if best.is_premultiplied() && loader(best) == "image" {
            let error = Diagnostic::error("wrong_engine", "Phaser cannot load a premultiplied image");
            return Err(error.with_path(best.input.name()).with_help("set `premultiply: false`"));
        }
        if loader(best) == "audio" {
            let urls = files.iter().filter(|file| loader(file) == "audio").map(|file| self.name(file));
            return Ok(Some(Entry::new(key, "audio", Url::Any(urls.collect()))));
        }
        files.retain(|file| file.scale() == best.scale());
        if files.iter().any(|file| loader(file) == "texture") {
            let mut choices = Vec::new();
            for (family, file) in by_family(&files) {
                choices.push((family, Choice::new(file, self.name(file))));
            }
            return Ok(Some(Entry::new(key, "texture", Url::ByFamily(choices))));
        }
        let format = (loader(best) == "font").then_some("woff2");
        let url = self.name(best);
        let files = match loader(best) {
            "audioSprite" => Files::AudioSprite { sheet: url },
            "bitmapFont" => Files::BitmapFont { glyphs: url, page: self.name(page_of_font(asset, best)?) },
            "atlasXML" => Files::XmlAtlas { sheet: url, page: self.name(asset.named_by(best)?[0]) },
            _ => Files::Plain { url: Url::One(url) },
        };
        Ok(Some(Entry { format, key, loader: loader(best), files }))
    }
}

/// Phaser draws every glyph from one page, as it is.
fn page_of_font<'a>(asset: &Asset<'a>, font: &File) -> Result<&'a File<'a>, Diagnostic> {
    let (what, help) = match asset.named_by(font)?[..] {
        _ if font.about.meta["format"] != "bitmap" => ("a font of distances", "set the font's `format` to Bitmap"),
        [page] => return Ok(page),
        _ => ("a font of several pages", "raise the font's `max_size`, or lower its `size`"),
    };
    let error = Diagnostic::error("wrong_engine", format!("Phaser cannot draw {what}"));
    Err(error.with_path(font.input.name()).with_help(help))
}

#[derive(Serialize)]
struct Section<'a> {
    files: Vec<Entry<'a>>,
}

pub fn write<'a>(block: &str, assets: &[Asset<'a>]) -> Result<Vec<Written<'a>>, Vec<Diagnostic>> {
    let mut scales: Vec<f64> = assets.iter().flat_map(|asset| &asset.files).map(|it| it.scale()).chain([1.0]).collect();
    scales.sort_by(f64::total_cmp);
    scales.dedup();
    let has_maps = assets.iter().any(|asset| asset.kind == "tilemap");
    let written = |scale: f64| {
        let mut pack = Pack { scale, has_maps, told: Vec::new() };
        let bundles = assets::bundles(assets, |asset| pack.entries(asset))?;
        let sections = BTreeMap::from_iter(bundles.into_iter().map(|(name, files)| (name, Section { files })));
        Ok(Written { stem: format!("{block}{}", scale_mark(scale)), text: text::json(&sections), told: pack.told })
    };
    scales.into_iter().map(written).collect()
}
