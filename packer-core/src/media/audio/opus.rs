//! Decodes Opus packets with `ropus`, a port of libopus in fixed point, so the samples are the same on every CPU.

use ropus::OpusMSDecoder;

use super::sound::{Shape, Sound, damaged, field, from_i16, unsupported};
use super::speakers;
use crate::media::Result;

pub const NAME: &str = "Ogg Opus";
/// The rate of every Opus stream. The one in its header is only that of the encoder's input.
const RATE: u32 = 48_000;
/// The most frames in one packet: 120 ms.
pub const PACKET_FRAMES: usize = 5760;

/// The frames that a packet of sound says it holds.
pub fn frames_in(packet: &[u8]) -> u64 {
    ropus::opus::decoder::opus_packet_get_nb_samples(packet, RATE as i32).map_or(0, |frames| frames as u64)
}

/// What the first packet says.
pub struct Head<'a> {
    channels: u8,
    /// The frames at the start that only prime the decoder.
    pub pre_skip: u16,
    /// In 256ths of a decibel.
    gain: i16,
    /// 0 for mono or stereo, and 1 for the speakers of Vorbis. The others name no speakers.
    family: u8,
    streams: u8,
    /// How many of the streams are stereo.
    coupled: u8,
    /// For each channel, the decoded one that it takes.
    mapping: &'a [u8],
}

impl<'a> Head<'a> {
    pub fn parse(packet: &'a [u8]) -> Option<Self> {
        let [channels] = field(packet, 9)?;
        let [family] = field(packet, 18)?;
        let table: &[u8] = match (family, channels) {
            (0, 1) => &[1, 0, 0],
            (0, _) => &[1, 1, 0, 1],
            _ => &packet[19..],
        };
        let (&[streams, coupled], mapping) = table.split_first_chunk()?;
        Some(Self {
            channels,
            pre_skip: u16::from_le_bytes(field(packet, 10)?),
            gain: i16::from_le_bytes(field(packet, 16)?),
            family,
            streams,
            coupled,
            mapping: mapping.get(..channels.into())?,
        })
    }

    /// The rate and channels, with no frames.
    pub fn shape(&self) -> Shape {
        Shape { rate: RATE, channels: self.channels.into(), frames: 0 }
    }

    /// Every frame of these packets of sound, the pre-skip included.
    pub fn decode(&self, packets: &[Vec<u8>], shape: Shape) -> Result<Sound> {
        if !matches!(self.family, 0..=2 | 255) {
            return Err(unsupported(format!("Opus with channel mapping family {}", self.family)));
        }
        let [channels, streams, coupled] = [self.channels, self.streams, self.coupled].map(i32::from);
        let mut decoder = OpusMSDecoder::new(RATE as i32, channels, streams, coupled, self.mapping)
            .map_err(|_| damaged(NAME, "its channel mapping is impossible"))?;
        let gain = libm::exp10f(f32::from(self.gain) / (20.0 * 256.0));
        let mut sound = Sound::with_room(shape);
        let mut samples = vec![0; PACKET_FRAMES * self.mapping.len()];
        for (index, packet) in packets.iter().enumerate().filter(|(_, packet)| !packet.is_empty()) {
            let frames = decoder
                .decode(Some(packet), packet.len() as i32, &mut samples, PACKET_FRAMES as i32, false)
                .map_err(|_| damaged(NAME, format!("packet {index} cannot be decoded")))?;
            sound.check_room(frames as usize)?;
            sound.push_interleaved(&samples[..frames as usize * self.mapping.len()], |it| from_i16(it) * gain);
        }
        speakers::assign(&mut sound, if self.family <= 1 { speakers::vorbis_order(shape.channels) } else { &[] });
        Ok(sound)
    }
}
