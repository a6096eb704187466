//! A profile's table of colours, with an axis for each input channel.

use super::Colour;
use super::curve::between;

pub struct Grid {
    /// The points along each axis. The first axis changes slowest.
    sides: Vec<usize>,
    points: Vec<[f32; 3]>,
}

/// Where a colour lies along one axis.
#[derive(Clone, Copy, Default)]
struct Step {
    /// From one point of the axis to the next, in `points`.
    stride: usize,
    share: f32,
}

impl Grid {
    /// The grid of one to four axes, if the values fill it.
    pub fn new(sides: &[u8], values: &[f32]) -> Option<Self> {
        let sides: Vec<usize> = sides.iter().map(|&side| side.into()).collect();
        let points = values.as_chunks().0.to_vec();
        let is_whole = (1..=4).contains(&sides.len()) && sides.iter().product::<usize>() == points.len();
        (is_whole && sides.iter().all(|&side| side >= 2)).then_some(Self { sides, points })
    }

    pub fn at(&self, colour: Colour) -> Colour {
        let mut steps = [Step::default(); 4];
        let mut corner = 0;
        let mut stride = 1;
        for (axis, &side) in self.sides.iter().enumerate().rev() {
            let (index, share) = between(colour[axis], side);
            steps[axis] = Step { stride, share };
            corner += index * stride;
            stride *= side;
        }
        let [x, y, z] = match &mut steps[..self.sides.len()] {
            // Four inks mix two layers of three, as in LittleCMS.
            [layer, steps @ ..] if steps.len() == 3 => {
                let near = self.in_simplex(corner, steps);
                let far = self.in_simplex(corner + layer.stride, steps);
                std::array::from_fn(|channel| near[channel] + (far[channel] - near[channel]) * layer.share)
            }
            steps => self.in_simplex(corner, steps),
        };
        [x, y, z, 0.0]
    }

    /// Tetrahedral interpolation: a walk from a cell's first corner to its last, along the largest share first.
    fn in_simplex(&self, mut corner: usize, steps: &mut [Step]) -> [f32; 3] {
        steps.sort_by(|a, b| b.share.total_cmp(&a.share));
        let mut colour = self.points[corner];
        for step in steps {
            let from = self.points[corner];
            corner += step.stride;
            let to = self.points[corner];
            colour = std::array::from_fn(|channel| colour[channel] + (to[channel] - from[channel]) * step.share);
        }
        colour
    }
}
