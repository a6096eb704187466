//! `diff --picture`: the pictures that differ between two builds in the history, and how one of them does.

use schemars::JsonSchema;
use serde::Serialize;

use super::{Packer, asset_name};
use crate::media::png;
use crate::report::{OutputChange, SCHEMA};
use crate::shipped::pictures::{Compared, Pair, Side, SpriteChange};
use crate::{Diagnostic, Error, Options};

/// The pictures that differ between two builds.
#[derive(Debug, Clone, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Pictures {
    /// The version of this format: 1.
    pub schema: u32,
    /// Sorted by id. One that ships in a pack or under a hashed name has the id that its own block gave it.
    pub pictures: Vec<OutputChange>,
}

/// One picture in two builds.
#[derive(Debug, Clone, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct PictureDiff {
    /// The version of this format: 1.
    pub schema: u32,
    /// The output.
    pub id: String,
    /// The block that makes it.
    pub block: String,
    /// In the first build.
    pub before: PictureState,
    /// In the second build.
    pub after: PictureState,
    /// If both are shown, how many pixels differ. They share their top left corner, and all clear pixels are equal.
    pub changed_pixels: Option<u64>,
    /// For a page whose layouts are still in the cache, the frames that differ. Those that only moved come last.
    pub sprites: Option<Vec<SpriteChange>>,
}

/// One picture in one build.
#[derive(Debug, Clone, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct PictureState {
    /// Whether it can be shown.
    pub availability: Availability,
    /// The size of its file, if that build had one.
    pub bytes: Option<u64>,
    /// Its width and height, if it is shown.
    pub size: Option<[u32; 2]>,
    /// If it is shown, a PNG of what its format gives back.
    #[serde(skip)]
    pub png: Option<Vec<u8>>,
}

/// Whether a picture of a past build can be shown.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Availability {
    /// It can.
    Shown,
    /// That build had no such output.
    Absent,
    /// Its bytes have left the cache.
    NotCached,
    /// It is no picture that whypack can decode by itself.
    Undecodable,
}

impl PictureState {
    fn of(side: Side) -> Self {
        let unseen = |availability, bytes| Self { availability, bytes, size: None, png: None };
        match side {
            Side::Absent => unseen(Availability::Absent, None),
            Side::Forgotten { bytes } => unseen(Availability::NotCached, Some(bytes)),
            Side::Undecodable { bytes } => unseen(Availability::Undecodable, Some(bytes)),
            Side::Shown { bytes, pixels } => Self {
                availability: Availability::Shown,
                bytes: Some(bytes),
                size: Some([pixels.width, pixels.height]),
                png: Some(png::encode(&pixels)),
            },
        }
    }
}

impl Packer {
    fn with_pair<T>(
        &self,
        [from, to]: [u64; 2],
        options: &Options,
        look: impl FnOnce(Pair) -> Result<T, Error>,
    ) -> Result<T, Error> {
        self.look_back(options, |past| {
            let before = &past.inventory(from)?;
            let after = &past.inventory(to)?;
            look(Pair { before, after, project: past.session.project, store: &past.session.store })
        })
    }

    /// Lists the pictures that differ between two builds in the history.
    pub fn pictures(&self, from: u64, to: u64, options: &Options) -> Result<Pictures, Error> {
        self.with_pair([from, to], options, |pair| {
            Ok(Pictures { schema: SCHEMA, pictures: pair.changed().into_iter().map(|it| it.output).collect() })
        })
    }

    /// Compares one picture in two builds in the history. `options.blocks` chooses among blocks that have its id.
    pub fn diff_picture(&self, id: &str, from: u64, to: u64, options: &Options) -> Result<PictureDiff, Error> {
        let id = asset_name(id);
        self.with_pair([from, to], options, |pair| {
            let block = pair.makers(&id).find(|block| options.blocks.is_empty() || options.blocks.contains(block));
            let block = block.cloned().ok_or_else(|| {
                let error = Diagnostic::error("unknown_asset", "neither build has an output with this id");
                error.with_path(&id).with_help("for a sprite, name its page")
            })?;
            let Compared { before, after, changed, sprites } = pair.compare(&block, &id);
            let [before, after] = [before, after].map(PictureState::of);
            let changed_pixels = changed.map(|changed| changed.count);
            Ok(PictureDiff { schema: SCHEMA, id: id.clone(), block, before, after, changed_pixels, sprites })
        })
    }
}
