//! PSD and PSB. A header, a palette, resources and layers come before the merged picture, and each states its length.

use super::planes::{Fields, Planes, damaged};
use crate::media::colour::Model;
use crate::media::decode::Decoding;
use crate::media::{MediaError, Pixels, Result};

/// The numbers of the resources that are read.
const PROFILE: u64 = 1039;
const CLEAR_INDEX: u64 = 1047;
const ALPHA_IDENTIFIERS: u64 = 1053;
const VERSION_INFO: u64 = 1057;

#[derive(Clone, Copy, PartialEq)]
enum Mode {
    Bitmap,
    Grey,
    Indexed,
    Rgb,
    Cmyk,
}

impl Mode {
    fn colour_channels(self) -> usize {
        match self {
            Self::Bitmap | Self::Grey | Self::Indexed => 1,
            Self::Rgb => 3,
            Self::Cmyk => 4,
        }
    }
}

struct Header {
    /// Whether it is a PSB, in which some lengths are twice as wide.
    is_large: bool,
    channels: usize,
    width: u32,
    height: u32,
    depth: usize,
    mode: Mode,
}

impl Header {
    fn read(file: &mut Fields) -> Result<Self> {
        file.take(4)?;
        let is_large = file.number(2)? == 2;
        file.take(6)?;
        let channels = file.number(2)? as usize;
        let height = file.number(4)? as u32;
        let width = file.number(4)? as u32;
        let depth = file.number(2)? as usize;
        let mode = match (file.number(2)?, depth) {
            (_, 32) => return Err(unsupported("32 bits a channel")),
            (0, 1) => Mode::Bitmap,
            (1, 8 | 16) => Mode::Grey,
            (2, 8) => Mode::Indexed,
            (3, 8 | 16) => Mode::Rgb,
            (4, 8 | 16) => Mode::Cmyk,
            (7, _) => return Err(unsupported("Multichannel colour")),
            (8, _) => return Err(unsupported("Duotone colour")),
            (9, _) => return Err(unsupported("Lab colour")),
            (mode, _) => return Err(damaged(format_args!("it has the colour mode {mode}, with {depth} bits"))),
        };
        if channels < mode.colour_channels() {
            return Err(damaged("it has too few channels for its colours"));
        }
        Ok(Self { is_large, channels, width, height, depth, mode })
    }

    fn length_width(&self) -> u64 {
        if self.is_large { 8 } else { 4 }
    }
}

fn unsupported(what: &str) -> MediaError {
    MediaError::new("unsupported_image", format!("this Photoshop document has {what}, which whypack does not read"))
        .with_help("under Image > Mode, choose RGB Color with 8 or 16 bits")
}

pub fn stated_size(bytes: &[u8]) -> Result<(u32, u32)> {
    Header::read(&mut Fields(bytes)).map(|header| (header.width, header.height))
}

pub fn still(bytes: &[u8], decoding: &mut Decoding) -> Result<Pixels> {
    let mut file = Fields(bytes);
    let header = Header::read(&mut file)?;
    let palette = file.section(4)?.0;
    let resources = file.section(4)?;
    let layers = file.section(header.length_width())?;
    // Without the picture, Photoshop stores a white one in its place, and says so here.
    if file.0.is_empty() || resource(resources, VERSION_INFO).is_some_and(|info| info.get(4) == Some(&0)) {
        return Err(MediaError::new("no_merged_picture", "it holds layers, but no merged picture of them").with_help(
            "in Photoshop's File Handling preferences, turn on Maximize PSD and PSB File Compatibility, and save it again",
        ));
    }
    let colours = header.mode.colour_channels();
    let has_alpha = header.channels > colours && has_transparency(layers, resources, &header);
    let planes = Planes {
        row_bytes: (header.width as usize * header.depth).div_ceil(8),
        height: header.height as usize,
        count: header.channels,
        sample_bytes: header.depth.div_ceil(8),
        length_width: header.length_width() / 2,
    };
    let samples = planes.unpack(file, colours + usize::from(has_alpha))?;
    let mut planes: Vec<Vec<u8>> =
        samples.chunks(planes.row_bytes * planes.height).map(|plane| eight_bits(plane, &header)).collect();
    drop(samples);
    if header.depth == 16 && !decoding.srgb {
        let loss = MediaError::new("depth_dropped", "its samples are cut from 16 bits to 8");
        decoding.lose(loss.with_help("to keep them, export it as a PNG"));
    }
    let alpha = planes.split_off(colours).pop();
    if let Some(alpha) = &alpha {
        lift_off_white(&mut planes, alpha);
    }
    let mut image = coloured(&header, &planes, palette, resources)?;
    convert(&mut image, header.mode, resource(resources, PROFILE), decoding);
    image.as_rgba_mut().iter_mut().zip(alpha.into_iter().flatten()).for_each(|(pixel, alpha)| pixel[3] = alpha);
    Ok(image)
}

