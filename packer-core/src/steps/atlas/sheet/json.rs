//! What the sheets of PixiJS and Phaser share.

use serde::Serialize;
use serde_json::Value;

use super::SheetFrame;
use crate::media::Rect;
use crate::media::encode::Format;
use crate::steps::atlas::Atlas;

pub fn id(stem: &str, atlas: &Atlas, format: Format) -> String {
    super::id_for(stem, atlas, format, "json")
}

/// A frame, with the fields that only one engine has.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Frame<Own> {
    frame: Rect,
    rotated: bool,
    trimmed: bool,
    sprite_source_size: Rect,
    source_size: Size,
    #[serde(skip_serializing_if = "Option::is_none")]
    anchor: Option<Point>,
    #[serde(flatten)]
    own: Own,
}

#[derive(Serialize)]
pub struct Size {
    w: u32,
    h: u32,
}

#[derive(Serialize)]
struct Point {
    x: f64,
    y: f64,
}

/// The margins of a nine-slice.
#[derive(Serialize)]
pub struct Margins {
    left: Value,
    top: Value,
    right: Value,
    bottom: Value,
}

impl Margins {
    /// From pixels, of which `scale` make one unit.
    pub fn new(pixels: [u32; 4], scale: f64) -> Self {
        let [left, top, right, bottom] = pixels.map(|length| match f64::from(length) / scale {
            units if units.fract() == 0.0 => Value::from(units as u64),
            units => Value::from(units),
        });
        Self { left, top, right, bottom }
    }
}

impl From<(u32, u32)> for Size {
    fn from((w, h): (u32, u32)) -> Self {
        Self { w, h }
    }
}

impl<Own> Frame<Own> {
    pub fn new(frame: &SheetFrame, own: Own) -> Self {
        Self {
            frame: frame.rect,
            rotated: frame.rotated,
            trimmed: frame.is_trimmed(),
            sprite_source_size: frame.trim,
            source_size: frame.size.into(),
            anchor: frame.pivot.map(|(x, y)| Point { x, y }),
            own,
        }
    }
}
