//! What the built-in steps tell a `Manifest` of their outputs.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::engine::Engine;
use crate::media::encode::{Format, Gpu};
use crate::media::grid::Regridded;
use crate::step::About;

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Notes {
    /// The name that a game asks for, which the scales and formats of one thing share.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub asset: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub scale: Option<f64>,
    /// How many formats of its asset a game should try before this one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fallback: Option<usize>,
    /// The source or the folder that it was made from, where that has tags which its id has lost. The engine adds it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tagged: Option<String>,
    /// The atlas that it is part of, where it is an asset of its own: a page of companions, or a later page's sheet.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub companion_of: Option<String>,
    /// The extension of a sheet's pages.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pages: Option<String>,
    /// Whether a sheet's pages are premultiplied.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub premultiplied: bool,
    /// Whether a Spine atlas says that the sources of its pages are premultiplied.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub premultiplied_sources: bool,
    /// How a GPU texture, or a sheet's pages, are stored.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub texture: Option<Texture>,
    /// The scale of an image's source, if a game should see that size at every scale.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub drawn_at: Option<f64>,
    /// Where a tileset's tiles were, and are.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub grid: Option<Regridded>,
    /// Whether a file of a level editor is a map, and no tileset or template.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub is_map: bool,
    /// The spans of an audio sprite, as the loader of @pixi/sound takes them.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sprites: Option<Value>,
    /// Whether it holds the animations of its asset, and is no alternative for it.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub animations: bool,
    /// Each output that it names, after the offset of the dot before that name's extension.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub links: Vec<(usize, String)>,
}

/// What decides whether an engine draws a GPU texture rightly.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Texture {
    pub format: Format,
    /// A sheet has none, since an atlas gives its pages a size that suits the engine.
    pub size: Option<(u32, u32)>,
    pub mipmaps: bool,
    pub marked_srgb: bool,
    pub premultiplied: bool,
    pub is_data: bool,
    /// Whether the bottom row comes first.
    pub flipped: bool,
    /// The one that it was made for.
    pub engine: Option<Engine>,
}

impl Texture {
    /// Whether WebGL refuses it for its size. UASTC becomes BC7 on a desktop.
    pub fn is_unaligned(&self) -> bool {
        !matches!(self.format.gpu(), Some(Gpu::Astc4x4 | Gpu::Etc2)) && !self.has_sides(|side| side.is_multiple_of(4))
    }

    pub fn has_sides(&self, that: impl Fn(u32) -> bool) -> bool {
        self.size.is_none_or(|(width, height)| that(width) && that(height))
    }
}

impl Notes {
    pub fn of_asset(name: &str, scale: Option<f64>) -> Self {
        Self { asset: Some(name.to_owned()), scale, ..Self::default() }
    }

    /// Adds them to what is said of an output.
    pub fn on(&self, mut about: About) -> About {
        if let Ok(Value::Object(notes)) = serde_json::to_value(self) {
            about.notes.extend(notes);
        }
        about
    }

    pub fn read(about: &About) -> Self {
        serde_json::from_value(about.notes.clone().into_iter().collect()).unwrap_or_default()
    }
}
