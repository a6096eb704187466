//! Which page each image goes on, and where. It knows sizes only, so repainting a sprite lays nothing out again.

use std::cmp::Reverse;

use serde::{Deserialize, Serialize};

use super::maxrects::{Bin, Spot};
use crate::Diagnostic;
use crate::media::par;
use crate::step::{Action, Job};

#[derive(Clone, Serialize)]
pub struct Layout {
    pub max_size: u32,
    pub padding: u32,
    pub extrude: u32,
    pub rotate: bool,
    pub power_of_two: bool,
    pub tries: u32,
    /// Images start on multiples of this, so that no two share a GPU block.
    pub align: u32,
    /// Of each image. Each fits on a page.
    pub sizes: Vec<(u32, u32)>,
    /// Sets of images that share a page if they can. An image in two sets may so be on two pages.
    pub clusters: Vec<Vec<usize>>,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Placed {
    pub size: (u32, u32),
    /// Sorted by image.
    pub places: Vec<Place>,
}

/// Where an image's own top left pixel is, inside any extrusion.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct Place {
    pub image: usize,
    pub x: u32,
    pub y: u32,
    pub turned: bool,
}

impl Action for Layout {
    const NAME: &'static str = "layout";
    type Facts = Vec<Placed>;

    fn run(&self, _: &mut Job) -> Result<Vec<Placed>, Diagnostic> {
        Ok(self.pages())
    }
}

type Spots = Vec<(usize, Spot)>;

impl Layout {
    /// The longest side that a page can have.
    pub fn side(&self) -> u32 {
        let side = if self.power_of_two { 1 << self.max_size.ilog2() } else { self.max_size };
        side / self.align * self.align
    }

    /// The length of a bin for a page's side. The last image along it needs no padding after it.
    fn bin_length(&self, side: u32) -> u32 {
        side + self.padding / self.align * self.align
    }

    /// The room that an image takes in a bin.
    fn cell(&self, image: usize) -> (u32, u32) {
        let grown = |length: u32| (length + 2 * self.extrude + self.padding).next_multiple_of(self.align);
        let (width, height) = self.sizes[image];
        let most = self.bin_length(self.side());
        (grown(width).min(most), grown(height).min(most))
    }

    fn area(&self, images: impl IntoIterator<Item = usize>) -> u64 {
        images.into_iter().map(|image| self.cell(image)).map(|(w, h)| u64::from(w) * u64::from(h)).sum()
    }

    /// Puts images into a bin, in one of a few orders that each start with the large ones.
    fn fill(&self, bin: &mut Bin, images: &[usize], order: u32, least: Option<u32>) -> Option<Spots> {
        let mut cells: Vec<_> = images.iter().map(|&image| (self.cell(image), image)).collect();
        cells.sort_by_key(|&((w, h), _)| {
            let (w, h) = if self.rotate { (w.max(h), w.min(h)) } else { (w, h) };
            Reverse(match order % 4 {
                0 => (h, w),
                1 => (w * h, h),
                2 => (w + h, h),
                _ => (w.max(h), w.min(h)),
            })
        });
        let mut narrowest = vec![u32::MAX; cells.len()];
        for at in (1..cells.len()).rev() {
            narrowest[at - 1] = narrowest[at].min(cells[at].0.0.min(cells[at].0.1));
        }
        let place =
            |(&(cell, image), narrowest): (_, u32)| Some((image, bin.insert(cell, least.unwrap_or(narrowest))?));
        cells.iter().zip(narrowest).map(place).collect()
    }

    fn bin(&self, width: u32) -> Bin {
        Bin::new(self.bin_length(width), self.bin_length(self.side()), self.rotate)
    }

    fn placed(&self, spots: Spots) -> Placed {
        let mut size = (1, 1);
        let mut place = |(image, Spot { x, y, turned }): (usize, Spot)| {
            let (w, h) = self.sizes[image];
            let (w, h) = if turned { (h, w) } else { (w, h) };
            size = (size.0.max(x + w + 2 * self.extrude), size.1.max(y + h + 2 * self.extrude));
            Place { image, x: x + self.extrude, y: y + self.extrude, turned }
        };
        let mut places: Vec<Place> = spots.into_iter().map(&mut place).collect();
        places.sort_unstable_by_key(|place| place.image);
        let round =
            |side: u32| if self.power_of_two { side.next_power_of_two() } else { side }.next_multiple_of(self.align);
        Placed { size: (round(size.0), round(size.1)), places }
    }

