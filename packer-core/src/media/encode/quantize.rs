//! Chooses a few colours to stand for many.
//!
//! The colours start in two groups, the clear and the visible. The group with the most error is cut in two, across the
//! direction in which it spreads most, until the palette is full or the error is small enough. Rounds of k-means then
//! move colours to nearer groups.
//!
//! Clear pixels stay clear, visible ones visible and opaque ones opaque, which sprites need and the permissively
//! licensed quantisers do not promise. So a group that holds an opaque colour is opaque, and translucent ones may join it.
//!
//! Sums are in integers, and the rest is plain arithmetic in a fixed order, so every machine gets the same palette.

use std::array::from_fn;

use crate::media::pixels::{Channels, Rgba};

/// A colour, placed so that the squared distance between two is their squared error when drawn over black and over
/// white, averaged. The first three are the channels over mid-grey, and the last stands for alpha. Of data they
/// are the channels themselves.
pub type Point = [i32; 4];

/// The steps of a [`Point`] in one level of a channel.
pub const STEPS: i32 = 16;
/// The steps in one level of alpha: [`STEPS`] times √3 / 2, since alpha moves three channels by half a level each.
const ALPHA_STEPS: i32 = 14;
const OPAQUE: i32 = 255 * ALPHA_STEPS;
const DATA_STEPS: Point = [STEPS, STEPS, STEPS, ALPHA_STEPS];

/// A colour, and how many pixels have it.
#[derive(Clone, Copy)]
pub struct Counted {
    pub colour: Rgba,
    pub pixels: u32,
}

/// When a palette is good enough.
#[derive(Clone, Copy)]
pub struct Goal {
    /// The most colours, from 2 to 256.
    pub colours: usize,
    /// The PSNR over the visible pixels, in dB, past which no colour is added.
    pub psnr: Option<u8>,
    /// Of k-means.
    pub rounds: u32,
    pub space: Space,
}

/// How pixels become points, and back.
#[derive(Clone, Copy)]
pub struct Space(pub Channels);

impl Space {
    pub fn point(self, pixel: Rgba) -> Point {
        match self.0 {
            Channels::Colour => point(pixel),
            Channels::Data => from_fn(|at| i32::from(pixel[at]) * DATA_STEPS[at]),
        }
    }

    fn pixel(self, point: Point) -> Rgba {
        match self.0 {
            Channels::Colour => colour(point),
            Channels::Data => from_fn(|at| ((point[at] + DATA_STEPS[at] / 2) / DATA_STEPS[at]) as u8),
        }
    }
}

/// A palette, and the index in it of each given colour.
pub struct Reduced {
    pub palette: Vec<Rgba>,
    pub indices: Vec<u8>,
}

/// `counted` holds distinct colours, by rising alpha.
pub fn reduce(counted: &[Counted], goal: Goal) -> Reduced {
    let exact = if goal.psnr.is_none() { exact(counted, goal) } else { None };
    exact.unwrap_or_else(|| cluster(counted, goal))
}

/// Every colour as it is, if they fit. To make them fit, the clear ones may become one, unless they are data.
fn exact(counted: &[Counted], goal: Goal) -> Option<Reduced> {
    let most = goal.colours;
    let clear = counted.partition_point(|entry| entry.colour[3] == 0);
    let merged = if counted.len() > most && goal.space.0.is_colour() { clear.saturating_sub(1) } else { 0 };
    if counted.len() - merged > most {
        return None;
    }
    let mut palette: Vec<Rgba> = counted[merged..].iter().map(|entry| entry.colour).collect();
    if merged > 0 {
        palette[0] = [0; 4];
    }
    let indices = (0..counted.len()).map(|place| place.saturating_sub(merged) as u8).collect();
    Some(Reduced { palette, indices })
}

fn cluster(counted: &[Counted], goal: Goal) -> Reduced {
    let member =
        |(entry, place): (&Counted, u32)| Member { point: goal.space.point(entry.colour), pixels: entry.pixels, place };
    let mut members: Vec<Member> = counted.iter().zip(0..).map(member).collect();
    let mut groups = split(&mut members, goal);
    // PNG lists alpha only as far as the last translucent entry.
    groups.sort_by_key(|group| group.centre[3]);
    let mut centres: Vec<Point> = groups.iter().map(|group| group.centre).collect();
    let mut owners = vec![0; members.len()];
    for (group, index) in groups.iter().zip(0..=255) {
        owners[group.range.clone()].fill(index);
    }
    for _ in 0..goal.rounds {
        reassign(&members, &centres, &mut owners);
        recentre(&members, &owners, &mut centres);
    }
    // Rounding to 8 bits moves each centre, so the colours choose once more among the entries that they will get.
    let palette: Vec<Rgba> = centres.iter().map(|&centre| goal.space.pixel(centre)).collect();
    let entries: Vec<Point> = palette.iter().map(|&entry| goal.space.point(entry)).collect();
    reassign(&members, &entries, &mut owners);
    let mut indices = vec![0; members.len()];
    for (member, owner) in members.iter().zip(owners) {
        indices[member.place as usize] = owner;
    }
    Reduced { palette, indices }
}

