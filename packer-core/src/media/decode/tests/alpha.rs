use super::read;
use crate::media::decode::webp;

/// The alpha of each pixel, and the codes of the losses.
fn alphas(bytes: &[u8]) -> (Vec<u8>, Vec<&'static str>) {
    let (pixels, losses) = read(bytes);
    (pixels.iter().map(|pixel| pixel[3]).collect(), losses)
}

/// Two pixels in blue, green, red order, with this fourth channel.
fn pair([first, second]: [u8; 2]) -> [u8; 8] {
    [10, 20, 30, first, 40, 50, 60, second]
}

fn tga(bits: u8, attribute_bits: u8, pixels: &[u8], alpha_type: Option<u8>) -> Vec<u8> {
    let mut file = [&[0, 0, 2, 0, 0, 0, 0, 0, 0, 0, 0, 0, 2, 0, 1, 0, bits, attribute_bits], pixels].concat();
    if let Some(alpha_type) = alpha_type {
        let start = (file.len() as u32).to_le_bytes();
        let area = [&495u16.to_le_bytes()[..], &[0; 492], &[alpha_type]].concat();
        file.extend([&area[..], &start, &[0; 4], b"TRUEVISION-XFILE.\0"].concat());
    }
    file
}

/// With a header of this length, whose fields from the masks on are these.
fn bmp(length: u32, compression: u32, masks: &[u32], pixels: [u8; 8]) -> Vec<u8> {
    let fields = [&[length, 2, 1, 1 | 32 << 16, compression, 0, 0, 0, 0, 0], masks].concat();
    let mut header: Vec<u8> = fields.into_iter().flat_map(u32::to_le_bytes).collect();
    header.resize(header.len().max(length as usize), 0);
    [&b"BM\0\0\0\0\0\0\0\0"[..], &(14 + header.len() as u32).to_le_bytes(), &header, &pixels].concat()
}

#[test]
fn a_tga_has_the_alpha_that_it_declares() {
    for (attribute_bits, alpha_type, stored, wanted, losses) in [
        (8, None, [0, 128], [0, 128], &[][..]),
        (8, None, [128, 128], [128, 128], &[]),
        (8, None, [0, 0], [255, 255], &["alpha_unclear"]),
        (0, None, [0, 0], [255, 255], &[]),
        (0, None, [0, 128], [0, 128], &["alpha_unclear"]),
        (0, None, [128, 128], [128, 128], &["alpha_unclear"]),
        (0, Some(3), [0, 128], [0, 128], &[]),
        (8, Some(2), [0, 0], [255, 255], &[]),
        (8, Some(0), [0, 128], [255, 255], &["alpha_unclear"]),
    ] {
        let found = alphas(&tga(32, attribute_bits, &pair(stored), alpha_type));
        assert_eq!(found, (wanted.to_vec(), losses.to_vec()), "{attribute_bits} {alpha_type:?} {stored:?}");
    }
}

#[test]
fn a_premultiplied_tga_is_made_straight() {
    assert_eq!(read(&tga(32, 8, &pair([51, 255]), Some(4))).0, [[150, 100, 50, 51], [60, 50, 40, 255]]);
}

#[test]
fn the_spare_bit_of_a_16_bit_tga_is_alpha_where_it_is_counted_and_used() {
    let pixels = vec![[255, 0, 0, 255], [0, 0, 255, 0]];
    assert_eq!(read(&tga(16, 1, &[0, 0xfc, 0x1f, 0], Some(3))), (pixels.clone(), vec![]));
    assert_eq!(read(&tga(16, 1, &[0, 0xfc, 0x1f, 0], None)), (pixels, vec!["alpha_unclear"]));
    assert_eq!(alphas(&tga(16, 0, &[0, 0xfc, 0x1f, 0], None)).0, [255, 255]);
    assert_eq!(alphas(&tga(16, 1, &[0, 0x7c, 0x1f, 0], None)).0, [255, 255]);
}

#[test]
fn a_bmp_has_alpha_only_by_a_mask() {
    let masks = [0x00ff_0000, 0xff00, 0x00ff, 0xff00_0000];
    for (length, compression, masks, stored, wanted, losses) in [
        (40, 0, &[][..], [0, 0], [255, 255], &[][..]),
        (40, 0, &[], [0, 128], [255, 255], &["alpha_unclear"]),
        (40, 0, &[], [128, 128], [255, 255], &["alpha_unclear"]),
        (40, 3, &masks[..3], [0, 0], [255, 255], &[]),
        (40, 6, &masks, [0, 128], [0, 128], &[]),
        (56, 3, &masks, [0, 128], [0, 128], &[]),
        (124, 0, &masks, [0, 128], [0, 128], &[]),
        (124, 3, &masks, [0, 0], [255, 255], &["alpha_unclear"]),
    ] {
        let file = bmp(length, compression, masks, pair(stored));
        assert_eq!(alphas(&file), (wanted.to_vec(), losses.to_vec()), "{length} {compression} {stored:?}");
        assert_eq!(read(&file).0[1][..3], [60, 50, 40]);
    }
}

#[test]
fn a_qoi_of_three_channels_is_opaque_whatever_its_codes() {
    let file = |channels: u8| {
        [&b"qoif\0\0\0\x02\0\0\0\x01"[..], &[channels, 0, 0xfe, 1, 2, 3, 0xff, 4, 5, 6, 7], &1u64.to_be_bytes()]
            .concat()
    };
    assert_eq!(read(&file(4)), (vec![[1, 2, 3, 255], [4, 5, 6, 7]], vec![]));
    assert_eq!(read(&file(3)), (vec![[1, 2, 3, 255], [4, 5, 6, 255]], vec!["alpha_unclear"]));
}

#[test]
fn a_webp_has_alpha_where_its_flag_and_its_chunks_agree() {
    // A grey picture of 2×1, from libwebp.
    let lossy = b"\x50\x01\0\x9d\x01\x2a\x02\0\x01\0\x01\x40\x26\x25\xa4\0\x04\x74\0\0\xe4\x40\0\0";
    let file = |flags: u8, alpha: &[(&[u8; 4], &[u8])]| {
        let header = [flags, 0, 0, 0, 1, 0, 0, 0, 0, 0];
        webp::assemble(&[&[(b"VP8X", &header[..])], alpha, &[(b"VP8 ", lossy)]].concat())
    };
    assert_eq!(alphas(&file(0x10, &[(b"ALPH", &[0, 9, 200])])), (vec![9, 200], vec![]));
    assert_eq!(alphas(&file(0, &[(b"ALPH", &[0, 9, 200])])), (vec![255, 255], vec!["alpha_unclear"]));
    // These flags promise alpha, EXIF and XMP.
    assert_eq!(alphas(&file(0x1c, &[])), (vec![255, 255], vec![]));
}
