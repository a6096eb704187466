//! WebP. `image-webp` unpacks each picture, which is handed to it as a file of its own.
//!
//! The container is walked here. That crate refuses files that libwebp takes, whose flags promise alpha or metadata that
//! is not there, and its blending of frames is approximate.

use std::io::Cursor;

use image::ImageFormat;
use image_webp::WebPDecoder;

use super::animation::{Blend, Canvas, Disposal, Patch};
use super::{Animation, Decoding, MediaError, Outline, Pixels, Plays, Result, alpha, exif_turn, little_endian};
use super::{opaque, upright};

const HAS_ALPHA: u8 = 0x10;
const IS_ANIMATED: u8 = 0x02;

/// A run of chunks: those of the file, or those of one frame.
#[derive(Clone, Copy)]
struct Chunks<'a>(&'a [u8]);

impl<'a> Chunks<'a> {
    fn of_file(bytes: &'a [u8]) -> Self {
        Self(bytes.get(12..).unwrap_or_default())
    }

    /// The data of each chunk of a kind. The last may be cut short.
    fn all(self, kind: &[u8; 4]) -> impl Iterator<Item = &'a [u8]> {
        let mut rest = self.0;
        let chunks = std::iter::from_fn(move || {
            let length = little_endian(rest, 4, 4)? as usize;
            let (head, after) = rest.split_at(8);
            rest = after.get(length.saturating_add(length % 2)..).unwrap_or_default();
            Some((&head[..4], &after[..length.min(after.len())]))
        });
        chunks.filter(move |(own, _)| own == kind).map(|(_, data)| data)
    }

    fn first(self, kind: &[u8; 4]) -> Option<&'a [u8]> {
        self.all(kind).next()
    }

    /// Those of the extended header, which a plain file lacks.
    fn flags(self) -> Option<u8> {
        self.first(b"VP8X")?.first().copied()
    }

    /// By the extended header, or else by a bit in the header of a lossless picture.
    fn declares_alpha(self) -> bool {
        let flags = self.flags().or_else(|| self.first(b"VP8L")?.get(4).copied());
        flags.is_some_and(|flags| flags & HAS_ALPHA != 0)
    }

    fn is_animated(self) -> bool {
        self.flags().is_some_and(|flags| flags & IS_ANIMATED != 0)
    }
}

pub fn stated_size(bytes: &[u8]) -> Result<(u32, u32)> {
    match Chunks::of_file(bytes).first(b"VP8X") {
        Some(header) => size_at(header, 4).ok_or_else(|| damaged("it has no header")),
        None => Ok(WebPDecoder::new(Cursor::new(bytes)).map_err(damaged)?.dimensions()),
    }
}

fn size_at(bytes: &[u8], at: usize) -> Option<(u32, u32)> {
    Some((little_endian(bytes, at, 3)? + 1, little_endian(bytes, at + 3, 3)? + 1))
}

pub fn outline(bytes: &[u8]) -> Option<Outline> {
    let file = Some(Chunks::of_file(bytes)).filter(|file| file.is_animated())?;
    let plays = file.first(b"ANIM").and_then(|chunk| little_endian(chunk, 4, 2)).unwrap_or(0);
    Some(Outline { frames: file.all(b"ANMF").count() as u64, plays: Plays::counted(plays), has_own_still: false })
}

pub fn still(bytes: &[u8], decoding: &mut Decoding) -> Result<Pixels> {
    let file = Chunks::of_file(bytes);
    if file.is_animated() {
        return animation(bytes, 1, decoding)?.frames.pop().ok_or_else(|| damaged("it has no frame"));
    }
    let mut image = picture(file, stated_size(bytes)?)?;
    if !file.declares_alpha() {
        alpha::discard(&mut image, decoding);
    }
    if let Some(conversion) = decoding.rgb_profile(file.first(b"ICCP")) {
        conversion.apply(&mut image);
    }
    Ok(upright(image, file.first(b"EXIF").and_then(exif_turn)))
}

/// The first `count` frames.
pub fn animation(bytes: &[u8], count: u64, decoding: &mut Decoding) -> Result<Animation> {
    let file = Chunks::of_file(bytes);
    let size = stated_size(bytes)?;
    let conversion = decoding.rgb_profile(file.first(b"ICCP"));
    let mut canvas = Canvas::new(size);
    for frame in file.all(b"ANMF").take(count as usize) {
        let mut patch = patch(frame, size)?;
        if let Some(conversion) = &conversion {
            conversion.apply(&mut patch.pixels);
        }
        canvas.draw(&patch);
    }
    Ok(canvas.finish(file.first(b"EXIF").and_then(exif_turn)))
}

fn patch(frame: &[u8], canvas: (u32, u32)) -> Result<Patch> {
    let (header, chunks) = frame.split_first_chunk::<16>().ok_or_else(|| damaged("a frame has no header"))?;
    let [left, top, width, height, duration_ms] = [0, 3, 6, 9, 12].map(|at| little_endian(header, at, 3).unwrap_or(0));
    let size = (width + 1, height + 1);
    if left * 2 + size.0 > canvas.0 || top * 2 + size.1 > canvas.1 {
        return Err(damaged("a frame lies outside the canvas"));
    }
    Ok(Patch {
        pixels: picture(Chunks(chunks), size)?,
        left: left * 2,
        top: top * 2,
        blend: if header[15] & 2 == 0 { Blend::Over } else { Blend::Replace },
        disposal: if header[15] & 1 == 0 { Disposal::Keep } else { Disposal::Clear },
        duration_ms,
    })
}

/// The picture that these chunks hold, with any alpha that they have.
fn picture(chunks: Chunks, (width, height): (u32, u32)) -> Result<Pixels> {
    let alpha = chunks.first(b"ALPH");
    let sides = [&(width - 1).to_le_bytes()[..3], &(height - 1).to_le_bytes()[..3]].concat();
    let header = [&[HAS_ALPHA, 0, 0, 0][..], &sides].concat();
    let file = match (chunks.first(b"VP8L"), chunks.first(b"VP8 "), alpha) {
        (Some(lossless), ..) => assemble(&[(b"VP8X", &header), (b"VP8L", lossless)]),
        (None, Some(lossy), None) => assemble(&[(b"VP8 ", lossy)]),
        (None, Some(lossy), Some(alpha)) => assemble(&[(b"VP8X", &header), (b"ALPH", alpha), (b"VP8 ", lossy)]),
        (None, None, _) => return Err(damaged("it has no picture")),
    };
    let mut decoder = WebPDecoder::new(Cursor::new(&file)).map_err(damaged)?;
    if decoder.dimensions() != (width, height) {
        return Err(damaged("a picture is not of the size that its header states"));
    }
    let mut data = vec![0; decoder.output_buffer_size().unwrap_or(0)];
    decoder.read_image(&mut data).map_err(damaged)?;
    Ok(if decoder.has_alpha() { Pixels { width, height, data } } else { opaque(width, height, &data) })
}

/// A file of these chunks.
pub fn assemble(chunks: &[(&[u8; 4], &[u8])]) -> Vec<u8> {
    let mut file = b"RIFF\0\0\0\0WEBP".to_vec();
    for (kind, data) in chunks {
        file.extend_from_slice(*kind);
        file.extend_from_slice(&(data.len() as u32).to_le_bytes());
        file.extend_from_slice(data);
        file.resize(file.len().next_multiple_of(2), 0);
    }
    let length = file.len() as u32 - 8;
    file[4..8].copy_from_slice(&length.to_le_bytes());
    file
}

fn damaged(cause: impl std::fmt::Display) -> MediaError {
    super::damaged(ImageFormat::WebP, cause)
}