/// A colour on its way to a palette entry.
#[derive(Clone, Copy)]
struct Member {
    point: Point,
    pixels: u32,
    /// In the list of counted colours.
    place: u32,
}

/// Reorders the members so that each group is a range of them.
fn split(members: &mut [Member], goal: Goal) -> Vec<Group> {
    let clear = members.partition_point(|member| member.point[3] == 0);
    let start = [0..clear, clear..members.len()];
    let mut groups: Vec<Group> = start.into_iter().filter_map(|range| Group::new(members, range)).collect();
    let first_counted = if goal.space.0.is_colour() { clear } else { 0 };
    let allowed = goal.psnr.map_or(0, |psnr| allowed_error(&members[first_counted..], psnr));
    while groups.len() < goal.colours && groups.iter().map(|group| group.error).sum::<i64>() > allowed {
        let Some(worst) = (0..groups.len()).max_by_key(|&at| groups[at].error) else { break };
        let halves = groups[worst].halves(members);
        groups.splice(worst..=worst, halves);
    }
    groups
}

/// The sum of squared distances at which the members have this PSNR.
fn allowed_error(members: &[Member], psnr: u8) -> i64 {
    let pixels: u64 = members.iter().map(|member| u64::from(member.pixels)).sum();
    let peak = 3.0 * f64::from((255 * STEPS).pow(2));
    (pixels as f64 * peak / libm::exp10(f64::from(psnr) / 10.0)) as i64
}

fn reassign(members: &[Member], centres: &[Point], owners: &mut [u8]) {
    let search = Search::among(centres);
    for (member, owner) in members.iter().zip(owners) {
        *owner = search.nearest(member.point, member.point[3], *owner);
    }
}

/// Finds the nearest of some centres quickly, given one that is near.
pub struct Search<'a> {
    centres: &'a [Point],
    /// For each centre, the distance and index of every centre, the nearest first.
    neighbours: Vec<Vec<(i32, u8)>>,
}

impl<'a> Search<'a> {
    pub fn among(centres: &'a [Point]) -> Self {
        let by_distance = |from: &Point| {
            let mut others: Vec<_> =
                centres.iter().zip(0..=255).map(|(to, index)| (distance(*from, *to), index)).collect();
            others.sort_unstable();
            others
        };
        Self { centres, neighbours: centres.iter().map(by_distance).collect() }
    }

    /// The centre nearest to `point` that a pixel may take. `alpha` is the last part of that pixel's own point.
    pub fn nearest(&self, point: Point, alpha: i32, guess: u8) -> u8 {
        let may_take = |index: u8| match (alpha, self.centres[usize::from(index)][3]) {
            (0 | OPAQUE, other) => other == alpha,
            (_, other) => other > 0,
        };
        let to = |index: u8| (distance(point, self.centres[usize::from(index)]), index);
        let guessed = to(guess);
        // A centre that is twice as far from the guess as the point is cannot be nearer.
        let near = self.neighbours[usize::from(guess)].iter().take_while(|(apart, _)| *apart / 4 < guessed.0);
        near.filter(|&&(_, index)| may_take(index)).map(|&(_, index)| to(index)).fold(guessed, Ord::min).1
    }
}

fn recentre(members: &[Member], owners: &[u8], centres: &mut [Point]) {
    let mut sums = vec![Sum::default(); centres.len()];
    for (member, &owner) in members.iter().zip(owners) {
        sums[usize::from(owner)].add(member);
    }
    for (centre, sum) in centres.iter_mut().zip(sums) {
        *centre = sum.centre().unwrap_or(*centre);
    }
}

struct Group {
    /// Of the members.
    range: std::ops::Range<usize>,
    centre: Point,
    /// How the channels vary together about the centre, summed over its pixels.
    covariance: [[i64; 4]; 4],
    /// The squared distances of all its pixels from the centre. It is 0 for a group that cannot be cut.
    error: i64,
}

impl Group {
    fn new(members: &[Member], range: std::ops::Range<usize>) -> Option<Self> {
        let own = &members[range.clone()];
        let mut sum = Sum::default();
        own.iter().for_each(|member| sum.add(member));
        let centre = sum.centre()?;
        let mut covariance = [[0; 4]; 4];
        for member in own {
            let offset: [i64; 4] = from_fn(|at| (member.point[at] - centre[at]).into());
            for (row, along) in covariance.iter_mut().zip(offset) {
                let weight = along * i64::from(member.pixels);
                *row = from_fn(|at| row[at] + weight * offset[at]);
            }
        }
        Some(Self { range, centre, covariance, error: (0..4).map(|at| covariance[at][at]).sum() })
    }

