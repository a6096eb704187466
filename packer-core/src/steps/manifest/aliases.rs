//! `aliases`: more names for each asset in a PixiJS manifest.

use std::collections::HashMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::assets::Asset;
use crate::names::split_extension;

/// Another name for the asset `ui/ok.png`.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
pub enum Alias {
    /// `ui/ok`
    PathStem,
    /// `ok.png`
    Name,
    /// `ok`
    Stem,
}

impl Alias {
    fn of(self, asset: &str) -> &str {
        let name = asset.rsplit('/').next().unwrap_or(asset);
        match self {
            Self::PathStem => split_extension(asset).0,
            Self::Name => name,
            Self::Stem => split_extension(name).0,
        }
    }
}

/// The names of each asset, its own first. One that two assets would share goes to neither, unless it is one's own.
pub fn of_all<'a>(assets: &[Asset<'a>], forms: &[Alias]) -> HashMap<&'a str, Vec<&'a str>> {
    let mut all = HashMap::new();
    let mut sharers = HashMap::<&str, u32>::new();
    let wanted = |asset: &Asset<'a>| {
        let mut names = vec![asset.name];
        for name in forms.iter().map(|form| form.of(asset.name)) {
            if !names.contains(&name) {
                names.push(name);
            }
        }
        names
    };
    for name in assets.iter().flat_map(wanted) {
        *sharers.entry(name).or_default() += 1;
    }
    for asset in assets {
        let mut names = wanted(asset);
        names.retain(|name| *name == asset.name || sharers[name] == 1);
        all.insert(asset.name, names);
    }
    all
}
