//! The header of an MPEG audio packet, and the summary that an encoder puts in the first packet.

use super::sound::field;

/// The frames by which every decoder's output lags its input.
const DECODER_DELAY: u64 = 529;
/// The largest packet of a stream that states no bitrate.
const MOST_FREE_BYTES: usize = 2304;

/// What a decoder cannot change without starting again.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Kind {
    pub layer: u8,
    pub rate: u32,
    /// It states no bitrate, so the size of its packets has to be found from where they stand.
    pub is_free: bool,
}

/// What the first 4 bytes of a packet say.
#[derive(Clone, Copy)]
pub struct Header {
    pub kind: Kind,
    pub channels: u16,
    /// The packet's bytes without its padding. It is 0 in a free stream, until it is measured.
    base: usize,
    padding: usize,
}

impl Header {
    pub fn at(bytes: &[u8], at: usize) -> Option<Self> {
        let [0xff, kind @ 0xe0..=0xff, rates, mode] = field(bytes, at)? else { return None };
        let layer = 4 - (kind >> 1 & 3);
        let halvings = match (kind >> 3 & 3, layer) {
            (3, 1..=3) => 0,
            (2, 1..=3) => 1,
            (0, 3) => 2,
            _ => return None,
        };
        let rate = [44_100, 48_000, 32_000].get(usize::from(rates >> 2 & 3))? >> halvings;
        let table: [u32; 15] = match (halvings, layer) {
            (0, 1) => [0, 32, 64, 96, 128, 160, 192, 224, 256, 288, 320, 352, 384, 416, 448],
            (0, 2) => [0, 32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384],
            (0, _) => [0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320],
            (_, 1) => [0, 32, 48, 56, 64, 80, 96, 112, 128, 144, 160, 176, 192, 224, 256],
            _ => [0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160],
        };
        let kbits = *table.get(usize::from(rates >> 4))?;
        let kind = Kind { layer, rate, is_free: kbits == 0 };
        let slot = if layer == 1 { 4 } else { 1 };
        let base = (kind.frames() as u32 * 125 * kbits / rate) as usize / slot * slot;
        Some(Self {
            kind,
            channels: if mode >> 6 == 3 { 1 } else { 2 },
            base,
            padding: usize::from(rates >> 1 & 1) * slot,
        })
    }

    pub fn size(self) -> usize {
        self.base + self.padding
    }

    /// The header of the next packet, if this one is at `at` and another of its kind follows.
    pub fn next(self, bytes: &[u8], at: usize) -> Option<Self> {
        let next = Self::at(bytes, at + self.size()).filter(|next| next.kind == self.kind)?;
        Some(if self.kind.is_free { Self { base: self.base, ..next } } else { next })
    }

    /// A header with so many more of its kind in a row after it, which other data seldom looks like.
    pub fn confirmed_at(bytes: &[u8], at: usize, more: usize) -> Option<Self> {
        let is_followed = |first: &Self, more: usize| {
            let step = |(header, at): (Self, usize), _| Some((header.next(bytes, at)?, at + header.size()));
            (0..more).try_fold((*first, at), step).is_some()
        };
        let first = Self::at(bytes, at)?;
        if !first.kind.is_free {
            return Some(first).filter(|first| is_followed(first, more));
        }
        // Only the nearest header is tried, so that a search stays quick.
        let is_alike = |size: &usize| Self::at(bytes, at + size).is_some_and(|next| next.kind == first.kind);
        let size = (32..MOST_FREE_BYTES).find(is_alike)?;
        Some(Self { base: size - first.padding, ..first }).filter(|first| is_followed(first, more.max(2)))
    }
}

impl Kind {
    /// Whether it is what browsers mean by MP3.
    pub fn is_plain_layer_3(self) -> bool {
        self.layer == 3 && !self.is_free
    }

    fn is_mpeg_1(self) -> bool {
        self.rate >= 32_000
    }

    /// The frames in one packet.
    pub fn frames(self) -> usize {
        match self.layer {
            1 => 384,
            3 if !self.is_mpeg_1() => 576,
            _ => 1152,
        }
    }
}

/// What a silent first packet, marked `Xing`, `Info` or `VBRI`, says of the rest.
#[derive(Clone, Copy, Default)]
pub struct Summary {
    pub least_packets: usize,
    /// The frames that the encoder added before the sound, and after it.
    pub delay: u64,
    pub padding: u64,
}

impl Summary {
    pub fn parse(packet: &[u8], header: Header) -> Option<Self> {
        let count_at = |at| field(packet, at).map(|count| u32::from_be_bytes(count) as usize);
        // Encoders disagree on whether the count takes in this packet. Those that write a LAME tag leave it out.
        let loosely = |count: usize| Self { least_packets: count.saturating_sub(1), ..Self::default() };
        if field(packet, 36) == Some(*b"VBRI") {
            return count_at(50).map(loosely);
        }
        let start = match (header.kind.is_mpeg_1(), header.channels) {
            (true, 2) => 36,
            (false, 1) => 13,
            _ => 21,
        };
        let ([b'X', b'i', b'n', b'g', .., flags] | [b'I', b'n', b'f', b'o', .., flags]) = field::<8>(packet, start)?
        else {
            return None;
        };
        let count = if flags & 1 == 0 { 0 } else { count_at(start + 8)? };
        // Each flag announces one field: packets, bytes, a seek table and a quality.
        let fields: usize = (0..4).filter(|bit| flags >> bit & 1 == 1).map(|bit| [4, 4, 100, 4][bit]).sum();
        match field::<24>(packet, start + 8 + fields) {
            Some(tag @ [.., a, b, c]) if matches!(&tag[..4], b"LAME" | b"Lavf" | b"Lavc") => {
                let both = u64::from(u32::from_be_bytes([0, a, b, c]));
                let delay = (both >> 12) + DECODER_DELAY;
                Some(Self { least_packets: count, delay, padding: (both & 0xfff).saturating_sub(DECODER_DELAY) })
            }
            _ => Some(loosely(count)),
        }
    }
}
