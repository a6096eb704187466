//! What a template sees. Users' templates are written against these names, so none may change or go.

use serde::Serialize;

use crate::media::Rect;
use crate::media::encode::Format;
use crate::references::file_name;
use crate::steps::atlas::Atlas;
use crate::steps::atlas::sheet::{Sheet, SheetFrame};

#[derive(Clone, Serialize)]
pub struct View<'a> {
    name: &'a str,
    scale: f64,
    premultiplied: bool,
    pub pages: Vec<Page<'a>>,
    frames: Vec<Frame<'a>>,
    animations: Vec<Animation<'a>>,
}

#[derive(Clone, Serialize)]
pub struct Page<'a> {
    index: usize,
    /// Its file's name.
    pub image: String,
    pub id: String,
    width: u32,
    height: u32,
    frames: Vec<Frame<'a>>,
}

#[derive(Clone, Serialize)]
struct Frame<'a> {
    name: &'a str,
    page: usize,
    x: u32,
    y: u32,
    width: u32,
    height: u32,
    rotated: bool,
    trimmed: bool,
    offset_x: u32,
    offset_y: u32,
    source_width: u32,
    source_height: u32,
    pivot: Option<Point>,
    borders: Option<Margins>,
    duration_ms: u32,
}

#[derive(Clone, Serialize)]
struct Point {
    x: f64,
    y: f64,
}

#[derive(Clone, Serialize)]
struct Margins {
    left: u32,
    top: u32,
    right: u32,
    bottom: u32,
}

#[derive(Clone, Serialize)]
struct Animation<'a> {
    name: &'a str,
    looping: bool,
    frames: Vec<Frame<'a>>,
}

impl<'a> Frame<'a> {
    fn new(page: usize, frame: &SheetFrame<'a>) -> Self {
        let Rect { x, y, w: width, h: height } = frame.rect;
        let margins = |[left, top, right, bottom]: [u32; 4]| Margins { left, top, right, bottom };
        Self {
            name: frame.name,
            page,
            x,
            y,
            width,
            height,
            rotated: frame.rotated,
            trimmed: frame.is_trimmed(),
            offset_x: frame.trim.x,
            offset_y: frame.trim.y,
            source_width: frame.size.0,
            source_height: frame.size.1,
            pivot: frame.pivot.map(|(x, y)| Point { x, y }),
            borders: frame.slices.map(|slices| margins(slices.borders)),
            duration_ms: frame.shown_ms(),
        }
    }
}

impl<'a> View<'a> {
    /// Of all pages, or of `only` one, with the animations that are whole on it.
    pub fn new(atlas: &Atlas, sheet: &Sheet<'a>, only: Option<usize>, format: Format) -> Self {
        let is_seen = |page: usize| only.is_none_or(|only| only == page);
        let mut pages = Vec::new();
        for (index, page) in sheet.pages.iter().enumerate().filter(|&(index, _)| is_seen(index)) {
            let id = sheet.page_id(index, format);
            let (width, height) = page.size;
            let frames = page.frames.iter().map(|frame| Frame::new(index, frame)).collect();
            pages.push(Page { index, image: file_name(&id).to_owned(), id, width, height, frames });
        }
        let mut frames: Vec<Frame> = pages.iter().flat_map(|page| page.frames.clone()).collect();
        frames.sort_by_key(|frame| frame.name);
        let mut animations = Vec::new();
        for animation in sheet.animations {
            let frames: Vec<Frame> = sheet.frames_of(animation).map(|(page, frame)| Frame::new(page, frame)).collect();
            if frames.iter().all(|frame| is_seen(frame.page)) {
                animations.push(Animation { name: &animation.name, looping: animation.looping, frames });
            }
        }
        let premultiplied = atlas.picture().encoding(format).is_premultiplied();
        Self { name: sheet.stem, scale: sheet.scale, premultiplied, pages, frames, animations }
    }
}
