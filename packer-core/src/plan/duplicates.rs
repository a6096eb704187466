//! Refuses two outputs with one id, as far as steps can list them before anything runs.

use std::collections::HashMap;

use super::Request;
use super::planner::Planner;
use crate::project::Block;
use crate::record::BuildRecord;
use crate::{Diagnostic, Error};

/// What makes a group's outputs, in words.
pub fn maker(block: &Block, group: &str) -> String {
    if group.is_empty() {
        format!("the block `{}`", block.name)
    } else {
        format!("{group} in the block `{}`", block.name)
    }
}

pub fn duplicate_output(id: &str, first: &str, second: &str) -> Diagnostic {
    Diagnostic::error("duplicate_output", format!("both {first} and {second} make this output"))
        .with_path(id)
        .with_help("rename one source, leave one out with a `!` input, or set `publish: false` on one block")
}

pub fn check(request: Request) -> Result<(), Error> {
    let blocks = &request.project.blocks;
    // What the last build made is only a guess at what this one will.
    let nothing = BuildRecord::default();
    let mut planner = Planner::new(Request { last: &nothing, ..request });
    planner.outline(&vec![true; blocks.len()])?;
    let mut makers = HashMap::new();
    let mut diagnostics = Vec::new();
    for (index, block) in blocks.iter().enumerate() {
        // A block that is not published has a space of ids to itself.
        let space = (!block.publish).then_some(index);
        for group in &planner.block(index).groups {
            let name = &group.entry.name;
            for id in group.listing().iter().flat_map(|listing| listing.certain()) {
                if let Some((first_block, first_group)) = makers.insert((space, id), (block, name)) {
                    diagnostics.push(duplicate_output(id, &maker(first_block, first_group), &maker(block, name)));
                }
            }
        }
    }
    if diagnostics.is_empty() { Ok(()) } else { Err(Error { usage: true, diagnostics }) }
}
