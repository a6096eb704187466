//! Tone curves.

/// A function of one channel, from 0 to 1.
#[derive(Clone)]
pub enum Curve {
    /// Values at even steps, joined by straight lines. There are two at least.
    Table(Vec<f32>),
    /// `(a·x + b)^gamma + e` from `d` on, and `c·x + f` below it: the ICC's general form, with its letters.
    Power { gamma: f32, a: f32, b: f32, c: f32, d: f32, e: f32, f: f32 },
}

impl Curve {
    pub const SRGB: Self =
        Self::Power { gamma: 2.4, a: 1.0 / 1.055, b: 0.055 / 1.055, c: 1.0 / 12.92, d: 0.04045, e: 0.0, f: 0.0 };

    /// From CIELAB's lightness, over 100, to luminance.
    pub const LIGHTNESS: Self =
        Self::Power { gamma: 3.0, a: 1.0 / 1.16, b: 0.16 / 1.16, c: 2700.0 / 24389.0, d: 0.08, e: 0.0, f: 0.0 };

    pub fn identity() -> Self {
        Self::Table(vec![0.0, 1.0])
    }

    pub fn gamma(gamma: f32) -> Self {
        Self::Power { gamma, a: 1.0, b: 0.0, c: 0.0, d: 0.0, e: 0.0, f: 0.0 }
    }

    /// From the numbers of an ICC `para` curve, whose count tells its type.
    pub fn parametric(numbers: &[f32]) -> Option<Self> {
        Some(match *numbers {
            [gamma] => Self::gamma(gamma),
            [gamma, a, b] => Self::Power { gamma, a, b, c: 0.0, d: -b / a, e: 0.0, f: 0.0 },
            [gamma, a, b, floor] => Self::Power { gamma, a, b, c: 0.0, d: -b / a, e: floor, f: floor },
            [gamma, a, b, c, d] => Self::Power { gamma, a, b, c, d, e: 0.0, f: 0.0 },
            [gamma, a, b, c, d, e, f] => Self::Power { gamma, a, b, c, d, e, f },
            _ => return None,
        })
    }

    pub fn at(&self, x: f32) -> f32 {
        let x = x.clamp(0.0, 1.0);
        match *self {
            Self::Table(ref values) => {
                let (index, share) = between(x, values.len());
                values[index] + (values[index + 1] - values[index]) * share
            }
            Self::Power { c, d, f, .. } if x < d => c * x + f,
            Self::Power { gamma, a, b, e, .. } => libm::powf((a * x + b).max(0.0), gamma) + e,
        }
    }
}

/// Among two or more points from 0 to 1: the last before `x`, and how far `x` is on the way to the next.
pub fn between(x: f32, points: usize) -> (usize, f32) {
    let place = x.clamp(0.0, 1.0) * (points - 1) as f32;
    let index = (place as usize).min(points - 2);
    (index, place - index as f32)
}

/// The inverse of the cube root that CIELAB takes, which is straight near black.
pub fn lab_to_linear(value: f32) -> f32 {
    if value > 6.0 / 29.0 { value * value * value } else { (value - 4.0 / 29.0) * (108.0 / 841.0) }
}
