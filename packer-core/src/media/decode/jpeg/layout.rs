//! What the segments of a JPEG say, with no scan unpacked.

use image::metadata::Orientation;

use super::damaged;
use crate::media::Result;
use crate::media::decode::{exif_turn, unsupported};

const PROGRESSIVE: u8 = 0xc2;
const START: [u8; 2] = [0xff, 0xd8];
const END: u8 = 0xd9;
const SCAN: u8 = 0xda;
/// Gives the height after the first scan, where the frame's header has 0.
const LINES: u8 = 0xdc;
const RESTARTS: u8 = 0xdd;
const JFIF: u8 = 0xe0;
const EXIF: u8 = 0xe1;
const PROFILE: u8 = 0xe2;
const ADOBE: u8 = 0xee;

/// A segment from its marker on. That of a scan has its data too.
#[derive(Clone, Copy)]
struct Segment<'a>(&'a [u8]);

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Channels {
    Grey,
    YCbCr,
    Rgb,
    Cmyk,
    Ycck,
}

pub struct Layout<'a> {
    pub width: u32,
    pub height: u32,
    pub channels: Channels,
    /// Each one's id, sampling factors and table.
    components: &'a [[u8; 3]],
    frame: Segment<'a>,
    /// Up to and with the end marker.
    segments: Vec<Segment<'a>>,
}

impl<'a> Segment<'a> {
    fn marker(self) -> u8 {
        self.0[1]
    }

    /// As much as its length covers.
    fn data(self) -> &'a [u8] {
        let length = self.0.get(2..4).map_or(0, |length| usize::from(u16::from_be_bytes([length[0], length[1]])));
        self.0.get(4..2 + length).unwrap_or_default()
    }

    /// The width and height in a frame's header.
    fn size(self) -> Option<(u32, u32)> {
        let &[_, height_high, height_low, width_high, width_low] = self.data().first_chunk()?;
        Some((u16::from_be_bytes([width_high, width_low]).into(), u16::from_be_bytes([height_high, height_low]).into()))
    }

    fn is_frame(self) -> bool {
        matches!(self.marker(), 0xc0..=0xc3 | 0xc5..=0xc7 | 0xc9..=0xcb | 0xcd..=0xcf | 0xf7)
    }

    /// APP0 and APP14 are not, because they say how the samples become colours.
    fn is_metadata(self) -> bool {
        matches!(self.marker(), 0xe1..=0xed | 0xef | 0xfe)
    }
}

impl<'a> Layout<'a> {
    pub fn read(bytes: &'a [u8]) -> Result<Self> {
        let segments: Vec<_> = segments(bytes).collect();
        let no_header = || damaged("it has no header");
        let frame = *segments.iter().find(|it| it.is_frame()).ok_or_else(no_header)?;
        let (&[bits, _, _, _, _, count], rest) = frame.data().split_first_chunk().ok_or_else(no_header)?;
        let (width, stated_height) = frame.size().ok_or_else(no_header)?;
        match frame.marker() {
            0xc3 | 0xcb => return Err(unsupported("a lossless JPEG")),
            0xc5..=0xc7 | 0xcd..=0xcf => return Err(unsupported("a hierarchical JPEG")),
            0xc9 | 0xca => return Err(unsupported("a JPEG with arithmetic coding")),
            0xf7 => return Err(unsupported("a JPEG-LS file")),
            _ if bits != 8 => return Err(unsupported(format!("a {bits}-bit JPEG"))),
            _ => {}
        }
        // A decoder would fill a missing end with grey.
        if segments.last().is_none_or(|last| last.marker() != END) {
            return Err(damaged("it has no end marker"));
        }
        let height = match find(&segments, LINES, b"") {
            Some(&[high, low]) if stated_height == 0 => u16::from_be_bytes([high, low]).into(),
            _ => stated_height,
        };
        let components = rest.as_chunks().0.get(..count.into()).ok_or_else(|| damaged("its header is cut short"))?;
        let channels = channels(&segments, components)?;
        Ok(Self { width, height, channels, components, frame, segments })
    }

    /// Whether it is grey, or YCbCr at 4:4:4, 4:2:2, 4:4:0 or 4:2:0, in one scan or progressive, with its height stated
    /// first. Every engine reads such a file.
    pub fn is_usual(&self) -> bool {
        let is_sampled_as_usual = match self.components {
            [[_, 0x11, _]] => true,
            // zune-jpeg takes letters as ids for a sign of RGB.
            [[0 | 1, 0x11 | 0x12 | 0x21 | 0x22, _], [_, 0x11, _], [_, 0x11, _]] => self.channels == Channels::YCbCr,
            _ => false,
        };
        let is_in_order = self.scans().count() == 1 || self.frame.marker() == PROGRESSIVE;
        // zune-jpeg believes Adobe's mark for RGB, even beside JFIF's for YCbCr.
        let is_marked_twice = self.channels == Channels::YCbCr && adobe_transform(&self.segments) == Some(0);
        is_sampled_as_usual && is_in_order && !is_marked_twice && find(&self.segments, LINES, b"").is_none()
    }

