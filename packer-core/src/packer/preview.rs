//! `preview` and `outputs`: one output, or the list of them, with no more work than that takes.

use schemars::JsonSchema;
use serde::Serialize;

use super::session::{Session, cancelled};
use super::{Packer, asset_name, unknown_asset};
use crate::media::show;
use crate::plan::{Demand, Found};
use crate::project::Project;
use crate::report::SCHEMA;
use crate::run::Round;
use crate::scan::Reach;
use crate::step::{About, Grouping};
use crate::store::{Layout, note_uses};
use crate::{Diagnostic, Error, Options, Output, Reason, Report, Status, Work, names};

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
}

impl Preview {
    /// If it is a picture, its pixels as a PNG, JPEG or WebP. Indices into a palette need `Options::inspect`.
    pub fn picture(&self) -> Option<Vec<u8>> {
        let meta = |name: &str| self.about.meta.get(name);
        let side = |name| u32::try_from(meta(name)?.as_u64()?).ok();
        let texture = || show::texture(&self.bytes, meta("format")?.as_str()?, side("width")?, side("height")?);
        texture().or_else(|| show::file(&self.bytes))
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
    let asked = |block: usize| options.blocks.is_empty() || options.blocks.contains(&project.blocks[block].name);
    let mut blocks: Vec<_> =
        (0..project.blocks.len()).filter(|&it| asked(it) && project.blocks[it].takes(None, source).is_some()).collect();
    blocks.sort_by_key(|&block| !project.blocks[block].publish);
    blocks
}

fn first<T>(blocks: &[usize], mut find: impl FnMut(usize) -> Result<Option<T>, Error>) -> Result<Option<T>, Error> {
    blocks.iter().find_map(|&block| find(block).transpose()).transpose()
}

impl Packer {
    /// Makes one output, or one source as its step prepares it, and leaves the output folder and the next build's
    /// reasons alone. `options.blocks` narrows where to look.
    pub fn preview(&self, asset: &str, options: &Options) -> Result<Preview, Error> {
        let options = &Options { dry_run: false, remote_write: false, ..options.clone() };
        let (project, asset) = (self.project(options)?, asset_name(asset));
        let named = options.blocks.iter().map(|name| project.block_named(name)).collect::<Result<Vec<_>, _>>()?;
        let remote = self.remote(&project, options)?;
        let (session, source) = (Session::open(self, &project, options).with_remote(remote), source_of(&asset));
        let takers = takers(&project, options, source);

        // A source that speaks for itself needs no walk of the others. An atlas of a folder could share its name.
        let stem = names::split_extension(source).0;
        let is_each = |&block: &usize| project.blocks[block].settings.step.grouping() == Grouping::EachInput;
        // So could what a later block makes of an unpublished file.
        let hands_on = |block: usize| {
            is_each(&block) && project.blocks[block].publish && !project.blocks[block].upstream.is_empty()
        };
        let passed_on = takers.iter().any(|it| is_each(it) && !project.blocks[*it].publish)
            && (0..project.blocks.len()).any(hands_on);
        let alone = !takers.is_empty()
            && !passed_on
            && takers.iter().all(|&block| project.blocks[block].upstream.is_empty())
            && !project.source.join(stem).is_dir()
            && project.block_named(stem).is_err();
        let quick = |demand: &mut Demand| {
            let each: Vec<usize> =
                takers.iter().copied().filter(|it| is_each(it) && project.blocks[*it].publish).collect();
            match first(&each, |block| demand.find_in(block, &asset))? {
                None => first(&takers, |block| demand.prepare(block, source, &asset)),
                found => Ok(found),
            }
        };
        if alone && let Some(preview) = session.rounds(Reach::One(source), |round| deliver(&session, round, quick))? {
            return Ok(preview);
        }
        let thorough = |demand: &mut Demand| {
            let mut found =
                if named.is_empty() { demand.find(&asset)? } else { first(&named, |it| demand.find_in(it, &asset))? };
            if found.is_none() {
                found = first(&takers, |block| demand.prepare(block, source, &asset))?;
            }
            if found.is_none() {
                found = first(&takers, |block| demand.first_from(block, &asset))?;
            }
            found.map(Some).ok_or_else(|| unknown_asset(&asset, demand.known_names().iter().map(String::as_str)).into())
        };
        session.rounds(Reach::Names, |round| deliver(&session, round, thorough))?.ok_or_else(cancelled)
    }

    /// Lists the ids of `options.blocks`, or of all. Only a step that cannot list its outputs is run.
    pub fn outputs(&self, options: &Options) -> Result<Outputs, Error> {
        let options = &Options { dry_run: false, remote_write: false, ..options.clone() };
        let project = self.project(options)?;
        project.select(&options.blocks)?;
        let remote = self.remote(&project, options)?;
        let session = Session::open(self, &project, options).with_remote(remote);
        let mut outputs = session.rounds(Reach::Names, |round| {
            let (mut demand, mut outputs) = (Demand::new(round), Vec::new());
            for (index, block) in project.blocks.iter().enumerate() {
                if options.blocks.is_empty() || options.blocks.contains(&block.name) {
                    let listed = |id: String| Listed { id, block: block.name.clone(), published: block.publish };
                    outputs.extend(demand.ids(index)?.into_iter().map(|(id, _)| listed(id.to_string())));
                }
            }
            if options.is_cancelled() { Err(cancelled()) } else { Ok(outputs) }
        })?;
        outputs.sort();
        let Report { work, diagnostics, .. } = session.report(Vec::new());
        Ok(Outputs { schema: SCHEMA, outputs, work, diagnostics })
    }
}

fn deliver(
    session: &Session,
    round: &Round,
    find: impl FnOnce(&mut Demand) -> Result<Option<Found>, Error>,
) -> Result<Option<Preview>, Error> {
    let mut demand = Demand::new(round);
    let Some(Found { block, record, made, ran }) = find(&mut demand)? else { return Ok(None) };
    let unstable = || Diagnostic::error("unstable_input", "its source kept changing while it was being read");
    let bytes = round.read(&made.content).ok_or_else(|| unstable().with_path(&made.id))?;
    if !round.options.no_cache {
        // A use that is not noted only makes GC drop the record sooner.
        let _ = note_uses(&Layout::of(&round.project.store), &demand.used, round.now);
    }
    let (status, reason) = match ran {
        Some(cause) => (Status::Built, cause.reason().unwrap_or(Reason::CacheMissing {})),
        None => (Status::Restored, Reason::CacheHit { remote: round.is_remote(record, &made) }),
    };
    let (id, block) = (made.id.to_string(), round.project.blocks[block].name.clone());
    let outputs = vec![Output { id, block, status, size: Some(made.content.size), reasons: vec![reason] }];
    let report = Report { outputs, ..session.report(demand.diagnostics) };
    Ok(Some(Preview { bytes, about: About::from_json(&made.about), report }))
}
