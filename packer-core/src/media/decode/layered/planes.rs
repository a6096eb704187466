//! The parts of a Photoshop document: its big-endian fields, and its picture, which is a plane for each channel.

use std::fmt::Display;
use std::io::Read;

use crate::media::{MediaError, Result};

pub fn damaged(cause: impl Display) -> MediaError {
    MediaError::new("bad_image", format!("the Photoshop document is damaged or cut short: {cause}"))
        .with_help("save it again")
}

/// The bytes that are yet to be read.
#[derive(Clone, Copy)]
pub struct Fields<'a>(pub &'a [u8]);

impl<'a> Fields<'a> {
    pub fn take(&mut self, length: u64) -> Result<&'a [u8]> {
        let split = usize::try_from(length).ok().and_then(|length| self.0.split_at_checked(length));
        let (taken, rest) = split.ok_or_else(|| damaged("a part of it runs past its end"))?;
        self.0 = rest;
        Ok(taken)
    }

    /// A number of this many bytes.
    pub fn number(&mut self, width: u64) -> Result<u64> {
        Ok(self.take(width)?.iter().fold(0, |number, &byte| number << 8 | u64::from(byte)))
    }

    /// The bytes that follow their length, which has this width.
    pub fn section(&mut self, width: u64) -> Result<Self> {
        let length = self.number(width)?;
        self.take(length).map(Self)
    }
}

/// The shape of a picture's planes.
pub struct Planes {
    pub row_bytes: usize,
    pub height: usize,
    /// How many the file has.
    pub count: usize,
    pub sample_bytes: usize,
    /// The width of a packed row's length.
    pub length_width: u64,
}

impl Planes {
    /// The first `wanted` planes, one after another.
    pub fn unpack(&self, mut data: Fields, wanted: usize) -> Result<Vec<u8>> {
        let size = self.row_bytes * self.height * wanted;
        match data.number(2)? {
            0 => Ok(data.take(size as u64)?.to_vec()),
            1 => self.unpack_runs(data, wanted),
            2 => inflate(data.0, size),
            3 => Ok(self.summed(inflate(data.0, size)?)),
            other => Err(damaged(format_args!("its picture has the unknown compression {other}"))),
        }
    }

    fn unpack_runs(&self, mut data: Fields, wanted: usize) -> Result<Vec<u8>> {
        let mut lengths = Fields(data.take((self.height * self.count) as u64 * self.length_width)?);
        let mut samples = Vec::new();
        for _ in 0..self.height * wanted {
            let mut row = Fields(data.take(lengths.number(self.length_width)?)?);
            let end = samples.len() + self.row_bytes;
            while samples.len() < end {
                match row.number(1)? {
                    count @ ..128 => samples.extend_from_slice(row.take(count + 1)?),
                    128 => {}
                    count => samples.resize(samples.len() + 257 - count as usize, row.number(1)? as u8),
                }
            }
            samples.truncate(end);
        }
        Ok(samples)
    }

    /// From samples that are each the difference from the one to its left.
    fn summed(&self, mut samples: Vec<u8>) -> Vec<u8> {
        for row in samples.chunks_mut(self.row_bytes) {
            let mut sum = 0u16;
            for sample in row.chunks_mut(self.sample_bytes) {
                sum = sum.wrapping_add(sample.iter().fold(0, |number, &byte| number << 8 | u16::from(byte)));
                sample.copy_from_slice(&sum.to_be_bytes()[2 - sample.len()..]);
            }
        }
        samples
    }
}

fn inflate(data: &[u8], size: usize) -> Result<Vec<u8>> {
    let mut samples = Vec::new();
    flate2::bufread::ZlibDecoder::new(data).take(size as u64).read_to_end(&mut samples).map_err(damaged)?;
    if samples.len() < size { Err(damaged("its picture ends before its last row")) } else { Ok(samples) }
}
