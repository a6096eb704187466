//! Puts a texture's levels into a KTX2 or a DDS file.

use ktx2::dfd::{Basic, Block};
use ktx2::{Format, Header, Index, LevelIndex};

use super::{Texture, blocks};
use crate::media::encode::Gpu;
use crate::media::{MediaError, Result};

/// The one key and value of a KTX2 file. It has no version, so that a new release changes no bytes.
const WRITER: &[u8] = b"KTXwriter\0whypack\0";

impl Texture {
    /// A KTX2 file with no supercompression.
    pub fn ktx2(&self) -> Result<Vec<u8>> {
        let format = self.codes().0;
        let (basic, type_size) = Basic::from_format_with(format, self.premultiplied, None, None, None)
            .map_err(|cause| MediaError::new("encode_failed", format!("cannot write it as KTX2: {cause}")))?;
        let descriptor = Block::Basic(basic).to_vec();

        let dfd_start = Header::LENGTH + self.levels.len() * LevelIndex::LENGTH;
        let mut file = Vec::with_capacity(dfd_start + 128 + self.levels.iter().map(Vec::len).sum::<usize>());
        file.resize(dfd_start, 0);
        file.extend((descriptor.len() as u32 + 4).to_le_bytes());
        file.extend(descriptor);
        let kvd_start = file.len();
        file.extend((WRITER.len() as u32).to_le_bytes());
        file.extend(WRITER);
        file.resize(file.len().next_multiple_of(4), 0);
        let header = Header {
            format: Some(format),
            type_size,
            pixel_width: self.width,
            pixel_height: self.height,
            pixel_depth: 0,
            layer_count: 0,
            face_count: 1,
            level_count: self.levels.len() as u32,
            supercompression_scheme: None,
            index: Index {
                dfd_byte_offset: dfd_start as u32,
                dfd_byte_length: (kvd_start - dfd_start) as u32,
                kvd_byte_offset: kvd_start as u32,
                kvd_byte_length: (file.len() - kvd_start) as u32,
                sgd_byte_offset: 0,
                sgd_byte_length: 0,
            },
        };
        file[..Header::LENGTH].copy_from_slice(&header.as_bytes());

        // The index lists the largest level first, but the data has it last.
        file.resize(file.len().next_multiple_of(blocks::size(self.kind)), 0);
        for (number, level) in self.levels.iter().enumerate().rev() {
            let byte_offset = file.len() as u64;
            let byte_length = level.len() as u64;
            let entry = LevelIndex { byte_offset, byte_length, uncompressed_byte_length: byte_length }.as_bytes();
            file[Header::LENGTH + number * entry.len()..][..entry.len()].copy_from_slice(&entry);
            file.extend(level);
        }
        Ok(file)
    }

    /// A DDS file with the DX10 header, since the older one can state neither sRGB nor BC7.
    pub fn dds(&self) -> Vec<u8> {
        const CAPS_SIZE_FORMAT_AND_LINEAR_SIZE: u32 = 0x8_1007;
        const MIP_COUNT: u32 = 0x2_0000;
        const FOUR_CC: u32 = 4;
        const TEXTURE: u32 = 0x1000;
        const COMPLEX_AND_MIPMAP: u32 = 0x40_0008;
        const TWO_DIMENSIONS: u32 = 3;
        let if_mipmapped = |flags| if self.levels.len() > 1 { flags } else { 0 };
        let flags = CAPS_SIZE_FORMAT_AND_LINEAR_SIZE | if_mipmapped(MIP_COUNT);
        let alpha_mode = if self.premultiplied { 2 } else { self.kind.holds_colour().into() };
        let words: [&[u32]; 6] = [
            &[u32::from_le_bytes(*b"DDS "), 124, flags],
            &[self.height, self.width, self.levels[0].len() as u32, 0, self.levels.len() as u32],
            &[0; 11],
            &[32, FOUR_CC, u32::from_le_bytes(*b"DX10"), 0, 0, 0, 0, 0],
            &[TEXTURE | if_mipmapped(COMPLEX_AND_MIPMAP), 0, 0, 0, 0],
            &[self.codes().1, TWO_DIMENSIONS, 0, 1, alpha_mode],
        ];
        let mut file: Vec<u8> = words.concat().into_iter().flat_map(u32::to_le_bytes).collect();
        self.levels.iter().for_each(|level| file.extend(level));
        file
    }

    /// The format as Vulkan and as DXGI number it.
    fn codes(&self) -> (Format, u32) {
        match (self.kind, self.srgb) {
            (Gpu::Bc1, false) => (Format::BC1_RGBA_UNORM_BLOCK, 71),
            (Gpu::Bc1, true) => (Format::BC1_RGBA_SRGB_BLOCK, 72),
            (Gpu::Bc3, false) => (Format::BC3_UNORM_BLOCK, 77),
            (Gpu::Bc3, true) => (Format::BC3_SRGB_BLOCK, 78),
            (Gpu::Bc4, _) => (Format::BC4_UNORM_BLOCK, 80),
            (Gpu::Bc5, _) => (Format::BC5_UNORM_BLOCK, 83),
            (Gpu::Bc7, false) => (Format::BC7_UNORM_BLOCK, 98),
            (Gpu::Bc7, true) => (Format::BC7_SRGB_BLOCK, 99),
        }
    }
}
