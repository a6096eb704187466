//! The engine through its public API, with steps of the tests' own and a clock that they move.

mod graph;
mod layers;
mod previews;
mod races;
mod retention;
mod steps;
mod support;
mod versions;
#[cfg(feature = "watch")]
mod watching;
