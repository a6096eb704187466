//! `AudioSprite`: many sounds in one file, with a sheet that says where each is.

mod actions;
mod sheet;

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use self::actions::{Cut, Join};
use self::sheet::{Player, Span};
use super::audio::{SoundSettings, check_distinct, check_rate, is_portable};
use super::notes::Notes;
use super::text::{self, Text};
use crate::hash::Hash;
use crate::media::audio::sprite::{Clip, Layout, Wishes};
use crate::media::audio::{Format, Options};
use crate::step::{About, BadSetting, Context, Done, Group, Grouping, Input, Listing, Step, Stop, Task};
use crate::{Diagnostic, names};

/// Joins sounds into one file, with a sheet that tells a player where each is.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct AudioSprite {
    /// The library that the sheet is for.
    sheet: Player,
    /// The file formats, in the order that a game should try them.
    formats: Vec<Format>,
    /// Whether each folder directly under the glob's fixed start gets a sprite of its own.
    per_folder: bool,
    /// The silence after each sound, in milliseconds.
    #[schemars(range(max = 10_000))]
    gap_ms: u32,
    /// Frames a second. Unset, it is the highest among the sources.
    #[schemars(range(min = 1000, max = 200_000))]
    rate: Option<u32>,
    /// 1 for mono, or 2 for stereo. Unset, it is stereo if any source is.
    #[schemars(range(min = 1, max = 2))]
    channels: Option<u16>,
    /// The level to bring each sound's peak to, in dBFS, such as -1.0.
    #[schemars(range(min = -96, max = 0))]
    normalize: Option<f64>,
    /// Whether a sound loops, though its file does not say so. Use it in an override.
    looping: bool,
    /// For Ogg, from 1 to 100.
    #[schemars(range(min = 1, max = 100))]
    quality: u8,
    /// For MP3, in kb/s.
    #[schemars(range(min = 8, max = 320))]
    mp3_bitrate: u32,
}

impl Default for AudioSprite {
    fn default() -> Self {
        Self {
            sheet: Player::Pixi,
            formats: vec![Format::Ogg, Format::Mp3],
            per_folder: false,
            gap_ms: 250,
            rate: None,
            channels: None,
            normalize: None,
            looping: false,
            quality: Options::QUALITY,
            mp3_bitrate: Options::MP3_BITRATE,
        }
    }
}

/// The settings that a layout follows. MP3 among the `formats` can raise its rate.
const LAYOUT: &[&str] = &["rate", "channels", "gap_ms", "formats"];

/// The start of every id of a group's outputs.
fn stem(group: &Group) -> String {
    match &*group.plain(group.name) {
        "" => group.block.to_owned(),
        folder => format!("{}/{folder}", group.block),
    }
}

/// What a game plays each input by: its path under the sprite's folder, with no extension.
fn sound_names(group: &Group) -> Result<Vec<String>, Diagnostic> {
    let mut sources = BTreeMap::new();
    let mut all = Vec::new();
    for input in group.inputs {
        let path = &input.name()[input.base..];
        let path = path.strip_prefix(group.name).and_then(|rest| rest.strip_prefix('/')).unwrap_or(path);
        let name = names::split_extension(&group.plain(path)).0.to_owned();
        if let Some(other) = sources.insert(name.clone(), input.name()) {
            let error = Diagnostic::error("name_collision", format!("both it and {other} would be the sound `{name}`"));
            return Err(error.with_path(input.name()).with_help("rename one, or leave it out with a `!` input"));
        }
        all.push(name);
    }
    Ok(all)
}

impl AudioSprite {
    fn file_ids(&self, stem: &str) -> Vec<String> {
        self.formats.iter().map(|format| format!("{stem}.{}", format.extension())).collect()
    }

    fn join(&self, cx: &mut Context, cuts: &[Done<Clip>], layout: &Layout) {
        let clips: Vec<Clip> = cuts.iter().map(|cut| cut.facts).collect();
        let mut wanted: Vec<(String, Format)> =
            self.file_ids(&stem(&cx.group())).into_iter().zip(self.formats.iter().copied()).collect();
        wanted.retain(|(id, _)| cx.wants(id));
        let tasks = wanted.iter().map(|(id, format)| {
            let quality = (*format == Format::Ogg).then_some(self.quality);
            let mp3_bitrate = (*format == Format::Mp3).then_some(self.mp3_bitrate);
            let task = Task::new(Join { format: *format, quality, mp3_bitrate, layout, clips: &clips });
            let task = task.variant(format.extension()).for_output(id).for_one_of(&["formats"], format.extension());
            cuts.iter().fold(task.deriving("layout", LAYOUT), |task, cut| task.after(cut).part(cut, 0))
        });
        for ((id, format), joined) in wanted.iter().zip(cx.run_all(tasks.collect())) {
            cx.output(id, &joined, |()| {
                About::new("audio")
                    .with_meta("format", format.name())
                    .with_meta("rate", layout.rate)
                    .with_meta("channels", layout.channels)
                    .with_meta("frames", layout.frames)
                    .with_meta("loops", Vec::<u64>::new())
            });
        }
    }

