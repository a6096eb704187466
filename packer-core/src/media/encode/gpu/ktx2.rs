//! KTX2, with each level as it is or compressed by zstd.

use std::borrow::Cow;

use ktx2::dfd::{Basic, Block};
use ktx2::{ColorModel, Format, Header, Index, LevelIndex, SupercompressionScheme, TransferFunction};

use super::{ORIENTATION, Texture, TopLevel, key_and_value};
use crate::media::encode::Gpu;
use crate::media::{MediaError, Result};

/// As Vulkan names it: plain, and then as sRGB. UASTC has no name there, and is described as ASTC is.
fn formats(kind: Gpu) -> [Format; 2] {
    match kind {
        Gpu::Bc1 => [Format::BC1_RGBA_UNORM_BLOCK, Format::BC1_RGBA_SRGB_BLOCK],
        Gpu::Bc3 => [Format::BC3_UNORM_BLOCK, Format::BC3_SRGB_BLOCK],
        Gpu::Bc4 => [Format::BC4_UNORM_BLOCK; 2],
        Gpu::Bc5 => [Format::BC5_UNORM_BLOCK; 2],
        Gpu::Bc7 => [Format::BC7_UNORM_BLOCK, Format::BC7_SRGB_BLOCK],
        Gpu::Astc4x4 | Gpu::Uastc => [Format::ASTC_4x4_UNORM_BLOCK, Format::ASTC_4x4_SRGB_BLOCK],
        Gpu::Etc2 => [Format::ETC2_R8G8B8A8_UNORM_BLOCK, Format::ETC2_R8G8B8A8_SRGB_BLOCK],
    }
}

fn failed(cause: impl std::fmt::Display) -> MediaError {
    MediaError::new("encode_failed", format!("cannot write it as KTX2: {cause}"))
}

/// The data format descriptor, after its length.
fn descriptor(texture: &Texture, format: Format) -> Result<Vec<u8>> {
    /// What UASTC's channels hold. A transcoder picks a format with no alpha for the first.
    const UASTC_RGB: u8 = 0;
    const UASTC_RGBA: u8 = 3;
    let (mut basic, _) = Basic::from_format_with(format, texture.premultiplied, None, None, None).map_err(failed)?;
    if texture.kind == Gpu::Uastc {
        basic.color_model = Some(ColorModel::UASTC);
        basic.sample_information[0].channel_type = if texture.is_opaque { UASTC_RGB } else { UASTC_RGBA };
    }
    let block = Block::Basic(basic).to_vec();
    Ok([&(block.len() as u32 + 4).to_le_bytes(), &block[..]].concat())
}

/// In the order of their keys. The writer has no version, so that a new release changes no bytes.
fn keys(texture: &Texture) -> Vec<u8> {
    let orientation = if texture.is_flipped { key_and_value(ORIENTATION, "ru") } else { Vec::new() };
    [orientation, key_and_value("KTXwriter", "whypack")].concat()
}

pub fn write(texture: &Texture, zstd_level: Option<i32>) -> Result<Vec<u8>> {
    let format = formats(texture.kind)[usize::from(texture.srgb)];
    let descriptor = descriptor(texture, format)?;
    let keys = keys(texture);
    let descriptor_start = Header::LENGTH + texture.levels.len() * LevelIndex::LENGTH;
    let header = Header {
        format: (texture.kind != Gpu::Uastc).then_some(format),
        type_size: 1,
        pixel_width: texture.width,
        pixel_height: texture.height,
        pixel_depth: 0,
        layer_count: 0,
        face_count: 1,
        level_count: texture.levels.len() as u32,
        supercompression_scheme: zstd_level.map(|_| SupercompressionScheme::Zstandard),
        index: Index {
            dfd_byte_offset: descriptor_start as u32,
            dfd_byte_length: descriptor.len() as u32,
            kvd_byte_offset: (descriptor_start + descriptor.len()) as u32,
            kvd_byte_length: keys.len() as u32,
            sgd_byte_offset: 0,
            sgd_byte_length: 0,
        },
    };
    let mut file = header.as_bytes().to_vec();
    file.resize(descriptor_start, 0);
    file.extend(descriptor);
    file.extend(keys);
    if zstd_level.is_none() {
        file.resize(file.len().next_multiple_of(texture.kind.block_bytes()), 0);
    }

    // The index lists the largest level first, but the data has it last.
    for (number, level) in texture.levels.iter().enumerate().rev() {
        let stored = match zstd_level {
            Some(zstd_level) => Cow::Owned(zstd::bulk::compress(level, zstd_level).map_err(failed)?),
            None => Cow::Borrowed(level),
        };
        let entry = LevelIndex {
            byte_offset: file.len() as u64,
            byte_length: stored.len() as u64,
            uncompressed_byte_length: level.len() as u64,
        };
        file[Header::LENGTH + number * LevelIndex::LENGTH..][..LevelIndex::LENGTH].copy_from_slice(&entry.as_bytes());
        file.extend_from_slice(&stored);
    }
    Ok(file)
}

/// `length` is that of the level's blocks.
pub fn read(file: &[u8], length: usize) -> Option<TopLevel<'_>> {
    let reader = ktx2::Reader::new(file).ok()?;
    let entry = LevelIndex::from_bytes(file.get(Header::LENGTH..)?.first_chunk()?);
    let stored = file.get(usize::try_from(entry.byte_offset).ok()?..)?;
    let blocks = match reader.header().supercompression_scheme {
        None => stored.into(),
        Some(_) => zstd::bulk::decompress(stored, length).ok()?.into(),
    };
    let is_flipped = reader.key_value_data().any(|(key, value)| key == ORIENTATION && value.starts_with(b"ru"));
    Some(TopLevel { blocks, srgb: reader.transfer_function() == Some(TransferFunction::SRGB), is_flipped })
}
