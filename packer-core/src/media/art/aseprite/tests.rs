use super::blend::{Mode, Ties};
use super::sample::*;
use crate::media::Pixels;
use crate::media::art::tests::{drawn, frames, refused};
use crate::media::art::{Art, Info, Options, memory_needed};
use crate::media::resize::Filter;

fn shown(file: &[u8]) -> Vec<Pixels> {
    frames(&Art::open(file, Options::default()).unwrap())
}

fn info(file: &[u8]) -> Info {
    Art::open(file, Options::default()).unwrap().info().clone()
}

#[test]
fn cels_are_clipped_linked_and_timed() {
    let first = [plain_layer(), Place { x: -1, y: 1, ..on(0) }.drawn(&["rgbk", "kkkk"])];
    let file = file((2, 2), 32, PLAIN, &[&first, &[], &[on(0).linked(0)]]);
    assert_eq!(shown(&file), [drawn(&["..", "gb"]), drawn(&["..", ".."]), drawn(&["rg", "kk"])]);
    assert!(info(&file).frames.iter().map(|frame| frame.duration_ms.unwrap()).eq([10, 20, 30]));
}

#[test]
fn hidden_layers_hidden_groups_and_reference_layers_are_left_out() {
    let mut chunks = vec![layer(0, 0, 0, 0, 255), layer(VISIBLE | REFERENCE, 0, 0, 0, 255), layer(0, 1, 0, 0, 255)];
    chunks.extend([layer(VISIBLE, 0, 1, 0, 255), layer(VISIBLE, 1, 0, 0, 255), layer(VISIBLE, 0, 1, 0, 255)]);
    chunks.extend([on(0).drawn(&["r"]), on(1).drawn(&[".r"]), on(3).drawn(&["..r"]), on(5).drawn(&["...g"])]);
    for flags in [PLAIN, FLATTEN_GROUPS] {
        assert_eq!(shown(&file((4, 1), 32, flags, &[&chunks])), [drawn(&["...g"])]);
    }
}

#[test]
fn opacities_of_cel_layer_and_group_multiply_when_the_header_says_that_they_count() {
    let cel = Place { opacity: 128, ..on(1) }.drawn(&["r"]);
    let chunks = [layer(VISIBLE, 1, 0, 0, 128), layer(VISIBLE, 0, 1, 0, 128), cel];
    let alphas = [0, PLAIN, FLATTEN_GROUPS].map(|flags| shown(&file((1, 1), 32, flags, &[&chunks]))[0].data[3]);
    assert_eq!(alphas, [128, 64, 32]);
}

#[test]
fn a_z_index_moves_a_cel_past_others_but_not_under_the_background() {
    let image = |red, green| {
        let mut chunks = vec![layer(VISIBLE | BACKGROUND, 0, 0, 0, 255), plain_layer(), plain_layer(), plain_layer()];
        chunks.extend([on(0).drawn(&["kkk"]), Place { z_index: red, ..on(1) }.drawn(&["rr."])]);
        chunks.extend([Place { z_index: green, ..on(2) }.drawn(&["ggg"]), on(3).drawn(&["b.."])]);
        shown(&file((3, 1), 32, PLAIN, &[&chunks])).remove(0)
    };
    assert_eq!(
        [image(0, 0), image(1, 0), image(2, 0), image(0, -9)],
        ["bgg", "brg", "rrg", "brg"].map(|row| drawn(&[row]))
    );
}

#[test]
fn every_blend_mode_gives_the_w3c_colour() {
    let wanted: [[u8; 3]; 19] = [
        [51, 204, 153],  // Normal
        [41, 82, 31],    // Multiply
        [214, 224, 173], // Screen
        [173, 163, 61],  // Overlay
        [51, 102, 51],   // Darken
        [204, 204, 153], // Lighten
        [255, 255, 128], // Colour dodge
        [0, 64, 0],      // Colour burn
        [82, 194, 92],   // Hard light
        [180, 138, 64],  // Soft light
        [153, 102, 102], // Difference
        [173, 143, 143], // Exclusion
        [26, 179, 128],  // Hue
        [204, 102, 51],  // Saturation
        [26, 179, 128],  // Colour
        [230, 128, 77],  // Luminosity
        [255, 255, 204], // Addition
        [153, 0, 0],     // Subtract
        [255, 128, 85],  // Divide
    ];
    for (wanted, mode) in wanted.into_iter().zip(0..) {
        let below = on(0).raw(1, 1, &[204, 102, 51, 255]);
        let above = on(1).raw(2, 1, &[51, 204, 153, 255, 51, 204, 153, 255]);
        let chunks = [plain_layer(), layer(VISIBLE, 0, 0, mode, 255), below, above];
        let data = shown(&file((2, 1), 32, PLAIN, &[&chunks])).remove(0).data;
        assert!(data.iter().zip(wanted).all(|(ours, wanted)| ours.abs_diff(wanted) <= 1), "mode {mode}: {data:?}");
        assert_eq!(data[4..], [51, 204, 153, 255], "mode {mode} over nothing");
    }
}

