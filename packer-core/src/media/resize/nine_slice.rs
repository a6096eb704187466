//! Scales a nine-slice a piece at a time.
//!
//! An engine stretches the centre to many times its size, so a trace of the borders in it becomes a broad smear, and a
//! centre that rounds to nothing becomes a hole. So every piece keeps a pixel at least, and none is mixed with another.

use super::{Filter, resize, scaled};
use crate::media::pixels::Channels;
use crate::media::{Pixels, Rect, Result};

/// Lengths from the left, the top, the right and the bottom.
pub type Margins = [u32; 4];

/// How an image is cut in nine.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct NineSlice {
    across: Pieces,
    down: Pieces,
}

/// The lengths along one side: a border, the centre, and the other border.
#[derive(Debug, Clone, Copy, PartialEq)]
struct Pieces([u32; 3]);

impl NineSlice {
    /// Borders that overlap are shortened.
    pub fn new([left, top, right, bottom]: Margins, (width, height): (u32, u32)) -> Self {
        Self { across: Pieces::new(left, right, width), down: Pieces::new(top, bottom, height) }
    }

    pub fn borders(&self) -> Margins {
        [self.across.0[0], self.down.0[0], self.across.0[2], self.down.0[2]]
    }

    pub fn size(&self) -> (u32, u32) {
        (self.across.length(), self.down.length())
    }

    /// The smallest size that has a pixel for each piece.
    pub fn least_size(&self) -> (u32, u32) {
        (self.across.count(), self.down.count())
    }

    /// The same slice at a scale, where the image has this size, which is [the least](Self::least_size) or more.
    pub fn scaled(&self, scale: f64, (width, height): (u32, u32)) -> Self {
        Self { across: self.across.scaled(scale, width), down: self.down.scaled(scale, height) }
    }

    /// Where margins around this image lie on the `other`, so that they stay on the same parts of the art.
    pub fn carried(&self, [left, top, right, bottom]: Margins, other: &Self) -> Margins {
        let [left, right] = self.across.carried([left, right], other.across);
        let [top, bottom] = self.down.carried([top, bottom], other.down);
        [left, top, right, bottom]
    }

    /// An image that is cut like this, with each piece resized to its place in `target`.
    pub fn resize(&self, image: &Pixels, target: &Self, filter: Filter, channels: Channels) -> Result<Pixels> {
        let (width, height) = target.size();
        crate::media::limits::check_size(width.into(), height.into())?;
        let mut resized = Pixels::clear(width, height);
        for (from, to) in self.pieces().zip(target.pieces()).filter(|(_, to)| to.w > 0 && to.h > 0) {
            resized.paste(&resize(&image.crop(from), to.w, to.h, filter, channels)?, to.x, to.y);
        }
        Ok(resized)
    }

    fn pieces(&self) -> impl Iterator<Item = Rect> {
        let columns = self.across.spans();
        self.down.spans().into_iter().flat_map(move |(y, h)| columns.map(|(x, w)| Rect { x, y, w, h }))
    }
}

impl Pieces {
    fn new(before: u32, after: u32, length: u32) -> Self {
        let before = before.min(length);
        let after = after.min(length - before);
        Self([before, length - before - after, after])
    }

    fn length(self) -> u32 {
        self.0.iter().sum()
    }

    fn count(self) -> u32 {
        self.0.iter().map(|&piece| piece.min(1)).sum()
    }

    /// The start and the length of each.
    fn spans(self) -> [(u32, u32); 3] {
        let [before, centre, after] = self.0;
        [(0, before), (before, centre), (before + centre, after)]
    }

    fn scaled(self, scale: f64, length: u32) -> Self {
        let [own_before, own_centre, own_after] = self.0;
        let border = |own: u32| if own == 0 { 0 } else { scaled(own, scale) };
        let mut before = border(own_before);
        let mut after = border(own_after);
        if own_centre == 0 {
            before = if own_after == 0 { length } else { before.min(length - 1) };
            return Self([before, 0, length - before]);
        }
        // The longer border gives way to the centre, and equal ones give way together, to keep a panel symmetrical.
        while before + after >= length {
            let longest = before.max(after);
            before = before.min(longest - 1);
            after = after.min(longest - 1);
        }
        Self([before, length - before - after, after])
    }

    fn carried(self, [start, end]: [u32; 2], other: Self) -> [u32; 2] {
        let reversed = |Self([before, centre, after])| Self([after, centre, before]);
        let room = other.length() - 1;
        let start = self.place_on(other, start).min(room);
        [start, reversed(self).place_on(reversed(other), end).min(room - start)]
    }

    /// Where on `other` a distance from the start lies.
    fn place_on(self, other: Self, distance: u32) -> u32 {
        let covered = |((start, own), theirs): ((u32, u32), u32)| {
            let inside = u64::from(distance.saturating_sub(start).min(own));
            ((inside * u64::from(theirs) + u64::from(own / 2)) / u64::from(own.max(1))) as u32
        };
        self.spans().into_iter().zip(other.0).map(covered).sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_piece_keeps_a_pixel_and_equal_borders_stay_equal() {
        let sides = (0..8).flat_map(|a| (0..5).flat_map(move |b| (0..8).map(move |c| Pieces([a, b, c]))));
        for own in sides.filter(|own| own.length() > 0) {
            for scale in [0.01, 0.25, 0.3, 0.5, 0.75, 1.0, 1.5, 2.0] {
                let length = scaled(own.length(), scale).max(own.count());
                let new = own.scaled(scale, length);
                assert_eq!(new.length(), length);
                assert_eq!(new.0.map(|it| it > 0), own.0.map(|it| it > 0), "{own:?} at {scale}");
                assert!(own.0[0] != own.0[2] || own.0[1] == 0 || new.0[0] == new.0[2], "{own:?} at {scale}");
                assert!(scale != 1.0 || new == own);
            }
        }
    }

    #[test]
    fn content_margins_follow_the_borders() {
        let own = NineSlice::new([7, 7, 7, 7], (16, 16));
        let half = own.scaled(0.5, (8, 8));
        assert_eq!(half.borders(), [3, 3, 3, 3]);
        assert_eq!(own.carried([7, 2, 0, 8], &half), [3, 1, 0, 4]);
        assert_eq!(own.carried([3, 2, 3, 9], &own.scaled(2.0, (32, 32))), [6, 4, 6, 18]);
    }
}
