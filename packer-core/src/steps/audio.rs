//! `Audio`: each input as a sound in one format or several, with its loops.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::notes::Notes;
use crate::media::audio::{self, Converted, Format, Options, Shape, Source};
use crate::media::{MediaError, exact, limits};
use crate::step::{About, Action, BadSetting, Context, Group, Job, Listing, Step, Stop, Task};
use crate::{Diagnostic, Severity, names};

/// The extensions of the formats that decode to the same samples on every machine.
const NEVER_VORBIS: [&str; 8] = ["wav", "aif", "aiff", "aifc", "flac", "mp3", "mp2", "opus"];

/// Resamples, mixes down and normalises each sound, and keeps its loops.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Audio {
    /// The file format. Unset, it is Ogg.
    format: Option<Format>,
    /// Several file formats, in place of `format`, in the order that a game should try them.
    formats: Vec<Format>,
    /// Frames a second. Unset, it is the source's.
    #[schemars(range(min = 1000, max = 768_000))]
    rate: Option<u32>,
    /// 1 for mono, or 2 for stereo. Unset, it is the source's.
    #[schemars(range(min = 1, max = 2))]
    channels: Option<u16>,
    /// The level to bring the peak to, in dBFS, such as -1.0.
    #[schemars(range(min = -96, max = 0))]
    normalize: Option<f64>,
    /// Whether the whole sound loops. Its end then joins its start when it is resampled, so that the loop has no click.
    looping: bool,
    /// For Ogg, from 1 to 100.
    #[schemars(range(min = 1, max = 100))]
    quality: u8,
    /// For Ogg, in place of `quality`: the kb/s that typical music takes.
    #[schemars(range(min = 8, max = 2000))]
    ogg_bitrate: Option<u32>,
    /// For Ogg, in place of `rate`.
    #[schemars(range(min = 1000, max = 200_000))]
    ogg_rate: Option<u32>,
    /// For MP3, in kb/s.
    #[schemars(range(min = 8, max = 320))]
    mp3_bitrate: u32,
    /// For MP3, in place of `rate`.
    #[schemars(range(min = 8000, max = 48_000))]
    mp3_rate: Option<u32>,
    /// Whether an Ogg Vorbis or MP3 source is encoded again for its own format. If not, that output is the source as it is.
    recompress: bool,
}

impl Default for Audio {
    fn default() -> Self {
        Self {
            format: None,
            formats: Vec::new(),
            rate: None,
            channels: None,
            normalize: None,
            looping: false,
            quality: Options::QUALITY,
            ogg_bitrate: None,
            ogg_rate: None,
            mp3_bitrate: Options::MP3_BITRATE,
            mp3_rate: None,
            recompress: true,
        }
    }
}

impl Audio {
    fn formats(&self) -> Vec<Format> {
        if self.formats.is_empty() { vec![self.format.unwrap_or(Format::Ogg)] } else { self.formats.clone() }
    }

    /// Whether `rate` decides this format's rate, since no setting of its own does.
    fn follows_rate(&self, format: Format) -> bool {
        match format {
            Format::Ogg => self.ogg_rate.is_none(),
            Format::Mp3 => self.mp3_rate.is_none(),
            Format::Wav | Format::Pcm16 => true,
        }
    }

    fn action(&self, format: Format) -> Convert {
        let is_ogg = format == Format::Ogg;
        let is_mp3 = format == Format::Mp3;
        Convert {
            format,
            rate: self.rate.filter(|_| self.follows_rate(format)),
            channels: self.channels,
            normalize: self.normalize,
            looping: self.looping,
            quality: (is_ogg && self.ogg_bitrate.is_none()).then_some(self.quality),
            ogg_bitrate: self.ogg_bitrate.filter(|_| is_ogg),
            ogg_rate: self.ogg_rate.filter(|_| is_ogg),
            mp3_bitrate: is_mp3.then_some(self.mp3_bitrate),
            mp3_rate: self.mp3_rate.filter(|_| is_mp3),
            recompress: self.recompress || !format.is_lossy(),
        }
    }

    fn check_formats(&self) -> Result<(), BadSetting> {
        if self.format.is_some() && !self.formats.is_empty() {
            return Err(BadSetting::new("formats", "set `format` or `formats`, not both"));
        }
        check_distinct(&self.formats)
    }

