//! Takes the machine out of the codecs' results.
//!
//! IEEE 754 fixes the result of a sum, a product, a quotient and a square root. It leaves `sin`, `pow` and the like to
//! each system, and Rust and C both call the system's. So this crate defines those functions itself, in plain
//! arithmetic, and the linker gives them to **all code in the program**. That is why a library user must ask for it.

#![allow(unsafe_code, reason = "it exports C functions")]

mod maths;
#[cfg(feature = "vorbis")]
mod sort;

// Naming them puts them after this crate on the linker's command line.
#[cfg(feature = "vorbis")]
use {aotuv_lancer_vorbis_sys as _, ogg_next_sys as _};

/// Whether the C libraries were compiled so that no CPU fuses their arithmetic.
pub const HAS_UNFUSED_C: bool = cfg!(unfused_c);