/// The hash is of code that drew Aseprite's own exports of every mode exactly. The few levels make channels tie.
#[test]
fn the_rounding_of_every_blend_mode_is_frozen() {
    let levels = [0, 1, 77, 128, 255];
    let colours = || (0..625).map(|number| [1, 5, 25, 125].map(|place| levels[number / place % 5]));
    let mut hasher = blake3::Hasher::new();
    for mode in (0..).map_while(|number| Mode::numbered(number, Ties::Ranked)) {
        for below in colours().step_by(7) {
            let row: Vec<_> = colours().flat_map(|above| mode.blend(below, above, 230)).collect();
            hasher.update(&row);
        }
    }
    assert_eq!(&hasher.finalize().to_hex()[..16], "3b8935a090166c6d");
}

/// The values are those of W3C compositing, with the fraction cut off.
#[test]
fn hue_and_saturation_treat_equal_channels_alike_unless_an_old_editor_saved_the_file() {
    let blended = |palettes: &[Vec<u8>], mode, below: [u8; 4], above: [u8; 4]| {
        let layers = [plain_layer(), layer(VISIBLE, 0, 0, mode, 255), on(0).raw(1, 1, &below), on(1).raw(1, 1, &above)];
        shown(&file((1, 1), 32, PLAIN, &[&[palettes, &layers].concat()])).remove(0).data
    };
    let both = [palette(0, &[[0; 4]]), chunk(0x0004, &[&[0, 0]])];
    let grey = [128, 128, 128, 255];
    let red = [200, 50, 50, 255];
    for (mode, below, above, wanted) in [
        (12, [60, 120, 180, 255], red, [192, 72, 72, 255]),
        (13, red, grey, [95, 95, 95, 255]),
        (13, grey, [255, 0, 0, 255], grey),
    ] {
        let is_right = |data: Vec<u8>| data.iter().zip(wanted).all(|(ours, wanted)| ours.abs_diff(wanted) <= 1);
        for palettes in [&[], &both[..1], &both[1..]] {
            assert!(is_right(blended(palettes, mode, below, above)), "{below:?} under {above:?}");
        }
        assert!(!is_right(blended(&both, mode, below, above)), "{below:?} under {above:?}");
    }
}

#[test]
fn a_z_index_counts_the_layers_of_a_hidden_group() {
    let top = |flags, z_index| {
        let mut chunks = vec![plain_layer(), layer(0, 1, 0, 0, 255), layer(VISIBLE, 0, 1, 0, 255), plain_layer()];
        chunks.extend([Place { z_index, ..on(0) }.drawn(&["r"]), on(3).drawn(&["g"])]);
        shown(&file((1, 1), 32, flags, &[&chunks])).remove(0)
    };
    assert_eq!([top(PLAIN, 2), top(PLAIN, 3), top(FLATTEN_GROUPS, 2)], ["g", "r", "r"].map(|row| drawn(&[row])));
}

#[test]
fn the_clear_index_fills_what_a_background_leaves_and_an_index_past_the_palette_is_clear() {
    let image = |flags| {
        let mut colours = palette(0, &[[255, 0, 0, 255], [0, 255, 0, 255]]);
        // The palette's length.
        colours[6..8].copy_from_slice(&[2, 0]);
        shown(&file((3, 1), 8, PLAIN, &[&[colours, layer(flags, 0, 0, 0, 255), on(0).raw(2, 1, &[1, 2])]])).remove(0)
    };
    assert_eq!([VISIBLE, VISIBLE | BACKGROUND, BACKGROUND].map(image), ["g..", "grr", "..."].map(|row| drawn(&[row])));
}

