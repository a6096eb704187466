//! Writes Aseprite files for the tests, chunk by chunk.

use crate::media::art::tests::drawn;
use crate::media::png::deflate;

pub const VISIBLE: u16 = 1;
pub const BACKGROUND: u16 = 8;
pub const REFERENCE: u16 = 64;

/// The header flag for layer opacity, and that with the one for groups that are flattened alone.
pub const PLAIN: u32 = 1;
pub const FLATTEN_GROUPS: u32 = 3;

fn words(values: &[u16]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

fn longs(values: &[u32]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

fn string(text: &str) -> Vec<u8> {
    [&words(&[text.len() as u16]), text.as_bytes()].concat()
}

/// A chunk, or a frame.
pub fn chunk(kind: u16, parts: &[&[u8]]) -> Vec<u8> {
    let body = parts.concat();
    [longs(&[body.len() as u32 + 6]), words(&[kind]), body].concat()
}

/// A file whose frames last 10 ms, 20 ms and so on. Index 0 is the clear one.
pub fn file((width, height): (u16, u16), bits: u16, flags: u32, frames: &[&[Vec<u8>]]) -> Vec<u8> {
    let mut header = [words(&[0xa5e0, frames.len() as u16, width, height, bits]), longs(&[flags])].concat();
    header.resize(124, 0);
    for (chunks, number) in frames.iter().zip(1..) {
        header.extend(chunk(0xf1fa, &[&words(&[chunks.len() as u16, 10 * number, 0, 0, 0]), &chunks.concat()]));
    }
    [longs(&[header.len() as u32 + 4]), header].concat()
}

/// A layer of kind 0 (image), 1 (group) or 2 (tilemap, of tileset 0).
pub fn layer(flags: u16, kind: u16, level: u16, mode: u16, opacity: u8) -> Vec<u8> {
    chunk(0x2004, &[&words(&[flags, kind, level, 0, 0, mode]), &[opacity, 0, 0, 0], &string("layer"), &[0; 4]])
}

pub fn plain_layer() -> Vec<u8> {
    layer(VISIBLE, 0, 0, 0, 255)
}

/// Where and how a cel lies.
#[derive(Clone, Copy)]
pub struct Place {
    pub layer: u16,
    pub x: i16,
    pub y: i16,
    pub opacity: u8,
    pub z_index: i16,
}

pub fn on(layer: u16) -> Place {
    Place { layer, x: 0, y: 0, opacity: 255, z_index: 0 }
}

impl Place {
    fn cel(self, kind: u16, body: &[&[u8]]) -> Vec<u8> {
        let place = words(&[self.layer, self.x as u16, self.y as u16]);
        let order = words(&[kind, self.z_index as u16]);
        chunk(0x2005, &[&place, &[self.opacity], &order, &[0; 5], &body.concat()])
    }

    pub fn raw(self, width: u16, height: u16, samples: &[u8]) -> Vec<u8> {
        self.cel(0, &[&words(&[width, height]), samples])
    }

    pub fn packed(self, width: u16, height: u16, samples: &[u8]) -> Vec<u8> {
        self.cel(2, &[&words(&[width, height]), &deflate(samples, 6)])
    }

    pub fn drawn(self, rows: &[&str]) -> Vec<u8> {
        self.packed(rows[0].len() as u16, rows.len() as u16, &drawn(rows).data)
    }

    pub fn linked(self, frame: u16) -> Vec<u8> {
        self.cel(1, &[&words(&[frame])])
    }

    /// One row of tiles. The top three bits flip in x, in y and on the diagonal.
    pub fn tiles(self, tiles: &[u32]) -> Vec<u8> {
        let masks = longs(&[0x1fff_ffff, 1 << 31, 1 << 30, 1 << 29]);
        self.cel(3, &[&words(&[tiles.len() as u16, 1, 32]), &masks, &[0; 10], &deflate(&longs(tiles), 6)])
    }
}

/// Tileset 0, of tiles of 2×2 in one column.
pub fn tileset(rows: &[&str]) -> Vec<u8> {
    let head = longs(&[0, 2 | 4, rows.len() as u32 / 2]);
    let data = deflate(&drawn(rows).data, 6);
    chunk(0x2023, &[&head, &words(&[2, 2, 1]), &[0; 14], &string("tiles"), &longs(&[data.len() as u32]), &data])
}

pub fn palette(first: u32, colours: &[[u8; 4]]) -> Vec<u8> {
    let entries: Vec<_> =
        colours.iter().flat_map(|colour| [&words(&[1])[..], colour, &string("ink")].concat()).collect();
    chunk(0x2019, &[&longs(&[256, first, first + colours.len() as u32 - 1, 0, 0]), &entries])
}

/// Each tag is its first and last frame, its direction and its repeat count.
pub fn tags(tags: &[(u16, u16, u8, u16)]) -> Vec<u8> {
    let each = |&(from, to, direction, repeat): &(u16, u16, u8, u16)| {
        [words(&[from, to]), vec![direction], words(&[repeat]), vec![0; 10], string("walk")].concat()
    };
    chunk(0x2018, &[&words(&[tags.len() as u16]), &[0; 8], &tags.iter().flat_map(each).collect::<Vec<_>>()])
}

/// Each key is its frame and bounds, then its centre if `flags` has 1, then its pivot if `flags` has 2.
pub fn slice(flags: u32, keys: &[&[u32]]) -> Vec<u8> {
    chunk(0x2022, &[&longs(&[keys.len() as u32, flags, 0]), &string("slice"), &longs(&keys.concat())])
}
