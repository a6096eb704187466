//! The bytes and the memory that one batch of actions works with.
//!
//! Room for an input is reserved before it is read. What else an action needs is known only from those bytes. If that
//! much more is not free at once, the bytes and the room are both given up, and the input is read again after the wait.
//! So nothing waits while it holds memory, and the budget can neither be passed nor deadlock.

use std::path::PathBuf;
use std::sync::Arc;

use super::Runner;
use super::budget::Permit;
use crate::Diagnostic;
use crate::blobs::unstable;
use crate::content::Content;
use crate::hash::Hash;
use crate::step::host::{Call, Workspace};
use crate::step::{Input, Origin};
use crate::store::BlockCache;

pub struct Desk<'a> {
    runner: &'a Runner<'a>,
    cache: &'a BlockCache<'a>,
    batch: &'a [&'a Call<'a>],
    /// Of the action that is running.
    inputs: &'a [&'a Input],
    memo: Option<&'a str>,
    /// The bytes of the input that the batch shares.
    first: Option<Arc<Vec<u8>>>,
    permit: Permit<'a>,
}

/// The most that an action reads at one time besides its first input.
fn largest_other(call: &Call) -> u64 {
    let inputs = call.inputs.iter().skip(1).map(|input| input.size());
    inputs.chain(call.parts.iter().map(|part| part.content.size)).max().unwrap_or(0)
}

impl<'a> Desk<'a> {
    pub fn new(runner: &'a Runner<'a>, cache: &'a BlockCache<'a>, batch: &'a [&'a Call<'a>]) -> Self {
        Self { runner, cache, batch, inputs: &[], memo: None, first: None, permit: runner.budget.reserve(0) }
    }

    /// Turns to the next action.
    pub fn begin(&mut self, call: &'a Call<'a>) {
        self.inputs = call.inputs;
        self.memo = call.memo;
        if call.inputs.is_empty() {
            self.permit.raise_to(call.action.memory(&[]).saturating_add(largest_other(call)));
        } else if !call.parts.is_empty() {
            self.permit.raise_to(call.parts.iter().map(|part| part.content.size).max().unwrap_or(0));
        }
    }

    fn read(&self, input: &Input) -> Result<Arc<Vec<u8>>, Diagnostic> {
        self.runner.blobs.read_input(input).map(Arc::new)
    }

    fn read_first(&mut self) -> Result<Arc<Vec<u8>>, Diagnostic> {
        let input = self.inputs[0];
        let others = self.batch.iter().map(|call| largest_other(call)).max().unwrap_or(0);
        let for_reading = input.size().saturating_add(others);
        self.permit.raise_to(for_reading);
        let bytes = self.read(input)?;
        let for_work = self.batch.iter().map(|call| call.action.memory(&bytes)).max().unwrap_or(0);
        let needed = for_reading.saturating_add(for_work);
        if self.permit.try_raise_to(needed) {
            return Ok(bytes);
        }
        drop(bytes);
        self.permit.raise_to(needed);
        self.read(input)
    }
}

impl Workspace for Desk<'_> {
    fn input(&mut self, index: usize) -> Result<Arc<Vec<u8>>, Diagnostic> {
        if index > 0 {
            self.permit.raise_to(self.inputs[index].size());
            return self.read(self.inputs[index]);
        }
        let bytes = match self.first.take() {
            Some(bytes) => bytes,
            None => self.read_first()?,
        };
        Ok(self.first.insert(bytes).clone())
    }

    fn part(&self, content: &Content) -> Result<Vec<u8>, Diagnostic> {
        self.runner.blobs.read(content).ok_or_else(unstable)
    }

    fn store(&self, bytes: &[u8]) -> Content {
        let hash = Hash::of(bytes);
        if self.inputs.first().is_none_or(|input| input.content().hash != hash) {
            self.cache.put_blob(hash, bytes);
        }
        Content::blob(hash, bytes.len() as u64)
    }

    fn memo(&self) -> Option<Vec<u8>> {
        self.cache.find_memo(self.memo?)
    }

    fn leave_memo(&self, bytes: &[u8]) {
        if let Some(output) = self.memo {
            self.cache.put_memo(output, bytes);
        }
    }

    fn make_room(&mut self, bytes: u64) {
        self.first = None;
        self.permit.release();
        self.permit.raise_to(bytes);
    }

    fn count_decode(&self, input: &Input) {
        if input.upstream().is_none() {
            self.runner.meter.decoded.add(1);
        }
    }

    fn verified_path(&self, input: &Input) -> Result<PathBuf, Diagnostic> {
        let Origin::Source(source) = &input.origin else { return Err(unstable()) };
        if source.is_unchanged() {
            return Ok(source.path());
        }
        self.runner.blobs.note_changed(source);
        Err(unstable())
    }

    fn is_cancelled(&self) -> bool {
        self.runner.meter.is_cancelled()
    }
}