#[test]
fn a_fixed_gamma_is_converted_to_srgb_unless_the_samples_are_data() {
    let grey = |gamma: f64, srgb| {
        let profile = chunk(0x2007, &[&[1, 0, 1, 0], &((gamma * 65536.0) as u32).to_le_bytes(), &[0; 8]]);
        let file = file((1, 1), 16, PLAIN, &[&[profile, plain_layer(), on(0).raw(1, 1, &[55, 200])]]);
        frames(&Art::open(&file, Options { srgb, ..Options::default() }).unwrap()).remove(0).data
    };
    // sRGB stores 55 parts in 255 of light as 128.
    assert_eq!(grey(1.0, true), [128, 128, 128, 200]);
    assert_eq!([grey(1.0, false), grey(2.2, true)], [[55, 55, 55, 200]; 2]);
}

/// The sRGB value is the one that LittleCMS gives.
#[test]
fn an_icc_profile_is_applied_to_the_blended_frame() {
    let p3 = include_bytes!("../../../../../tests/fixtures/rasters/p3.icc");
    let profile = chunk(0x2007, &[&[2, 0], &[0; 14], &(p3.len() as u32).to_le_bytes(), p3]);
    let addition = layer(VISIBLE, 0, 0, 16, 255);
    let cels = [on(0).raw(1, 1, &[200, 0, 88, 255]), on(1).raw(1, 1, &[19, 79, 0, 255])];
    let data =
        shown(&file((1, 1), 32, PLAIN, &[&[&[profile, plain_layer(), addition], &cels[..]].concat()])).remove(0).data;
    assert!(data.iter().zip([237, 64, 83, 255]).all(|(ours, wanted)| ours.abs_diff(wanted) <= 1), "{data:?}");
}

#[test]
fn what_the_editor_shows_and_the_frames_do_not_is_named() {
    let losses = |file: &[u8]| {
        let art = Art::open(file, Options::default()).unwrap();
        art.losses().iter().map(|loss| loss.message.clone()).collect::<Vec<_>>().join("; ")
    };
    let with = |chunk: Vec<u8>| file((1, 1), 32, PLAIN, &[&[chunk], &[], &[], &[]]);
    assert_eq!(losses(&with(tags(&[(0, 3, 0, 0), (1, 2, 0, 1), (0, 3, 2, 2), (3, 3, 1, 0)]))), "");
    assert!(losses(&with(tags(&[(1, 2, 0, 3), (0, 3, 0, 0)]))).contains("repeats of the tag `walk`"));
    assert!(losses(&with(chunk(0x2031, &[]))).contains("type 0x2031"));
    assert!(losses(&with(chunk(0x2007, &[&[2, 0], &[7; 30]]))).contains("profile"));
    let mut wide = with(plain_layer());
    wide[34..36].copy_from_slice(&[2, 1]);
    assert_eq!(losses(&wide), "Aseprite shows its pixels at 2:1, and they come out square");
}

#[test]
fn slices_in_one_chunk_are_read_too() {
    let one = slice(2, &[&[0, 0, 0, 4, 4, 1, 3]]);
    let all = chunk(0x2021, &[&[1, 0, 0, 0], &[0; 8], &one[6..]]);
    assert_eq!(info(&file((4, 4), 32, PLAIN, &[&[all]])).frames[0].pivot, Some((0.25, 0.75)));
}

#[test]
fn a_blend_mode_counts_for_less_over_thin_paint() {
    let chunks = [plain_layer(), layer(VISIBLE, 0, 0, 1, 255), on(0).raw(1, 1, &[0, 0, 0, 128]), on(1).drawn(&["r"])];
    assert_eq!(shown(&file((1, 1), 32, PLAIN, &[&chunks]))[0].data, [63, 0, 0, 255]);
}

