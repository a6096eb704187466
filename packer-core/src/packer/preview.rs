//! `preview` and `outputs`: one output, or the list of them, with no more work than that takes.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::session::{Attempt, Session};
use super::{Packer, asset_name, known_names, unknown_asset};
use crate::media::png;
use crate::media::show::{self, Stored};
use crate::plan::{Asset, Breadth, Found, Plan, Wanted};
use crate::project::Project;
use crate::report::SCHEMA;
use crate::scan::Reach;
use crate::step::{About, Grouping, Sought};
use crate::steps::picture::described;
use crate::{Diagnostic, Error, Options, Output, Report, Work, names};

/// One output, or one prepared source.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Preview {
    /// The bytes that a build would give it.
    pub bytes: Vec<u8>,
    /// What they are.
    pub about: About,
    /// The work that it took. It has one output.
    pub report: Report,
    /// For a sprite with `Options::encoded`, the page that it was cut from.
    pub origin: Option<PageOrigin>,
}

/// The page that a sprite was cut from, and the others that hold it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct PageOrigin {
    /// The page's id.
    pub page: String,
    /// Its scale.
    pub scale: f64,
    /// Its format's extension, or the kind of GPU texture where ids have that.
    pub format: String,
    /// Every scale that has the sprite.
    pub scales: Vec<f64>,
    /// Every format of the atlas.
    pub formats: Vec<String>,
}

impl Preview {
    /// If it is a picture, its pixels as a PNG, JPEG, WebP or AVIF. Indices into a palette need `Options::inspect`.
    pub fn picture(&self) -> Option<Vec<u8>> {
        self.stored().and_then(|stored| show::texture(&self.bytes, &stored)).or_else(|| show::file(&self.bytes))
    }

    /// The bytes of video memory that it takes, if it is a picture that a step encoded. One that the engine decodes
    /// takes 4 a pixel.
    pub fn gpu_size(&self) -> Option<u64> {
        described::gpu_bytes(&self.about, self.bytes.len() as u64)
    }

    fn stored(&self) -> Option<Stored<'_>> {
        described::stored(&self.about)
    }

    /// The same, as a PNG of what its format gives back.
    fn decoded(mut self) -> Result<Self, Error> {
        let pixels = described::pixels(&self.about, &self.bytes).ok_or_else(|| {
            let error = Diagnostic::error("not_an_image", "it is no picture that whypack can decode");
            Error::usage(
                error.with_path(&self.report.outputs[0].id).with_help("leave out `--encoded` to get its bytes"),
            )
        })?;
        self.bytes = png::encode(&pixels);
        self.about = About::new("image").with_meta("width", pixels.width).with_meta("height", pixels.height);
        self.about = self.about.with_meta("format", "png");
        Ok(self)
    }
}

/// The ids that a project makes.
#[derive(Debug, Clone, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Outputs {
    /// The version of this format: 1.
    pub schema: u32,
    /// Sorted by id.
    pub outputs: Vec<Listed>,
    /// What it took to list the outputs of steps that must run to know them.
    pub work: Work,
    /// Warnings.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub diagnostics: Vec<Diagnostic>,
}

/// One id.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Listed {
    /// The id.
    pub id: String,
    /// The block that makes it.
    pub block: String,
    /// Whether it goes to the output folder.
    pub published: bool,
}

/// The source that an asset names, which may be one frame of it.
fn source_of(asset: &str) -> &str {
    let is_frame = |(_, frame): &(&str, &str)| !frame.is_empty() && frame.bytes().all(|byte| byte.is_ascii_digit());
    asset.rsplit_once('#').filter(is_frame).map_or(asset, |(source, _)| source)
}

/// The blocks to look in that take this source, published ones first.
fn takers(project: &Project, options: &Options, source: &str) -> Vec<usize> {
    let is_asked = |&block: &usize| options.blocks.is_empty() || options.blocks.contains(&project.blocks[block].name);
    let mut blocks: Vec<usize> = project.takers(source).filter(is_asked).collect();
    blocks.dedup();
    blocks.sort_by_key(|&block| !project.blocks[block].publish);
    blocks
}

/// Whether no output but those made from this source alone can have the asset's name, so that no other need be seen.
fn speaks_for_itself(project: &Project, asset: Asset) -> bool {
    let blocks = &project.blocks;
    let takers = || asset.takers.iter().map(|&block| &blocks[block]);
    // An atlas is named after its folder or its block.
    let stem = names::split_extension(asset.source).0;
    let may_be_an_atlas = project.source.join(stem).is_dir() || blocks.iter().any(|block| block.name == stem);
    // What a later block makes of an unpublished file may keep its name.
    let mut one_by_one = blocks.iter().filter(|block| block.grouping() == Grouping::EachInput);
    let may_be_passed_on = takers().any(|block| block.grouping() == Grouping::EachInput && !block.publish)
        && one_by_one.any(|block| block.publish && !block.upstream.is_empty());
    !asset.takers.is_empty() && !may_be_an_atlas && !may_be_passed_on && takers().all(|block| block.upstream.is_empty())
}

