//! What running actions take from the remote cache: slow actions, and blobs that were left there until needed.

use super::action::identify;
use super::{Round, Scope, Task};
use crate::hash::Hash;
use crate::project::Tier;
use crate::step::{Action, Input};
use crate::store::remote::{Given, Remote, Taker, Wanted, each};
use crate::store::{Id, Made};

/// The blobs of these inputs.
pub fn given<'a>(inputs: impl IntoIterator<Item = &'a Input>) -> Given {
    let mut given = Given::new();
    for input in inputs {
        given.extend(input.content().blobs().map(|(_, hash, size)| (hash, size)));
    }
    given
}

impl Scope<'_> {
    /// The remote, if there is one and this block uses it.
    pub fn remote<'a>(&self, round: &Round<'a>) -> Option<&'a Remote> {
        round.cache.remote.as_ref().filter(|_| self.tier == Tier::Disk)
    }

    pub fn taker<'a>(&self, round: &Round<'a>) -> Taker<'a> {
        Taker { shelf: &round.cache.disk, owner: self.owner, mark: self.mark, now: round.now }
    }
}

impl Round<'_> {
    /// Fetches, all at once, those of these blobs that only the remote has. It says whether there were any.
    pub fn download(&self, blobs: impl IntoIterator<Item = Hash>) -> bool {
        let Some(remote) = self.cache.remote.as_ref().filter(|_| !self.options.dry_run) else { return false };
        remote.fetch_blobs(&self.cache.disk, blobs.into_iter(), |done, more| self.advance(done, more))
    }

    /// Whether this is a dry run, and a build would find this blob on the remote.
    pub fn could_download(&self, hash: Hash) -> bool {
        self.options.dry_run && self.cache.remote.as_ref().is_some_and(|remote| remote.lists(hash))
    }

    /// Whether this command has the remote to thank for an output of the group with this record.
    pub fn is_remote(&self, record: Id, made: &Made) -> bool {
        self.cache.remote.as_ref().is_some_and(|remote| remote.gave(record, &made.content))
    }
}

/// Fetches the records of those tasks that are slow, and that the store lacks. `inputs` are their group's.
pub(super) fn fetch_slow<A: Action>(round: &Round, scope: &Scope, inputs: &[Input], tasks: &[Task<A>]) {
    let Some(remote) = scope.remote(round) else { return };
    let slow = tasks.iter().filter(|task| task.action.is_slow()).map(|task| identify(scope, task).0);
    let mut ids: Vec<Id> = slow.filter(|&id| remote.may_ask(id) && scope.lookup(round, id).is_err()).collect();
    ids.sort_unstable();
    ids.dedup();
    if !ids.is_empty() {
        let (given, taker) = (&given(inputs), scope.taker(round));
        each(&ids, |&id| remote.fetch_action(taker, &Wanted { id, given, group: None }));
    }
}
