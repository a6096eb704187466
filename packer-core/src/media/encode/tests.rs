use super::*;
use crate::media::decode::decode;
use crate::media::pixels::Rgba;

pub fn drawn(width: u32, height: u32, pixel: impl Fn(u32, u32) -> Rgba) -> Pixels {
    Pixels { width, height, data: (0..width * height).flat_map(|at| pixel(at % width, at / width)).collect() }
}

/// Gradients in more colours than a palette holds: clear at the top, then translucent, then opaque.
pub fn painted(width: u32, height: u32) -> Pixels {
    drawn(width, height, |x, y| {
        [x * 5, y * 3, 40 + x + y + x * y % 3, y.saturating_sub(3) * 16].map(|sample| sample.min(255) as u8)
    })
}

/// The peak signal-to-noise ratio over the first channels, in decibels.
pub fn psnr(a: &Pixels, b: &Pixels, channels: usize) -> f64 {
    assert_eq!(a.bounds(), b.bounds());
    let pairs = a.as_rgba().iter().zip(b.as_rgba()).flat_map(|(a, b)| a.iter().zip(b).take(channels));
    let error: f64 = pairs.map(|(a, b)| f64::from(a.abs_diff(*b)).powi(2)).sum();
    10.0 * (255.0 * 255.0 * (a.as_rgba().len() * channels) as f64 / error).log10()
}

fn shown(image: &Pixels) -> Pixels {
    let mut image = image.clone();
    image.premultiply();
    image
}

fn plain(image: &Pixels, format: Format) -> Result<Vec<u8>> {
    encode(image, format, &Options::default(), None)
}

fn all_formats() -> impl Iterator<Item = Format> {
    use Format::*;
    let textures =
        [Gpu::Bc1, Gpu::Bc3, Gpu::Bc4, Gpu::Bc5, Gpu::Bc7].into_iter().flat_map(|kind| [Ktx2(kind), Dds(kind)]);
    [Png, PalettePng, Jpeg, Webp, WebpLossless, Rgba8, Rgb565, Indexed4, Indexed8].into_iter().chain(textures)
}

#[test]
fn a_format_uses_exactly_the_options_that_change_its_result() {
    let (image, palette) = (painted(24, 24), Palette::read(b"000000\nffffff").unwrap());
    let base = Options { effort: Effort::Fast, ..Options::default() };
    let changes = [
        ("quality", Options { quality: 30, ..base }),
        ("effort", Options { effort: Effort::Smallest, ..base }),
        ("colors", Options { colors: 7, ..base }),
        ("mipmaps", Options { mipmaps: true, ..base }),
        ("srgb", Options { srgb: false, ..base }),
        ("premultiply", Options { premultiply: true, ..base }),
        ("nearest_color", Options { nearest_color: true, ..base }),
    ];
    assert_eq!(serde_json::to_value(base).unwrap().as_object().unwrap().len(), changes.len());
    for format in all_formats().filter(|format| format.available().is_ok()) {
        let result = |options| encode(&image, format, options, Some(&palette));
        let before = result(&base);
        for (name, changed) in &changes {
            assert_eq!(result(changed) != before, format.uses(name), "{format:?} and {name}");
        }
    }
}

#[test]
fn every_format_takes_a_single_pixel_or_names_its_feature() {
    let (palette, options) = (Palette::read(b"000000").unwrap(), Options { mipmaps: true, ..Options::default() });
    for format in all_formats() {
        assert_eq!(encode(&Pixels::clear(1, 1), format, &options, Some(&palette)).map(drop), format.available());
    }
}

#[test]
fn a_setting_out_of_range_is_refused() {
    let (image, options) = (painted(2, 2), Options { quality: 0, colors: 257, ..Options::default() });
    let message = |format| encode(&image, format, &options, None).unwrap_err().message;
    assert_eq!(message(Format::Jpeg), "`quality` is 0, which is out of range");
    assert_eq!(message(Format::PalettePng), "`colors` is 257, which is out of range");
    assert_eq!(message(Format::Indexed8), "the format Indexed8 needs a palette");
}

#[test]
#[cfg(feature = "oxipng")]
fn the_smallest_png_is_smaller_and_keeps_every_sample() {
    let image = painted(48, 48);
    let file = encode(&image, Format::Png, &Options { effort: Effort::Smallest, ..Options::default() }, None).unwrap();
    assert!(file.len() < plain(&image, Format::Png).unwrap().len());
    assert_eq!(decode(&file).unwrap(), image);
    assert_eq!(png::stripped(&file).unwrap(), file);
}

