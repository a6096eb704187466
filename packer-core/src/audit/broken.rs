//! References that a build breaks.
//!
//! It reads the files as a game gets them, in the output folder or in a pack, so it needs to know nothing of the steps
//! between. A path in one is broken if the game gets no file of that name, and yet a source or some block's output has
//! it. A path that led nowhere to begin with is not the build's doing.

use std::cell::LazyCell;
use std::collections::BTreeMap;
use std::sync::Arc;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::Request;
use super::fate::Judge;
use crate::content::Content;
use crate::hash::Hash;
use crate::plan::PlannedOutput;
use crate::project::Block;
use crate::references::{self, Format};
use crate::step::Settings;
use crate::{Diagnostic, disk, tags};

/// The paths in each file, by a brief hash of its content and of how it was read.
#[derive(Default, Clone, PartialEq, Serialize, Deserialize)]
pub struct KnownPaths(BTreeMap<u64, Arc<[String]>>);

/// A file that the game gets, of a type that may name others.
struct Naming<'a> {
    output: PlannedOutput<'a>,
    format: Format,
    content: Content,
}

pub fn check(request: Request, known: &KnownPaths, warnings: &mut Vec<Diagnostic>) -> KnownPaths {
    // What the other blocks would give the game is not known.
    if request.plan.blocks.iter().any(Option::is_none) {
        return known.clone();
    }
    let delivered = delivered(request);
    let files: Vec<Naming> =
        delivered.par_iter().with_min_len(512).filter_map(|&output| Naming::of(request, output)).collect();
    let paths = |file: &Naming| {
        let key = Hash::brief_of(&(file.content.hash, file.format, references::VERSION));
        let read = || Some(file.format.paths(&file.read(request)?).unwrap_or_default().into());
        Some((key, known.0.get(&key).cloned().or_else(read)?))
    };
    let found: Vec<Option<(u64, Arc<[String]>)>> = files.par_iter().with_min_len(16).map(paths).collect();

    let judge = LazyCell::new(|| Judge::new(request, &delivered));
    for (file, found) in files.iter().zip(&found) {
        let paths = found.iter().flat_map(|(_, paths)| paths.iter());
        for name in paths.filter_map(|path| references::resolve(file.output.id, path)) {
            // A sheet's own pages, and all that a manifest hashes, are settled here.
            if file.output.group.made(&name).is_none() || !request.project.blocks[file.output.block].publish {
                warnings.extend(judge.warning(file.output, &name));
            }
        }
    }
    let mut all: BTreeMap<u64, Arc<[String]>> = found.into_iter().flatten().collect();

    let rescaled = rescaled_images(request);
    let is_copy = |output: &PlannedOutput| request.project.blocks[output.block].kind.name == "Copy";
    let copies = request.plan.outputs().take_while(|_| !rescaled.is_empty()).filter(is_copy);
    for file in copies.filter_map(|output| Naming::of(request, output)) {
        let Some((key, paths)) = paths(&file) else { continue };
        for name in paths.iter().filter_map(|path| references::resolve(file.output.id, path)) {
            warnings.extend(rescaled.get(&*name).map(|block| wrong_scale(file.output.id, &name, block)));
        }
        all.insert(key, paths);
    }
    KnownPaths(all)
}

/// The images that have their source's name and another scale, each with its block. A file that is copied as it is, and
/// that gives places in one, gives them in the source's pixels.
fn rescaled_images(request: Request<'_>) -> BTreeMap<&str, &Block> {
    let mut images = BTreeMap::new();
    for (index, plan) in request.plan.planned() {
        let block = &request.project.blocks[index];
        let is_rescaling = |settings: &Settings| settings.values.get("source_scale").is_some_and(|scale| *scale != 1.0);
        if block.kind.name != "Image" || (block.overrides.is_empty() && !is_rescaling(&block.settings)) {
            continue;
        }
        for output in plan.outputs(index) {
            let source = &output.group.entry.name;
            if tags::stripped(source) == tags::stripped(output.id)
                && block.settings_for(source).is_ok_and(|it| is_rescaling(&it))
            {
                images.insert(&**output.id, block);
            }
        }
    }
    images
}

fn wrong_scale(id: &str, name: &str, block: &Block) -> Diagnostic {
    let message = format!("it names {name}, which the block `{}` gives another size", block.name);
    let help = "override `source_scale` with 1.0 for that image, or name the file that has the source's scale";
    Diagnostic::warning("broken_reference", message).with_path(id).with_help(help)
}

/// The outputs that are published, and the inputs of each pack that the game gets.
fn delivered(request: Request<'_>) -> Vec<PlannedOutput<'_>> {
    let Request { project, scan, plan, .. } = request;
    let mut delivered = Vec::new();
    // For each block, the packs that take it and reach the game. Those come later, so they are known first.
    let mut packs: Vec<Vec<&Block>> = vec![Vec::new(); project.blocks.len()];
    for (index, block) in project.blocks.iter().enumerate().rev() {
        let Some(planned) = plan.blocks[index].as_ref().filter(|_| block.publish || !packs[index].is_empty()) else {
            continue;
        };
        let is_packed = |id: &str| packs[index].iter().any(|pack| pack.inputs.takes(Some(&block.name), id).is_some());
        delivered.extend(planned.outputs(index).filter(|output| block.publish || is_packed(output.id)));
        let Some(group) = planned.groups.first().filter(|_| block.kind.name == "Pack") else { continue };
        block.upstream.iter().for_each(|&upstream| packs[upstream].push(block));
        if block.inputs.of_sources().next().is_some() {
            let taken = scan.sources.iter().filter(|source| block.inputs.takes(None, &source.name).is_some());
            delivered.extend(taken.map(|source| PlannedOutput { block: index, id: &source.name, group, made: None }));
        }
    }
    delivered
}

impl<'a> Naming<'a> {
    fn of(request: Request, output: PlannedOutput<'a>) -> Option<Self> {
        Format::of(output.id, 0)?;
        // What is not made, as in a dry run, is taken to be its source. A map's source names other files than it will.
        let content = match output.made {
            Some(made) => made.content.clone(),
            None if request.project.blocks[output.block].kind.name == "Tilemap" => return None,
            None => request.scan.source(output.id)?.content(),
        };
        Some(Self { output, format: Format::of(output.id, content.size)?, content }).filter(|it| it.content.size > 0)
    }

    /// From a file if one has the bytes, so that an output that is fresh is never downloaded or made again for this.
    fn read(&self, request: Request) -> Option<Vec<u8>> {
        let Content { hash, size, .. } = self.content;
        let source = request.scan.source(self.output.id).filter(|source| source.content().hash == hash);
        let mut files =
            source.map(|source| source.path()).into_iter().chain([request.project.output.join(&**self.output.id)]);
        let from_file = files.find_map(|path| disk::read(&path, size).ok().filter(|bytes| Hash::of(bytes) == hash));
        from_file.or_else(|| {
            if request.options.dry_run { request.store.blob(hash) } else { request.blobs.read(&self.content) }
        })
    }
}
