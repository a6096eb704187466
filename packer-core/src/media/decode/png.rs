//! PNG and APNG, through the `png` crate.

use std::borrow::Cow;
use std::io::Cursor;

use image::ImageFormat;
use png::{BitDepth, BlendOp, ColorType, DisposeOp, FrameControl, Transformations};

use super::animation::{Blend, Canvas, Disposal, Patch};
use super::{Animation, Decoding, MediaError, Outline, Pixels, Plays, Result, unsupported, upright};
use crate::media::colour::{self, Conversion, Model, Primaries};
use crate::media::png::{chunks, ended, orientation};

/// A file whose header is read, and which gives its pictures in turn.
struct Pictures<'a> {
    reader: png::Reader<Cursor<Cow<'a, [u8]>>>,
    conversion: Option<Conversion>,
}

pub fn stated_size(bytes: &[u8]) -> Result<(u32, u32)> {
    match bytes.get(12..24).map(|header| header.as_chunks::<4>().0) {
        Some([[b'I', b'H', b'D', b'R'], width, height]) => {
            Ok((u32::from_be_bytes(*width), u32::from_be_bytes(*height)))
        }
        Some([[b'C', b'g', b'B', b'I'], ..]) => Err(unsupported("a PNG in Xcode's own form (CgBI)")),
        _ => Err(damaged("it has no header")),
    }
}

pub fn outline(bytes: &[u8]) -> Option<Outline> {
    let [frames, plays] = numbers(leading_chunk(bytes, b"acTL")?)?;
    let has_own_still = leading_chunk(bytes, b"fcTL").is_none();
    Some(Outline { frames: frames.into(), plays: Plays::counted(plays), has_own_still })
}

pub fn still(bytes: &[u8], decoding: &mut Decoding) -> Result<Pixels> {
    Ok(upright(Pictures::open(bytes, decoding)?.next()?, orientation(bytes)))
}

pub fn animation(bytes: &[u8], outline: Outline, decoding: &mut Decoding) -> Result<Animation> {
    let mut pictures = Pictures::open(bytes, decoding)?;
    if outline.has_own_still {
        pictures.next()?;
    }
    let mut canvas = Canvas::new(stated_size(bytes)?);
    for _ in 0..outline.frames {
        let pixels = pictures.next()?;
        let control = pictures.reader.info().frame_control.ok_or_else(|| damaged("a frame has no header"))?;
        canvas.draw(&patch(pixels, &control));
    }
    Ok(canvas.finish(orientation(bytes)))
}

fn patch(pixels: Pixels, control: &FrameControl) -> Patch {
    let parts_of_second = if control.delay_den == 0 { 100 } else { u32::from(control.delay_den) };
    Patch {
        pixels,
        left: control.x_offset,
        top: control.y_offset,
        blend: match control.blend_op {
            BlendOp::Source => Blend::Replace,
            BlendOp::Over => Blend::Over,
        },
        disposal: match control.dispose_op {
            DisposeOp::None => Disposal::Keep,
            DisposeOp::Background => Disposal::Clear,
            DisposeOp::Previous => Disposal::Restore,
        },
        duration_ms: (u32::from(control.delay_num) * 1000 + parts_of_second / 2) / parts_of_second,
    }
}

impl<'a> Pictures<'a> {
    fn open(bytes: &'a [u8], decoding: &mut Decoding) -> Result<Self> {
        let read_header = |transformations| {
            // Browsers need no `IEND`, and the pixels have checksums of their own.
            let mut decoder = png::Decoder::new(Cursor::new(ended(bytes)));
            decoder.set_ignore_text_chunk(true);
            decoder.set_transformations(transformations);
            decoder.read_info().map_err(damaged)
        };
        let mut reader = read_header(Transformations::ALPHA | Transformations::STRIP_16)?;
        let conversion = conversion(bytes, reader.info(), decoding);
        if conversion.is_some() && reader.info().bit_depth == BitDepth::Sixteen {
            reader = read_header(Transformations::ALPHA)?;
        }
        Ok(Self { reader, conversion })
    }

