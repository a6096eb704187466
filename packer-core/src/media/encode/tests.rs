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
    let textures = Gpu::ALL.into_iter().flat_map(|kind| [Ktx2(kind), Ktx(kind), Dds(kind)]);
    [Png, PalettePng, Jpeg, Webp, WebpLossless, Rgba8, Rgb565, Indexed4, Indexed8].into_iter().chain(textures)
}

#[test]
fn a_format_uses_exactly_the_options_that_change_its_result() {
    let image = painted(32, 32);
    let palette = Palette::read(b"000000\nffffff").unwrap();
    let base = Options { effort: Effort::Fast, colors: 100, nearest_color: true, ..Options::default() };
    let changes = [
        ("quality", Options { quality: 30, ..base }),
        ("effort", Options { effort: Effort::Smallest, ..base }),
        ("colors", Options { colors: 7, ..base }),
        ("palette_psnr", Options { palette_psnr: Some(30), ..base }),
        ("dither", Options { dither: true, ..base }),
        ("alpha_quality", Options { alpha_quality: 10, ..base }),
        ("progressive", Options { progressive: true, ..base }),
        ("mipmaps", Options { mipmaps: true, ..base }),
        ("zstd", Options { zstd: true, ..base }),
        ("flip_y", Options { flip_y: true, ..base }),
        ("srgb", Options { srgb: false, ..base }),
        ("mark_srgb", Options { mark_srgb: false, ..base }),
        ("premultiply", Options { premultiply: true, ..base }),
        ("nearest_color", Options { nearest_color: false, ..base }),
    ];
    assert_eq!(serde_json::to_value(base).unwrap().as_object().unwrap().len(), changes.len());
    for format in all_formats().filter(|format| format.available().is_ok()) {
        let result = |options| encode(&image, format, options, Some(&palette));
        let before = result(&base);
        for (name, changed) in &changes {
            // BC1's pixels are the same either way, and KTX 1 has no flag. Only what is said of the file changes.
            let is_only_said = format == Format::Ktx(Gpu::Bc1) && *name == "premultiply";
            assert_eq!(result(changed) != before, format.uses(name) && !is_only_said, "{format:?} and {name}");
        }
    }
}

#[test]
fn every_format_takes_a_single_pixel_or_names_its_feature() {
    let palette = Palette::read(b"000000").unwrap();
    let options = Options { mipmaps: true, ..Options::default() };
    for format in all_formats() {
        assert_eq!(encode(&Pixels::clear(1, 1), format, &options, Some(&palette)).map(drop), format.available());
    }
}

