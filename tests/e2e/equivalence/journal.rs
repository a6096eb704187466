//! What the project's state folder has been through since it was last deleted.
//!
//! An output's reasons compare the present with its baseline: the last recorded build that brought it up to date. A
//! build that rightly left an output absent did that too, so a new output has a baseline like any other.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::game::Block;
use super::state::State;

pub enum Event {
    Built(Build),
    StoreDeleted,
    Collected,
    Invalidated(&'static str),
}

/// A build that was recorded, which one with `--no-cache` is not.
pub struct Build {
    /// Without the torn source, which reached no output.
    pub state: Rc<State>,
    pub blocks: BTreeSet<&'static str>,
    pub is_forced: bool,
    /// The source that could not be decoded.
    pub torn: Option<&'static str>,
    /// The ids that it reported, other than as failed.
    pub done: BTreeSet<String>,
    /// The ids that it reported as failed, and stale files that it left.
    pub undone: BTreeSet<String>,
}

impl Build {
    /// Whether an output needs the torn source.
    pub fn holds_back(&self, block: &Block, id: &str) -> bool {
        let Some(source) = self.torn else { return false };
        let reader = Block::reading(source);
        if block.name == reader.name {
            block.group(id) == block.group(source)
        } else {
            block.with_upstream().contains(reader.name)
        }
    }

    fn brought_up_to_date(&self, block: &Block, id: &str) -> bool {
        let covered = self.blocks.contains(block.name) && !self.holds_back(block, id);
        self.done.contains(id) || (covered && !self.undone.contains(id))
    }
}

/// How much whypack can know of a baseline.
#[derive(Clone, Copy, PartialEq)]
pub enum Recall {
    Whole,
    /// The store is gone, so causes may be lacking where `cache_missing` says so.
    Partial,
    /// The record is gone or was never made, so it cannot know that a cause is lacking. What it names must be true.
    Nothing,
}

pub struct Baseline<'a> {
    pub state: Rc<State>,
    pub recall: Recall,
    /// The baseline's own build, and all that came after it.
    pub events: &'a [Event],
}

impl Baseline<'_> {
    /// Whether the store may rightly lack what a block gave at the baseline.
    pub fn may_be_uncached(&self, block: &Block, now: &State) -> bool {
        let unstored = |state: &State| block.with_upstream().iter().any(|name| state.value(name, "cache").is_some());
        let loses = |event: &Event| match event {
            Event::Built(build) => unstored(&build.state),
            Event::StoreDeleted | Event::Collected => true,
            Event::Invalidated(_) => false,
        };
        self.recall != Recall::Whole || unstored(now) || self.events.iter().any(loses)
    }
}

#[derive(Default)]
pub struct Journal(Vec<Event>);

impl Journal {
    pub fn add(&mut self, event: Event) {
        self.0.push(event);
    }

    pub fn baseline(&self, block: &Block, id: &str) -> Option<Baseline<'_>> {
        self.0.iter().enumerate().rev().find_map(|(at, event)| match event {
            Event::Built(build) if build.brought_up_to_date(block, id) => {
                let events = &self.0[at..];
                let lost = events.iter().any(|event| matches!(event, Event::StoreDeleted));
                let recall = if lost { Recall::Partial } else { Recall::Whole };
                Some(Baseline { state: build.state.clone(), recall, events })
            }
            _ => None,
        })
    }

    pub fn events(&self) -> &[Event] {
        &self.0
    }
}

pub fn invalidates(events: &[Event], block: &Block) -> bool {
    events.iter().any(|event| matches!(event, Event::Invalidated(name) if *name == block.name))
}

pub fn forces(events: &[Event], block: &Block) -> bool {
    events
        .iter()
        .any(|event| matches!(event, Event::Built(build) if build.is_forced && build.blocks.contains(block.name)))
}
