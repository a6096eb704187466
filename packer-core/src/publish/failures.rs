//! Why outputs failed, traced to the sources that have the errors.

use std::collections::{BTreeSet, HashMap};

use crate::Reason;
use crate::plan::{BlockResult, End};
use crate::project::{Block, Project};

/// The most sources named under one failed output. The diagnostics name them all.
const MOST: usize = 8;

/// By block and id, the root causes of each output that failed.
#[derive(Default)]
pub struct Failures<'a>(HashMap<(usize, &'a str), BTreeSet<&'a str>>);

impl<'a> Failures<'a> {
    pub fn find(project: &Project, results: &'a [Option<BlockResult>]) -> Self {
        let mut failures = Self::default();
        for (index, (block, result)) in project.blocks.iter().zip(results).enumerate() {
            let Some(result) = result else { continue };
            for (output, group) in &result.unmade {
                let End::Failed(_, ids) = &result.groups[*group].end else { continue };
                let roots = |id: &'a String| failures.roots(block, id).cloned().unwrap_or_else(|| [&**id].into());
                failures.0.insert((index, output), ids.iter().take(MOST).flat_map(roots).collect());
            }
        }
        failures
    }

    fn roots(&self, block: &Block, id: &'a str) -> Option<&BTreeSet<&'a str>> {
        block.upstream.iter().find_map(|&upstream| self.0.get(&(upstream, id)))
    }

    /// The reason for an output of `block` that needs this source or output.
    pub fn reason(&self, block: &Block, id: &'a str) -> Reason {
        let roots = self.roots(block, id).into_iter().flatten().filter(|root| **root != id).take(MOST);
        Reason::DependencyFailed { id: id.to_owned(), because: roots.map(|root| Reason::failed(root)).collect() }
    }
}
