//! A number for each pixel of a block, in loops that the compiler turns into vector code.

use std::ops::{Add, Div, Mul, Sub};

/// Some of a block's pixels, with the first in the lowest bit.
pub type Mask = u16;

#[derive(Clone, Copy, Default)]
#[repr(align(16))]
pub struct Lanes(pub [f32; 16]);

/// A sum with this has no bits left for a fraction, so adding it rounds. `f32::round` would be a call for each lane.
const ROUNDER: f32 = 12_582_912.0;

impl Lanes {
    #[inline(always)]
    pub fn each(value: impl Fn(usize) -> f32) -> Self {
        let mut lanes = Self::default();
        for (at, lane) in lanes.0.iter_mut().enumerate() {
            *lane = value(at);
        }
        lanes
    }

    #[inline(always)]
    pub fn all(value: f32) -> Self {
        Self([value; 16])
    }

    /// 1 for the pixels of a mask, and 0 for the rest.
    #[inline(always)]
    pub fn of_mask(mask: Mask) -> Self {
        Self::each(|at| if u32::from(mask) & (1 << at) != 0 { 1.0 } else { 0.0 })
    }

    /// In a fixed order, which suits vectors of four.
    #[inline(always)]
    pub fn sum(self) -> f32 {
        let lanes = self.0;
        let column = |at: usize| (lanes[at] + lanes[at + 4]) + (lanes[at + 8] + lanes[at + 12]);
        (column(0) + column(2)) + (column(1) + column(3))
    }

    #[inline(always)]
    pub fn min(self, other: Self) -> Self {
        Self::each(|at| if self.0[at] < other.0[at] { self.0[at] } else { other.0[at] })
    }

    #[inline(always)]
    pub fn max(self, other: Self) -> Self {
        Self::each(|at| if self.0[at] > other.0[at] { self.0[at] } else { other.0[at] })
    }

    #[inline(always)]
    pub fn greatest(self) -> f32 {
        let greater = |a: f32, b: f32| if a > b { a } else { b };
        let lanes = self.0;
        let column = |at: usize| greater(greater(lanes[at], lanes[at + 4]), greater(lanes[at + 8], lanes[at + 12]));
        greater(greater(column(0), column(2)), greater(column(1), column(3)))
    }

    #[inline(always)]
    pub fn squared(self) -> Self {
        self * self
    }

    #[inline(always)]
    pub fn above(self, threshold: f32) -> Mask {
        (0..16).fold(0, |mask, at| mask | Mask::from(self.0[at] > threshold) << at)
    }

    /// The nearest whole numbers, of lanes from 0 to 255.
    #[inline(always)]
    pub fn rounded(self) -> [u8; 16] {
        (self + ROUNDER).0.map(|lane| lane.to_bits() as u8)
    }
}

macro_rules! lane_by_lane {
    ($($operator:ident $method:ident),*) => {$(
        impl $operator for Lanes {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self::each(|at| self.0[at].$method(other.0[at]))
            }
        }

        impl $operator<f32> for Lanes {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: f32) -> Self {
                Self::each(|at| self.0[at].$method(other))
            }
        }
    )*};
}

lane_by_lane!(Add add, Sub sub, Mul mul, Div div);
