//! The one in-memory image form, and the exact operations on it.

use serde::{Deserialize, Serialize};

/// Red, green, blue and alpha.
pub type Rgba = [u8; 4];

/// What an image's samples stand for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
pub enum Channels {
    /// Colour, which counts as much as its alpha lets it show.
    Colour,
    /// Four numbers, of which none weights another.
    Data,
}

impl Channels {
    pub fn is_colour(&self) -> bool {
        *self == Self::Colour
    }

    /// How much a pixel holds. At 0 it is empty.
    pub fn strength(self, &[r, g, b, alpha]: &Rgba) -> u8 {
        if self.is_colour() { alpha } else { r.max(g).max(b).max(alpha) }
    }
}

/// A rectangle, from the top left.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Rect {
    pub x: u32,
    pub y: u32,
    pub w: u32,
    pub h: u32,
}

/// 8-bit RGBA, rows from the top. Alpha is straight until `premultiply` is called.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Pixels {
    pub width: u32,
    pub height: u32,
    pub data: Vec<u8>,
}

impl Pixels {
    /// An image of clear pixels.
    pub fn clear(width: u32, height: u32) -> Self {
        Self { width, height, data: vec![0; width as usize * height as usize * 4] }
    }

    /// An image of these pixels, in rows.
    pub fn of(width: u32, height: u32, pixels: Vec<Rgba>) -> Self {
        Self { width, height, data: pixels.into_flattened() }
    }

    pub fn as_rgba(&self) -> &[Rgba] {
        self.data.as_chunks().0
    }

    pub fn as_rgba_mut(&mut self) -> &mut [Rgba] {
        self.data.as_chunks_mut().0
    }

    pub fn row(&self, y: u32) -> &[Rgba] {
        &self.as_rgba()[y as usize * self.width as usize..][..self.width as usize]
    }

    pub fn row_mut(&mut self, y: u32) -> &mut [Rgba] {
        let width = self.width as usize;
        &mut self.as_rgba_mut()[y as usize * width..][..width]
    }

    pub fn bounds(&self) -> Rect {
        Rect { x: 0, y: 0, w: self.width, h: self.height }
    }

    pub fn is_opaque(&self) -> bool {
        (0..self.height).all(|y| self.row(y).iter().fold(255, |all, pixel| all & pixel[3]) == 255)
    }

    /// The smallest rectangle that holds every pixel with any alpha, if there is one.
    pub fn visible_bounds(&self) -> Option<Rect> {
        let shows = |y: &u32| self.row(*y).iter().fold(0, |any, pixel| any | u32::from_le_bytes(*pixel)) >> 24 != 0;
        let top = (0..self.height).find(shows)?;
        let bottom = (top..self.height).rfind(shows)?;
        let mut left = self.width as usize;
        let mut right = 0;
        for y in top..=bottom {
            let row = self.row(y);
            left = row[..left].iter().position(|pixel| pixel[3] != 0).unwrap_or(left);
            right += row[right..].iter().rposition(|pixel| pixel[3] != 0).map_or(0, |last| last + 1);
        }
        Some(Rect { x: left as u32, y: top, w: (right - left) as u32, h: bottom - top + 1 })
    }

    /// The smallest rectangle that holds every pixel of this strength or more, if there is one.
    pub fn bounds_of_strength(&self, least: u8, channels: Channels) -> Option<Rect> {
        let counts = |pixel: &Rgba| channels.strength(pixel) >= least;
        let shows = |y: &u32| self.row(*y).iter().any(counts);
        let top = (0..self.height).find(shows)?;
        let bottom = (top..self.height).rfind(shows)?;
        let left = (top..=bottom).filter_map(|y| self.row(y).iter().position(counts)).min()?;
        let right = (top..=bottom).filter_map(|y| self.row(y).iter().rposition(counts)).max()?;
        Some(Rect { x: left as u32, y: top, w: (right - left + 1) as u32, h: bottom - top + 1 })
    }

    /// A copy of `area`, which must lie inside the image.
    pub fn crop(&self, area: Rect) -> Self {
        let mut data = Vec::with_capacity(area.w as usize * area.h as usize * 4);
        for y in area.y..area.y + area.h {
            data.extend_from_slice(self.row(y)[area.x as usize..][..area.w as usize].as_flattened());
        }
        Self { width: area.w, height: area.h, data }
    }

    /// Copies `image` in with its top left at `x`, `y`. It must fit.
    pub fn paste(&mut self, image: &Self, x: u32, y: u32) {
        for line in 0..image.height {
            self.row_mut(y + line)[x as usize..][..image.width as usize].copy_from_slice(image.row(line));
        }
    }

    /// The image at the top left of a canvas of this size or more. Data and opaque colour fill it with their last column
    /// and row, so that a tile or a background gains no gap. The rest gain clear pixels.
    pub fn padded(&self, (width, height): (u32, u32), channels: Channels) -> Self {
        let fill = (channels.is_colour() && !self.is_opaque()).then_some([0; 4]);
        Self::of(width, height, padded(self.as_rgba(), self.width, (width, height), fill))
    }

    /// The image after a quarter turn.
    pub fn turned(&self, clockwise: bool) -> Self {
        let mut turned = Self::clear(self.height, self.width);
        let width = self.width as usize;
        let height = self.height as usize;
        let source = self.as_rgba();
        for (y, row) in turned.as_rgba_mut().chunks_exact_mut(height).enumerate() {
            for (x, pixel) in row.iter_mut().enumerate() {
                *pixel = source[if clockwise { (height - 1 - x) * width + y } else { x * width + width - 1 - y }];
            }
        }
        turned
    }

