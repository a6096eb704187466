//! How the ids of a picture's formats end.
//!
//! An id ends in its format's extension. Where that would not tell two GPU textures apart, every one has its kind
//! before the extension, in the word that PixiJS chooses a file by: `a.astc.ktx`, `a.bc7.dds`, `a.basis.ktx2`.

use crate::media::encode::{Format, Gpu};
use crate::step::BadSetting;

pub fn kind_word(kind: Gpu) -> &'static str {
    match kind {
        Gpu::Bc1 => "bc1",
        Gpu::Bc3 => "bc3",
        Gpu::Bc4 => "bc4",
        Gpu::Bc5 => "bc5",
        Gpu::Bc7 => "bc7",
        Gpu::Astc4x4 => "astc",
        Gpu::Etc2 => "etc2",
        Gpu::Uastc => "basis",
    }
}

/// The settings that decide whether a picture has a file with the ending of this format.
pub fn ending_settings(format: Format) -> &'static [&'static str] {
    if format.gpu().is_some() { &["format", "formats", "kind_in_name"] } else { &["format", "formats"] }
}

pub struct Endings {
    formats: Vec<Format>,
    has_kinds: bool,
}

impl Endings {
    pub fn new(formats: Vec<Format>, kind_in_name: bool) -> Self {
        let shares_extension = |format: &Format| {
            format.gpu().is_some() && formats.iter().any(|it| it != format && it.extension() == format.extension())
        };
        Self { has_kinds: kind_in_name || formats.iter().any(shares_extension), formats }
    }

    fn kind(&self, format: Format) -> Option<Gpu> {
        format.gpu().filter(|_| self.has_kinds)
    }

    /// What follows the dot after a picture's name.
    pub fn of(&self, format: Format) -> String {
        match self.kind(format) {
            Some(kind) => format!("{}.{}", kind_word(kind), format.extension()),
            None => format.extension().to_owned(),
        }
    }

    /// What stands for a format in the name of a sheet: `webp` in `ui.webp.json`, or `astc` in `ui.astc.json`.
    pub fn word(&self, format: Format) -> String {
        let is_only = |kind: &Gpu| !self.formats.iter().any(|&other| other != format && other.gpu() == Some(*kind));
        match self.kind(format).filter(is_only) {
            Some(kind) => kind_word(kind).to_owned(),
            None => self.of(format),
        }
    }

    /// Refuses two formats that would be one file.
    pub fn check(&self, setting: &'static str) -> Result<(), BadSetting> {
        for (at, &format) in self.formats.iter().enumerate() {
            let ending = self.of(format);
            if self.formats[..at].iter().any(|&other| self.of(other) == ending) {
                return Err(BadSetting::new(setting, format!("two of the formats would both end in .{ending}")));
            }
        }
        Ok(())
    }
}
