//! `size`: whose bytes the latest build ships.

use schemars::JsonSchema;
use serde::Serialize;

use super::Packer;
use super::past::forgotten;
use crate::report::SCHEMA;
use crate::shipped::Inventory;
use crate::shipped::shares::{Amounts, Catalogue, Share, Shares, ranked};
use crate::shipped::waste::Waste;
use crate::{Error, Options};

/// What ships. Each list is sorted with the largest first, or with `since` those that grew most.
#[derive(Debug, Clone, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Size {
    /// The version of this format: 1.
    pub schema: u32,
    /// The latest build.
    pub build: Option<u64>,
    /// The build that it is compared with.
    pub since: Option<u64>,
    /// Of all the published files.
    pub bytes: u64,
    /// The video memory of all pictures, each in its largest scale and format.
    pub gpu_bytes: u64,
    /// How many more `bytes` there are than in the build `since`.
    pub growth: i64,
    /// They add up to the whole. What no source is behind, such as an empty pack, is under `@block`.
    pub sources: Vec<Share>,
    /// Every folder of sources, with all that is under it.
    pub folders: Vec<Share>,
    /// They add up to the whole. What is in a pack, or has a hashed name, counts for the block that made it.
    pub blocks: Vec<Share>,
    /// They add up to the whole, if a manifest makes any. What is in none has the empty name.
    pub bundles: Vec<Share>,
    /// The published files.
    pub files: Vec<Share>,
    /// What could be spared.
    pub waste: Waste,
}

impl Packer {
    /// Divides the bytes of the latest build among its sources, and compares them with those of a build in the history.
    pub fn size(&self, since: Option<u64>, options: &Options) -> Result<Size, Error> {
        self.look_back(options, |past| {
            let store = &past.session.store;
            let earlier = |build| {
                let inventory = past.inventory(build)?;
                let catalogue = Catalogue::of(&inventory, store).map_err(|_| forgotten(since))?;
                Ok::<_, Error>(catalogue.shares(|_| true))
            };
            let inventory = Inventory::of(past.record);
            let catalogue = Catalogue::of(&inventory, store).map_err(|_| forgotten(None))?;
            let now = catalogue.shares(|_| true);
            let before = since.map(earlier).transpose()?.map(|before| before.named_as_in(&now));
            let before = before.as_ref();

            let rank = |amounts: fn(&Shares) -> &Amounts| ranked(amounts(&now), before.map(amounts));
            let mut bundles = rank(|shares| &shares.bundles);
            if bundles.iter().all(|bundle| bundle.path.is_empty()) {
                bundles.clear();
            }
            Ok(Size {
                schema: SCHEMA,
                build: self.history().builds.first().map(|latest| latest.build),
                since,
                bytes: now.total.bytes,
                gpu_bytes: now.total.gpu_bytes,
                growth: before.map_or(0, |before| now.total.bytes as i64 - before.total.bytes as i64),
                sources: rank(|shares| &shares.sources),
                folders: ranked(&now.folders(), before.map(Shares::folders).as_ref()),
                blocks: rank(|shares| &shares.blocks),
                bundles,
                files: rank(|shares| &shares.files),
                waste: catalogue.waste(),
            })
        })
    }
}