    /// Repeats the edge pixels of `area` outwards by `by` pixels. There must be room.
    pub fn extrude(&mut self, area: Rect, by: u32) {
        let left = area.x as usize;
        let right = (area.x + area.w) as usize;
        let by_x = by as usize;
        for y in area.y..area.y + area.h {
            let row = self.row_mut(y);
            let first = row[left];
            let last = row[right - 1];
            row[left - by_x..left].fill(first);
            row[right..right + by_x].fill(last);
        }
        let width = self.width as usize;
        let bottom = area.y + area.h - 1;
        for (from, to) in (1..=by).flat_map(|step| [(area.y, area.y - step), (bottom, bottom + step)]) {
            let start = |y: u32| y as usize * width + left - by_x;
            self.as_rgba_mut().copy_within(start(from)..start(from) + right - left + 2 * by_x, start(to));
        }
    }

    /// Makes the colour under alpha 0 black, so that images that look alike are alike.
    pub fn blacken_clear(&mut self) {
        for pixel in self.as_rgba_mut() {
            let value = u32::from_le_bytes(*pixel);
            *pixel = if value >> 24 == 0 { 0 } else { value }.to_le_bytes();
        }
    }

    /// Multiplies colour by alpha, rounding to the nearest value.
    pub fn premultiply(&mut self) {
        for [colour @ .., alpha] in self.as_rgba_mut() {
            *colour = colour.map(|sample| ((u16::from(sample) * u16::from(*alpha) + 127) / 255) as u8);
        }
    }

    /// Gives empty pixels within `reach` of any other the mean colour of their nearer neighbours, so that
    /// filtering with straight alpha draws no dark fringe. Alpha does not change.
    pub fn bleed(&mut self, reach: u32, channels: Channels) {
        let width = self.width as usize;
        let height = self.height as usize;
        let around = move |at: usize| {
            let x = at % width;
            let y = at / width;
            let rows = y.saturating_sub(1)..(y + 2).min(height);
            rows.flat_map(move |y| (x.saturating_sub(1)..(x + 2).min(width)).map(move |x| y * width + x))
        };
        let pixels = self.as_rgba_mut();
        let mut coloured: Vec<bool> = pixels.iter().map(|pixel| channels.strength(pixel) != 0).collect();
        let mut ring: Vec<usize> =
            (0..pixels.len()).filter(|&at| !coloured[at] && around(at).any(|near| coloured[near])).collect();
        for _ in 0..reach {
            for &at in &ring {
                let mut sum = [0u32; 3];
                let mut count = 0;
                for near in around(at).filter(|&near| coloured[near]) {
                    sum = std::array::from_fn(|channel| sum[channel] + u32::from(pixels[near][channel]));
                    count += 1;
                }
                pixels[at][..3].copy_from_slice(&sum.map(|total| ((total + count / 2) / count) as u8));
            }
            ring.iter().for_each(|&at| coloured[at] = true);
            ring = ring.iter().flat_map(|&at| around(at)).filter(|&near| !coloured[near]).collect();
            ring.sort_unstable();
            ring.dedup();
        }
    }
}

/// Rows of `own_width` pixels on a larger canvas. With no `fill`, their last column and row are repeated.
pub fn padded<P: Copy>(pixels: &[P], own_width: u32, (width, height): (u32, u32), fill: Option<P>) -> Vec<P> {
    let width = width as usize;
    let area = width * height as usize;
    let mut canvas = Vec::with_capacity(area);
    for row in pixels.chunks(own_width as usize) {
        canvas.extend_from_slice(row);
        canvas.resize(canvas.len() + width - row.len(), fill.unwrap_or(row[row.len() - 1]));
    }
    while canvas.len() < area {
        canvas.push(fill.unwrap_or(canvas[canvas.len() - width]));
    }
    canvas
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each digit is a pixel with that red and that alpha.
    fn drawn(rows: &[&str]) -> Pixels {
        let data = rows.concat().bytes().flat_map(|digit| [digit - b'0', 0, 0, digit - b'0']).collect();
        Pixels { width: rows[0].len() as u32, height: rows.len() as u32, data }
    }

    #[test]
    fn visible_bounds_keep_the_faintest_pixel() {
        assert_eq!(drawn(&["0000", "0010", "0900", "0000"]).visible_bounds(), Some(Rect { x: 1, y: 1, w: 2, h: 2 }));
        assert_eq!(drawn(&["00", "00"]).visible_bounds(), None);
    }

    #[test]
    fn turns_go_the_named_way() {
        assert_eq!(drawn(&["123", "456"]).turned(true), drawn(&["41", "52", "63"]));
        assert_eq!(drawn(&["123", "456"]).turned(false), drawn(&["36", "25", "14"]));
    }

    #[test]
    fn extrusion_fills_sides_and_corners() {
        let mut image = drawn(&["0000", "0120", "0340", "0000"]);
        image.extrude(Rect { x: 1, y: 1, w: 2, h: 2 }, 1);
        assert_eq!(image, drawn(&["1122", "1122", "3344", "3344"]));
    }

    #[test]
    fn bleed_colours_near_clear_pixels_and_keeps_alpha() {
        let mut image = drawn(&["804000"]);
        image.bleed(2, Channels::Colour);
        assert_eq!(
            image.as_rgba().iter().map(|p| (p[0], p[3])).collect::<Vec<_>>(),
            [(8, 8), (6, 0), (4, 4), (4, 0), (4, 0), (0, 0)]
        );
    }
}