#[test]
fn indexed_pixels_use_the_palette_of_their_frame_and_only_a_background_shows_the_clear_index() {
    let images = |flags| {
        let colours = palette(0, &[[255, 0, 0, 255], [0, 255, 0, 255]]);
        let first = [colours, layer(flags, 0, 0, 0, 255), on(0).packed(2, 1, &[0, 1])];
        shown(&file((2, 1), 8, PLAIN, &[&first, &[palette(1, &[[0, 0, 255, 255]]), on(0).linked(0)]]))
    };
    assert_eq!(images(VISIBLE), [drawn(&[".g"]), drawn(&[".b"])]);
    assert_eq!(images(VISIBLE | BACKGROUND), [drawn(&["rg"]), drawn(&["rb"])]);
}

#[test]
fn old_palettes_and_grey_are_read() {
    for (kind, full) in [(0x0004, 255), (0x0011, 63)] {
        let chunks = [chunk(kind, &[&[1, 0, 2, 1, 0, full, 0]]), plain_layer(), on(0).raw(1, 1, &[2])];
        assert_eq!(shown(&file((1, 1), 8, PLAIN, &[&chunks])), [drawn(&["g"])]);
    }
    assert_eq!(shown(&file((1, 1), 16, PLAIN, &[&[plain_layer(), on(0).raw(1, 1, &[9, 70])]]))[0].data, [9, 9, 9, 70]);
}

#[test]
fn tiles_are_flipped_and_unknown_ones_are_empty() {
    let x = 1 << 31;
    let y = 1 << 30;
    let diagonal = 1 << 29;
    let map = on(0).tiles(&[1, 1 | x, 1 | y, 1 | diagonal, 1 | x | diagonal, 0, 2]);
    let chunks = [tileset(&["kk", "kk", "rg", "bk"]), layer(VISIBLE, 2, 0, 0, 255), map];
    assert_eq!(shown(&file((14, 2), 32, PLAIN, &[&chunks])), [drawn(&["rggrbkrbbr....", "bkkbrggkkg...."])]);
    let art = Art::open(&file((14, 2), 32, PLAIN, &[&chunks[1..]]), Options::default()).unwrap();
    assert!(art.frame(0, 14, 2, Filter::Nearest).unwrap_err().message.contains("tileset that is not in this file"));
}

#[test]
fn tags_are_unrolled_in_play_order() {
    for (tag, order, looping) in [
        ((1, 3, 0, 0), &[1, 2, 3][..], true),
        ((0, 1, 1, 2), &[1, 0, 1, 0], false),
        ((0, 3, 2, 0), &[0, 1, 2, 3, 2, 1], true),
        ((0, 2, 3, 0), &[2, 1, 0, 1], true),
        ((0, 2, 2, 1), &[0, 1, 2], false),
        ((0, 2, 2, 3), &[0, 1, 2, 1, 0, 1, 2], false),
        ((2, 2, 2, 0), &[2], true),
        ((2, 9, 0, 0), &[2, 3], true),
    ] {
        let tags = info(&file((1, 1), 32, PLAIN, &[&[tags(&[tag, (7, 9, 0, 0)])], &[], &[], &[]])).tags;
        assert_eq!((tags.len(), &*tags[0].name, &tags[0].frames[..], tags[0].looping), (1, "walk", order, looping));
    }
}

#[test]
fn slices_give_pivots_and_borders_from_their_key_on() {
    let pivot = slice(2, &[&[1, 2, 2, 4, 4, 3, 8], &[3, 0, 0, 0, 0, 0, 0]]);
    let panel = slice(3, &[&[0, 1, 0, 9, 20, 1, 3, 4, 99, 0, 0]]);
    let frames = info(&file((10, 20), 32, PLAIN, &[&[pivot, panel], &[], &[], &[]])).frames;
    assert!(frames.iter().map(|frame| frame.pivot.unwrap()).eq([(0.1, 0.0), (0.5, 0.5), (0.5, 0.5), (0.1, 0.0)]));
    assert!(frames.iter().all(|frame| frame.borders == Some([2, 3, 4, 0])));
}

