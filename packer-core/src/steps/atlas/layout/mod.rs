//! Which page each image goes on, and where. It knows sizes only, so repainting a sprite lays nothing out again.

mod maxrects;
mod skyline;
#[cfg(test)]
mod tests;

use std::cmp::Reverse;

use serde::{Deserialize, Serialize};

use self::maxrects::{Bin, Spot};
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
    /// The room around each image for its edge pixels.
    pub extrude: u32,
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

/// Up to this many images, MaxRects often beats the skyline, and a try costs so little that it stands for several.
const FEW: usize = 128;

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

    /// Images with their cells, in one of a few orders that each start with the large ones.
    fn ordered(&self, images: &[usize], order: u32) -> Vec<((u32, u32), usize)> {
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
        cells
    }

    /// Puts images on an empty page of this width, on a skyline.
    fn stack(&self, width: u32, images: &[usize], order: u32) -> Option<Spots> {
        let (cells, images): (Vec<_>, Vec<_>) = self.ordered(images, order).into_iter().unzip();
        let spots = skyline::pack(&cells, (self.bin_length(width), self.bin_length(self.side())), self.rotate)?;
        Some(images.into_iter().zip(spots).collect())
    }

    /// Puts images into a bin, by MaxRects.
    fn fill(&self, bin: &mut Bin, images: &[usize], order: u32, least: Option<u32>) -> Option<Spots> {
        let cells = self.ordered(images, order);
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
        Placed { size: (round(size.0), round(size.1)), extrude: self.extrude, places }
    }

    /// The smallest page among a fixed list of tries, and `known`. A tie goes to the squarer page, then to the earlier.
    fn smallest(&self, images: &[usize], known: Option<Spots>) -> Option<Placed> {
        let narrow =
            |&image: &usize| if self.rotate { self.cell(image).0.min(self.cell(image).1) } else { self.cell(image).0 };
        let side = u64::from(self.side());
        let area = self.area(images.iter().copied());
        let least = u64::from(images.iter().map(narrow).max().unwrap_or(1).saturating_sub(self.bin_length(0)))
            .max(area * 51 / 50 / side);
        let cost = |page: &Placed| (u64::from(page.size.0) * u64::from(page.size.1), page.size.0.max(page.size.1));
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
            let order = index as u32 / 3;
            let both = images.len() <= FEW || index.is_multiple_of(8);
            let filled = both.then(|| self.fill(&mut self.bin(width), images, order, None)).flatten();
            self.stack(width, images, order).into_iter().chain(filled).map(|spots| self.placed(spots)).min_by_key(cost)
        };
        let tries = self.tries as usize * (2 * FEW / images.len().max(1)).clamp(1, 8);
        let mut best = known.map(|spots| self.placed(spots));
        for first in (0..tries).step_by(64) {
            let count = (tries - first).min(64);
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
            let whole = || self.smallest(&all, None).or_else(|| Some(self.placed(self.on_largest_page(&all)?)));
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

    fn on_largest_page(&self, images: &[usize]) -> Option<Spots> {
        let filled = || self.fill(&mut self.bin(self.side()), images, 0, None);
        self.stack(self.side(), images, 0).or_else(|| (images.len() <= 4 * FEW).then(filled).flatten())
    }

    /// Fills a page with whole clusters, and with one at least. One that is too large for any page is broken up.
    fn full_page(&self, left: &mut Vec<Vec<usize>>, room: u64) -> Spots {
        let least = left.iter().flatten().map(|&image| self.cell(image).0.min(self.cell(image).1)).min();
        // Images pack best in order of size, so the first clusters go in together, as many as will.
        let mut short = 1;
        let mut tried = 0;
        let (mut spots, taken) = loop {
            let mut area = 0;
            let fitting = left.iter().take_while(|cluster| {
                area += self.area(cluster.iter().copied());
                area <= room * 100u64.saturating_sub(short) / 100
            });
            let count = fitting.count().max(1);
            match (count != tried).then(|| self.on_largest_page(&distinct(&left[..count]))).flatten() {
                Some(spots) => break (spots, count),
                None if count == 1 => {
                    let singles: Vec<_> = left[0].iter().map(|&image| vec![image]).collect();
                    left.splice(..1, singles);
                    (short, tried) = (1, 0);
                }
                None => (short, tried) = (short + 1 + short / 2, count),
            }
        };
        let mut bin = self.bin(self.side());
        spots.sort_by_key(|(_, spot)| spot.y);
        spots.iter().for_each(|&(image, spot)| bin.occupy(spot, self.cell(image), least.unwrap_or(1)));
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
