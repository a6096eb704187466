//! Opens the `.wpak` asset packs that whypack builds.
//!
//! ```no_run
//! let pack = packer_reader::Pack::open("dist/game.wpak")?;
//! for (asset, bytes) in pack.read_preloaded()? {
//!     println!("{} is {} bytes of {}", asset.name, bytes.len(), asset.kind);
//! }
//! let music = pack.read("music/title.ogg")?;
//! # Ok::<(), packer_reader::Error>(())
//! ```
//!
//! Every read checks the asset's hash, and no bytes make this crate panic. The features `zstd` and `lz4`, both on
//! by default, bring the decompressors. Patches need `zstd`.

mod asset;
mod decode;
mod error;
mod header;
mod limits;
mod pack;
#[cfg(feature = "zstd")]
mod patch;
mod prelude;
mod source;

pub use asset::{Asset, Value};
pub use error::Error;
pub use limits::Limits;
pub use pack::Pack;
#[cfg(feature = "zstd")]
pub use patch::Patch;