    fn check_rates(&self) -> Result<(), BadSetting> {
        check_rate("ogg_rate", self.ogg_rate, Format::Ogg)?;
        check_rate("mp3_rate", self.mp3_rate, Format::Mp3)?;
        for format in self.formats().into_iter().filter(|&format| self.follows_rate(format)) {
            check_rate("rate", self.rate, format)?;
        }
        Ok(())
    }
}

pub fn check_distinct(formats: &[Format]) -> Result<(), BadSetting> {
    if (0..formats.len()).any(|at| formats[..at].contains(&formats[at])) {
        return Err(BadSetting::new("formats", "`formats` has a format twice"));
    }
    Ok(())
}

/// Refuses a rate that is set, and that this format cannot hold.
pub fn check_rate(setting: &'static str, rate: Option<u32>, format: Format) -> Result<(), BadSetting> {
    match format {
        Format::Ogg => BadSetting::unless_within(setting, rate, *limits::AUDIO_RATES.start()..=limits::OGG_RATE),
        Format::Mp3 => unless_mp3_has(setting, rate, &audio::MP3_RATES),
        Format::Wav | Format::Pcm16 => BadSetting::unless_within(setting, rate, limits::AUDIO_RATES),
    }
}

/// The settings that `Audio` and `AudioSprite` both have, and that mean the same in each.
pub struct SoundSettings {
    pub channels: Option<u16>,
    pub normalize: Option<f64>,
    pub quality: u8,
    pub mp3_bitrate: u32,
}

impl SoundSettings {
    pub fn check(self) -> Result<(), BadSetting> {
        BadSetting::unless_within("channels", self.channels, 1..=2)?;
        BadSetting::unless_within("quality", Some(self.quality), 1..=100)?;
        unless_mp3_has("mp3_bitrate", Some(self.mp3_bitrate), &audio::MP3_BITRATES)?;
        BadSetting::unless_within("normalize", self.normalize, -96.0..=0.0)
            .map_err(|bad| bad.with_help("give the peak in dBFS, such as -1.0"))
    }
}

/// Refuses a number that is set, and is none of those that MP3 can state.
fn unless_mp3_has(setting: &'static str, value: Option<u32>, allowed: &[u32]) -> Result<(), BadSetting> {
    let Some(value) = value.filter(|value| !allowed.contains(value)) else { return Ok(()) };
    let allowed: Vec<String> = allowed.iter().map(u32::to_string).collect();
    let bad = BadSetting::new(setting, format!("`{setting}` is {value}, which MP3 cannot hold"));
    Err(bad.with_help(format!("use one of {}", allowed.join(", "))))
}

/// Whether a source of this name gives the same bytes on every machine in these formats.
pub fn is_portable(input: &str, formats: &[Format]) -> bool {
    let extension = names::split_extension(input).1;
    let is_never_vorbis = NEVER_VORBIS.iter().any(|it| extension.eq_ignore_ascii_case(it));
    exact::MATHS || (is_never_vorbis && !formats.iter().any(|it| it.is_lossy()))
}

fn id(name: &str, format: Format) -> String {
    format!("{}.{}", names::split_extension(name).0, format.extension())
}

impl Step for Audio {
    const NAME: &'static str = "Audio";
    const VERSION: u32 = 2;

    fn schema() -> Option<serde_json::Value> {
        super::schema_of::<Self>()
    }

    fn check(&self) -> Result<(), BadSetting> {
        self.check_formats()?;
        self.check_rates()?;
        BadSetting::unless_within("ogg_bitrate", self.ogg_bitrate, 8..=2000)?;
        let Self { channels, normalize, quality, mp3_bitrate, .. } = *self;
        SoundSettings { channels, normalize, quality, mp3_bitrate }.check()
    }

