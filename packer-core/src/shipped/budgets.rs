//! Holds the published outputs to the project's `budgets`.

use super::Inventory;
use super::shares::{Catalogue, Share, ranked};
use crate::Diagnostic;
use crate::history::{BuildSummary, History};
use crate::project::Budget;
use crate::record::BuildRecord;
use crate::store::Store;
use crate::units::{growth_in_words, size_in_words};

/// How many sources an error names.
const NAMED: usize = 3;

pub struct Request<'a> {
    pub budgets: &'a [Budget],
    pub record: &'a BuildRecord,
    /// Whether the record has every output that the project makes.
    pub is_whole: bool,
    /// The record before this build, and the builds up to that one.
    pub last: &'a BuildRecord,
    pub history: &'a History,
    pub profile: Option<&'a str>,
    pub store: &'a Store,
}

/// An error for each budget that is passed, and a warning for each that is of no output.
pub fn check(request: &Request) -> Vec<Diagnostic> {
    let mut diagnostics = Vec::new();
    let mut passed = Vec::new();
    for budget in request.budgets {
        match total(request.record, budget) {
            Some(total) if total > budget.most => passed.push((budget, total)),
            None if request.is_whole => {
                let message = format!("the budget for `{}` matches no published output", budget.ids.text);
                diagnostics.push(budget.spot.mark(Diagnostic::warning("no_match", message)));
            }
            _ => {}
        }
    }
    if passed.is_empty() {
        return diagnostics;
    }
    let now = Inventory::of(request.record);
    let now = Catalogue::of(&now, request.store).ok();
    let good = last_good(request);
    let good = good.as_ref().and_then(|(build, then)| Some((*build, Catalogue::of(then, request.store).ok()?)));
    for (budget, total) in passed {
        let [size, most, over] = [total, budget.most, total - budget.most].map(size_in_words);
        let mut message = format!("`{}` is {size}, which is {over} over its budget of {most}", budget.ids.text);
        if let Some(now) = &now {
            message = format!("{message}; {}", blame(budget, now, good.as_ref()));
        }
        let error = Diagnostic::error("over_budget", message);
        diagnostics.push(budget.spot.mark(error.with_help("`whypack size` gives each source's share")));
    }
    diagnostics
}

/// None if no output is under it.
fn total(record: &BuildRecord, budget: &Budget) -> Option<u64> {
    let published = record.blocks.values().filter(|block| block.is_published).flat_map(|block| &block.outputs);
    published.filter(|output| budget.ids.matches(&output.version.id)).map(|output| output.size).reduce(|a, b| a + b)
}

/// The latest build of this profile with no error, so that the blame stays the same while builds keep failing.
fn last_good(request: &Request) -> Option<(u64, Inventory)> {
    let history = request.history;
    let is_good = |summary: BuildSummary| summary.ok && summary.profile.as_deref() == request.profile;
    let build = history.numbers().into_iter().rev().find(|&build| history.summary(build).is_some_and(is_good))?;
    Some((build, Inventory::of(request.last).rewound_to(build, history).ok()?))
}

fn blame(budget: &Budget, now: &Catalogue, good: Option<&(u64, Catalogue)>) -> String {
    let under_it = |catalogue: &Catalogue| catalogue.shares(|id| budget.ids.matches(id));
    let now = under_it(now);
    if let Some((build, then)) = good {
        let shares = ranked(&now.sources, Some(&under_it(then).named_as_in(&now).sources));
        let grown = shares.iter().take(NAMED).filter(|share| share.growth > 0 && share.stands_out(&shares[0]));
        let named = Vec::from_iter(grown.map(|share| format!("{} ({})", share.path, growth_in_words(share.growth))));
        // If the whole has not grown by what it is over, the budget was lowered, and growth is not to blame.
        let growth: i64 = shares.iter().map(|share| share.growth).sum();
        if growth >= now.total.bytes.saturating_sub(budget.most) as i64 {
            return format!("what grew most since build {build}: {}", named.join(", "));
        }
    }
    let largest = |share: &Share| format!("{} ({})", share.path, size_in_words(share.bytes));
    format!(
        "the largest in it: {}",
        Vec::from_iter(ranked(&now.sources, None).iter().take(NAMED).map(largest)).join(", ")
    )
}
