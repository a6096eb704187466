//! What tells a player where each sound is.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::steps::text;

/// The library that plays a sprite.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
pub enum Player {
    /// The options of `sound.add` in @pixi/sound.
    Pixi,
    /// The file for Phaser's `load.audioSprite`.
    Phaser,
    /// The options of `new Howl` in Howler.
    Howler,
}

/// In seconds.
#[derive(Serialize)]
pub struct Span {
    end: f64,
    #[serde(rename = "loop")]
    looping: bool,
    start: f64,
}

pub type Spans<'a> = BTreeMap<&'a str, Span>;

impl Span {
    pub fn new((start, end): (u64, u64), rate: u32, looping: bool) -> Self {
        let seconds = |frames: u64| frames as f64 / f64::from(rate);
        Self { start: seconds(start), end: seconds(end), looping }
    }

    /// The offset and the duration in milliseconds, and whether it loops.
    fn for_howler(&self) -> (f64, f64, bool) {
        (self.start * 1000.0, (self.end - self.start) * 1000.0, self.looping)
    }
}

impl Player {
    /// The name in a pack's `meta`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Pixi => "pixi",
            Self::Phaser => "phaser",
            Self::Howler => "howler",
        }
    }

    /// The sheet, and each file's id after the offset of the dot before its extension there.
    ///
    /// No player looks for the files beside the sheet, so their URLs start from the output folder.
    pub fn write(self, files: &[String], spans: &Spans) -> (String, Vec<(usize, String)>) {
        let in_milliseconds = || BTreeMap::from_iter(spans.iter().map(|(name, span)| (name, span.for_howler())));
        let (files_key, spans_key, spans) = match self {
            Self::Pixi => ("url", "sprites", text::json(spans)),
            Self::Phaser => ("resources", "spritemap", text::json(spans)),
            Self::Howler => ("src", "sprite", text::json(&in_milliseconds())),
        };
        let mut sheet = format!("{{\"{files_key}\":[");
        let mut links = Vec::new();
        for id in files {
            if !links.is_empty() {
                sheet.push(',');
            }
            sheet += &text::json(&text::url(id));
            links.push((sheet.rfind('.').expect("an id has an extension"), id.clone()));
        }
        (format!("{sheet}],\"{spans_key}\":{spans}}}"), links)
    }
}
