//! A font as WOFF2, whole or with some characters.

use serde::{Deserialize, Serialize};

use super::Font;
use super::characters::Wanted;
use crate::media::font::{self, Face, Wrapper};
use crate::media::versions;
use crate::step::{About, Action, Context, Input, Job, Stop, Task};
use crate::steps::notes::Notes;
use crate::workers::guarded;
use crate::{Diagnostic, Severity, names, references};

pub fn codecs(is_subset: bool) -> Vec<&'static str> {
    ["woff2 writer 2", versions::WOFF2].into_iter().chain(is_subset.then_some(versions::SUBSET)).collect()
}

pub fn write<'a>(settings: &Font, cx: &mut Context<'a>, input: &'a Input, wanted: &Wanted) -> Result<(), Stop> {
    let task = Task::new(ToWoff2 { characters: wanted.characters.as_deref() }).input(input);
    let written = cx.run(wanted.traced(task).variant(settings.suffix.as_deref().unwrap_or_default()));
    cx.output(&format!("{}.woff2", settings.stem(input.name())), &written, |Written { face, .. }| {
        let file_stem = names::split_extension(references::file_name(input.name())).0;
        let about = About::new("font")
            .with_meta("format", "woff2")
            .with_meta("family", face.family.as_deref().unwrap_or(file_stem))
            .with_meta("weight", face.weight)
            .with_meta("italic", face.italic);
        Notes::of_asset(&settings.asset(input.name()), None).on(about)
    });
    wanted.warn_of(cx, &written?.facts.missing);
    Ok(())
}

#[derive(Serialize)]
struct ToWoff2<'a> {
    characters: Option<&'a str>,
}

#[derive(Serialize, Deserialize)]
struct Written {
    face: Face,
    /// The wanted characters that it lacks.
    missing: String,
}

impl Action for ToWoff2<'_> {
    const NAME: &'static str = "woff2";
    type Facts = Written;

    fn codecs(&self) -> Vec<&'static str> {
        codecs(self.characters.is_some())
    }

    fn memory(&self, input: &[u8]) -> u64 {
        font::memory_needed(input)
    }

    fn is_slow(&self) -> bool {
        true
    }

    fn run(&self, job: &mut Job) -> Result<Written, Diagnostic> {
        let font = job.decoded(|bytes| Ok(font::Font::read(bytes)?))?;
        // The subsetter trusts the tables that it reads.
        let subset = guarded(|| self.characters.map(|characters| font.subset(characters.chars())).transpose());
        let subset = subset.map_err(|_| {
            Diagnostic::error("bad_font", "the font is damaged: it cannot be subset").with_help("export it again")
        })?;
        let subset = subset.unwrap_or_else(|why_not| {
            job.warn(Diagnostic { severity: Severity::Warning, ..why_not.into() });
            None
        });
        let kept = subset.as_ref().unwrap_or(&font);
        match kept.wrapper {
            Wrapper::Woff2 => job.emit_input(0),
            Wrapper::Plain | Wrapper::Woff => job.emit(&kept.to_woff2()?),
        }
        let has = font.coverage()?;
        let missing = self.characters.unwrap_or_default().chars().filter(|&character| !has(character)).collect();
        Ok(Written { face: font.face()?, missing })
    }
}
