//! Which blocks take a source, found without asking each of them.

use super::Block;
use crate::glob::PatternSet;

/// Every block's globs of sources.
pub struct Takers {
    globs: PatternSet,
    /// The block of each glob.
    blocks: Vec<usize>,
}

impl Takers {
    pub fn new(all: &[Block]) -> Self {
        let mut globs = Vec::new();
        let mut blocks = Vec::new();
        for (index, block) in all.iter().enumerate() {
            for include in block.inputs.of_sources() {
                globs.push(include.pattern.clone());
                blocks.push(index);
            }
        }
        Self { globs: PatternSet::new(globs), blocks }
    }
}

impl super::Project {
    /// The blocks that take this source. One may come more than once.
    pub fn takers<'a>(&'a self, source: &'a str) -> impl Iterator<Item = usize> + 'a {
        let blocks = self.takers.globs.matching(source).map(|glob| self.takers.blocks[glob]);
        blocks.filter(|&block| !self.blocks[block].inputs.excludes(source))
    }

    pub fn takes(&self, source: &str) -> bool {
        self.takers(source).next().is_some()
    }

    /// Whether a block may take a source under this folder.
    pub fn reaches(&self, folder: &str) -> bool {
        let mut blocks = self.takers.globs.reaching(folder).map(|glob| self.takers.blocks[glob]);
        blocks.any(|block| !self.blocks[block].inputs.excludes_all_under(folder))
    }

    pub fn reads_sources(&self) -> bool {
        !self.takers.blocks.is_empty()
    }
}
