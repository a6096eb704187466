//! Writes the graph of causes out as trees of reasons. Nothing else limits how many reasons there are.
//!
//! Trees repeat what the graph shares, so they can be far larger. Together they get a budget that grows in step with
//! the graph and the number of outputs. Nearly always they fit. If not, the largest are held to an equal allowance, and
//! each of those gives root causes only, its own first, as many as it is allowed, with long values cut short. One output
//! alone always has room for all its root causes, so `why` leaves none out.
//! Trees are also kept shallow enough for any JSON reader.

use std::collections::{HashMap, HashSet};

use serde_json::Value;

use crate::Reason;
use crate::record::{Cause, CauseId, Causes};
use crate::report::tell_once;

/// The budget is this many reasons at least.
const LEAST_BUDGET: u64 = 20_000;
/// Or else this many for each cause and each output.
const BUDGET_EACH: u64 = 8;
/// A fact counts as one more reason for each this many bytes, as when a setting is a long list.
const BYTES_EACH: usize = 256;
/// At this depth, root causes stand for all that is left of a chain of blocks.
const MOST_DEPTH: u8 = 8;

pub struct Spelled {
    pub reasons: Vec<Reason>,
    /// Whether some root causes are left out.
    pub is_cut: bool,
}

/// The reasons of each output, given its causes.
pub fn spell(causes: &Causes, outputs: &[CauseId]) -> Vec<Spelled> {
    let mut speller = Speller { causes, sizes: HashMap::new(), facts: HashMap::new(), abridged: HashMap::new() };
    let sizes: Vec<u64> = outputs.iter().map(|&id| speller.size(id, 1)).collect();
    let distinct: u64 = speller.sizes.keys().map(|&(id, _)| weight(causes.get(id))).sum();
    let budget = LEAST_BUDGET.max(BUDGET_EACH * (distinct + outputs.len() as u64));
    let allowance = allowance(sizes.clone(), budget);
    let spell = |(&id, size): (&CauseId, u64)| {
        if size <= allowance {
            return Spelled { reasons: speller.trees(id, 1), is_cut: false };
        }
        let mut roots = speller.roots(id, allowance as usize + 1);
        let is_cut = roots.len() as u64 > allowance || roots.iter().any(|&root| weight(causes.get(root)) > 1);
        roots.truncate(allowance as usize);
        let mut reasons = roots.into_iter().filter_map(|root| speller.abridged(root)).collect();
        tell_once(&mut reasons);
        Spelled { reasons, is_cut }
    };
    outputs.iter().zip(sizes).map(spell).collect()
}

/// How many reasons a cause counts as, without those under it.
fn weight(cause: &Cause) -> u64 {
    match cause {
        Cause::Fact(json) => 1 + (json.len() / BYTES_EACH) as u64,
        _ => 1,
    }
}

/// Replaces a long value with the start of its text.
fn cut_short(value: &mut Value) {
    let text = value.to_string();
    if text.len() > BYTES_EACH / 4 {
        *value = format!("{}…", &text[..text.floor_char_boundary(BYTES_EACH / 4)]).into();
    }
}

/// The largest size to which all can be held within the budget.
fn allowance(mut sizes: Vec<u64>, mut budget: u64) -> u64 {
    sizes.sort_unstable();
    for (index, &size) in sizes.iter().enumerate() {
        let share = budget / (sizes.len() - index) as u64;
        if size > share {
            return share;
        }
        budget -= size;
    }
    u64::MAX
}

/// The order of reasons in a list. Inputs go by name, and the rest as they were found.
fn rank(reason: &Reason) -> (u8, &str) {
    match reason {
        Reason::CacheHit { .. } => (0, ""),
        Reason::ContractChanged { .. } => (1, ""),
        Reason::ConfigChanged { setting, .. } => (2, setting),
        Reason::InputChanged { path, .. } | Reason::InputAdded { path, .. } | Reason::InputRemoved { path, .. } => {
            (3, path)
        }
        Reason::DependencyChanged { id, .. } | Reason::DependencyFailed { id, .. } => (3, id),
        _ => (4, ""),
    }
}

/// How far to go under a cause.
#[derive(Clone, Copy, PartialEq)]
enum Descent {
    /// Only into lists.
    Members,
    Roots,
}

struct Speller<'a> {
    causes: &'a Causes,
    /// By cause and depth, no less than the number of reasons that it gives.
    sizes: HashMap<(CauseId, u8), u64>,
    facts: HashMap<CauseId, Option<Reason>>,
    abridged: HashMap<CauseId, Option<Reason>>,
}

