//! Decodes Vorbis packets with libvorbis.
//!
//! Symphonia's decoder is not used: where channels are not interleaved in one residue, as in uncoupled stereo and
//! most surround files, it lets one channel's last partition classes overwrite the next one's first.

use std::io::Cursor;

use vorbis_rs::{VorbisDecoder, VorbisError};

use super::sound::{Shape, Sound, damaged, field};
use super::{pages, speakers};
use crate::media::Result;

pub const NAME: &str = "Ogg Vorbis";
/// A comment header with no vendor and no comments, so that a faulty cover picture cannot stop the decoder.
const NO_COMMENTS: &[u8] = b"\x03vorbis\0\0\0\0\0\0\0\0\x01";

/// The rate and channels in the first packet, with no frames.
pub fn shape(identification: &[u8]) -> Option<Shape> {
    let [channels, rate @ ..] = field::<5>(identification, 11)?;
    Some(Shape { rate: u32::from_le_bytes(rate), channels: channels.into(), frames: 0 })
}

/// Every frame of these packets, the first three of which are the headers.
pub fn decode(packets: &[Vec<u8>], shape: Shape) -> Result<Sound> {
    let [identification, _, rest @ ..] = packets else { return Err(damaged(NAME, "a header is missing")) };
    let packets = [identification, NO_COMMENTS].into_iter().chain(rest.iter().map(Vec::as_slice));
    let stream = Cursor::new(pages::bare_stream(packets.filter(|packet| !packet.is_empty())));
    let broken = |_: VorbisError| damaged(NAME, "libvorbis cannot decode it");
    let mut decoder = VorbisDecoder::<Cursor<Vec<u8>>>::new(stream).map_err(broken)?;
    let mut sound = Sound::with_room(shape);
    while let Some(block) = decoder.decode_audio_block().map_err(broken)? {
        let planes = block.samples();
        if planes.len() != sound.planes.len() {
            return Err(damaged(NAME, "its headers disagree on its channels"));
        }
        sound.check_room(planes[0].len())?;
        for (plane, more) in sound.planes.iter_mut().zip(planes) {
            plane.extend_from_slice(more);
        }
    }
    sound.refuse_wild_samples(NAME)?;
    speakers::assign(&mut sound, speakers::vorbis_order(shape.channels));
    Ok(sound)
}
