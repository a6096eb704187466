//! What a process that watches remembers of its last scan, so that the next one lists only the folders with events.
//!
//! A folder's listing is kept if every stamp in it had settled, so that an equal stamp would have stood for the same
//! bytes anyway. The check of those stamps is then put off, and not given up: once the build is done, the watcher takes
//! them all, and any that differs without an event calls for another build.
//!
//! | Doubt | What is listed again |
//! |---|---|
//! | An event, of any kind | The folder that holds its path |
//! | A stamp that had not settled, a link, or an error | That folder, at every scan |
//! | An overflow, a new folder, a changed project file, a void attempt or a build that ends early | Everything |

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use super::Scan;
use super::walk::Listing;
use crate::clock::Time;
use crate::hash::Hash;
use crate::mutex::lock;
use crate::project::Project;
use crate::source::Source;

/// With events in more paths than this, listing everything is as quick as keeping track.
const MOST_TOUCHED: usize = 10_000;

/// Shared by a watcher and the builds that it calls for.
#[derive(Default)]
pub struct Memo(Mutex<State>);

#[derive(Default)]
struct State {
    /// The outline of the project whose every folder is being watched, if there is one.
    watched: Option<Hash>,
    /// Counts the scans and the fresh starts, so that a build which one of them overtook keeps nothing.
    era: u64,
    /// The paths that had events since the last scan began, and their folders.
    touched: HashSet<PathBuf>,
    last: Last,
    /// The listings that a build has relied on, and whose stamps are yet to be taken.
    unchecked: Vec<Arc<Listing>>,
}

#[derive(Default)]
struct Last {
    /// By the folder's name.
    listings: HashMap<String, Arc<Listing>>,
    sources: Option<Vec<Arc<Source>>>,
}

/// What one scan may rely on.
pub struct Recalled {
    era: u64,
    last: Last,
}

impl Memo {
    /// Forgets everything. With a project, it says that every event in that one's folders will be told from now on.
    pub fn start_afresh(&self, watched: Option<&Project>) {
        let mut state = lock(&self.0);
        *state = State { watched: watched.map(|project| project.outline), era: state.era + 1, ..State::default() };
    }

    pub fn touch(&self, path: &Path) {
        let mut state = lock(&self.0);
        state.touched.extend(path.ancestors().take(2).map(Path::to_owned));
        if state.touched.len() > MOST_TOUCHED {
            *state = State { watched: state.watched, era: state.era + 1, ..State::default() };
        }
    }

    /// Hands all that it has to one scan. None if this project is not the one that is watched.
    pub fn recall(&self, project: &Project) -> Option<Recalled> {
        let mut state = lock(&self.0);
        if state.watched != Some(project.outline) {
            return None;
        }
        let touched = std::mem::take(&mut state.touched);
        let mut last = std::mem::take(&mut state.last);
        last.listings.retain(|_, listing| !touched.contains(listing.path()));
        // A scan that is still running took its listings before these events, and must not bring them back.
        state.era += 1;
        state.unchecked.clear();
        Some(Recalled { era: state.era, last })
    }

    /// Keeps a scan whose build stood. `now` is from before it began.
    pub fn keep(&self, recalled: Recalled, scan: &Scan, now: Time) {
        let mut listings = HashMap::with_capacity(scan.listings.len());
        let mut relied_on = Vec::new();
        for listing in &scan.listings {
            if recalled.listing(listing.name(), listing.path()).is_some() {
                relied_on.push(listing.clone());
            } else if listing.has_settled(now) {
                listing.files().iter().for_each(|source| source.release());
            } else {
                continue;
            }
            listings.insert(listing.name().to_owned(), listing.clone());
        }
        let last = Last { listings, sources: Some(scan.sources.clone()) };
        let mut state = lock(&self.0);
        if state.era == recalled.era {
            state.last = last;
            state.unchecked = relied_on;
        }
    }

    /// Takes the stamps in one folder that a build relied on.
    pub fn check_one(&self) -> Check {
        let mut state = lock(&self.0);
        let era = state.era;
        let Some(listing) = state.unchecked.pop() else { return Check::Done };
        drop(state);
        let has_same_files = listing.files().iter().all(|source| source.is_unchanged());
        let has_same_names = listing.has_its_stamp();
        let state = lock(&self.0);
        let had_an_event = state.touched.contains(listing.path());
        match (has_same_files, had_an_event) {
            // The build that has begun since will leave its own listings to check.
            _ if state.era != era => Check::Done,
            // An editor's litter changes a folder's stamp, and calls for no build.
            (true, true) => Check::Same,
            (true, false) if has_same_names => Check::Same,
            (false, true) => Check::Changed,
            (_, false) => Check::Unheard,
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Check {
    Same,
    /// A file has changed, in a folder that had an event.
    Changed,
    /// Something has changed with no event.
    Unheard,
    /// There is nothing left to check.
    Done,
}

impl Recalled {
    pub(super) fn listing(&self, name: &str, path: &Path) -> Option<&Arc<Listing>> {
        self.last.listings.get(name).filter(|listing| listing.path() == path)
    }

    /// Whether the last build had sources of just these names.
    pub(super) fn had_the_names_of(&self, sources: &[Arc<Source>]) -> bool {
        let is_same = |(old, new): (&Arc<Source>, &Arc<Source>)| Arc::ptr_eq(old, new) || old.name == new.name;
        self.last.sources.as_ref().is_some_and(|old| old.len() == sources.len() && old.iter().zip(sources).all(is_same))
    }
}
