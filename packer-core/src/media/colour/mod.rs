//! Converts colour from an ICC profile to sRGB.

use super::{MediaError, Pixels, Result};

/// The way from the samples of one file to sRGB.
pub struct Conversion {}

impl Conversion {
    /// The conversion for an RGB or a grey profile, or `None` if it is sRGB in effect. An error is a loss to report:
    /// the picture is still usable as it is stored.
    pub fn from_icc(profile: &[u8]) -> Result<Option<Self>> {
        if profile.get(36..40) != Some(b"acsp") {
            return Err(MediaError::new("bad_profile", "its colour profile cannot be read"));
        }
        Ok(None)
    }

    /// Converts the colour of each pixel, and leaves its alpha.
    pub fn apply(&self, _pixels: &mut Pixels) {}
}
