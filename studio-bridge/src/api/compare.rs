//! What builds that are done shipped, and how two of them differ.

use base64::Engine;
use packer_core::answer::{PictureDiff, PictureState, Pictures, Size, Timeline};
use packer_core::{Error, Options};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Method;
use super::preview::MOST_BYTES;
use crate::Bridge;

/// Divides the bytes of the latest build among its sources, folders, blocks and bundles.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct GetSize {
    /// A build in the history to compare with.
    since: Option<u64>,
}

impl Method for GetSize {
    type Answer = Size;

    fn answer(self, bridge: &Bridge, options: Options) -> Result<Size, Error> {
        bridge.packer.size(self.since, &options)
    }
}

/// Says when each action of a past build ran, and on which thread.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct GetTimeline {
    /// Its number in the history.
    build: u64,
}

impl Method for GetTimeline {
    type Answer = Timeline;

    fn answer(self, bridge: &Bridge, _: Options) -> Result<Timeline, Error> {
        bridge.packer.timeline(self.build)
    }
}

/// Lists the pictures that differ between two builds in the history.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct ListPictures {
    from: u64,
    to: u64,
}

impl Method for ListPictures {
    type Answer = Pictures;

    fn answer(self, bridge: &Bridge, options: Options) -> Result<Pictures, Error> {
        bridge.packer.pictures(self.from, self.to, &options)
    }
}

/// Gives one picture as two builds in the history had it, and what differs.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct ComparePicture {
    from: u64,
    to: u64,
    /// An output's id.
    id: String,
    /// The block that makes it, if several have that id.
    block: Option<String>,
}

#[derive(Serialize, JsonSchema)]
pub struct BeforeAndAfter {
    #[serde(flatten)]
    diff: PictureDiff,
    /// A PNG in base64, if `before` is shown. There is none above 64 MiB.
    before_data: Option<String>,
    /// The same for `after`.
    after_data: Option<String>,
}

impl Method for ComparePicture {
    type Answer = BeforeAndAfter;

    fn answer(self, bridge: &Bridge, mut options: Options) -> Result<BeforeAndAfter, Error> {
        options.blocks = self.block.into_iter().collect();
        let diff = bridge.packer.diff_picture(&self.id, self.from, self.to, &options)?;
        let data = |state: &PictureState| {
            let png = state.png.as_ref().filter(|png| png.len() <= MOST_BYTES)?;
            Some(base64::engine::general_purpose::STANDARD.encode(png))
        };
        Ok(BeforeAndAfter { before_data: data(&diff.before), after_data: data(&diff.after), diff })
    }
}
