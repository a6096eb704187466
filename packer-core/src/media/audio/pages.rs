//! The pages of an Ogg file, and the packets that they carry.

use symphonia_core::checksum::Crc32;
use symphonia_core::io::Monitor;

use super::sound::field;

pub const MARK: &[u8; 4] = b"OggS";
/// The flags of a page: it goes on with a packet, it starts a stream, and it ends one.
pub const CONTINUED: u8 = 1;
pub const FIRST: u8 = 2;
pub const LAST: u8 = 4;
/// The position of a page that states none.
pub const NOWHERE: i64 = -1;
/// The size of a segment that does not end its packet, and the most segments on a page.
const FULL: u8 = 255;

#[derive(Clone, Copy)]
pub struct Page<'a> {
    pub flags: u8,
    /// The frames up to the end of the last packet that ends on this page.
    pub position: i64,
    pub serial: u32,
    pub sequence: u32,
    checksum: u32,
    /// The sizes of the body's segments.
    segments: &'a [u8],
    pub body: &'a [u8],
}

impl<'a> Page<'a> {
    /// Takes one page from the front of `rest`, if it is all there.
    pub fn take(rest: &mut &'a [u8]) -> Option<Self> {
        let (head, after) = rest.split_first_chunk::<27>()?;
        let (segments, after) = after.split_at_checked(head[26].into())?;
        let (body, after) = after.split_at_checked(size_of_all(segments))?;
        *rest = after;
        let word = |at| field(head, at).map(u32::from_le_bytes);
        let position = i64::from_le_bytes(field(head, 6)?);
        Some(Self {
            flags: head[5],
            position,
            serial: word(14)?,
            sequence: word(18)?,
            checksum: word(22)?,
            segments,
            body,
        })
    }

    /// How many packets end on it.
    pub fn ends(&self) -> usize {
        self.segments.iter().filter(|&&size| size < FULL).count()
    }

    /// Whether its checksum is right. A fuzzer could not get past one.
    pub fn is_intact(&self) -> bool {
        cfg!(fuzzing) || self.checksum == self.right_checksum()
    }

    fn head(&self, checksum: u32) -> Vec<u8> {
        let words = [self.serial, self.sequence, checksum].map(u32::to_le_bytes);
        let count = self.segments.len() as u8;
        [MARK, &[0, self.flags][..], &self.position.to_le_bytes(), words.as_flattened(), &[count], self.segments]
            .concat()
    }

    fn right_checksum(&self) -> u32 {
        let mut checksum = Crc32::new(0);
        checksum.process_buf_bytes(&self.head(0));
        checksum.process_buf_bytes(self.body);
        checksum.crc()
    }

    pub fn write(&self, file: &mut Vec<u8>) {
        file.extend(self.head(self.right_checksum()));
        file.extend(self.body);
    }

    /// Two pages in its place. The first has so many `segments`, which must end a packet at `position`.
    pub fn split(self, segments: usize, position: i64) -> [Self; 2] {
        let (early, late) = self.segments.split_at(segments);
        let (early_body, late_body) = self.body.split_at(size_of_all(early));
        [
            Self { flags: self.flags & !LAST, position, segments: early, body: early_body, ..self },
            Self { flags: self.flags & LAST, sequence: self.sequence + 1, segments: late, body: late_body, ..self },
        ]
    }

    /// The page without the end of a packet whose start is not in the file.
    pub fn without_fragment(self) -> Self {
        let count = self.segments.iter().position(|&size| size < FULL).map_or(self.segments.len(), |last| last + 1);
        let (fragment, segments) = self.segments.split_at(count);
        Self { segments, body: &self.body[size_of_all(fragment)..], ..self }
    }
}

fn size_of_all(segments: &[u8]) -> usize {
    segments.iter().map(|&size| usize::from(size)).sum()
}

/// The packets that end on these pages of one stream.
pub fn packets(pages: &[Page]) -> Vec<Vec<u8>> {
    let mut packets = Vec::new();
    let mut packet = Vec::new();
    for page in pages {
        let mut body = page.body;
        for &size in page.segments {
            packet.extend(body.split_off(..usize::from(size)).unwrap_or_default());
            if size < FULL {
                packets.push(std::mem::take(&mut packet));
            }
        }
    }
    packets
}

/// A stream of these packets that states no position and no end, so that a decoder trims nothing.
pub fn bare_stream<'a>(packets: impl Iterator<Item = &'a [u8]>) -> Vec<u8> {
    let mut file = Vec::new();
    let mut sequence = 0;
    for mut packet in packets {
        let mut sizes = vec![FULL; packet.len() / usize::from(FULL)];
        sizes.push((packet.len() % usize::from(FULL)) as u8);
        let mut flags = if sequence == 0 { FIRST } else { 0 };
        for segments in sizes.chunks(FULL.into()) {
            let body = packet.split_off(..size_of_all(segments)).unwrap_or_default();
            Page { flags, position: NOWHERE, serial: 0, sequence, checksum: 0, segments, body }.write(&mut file);
            flags = CONTINUED;
            sequence += 1;
        }
    }
    file
}
