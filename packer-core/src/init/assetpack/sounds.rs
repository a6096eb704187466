//! The settings of sounds, from the `audio` pipe.

use serde_json::Value;

use super::draft::Settings;
use super::options::Table;
use super::pipes::{self, Pipes};
use crate::init::layout::list;
use crate::media::audio::{MP3_BITRATES, MP3_RATES};
use crate::names::SOUND_EXTENSIONS;

/// In the order that a game should try them.
const FORMATS: [(&str, &str); 3] = [(".ogg", "Ogg"), (".mp3", "Mp3"), (".wav", "Wav")];

pub struct Sounds {
    pub extensions: Vec<&'static str>,
    pub settings: Settings,
}

/// One entry of `outputs`.
struct Encoding {
    format: &'static str,
    recompress: bool,
    bitrate: Option<u32>,
    channels: Option<u32>,
    rate: Option<u32>,
}

impl Encoding {
    fn read(output: &mut Table) -> Option<Self> {
        let format = output.take_as("formats", |formats| match formats.as_array()?.as_slice() {
            [only] => FORMATS.iter().find(|(extension, _)| only == extension).map(|&(_, format)| format),
            _ => None,
        })?;
        let mut options = output.table("options");
        // ffmpeg takes `96` and `"96k"`.
        let number = |value: &Value| value.as_str().unwrap_or(&value.to_string()).trim_end_matches('k').parse().ok();
        let is_bitrate = |bitrate: &u32| match format {
            "Mp3" => MP3_BITRATES.contains(bitrate),
            "Ogg" => (8..=2000).contains(bitrate),
            _ => false,
        };
        let is_rate =
            |rate: &u32| if format == "Mp3" { MP3_RATES.contains(rate) } else { (1000..=192_000).contains(rate) };
        Some(Self {
            format,
            recompress: output.flag("recompress") == Some(true),
            bitrate: options.take_as("audioBitrate", |value| number(value).filter(is_bitrate)),
            channels: options.whole("audioChannels", 1..=2),
            rate: options.take_as("audioFrequency", |value| number(value).filter(is_rate)),
        })
    }

    /// At AssetPack's default, whypack's encoder gives music up to 3% more bytes than FFmpeg's, so it is asked for less.
    fn ogg_bitrate(&self) -> Option<u32> {
        if (self.bitrate, self.rate) == (Some(32), Some(22_050)) { Some(31) } else { self.bitrate }
    }
}

impl Sounds {
    /// None if the pipe is not there, or makes no format that whypack has.
    pub fn read(pipes: &Pipes) -> Option<Self> {
        let mut table = pipes.table(pipes::AUDIO)?;
        table.take("name");
        let mut extensions = Vec::new();
        for input in table.texts("inputs").unwrap_or_default() {
            match SOUND_EXTENSIONS.iter().find(|known| input.strip_prefix('.') == Some(known)) {
                Some(known) => extensions.push(*known),
                None => pipes.losses.add(format!("whypack cannot decode `{input}` sounds, so they are copied")),
            }
        }
        let encodings: Vec<Encoding> = table.tables("outputs").iter_mut().filter_map(Encoding::read).collect();
        let first = encodings.first().filter(|_| !extensions.is_empty())?;
        if encodings.iter().any(|it| (it.channels, it.recompress) != (first.channels, first.recompress)) {
            let loss = "the formats of `audio.outputs` share `audioChannels` and `recompress` here: those of the first";
            pipes.losses.add(loss.to_owned());
        }
        let of = |format: &str| encodings.iter().find(|encoding| encoding.format == format);
        let spelt = |number: Option<u32>| number.map_or_else(|| "None".to_owned(), |number| number.to_string());
        let settings = Settings::default()
            .with("formats", list(FORMATS.iter().map(|&(_, format)| format).filter(|it| of(it).is_some())), "[]")
            .with("channels", spelt(first.channels), "None")
            .with("ogg_bitrate", spelt(of("Ogg").and_then(Encoding::ogg_bitrate)), "None")
            .with("ogg_rate", spelt(of("Ogg").and_then(|ogg| ogg.rate)), "None")
            .with("mp3_bitrate", of("Mp3").and_then(|mp3| mp3.bitrate).unwrap_or(128), "128")
            .with("mp3_rate", spelt(of("Mp3").and_then(|mp3| mp3.rate)), "None")
            .with("rate", spelt(of("Wav").and_then(|wav| wav.rate).filter(|_| encodings.len() == 1)), "None")
            .with("recompress", first.recompress, "true");
        Some(Self { extensions, settings })
    }
}
