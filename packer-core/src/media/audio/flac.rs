//! Reads FLAC.

use std::io::{Cursor, Read};

use symphonia_bundle_flac::{FlacDecoder, FlacReader};
use symphonia_core::codecs::audio::well_known::CODEC_ID_FLAC;
use symphonia_core::codecs::audio::{AudioCodecParameters, AudioDecoder, AudioDecoderOptions};
use symphonia_core::errors::Error;
use symphonia_core::formats::FormatReader;
use symphonia_core::io::{MediaSourceStream, ReadOnlySource};

use super::sound::{Shape, Sound, damaged, field};
use super::{comments, decode};
use crate::media::{Result, limits};

const STREAM_INFO: u8 = 0;
const COMMENTS: u8 = 4;
const LAST_BLOCK: u8 = 0x80;

/// A FLAC file whose metadata is all there.
pub struct Flac<'a> {
    /// No frames means that the encoder did not know the length.
    shape: Shape,
    info: [u8; 34],
    comments: Option<&'a [u8]>,
    audio: &'a [u8],
}

impl<'a> Flac<'a> {
    pub fn parse(bytes: &'a [u8]) -> Result<Self> {
        let mut rest = &bytes[4..];
        let mut info = None;
        let mut comments = None;
        let cut = || damaged("FLAC", "it ends inside its metadata");
        loop {
            let [kind, high, middle, low] = field(rest, 0).ok_or_else(cut)?;
            let size = u32::from_be_bytes([0, high, middle, low]) as usize;
            let body = &rest.split_off(..4 + size).ok_or_else(cut)?[4..];
            match kind & !LAST_BLOCK {
                STREAM_INFO => info = field::<34>(body, 0),
                COMMENTS => comments = Some(body),
                _ => {}
            }
            if kind & LAST_BLOCK != 0 {
                break;
            }
        }
        let info = info.ok_or_else(|| damaged("FLAC", "it has no stream information"))?;
        // 20 bits of rate, 3 of channels, 5 of depth and 36 of length.
        let bits = u64::from_be_bytes(std::array::from_fn(|index| info[10 + index]));
        let shape =
            Shape { rate: (bits >> 44) as u32, channels: (bits >> 41 & 7) as u16 + 1, frames: bits << 28 >> 28 };
        Ok(Self { shape: shape.check()?, info, comments, audio: decode::before_end_tags(rest) })
    }

    /// The stated shape, with a guess from the file's size where the length is unknown.
    pub fn likely_shape(&self) -> Shape {
        let guess = (self.audio.len() as u64 * 2).min(limits::AUDIO_SAMPLES) / u64::from(self.shape.channels);
        Shape { frames: if self.shape.frames == 0 { guess } else { self.shape.frames }, ..self.shape }
    }

    pub fn decode(self) -> Result<Sound> {
        let broken = |cause: Error| damaged("FLAC", cause);
        // The demuxer sees no other metadata, so a faulty cover picture cannot stop it.
        let head = [b"fLaC", &[STREAM_INFO | LAST_BLOCK, 0, 0, 34], &self.info[..]].concat();
        let source = ReadOnlySource::new(Cursor::new(head).chain(self.audio));
        let stream = MediaSourceStream::new(Box::new(source), Default::default());
        let mut reader = FlacReader::try_new(stream, Default::default()).map_err(broken)?;
        let mut parameters = AudioCodecParameters::new();
        parameters.for_codec(CODEC_ID_FLAC).with_extra_data(self.info.into());
        let options = AudioDecoderOptions::default().verify(true);
        let mut decoder = FlacDecoder::try_new(&parameters, &options).map_err(broken)?;

        let mut sound = Sound::with_room(self.shape);
        while let Some(packet) = reader.next_packet().map_err(broken)? {
            decode::append(&mut sound, &mut decoder, &packet.data, "FLAC")?;
        }
        // The demuxer passes over damaged frames in silence, so the length and the checksum have to tell.
        if self.shape.frames != 0 && sound.frames() != self.shape.frames {
            return Err(damaged("FLAC", format!("it has {} of {} frames", sound.frames(), self.shape.frames)));
        }
        if decoder.finalize().verify_ok == Some(false) {
            return Err(damaged("FLAC", "the samples do not match their checksum"));
        }
        if let Some(block) = self.comments {
            sound.loops.extend(comments::stated_loop(block, sound.rate, "FLAC")?);
        }
        Ok(sound)
    }
}
