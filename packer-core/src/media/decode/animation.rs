//! What GIF, APNG and WebP share: each frame is a patch, drawn over what the one before left on a canvas.

use image::metadata::Orientation;

use super::upright;
use crate::media::Pixels;
use crate::media::pixels::Rgba;

/// How often an animation plays.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Plays {
    Forever,
    Times(u32),
}

impl Plays {
    /// From a count in which 0 means for ever.
    pub(super) fn counted(count: u32) -> Self {
        if count == 0 { Self::Forever } else { Self::Times(count) }
    }
}

/// What the headers say of an animation.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Outline {
    pub frames: u64,
    pub plays: Plays,
    /// Whether the still picture is none of the frames, as an APNG's may be.
    pub has_own_still: bool,
}

impl Outline {
    /// The frames, and the still picture if it is none of them.
    pub fn pictures(&self) -> u64 {
        self.frames + u64::from(self.has_own_still)
    }
}

/// Whole frames of one size, and how long each shows.
#[derive(Default)]
pub struct Animation {
    pub frames: Vec<Pixels>,
    pub durations_ms: Vec<u32>,
}

/// A frame as it is stored.
pub struct Patch {
    pub pixels: Pixels,
    pub left: u32,
    pub top: u32,
    pub blend: Blend,
    pub disposal: Disposal,
    pub duration_ms: u32,
}

#[derive(Clone, Copy)]
pub enum Blend {
    /// The patch takes the place of what is there, alpha too.
    Replace,
    Over,
}

/// What becomes of a patch's rectangle before the next frame.
#[derive(Clone, Copy)]
pub enum Disposal {
    Keep,
    /// It becomes clear. Browsers ignore the background colour that a file names.
    Clear,
    /// It becomes what it was before the patch.
    Restore,
}

pub struct Canvas {
    /// What the next patch is drawn over.
    left_over: Pixels,
    shown: Animation,
}

impl Canvas {
    pub fn new((width, height): (u32, u32)) -> Self {
        Self { left_over: Pixels::clear(width, height), shown: Animation::default() }
    }

    /// Adds a frame. What lies outside the canvas is cut off.
    pub fn draw(&mut self, patch: &Patch) {
        let mut frame = self.left_over.clone();
        patch.mix_into(&mut frame, |below, above| match patch.blend {
            Blend::Replace => above,
            Blend::Over => over(below, above),
        });
        match patch.disposal {
            Disposal::Keep => self.left_over.data.copy_from_slice(&frame.data),
            Disposal::Clear => patch.mix_into(&mut self.left_over, |_, _| [0; 4]),
            Disposal::Restore => {}
        }
        self.shown.frames.push(frame);
        // Browsers show a frame of 10 ms or less for 100 ms, and files are made to look right there.
        self.shown.durations_ms.push(if patch.duration_ms <= 10 { 100 } else { patch.duration_ms });
    }

    pub fn finish(self, turn: Option<Orientation>) -> Animation {
        let frames = self.shown.frames.into_iter().map(|frame| upright(frame, turn)).collect();
        Animation { frames, durations_ms: self.shown.durations_ms }
    }
}

impl Patch {
    fn mix_into(&self, canvas: &mut Pixels, mix: impl Fn(Rgba, Rgba) -> Rgba) {
        for (line, y) in (0..self.pixels.height).zip(self.top..canvas.height) {
            let under = canvas.row_mut(y).iter_mut().skip(self.left as usize);
            for (below, &above) in under.zip(self.pixels.row(line)) {
                *below = mix(*below, above);
            }
        }
    }
}

/// One colour over another, both with straight alpha, rounded to the nearest.
fn over(below: Rgba, above: Rgba) -> Rgba {
    if above[3] == 255 || below == [0; 4] {
        return above;
    }
    if above[3] == 0 {
        return below;
    }
    let upper = u32::from(above[3]) * 255;
    let lower = u32::from(below[3]) * u32::from(255 - above[3]);
    let both = upper + lower;
    let mixed =
        |channel: usize| (u32::from(above[channel]) * upper + u32::from(below[channel]) * lower + both / 2) / both;
    [mixed(0), mixed(1), mixed(2), (both + 127) / 255].map(|sample| sample as u8)
}
