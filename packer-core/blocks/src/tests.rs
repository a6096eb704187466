//! Every block is judged by `texture2ddecoder`, which shares no code with the encoders.

use std::array::from_fn;

use fastrand::Rng;

use super::*;
use crate::block::apart;

const EFFORTS: [Effort; 3] = [Effort::Fast, Effort::Normal, Effort::Best];

/// Those that hold colour with smooth alpha.
const KINDS: &[Kind] = &[
    Kind::Bc3,
    Kind::Bc7,
    #[cfg(feature = "astc")]
    Kind::Astc,
    #[cfg(feature = "etc2")]
    Kind::Etc2,
    #[cfg(feature = "uastc")]
    Kind::Uastc,
];

fn read(kind: Kind, bits: Bits) -> Block {
    let bytes = bits.to_le_bytes();
    let mut pixels = [0; 16];
    match kind {
        Kind::Bc3 => texture2ddecoder::decode_bc3_block(&bytes, &mut pixels),
        Kind::Bc7 => texture2ddecoder::decode_bc7_block(&bytes, &mut pixels),
        #[cfg(feature = "astc")]
        Kind::Astc => texture2ddecoder::decode_astc_block(&bytes, 4, 4, &mut pixels),
        #[cfg(feature = "etc2")]
        Kind::Etc2 => texture2ddecoder::decode_etc2_rgba8_block(&bytes, &mut pixels),
        #[cfg(feature = "uastc")]
        Kind::Uastc => {
            let astc = basisu::uastc::astc_pack::transcode_uastc_to_astc(&bytes).unwrap();
            return read(Kind::Astc, Bits::from_le_bytes(astc));
        }
        _ => panic!("{kind:?} is not tested here"),
    }
    pixels.map(u32::to_le_bytes).map(|[blue, green, red, alpha]| [red, green, blue, alpha])
}

fn through(kind: Kind, effort: Effort, hidden: Hidden, block: &Block) -> Block {
    read(kind, Recipe { kind, effort, hidden }.encode(*block))
}

/// Two shaded colours that meet at an edge, with some grain, and with one of the kinds of alpha that sprites have.
fn drawn(rng: &mut Rng) -> Block {
    let colours: [[i32; 3]; 2] = from_fn(|_| from_fn(|_| rng.i32(-20..275)));
    let mut slope = |most: i32| [rng.i32(-most..=most), rng.i32(-most..=most), rng.i32(-2 * most..=2 * most)];
    let planes = [slope(4), slope(8), slope(100)];
    let grain = rng.i32(0..4);
    let style = rng.u8(..6);
    from_fn(|at| {
        let [edge, shade, cover] =
            planes.map(|[x, y, level]| x * (at as i32 % 4 - 1) + y * (at as i32 / 4 - 1) + level);
        let [red, green, blue] = colours[usize::from(edge > 0)].map(|it| it + shade + rng.i32(-grain..=grain));
        let alpha = [255, 255, cover + 128, cover * 255, if edge > 0 { 255 } else { 153 * cover.clamp(0, 1) }, 90];
        [red, green, blue, alpha[usize::from(style)]].map(|sample| sample.clamp(0, 255) as u8)
    })
}

fn samples() -> Vec<Block> {
    let mut rng = Rng::with_seed(1);
    let mut blocks = Vec::from_iter((0..600).map(|_| drawn(&mut rng)));
    let extreme = |rng: &mut Rng| [0, 1, 254, 255, rng.u8(..)][rng.usize(..5)];
    blocks.extend((0..200).map(|_| from_fn(|_| from_fn(|_| extreme(&mut rng)))));
    // Few pixels differ, and only in alpha or only a little.
    blocks.extend((0..200).map(|_| {
        let mut block = [from_fn(|_| extreme(&mut rng)); 16];
        block[rng.usize(..16)][rng.usize(1..4)] = extreme(&mut rng);
        block
    }));
    blocks
}

fn premultiplied(block: Block) -> Block {
    block.map(|pixel| {
        from_fn(|at| if at == 3 { pixel[3] } else { (u32::from(pixel[at]) * u32::from(pixel[3]) / 255) as u8 })
    })
}

/// Of the drawn samples, with colour laid over black.
fn psnr(back: impl Fn(&Block) -> Block) -> f64 {
    let blocks = &samples()[..600];
    let error = |block: &Block| apart(premultiplied(*block).as_flattened(), premultiplied(back(block)).as_flattened());
    let mean = blocks.iter().map(|block| f64::from(error(block))).sum::<f64>() / (blocks.len() * 64) as f64;
    10.0 * (255.0 * 255.0 / mean).log10()
}