    /// The smallest page among a fixed list of tries, and `known`. A tie goes to the squarer page, then to the earlier.
    fn smallest(&self, images: &[usize], known: Option<Spots>) -> Option<Placed> {
        let narrow =
            |&image: &usize| if self.rotate { self.cell(image).0.min(self.cell(image).1) } else { self.cell(image).0 };
        let (side, area) = (u64::from(self.side()), self.area(images.iter().copied()));
        let least = u64::from(images.iter().map(narrow).max().unwrap_or(1).saturating_sub(self.bin_length(0)))
            .max(area * 21 / 20 / side);
        let attempt = |index: usize| {
            // Steps of the golden ratio spread any number of tries evenly, from a square's width outwards.
            let spread = (index as u64 * 618 + 400) % 1000;
            let width = if self.power_of_two {
                area.isqrt().next_power_of_two() << (index % 3) >> 1
            } else {
                area.isqrt() * (700 + spread * 8 / 10) / 1000
            };
            let width = width.max(least).min(side) as u32;
            let width = if self.power_of_two { width.next_power_of_two() } else { width.next_multiple_of(self.align) };
            Some(self.placed(self.fill(&mut self.bin(width), images, index as u32 / 3, None)?))
        };
        let cost = |page: &Placed| (u64::from(page.size.0) * u64::from(page.size.1), page.size.0.max(page.size.1));
        let mut best = known.map(|spots| self.placed(spots));
        for first in (0..self.tries as usize).step_by(64) {
            let count = (self.tries as usize - first).min(64);
            // A thread costs more than a few small tries.
            let tried = match images.len() * count {
                0..4000 => (first..first + count).map(attempt).collect(),
                _ => par::map(count, |index| attempt(first + index)),
            };
            best = best.into_iter().chain(tried.into_iter().flatten()).min_by_key(cost);
        }
        best
    }

    pub fn pages(&self) -> Vec<Placed> {
        let room = u64::from(self.bin_length(self.side())).pow(2);
        let mut left = self.clusters.clone();
        left.sort_by_key(|cluster| Reverse(cluster.iter().map(|&image| self.area([image])).max()));
        let mut pages = Vec::new();
        while !left.is_empty() {
            let all = distinct(&left);
            let whole = || {
                self.smallest(&all, None)
                    .or_else(|| Some(self.placed(self.fill(&mut self.bin(self.side()), &all, 0, None)?)))
            };
            if let Some(last) = (self.area(all.iter().copied()) <= room).then(whole).flatten() {
                pages.push(last);
                break;
            }
            let spots = self.full_page(&mut left, room);
            let images: Vec<usize> = spots.iter().map(|&(image, _)| image).collect();
            // A page that is nearly full cannot shrink much.
            let roomy = self.area(images.iter().copied()) < room / 10 * 9;
            pages.extend(if roomy { self.smallest(&images, Some(spots)) } else { Some(self.placed(spots)) });
        }
        pages
    }

    /// Fills a page with whole clusters, and with one at least. One that is too large for any page is broken up.
    fn full_page(&self, left: &mut Vec<Vec<usize>>, room: u64) -> Spots {
        let least = left.iter().flatten().map(|&image| self.cell(image).0.min(self.cell(image).1)).min();
        // Images pack best in order of size, so the first clusters go in together, as many as will.
        let (mut percent, mut tried) = (95, 0);
        let (mut bin, mut spots, taken) = loop {
            let mut area = 0;
            let fitting = left.iter().take_while(|cluster| {
                area += self.area(cluster.iter().copied());
                area <= room * percent / 100
            });
            let (count, mut bin) = (fitting.count().max(1), self.bin(self.side()));
            match (count != tried).then(|| self.fill(&mut bin, &distinct(&left[..count]), 0, least)).flatten() {
                Some(spots) => break (bin, spots, count),
                None if count == 1 => {
                    let singles: Vec<_> = left[0].iter().map(|&image| vec![image]).collect();
                    left.splice(..1, singles);
                    (percent, tried) = (95, 0);
                }
                None => (percent, tried) = (percent.saturating_sub(2 + (95 - percent) / 2), count),
            }
        };
        let mut on_page = vec![false; self.sizes.len()];
        spots.iter().for_each(|&(image, _)| on_page[image] = true);
        // The gaps then take whatever else fits whole.
        let mut free = room - self.area(spots.iter().map(|&(image, _)| image));
        for cluster in &left[taken..] {
            let new: Vec<usize> = cluster.iter().copied().filter(|&image| !on_page[image]).collect();
            let area = self.area(new.iter().copied());
            if area <= free && new.iter().all(|&image| bin.has_room(self.cell(image))) {
                let mut fuller = bin.clone();
                if let Some(more) = self.fill(&mut fuller, &new, 0, least) {
                    new.iter().for_each(|&image| on_page[image] = true);
                    (bin, free) = (fuller, free - area);
                    spots.extend(more);
                }
            }
        }
        left.retain(|cluster| !cluster.iter().all(|&image| on_page[image]));
        spots
    }
}

