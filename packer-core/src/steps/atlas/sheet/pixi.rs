//! PixiJS: a JSON hash for each page.

use std::collections::BTreeMap;

use serde::Serialize;

use super::{Sheet, SheetFrame, SheetPage};
use crate::Diagnostic;
use crate::media::Rect;
use crate::media::encode::Format;
use crate::step::{About, Action, Context, Done, Job, Task};
use crate::steps::atlas::layout::Placed;
use crate::steps::atlas::page_stem;
use crate::steps::atlas::sprite::Sprite;
use crate::steps::picture::Encoding;

/// The sheet for the first format is `name.json`, and those for the others are like `name.webp.json`.
pub fn id(page: &str, formats: &[Format], format: usize) -> String {
    if format == 0 { format!("{page}.json") } else { format!("{page}.{}.json", formats[format].extension()) }
}

/// The last part of an id as a relative URL. PixiJS joins it to the sheet's own URL as it stands.
fn link(id: &str) -> String {
    let file = id.rsplit('/').next().unwrap_or(id);
    file.replace('%', "%25").replace('#', "%23").replace('?', "%3F")
}

pub fn write(
    cx: &mut Context,
    sheet: &Sheet,
    encodings: &[Encoding],
    layout: &Done<Vec<Placed>>,
    sprites: &[&Done<Sprite>],
) {
    for split in sheet
        .animations
        .iter()
        .filter(|it| it.frames.iter().any(|&at| sheet.names[at].1 != sheet.names[it.frames[0]].1))
    {
        let message =
            format!("the animation `{}` does not fit on one page, so the sheet has its frames only", split.name);
        cx.warn(Diagnostic::warning("animation_split", message).with_help("raise `max_size`"));
    }
    let formats: Vec<Format> = encodings.iter().map(|encoding| encoding.format).collect();
    let stem = |page| page_stem(sheet.stem, page, sheet.scale);
    let (mut ids, mut tasks) = (Vec::new(), Vec::new());
    for (index, page) in sheet.pages.iter().enumerate() {
        for (at, format) in formats.iter().enumerate() {
            let own = id(&stem(index), &formats, at);
            if cx.wants(&own) {
                // Only the first page lists the others: pages that list each other have hung the loader.
                let others =
                    (1..sheet.pages.len()).filter(|_| index == 0).map(|other| link(&id(&stem(other), &formats, at)));
                let image = link(&format!("{}.{}", stem(index), format.extension()));
                let animations = sheet.animations_on(index).map(|(it, frames)| (&*it.name, frames)).collect();
                let action = Describe { page, animations, image, scale: sheet.scale, others: others.collect() };
                tasks.push(
                    page.frames.iter().fold(Task::new(action).after(layout), |task, it| task.after(sprites[it.sprite])),
                );
                ids.push((own, index, format.name()));
            }
        }
    }
    for ((id, page, format), outcome) in ids.into_iter().zip(cx.run_all(tasks)) {
        let about =
            About::new("sheet").with_meta("engine", "pixi").with_note("asset", sheet.stem).with_note("page", page);
        cx.output(&id, &outcome, |()| about.with_note("scale", sheet.scale).with_note("format", format));
    }
}

#[derive(Serialize)]
struct Describe<'a> {
    page: &'a SheetPage<'a>,
    animations: BTreeMap<&'a str, Vec<&'a str>>,
    image: String,
    scale: f64,
    others: Vec<String>,
}

#[derive(Serialize)]
struct Document<'a> {
    frames: BTreeMap<&'a str, Frame>,
    animations: &'a BTreeMap<&'a str, Vec<&'a str>>,
    meta: Meta<'a>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Frame {
    frame: Rect,
    rotated: bool,
    trimmed: bool,
    sprite_source_size: Rect,
    source_size: Size,
    #[serde(skip_serializing_if = "Option::is_none")]
    anchor: Option<Point>,
    #[serde(skip_serializing_if = "Option::is_none")]
    borders: Option<Borders>,
    #[serde(skip_serializing_if = "Option::is_none")]
    duration: Option<u32>,
}

#[derive(Serialize)]
struct Size {
    w: u32,
    h: u32,
}

#[derive(Serialize)]
struct Point {
    x: f64,
    y: f64,
}

#[derive(Serialize)]
struct Borders {
    left: u32,
    top: u32,
    right: u32,
    bottom: u32,
}

#[derive(Serialize)]
struct Meta<'a> {
    app: &'a str,
    image: &'a str,
    size: Size,
    scale: String,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    related_multi_packs: &'a [String],
}

impl Frame {
    fn of(frame: &SheetFrame) -> Self {
        Self {
            frame: frame.rect,
            rotated: frame.rotated,
            trimmed: (frame.trim.w, frame.trim.h) != frame.size,
            sprite_source_size: frame.trim,
            source_size: Size { w: frame.size.0, h: frame.size.1 },
            anchor: frame.pivot.map(|(x, y)| Point { x, y }),
            // PixiJS divides rectangles by the scale, and leaves borders alone.
            borders: frame.borders.map(|[_, [left, top, right, bottom]]| Borders { left, top, right, bottom }),
            duration: frame.duration_ms,
        }
    }
}

impl Action for Describe<'_> {
    const NAME: &'static str = "sheet";
    type Facts = ();

    fn run(&self, job: &mut Job) -> Result<(), Diagnostic> {
        let (size, scale) = (Size { w: self.page.size.0, h: self.page.size.1 }, self.scale.to_string());
        let meta = Meta { app: "whypack", image: &self.image, size, scale, related_multi_packs: &self.others };
        let frames = self.page.frames.iter().map(|frame| (frame.name, Frame::of(frame))).collect();
        job.emit(
            &serde_json::to_vec(&Document { frames, animations: &self.animations, meta }).expect("a sheet is JSON"),
        );
        Ok(())
    }
}
