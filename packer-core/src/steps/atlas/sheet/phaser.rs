//! Phaser: a multiatlas, and a file of animations.

use serde::Serialize;
use serde_json::{Value, json};

use super::json::{self, Frame, Margins, Size};
use super::tells::{FRAME_NAMES, PAGE_IDS, SEQUENCES, SHAPES, Tells};
use super::{Engine, File, Names, Role, Sheet, SheetFrame, bad_name};
use crate::Diagnostic;
use crate::media::Rect;
use crate::media::encode::Format;
use crate::steps::atlas::animations::Animation;
use crate::steps::atlas::companion::is_normal_map;
use crate::steps::atlas::{Atlas, page_stem};
use crate::steps::text;

const ATLAS: Tells = Tells { shapes: true, timing: false, settings: &[SHAPES, PAGE_IDS, FRAME_NAMES] };
const ANIMATIONS: Tells =
    Tells { shapes: false, timing: true, settings: &[FRAME_NAMES, SEQUENCES, &["duration_ms", "looping", "name"]] };

#[derive(Serialize)]
struct Document<'a> {
    textures: Vec<Texture<'a>>,
    meta: Value,
}

#[derive(Serialize)]
struct Texture<'a> {
    image: String,
    #[serde(rename = "normalMap", skip_serializing_if = "Option::is_none")]
    normal_map: Option<String>,
    size: Size,
    scale: f64,
    frames: Vec<Frame<Own<'a>>>,
}

#[derive(Serialize)]
struct Own<'a> {
    filename: &'a str,
    /// The centre of a nine-slice.
    #[serde(rename = "scale9Borders", skip_serializing_if = "Option::is_none")]
    centre: Option<Rect>,
    #[serde(skip_serializing_if = "Option::is_none")]
    content: Option<Margins>,
}

fn frame<'a>(frame: &SheetFrame<'a>) -> Frame<Own<'a>> {
    let centre =
        |[x, y, right, bottom]: [u32; 4]| Rect { x, y, w: frame.size.0 - x - right, h: frame.size.1 - y - bottom };
    let content = frame.slices.and_then(|it| it.content).map(|content| Margins::new(content, 1.0));
    Frame::new(frame, Own { filename: frame.name, centre: frame.slices.map(|it| centre(it.borders)), content })
}

fn multiatlas(atlas: &Atlas, sheet: &Sheet, format: Format) -> File {
    let normals = atlas.companions.iter().find(|suffix| is_normal_map(suffix));
    let normal_map = |page: usize| normals.map(|suffix| sheet.layer_id(page, suffix, format));
    // Phaser looks for a page under the loader's path, and not beside the sheet, so the whole id is given.
    let url = |page: usize| text::url(&sheet.page_id(page, format));
    let textures = sheet.pages.iter().enumerate().map(|(index, page)| Texture {
        image: url(index),
        normal_map: normal_map(index).map(|id| text::url(&id)),
        size: page.size.into(),
        scale: sheet.scale,
        frames: page.frames.iter().map(frame).collect(),
    });
    let document = Document { textures: textures.collect(), meta: json!({"app": "whypack"}) };
    let id = json::id(&page_stem(sheet.stem, 0, sheet.scale), atlas, format);
    let mut file = File::new(sheet, id, text::json(&document), sheet.frames(), ATLAS);
    file.also_tells(&sheet.page_shapes());
    file.has_pages_in(atlas, format);
    for page in 0..sheet.pages.len() {
        file.link(&format!("\"image\":{}", text::json(&url(page))), sheet.page_id(page, format));
        if let Some(id) = normal_map(page) {
            file.link(&format!("\"normalMap\":{}", text::json(&text::url(&id))), id);
        }
    }
    file
}

fn animations(sheet: &Sheet) -> File {
    let animation = |animation: &Animation| {
        let beat = sheet.beat_ms(animation);
        let frame = |(_, frame): (usize, &SheetFrame)| match frame.shown_ms() {
            duration if duration == beat => json!({"frame": frame.name, "key": sheet.stem}),
            duration => json!({"duration": duration, "frame": frame.name, "key": sheet.stem}),
        };
        json!({
            "frameRate": 1000.0 / f64::from(beat),
            "frames": sheet.frames_of(animation).map(frame).collect::<Value>(),
            "key": animation.name,
            "repeat": if animation.looping { -1 } else { 0 },
            "type": "frame",
        })
    };
    let document = json!({"anims": sheet.animations.iter().map(animation).collect::<Value>()});
    let frames = sheet.animations.iter().flat_map(|animation| sheet.frames_of(animation)).map(|(_, frame)| frame);
    let mut file = File::new(sheet, format!("{}.anims.json", sheet.stem), text::json(&document), frames, ANIMATIONS);
    file.role = Role::Animations;
    file.notes.animations = true;
    file.notes.scale = None;
    file
}

pub fn files(atlas: &Atlas, sheet: &Sheet) -> Result<Vec<File>, Vec<Diagnostic>> {
    if let Some(frame) = sheet.frames().find(|frame| frame.name == "__BASE") {
        return Err(vec![bad_name(Engine::Phaser, frame.name, "it means the whole page").with_path(frame.source)]);
    }
    let formats = atlas.page_formats();
    let mut files: Vec<File> = formats.iter().map(|&format| multiatlas(atlas, sheet, format)).collect();
    // One file of animations serves every scale.
    files.extend((sheet.scale == atlas.scales[0] && !sheet.animations.is_empty()).then(|| animations(sheet)));
    Ok(files)
}

pub fn names(text: &str) -> Names {
    fn items(list: &Value) -> impl Iterator<Item = &Value> {
        list.as_array().into_iter().flatten()
    }
    let document: Value = serde_json::from_str(text).unwrap_or_default();
    let frames = items(&document["textures"]).flat_map(|texture| items(&texture["frames"]));
    Names {
        frames: frames.filter_map(|it| Some(it["filename"].as_str()?.to_owned())).collect(),
        animations: items(&document["anims"]).filter_map(|it| Some(it["key"].as_str()?.to_owned())).collect(),
    }
}
