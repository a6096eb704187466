//! `Audio`: each input as a sound in one format, with its loops.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::notes::Notes;
use crate::media::audio::{self, Format};
use crate::media::limits;
use crate::step::{About, Action, BadSetting, Context, Group, Job, Listing, Step, Stop, Task};
use crate::{Diagnostic, names};

/// Resamples, mixes down and normalises each sound, and keeps its loops.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Audio {
    /// The file format.
    format: Format,
    /// Frames a second. Unset, it is the source's.
    #[schemars(range(min = 1000, max = 768_000))]
    rate: Option<u32>,
    /// 1 for mono, or 2 for stereo. Unset, it is the source's.
    #[schemars(range(min = 1, max = 2))]
    channels: Option<u16>,
    /// The level to bring the peak to, in dBFS, such as -1.0.
    #[schemars(range(min = -96, max = 0))]
    normalize: Option<f64>,
    /// For Ogg, from 1 to 100.
    #[schemars(range(min = 1, max = 100))]
    quality: u8,
}

impl Default for Audio {
    fn default() -> Self {
        Self { format: Format::Ogg, rate: None, channels: None, normalize: None, quality: 50 }
    }
}

impl Audio {
    fn id(&self, name: &str) -> String {
        format!("{}.{}", names::split_extension(name).0, self.format.extension())
    }
}

impl Step for Audio {
    const NAME: &'static str = "Audio";
    const VERSION: u32 = 1;

    fn schema() -> Option<serde_json::Value> {
        super::schema_of::<Self>()
    }

    fn check(&self) -> Result<(), BadSetting> {
        let most = if self.format == Format::Ogg { limits::OGG_RATE } else { *limits::AUDIO_RATES.end() };
        BadSetting::unless_within("rate", self.rate, *limits::AUDIO_RATES.start()..=most)?;
        BadSetting::unless_within("channels", self.channels, 1..=2)?;
        BadSetting::unless_within("quality", Some(self.quality), 1..=100)?;
        BadSetting::unless_within("normalize", self.normalize, -96.0..=0.0)
            .map_err(|bad| bad.with_help("give the peak in dBFS, such as -1.0"))
    }

    fn codecs(&self) -> Vec<&'static str> {
        vec![self.format.codecs()]
    }

    fn is_portable(&self, input: &str) -> bool {
        let extension = names::split_extension(input).1;
        self.format != Format::Ogg && ["wav", "flac"].iter().any(|it| extension.eq_ignore_ascii_case(it))
    }

    fn list(&self, group: &Group) -> Listing {
        Listing::Exactly(vec![self.id(group.name)])
    }

    fn run(&self, cx: &mut Context) -> Result<(), Stop> {
        cx.names_by(&["format"]);
        let input = &cx.group().inputs[0];
        let Self { format, rate, channels, normalize, .. } = *self;
        let quality = (format == Format::Ogg).then_some(self.quality);
        let task = Task::new(Convert { format, rate, channels, normalize, quality }).variant(format.extension());
        let sound = cx.run(task.input(input));
        if sound.as_ref().is_ok_and(|sound| !sound.facts.portable) && self.is_portable(input.name()) {
            cx.warn(super::misnamed("MP3 or Ogg"));
        }
        cx.output(&self.id(input.name()), &sound, |sound| {
            let loops: Vec<_> = sound.loops.iter().map(|&(start, end)| vec![start, end]).collect();
            let about = About::new("audio")
                .with_meta("format", format.name())
                .with_meta("rate", sound.rate)
                .with_meta("channels", sound.channels)
                .with_meta("frames", sound.frames)
                .with_meta("loops", loops);
            Notes::of_asset(input.name(), None).on(about)
        });
        Ok(())
    }
}

#[derive(Serialize)]
struct Convert {
    format: Format,
    rate: Option<u32>,
    channels: Option<u16>,
    normalize: Option<f64>,
    quality: Option<u8>,
}

#[derive(Serialize, Deserialize)]
struct Sound {
    rate: u32,
    channels: u16,
    frames: u64,
    loops: Vec<(u64, u64)>,
    /// Judged by the source's content, which its name may belie.
    portable: bool,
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
        let Self { format, rate, channels, normalize, quality } = *self;
        let options = audio::Options { format, rate, channels, normalize, quality: quality.unwrap_or_default() };
        let converted = job.decoded(|bytes| Ok(audio::convert(bytes, &options)?))?;
        job.emit(&converted.bytes);
        let audio::Converted { rate, channels, frames, .. } = *converted;
        let portable = audio::same_on_every_cpu(format, &job.input(0)?);
        Ok(Sound { rate, channels, frames, loops: converted.loops.clone(), portable })
    }
}
