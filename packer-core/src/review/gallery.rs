//! Small copies of the pictures that changed, before and after.

use rayon::prelude::*;

use crate::media::pixels::Channels;
use crate::media::resize::{Filter, resize, scaled};
use crate::media::{Pixels, Rect, png};
use crate::report::{Difference, OutputChange};
use crate::shipped::pictures::{Compared, Pair, Side, SpriteChange};
use crate::units::size_in_words;

/// The most pictures that are looked at.
const MOST: usize = 60;
/// The longest side of a copy.
const LONGEST: u32 = 256;

#[derive(Default)]
pub struct Gallery {
    /// One scale and format of each source or atlas. Those that both builds have come first.
    pub exhibits: Vec<Exhibit>,
    /// How many pictures changed in all.
    pub count: usize,
}

pub struct Exhibit {
    pub output: OutputChange,
    pub before: View,
    pub after: View,
    pub changed_pixels: Option<u64>,
    /// The part that is shown, if that is not the whole.
    pub detail: Option<Rect>,
    pub sprites: Vec<SpriteChange>,
}

/// One side of an exhibit.
pub struct View {
    pub png: Option<Vec<u8>>,
    /// Its size, or why it is not shown.
    pub caption: String,
}

impl Gallery {
    pub fn of(pair: Pair) -> Self {
        let mut changed = pair.changed();
        let count = changed.len();
        changed.retain(|picture| !picture.is_variant);
        changed.sort_by_key(|picture| picture.output.change != Difference::Changed);
        changed.truncate(MOST);
        Self { exhibits: changed.into_par_iter().map(|picture| Exhibit::of(picture.output, pair)).collect(), count }
    }
}

impl Exhibit {
    fn of(output: OutputChange, pair: Pair) -> Self {
        let Compared { before, after, changed, sprites } = pair.compare(&output.block, &output.id);
        let detail = match (&before, &after, changed.as_ref().and_then(|changed| changed.bounds)) {
            (Side::Shown { pixels: old, .. }, Side::Shown { pixels: new, .. }, Some(bounds)) => {
                detail(old, new, bounds)
            }
            _ => None,
        };
        let [before, after] = [before, after].map(|side| View::of(&side, detail));
        let changed_pixels = changed.map(|changed| changed.count);
        Self { output, before, after, changed_pixels, detail, sprites: sprites.unwrap_or_default() }
    }
}

/// A square around a small change to a large picture, which a copy of the whole would hide.
fn detail(old: &Pixels, new: &Pixels, change: Rect) -> Option<Rect> {
    let side = (change.w.max(change.h) * 3 / 2).max(LONGEST / 2);
    let longest = old.width.max(old.height);
    if old.bounds() != new.bounds() || longest <= LONGEST || side > longest / 2 {
        return None;
    }
    let [w, h] = [old.width, old.height].map(|length| length.min(side));
    let x = (change.x + change.w / 2).saturating_sub(w / 2).min(old.width - w);
    let y = (change.y + change.h / 2).saturating_sub(h / 2).min(old.height - h);
    Some(Rect { x, y, w, h })
}

impl View {
    fn of(side: &Side, detail: Option<Rect>) -> Self {
        let unseen = |caption| Self { png: None, caption };
        match side {
            Side::Absent => unseen("no such picture".to_owned()),
            Side::Forgotten { bytes } => unseen(format!("{}, no longer in the cache", size_in_words(*bytes))),
            Side::Undecodable { bytes } => unseen(format!("{}, in a format that is not shown", size_in_words(*bytes))),
            Side::Shown { bytes, pixels } => Self {
                png: shrunk(pixels.crop(detail.unwrap_or(pixels.bounds()))).map(|copy| png::encode(&copy)),
                caption: format!("{}×{}, {}", pixels.width, pixels.height, size_in_words(*bytes)),
            },
        }
    }
}

fn shrunk(pixels: Pixels) -> Option<Pixels> {
    let scale = f64::from(LONGEST) / f64::from(pixels.width.max(pixels.height));
    if scale >= 1.0 {
        return Some(pixels);
    }
    resize(&pixels, scaled(pixels.width, scale), scaled(pixels.height, scale), Filter::Box, Channels::Colour).ok()
}
