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
            _ => Self::Foreign,
        }
    }

    /// The block's `sheet`.
    pub fn sheet(self) -> Option<&'static str> {
        match self {
            Self::Pixi => Some("Pixi"),
            Self::PhaserMultiatlas => Some("Phaser"),
            Self::LibGdx => Some("LibGdx"),
            Self::Json | Self::PhaserAtlas | Self::Foreign => None,
        }
    }

    /// Of the sheet that whypack writes.
    pub fn extension(self) -> &'static str {
        if self == Self::LibGdx { "atlas" } else { "json" }
    }

    pub fn is_phaser(self) -> bool {
        matches!(self, Self::PhaserAtlas | Self::PhaserMultiatlas)
    }

    /// Whether the scale that a sheet states may decide how large the game draws its frames.
    pub fn heeds_scale(self) -> bool {
        matches!(self, Self::Pixi | Self::Json)
    }

    /// Whether the game may load a page by its path, and not by the name that the sheet gives.
    pub fn may_name_pages(self) -> bool {
        matches!(self, Self::Json | Self::PhaserAtlas)
    }
}
