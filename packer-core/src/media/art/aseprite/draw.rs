//! Flattens the layers of one frame.

use std::ops::Range;

use super::blend::{Mode, times};
use super::damaged;
use super::document::{Cel, Document, Frame, Grid, LayerKind, TileMasks};
use crate::media::pixels::Rgba;
use crate::media::{MediaError, Pixels, Result};

/// The frame at `index` of a document that was parsed from `file`.
pub fn draw(document: &Document, file: &[u8], index: usize) -> Result<Pixels> {
    let frame = &document.frames[index];
    let mut canvas = Pixels::clear(document.width, document.height);
    if document.depth == 1 && document.layers.iter().any(|layer| layer.background && layer.shown) {
        canvas.as_rgba_mut().fill(frame.palette[usize::from(document.clear_index)]);
    }
    Painter { document, file, frame }.flatten(canvas, 0..document.layers.len())
}

struct Painter<'a> {
    document: &'a Document,
    file: &'a [u8],
    frame: &'a Frame,
}

impl Painter<'_> {
    fn flatten(&self, mut canvas: Pixels, layers: Range<usize>) -> Result<Pixels> {
        for index in self.stack(layers) {
            let layer = &self.document.layers[index];
            if layer.kind == LayerKind::Group {
                let group = self.flatten(Pixels::clear(canvas.width, canvas.height), self.children(index))?;
                let size = (group.width as usize, group.height as usize);
                paint(&mut canvas, (0, 0), size, layer.mode, layer.opacity, |x, y| group.as_rgba()[y * size.0 + x]);
            } else if let Some(cel) = self.frame.cels.get(&index) {
                self.cel(&mut canvas, index, cel)?;
            }
        }
        Ok(canvas)
    }

    /// The layers to draw, from the bottom up. A group is among them only if it is flattened alone.
    fn stack(&self, layers: Range<usize>) -> Vec<usize> {
        let mut stack = Vec::new();
        let mut index = layers.start;
        let mut place = 0;
        while index < layers.end {
            let layer = &self.document.layers[index];
            let opens = layer.kind == LayerKind::Group && layer.shown && !self.document.flatten_groups;
            if layer.shown && !opens {
                // A z-index moves a cel by that many places, and past the cel that is there.
                let z_index = self.frame.cels.get(&index).map_or(0, |cel| i32::from(cel.z_index));
                stack.push((!layer.background, place + z_index, z_index, index));
            }
            let next = if opens { index + 1 } else { self.children(index).end };
            // Hidden layers keep their places, so that hiding one reorders no others.
            place += if self.document.flatten_groups { 1 } else { (next - index) as i32 };
            index = next;
        }
        stack.sort_unstable();
        stack.into_iter().map(|(.., index)| index).collect()
    }

    /// Every layer inside the one at `index`, at any depth.
    fn children(&self, index: usize) -> Range<usize> {
        let layers = &self.document.layers;
        let count = layers[index + 1..].iter().take_while(|layer| layer.level > layers[index].level).count();
        index + 1..index + 1 + count
    }

    fn cel(&self, canvas: &mut Pixels, index: usize, cel: &Cel) -> Result<()> {
        let layer = &self.document.layers[index];
        let grid = &cel.grid;
        let corner = (cel.x, cel.y);
        let opacity = times(cel.opacity.into(), layer.opacity.into()) as u8;
        let Some(masks) = cel.tiles else {
            let colours = self.colours(grid)?;
            let colours = colours.as_chunks().0;
            paint(canvas, corner, (grid.width, grid.height), layer.mode, opacity, |x, y| colours[y * grid.width + x]);
            return Ok(());
        };

        let tileset = self.document.tileset(index).ok_or_else(|| {
            MediaError::new("bad_image", "a tilemap layer uses a tileset that is not in this file")
                .with_help("embed the tileset, or convert the tilemap to a plain layer")
        })?;
        let map = self.unpack(grid)?;
        let colours = self.colours(&tileset.grid)?;
        let width = tileset.grid.width;
        let height = tileset.tile_height;
        let count = tileset.grid.height / height;
        let pixel = |x: usize, y: usize| {
            let bytes = &map[(y / height * grid.width + x / width) * grid.depth..][..grid.depth];
            let tile = bytes.iter().rfold(0, |tile, &byte| tile << 8 | u32::from(byte));
            let id = (tile & masks.id).checked_shr(masks.id.trailing_zeros()).unwrap_or(0) as usize;
            let (x, y) = flipped(tile, masks, (x % width, y % height), (width, height));
            let empty = id >= count || (id == 0 && tileset.zero_is_empty) || x >= width || y >= height;
            if empty { [0; 4] } else { colours.as_chunks().0[(id * height + y) * width + x] }
        };
        paint(canvas, corner, (grid.width * width, grid.height * height), layer.mode, opacity, pixel);
        Ok(())
    }

    /// The pixels of a grid as RGBA.
    fn colours(&self, grid: &Grid) -> Result<Vec<u8>> {
        let samples = self.unpack(grid)?;
        Ok(match grid.depth {
            1 => {
                let mut palette = *self.frame.palette;
                palette[usize::from(self.document.clear_index)] = [0; 4];
                samples.iter().flat_map(|&index| palette[usize::from(index)]).collect()
            }
            2 => samples.as_chunks().0.iter().flat_map(|&[grey, alpha]| [grey, grey, grey, alpha]).collect(),
            _ => samples,
        })
    }

    fn unpack(&self, grid: &Grid) -> Result<Vec<u8>> {
        let packed = &self.file[grid.bytes.clone()];
        let length = grid.width * grid.height * grid.depth;
        if !grid.zlib {
            return Ok(packed[..length].to_vec());
        }
        let mut samples = vec![0; length];
        match libdeflater::Decompressor::new().zlib_decompress(packed, &mut samples) {
            Ok(unpacked) if unpacked == length => Ok(samples),
            _ => Err(damaged(format!("the pixels at byte {} do not unpack", grid.bytes.start))),
        }
    }
}

/// The place in a tile's image that shows at `x`, `y` of the tile.
fn flipped(tile: u32, masks: TileMasks, (x, y): (usize, usize), (width, height): (usize, usize)) -> (usize, usize) {
    let x = if tile & masks.flip_x != 0 { width - 1 - x } else { x };
    let y = if tile & masks.flip_y != 0 { height - 1 - y } else { y };
    if tile & masks.flip_diagonal != 0 { (y, x) } else { (x, y) }
}

/// Blends an image onto the canvas, asking only for the pixels that land on it.
fn paint(
    canvas: &mut Pixels,
    (left, top): (i16, i16),
    (width, height): (usize, usize),
    mode: Mode,
    opacity: u8,
    pixel: impl Fn(usize, usize) -> Rgba,
) {
    let left = i64::from(left);
    let top = i64::from(top);
    let columns = left.max(0)..(left + width as i64).min(canvas.width.into());
    for y in top.max(0)..(top + height as i64).min(canvas.height.into()) {
        let row = canvas.row_mut(y as u32);
        for x in columns.clone() {
            let below = &mut row[x as usize];
            *below = mode.blend(*below, pixel((x - left) as usize, (y - top) as usize), opacity);
        }
    }
}
