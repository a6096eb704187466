use block_compression::decode::decompress_blocks_as_rgba8;
use block_compression::{BC7Settings, CompressionVariant};

use super::mips::below;
use super::*;
use crate::media::encode::Effort;
use crate::media::encode::tests::{drawn, painted, psnr};

fn round_trip(image: &Pixels, kind: Gpu, options: &Options) -> Pixels {
    let variant = match kind {
        Gpu::Bc1 => CompressionVariant::BC1,
        Gpu::Bc3 => CompressionVariant::BC3,
        Gpu::Bc4 => CompressionVariant::BC4,
        Gpu::Bc5 => CompressionVariant::BC5,
        Gpu::Bc7 => CompressionVariant::BC7(BC7Settings::alpha_basic()),
    };
    let mut padded = Pixels::clear(image.width.next_multiple_of(4), image.height.next_multiple_of(4));
    let blocks = &Texture::new(image, kind, options).levels[0];
    decompress_blocks_as_rgba8(variant, padded.width, padded.height, blocks, &mut padded.data);
    padded.crop(image.bounds())
}

#[test]
fn every_kind_comes_back_close_at_a_size_that_is_no_multiple_of_four() {
    let image = painted(37, 70);
    for (kind, channels, floor) in [(Gpu::Bc3, 4, 34.0), (Gpu::Bc4, 1, 45.0), (Gpu::Bc5, 2, 45.0), (Gpu::Bc7, 4, 37.0)]
    {
        let found = psnr(&image, &round_trip(&image, kind, &Options::default()), channels);
        assert!(found > floor, "{kind:?}: {found} dB");
    }
}

#[test]
fn bc1_cuts_alpha_at_half_and_ignores_hidden_colour() {
    let pixels = [[255, 0, 0, 255], [0, 255, 0, 127], [255, 255, 255, 128], [9, 9, 200, 0]];
    let wanted = [[255, 0, 0, 255], [0; 4], [255; 4], [0; 4]];
    let pattern = |from: [[u8; 4]; 4]| drawn(8, 4, |x, y| from[if x < 4 { (x + y) as usize % 4 } else { 3 }]);
    assert_eq!(round_trip(&pattern(pixels), Gpu::Bc1, &Options::default()), pattern(wanted));
}

#[test]
fn hidden_colour_costs_visible_colour_nothing_unless_it_is_data() {
    let image = drawn(4, 4, |x, _| [[255, 0, 0, 255], [255; 4], [0, 0, 255, 0], [0; 4]][x as usize]);
    let back = |srgb| round_trip(&image, Gpu::Bc3, &Options { srgb, ..Options::default() });
    assert_eq!(back(true).row(0)[..2], image.row(0)[..2]);
    assert!(back(false).row(0)[3][0] < 128);
}

#[test]
fn pure_red_beside_pure_green_stays_apart() {
    let image = drawn(4, 4, |x, y| if (x + y) % 2 == 0 { [255, 0, 0, 255] } else { [0, 255, 0, 255] });
    for kind in [Gpu::Bc1, Gpu::Bc3, Gpu::Bc7] {
        assert!(psnr(&image, &round_trip(&image, kind, &Options::default()), 4) > 40.0, "{kind:?}");
    }
}

#[test]
fn bc7_keeps_opaque_blocks_opaque_and_clear_blocks_clear() {
    let image = drawn(64, 8, |x, y| [(x * 3) as u8, (x + y) as u8, (x / 4 * 5) as u8, if y < 4 { 255 } else { 0 }]);
    for effort in [Effort::Fast, Effort::Normal, Effort::Smallest] {
        let back = round_trip(&image, Gpu::Bc7, &Options { effort, ..Options::default() });
        assert!(image.as_rgba().iter().zip(back.as_rgba()).all(|(a, b)| a[3] == b[3]), "{effort:?}");
    }
}

