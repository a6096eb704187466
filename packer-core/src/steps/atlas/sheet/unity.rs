//! Unity: a `.tpsheet`, which the TexturePacker Importer reads. In it y runs upwards.

use percent_encoding::percent_decode_str;

use super::paged::{Form, Page};
use super::{Names, SheetFrame};
use crate::media::Rect;

pub const FORM: Form = Form { extension: "tpsheet", name, image: str::to_owned, write };

/// A sprite's name holds no folder there.
fn name(frame: &str) -> String {
    frame.replace('/', "-")
}

fn write(Page { page, image, premultiplied, bleed, .. }: &Page) -> String {
    let (width, height) = page.size;
    let alpha = match (premultiplied, bleed) {
        (true, _) => "PremultiplyAlpha",
        (false, true) => "ReduceBorderArtifacts",
        (false, false) => "ClearTransparentPixels",
    };
    // Without this, the borders that were set in Unity's editor stay.
    let borders = if page.frames.iter().any(|frame| frame.slices.is_some()) { "enabled" } else { "disabled" };
    let frames: String = page.frames.iter().map(|frame| line(frame, height)).collect();
    format!(
        ":format=40300\n:texture={image}\n:size={width}x{height}\n:pivotpoints=enabled\n:borders={borders}\n\
         :alphahandling={alpha}\n\n{frames}"
    )
}

fn line(frame: &SheetFrame, page_height: u32) -> String {
    let Rect { x, y, w, h } = frame.rect;
    let (width, height) = frame.size;
    // A sprite knows nothing of trimming, so its pivot makes up for it.
    let (across, down) = frame.pivot.unwrap_or((0.5, 0.5));
    let pivot_x = (across * f64::from(width) - f64::from(frame.trim.x)) / f64::from(w);
    let pivot_y = (f64::from(frame.trim.y + h) - down * f64::from(height)) / f64::from(h);
    let [left, top, right, bottom] = frame.slices.map_or([0; 4], |slices| slices.borders);
    let name = name(frame.name).replace('%', "%25").replace('#', "%23").replace(':', "%3A").replace(';', "%3B");
    format!("{name};{x};{};{w};{h}; {pivot_x};{pivot_y}; {left};{right};{top};{bottom}\n", page_height - y - h)
}

pub fn names(text: &str) -> Names {
    let sprites = text.lines().filter(|line| !line.starts_with(':')).filter_map(|line| line.split_once(';'));
    let frames = sprites.map(|(name, _)| percent_decode_str(name).decode_utf8_lossy().into_owned());
    Names { frames: frames.collect(), animations: Vec::new() }
}
