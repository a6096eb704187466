//! Godot 4: an AtlasTexture for each frame, and a SpriteFrames of the animations.

use std::collections::{BTreeMap, BTreeSet};

use super::tells::{FRAME_NAMES, PAGE_IDS, SEQUENCES, SHAPES, Tells};
use super::{Engine, File, Names, Role, Sheet, SheetFrame, bad_name};
use crate::Diagnostic;
use crate::media::Rect;
use crate::media::encode::Format;
use crate::step::Input;
use crate::steps::atlas::Atlas;
use crate::steps::atlas::naming::FrameNames;
use crate::steps::picture::scale_mark;
use crate::steps::text;

const NAME: &str = "\"name\": &";

/// A type of resource, and what one says.
struct Kind(&'static str, Tells);

const TEXTURE: Kind =
    Kind("AtlasTexture", Tells { shapes: true, timing: false, settings: &[SHAPES, PAGE_IDS, FRAME_NAMES] });
const SPRITE_FRAMES: Kind = Kind(
    "SpriteFrames",
    Tells {
        shapes: true,
        timing: true,
        settings: &[SHAPES, PAGE_IDS, SEQUENCES, &["duration_ms", "looping", "companions", "frame_names"]],
    },
);

/// The way from one output's folder to another output. Godot follows it, so the output folder can be anywhere.
fn relative(from: &str, to: &str) -> String {
    let (from, to): (Vec<_>, Vec<_>) = (from.split('/').collect(), to.split('/').collect());
    let folders = &from[..from.len() - 1];
    let shared = folders.iter().zip(&to[..to.len() - 1]).take_while(|(a, b)| a == b).count();
    "../".repeat(folders.len() - shared) + &to[shared..].join("/")
}

/// The id of a frame's resource, without the scale or `.tres`. A name that is less than its source's path may be that
/// of another atlas's frame too, so it goes in a folder named after the atlas.
pub fn frame_file(stem: &str, source: &Input, name: &str) -> String {
    if source.settings::<Atlas>().frame_names == FrameNames::Path { name.to_owned() } else { format!("{stem}/{name}") }
}

fn texture(page: usize, frame: &SheetFrame) -> String {
    let (Rect { x, y, w, h }, Rect { x: left, y: top, .. }) = (frame.rect, frame.trim);
    let margins = |key, [l, t, r, b]: [u32; 4]| format!("metadata/{key} = Vector4i({l}, {t}, {r}, {b})");
    let properties = [
        Some(format!("atlas = ExtResource(\"page_{page}\")")),
        Some(format!("region = Rect2({x}, {y}, {w}, {h})")),
        frame
            .is_trimmed()
            .then(|| format!("margin = Rect2({left}, {top}, {}, {})", frame.size.0 - w, frame.size.1 - h)),
        Some("filter_clip = true".to_owned()),
        frame.pivot.map(|(x, y)| format!("metadata/pivot = Vector2({x:?}, {y:?})")),
        frame.slices.map(|it| margins("borders", it.borders)),
        frame.slices.and_then(|it| it.content).map(|content| margins("content", content)),
    ];
    properties.into_iter().flatten().map(|line| line + "\n").collect()
}

/// A resource file that uses these frames, each with its page.
fn resource(
    sheet: &Sheet,
    format: Format,
    name: &str,
    Kind(kind, tells): Kind,
    frames: &[(usize, &SheetFrame)],
    body: &str,
) -> File {
    let id = format!("{name}{}.tres", scale_mark(sheet.scale));
    // Godot reads the escapes of a JSON string.
    let path = |page: usize| format!("path={}", text::json(&relative(&id, &sheet.page_id(page, format))));
    let pages: BTreeMap<usize, String> = frames.iter().map(|&(page, _)| (page, path(page))).collect();
    let uses =
        pages.iter().map(|(page, path)| format!("[ext_resource type=\"Texture2D\" {path} id=\"page_{page}\"]\n"));
    let text = format!("[gd_resource type=\"{kind}\" format=3]\n\n{}\n{body}", uses.collect::<String>());
    let mut file = File::new(sheet, id, text, frames.iter().map(|&(_, frame)| frame), tells);
    file.also_tells(&Vec::from_iter(frames.iter().map(|(page, _)| page)));
    file.notes.asset = Some(name.to_owned());
    pages.into_iter().for_each(|(page, path)| file.link(&path, sheet.page_id(page, format)));
    file
}

fn sprite_frames(sheet: &Sheet, format: Format) -> File {
    let mut body = String::new();
    let mut used = Vec::new();
    let mut seen = BTreeSet::new();
    let mut animations = Vec::new();
    for animation in sheet.animations {
        let beat = f64::from(sheet.beat_ms(animation));
        let mut steps = Vec::new();
        for (index, (page, frame)) in animation.frames.iter().zip(sheet.frames_of(animation)) {
            if seen.insert(index) {
                body +=
                    &format!("[sub_resource type=\"AtlasTexture\" id=\"frame_{index}\"]\n{}\n", texture(page, frame));
                used.push((page, frame));
            }
            let duration = f64::from(frame.shown_ms()) / beat;
            steps.push(format!("{{\n\"duration\": {duration:?},\n\"texture\": SubResource(\"frame_{index}\")\n}}"));
        }
        let steps = steps.join(", ");
        let looping = animation.looping;
        let speed = 1000.0 / beat;
        let name = text::json(&animation.name);
        animations
            .push(format!("{{\n\"frames\": [{steps}],\n\"loop\": {looping},\n{NAME}{name},\n\"speed\": {speed:?}\n}}"));
    }
    body += &format!("[resource]\nanimations = [{}]\n", animations.join(", "));
    File { role: Role::Animations, ..resource(sheet, format, sheet.stem, SPRITE_FRAMES, &used, &body) }
}

pub fn files(atlas: &Atlas, sheet: &Sheet) -> Result<Vec<File>, Vec<Diagnostic>> {
    let refuse =
        |name: &str| name.contains(':').then(|| bad_name(Engine::Godot, name, "a colon has a meaning in a path"));
    let errors = sheet.frames().filter_map(|frame| Some(refuse(frame.name)?.with_path(frame.source)));
    let errors: Vec<_> = errors.chain(refuse(sheet.stem)).collect();
    if !errors.is_empty() {
        return Err(errors);
    }
    let format = atlas.page_formats()[0];
    let mut files = Vec::new();
    for (index, page) in sheet.pages.iter().enumerate() {
        files.extend(page.frames.iter().map(|frame| {
            let body = format!("[resource]\n{}", texture(index, frame));
            let name = frame_file(sheet.stem, sheet.sprites[frame.sprite].member.input, frame.name);
            File { role: Role::Frame, ..resource(sheet, format, &name, TEXTURE, &[(index, frame)], &body) }
        }));
    }
    files.extend((!sheet.animations.is_empty()).then(|| sprite_frames(sheet, format)));
    Ok(files)
}

/// A frame is a file here, so only animations have names inside one.
pub fn names(text: &str) -> Names {
    let name = |line: &str| serde_json::from_str(line.strip_prefix(NAME)?.strip_suffix(',')?).ok();
    Names { frames: Vec::new(), animations: text.lines().filter_map(name).collect() }
}
