//! Any picture that whypack reads or writes, in a form that a browser or an editor can show.

use image::ImageFormat;

use super::art::{self, Art};
use super::{Pixels, decode, limits, png};

/// A PNG, JPEG or WebP of the first frame of a picture file, if these bytes are one.
pub fn file(bytes: &[u8]) -> Option<Vec<u8>> {
    if matches!(decode::format_of(bytes), Some(ImageFormat::Png | ImageFormat::Jpeg | ImageFormat::WebP)) {
        return Some(bytes.to_vec());
    }
    let art = Art::open(bytes, art::Options::default()).ok()?;
    Some(png::encode(&*art.frame(0, art.info().width, art.info().height, Default::default()).ok()?))
}

/// A PNG of a GPU texture or of raw colours that whypack wrote, given the name of the format.
pub fn texture(bytes: &[u8], format: &str, width: u32, height: u32) -> Option<Vec<u8>> {
    limits::check_size(width.into(), height.into()).ok()?;
    let widen = |&pair: &[u8; 2]| {
        let cut = |shift: u32, most: u32| {
            (((u32::from(u16::from_le_bytes(pair)) >> shift & most) * 255 + most / 2) / most) as u8
        };
        [cut(11, 31), cut(5, 63), cut(0, 31), 255]
    };
    let data = match format {
        "rgba8" => bytes.to_vec(),
        "rgb565" => bytes.as_chunks().0.iter().flat_map(widen).collect(),
        #[cfg(feature = "gpu")]
        _ => blocks(bytes, format, width, height)?.data,
        #[cfg(not(feature = "gpu"))]
        _ => return None,
    };
    (data.len() as u64 == u64::from(width) * u64::from(height) * 4)
        .then(|| png::encode(&Pixels { width, height, data }))
}

#[cfg(feature = "gpu")]
fn blocks(bytes: &[u8], format: &str, width: u32, height: u32) -> Option<Pixels> {
    use block_compression::{BC7Settings, CompressionVariant};
    const DDS_HEADERS: usize = 148;

    let (container, kind) = format.split_once('-')?;
    let variant = match kind {
        "bc1" => CompressionVariant::BC1,
        "bc3" => CompressionVariant::BC3,
        "bc4" => CompressionVariant::BC4,
        "bc5" => CompressionVariant::BC5,
        "bc7" => CompressionVariant::BC7(BC7Settings::alpha_basic()),
        _ => return None,
    };
    let level = match container {
        "dds" => bytes.get(DDS_HEADERS..)?,
        _ => ktx2::Reader::new(bytes).ok().and_then(|file| {
            let start = u64::from_le_bytes(*bytes.get(ktx2::Header::LENGTH..)?.first_chunk()?);
            bytes.get(usize::try_from(start).ok()?..).filter(|_| file.header().supercompression_scheme.is_none())
        })?,
    };
    let mut padded = Pixels::clear(width.next_multiple_of(4), height.next_multiple_of(4));
    let level = level.get(..variant.blocks_byte_size(padded.width, padded.height))?;
    block_compression::decode::decompress_blocks_as_rgba8(
        variant,
        padded.width,
        padded.height,
        level,
        &mut padded.data,
    );
    if matches!(kind, "bc4" | "bc5") {
        padded.data.as_chunks_mut::<4>().0.iter_mut().for_each(|pixel| pixel[3] = 255);
    }
    Some(padded.crop(super::Rect { x: 0, y: 0, w: width, h: height }))
}

#[test]
fn every_texture_format_shows_the_colour_that_went_in_and_short_bytes_show_nothing() {
    use super::encode::{Format, Gpu, Options, encode};
    let red = Pixels { width: 6, height: 5, data: [255, 0, 0, 255].repeat(30) };
    let kinds = [Gpu::Bc1, Gpu::Bc3, Gpu::Bc4, Gpu::Bc5, Gpu::Bc7].into_iter().filter(|_| cfg!(feature = "gpu"));
    for format in kinds.flat_map(|it| [Format::Ktx2(it), Format::Dds(it)]).chain([Format::Rgba8, Format::Rgb565]) {
        let bytes = encode(&red, format, &Options { mipmaps: true, ..Options::DEFAULT }, None).unwrap();
        let shown = decode::decode(&texture(&bytes, format.name(), 6, 5).unwrap()).unwrap();
        assert_eq!((shown.width, shown.height), (6, 5));
        assert!(shown.data.iter().zip(&red.data).all(|(a, b)| a.abs_diff(*b) <= 1), "{format:?}: {:?}", shown.data);
        assert_eq!(texture(&bytes[..50], format.name(), 6, 5), None);
    }
}