#[test]
fn sizes_past_the_limits_are_refused_from_their_headers() {
    let nested: Vec<_> = (0..70).map(|level| layer(VISIBLE, 1, level, 0, 255)).collect();
    for (file, cause) in [
        (file((65_535, 65_535), 32, PLAIN, &[&[]]), "megapixels"),
        (file((16_384, 16_384), 32, PLAIN, &[&[], &[], &[]]), "pixels in all its frames"),
        (file((1, 1), 32, PLAIN, &[&[plain_layer(), on(0).packed(65_535, 65_535, &[])]]), "in one cel"),
        (file((1, 1), 32, PLAIN, &[&[plain_layer(), on(0).packed(9000, 9000, &[])]]), "cannot hold"),
        (file((1, 1), 32, PLAIN, &[&[tags(&[(0, 0, 0, 65_535); 17])]]), "frames in its tags"),
        (file((1, 1), 32, PLAIN, &[&vec![plain_layer(); 4097]]), "4097 layers"),
        (file((1, 1), 32, PLAIN, &[&nested]), "levels of groups"),
        (file((16_384, 16_384), 32, FLATTEN_GROUPS, &[&nested[..40]]), "all its layers"),
    ] {
        let error = refused(&file, Options::default());
        assert!(error.message.contains(cause), "{error}");
    }
}

/// Files with every chunk that is read, in every colour depth.
fn seeds() -> [Vec<u8>; 3] {
    [(8, PLAIN), (16, PLAIN), (32, FLATTEN_GROUPS)].map(|(bits, flags)| {
        let samples: Vec<u8> = (0..bits as u8 / 2).map(|at| at * 15).collect();
        let mut first = vec![chunk(4, &[&[1, 0, 0, 1, 9, 9, 9]]), palette(0, &[[1; 4], [200; 4]])];
        first.extend([
            layer(VISIBLE | BACKGROUND, 0, 0, 0, 255),
            layer(VISIBLE, 1, 0, 12, 200),
            layer(VISIBLE, 0, 1, 7, 99),
        ]);
        first.extend([tags(&[(0, 1, 2, 3)]), slice(3, &[&[0, 1, 0, 3, 3, 1, 1, 1, 1, 2, 2]])]);
        first.extend([on(0).raw(2, 2, &samples), Place { x: -1, z_index: 1, ..on(2) }.packed(2, 2, &samples)]);
        if bits == 32 {
            first.extend([
                tileset(&["..", "..", "rg", "bk"]),
                layer(VISIBLE, 2, 1, 13, 255),
                on(3).tiles(&[1, 1 | 7 << 29]),
            ]);
        }
        file((4, 4), bits, flags, &[&first, &[on(2).linked(0)]])
    })
}

#[test]
fn a_file_cut_short_anywhere_is_an_error() {
    for seed in seeds() {
        assert_eq!(shown(&seed).len(), 2);
        assert!((0..seed.len()).all(|length| Art::open(&seed[..length], Options::default()).is_err()));
    }
}

#[test]
fn mutated_files_give_frames_or_an_error_and_never_panic() {
    let seeds = seeds();
    let mut random = fastrand::Rng::with_seed(0xa5e0);
    let mut drew = 0;
    let mut failed = 0;
    for round in 0..20_000 {
        let mut file = seeds[round % seeds.len()].clone();
        for _ in 0..random.usize(1..5) {
            let at = random.usize(6..file.len() - 4);
            match random.u8(0..8) {
                0 => drop(file.remove(at)),
                1 => file[at..at + random.usize(1..5)].fill(0xff),
                2 => file[at..at + random.usize(1..5)].fill(0),
                3 => file[at] = random.u8(..),
                4 => file[at] = random.u8(0..5),
                _ => file[at] ^= 1 << random.u8(0..8),
            }
        }
        // A canvas that is vast but allowed would only make the test slow.
        let small = memory_needed(&file) < 1 << 18;
        let outcome = Art::open(&file, Options::default()).and_then(|art| {
            let Info { width, height, frames, tags, .. } = art.info();
            assert!(tags.iter().flat_map(|tag| &tag.frames).all(|&frame| (frame as usize) < frames.len()));
            assert!(
                frames.iter().filter_map(|frame| frame.borders).all(|[l, t, r, b]| l + r <= *width && t + b <= *height)
            );
            let mut indices = (0..frames.len()).filter(|_| small);
            indices.try_for_each(|index| art.frame(index, *width, *height, Filter::Nearest).map(drop))
        });
        *if outcome.is_ok() { &mut drew } else { &mut failed } += 1;
    }
    assert!(drew > 2000 && failed > 2000, "{drew} drew and {failed} failed");
}
