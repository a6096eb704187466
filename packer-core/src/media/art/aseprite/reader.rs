//! Little-endian fields from a part of the file. No read can pass the end of that part.

use std::ops::Range;

use super::damaged;
use crate::media::Result;

/// The unread part of a file, frame or chunk.
pub struct Reader<'a> {
    file: &'a [u8],
    left: Range<usize>,
}

impl<'a> Reader<'a> {
    pub fn new(file: &'a [u8]) -> Self {
        Self { file, left: 0..file.len() }
    }

    /// Passes over `length` bytes, and says where in the file they are.
    pub fn skip(&mut self, length: usize) -> Result<Range<usize>> {
        let start = self.left.start;
        if length > self.left.len() {
            return Err(damaged(format!(
                "{length} bytes are wanted at byte {start}, and {} are left",
                self.left.len()
            )));
        }
        self.left.start += length;
        Ok(start..start + length)
    }

    /// Where the unread bytes are in the file.
    pub fn rest(&self) -> Range<usize> {
        self.left.clone()
    }

    /// A frame or a chunk: each starts with a length that counts itself.
    pub fn part(&mut self) -> Result<Self> {
        let length = self.u32()?.saturating_sub(4);
        Ok(Self { file: self.file, left: self.skip(length as usize)? })
    }

    pub fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        let start = self.skip(N)?.start;
        Ok(std::array::from_fn(|at| self.file[start + at]))
    }

    pub fn u8(&mut self) -> Result<u8> {
        self.array().map(u8::from_le_bytes)
    }

    pub fn u16(&mut self) -> Result<u16> {
        self.array().map(u16::from_le_bytes)
    }

    pub fn i16(&mut self) -> Result<i16> {
        self.array().map(i16::from_le_bytes)
    }

    pub fn u32(&mut self) -> Result<u32> {
        self.array().map(u32::from_le_bytes)
    }

    /// A signed 32-bit field, widened so that sums of such fields cannot overflow.
    pub fn long(&mut self) -> Result<i64> {
        self.array().map(i32::from_le_bytes).map(i64::from)
    }

    pub fn string(&mut self) -> Result<String> {
        let length = self.u16()?;
        Ok(String::from_utf8_lossy(&self.file[self.skip(length.into())?]).into_owned())
    }
}
