//! Names what differs between a record from elsewhere and the build here. The record is the old side of each reason.

use std::collections::{BTreeMap, BTreeSet};

use schemars::JsonSchema;
use serde::Serialize;
use serde_json::{Value, json};

use super::{BlockState, Machine, Snapshot};
use crate::report::{Difference, OutputChange, Rename};
use crate::{Diagnostic, Reason, tags};

/// What a comparison with a record says besides its causes.
#[derive(Debug, Clone, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct RecordComparison {
    /// Where the record was made.
    pub there: Machine,
    /// Where the latest build was made.
    pub here: Machine,
    /// Warnings of sources that differ only by `line_ends` or as an `lfs_pointer`, of blocks `not_compared`, and that
    /// a `build_failed`.
    pub diagnostics: Vec<Diagnostic>,
}

pub struct Differences {
    pub causes: Vec<Reason>,
    /// Sorted by id.
    pub outputs: Vec<OutputChange>,
    pub comparison: RecordComparison,
}

fn keys_of<'a, V>(old: &'a BTreeMap<String, V>, new: &'a BTreeMap<String, V>) -> BTreeSet<&'a String> {
    old.keys().chain(new.keys()).collect()
}

pub fn compare(there: &Snapshot, here: &Snapshot) -> Differences {
    let mut causes = Vec::new();
    let mut results = Vec::new();
    let mut diagnostics = Vec::new();
    let mut sources = Sources::default();
    let mut published = [BTreeMap::new(), BTreeMap::new()];
    for name in keys_of(&there.blocks, &here.blocks) {
        if there.unbuilt.contains(name) || here.unbuilt.contains(name) {
            let side = if here.unbuilt.contains(name) { "here" } else { "in the record" };
            let message = format!("the block `{name}` is not compared, since the last build {side} left it out");
            diagnostics.push(Diagnostic::warning("not_compared", message));
            continue;
        }
        let states = [there.blocks.get(name), here.blocks.get(name)];
        for (all, state) in published.iter_mut().zip(states) {
            let outputs = state.into_iter().flat_map(|state| &state.outputs);
            all.extend(outputs.map(|(id, hash)| (id.clone(), (name, hash))));
        }
        match states {
            [Some(old), Some(new)] => {
                causes.extend(of_definition(name, old, new));
                sources.add(old, new);
                results.extend(of_results(name, old, new, [&there.machine, &here.machine]));
            }
            [None, _] => causes.push(Reason::blocks_changed(None, Some(name))),
            [_, None] => causes.push(Reason::blocks_changed(Some(name), None)),
        }
    }
    diagnostics.extend(of_failures(there, "in the record").into_iter().chain(of_failures(here, "here")));
    // Many blocks have one codec.
    let mut seen = BTreeSet::new();
    causes.retain(|cause| seen.insert(format!("{cause:?}")));
    diagnostics.extend(sources.changed.iter().filter_map(|(path, hashes)| of_checkout(path, *hashes, there, here)));
    causes.extend(sources.into_causes().into_iter().chain(results));

    let [old, new] = &published;
    let change = |id: &String| {
        let [before, after] = [old.get(id), new.get(id)];
        let change = Difference::between(before.map(|(_, hash)| hash), after.map(|(_, hash)| hash))?;
        Some(OutputChange { id: id.clone(), block: after.or(before)?.0.clone(), change })
    };
    let outputs = keys_of(old, new).into_iter().filter_map(change).collect();
    let comparison = RecordComparison { there: there.machine.clone(), here: here.machine.clone(), diagnostics };
    Differences { causes, outputs, comparison }
}

fn of_failures(snapshot: &Snapshot, side: &str) -> Option<Diagnostic> {
    let failed = snapshot.blocks.iter().filter(|(_, block)| block.has_failed);
    let failed = Vec::from_iter(failed.map(|(name, _)| format!("`{name}`")));
    let message = format!("the build {side} failed in {}, so it lacks outputs", failed.join(", "));
    (!failed.is_empty()).then(|| Diagnostic::warning("build_failed", message))
}

fn config(setting: &str, old: Value, new: Value, origin: String) -> Reason {
    Reason::ConfigChanged { setting: setting.to_owned(), old, new, origin }
}

fn of_definition(name: &str, old: &BlockState, new: &BlockState) -> Vec<Reason> {
    let of_block = |setting: &str, old: Value, new: Value| {
        (old != new).then(|| config(setting, old, new, format!("block {name}")))
    };
    // The settings of two steps have nothing to compare.
    if let Some(step) = of_block("step", json!(old.step), json!(new.step)) {
        return vec![step];
    }
    let mut settings = Vec::new();
    for setting in keys_of(&old.settings, &new.settings) {
        match [old.settings.get(setting), new.settings.get(setting)] {
            [Some(old), Some(new)] => settings.extend(of_block(setting, old.clone(), new.clone())),
            [old, new] if setting == tags::SETTING => {
                settings.push(config(setting, json!(old.is_some()), json!(new.is_some()), "project".to_owned()));
            }
            // Only one of the releases has it.
            _ => {}
        }
    }
    settings.extend(of_overrides(name, old, new));
    let mut causes = Vec::from_iter(of_versions(old, new, settings.is_empty() && old.sources == new.sources));
    causes.extend(of_block("inputs", json!(old.inputs), json!(new.inputs)));
    causes.extend(of_block("publish", json!(old.publish), json!(new.publish)));
    causes.extend(settings);
    causes
}

