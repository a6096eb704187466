//! A block's inputs, and the groups that its step puts them in.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::hash::Digest;
use crate::project::{Block, Project, Settings};
use crate::run::{Round, Scope};
use crate::scan::Source;
use crate::step::{self, Grouping, Input, Listing, Need, Origin, Value};
use crate::store::Id;
use crate::{Diagnostic, Error};

/// A block's outputs, by id.
pub type Outputs = Vec<(Arc<str>, Value)>;

pub struct Group {
    pub name: Arc<str>,
    pub inputs: Vec<Input>,
    /// The block's settings, or those of the one input.
    pub settings: Arc<Settings>,
}

pub fn source_inputs(block: &Block, sources: &[Arc<Source>]) -> Result<Vec<Input>, Error> {
    let input = |source: &Arc<Source>| input(block, None, &source.name, || Origin::Source(source.clone()));
    within_reach(block, sources).iter().filter_map(input).collect()
}

/// The stretch of sorted sources that holds all those under the fixed starts of a block's globs.
pub fn within_reach<'a>(block: &Block, sources: &'a [Arc<Source>]) -> &'a [Arc<Source>] {
    let globs = block.includes.iter().filter(|include| include.block.is_none());
    let ranges = globs.map(|include| {
        let folder = &include.pattern.text[..include.pattern.base];
        let start = sources.partition_point(|source| *source.name < *folder);
        (start, start + sources[start..].partition_point(|source| source.name.starts_with(folder)))
    });
    ranges.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).map_or(&[], |(start, end)| &sources[start..end])
}

fn input(
    block: &Block,
    from: Option<&str>,
    name: &Arc<str>,
    origin: impl FnOnce() -> Origin,
) -> Option<Result<Input, Error>> {
    let base = block.takes(from, name)?;
    let settings = block.settings_for(name).map_err(Error::usage);
    Some(settings.map(|settings| Input { name: name.clone(), base, settings, origin: origin() }))
}

/// Adds the outputs of upstream blocks to a block's sources, and sorts them all by name.
pub fn with_upstream(
    project: &Project,
    block: &Block,
    mut inputs: Vec<Input>,
    mut outputs_of: impl FnMut(usize) -> Result<Outputs, Error>,
) -> Result<Vec<Input>, Error> {
    for &upstream in &block.upstream {
        for (id, value) in outputs_of(upstream)? {
            let from = Some(&*project.blocks[upstream].name);
            inputs.extend(input(block, from, &id, || Origin::Block(upstream, value)).transpose()?);
        }
    }
    if !block.upstream.is_empty() {
        inputs.sort_by(|a, b| a.name.cmp(&b.name));
    }
    Ok(inputs)
}

pub fn groups(block: &Block, inputs: Vec<Input>) -> Vec<Group> {
    let group = |name: &str, inputs| Group { name: name.into(), inputs, settings: block.settings.clone() };
    match block.settings.step.grouping() {
        Grouping::EachInput => {
            let alone = |input: Input| Group {
                name: input.name.clone(),
                settings: input.settings.clone(),
                inputs: vec![input],
            };
            inputs.into_iter().map(alone).collect()
        }
        Grouping::ByFolder => {
            let mut folders = BTreeMap::<String, Vec<Input>>::new();
            for input in inputs {
                let folder = input.name[input.base..].split_once('/').map_or("", |(folder, _)| folder);
                match folders.get_mut(folder) {
                    Some(inputs) => inputs.push(input),
                    None => _ = folders.insert(folder.to_owned(), vec![input]),
                }
            }
            folders.into_iter().map(|(name, inputs)| group(&name, inputs)).collect()
        }
        // Globs that match nothing make nothing, but a block with no globs still has its one job.
        Grouping::Whole if inputs.is_empty() && block.includes.iter().any(|it| it.block.is_none()) => Vec::new(),
        Grouping::Whole => vec![group("", inputs)],
    }
}

/// The names of the groups that are short of inputs if this source folder cannot be read. `None` means any group.
pub fn groups_under<'a>(block: &Block, folder: &'a str) -> Option<Vec<&'a str>> {
    let globs = block.includes.iter().filter(|include| include.block.is_none() && include.pattern.reaches(folder));
    match block.settings.step.grouping() {
        Grouping::EachInput => Some(Vec::new()),
        Grouping::ByFolder => {
            globs.map(|include| Some(folder.get(include.pattern.base..)?.split_once('/')?.0)).collect()
        }
        Grouping::Whole => None,
    }
}

