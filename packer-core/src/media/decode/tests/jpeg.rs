use jpeg_encoder::{ColorType, Encoder, SamplingFactor};
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::options::DecoderOptions;

use super::{fixture, read};
use crate::media::decode::{decode, stripped_jpeg};

const SEPARATE: &[u8] = fixture!("separate-scans.jpg");

fn place_of(file: &[u8], marker: u8) -> usize {
    file.windows(2).position(|pair| pair == [0xff, marker]).unwrap()
}

fn assert_near(found: &[u8], wanted: &[u8], within: u8) {
    assert_eq!(found.len(), wanted.len());
    assert!(found.iter().zip(wanted).all(|(a, b)| a.abs_diff(*b) <= within), "{found:?} is not {wanted:?}");
}

fn encoded(samples: &[u8], width: u16, kind: ColorType, sampling: SamplingFactor, quality: u8) -> Vec<u8> {
    let channels = if kind == ColorType::Rgb { 3 } else { 4 };
    let mut file = Vec::new();
    let mut encoder = Encoder::new(&mut file, quality);
    encoder.set_sampling_factor(sampling);
    encoder.encode(samples, width, (samples.len() / channels) as u16 / width, kind).unwrap();
    file
}

#[test]
fn separate_scans_with_restarts_give_the_pixels_of_libjpeg_turbo() {
    assert_near(&decode(SEPARATE).unwrap().data, &decode(fixture!("separate-scans.png")).unwrap().data, 3);
}

#[test]
fn the_height_may_come_after_the_first_scan() {
    let mut file = SEPARATE.to_vec();
    let frame = place_of(&file, 0xc0);
    file[frame + 5..frame + 7].fill(0);
    let scan = place_of(&file, 0xda);
    let after = scan + place_of(&file[scan..], 0xc4);
    file.splice(after..after, [0xff, 0xdc, 0, 4, 0, 19]);
    assert_eq!(decode(&file), decode(SEPARATE));
    assert_eq!(stripped_jpeg(&file).unwrap(), SEPARATE);
}

#[test]
fn inks_go_through_their_profile_or_are_mixed_with_a_warning() {
    let (pixels, losses) = read(fixture!("inks.jpg"));
    assert_near(&pixels[0], &[118, 214, 177, 255], 1);
    assert!(losses.is_empty() && stripped_jpeg(fixture!("inks.jpg")).is_none());
    for kind in [ColorType::Cmyk, ColorType::CmykAsYcck] {
        let (pixels, losses) = read(&encoded(&[255, 0, 128, 51], 1, kind, SamplingFactor::F_1_1, 100));
        assert_near(&pixels[0], &[0, 204, 102, 255], 2);
        assert_eq!(losses, ["profile_missing"]);
    }
}

#[test]
fn a_file_that_was_cut_and_given_an_end_marker_is_a_loss() {
    let mut random = fastrand::Rng::with_seed(1);
    let noise: Vec<u8> = (0..64 * 64 * 3).map(|_| random.u8(..)).collect();
    for is_progressive in [false, true] {
        let mut file = Vec::new();
        let mut encoder = Encoder::new(&mut file, 90);
        encoder.set_progressive(is_progressive);
        encoder.encode(&noise, 64, 64, ColorType::Rgb).unwrap();
        assert!(read(&file).1.is_empty());
        assert_eq!(read(&[&file[..file.len() / 2], &[0xff, 0xd9]].concat()).1, ["pixels_lost"]);
    }
}

#[test]
fn a_file_that_lacks_only_its_end_marker_is_read_with_a_warning() {
    let mut random = fastrand::Rng::with_seed(1);
    let noise: Vec<u8> = (0..32 * 32 * 3).map(|_| random.u8(..)).collect();
    let file = encoded(&noise, 32, ColorType::Rgb, SamplingFactor::F_2_2, 90);
    let unended = &file[..file.len() - 2];
    assert_eq!(read(unended), (read(&file).0, vec!["pixels_lost"]));
    assert_eq!(stripped_jpeg(unended), stripped_jpeg(&file));
    for length in (0..file.len() - 100).step_by(7) {
        assert!(decode(&file[..length]).is_err(), "{length} of {}", file.len());
    }
}

#[test]
fn kinds_that_engines_do_not_show_are_refused_by_name() {
    let frame = place_of(SEPARATE, 0xc0);
    for (at, byte, name) in [(1, 0xc9, "arithmetic"), (1, 0xc3, "lossless"), (1, 0xf7, "JPEG-LS"), (4, 12, "12-bit")] {
        let mut file = SEPARATE.to_vec();
        file[frame + at] = byte;
        let error = decode(&file).unwrap_err();
        assert!(error.code == "unsupported_image" && error.message.contains(name), "{error}");
    }
}

/// zune-jpeg picks its code by CPU, and a result that came of it is shared among all machines.
#[test]
fn the_decoders_vector_code_gives_the_pixels_of_its_plain_code() {
    use SamplingFactor::{F_1_1, F_1_2, F_2_1, F_2_2};

    let mut random = fastrand::Rng::with_seed(1);
    for (sampling, width, quality) in
        [(F_1_1, 67, 100), (F_2_1, 131, 90), (F_1_2, 64, 50), (F_2_2, 203, 95), (F_2_2, 96, 5)]
    {
        let noise: Vec<u8> = (0..width * 41 * 3).map(|_| random.u8(..)).collect();
        let file = encoded(&noise, width, ColorType::Rgb, sampling, quality);
        let options = DecoderOptions::default().set_use_unsafe(false);
        let plain = zune_jpeg::JpegDecoder::new_with_options(ZCursor::new(&file), options).decode().unwrap();
        let ours = decode(&file).unwrap();
        assert!(ours.as_rgba().iter().flat_map(|pixel| &pixel[..3]).eq(&plain), "{sampling:?}");
    }
}