#[test]
fn mipmaps_mix_light_and_give_clear_pixels_no_say() {
    let last = |pixels: &[[u8; 4]], srgb, by_alpha| {
        let image = drawn(pixels.len() as u32, 1, |x, _| pixels[x as usize]);
        below(&image, &Curve::new(srgb), by_alpha).last().unwrap().data
    };
    let black = [0, 0, 0, 255];
    let white = [255; 4];
    assert_eq!(last(&[black, white], true, true), [188, 188, 188, 255]);
    assert_eq!(last(&[black, black, black, black, white], false, true), [51, 51, 51, 255]);
    assert_eq!(last(&[[200, 0, 0, 254], [0, 200, 0, 0]], true, true), [200, 0, 0, 127]);
    assert_eq!(last(&[[200, 0, 0, 254], [0, 200, 0, 0]], false, false), [100, 100, 0, 127]);
    assert_eq!(last(&[[7, 8, 9, 0]; 2], true, true), [7, 8, 9, 0]);
}

#[test]
fn every_level_is_premultiplied_in_the_light_that_the_gpu_blends() {
    let image = drawn(4, 4, |_, _| [255, 255, 255, 128]);
    assert_eq!(Curve::new(true).premultiplied(&image).data[..4], [188, 188, 188, 128]);
    assert_eq!(Curve::new(false).premultiplied(&image).data[..4], [128; 4]);
    let options = Options { mipmaps: true, premultiply: true, ..Options::default() };
    let block = blocks::compress(&drawn(4, 4, |_, _| [188, 188, 188, 128]), Gpu::Bc3, Effort::Normal, Hidden::Black);
    assert_eq!(Texture::new(&image, Gpu::Bc3, &options).levels, [&block[..]; 3]);
    let unmarked = Texture::new(&image, Gpu::Bc3, &Options { mark_srgb: false, ..options });
    let block = blocks::compress(&drawn(4, 4, |_, _| [128; 4]), Gpu::Bc3, Effort::Normal, Hidden::Black);
    assert_eq!(unmarked.levels, [&block[..]; 3]);
}

#[test]
fn ktx2_states_its_format_and_aligns_its_levels() {
    let options = Options { mipmaps: true, premultiply: true, ..Options::default() };
    for (kind, vulkan, block) in [(Gpu::Bc1, 134, 8), (Gpu::Bc3, 138, 16), (Gpu::Bc4, 139, 8), (Gpu::Bc7, 146, 16)] {
        let texture = Texture::new(&painted(13, 6), kind, &options);
        let file = texture.ktx2().unwrap();
        let reader = ktx2::Reader::new(&file).unwrap();
        let header = reader.header();
        assert_eq!((header.format.unwrap().value(), header.pixel_width, header.pixel_height), (vulkan, 13, 6));
        assert_eq!(reader.transfer_function() == Some(ktx2::TransferFunction::SRGB), kind != Gpu::Bc4);
        assert_eq!(reader.is_alpha_premultiplied(), Some(kind != Gpu::Bc4));
        assert_eq!(reader.levels().map(|level| level.data.len() / block).collect::<Vec<_>>(), [8, 2, 1, 1]);
        assert!(reader.levels().map(|level| level.data).eq(&texture.levels));
        assert!(file.ends_with(&texture.levels[0]) && file.len().is_multiple_of(block));
    }
}

#[test]
fn dds_states_its_format_and_has_the_largest_level_first() {
    for (srgb, premultiply, dxgi, alpha_mode) in [(true, false, 99, 1), (false, true, 98, 2)] {
        let options = Options { mipmaps: true, srgb, premultiply, ..Options::default() };
        let texture = Texture::new(&painted(13, 6), Gpu::Bc7, &options);
        let file = texture.dds();
        let word = |at: usize| u32::from_le_bytes(*file[at..].first_chunk().unwrap());
        assert_eq!([&file[..4], &file[84..88]], [b"DDS ", b"DX10"]);
        assert_eq!([12, 16, 20, 28, 128, 144].map(word), [6, 13, 128, 4, dxgi, alpha_mode]);
        assert_eq!(file[148..], texture.levels.concat());
    }
}
