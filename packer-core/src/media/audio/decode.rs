//! Chooses the reader by content, and names the formats that have none.

use super::aiff::Aiff;
use super::flac::Flac;
use super::mp3::Mp3;
use super::ogg::Ogg;
use super::sound::{Sound, unsupported};
use super::wav::Wav;
use super::{Format, flac_frames, id3, loops, mp3, ogg};
use crate::media::{MediaError, Result, refuse_placeholder};

/// The formats that are refused by name: where each has its mark, the mark, and the name.
const FOREIGN: [(usize, &[u8], &str); 19] = [
    (4, b"ftyp", "M4A or MP4 (AAC or ALAC)"),
    (0, b"ADIF", "AAC"),
    (0, b"\x30\x26\xb2\x75\x8e\x66\xcf\x11", "WMA"),
    (0, b"caff", "CAF"),
    (0, b"\x1a\x45\xdf\xa3", "WebM or Matroska"),
    (0, b"riff\x2e\x91\xcf\x11", "Wave64"),
    (0, b".snd", "Sun AU"),
    (0, b"wvpk", "WavPack"),
    (0, b"MAC ", "Monkey's Audio"),
    (0, b"#!AMR", "AMR"),
    (0, b"\x0b\x77", "AC-3"),
    (0, b"qoaf", "QOA"),
    (0, b"MThd", "MIDI"),
    (8, b"XWMA", "xWMA"),
    (8, b"AVI ", "AVI"),
    (0, b"Extended Module:", "XM modules"),
    (0, b"IMPM", "IT modules"),
    (44, b"SCRM", "S3M modules"),
    (1080, b"M.K.", "MOD modules"),
];

/// A sound file whose headers are read and within the limits.
pub enum File<'a> {
    Wav(Wav<'a>),
    Aiff(Aiff<'a>),
    Flac(Flac<'a>),
    Ogg(Ogg<'a>),
    Mp3(Mp3<'a>),
}

impl<'a> File<'a> {
    pub fn parse(file: &'a [u8]) -> Result<Self> {
        refuse_placeholder(file)?;
        let (tag, bytes) = id3::split(file)?;
        let kind = bytes.get(8..12).unwrap_or_default();
        match (bytes.get(..4).unwrap_or_default(), kind) {
            (b"RIFF" | b"RIFX" | b"RF64" | b"BW64", b"WAVE") => return Wav::parse(bytes).map(Self::Wav),
            (b"FORM", b"AIFF" | b"AIFC") => return Aiff::parse(bytes).map(Self::Aiff),
            (b"fLaC", _) => return Flac::parse(bytes).map(Self::Flac),
            (b"OggS", _) => return Ogg::parse(bytes).map(Self::Ogg),
            _ => {}
        }
        if let Some(name) = foreign(bytes) {
            return Err(unsupported(name));
        }
        // What is left has no mark at its start, and is known by its packets.
        if ogg::starts_within(bytes, mp3::SEARCHED) {
            return Ogg::parse(bytes).map(Self::Ogg);
        }
        let is_mp3 = mp3::starts(bytes);
        if !is_mp3 && let Some(start) = flac_frames::find(bytes, mp3::SEARCHED) {
            return Flac::without_metadata(&bytes[start..]).map(Self::Flac);
        }
        if is_mp3 || !tag.is_empty() {
            return Mp3::parse(tag, bytes).map(Self::Mp3);
        }
        Err(MediaError::new("not_audio", "this is not a sound in a format that whypack reads")
            .with_help("save it as WAV, AIFF, FLAC, Ogg or MP3, or leave it out with a `!` input"))
    }

    /// The samples that the headers state, or a guess where they state none.
    pub fn likely_samples(&self) -> u64 {
        match self {
            Self::Wav(wav) => wav.shape.samples(),
            Self::Aiff(aiff) => aiff.shape.samples(),
            Self::Flac(flac) => flac.likely_samples(),
            Self::Ogg(ogg) => ogg.shape.samples(),
            Self::Mp3(mp3) => mp3.shape.samples(),
        }
    }

    /// The lossy output format that this file could stand for as it is.
    pub fn lossy_format(&self) -> Option<Format> {
        match self {
            Self::Ogg(ogg) if ogg.is_plain_vorbis() => Some(Format::Ogg),
            Self::Mp3(mp3) if mp3.is_plain_layer_3() => Some(Format::Mp3),
            _ => None,
        }
    }

    pub fn holds_vorbis(&self) -> bool {
        matches!(self, Self::Ogg(ogg) if ogg.holds_vorbis())
    }

    pub fn holds_floats(&self) -> bool {
        match self {
            Self::Wav(wav) => wav.holds_floats(),
            Self::Aiff(aiff) => aiff.holds_floats(),
            Self::Flac(_) | Self::Ogg(_) | Self::Mp3(_) => false,
        }
    }

    /// The whole sound: at least one frame, with every loop inside it.
    pub fn decode(self) -> Result<Sound> {
        let mut sound = match self {
            Self::Wav(wav) => wav.decode(),
            Self::Aiff(aiff) => aiff.decode(),
            Self::Flac(flac) => flac.decode(),
            Self::Ogg(ogg) => ogg.decode(),
            Self::Mp3(mp3) => mp3.decode(),
        }?;
        if sound.frames() == 0 {
            return Err(MediaError::new("bad_audio", "the sound has no samples").with_help("save or export it again"));
        }
        loops::fit(&mut sound);
        Ok(sound)
    }
}

fn foreign(bytes: &[u8]) -> Option<&'static str> {
    // AAC's own framing has the sync word of MP3, and a layer of 0.
    if matches!(bytes, [0xff, 0xf0 | 0xf1 | 0xf8 | 0xf9, ..]) && flac_frames::find(bytes, 1).is_none() {
        return Some("AAC");
    }
    let has = |at: usize, mark: &[u8]| bytes.get(at..).is_some_and(|rest| rest.starts_with(mark));
    FOREIGN.iter().find(|(at, mark, _)| has(*at, mark)).map(|&(.., name)| name)
}