    fn codecs(&self) -> Vec<&'static str> {
        self.formats().into_iter().map(Format::codecs).collect()
    }

    fn is_portable(&self, input: &str) -> bool {
        is_portable(input, &self.formats())
    }

    fn list(&self, group: &Group) -> Listing {
        Listing::Exactly(self.formats().into_iter().map(|format| id(group.name, format)).collect())
    }

    fn run(&self, cx: &mut Context) -> Result<(), Stop> {
        cx.names_by(&["format", "formats"]);
        let input = &cx.group().inputs[0];
        let mut wanted: Vec<(usize, Format)> = self.formats().into_iter().enumerate().collect();
        wanted.retain(|&(_, format)| cx.wants(&id(input.name(), format)));
        let task = |format: Format| {
            let task = Task::new(self.action(format)).variant(format.extension()).input(input);
            task.for_one_of(&["format", "formats"], format.extension())
        };
        let sounds = cx.run_all(wanted.iter().map(|&(_, format)| task(format)).collect());
        if sounds.iter().flatten().any(|sound| !sound.facts.portable) && self.is_portable(input.name()) {
            cx.warn(super::misnamed("Ogg Vorbis"));
        }
        for ((place, format), sound) in wanted.into_iter().zip(sounds) {
            let notes = Notes { fallback: (place > 0).then_some(place), ..Notes::of_asset(input.name(), None) };
            cx.output(&id(input.name(), format), &sound, |sound| notes.on(sound.about(format)));
        }
        Ok(())
    }
}

/// A setting that its format does not use is unset.
#[derive(Serialize)]
struct Convert {
    format: Format,
    rate: Option<u32>,
    channels: Option<u16>,
    normalize: Option<f64>,
    looping: bool,
    quality: Option<u8>,
    ogg_bitrate: Option<u32>,
    ogg_rate: Option<u32>,
    mp3_bitrate: Option<u32>,
    mp3_rate: Option<u32>,
    recompress: bool,
}

impl Convert {
    fn options(&self) -> Options {
        Options {
            rate: self.ogg_rate.or(self.mp3_rate).or(self.rate),
            channels: self.channels,
            normalize: self.normalize,
            looping: self.looping,
            quality: self.quality.unwrap_or(Options::QUALITY),
            bitrate: self.ogg_bitrate.or(self.mp3_bitrate),
            format: self.format,
        }
    }
}

#[derive(Serialize, Deserialize)]
struct Sound {
    rate: u32,
    channels: u16,
    /// A WAV channel mask, unless it is plain mono or stereo.
    speakers: Option<u32>,
    frames: u64,
    loops: Vec<(u64, u64)>,
    /// Judged by the source's content, which its name may belie.
    portable: bool,
}

impl Sound {
    fn about(&self, format: Format) -> About {
        let loops: Vec<_> = self.loops.iter().map(|&(start, end)| vec![start, end]).collect();
        let about = About::new("audio")
            .with_meta("format", format.name())
            .with_meta("rate", self.rate)
            .with_meta("channels", self.channels)
            .with_meta("frames", self.frames)
            .with_meta("loops", loops);
        match self.speakers {
            Some(speakers) => about.with_meta("speakers", speakers),
            None => about,
        }
    }
}

impl Action for Convert {
    const NAME: &'static str = "sound";
    type Facts = Sound;

    fn codecs(&self) -> Vec<&'static str> {
        vec![self.format.codecs()]
    }

    fn memory(&self, input: &[u8]) -> u64 {
        audio::memory_needed(input)
    }

    fn run(&self, job: &mut Job) -> Result<Sound, Diagnostic> {
        let source = job.decoded(|bytes| Ok(Source::read(bytes)?))?;
        warn_of(source.losses(), job);
        let portable = source.same_on_every_cpu(self.format);
        if !self.recompress && source.lossy_format() == Some(self.format) {
            job.emit_input(0);
            let Shape { rate, channels, frames } = source.shape();
            let loops = source.loops().to_vec();
            return Ok(Sound { rate, channels, speakers: source.speakers(), frames, loops, portable });
        }
        let Converted { bytes, shape, speakers, loops, losses } = source.convert(&self.options())?;
        job.emit(&bytes);
        warn_of(&losses, job);
        Ok(Sound { rate: shape.rate, channels: shape.channels, speakers, frames: shape.frames, loops, portable })
    }
}

pub fn warn_of(losses: &[MediaError], job: &mut Job) {
    for loss in losses {
        job.warn(Diagnostic { severity: Severity::Warning, ..loss.clone().into() });
    }
}
