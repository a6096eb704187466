//! The expected values come from each format's specification, or from libjpeg-turbo and LittleCMS.

mod alpha;
mod animated;
mod jpeg;

use super::{Decoding, decode};
use crate::media::deep::Deep;
use crate::media::pixels::Rgba;
use crate::media::png;

macro_rules! fixture {
    ($name:literal) => {
        include_bytes!(concat!("../../../../../tests/fixtures/rasters/", $name)).as_slice()
    };
}
use fixture;

/// The pixels of a file, and the codes of its losses.
fn read(bytes: &[u8]) -> (Vec<Rgba>, Vec<&'static str>) {
    let mut decoding = Decoding::new(true);
    let image = decoding.still(bytes).unwrap();
    (image.as_rgba().to_vec(), decoding.losses.iter().map(|loss| loss.code).collect())
}

/// A PNG of one RGB pixel, with these chunks before it.
fn png_with(depth: u8, samples: &[u8], chunks: &[(&[u8; 4], &[u8])]) -> Vec<u8> {
    let data = png::deflate(&[&[0], samples].concat(), 6);
    png::assemble(1, 1, [depth, 2], &[chunks, &[(b"IDAT", &data)]].concat())
}

fn profile_chunk(profile: &[u8]) -> Vec<u8> {
    [b"name\0\0", &png::deflate(profile, 6)[..]].concat()
}

#[test]
fn each_format_applies_its_profile_unless_the_channels_are_data() {
    let p3 = fixture!("p3.icc");
    let png = png_with(8, &[60, 160, 90], &[(b"iCCP", &profile_chunk(p3))]);
    let deep = png_with(16, &[60, 60, 160, 160, 90, 90], &[(b"iCCP", &profile_chunk(p3))]);
    let mut gif = b"GIF89a\x01\0\x01\0\x80\0\0\x3c\xa0\x5a\0\0\0!\xff\x0bICCRGBG1012".to_vec();
    for part in p3.chunks(255) {
        gif.push(part.len() as u8);
        gif.extend_from_slice(part);
    }
    gif.extend_from_slice(b"\0,\0\0\0\0\x01\0\x01\0\0\x02\x02\x44\x01\0;");
    for (file, wanted) in [
        (&png[..], [0, 163, 82, 255]),
        (&deep, [0, 163, 82, 255]),
        (&gif, [0, 163, 82, 255]),
        (fixture!("p3.bmp"), [0, 163, 82, 128]),
        (fixture!("table.webp"), [0, 164, 81, 255]),
    ] {
        assert_eq!(read(file).0[0], wanted);
        assert_eq!(Decoding::new(false).still(file).unwrap().data[..3], [60, 160, 90]);
    }
}

#[test]
fn code_points_come_before_a_profile_unless_they_cannot_be_used() {
    let profile = profile_chunk(fixture!("p3.icc"));
    let with = |points: [u8; 4]| read(&png_with(8, &[60, 160, 90], &[(b"cICP", &points), (b"iCCP", &profile)]));
    assert_eq!(with([1, 13, 0, 1]), (vec![[60, 160, 90, 255]], vec![]));
    assert_eq!(with([9, 16, 0, 1]), (vec![[0, 163, 82, 255]], vec![]));
}

#[test]
fn a_broken_profile_is_a_loss_and_leaves_the_samples() {
    for chunk in [profile_chunk(b"no profile"), b"name\0\0no zlib".to_vec()] {
        let file = png_with(8, &[1, 2, 3], &[(b"iCCP", &chunk)]);
        assert_eq!(read(&file), (vec![[1, 2, 3, 255]], vec!["profile_ignored"]));
    }
}

#[test]
fn a_gamma_is_never_applied_and_is_a_loss_only_where_it_would_show() {
    let with = |chunks: &[(&[u8; 4], &[u8])]| {
        let (pixels, losses) = read(&png_with(8, &[128; 3], chunks));
        assert_eq!(pixels, [[128, 128, 128, 255]]);
        losses
    };
    let linear = 100_000u32.to_be_bytes();
    let p3 = [31270u32, 32900, 68000, 32000, 26500, 69000, 15000, 6000].map(u32::to_be_bytes);
    assert!(with(&[(b"gAMA", &45_455u32.to_be_bytes())]).is_empty());
    assert!(with(&[(b"sRGB", &[0]), (b"gAMA", &linear)]).is_empty());
    assert_eq!(with(&[(b"gAMA", &linear)]), ["gamma_ignored"]);
    assert_eq!(with(&[(b"cHRM", p3.as_flattened())]), ["gamma_ignored"]);
}

#[test]
fn a_png_may_lack_its_closing_chunk_but_none_of_its_pixels() {
    let data = png::deflate(&[0, 1, 2, 3], 6);
    let (early, late) = data.split_at(4);
    let file = png::assemble(1, 1, [8, 2], &[(b"IDAT", early), (b"IDAT", late)]);
    let unended = &file[..file.len() - 12];
    assert_eq!(read(unended), (vec![[1, 2, 3, 255]], vec![]));
    assert_eq!(png::stripped(unended).unwrap(), file);
    for length in 0..unended.len() {
        assert!(decode(&file[..length]).is_err(), "{length} of {}", file.len());
    }
    let deep = png_with(16, &[1, 2, 3, 4, 5, 6], &[]);
    assert!(Deep::decode(&deep[..deep.len() - 12]).is_some());
}

#[test]
fn runs_of_bmp_and_tga_are_unpacked() {
    let red = [255, 0, 0, 255];
    let green = [0, 255, 0, 255];
    let blue = [0, 0, 255, 255];
    let black = [0, 0, 0, 255];
    assert_eq!(read(fixture!("runs.bmp")).0, [black, blue, green, red, red, green, red, green]);
    assert_eq!(read(fixture!("runs.tga")).0, [red, red, red, green, red, red, red, red]);
    for file in [&fixture!("runs.bmp")[..72], &fixture!("runs.tga")[..27]] {
        assert!(decode(file).unwrap_err().message.ends_with("it ends inside its pixels"));
    }
}

#[test]
fn formats_that_are_not_read_are_refused_by_name() {
    for (start, name) in [
        (&b"II*\0\x08\0\0\0"[..], "TIFF"),
        (b"8BPS\0\x01", "Photoshop"),
        (b"\0\0\0\x1cftypavif\0\0\0\0avifmif1", "AVIF"),
        (b"\0\0\0\x18ftypheic\0\0\0\0mif1", "HEIC"),
        (b"\xff\x0a", "JPEG XL"),
        (b"v/1\x01", "OpenEXR"),
        (b"\0\0\x01\0\x01\0\x10\x10\0\0\x01\0\x20\0\x68\x04\x08\0", "ICO"),
        (b"DDS \x7c\0\0\0", "DDS"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\x04CgBI", "Xcode"),
    ] {
        let error = decode(&[start, &[0; 64]].concat()).unwrap_err();
        assert!(error.message.contains(name), "{error}");
    }
}
