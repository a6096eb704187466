//! A sprite's companion, such as its normal map, cut exactly as the sprite was.

use serde::Serialize;

use super::Atlas;
use super::sprite::{Sprite, pack};
use crate::media::pixels::Channels;
use crate::media::resize::Margins;
use crate::media::{Rect, art};
use crate::step::{Action, BadSetting, Context, Done, Input, Job, Task};
use crate::steps::picture::{Picture, Reading, Sizing, depth_dropped, scale_settings};
use crate::{Diagnostic, Severity};

/// Emits a part for each frame, as `Prepare` does. Its samples are data, so those under alpha 0 are kept.
#[derive(Serialize)]
pub struct Cut<'a> {
    scale: f64,
    #[serde(flatten)]
    sizing: Sizing,
    #[serde(skip_serializing_if = "Option::is_none")]
    sliced: Option<Sliced>,
    /// The sprite's source, for naming it when the two do not match.
    sprite: &'a str,
    size: (u32, u32),
    trims: Vec<Rect>,
    /// Whether the first of those is of a still picture, before the frames of an animation.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    has_still: bool,
    #[serde(flatten)]
    reading: Reading<'a>,
}

/// A sprite with nine-slices, whose companion is resized in the same pieces.
#[derive(Clone, Serialize)]
struct Sliced {
    /// Of the sprite's source.
    size: (u32, u32),
    /// Of each frame.
    borders: Vec<Option<Margins>>,
}

impl Sliced {
    /// The borders on a companion of this size, which may have been drawn at another scale.
    fn borders_at(&self, (width, height): (u32, u32)) -> Vec<Option<Margins>> {
        let sides = [(self.size.0, width), (self.size.1, height)];
        let moved = |borders: Margins| {
            std::array::from_fn(|at| {
                let (from, to) = sides[at % 2];
                borders[at].min(from) * to / from
            })
        };
        self.borders.iter().map(|borders| borders.map(moved)).collect()
    }
}

impl<'a> Cut<'a> {
    pub fn task(
        cx: &Context<'a>,
        input: &'a Input,
        owner: &'a Input,
        sprite: &Done<Sprite>,
        at: f64,
    ) -> Task<'a, Self> {
        let own: &Atlas = input.settings();
        let scale = at / own.picture().drawing(input.name()).scale;
        let (reading, linked) = own.picture().reading(cx, input, owner.settings::<Atlas>().cell);
        let reading = reading.as_data();
        let set = owner.settings::<Atlas>().borders.map(Margins::from);
        let borders: Vec<_> = sprite.facts.frames.iter().map(|frame| set.or(frame.info.borders)).collect();
        let is_sliced = borders.iter().any(Option::is_some);
        let picture = Picture { same_size: owner.settings::<Atlas>().picture().same_size, ..own.picture() };
        let sizing = picture.sizing(input.name(), scale != 1.0, &[]);
        let multiple_of = sizing.multiple_of.filter(|_| !is_sliced);
        let sizing = Sizing { channels: Channels::Data, multiple_of, ..sizing };
        let sliced = (is_sliced && scale != 1.0).then_some(Sliced { size: sprite.facts.shape.source, borders });
        let size = sprite.facts.shape.size;
        let trims: Vec<Rect> = sprite.facts.frames.iter().map(|frame| frame.trim).collect();
        let has_still = sprite.facts.playback.has_still;
        let action = Self {
            scale,
            sizing,
            sliced: sliced.clone(),
            sprite: owner.name(),
            size,
            trims: trims.clone(),
            has_still,
            reading,
        };
        let task = Sizing::traced(Task::new(action))
            .variant(at)
            .deriving("sliced", &["borders"])
            .deriving("scale", scale_settings(input.name()));
        task.after_using(sprite, &(size, trims, has_still, sliced)).input(input).inputs(linked)
    }

    /// The companion's frame for each of the sprite's. Still pictures go together, and so do numbered frames.
    fn partners(&self, info: &art::Info, job: &mut Job) -> Result<Vec<usize>, Diagnostic> {
        let own_start = usize::from(info.playback.has_still);
        let their_start = usize::from(self.has_still);
        let own = info.frames.len() - own_start;
        let theirs = self.trims.len() - their_start;
        if own == theirs {
            let partner = |part: usize| part.checked_sub(their_start).map_or(0, |number| own_start + number);
            return Ok((0..self.trims.len()).map(partner).collect());
        }
        let frames = |count: usize| if count == 1 { "one frame".to_owned() } else { format!("{count} frames") };
        let mismatch = self.mismatch(frames(own), frames(theirs));
        let both_have_stills = (info.playback.has_still || own == 1) && (self.has_still || theirs == 1);
        if !both_have_stills {
            return Err(mismatch);
        }
        let message = format!("{}, so its still picture serves for all", mismatch.message);
        job.warn(Diagnostic { severity: Severity::Warning, message, ..mismatch });
        Ok(vec![0; self.trims.len()])
    }

    fn mismatch(&self, own: String, theirs: String) -> Diagnostic {
        Diagnostic::error("companion_mismatch", format!("it has {own}, and its sprite {} has {theirs}", self.sprite))
            .with_help("export both from the same canvas")
    }
}

