//! What a sheet says, in no engine's terms.

use std::collections::HashMap;

use serde::Serialize;

use crate::media::Rect;
use crate::media::encode::Format;
use crate::steps::atlas::animations::Animation;
use crate::steps::atlas::frames::{Frame, Frames};
use crate::steps::atlas::layout::Placed;
use crate::steps::atlas::prepared::Prepared;
use crate::steps::atlas::{Atlas, layer_stem};
use crate::steps::picture::{Endings, Slices};

/// Of a frame whose source and settings give none.
const DURATION_MS: u32 = 100;

/// An atlas at one scale.
pub struct Sheet<'a> {
    pub stem: &'a str,
    /// The same with any `page_suffix`.
    pub pages_stem: String,
    pub endings: Endings,
    pub scale: f64,
    pub pages: Vec<SheetPage<'a>>,
    pub animations: &'a [Animation],
    pub sprites: &'a [Prepared<'a>],
    /// Of each frame of the atlas: its page, and its index there.
    places: Vec<(usize, usize)>,
}

pub struct SheetPage<'a> {
    pub size: (u32, u32),
    pub frames: Vec<SheetFrame<'a>>,
}

#[derive(Serialize)]
pub struct SheetFrame<'a> {
    pub name: &'a str,
    #[serde(skip)]
    pub source: &'a str,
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
    #[serde(flatten)]
    pub slices: Option<Slices>,
}

impl SheetFrame<'_> {
    pub fn is_trimmed(&self) -> bool {
        (self.trim.w, self.trim.h) != self.size
    }

    /// Its duration, for an engine that must have one.
    pub fn shown_ms(&self) -> u32 {
        self.duration_ms.map_or(DURATION_MS, |duration| duration.max(1))
    }
}

impl<'a> Sheet<'a> {
    pub fn new(atlas: &Atlas, stem: &'a str, scale: f64, frames: &'a Frames, placed: &[Placed]) -> Self {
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
        let mut order = Vec::new();
        for (frame, leader) in frames.all.iter().zip(leaders) {
            let page = common[&leader].first().copied().unwrap_or(pages_of[&frame.image][0]);
            let places = &placed[page].places;
            let place = places[places.partition_point(|place| place.image < frame.image)];
            let Frame { source, sprite, trim, size, duration_ms, pivot, slices, .. } = *frame;
            let name = &*frame.name;
            let rect = Rect { x: place.x, y: place.y, ..trim };
            let rotated = place.turned;
            order.push((page, pages[page].frames.len()));
            pages[page].frames.push(SheetFrame {
                name,
                source,
                sprite,
                rect,
                rotated,
                trim,
                size,
                duration_ms,
                pivot,
                slices,
            });
        }
        Self {
            stem,
            pages_stem: atlas.pages_stem(stem),
            endings: atlas.picture().endings(),
            scale,
            pages,
            animations: &frames.animations,
            sprites: frames.sprites,
            places: order,
        }
    }

    /// A page's id.
    pub fn page_id(&self, page: usize, format: Format) -> String {
        self.layer_id(page, "", format)
    }

    /// The id of a page of the companions with a suffix.
    pub fn layer_id(&self, page: usize, suffix: &str, format: Format) -> String {
        format!("{}.{}", layer_stem(&self.pages_stem, page, suffix, self.scale), self.endings.of(format))
    }

    /// Each page's size and number of frames.
    pub fn page_shapes(&self) -> Vec<((u32, u32), usize)> {
        self.pages.iter().map(|page| (page.size, page.frames.len())).collect()
    }

    pub fn frames(&self) -> impl Iterator<Item = &SheetFrame<'a>> {
        self.pages.iter().flat_map(|page| &page.frames)
    }

    /// A frame of the atlas, by its index among all, with its page.
    pub fn frame(&self, index: usize) -> (usize, &SheetFrame<'a>) {
        let (page, at) = self.places[index];
        (page, &self.pages[page].frames[at])
    }

    /// An animation's frames in play order, each with its page.
    pub fn frames_of(&self, animation: &Animation) -> impl Iterator<Item = (usize, &SheetFrame<'a>)> {
        animation.frames.iter().map(|&frame| self.frame(frame))
    }

    /// How long an animation's first frame shows, which sets its rate.
    pub fn beat_ms(&self, animation: &Animation) -> u32 {
        self.frames_of(animation).next().map_or(DURATION_MS, |(_, frame)| frame.shown_ms())
    }

    /// The animations that are whole on a page, with their frames' names.
    pub fn animations_on(&self, page: usize) -> impl Iterator<Item = (&'a Animation, Vec<&'a str>)> {
        let whole = self.animations.iter().filter(move |it| self.frames_of(it).all(|(own, _)| own == page));
        whole.map(|animation| (animation, self.frames_of(animation).map(|(_, frame)| frame.name).collect()))
    }

    /// A page's frames and animations, for Studio to draw over it.
    pub fn inspection(&self, page: usize, clockwise: bool) -> serde_json::Value {
        let animation = |(it, frames): (&Animation, _)| serde_json::json!({"name": it.name, "frames": frames, "looping": it.looping});
        let animations: Vec<_> = self.animations_on(page).map(animation).collect();
        serde_json::json!({"frames": self.pages[page].frames, "animations": animations, "clockwise": clockwise, "pages": self.pages.len()})
    }
}
