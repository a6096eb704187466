//! Compresses one block of 4×4 pixels for a GPU. This is a part of whypack, and its API may change in any release.
//!
//! A block's bits depend on its own pixels and the [`Recipe`] alone, on every CPU: the code has no path that is chosen
//! at run time, and uses only the float operations that IEEE 754 rounds exactly, in a fixed order. That is why ASTC,
//! UASTC and ETC2 are encoded here. The crates that wrap astcenc and etcpak give other bytes with each instruction set,
//! and Basis Universal's is compiled with fused arithmetic on ARM. None of the three keeps opaque pixels opaque.
//!
//! It is a crate of its own so that a debug build can optimise it.

#[cfg(feature = "astc")]
mod astc;
mod bc1;
mod bc7;
mod bits;
mod block;
#[cfg(feature = "etc2")]
mod etc;
#[cfg_attr(not(feature = "uastc"), allow(dead_code, reason = "BC7 needs only a part of it"))]
mod fit;
#[cfg(test)]
mod tests;
#[cfg(feature = "uastc")]
mod uastc;

use block_compression::CompressionVariant;

pub use self::bits::Bits;
pub use self::block::{Block, Hidden, Rgba};

/// A block format.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// With one bit of alpha.
    Bc1,
    /// BC1's colour beside a block of alpha.
    Bc3,
    /// Red alone.
    Bc4,
    /// Red and green.
    Bc5,
    /// BPTC.
    Bc7,
    /// ASTC's LDR profile, at 4×4.
    #[cfg(feature = "astc")]
    Astc,
    /// ETC2 with EAC alpha.
    #[cfg(feature = "etc2")]
    Etc2,
    /// Basis Universal's UASTC LDR 4×4.
    #[cfg(feature = "uastc")]
    Uastc,
}

/// How widely an encoder searches.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Effort {
    /// One try at each of the likeliest modes.
    Fast,
    /// More tries, for the blocks that need them.
    Normal,
    /// Many tries for every block.
    Best,
}

/// All but the pixels that decides a block's bits.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Recipe {
    /// The format.
    pub kind: Kind,
    /// How widely to search.
    pub effort: Effort,
    /// What lies under alpha 0.
    pub hidden: Hidden,
}

impl Recipe {
    /// Compresses a block. Unless it is data, a pixel of alpha 0 or 255 comes back with that alpha.
    pub fn encode(self, block: Block) -> Bits {
        let Self { kind, effort, hidden } = self;
        match kind {
            Kind::Bc1 => bc1::bc1(block),
            Kind::Bc3 => bc1::bc3(hidden.prepared(block), hidden),
            Kind::Bc4 => block::fit(block, CompressionVariant::BC4),
            Kind::Bc5 => block::fit(block, CompressionVariant::BC5),
            Kind::Bc7 => bc7::encode(&hidden.prepared(block), effort, hidden),
            #[cfg(feature = "astc")]
            Kind::Astc => astc::encode(&hidden.prepared(block), effort, hidden),
            #[cfg(feature = "etc2")]
            Kind::Etc2 => etc::encode(&hidden.prepared(block), effort, hidden),
            #[cfg(feature = "uastc")]
            Kind::Uastc => uastc::encode(&hidden.prepared(block), effort, hidden),
        }
    }
}

impl Kind {
    /// The pixels of a block, unless its bits are not valid.
    pub fn decode(self, bits: Bits) -> Option<Block> {
        let opaque = |block: Block| block.map(|[red, green, blue, _]| [red, green, blue, 255]);
        match self {
            Self::Bc1 => Some(block::decoded(bits, CompressionVariant::BC1)),
            Self::Bc3 => Some(block::decoded(bits, CompressionVariant::BC3)),
            Self::Bc4 => Some(opaque(block::decoded(bits, CompressionVariant::BC4))),
            Self::Bc5 => Some(opaque(block::decoded(bits, CompressionVariant::BC5))),
            Self::Bc7 => Some(bc7::decode(bits)),
            #[cfg(feature = "astc")]
            Self::Astc => astc::decode(bits),
            #[cfg(feature = "etc2")]
            Self::Etc2 => Some(etc::decode(bits)),
            #[cfg(feature = "uastc")]
            Self::Uastc => uastc::decode(bits),
        }
    }
}
