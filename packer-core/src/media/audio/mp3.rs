//! Reads MP3. The frames are found here, because Symphonia's demuxer takes a cut or a gap for a normal end.

use symphonia_bundle_mp3::MpaDecoder;
use symphonia_core::codecs::audio::AudioCodecParameters;
use symphonia_core::codecs::audio::well_known::CODEC_ID_MP3;

use super::decode;
use super::sound::{Shape, Sound, damaged, field};
use crate::media::Result;

/// The frames by which every decoder's output lags its input.
const DECODER_DELAY: u64 = 529;

/// An MP3 file whose packets are all there. MP3 calls a packet a frame, but here a frame is one sample a channel.
pub struct Mp3<'a> {
    pub shape: Shape,
    packets: Vec<&'a [u8]>,
    /// The frames that the encoder added before and after the sound.
    added: (u64, u64),
}

/// What the first 4 bytes of a Layer III packet say.
#[derive(Clone, Copy)]
struct Header {
    rate: u32,
    channels: u16,
    mpeg1: bool,
    size: usize,
}

impl Header {
    fn at(bytes: &[u8], at: usize) -> Option<Self> {
        const KBITS_1: [u32; 14] = [32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320];
        const KBITS_2: [u32; 14] = [8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160];
        let [0xff, kind, rates, mode] = field(bytes, at)? else { return None };
        let halvings = match kind & 0xfe {
            0xfa => 0,
            0xf2 => 1,
            0xe2 => 2,
            _ => return None,
        };
        let rate = [44_100, 48_000, 32_000].get(usize::from(rates >> 2 & 3))? >> halvings;
        let (table, scale) = if halvings == 0 { (KBITS_1, 144_000) } else { (KBITS_2, 72_000) };
        let kbits = table.get(usize::from(rates >> 4).checked_sub(1)?)?;
        let size = (scale * kbits / rate) as usize + usize::from(rates >> 1 & 1);
        Some(Self { rate, channels: if mode >> 6 == 3 { 1 } else { 2 }, mpeg1: halvings == 0, size })
    }

    /// A header with another of its kind right after its packet, which other data seldom looks like.
    fn confirmed_at(bytes: &[u8], at: usize) -> Option<Self> {
        Self::at(bytes, at).filter(|first| Self::at(bytes, at + first.size).is_some_and(|next| next.rate == first.rate))
    }
}

/// Whether a file with no leading tag is MP3.
pub fn starts(bytes: &[u8]) -> bool {
    let padding = bytes.iter().take_while(|&&byte| byte == 0).count();
    Header::at(bytes, 0).or(Header::confirmed_at(bytes, padding)).is_some()
}

impl<'a> Mp3<'a> {
    pub fn parse(bytes: &'a [u8]) -> Result<Self> {
        let bytes = decode::before_end_tags(bytes);
        let next_run = |from| (from..bytes.len()).find(|&at| Header::confirmed_at(bytes, at).is_some());
        // Taggers leave padding and scraps between their tag and the sound.
        let mut at = if Header::at(bytes, 0).is_some() { 0 } else { next_run(0).unwrap_or(0) };
        let first = Header::at(bytes, at).ok_or_else(|| damaged("MP3", "no Layer III sound follows its tag"))?;
        let each = if first.mpeg1 { 1152 } else { 576 };
        let mut packets = Vec::new();
        let shape =
            |packets: usize| Shape { rate: first.rate, channels: first.channels, frames: packets as u64 * each };
        let cut = || damaged("MP3", "it ends inside a packet");
        while let Some(header) = Header::at(bytes, at) {
            if (header.rate, header.channels) != (first.rate, first.channels) {
                return Err(damaged("MP3", format!("the rate or the channels change at packet {}", packets.len())));
            }
            packets.push(bytes.get(at..at + header.size).ok_or_else(cut)?);
            shape(packets.len()).check()?;
            at += header.size;
        }
        if bytes.len() - at < 4 && bytes.get(at) == Some(&0xff) {
            return Err(cut());
        }
        if next_run(at).is_some() {
            return Err(damaged("MP3", format!("other data interrupts it after packet {}", packets.len())));
        }
        let summary = Summary::parse(packets[0], first);
        if summary.is_some() {
            packets.remove(0);
        }
        let Summary { least_packets, added } = summary.unwrap_or_default();
        if packets.len() < least_packets {
            return Err(damaged("MP3", format!("it has {} of {least_packets} packets", packets.len())));
        }
        Ok(Self { shape: shape(packets.len()), packets, added })
    }

    pub fn decode(self) -> Result<Sound> {
        let mut decoder = MpaDecoder::try_new(AudioCodecParameters::new().for_codec(CODEC_ID_MP3), &Default::default())
            .map_err(|cause| damaged("MP3", cause))?;
        let mut sound = Sound::with_room(self.shape);
        for packet in self.packets {
            decode::append(&mut sound, &mut decoder, packet, "MP3")?;
        }
        let (before, after) = self.added;
        sound.trim(before, self.shape.frames.saturating_sub(before + after));
        Ok(sound)
    }
}

/// What a silent first packet, marked `Xing`, `Info` or `VBRI`, says of the rest.
#[derive(Default)]
struct Summary {
    least_packets: usize,
    added: (u64, u64),
}

impl Summary {
    fn parse(packet: &[u8], header: Header) -> Option<Self> {
        let count_at = |at| field(packet, at).map(|count| u32::from_be_bytes(count) as usize);
        // Encoders disagree on whether the count takes in this packet. Those that write a LAME tag leave it out.
        let loosely = |count: usize| Self { least_packets: count.saturating_sub(1), added: (0, 0) };
        if field(packet, 36) == Some(*b"VBRI") {
            return count_at(50).map(loosely);
        }
        let start = match (header.mpeg1, header.channels) {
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
                let added = ((both >> 12) + DECODER_DELAY, (both & 0xfff).saturating_sub(DECODER_DELAY));
                Some(Self { least_packets: count, added })
            }
            _ => Some(loosely(count)),
        }
    }
}
