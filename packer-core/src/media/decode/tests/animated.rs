use super::fixture;
use crate::media::decode::{Animation, Decoding, Plays, decode, outline};
use crate::media::pixels::Rgba;
use crate::media::png;

const RED: Rgba = [255, 0, 0, 255];
const BLUE: Rgba = [0, 0, 255, 255];
const CLEAR: Rgba = [0; 4];

/// A frame of an APNG that is one row high.
struct Frame<'a> {
    left: u32,
    pixels: &'a [Rgba],
    /// As parts of a second.
    delay: [u16; 2],
    /// 0 keeps, 1 clears and 2 restores.
    dispose: u8,
    /// 0 replaces, and 1 lays over.
    blend: u8,
}

const PLAIN: Frame = Frame { left: 0, pixels: &[RED, RED], delay: [1, 10], dispose: 0, blend: 0 };

/// An APNG of 2×1 whose still picture is blue, and none of its frames.
fn apng(frames: &[Frame]) -> Vec<u8> {
    let packed = |pixels: &[Rgba]| png::deflate(&[&[0], pixels.as_flattened()].concat(), 6);
    let numbers = |numbers: &[u32]| numbers.iter().flat_map(|number| number.to_be_bytes()).collect::<Vec<u8>>();
    let mut chunks = vec![(b"acTL", numbers(&[frames.len() as u32, 0])), (b"IDAT", packed(&[BLUE, BLUE]))];
    for (frame, order) in frames.iter().zip((0..).step_by(2)) {
        let place = numbers(&[order, frame.pixels.len() as u32, 1, frame.left, 0]);
        let delay = frame.delay.map(u16::to_be_bytes);
        chunks.push((b"fcTL", [&place, delay.as_flattened(), &[frame.dispose, frame.blend]].concat()));
        chunks.push((b"fdAT", [numbers(&[order + 1]), packed(frame.pixels)].concat()));
    }
    png::assemble(2, 1, [8, 6], &chunks.iter().map(|(kind, data)| (*kind, &data[..])).collect::<Vec<_>>())
}

fn played(bytes: &[u8]) -> Animation {
    Decoding::new(true).animation(bytes, outline(bytes).unwrap()).unwrap()
}

fn rows(animation: &Animation) -> Vec<&[Rgba]> {
    animation.frames.iter().map(|frame| frame.as_rgba()).collect()
}

#[test]
fn apng_frames_follow_their_blend_and_disposal() {
    let haze = [0, 0, 255, 51];
    let file = apng(&[
        PLAIN,
        Frame { pixels: &[haze], blend: 1, dispose: 2, ..PLAIN },
        Frame { left: 1, pixels: &[haze], ..PLAIN },
        Frame { pixels: &[CLEAR], blend: 1, dispose: 1, ..PLAIN },
        Frame { left: 1, pixels: &[[255, 0, 0, 51]], blend: 1, ..PLAIN },
    ]);
    let wanted = [[RED, RED], [[204, 0, 51, 255], RED], [RED, haze], [RED, haze], [CLEAR, [142, 0, 113, 92]]];
    assert_eq!(rows(&played(&file)), wanted);
    assert_eq!(decode(&file).unwrap().as_rgba(), [BLUE, BLUE]);
}

#[test]
fn an_apng_delay_is_rounded_and_the_shortest_are_those_of_browsers() {
    let frames = [[1, 24], [7, 0], [0, 1], [1, 100], [65535, 1]].map(|delay| Frame { delay, ..PLAIN });
    assert_eq!(played(&apng(&frames)).durations_ms, [42, 70, 100, 100, 65_535_000]);
}

#[test]
fn an_interlaced_frame_may_be_smaller_than_the_canvas() {
    // Adam7 gives a picture of 1×2 as two passes of one pixel.
    let frame = png::deflate(&[&[0][..], &RED, &[0], &BLUE].concat(), 6);
    let control = [0u32, 1, 2, 1, 0, 1 << 16 | 10].map(u32::to_be_bytes);
    let chunks: [(&[u8; 4], &[u8]); 4] = [
        (b"acTL", &[0, 0, 0, 1, 0, 0, 0, 0]),
        (b"IDAT", &png::deflate(&[0; 19], 6)),
        (b"fcTL", &[control.as_flattened(), &[0, 0]].concat()),
        (b"fdAT", &[&[0, 0, 0, 1], &frame[..]].concat()),
    ];
    let mut file = png::assemble(2, 2, [8, 6], &chunks);
    file[28] = 1;
    let checksum = libdeflater::crc32(&file[12..29]);
    file[29..33].copy_from_slice(&checksum.to_be_bytes());
    assert_eq!(rows(&played(&file)), [[CLEAR, RED, CLEAR, BLUE]]);
}

#[test]
fn apng_and_webp_give_their_durations_and_how_often_they_play() {
    for (file, plays) in [(fixture!("moving.apng"), Plays::Times(2)), (fixture!("moving.webp"), Plays::Forever)] {
        assert_eq!(outline(file).unwrap().plays, plays);
        let animation = played(file);
        assert_eq!(animation.durations_ms, [50, 120, 300]);
        let ends: Vec<_> = rows(&animation).iter().map(|pixels| [pixels[0], pixels[7]]).collect();
        assert_eq!(ends, [RED, [0, 255, 0, 255], BLUE].map(|colour| [colour, [255; 4]]));
    }
}

#[test]
fn a_gif_plays_once_and_then_as_often_as_it_repeats_wherever_that_is_said() {
    let frame = &b",\0\0\0\0\x01\0\x01\0\0\x02\x02\x44\x01\0"[..];
    let file = |between: &[u8]| [b"GIF89a\x01\0\x01\0\x80\0\0\xff\0\0\0\0\0", frame, between, frame, b";"].concat();
    for (between, plays) in [
        (&b""[..], Plays::Times(1)),
        (b"!\x2a\x01?\0", Plays::Times(1)),
        (b"!\xff\x0bNETSCAPE2.0\x03\x01\0\0\0", Plays::Forever),
        (b"!\xff\x0bNETSCAPE2.0\x03\x01\x02\0\0", Plays::Times(3)),
        (b"!\xff\x0bANIMEXTS1.0\x03\x01\0\0\0", Plays::Forever),
    ] {
        assert_eq!(outline(&file(between)).unwrap().plays, plays);
        assert_eq!(rows(&played(&file(between))), [[RED], [RED]]);
    }
}