    fn write_sheet(&self, cx: &mut Context, names: &[String], cuts: &[Done<Clip>], layout: &Layout) {
        let group = cx.group();
        let stem = stem(&group);
        let id = format!("{stem}.json");
        if !cx.wants(&id) {
            return;
        }
        let mut spans = sheet::Spans::new();
        for ((name, cut), &frames) in names.iter().zip(cuts).zip(&layout.spans) {
            spans.insert(name, Span::new(frames, layout.rate, cut.facts.looping));
        }
        let (text, links) = self.sheet.write(&self.file_ids(&stem), &spans);
        let settings = serde_json::json!({"sheet": self.sheet, "spans": Hash::brief_of(&text::json(&spans))});
        let task = Task::new(Text::new(&text, &settings)).for_output(&id);
        let mut task = task.deriving("spans", LAYOUT).deriving("text_hash", &["formats"]);
        for ((input, name), cut) in group.inputs.iter().zip(names).zip(cuts) {
            task = task.after(cut).listing(input, Hash::brief_of(name));
        }
        let written = cx.run(task);
        let sprites = (self.sheet == Player::Pixi).then(|| serde_json::json!(spans));
        let notes = Notes { links, sprites, ..Notes::of_asset(&stem, None) };
        cx.output(&id, &written, |()| notes.on(About::new("audio_sprite").with_meta("player", self.sheet.name())));
    }
}

impl Step for AudioSprite {
    const NAME: &'static str = "AudioSprite";
    const VERSION: u32 = 1;
    const PER_INPUT: &'static [&'static str] = &["normalize", "looping"];

    fn schema() -> Option<serde_json::Value> {
        super::schema_of::<Self>()
    }

    fn check(&self) -> Result<(), BadSetting> {
        if self.formats.is_empty() {
            return Err(BadSetting::new("formats", "`formats` needs one format at least"));
        }
        check_distinct(&self.formats)?;
        if self.formats.contains(&Format::Pcm16) {
            return Err(BadSetting::new("formats", "no player of sprites reads Pcm16").with_help("use Wav"));
        }
        if self.formats.contains(&Format::Mp3) {
            check_rate("rate", self.rate, Format::Mp3)?;
        }
        check_rate("rate", self.rate, Format::Ogg)?;
        BadSetting::unless_within("gap_ms", Some(self.gap_ms), 0..=10_000)?;
        let Self { channels, normalize, quality, mp3_bitrate, .. } = *self;
        SoundSettings { channels, normalize, quality, mp3_bitrate }.check()
    }

    fn codecs(&self) -> Vec<&'static str> {
        self.formats.iter().chain([&Format::Wav]).map(|format| format.codecs()).collect()
    }

    fn is_portable(&self, input: &str) -> bool {
        is_portable(input, &self.formats)
    }

    fn grouping(&self) -> Grouping {
        if self.per_folder { Grouping::ByFolder } else { Grouping::Whole }
    }

    fn list(&self, group: &Group) -> Listing {
        if group.inputs.is_empty() {
            return Listing::Exactly(Vec::new());
        }
        let stem = stem(group);
        Listing::Exactly([self.file_ids(&stem), vec![format!("{stem}.json")]].concat())
    }

    fn run(&self, cx: &mut Context) -> Result<(), Stop> {
        cx.names_by(&["formats"]);
        let group = cx.group();
        if group.inputs.is_empty() {
            return Ok(());
        }
        let names = sound_names(&group).map_err(|error| cx.fail(error))?;
        let cut = |input: &Input| {
            let Self { normalize, looping, .. } = *input.settings();
            Cut { normalize, looping }
        };
        let tasks = group.inputs.iter().map(|input| Task::new(cut(input)).input(input));
        let cuts: Vec<Done<Clip>> = cx.run_all(tasks.collect()).into_iter().collect::<Result<_, _>>()?;
        let clips: Vec<Clip> = cuts.iter().map(|cut| cut.facts).collect();
        let wishes = Wishes { rate: self.rate, channels: self.channels, gap_ms: self.gap_ms };
        let layout = Layout::new(&clips, wishes, self.formats.contains(&Format::Mp3));
        let layout = layout.map_err(|error| cx.fail(error.into()))?;
        self.join(cx, &cuts, &layout);
        self.write_sheet(cx, &names, &cuts, &layout);
        Ok(())
    }
}
