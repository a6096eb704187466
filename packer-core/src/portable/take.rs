//! Takes a snapshot of the last build, from its record and its traces.

use std::collections::{BTreeMap, BTreeSet};

use rayon::prelude::*;

use super::{Action, BlockState, Machine, Snapshot, Values};
use crate::hash::{Digest, Hash};
use crate::private::{self, Trust};
use crate::project::Project;
use crate::record::{BlockRecord, BuildRecord};
use crate::scan::Scan;
use crate::source::Source;
use crate::store::Store;
use crate::trace::{Carries, Node, Role, Trace};
use crate::{Diagnostic, disk, media, names, platform, source, steps};

/// The largest source that is read for its line ends.
const MOST_TEXT: u64 = 64 << 20;
/// No Git LFS pointer is as long as this.
const POINTER_BYTES: u64 = 1024;

pub struct Request<'a> {
    pub project: &'a Project,
    pub record: &'a BuildRecord,
    pub store: &'a Store,
    pub scan: &'a Scan,
    pub profile: Option<String>,
}

fn brief(hash: Hash) -> String {
    format!("{hash:.16}")
}

/// The entries of a contract, but for the platform.
fn versions(contract: &str) -> impl Iterator<Item = &str> {
    contract.split(", ").filter(|entry| !entry.starts_with("platform "))
}

impl Snapshot {
    pub fn take(request: &Request) -> Result<Self, Diagnostic> {
        let Request { project, record, scan, .. } = *request;
        let machine = Machine {
            release: env!("CARGO_PKG_VERSION").to_owned(),
            platform: platform::TAG.trim_start_matches("platform ").to_owned(),
            profile: request.profile.clone(),
        };
        let mut snapshot = Self { machine, ..Self::default() };
        for (name, block) in record.blocks.iter().filter(|(_, block)| block.behind.is_none()) {
            snapshot.blocks.insert(name.clone(), BlockState::take(request, name, block)?);
        }
        let declared = project.blocks.iter().map(|block| &block.name);
        let unbuilt = declared.filter(|name| !snapshot.blocks.contains_key(*name)).cloned().collect();
        snapshot.unbuilt = unbuilt;

        let hashes: BTreeMap<&String, &String> = snapshot.blocks.values().flat_map(|block| &block.sources).collect();
        let files: Vec<_> =
            scan.files().filter_map(|file| Some((file, *hashes.get(&file.name.to_string())?))).collect();
        let quirks: Vec<_> = files.par_iter().map(|(file, hash)| quirk_of(file, hash)).collect();
        for ((file, _), quirk) in files.iter().zip(quirks) {
            match quirk {
                Some(Quirk::LfsPointer) => _ = snapshot.lfs_pointers.insert(file.name.to_string()),
                Some(Quirk::CrLf { with_lf }) => _ = snapshot.with_lf.insert(file.name.to_string(), brief(with_lf)),
                None => {}
            }
        }
        Ok(snapshot)
    }
}

/// What a checkout may have done to a file.
enum Quirk {
    LfsPointer,
    CrLf { with_lf: Hash },
}

/// `hash` is the one that the build saw. Nothing is said of a file that has changed since.
fn quirk_of(file: &Source, hash: &str) -> Option<Quirk> {
    let is_binary = names::is_art(&file.name) && !steps::picture::is_svg(&file.name);
    let bytes = disk::read(&file.path(), if is_binary { POINTER_BYTES } else { MOST_TEXT }).ok()?;
    let quirk = if media::refuse_pointer(&bytes).is_err() {
        Quirk::LfsPointer
    } else if !bytes.contains(&0) && bytes.array_windows().any(|pair| pair == b"\r\n") {
        let kept = (0..bytes.len()).filter(|&at| !bytes[at..].starts_with(b"\r\n"));
        Quirk::CrLf { with_lf: Hash::of(&Vec::from_iter(kept.map(|at| bytes[at]))) }
    } else {
        return None;
    };
    (brief(Hash::of(&bytes)) == hash).then_some(quirk)
}

fn values(json: &str, trust: Trust) -> Values {
    let values: Values = serde_json::from_str(json).unwrap_or_default();
    values.into_iter().map(|(name, value)| (name, private::setting(value, trust))).collect()
}