impl Speller<'_> {
    fn size(&mut self, id: CauseId, depth: u8) -> u64 {
        if id == CauseId::LOCAL_HIT {
            return 1;
        }
        if let Some(&known) = self.sizes.get(&(id, depth)) {
            return known;
        }
        let size = match self.causes.get(id) {
            fact @ Cause::Fact(_) => weight(fact),
            _ if depth == MOST_DEPTH => {
                let roots = self.roots(id, usize::MAX);
                let causes = self.causes;
                self.sizes.extend(roots.iter().map(|&root| ((root, depth), weight(causes.get(root)))));
                roots.iter().map(|&root| weight(causes.get(root))).sum()
            }
            Cause::Changed { because, .. } | Cause::Failed { because, .. } => {
                self.size(*because, depth + 1).saturating_add(1)
            }
            Cause::All(members) => members.iter().fold(0, |sum, &member| self.size(member, depth).saturating_add(sum)),
        };
        self.sizes.insert((id, depth), size);
        size
    }

    fn roots(&self, id: CauseId, most: usize) -> Vec<CauseId> {
        self.gather(id, Descent::Roots, most)
    }

    /// The first causes under this one that it goes no further into, each once.
    fn gather(&self, id: CauseId, descent: Descent, most: usize) -> Vec<CauseId> {
        let mut found = Vec::new();
        let mut seen = HashSet::new();
        let top = [id];
        let mut stack = vec![top.iter()];
        while found.len() < most
            && let Some(rest) = stack.last_mut()
        {
            let Some(&next) = rest.next() else {
                stack.pop();
                continue;
            };
            match self.causes.get(next) {
                _ if !seen.insert(next) => {}
                Cause::All(members) => stack.push(members.iter()),
                Cause::Changed { because, .. } | Cause::Failed { because, .. }
                    if descent == Descent::Roots && *because != CauseId::NONE =>
                {
                    stack.push(std::slice::from_ref(because).iter());
                }
                _ => found.push(next),
            }
        }
        found
    }

    fn trees(&mut self, id: CauseId, depth: u8) -> Vec<Reason> {
        if id == CauseId::LOCAL_HIT {
            return vec![Reason::CacheHit { remote: false }];
        }
        let members = self.gather(id, if depth < MOST_DEPTH { Descent::Members } else { Descent::Roots }, usize::MAX);
        let mut reasons: Vec<Reason> = members.into_iter().filter_map(|member| self.tree(member, depth)).collect();
        tell_once(&mut reasons);
        reasons.sort_by(|a, b| rank(a).cmp(&rank(b)));
        reasons
    }

    /// A root cause, in a form that is short however long its values are.
    fn abridged(&mut self, root: CauseId) -> Option<Reason> {
        if let Some(known) = self.abridged.get(&root) {
            return known.clone();
        }
        let mut reason = self.tree(root, MOST_DEPTH);
        if let Some(Reason::ConfigChanged { old, new, .. }) = &mut reason
            && weight(self.causes.get(root)) > 1
        {
            cut_short(old);
            cut_short(new);
        }
        self.abridged.entry(root).or_insert(reason).clone()
    }

    /// None for a list, or for a fact that this release cannot read.
    fn tree(&mut self, id: CauseId, depth: u8) -> Option<Reason> {
        let causes = self.causes;
        let mut under =
            |because: CauseId| if because == CauseId::NONE { Vec::new() } else { self.trees(because, depth + 1) };
        match causes.get(id) {
            Cause::Changed { id, because } => {
                Some(Reason::DependencyChanged { id: id.to_string(), because: under(*because) })
            }
            Cause::Failed { id, because } => {
                Some(Reason::DependencyFailed { id: id.to_string(), because: under(*because) })
            }
            Cause::Fact(json) => self.facts.entry(id).or_insert_with(|| serde_json::from_str(json).ok()).clone(),
            Cause::All(_) => None,
        }
    }
}

#[test]
fn outputs_that_share_many_causes_keep_their_own_and_one_alone_keeps_all() {
    let mut causes = Causes::default();
    let own: Vec<CauseId> = (0..1000).map(|it| causes.fact(&Reason::added(&it.to_string()))).collect();
    let shared = causes.all(own.clone());
    let outputs: Vec<CauseId> = own.iter().map(|&own| causes.all([own, shared])).collect();
    let spelled = spell(&causes, &outputs);
    assert!(spelled.iter().map(|it| it.reasons.len()).sum::<usize>() <= 25_000);
    for (index, output) in spelled.iter().enumerate() {
        assert!(output.is_cut && output.reasons[0] == Reason::added(&index.to_string()));
    }
    let alone = &spell(&causes, &outputs[..1])[0];
    assert_eq!((alone.reasons.len(), alone.is_cut), (1000, false));
}