    /// The direction in which it spreads most, by power iteration from the widest channel. The longest part is 1024.
    fn axis(&self) -> Point {
        let widest = (0..4).max_by_key(|&at| self.covariance[at][at]).unwrap_or(0);
        let mut axis: [f64; 4] = from_fn(|at| f64::from(at == widest));
        for _ in 0..8 {
            let next = self.covariance.map(|row| (0..4).map(|at| row[at] as f64 * axis[at]).sum::<f64>());
            let longest = next.iter().fold(f64::MIN_POSITIVE, |longest, part| part.abs().max(longest));
            axis = next.map(|part| part / longest);
        }
        axis.map(|part| (part * 1024.0) as i32)
    }

    /// Cuts it across its axis, where the two halves keep the least error along that axis.
    fn halves(&self, members: &mut [Member]) -> Vec<Self> {
        let own = &mut members[self.range.clone()];
        let axis = self.axis();
        let along = |member: &Member| (0..4).map(|at| (member.point[at] - self.centre[at]) * axis[at]).sum::<i32>();
        let cut = best_cut(own, along);
        let mut middle = 0;
        for at in 0..own.len() {
            if along(&own[at]) < cut {
                own.swap(at, middle);
                middle += 1;
            }
        }
        if middle == 0 {
            return vec![Self { error: 0, range: self.range.clone(), ..*self }];
        }
        let middle = self.range.start + middle;
        let ranges = [self.range.start..middle, middle..self.range.end];
        ranges.into_iter().filter_map(|range| Self::new(members, range)).collect()
    }
}

/// The place on a line that best parts the members, by Otsu's method. At least one member lies at or past it.
fn best_cut(members: &[Member], along: impl Fn(&Member) -> i32) -> i32 {
    const BINS: usize = 64;
    #[derive(Clone, Copy, Default)]
    struct Mass {
        pixels: i64,
        moment: i64,
    }

    let least = members.iter().map(&along).min().unwrap_or(0);
    let most = members.iter().map(&along).max().unwrap_or(0);
    let width = (most - least) / BINS as i32 + 1;
    let mut bins = [Mass::default(); BINS];
    for member in members {
        let bin = &mut bins[((along(member) - least) / width) as usize];
        bin.pixels += i64::from(member.pixels);
        bin.moment += i64::from(member.pixels) * i64::from(along(member));
    }
    let all = Mass { pixels: bins.iter().map(|it| it.pixels).sum(), moment: bins.iter().map(|it| it.moment).sum() };
    let mut low = Mass::default();
    let mut best_gain = -1.0;
    let mut cut = least;
    for (bin, number) in bins.iter().zip(1..) {
        low.pixels += bin.pixels;
        low.moment += bin.moment;
        if low.pixels == all.pixels {
            break;
        }
        let high = Mass { pixels: all.pixels - low.pixels, moment: all.moment - low.moment };
        let gain: f64 =
            [low, high].iter().map(|half| half.moment as f64 * half.moment as f64 / half.pixels as f64).sum();
        if gain > best_gain {
            best_gain = gain;
            cut = least + number * width;
        }
    }
    cut
}

#[derive(Clone, Default)]
struct Sum {
    total: [i64; 4],
    pixels: i64,
    has_opaque: bool,
}

impl Sum {
    fn add(&mut self, member: &Member) {
        self.total = from_fn(|at| self.total[at] + i64::from(member.point[at]) * i64::from(member.pixels));
        self.pixels += i64::from(member.pixels);
        self.has_opaque |= member.point[3] == OPAQUE;
    }

    /// The mean, made opaque if a member is.
    fn centre(&self) -> Option<Point> {
        let mut mean = (self.pixels > 0).then(|| self.total.map(|total| total.div_euclid(self.pixels) as i32))?;
        if self.has_opaque {
            mean[3] = OPAQUE;
        }
        Some(mean)
    }
}

fn point([r, g, b, alpha]: Rgba) -> Point {
    let alpha = i32::from(alpha);
    let over_grey = |sample: u8| (i32::from(sample) * alpha * STEPS + 127) / 255 - alpha * STEPS / 2;
    [over_grey(r), over_grey(g), over_grey(b), alpha * ALPHA_STEPS]
}

/// The colour that is nearest to a point.
fn colour(point: Point) -> Rgba {
    let alpha = ((point[3] + ALPHA_STEPS / 2) / ALPHA_STEPS).min(255);
    if alpha == 0 {
        return [0; 4];
    }
    let full = alpha * STEPS;
    let sample = |at: usize| (((point[at] + full / 2) * 255 + full / 2) / full).clamp(0, 255) as u8;
    [sample(0), sample(1), sample(2), alpha as u8]
}

pub fn distance(a: Point, b: Point) -> i32 {
    (0..4).map(|at| (a[at] - b[at]).pow(2)).sum()
}
