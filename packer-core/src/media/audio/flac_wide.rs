//! Decodes FLAC of 32 bits in joint stereo.
//!
//! The difference of two such channels takes 33 bits, and Symphonia's decoder works in 32. This one works in 64. Each
//! channel of a block is a few plain samples, then the errors of a prediction from the samples before, in Rice codes.

use std::io::{Error, ErrorKind, Result};

use symphonia_core::io::{BitReaderLtr, ReadBitsLtr};

use super::flac_frames::{Header, Joint};

const BITS: u32 = 32;
/// The weights of the five fixed predictors, from the latest sample back.
const FIXED: [&[i64]; 5] = [&[], &[1], &[2, -1], &[3, -3, 1], &[4, -6, 4, -1]];

/// The left and right sample of each frame in a block of two channels.
pub fn decode(block: &[u8], header: Header) -> Result<Vec<[i32; 2]>> {
    let mut reader = BitReaderLtr::new(&block[header.size..]);
    let frames = header.frames as usize;
    let extra_bits = match header.joint {
        None => [0, 0],
        Some(Joint::SideRight) => [1, 0],
        Some(Joint::LeftSide | Joint::MidSide) => [0, 1],
    };
    let first = channel(&mut reader, frames, BITS + extra_bits[0])?;
    let second = channel(&mut reader, frames, BITS + extra_bits[1])?;
    let frame = |(first, second): (i64, i64)| match header.joint {
        None => [first, second],
        Some(Joint::LeftSide) => [first, first.wrapping_sub(second)],
        Some(Joint::SideRight) => [first.wrapping_add(second), second],
        Some(Joint::MidSide) => {
            // The mean lost its lowest bit, which is that of the difference.
            let sum = first << 1 | second & 1;
            [sum.wrapping_add(second) >> 1, sum.wrapping_sub(second) >> 1]
        }
    };
    Ok(first.into_iter().zip(second).map(|pair| frame(pair).map(|sample| sample as i32)).collect())
}

fn invalid() -> Error {
    Error::new(ErrorKind::InvalidData, "a block breaks the rules of its coding")
}

fn signed(reader: &mut BitReaderLtr, bits: u32) -> Result<i64> {
    if bits == 0 { Ok(0) } else { reader.read_bits_leq64_signed(bits) }
}

fn several(reader: &mut BitReaderLtr, count: usize, bits: u32) -> Result<Vec<i64>> {
    (0..count).map(|_| signed(reader, bits)).collect()
}

fn channel(reader: &mut BitReaderLtr, frames: usize, bits: u32) -> Result<Vec<i64>> {
    let kind = reader.read_bits_leq32(7)? as usize;
    // Low bits that are zero in every sample are left out.
    let wasted = if reader.read_bool()? { reader.read_unary_zeros()?.saturating_add(1) } else { 0 };
    let bits = bits.checked_sub(wasted).ok_or_else(invalid)?;
    let samples = match kind {
        0 => vec![signed(reader, bits)?; frames],
        1 => several(reader, frames, bits)?,
        8..=12 => {
            let start = several(reader, kind - 8, bits)?;
            predicted(reader, start, FIXED[kind - 8], 0, frames)?
        }
        32..=63 => {
            let start = several(reader, kind - 31, bits)?;
            let precision = reader.read_bits_leq32(4)? + 1;
            let shift = reader.read_bits_leq32(5)?;
            let weights = several(reader, start.len(), precision)?;
            predicted(reader, start, &weights, shift, frames)?
        }
        _ => return Err(invalid()),
    };
    Ok(samples.into_iter().map(|sample| sample << wasted).collect())
}

/// Adds samples to the first few, up to `frames`. The errors come in equal partitions, each with a Rice parameter.
fn predicted(
    reader: &mut BitReaderLtr,
    mut samples: Vec<i64>,
    weights: &[i64],
    shift: u32,
    frames: usize,
) -> Result<Vec<i64>> {
    let parameter_bits = 4 + reader.read_bits_leq32(2)?;
    let partitions = 1 << reader.read_bits_leq32(4)?;
    let each = frames / partitions;
    if parameter_bits > 5 || each * partitions != frames || each < samples.len() {
        return Err(invalid());
    }
    for partition in 1..=partitions {
        let parameter = reader.read_bits_leq32(parameter_bits)?;
        // The highest parameter means plain numbers, of a size that follows.
        let plain_bits = if parameter + 1 == 1 << parameter_bits { Some(reader.read_bits_leq32(5)?) } else { None };
        while samples.len() < partition * each {
            let error = match plain_bits {
                Some(bits) => signed(reader, bits)?,
                None => {
                    let high = i64::from(reader.read_unary_zeros()?);
                    let folded = high << parameter | i64::from(reader.read_bits_leq32(parameter)?);
                    (folded >> 1) ^ -(folded & 1)
                }
            };
            let terms = samples.iter().rev().zip(weights).map(|(sample, weight)| sample.wrapping_mul(*weight));
            let prediction = terms.fold(0, i64::wrapping_add) >> shift;
            samples.push(prediction.wrapping_add(error));
        }
    }
    Ok(samples)
}
