//! What an action can do while it runs.

use std::any::Any;
use std::path::PathBuf;
use std::sync::Arc;

use super::Input;
use super::host::{Call, Workspace};
use super::task::Part;
use crate::Diagnostic;
use crate::content::{Content, Piece};

/// The first input once it is decoded, which neighbouring tasks with the same first input share.
pub type Decoded = Option<Result<Arc<dyn Any + Send + Sync>, Diagnostic>>;

/// A running action's way to its inputs and its results.
pub struct Job<'a> {
    workspace: &'a mut dyn Workspace,
    inputs: &'a [&'a Input],
    parts: &'a [Part],
    decoded: &'a mut Decoded,
    pub(crate) emitted: Vec<Content>,
    pub(crate) warnings: Vec<Diagnostic>,
}

impl<'a> Job<'a> {
    pub(crate) fn new(call: &Call<'a>, workspace: &'a mut dyn Workspace, decoded: &'a mut Decoded) -> Self {
        Self { workspace, inputs: call.inputs, parts: call.parts, decoded, emitted: Vec::new(), warnings: Vec::new() }
    }

    /// How many inputs the task has.
    pub fn input_count(&self) -> usize {
        self.inputs.len()
    }

    /// The bytes of the task's input with this index.
    ///
    /// # Panics
    /// If the task has no such input.
    pub fn input(&mut self, index: usize) -> Result<Arc<Vec<u8>>, Diagnostic> {
        self.workspace.input(index)
    }

    /// The first input, decoded. Tasks in a row with the same first input share one call of `decode`, so they must
    /// all mean the same by it.
    pub fn decoded<T: Any + Send + Sync>(
        &mut self,
        decode: impl FnOnce(&[u8]) -> Result<T, Diagnostic>,
    ) -> Result<Arc<T>, Diagnostic> {
        if let Some(Ok(known)) = self.decoded.clone().transpose()?.map(Arc::downcast) {
            return Ok(known);
        }
        let bytes = self.input(0)?;
        self.workspace.count_decode(self.inputs[0]);
        let decoded = decode(&bytes).map(Arc::new);
        *self.decoded = Some(decoded.clone().map(|value| value as _));
        decoded
    }

    /// The bytes of the task's part with this index.
    ///
    /// # Panics
    /// If the task has no such part.
    pub fn part(&self, index: usize) -> Result<Vec<u8>, Diagnostic> {
        self.workspace.part(&self.parts[index].content)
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
        self.workspace.is_cancelled()
    }

    /// Stores bytes without making them a part.
    pub(crate) fn store(&self, bytes: &[u8]) -> Content {
        self.workspace.store(bytes)
    }

    /// What the last action for the task's output left, or nothing. The result must be the same either way.
    pub(crate) fn memo(&self) -> Vec<u8> {
        self.workspace.memo().unwrap_or_default()
    }

    /// Leaves bytes for the next action for the task's output, unless there are none.
    pub(crate) fn leave_memo(&self, bytes: &[u8]) {
        if !bytes.is_empty() {
            self.workspace.leave_memo(bytes);
        }
    }

    /// Gives up the memory set aside for its inputs, which it must hold no longer, and waits until this much is free.
    pub(crate) fn make_room(&mut self, bytes: u64) {
        self.workspace.make_room(bytes);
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
        self.workspace.verified_path(self.inputs[index])
    }
}