fn resource(mut resources: Fields<'_>, wanted: u64) -> Option<&[u8]> {
    loop {
        resources.take(4).ok()?;
        let number = resources.number(2).ok()?;
        // The name with its length, and the data, are each padded to an even size.
        let name_length = resources.number(1).ok()?;
        resources.take(name_length | 1).ok()?;
        let data = resources.section(4).ok()?.0;
        if number == wanted {
            return Some(data);
        }
        resources.take(data.len() as u64 % 2).ok()?;
    }
}

/// Whether the channel after the colours is the picture's alpha, and not a saved selection.
fn has_transparency(mut layers: Fields, resources: Fields, header: &Header) -> bool {
    // A negative count of layers says so.
    let is_negative = |layers: Fields| layers.0.first().is_some_and(|byte| byte & 0x80 != 0);
    // With no layers, Photoshop numbers each saved selection. Other programs write alpha there, and no number.
    let is_unnumbered = resource(resources, ALPHA_IDENTIFIERS).is_none_or(|numbers| numbers.starts_with(&[0; 4]));
    // In CMYK it is a spot colour.
    let is_unnumbered = is_unnumbered && header.mode != Mode::Cmyk;
    let Ok(listed) = layers.section(header.length_width()) else { return is_unnumbered };
    if !listed.0.is_empty() {
        return is_negative(listed);
    }
    // With 16 bits, the layers are among the tagged blocks that follow the mask.
    let mut in_blocks = || {
        layers.section(4).ok()?;
        loop {
            layers.take(4).ok()?;
            let key = layers.take(4).ok()?;
            let is_long =
                matches!(key, b"Lr16" | b"Layr" | b"LMsk" | b"Alph" | b"FMsk" | b"lnk2" | b"FEid" | b"FXid" | b"PxSD");
            match key {
                b"Mtrn" | b"Mt16" => return Some(true),
                b"Lr16" | b"Layr" => return layers.section(header.length_width()).ok().map(is_negative),
                _ => {
                    let length = layers.number(if is_long { header.length_width() } else { 4 }).ok()?;
                    layers.take(length.checked_next_multiple_of(4)?).ok()?;
                }
            }
        }
    };
    in_blocks().unwrap_or(is_unnumbered)
}

fn eight_bits(plane: &[u8], header: &Header) -> Vec<u8> {
    let width = header.width as usize;
    match header.depth {
        // A set bit is black.
        1 => {
            let sample = |row: &[u8], x: usize| if row[x / 8] << (x % 8) & 0x80 == 0 { 255 } else { 0 };
            plane.chunks(width.div_ceil(8)).flat_map(|row| (0..width).map(move |x| sample(row, x))).collect()
        }
        8 => plane.to_vec(),
        _ => {
            plane.as_chunks().0.iter().map(|&pair| ((u32::from(u16::from_be_bytes(pair)) + 128) / 257) as u8).collect()
        }
    }
}

/// Photoshop lays the picture over white. Some other editors do not, and then some sample is darker than that allows.
fn lift_off_white(planes: &mut [Vec<u8>], alpha: &[u8]) {
    const SLACK: u16 = 8;
    let is_too_dark = |(&sample, &alpha): (&u8, &u8)| u16::from(sample) + u16::from(alpha) + SLACK < 255;
    if planes.iter().any(|plane| plane.iter().zip(alpha).any(is_too_dark)) {
        return;
    }
    for (sample, &alpha) in planes.iter_mut().flat_map(|plane| plane.iter_mut().zip(alpha)) {
        let own_part = u32::from(sample.saturating_sub(255 - alpha));
        let alpha = u32::from(alpha);
        *sample = (own_part * 255 + alpha / 2).checked_div(alpha).unwrap_or(0) as u8;
    }
}

/// CMYK comes as amounts of ink.
fn coloured(header: &Header, planes: &[Vec<u8>], palette: &[u8], resources: Fields) -> Result<Pixels> {
    if header.mode == Mode::Indexed && palette.len() < 768 {
        return Err(damaged("its palette is too short"));
    }
    let clear_index = resource(resources, CLEAR_INDEX).and_then(|index| Fields(index).number(2).ok());
    let pixel = |at: usize| match header.mode {
        Mode::Bitmap | Mode::Grey => [planes[0][at], planes[0][at], planes[0][at], 255],
        Mode::Indexed => {
            let index = usize::from(planes[0][at]);
            let alpha = if clear_index == Some(index as u64) { 0 } else { 255 };
            [palette[index], palette[256 + index], palette[512 + index], alpha]
        }
        Mode::Rgb => [planes[0][at], planes[1][at], planes[2][at], 255],
        Mode::Cmyk => std::array::from_fn(|ink| 255 - planes[ink][at]),
    };
    Ok(Pixels::of(header.width, header.height, (0..planes[0].len()).map(pixel).collect()))
}

fn convert(image: &mut Pixels, mode: Mode, profile: Option<&[u8]>, decoding: &mut Decoding) {
    let model = match mode {
        Mode::Bitmap => return,
        Mode::Grey => Model::Grey,
        Mode::Indexed | Mode::Rgb => Model::Rgb,
        Mode::Cmyk => Model::Cmyk,
    };
    decoding.convert(image, model, profile);
}
