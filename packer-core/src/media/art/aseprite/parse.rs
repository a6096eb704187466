//! Bytes to a `Document`. Chunks that shape no pixel, such as user data, are passed over.

use std::collections::BTreeMap;
use std::ops::Range;

use super::blend::{Mode, Ties};
use super::damaged;
use super::document::{
    Cel, Document, Frame, Grid, Layer, LayerKind, Profile, Slice, SliceKey, TagRange, TileMasks, Tileset,
};
use super::palette::Palette;
use super::reader::Reader;
use crate::media::{MediaError, Result, limits};

/// Deflate cannot pack tighter than this, so a larger claim is false and is never allocated.
const DEFLATE_RATIO: u64 = 1032;

/// Reads the structure of a file that `is_aseprite`, and checks it against the limits.
pub fn parse(bytes: &[u8]) -> Result<Document> {
    let mut file = Reader::new(bytes);
    file.skip(6)?;
    let count = file.u16()?;
    let width = file.u16()?.into();
    let height = file.u16()?.into();
    let bits = file.u16()?;
    let flags = file.u32()?;
    let speed = file.u16()?;
    file.skip(8)?;
    let clear_index = file.u8()?;
    file.skip(3)?;
    let mut palette = Palette::new(file.u16()?);
    let pixel_shape = file.array()?;
    file.skip(92)?;
    limits::check_frames(width, height, count.into())?;
    if count == 0 {
        return Err(damaged("it has no frames"));
    }

    let depth = usize::from(bits / 8);
    let flatten_groups = flags & 2 != 0;
    let mut document =
        Document { width, height, depth, clear_index, flatten_groups, pixel_shape, ..Document::default() };
    for number in 1..=count {
        let mut frame = file.part()?;
        if frame.u16()? != 0xf1fa {
            return Err(damaged(format!("frame {number} does not start as a frame")));
        }
        let old_chunks = frame.u16()?;
        let duration = frame.u16()?;
        let _ = frame.u16()?;
        let chunks = frame.u32()?;
        let mut cels = BTreeMap::new();
        for _ in 0..if chunks == 0 { old_chunks.into() } else { chunks } {
            let chunk = &mut frame.part()?;
            match chunk.u16()? {
                0x0004 => palette.read_old(chunk, |sample| sample)?,
                0x0011 => palette.read_old(chunk, |sample| sample << 2 | sample >> 4)?,
                0x2004 => document.layers.push(layer(chunk, &document.layers, flags & 1 != 0, palette.ties())?),
                0x2005 => cels.extend(cel(chunk, &document)?),
                0x2007 => document.profile = profile(chunk)?,
                0x2018 => tags(chunk, &mut document.tags)?,
                0x2019 => palette.read_new(chunk)?,
                0x2021 => slices(chunk, &mut document.slices)?,
                0x2022 => document.slices.push(slice(chunk)?),
                0x2023 => document.tilesets.extend(tileset(chunk, depth)?),
                // A reference layer's exact place, other files' names, a selection, a path, and user data.
                0x2006 | 0x2008 | 0x2016 | 0x2017 | 0x2020 => {}
                other => document.unknown_chunk = document.unknown_chunk.or(Some(other)),
            }
        }
        let duration_ms = if duration == 0 { speed } else { duration };
        document.frames.push(Frame { duration_ms, palette: palette.colours(), cels });
    }
    let help = "merge some layers, or split it into several files";
    limits::check_count(document.pixels_drawn(), limits::LAYER_PIXELS, "pixels in all its layers and frames", help)?;
    Ok(document)
}

fn layer(chunk: &mut Reader, below: &[Layer], has_opacity: bool, ties: Ties) -> Result<Layer> {
    let flags = chunk.u16()?;
    let kind = chunk.u16()?;
    let level = chunk.u16()?;
    chunk.skip(4)?;
    let mode = chunk.u16()?;
    let opacity = chunk.u8()?;
    chunk.skip(3)?;
    let name = chunk.string()?;
    limits::check_count(below.len() as u64 + 1, limits::LAYERS, "layers or more", "merge some layers")?;
    limits::check_count(level.into(), limits::LAYER_DEPTH, "levels of groups", "ungroup some layers")?;
    if level > below.last().map_or(0, |last| last.level + u16::from(last.kind == LayerKind::Group)) {
        return Err(damaged(format!("the layer `{name}` is in a group that is missing")));
    }
    let kind = match kind {
        0 => LayerKind::Image,
        1 => LayerKind::Group,
        2 => LayerKind::Tilemap { tileset: chunk.u32()? },
        _ => return Err(unknown(format!("the layer `{name}` is of type {kind}"))),
    };
    let mode =
        Mode::numbered(mode, ties).ok_or_else(|| unknown(format!("the layer `{name}` has blend mode {mode}")))?;
    let shown = flags & 1 != 0 && flags & 64 == 0;
    let background = flags & 8 != 0;
    // Aseprite reads neither the mode nor the opacity of a background.
    let (mode, opacity) =
        if background { (Mode::Normal, 255) } else { (mode, if has_opacity { opacity } else { 255 }) };
    Ok(Layer { kind, level, shown, background, mode, opacity })
}