fn distinct(clusters: &[Vec<usize>]) -> Vec<usize> {
    let mut images = clusters.concat();
    images.sort_unstable();
    images.dedup();
    images
}

#[cfg(test)]
mod tests {
    use super::*;

    fn random(rng: &mut fastrand::Rng) -> Layout {
        let (max_size, extrude, align) = (rng.u32(24..200), rng.u32(..3), [1, 4][rng.usize(..2)]);
        let (padding, rotate, power_of_two, tries) = (rng.u32(..6), rng.bool(), rng.bool(), rng.u32(1..6));
        let (sizes, clusters) = Default::default();
        let mut layout = Layout { max_size, padding, extrude, rotate, power_of_two, tries, align, sizes, clusters };
        let most = layout.side() - 2 * extrude;
        let mut length = || if rng.u8(..12) == 0 { most } else { rng.u32(1..=most.div_ceil(3)) };
        layout.sizes = (0..60).map(|_| (length(), length())).collect();
        layout.clusters = (0..60).collect::<Vec<_>>().chunks(rng.usize(1..7)).map(<[_]>::to_vec).collect();
        layout.clusters.push(vec![3, 40]);
        layout
    }

    #[test]
    fn every_image_is_placed_inside_a_page_and_apart_from_the_rest() {
        let mut rng = fastrand::Rng::with_seed(2);
        for _ in 0..300 {
            let layout = random(&mut rng);
            let (pages, margin) = (layout.pages(), layout.extrude);
            for Placed { size, places } in &pages {
                assert!(size.0.max(size.1) <= layout.max_size && size.0 % layout.align == 0);
                assert!(!layout.power_of_two || (size.0.is_power_of_two() && size.1.is_power_of_two()));
                let edges = |place: &Place| {
                    let (w, h) = layout.sizes[place.image];
                    let (w, h) = if place.turned { (h, w) } else { (w, h) };
                    [place.x - margin, place.y - margin, place.x + w + margin, place.y + h + margin]
                };
                for (at, place) in places.iter().enumerate() {
                    let [left, top, right, bottom] = edges(place);
                    assert!(right <= size.0 && bottom <= size.1 && (layout.rotate || !place.turned));
                    assert!(left % layout.align == 0 && top % layout.align == 0);
                    let gap = layout.padding;
                    let apart = |[l, t, r, b]: [u32; 4]| {
                        l >= right + gap || left >= r + gap || t >= bottom + gap || top >= b + gap
                    };
                    assert!(places[..at].iter().map(edges).all(apart));
                }
            }
            let on = |page: &Placed, image: usize| page.places.iter().any(|place| place.image == image);
            assert!((0..60).all(|image| pages.iter().any(|page| on(page, image))));
            for cluster in &layout.clusters {
                let fits = layout.fill(&mut layout.bin(layout.side()), cluster, 0, None).is_some();
                assert!(!fits || pages.iter().any(|page| cluster.iter().all(|&image| on(page, image))));
            }
        }
    }

    #[test]
    fn more_tries_never_give_a_larger_page() {
        let mut layout = Layout { max_size: 4096, power_of_two: false, ..random(&mut fastrand::Rng::with_seed(3)) };
        let areas = [1, 8, 100].map(|tries| {
            layout.tries = tries;
            layout.pages().iter().map(|page| page.size.0 * page.size.1).sum::<u32>()
        });
        assert!(areas[0] >= areas[1] && areas[1] >= areas[2] && areas[0] > areas[2], "{areas:?}");
    }
}
