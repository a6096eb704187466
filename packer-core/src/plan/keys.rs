//! The ids of records. The table in the parent module says what each holds.

use std::sync::Arc;

use rayon::prelude::*;

use super::Request;
use super::formed::Formed;
use super::inputs::{self, Group};
use crate::Error;
use crate::hash::{Digest, Hash};
use crate::project::Block;
use crate::source::Source;
use crate::step::host::Call;
use crate::step::{Grouping, Input, Needed};
use crate::store::Id;

/// An upstream block with no outputs, and the id that stands in for them.
pub struct StandIn<'a> {
    pub block: &'a str,
    pub id: Id,
}

/// How many sources at a time go through every stage of keying, while they are in the CPU's cache.
pub const CHUNK: usize = 32;

/// A block's sources, and its key, which they and its settings decide.
pub struct KeyedSources {
    pub sources: Sources,
    pub key: Hash,
    /// The records under the key, each for another state of the upstream.
    pub candidates: Vec<Id>,
}

pub enum Sources {
    Loose(Vec<Input>),
    /// In their groups, which are kept for the next build.
    Formed(Arc<Formed>),
}

impl KeyedSources {
    pub fn new(request: Request, index: usize) -> Result<Self, Error> {
        let block = &request.project.blocks[index];
        let (key, sources) = match request.kept.map_or(Ok(None), |kept| kept.form(request, index))? {
            Some(formed) => (block_key(request, block, &formed.parts), Sources::Formed(formed)),
            None => {
                let (inputs, parts) =
                    key_in_chunks(request, block, inputs::within_reach(block, &request.scan.sources))?;
                (block_key(request, block, &parts), Sources::Loose(inputs))
            }
        };
        let candidates = request.store.block(&block.name, block.cache_tier(), request.blobs).probe(key);
        Ok(Self { sources, key, candidates })
    }
}

/// Those of these sources that a block takes, with their fingerprints, and what they add to its key.
pub fn key_chunk(request: Request, block: &Block, sources: &[Arc<Source>]) -> Result<(Vec<Input>, Digest), Error> {
    let inputs = inputs::from_sources(block, sources)?;
    let mut part = Digest::default();
    for input in &inputs {
        inputs::fingerprint(request, input);
        add_input(&mut part, input).number(input.base as u64);
    }
    Ok((inputs, part))
}

/// The same for many, with a part of the key for each chunk.
pub fn key_in_chunks(
    request: Request,
    block: &Block,
    sources: &[Arc<Source>],
) -> Result<(Vec<Input>, Vec<Digest>), Error> {
    let keyed = sources.par_chunks(CHUNK).with_max_len(1).map(|chunk| key_chunk(request, block, chunk));
    let keyed: Vec<_> = keyed.collect::<Result<_, Error>>()?;
    let mut all = Vec::with_capacity(keyed.iter().map(|(inputs, _)| inputs.len()).sum());
    let mut parts = Vec::with_capacity(keyed.len());
    for (inputs, part) in keyed {
        all.extend(inputs);
        parts.push(part);
    }
    Ok((all, parts))
}

fn block_key(request: Request, block: &Block, parts: &[Digest]) -> Hash {
    let mut start = Digest::new("block");
    start.text(&block.name).hash(block.settings.hash);
    let mut needs = Digest::default();
    for source in block.needs.iter().flat_map(|need| &request.scan.needs[need]).flatten() {
        request.fingerprinter.take(source);
        needs.text(&source.name).hash(source.content().hash);
    }
    Digest::finish_all(std::iter::once(&start).chain(parts).chain([&needs]))
}

fn add_input<'d>(digest: &'d mut Digest, input: &Input) -> &'d mut Digest {
    digest.text(&input.name).hash(input.settings.hash).hash(input.fingerprint());
    if let Some(shared) = &input.folder_settings {
        digest.hash(shared.hash);
    }
    match input.platform() {
        Some(platform) => digest.text(platform),
        None => digest,
    }
}

/// Makes the ids in one block.
pub struct Keys<'a> {
    pub block: &'a Block,
    pub stand_ins: Vec<StandIn<'a>>,
}

impl Keys<'_> {
    fn start_expects(&self) -> Digest {
        let mut expects = Digest::new("expects");
        for stand_in in &self.stand_ins {
            expects.hash(stand_in.id.0);
        }
        expects
    }

    /// `key` is that of its sources.
    pub fn block(&self, key: Hash, inputs: &[Input]) -> Id {
        let mut expects = self.start_expects();
        for input in inputs.iter().filter(|input| input.upstream().is_some()) {
            add_input(&mut expects, input).number(input.base as u64);
        }
        Id::new(key, expects.finish())
    }

    pub fn group(&self, group: &Group, needs: &[Needed]) -> Id {
        let mut key = Digest::new("group");
        let mut expects = self.start_expects();
        key.text(&self.block.name).text(&group.name).hash(group.settings.hash);
        for input in group.inputs.iter().chain(needs.iter().flat_map(|needed| &needed.files)) {
            add_input(if input.upstream().is_some() { &mut expects } else { &mut key }, input);
        }
        // An atlas may name a frame by its path under the glob's fixed start.
        if self.block.grouping() != Grouping::EachInput {
            group.inputs.iter().for_each(|input| _ = key.number(input.base as u64));
        }
        Id::new(key.finish(), expects.finish())
    }

    /// `fields` are the action's, in JSON.
    pub fn action(&self, call: &Call, fields: &[u8]) -> Id {
        let mut key = Digest::new("action");
        let mut expects = self.start_expects();
        key.text(self.block.kind.name).number(self.block.kind.version.into()).text(call.action.name()).bytes(fields);
        key.text(&call.codecs().join(", ")).number(call.inputs.len() as u64);
        for input in call.inputs {
            if input.upstream().is_some() {
                key.number(1);
                expects.hash(input.content().hash);
            } else {
                key.number(0).hash(input.content().hash);
            }
        }
        for part in call.parts {
            expects.hash(part.content.hash);
        }
        Id::new(key.finish(), expects.finish())
    }
}
