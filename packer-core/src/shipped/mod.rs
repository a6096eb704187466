//! What a build ships, and whose bytes those are.
//!
//! An [`Inventory`] lists a build's outputs. The latest comes from the build record, and an earlier one from undoing
//! what each build since then [`Replaced`]. All else is read from the outputs' traces when it is asked for, so a build
//! pays only for noting what it replaced.
//!
//! | Module | Answers |
//! |---|---|
//! | `replaced` | what the outputs were, some builds ago |
//! | `makeup` | what one output is made of |
//! | `shares` | how the published bytes divide among sources, blocks and bundles |
//! | `waste` | which of them buy nothing |
//! | `budgets` | whether they are too many, and what to blame |
//! | `pictures` | how a picture differs between two builds |
//! | `outgoing` | which old pictures must be kept for that |

pub mod budgets;
mod makeup;
pub mod outgoing;
pub mod pictures;
mod replaced;
pub mod shares;
pub mod waste;

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

pub use self::replaced::Replaced;
use crate::hash::Hash;
use crate::record::{BuildRecord, Generation, OutputRecord};
use crate::store::Store;
use crate::trace::Trace;

/// The outputs as one build left them.
#[derive(Clone)]
pub struct Inventory {
    generation: Generation,
    blocks: BTreeMap<String, Stock>,
    /// Those that are in no store.
    traces: BTreeMap<Hash, Arc<[u8]>>,
}

/// One block's outputs.
#[derive(Clone, Default)]
struct Stock {
    is_published: bool,
    items: BTreeMap<Arc<str>, Item>,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
struct Item {
    hash: Hash,
    size: u64,
    trace: Hash,
}

/// Says that something which an answer needs has left the cache.
#[derive(Debug)]
pub struct Forgotten;

impl Item {
    fn of(output: &OutputRecord) -> Self {
        Self { hash: output.version.hash, size: output.size, trace: output.version.trace }
    }
}

impl Inventory {
    pub fn of(record: &BuildRecord) -> Self {
        let mut blocks = BTreeMap::new();
        for (name, block) in &record.blocks {
            let items = block.outputs.iter().map(|output| (output.version.id.clone(), Item::of(output))).collect();
            blocks.insert(name.clone(), Stock { is_published: block.is_published, items });
        }
        Self { generation: record.generation, blocks, traces: record.traces.clone() }
    }

    fn trace(&self, hash: Hash, store: &Store) -> Option<Trace> {
        match self.traces.get(&hash) {
            Some(bytes) => Trace::decode(bytes),
            None => Trace::decode(&store.blob(hash)?),
        }
    }

    fn item(&self, block: &str, id: &str) -> Option<Item> {
        self.blocks.get(block)?.items.get(id).copied()
    }
}
