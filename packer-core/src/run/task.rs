//! An action with its inputs, and what comes of it.

use crate::content::Content;
use crate::step::{Action, Input};

/// An action, with all that it may read.
#[must_use]
pub struct Task<'a, A> {
    pub(super) action: A,
    pub(super) inputs: Vec<&'a Input>,
    pub(super) parts: Vec<Part>,
    pub(super) after: Vec<u32>,
}

/// Bytes that an earlier action emitted.
pub(super) struct Part {
    pub node: u32,
    pub index: u32,
    pub content: Content,
}

impl<'a, A> Task<'a, A> {
    /// An action with nothing to read yet.
    pub fn new(action: A) -> Self {
        Self { action, inputs: Vec::new(), parts: Vec::new(), after: Vec::new() }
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
        self.parts.push(Part { node: done.node, index: index as u32, content: done.parts[index].clone() });
        self
    }

    /// Says that some of its fields were worked out from an earlier action's facts, so that a change in them can be
    /// traced to its cause.
    pub fn after<F>(mut self, done: &Done<F>) -> Self {
        self.after.push(done.node);
        self
    }
}

impl<A: Action> Task<'_, A> {
    /// The action's codecs, and the platform if an input brings it in.
    pub(super) fn codecs(&self) -> Vec<&'static str> {
        let mut codecs = self.action.codecs();
        codecs.extend(self.inputs.iter().find_map(|input| input.platform()).filter(|mark| !codecs.contains(mark)));
        codecs
    }
}

/// An action that ran, or was found in the cache.
pub struct Done<F> {
    /// What it found out.
    pub facts: F,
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
