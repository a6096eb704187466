//! The groups and keys of blocks that read only sources, kept from one build of a watch to the next.
//!
//! A scan that recalls a folder gives the very same `Source`s again, and a source never changes once it has its
//! fingerprint. So whatever was worked out from the same ones still holds, and only the keys that a new one is in are
//! hashed again. Nothing here knows what the store holds: every record is still looked up.

use std::sync::{Arc, Mutex};

use super::Request;
use super::inputs::{self, Group};
use super::keys::{self, CHUNK};
use crate::hash::Hash;
use crate::mutex::lock;
use crate::project::{Block, Project};
use crate::source::Source;
use crate::step::Grouping;
use crate::{Diagnostic, Error};

/// For one project. A build that does not stand must not pass it on, since its sources may lack their fingerprints.
pub struct Kept {
    outline: Hash,
    blocks: Vec<Mutex<Option<Arc<Formed>>>>,
}

/// One block.
pub struct Formed {
    /// The sources within its reach.
    sources: Vec<Arc<Source>>,
    /// What each chunk of those adds to its key.
    pub(super) parts: Vec<Hash>,
    pub(super) groups: Vec<Group>,
    pub(super) unmatched: Vec<Diagnostic>,
}

impl Kept {
    /// What an earlier build left, if that was of this project.
    pub fn for_project(earlier: Option<Self>, project: &Project) -> Self {
        let empty = || Self { outline: project.outline, blocks: project.blocks.iter().map(|_| None.into()).collect() };
        earlier.filter(|kept| kept.outline == project.outline).unwrap_or_else(empty)
    }

    /// A block as it is now. None if more than its sources enter its keys, or if one can be in several groups.
    pub(super) fn form(&self, request: Request, index: usize) -> Result<Option<Arc<Formed>>, Error> {
        let block = &request.project.blocks[index];
        if !block.upstream.is_empty() || !block.needs.is_empty() || block.grouping() == Grouping::EachWithNamed {
            return Ok(None);
        }
        let sources = inputs::within_reach(block, &request.scan.sources);
        let earlier = lock(&self.blocks[index]).take().and_then(Arc::into_inner);
        let formed = match earlier.and_then(|formed| Some((formed.replaced_by(sources)?, formed))) {
            Some((replaced, formed)) => formed.updated(request, block, sources, &replaced)?,
            None => Formed::new(request, block, sources)?,
        };
        Ok(Some(lock(&self.blocks[index]).insert(Arc::new(formed)).clone()))
    }
}

impl Formed {
    fn new(request: Request, block: &Block, sources: &[Arc<Source>]) -> Result<Self, Error> {
        let parts = keys::key_in_chunks(request, block, sources)?;
        let groups = inputs::groups(block, inputs::from_sources(block, sources)?);
        let unmatched = inputs::unmatched(request.project, block, sources, &[]);
        Ok(Self { sources: sources.to_vec(), parts, groups, unmatched })
    }

    /// The positions of the sources that are new, if all still have their names.
    fn replaced_by(&self, sources: &[Arc<Source>]) -> Option<Vec<usize>> {
        if sources.len() != self.sources.len() {
            return None;
        }
        let replaced = Vec::from_iter((0..sources.len()).filter(|&at| !Arc::ptr_eq(&sources[at], &self.sources[at])));
        replaced.iter().all(|&at| sources[at].name == self.sources[at].name).then_some(replaced)
    }

    fn updated(
        mut self,
        request: Request,
        block: &Block,
        sources: &[Arc<Source>],
        replaced: &[usize],
    ) -> Result<Self, Error> {
        // That many are hashed sooner on all threads.
        if replaced.len() > sources.len() / 4 {
            return Self::new(request, block, sources);
        }
        for in_chunk in replaced.chunk_by(|a, b| a / CHUNK == b / CHUNK) {
            let index = in_chunk[0] / CHUNK;
            let chunk = sources.chunks(CHUNK).nth(index).expect("a source is in a chunk");
            self.parts[index] = keys::key_chunk(request, block, chunk)?;
            let inputs = inputs::from_sources(block, chunk)?;
            if !inputs.is_empty() {
                inputs::groups(block, inputs).into_iter().for_each(|new| self.put_back(new));
            }
            in_chunk.iter().for_each(|&at| self.sources[at] = sources[at].clone());
        }
        Ok(self)
    }

    /// Puts some inputs of a group in the places of those with their names.
    fn put_back(&mut self, some: Group) {
        let same_names = "the same names give the same groups";
        let at = self.groups.binary_search_by(|group| group.name.cmp(&some.name)).expect(same_names);
        let group = &mut self.groups[at];
        group.id.take();
        for input in some.inputs {
            let at = group.inputs.binary_search_by(|old| old.name.cmp(&input.name)).expect(same_names);
            group.inputs[at] = input;
        }
    }
}
