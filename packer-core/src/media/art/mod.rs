//! One interface over everything that artists save: stills, animations, Aseprite files, grids, nine-patches and SVG.

mod aseprite;
mod nine_patch;
mod raster;
mod svg;
#[cfg(test)]
mod tests;

use std::borrow::Cow;
use std::sync::LazyLock;

use serde::{Deserialize, Serialize};

use super::pixels::Channels;
use super::resize::{Filter, resize};
use super::{MediaError, Pixels, Rect, Result, deep, limits, versions};
use aseprite::Aseprite;
use svg::Svg;
pub use svg::is_svg;

/// Raise this with any change here that gives other pixels or another `Info` for the same bytes.
const VERSION: u32 = 2;

/// The files that an SVG may link to: images and fonts.
#[derive(Default, Clone, Copy)]
#[cfg_attr(not(feature = "svg"), expect(dead_code, reason = "only SVG follows links"))]
pub struct Links<'a> {
    /// Each file's path under the source folder, and its bytes.
    pub files: &'a [(&'a str, &'a [u8])],
    /// The SVG's own folder, such as `ui/icons`, or nothing at the top.
    pub folder: &'a str,
}

/// What the bytes of a source do not say of it.
#[derive(Clone, Copy)]
pub struct Options<'a> {
    /// Cuts the image into frames of this width and height, row by row.
    pub cell: Option<(u32, u32)>,
    /// The image has the marker border of a `.9.png`.
    pub nine_patch: bool,
    /// The channels are colour. Otherwise they are data, to which no profile applies.
    pub srgb: bool,
    /// Only the first frame will be asked for, so a reader may leave the others out.
    pub first_only: bool,
    #[cfg_attr(not(feature = "svg"), expect(dead_code, reason = "only SVG follows links"))]
    pub links: Links<'a>,
}

impl Default for Options<'_> {
    fn default() -> Self {
        Self { cell: None, nine_patch: false, srgb: true, first_only: false, links: Links::default() }
    }
}

/// All that is known of a source but its pixels.
#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
pub struct Info {
    /// The width of one frame.
    pub width: u32,
    /// The height of one frame.
    pub height: u32,
    /// Whether frames are named `path#0`, `path#1` and so on.
    pub numbered: bool,
    /// One at least.
    pub frames: Vec<FrameInfo>,
    pub tags: Vec<Tag>,
    pub playback: Playback,
}

/// How the frames of a source without tags play.
#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize, Deserialize)]
pub struct Playback {
    /// The first frame is no part of the animation. It is the file's still picture, named `path` with no number.
    pub has_still: bool,
    /// How often it plays before it stops. Unset, it loops.
    pub passes: Option<u32>,
}

/// What a source says of one frame.
#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
pub struct FrameInfo {
    pub duration_ms: Option<u32>,
    /// In parts of the frame's size, from the top left. It may lie outside the frame.
    pub pivot: Option<(f64, f64)>,
    /// The left, top, right and bottom of a nine-slice, in pixels.
    pub borders: Option<[u32; 4]>,
    /// The same margins around the part of a nine-slice that content goes in, where the source marks one.
    pub content: Option<[u32; 4]>,
}

/// A named animation.
#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
pub struct Tag {
    pub name: String,
    /// In play order, with direction and repeats unrolled.
    pub frames: Vec<u32>,
    pub looping: bool,
}

/// An opened source.
pub struct Art {
    info: Info,
    frames: Frames,
    /// As in `Options`.
    srgb: bool,
    deep_layout: Option<deep::Layout>,
    losses: Vec<MediaError>,
    /// Whether a colour profile changed the samples.
    is_converted: bool,
    /// Because of `first_only`.
    frames_left_out: u64,
}

enum Frames {
    Held(Vec<Pixels>),
    Grid(Pixels),
    Layered(Aseprite),
    Vector(Svg),
}

/// The `name version` list of all that shapes the results of this module, for recipes.
pub fn codecs() -> &'static str {
    use versions::{COLOUR, DECODE, RESIZE, SVG, SVG_SHAPES, SVG_STYLES, SVG_TEXT};
    static LIST: LazyLock<String> = LazyLock::new(|| {
        format!("art {VERSION}, {DECODE}, {COLOUR}, {RESIZE}, {SVG}, {SVG_SHAPES}, {SVG_STYLES}, {SVG_TEXT}")
    });
    &LIST
}

/// Roughly the bytes of memory needed to open this and make one frame at its own size. It unpacks nothing.
pub fn memory_needed(bytes: &[u8]) -> u64 {
    let pixels = if aseprite::is_aseprite(bytes) {
        aseprite::pixels_needed(bytes)
    } else if is_svg(bytes) {
        svg::pixels_needed(bytes)
    } else {
        raster::pixels_needed(bytes)
    };
    bytes.len() as u64 + 4 * pixels
}

impl Info {
    fn still(width: u32, height: u32) -> Self {
        Self { width, height, frames: vec![FrameInfo::default()], ..Self::default() }
    }
}

impl Art {
    /// Reads a source, choosing the format by content and not by extension.
    pub fn open(bytes: &[u8], options: Options<'_>) -> Result<Self> {
        let mut losses = Vec::new();
        let art = Self::read(bytes, options, &mut losses)?.shaped(options)?;
        Ok(Self { srgb: options.srgb, deep_layout: deep::Layout::of(bytes), losses, ..art })
    }

