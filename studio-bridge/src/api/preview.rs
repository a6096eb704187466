//! One source or one output, to look at.

use std::collections::BTreeMap;

use base64::Engine;
use packer_core::answer::{BlockInfo, PageOrigin, Preview};
use packer_core::step::About;
use packer_core::{Error, Options, Report};
use packer_reader::Pack;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::Method;
use super::assets::{Contents, Trial};
use crate::Bridge;

/// The most bytes that are sent, of a picture and of anything else.
pub const MOST_BYTES: usize = 64 << 20;

/// A file's bytes, and what they are.
#[derive(Serialize, JsonSchema)]
pub struct Content {
    /// `image`, `sheet`, `audio`, `data`, `file`, or a word of a step's own.
    kind: String,
    /// What a pack would say of it, such as `width` and `format`.
    meta: BTreeMap<String, Value>,
    /// Of the file itself, in bytes.
    size: u64,
    form: Form,
    /// In base64. There is none above 64 MiB, or for the display of a pack.
    data: Option<String>,
}

/// What `data` holds.
#[derive(Clone, Copy, Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
enum Form {
    /// The file itself.
    Bytes,
    /// A PNG, JPEG or WebP of the file's pixels, with what its encoding lost.
    Picture,
}

impl Content {
    fn new(about: &About, size: usize, form: Form, data: Option<&[u8]>) -> Self {
        let data = data.filter(|data| data.len() <= MOST_BYTES);
        let data = data.map(|data| base64::engine::general_purpose::STANDARD.encode(data));
        Self { kind: about.kind.clone(), meta: about.meta.clone(), size: size as u64, form, data }
    }

    fn of(about: &About, bytes: &[u8], picture: Option<Vec<u8>>) -> Self {
        let form = if picture.is_some() { Form::Picture } else { Form::Bytes };
        Self::new(about, bytes.len(), form, Some(picture.as_deref().unwrap_or(bytes)))
    }
}

/// Reads a source that a block takes as input.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct GetSource {
    /// Its path under the source folder.
    asset: String,
    /// Give a picture of any format as a PNG, JPEG, WebP or AVIF.
    #[serde(default)]
    display: bool,
}

impl Method for GetSource {
    type Answer = Content;

    fn answer(self, bridge: &Bridge, options: Options) -> Result<Content, Error> {
        let source = bridge.packer.source(&self.asset, &options)?;
        Ok(Content::of(&source.about, &source.bytes, self.display.then(|| source.picture()).flatten()))
    }
}

/// Makes one output, or one sprite, with no full build. The output folder is left alone.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct GetPreview {
    /// An output's id, or a source's path. `path#2` is a frame of a sprite.
    asset: String,
    /// The block to look in, if several take the source.
    block: Option<String>,
    /// If these rename the output, as another format does, the nearest id of their block is made.
    #[serde(default)]
    trial: Vec<Trial>,
    /// Give a picture of any format as a PNG, JPEG, WebP or AVIF, a page with its frames, and a pack as a list.
    #[serde(default)]
    display: bool,
    /// Give a PNG of what the format gives back. A sprite is cut from its encoded page, and put in its whole frame.
    #[serde(default)]
    encoded: bool,
    /// With `encoded`, the scale of a sprite's page. By default it is 1, or else the first.
    scale: Option<f64>,
    /// With `encoded`, the extension of a sprite's page, or its kind of GPU texture. By default it is the first.
    format: Option<String>,
}

#[derive(Serialize, JsonSchema)]
pub struct Previewed {
    /// The work that it took. Its one output is what was made.
    report: Report,
    content: Content,
    /// For a picture or a page, the bytes of video memory that it takes.
    gpu_size: Option<u64>,
    /// For the display of an atlas page.
    page: Option<Page>,
    /// For the display of a pack.
    pack: Option<Contents>,
    /// For a sprite, how many frames its source has.
    frame_count: Option<u64>,
    /// For a sprite with `encoded`, the page that it was cut from.
    origin: Option<PageOrigin>,
}

/// What is on an atlas page.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Page {
    frames: Vec<Frame>,
    /// Those whose frames are all on this page.
    animations: Vec<Animation>,
    /// Which way a rotated frame is turned.
    clockwise: bool,
}

#[derive(Serialize, Deserialize, JsonSchema)]
struct Frame {
    name: String,
    /// Where it is on the page. The width and height are those before any turn.
    rect: Rect,
    rotated: bool,
    /// Where in the whole frame it was cut from.
    trim: Rect,
    /// The width and height of the whole frame.
    size: [u32; 2],
    duration_ms: Option<u32>,
}

