//! What an action can do while it runs.

use std::any::Any;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use super::budget::Permit;
use super::task::Part;
use super::{Round, Scope};
use crate::Diagnostic;
use crate::content::{Content, Piece};
use crate::hash::Hash;
use crate::step::{Input, Origin};

/// What neighbouring tasks with the same first input share.
#[derive(Default)]
pub(super) struct Slot<'a> {
    bytes: Option<Arc<Vec<u8>>>,
    decoded: Option<Result<Arc<dyn Any + Send + Sync>, Diagnostic>>,
    pub permit: Option<Permit<'a>>,
}

/// A running action's way to its inputs and its results.
pub struct Job<'a> {
    pub(super) round: &'a Round<'a>,
    pub(super) scope: &'a Scope<'a>,
    pub(super) inputs: &'a [&'a Input],
    pub(super) parts: &'a [Part],
    /// The memory that the tasks that share the slot need, given their input.
    pub(super) memory: &'a dyn Fn(&[u8]) -> u64,
    pub(super) slot: Slot<'a>,
    pub(super) emitted: Vec<Content>,
    pub(super) warnings: Vec<Diagnostic>,
}

/// The error of an action whose input shifted under it. The next round replaces it.
fn shifted() -> Diagnostic {
    Diagnostic::error("unstable_input", "it changed while it was being read")
}

impl Job<'_> {
    /// How many inputs the task has.
    pub fn input_count(&self) -> usize {
        self.inputs.len()
    }

    /// The bytes of the task's input with this index.
    ///
    /// # Panics
    /// If the task has no such input.
    pub fn input(&mut self, index: usize) -> Result<Arc<Vec<u8>>, Diagnostic> {
        if let Some(bytes) = self.slot.bytes.as_ref().filter(|_| index == 0) {
            return Ok(bytes.clone());
        }
        let input = self.inputs[index];
        let bytes = match &input.origin {
            Origin::Block(..) => self.round.read(&input.content()),
            Origin::Source(source) => {
                let failed = |cause| Diagnostic::io("read", &source.path(), &cause).with_path(input.name());
                source.read().map_err(failed)?.or_else(|| {
                    self.round.note_changed(source);
                    None
                })
            }
        };
        let bytes = Arc::new(bytes.ok_or_else(shifted)?);
        if index == 0 {
            let needed = (self.memory)(&bytes).saturating_add(bytes.len() as u64);
            self.slot.permit.get_or_insert_with(|| self.round.shared.budget.reserve(needed));
            self.slot.bytes = Some(bytes.clone());
        }
        Ok(bytes)
    }

    /// The first input, decoded. Tasks in a row with the same first input share one call of `decode`, so they must
    /// all mean the same by it.
    pub fn decoded<T: Any + Send + Sync>(
        &mut self,
        decode: impl FnOnce(&[u8]) -> Result<T, Diagnostic>,
    ) -> Result<Arc<T>, Diagnostic> {
        if let Some(Ok(known)) = self.slot.decoded.clone().transpose()?.map(Arc::downcast) {
            return Ok(known);
        }
        let bytes = self.input(0)?;
        self.round.counters.decoded.fetch_add(self.inputs[0].upstream().is_none().into(), Relaxed);
        let decoded = decode(&bytes).map(Arc::new);
        self.slot.decoded = Some(decoded.clone().map(|value| value as _));
        decoded
    }

    /// The bytes of the task's part with this index.
    ///
    /// # Panics
    /// If the task has no such part.
    pub fn part(&self, index: usize) -> Result<Vec<u8>, Diagnostic> {
        self.round.read(&self.parts[index].content).ok_or_else(shifted)
    }

    /// Adds bytes to the result, as its next part.
    pub fn emit(&mut self, bytes: &[u8]) {
        let content = self.store(bytes);
        self.emitted.push(content);
    }

    /// Adds an input to the result as it is, without reading or storing it.
    pub fn emit_input(&mut self, index: usize) {
        self.emitted.push(self.inputs[index].content());
    }

    /// Reports a warning, now and whenever this result is used again. By default it names the first input.
    pub fn warn(&mut self, warning: Diagnostic) {
        self.warnings.push(warning);
    }

    /// Whether the build was cancelled. A long action should ask now and then, and return any error if so.
    pub fn is_cancelled(&self) -> bool {
        self.round.options.is_cancelled()
    }

    /// Stores bytes without making them a part.
    pub(crate) fn store(&self, bytes: &[u8]) -> Content {
        let hash = Hash::of(bytes);
        if self.inputs.first().is_none_or(|input| input.content().hash != hash) {
            self.round.cache.shelf(self.scope.tier).put_blob(hash, bytes);
        }
        Content::blob(hash, bytes.len() as u64)
    }

    /// For a message. A name that shapes the result must be a field of the action.
    pub(crate) fn input_name(&self, index: usize) -> &str {
        self.inputs[index].name()
    }

    pub(crate) fn input_content(&self, index: usize) -> Content {
        self.inputs[index].content()
    }

    pub(crate) fn part_content(&self, index: usize) -> Content {
        self.parts[index].content.clone()
    }

    /// Adds a part that is joined from bytes that are stored already.
    pub(crate) fn emit_joined(&mut self, pieces: Vec<Piece>) {
        self.emitted.push(Content::join(pieces));
    }

    /// Where an input that is a file is, for running it as a program. It is checked against its fingerprint first.
    pub(crate) fn verified_path(&self, index: usize) -> Result<PathBuf, Diagnostic> {
        let Origin::Source(source) = &self.inputs[index].origin else { return Err(shifted()) };
        if source.is_unchanged() {
            return Ok(source.path());
        }
        self.round.note_changed(source);
        Err(shifted())
    }
}
