//! Signed distance fields, with one channel or with three.
//!
//! One channel rounds every corner. With three, by Viktor Chlumský's method, the edges on either side of a corner share
//! just one channel, each channel holds the distance to the line of its nearest edge, and the median of the three keeps
//! the corner. Where that draws a cell worse than one channel would, as between close edges, the cell gets one channel.
//!
//! The crates for this call the platform's maths, and leave cracks where contours overlap. This takes only square roots.

use super::outline::{Point, Segment};
use crate::media::Pixels;

/// The cosine of the least turn that is a corner: 25 degrees.
const CORNER: f64 = 0.906;
/// The samples along each side of a cell, by which it is judged.
const SAMPLES: usize = 4;

/// Which of red, green and blue an edge is in.
type Colour = [bool; 3];
const WHITE: Colour = [true; 3];
/// Any two share one channel.
const PAIRS: [Colour; 3] = [[true, true, false], [false, true, true], [true, false, true]];

/// The segment that is nearest to a pixel so far.
#[derive(Clone, Copy)]
struct Nearest {
    distance: f64,
    /// From the line that it lies on, and positive on the side of the ink.
    from_line: f64,
}

pub struct Field<'a> {
    boundary: &'a [Vec<Segment>],
    width: usize,
    height: usize,
    /// The distance from a value of 0 to one of 255, in pixels.
    range: f64,
}

impl<'a> Field<'a> {
    pub fn new(boundary: &'a [Vec<Segment>], (width, height): (u32, u32), range: u32) -> Self {
        Self { boundary, width: width as usize, height: height as usize, range: range.into() }
    }

    /// How far from a segment its distance matters. The point of a corner reaches past the range.
    pub fn reach(range: u32) -> f64 {
        f64::from(range) + 1.0
    }

    /// White, with the distance as alpha.
    pub fn single(&self) -> Pixels {
        let plain = self.plain(&self.nearest(|run| vec![WHITE; run.len()]));
        self.pixels(plain.into_iter().map(|value| [255, 255, 255, value]))
    }

    /// Opaque, with the distance as the median of red, green and blue.
    pub fn multiple(&self) -> Pixels {
        let nearest = self.nearest(colours);
        let plain = self.plain(&nearest);
        let texel = |(channels, &plain): (&[Nearest; 3], &u8)| {
            let far = if plain > 127 { 255 } else { 0 };
            let values = channels.map(|it| if it.distance.is_finite() { self.value(it.from_line) } else { far });
            if (median(values.map(f64::from)) > 127.5) == (plain > 127) { values } else { [plain; 3] }
        };
        let mut texels: Vec<[u8; 3]> = nearest.iter().zip(&plain).map(texel).collect();
        self.mend(&mut texels, &plain);
        self.pixels(texels.into_iter().map(|[red, green, blue]| [red, green, blue, 255]))
    }

    fn pixels(&self, pixels: impl Iterator<Item = [u8; 4]>) -> Pixels {
        Pixels::of(self.width as u32, self.height as u32, pixels.collect())
    }

    fn value(&self, distance: f64) -> u8 {
        ((0.5 + distance / self.range) * 255.0 + 0.5) as u8
    }

    /// For each channel of each pixel.
    fn nearest(&self, colours: impl Fn(&[Segment]) -> Vec<Colour>) -> Vec<[Nearest; 3]> {
        let reach = Self::reach(self.range as u32);
        let mut all = vec![[Nearest { distance: f64::INFINITY, from_line: 0.0 }; 3]; self.width * self.height];
        let span =
            |a: f64, b: f64, length: usize| (a.min(b) - reach) as usize..length.min((a.max(b) + reach) as usize + 1);
        for (segment, colour) in self.boundary.iter().flat_map(|run| run.iter().zip(colours(run))) {
            let Segment { start, end } = *segment;
            let along = segment.step().direction();
            let length = segment.step().length();
            for y in span(start.y, end.y, self.height) {
                for x in span(start.x, end.x, self.width) {
                    let offset = Point { x: x as f64 + 0.5, y: y as f64 + 0.5 } - start;
                    let distance = (offset - along * offset.dot(along).clamp(0.0, length)).length();
                    let found = Nearest { distance, from_line: along.cross(offset) };
                    let channels = all[y * self.width + x].iter_mut().zip(colour);
                    for (best, _) in channels.filter(|(_, is_in)| *is_in && distance <= reach) {
                        *best = best.or(found);
                    }
                }
            }
        }
        all
    }

    /// The true distance at each pixel.
    fn plain(&self, nearest: &[[Nearest; 3]]) -> Vec<u8> {
        let ink = self.ink(1, 0.5);
        let value = |(channels, is_ink): (&[Nearest; 3], bool)| {
            let distance = channels.iter().fold(f64::INFINITY, |least, it| least.min(it.distance));
            self.value(if is_ink { distance } else { -distance })
        };
        nearest.iter().zip(ink).map(value).collect()
    }

