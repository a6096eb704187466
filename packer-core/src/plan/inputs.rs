//! A block's inputs, and the groups that its step puts them in.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, OnceLock};

use super::result::Offer;
use super::{BlockPlan, Request};
use crate::glob::Pattern;
use crate::listing::Listing;
use crate::project::{Block, Project};
use crate::source::Source;
use crate::step::{self, Grouping, Input, Membership, Need, Needed, Origin, Settings};
use crate::store::{Id, InputBlobs};
use crate::{Diagnostic, Error};

pub struct Group {
    pub name: Arc<str>,
    pub inputs: Vec<Input>,
    /// The block's settings, or those of its folder or of its one input.
    pub settings: Arc<Settings>,
    /// Why some of its inputs could not be found.
    pub errors: Vec<Diagnostic>,
    /// That of its record, once it is known to be ready.
    pub id: OnceLock<Id>,
}

/// The stretch of sorted sources that holds all those under the fixed starts of a block's globs.
pub fn within_reach<'a>(block: &Block, sources: &'a [Arc<Source>]) -> &'a [Arc<Source>] {
    let stretches = block.inputs.of_sources().map(|include| {
        let folder = include.pattern.fixed_start();
        let start = sources.partition_point(|source| *source.name < *folder);
        start..start + sources[start..].partition_point(|source| source.name.starts_with(folder))
    });
    stretches.reduce(|a, b| a.start.min(b.start)..a.end.max(b.end)).map_or(&[], |stretch| &sources[stretch])
}

/// What a block makes of a name that it takes. It borrows the settings, since threads that all count references to the
/// same ones slow each other down.
pub struct Placement<'b> {
    pub base: usize,
    pub settings: Cow<'b, Arc<Settings>>,
    pub folder_settings: Option<Cow<'b, Arc<Settings>>>,
}

impl<'b> Placement<'b> {
    /// None if the block does not take it.
    pub fn of_source(block: &'b Block, name: &str) -> Result<Option<Self>, Error> {
        block.inputs.takes(None, name).map(|base| Self::new(block, name, name, base)).transpose()
    }

    /// `tagged` is the path whose tags it has.
    fn new(block: &'b Block, name: &str, tagged: &str, base: usize) -> Result<Self, Error> {
        let settings = block.settings_for_tagged(name, tagged).map_err(Error::usage)?;
        let Some(folder) = block.folder_of(name) else { return Ok(Self { base, settings, folder_settings: None }) };
        let folder_settings = Some(block.settings_for_folder(folder).map_err(Error::usage)?);
        Ok(Self { base: folder.len() + 1, settings, folder_settings })
    }

    fn into_input(self, name: &Arc<str>, origin: Origin) -> Input {
        let folder_settings = self.folder_settings.map(Cow::into_owned);
        Input { name: name.clone(), base: self.base, folder_settings, settings: self.settings.into_owned(), origin }
    }
}

/// Those of these sources that a block takes.
pub fn from_sources(block: &Block, sources: &[Arc<Source>]) -> Result<Vec<Input>, Error> {
    let mut inputs = Vec::new();
    for source in sources {
        if let Some(placement) = Placement::of_source(block, &source.name)? {
            inputs.push(placement.into_input(&source.name, Origin::Source(source.clone())));
        }
    }
    Ok(inputs)
}

/// The outputs of upstream blocks that a block takes, sorted by name.
pub fn from_upstream(project: &Project, block: &Block, above: &[Option<BlockPlan>]) -> Result<Vec<Input>, Error> {
    let mut inputs = Vec::new();
    for &upstream in &block.upstream {
        for Offer { id, group, value } in above[upstream].iter().flat_map(BlockPlan::offers) {
            if let Some(base) = block.inputs.takes(Some(&project.blocks[upstream].name), id) {
                // The id has lost its tags, and the group is named after the source or the folder that has them.
                let tagged = if block.settings.strips_tags { group } else { id };
                inputs.push(Placement::new(block, id, tagged, base)?.into_input(id, Origin::Block(upstream, value)));
            }
        }
    }
    inputs.sort_by(|a, b| a.name.cmp(&b.name));
    Ok(inputs)
}

/// Both kinds of input, sorted by name.
pub fn merged(mut sources: Vec<Input>, upstream: Vec<Input>) -> Vec<Input> {
    if !upstream.is_empty() {
        sources.extend(upstream);
        sources.sort_by(|a, b| a.name.cmp(&b.name));
    }
    sources
}

/// Gives an input its fingerprint, if it is a source.
pub fn fingerprint(request: Request, input: &Input) {
    if let Origin::Source(source) = &input.origin {
        request.fingerprinter.take(source);
    }
}

pub fn groups(block: &Block, inputs: Vec<Input>) -> Vec<Group> {
    match block.grouping() {
        Grouping::EachInput => inputs.into_iter().map(Group::of_one).collect(),
        Grouping::ByName => by_name(block, inputs, |input| input.settings.step.group_of(&input.name)),
        Grouping::EachWithNamed => subjects(inputs),
        Grouping::ByFolder => by_name(block, inputs, |input| {
            input.name[input.base..].split_once('/').map_or("", |(folder, _)| folder).into()
        }),
        Grouping::ByMatch => by_name(block, inputs, |input| {
            if input.folder_settings.is_some() { input.name[..input.base - 1].into() } else { "".into() }
        }),
        // Globs that match nothing make nothing, but a block with no globs still has its one job.
        Grouping::Whole if inputs.is_empty() && block.inputs.of_sources().next().is_some() => Vec::new(),
        Grouping::Whole => vec![Group::new("".into(), inputs, block.settings.clone())],
    }
}