#[test]
fn a_setting_out_of_range_is_refused() {
    let image = painted(2, 2);
    let options = Options { quality: 0, colors: 257, ..Options::default() };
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

/// The PSNR of the visible pixels, drawn over black and over white.
fn psnr_on_screen(source: &Pixels, result: &Pixels) -> f64 {
    let over =
        |pixel: &Rgba, at: usize, ground: f64| ground + (f64::from(pixel[at]) - ground) * f64::from(pixel[3]) / 255.0;
    let mut errors = Vec::new();
    for (a, b) in source.as_rgba().iter().zip(result.as_rgba()).filter(|(a, _)| a[3] > 0) {
        for ground in [0.0, 255.0] {
            errors.extend((0..3).map(|at| (over(a, at, ground) - over(b, at, ground)).powi(2)));
        }
    }
    10.0 * (255.0 * 255.0 * errors.len() as f64 / errors.iter().sum::<f64>()).log10()
}

#[test]
fn a_palette_stops_growing_at_its_psnr() {
    let image = painted(48, 64);
    let mut smaller_than = plain(&image, Format::PalettePng).unwrap().len();
    for wanted in [33, 28, 22] {
        let options = Options { palette_psnr: Some(wanted), ..Options::default() };
        let file = encode(&image, Format::PalettePng, &options, None).unwrap();
        let found = psnr_on_screen(&image, &decode(&file).unwrap());
        assert!((0.0..1.5).contains(&(found - f64::from(wanted))), "{found} dB for {wanted}");
        assert!(file.len() < smaller_than);
        smaller_than = file.len();
    }
}

#[test]
fn dither_brings_a_gradient_closer_on_average_and_leaves_flat_colour_alone() {
    let image = drawn(128, 64, |x, y| if y < 32 { [x as u8, x as u8, x as u8, 255] } else { [250, 0, 0, 255] });
    let [banded, dithered] = [false, true].map(|dither| {
        decode(&encode(&image, Format::PalettePng, &Options { colors: 5, dither, ..Options::default() }, None).unwrap())
            .unwrap()
    });
    // Between the darkest entry and the lightest, each column's mean should be its own shade.
    let error = |result: &Pixels| -> u32 {
        let column = |x: usize| (0..32).map(|y| u32::from(result.row(y)[x][0])).sum::<u32>();
        (16..112).map(|x| column(x).abs_diff(32 * x as u32)).sum()
    };
    assert!(error(&dithered) * 3 < error(&banded) * 2, "{} against {}", error(&dithered), error(&banded));
    assert!((32..64).all(|y| dithered.row(y) == image.row(y)));
}

#[test]
fn any_colours_give_a_palette_that_keeps_clear_visible_and_opaque() {
    let mut random = fastrand::Rng::with_seed(3);
    for _ in 0..300 {
        let spread = random.u8(1..);
        let alphas = [0, 1, 2, 127, 128, 253, 254, 255].map(|alpha| if random.bool() { alpha } else { 255 });
        let pixel = |_| [random.u8(..spread), random.u8(..spread), 255, alphas[random.usize(..8)]];
        let image = Pixels { width: 8, height: 5, data: (0..40).flat_map(pixel).collect() };
        let palette_psnr = random.bool().then(|| random.u8(20..=70));
        let options = Options { colors: random.u16(2..45), palette_psnr, dither: random.bool(), ..Options::default() };
        let back = decode(&encode(&image, Format::PalettePng, &options, None).unwrap()).unwrap();
        for (a, b) in image.as_rgba().iter().zip(back.as_rgba()) {
            assert!((a[3] == 0) == (b[3] == 0) && (a[3] < 255 || b[3] == 255), "{a:?} became {b:?}");
        }
    }
}

#[test]
#[cfg(feature = "webp")]
fn lossy_alpha_is_smaller_and_keeps_clear_and_opaque() {
    let mut random = fastrand::Rng::with_seed(1);
    let image = Pixels { width: 64, height: 64, data: (0..4096).flat_map(|_| [9, 99, 200, random.u8(..)]).collect() };
    let file = encode(&image, Format::Webp, &Options { alpha_quality: 80, ..Options::default() }, None).unwrap();
    assert!(file.len() < plain(&image, Format::Webp).unwrap().len());
    for (a, b) in image.as_rgba().iter().zip(decode(&file).unwrap().as_rgba()) {
        assert!(a[3].abs_diff(b[3]) <= if matches!(a[3], 0 | 255) { 0 } else { 3 }, "{a:?} became {b:?}");
    }
}

#[test]
fn a_progressive_jpeg_is_smaller_and_shows_the_same() {
    for (width, height, quality) in [(1, 1, 80), (17, 9, 80), (40, 57, 80), (33, 47, 95)] {
        let image = painted(width, height);
        let write =
            |progressive| encode(&image, Format::Jpeg, &Options { quality, progressive, ..Options::default() }, None);
        let [baseline, progressive] = [false, true].map(|progressive| write(progressive).unwrap());
        assert!(progressive.len() < baseline.len());
        assert!(psnr(&decode(&baseline).unwrap(), &decode(&progressive).unwrap(), 3) > 50.0, "{width}×{height}");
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

#[test]
fn dithered_rgb565_has_the_right_mean_and_leaves_its_own_colours_alone() {
    for level in 0..=255u8 {
        let options = Options { dither: true, ..Options::default() };
        let file = encode(&drawn(4, 4, |_, _| [level, level, level, 255]), Format::Rgb565, &options, None).unwrap();
        let reds: Vec<u16> = file.as_chunks().0.iter().map(|&word| u16::from_le_bytes(word) >> 11).collect();
        let mean = f64::from(reds.iter().sum::<u16>()) / 16.0 * 255.0 / 31.0;
        assert!((mean - f64::from(level)).abs() < 1.0, "{level} became {mean}");
        if level & 7 == level >> 5 {
            assert_eq!(reds, [u16::from(level >> 3); 16]);
        }
    }
}

#[test]
fn dither_to_a_shared_palette_leaves_clear_pixels_and_its_own_colours_alone() {
    let palette = Palette::read(b"JASC-PAL\n0100\n4\n9 9 9 0\n0 0 0\n255 255 255\n200 0 0").unwrap();
    let image = drawn(24, 8, |x, _| [[110, 110, 110, 255], [200, 0, 0, 255], [99, 99, 99, 0]][x as usize / 8]);
    let options = Options { dither: true, nearest_color: true, ..Options::default() };
    for row in encode(&image, Format::Indexed8, &options, Some(&palette)).unwrap().chunks(24) {
        assert!(row[..8].contains(&2) && !row[..8].contains(&0));
        assert_eq!(row[8..], [[3; 8], [0; 8]].concat());
    }
}