    /// Whether the scans of a progressive file reach the last bit of every coefficient.
    pub fn has_every_scan(&self) -> bool {
        let finishes = |scan: &[u8], id: u8, coefficient: u8| match scan {
            [_, components @ .., first, last, bits] => {
                let has_component = components.iter().step_by(2).any(|&own| own == id);
                has_component && (*first..=*last).contains(&coefficient) && bits & 0x0f == 0
            }
            _ => false,
        };
        let is_whole = |&[id, ..]: &[u8; 3]| (0..64).all(|place| self.scans().any(|scan| finishes(scan, id, place)));
        self.frame.marker() != PROGRESSIVE || self.components.iter().all(is_whole)
    }

    /// A file of one scan, with enough zeros for a decoder to read ahead in the place of its end marker. After that marker
    /// a decoder makes up what is missing, but at the end of the bytes it fails. Restarts have it look for markers.
    pub fn open_ended(&self) -> Option<Vec<u8>> {
        if self.frame.marker() == PROGRESSIVE || find(&self.segments, RESTARTS, b"").is_some() {
            return None;
        }
        let scan = self.segments.iter().position(|segment| segment.marker() == SCAN)?;
        let kept = self.segments[..=scan].iter().filter(|segment| !segment.is_metadata()).map(|segment| segment.0);
        Some([&START[..]].into_iter().chain(kept).chain([&[0; 16][..]]).collect::<Vec<_>>().concat())
    }

    /// The header of each.
    fn scans(&self) -> impl Iterator<Item = &'a [u8]> {
        all(&self.segments, SCAN, b"")
    }

    pub fn turn(&self) -> Option<Orientation> {
        exif_turn(find(&self.segments, EXIF, b"Exif\0\0")?)
    }

    /// The profile, joined from its numbered parts. One that lacks a part is empty, and so cannot be used.
    pub fn profile(&self) -> Option<Vec<u8>> {
        let mut parts: Vec<_> =
            all(&self.segments, PROFILE, b"ICC_PROFILE\0").filter_map(<[u8]>::split_first_chunk).collect();
        parts.sort_by_key(|&(&[number, _], _)| number);
        parts.dedup();
        let &(&[_, count], _) = parts.first()?;
        if parts.len() < count.into() {
            return Some(Vec::new());
        }
        Some(parts.iter().flat_map(|(_, data)| *data).copied().collect())
    }

    /// The file without its metadata and colour profile, and with its height in the frame's header.
    pub fn pixels_alone(&self) -> Vec<u8> {
        let mut file = START.to_vec();
        for segment in self.segments.iter().filter(|segment| !segment.is_metadata() && segment.marker() != LINES) {
            let start = file.len();
            file.extend_from_slice(segment.0);
            if std::ptr::eq(segment.0, self.frame.0) {
                file[start + 5..start + 7].copy_from_slice(&(self.height as u16).to_be_bytes());
            }
        }
        file
    }
}

/// A file that has no end marker, with one added.
pub fn with_missing_end(bytes: &[u8]) -> Option<Vec<u8>> {
    if segments(bytes).any(|segment| segment.marker() == END) {
        return None;
    }
    Some([bytes, &[0xff, END]].concat())
}

/// By the rules of libjpeg.
fn channels(segments: &[Segment], components: &[[u8; 3]]) -> Result<Channels> {
    let is_jfif = find(segments, JFIF, b"JFIF\0").is_some();
    Ok(match (components, adobe_transform(segments)) {
        ([_], _) => Channels::Grey,
        ([_, _, _], _) if is_jfif => Channels::YCbCr,
        ([_, _, _], Some(0)) | ([[b'R', ..], [b'G', ..], [b'B', ..]], None) => Channels::Rgb,
        ([_, _, _], _) => Channels::YCbCr,
        ([_, _, _, _], None | Some(0)) => Channels::Cmyk,
        ([_, _, _, _], Some(_)) => Channels::Ycck,
        _ => return Err(unsupported(format!("a JPEG of {} channels", components.len()))),
    })
}

fn adobe_transform(segments: &[Segment]) -> Option<u8> {
    find(segments, ADOBE, b"Adobe")?.get(6).copied()
}

/// What follows a prefix, in each segment that has it and a marker.
fn all<'a>(segments: &[Segment<'a>], marker: u8, prefix: &[u8]) -> impl Iterator<Item = &'a [u8]> {
    segments.iter().filter(move |it| it.marker() == marker).filter_map(move |it| it.data().strip_prefix(prefix))
}

fn find<'a>(segments: &[Segment<'a>], marker: u8, prefix: &[u8]) -> Option<&'a [u8]> {
    all(segments, marker, prefix).next()
}

/// The size in the frame's header, found without a search through the scans. It may leave the height for later.
pub fn size_in_header(bytes: &[u8]) -> Option<(u32, u32)> {
    segments(bytes).find(|segment| segment.is_frame())?.size()
}

/// Each whole segment, up to and with the end marker.
fn segments(bytes: &[u8]) -> impl Iterator<Item = Segment<'_>> {
    let is_marker = |pair: &[u8]| pair[0] == 0xff && !matches!(pair[1], 0 | 1 | 0xd0..=0xd8 | 0xff);
    let next_marker = move |from: usize| Some(from + bytes.get(from..)?.windows(2).position(is_marker)?);
    let mut next = next_marker(START.len());
    std::iter::from_fn(move || {
        let start = next.take()?;
        if bytes[start + 1] == END {
            return Some(Segment(&bytes[start..start + 2]));
        }
        let length = u16::from_be_bytes(*bytes.get(start + 2..)?.first_chunk()?);
        next = next_marker(start + 2 + usize::from(length));
        Some(Segment(&bytes[start..next?]))
    })
}
