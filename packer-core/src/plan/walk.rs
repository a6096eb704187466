//! Takes a step through one group, and settles the actions that it asks for.
//!
//! The step asks for a batch, works out the next one from the answers, and asks again. Each action is looked up by its
//! recipe and expects. The misses go to the runner, if there is one. With none they stay unanswered, and the step
//! stops at the first answer that it cannot do without.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rayon::prelude::*;

use super::group::{GroupPlanner, Ready};
use super::result::Tally;
use super::tracer::Tracer;
use super::{Place, inputs};
use crate::Diagnostic;
use crate::step::host::{Answer, Call, Emitted, Host};
use crate::step::{Context, Findings, Input};
use crate::store::{ActionEntry, Id, Lookup, Miss};
use crate::trace::Trace;

/// All that came of a walk.
pub struct Walked {
    /// With the outputs sorted by id.
    pub findings: Findings,
    pub trace: Trace,
    /// For each action, why it was no hit.
    pub misses: Vec<Option<Miss>>,
    /// The records of the actions that have a result.
    pub records: Vec<Id>,
    pub tally: Tally,
    /// What all the actions took, now or when they ran.
    pub micros: u64,
}

pub struct Walker<'a> {
    planner: &'a GroupPlanner<'a>,
    place: Place<'a>,
    inputs: &'a [Input],
    /// Why the group's own record was no hit.
    group_miss: Miss,
    tracer: Tracer<'a>,
    misses: Vec<Option<Miss>>,
    records: Vec<Id>,
    tally: Tally,
    micros: u64,
    /// The progress that is yet to be reported: a unit for each input.
    units_left: AtomicU64,
}

/// What became of one action.
struct Settled {
    id: Id,
    /// In JSON.
    fields: Vec<u8>,
    /// None for a hit.
    miss: Option<Miss>,
    result: Outcome,
}

enum Outcome {
    Done(ActionEntry),
    Failed(Diagnostic),
    NotRun,
}

impl<'a> Walker<'a> {
    pub fn walk(planner: &'a GroupPlanner<'a>, ready: &'a Ready<'a>, group_miss: Miss) -> Walked {
        let Ready { group, needs, want, .. } = ready;
        let mut walker = Self {
            planner,
            place: Place { block: &planner.keys.block.name, group: &group.name },
            inputs: &group.inputs,
            group_miss,
            tracer: Tracer::new(planner.request.project, &planner.keys, group, needs),
            misses: Vec::new(),
            records: Vec::new(),
            tally: Tally::default(),
            micros: 0,
            units_left: AtomicU64::new(group.inputs.len() as u64),
        };
        let mut findings =
            Context::walk(&*group.settings.step, group.view(planner.keys.block), needs, want, &mut walker);
        planner.request.meter.advance(walker.units_left.into_inner() + 1);
        findings.outputs.sort_by(|a, b| a.id.cmp(&b.id));
        let Self { tracer, misses, records, tally, micros, .. } = walker;
        Walked { trace: tracer.finish_with(&findings), findings, misses, records, tally, micros }
    }

    fn look_up(&self, call: &Call) -> Settled {
        let fields = call.action.fields();
        let id = self.planner.keys.action(call, &fields);
        let miss = match self.planner.cache.find_action(id) {
            Lookup::Hit(found) if call.action.recall(&found.entry.facts) => {
                return Settled { id, fields, miss: found.ran, result: Outcome::Done(found.entry) };
            }
            Lookup::Hit(_) => Miss::Damaged,
            // A group's record may have come without those of its actions, and then only it can tell what is wrong.
            Lookup::Miss(Miss::Absent) => self.group_miss,
            Lookup::Miss(miss) => miss,
        };
        Settled { id, fields, miss: Some(miss), result: Outcome::NotRun }
    }

    /// Settles calls that have the same first input, so that it is read and decoded once.
    fn settle_batch(&self, calls: &[Call]) -> Vec<Settled> {
        let GroupPlanner { request, cache, .. } = self.planner;
        let mut settled: Vec<Settled> = calls.iter().map(|call| self.look_up(call)).collect();
        let (missed, places): (Vec<&Call>, Vec<&mut Settled>) =
            calls.iter().zip(&mut settled).filter(|(_, it)| matches!(it.result, Outcome::NotRun)).unzip();
        if let Some(runner) = request.runner.filter(|_| !missed.is_empty()) {
            for (place, result) in places.into_iter().zip(runner.run(&missed, self.place, cache)) {
                place.result = match result {
                    Ok(entry) => {
                        cache.put_action(place.id, &entry, place.miss.unwrap_or(Miss::Absent));
                        Outcome::Done(entry)
                    }
                    Err(error) => Outcome::Failed(error),
                };
            }
        }
        let take_unit = || self.units_left.fetch_update(Relaxed, Relaxed, |left| left.checked_sub(1)).is_ok();
        if !calls[0].inputs.is_empty() && take_unit() {
            request.meter.advance(1);
        }
        settled
    }

    fn answer(&mut self, call: &Call, settled: Settled) -> Answer {
        let entry = if let Outcome::Done(entry) = &settled.result { Some(entry) } else { None };
        let node = self.tracer.add(call, settled.id, settled.fields, entry);
        self.misses.push(settled.miss);
        match settled.miss {
            Some(_) => self.tally.misses += 1,
            None => self.tally.hits += 1,
        }
        match settled.result {
            Outcome::Done(entry) => {
                self.records.push(settled.id);
                self.micros += entry.micros;
                if settled.miss.is_none() {
                    self.tally.saved_micros += entry.micros;
                }
                let emitted = Emitted { parts: entry.parts, facts: self.tracer.facts_of(node) };
                Answer { node, result: Some(emitted), diagnostics: entry.warnings.list() }
            }
            Outcome::Failed(error) => Answer { node, result: None, diagnostics: vec![error] },
            Outcome::NotRun => Answer { node, result: None, diagnostics: Vec::new() },
        }
    }
}

impl Host for Walker<'_> {
    fn settle(&mut self, calls: &[Call]) -> Vec<Answer> {
        let GroupPlanner { keys, cache, .. } = self.planner;
        let slow = calls.iter().filter(|call| call.action.is_slow());
        cache.expect_slow_actions(slow.map(|call| keys.action(call, &call.action.fields())), || {
            inputs::blobs_of(self.inputs)
        });
        let batches: Vec<&[Call]> = calls.chunk_by(Call::has_first_input_of).collect();
        let settled: Vec<Vec<Settled>> =
            batches.into_par_iter().with_max_len(8).map(|it| self.settle_batch(it)).collect();
        calls.iter().zip(settled.into_iter().flatten()).map(|(call, settled)| self.answer(call, settled)).collect()
    }
}
