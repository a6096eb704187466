//! The search that BC7, ASTC and UASTC share.
//!
//! All three store a block as one or two *lines* through colour space. A line has two ends, and each pixel is an index
//! along it. A format's *modes* differ in their [`Layout`], and in how they divide their bits between ends and indices.
//!
//! For each layout, the search takes the principal axis of each line. The pixels' spread along it and away from it
//! foretells every mode's error, so only the likeliest modes are fitted. The partitions that are tried are those most
//! like the block's own two clusters.

mod lanes;
mod levels;
mod line;
mod search;
mod spread;
mod texels;

pub use self::lanes::{Lanes, Mask};
pub use self::levels::{Levels, Precision, Ramp};
pub use self::line::Fitted;
pub use self::search::{Catalogue, Found, Layout, Mode, Partition};
#[cfg(feature = "etc2")]
pub use self::spread::{Channels, Spread};
pub use self::texels::{ALPHA, Texels};
