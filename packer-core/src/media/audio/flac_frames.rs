//! Finds the blocks of a FLAC stream. FLAC calls a block a frame, but here a frame is one sample a channel.
//!
//! A block states no size. It ends where its checksum comes out right and another header, or the file's end, follows.

use symphonia_core::checksum::{Crc8Ccitt, Crc16Ansi};
use symphonia_core::io::Monitor;

use super::sound::field;

/// The headers that a search tries, since each costs a checksum.
const MOST_TRIES: usize = 64;
/// More than the largest block: 65,535 frames of 8 channels, stored as they are at 33 bits.
const MOST_BYTES: usize = 3 << 20;

/// What a block's header says. A rate or depth that it leaves out is that of the stream.
#[derive(Clone, Copy)]
pub struct Header {
    pub rate: Option<u32>,
    pub bits: Option<u8>,
    pub channels: u16,
    pub joint: Option<Joint>,
    pub frames: u64,
    /// The header's own bytes.
    pub size: usize,
}

/// What a block holds in place of left and right. The side is their difference, and the mid their mean.
#[derive(Clone, Copy)]
pub enum Joint {
    LeftSide,
    SideRight,
    MidSide,
}

impl Header {
    pub fn at(bytes: &[u8], start: usize) -> Option<Self> {
        let [0xff, 0xf8 | 0xf9, sizes, layout, number] = field(bytes, start)? else { return None };
        // The block's number is coded as in UTF-8. Then come the length and the rate, if no code stands for them.
        let mut at = start + 4 + number.leading_ones().max(1) as usize;
        let mut take = |count: usize| {
            at += count;
            Some(bytes.get(at - count..at)?.iter().fold(0, |value, &byte| value << 8 | u32::from(byte)))
        };
        let frames = match sizes >> 4 {
            0 => return None,
            1 => 192,
            code @ 2..=5 => 144 << code,
            6 => take(1)? + 1,
            7 => take(2)? + 1,
            code => 1 << code,
        };
        const RATES: [u32; 11] =
            [88_200, 176_400, 192_000, 8000, 16_000, 22_050, 24_000, 32_000, 44_100, 48_000, 96_000];
        let rate = match sizes & 15 {
            0 => None,
            12 => Some(take(1)? * 1000),
            13 => Some(take(2)?),
            14 => Some(take(2)? * 10),
            code => Some(*RATES.get(usize::from(code) - 1)?),
        };
        let bits = match layout & 15 {
            0 => None,
            2 => Some(8),
            4 => Some(12),
            8 => Some(16),
            10 => Some(20),
            12 => Some(24),
            14 => Some(32),
            _ => return None,
        };
        let joint = match layout >> 4 {
            0..=7 => None,
            8 => Some(Joint::LeftSide),
            9 => Some(Joint::SideRight),
            10 => Some(Joint::MidSide),
            _ => return None,
        };
        let channels = if joint.is_some() { 2 } else { u16::from(layout >> 4) + 1 };
        let mut checksum = Crc8Ccitt::new(0);
        checksum.process_buf_bytes(bytes.get(start..=at)?);
        (checksum.crc() == 0).then_some(Self {
            rate,
            bits,
            channels,
            joint,
            frames: frames.into(),
            size: at + 1 - start,
        })
    }
}

/// The size of the block at the start of `bytes`, if it is intact and nothing but a block follows it.
pub fn size(bytes: &[u8]) -> Option<usize> {
    let mut checksum = Crc16Ansi::new(0);
    let mut summed = 0;
    let ends = (1..=bytes.len().min(MOST_BYTES)).filter(|&at| at == bytes.len() || Header::at(bytes, at).is_some());
    for end in ends {
        checksum.process_buf_bytes(&bytes[summed..end]);
        summed = end;
        if checksum.crc() == 0 || cfg!(fuzzing) {
            return Some(end);
        }
    }
    None
}

/// Whether an intact block may be at the start of `bytes`, with other data after it.
pub fn may_end(bytes: &[u8]) -> bool {
    let mut checksum = Crc16Ansi::new(0);
    bytes.iter().take(MOST_BYTES).any(|&byte| {
        checksum.process_byte(byte);
        checksum.crc() == 0
    })
}

/// Where the first intact block starts, if that is `within` so many bytes.
pub fn find(bytes: &[u8], within: usize) -> Option<usize> {
    let headers = (0..bytes.len().min(within)).filter(|&at| Header::at(bytes, at).is_some());
    headers.take(MOST_TRIES).find(|&at| size(&bytes[at..]).is_some())
}