#[test]
fn opaque_stays_opaque_and_clear_stays_clear() {
    for block in samples() {
        for (&kind, effort) in KINDS.iter().flat_map(|kind| EFFORTS.map(|effort| (kind, effort))) {
            for (hidden, block) in [(Hidden::Free, block), (Hidden::Black, premultiplied(block))] {
                for (pixel, back) in block.iter().zip(through(kind, effort, hidden, &block)) {
                    let keeps_alpha = !matches!(pixel[3], 0 | 255) || back[3] == pixel[3];
                    let glows = hidden == Hidden::Black && pixel[3] == 0 && back.iter().any(|&sample| sample > 2);
                    assert!(
                        keeps_alpha && !glows,
                        "{kind:?} {effort:?} {hidden:?}: {pixel:?} is {back:?} in {block:?}"
                    );
                }
            }
        }
    }
}

#[test]
fn each_kind_holds_its_floor_and_more_effort_is_no_worse() {
    for (&kind, floor) in KINDS.iter().zip([35.5, 37.5, 37.0, 37.5, 35.5]) {
        let found = EFFORTS.map(|effort| psnr(|block| through(kind, effort, Hidden::Free, block)));
        assert!(found[1] > floor && found.is_sorted(), "{kind:?}: {found:?} dB");
    }
}

#[test]
fn flat_colour_is_exact_where_the_format_can_hold_it() {
    let mut rng = Rng::with_seed(2);
    let greys = (0..=255).map(|grey| [grey, grey, grey, 255]);
    for pixel in greys.chain((0..500).map(|_| from_fn(|_| rng.u8(1..)))) {
        for (&kind, most) in KINDS.iter().zip([1, 0, 0, 3, 0]) {
            let back = through(kind, Effort::Normal, Hidden::Free, &[pixel; 16]);
            let is_near = |back: &Rgba| (0..3).all(|at| back[at].abs_diff(pixel[at]) <= most) && back[3] == pixel[3];
            assert!(back.iter().all(is_near), "{kind:?}: {pixel:?} is {back:?}");
        }
    }
}

#[test]
fn data_under_clear_pixels_is_kept() {
    let block: Block = from_fn(|at| if at % 4 < 2 { [200, 40, 40, 0] } else { [30, 30, 220, 255] });
    for &kind in KINDS {
        let back = through(kind, Effort::Normal, Hidden::Data, &block);
        assert!(block.iter().zip(back).all(|(pixel, back)| apart(pixel, &back) < 100), "{kind:?}: {back:?}");
    }
}

#[test]
fn previews_decode_as_the_other_decoder_does() {
    for block in samples() {
        for &kind in KINDS {
            let bits = Recipe { kind, effort: Effort::Normal, hidden: Hidden::Free }.encode(block);
            let ours = kind.decode(bits).unwrap();
            let theirs = read(kind, bits);
            assert!(
                ours.as_flattened().iter().zip(theirs.as_flattened()).all(|(a, b)| a.abs_diff(*b) <= 1),
                "{kind:?}"
            );
        }
    }
}

#[test]
#[cfg(feature = "uastc")]
fn uastc_has_hints_that_make_good_etc2() {
    let transcoded = |block: &Block| {
        let bits = Recipe { kind: Kind::Uastc, effort: Effort::Normal, hidden: Hidden::Free }.encode(*block);
        let etc2 = basisu::etc::uastc_to_etc2::transcode_uastc_to_etc2_rgba(&bits.to_le_bytes()).unwrap();
        read(Kind::Etc2, Bits::from_le_bytes(etc2))
    };
    for block in samples() {
        let keeps = |(pixel, back): (&Rgba, Rgba)| !matches!(pixel[3], 0 | 255) || back[3] == pixel[3];
        assert!(block.iter().zip(transcoded(&block)).all(keeps), "{block:?}");
    }
    for grey in 0..=255 {
        assert!(transcoded(&[[grey, grey, grey, 255]; 16]).iter().all(|back| back[1].abs_diff(grey) <= 1), "{grey}");
    }
    let found = psnr(transcoded);
    assert!(found > 22.0, "{found} dB");
}

#[test]
fn bc7_keeps_one_colour_under_any_alpha() {
    let mut rng = Rng::with_seed(4);
    for sample in 0..=255 {
        let colour = [sample, rng.u8(..), rng.u8(..)];
        let block: Block = from_fn(|_| [colour[0], colour[1], colour[2], [0, 255, rng.u8(..)][rng.usize(..3)]]);
        for effort in EFFORTS {
            for (pixel, back) in block.iter().zip(through(Kind::Bc7, effort, Hidden::Free, &block)) {
                assert!((0..3).all(|at| back[at].abs_diff(colour[at]) <= 1), "{pixel:?} came back as {back:?}");
                assert!(!matches!(pixel[3], 0 | 255) || back[3] == pixel[3], "{pixel:?} came back as {back:?}");
            }
        }
    }
}
