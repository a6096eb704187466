//! Hides the bands that a small palette leaves in gradients, by Floyd and Steinberg's error diffusion.
//!
//! Noise costs bytes and shows on flat colour, so only part of each error is passed on, and none across an edge or from a
//! pixel that is close to its entry already.

use std::array::from_fn;

use super::quantize::{Point, STEPS, Search, distance, point};
use crate::media::Pixels;
use crate::media::pixels::Rgba;

/// The sixteenths of an error that are passed on.
const STRENGTH: i32 = 12;
/// The distance between neighbours that makes an edge: 12 levels in each channel.
const EDGE: i32 = 3 * (12 * STEPS).pow(2);
/// The distance at which a pixel is left with its nearest entry: 2 levels in each channel.
const CLOSE: i32 = 3 * (2 * STEPS).pow(2);

/// Changes the index of each pixel, which starts as that of its nearest entry.
pub fn dither(image: &Pixels, palette: &[Rgba], indices: &mut [u8]) {
    let entries: Vec<Point> = palette.iter().map(|&entry| point(entry)).collect();
    let search = Search::among(&entries);
    let width = image.width as usize;
    // In sixteenths, with a spare place at each end.
    let mut carried = vec![[0; 4]; width + 2];
    let mut below = carried.clone();
    // Of the source: this row up to the pixel in hand, and the row above from there on.
    let mut passed: Vec<Point> = vec![[0; 4]; width];
    for (row, indices) in image.as_rgba().chunks(width).zip(indices.chunks_mut(width)) {
        for (x, (&pixel, index)) in row.iter().zip(indices).enumerate() {
            let own = point(pixel);
            let up = std::mem::replace(&mut passed[x], own);
            let left = passed[x.saturating_sub(1)];
            let is_edge = distance(own, up).max(distance(own, left)) > EDGE;
            if is_edge || distance(own, entries[usize::from(*index)]) <= CLOSE {
                continue;
            }
            let wanted: Point = from_fn(|at| own[at] + carried[x + 1][at] / 16);
            *index = search.nearest(wanted, own[3], *index);
            let error: Point = from_fn(|at| (wanted[at] - entries[usize::from(*index)][at]) * STRENGTH / 16);
            let pass = |to: &mut Point, share: i32| *to = from_fn(|at| to[at] + error[at] * share);
            pass(&mut carried[x + 2], 7);
            pass(&mut below[x], 3);
            pass(&mut below[x + 1], 5);
            pass(&mut below[x + 2], 1);
        }
        std::mem::swap(&mut carried, &mut below);
        below.fill([0; 4]);
    }
}
