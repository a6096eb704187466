//! What each step makes of its inputs and settings.

mod animated;
mod atlas;
#[cfg(feature = "audio")]
mod audio;
#[cfg(feature = "audio")]
mod audio_sprite;
mod channels;
mod companions;
mod data;
#[cfg(feature = "font")]
mod font;
mod formats;
mod frame_names;
mod images;
mod layered;
mod manifest;
mod pack;
mod scaling;
mod sheets;
mod source_scale;
mod sources;
mod spine;
mod tags;
mod templates;
#[cfg(all(feature = "astc", feature = "etc2", feature = "uastc", feature = "webp"))]
mod textures;
mod tilemaps;

use std::collections::BTreeMap;

use image::{ImageFormat, RgbaImage, imageops};
use serde_json::Value;

use crate::support::Project;
use crate::support::pictures::{decode, encode};

/// A project whose one block, `all`, gives every source to this step.
fn project(step: &str) -> Project {
    overridden(step, "")
}

fn overridden(step: &str, overrides: &str) -> Project {
    Project::new(&format!(r#""all": (inputs: ["**"], step: {step}, overrides: {{{overrides}}}),"#))
}

/// A source of the example game.
fn fixture(path: &str) -> Vec<u8> {
    std::fs::read(Project::example_root().join("assets").join(path)).unwrap()
}

fn put(project: &Project, name: &str, picture: &RgbaImage) {
    project.write(&format!("assets/{name}"), encode(picture, ImageFormat::Png));
}

fn picture(project: &Project, id: &str) -> RgbaImage {
    decode(&project.read(&format!("dist/{id}")))
}

fn document(project: &Project, id: &str) -> Value {
    serde_json::from_slice(&project.read(&format!("dist/{id}"))).unwrap()
}

fn ids(project: &Project) -> Vec<String> {
    project.outputs().into_keys().collect()
}

/// The diagnostics of a build that exits with this code, each as `path: message`.
#[track_caller]
fn complaints(project: &Project, code: i32) -> Vec<String> {
    let report = project.run(&["build", "--json"]).exits(code).report();
    let words = |it: &Value| format!("{}: {}", it["path"].as_str().unwrap_or(""), it["message"].as_str().unwrap());
    report["diagnostics"].as_array().unwrap().iter().map(words).collect()
}

/// Asserts that a build exits with this code, and has one diagnostic, which holds these words.
#[track_caller]
fn assert_complains(project: &Project, code: i32, words: &str) {
    let found = complaints(project, code);
    assert!(matches!(&found[..], [only] if only.contains(words)), "wanted `{words}`, and got {found:?}");
}

/// Asserts that each step is refused as a mistake in the project file, in these words.
#[track_caller]
fn assert_refused(steps: &[(&str, &str)]) {
    for (step, words) in steps {
        assert_complains(&project(step), 2, words);
    }
}

fn numbers<const N: usize>(object: &Value, keys: [&str; N]) -> [u32; N] {
    keys.map(|key| object[key].as_u64().unwrap() as u32)
}

/// Each frame of a PixiJS sheet and of the sheets that it lists, put together again as an engine would.
fn frames(project: &Project, id: &str) -> BTreeMap<String, RgbaImage> {
    let sheet = document(project, id);
    let mut all = BTreeMap::new();
    let beside = |file: &Value| format!("{}{}", &id[..id.rfind('/').map_or(0, |at| at + 1)], file.as_str().unwrap());
    let page = picture(project, &beside(&sheet["meta"]["image"]));
    assert_eq!(numbers(&sheet["meta"]["size"], ["w", "h"]), [page.width(), page.height()]);
    for (name, frame) in sheet["frames"].as_object().unwrap() {
        let [x, y, w, h] = numbers(&frame["frame"], ["x", "y", "w", "h"]);
        let cut = |w, h| imageops::crop_imm(&page, x, y, w, h).to_image();
        let cut = if frame["rotated"] == true { imageops::rotate270(&cut(h, w)) } else { cut(w, h) };
        let [width, height] = numbers(&frame["sourceSize"], ["w", "h"]);
        let ([left, top], mut whole) = (numbers(&frame["spriteSourceSize"], ["x", "y"]), RgbaImage::new(width, height));
        imageops::replace(&mut whole, &cut, left.into(), top.into());
        all.insert(name.clone(), whole);
    }
    for other in sheet["meta"]["related_multi_packs"].as_array().into_iter().flatten() {
        all.extend(frames(project, &beside(other)));
    }
    all
}

/// Smooth opaque colour, which lossy formats suit.
fn gradient(width: u32, height: u32) -> RgbaImage {
    RgbaImage::from_fn(width, height, |x, y| [(x * 255 / width) as u8, (y * 255 / height) as u8, 90, 255].into())
}

/// The greatest difference between two samples.
#[track_caller]
fn distance(a: &RgbaImage, b: &RgbaImage) -> u8 {
    assert_eq!(a.dimensions(), b.dimensions());
    a.iter().zip(b.iter()).map(|(a, b)| a.abs_diff(*b)).max().unwrap()
}

fn row(pixels: &[[u8; 4]]) -> RgbaImage {
    RgbaImage::from_raw(pixels.len() as u32, 1, pixels.concat()).unwrap()
}

/// An asset's `meta` in the pack `game.wpak`, as `key=value` words.
fn meta(project: &Project, id: &str) -> String {
    let pack = packer_reader::Pack::open(project.path("dist/game.wpak")).unwrap();
    pack.asset(id).unwrap().meta.iter().map(|(key, value)| format!("{key}={value}")).collect::<Vec<_>>().join(" ")
}

/// Adds a pack of the block `all`.
fn with_pack(project: Project) -> Project {
    project.edit(r#""all":"#, r#""game": (inputs: ["@all"], step: Pack()), "all":"#);
    project
}

/// Adds a manifest of the block `all`, for these targets.
fn with_manifest(project: Project, targets: &str) -> Project {
    project.edit(r#""all":"#, &format!(r#""list": (inputs: ["@all"], step: Manifest(targets: [{targets}])), "all":"#));
    project
}
