//! What one build changed, for someone who was not there: `build --html` and `build --markdown`.
//!
//! Both have the same tables, and the page has pictures too. Every list and every text is cut to a limit, so that the
//! size of either is bounded however much changed.

mod gallery;
mod html;
mod markdown;
mod tables;

use self::gallery::Gallery;
pub use self::html::html;
pub use self::markdown::markdown;
use crate::shipped::Inventory;
use crate::shipped::pictures::Pair;
use crate::shipped::shares::{Amount, Catalogue, Share, ranked};

/// What a review has besides the report.
#[derive(Default)]
pub struct Review {
    /// None if the build could not start.
    size: Option<Size>,
    gallery: Gallery,
}

struct Size {
    total: Amount,
    /// None if there is no earlier build in the cache.
    growth: Option<i64>,
    /// Those that grew most first, or else the largest.
    sources: Vec<Share>,
}

impl Review {
    /// Of the build that leads from one inventory to the other.
    pub fn of(pair: Pair) -> Self {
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
        Self { size, gallery: Gallery::default() }
    }

    /// Adds what only the page has.
    pub fn add_pictures(&mut self, pair: Pair) {
        self.gallery = Gallery::of(pair);
    }
}
