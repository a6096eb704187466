//! Outputs that cannot both exist.

use std::collections::HashMap;
use std::sync::Arc;

use super::{BlockResult, inputs};
use crate::project::Project;
use crate::scan::Scan;
use crate::step::Value;
use crate::{Diagnostic, Error, names};

fn duplicate(id: &str, first: &str, second: &str) -> Diagnostic {
    Diagnostic::error("duplicate_output", format!("both {first} and {second} make this output"))
        .with_path(id)
        .with_help("rename one source, leave one out with a `!` input, or set `publish: false` on one block")
}

/// Refuses two outputs with one id, as far as steps can list them before anything runs.
pub fn duplicates(project: &Project, scan: &Scan) -> Result<(), Error> {
    let mut listed: Vec<inputs::Outputs> = Vec::new();
    let (mut makers, mut diagnostics) = (HashMap::new(), Vec::new());
    for (index, block) in project.blocks.iter().enumerate() {
        let sources = inputs::source_inputs(block, &scan.sources)?;
        let all = inputs::with_upstream(project, block, sources, |upstream| Ok(listed[upstream].clone()))?;
        let mut ids = Vec::new();
        for group in inputs::groups(block, all) {
            for id in group.list(block).certain() {
                let id: Arc<str> = id.as_str().into();
                // A block that is not published has a space of ids to itself.
                match makers.insert(((!block.publish).then_some(index), id.clone()), (block, group.name.clone())) {
                    Some((other, name)) => {
                        diagnostics.push(duplicate(&id, &inputs::maker(other, &name), &group.maker(block)))
                    }
                    None => ids.push((id, Value::Pending)),
                }
            }
        }
        listed.push(ids);
    }
    if diagnostics.is_empty() { Ok(()) } else { Err(Error { usage: true, diagnostics }) }
}

/// Published outputs that would be one file on some platform, or a file and a folder of one name. Each error comes
/// with both ids. `kept` has the block and id of each output that this build leaves alone.
pub fn collisions<'a>(
    project: &'a Project,
    results: &'a [Option<BlockResult>],
    kept: impl Iterator<Item = (usize, &'a str)>,
) -> Vec<([&'a str; 2], Diagnostic)> {
    let mut outputs: Vec<_> = kept.map(|(block, id)| (names::folded(id), id, block, "")).collect();
    for (block, result) in results.iter().enumerate().filter(|(block, _)| project.blocks[*block].publish) {
        for entry in result.iter().flat_map(|result| &result.groups).map(|group| &group.entry) {
            outputs.extend(entry.outputs.iter().map(|made| (names::folded(&made.id), &*made.id, block, &*entry.name)));
        }
    }
    outputs.sort_unstable();
    let mut found = Vec::new();
    for (at, (folded, id, block, group)) in outputs.iter().enumerate() {
        let clashes = |other: &str| other.len() == folded.len() || other.as_bytes()[folded.len()] == b'/';
        let longer = outputs[at + 1..].iter().take_while(|(other, ..)| other.starts_with(folded));
        for (other_folded, other, other_block, other_group) in longer.filter(|(other, ..)| clashes(other)) {
            let first = inputs::maker(&project.blocks[*block], group);
            let second = inputs::maker(&project.blocks[*other_block], other_group);
            let clash = |how: &str| {
                let message = format!("{id} (from {first}) and {other} (from {second}) {how}");
                Diagnostic::error("name_collision", message).with_path(id).with_help("rename one of them")
            };
            found.push((
                [*id, *other],
                match () {
                    () if id == other => duplicate(id, &first, &second),
                    () if folded == other_folded => {
                        clash("differ only by letter case, so Windows and macOS hold just one")
                    }
                    () => clash("need a file and a folder of one name"),
                },
            ));
        }
    }
    found
}
