//! The order of blocks.

use std::collections::{BTreeMap, BTreeSet};

use super::{Block, unknown_block};
use crate::Diagnostic;

/// Sorts blocks by depth and then by name, so that the file's order changes nothing, and links each to its upstream.
pub fn order(mut blocks: Vec<Block>, warnings: &mut Vec<Diagnostic>) -> Result<Vec<Block>, Diagnostic> {
    blocks.sort_by(|a, b| a.name.cmp(&b.name));
    if let Some([_, twin]) = blocks.array_windows().find(|[a, b]| a.name == b.name) {
        return Err(twin.spot.mark(Diagnostic::error("duplicate", format!("two blocks are named `{}`", twin.name))));
    }
    link(&mut blocks)?;
    let mut depths = vec![None; blocks.len()];
    let mut left: Vec<usize> = (0..blocks.len()).collect();
    while !left.is_empty() {
        let count = left.len();
        left.retain(|&index| {
            let deepest = |depth: usize, &upstream: &usize| Some(depth.max(depths[upstream]? + 1));
            depths[index] = blocks[index].upstream.iter().try_fold(0, deepest);
            depths[index].is_none()
        });
        if left.len() == count {
            return Err(cycle(&blocks, &left));
        }
    }
    let used: BTreeSet<usize> = blocks.iter().flat_map(|block| &block.upstream).copied().collect();
    for (index, depth) in depths.into_iter().enumerate() {
        blocks[index].depth = depth.unwrap_or_default();
        if !blocks[index].publish && !used.contains(&index) {
            let Block { name, spot, .. } = &blocks[index];
            let warning =
                Diagnostic::warning("unused_block", format!("`{name}` is not published, and no block uses it"));
            warnings.push(spot.mark(warning.with_help(format!("add \"@{name}\" to a block's inputs, or remove it"))));
        }
    }
    blocks.sort_by_key(|block| block.depth);
    link(&mut blocks)?;
    Ok(blocks)
}

fn link(blocks: &mut [Block]) -> Result<(), Diagnostic> {
    let indices: BTreeMap<String, usize> = blocks.iter().map(|block| block.name.clone()).zip(0..).collect();
    for block in blocks {
        block.upstream.clear();
        for include in &block.inputs.includes {
            let Some(name) = &include.block else { continue };
            let unknown = || block.spot_of(include).mark(unknown_block(name, indices.keys().map(String::as_str)));
            let index = *indices.get(name).ok_or_else(unknown)?;
            block.upstream.push(index);
        }
        block.upstream.sort_unstable();
        block.upstream.dedup();
    }
    Ok(())
}

/// Each stuck block has a stuck upstream, so following them must come round.
fn cycle(blocks: &[Block], stuck: &[usize]) -> Diagnostic {
    let mut path = vec![stuck[0]];
    loop {
        let last = &blocks[path[path.len() - 1]];
        let next = *last.upstream.iter().find(|index| stuck.contains(index)).expect("it is stuck on something");
        if let Some(start) = path.iter().position(|&index| index == next) {
            let names: Vec<_> = path[start..].iter().chain([&next]).map(|&index| &*blocks[index].name).collect();
            let error = Diagnostic::error("cycle", format!("blocks take each other as input: {}", names.join(" → ")));
            let include =
                last.inputs.includes.iter().find(|include| include.block.as_ref() == Some(&blocks[next].name));
            return include
                .map_or(&last.spot, |include| last.spot_of(include))
                .mark(error.with_help("remove one of the links"));
        }
        path.push(next);
    }
}
