//! From the file's colours to sRGB. The editor blends the samples as they are, and converts only what it shows.

use super::document::Profile;
use crate::media::colour::Conversion;
use crate::media::{Pixels, Result, transfer};

/// A PNG that names no profile often states a gamma of 2.2 and means sRGB. Aseprite keeps that when it opens one.
const LIKE_SRGB: std::ops::RangeInclusive<f64> = 2.15..=2.25;

pub enum ToSrgb {
    Unchanged,
    /// What each sample becomes.
    Curve(Box<[u8; 256]>),
    Icc(Box<Conversion>),
}

impl ToSrgb {
    /// The way from a profile that was read from `file`.
    pub fn new(profile: &Profile, file: &[u8]) -> Result<Self> {
        Ok(match profile {
            Profile::Gamma(gamma) if !LIKE_SRGB.contains(gamma) => {
                Self::Curve(Box::new(std::array::from_fn(|sample| {
                    (transfer::from_light(libm::pow(sample as f64 / 255.0, *gamma)) * 255.0 + 0.5) as u8
                })))
            }
            Profile::Icc(bytes) => {
                Conversion::from_icc(&file[bytes.clone()])?.map_or(Self::Unchanged, |it| Self::Icc(Box::new(it)))
            }
            _ => Self::Unchanged,
        })
    }

    pub fn apply(&self, image: &mut Pixels) {
        match self {
            Self::Unchanged => {}
            Self::Curve(curve) => {
                for [colour @ .., _] in image.as_rgba_mut() {
                    *colour = colour.map(|sample| curve[usize::from(sample)]);
                }
            }
            Self::Icc(conversion) => conversion.apply(image),
        }
    }
}