/// A cel with its layer, unless it is empty.
fn cel(chunk: &mut Reader, document: &Document) -> Result<Option<(usize, Cel)>> {
    let layer = usize::from(chunk.u16()?);
    let x = chunk.i16()?;
    let y = chunk.i16()?;
    let opacity = chunk.u8()?;
    let kind = chunk.u16()?;
    let z_index = chunk.i16()?;
    chunk.skip(5)?;
    if layer >= document.layers.len() {
        return Err(damaged(format!("a cel is on layer {layer}, which is missing")));
    }
    let (grid, tiles) = match kind {
        0 | 2 => (grid(chunk.u16()?, chunk.u16()?.into(), document.depth, kind == 2, chunk.rest())?, None),
        1 => {
            let frame = document.frames.get(usize::from(chunk.u16()?));
            let frame = frame.ok_or_else(|| damaged("a cel is linked to a frame that does not come before it"))?;
            frame.cels.get(&layer).map_or((None, None), |linked| (Some(linked.grid.clone()), linked.tiles))
        }
        3 => {
            let width = chunk.u16()?;
            let height = chunk.u16()?;
            let bits = chunk.u16()?;
            if !matches!(bits, 8 | 16 | 32) {
                return Err(unknown(format!("a tilemap has {bits} bits in a tile")));
            }
            let id = chunk.u32()?;
            let flip_x = chunk.u32()?;
            let flip_y = chunk.u32()?;
            let flip_diagonal = chunk.u32()?;
            chunk.skip(10)?;
            let grid = grid(width, height.into(), usize::from(bits / 8), true, chunk.rest())?;
            (grid, Some(TileMasks { id, flip_x, flip_y, flip_diagonal }))
        }
        _ => return Err(unknown(format!("a cel is of type {kind}"))),
    };
    Ok(grid.map(|grid| (layer, Cel { x, y, opacity, z_index, grid, tiles })))
}

/// A grid that `bytes` can hold, unless it is empty.
fn grid(width: u16, height: u64, depth: usize, zlib: bool, bytes: Range<usize>) -> Result<Option<Grid>> {
    let area = u64::from(width) * height;
    limits::check_count(area, limits::IMAGE_PIXELS, "pixels in one cel or tileset", "crop it to the canvas")?;
    if area * depth as u64 > bytes.len() as u64 * if zlib { DEFLATE_RATIO } else { 1 } {
        return Err(damaged(format!("{} bytes cannot hold an image of {width}×{height}", bytes.len())));
    }
    Ok((area > 0).then_some(Grid { width: width.into(), height: height as usize, depth, zlib, bytes }))
}

/// A tileset with its id, if its tiles are in this file.
fn tileset(chunk: &mut Reader, depth: usize) -> Result<Option<(u32, Tileset)>> {
    let id = chunk.u32()?;
    let flags = chunk.u32()?;
    let count = chunk.u32()?;
    let width = chunk.u16()?;
    let height = chunk.u16()?;
    chunk.skip(16)?;
    chunk.string()?;
    if flags & 2 == 0 {
        return Ok(None);
    }
    chunk.skip(if flags & 1 != 0 { 8 } else { 0 })?;
    let length = chunk.u32()?;
    let grid = grid(width, u64::from(height) * u64::from(count), depth, true, chunk.skip(length as usize)?)?;
    Ok(grid.map(|grid| (id, Tileset { tile_height: height.into(), zero_is_empty: flags & 4 != 0, grid })))
}

fn profile(chunk: &mut Reader) -> Result<Profile> {
    let kind = chunk.u16()?;
    let has_gamma = chunk.u16()? & 1 != 0;
    let gamma = chunk.long()? as f64 / 65536.0;
    chunk.skip(8)?;
    if kind == 2 {
        let length = chunk.u32()? as usize;
        // A profile that is cut short is only a loss: the pixels are still there.
        return Ok(Profile::Icc(chunk.skip(length.min(chunk.rest().len()))?));
    }
    Ok(if has_gamma && gamma > 0.0 { Profile::Gamma(gamma) } else { Profile::Srgb })
}

fn tags(chunk: &mut Reader, tags: &mut Vec<TagRange>) -> Result<()> {
    let count = chunk.u16()?;
    chunk.skip(8)?;
    for _ in 0..count {
        let from = chunk.u16()?.into();
        let to = chunk.u16()?.into();
        let direction = chunk.u8()?;
        let repeat = chunk.u16()?;
        chunk.skip(10)?;
        let reverse = matches!(direction, 1 | 3);
        let ping_pong = matches!(direction, 2 | 3);
        tags.push(TagRange { name: chunk.string()?, from, to, reverse, ping_pong, repeat });
    }
    Ok(())
}

/// All the slices in one chunk, as the betas of 1.2 saved them.
fn slices(chunk: &mut Reader, slices: &mut Vec<Slice>) -> Result<()> {
    let count = chunk.u32()?;
    chunk.skip(8)?;
    for _ in 0..count {
        slices.push(slice(chunk)?);
    }
    Ok(())
}

fn slice(chunk: &mut Reader) -> Result<Slice> {
    let count = chunk.u32()?;
    let flags = chunk.u32()?;
    let _ = chunk.u32()?;
    let _ = chunk.string()?;
    let mut keys = Slice::new();
    for _ in 0..count {
        let frame = chunk.u32()?;
        let x = chunk.long()?;
        let y = chunk.long()?;
        let width = chunk.u32()?;
        let height = chunk.u32()?;
        let mut key = SliceKey::default();
        if flags & 1 != 0 {
            let left = x + chunk.long()?;
            let top = y + chunk.long()?;
            key.centre = Some([left, top, left + chunk.long()?, top + chunk.long()?]);
        }
        if flags & 2 != 0 {
            key.pivot = Some((x + chunk.long()?, y + chunk.long()?));
        }
        // A key of no size hides the slice from its frame on.
        keys.insert(frame, if width == 0 || height == 0 { SliceKey::default() } else { key });
    }
    Ok(keys)
}

fn unknown(what: String) -> MediaError {
    MediaError::new("bad_image", format!("{what}, which whypack does not know"))
        .with_help("the file is damaged or from a newer Aseprite: export it as PNG")
}
