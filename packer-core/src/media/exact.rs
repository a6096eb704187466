//! Which codecs give the same bytes on every machine, as this program was built.

/// Those that needed only the same maths, and Vorbis.
pub const MATHS: bool = cfg!(feature = "exact");

#[cfg(feature = "exact")]
pub const WEBP: bool = packer_exact::HAS_UNFUSED_C;
#[cfg(not(feature = "exact"))]
pub const WEBP: bool = false;

/// Joins the recipes that the feature shapes. Raise the number when `packer-exact` changes a result.
pub const VERSION: &str = if MATHS { "exact maths 1, libm 0.2.16" } else { "system maths 1" };
