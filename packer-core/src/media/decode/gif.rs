//! GIF. The `gif` crate unpacks the frames. The blocks between them are walked here, since it sees a loop count only
//! before the first frame's blocks, and cannot tell that a file has none.

use gif::{ColorOutput, DecodeOptions, DisposalMethod, MemoryLimit};
use image::ImageFormat;

use super::animation::{Blend, Canvas, Disposal, Patch};
use super::{Animation, Decoding, MediaError, Outline, Pixels, Plays, Result, limits, little_endian};

/// What the blocks of a file say, with no frame unpacked.
struct Survey {
    frames: u64,
    plays: Plays,
    profile: Option<Vec<u8>>,
    /// Whether the walk stopped at bytes that are no block, with enough after them to be a frame.
    has_unread_rest: bool,
}

pub fn stated_size(bytes: &[u8]) -> Result<(u32, u32)> {
    little_endian(bytes, 6, 2).zip(little_endian(bytes, 8, 2)).ok_or_else(|| damaged("it has no header"))
}

pub fn outline(bytes: &[u8]) -> Option<Outline> {
    let Survey { frames, plays, .. } = Survey::of(bytes);
    Some(Outline { frames, plays, has_own_still: false })
}

pub fn still(bytes: &[u8], decoding: &mut Decoding) -> Result<Pixels> {
    Ok(animation(bytes, 1, decoding)?.frames.remove(0))
}

/// The first `count` frames.
pub fn animation(bytes: &[u8], count: u64, decoding: &mut Decoding) -> Result<Animation> {
    let survey = Survey::of(bytes);
    if survey.frames == 0 {
        return Err(damaged("it has no frame"));
    }
    if survey.has_unread_rest {
        let message = format!("it is damaged after frame {}, and any later frames are left out", survey.frames - 1);
        decoding.lose(MediaError::new("frames_dropped", message).with_help("save or export it again"));
    }
    let conversion = decoding.rgb_profile(survey.profile.as_deref());
    let (width, height) = stated_size(bytes)?;
    let mut options = DecodeOptions::new();
    options.set_color_output(ColorOutput::Indexed);
    options.set_memory_limit(MemoryLimit::Unlimited);
    options.allow_unknown_blocks(true);
    let mut decoder = options.read_info(bytes).map_err(damaged)?;
    let mut canvas = Canvas::new((width, height));
    let mut unpacked = 0;
    for _ in 0..count {
        let frame = decoder.next_frame_info().map_err(damaged)?.ok_or_else(|| damaged("a frame is missing"))?.clone();
        // A frame states its own size, which can be far more than the canvas.
        let area = u64::from(frame.width) * u64::from(frame.height);
        if area > u64::from(width) * u64::from(height) * 4 + (16 << 20) {
            return Err(damaged(format!(
                "a frame of {}×{} is on a canvas of {width}×{height}",
                frame.width, frame.height
            )));
        }
        unpacked += area;
        limits::check_count(
            unpacked,
            limits::ANIMATION_PIXELS,
            "pixels in all its frames",
            "split it into several files",
        )?;
        let mut indices = vec![0; area as usize];
        if area > 0 {
            decoder.read_into_buffer(&mut indices).map_err(damaged)?;
        }
        let mut palette = palette(decoder.palette().map_err(damaged)?, frame.transparent);
        if let Some(conversion) = &conversion {
            conversion.apply(&mut palette);
        }
        let patch = patch(&frame, &indices, &palette);
        if patch.left + patch.pixels.width > width || patch.top + patch.pixels.height > height {
            let message = format!("a frame reaches outside its canvas of {width}×{height}, and is cut off");
            decoding.lose(MediaError::new("pixels_lost", message).with_help("save or export it again"));
        }
        canvas.draw(&patch);
    }
    Ok(canvas.finish(None))
}

/// A row of 256 colours. An index past the file's own is black, as in Chromium.
fn palette(colours: &[u8], clear: Option<u8>) -> Pixels {
    let mut all = colours.to_vec();
    all.resize(256 * 3, 0);
    let mut palette = super::opaque(256, 1, &all);
    if let Some(index) = clear {
        palette.as_rgba_mut()[usize::from(index)][3] = 0;
    }
    palette
}

fn patch(frame: &gif::Frame, indices: &[u8], palette: &Pixels) -> Patch {
    let data = indices.iter().flat_map(|&index| palette.as_rgba()[usize::from(index)]).collect();
    Patch {
        pixels: Pixels { width: frame.width.into(), height: frame.height.into(), data },
        left: frame.left.into(),
        top: frame.top.into(),
        blend: Blend::Over,
        disposal: match frame.dispose {
            DisposalMethod::Any | DisposalMethod::Keep => Disposal::Keep,
            DisposalMethod::Background => Disposal::Clear,
            DisposalMethod::Previous => Disposal::Restore,
        },
        duration_ms: u32::from(frame.delay) * 10,
    }
}

impl Survey {
    /// A frame that is cut short is counted, so that unpacking it gives the error.
    fn of(bytes: &[u8]) -> Self {
        let mut survey = Self { frames: 0, plays: Plays::Times(1), profile: None, has_unread_rest: false };
        let mut rest = after_palette(bytes.get(10..).unwrap_or_default(), 3);
        loop {
            match rest {
                [b',', descriptor @ ..] => {
                    survey.frames += 1;
                    // The size of the codes comes before them.
                    rest = after_palette(descriptor.get(8..).unwrap_or_default(), 1).get(1..).unwrap_or_default();
                    while next_part(&mut rest).is_some() {}
                }
                [b'!', label, parts @ ..] => {
                    rest = parts;
                    let parts: Vec<&[u8]> = std::iter::from_fn(|| next_part(&mut rest)).collect();
                    if *label == 0xff {
                        survey.read_application(&parts);
                    }
                }
                // Some tools leave the closing byte out.
                [b';', ..] | [] => return survey,
                _ => return Self { has_unread_rest: rest.contains(&b','), ..survey },
            }
        }
    }

    fn read_application(&mut self, parts: &[&[u8]]) {
        match parts {
            [b"NETSCAPE2.0" | b"ANIMEXTS1.0", parts @ ..] => {
                for part in parts {
                    if let [1, low, high] = **part {
                        // It counts the repeats after the first time.
                        let repeats = u32::from(u16::from_le_bytes([low, high]));
                        self.plays = if repeats == 0 { Plays::Forever } else { Plays::Times(repeats + 1) };
                    }
                }
            }
            [b"ICCRGBG1012", parts @ ..] if !parts.is_empty() => self.profile = Some(parts.concat()),
            _ => {}
        }
    }
}

/// What follows a palette, given bytes that start with its flags and how far before the palette those are.
fn after_palette(bytes: &[u8], start: usize) -> &[u8] {
    let flags = bytes.first().copied().unwrap_or(0);
    let length = if flags & 0x80 == 0 { 0 } else { 6 << (flags & 7) };
    bytes.get(start + length..).unwrap_or_default()
}

/// Takes one of a block's parts, each of which has its length before it. An empty one ends the block.
fn next_part<'a>(rest: &mut &'a [u8]) -> Option<&'a [u8]> {
    let (&length, after) = rest.split_first()?;
    let part;
    (part, *rest) = after.split_at(after.len().min(length.into()));
    (length > 0).then_some(part)
}

fn damaged(cause: impl std::fmt::Display) -> MediaError {
    super::damaged(ImageFormat::Gif, cause)
}
