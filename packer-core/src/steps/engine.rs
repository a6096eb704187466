//! The engines, and what each asks of a picture.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::Diagnostic;
use crate::media::encode::{Format, Gpu, Options};
use crate::step::BadSetting;

/// The engine that draws it.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
pub enum Engine {
    /// PixiJS. An atlas has a JSON hash for each page.
    Pixi,
    /// Phaser 3 or 4. An atlas has a multiatlas, and a file of animations.
    Phaser,
    /// The same, with GPU textures that are upright in Phaser 3.
    Phaser3,
    /// The same, with GPU textures that are upright in Phaser 4.
    Phaser4,
    /// libGDX. An atlas has a text sheet.
    LibGdx,
    /// Godot 4. An atlas has an AtlasTexture for each frame, and a SpriteFrames of the animations.
    Godot,
    /// Starling, Sparrow and the many that read their XML. An atlas has one such file for each page.
    Starling,
    /// Cocos2d-x and Axmol. An atlas has a property list for each page.
    Cocos,
    /// Unity with the TexturePacker Importer. An atlas has a `.tpsheet` for each page.
    Unity,
    /// A web page. An atlas has a style sheet for each page, with a class for each frame.
    Css,
}

impl Engine {
    /// The name in a pack's `meta`. Both versions of Phaser read the same sheets.
    pub fn name(self) -> &'static str {
        match self {
            Self::Pixi => "pixi",
            Self::Phaser | Self::Phaser3 | Self::Phaser4 => "phaser",
            Self::LibGdx => "libgdx",
            Self::Godot => "godot",
            Self::Starling => "starling",
            Self::Cocos => "cocos",
            Self::Unity => "unity",
            Self::Css => "css",
        }
    }

    pub fn named(name: &str) -> Option<Self> {
        let all =
            [Self::Pixi, Self::Phaser, Self::LibGdx, Self::Godot, Self::Starling, Self::Cocos, Self::Unity, Self::Css];
        all.into_iter().find(|engine| engine.name() == name)
    }

    /// The name that messages use.
    pub fn title(self) -> &'static str {
        match self {
            Self::Pixi => "PixiJS",
            Self::Phaser | Self::Phaser3 | Self::Phaser4 => "Phaser",
            Self::LibGdx => "libGDX",
            Self::Godot => "Godot",
            Self::Starling => "Starling",
            Self::Cocos => "Cocos",
            Self::Unity => "Unity",
            Self::Css => "CSS",
        }
    }

    pub fn is_phaser(self) -> bool {
        matches!(self, Self::Phaser | Self::Phaser3 | Self::Phaser4)
    }

    /// Whether it takes every image that it decodes to have straight alpha.
    pub fn multiplies_as_it_loads(self) -> bool {
        self.is_phaser() || matches!(self, Self::Starling | Self::Css)
    }

    /// Whether it loads the sheets that are written for an engine.
    pub fn reads_sheets_of(self, other: Self) -> bool {
        self == other || (self.is_phaser() && other == Self::Starling)
    }

    /// The extensions of the images that it decodes itself, the smallest files first, and last those that older
    /// browsers lack.
    pub fn image_extensions(self) -> &'static [&'static str] {
        match self {
            Self::LibGdx | Self::Unity => &["png", "jpg"],
            Self::Godot | Self::Starling | Self::Cocos => &["webp", "png", "jpg"],
            Self::Pixi | Self::Phaser | Self::Phaser3 | Self::Phaser4 | Self::Css => &["webp", "png", "jpg", "avif"],
        }
    }

    pub fn loads(self, format: Format) -> bool {
        match format {
            Format::Ktx(_) => self.is_phaser() || matches!(self, Self::Pixi | Self::Godot),
            Format::Dds(_) | Format::Ktx2(Gpu::Uastc) => matches!(self, Self::Pixi | Self::Godot),
            Format::Ktx2(_) => self == Self::Godot,
            _ => self.image_extensions().contains(&format.extension()),
        }
    }

    /// The same in words.
    pub fn what_it_loads(self) -> &'static str {
        match self {
            Self::Pixi => "Png, Jpeg, Webp, Avif, Ktx, Dds and Ktx2(Uastc)",
            Self::Phaser | Self::Phaser3 | Self::Phaser4 => "Png, Jpeg, Webp, Avif and Ktx",
            Self::LibGdx | Self::Unity => "Png and Jpeg",
            Self::Starling | Self::Cocos => "Png, Jpeg and Webp",
            Self::Css => "Png, Jpeg, Webp and Avif",
            Self::Godot => "Png, Jpeg, Webp, Ktx, Dds and Ktx2",
        }
    }

    /// Whether it can be given a picture of its own in this format and at this scale. PixiJS multiplies a GPU texture's
    /// size by its scale, where it should divide. Only a sheet can hide the scale from it.
    pub fn loads_alone(self, format: Format, scale: f64) -> bool {
        self != Self::Pixi || format.gpu().is_none() || scale == 1.0
    }

    /// Whether it draws a texture that is marked as sRGB in the right colours. PixiJS and Phaser blend what the GPU
    /// gives them as if that were not linear light, and Godot refuses or spoils most such KTX files.
    pub fn takes_srgb_mark(self, format: Format) -> bool {
        self == Self::Godot && (matches!(format, Format::Dds(_)) || format.gpu() == Some(Gpu::Astc4x4))
    }

    /// Whether it draws a format with no alpha, though that has some.
    pub fn draws_opaque(self, format: Format) -> bool {
        self == Self::Godot && format.gpu() == Some(Gpu::Bc1)
    }

    /// The options with which it draws a format rightly.
    pub fn adapt(self, format: Format, mut options: Options) -> Options {
        if format.gpu().is_none() {
            return options;
        }
        options.mark_srgb &= self.takes_srgb_mark(format);
        // Godot takes ASTC with no mark for HDR, and decodes that to 8 bytes a pixel on most devices.
        options.mark_srgb |= self == Self::Godot && format.gpu() == Some(Gpu::Astc4x4);
        // Phaser counts on WebGL to multiply and to flip as it uploads, which WebGL does to no compressed texture.
        options.premultiply |= self.is_phaser() && options.srgb;
        options.flip_y |= self == Self::Phaser4;
        options
    }

    pub fn refusal(self, setting: &'static str, what: &str, help: &str) -> BadSetting {
        BadSetting::new(setting, format!("{} cannot load {what}", self.title())).with_help(help)
    }
}

/// The warning for a picture that is not opaque, in a format that the engine draws so.
pub fn drawn_opaque() -> Diagnostic {
    Diagnostic::warning("drawn_wrongly", "Godot draws the clear pixels of Bc1 black").with_help("use Bc3 or Bc7")
}