impl BlockState {
    fn take(request: &Request, name: &str, block: &BlockRecord) -> Result<Self, Diagnostic> {
        let definition = &block.definition;
        let step = definition.contract.split(' ').next().unwrap_or_default();
        let trust = Trust::in_step(step);
        let mut state = Self {
            step: step.to_owned(),
            versions: versions(&definition.contract).map(str::to_owned).collect(),
            inputs: definition.inputs.clone(),
            publish: block.is_published,
            has_failed: block.id.is_none(),
            settings: values(&definition.settings, trust),
            ..Self::default()
        };
        // What failed keeps an earlier build's bytes, which say nothing of this one.
        let current = block.outputs.iter().filter(|output| output.behind.is_none());
        for output in current.clone().filter(|_| block.is_published) {
            state.outputs.insert(output.version.id.to_string(), brief(output.version.hash));
        }
        let groups: BTreeSet<_> = current.map(|output| (&output.version.group, output.version.trace)).collect();
        for (group, trace) in groups {
            let trace = request.record.trace(trace, request.store).ok_or_else(|| {
                Diagnostic::error("not_cached", format!("the last build of `{name}` has left the cache"))
                    .with_help("run `whypack build`, with `--force` if it finds nothing to do")
            })?;
            state.add_inputs(&trace, &definition.settings, trust);
            state.add_actions(&trace, if group.is_empty() { name } else { group });
        }
        if state.has_failed {
            state.add_sources_of_failures(request, name);
        }
        Ok(state)
    }

    /// `plain` has the block's own settings, in JSON.
    fn add_inputs(&mut self, trace: &Trace, plain: &str, trust: Trust) {
        let mut overrides = Vec::new();
        for settings in &trace.settings {
            self.versions.extend(versions(&settings.contract).map(str::to_owned));
            let mut own = if settings.json == plain { Values::new() } else { values(&settings.json, trust) };
            own.retain(|name, value| self.settings.get(name) != Some(value));
            overrides.push(own);
        }
        for input in &trace.inputs {
            let name = private::name(&input.name);
            if input.block.is_none() {
                self.sources.insert(name.to_owned(), brief(input.hash));
            }
            let own = &overrides[input.settings as usize];
            if input.role == Role::Input && !own.is_empty() {
                self.overrides.insert(name.to_owned(), own.clone());
            }
        }
    }

    fn add_actions(&mut self, trace: &Trace, group: &str) {
        // What is only passed on cannot come out otherwise.
        let nodes = trace.nodes.iter().zip(trace.assets(group)).filter(|(node, _)| node.carries != Carries::Copy);
        for (node, asset) in nodes {
            let key = format!("{:.12}", recipe_of(node, trace));
            let result = Digest::new("result").number(node.bytes).number(node.facts).finish();
            self.results.insert(key.clone(), format!("{result:.8}"));
            let name = trace.recipe(node).action.clone();
            self.actions.entry(key).or_insert_with(|| Action { name, asset: asset.to_owned() });
        }
    }

    /// A group that failed left no trace, and its sources may be the very cause. They are hashed as they are now.
    fn add_sources_of_failures(&mut self, request: &Request, name: &str) {
        let Some(block) = request.project.blocks.iter().find(|block| block.name == name) else { return };
        let taken = request.scan.sources.iter().filter(|source| block.inputs.takes(None, &source.name).is_some());
        let needed = block.needs.iter().filter_map(|need| request.scan.needs.get(need)).flatten().flatten();
        for source in taken.chain(needed) {
            let name = private::name(&source.name);
            if !self.sources.contains_key(name)
                && let Ok(bytes) = disk::read(&source.path(), source::MOST_BYTES)
            {
                self.sources.insert(name.to_owned(), brief(Hash::of(&bytes)));
            }
        }
    }
}

/// All that an action's result should follow from, on any platform.
fn recipe_of(node: &Node, trace: &Trace) -> Hash {
    let recipe = trace.recipe(node);
    let mut digest = Digest::new(&recipe.action);
    for version in versions(&recipe.contract) {
        digest.text(version);
    }
    for (field, &value) in &recipe.fields {
        digest.text(field).number(value);
    }
    for &input in &node.inputs {
        digest.hash(trace.inputs[input as usize].hash);
    }
    for edge in &node.reads {
        digest.number(edge.view);
    }
    digest.finish()
}
