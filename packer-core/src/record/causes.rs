//! Reasons as a graph, in which each is stored once however many outputs share it.
//!
//! A thousand new sprites move a thousand others. As trees that is a million reasons. Here it is a thousand facts, one
//! list of them, and a reference to that list for each output. A cause refers only to earlier ones.

use std::collections::HashMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::Reason;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct CauseId(u32);

/// Every graph starts with these, so an idle build adds nothing to it.
impl CauseId {
    pub const NONE: Self = Self(0);
    pub const LOCAL_HIT: Self = Self(1);
    pub const REMOTE_HIT: Self = Self(2);
}

#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Cause {
    /// A reason with none under it, in JSON.
    Fact(Arc<str>),
    /// Another block's output changed.
    Changed { id: Arc<str>, because: CauseId },
    /// A source or an output failed.
    Failed { id: Arc<str>, because: CauseId },
    /// Several, with those that are most an output's own first.
    All(Arc<[CauseId]>),
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Causes {
    all: Arc<Vec<Cause>>,
    /// Of the ones that were added since it was loaded.
    #[serde(skip)]
    ids: HashMap<Cause, CauseId>,
}

impl Default for Causes {
    fn default() -> Self {
        let hits = [false, true].map(|remote| Cause::fact(&Reason::CacheHit { remote }));
        let all = std::iter::once(Cause::All([].into())).chain(hits).collect();
        Self { all: Arc::new(all), ids: HashMap::new() }
    }
}

impl PartialEq for Causes {
    fn eq(&self, other: &Self) -> bool {
        self.all == other.all
    }
}

impl Cause {
    fn fact(reason: &Reason) -> Self {
        Self::Fact(serde_json::to_string(reason).expect("a reason is JSON").into())
    }

    fn under(&self) -> &[CauseId] {
        match self {
            Self::Fact(_) => &[],
            Self::Changed { because, .. } | Self::Failed { because, .. } => std::slice::from_ref(because),
            Self::All(members) => members,
        }
    }
}

impl Causes {
    pub fn get(&self, id: CauseId) -> &Cause {
        &self.all[id.0 as usize]
    }

    pub fn add(&mut self, cause: Cause) -> CauseId {
        *self.ids.entry(cause).or_insert_with_key(|cause| {
            Arc::make_mut(&mut self.all).push(cause.clone());
            CauseId(self.all.len() as u32 - 1)
        })
    }

    pub fn fact(&mut self, reason: &Reason) -> CauseId {
        self.add(Cause::fact(reason))
    }

    /// Says more in a fact that was added since it was loaded, for every output that has it so far.
    pub fn refine(&mut self, fact: &Reason, refined: &Reason) {
        if let Some(id) = self.ids.remove(&Cause::fact(fact)) {
            Arc::make_mut(&mut self.all)[id.0 as usize] = Cause::fact(refined);
            self.ids.insert(Cause::fact(refined), id);
        }
    }

    pub fn all(&mut self, members: impl IntoIterator<Item = CauseId>) -> CauseId {
        let mut members: Vec<CauseId> = members.into_iter().filter(|&id| id != CauseId::NONE).collect();
        members.dedup();
        match members[..] {
            [] => CauseId::NONE,
            [only] => only,
            _ => self.add(Cause::All(members.into())),
        }
    }

    /// Adds reasons that are written out as trees.
    pub fn trees(&mut self, reasons: &[Reason]) -> CauseId {
        let mut members = Vec::new();
        for reason in reasons {
            let because = self.trees(reason.because());
            members.push(match reason {
                Reason::DependencyChanged { id, .. } => self.add(Cause::Changed { id: id.as_str().into(), because }),
                Reason::DependencyFailed { id, .. } => self.add(Cause::Failed { id: id.as_str().into(), because }),
                _ => self.fact(reason),
            });
        }
        self.all(members)
    }

    /// A graph with only what these ids lead to. It changes each id to its number there.
    pub(super) fn only_for<'a>(&self, ids: impl Iterator<Item = &'a mut CauseId>) -> Self {
        let ids: Vec<&mut CauseId> = ids.collect();
        let mut is_used = vec![false; self.all.len()];
        is_used[..=CauseId::REMOTE_HIT.0 as usize].fill(true);
        for id in &ids {
            is_used[id.0 as usize] = true;
        }
        for (index, cause) in self.all.iter().enumerate().rev() {
            if is_used[index] {
                cause.under().iter().for_each(|under| is_used[under.0 as usize] = true);
            }
        }
        let mut numbers = Vec::with_capacity(self.all.len());
        let mut kept = Vec::new();
        for (cause, is_used) in self.all.iter().zip(is_used) {
            numbers.push(CauseId(kept.len() as u32));
            if !is_used {
                continue;
            }
            let renumbered = |id: &CauseId| numbers[id.0 as usize];
            kept.push(match cause {
                Cause::Fact(_) => cause.clone(),
                Cause::Changed { id, because } => Cause::Changed { id: id.clone(), because: renumbered(because) },
                Cause::Failed { id, because } => Cause::Failed { id: id.clone(), because: renumbered(because) },
                Cause::All(members) => Cause::All(members.iter().map(renumbered).collect()),
            });
        }
        for id in ids {
            *id = numbers[id.0 as usize];
        }
        Self { all: Arc::new(kept), ids: HashMap::new() }
    }

    /// Whether anything was added since it was loaded.
    pub fn has_grown(&self) -> bool {
        !self.ids.is_empty()
    }

    pub(super) fn has(&self, id: CauseId) -> bool {
        (id.0 as usize) < self.all.len()
    }

    pub(super) fn is_sound(&self) -> bool {
        let refers_back = |(index, cause): (usize, &Cause)| cause.under().iter().all(|id| (id.0 as usize) < index);
        self.all.starts_with(&Self::default().all) && self.all.iter().enumerate().all(refers_back)
    }
}
