//! The CSS of an SVG file.
//!
//! resvg has a reader of its own, which lets the last declaration win even when it cannot read it, gives up on the rest
//! of a rule at the first nested function or custom property, and knows no colour past `hwb()`. So the cascade is done
//! here, and resvg is given only values that it reads. cssparser finds the tokens, simplecss matches selectors, and the
//! color crate, on `libm`, converts between colour spaces.

mod calc;
mod cascade;
mod colour;
mod properties;
mod scope;
mod sheet;
mod tokens;
mod values;

pub use cascade::{Cascade, Style};
pub use properties::{Matters, Property, Syntax};
pub use scope::Scope;
