//! The asset that a sheet loads as.

use std::collections::BTreeMap;

use bevy_asset::{Asset, Handle, VisitAssetDependencies};
use bevy_image::{Image, TextureAtlasLayout};
use bevy_reflect::TypePath;

use crate::{Animation, Frame};

/// All the pages of an atlas at one scale, with its frames and animations by name.
///
/// Load the first sheet, such as `hero.json`, as a `Handle<Atlas>`. The pages' images are its dependencies.
#[derive(Asset, TypePath, Debug, Clone)]
pub struct Atlas {
    #[dependency]
    pub(crate) pages: Vec<Page>,
    pub(crate) frames: BTreeMap<String, Frame>,
    pub(crate) animations: BTreeMap<String, Animation>,
}

/// One image of an atlas.
#[derive(VisitAssetDependencies, Debug, Clone)]
#[non_exhaustive]
pub struct Page {
    /// Its pixels.
    #[dependency]
    pub image: Handle<Image>,
    /// A rectangle for each of its frames, in the order of their names.
    #[dependency]
    pub layout: Handle<TextureAtlasLayout>,
}

impl Atlas {
    /// The frame of this exact name, such as `hero/idle.png` or `ghost.aseprite#0`.
    pub fn frame(&self, name: &str) -> Option<&Frame> {
        self.frames.get(name)
    }

    /// Every frame of every page, sorted by name.
    pub fn frames(&self) -> impl ExactSizeIterator<Item = (&str, &Frame)> {
        self.frames.iter().map(|(name, frame)| (name.as_str(), frame))
    }

    /// The animation of this exact name, such as `hero/walk`.
    pub fn animation(&self, name: &str) -> Option<&Animation> {
        self.animations.get(name)
    }

    /// Every animation, sorted by name.
    pub fn animations(&self) -> impl ExactSizeIterator<Item = (&str, &Animation)> {
        self.animations.iter().map(|(name, animation)| (name.as_str(), animation))
    }

    /// The pages, in order.
    pub fn pages(&self) -> &[Page] {
        &self.pages
    }
}
