//! Each sound is decoded once, and each format is joined from what that left.

use serde::Serialize;

use crate::Diagnostic;
use crate::media::audio::sprite::{Clip, Layout, Prepared};
use crate::media::audio::{self, Format, Options, Source};
use crate::step::{Action, Job};
use crate::steps::audio::warn_of;

/// Emits the samples of one sound.
#[derive(Serialize)]
pub struct Cut {
    pub normalize: Option<f64>,
    pub looping: bool,
}

impl Action for Cut {
    const NAME: &'static str = "clip";
    type Facts = Clip;

    fn codecs(&self) -> Vec<&'static str> {
        vec![Format::Wav.codecs()]
    }

    fn memory(&self, input: &[u8]) -> u64 {
        audio::memory_needed(input)
    }

    fn run(&self, job: &mut Job) -> Result<Clip, Diagnostic> {
        let source = job.decoded(|bytes| Ok(Source::read(bytes)?))?;
        let loops_whole = source.loops() == [(0, source.shape().frames)];
        let Prepared { clip, samples, loss } = source.for_sprite(self.normalize, self.looping || loops_whole);
        warn_of(source.losses(), job);
        warn_of(loss.as_slice(), job);
        if !source.loops().is_empty() && !loops_whole && !self.looping {
            let warning = Diagnostic::warning("audio_lost", "a sprite cannot hold its loop points");
            job.warn(warning.with_help("set `looping: true` for it to loop whole, or give it to an `Audio` block"));
        }
        job.emit(&samples);
        Ok(clip)
    }
}

/// Emits the file in one format. Its parts are the clips' samples.
#[derive(Serialize)]
pub struct Join<'a> {
    pub format: Format,
    pub quality: Option<u8>,
    pub mp3_bitrate: Option<u32>,
    pub layout: &'a Layout,
    pub clips: &'a [Clip],
}

impl Action for Join<'_> {
    const NAME: &'static str = "join";
    type Facts = ();

    fn codecs(&self) -> Vec<&'static str> {
        vec![self.format.codecs()]
    }

    fn memory(&self, _: &[u8]) -> u64 {
        // The whole, a clip as bytes, as floats and resampled, and the file.
        self.layout.frames * u64::from(self.layout.channels) * (4 + 12 + 2)
    }

    fn is_slow(&self) -> bool {
        self.format.is_lossy()
    }

    fn run(&self, job: &mut Job) -> Result<(), Diagnostic> {
        let quality = self.quality.unwrap_or(Options::QUALITY);
        let options = Options { quality, bitrate: self.mp3_bitrate, ..Options::of(self.format) };
        let file = self.layout.write(self.clips, |index| job.part(index), &options)?;
        job.emit(&file);
        Ok(())
    }
}
