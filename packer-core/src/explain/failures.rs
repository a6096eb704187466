//! Why outputs failed, traced to the sources that have the errors. All the outputs of a group share one list.

use std::collections::HashMap;
use std::sync::Arc;

use super::Builds;
use crate::plan::GroupState;
use crate::record::{Cause, CauseId, Causes};

#[derive(Clone, Copy)]
struct Failure {
    /// The inputs that failed.
    reasons: CauseId,
    /// The sources behind those.
    roots: CauseId,
}

/// By block and id.
pub struct Failures<'a>(HashMap<(usize, &'a str), Failure>);

/// This source or output has an error of its own.
pub fn own_error(id: &Arc<str>, causes: &mut Causes) -> CauseId {
    causes.add(Cause::Failed { id: id.clone(), because: CauseId::NONE })
}

impl<'a> Failures<'a> {
    pub fn find(builds: Builds<'a>, causes: &mut Causes) -> Self {
        let mut failures = Self(HashMap::new());
        for (index, plan) in builds.plan.planned() {
            let upstream = &builds.project.blocks[index].upstream;
            let mut by_group = HashMap::new();
            for output in &plan.unmade {
                let GroupState::Failed(_, inputs) = &plan.groups[output.group].state else { continue };
                let failure = *by_group.entry(output.group).or_insert_with(|| failures.trace(upstream, inputs, causes));
                failures.0.insert((index, &output.id), failure);
            }
        }
        failures
    }

    fn trace(&self, upstream: &[usize], inputs: &'a [Arc<str>], causes: &mut Causes) -> Failure {
        let mut reasons = Vec::new();
        let mut roots = Vec::new();
        for id in inputs {
            let own = own_error(id, causes);
            let behind = upstream.iter().find_map(|&block| self.0.get(&(block, &**id))).map_or(own, |it| it.roots);
            roots.push(behind);
            // An output that has the name of the source that failed needs no telling twice.
            reasons.push(if behind == own {
                own
            } else {
                causes.add(Cause::Failed { id: id.clone(), because: behind })
            });
        }
        Failure { reasons: causes.all(reasons), roots: causes.all(roots) }
    }

    pub fn of(&self, block: usize, id: &'a str) -> Option<CauseId> {
        self.0.get(&(block, id)).map(|failure| failure.reasons)
    }
}
