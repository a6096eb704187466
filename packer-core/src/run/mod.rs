//! Stage 4, run: from the actions that the planner missed in the cache to their results.
//!
//! The planner hands over a few actions at a time, those that share their first input, from as many threads as there
//! are. Each batch waits for its share of the memory budget before it reads anything, and reads and decodes that input
//! once. The bytes that an action emits go to the store as they come.

mod budget;
mod desk;

use std::time::Instant;

pub use self::budget::Budget;
use self::desk::Desk;
use crate::blobs::Blobs;
use crate::meter::Meter;
use crate::step::host::Call;
use crate::step::{Decoded, Job};
use crate::store::{ActionEntry, BlockCache, Warnings};
use crate::workers::guarded;
use crate::{Diagnostic, faults, plan};

pub struct Runner<'a> {
    blobs: &'a Blobs<'a>,
    meter: &'a Meter,
    budget: Budget,
}

impl<'a> Runner<'a> {
    pub fn new(blobs: &'a Blobs<'a>, meter: &'a Meter) -> Self {
        Self { blobs, meter, budget: Budget::noting_waits(meter.timeline.clone()) }
    }

    fn run_one<'c>(
        &self,
        call: &'c Call<'c>,
        desk: &mut Desk<'c>,
        decoded: &mut Decoded,
    ) -> Result<ActionEntry, Diagnostic> {
        guarded(|| desk.begin(call))?;
        self.meter.ran.add(1);
        let began = Instant::now();
        let mut job = Job::new(call, desk, decoded);
        let facts = guarded(|| {
            if let Some(input) = call.inputs.first() {
                faults::action(input.name());
            }
            call.action.run(&mut job)
        })??;
        Ok(ActionEntry {
            facts,
            slow: call.action.is_slow() && !job.emitted.is_empty(),
            parts: job.emitted,
            warnings: Warnings::new(&job.warnings),
            micros: began.elapsed().as_micros() as u64,
        })
    }
}

impl plan::Runner for Runner<'_> {
    fn run(&self, calls: &[&Call], place: plan::Place, cache: &BlockCache) -> Vec<Result<ActionEntry, Diagnostic>> {
        let mut desk = Desk::new(self, cache, calls);
        let mut decoded = None;
        let mut results = Vec::with_capacity(calls.len());
        for call in calls.iter().take_while(|_| !self.meter.is_cancelled()) {
            let since = Instant::now();
            results.push(self.run_one(call, &mut desk, &mut decoded));
            self.meter.timeline.ran(call.action.name(), asset_of(call, place), place.block, since);
        }
        results
    }
}

/// What a person would say that an action works on.
fn asset_of<'a>(call: &Call<'a>, place: plan::Place<'a>) -> &'a str {
    let input = call.inputs.first().map(|input| input.name());
    let group = if place.group.is_empty() { place.block } else { place.group };
    call.lineage.output.as_deref().or(input).unwrap_or(group)
}