fn of_overrides(name: &str, old: &BlockState, new: &BlockState) -> Vec<Reason> {
    let mut causes = Vec::new();
    let mut told = BTreeSet::new();
    for input in keys_of(&old.overrides, &new.overrides) {
        if old.sources.contains_key(input) != new.sources.contains_key(input) {
            continue;
        }
        let overridden = [old, new].into_iter().filter_map(|state| state.overrides.get(input));
        for setting in overridden.flat_map(BTreeMap::keys).collect::<BTreeSet<_>>() {
            let [before, after] = [old, new].map(|state| {
                state.overrides.get(input).and_then(|own| own.get(setting)).or(state.settings.get(setting)).cloned()
            });
            if let Some((before, after)) = before.zip(after).filter(|(before, after)| before != after)
                && told.insert(format!("{setting} {before} {after}"))
            {
                causes.push(config(setting, before, after, format!("an override in {name}, as for {input}")));
            }
        }
    }
    causes
}

/// Another setting or source may bring in another codec. Unless all else is equal, only two versions of one count.
fn of_versions(old: &BlockState, new: &BlockState, is_all_else_equal: bool) -> Option<Reason> {
    let only_in = |own: &BlockState, other: &BlockState| {
        let name = |version: &'_ str| version.split(' ').next().map(str::to_owned);
        let is_replaced = |version: &str| other.versions.difference(&own.versions).any(|it| name(it) == name(version));
        let versions = own.versions.difference(&other.versions).filter(|it| is_all_else_equal || is_replaced(it));
        Vec::from_iter(versions.map(String::as_str)).join(", ")
    };
    let [before, after] = [only_in(old, new), only_in(new, old)];
    (before != after).then_some(Reason::ContractChanged { old: before, new: after })
}

/// What is made from such a result has other inputs, so only the first action to differ is named.
fn of_results(block: &str, old: &BlockState, new: &BlockState, [there, here]: [&Machine; 2]) -> Vec<Reason> {
    let differs =
        |recipe: &String| old.results.get(recipe).is_some_and(|result| new.results.get(recipe) != Some(result));
    let actions = new.actions.iter().filter(|(recipe, _)| differs(recipe));
    let actions: BTreeSet<_> = actions.map(|(_, action)| (&action.asset, &action.name)).collect();
    let reason = |(asset, action): (&String, &String)| Reason::ResultDiffers {
        action: action.clone(),
        asset: asset.clone(),
        block: block.to_owned(),
        old: there.platform.clone(),
        new: here.platform.clone(),
    };
    actions.into_iter().map(reason).collect()
}

/// The sources that differ in any block, with their hashes.
#[derive(Default)]
struct Sources<'a> {
    changed: BTreeMap<&'a str, [&'a str; 2]>,
    gone: BTreeMap<&'a str, &'a str>,
    come: BTreeMap<&'a str, &'a str>,
}

impl<'a> Sources<'a> {
    fn add(&mut self, old: &'a BlockState, new: &'a BlockState) {
        for path in keys_of(&old.sources, &new.sources) {
            match [old.sources.get(path), new.sources.get(path)] {
                [Some(old), Some(new)] if old != new => _ = self.changed.insert(path, [old, new]),
                [Some(old), None] => _ = self.gone.insert(path, old),
                [None, Some(new)] => _ = self.come.insert(path, new),
                _ => {}
            }
        }
    }

    fn into_causes(mut self) -> Vec<Reason> {
        let changed = |(path, [old, new]): (&str, [&str; 2])| Reason::InputChanged {
            path: path.to_owned(),
            old: old.to_owned(),
            new: new.to_owned(),
        };
        let mut causes = Vec::from_iter(self.changed.into_iter().map(changed));
        for rename in Rename::find(&self.gone, &self.come) {
            self.gone.remove(rename.old);
            self.come.remove(rename.new);
            causes.push(rename.arrival());
        }
        causes.extend(self.gone.into_keys().map(Reason::removed));
        causes.extend(self.come.into_keys().map(Reason::added));
        causes
    }
}

/// Says so if a source differs only by what Git did to it.
fn of_checkout(path: &str, [old, new]: [&str; 2], there: &Snapshot, here: &Snapshot) -> Option<Diagnostic> {
    let warning = |code, message: &str, help: &str| Diagnostic::warning(code, message).with_path(path).with_help(help);
    let pull = "run `git lfs pull` in that checkout; on GitHub, give actions/checkout `lfs: true`";
    match [there, here].map(|side| side.lfs_pointers.contains(path)) {
        [true, false] => {
            return Some(warning("lfs_pointer", "in the record it is a Git LFS pointer, and here the file", pull));
        }
        [false, true] => {
            return Some(warning("lfs_pointer", "here it is a Git LFS pointer, and in the record the file", pull));
        }
        _ => {}
    }
    let [old_with_lf, new_with_lf] = [there, here].map(|side| side.with_lf.get(path).map(String::as_str));
    let message = match (old_with_lf, new_with_lf) {
        _ if old_with_lf.unwrap_or(old) != new_with_lf.unwrap_or(new) => return None,
        (Some(_), None) => "it differs only by line ends: CR LF in the record, and LF here",
        (None, Some(_)) => "it differs only by line ends: LF in the record, and CR LF here",
        _ => "it differs only by line ends, which are mixed",
    };
    Some(warning("line_ends", message, "put `* text=auto eol=lf` in .gitattributes, and check the files out again"))
}
