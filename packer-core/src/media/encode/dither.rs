//! Hides the bands that few colours leave in gradients.
//!
//! For a palette, each pixel's error is passed to its neighbours, after Floyd and Steinberg. Each sprite is done alone,
//! so none takes noise from the one beside it. A clear pixel, or one that has its entry already, passes nothing on.
//!
//! Evenly spaced levels need no search, so they take a fixed pattern, which depends on no neighbour at all.

use std::array::from_fn;

use super::Palette;
use super::quantize::{Point, STEPS, Search, Space, distance};
use crate::media::pixels::Rgba;
use crate::media::{Pixels, Rect};

/// The sixteenths of an error that are passed on, for a palette that was fitted to the image.
const STRENGTH: i32 = 12;
/// The distance between neighbours that makes an edge: 12 levels in each channel.
const EDGE: i32 = 3 * (12 * STEPS).pow(2);
/// The distance at which a pixel is left with its nearest entry: 2 levels in each channel.
const CLOSE: i32 = 3 * (2 * STEPS).pow(2);

/// Changes the index of each pixel, which starts as that of its nearest entry.
///
/// Noise costs bytes and shows on flat colour, and the entries are near, so only part of each error is passed on, and
/// none across an edge or from a pixel that is close to its entry.
pub fn to_own_palette(image: &Pixels, sprites: &[Rect], palette: &[Rgba], space: Space, indices: &mut [u8]) {
    let entries: Vec<Point> = palette.iter().map(|&entry| space.point(entry)).collect();
    let search = Search::among(&entries);
    let point_at = |x: u32, y: u32| space.point(image.row(y)[x as usize]);
    for &sprite in sprites {
        diffuse(sprite, |x, y, carried| {
            let own = point_at(x, y);
            let up = point_at(x, y.saturating_sub(1).max(sprite.y));
            let left = point_at(x.saturating_sub(1).max(sprite.x), y);
            let index = &mut indices[y as usize * image.width as usize + x as usize];
            let is_edge = distance(own, up).max(distance(own, left)) > EDGE;
            if is_edge || distance(own, entries[usize::from(*index)]) <= CLOSE {
                return [0; 4];
            }
            let wanted: Point = from_fn(|at| own[at] + carried[at]);
            *index = search.nearest(wanted, own[3], *index);
            from_fn(|at| (wanted[at] - entries[usize::from(*index)][at]) * STRENGTH / 16)
        });
    }
}

/// The same for a palette that was given. Its entries may be far apart, so the whole error of colour is passed on.
pub fn to_shared_palette(image: &Pixels, sprites: &[Rect], palette: &Palette, indices: &mut [u8]) {
    for &sprite in sprites {
        diffuse(sprite, |x, y, carried| {
            let own = image.row(y)[x as usize];
            let index = &mut indices[y as usize * image.width as usize + x as usize];
            if own[3] < 128 || palette.colours[usize::from(*index)] == own {
                return [0; 4];
            }
            // The clamp also stops error from piling up where the palette cannot reach the colour.
            let wanted: Rgba = from_fn(|at| (i32::from(own[at]) + carried[at]).clamp(0, 255) as u8);
            let entry;
            (*index, entry) = palette.nearest(wanted);
            from_fn(|at| if at == 3 { 0 } else { i32::from(wanted[at]) - i32::from(entry[at]) })
        });
    }
}

/// Calls `settle` for each pixel of an area with the error that reaches it, and spreads the error that it gives back.
fn diffuse(area: Rect, mut settle: impl FnMut(u32, u32, Point) -> Point) {
    // In sixteenths, with a spare place at each end.
    let mut carried = vec![[0; 4]; area.w as usize + 2];
    let mut below = carried.clone();
    for y in area.y..area.y + area.h {
        for (place, x) in (area.x..area.x + area.w).enumerate() {
            let error = settle(x, y, carried[place + 1].map(|sixteenths| sixteenths / 16));
            let pass = |to: &mut Point, share: i32| *to = from_fn(|at| to[at] + error[at] * share);
            pass(&mut carried[place + 2], 7);
            pass(&mut below[place], 3);
            pass(&mut below[place + 1], 5);
            pass(&mut below[place + 2], 1);
        }
        std::mem::swap(&mut carried, &mut below);
        below.fill([0; 4]);
    }
}

/// A sample as a level of 5 or 6 bits: the one below it or the one above, so that the mean of 4×4 pixels is right.
pub fn to_level(sample: u8, bits: u32, x: usize, y: usize) -> u32 {
    const BAYER: [[u32; 4]; 4] = [[0, 8, 2, 10], [12, 4, 14, 6], [3, 11, 1, 9], [15, 7, 13, 5]];
    let most = (1 << bits) - 1;
    let sample = u32::from(sample);
    let nearest = (sample * most + 127) / 255;
    // Displays widen a level by repeating its bits or by scaling it, and art is drawn with either.
    let repeated = (nearest << (8 - bits)) | (nearest >> (2 * bits - 8));
    if sample == repeated || sample == (nearest * 255 + most / 2) / most {
        return nearest;
    }
    (sample * most * 32 + (2 * BAYER[y % 4][x % 4] + 1) * 255) / (255 * 32)
}
