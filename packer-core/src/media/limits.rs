//! The most that whypack reads. Each limit is checked from a header, before anything is allocated for it.

use super::{MediaError, Result};

/// The longest side of an image, in pixels.
pub const IMAGE_SIDE: u32 = 65_535;
/// The pixels in one image: 16,384 × 16,384, the largest texture that common GPUs take.
pub const IMAGE_PIXELS: u64 = 1 << 28;
/// The frames of one source: as many as an Aseprite file can hold.
pub const FRAMES: u64 = 65_535;
/// The pixels in all the frames of one source.
pub const ANIMATION_PIXELS: u64 = 1 << 29;
/// The frames in all the tags of one source, with repeats unrolled.
pub const TAG_FRAMES: u64 = 1 << 20;
/// The frames of a GIF, APNG or WebP, times how often it plays. Past this it is taken to loop.
pub const REPEATED_FRAMES: u64 = 4096;
/// The bytes of a colour profile. One past this is left out.
pub const PROFILE_BYTES: usize = 8 << 20;
/// The layers and groups of an Aseprite file.
pub const LAYERS: u64 = 4096;
/// How deep the groups of an Aseprite file nest.
pub const LAYER_DEPTH: u64 = 64;
/// The pixels unpacked and blended to draw every frame of an Aseprite file.
pub const LAYER_PIXELS: u64 = 1 << 33;
/// The size of an SVG file once unpacked, with the SVG files that it links to.
pub const SVG_BYTES: u64 = 64 << 20;
/// The size of one SVG file with each element's styles spelled out.
#[cfg(feature = "svg")]
pub const SVG_STYLED_BYTES: u64 = 256 << 20;
/// The XML nodes of an SVG file.
#[cfg(feature = "svg")]
pub const SVG_NODES: u32 = 1_000_000;
/// How deep the elements of an SVG file nest, counting each reference as a level.
#[cfg(feature = "svg")]
pub const SVG_DEPTH: u32 = 128;
/// How deep SVG files nest as images of one another.
#[cfg(feature = "svg")]
pub const SVG_IMAGE_DEPTH: u64 = 4;
/// The samples in one sound, over all its channels: 50 minutes of stereo at 44,100 Hz.
#[cfg(feature = "audio")]
pub const AUDIO_SAMPLES: u64 = 1 << 28;
/// The channels in one sound: 7.1.
#[cfg(feature = "audio")]
pub const AUDIO_CHANNELS: u16 = 8;
/// The parts of one sound: the links of a chained Ogg, or the runs of one rate and layout in an MP3 or FLAC.
#[cfg(feature = "audio")]
pub const AUDIO_PARTS: u64 = 256;
/// The rates of a sound, in frames a second.
#[cfg(feature = "audio")]
pub const AUDIO_RATES: std::ops::RangeInclusive<u32> = 1000..=768_000;
/// The highest rate that the Vorbis encoder takes.
#[cfg(feature = "audio")]
pub const OGG_RATE: u32 = 200_000;
/// The bytes of one font, once unpacked: the most that Chromium loads.
#[cfg(feature = "font")]
pub const FONT_BYTES: u64 = 128 << 20;
/// The pixels in all the glyphs of one drawn font.
#[cfg(feature = "font")]
pub const FONT_PIXELS: u64 = 1 << 27;
/// The pairs of edges, edges and pixels, and glyphs that are compared to draw one font: about half a minute's work.
#[cfg(feature = "font")]
pub const FONT_STEPS: u64 = 1 << 33;
/// The kerning pairs of one drawn font.
#[cfg(feature = "font")]
pub const KERNING_PAIRS: u64 = 1 << 20;
/// The bytes of one map, tileset or template of Tiled or LDtk.
pub const MAP_BYTES: u64 = 64 << 20;
/// The cells in all the packed layers of one map that is unpacked.
pub const MAP_CELLS: u64 = 1 << 24;
/// The bytes of a sheet's template.
pub const TEMPLATE_BYTES: u64 = 1 << 20;
/// The instructions that it runs for one sheet. Making a long text or list counts as many, so this bounds memory too.
pub const TEMPLATE_STEPS: u64 = 10_000_000;
/// How deep its macros and loops call one another.
pub const TEMPLATE_DEPTH: usize = 100;
/// The bytes of one JSON or RON file.
pub const DATA_BYTES: u64 = 256 << 20;
/// The brackets around one JSON or RON value.
pub const DATA_DEPTH: usize = 128;

/// Refuses a `count` of `things` that is more than `most`.
pub fn check_count(count: u64, most: u64, things: &str, help: &str) -> Result<()> {
    if count > most {
        let message = format!("it has {count} {things}, which is past the limit of {most}");
        return Err(MediaError::new("too_large", message).with_help(help));
    }
    Ok(())
}

/// Refuses frames that are too large or too many.
pub fn check_frames(width: u32, height: u32, count: u64) -> Result<()> {
    check_size(width.into(), height.into())?;
    let help = "split it into several files";
    check_count(count, FRAMES, "frames", help)?;
    check_count(u64::from(width) * u64::from(height) * count, ANIMATION_PIXELS, "pixels in all its frames", help)
}

/// Refuses a size that is empty or past the limits.
pub fn check_size(width: u64, height: u64) -> Result<()> {
    if width == 0 || height == 0 {
        return Err(MediaError::new("bad_image", format!("the image is {width}×{height}, which holds no pixels")));
    }
    if width.max(height) > IMAGE_SIDE.into() || width * height > IMAGE_PIXELS {
        let limit = format!("{} megapixels and {IMAGE_SIDE} pixels a side", IMAGE_PIXELS / 1_000_000);
        return Err(MediaError::new("too_large", format!("{width}×{height} is past the limit of {limit}"))
            .with_help("split the image or scale it down"));
    }
    Ok(())
}
