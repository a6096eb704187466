use super::mips::below;
use super::*;
use crate::media::encode::tests::{drawn, painted, psnr};

fn texture(image: &Pixels, kind: Gpu, options: &Options) -> Texture {
    Texture::new(image, Format::Ktx2(kind), options, &mut Memo::default()).unwrap()
}

fn file(image: &Pixels, format: Format, options: &Options) -> Vec<u8> {
    encode(image, format, options, &mut Memo::default()).unwrap()
}

fn round_trip(image: &Pixels, kind: Gpu, options: &Options) -> Pixels {
    let format = Format::Ktx2(kind);
    decode(&file(image, format, options), format, (image.width, image.height)).unwrap().pixels
}

fn kinds() -> impl Iterator<Item = Gpu> {
    Gpu::ALL.into_iter().filter(|&kind| Format::Ktx2(kind).available().is_ok())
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
    let recipe = Recipe { kind: Kind::Bc3, effort: packer_blocks::Effort::Normal, hidden: Hidden::Black };
    let block = recipe.encode([[188, 188, 188, 128]; 16]).to_le_bytes();
    assert_eq!(texture(&image, Gpu::Bc3, &options).levels, [&block[..]; 3]);
    let unmarked = texture(&image, Gpu::Bc3, &Options { mark_srgb: false, ..options });
    let block = recipe.encode([[128; 4]; 16]).to_le_bytes();
    assert_eq!(unmarked.levels, [&block[..]; 3]);
}

#[test]
fn ktx2_states_its_format_and_aligns_its_levels() {
    let options = Options { mipmaps: true, premultiply: true, ..Options::default() };
    for (kind, vulkan, block) in [(Gpu::Bc1, 134, 8), (Gpu::Bc3, 138, 16), (Gpu::Bc4, 139, 8), (Gpu::Bc7, 146, 16)] {
        let made = texture(&painted(13, 6), kind, &options);
        let file = ktx2::write(&made, None).unwrap();
        let reader = ::ktx2::Reader::new(&file).unwrap();
        let header = reader.header();
        assert_eq!((header.format.unwrap().value(), header.pixel_width, header.pixel_height), (vulkan, 13, 6));
        assert_eq!(reader.transfer_function() == Some(::ktx2::TransferFunction::SRGB), kind != Gpu::Bc4);
        assert_eq!(reader.is_alpha_premultiplied(), Some(kind != Gpu::Bc4));
        assert_eq!(reader.levels().map(|level| level.data.len() / block).collect::<Vec<_>>(), [8, 2, 1, 1]);
        assert!(reader.levels().map(|level| level.data).eq(&made.levels));
        assert!(file.ends_with(&made.levels[0]) && file.len().is_multiple_of(block));
    }
}

#[test]
fn dds_states_its_format_and_has_the_largest_level_first() {
    for (srgb, premultiply, dxgi, alpha_mode) in [(true, false, 99, 1), (false, true, 98, 2)] {
        let options = Options { mipmaps: true, srgb, premultiply, ..Options::default() };
        let made = texture(&painted(13, 6), Gpu::Bc7, &options);
        let file = dds::write(&made).unwrap();
        let word = |at: usize| u32::from_le_bytes(*file[at..].first_chunk().unwrap());
        assert_eq!([&file[..4], &file[84..88]], [b"DDS ", b"DX10"]);
        assert_eq!([12, 16, 20, 28, 128, 144].map(word), [6, 13, 128, 4, dxgi, alpha_mode]);
        assert_eq!(file[148..], made.levels.concat());
    }
}

#[test]
#[cfg(feature = "uastc")]
fn ktx2_states_the_kinds_for_phones_and_compresses_each_level_alone() {
    let options = Options { mipmaps: true, ..Options::default() };
    for (kind, vulkan, model) in [(Gpu::Astc4x4, 158, 162), (Gpu::Etc2, 152, 161), (Gpu::Uastc, 0, 166)] {
        let made = texture(&painted(13, 6), kind, &options);
        let file = ktx2::write(&made, Some(3)).unwrap();
        let descriptor = word(&file, 48).unwrap() as usize;
        assert_eq!([word(&file, 12), word(&file, 44)], [Some(vulkan), Some(2)]);
        assert_eq!(file[descriptor + 12], model);
        let reader = ::ktx2::Reader::new(&file).unwrap();
        assert!(reader.levels().map(|level| zstd::decode_all(level.data).unwrap()).eq(made.levels));
    }
}

#[test]
#[cfg(feature = "uastc")]
fn ktx1_states_its_format_and_puts_a_length_before_each_level() {
    for (kind, mark_srgb, format) in
        [(Gpu::Astc4x4, false, 0x93b0), (Gpu::Etc2, true, 0x9279), (Gpu::Bc7, false, 0x8e8c)]
    {
        let made = texture(&painted(13, 6), kind, &Options { mipmaps: true, mark_srgb, ..Options::default() });
        let file = ktx1::write(&made).unwrap();
        assert_eq!([12, 28, 36, 40, 52, 56].map(|at| word(&file, at).unwrap()), [0x0403_0201, format, 13, 6, 1, 4]);
        let with_lengths =
            made.levels.iter().flat_map(|level| [&(level.len() as u32).to_le_bytes(), &level[..]].concat());
        assert_eq!(file[64 + word(&file, 60).unwrap() as usize..], Vec::from_iter(with_lengths));
    }
}

#[test]
fn a_flipped_file_has_its_bottom_row_first_and_is_previewed_upright() {
    let image = drawn(4, 8, |_, y| if y < 4 { [255, 0, 0, 255] } else { [0, 0, 255, 255] });
    let options = Options { flip_y: true, ..Options::default() };
    for format in [Format::Ktx(Gpu::Bc7), Format::Ktx2(Gpu::Bc7)] {
        let flipped = file(&image, format, &options);
        let upright = texture(&image, Gpu::Bc7, &Options::default()).levels.concat();
        assert!(flipped.ends_with(&[&upright[16..], &upright[..16]].concat()));
        assert_eq!(decode(&flipped, format, (4, 8)).unwrap().pixels, image);
    }
}

#[test]
fn a_memo_changes_no_byte_whatever_it_was_made_for() {
    let before = painted(128, 96);
    let mut after = Pixels::clear(136, 100);
    after.paste(&before, 8, 4);
    after.as_rgba_mut()[2000] = [1, 2, 3, 255];
    let plain = Options { mipmaps: true, ..Options::default() };
    let mut memo = Memo::default();
    for format in kinds().map(Format::Ktx2) {
        for options in [plain, Options { effort: Effort::Fast, ..plain }, Options { srgb: false, ..plain }] {
            for image in [&before, &after] {
                assert_eq!(encode(image, format, &options, &mut memo).unwrap(), file(image, format, &options));
            }
        }
    }
}

#[test]
fn a_block_that_moved_is_taken_from_the_memo() {
    let format = Format::Dds(Gpu::Bc7);
    let image = painted(128, 96);
    let mut memo = Memo::default();
    encode(&image, format, &Options::default(), &mut memo).unwrap();
    let planted = [0xab; 16];
    memo.0.as_chunks_mut::<16>().0[3..].iter_mut().step_by(2).for_each(|bits| *bits = planted);
    let mut moved = Pixels::clear(132, 96);
    moved.paste(&image, 4, 0);
    let file = encode(&moved, format, &Options::default(), &mut memo).unwrap();
    assert!(file.rchunks(16).filter(|bits| *bits == planted).count() > 500);
}