impl Packer {
    /// Makes one output, or one source as its step prepares it, and leaves the output folder and the next build's
    /// reasons alone. `options.blocks` narrows where to look.
    pub fn preview(&self, asset: &str, options: &Options) -> Result<Preview, Error> {
        if !options.encoded {
            return self.make_one(asset, options);
        }
        let made = self.make_one(asset, &Options { inspect: false, ..options.clone() })?;
        if made.origin.is_some() {
            return Ok(made);
        }
        let Output { id, block, .. } = &made.report.outputs[0];
        if options.page_scale.is_some() || options.page_format.is_some() {
            let error = Diagnostic::error("usage", "it is no sprite on a page, so its id says its scale and format");
            return Err(Error::usage(
                error.with_path(id).with_help("name one of the ids that `whypack outputs` lists"),
            ));
        }
        if made.stored().is_some_and(|stored| stored.format.starts_with("indexed")) {
            // Only the step has the palette.
            let blocks = vec![block.clone()];
            return self.make_one(id, &Options { inspect: true, encoded: false, blocks, ..options.clone() });
        }
        made.decoded()
    }

    fn make_one(&self, asset: &str, options: &Options) -> Result<Preview, Error> {
        let options = &Options { dry_run: false, remote_write: false, ..options.clone() };
        let project = self.project(options)?;
        let name = &asset_name(asset);
        let named = options.blocks.iter().map(|name| project.block_named(name)).collect::<Result<Vec<_>, _>>()?;
        let session = Session::open(self, &project, options, self.remote(&project, options)?);
        let source = source_of(name);
        let takers = &takers(&project, options, source);
        let sought = Sought {
            name: name.as_str().into(),
            source: source.into(),
            frame: name[source.len()..].strip_prefix('#').map(|frame| frame.parse().unwrap_or(usize::MAX)),
            scale: options.page_scale,
            format: options.page_format.as_deref().map(Into::into),
        };
        let encoded = options.encoded.then_some(&sought);
        let alone = Asset { name, source, takers, breadth: Breadth::OwnSource, inspect: options.inspect, encoded };
        if speaks_for_itself(&project, alone) {
            let look = |attempt: &Attempt| deliver(&session, attempt, &attempt.plan(Wanted::Asset(alone))?);
            if let Some(preview) = session.attempt(Reach::One(source), look)? {
                return Ok(preview);
            }
        }
        let breadth = if named.is_empty() { Breadth::Anywhere } else { Breadth::Blocks(&named) };
        session.attempt(Reach::Names, |attempt| {
            let plan = attempt.plan(Wanted::Asset(Asset { breadth, ..alone }))?;
            deliver(&session, attempt, &plan)?
                .ok_or_else(|| unknown_asset(name, known_names(&plan, attempt.scan)).into())
        })
    }

    /// Lists the ids of `options.blocks`, or of all. Only a step that cannot list its outputs is run.
    pub fn outputs(&self, options: &Options) -> Result<Outputs, Error> {
        let options = &Options { dry_run: false, remote_write: false, ..options.clone() };
        let project = self.project(options)?;
        let with_upstream = project.select(&options.blocks)?;
        let is_asked = |name: &String| options.blocks.is_empty() || options.blocks.contains(name);
        let asked: Vec<bool> = project.blocks.iter().map(|block| is_asked(&block.name)).collect();
        let session = Session::open(self, &project, options, self.remote(&project, options)?);
        let mut outputs = session.attempt(Reach::Names, |attempt| {
            let plan = attempt.plan(Wanted::Ids(&asked))?;
            let involved = plan.planned().filter(|(index, _)| with_upstream[*index]);
            let errors = involved.flat_map(|(_, block)| block.all_diagnostics()).filter(|it| it.is_error());
            let errors: Vec<Diagnostic> = errors.cloned().collect();
            if !errors.is_empty() {
                return Err(Error { usage: false, diagnostics: errors });
            }
            let listed = plan.outputs().filter(|output| asked[output.block]).map(|output| {
                let block = &project.blocks[output.block];
                Listed { id: output.id.to_string(), block: block.name.clone(), published: block.publish }
            });
            Ok(Vec::from_iter(listed))
        })?;
        outputs.sort();
        let Report { work, diagnostics, .. } = session.report(Vec::new());
        Ok(Outputs { schema: SCHEMA, outputs, work, diagnostics })
    }
}

/// Reads what a plan found, if it found anything.
fn deliver(session: &Session, attempt: &Attempt, plan: &Plan) -> Result<Option<Preview>, Error> {
    let Some(Found { block, record, made, ran, warnings, used }) = &plan.found else { return Ok(None) };
    let unstable = || Diagnostic::error("unstable_input", "its source kept changing while it was being read");
    let bytes = attempt.blobs.read(&made.content).ok_or_else(|| unstable().with_path(&made.id))?;
    session.note_uses(plan, used);
    let output = session.unpublished(*block, *record, made, *ran);
    // An error elsewhere did not keep it from being made.
    let warnings = plan.diagnostics().filter(|it| !it.is_error()).chain(warnings).cloned().collect();
    let report = Report { outputs: vec![output], ..session.report(warnings) };
    let about = About::from_json(&made.about);
    let origin = about.notes.get("origin").and_then(|origin| PageOrigin::deserialize(origin).ok());
    Ok(Some(Preview { bytes, about, report, origin }))
}
