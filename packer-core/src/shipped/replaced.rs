//! What one build replaced, which is enough to get back the inventory before it.

use std::collections::BTreeMap;
use std::io;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Forgotten, Inventory, Item};
use crate::disk::Unusable;
use crate::hash::Hash;
use crate::history::{Attachment, History};
use crate::record::{BlockRecord, BuildRecord, Generation};

#[derive(Serialize, Deserialize)]
pub struct Replaced {
    /// The generations before and after. They show a gap, as when the record was lost.
    from: Generation,
    to: Generation,
    /// None for a block that was not there.
    blocks: BTreeMap<String, Option<Undo>>,
    /// Those that were in no store.
    traces: BTreeMap<Hash, Arc<[u8]>>,
}

/// How to get one block back.
#[derive(Default, Serialize, Deserialize)]
struct Undo {
    was_published: bool,
    /// The old trace for each new one. An edit gives all of a group's outputs a new trace, and few of them new bytes.
    traces: BTreeMap<Hash, Hash>,
    /// The outputs that this does not bring back. None is for one that was not there.
    items: BTreeMap<Arc<str>, Option<Item>>,
}

impl Undo {
    fn between(old: &BlockRecord, new: Option<&BlockRecord>) -> Self {
        let mut undo = Self { was_published: old.is_published, ..Self::default() };
        let mut same_bytes = Vec::new();
        let mut earlier = old.outputs.iter().peekable();
        for output in new.iter().flat_map(|block| &block.outputs) {
            let id = &output.version.id;
            while let Some(gone) = earlier.next_if(|old| old.version.id < *id) {
                undo.items.insert(gone.version.id.clone(), Some(Item::of(gone)));
            }
            match earlier.next_if(|old| old.version.id == *id).map(Item::of) {
                Some(before) if before.hash == output.version.hash => {
                    if before.trace != output.version.trace {
                        undo.traces.insert(output.version.trace, before.trace);
                    }
                    same_bytes.push((output, before));
                }
                before => _ = undo.items.insert(id.clone(), before),
            }
        }
        undo.items.extend(earlier.map(|gone| (gone.version.id.clone(), Some(Item::of(gone)))));
        // After a write that failed, the outputs of one group have different traces.
        for (output, before) in same_bytes {
            if undo.old_trace(output.version.trace) != before.trace {
                undo.items.insert(output.version.id.clone(), Some(before));
            }
        }
        undo
    }

    fn old_trace(&self, new: Hash) -> Hash {
        self.traces.get(&new).copied().unwrap_or(new)
    }
}

impl Replaced {
    /// None if the two have the same inventory and generation.
    pub fn between(old: &BuildRecord, new: &BuildRecord) -> Option<Self> {
        let mut blocks = BTreeMap::new();
        for (name, before) in &old.blocks {
            let after = new.blocks.get(name);
            let is_same = |after: &BlockRecord| {
                after.is_published == before.is_published && after.changed_in == before.changed_in
            };
            if !after.is_some_and(is_same) {
                blocks.insert(name.clone(), Some(Undo::between(before, after)));
            }
        }
        let added = new.blocks.keys().filter(|name| !old.blocks.contains_key(*name));
        blocks.extend(added.map(|name| (name.clone(), None)));
        if blocks.is_empty() && old.generation == new.generation {
            return None;
        }
        let mut traces = old.traces.clone();
        traces.retain(|hash, _| !new.traces.contains_key(hash));
        Some(Self { from: old.generation, to: new.generation, blocks, traces })
    }

    /// An entry that stands for several builds has what each of them replaced.
    pub fn add_to(self, history: &History, build: u64) -> io::Result<()> {
        let mut all: Vec<Self> = history.attachment(build, Attachment::Replaced).unwrap_or_default();
        all.push(self);
        history.attach(build, Attachment::Replaced, &all)
    }
}

impl Inventory {
    /// Given the latest inventory, the one that a build in the history left.
    pub fn rewound_to(mut self, build: u64, history: &History) -> Result<Self, Forgotten> {
        let numbers = history.numbers();
        let later: Vec<u64> = numbers.into_iter().rev().take_while(|&number| number > build).collect();
        // The first release noted no generation.
        let generation = history.changes(build).and_then(|changes| changes.generation);
        if later.is_empty() && generation.is_none() {
            return Ok(self);
        }
        for number in later {
            match history.attachment::<Vec<Replaced>>(number, Attachment::Replaced) {
                Ok(all) => all.into_iter().rev().try_for_each(|replaced| self.undo(replaced))?,
                Err(Unusable::Absent) => {}
                Err(_) => return Err(Forgotten),
            }
        }
        if generation == Some(self.generation) { Ok(self) } else { Err(Forgotten) }
    }

    fn undo(&mut self, replaced: Replaced) -> Result<(), Forgotten> {
        if replaced.to != self.generation {
            return Err(Forgotten);
        }
        self.generation = replaced.from;
        self.traces.extend(replaced.traces);
        for (name, undo) in replaced.blocks {
            let Some(undo) = undo else {
                self.blocks.remove(&name);
                continue;
            };
            let stock = self.blocks.entry(name).or_default();
            stock.is_published = undo.was_published;
            for item in stock.items.values_mut() {
                item.trace = undo.old_trace(item.trace);
            }
            for (id, item) in undo.items {
                match item {
                    Some(item) => stock.items.insert(id, item),
                    None => stock.items.remove(&id),
                };
            }
        }
        Ok(())
    }
}
