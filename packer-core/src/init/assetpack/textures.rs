//! The GPU textures that the `compress` pipe makes.

use super::draft::Settings;
use super::options::Table;
use super::pipes::Pipes;
use crate::media::encode::{Format, Gpu};

struct Kind {
    /// The pipe's option that turns it on.
    option: &'static str,
    format: Format,
    ron: &'static str,
    ending: &'static str,
}

/// AssetPack ends the last in `.etc.ktx`, which PixiJS never chooses.
const KINDS: [Kind; 4] = [
    Kind { option: "astc", format: Format::Ktx(Gpu::Astc4x4), ron: "Ktx(Astc4x4)", ending: "astc.ktx" },
    Kind { option: "bc7", format: Format::Dds(Gpu::Bc7), ron: "Dds(Bc7)", ending: "bc7.dds" },
    Kind { option: "basis", format: Format::Ktx2(Gpu::Uastc), ron: "Ktx2(Uastc)", ending: "basis.ktx2" },
    Kind { option: "etc", format: Format::Ktx(Gpu::Etc2), ron: "Ktx(Etc2)", ending: "etc2.ktx" },
];

/// How the files of a format in RON end, if it is one of these.
pub fn ending(format: &str) -> Option<&'static str> {
    KINDS.iter().find(|kind| kind.ron == format).map(|kind| kind.ending)
}

/// Whether each of `KINDS` is made.
#[derive(Clone, Copy, PartialEq)]
pub struct Textures([bool; KINDS.len()]);

impl Textures {
    pub const NONE: Self = Self([false; KINDS.len()]);

    pub fn read(table: &mut Table) -> Self {
        Self(KINDS.map(|kind| kind.is_on(table)))
    }

    /// Those that a pipe for sheets turns on too.
    pub fn named_by(mut self, pipes: &Pipes, pipe: &str) -> Self {
        for (is_made, kind) in self.0.iter_mut().zip(KINDS) {
            *is_made &= pipes.peek(pipe, kind.option).is_some_and(|value| value == true || value.is_object());
        }
        self
    }

    /// In RON.
    pub fn formats(self) -> impl Iterator<Item = &'static str> {
        KINDS.into_iter().zip(self.0).filter(|&(_, is_made)| is_made).map(|(kind, _)| kind.ron)
    }

    /// `engine` is the step's setting that names one.
    pub fn settings(self, engine: &'static str) -> Settings {
        let has_any = self != Self::NONE;
        let settings = Settings::default().with(engine, if has_any { "Pixi" } else { "None" }, "None");
        settings.with("kind_in_name", has_any, "false")
    }
}

impl Kind {
    /// An option is `true`, or an object that tunes AssetPack's encoder.
    fn is_on(&self, table: &mut Table) -> bool {
        table.allow(self.option, false);
        if self.format.available().is_err() {
            return false;
        }
        if !table.has_table(self.option) {
            return table.flag(self.option) == Some(true);
        }
        let mut tuning = table.table(self.option);
        tuning.allow("blocksize", "4x4");
        tuning.allow("colorProfile", "cl");
        true
    }
}
