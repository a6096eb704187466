//! Reads FLAC, with Symphonia's decoder.
//!
//! The blocks are found here, because Symphonia's reader ends a file where its rate or channels change, with no error,
//! and refuses a recording of a stream.

use symphonia_bundle_flac::FlacDecoder;
use symphonia_core::checksum::Md5;
use symphonia_core::codecs::audio::well_known::CODEC_ID_FLAC;
use symphonia_core::codecs::audio::{AudioCodecParameters, AudioDecoder, AudioDecoderOptions};
use symphonia_core::errors::Error;
use symphonia_core::io::Monitor;
use symphonia_core::packet::PacketRef;
use symphonia_core::units::{Duration, Timestamp};

use super::flac_frames::{self, Header};
use super::sound::{Shape, Sound, damaged, field, from_i32, irregular};
use super::{comments, flac_wide, id3, parts};
use crate::media::{Result, limits};

const NAME: &str = "FLAC";
const MISMATCH: &str = "the samples do not match their checksum";
const STREAM_INFO: u8 = 0;
const COMMENTS: u8 = 4;
const LAST_BLOCK: u8 = 0x80;
const NO_CHECKSUM: [u8; 16] = [0; 16];

/// A FLAC file whose metadata is all there.
pub struct Flac<'a> {
    info: Info,
    comments: Option<&'a [u8]>,
    audio: &'a [u8],
}

/// What the stream information says.
#[derive(Clone, Copy)]
struct Info {
    /// No frames means that the encoder did not know the length.
    shape: Shape,
    bits: u8,
    /// The MD5 of the samples.
    checksum: [u8; 16],
}

impl Info {
    fn parse(body: &[u8]) -> Option<Self> {
        // 20 bits of rate, 3 of channels, 5 of depth and 36 of length.
        let word = u64::from_be_bytes(field(body, 10)?);
        let shape =
            Shape { rate: (word >> 44) as u32, channels: (word >> 41 & 7) as u16 + 1, frames: word << 28 >> 28 };
        Some(Self { shape, bits: (word >> 36 & 31) as u8 + 1, checksum: field(body, 18)? })
    }

    /// For the decoder, with room for any block. It has no use for the rate, and refuses the highest.
    fn to_bytes(self) -> Vec<u8> {
        let word = 48_000 << 44 | u64::from(self.shape.channels - 1) << 41 | u64::from(self.bits - 1) << 36;
        [&[0, 16, 0xff, 0xff, 0, 0, 0, 0, 0, 0][..], &word.to_be_bytes(), &self.checksum].concat()
    }
}

/// Blocks in a row that have one rate, depth and number of channels.
struct Run<'a> {
    shape: Shape,
    bits: u8,
    blocks: Vec<(Header, &'a [u8])>,
}

impl<'a> Flac<'a> {
    pub fn parse(bytes: &'a [u8]) -> Result<Self> {
        let mut rest = bytes.get(4..).unwrap_or_default();
        let mut info = None;
        let mut comments = None;
        let cut = || damaged(NAME, "it ends inside its metadata");
        // Some writers do not mark the last of the metadata.
        while Header::at(rest, 0).is_none() {
            let [kind, high, middle, low] = field(rest, 0).ok_or_else(cut)?;
            let size = u32::from_be_bytes([0, high, middle, low]) as usize;
            let body = &rest.split_off(..4 + size).ok_or_else(cut)?[4..];
            match kind & !LAST_BLOCK {
                STREAM_INFO => info = Info::parse(body),
                COMMENTS => comments = Some(body),
                _ => {}
            }
            if kind & LAST_BLOCK != 0 {
                break;
            }
        }
        let Some(info) = info else { return Ok(Self { comments, ..Self::without_metadata(rest)? }) };
        info.shape.check()?;
        Ok(Self { info, comments, audio: id3::before_end_tags(rest) })
    }

    /// Blocks alone, as in a recording of a stream.
    pub fn without_metadata(audio: &'a [u8]) -> Result<Self> {
        let Some(Header { rate: Some(rate), bits: Some(bits), channels, .. }) = Header::at(audio, 0) else {
            return Err(damaged(NAME, "it has no stream information"));
        };
        let info = Info { shape: Shape { rate, channels, frames: 0 }.check()?, bits, checksum: NO_CHECKSUM };
        Ok(Self { info, comments: None, audio: id3::before_end_tags(audio) })
    }

    /// From the start of a file, where the stream information belongs.
    pub fn stated_shape(start: &[u8]) -> Option<Shape> {
        Some(Info::parse(start.get(8..)?)?.shape)
    }

    /// The stated samples, or a guess from the file's size where the length is unknown.
    pub fn likely_samples(&self) -> u64 {
        match self.info.shape.samples() {
            0 => (self.audio.len() as u64 * 2).min(limits::AUDIO_SAMPLES),
            samples => samples,
        }
    }

