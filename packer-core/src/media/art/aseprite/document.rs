//! What an Aseprite file holds, with its pixels still packed.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use super::blend::Mode;
use crate::media::pixels::Rgba;

/// A whole file.
#[derive(Default)]
pub struct Document {
    pub width: u32,
    pub height: u32,
    /// Bytes in a pixel: 1 for indexed, 2 for grey, 4 for RGBA.
    pub depth: usize,
    /// The palette index that paints nothing. Its colour lies under a background.
    pub clear_index: u8,
    /// Whether each group is flattened alone, then blended with its own mode and opacity.
    pub flatten_groups: bool,
    /// From the bottom up, with each group before its children.
    pub layers: Vec<Layer>,
    pub frames: Vec<Frame>,
    pub tilesets: BTreeMap<u32, Tileset>,
    pub tags: Vec<TagRange>,
    pub slices: Vec<Slice>,
    /// The width and height at which the editor shows a pixel. With a 0 in it, pixels are square.
    pub pixel_shape: [u8; 2],
    pub profile: Profile,
    /// The type of the first chunk that the file format does not list.
    pub unknown_chunk: Option<u16>,
}

/// What colours the samples stand for.
#[derive(Default)]
pub enum Profile {
    #[default]
    Srgb,
    /// The primaries of sRGB, with this power for a curve.
    Gamma(f64),
    /// Where an ICC profile lies in the file.
    Icc(Range<usize>),
}

/// A layer or a group.
pub struct Layer {
    pub kind: LayerKind,
    /// How many groups it is in.
    pub level: u16,
    /// Visible, and not a reference layer.
    pub shown: bool,
    pub background: bool,
    pub mode: Mode,
    pub opacity: u8,
}

#[derive(Clone, Copy, PartialEq)]
pub enum LayerKind {
    Image,
    Group,
    Tilemap { tileset: u32 },
}

/// One moment of the animation.
pub struct Frame {
    pub duration_ms: u16,
    /// The entries past its end are clear.
    pub palette: Arc<[Rgba; 256]>,
    /// By the index of the layer.
    pub cels: BTreeMap<usize, Cel>,
}

/// What one layer shows in one frame.
pub struct Cel {
    pub x: i16,
    pub y: i16,
    pub opacity: u8,
    pub z_index: i16,
    pub grid: Grid,
    /// Present when the grid holds tiles and not pixels.
    pub tiles: Option<TileMasks>,
}

/// Rows of pixels or of tiles, as they lie in the file.
#[derive(Clone)]
pub struct Grid {
    pub width: usize,
    pub height: usize,
    /// Bytes in one pixel or tile.
    pub depth: usize,
    pub zlib: bool,
    pub bytes: Range<usize>,
}

/// Which bits of a tile mean what.
#[derive(Clone, Copy)]
pub struct TileMasks {
    pub id: u32,
    pub flip_x: u32,
    pub flip_y: u32,
    pub flip_diagonal: u32,
}

/// Tiles in one column.
pub struct Tileset {
    pub tile_height: usize,
    pub zero_is_empty: bool,
    pub grid: Grid,
}

/// A tag as it is saved. Both ends are part of it.
pub struct TagRange {
    pub name: String,
    pub from: u32,
    pub to: u32,
    pub reverse: bool,
    pub ping_pong: bool,
    /// Passes to play, where each way of a ping-pong is one. 0 is for ever.
    pub repeat: u16,
}

/// A slice's keys, by the frame from which each holds.
pub type Slice = BTreeMap<u32, SliceKey>;

/// A slice's marks, in pixels of the canvas.
#[derive(Default)]
pub struct SliceKey {
    /// The left, top, right and bottom edges of the part that stretches.
    pub centre: Option<[i64; 4]>,
    pub pivot: Option<(i64, i64)>,
}

impl Grid {
    pub fn area(&self) -> u64 {
        self.width as u64 * self.height as u64
    }
}

impl Document {
    /// The tiles of a layer, if it is a tilemap and they are in this file.
    pub fn tileset(&self, layer: usize) -> Option<&Tileset> {
        match self.layers.get(layer)?.kind {
            LayerKind::Tilemap { tileset } => self.tilesets.get(&tileset),
            _ => None,
        }
    }

    /// The pixels that are unpacked or blended to draw every frame.
    pub fn pixels_drawn(&self) -> u64 {
        let groups = self.layers.iter().filter(|layer| self.flatten_groups && layer.kind == LayerKind::Group);
        self.cel_costs().sum::<u64>() + self.area() * groups.count() as u64 * self.frames.len() as u64
    }

    /// The most pixels that are held at once to draw a frame.
    pub fn pixels_held(&self) -> u64 {
        let nested = self.layers.iter().filter(|_| self.flatten_groups).map(|layer| u64::from(layer.level) + 1).max();
        self.area() * (1 + nested.unwrap_or(0)) + 2 * self.cel_costs().max().unwrap_or(0)
    }

    fn area(&self) -> u64 {
        u64::from(self.width) * u64::from(self.height)
    }

    fn cel_costs(&self) -> impl Iterator<Item = u64> {
        let tiles = |layer| self.tileset(layer).map_or(0, |tileset| tileset.grid.area() + self.area());
        self.frames.iter().flat_map(|frame| &frame.cels).map(move |(&layer, cel)| cel.grid.area() + tiles(layer))
    }
}
