//! What each engine can load.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::Diagnostic;
use crate::media::encode::Format;
use crate::media::pixels::Channels;
use crate::step::BadSetting;
use crate::steps::atlas::Atlas;

/// The engine that a sheet is for.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
pub enum Engine {
    /// PixiJS: a JSON hash for each page.
    Pixi,
    /// Phaser: a multiatlas, and a file of animations.
    Phaser,
    /// libGDX: a text atlas.
    LibGdx,
    /// Godot 4: an AtlasTexture for each frame, and a SpriteFrames of the animations.
    Godot,
}

impl Engine {
    /// The name in a pack's `meta`.
    pub fn name(self) -> &'static str {
        ["pixi", "phaser", "libgdx", "godot"][self as usize]
    }

    pub fn named(name: &str) -> Option<Self> {
        [Self::Pixi, Self::Phaser, Self::LibGdx, Self::Godot].into_iter().find(|engine| engine.name() == name)
    }

    /// The name that messages use.
    pub fn title(self) -> &'static str {
        ["PixiJS", "Phaser", "libGDX", "Godot"][self as usize]
    }

    /// The extensions of the images that it loads.
    pub fn image_extensions(self) -> &'static [&'static str] {
        match self {
            Self::Pixi => &["webp", "png", "jpg", "dds"],
            Self::Phaser => &["webp", "png", "jpg"],
            Self::LibGdx => &["png", "jpg"],
            Self::Godot => &["webp", "png", "jpg", "dds", "ktx2"],
        }
    }

    /// Whether it draws a texture that is marked as sRGB in the right colours. PixiJS blends what the GPU gives it as if
    /// that were not linear light, and Godot refuses such a KTX2 file.
    pub fn takes_srgb_mark(self, format: Format) -> bool {
        !matches!((self, format), (Self::Pixi, _) | (Self::Godot, Format::Ktx2(_)))
    }

    pub fn turns_clockwise(self) -> bool {
        self != Self::LibGdx
    }

    /// PixiJS finds an animation's frames in one page's sheet only.
    pub fn keeps_animations_on_one_page(self) -> bool {
        self == Self::Pixi
    }

    /// The warning for an atlas whose `srgb: false` is most likely meant only to leave out the mark.
    pub fn colour_taken_for_data(self, atlas: &Atlas) -> Option<Diagnostic> {
        let is_unmarked = |&format: &Format| format.uses("mark_srgb") && !self.takes_srgb_mark(format);
        let is_data = |&format: &Format| atlas.picture().options.channels(format) == Channels::Data;
        let is_mixed = atlas.mipmaps || atlas.scales != [atlas.source_scale];
        if !is_mixed || !atlas.page_formats().iter().any(|format| is_unmarked(format) && is_data(format)) {
            return None;
        }
        let message = "with `srgb: false` its sprites are scaled as data, so clear pixels tint their edges";
        let help = format!("leave `srgb` on: a page for {} is never marked as sRGB", self.title());
        Some(Diagnostic::warning("drawn_wrongly", message).with_help(help))
    }

    /// Refuses a setting that the engine cannot load.
    pub fn check(self, atlas: &Atlas) -> Result<(), BadSetting> {
        let refuse = |setting, what: &str, help: &str| {
            Err(BadSetting::new(setting, format!("{} cannot load {what}", self.title())).with_help(help))
        };
        let (formats, setting) = (atlas.page_formats(), if atlas.format.is_some() { "format" } else { "formats" });
        let is_foreign = |format: &&Format| !self.image_extensions().contains(&format.extension());
        if let Some(format) = formats.iter().find(is_foreign) {
            let known = self.image_extensions().join(", .");
            let help = format!("it loads .{known}; for a loader of your own, leave `sheet` unset");
            return refuse(setting, &format!("a page in {format:?}"), &help);
        }
        let textures = |option| formats.iter().any(|format| matches!(format, Format::Dds(_)) && format.uses(option));
        match self {
            Self::Pixi if atlas.premultiply && textures("premultiply") => {
                refuse("premultiply", "a premultiplied DDS page", "set `premultiply: false`")
            }
            Self::Phaser | Self::Godot if atlas.rotate => refuse("rotate", "a turned sprite", "set `rotate: false`"),
            Self::Phaser if atlas.premultiply => {
                refuse("premultiply", "a premultiplied page", "set `premultiply: false`: it multiplies as it loads")
            }
            Self::LibGdx | Self::Godot if formats.len() > 1 => {
                refuse("formats", "a choice of formats", "name one, with `format`")
            }
            _ => Ok(()),
        }
    }
}