fn by_name(block: &Block, inputs: Vec<Input>, group_of: fn(&Input) -> Cow<str>) -> Vec<Group> {
    let mut groups = BTreeMap::<String, Vec<Input>>::new();
    for input in inputs {
        let name = group_of(&input);
        match groups.get_mut(&*name) {
            Some(inputs) => inputs.push(input),
            None => _ = groups.insert(name.into_owned(), vec![input]),
        }
    }
    let group = |(name, inputs): (String, Vec<Input>)| {
        let settings = inputs[0].folder_settings.as_ref().unwrap_or(&block.settings).clone();
        Group::new(name.into(), inputs, settings)
    };
    groups.into_iter().map(group).collect()
}

/// Groups to which `named` has yet to add. Two inputs of one name stay together, and are refused as in any other group.
fn subjects(mut inputs: Vec<Input>) -> Vec<Group> {
    inputs.retain(|input| input.settings.step.membership(input) == Membership::Subject);
    let group = |namesakes: &[Input]| Group { inputs: namesakes.to_vec(), ..Group::of_one(namesakes[0].clone()) };
    inputs.chunk_by(|a, b| a.name == b.name).map(group).collect()
}

pub fn blobs_of(inputs: &[Input]) -> InputBlobs {
    let mut blobs = InputBlobs::new();
    for input in inputs {
        blobs.extend(input.content().blobs().map(|(_, hash, size)| (hash, size)));
    }
    blobs
}

impl Group {
    fn new(name: Arc<str>, inputs: Vec<Input>, settings: Arc<Settings>) -> Self {
        Self { name, inputs, settings, errors: Vec::new(), id: OnceLock::new() }
    }

    fn of_one(input: Input) -> Self {
        let name = input.name.clone();
        let settings = input.settings.clone();
        Self::new(name, vec![input], settings)
    }

    pub fn view<'a>(&'a self, block: &'a Block) -> step::Group<'a> {
        step::Group { block: &block.name, name: &self.name, inputs: &self.inputs, settings: &self.settings }
    }

    pub fn list(&self, block: &Block) -> Listing {
        let listing = self.settings.step.list(&self.view(block));
        if self.settings.strips_tags { listing.without_tags() } else { listing }
    }

    /// The files that its settings need, with their fingerprints, sorted by need.
    pub fn needs(&self, request: Request) -> Result<Vec<Needed>, Diagnostic> {
        let settings = self.inputs.iter().map(|input| &input.settings).chain([&self.settings]);
        let needs: BTreeSet<&Need> = settings.flat_map(|settings| &settings.needs).collect();
        let file = |source: &Arc<Source>| {
            request.fingerprinter.take(source);
            if let Some(error) = source.error() {
                return Err(error.clone());
            }
            let origin = Origin::Source(source.clone());
            Ok(Input {
                name: source.name.clone(),
                base: 0,
                folder_settings: None,
                settings: self.settings.clone(),
                origin,
            })
        };
        let files = |need: &Need| match request.scan.needs.get(need) {
            Some(found) => found.as_ref().map_err(Clone::clone)?.iter().map(file).collect(),
            None => Err(Diagnostic::error("bad_setting", format!("{need:?} is needed only when two overrides meet"))),
        };
        needs.into_iter().map(|need| Ok(Needed { need: need.clone(), files: files(need)? })).collect()
    }
}

/// Warnings of globs that match nothing.
pub fn unmatched(project: &Project, block: &Block, sources: &[Arc<Source>], upstream: &[Input]) -> Vec<Diagnostic> {
    // All of a block may well be nothing.
    let globs = block.inputs.includes.iter().filter(|include| include.block.is_none() || include.pattern.text != "**");
    // A project of tags is one of rules, which wait for the files that they describe.
    let must_match = |pattern: &Pattern| !(block.settings.strips_tags && pattern.is_a_rule());
    let globs = globs.filter(|include| must_match(&include.pattern));
    let mut idle_globs: BTreeMap<usize, _> = globs.map(|include| (include.position, include)).collect();
    let overrides = block.override_globs.patterns();
    let mut idle_overrides: BTreeSet<usize> = (0..overrides.len()).filter(|&at| must_match(&overrides[at])).collect();
    let taken = sources.iter().filter(|source| block.inputs.takes(None, &source.name).is_some());
    let maker = |input: &Input| input.upstream().map(|index| &*project.blocks[index].name);
    let outputs = upstream.iter().map(|input| (maker(input), &input.name));
    for (from, name) in taken.map(|source| (None, &source.name)).chain(outputs) {
        if idle_globs.is_empty() && idle_overrides.is_empty() {
            break;
        }
        for include in block.inputs.matching(from, name) {
            idle_globs.remove(&include.position);
        }
        for index in block.override_globs.matching(name) {
            idle_overrides.remove(&index);
        }
    }
    let mut warnings = Vec::new();
    for include in idle_globs.into_values() {
        let warning = Diagnostic::warning("no_match", format!("`{}` matches nothing", include.text));
        let help = match include.block {
            Some(_) => "`whypack outputs` lists the ids".to_owned(),
            None if project.source.join(&include.text).is_dir() => {
                format!("for the files in that folder, write `{}/**`", include.text.trim_end_matches('/'))
            }
            None => "a glob starts from the source folder, and letter case counts except in extensions".to_owned(),
        };
        warnings.push(block.spot_of(include).mark(warning.with_help(help)));
    }
    for index in idle_overrides {
        let glob = &block.override_globs.patterns()[index].text;
        let warning = Diagnostic::warning("no_match", format!("the override `{glob}` matches no input"));
        warnings
            .push(block.overrides[index].spot.mark(warning.with_help("write the whole path from the source folder")));
    }
    warnings
}
