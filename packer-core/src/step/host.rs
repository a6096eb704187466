//! All that steps need of the engine, as two narrow interfaces. The planner is a step's `Host`, and the runner gives
//! each action a `Workspace`.

use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use super::task::{Lineage, Part};
use super::{Action, Input, Job, Task};
use crate::Diagnostic;
use crate::content::Content;
use crate::mutex::lock;

/// Gives a step the results of its actions, from the cache or by having them run.
pub trait Host: Send + Sync {
    /// An answer for each call, in order.
    fn settle(&mut self, calls: &[Call<'_>]) -> Vec<Answer>;
}

/// A task, with its action's type erased.
pub struct Call<'a> {
    pub action: &'a dyn AnyAction,
    pub inputs: &'a [&'a Input],
    pub parts: &'a [Part],
    pub lineage: &'a Lineage,
    /// The output whose memo it may use.
    pub memo: Option<&'a str>,
}

pub struct Answer {
    /// The action's number among its group's.
    pub node: u32,
    /// None if it failed or did not run.
    pub result: Option<Emitted>,
    pub diagnostics: Vec<Diagnostic>,
}

pub struct Emitted {
    pub parts: Vec<Content>,
    /// A brief hash of its facts.
    pub facts: u64,
}

/// An action, which keeps the facts that it finds out or is given.
pub trait AnyAction: Sync {
    fn name(&self) -> &'static str;
    /// In JSON.
    fn fields(&self) -> Vec<u8>;
    fn codecs(&self) -> Vec<&'static str>;
    fn memory(&self, input: &[u8]) -> u64;
    fn is_slow(&self) -> bool;
    /// Gives its facts in the form that is stored.
    fn run(&self, job: &mut Job<'_>) -> Result<Vec<u8>, Diagnostic>;
    /// Takes stored facts, and says whether it could read them.
    fn recall(&self, facts: &[u8]) -> bool;
}

/// A running action's way to bytes.
pub trait Workspace {
    /// The bytes of the task's input with this index.
    fn input(&mut self, index: usize) -> Result<Arc<Vec<u8>>, Diagnostic>;
    fn part(&self, content: &Content) -> Result<Vec<u8>, Diagnostic>;
    fn store(&self, bytes: &[u8]) -> Content;
    fn memo(&self) -> Option<Vec<u8>>;
    fn leave_memo(&self, bytes: &[u8]);
    /// Waits until this much memory is free, for an action that holds none of its inputs any more.
    fn make_room(&mut self, bytes: u64);
    fn count_decode(&self, input: &Input);
    /// Where an input that is a file is, once it is checked against its fingerprint.
    fn verified_path(&self, input: &Input) -> Result<PathBuf, Diagnostic>;
    fn is_cancelled(&self) -> bool;
}

impl Call<'_> {
    /// The action's codecs, and the platform if an input brings it in.
    pub fn codecs(&self) -> Vec<&'static str> {
        let mut codecs = self.action.codecs();
        if let Some(platform) = self.inputs.iter().find_map(|input| input.platform())
            && !codecs.contains(&platform)
        {
            codecs.push(platform);
        }
        codecs
    }

    pub fn has_first_input_of(&self, other: &Self) -> bool {
        self.inputs.first().zip(other.inputs.first()).is_some_and(|(own, other)| std::ptr::eq(*own, *other))
    }
}

/// A task while the host has it.
pub(super) struct Asked<'a, A: Action> {
    pub task: Task<'a, A>,
    facts: Mutex<Option<A::Facts>>,
}

impl<'a, A: Action> Asked<'a, A> {
    pub fn new(task: Task<'a, A>) -> Self {
        Self { task, facts: Mutex::new(None) }
    }

    pub fn call(&self) -> Call<'_> {
        let Task { inputs, parts, lineage, memo, .. } = &self.task;
        Call { action: self, inputs, parts, lineage, memo: memo.as_deref() }
    }

    pub fn take_facts(&self) -> Option<A::Facts> {
        lock(&self.facts).take()
    }
}

impl<A: Action> AnyAction for Asked<'_, A> {
    fn name(&self) -> &'static str {
        A::NAME
    }

    fn fields(&self) -> Vec<u8> {
        serde_json::to_vec(&self.task.action).expect("an action's fields must be ones that JSON can hold")
    }

    fn codecs(&self) -> Vec<&'static str> {
        self.task.action.codecs()
    }

    fn memory(&self, input: &[u8]) -> u64 {
        self.task.action.memory(input)
    }

    fn is_slow(&self) -> bool {
        self.task.action.is_slow()
    }

    fn run(&self, job: &mut Job<'_>) -> Result<Vec<u8>, Diagnostic> {
        let facts = self.task.action.run(job)?;
        let stored = postcard::to_stdvec(&facts).expect("an action's facts must be ones that postcard can hold");
        *lock(&self.facts) = Some(facts);
        Ok(stored)
    }

    fn recall(&self, stored: &[u8]) -> bool {
        let mut facts = lock(&self.facts);
        *facts = postcard::from_bytes(stored).ok();
        facts.is_some()
    }
}
