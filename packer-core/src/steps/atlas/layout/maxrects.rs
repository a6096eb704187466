//! MaxRects: a bin that knows every largest free rectangle, and puts each new one as high and as far left as it can.

/// Left, top, right and bottom.
#[derive(Clone, Copy)]
struct Free([u32; 4]);

impl Free {
    fn holds(self, Self([left, top, right, bottom]): Self) -> bool {
        (self.0[0] <= left) & (self.0[1] <= top) & (right <= self.0[2]) & (bottom <= self.0[3])
    }
}

/// Where a rectangle went.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Spot {
    pub x: u32,
    pub y: u32,
    pub turned: bool,
}

#[derive(Clone)]
pub struct Bin {
    free: Vec<Free>,
    rotate: bool,
    /// Scratch space: the pieces of what a placement cut, and the free rectangles that touch it.
    pieces: Vec<Free>,
    touching: Vec<Free>,
}

impl Bin {
    pub fn new(width: u32, height: u32, rotate: bool) -> Self {
        Self { free: vec![Free([0, 0, width, height])], rotate, pieces: Vec::new(), touching: Vec::new() }
    }

    pub fn has_room(&self, (width, height): (u32, u32)) -> bool {
        let fits = |w: u32, h: u32| self.free.iter().any(|Free([l, t, r, b])| (r - l >= w) & (b - t >= h));
        fits(width, height) || (self.rotate && fits(height, width))
    }

    /// Places a rectangle. No later one has a side under `least`, so narrower gaps are forgotten.
    pub fn insert(&mut self, (width, height): (u32, u32), least: u32) -> Option<Spot> {
        let mut best = (u64::MAX, None);
        for turned in [false, true].into_iter().take(1 + usize::from(self.rotate && width != height)) {
            let (width, height) = if turned { (height, width) } else { (width, height) };
            for &Free([x, y, right, bottom]) in &self.free {
                let score = u64::from(y + height) << 32 | u64::from(x);
                if (right - x >= width) & (bottom - y >= height) & (score < best.0) {
                    best = (score, Some((Free([x, y, x + width, y + height]), turned)));
                }
            }
        }
        let (taken, turned) = best.1?;
        self.take(taken, least);
        Some(Spot { x: taken.0[0], y: taken.0[1], turned })
    }

    /// Notes a rectangle that was placed by other means.
    pub fn occupy(&mut self, Spot { x, y, turned }: Spot, (width, height): (u32, u32), least: u32) {
        let (width, height) = if turned { (height, width) } else { (width, height) };
        self.take(Free([x, y, x + width, y + height]), least);
    }

    fn take(&mut self, Free([left, top, right, bottom]): Free, least: u32) {
        let Self { free, pieces, touching, .. } = self;
        pieces.clear();
        touching.clear();
        let roomy = |Free([l, t, r, b]): &Free| r.saturating_sub(*l) >= least && b.saturating_sub(*t) >= least;
        free.retain(|it| {
            let [l, t, r, b] = it.0;
            if (l > right) | (r < left) | (t > bottom) | (b < top) {
                return true;
            }
            if l == right || r == left || t == bottom || b == top {
                touching.push(*it);
                return roomy(it);
            }
            let sides = [[l, t, left, b], [right, t, r, b], [l, t, r, top], [l, bottom, r, b]];
            pieces.extend(sides.map(Free).into_iter().filter(roomy));
            false
        });
        // A piece borders on what was taken, so only another piece or a rectangle that touches it can hold the piece.
        for (at, &piece) in pieces.iter().enumerate() {
            let larger = |(other, it): (usize, &Free)| it.holds(piece) && (other < at || !piece.holds(*it));
            if !touching.iter().any(|it| it.holds(piece)) && !pieces.iter().enumerate().any(larger) {
                free.push(piece);
            }
        }
    }
}