    pub fn decode(self) -> Result<Sound> {
        let runs = self.runs()?;
        parts::check(&runs.iter().map(|run| run.shape).collect::<Vec<_>>())?;
        let held: u64 = runs.iter().map(|run| run.shape.frames).sum();
        let stated = self.info.shape.frames;
        let checksum = if runs.len() == 1 { self.info.checksum } else { NO_CHECKSUM };
        let sounds = runs.iter().map(|run| run.decode(checksum)).collect::<Result<Vec<_>>>();
        // Samples that match their checksum are whole, whatever length is stated.
        if held < stated && (sounds.is_err() || checksum == NO_CHECKSUM) {
            return Err(damaged(NAME, format!("it has {held} of {stated} frames")));
        }
        let mut sound = parts::join(sounds?)?;
        if 0 < stated && stated < held && checksum == NO_CHECKSUM {
            sound.losses.push(irregular(format!("it states {stated} frames and holds {held}, all of which are kept")));
        }
        if let Some(block) = self.comments {
            comments::apply_block(block, &mut sound);
            comments::apply_speakers(block, &mut sound);
        }
        Ok(sound)
    }

    /// At least one.
    fn runs(&self) -> Result<Vec<Run<'a>>> {
        // Taggers leave padding between the metadata and the sound.
        let mut rest = &self.audio[self.audio.iter().take_while(|&&byte| byte == 0).count()..];
        let mut runs: Vec<Run> = Vec::new();
        let mut count = 0;
        while runs.is_empty() || !rest.is_empty() {
            let broken = || damaged(NAME, format!("block {count} is incomplete or fails its checksum"));
            let header = Header::at(rest, 0).ok_or_else(broken)?;
            let size = match flac_frames::size(rest) {
                Some(size) => size,
                // The decoder pays no heed to a tag after the last block.
                None if flac_frames::may_end(rest) && flac_frames::find(&rest[1..], usize::MAX).is_none() => rest.len(),
                None => return Err(broken()),
            };
            let rate = header.rate.unwrap_or(self.info.shape.rate);
            let bits = header.bits.unwrap_or(self.info.bits);
            let shape = Shape { rate, channels: header.channels, frames: 0 };
            if runs.last().is_none_or(|run| Shape { frames: 0, ..run.shape } != shape || run.bits != bits) {
                runs.push(Run { shape, bits, blocks: Vec::new() });
            }
            if let Some(run) = runs.last_mut() {
                run.shape.frames += header.frames;
                run.blocks.push((header, &rest[..size]));
            }
            rest = &rest[size..];
            count += 1;
        }
        Ok(runs)
    }
}

impl Run<'_> {
    fn decode(&self, checksum: [u8; 16]) -> Result<Sound> {
        if self.bits == 32 && self.blocks.iter().any(|(header, _)| header.joint.is_some()) {
            return self.decode_wide(checksum);
        }
        let broken = |cause: Error| damaged(NAME, cause);
        let info = Info { shape: self.shape, bits: self.bits, checksum };
        let mut parameters = AudioCodecParameters::new();
        parameters.for_codec(CODEC_ID_FLAC).with_extra_data(info.to_bytes().into());
        let options = AudioDecoderOptions::default().verify(checksum != NO_CHECKSUM);
        let mut decoder = FlacDecoder::try_new(&parameters, &options).map_err(broken)?;
        let mut sound = Sound::with_room(self.shape);
        for (_, block) in &self.blocks {
            let block =
                decoder.decode_ref(&PacketRef::new(0, Timestamp::ZERO, Duration::ZERO, block)).map_err(broken)?;
            let start = sound.frames() as usize;
            sound.planes.iter_mut().for_each(|plane| plane.resize(start + block.frames(), 0.0));
            let mut ends: Vec<_> = sound.planes.iter_mut().map(|plane| &mut plane[start..]).collect();
            block.copy_to_slice_planar::<f32, _>(&mut ends);
        }
        if decoder.finalize().verify_ok == Some(false) {
            return Err(damaged(NAME, MISMATCH));
        }
        Ok(sound)
    }

    fn decode_wide(&self, checksum: [u8; 16]) -> Result<Sound> {
        let mut sound = Sound::with_room(self.shape);
        let mut md5 = Md5::default();
        for &(header, block) in &self.blocks {
            let frames = flac_wide::decode(block, header).map_err(|cause| damaged(NAME, cause))?;
            let samples = frames.as_flattened();
            samples.iter().for_each(|sample| md5.process_buf_bytes(&sample.to_le_bytes()));
            sound.push_interleaved(samples, from_i32);
        }
        if checksum != NO_CHECKSUM && checksum != md5.md5() {
            return Err(damaged(NAME, MISMATCH));
        }
        Ok(sound)
    }
}
