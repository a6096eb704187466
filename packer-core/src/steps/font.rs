//! `Font`: each input as a font for the web.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::notes::Notes;
use crate::media::font::{self, Face, Wrapper};
use crate::media::versions;
use crate::step::{About, Action, Context, Group, Job, Listing, Step, Stop, Task};
use crate::{Diagnostic, names};

/// Converts each TrueType, OpenType or WOFF font.
#[derive(Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Font {
    /// The file format.
    format: Format,
}

/// The format that a font is written in.
#[derive(Clone, Copy, Default, Serialize, Deserialize, JsonSchema)]
enum Format {
    /// The whole font, compressed for browsers.
    #[default]
    Woff2,
}

fn woff2_id(name: &str) -> String {
    format!("{}.woff2", names::split_extension(name).0)
}

impl Step for Font {
    const NAME: &'static str = "Font";
    const VERSION: u32 = 1;

    fn schema() -> Option<serde_json::Value> {
        super::schema_of::<Self>()
    }

    fn codecs(&self) -> Vec<&'static str> {
        match self.format {
            Format::Woff2 => ToWoff2 {}.codecs(),
        }
    }

    fn list(&self, group: &Group) -> Listing {
        match self.format {
            Format::Woff2 => Listing::Exactly(vec![woff2_id(group.name)]),
        }
    }

    fn run(&self, cx: &mut Context) -> Result<(), Stop> {
        cx.names_by(&["format"]);
        match self.format {
            Format::Woff2 => write_woff2(cx),
        }
        Ok(())
    }
}

fn write_woff2(cx: &mut Context) {
    let input = &cx.group().inputs[0];
    let written = cx.run(Task::new(ToWoff2 {}).input(input));
    cx.output(&woff2_id(input.name()), &written, |face| {
        let file_name = input.name().rsplit('/').next().unwrap_or_default();
        let about = About::new("font")
            .with_meta("format", "woff2")
            .with_meta("family", face.family.as_deref().unwrap_or(names::split_extension(file_name).0))
            .with_meta("weight", face.weight)
            .with_meta("italic", face.italic);
        Notes::of_asset(input.name(), None).on(about)
    });
}

#[derive(Serialize)]
struct ToWoff2 {}

impl Action for ToWoff2 {
    const NAME: &'static str = "woff2";
    type Facts = Face;

    fn codecs(&self) -> Vec<&'static str> {
        vec!["woff2 writer 2", versions::WOFF2]
    }

    fn memory(&self, input: &[u8]) -> u64 {
        font::memory_needed(input)
    }

    fn is_slow(&self) -> bool {
        true
    }

    fn run(&self, job: &mut Job) -> Result<Face, Diagnostic> {
        let font = job.decoded(|bytes| Ok(font::Font::read(bytes)?))?;
        match font.wrapper {
            Wrapper::Woff2 => job.emit_input(0),
            Wrapper::Plain | Wrapper::Woff => job.emit(&font.to_woff2()?),
        }
        Ok(font.face()?)
    }
}
