//! `Spine`: each Spine or libGDX `.atlas`, rewritten for its pages at each scale and in each format.
//!
//! The pages themselves are pictures like any other, which an `Image` block with the same settings makes. So editing a
//! page redoes no atlas, and the two steps need only agree on the pages' ids.

mod rescale;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::engine::Engine;
use super::notes::Notes;
use super::picture::{Endings, scale_mark};
use crate::media::encode::Format;
use crate::media::{refuse_placeholder, text};
use crate::step::{About, Action, BadSetting, Context, Group, Job, Listing, Step, Stop, Task};
use crate::{Diagnostic, names, references};

/// Gives each Spine or libGDX atlas at each scale and for each format of its pages.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Spine {
    /// The scales of the pages, as in the Image block that makes them.
    scales: Vec<f64>,
    /// The scale at which the atlas was exported.
    source_scale: f64,
    /// The formats of the pages, as in that block. With none, each page keeps its own.
    formats: Vec<Format>,
    /// Whether a page that is a GPU texture always has its kind in its name, as in that block.
    kind_in_name: bool,
    /// The engine of that block. For PixiJS, it makes GPU textures at scale 1 only.
    engine: Option<Engine>,
}

impl Default for Spine {
    fn default() -> Self {
        Self { scales: vec![1.0], source_scale: 1.0, formats: Vec::new(), kind_in_name: false, engine: None }
    }
}

/// One output.
struct Variant {
    id: String,
    scale: f64,
    /// The ending of its pages, unless they keep their own.
    pages: Option<String>,
}

impl Spine {
    fn endings(&self) -> Endings {
        Endings::new(self.formats.clone(), self.kind_in_name)
    }

    fn variants(&self, name: &str) -> Vec<Variant> {
        let (stem, extension) = names::split_extension(name);
        let endings = self.endings();
        let mut variants = Vec::new();
        for &scale in &self.scales {
            let stem = format!("{stem}{}", scale_mark(scale));
            if self.formats.is_empty() {
                variants.push(Variant { id: format!("{stem}.{extension}"), scale, pages: None });
            }
            let is_made = |format: &&Format| self.engine.is_none_or(|engine| engine.loads_alone(**format, scale));
            for &format in self.formats.iter().filter(is_made) {
                // Spine's loader for PixiJS reads the format from the last word but one.
                let word = if self.formats.len() > 1 { format!(".{}", endings.word(format)) } else { String::new() };
                variants.push(Variant {
                    id: format!("{stem}{word}.{extension}"),
                    scale,
                    pages: Some(endings.of(format)),
                });
            }
        }
        variants
    }
}

impl Step for Spine {
    const NAME: &'static str = "Spine";
    const VERSION: u32 = 1;

    fn schema() -> Option<serde_json::Value> {
        super::schema_of::<Self>()
    }

    fn check(&self) -> Result<(), BadSetting> {
        if self.scales.is_empty() {
            return Err(BadSetting::new("scales", "`scales` needs one scale at least"));
        }
        for (at, &scale) in self.scales.iter().enumerate() {
            BadSetting::unless_within("scales", Some(scale), 0.001..=64.0)?;
            if self.scales[..at].contains(&scale) {
                return Err(BadSetting::new("scales", "`scales` has a scale twice"));
            }
        }
        self.endings().check("formats")?;
        BadSetting::unless_within("source_scale", Some(self.source_scale), 0.1..=64.0)
    }

    fn list(&self, group: &Group) -> Listing {
        Listing::Exactly(self.variants(group.name).into_iter().map(|variant| variant.id).collect())
    }

    fn run(&self, cx: &mut Context) -> Result<(), Stop> {
        if self.formats.iter().any(|format| format.gpu().is_some()) {
            cx.names_by(&["scales", "formats", "kind_in_name", "engine"]);
        } else {
            cx.names_by(&["scales", "formats"]);
        }
        let group = cx.group();
        let input = &group.inputs[0];
        let mut variants = self.variants(input.name());
        variants.retain(|variant| cx.wants(&variant.id));
        let task = |Variant { scale, pages, .. }: &Variant| {
            let task = Task::new(Rewrite { scale: *scale, source_scale: self.source_scale, pages: pages.clone() });
            let task = task.variant(format!("{scale} {}", pages.as_deref().unwrap_or_default()));
            task.deriving("pages", &["formats"]).input(input)
        };
        let outcomes = cx.run_all(variants.iter().map(task).collect());
        let name = group.plain(input.name());
        for (variant, outcome) in variants.iter().zip(outcomes) {
            cx.output(&variant.id, &outcome, |pages| {
                let mut notes = Notes::of_asset(&name, Some(variant.scale));
                notes.pages = pages.first().map(|page| names::split_extension(&page.name).1.to_ascii_lowercase());
                let id = |path: &str| references::resolve(&name, path).unwrap_or_else(|| path.to_owned());
                notes.links = pages.iter().map(|page| (page.dot, id(&page.name))).collect();
                notes.premultiplied_sources = pages.iter().any(|page| page.premultiplied);
                notes.on(About::new("spine"))
            });
        }
        Ok(())
    }
}

#[derive(Serialize)]
struct Rewrite {
    scale: f64,
    source_scale: f64,
    pages: Option<String>,
}

impl Rewrite {
    /// The name that `Image` gives a page. A JPEG or a WebP stays one where the others are PNGs.
    fn page_name(&self, name: &str) -> String {
        let (stem, own) = names::split_extension(name);
        let is_jpeg = ["jpg", "jpeg"].iter().any(|it| own.eq_ignore_ascii_case(it));
        let extension = match self.pages.as_deref() {
            Some("png" | "jpg") if is_jpeg => own,
            Some("png") if own.eq_ignore_ascii_case("webp") => own,
            Some(wanted) if !own.eq_ignore_ascii_case(wanted) => wanted,
            _ => own,
        };
        format!("{stem}{}.{extension}", scale_mark(self.scale))
    }
}

impl Action for Rewrite {
    const NAME: &'static str = "atlas";
    type Facts = Vec<rescale::Page>;

    fn run(&self, job: &mut Job) -> Result<Self::Facts, Diagnostic> {
        let source = job.decoded(|bytes| Ok(refuse_placeholder(bytes).and_then(|()| text::decode(bytes))?))?;
        let atlas = rescale::rescale(&source, self.scale / self.source_scale, |page| self.page_name(page))?;
        job.emit(atlas.text.as_bytes());
        Ok(atlas.pages)
    }
}
