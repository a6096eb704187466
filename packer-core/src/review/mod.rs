//! What one build changed, for someone who was not there: `build --html` and `build --markdown`.
//!
//! Both have the same tables, and the page has pictures too. Every list and every text is cut to a limit, so that the
//! size of either is bounded however much changed.

mod gallery;
mod html;
mod markdown;
mod tables;

use std::collections::BTreeSet;

use self::gallery::Gallery;
pub use self::html::html;
pub use self::markdown::markdown;
use crate::Reason;
use crate::private::{self, Trust};
use crate::record::BuildRecord;
use crate::shipped::Inventory;
use crate::shipped::pictures::Pair;
use crate::shipped::shares::{Amount, Catalogue, Share, ranked};

/// What a review has besides the report.
#[derive(Default)]
pub struct Review {
    /// None if the build could not start.
    size: Option<Size>,
    gallery: Gallery,
    /// Whether the build before left some outputs unmade, which then seem new.
    follows_a_failure: bool,
    /// The settings that may hold a program's arguments or environment.
    private_settings: BTreeSet<String>,
}

struct Size {
    total: Amount,
    /// None if there is no earlier build in the cache.
    growth: Option<i64>,
    /// Those that grew most first, or else the largest.
    sources: Vec<Share>,
}

impl Review {
    /// Of the build that leads from one inventory to the other. `last` is the record of the first.
    pub fn of(pair: Pair, last: &BuildRecord) -> Self {
        let shares = |inventory: &Inventory| Some(Catalogue::of(inventory, pair.store).ok()?.shares(|_| true));
        let size = shares(pair.after).map(|now| {
            let before = shares(pair.before).filter(|before| !before.files.is_empty());
            let before = before.map(|before| before.named_as_in(&now));
            Size {
                total: now.total,
                growth: before.as_ref().map(|before| now.total.bytes as i64 - before.total.bytes as i64),
                sources: ranked(&now.sources, before.as_ref().map(|before| &before.sources)),
            }
        });
        let unknown = pair.project.blocks.iter().filter(|block| Trust::in_step(block.kind.name) == Trust::Unknown);
        Self {
            size,
            gallery: Gallery::default(),
            follows_a_failure: last.blocks.values().any(|block| block.id.is_none()),
            private_settings: unknown.flat_map(|block| block.settings.values.keys().cloned()).collect(),
        }
    }

    /// `Reason::in_words`, with no value that may be a credential.
    fn in_words<'a>(&self, reasons: impl IntoIterator<Item = &'a Reason>) -> String {
        let discreet = |reason: &Reason| match reason.clone() {
            Reason::ConfigChanged { setting, old, new, origin } => {
                let trust = if self.private_settings.contains(&setting) { Trust::Unknown } else { Trust::BuiltIn };
                let [old, new] = [old, new].map(|value| private::setting(value, trust));
                Reason::ConfigChanged { setting, old, new, origin }
            }
            other => other,
        };
        Reason::in_words(&Vec::from_iter(reasons.into_iter().map(discreet)))
    }

    /// Adds what only the page has.
    pub fn add_pictures(&mut self, pair: Pair) {
        self.gallery = Gallery::of(pair);
    }
}
