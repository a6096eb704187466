//! One page's sheet: the JSON hash of PixiJS, parsed and checked.

use std::collections::BTreeMap;
use std::path::{Component, PathBuf};
use std::time::Duration;

use bevy_image::{TextureAtlas, TextureAtlasLayout};
use bevy_math::{URect, UVec2, Vec2};
use bevy_sprite::BorderRect;
use serde::de::Error as _;
use serde::{Deserialize, Deserializer};

use crate::{Animation, Frame, Page};

/// How long a frame shows if the sheet does not say. It is the default of the atlas's `duration_ms`.
const DURATION_MS: u32 = 100;

#[derive(Debug, thiserror::Error)]
pub enum SheetError {
    #[error("it is not a sheet in the JSON of PixiJS, which an atlas writes when `sheet` is unset: {0}")]
    Syntax(#[from] serde_json::Error),
    #[error("the frame {0:?} is rotated, which Bevy cannot draw: set `rotate: false` in the atlas")]
    Rotated(String),
    #[error("the frame {0:?} is empty, or reaches outside its page")]
    OutsidePage(String),
    #[error("the animation {0:?} has no frames")]
    EmptyAnimation(String),
    #[error("the animation {animation:?} has the frame {frame:?}, which the sheet lacks")]
    MissingFrame { animation: String, frame: String },
}

#[derive(Deserialize)]
pub struct Sheet {
    frames: BTreeMap<String, Entry>,
    #[serde(default)]
    animations: BTreeMap<String, Vec<String>>,
    pub meta: Meta,
}

#[derive(Deserialize)]
pub struct Meta {
    pub image: Link,
    size: Size,
    #[serde(deserialize_with = "scale")]
    scale: f32,
    /// The sheets of the later pages, which only the first page lists.
    #[serde(default, rename = "related_multi_packs")]
    pub later_sheets: Vec<Link>,
}

/// A path from the sheet's folder. The sheet spells it as a URL.
#[derive(Deserialize)]
#[serde(try_from = "String")]
pub struct Link(pub PathBuf);

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Entry {
    frame: Rect,
    rotated: bool,
    sprite_source_size: Rect,
    source_size: Size,
    anchor: Option<Point>,
    borders: Option<Margins>,
    content: Option<Margins>,
    duration: Option<u32>,
}

#[derive(Clone, Copy, Deserialize)]
struct Rect {
    x: u32,
    y: u32,
    w: u32,
    h: u32,
}

#[derive(Clone, Copy, Deserialize)]
struct Size {
    w: u32,
    h: u32,
}

#[derive(Clone, Copy, Deserialize)]
struct Point {
    x: f32,
    y: f32,
}

/// Pixels divided by the scale, unlike every other length in a sheet.
#[derive(Clone, Copy, Deserialize)]
struct Margins {
    left: f32,
    top: f32,
    right: f32,
    bottom: f32,
}

impl Sheet {
    pub fn parse(bytes: &[u8]) -> Result<Self, SheetError> {
        let sheet: Self = serde_json::from_slice(bytes)?;
        sheet.check_frames()?;
        sheet.check_animations()?;
        Ok(sheet)
    }

    fn check_frames(&self) -> Result<(), SheetError> {
        for (name, entry) in &self.frames {
            if entry.rotated {
                return Err(SheetError::Rotated(name.clone()));
            }
            let rect = entry.frame.corners();
            if rect.is_empty() || rect.max.cmpgt(self.meta.size.vector()).any() {
                return Err(SheetError::OutsidePage(name.clone()));
            }
        }
        Ok(())
    }

    fn check_animations(&self) -> Result<(), SheetError> {
        for (name, frames) in &self.animations {
            if frames.is_empty() {
                return Err(SheetError::EmptyAnimation(name.clone()));
            }
            if let Some(frame) = frames.iter().find(|frame| !self.frames.contains_key(*frame)) {
                return Err(SheetError::MissingFrame { animation: name.clone(), frame: frame.clone() });
            }
        }
        Ok(())
    }

    pub fn layout(&self) -> TextureAtlasLayout {
        let textures = self.frames.values().map(|entry| entry.frame.corners()).collect();
        TextureAtlasLayout { size: self.meta.size.vector(), textures }
    }

    /// Its frames, on a page that has its [`layout`](Self::layout).
    pub fn frames(&self, page: &Page) -> BTreeMap<String, Frame> {
        let entries = self.frames.iter().enumerate();
        entries.map(|(index, (name, entry))| (name.clone(), entry.on(page, index, self.meta.scale))).collect()
    }

    /// Its animations, given its [`frames`](Self::frames).
    pub fn animations(&self, frames: &BTreeMap<String, Frame>) -> BTreeMap<String, Animation> {
        let animation =
            |names: &[String]| Animation { frames: names.iter().map(|name| frames[name].clone()).collect() };
        self.animations.iter().map(|(name, names)| (name.clone(), animation(names))).collect()
    }
}

impl Entry {
    fn on(&self, page: &Page, index: usize, scale: f32) -> Frame {
        let duration_ms = self.duration.unwrap_or(DURATION_MS).max(1);
        Frame {
            image: page.image.clone(),
            texture_atlas: TextureAtlas { layout: page.layout.clone(), index },
            rect: self.frame.corners(),
            trim_offset: self.sprite_source_size.corners().min,
            source_size: self.source_size.vector(),
            pivot: self.anchor.map_or(Vec2::splat(0.5), |point| Vec2::new(point.x, point.y)),
            borders: self.borders.map(|margins| margins.pixels(scale)),
            content: self.content.map(|margins| margins.pixels(scale)),
            scale,
            duration: Duration::from_millis(duration_ms.into()),
        }
    }
}

impl Rect {
    fn corners(self) -> URect {
        let min = UVec2::new(self.x, self.y);
        URect { min, max: min.saturating_add(UVec2::new(self.w, self.h)) }
    }
}

impl Size {
    fn vector(self) -> UVec2 {
        UVec2::new(self.w, self.h)
    }
}

impl Margins {
    /// They were whole pixels, so rounding undoes the error of the division.
    fn pixels(self, scale: f32) -> BorderRect {
        BorderRect {
            min_inset: (Vec2::new(self.left, self.top) * scale).round(),
            max_inset: (Vec2::new(self.right, self.bottom) * scale).round(),
        }
    }
}

impl TryFrom<String> for Link {
    type Error = String;

    fn try_from(url: String) -> Result<Self, String> {
        let refusal = || format!("{url:?} names no file in the sheet's folder");
        let decoded = percent_encoding::percent_decode_str(&url).decode_utf8().map_err(|_| refusal())?;
        let path = PathBuf::from(decoded.as_ref());
        let stays_inside = path.components().all(|part| matches!(part, Component::Normal(_)));
        // Bevy's image loader panics on a name with no extension.
        if stays_inside && path.extension().is_some() { Ok(Self(path)) } else { Err(refusal()) }
    }
}

/// A sheet has its scale as a string.
fn scale<'de, D: Deserializer<'de>>(deserializer: D) -> Result<f32, D::Error> {
    let text = String::deserialize(deserializer)?;
    match text.parse::<f32>() {
        Ok(scale) if scale.is_finite() && scale > 0.0 => Ok(scale),
        _ => Err(D::Error::custom(format!("the scale {text:?} is not a positive number"))),
    }
}
