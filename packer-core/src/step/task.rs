//! An action with its inputs, and what comes of it.

use std::sync::Arc;

use serde::Serialize;

use super::Input;
use crate::content::Content;
use crate::hash::Hash;
use crate::trace::{Carries, Sprite};

/// An action, with all that it may read.
#[must_use]
pub struct Task<'a, A> {
    pub(super) action: A,
    pub(super) inputs: Vec<&'a Input>,
    pub(super) parts: Vec<Part>,
    pub(super) lineage: Lineage,
    pub(super) memo: Option<String>,
}

/// Bytes that an earlier action emitted.
pub struct Part {
    pub node: u32,
    pub content: Content,
}

/// Where an action's fields came from. It is in no key, and serves to name the right cause when they change, and
/// the sources behind its bytes. A view is a brief hash of just what was used of something, so a change to the rest of that thing is no cause.
#[derive(Default)]
pub struct Lineage {
    /// What tells it from the other actions of its name on the same input, such as its scale.
    pub variant: String,
    /// Earlier actions, each with a view of its facts.
    pub after: Vec<(u32, u64)>,
    /// Inputs that it does not read, each with a view of its name and of what is said about it.
    pub lists: Vec<(Arc<str>, u64)>,
    /// Fields, each with the settings of other names that it was worked out from.
    pub derived: Vec<(&'static str, &'static [&'static str])>,
    /// The settings that decide whether there is such an output. Unset, they are those of `Context::names_by`.
    pub naming: Option<&'static [&'static str]>,
    /// Some of those settings, each with the one of its values that this output is for.
    pub choices: Vec<(&'static [&'static str], String)>,
    /// The output that it makes from several inputs or none, which names it on a timeline.
    pub output: Option<String>,
    pub carries: Carries,
    /// The frames that it draws, each with its source.
    pub sprites: Vec<(Arc<str>, Sprite)>,
}

impl<'a, A> Task<'a, A> {
    /// An action with nothing to read yet.
    pub fn new(action: A) -> Self {
        Self { action, inputs: Vec::new(), parts: Vec::new(), lineage: Lineage::default(), memo: None }
    }

    /// Lets it read an input. Only the bytes join its recipe: if the name matters, put that in the action.
    pub fn input(self, input: &'a Input) -> Self {
        self.inputs([input])
    }

    /// Lets it read these inputs, in order.
    pub fn inputs(mut self, inputs: impl IntoIterator<Item = &'a Input>) -> Self {
        self.inputs.extend(inputs);
        self
    }

    /// Lets it read the bytes that an earlier action emitted, by their index.
    ///
    /// # Panics
    /// If that action emitted no such part.
    pub fn part<F>(mut self, done: &Done<F>, index: usize) -> Self {
        self.parts.push(Part { node: done.node, content: done.parts[index].clone() });
        self
    }

    /// Lets it read what the last action for this output left to save it work, and leave something itself.
    pub(crate) fn with_memo(mut self, output: &str) -> Self {
        self.memo = Some(output.to_owned());
        self
    }

    /// Says that some of its fields were worked out from an earlier action's facts, so that a change in them can be
    /// traced to its cause.
    pub fn after<F>(mut self, done: &Done<F>) -> Self {
        self.lineage.after.push((done.node, done.facts_hash));
        self
    }

    /// Like `after`, where `used` is all that was taken from that action.
    pub(crate) fn after_using<F>(mut self, done: &Done<F>, used: &impl Serialize) -> Self {
        self.lineage.after.push((done.node, Hash::brief_of(used)));
        self
    }

    /// Like `after_using`, where `used` is known even if that action has not run.
    pub(crate) fn after_outcome<F>(mut self, outcome: &Outcome<F>, used: &impl Serialize) -> Self {
        let node = outcome.as_ref().map_or_else(|stop| stop.node, |done| Some(done.node));
        self.lineage.after.extend(node.map(|node| (node, Hash::brief_of(used))));
        self
    }

    /// Says that its fields tell of an input that it does not read. `view` is a brief hash of what they tell.
    pub(crate) fn listing(mut self, input: &Input, view: u64) -> Self {
        self.lineage.lists.push((input.name.clone(), view));
        self
    }

    /// Says that a field was worked out from settings of other names. A second call for one field adds to the first.
    pub(crate) fn deriving(mut self, field: &'static str, settings: &'static [&'static str]) -> Self {
        self.lineage.derived.push((field, settings));
        self
    }

    /// Says which settings decide whether its output exists, where those are fewer than for the step's other outputs.
    pub(crate) fn named_by(mut self, settings: &'static [&'static str]) -> Self {
        self.lineage.naming = Some(settings);
        self
    }

    /// Says that its output is for one of the values that some settings list, such as one of the `scales`. They are then
    /// why it comes or goes only if that value does.
    pub(crate) fn for_one_of(mut self, settings: &'static [&'static str], value: impl ToString) -> Self {
        self.lineage.choices.push((settings, value.to_string()));
        self
    }

    pub(crate) fn for_output(mut self, id: &str) -> Self {
        self.lineage.output = Some(id.to_owned());
        self
    }

    /// Says that its result holds its inputs whole.
    pub(crate) fn carrying(mut self, carries: Carries) -> Self {
        self.lineage.carries = carries;
        self
    }

    /// Says that its result is a page with these frames.
    pub(crate) fn drawing(mut self, sprites: Vec<(Arc<str>, Sprite)>) -> Self {
        self.lineage.sprites = sprites;
        self
    }

    /// Names which it is of several actions of one name on one input, so that it is compared with the same one later.
    pub(crate) fn variant(mut self, variant: impl ToString) -> Self {
        self.lineage.variant = variant.to_string();
        self
    }
}

/// An action that ran, or was found in the cache.
pub struct Done<F> {
    /// What it found out.
    pub facts: F,
    pub(super) facts_hash: u64,
    pub(super) node: u32,
    pub(crate) parts: Vec<Content>,
}

/// Says that there is no result: an action failed, the build was cancelled, or this is a dry run. Any error is
/// reported already, so pass it on with `?`.
#[derive(Debug, Clone, Copy)]
pub struct Stop {
    pub(super) node: Option<u32>,
}

impl From<&Self> for Stop {
    fn from(stop: &Self) -> Self {
        *stop
    }
}

/// What came of a task.
pub type Outcome<F> = Result<Done<F>, Stop>;
