//! Where a path leads, and by which links. Any of those links may be pointed elsewhere, so each is watched.

use std::fs;
use std::path::{Component, Path, PathBuf};

use crate::disk::resolved;

/// A longer chain is a loop, as it is to the system.
const MOST_LINKS: usize = 40;

pub struct Route {
    /// Each has no link above it.
    pub links: Vec<PathBuf>,
    /// It need not exist.
    pub end: PathBuf,
}

impl Route {
    pub fn of(path: &Path) -> Self {
        let reversed_parts = |path: &Path| Vec::from_iter(path.iter().rev().map(PathBuf::from));
        let mut left = reversed_parts(path);
        let mut links = Vec::new();
        let mut at = PathBuf::new();
        while let Some(part) = left.pop() {
            match part.components().next() {
                Some(Component::ParentDir) => _ = at.pop(),
                Some(Component::CurDir) | None => {}
                Some(_) => at.push(part),
            }
            if links.len() < MOST_LINKS
                && let Ok(target) = fs::read_link(&at)
            {
                links.push(at.clone());
                at.pop();
                left.extend(reversed_parts(&target));
            }
        }
        Self { links, end: resolved(&at) }
    }
}
