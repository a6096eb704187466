//! What the built-in steps tell a `Manifest` of their outputs.

use serde::{Deserialize, Serialize};
use serde_json::Value;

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
    /// The atlas whose companions are on this page.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub companion_of: Option<String>,
    /// The extension of a sheet's pages.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pages: Option<String>,
    /// Whether a sheet's pages are premultiplied.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub premultiplied: bool,
    /// Whether a GPU texture, or a sheet's pages, are marked as sRGB.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub marked_srgb: bool,
    /// The scale of an image's source, if a game should see that size at every scale.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub drawn_at: Option<f64>,
    /// Whether it holds the animations of its asset, and is no alternative for it.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub animations: bool,
    /// Each output that it names, after the offset of the dot before that name's extension.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub links: Vec<(usize, String)>,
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
