//! Best fit on a skyline: the lowest gap takes the rectangle that fills it best.
//!
//! MaxRects takes rectangles in order and chooses a place for each. This chooses a rectangle for each place, which
//! wastes less once there are a hundred or so to choose from.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::maxrects::Spot;

/// A level stretch of the skyline.
#[derive(Clone, Copy)]
struct Ledge {
    x: u32,
    width: u32,
    y: u32,
}

/// A rectangle, upright or turned. A lower rank is preferred.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Pose {
    rank: usize,
    turned: bool,
    width: u32,
    height: u32,
}

/// Poses by one of their sides. The preferred ones are last in each list, where taking them out is quick.
#[derive(Default)]
struct Index(BTreeMap<u32, Vec<Pose>>);

impl Index {
    fn with(&self, side: u32) -> impl Iterator<Item = Pose> {
        self.0.get(&side).into_iter().flatten().rev().copied()
    }

    fn remove(&mut self, side: u32, pose: Pose) {
        let Some(list) = self.0.get_mut(&side) else { return };
        if let Ok(at) = list.binary_search_by_key(&Reverse(pose), |it| Reverse(*it)) {
            list.remove(at);
        }
        if list.is_empty() {
            self.0.remove(&side);
        }
    }
}

/// The rectangles that have no place yet.
#[derive(Default)]
struct Left {
    by_width: Index,
    by_height: Index,
}

impl Left {
    /// The best for a gap between two walls, under a ceiling. All heights are from the gap's floor.
    fn best(&self, width: u32, walls: [u32; 2], ceiling: u32) -> Option<Pose> {
        let Self { by_width, by_height } = self;
        let narrowest = *by_width.0.first_key_value()?.0;
        let fits = |pose: &Pose| pose.width <= width && pose.height <= ceiling;
        let leaves_room = |pose: &Pose| {
            let rest = width - pose.width;
            rest > 2 * narrowest || by_width.with(rest).any(|other| other.rank != pose.rank && fits(&other))
        };
        let exact = || by_width.with(width).filter(fits);
        let level = |height| by_height.with(height).filter(fits).find(leaves_room);
        let of_each_width = || by_width.0.range(..=width).filter_map(|(_, list)| list.iter().copied().rfind(fits));
        exact()
            .find(|pose| walls.contains(&pose.height))
            .or_else(|| exact().next())
            .or_else(|| walls.map(level).into_iter().flatten().min())
            .or_else(|| of_each_width().filter(leaves_room).min())
            .or_else(|| of_each_width().next_back())
    }
}

/// A place for each rectangle in a bin of this size, if they all fit. Earlier ones tend to go in first.
pub fn pack(cells: &[(u32, u32)], (width, height): (u32, u32), rotate: bool) -> Option<Vec<Spot>> {
    let poses = |rank: usize| {
        let upright = Pose { rank, turned: false, width: cells[rank].0, height: cells[rank].1 };
        let turned = Pose { turned: true, width: upright.height, height: upright.width, ..upright };
        [turned, upright].into_iter().filter(move |pose| !pose.turned || (rotate && pose.width != pose.height))
    };
    let mut left = Left::default();
    for pose in (0..cells.len()).rev().flat_map(poses) {
        left.by_width.0.entry(pose.width).or_default().push(pose);
        left.by_height.0.entry(pose.height).or_default().push(pose);
    }
    let mut spots = vec![Spot { x: 0, y: 0, turned: false }; cells.len()];
    let mut line = vec![Ledge { x: 0, width, y: 0 }];
    while !left.by_width.0.is_empty() {
        let at = (0..line.len()).min_by_key(|&at| line[at].y)?;
        let gap = line[at];
        let walls = [at.wrapping_sub(1), at + 1].map(|at| line.get(at).map_or(height, |ledge| ledge.y) - gap.y);
        match left.best(gap.width, walls, height - gap.y) {
            None if line.len() == 1 => return None,
            None => line[at].y += walls[0].min(walls[1]),
            Some(pose) => {
                for gone in poses(pose.rank) {
                    left.by_width.remove(gone.width, gone);
                    left.by_height.remove(gone.height, gone);
                }
                // It goes against a wall of its own height, or else against the higher one.
                let right = pose.height != walls[0] && (pose.height == walls[1] || walls[1] > walls[0]);
                let rest =
                    Ledge { x: gap.x + if right { 0 } else { pose.width }, width: gap.width - pose.width, ..gap };
                let top =
                    Ledge { x: gap.x + if right { rest.width } else { 0 }, width: pose.width, y: gap.y + pose.height };
                spots[pose.rank] = Spot { x: top.x, y: gap.y, turned: pose.turned };
                let ledges = if right { [rest, top] } else { [top, rest] };
                line.splice(at..=at, ledges.into_iter().filter(|ledge| ledge.width > 0));
            }
        }
        line.dedup_by(|next, ledge| {
            ledge.width += if next.y == ledge.y { next.width } else { 0 };
            next.y == ledge.y
        });
    }
    Some(spots)
}
