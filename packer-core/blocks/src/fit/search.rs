//! Chooses a block's mode, and its partition or second plane.

use std::array::from_fn;

use super::line::Line;
use super::spread::{Channels, Spread};
use super::{ALPHA, Fitted, Lanes, Mask, Precision, Ramp, Texels};
use crate::{Effort, Rgba};

/// How a mode divides a block between lines.
#[derive(Clone, Copy, PartialEq)]
pub enum Layout {
    OneLine,
    /// One channel has a line of its own.
    TwoPlanes,
    /// The pixels that a partition names have a line of their own.
    TwoSubsets,
}

pub struct Mode<T> {
    pub layout: Layout,
    /// One without alpha is for opaque blocks, and one with it for the rest.
    pub has_alpha: bool,
    /// For each line.
    pub ramps: [Ramp; 2],
    pub precision: Precision,
    /// What the format needs to write it.
    pub code: T,
}

#[derive(Clone, Copy, Default)]
pub struct Partition {
    /// The pixels of the second subset.
    pub second: Mask,
    /// What the format calls it.
    pub number: u16,
}

/// All that a format can store.
pub struct Catalogue<T> {
    modes: Vec<Mode<T>>,
    partitions: Vec<Partition>,
    /// Whether a second plane can be for a colour, and not only for alpha.
    has_colour_planes: bool,
}

/// The best that a search found.
pub struct Found<'a, T> {
    pub mode: &'a Mode<T>,
    /// Only for two subsets.
    pub partition: Partition,
    /// With one line, the second is a copy that is not used.
    pub lines: [Fitted; 2],
    pub error: f32,
}

impl<T> Found<'_, T> {
    /// The channel that has a plane of its own, if one has.
    pub fn own_plane(&self) -> Option<usize> {
        self.lines[1].channels.iter().next().filter(|_| self.mode.layout == Layout::TwoPlanes)
    }

    pub fn subsets(&self) -> usize {
        if self.mode.layout == Layout::TwoSubsets { 2 } else { 1 }
    }

    /// With the channels of both planes.
    pub fn ends(&self, subset: usize) -> [Rgba; 2] {
        let mut ends = self.lines[subset].ends;
        if let Some(channel) = self.own_plane() {
            ends[0][channel] = self.lines[1].ends[0][channel];
            ends[1][channel] = self.lines[1].ends[1][channel];
        }
        ends
    }

    /// Each pixel's index on the line of its subset, or of the first plane.
    pub fn indices(&self) -> [u8; 16] {
        from_fn(|at| self.lines[usize::from(self.lines[0].pixels >> at & 1 == 0)].indices[at])
    }
}

/// The limits of a search.
struct Budget {
    /// The error under which a block is left with one line.
    good_enough: f32,
    /// How many partitions are weighed by their axes, and how many of those are fitted.
    weighed: usize,
    fitted: usize,
    /// How many modes are fitted for the same lines.
    modes: usize,
    rounds: u32,
}

impl Budget {
    fn of(effort: Effort) -> Self {
        match effort {
            Effort::Fast => Self { good_enough: 250.0, weighed: 1, fitted: 1, modes: 1, rounds: 1 },
            Effort::Normal => Self { good_enough: 60.0, weighed: 4, fitted: 1, modes: 1, rounds: 2 },
            Effort::Best => Self { good_enough: 4.0, weighed: 30, fitted: 5, modes: 3, rounds: 4 },
        }
    }
}

impl<T> Catalogue<T> {
    /// For each kind of block that it is given, `modes` needs one with a single line.
    pub fn new(modes: Vec<Mode<T>>, partitions: Vec<Partition>, has_colour_planes: bool) -> Self {
        Self { modes, partitions, has_colour_planes }
    }

    pub fn search(&self, texels: &Texels, effort: Effort) -> Found<'_, T> {
        let channels = if texels.is_opaque() { Channels::COLOUR } else { Channels::ALL };
        let spread = Spread::of(&texels.samples, channels, texels.colour_weights);
        let mut search = Search { catalogue: self, texels, budget: Budget::of(effort), channels, spread, best: None };
        search.try_one_line();
        if search.goes_on() {
            search.try_two_planes();
        }
        if search.goes_on() {
            search.try_two_subsets();
        }
        search.best.expect("a catalogue has a mode with one line")
    }

    /// The partitions that differ from a split of the pixels in the fewest places.
    fn most_like(&self, split: Mask, count: usize) -> impl Iterator<Item = Partition> {
        // Each rank is a distance above the partition's index, so that no two are equal.
        const INDEX_BITS: u32 = 10;
        let mut ranks = [i16::MAX; 512];
        for (index, (rank, partition)) in ranks.iter_mut().zip(&self.partitions).enumerate() {
            let differing = (partition.second ^ split).count_ones() as i16;
            *rank = differing.min(16 - differing) << INDEX_BITS | index as i16;
        }
        (0..count.min(self.partitions.len())).map(move |_| {
            let least = ranks[..self.partitions.len()].iter().fold(i16::MAX, |least, &rank| least.min(rank));
            let index = least as usize % (1 << INDEX_BITS);
            ranks[index] = i16::MAX;
            self.partitions[index]
        })
    }
}

