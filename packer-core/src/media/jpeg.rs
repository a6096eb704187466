//! Writes JPEG, and keeps a JPEG's compressed data where no pixel changes.

use image::ImageFormat;
use image::metadata::Orientation;
use jpeg_encoder::{ChromaSubsamplingMethod, ColorType, Encoder};

use super::decode::damaged;
use super::{MediaError, Pixels, Result};

/// JPEG at a quality of 1 to 100. JPEG has no alpha, so the image is laid over black.
pub fn encode(image: &Pixels, quality: u8, progressive: bool) -> Result<Vec<u8>> {
    let mut flat = image.clone();
    flat.premultiply();
    let mut bytes = Vec::new();
    let mut encoder = Encoder::new(&mut bytes, quality);
    encoder.set_chroma_subsampling_method(ChromaSubsamplingMethod::Average);
    if progressive {
        // With tables fitted to the image, this encoder writes a baseline file as a scan for each channel, which not every
        // engine reads. A progressive one is as small, if it has the fewest scans.
        encoder.set_progressive_scans(2);
        encoder.set_optimized_huffman_tables(true);
    }
    // `limits::IMAGE_SIDE` is the largest u16.
    encoder
        .encode(&flat.data, image.width as u16, image.height as u16, ColorType::Rgba)
        .map_err(|cause| MediaError::new("encode_failed", format!("cannot write it as JPEG: {cause}")))?;
    Ok(bytes)
}

/// Refuses a file that stops before its end marker.
pub fn check_whole(bytes: &[u8]) -> Result<()> {
    segments(bytes).map(drop).ok_or_else(|| damaged(ImageFormat::Jpeg, "it has no end marker"))
}

/// The file without its metadata and colour profile, unless it needs turning or is CMYK.
pub fn stripped(bytes: &[u8]) -> Option<Vec<u8>> {
    let mut kept = vec![0xff, 0xd8];
    for segment in segments(bytes)? {
        match (segment[1], segment.get(4..).unwrap_or_default()) {
            (0xe1, [b'E', b'x', b'i', b'f', 0, 0, exif @ ..]) => {
                if Orientation::from_exif_chunk(exif).is_some_and(|turn| turn != Orientation::NoTransforms) {
                    return None;
                }
            }
            (0xc0..=0xc2, [_, _, _, _, _, 4, ..]) => return None,
            // APP0 and APP14 stay, because they say how the samples become colours.
            (0xe1..=0xed | 0xef | 0xfe, _) => {}
            _ => kept.extend_from_slice(segment),
        }
    }
    Some(kept)
}

/// Each segment from its marker on, a scan with its data, up to and with the end marker.
fn segments(bytes: &[u8]) -> Option<Vec<&[u8]>> {
    let is_marker = |pair: &[u8]| pair[0] == 0xff && !matches!(pair[1], 0 | 1 | 0xd0..=0xd8 | 0xff);
    let next_marker = |from: usize| Some(from + bytes.get(from..)?.windows(2).position(is_marker)?);
    let mut segments = Vec::new();
    let mut start = next_marker(2)?;
    while bytes[start + 1] != 0xd9 {
        let length = u16::from_be_bytes(*bytes.get(start + 2..)?.first_chunk()?);
        let next = next_marker(start + 2 + usize::from(length))?;
        segments.push(&bytes[start..next]);
        start = next;
    }
    segments.push(&bytes[start..start + 2]);
    Some(segments)
}

/// The decoder picks its code by CPU, and a result that came of it is shared among all machines.
#[test]
fn the_decoders_vector_code_gives_the_pixels_of_its_plain_code() {
    use jpeg_encoder::{ColorType, Encoder, SamplingFactor::*};
    use zune_jpeg::zune_core::{bytestream::ZCursor, options::DecoderOptions};

    let mut random = fastrand::Rng::with_seed(1);
    for (sampling, width, quality) in
        [(F_1_1, 67, 100), (F_2_1, 131, 90), (F_1_2, 64, 50), (F_2_2, 203, 95), (F_2_2, 96, 5)]
    {
        let noise: Vec<u8> = (0..width * 41 * 3).map(|_| random.u8(..)).collect();
        let mut file = Vec::new();
        let mut encoder = Encoder::new(&mut file, quality);
        encoder.set_sampling_factor(sampling);
        encoder.encode(&noise, width, 41, ColorType::Rgb).unwrap();
        let mut plain = zune_jpeg::JpegDecoder::new_with_options(
            ZCursor::new(&file),
            DecoderOptions::default().set_use_unsafe(false),
        );
        let ours = super::decode::decode(&file).unwrap();
        assert!(ours.as_rgba().iter().flat_map(|pixel| &pixel[..3]).eq(&plain.decode().unwrap()), "{sampling:?}");
    }
}
