//! What a step can do while it works on one group.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rayon::prelude::*;

use super::action::{self, Settled};
use super::{Cause, Done, Edge, Node, Outcome, Round, Scope, Stop, Task, Trace, Tracer, guarded};
use crate::hash::{Digest, Hash};
use crate::step::{About, Action, Group, Input, Need};
use crate::store::{Id, Made};
use crate::{Diagnostic, names};

/// A step's way to its inputs, to running actions, and to naming outputs.
pub struct Context<'a> {
    round: &'a Round<'a>,
    scope: &'a Scope<'a>,
    group: Group<'a>,
    needs: &'a [(Need, Vec<Input>)],
    want: Want<'a>,
    tracer: Tracer,
    /// For each node of the trace, why it was no hit.
    misses: Vec<Option<Cause>>,
    /// Units of progress that this group has yet to report.
    ticks: AtomicU64,
    finished: Finished,
}

/// What a step is asked for.
#[derive(Clone, Copy)]
pub enum Want<'a> {
    All,
    Output(&'a str),
    /// An output in a form for looking at.
    Inspected(&'a str),
    /// An input as the step prepares it, under this id.
    Prepared(&'a str),
}

/// An id, with its bytes if they were made, and why its action was no hit.
type Named = (Arc<str>, Option<Arc<Made>>, Option<Cause>);

/// All that came of running a step on a group.
#[derive(Default)]
pub struct Finished {
    pub outputs: Vec<Named>,
    pub trace: Trace,
    pub diagnostics: Vec<Diagnostic>,
    /// The records of the actions that finished.
    pub records: Vec<Id>,
    /// Whether the step went through to its end and named every output.
    pub listed_all: bool,
    pub skipped: bool,
    /// The first reason that an action was no hit.
    pub miss: Option<Cause>,
    pub hits: u64,
    pub misses: u64,
    /// What the hits took when they ran, and what all the actions took.
    pub saved_micros: u64,
    pub micros: u64,
}

impl<'a> Context<'a> {
    /// Runs `step`.
    pub(crate) fn drive(
        (round, scope): (&'a Round<'a>, &'a Scope<'a>),
        (group, needs): (Group<'a>, &'a [(Need, Vec<Input>)]),
        tracer: Tracer,
        want: Want<'a>,
        step: impl FnOnce(&mut Self) -> Result<(), Stop>,
    ) -> Finished {
        let (ticks, finished) = (AtomicU64::new(group.inputs.len() as u64), Finished::default());
        let mut cx = Self { round, scope, group, needs, want, tracer, misses: Vec::new(), ticks, finished };
        let ended = guarded(|| step(&mut cx)).unwrap_or_else(|crash| Err(cx.fail(crash)));
        round.advance(cx.ticks.into_inner() + 1, 0);
        let (listed_all, miss) = (ended.is_ok() && !cx.finished.skipped, cx.misses.into_iter().flatten().next());
        Finished { trace: cx.tracer.finish(), listed_all, miss, ..cx.finished }
    }

    /// The inputs to work on.
    pub fn group(&self) -> Group<'a> {
        self.group
    }

    /// The files behind one of [`Step::needs`](crate::step::Step::needs), sorted by name.
    pub fn needed(&self, need: &Need) -> &'a [Input] {
        self.needs.iter().find(|(known, _)| known == need).map_or(&[], |(_, files)| files)
    }

    /// Whether this output is wanted. A preview wants one, and a step that asks may skip the work for the rest.
    pub fn wants(&mut self, id: &str) -> bool {
        let wanted = !matches!(self.want, Want::Output(wanted) | Want::Inspected(wanted) if wanted != id);
        self.finished.skipped |= !wanted;
        wanted
    }

    /// Whether the output is only to be looked at, so that it should be a plain PNG with notes on what it holds.
    pub(crate) fn is_inspecting(&self) -> bool {
        matches!(self.want, Want::Inspected(_))
    }

    /// Gives an action's result, from the cache or by running it.
    pub fn run<A: Action>(&mut self, task: Task<'a, A>) -> Outcome<A::Facts> {
        self.run_all(vec![task]).pop().expect("each task has an outcome")
    }

    /// Like [`run`](Self::run), in parallel. Keep tasks with the same first input together, to decode it once.
    pub fn run_all<A: Action>(&mut self, tasks: Vec<Task<'a, A>>) -> Vec<Outcome<A::Facts>> {
        let (round, scope, ticks) = (self.round, self.scope, &self.ticks);
        super::remote::fetch_slow(round, scope, self.group.inputs, &tasks);
        let same_input = |a: &Task<A>, b: &Task<A>| {
            a.inputs.first().zip(b.inputs.first()).is_some_and(|(a, b)| std::ptr::eq(*a, *b))
        };
        let settle = |tasks: &[Task<A>]| {
            let settled = action::settle(round, scope, tasks);
            if !tasks[0].inputs.is_empty() && ticks.fetch_update(Relaxed, Relaxed, |left| left.checked_sub(1)).is_ok() {
                round.advance(1, 0);
            }
            settled
        };
        let runs: Vec<&[Task<A>]> = tasks.chunk_by(same_input).collect();
        let settled: Vec<Vec<_>> = runs.into_par_iter().with_max_len(8).map(settle).collect();
        tasks.iter().zip(settled.into_iter().flatten()).map(|(task, settled)| self.note(task, settled)).collect()
    }

    fn note<A: Action>(&mut self, task: &Task<A>, settled: Settled<A::Facts>) -> Outcome<A::Facts> {
        let entry = settled.result.as_ref().ok().map(|(_, entry)| entry);
        let mut parts = Digest::new("");
        entry.iter().flat_map(|entry| &entry.parts).for_each(|part| _ = parts.hash(part.hash));
        let codecs = task.codecs();
        debug_assert!(self.tracer.declares(&task.action.codecs()), "{codecs:?} are not among the step's codecs");
        let edge =
            |part: &super::task::Part| Edge { node: part.node, part: part.index, bytes: part.content.hash.brief() };
        let node = Node {
            recipe: self.tracer.recipe(A::NAME, &codecs, &settled.fields),
            id: Hash::of(&settled.id.0.0).brief(),
            inputs: task.inputs.iter().filter_map(|input| self.tracer.index_of(input)).collect(),
            edges: task.parts.iter().map(edge).collect(),
            after: task.after.clone(),
            facts: entry.map_or(0, |entry| Hash::of(&entry.facts).brief()),
            bytes: parts.finish().brief(),
        };
        let node = self.tracer.add(node);
        self.misses.push(settled.miss);
        let finished = &mut self.finished;
        *(if settled.miss.is_some() { &mut finished.misses } else { &mut finished.hits }) += 1;
        let subject = task.inputs.first().map(|input| input.name());
        match settled.result {
            Ok((facts, entry)) => {
                finished.records.push(settled.id);
                finished.micros += entry.micros;
                finished.saved_micros += if settled.miss.is_none() { entry.micros } else { 0 };
                entry.warnings.list().into_iter().for_each(|warning| self.report(warning, subject));
                Ok(Done { facts, node, parts: entry.parts })
            }
            Err(error) => {
                error.into_iter().for_each(|error| self.report(error, subject));
                Err(Stop { node: Some(node) })
            }
        }
    }

    fn report(&mut self, mut diagnostic: Diagnostic, subject: Option<&str>) {
        let only_input = if let [input] = self.group.inputs { Some(input.name()) } else { None };
        diagnostic.path = diagnostic.path.or_else(|| subject.or(only_input).map(str::to_owned));
        if diagnostic.path.is_none() {
            diagnostic.message = format!("in the block `{}`: {}", self.group.block, diagnostic.message);
        }
        self.finished.diagnostics.push(diagnostic);
    }

    /// Makes an action's first part the output `id`.
    pub fn output<F>(&mut self, id: &str, outcome: &Outcome<F>, about: impl FnOnce(&F) -> About) {
        self.output_part(id, outcome, 0, about);
    }

    /// Makes one of an action's parts the output `id`.
    ///
    /// # Panics
    /// If the action emitted no such part.
    pub fn output_part<F>(&mut self, id: &str, outcome: &Outcome<F>, part: usize, about: impl FnOnce(&F) -> About) {
        let id: Arc<str> = names::normal(id).into();
        if let Some(why) = names::unsafe_because(&id) {
            self.fail(Diagnostic::error("bad_name", format!("{id:?} cannot be an output, because {why}")));
            return;
        }
        let node = outcome.as_ref().map_or_else(|stop| stop.node, |done| Some(done.node));
        let made = outcome.as_ref().ok().map(|done| {
            Arc::new(Made { id: id.clone(), content: done.parts[part].clone(), about: about(&done.facts).to_json() })
        });
        node.into_iter().for_each(|node| self.tracer.output(&id, node));
        self.finished.outputs.push((id, made, node.and_then(|node| self.misses[node as usize])));
    }

    /// Reports a warning, now and whenever this group's result is used again.
    pub fn warn(&mut self, warning: Diagnostic) {
        self.report(warning, None);
    }

    /// Reports an error. The group's outputs keep their last good bytes.
    pub fn fail(&mut self, error: Diagnostic) -> Stop {
        self.report(Diagnostic { severity: crate::Severity::Error, ..error }, None);
        Stop { node: None }
    }

    pub(crate) fn fail_all(&mut self, errors: Vec<Diagnostic>) -> Stop {
        errors.into_iter().fold(Stop { node: None }, |_, error| self.fail(error))
    }
}
