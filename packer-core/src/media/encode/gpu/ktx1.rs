//! KTX 1, which names its format as OpenGL does. It has no supercompression, and no flag for premultiplied alpha.

use super::{ORIENTATION, Texture, TopLevel, key_and_value, word};
use crate::media::Result;
use crate::media::encode::{Format, Gpu};

const SIGNATURE: &[u8] = b"\xabKTX 11\xbb\r\n\x1a\n";
const FORMAT_AT: usize = 28;
const KEYS_LENGTH_AT: usize = 60;
const HEADER: usize = 64;

/// The internal format: plain, and then as sRGB.
fn formats(kind: Gpu) -> Option<[u32; 2]> {
    match kind {
        Gpu::Bc1 => Some([0x83f1, 0x8c4d]),
        Gpu::Bc3 => Some([0x83f3, 0x8c4f]),
        Gpu::Bc4 => Some([0x8dbb; 2]),
        Gpu::Bc5 => Some([0x8dbd; 2]),
        Gpu::Bc7 => Some([0x8e8c, 0x8e8d]),
        Gpu::Astc4x4 => Some([0x93b0, 0x93d0]),
        Gpu::Etc2 => Some([0x9278, 0x9279]),
        Gpu::Uastc => None,
    }
}

fn base_format(kind: Gpu) -> u32 {
    const RED: u32 = 0x1903;
    const RG: u32 = 0x8227;
    const RGBA: u32 = 0x1908;
    match kind {
        Gpu::Bc4 => RED,
        Gpu::Bc5 => RG,
        _ => RGBA,
    }
}

fn bottom_up() -> Vec<u8> {
    key_and_value(ORIENTATION, "S=r,T=u")
}

pub fn write(texture: &Texture) -> Result<Vec<u8>> {
    const BYTE_ORDER: u32 = 0x0403_0201;
    /// No type, a type's size of 1, and no format for its pixels.
    const COMPRESSED: [u32; 3] = [0, 1, 0];
    /// No depth, no array, and one face.
    const FLAT: [u32; 3] = [0, 0, 1];
    let Texture { kind, width, height, ref levels, .. } = *texture;
    let format = formats(kind).ok_or_else(|| Format::Ktx(kind).mismatch())?[usize::from(texture.srgb)];
    let keys = if texture.is_flipped { bottom_up() } else { key_and_value(ORIENTATION, "S=r,T=d") };
    let words: [&[u32]; 5] = [
        &[BYTE_ORDER],
        &COMPRESSED,
        &[format, base_format(kind), width, height],
        &FLAT,
        &[levels.len() as u32, keys.len() as u32],
    ];
    let mut file = SIGNATURE.to_vec();
    file.extend(words.concat().into_iter().flat_map(u32::to_le_bytes));
    file.extend(keys);
    for level in levels {
        file.extend((level.len() as u32).to_le_bytes());
        file.extend(level);
    }
    Ok(file)
}

pub fn read(file: &[u8], kind: Gpu) -> Option<TopLevel<'_>> {
    let srgb = word(file, FORMAT_AT)? != formats(kind)?[0];
    let (keys, levels) = file.get(HEADER..)?.split_at_checked(word(file, KEYS_LENGTH_AT)? as usize)?;
    Some(TopLevel { blocks: levels.get(size_of::<u32>()..)?.into(), srgb, is_flipped: keys == bottom_up() })
}
