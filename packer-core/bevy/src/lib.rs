//! Loads the packs and atlases that whypack builds in Bevy 0.19.
//!
//! - [`PackSource`] makes a `.wpak` file an asset source. Add it before `DefaultPlugins`.
//! - [`AtlasPlugin`] loads a sheet as an [`Atlas`], from a pack or any other source. Add it after them.
//!
//! ```no_run
//! use bevy::prelude::*;
//! use packer_bevy::{Atlas, AtlasPlugin, PackSource};
//!
//! let mut app = App::new();
//! app.add_plugins((PackSource::open("dist/game.wpak")?, DefaultPlugins, AtlasPlugin));
//! let hero: Handle<Atlas> = app.world().resource::<AssetServer>().load("sprites/hero.json");
//! # Ok::<(), packer_bevy::OpenError>(())
//! ```
//!
//! The features `zstd` and `lz4`, both on by default, are those of [`packer_reader`].

mod animation;
mod atlas;
mod frame;
mod loader;
mod reader;
mod sheet;
mod source;

pub use animation::Animation;
pub use atlas::{Atlas, Page};
pub use frame::Frame;
pub use loader::AtlasPlugin;
pub use packer_reader;
pub use source::{OpenError, PackSource};

/// Compiles the manual's recipes.
#[cfg(doctest)]
#[doc = include_str!("../../../specs/bevy.md")]
struct Manual;
