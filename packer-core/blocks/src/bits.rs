//! A compressed block, and writing one field at a time.

/// A compressed block, little-endian. The 8-byte kinds use the low half.
pub type Bits = u128;

/// Fills a block from its lowest bit up.
#[derive(Default)]
pub struct Writer {
    pub bits: Bits,
    length: u32,
}

impl Writer {
    /// Adds the lowest `width` bits of a value.
    pub fn push(&mut self, value: impl Into<u32>, width: u32) {
        if width > 0 {
            self.bits |= Bits::from(value.into() & ((1 << width) - 1)) << self.length;
            self.length += width;
        }
    }
}
