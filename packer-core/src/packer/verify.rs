//! `verify`: a build with no cache, compared with what the cache and the output folder hold.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use schemars::JsonSchema;
use serde::Serialize;

use super::Packer;
use super::session::Session;
use crate::content::Content;
use crate::plan::Wanted;
use crate::project::Project;
use crate::publish::Folder;
use crate::report::SCHEMA;
use crate::scan::Reach;
use crate::trace::{Node, Trace};
use crate::{Diagnostic, Error, Options};

/// Whether a clean build gives the same bytes.
#[derive(Debug, Clone, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Verdict {
    /// The version of this format: 1.
    pub schema: u32,
    /// Whether nothing differs and nothing failed.
    pub ok: bool,
    /// How many outputs were compared.
    pub compared: u64,
    /// Actions that gave two results for one recipe, such as `sprite of hero.png`.
    pub nondeterministic: Vec<Mismatch>,
    /// Outputs whose bytes from the cache differ from a clean build's.
    pub differing: Vec<Mismatch>,
    /// Files in the output folder that differ from a clean build's. One that is not there yet does not count.
    pub outdated: Vec<Mismatch>,
    /// Errors that kept something from being compared, and a warning if the remote cache failed.
    pub diagnostics: Vec<Diagnostic>,
}

/// An action or an output that differs.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Mismatch {
    /// Its block.
    pub block: String,
    /// The action in words, or the output's id.
    pub name: String,
}

#[derive(Default)]
struct Pass {
    outputs: BTreeMap<(usize, Arc<str>), Content>,
    traces: Vec<(usize, Trace)>,
    errors: Vec<Diagnostic>,
}

impl Packer {
    /// Builds through the cache and again in scratch space with none, and compares. The output folder is only read.
    pub fn verify(&self, options: &Options) -> Result<Verdict, Error> {
        let project = self.project(options)?;
        let options = &Options { remote_write: false, ..options.clone() };
        let cached =
            self.pass(&project, &Options { dry_run: false, no_cache: false, force: false, ..options.clone() })?;
        let clean = self.pass(&project, &Options { dry_run: false, no_cache: true, ..options.clone() })?;
        let mismatch =
            |block: usize, name: &str| Mismatch { block: project.blocks[block].name.clone(), name: name.to_owned() };

        let nodes = cached.traces.iter().flat_map(|(_, trace)| &trace.nodes);
        let results: HashMap<u64, _> = nodes.map(|node| (node.id, (node.facts, node.bytes))).collect();
        let mut nondeterministic = Vec::new();
        for (block, trace) in &clean.traces {
            let differs =
                |node: &&Node| results.get(&node.id).is_some_and(|result| *result != (node.facts, node.bytes));
            nondeterministic
                .extend(trace.nodes.iter().filter(differs).map(|node| mismatch(*block, &trace.describe(node))));
        }
        let only_cached = cached.outputs.keys().filter(|key| !clean.outputs.contains_key(key));
        let unequal =
            clean.outputs.iter().filter(|(key, content)| cached.outputs.get(key) != Some(content)).map(|(key, _)| key);
        let differing: Vec<_> = unequal.chain(only_cached).map(|(block, id)| mismatch(*block, id)).collect();
        let folder = Folder(&project.output);
        let published = clean
            .outputs
            .iter()
            .filter(|((block, id), _)| project.blocks[*block].publish && folder.stamp(id).is_some());
        let outdated = published.filter(|((_, id), content)| !folder.holds(id, content));
        let outdated: Vec<_> = outdated.map(|((block, id), _)| mismatch(*block, id)).collect();

        let crate::Report { ok, diagnostics, .. } = crate::Report::new([cached.errors, clean.errors].concat());
        let ok = ok && nondeterministic.is_empty() && differing.is_empty() && outdated.is_empty();
        Ok(Verdict {
            schema: SCHEMA,
            ok,
            compared: clean.outputs.len() as u64,
            nondeterministic,
            differing,
            outdated,
            diagnostics,
        })
    }

    fn pass(&self, project: &Project, options: &Options) -> Result<Pass, Error> {
        let selected = project.select(&options.blocks)?;
        let session = Session::open(self, project, options, self.remote(project, options)?);
        session.attempt(Reach::Stamps, |attempt| {
            let plan = attempt.plan(Wanted::Blocks(&selected))?;
            let mut pass = Pass::default();
            for output in plan.outputs() {
                pass.outputs.extend(output.made.map(|made| ((output.block, made.id.clone()), made.content.clone())));
            }
            for (block, planned) in plan.planned() {
                let traces =
                    planned.groups.iter().filter_map(|group| Trace::decode(&session.store.blob(group.entry.trace)?));
                pass.traces.extend(traces.map(|trace| (block, trace)));
            }
            pass.errors.extend(plan.diagnostics().filter(|it| it.is_error()).cloned());
            pass.errors.extend(session.store.remote_warning());
            Ok(pass)
        })
    }
}