/// Adds an input to the key if it is a source, and to the expects if another block made it.
pub fn digest_input(input: &Input, key: &mut Digest, expects: &mut Digest) {
    let digest = if input.upstream().is_some() { expects } else { key };
    digest.text(&input.name).hash(input.settings.hash).hash(input.fingerprint());
    if let Some(platform) = input.platform() {
        digest.text(platform);
    }
}

impl Group {
    pub fn view<'a>(&'a self, block: &'a Block) -> step::Group<'a> {
        step::Group { block: &block.name, name: &self.name, inputs: &self.inputs }
    }

    pub fn list(&self, block: &Block) -> Listing {
        self.settings.step.list(&self.view(block))
    }

    /// What makes it, in words.
    pub fn maker(&self, block: &Block) -> String {
        maker(block, &self.name)
    }

    /// The files that its settings need, with their fingerprints.
    pub fn needs(&self, round: &Round) -> Result<Vec<(Need, Vec<Input>)>, Diagnostic> {
        let all = self.inputs.iter().map(|input| &input.settings).chain([&self.settings]);
        let mut needs: Vec<&Need> = all.flat_map(|settings| &settings.needs).collect();
        needs.sort();
        needs.dedup();
        let input = |source: &Arc<Source>| {
            round.fingerprint(source);
            let (name, settings) = (source.name.clone(), self.settings.clone());
            let input = Input { name, base: 0, settings, origin: Origin::Source(source.clone()) };
            source.error().map_or(Ok(input), |error| Err(error.clone()))
        };
        let files = |need: &Need| match round.scan.needs.get(need) {
            Some(found) => found.as_ref().map_err(Clone::clone)?.iter().map(input).collect(),
            None => Err(Diagnostic::error("bad_setting", format!("{need:?} is needed only when two overrides meet"))),
        };
        needs.into_iter().map(|need| Ok((need.clone(), files(need)?))).collect()
    }

    pub fn id(&self, scope: &Scope, needs: &[(Need, Vec<Input>)]) -> Id {
        let (mut key, mut expects) = (Digest::new("group"), scope.expects());
        key.text(&scope.block.name).text(&self.name).hash(self.settings.hash);
        for input in self.inputs.iter().chain(needs.iter().flat_map(|(_, files)| files)) {
            digest_input(input, &mut key, &mut expects);
        }
        Id::new(key.finish(), expects.finish())
    }
}

/// What makes a group's outputs, in words.
pub fn maker(block: &Block, group: &str) -> String {
    if group.is_empty() {
        format!("the block `{}`", block.name)
    } else {
        format!("{group} in the block `{}`", block.name)
    }
}

/// Warnings of globs that match nothing.
pub fn unmatched(project: &Project, block: &Block, inputs: &[Input]) -> Vec<Diagnostic> {
    let from = |input: &Input| input.upstream().map(|upstream| &project.blocks[upstream].name);
    let mut warnings = Vec::new();
    for include in &block.includes {
        let whole_block = include.block.is_some() && include.pattern.text == "**";
        if !whole_block
            && !inputs.iter().any(|it| from(it) == include.block.as_ref() && include.pattern.matches(&it.name))
        {
            let warning = Diagnostic::warning("no_match", format!("`{}` matches nothing", include.text));
            let help = match include.block {
                Some(_) => "`whypack outputs` lists the ids".to_owned(),
                None if project.source.join(&include.text).is_dir() => {
                    format!("for the files in that folder, write `{}/**`", include.text.trim_end_matches('/'))
                }
                None => "a glob starts from the source folder, and letter case counts except in extensions".to_owned(),
            };
            warnings.push(include.spot.mark(warning.with_help(help)));
        }
    }
    for it in block.overrides.iter().filter(|it| !inputs.iter().any(|input| it.pattern.matches(&input.name))) {
        let warning = Diagnostic::warning("no_match", format!("the override `{}` matches no input", it.pattern.text));
        warnings.push(it.spot.mark(warning.with_help("write the whole path from the source folder")));
    }
    warnings
}
