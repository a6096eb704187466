//! Raster files as art: stills, and the animations of GIF, APNG and WebP.
//!
//! PNG and WebP are formats of stills, which a game may ask for by their plain names. So an animation in one has its
//! still picture too, as a frame of its own before the numbered ones.

use image::ImageFormat;

use super::{Art, FrameInfo, Frames, Info, Options, Playback};
use crate::media::decode::{self, Decoding, Outline, Plays};
use crate::media::{MediaError, Result, limits};

pub fn open(bytes: &[u8], options: Options<'_>, losses: &mut Vec<MediaError>) -> Result<Art> {
    let mut decoding = Decoding::new(options.srgb);
    let has_still = decode::format_of(bytes) != Some(ImageFormat::Gif);
    let is_cut = options.nine_patch || options.cell.is_some();
    let outline = decode::outline(bytes);
    let art = match outline {
        None => Art::still(decoding.still(bytes)?),
        // Cutting refuses a GIF of several frames, and says so.
        Some(outline) if is_cut && has_still => {
            let message = format!("only the first of its {} frames is cut", outline.pictures());
            let help = "`cell` and `.9.png` are for still images: leave this file out of them to keep its frames";
            decoding.lose(MediaError::new("frames_dropped", message).with_help(help));
            Art::still(decoding.still(bytes)?)
        }
        Some(outline) if options.first_only && outline.has_own_still => {
            let message = "only its default image is taken, which is no frame of its animation";
            decoding.lose(MediaError::new("frames_dropped", message).with_help("put it in an Atlas to keep them all"));
            Art::still(decoding.still(bytes)?)
        }
        Some(outline) if options.first_only && !is_cut => {
            Art { frames_left_out: outline.frames - 1, ..Art::still(decoding.still(bytes)?) }
        }
        Some(outline) if has_still => with_still(bytes, outline, &mut decoding)?,
        Some(outline) => animation(bytes, outline, &mut decoding)?,
    };
    losses.append(&mut decoding.losses);
    Ok(Art { is_converted: decoding.is_converted, ..art })
}

/// Roughly the pixels held at once while a file is opened.
pub fn pixels_needed(bytes: &[u8]) -> u64 {
    let area = decode::stated_size(bytes).map_or(0, |(width, height)| u64::from(width) * u64::from(height));
    // A decoder holds the image in the file's own form beside the result, and an animation has a canvas and a still.
    let copies = decode::outline(bytes).map_or(2, |outline| outline.frames + 4);
    (area * copies).min(limits::ANIMATION_PIXELS + 4 * area)
}

fn with_still(bytes: &[u8], outline: Outline, decoding: &mut Decoding) -> Result<Art> {
    let animated = animation(bytes, outline, decoding);
    let mut art = match animated {
        Ok(art) => art,
        // The APNG specification asks for the still picture where the animation is damaged.
        Err(error) if error.code == "bad_image" => {
            let still = Art::still(decoding.still(bytes)?);
            let message = format!("only its still picture is taken, because {}", error.message);
            decoding.lose(MediaError { code: "frames_dropped", message, ..error });
            return Ok(still);
        }
        Err(error) => return Err(error),
    };
    if let Frames::Held(frames) = &mut art.frames {
        frames.insert(0, decoding.still(bytes)?);
    }
    art.info.frames.insert(0, FrameInfo::default());
    art.info.playback.has_still = true;
    Ok(art)
}

fn animation(bytes: &[u8], outline: Outline, decoding: &mut Decoding) -> Result<Art> {
    let animation = decoding.animation(bytes, outline)?;
    let timed = |&duration: &u32| FrameInfo { duration_ms: Some(duration), ..FrameInfo::default() };
    let info = Info {
        width: animation.frames[0].width,
        height: animation.frames[0].height,
        numbered: true,
        frames: animation.durations_ms.iter().map(timed).collect(),
        tags: Vec::new(),
        playback: Playback { has_still: false, passes: passes(outline, decoding) },
    };
    Ok(Art::new(info, Frames::Held(animation.frames)))
}

/// A sheet lists the frames once for each pass. A count too large for that is most often meant as "for ever".
fn passes(outline: Outline, decoding: &mut Decoding) -> Option<u32> {
    match outline.plays {
        Plays::Forever => None,
        Plays::Times(count) if count == 1 || u64::from(count) * outline.frames <= limits::REPEATED_FRAMES => {
            Some(count)
        }
        Plays::Times(count) => {
            let message = format!("it plays {count} times, which is too many to list in a sheet, so it loops");
            decoding.lose(MediaError::new("loop_count_dropped", message).with_help("save it to loop for ever"));
            None
        }
    }
}