struct Search<'a, 't, T> {
    catalogue: &'a Catalogue<T>,
    texels: &'t Texels,
    budget: Budget,
    channels: Channels,
    /// Of the whole block.
    spread: Spread,
    best: Option<Found<'a, T>>,
}

impl<'a, T> Search<'a, '_, T> {
    fn error(&self) -> f32 {
        self.best.as_ref().map_or(f32::INFINITY, |best| best.error)
    }

    fn goes_on(&self) -> bool {
        self.error() > self.budget.good_enough
    }

    fn whole_line(&self, channels: Channels) -> Line {
        Line::new(self.texels, Mask::MAX, channels, &self.spread)
    }

    fn try_one_line(&mut self) {
        self.try_lines(Layout::OneLine, Partition::default(), &[self.whole_line(self.channels)]);
    }

    fn try_two_planes(&mut self) {
        let channel = if !self.texels.has_one_alpha() {
            ALPHA
        } else if self.catalogue.has_colour_planes {
            let residuals: [f32; 3] = from_fn(|channel| self.spread.axis(self.channels.without(channel)).residual);
            least(0..3, |&channel| residuals[channel]).unwrap_or(0)
        } else {
            return;
        };
        let lines = [self.channels.without(channel), Channels::only(channel)].map(|it| self.whole_line(it));
        self.try_lines(Layout::TwoPlanes, Partition::default(), &lines);
    }

    fn try_two_subsets(&mut self) {
        let Self { texels, channels, .. } = *self;
        let subset = |pixels: Mask| {
            let weights = texels.colour_weights * Lanes::of_mask(pixels);
            Line::new(texels, pixels, channels, &Spread::of(&texels.samples, channels, weights))
        };
        let Some(typical) = self.modes(Layout::TwoSubsets).next() else { return };
        let mut weighed = Vec::with_capacity(self.budget.weighed);
        for partition in self.catalogue.most_like(self.spread.cluster(&texels.samples, channels), self.budget.weighed) {
            let lines = [subset(!partition.second), subset(partition.second)];
            weighed.push(Candidate { foretold: foretold(typical, &lines), partition, lines });
        }
        weighed.sort_by(|a, b| a.foretold.total_cmp(&b.foretold));
        for candidate in weighed.iter().take(self.budget.fitted) {
            self.try_lines(Layout::TwoSubsets, candidate.partition, &candidate.lines);
        }
    }

    fn modes(&self, layout: Layout) -> impl Iterator<Item = &'a Mode<T>> + use<'a, T> {
        let has_alpha = self.channels.has(ALPHA);
        self.catalogue.modes.iter().filter(move |mode| mode.layout == layout && mode.has_alpha == has_alpha)
    }

    /// Fits the likeliest modes of a layout, and keeps what beats the best so far.
    fn try_lines(&mut self, layout: Layout, partition: Partition, lines: &[Line]) {
        let mut tried_up_to = -1.0;
        for _ in 0..self.budget.modes {
            let ranked = self.modes(layout).map(|mode| (mode, foretold(mode, lines)));
            let Some((mode, foretold)) = least(ranked.filter(|(_, it)| *it > tried_up_to), |(_, it)| *it) else {
                return;
            };
            // A fit can do better than was foretold, but seldom by half.
            if foretold >= 2.0 * self.error() {
                return;
            }
            tried_up_to = foretold;
            let fit = |at: usize| lines[at].fit(self.texels, &mode.ramps[at], &mode.precision, self.budget.rounds);
            let first = fit(0);
            if first.error >= self.error() {
                continue;
            }
            let second = if lines.len() > 1 { fit(1) } else { Fitted { error: 0.0, ..first } };
            let error = first.error + second.error;
            if error < self.error() {
                self.best = Some(Found { mode, partition, lines: [first, second], error });
            }
        }
    }
}

/// A partition that may be worth fitting.
struct Candidate {
    foretold: f32,
    partition: Partition,
    lines: [Line; 2],
}

/// Roughly the error that a mode would have.
fn foretold<T>(mode: &Mode<T>, lines: &[Line]) -> f32 {
    lines.iter().zip(&mode.ramps).map(|(line, ramp)| line.foretold(ramp, &mode.precision)).sum()
}

fn least<I>(items: impl Iterator<Item = I>, cost: impl Fn(&I) -> f32) -> Option<I> {
    items.min_by(|a, b| cost(a).total_cmp(&cost(b)))
}
