//! Builds projects with the real whypack, and loads them in a Bevy app that has no renderer.

mod atlases;
mod errors;
mod game;
mod packs;
mod project;
