//! What each engine can load.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::media::encode::Format;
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

    pub fn turns_clockwise(self) -> bool {
        self != Self::LibGdx
    }

    /// PixiJS finds an animation's frames in one page's sheet only.
    pub fn keeps_animations_on_one_page(self) -> bool {
        self == Self::Pixi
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
        let is_srgb_ktx = |format: &Format| matches!(format, Format::Ktx2(_)) && format.uses("srgb") && atlas.srgb;
        match self {
            Self::Godot if formats.iter().any(is_srgb_ktx) => {
                refuse("srgb", "a KTX2 page that is marked as sRGB", "set `srgb: false`, or use `Dds`")
            }
            Self::Pixi if atlas.srgb && textures("srgb") => {
                refuse("srgb", "an sRGB texture without darkening it", "set `srgb: false`")
            }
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
