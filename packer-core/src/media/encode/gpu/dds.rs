//! DDS, always with the DX10 header, since the older one can state neither sRGB nor BC7.

use super::{Texture, TopLevel, word};
use crate::media::Result;
use crate::media::encode::{Format, Gpu};

const FORMAT_AT: usize = 128;
const HEADERS: usize = 148;

/// As DXGI numbers it: plain, and then as sRGB.
fn formats(kind: Gpu) -> Option<[u32; 2]> {
    match kind {
        Gpu::Bc1 => Some([71, 72]),
        Gpu::Bc3 => Some([77, 78]),
        Gpu::Bc4 => Some([80; 2]),
        Gpu::Bc5 => Some([83; 2]),
        Gpu::Bc7 => Some([98, 99]),
        Gpu::Astc4x4 | Gpu::Etc2 | Gpu::Uastc => None,
    }
}

pub fn write(texture: &Texture) -> Result<Vec<u8>> {
    const CAPS_SIZE_FORMAT_AND_LINEAR_SIZE: u32 = 0x8_1007;
    const MIP_COUNT: u32 = 0x2_0000;
    const FOUR_CC: u32 = 4;
    const TEXTURE: u32 = 0x1000;
    const COMPLEX_AND_MIPMAP: u32 = 0x40_0008;
    const TWO_DIMENSIONS: u32 = 3;
    let Texture { kind, width, height, ref levels, .. } = *texture;
    let format = formats(kind).ok_or_else(|| Format::Dds(kind).mismatch())?[usize::from(texture.srgb)];
    let if_mipmapped = |flags| if levels.len() > 1 { flags } else { 0 };
    let flags = CAPS_SIZE_FORMAT_AND_LINEAR_SIZE | if_mipmapped(MIP_COUNT);
    let alpha_mode = if texture.premultiplied { 2 } else { kind.holds_colour().into() };
    let words: [&[u32]; 6] = [
        &[u32::from_le_bytes(*b"DDS "), 124, flags],
        &[height, width, levels[0].len() as u32, 0, levels.len() as u32],
        &[0; 11],
        &[32, FOUR_CC, u32::from_le_bytes(*b"DX10"), 0, 0, 0, 0, 0],
        &[TEXTURE | if_mipmapped(COMPLEX_AND_MIPMAP), 0, 0, 0, 0],
        &[format, TWO_DIMENSIONS, 0, 1, alpha_mode],
    ];
    let mut file: Vec<u8> = words.concat().into_iter().flat_map(u32::to_le_bytes).collect();
    levels.iter().for_each(|level| file.extend(level));
    Ok(file)
}

pub fn read(file: &[u8], kind: Gpu) -> Option<TopLevel<'_>> {
    let srgb = word(file, FORMAT_AT)? != formats(kind)?[0];
    Some(TopLevel { blocks: file.get(HEADERS..)?.into(), srgb, is_flipped: false })
}
