//! Samples that each take the same number of bytes, as WAV and AIFF hold them.

use audio_codec_algorithms::{decode_alaw, decode_ulaw};

use super::sound::{Shape, Sound, field, from_i16, from_i32};
use crate::media::Result;

/// The order of the bytes in a number.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Order {
    Little,
    Big,
}

impl Order {
    pub fn u16_at(self, bytes: &[u8], at: usize) -> Option<u16> {
        field(bytes, at).map(if self == Self::Big { u16::from_be_bytes } else { u16::from_le_bytes })
    }

    pub fn u32_at(self, bytes: &[u8], at: usize) -> Option<u32> {
        field(bytes, at).map(if self == Self::Big { u32::from_be_bytes } else { u32::from_le_bytes })
    }
}

/// One way to store a sample.
#[derive(Clone, Copy)]
pub struct Pcm {
    /// The bytes of one sample.
    width: usize,
    read: fn(&[u8]) -> f32,
    pub is_float: bool,
}

impl Pcm {
    pub const UNSIGNED: Self = Self::whole(1, |s| (f32::from(s[0]) - 128.0) / 128.0);
    pub const A_LAW: Self = Self::whole(1, |s| from_i16(decode_alaw(s[0])));
    pub const MU_LAW: Self = Self::whole(1, |s| from_i16(decode_ulaw(s[0])));
    /// 24 bits at the bottom of 32, as ALSA records them.
    pub const LOW_24: Self = Self::whole(4, |s| integer([0, s[0], s[1], s[2]]));
    /// Cool Edit's floats, whose full scale is that of 16 or 24 bits.
    pub const FLOAT_16: Self = Self::floats(4, |s| f32::from_le_bytes(first(s)) / 32_768.0);
    pub const FLOAT_24: Self = Self::floats(4, |s| f32::from_le_bytes(first(s)) / 8_388_608.0);

    const fn whole(width: usize, read: fn(&[u8]) -> f32) -> Self {
        Self { width, read, is_float: false }
    }

    const fn floats(width: usize, read: fn(&[u8]) -> f32) -> Self {
        Self { width, read, is_float: true }
    }

    pub fn signed(width: usize, order: Order) -> Option<Self> {
        let read: fn(&[u8]) -> f32 = match (width, order) {
            (1, _) => |s| integer([0, 0, 0, s[0]]),
            (2, Order::Little) => |s| integer([0, 0, s[0], s[1]]),
            (3, Order::Little) => |s| integer([0, s[0], s[1], s[2]]),
            (4, Order::Little) => |s| integer(first(s)),
            (8, Order::Little) => |s| integer(first(&s[4..])),
            (2, Order::Big) => |s| integer([0, 0, s[1], s[0]]),
            (3, Order::Big) => |s| integer([0, s[2], s[1], s[0]]),
            (4 | 8, Order::Big) => |s| integer([s[3], s[2], s[1], s[0]]),
            _ => return None,
        };
        Some(Self::whole(width, read))
    }

    pub fn float(width: usize, order: Order) -> Option<Self> {
        let read: fn(&[u8]) -> f32 = match (width, order) {
            (4, Order::Little) => |s| f32::from_le_bytes(first(s)),
            (8, Order::Little) => |s| f64::from_le_bytes(first(s)) as f32,
            (4, Order::Big) => |s| f32::from_be_bytes(first(s)),
            (8, Order::Big) => |s| f64::from_be_bytes(first(s)) as f32,
            _ => return None,
        };
        Some(Self::floats(width, read))
    }

    /// The whole frames in so many bytes.
    pub fn frames(self, bytes: usize, channels: u16) -> u64 {
        bytes.checked_div(self.width * usize::from(channels)).unwrap_or(0) as u64
    }

    pub fn decode(self, data: &[u8], shape: Shape, format: &str) -> Result<Sound> {
        let Self { width, read, .. } = self;
        let mut sound = Sound::with_room(shape);
        for (index, plane) in sound.planes.iter_mut().enumerate() {
            let frames = data.chunks_exact(width * usize::from(shape.channels)).take(shape.frames as usize);
            plane.extend(frames.map(|frame| read(&frame[index * width..][..width])));
        }
        if self.is_float {
            sound.refuse_wild_samples(format)?;
        }
        Ok(sound)
    }
}

fn first<const N: usize>(sample: &[u8]) -> [u8; N] {
    std::array::from_fn(|at| sample[at])
}

fn integer(bytes: [u8; 4]) -> f32 {
    from_i32(i32::from_le_bytes(bytes))
}