impl Action for Cut<'_> {
    const NAME: &'static str = "companion";
    type Facts = ();

    fn codecs(&self) -> Vec<&'static str> {
        vec![art::codecs()]
    }

    fn memory(&self, input: &[u8]) -> u64 {
        Reading::memory(input, self.scale, 3.0)
    }

    fn run(&self, job: &mut Job) -> Result<(), Diagnostic> {
        let art = self.reading.open(job)?;
        let info = art.info();
        let indices = self.partners(info, job)?;
        let source = (info.width, info.height);
        let borders = self.sliced.as_ref().map_or_else(|| vec![None; self.trims.len()], |it| it.borders_at(source));
        let plan = self.sizing.plan(self.scale, source, &borders, None);
        let size = plan.shape.size;
        if size != self.size {
            let pixels = |(width, height): (u32, u32)| format!("{width}×{height} pixels");
            return Err(self.mismatch(pixels(size), pixels(self.size)));
        }
        if art.deep_layout().is_some() {
            job.warn(depth_dropped());
        }
        for ((index, &trim), borders) in indices.into_iter().zip(&self.trims).zip(borders) {
            let pixels = plan.frame(&art, index, borders)?;
            job.emit(&pack(&pixels.crop(trim)));
        }
        Ok(())
    }
}

/// Whether a suffix is one that normal maps go by.
pub fn is_normal_map(suffix: &str) -> bool {
    let word = suffix.trim_start_matches(['_', '-', '.']).to_ascii_lowercase();
    ["n", "nrm", "norm", "normal", "normals", "normalmap"].contains(&&*word)
}

/// Whether a text can end a page's name. With no letter it might give the id of another page, such as `ui-1.png`.
pub fn is_suffix(text: &str) -> bool {
    text.chars().all(|c| c.is_alphanumeric() || "_-.".contains(c)) && text.contains(char::is_alphabetic)
}

pub fn check(atlas: &Atlas) -> Result<(), BadSetting> {
    let refuse = |message: String| Err(BadSetting::new("companions", message));
    for (at, suffix) in atlas.companions.iter().enumerate() {
        if !is_suffix(suffix) {
            return refuse(format!("{suffix:?} is no suffix: write the end of a name, with a letter, such as \"_n\""));
        }
        if atlas.companions[..at].iter().any(|other| other.eq_ignore_ascii_case(suffix)) {
            return refuse(format!("`companions` has {suffix:?} twice"));
        }
    }
    match atlas.page_formats().iter().find(|format| format.needs_palette()) {
        Some(format) if !atlas.companions.is_empty() => {
            refuse(format!("a companion holds data, which the shared palette of {format:?} cannot"))
        }
        _ => Ok(()),
    }
}
