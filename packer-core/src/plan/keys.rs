//! The ids of records. The table in the parent module says what each holds.

use std::sync::Arc;

use rayon::prelude::*;

use super::Request;
use super::formed::Formed;
use super::inputs::{self, Group, Placement};
use crate::Error;
use crate::hash::{Digest, Hash};
use crate::project::Block;
use crate::source::Source;
use crate::step::host::Call;
use crate::step::{Grouping, Input, Needed, Settings};
use crate::store::Id;

/// An upstream block with no outputs, and the id that stands in for them.
pub struct StandIn<'a> {
    pub block: &'a str,
    pub id: Id,
}

/// How many sources at a time go through every stage of keying, while they are in the CPU's cache.
///
/// Each chunk is hashed apart, so that an edit in a watch hashes one. A new source of another block, among this one's,
/// may so change its key. Its groups are then looked up one by one, and are all hits.
pub const CHUNK: usize = 32;

/// A block's sources, and its key, which they and its settings decide.
pub struct KeyedSources {
    /// Given if its groups are kept for the next build.
    pub formed: Option<Arc<Formed>>,
    pub key: Hash,
    /// The records under the key, each for another state of the upstream.
    pub candidates: Vec<Id>,
}

impl KeyedSources {
    pub fn new(request: Request, index: usize) -> Result<Self, Error> {
        let block = &request.project.blocks[index];
        let formed = request.kept.map_or(Ok(None), |kept| kept.form(request, index))?;
        let key = match &formed {
            Some(formed) => block_key(request, block, &formed.parts),
            None => {
                let parts = key_in_chunks(request, block, inputs::within_reach(block, &request.scan.sources))?;
                block_key(request, block, &parts)
            }
        };
        let candidates = request.store.block(&block.name, block.cache_tier(), request.blobs).probe(key);
        Ok(Self { formed, key, candidates })
    }
}

/// Fingerprints those of these sources that a block takes, and gives what they add to its key. It makes no `Input`s,
/// which a block that is a hit never needs.
pub fn key_chunk(request: Request, block: &Block, sources: &[Arc<Source>]) -> Result<Hash, Error> {
    let mut part = Digest::with_room(sources.len() * 128);
    for source in sources {
        if let Some(Placement { base, settings, folder_settings }) = Placement::of_source(block, &source.name)? {
            request.fingerprinter.take(source);
            let folder_settings = folder_settings.as_deref().map(Arc::as_ref);
            add_parts(&mut part, &source.name, source.content().hash, &settings, folder_settings).number(base as u64);
        }
    }
    Ok(part.finish())
}

/// The same for many, with a part of the key for each chunk.
pub fn key_in_chunks(request: Request, block: &Block, sources: &[Arc<Source>]) -> Result<Vec<Hash>, Error> {
    sources.par_chunks(CHUNK).with_max_len(1).map(|chunk| key_chunk(request, block, chunk)).collect()
}

fn block_key(request: Request, block: &Block, parts: &[Hash]) -> Hash {
    let mut key = Digest::new("block");
    key.text(&block.name).hash(block.settings.hash).number(parts.len() as u64);
    parts.iter().for_each(|&part| _ = key.hash(part));
    for source in block.needs.iter().flat_map(|need| &request.scan.needs[need]).flatten() {
        request.fingerprinter.take(source);
        key.text(&source.name).hash(source.content().hash);
    }
    key.finish()
}

fn add_input<'d>(digest: &'d mut Digest, input: &Input) -> &'d mut Digest {
    add_parts(digest, &input.name, input.fingerprint(), &input.settings, input.folder_settings.as_deref())
}

fn add_parts<'d>(
    digest: &'d mut Digest,
    name: &str,
    fingerprint: Hash,
    settings: &Settings,
    folder_settings: Option<&Settings>,
) -> &'d mut Digest {
    digest.text(name).hash(settings.hash).hash(fingerprint);
    if let Some(shared) = folder_settings {
        digest.hash(shared.hash);
    }
    match settings.platform_for(name) {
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
    pub fn block(&self, key: Hash, upstream: &[Input]) -> Id {
        let mut expects = self.start_expects();
        for input in upstream {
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