    /// Whether each point of a grid is ink. It has this many to a pixel's side, and the first is at `origin` both ways.
    fn ink(&self, density: usize, origin: f64) -> Vec<bool> {
        let place = |index: usize| origin + index as f64 / density as f64;
        let mut ink = Vec::with_capacity(self.width * self.height * density * density);
        for y in (0..self.height * density).map(place) {
            let mut crossings = Vec::from_iter(self.boundary.iter().flatten().filter_map(|it| it.crossing(y)));
            crossings.sort_by(|a, b| a.0.total_cmp(&b.0));
            let mut crossings = crossings.into_iter().peekable();
            let mut winding = 0;
            for x in (0..self.width * density).map(place) {
                winding += std::iter::from_fn(|| crossings.next_if(|it| it.0 < x)).map(|it| it.1).sum::<i32>();
                ink.push(winding != 0);
            }
        }
        ink
    }

    /// Gives one channel to the corners of each cell that three draw worse. A cell lies between four pixels' centres.
    fn mend(&self, texels: &mut [[u8; 3]], plain: &[u8]) {
        let ink = self.ink(SAMPLES, 0.5 + 0.5 / SAMPLES as f64);
        let width = self.width;
        // The step in a value from one pixel to the next.
        let pixel = 255.0 / self.range;
        // Each round changes a texel for good, so they end.
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for (x, y) in (0..self.height - 1).flat_map(|y| (0..width - 1).map(move |x| (x, y))) {
                let corners = [y * width + x, y * width + x + 1, (y + 1) * width + x, (y + 1) * width + x + 1];
                let own = corners.map(|at| texels[at]);
                let flat = corners.map(|at| [plain[at]; 3]);
                let is_ink =
                    |across: usize, down: usize| ink[(y * SAMPLES + down) * width * SAMPLES + x * SAMPLES + across];
                // Well away from the outline, coming near the edge's value is enough to show as a speck.
                let depths = corners.map(|at| (f64::from(plain[at]) - 127.5) / pixel);
                let is_deep = depths.iter().all(|&it| it > 0.5) || depths.iter().all(|&it| it < -0.5);
                let margin = if is_deep { pixel / 4.0 } else { 0.0 };
                if own != flat && error(own, margin, is_ink) > error(flat, margin, is_ink) + pixel / 16.0 {
                    corners.into_iter().for_each(|at| texels[at] = [plain[at]; 3]);
                    has_changed = true;
                }
            }
        }
    }
}

impl Nearest {
    /// Where two segments meet, a pixel beyond belongs to the one that it faces more squarely.
    fn or(self, other: Self) -> Self {
        let is_tie = (other.distance - self.distance).abs() < 1e-9;
        let is_nearer =
            if is_tie { other.from_line.abs() > self.from_line.abs() } else { other.distance < self.distance };
        if is_nearer { other } else { self }
    }
}

/// How far a cell's samples are, in all, from being `margin` on the right side of the edge.
fn error(corners: [[u8; 3]; 4], margin: f64, is_ink: impl Fn(usize, usize) -> bool) -> f64 {
    let share = |index: usize| (index as f64 + 0.5) / SAMPLES as f64;
    let mix = |a: f64, b: f64, share: f64| a + (b - a) * share;
    let sample = |index: usize| {
        let (across, down) = (index % SAMPLES, index / SAMPLES);
        let drawn = median(std::array::from_fn(|channel| {
            let [a, b, c, d] = corners.map(|texel| f64::from(texel[channel]));
            mix(mix(a, b, share(across)), mix(c, d, share(across)), share(down))
        }));
        let depth = if is_ink(across, down) { drawn - 127.5 } else { 127.5 - drawn };
        (margin - depth).max(0.0)
    };
    (0..SAMPLES * SAMPLES).map(sample).sum()
}

fn median([a, b, c]: [f64; 3]) -> f64 {
    a.min(b).max(a.max(b).min(c))
}

/// The colour of each segment of a run, which changes at every corner.
fn colours(run: &[Segment]) -> Vec<Colour> {
    let count = run.len();
    let is_corner =
        |&at: &usize| run[(at + count - 1) % count].step().direction().dot(run[at].step().direction()) < CORNER;
    let corners = Vec::from_iter((0..count).filter(is_corner));
    let colour = |at: usize| match corners[..] {
        [] => WHITE,
        // A teardrop changes colour on its smooth side, by way of white.
        [only] => [PAIRS[0], WHITE, PAIRS[1]][(at + count - only) % count * 3 / count],
        _ => match corners.partition_point(|&corner| corner <= at) % corners.len() {
            0 => PAIRS[2],
            edge => PAIRS[edge % 2],
        },
    };
    (0..count).map(colour).collect()
}
