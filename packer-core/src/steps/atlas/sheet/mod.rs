//! Sheets: what tells an engine where each frame is.

mod pixi;

use std::collections::HashMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::animations::Animation;
use super::frames::Frames;
use super::layout::Placed;
use super::sprite::Sprite;
use super::{Atlas, page_stem};
use crate::media::Rect;
use crate::media::encode::Format;
use crate::step::{BadSetting, Context, Done, Stop};
use crate::steps::picture::Encoding;

/// The engine that a sheet is for.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
pub enum Engine {
    /// PixiJS: a JSON hash for each page.
    Pixi,
}

impl Engine {
    /// Refuses a setting that the engine cannot load.
    pub fn check(self, _atlas: &Atlas) -> Result<(), BadSetting> {
        Ok(())
    }

    pub fn turns_clockwise(self) -> bool {
        true
    }

    pub fn keeps_animations_on_one_page(self) -> bool {
        true
    }

    /// The ids of the sheets that every atlas has, whatever its number of pages.
    pub fn first_ids(self, stem: &str, scale: f64, formats: &[Format]) -> Vec<String> {
        (0..formats.len()).map(|format| pixi::id(&page_stem(stem, 0, scale), formats, format)).collect()
    }

    pub fn write(
        self,
        cx: &mut Context,
        sheet: &Sheet,
        encodings: &[Encoding],
        layout: &Done<Vec<Placed>>,
        sprites: &[&Done<Sprite>],
    ) -> Result<(), Stop> {
        pixi::write(cx, sheet, encodings, layout, sprites);
        Ok(())
    }
}

/// An atlas at one scale, in no engine's terms.
pub struct Sheet<'a> {
    pub stem: &'a str,
    pub scale: f64,
    pub pages: Vec<SheetPage<'a>>,
    /// Their frames are indices into `names`.
    pub animations: &'a [Animation],
    /// Of each frame of the atlas: its name, and its page.
    pub names: Vec<(&'a str, usize)>,
}

#[derive(Serialize)]
pub struct SheetPage<'a> {
    pub size: (u32, u32),
    pub frames: Vec<SheetFrame<'a>>,
}

#[derive(Serialize)]
pub struct SheetFrame<'a> {
    pub name: &'a str,
    #[serde(skip)]
    pub sprite: usize,
    /// Where it is on the page. The width and height are those before any turn.
    pub rect: Rect,
    pub rotated: bool,
    /// Where in the whole frame it was cut from.
    pub trim: Rect,
    /// Of the whole frame.
    pub size: (u32, u32),
    pub duration_ms: Option<u32>,
    pub pivot: Option<(f64, f64)>,
    /// Left, top, right and bottom: at this scale, and in source pixels.
    pub borders: Option<[[u32; 4]; 2]>,
}

impl<'a> Sheet<'a> {
    pub fn new(stem: &'a str, scale: f64, frames: &'a Frames, placed: &[Placed]) -> Self {
        let mut pages_of = HashMap::<usize, Vec<usize>>::new();
        for (page, placed) in placed.iter().enumerate() {
            placed.places.iter().for_each(|place| pages_of.entry(place.image).or_default().push(page));
        }
        // An image may be on several pages. A frame takes one that all its animation's images are on, if there is one.
        let (leaders, mut common) = (frames.leaders(), HashMap::<usize, Vec<usize>>::new());
        for (frame, &leader) in frames.all.iter().zip(&leaders) {
            let own = &pages_of[&frame.image];
            common.entry(leader).or_insert_with(|| own.clone()).retain(|page| own.contains(page));
        }
        let mut pages: Vec<_> = placed.iter().map(|it| SheetPage { size: it.size, frames: Vec::new() }).collect();
        let mut names = Vec::new();
        for (frame, leader) in frames.all.iter().zip(leaders) {
            let page = common[&leader].first().copied().unwrap_or(pages_of[&frame.image][0]);
            let places = &placed[page].places;
            let place = places[places.partition_point(|place| place.image < frame.image)];
            let super::frames::Frame { sprite, trim, size, duration_ms, pivot, borders, .. } = *frame;
            let (name, rect, rotated) = (&*frame.name, Rect { x: place.x, y: place.y, ..trim }, place.turned);
            pages[page].frames.push(SheetFrame {
                name,
                sprite,
                rect,
                rotated,
                trim,
                size,
                duration_ms,
                pivot,
                borders,
            });
            names.push((name, page));
        }
        Self { stem, scale, pages, animations: &frames.animations, names }
    }

    /// The animations that are whole on a page, with their frames' names.
    pub fn animations_on(&self, page: usize) -> impl Iterator<Item = (&'a Animation, Vec<&'a str>)> {
        let whole = self.animations.iter().filter(move |it| it.frames.iter().all(|&frame| self.names[frame].1 == page));
        whole.map(|animation| (animation, animation.frames.iter().map(|&frame| self.names[frame].0).collect()))
    }

    /// A page's frames and animations, for Studio to draw over it.
    pub fn inspection(&self, page: usize, clockwise: bool) -> serde_json::Value {
        let animation = |(it, frames): (&Animation, _)| serde_json::json!({"name": it.name, "frames": frames, "looping": it.looping});
        let animations: Vec<_> = self.animations_on(page).map(animation).collect();
        serde_json::json!({"frames": self.pages[page].frames, "animations": animations, "clockwise": clockwise, "pages": self.pages.len()})
    }
}
