//! Decoders and encoders: bytes in, bytes out. Nothing here knows of steps or of the cache.

pub mod art;
#[cfg(feature = "audio")]
pub mod audio;
pub mod colour;
pub mod data;
pub mod decode;
pub mod deep;
pub mod encode;
pub mod environment;
mod error;
pub mod exact;
#[cfg(feature = "font")]
pub mod font;
pub mod grid;
pub mod jpeg;
pub mod limits;
pub mod par;
pub mod pixels;
pub mod png;
pub mod resize;
pub mod show;
pub mod text;
pub mod transfer;
pub mod versions;
pub mod xml;

pub use error::{MediaError, Result, refuse_placeholder, refuse_pointer};
pub use pixels::{Pixels, Rect};