    /// Cuts the cells or the marker border that the options ask for.
    fn shaped(self, options: Options<'_>) -> Result<Self> {
        match (options.nine_patch, options.cell) {
            (false, None) => Ok(self),
            (false, Some(cell)) => self.cut(cell),
            (true, None) => {
                let (image, marks) = nine_patch::split(&self.into_only_frame("a nine-patch")?)?;
                let mut art = Self::still(image);
                art.info.frames[0] = marks;
                Ok(art)
            }
            (true, Some(_)) => Err(MediaError::new("bad_cell", "a nine-patch cannot be cut into cells")
                .with_help("set no `cell` for this file, or take `.9` out of its name")),
        }
    }

    pub fn info(&self) -> &Info {
        &self.info
    }

    /// The channels of a file with 16 bits a sample, of which the frames hold 8.
    pub fn deep_layout(&self) -> Option<deep::Layout> {
        self.deep_layout
    }

    /// What the file holds and the frames do not show. Each is worth a warning.
    pub fn losses(&self) -> &[MediaError] {
        &self.losses
    }

    /// Whether a colour profile changed the samples, so that the file's own would show other colours without it.
    pub fn is_converted(&self) -> bool {
        self.is_converted
    }

    /// The frames of the file, with any that were not read.
    pub fn frames_in_file(&self) -> u64 {
        self.info.frames.len() as u64 + self.frames_left_out
    }

    /// Whether every size is drawn afresh, with no loss.
    pub fn is_vector(&self) -> bool {
        matches!(self.frames, Frames::Vector(_))
    }

    /// One frame at a size. Rasters are resized with `filter`, and SVG is drawn afresh.
    pub fn frame(&self, index: usize, width: u32, height: u32, filter: Filter) -> Result<Cow<'_, Pixels>> {
        let count = self.info.frames.len();
        if index >= count {
            return Err(MediaError::new(
                "no_such_frame",
                format!("it has no frame {index}: the last is {}", count - 1),
            ));
        }
        let image = match &self.frames {
            Frames::Held(frames) => Cow::Borrowed(&frames[index]),
            Frames::Grid(sheet) => Cow::Owned(sheet.crop(self.cell(index, sheet.width))),
            Frames::Layered(file) => Cow::Owned(file.draw(index)?),
            Frames::Vector(svg) => Cow::Owned(svg.draw(self.cell(index, svg.size().0), width, height)?),
        };
        if (image.width, image.height) == (width, height) {
            return Ok(image);
        }
        let channels = if self.srgb { Channels::Colour } else { Channels::Data };
        resize(&image, width, height, filter, channels).map(Cow::Owned)
    }

    /// A reader adds to `losses` what it had to leave out or guess, where the rest is still of use.
    fn read(bytes: &[u8], options: Options<'_>, losses: &mut Vec<MediaError>) -> Result<Self> {
        // Aseprite comes first, since it starts with its length, which can spell another format's signature.
        if aseprite::is_aseprite(bytes) {
            let (file, info) = Aseprite::open(bytes, options.srgb, losses)?;
            return Ok(Self::new(info, Frames::Layered(file)));
        }
        if is_svg(bytes) {
            let svg = Svg::open(bytes, options, losses)?;
            let (width, height) = svg.size();
            return Ok(Self::new(Info::still(width, height), Frames::Vector(svg)));
        }
        raster::open(bytes, options, losses)
    }

    fn new(info: Info, frames: Frames) -> Self {
        Self {
            info,
            frames,
            srgb: true,
            deep_layout: None,
            losses: Vec::new(),
            is_converted: false,
            frames_left_out: 0,
        }
    }

    fn still(image: Pixels) -> Self {
        Self::new(Info::still(image.width, image.height), Frames::Held(vec![image]))
    }

    fn cut(self, (width, height): (u32, u32)) -> Result<Self> {
        let whole_width = self.info.width;
        let whole_height = self.info.height;
        if !whole_width.is_multiple_of(width) || !whole_height.is_multiple_of(height) {
            let message = format!("{whole_width}×{whole_height} does not divide into cells of {width}×{height}");
            return Err(MediaError::new("bad_cell", message)
                .with_help("set `cell` to the size of one frame, and save the image with no margin"));
        }
        let count = u64::from(whole_width / width) * u64::from(whole_height / height);
        limits::check_count(count, limits::FRAMES, "cells", "set a larger `cell`, or split the image")?;
        let frames = match self.frames {
            Frames::Vector(_) => self.frames,
            _ => Frames::Grid(self.into_only_frame("cut into cells")?),
        };
        let each = vec![FrameInfo::default(); count as usize];
        Ok(Self::new(Info { width, height, numbered: true, frames: each, ..Info::default() }, frames))
    }

    /// Where a frame lies in a sheet of that width.
    fn cell(&self, index: usize, sheet_width: u32) -> Rect {
        let w = self.info.width;
        let h = self.info.height;
        let index = index as u32;
        let columns = sheet_width / w;
        Rect { x: index % columns * w, y: index / columns * h, w, h }
    }

    fn into_only_frame(self, purpose: &str) -> Result<Pixels> {
        if let count @ 2.. = self.info.frames.len() {
            return Err(MediaError::new("bad_cell", format!("it has {count} frames, so it cannot be {purpose}"))
                .with_help("`cell` and `.9.png` are for still images: leave this file out of them"));
        }
        match self.frames {
            Frames::Held(mut frames) => Ok(frames.remove(0)),
            _ => self.frame(0, self.info.width, self.info.height, Filter::Nearest).map(Cow::into_owned),
        }
    }
}
