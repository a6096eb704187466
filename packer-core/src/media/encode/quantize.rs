//! Chooses a few colours to stand for many, in integers alone.
//!
//! Groups are split where their error is greatest, and then refined by k-means. Clear pixels stay clear and opaque
//! ones opaque, which sprites need and the permissively licensed quantisers do not promise.

use std::array::from_fn;

use crate::media::pixels::Rgba;

/// A colour multiplied by its alpha, in sixteenths, so that an error counts as much as it shows.
type Point = [i32; 4];

const OPAQUE: i32 = 255 * 16;

/// A palette of `most` colours or fewer, and the index in it of each given colour.
///
/// `counted` holds distinct colours with their numbers of pixels, by rising alpha. `most` is from 2 to 256.
pub fn reduce(counted: &[(Rgba, u32)], most: usize, rounds: u32) -> (Vec<Rgba>, Vec<u8>) {
    let exact = |counted: &[(Rgba, u32)]| counted.iter().zip(0..=255).map(|(entry, index)| (entry.0, index)).unzip();
    if counted.len() <= most {
        return exact(counted);
    }
    let (clear, visible) = counted.split_at(counted.partition_point(|(colour, _)| colour[3] == 0));
    let reserved = usize::from(!clear.is_empty());
    let room = most - reserved;
    let (mut colours, indices) = if visible.len() <= room { exact(visible) } else { cluster(visible, room, rounds) };
    colours.splice(..0, vec![[0; 4]; reserved]);
    (colours, clear.iter().map(|_| 0).chain(indices.iter().map(|index| index + reserved as u8)).collect())
}

fn cluster(counted: &[(Rgba, u32)], most: usize, rounds: u32) -> (Vec<Rgba>, Vec<u8>) {
    let (mut centres, mut owners) = (Vec::new(), vec![0; counted.len()]);
    for (index, group) in split(counted, most).into_iter().enumerate() {
        group.members.iter().for_each(|&member| owners[member as usize] = index as u8);
        centres.push(group.centre);
    }
    for _ in 0..rounds {
        reassign(counted, &centres, &mut owners);
        let mut sums = vec![Sum::default(); centres.len()];
        counted.iter().zip(&owners).for_each(|(entry, &owner)| sums[usize::from(owner)].add(entry));
        centres.iter_mut().zip(sums).for_each(|(centre, sum)| *centre = sum.mean().unwrap_or(*centre));
    }
    let straight = |centre: &Point| {
        let scale = |at| if at == 3 { OPAQUE } else { centre[3] };
        from_fn(|at| ((centre[at] * 255 + scale(at) / 2) / scale(at)).min(255) as u8)
    };
    (centres.iter().map(straight).collect(), owners)
}

/// Starts from the translucent and the opaque colours, and keeps halving the group with the most error.
fn split(counted: &[(Rgba, u32)], most: usize) -> Vec<Group> {
    let (translucent, opaque) = (0..counted.len() as u32).partition(|&at| most > 1 && counted[at as usize].0[3] < 255);
    let mut groups: Vec<_> = [translucent, opaque].into_iter().filter_map(|part| Group::new(counted, part)).collect();
    while groups.len() < most {
        let Some(worst) = (0..groups.len()).filter(|&at| groups[at].error > 0).max_by_key(|&at| groups[at].error)
        else {
            break;
        };
        let Group { members, centre, axis, .. } = groups.remove(worst);
        // The centre is rounded down and the axis has spread, so neither half is empty.
        let (low, high) = members.into_iter().partition(|&at| point(counted[at as usize].0)[axis] <= centre[axis]);
        groups.splice(worst..worst, [low, high].into_iter().filter_map(|part| Group::new(counted, part)));
    }
    groups
}

/// Moves each colour to its nearest centre, but never between a translucent and an opaque one.
fn reassign(counted: &[(Rgba, u32)], centres: &[Point], owners: &mut [u8]) {
    let by_distance = |from: &Point| {
        let alike = centres.iter().zip(0..=255).filter(|(to, _)| (to[3] == OPAQUE) == (from[3] == OPAQUE));
        let mut others: Vec<(i32, u8)> = alike.map(|(to, index)| (distance(*from, *to), index)).collect();
        others.sort_unstable();
        others
    };
    let neighbours: Vec<_> = centres.iter().map(by_distance).collect();
    for (&(colour, _), owner) in counted.iter().zip(owners) {
        let to = |index: u8| (distance(point(colour), centres[usize::from(index)]), index);
        let now = to(*owner);
        // A centre that is twice as far from the present one as the colour is cannot be nearer.
        let near = neighbours[usize::from(*owner)].iter().take_while(|(apart, _)| *apart < 4 * now.0);
        *owner = near.map(|&(_, index)| to(index)).fold(now, Ord::min).1;
    }
}

struct Group {
    /// Places in the list of counted colours.
    members: Vec<u32>,
    centre: Point,
    /// The channel with the most spread.
    axis: usize,
    /// The squared distances of all its pixels from the centre.
    error: i64,
}

impl Group {
    fn new(counted: &[(Rgba, u32)], members: Vec<u32>) -> Option<Self> {
        let entries = || members.iter().map(|&at| &counted[at as usize]);
        let mut sum = Sum::default();
        entries().for_each(|entry| sum.add(entry));
        let centre = sum.mean()?;
        let spread = entries().fold([0; 4], |spread: [i64; 4], &(colour, count)| {
            let point = point(colour);
            from_fn(|at| spread[at] + i64::from(point[at] - centre[at]).pow(2) * i64::from(count))
        });
        let axis = (0..4).max_by_key(|&at| spread[at])?;
        Some(Self { members, centre, axis, error: spread.iter().sum() })
    }
}

#[derive(Clone, Default)]
struct Sum {
    total: [i64; 4],
    pixels: i64,
}

impl Sum {
    fn add(&mut self, &(colour, count): &(Rgba, u32)) {
        let point = point(colour);
        self.total = from_fn(|at| self.total[at] + i64::from(point[at]) * i64::from(count));
        self.pixels += i64::from(count);
    }

    fn mean(&self) -> Option<Point> {
        (self.pixels > 0).then(|| self.total.map(|total| (total / self.pixels) as i32))
    }
}

fn point([r, g, b, alpha]: Rgba) -> Point {
    [r, g, b, 255].map(|sample| (i32::from(sample) * i32::from(alpha) * 16 + 127) / 255)
}

fn distance(a: Point, b: Point) -> i32 {
    (0..4).map(|at| (a[at] - b[at]).pow(2)).sum()
}
