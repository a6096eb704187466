//! PixiJS: a JSON hash for each page.

use std::collections::BTreeMap;

use serde::Serialize;
use serde_json::Value;

use super::json::{self, Frame, Margins, Size};
use super::tells::{FRAME_NAMES, PAGE_IDS, SEQUENCES, SHAPES, Tells};
use super::{File, Names, Role, Sheet, SheetFrame, file_name};
use crate::Diagnostic;
use crate::media::encode::Format;
use crate::steps::atlas::animations::Animation;
use crate::steps::atlas::{Atlas, page_stem};
use crate::steps::text;

const TELLS: Tells = Tells {
    shapes: true,
    timing: true,
    settings: &[SHAPES, PAGE_IDS, FRAME_NAMES, SEQUENCES, &["duration_ms", "format_in_name"]],
};

#[derive(Serialize)]
struct Document<'a> {
    frames: BTreeMap<&'a str, Frame<Own>>,
    animations: BTreeMap<&'a str, Vec<&'a str>>,
    meta: Meta<'a>,
}

#[derive(Serialize)]
struct Own {
    #[serde(skip_serializing_if = "Option::is_none")]
    borders: Option<Margins>,
    #[serde(skip_serializing_if = "Option::is_none")]
    content: Option<Margins>,
    #[serde(skip_serializing_if = "Option::is_none")]
    duration: Option<u32>,
}

#[derive(Serialize)]
struct Meta<'a> {
    app: &'a str,
    image: String,
    size: Size,
    scale: String,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    related_multi_packs: Vec<String>,
}

fn frame(frame: &SheetFrame, scale: f64) -> Frame<Own> {
    // PixiJS divides rectangles by the scale, and leaves borders alone. They must still fall between the same pixels.
    let borders = frame.slices.map(|it| Margins::new(it.borders, scale));
    let content = frame.slices.and_then(|it| it.content).map(|content| Margins::new(content, scale));
    Frame::new(frame, Own { borders, content, duration: frame.duration_ms })
}

/// A file beside the sheet. PixiJS joins this to the sheet's own URL as it stands.
fn url(id: &str) -> String {
    let url = text::url(file_name(id));
    // Its loaders of GPU textures would multiply the size by a scale that they saw in the URL.
    if [".dds", ".ktx", ".ktx2"].iter().any(|extension| id.ends_with(extension)) {
        url.replace('@', "%40")
    } else {
        url
    }
}

pub fn files(atlas: &Atlas, sheet: &Sheet) -> Vec<File> {
    let formats = atlas.page_formats();
    let file = |index: usize, format: Format| {
        let stem = |page| if page == 0 { sheet.stem } else { &sheet.pages_stem };
        let id = |page| json::id(&page_stem(stem(page), page, sheet.scale), atlas, format);
        // Only the first page lists the others: pages that list each other have hung the loader.
        let others: Vec<String> = (1..sheet.pages.len()).filter(|_| index == 0).map(id).collect();
        let page = &sheet.pages[index];
        let image = sheet.page_id(index, format);
        let document = Document {
            frames: page.frames.iter().map(|it| (it.name, frame(it, sheet.scale))).collect(),
            animations: sheet.animations_on(index).map(|(it, frames)| (&*it.name, frames)).collect(),
            meta: Meta {
                app: "whypack",
                image: url(&image),
                size: page.size.into(),
                scale: sheet.scale.to_string(),
                related_multi_packs: others.iter().map(|id| url(id)).collect(),
            },
        };
        let mut file = File::new(sheet, id(index), text::json(&document), page.frames.iter(), TELLS);
        if index > 0 {
            file.role = Role::LaterPage;
        }
        file.also_tells(&(page.size, others.len()));
        file.has_pages_in(atlas, format);
        file.notes.premultiplied = atlas.picture().encoding(format).is_premultiplied();
        [image].into_iter().chain(others).for_each(|id| file.link(&text::json(&url(&id)), id));
        file
    };
    (0..sheet.pages.len())
        .flat_map(|index| formats.iter().map(move |&format| (index, format)))
        .map(|(index, format)| file(index, format))
        .collect()
}

/// A warning for each animation that no sheet can hold.
pub fn split_animations(sheet: &Sheet) -> impl Iterator<Item = Diagnostic> {
    let is_split = |animation: &&Animation| {
        let pages = || sheet.frames_of(animation).map(|(page, _)| page);
        pages().min() != pages().max()
    };
    sheet.animations.iter().filter(is_split).map(|Animation { name, .. }| {
        let message = format!("the animation `{name}` does not fit on one page, so the sheet has its frames only");
        Diagnostic::warning("animation_split", message).with_help("raise `max_size`")
    })
}

pub fn names(text: &str) -> Names {
    let document: Value = serde_json::from_str(text).unwrap_or_default();
    let keys = |field: &str| document[field].as_object().into_iter().flat_map(|map| map.keys().cloned()).collect();
    Names { frames: keys("frames"), animations: keys("animations") }
}