#[test]
fn a_palette_png_is_exact_at_the_least_depth_when_the_colours_fit() {
    for (count, depth) in [(1, 1), (2, 1), (3, 2), (16, 4), (17, 8), (256, 8)] {
        let image = drawn(19, 15, |x, y| {
            let number = ((y * 19 + x) % count) as u8;
            [number, 9, !number, [0, 255, 77][usize::from(number % 3)]]
        });
        let file = plain(&image, Format::PalettePng).unwrap();
        assert_eq!(file[24..26], [depth, 3]);
        assert_eq!(decode(&file).unwrap(), image);
    }
}

#[test]
fn colour_under_clear_pixels_is_given_up_before_visible_colour() {
    let image = drawn(255, 2, |x, y| [x as u8, 1, 2, if y == 0 { 0 } else { 255 }]);
    assert_eq!(decode(&plain(&image, Format::PalettePng).unwrap()).unwrap(), shown(&image));
}

#[test]
fn a_reduced_palette_stays_close_and_keeps_clear_and_opaque() {
    let image = painted(48, 64);
    for (colors, floor) in [(256, 36.0), (16, 22.0), (3, 13.0), (2, 10.0)] {
        let options = Options { colors, ..Options::default() };
        let back = decode(&encode(&image, Format::PalettePng, &options, None).unwrap()).unwrap();
        let found = psnr(&shown(&image), &shown(&back), 4);
        assert!(found > floor, "{colors} colours: {found} dB");
        assert!(back.as_rgba().iter().collect::<std::collections::BTreeSet<_>>().len() <= colors.into());
        for (a, b) in image.as_rgba().iter().zip(back.as_rgba()) {
            assert_eq!(a[3] == 0, b[3] == 0);
            assert!(a[3] < 255 || b[3] == 255 || colors == 2);
        }
    }
}

#[test]
#[cfg(feature = "webp")]
fn lossless_webp_keeps_hidden_colour_and_lossy_webp_keeps_alpha() {
    let image = painted(45, 33);
    assert_eq!(decode(&plain(&image, Format::WebpLossless).unwrap()).unwrap(), image);
    let back = decode(&plain(&image, Format::Webp).unwrap()).unwrap();
    assert!(psnr(&shown(&image), &shown(&back), 3) > 36.0);
    assert!(image.as_rgba().iter().zip(back.as_rgba()).all(|(a, b)| a[3] == b[3]));
    assert_eq!(plain(&Pixels::clear(16_384, 1), Format::Webp).unwrap_err().code, "too_large");
}

#[test]
fn raw_pixels_have_the_documented_layout() {
    let image = drawn(3, 1, |x, _| [[255, 0, 0, 255], [0, 255, 8, 255], [255, 255, 255, 0]][x as usize]);
    assert_eq!(plain(&image, Format::Rgba8).unwrap(), image.data);
    assert_eq!(plain(&image, Format::Rgb565).unwrap(), [0x00, 0xf8, 0xe1, 0x07, 0, 0]);
}

#[test]
fn indexed_rows_start_on_a_byte_with_the_left_pixel_high() {
    let palette = Palette::read(b"000000\n010000\n020000\n030000\n010000").unwrap();
    let image = drawn(3, 2, |x, y| [x as u8 + 1, 0, 0, if (x, y) == (1, 1) { 0 } else { 255 }]);
    let written = |format| encode(&image, format, &Options::default(), Some(&palette)).unwrap();
    assert_eq!(written(Format::Indexed8), [1, 2, 3, 1, 0, 3]);
    assert_eq!(written(Format::Indexed4), [0x12, 0x30, 0x10, 0x30]);
    let long = Palette::read("000000\n".repeat(17).as_bytes()).unwrap();
    assert_eq!(encode(&image, Format::Indexed4, &Options::default(), Some(&long)).unwrap_err().code, "bad_palette");
}

#[test]
fn a_colour_outside_the_palette_is_an_error_unless_the_nearest_is_asked_for() {
    let palette = Palette::read(b"JASC-PAL\n0100\n3\n255 0 0\n9 9 9 0\n60 60 60").unwrap();
    let pixels = [[255, 0, 0, 255], [1, 2, 3, 0], [9, 9, 10, 255], [255, 0, 0, 127]];
    let image = drawn(2, 2, |x, y| pixels[(y * 2 + x) as usize]);
    let result = |nearest_color| {
        encode(&image, Format::Indexed8, &Options { nearest_color, ..Options::default() }, Some(&palette))
    };
    let error = palette.check(&image).unwrap_err();
    assert_eq!(error.message, "the pixel at x 0, y 1 is #09090a, which is not in the palette");
    assert_eq!(result(false), Err(error));
    assert_eq!(result(true).unwrap(), [0, 1, 2, 1]);
}