#[derive(Serialize, Deserialize, JsonSchema)]
struct Rect {
    x: u32,
    y: u32,
    w: u32,
    h: u32,
}

#[derive(Serialize, Deserialize, JsonSchema)]
struct Animation {
    name: String,
    /// The frames' names, in play order.
    frames: Vec<String>,
}

impl Method for GetPreview {
    type Answer = Previewed;

    fn answer(self, bridge: &Bridge, mut options: Options) -> Result<Previewed, Error> {
        Trial::apply(self.trial, &mut options);
        options.blocks = self.block.into_iter().collect();
        options.encoded = self.encoded;
        options.page_scale = self.scale;
        options.page_format = self.format;
        let made = match bridge.packer.preview(&self.asset, &options) {
            Err(error)
                if !options.trial.is_empty() && error.diagnostics.iter().all(|it| it.code == "unknown_asset") =>
            {
                bridge.packer.preview(&renamed(bridge, &self.asset, &options).ok_or(error)?, &options)?
            }
            other => other?,
        };
        let frame_count = made.about.notes.get("frame_count").and_then(Value::as_u64);
        let size = made.bytes.len();
        // A sprite has no texture of its own, and `encoded` gives a PNG in the place of one.
        let gpu_size = made.gpu_size().filter(|_| frame_count.is_none() && !self.encoded);
        let mut page = None;
        let mut pack = None;
        let mut content = Content::new(&made.about, size, Form::Bytes, None);
        if !self.display {
            content = Content::of(&made.about, &made.bytes, None);
        } else if made.bytes.starts_with(b"WPAK") {
            pack = Pack::from_bytes(made.bytes).ok().map(|pack| Contents::of(&pack, size as u64));
        } else {
            (content, page) = display(bridge, &made, options)?;
        }
        Ok(Previewed { report: made.report, content, gpu_size, page, pack, frame_count, origin: made.origin })
    }
}

fn display(bridge: &Bridge, made: &Preview, mut options: Options) -> Result<(Content, Option<Page>), Error> {
    let picture = made.picture();
    let output = &made.report.outputs[0];
    let is_sprite = made.about.notes.contains_key("frame_count");
    let encoded = made.about.kind == "image" && made.about.meta.contains_key("format");
    let is_atlas = |block: &BlockInfo| block.name == output.block && block.step == "Atlas";
    let is_page = encoded && !is_sprite && bridge.packer.describe(&options)?.blocks.iter().any(is_atlas);
    let needs_palette = encoded && picture.is_none();
    if !needs_palette && !is_page {
        return Ok((Content::of(&made.about, &made.bytes, picture), None));
    }
    options.inspect = true;
    options.encoded = false;
    options.blocks = vec![output.block.clone()];
    let plain = bridge.packer.preview(&output.id, &options)?;
    let page = plain.about.notes.get("frames").and_then(|frames| Page::deserialize(frames).ok());
    Ok((Content::of(&made.about, &made.bytes, picture.or_else(|| plain.picture())), page))
}

/// What became of an output that the project has without the trial.
fn renamed(bridge: &Bridge, id: &str, options: &Options) -> Option<String> {
    let mut plain = options.clone();
    plain.trial.clear();
    let block = bridge.packer.config(id, &plain).ok()?.blocks.into_iter().map(|it| it.block);
    plain.blocks = block.filter(|block| options.blocks.is_empty() || options.blocks.contains(block)).collect();
    plain.trial.clone_from(&options.trial);
    nearest(id, bridge.packer.outputs(&plain).ok()?.outputs.into_iter().map(|listed| listed.id))
}

/// Sheets stay sheets, and after that the longest common start wins.
fn nearest(id: &str, ids: impl Iterator<Item = String>) -> Option<String> {
    let is_sheet = |id: &str| [".json", ".atlas", ".tres"].iter().any(|end| id.ends_with(end));
    let shared = |other: &str| id.bytes().zip(other.bytes()).take_while(|(a, b)| a == b).count();
    ids.min_by_key(|other| (is_sheet(other) != is_sheet(id), std::cmp::Reverse(shared(other)), other.len()))
}

#[test]
fn a_renamed_output_is_followed_to_its_own_scale_and_kind() {
    let ids = || ["ui.json", "ui.webp", "ui@2x.json", "ui@2x.webp", "ui-1.webp"].into_iter().map(str::to_owned);
    for (old, new) in
        [("ui.png", "ui.webp"), ("ui@2x.png", "ui@2x.webp"), ("ui.jpg", "ui.webp"), ("ui.atlas", "ui.json")]
    {
        assert_eq!(nearest(old, ids()).as_deref(), Some(new));
    }
}
