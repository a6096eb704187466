//! TexturePacker's data formats, by the sheet of whypack's that a game can load in their place.

/// What a `dataFormat` becomes.
#[derive(Clone, Copy, PartialEq)]
pub enum Exporter {
    Pixi,
    /// The plain JSON that several engines read.
    Json,
    /// JSON for Phaser's `load.atlas`, to which the game gives the page's path itself.
    PhaserAtlas,
    PhaserMultiatlas,
    LibGdx,
    Starling,
    Cocos,
    Unity,
    Css,
    /// whypack writes nothing that the game can load.
    Foreign,
}

impl Exporter {
    pub fn named(data_format: &str) -> Self {
        match data_format {
            "pixijs" | "pixijs4" => Self::Pixi,
            "json" | "json-array" => Self::Json,
            "phaser-json-hash" | "phaser-json-array" => Self::PhaserAtlas,
            "phaser" => Self::PhaserMultiatlas,
            "libgdx" => Self::LibGdx,
            "sparrow" | "starling" => Self::Starling,
            "cocos2d" | "cocos2d-x" => Self::Cocos,
            "unity-texture2d" => Self::Unity,
            "css" | "css-simple" => Self::Css,
            _ => Self::Foreign,
        }
    }

    /// The block's `sheet`.
    pub fn sheet(self) -> Option<&'static str> {
        match self {
            Self::Pixi => Some("Pixi"),
            Self::PhaserMultiatlas => Some("Phaser"),
            Self::LibGdx => Some("LibGdx"),
            Self::Starling => Some("Starling"),
            Self::Cocos => Some("Cocos"),
            Self::Unity => Some("Unity"),
            Self::Css => Some("Css"),
            Self::Json | Self::PhaserAtlas | Self::Foreign => None,
        }
    }

    /// Of the sheet that whypack writes.
    pub fn extension(self) -> &'static str {
        match self {
            Self::LibGdx => "atlas",
            Self::Starling => "xml",
            Self::Cocos => "plist",
            Self::Unity => "tpsheet",
            Self::Css => "css",
            Self::Pixi | Self::Json | Self::PhaserAtlas | Self::PhaserMultiatlas | Self::Foreign => "json",
        }
    }

    /// The name of its engine, if no sprite is turned for that.
    pub fn never_turns(self) -> Option<&'static str> {
        match self {
            Self::PhaserAtlas | Self::PhaserMultiatlas => Some("Phaser"),
            Self::Starling | Self::Unity | Self::Css => self.sheet(),
            _ => None,
        }
    }

    /// The name of its engine, if that multiplies by alpha as it loads.
    pub fn multiplies(self) -> Option<&'static str> {
        self.sheet().filter(|_| matches!(self, Self::PhaserMultiatlas | Self::Starling | Self::Css))
    }

    /// Whether the scale that a sheet states may decide how large the game draws its frames.
    pub fn heeds_scale(self) -> bool {
        matches!(self, Self::Pixi | Self::Json)
    }

    /// Whether the game may load a page by its path, and not by the name that the sheet gives.
    pub fn may_name_pages(self) -> bool {
        matches!(self, Self::Json | Self::PhaserAtlas | Self::Starling)
    }
}