    /// The next picture, at its own size.
    fn next(&mut self) -> Result<Pixels> {
        let (canvas_width, canvas_height) = self.reader.info().size();
        let is_interlaced = self.reader.info().interlaced;
        let needed = self.reader.output_buffer_size().unwrap_or(0);
        let mut data = vec![0; needed.max(canvas_width as usize * canvas_height as usize * 4)];
        let frame = self.reader.next_frame(&mut data).map_err(damaged)?;
        if is_interlaced {
            // The crate gives the rows of an interlaced frame the length of the canvas's.
            let stride = needed / canvas_height as usize;
            for y in 0..frame.height as usize {
                data.copy_within(y * stride..y * stride + frame.line_size, y * frame.line_size);
            }
        }
        let count = frame.width as usize * frame.height as usize;
        let is_grey = frame.color_type == ColorType::GrayscaleAlpha;
        if let (Some(conversion), BitDepth::Sixteen) = (&self.conversion, frame.bit_depth) {
            let data = from_deep(&data[..frame.buffer_size()], is_grey, conversion);
            return Ok(Pixels { width: frame.width, height: frame.height, data });
        }
        data.truncate(count * 4);
        let mut image = Pixels { width: frame.width, height: frame.height, data };
        if is_grey {
            for at in (0..count).rev() {
                let grey = image.data[at * 2];
                let alpha = image.data[at * 2 + 1];
                image.as_rgba_mut()[at] = [grey, grey, grey, alpha];
            }
        }
        if let Some(conversion) = &self.conversion {
            conversion.apply(&mut image);
        }
        Ok(image)
    }
}

/// RGBA in sRGB, from 16-bit samples with alpha.
fn from_deep(samples: &[u8], is_grey: bool, conversion: &Conversion) -> Vec<u8> {
    let pixel = |samples: &[[u8; 2]]| {
        let channels = if is_grey { [0, 0, 0] } else { [0, 1, 2] };
        let [red, green, blue] = conversion.deep(channels.map(|channel| u16::from_be_bytes(samples[channel])));
        [red, green, blue, samples[samples.len() - 1][0]]
    };
    samples.as_chunks().0.chunks_exact(if is_grey { 2 } else { 4 }).flat_map(pixel).collect()
}

/// By the first of these that the file has: code points, a profile, an `sRGB` chunk, and a gamma with primaries.
fn conversion(bytes: &[u8], info: &png::Info, decoding: &mut Decoding) -> Option<Conversion> {
    let has_profile = leading_chunk(bytes, b"iCCP").is_some();
    let points = leading_chunk(bytes, b"cICP").and_then(|chunk| chunk.try_into().ok());
    match points.map(Conversion::from_code_points) {
        // A profile beside code points is there for readers that cannot use them.
        Some(Err(_)) if has_profile => {}
        Some(found) => return decoding.conversion(|| found),
        None => {}
    }
    if has_profile {
        let is_grey = matches!(info.color_type, ColorType::Grayscale | ColorType::GrayscaleAlpha);
        return decoding.conversion(|| {
            let profile = info.icc_profile.as_ref().ok_or_else(|| colour::unusable("it cannot be unpacked"))?;
            Conversion::from_icc_for(profile, if is_grey { Model::Grey } else { Model::Rgb })
        });
    }
    if leading_chunk(bytes, b"sRGB").is_none() {
        let stored = leading_chunk(bytes, b"gAMA").and_then(numbers).filter(|&stored| stored != [0]);
        let points = leading_chunk(bytes, b"cHRM").and_then(numbers::<8>);
        let primaries = |points: [u32; 8]| {
            let point = |at: usize| [points[at], points[at + 1]].map(|value| value as f32 / 100_000.0);
            Primaries { white: point(0), colours: [2, 4, 6].map(point) }
        };
        decoding.check_calibration(stored.map(|[stored]| 100_000.0 / stored as f32), points.map(primaries));
    }
    None
}

/// The data of the first chunk of a kind that comes before the pixels.
fn leading_chunk<'a>(bytes: &'a [u8], kind: &[u8; 4]) -> Option<&'a [u8]> {
    let (_, chunk) = chunks(bytes).take_while(|(own, _)| *own != b"IDAT").find(|(own, _)| *own == kind)?;
    Some(&chunk[8..chunk.len() - 4])
}

/// The numbers of a chunk that holds just this many.
fn numbers<const N: usize>(chunk: &[u8]) -> Option<[u32; N]> {
    <[[u8; 4]; N]>::try_from(chunk.as_chunks().0).ok().map(|numbers| numbers.map(u32::from_be_bytes))
}

fn damaged(cause: impl std::fmt::Display) -> MediaError {
    super::damaged(ImageFormat::Png, cause)
}
