//! Any number of reasons, in one short line.

use std::collections::{BTreeMap, BTreeSet};

use super::{Reason, Rename};

/// How many causes a line holds before it counts the rest.
const MOST: usize = 4;

/// A reason with the file that it names left out, so that like ones can be counted.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Shape {
    /// What the file is, and what happened to several.
    Of(&'static str, &'static str),
    /// Sources that went from the first folder to the second.
    Moved(String, String),
    Whole(String),
}

impl Shape {
    fn of(reason: &Reason) -> Self {
        if let Some(rename) = reason.rename() {
            let shown = |folder: &str| if folder.is_empty() { "./".to_owned() } else { format!("{folder}/") };
            return match rename.folders() {
                Some(Rename { old, new }) => Self::Moved(shown(old), shown(new)),
                None => Self::Of("sources", "were renamed"),
            };
        }
        match reason {
            Reason::InputChanged { .. } => Self::Of("sources", "changed"),
            Reason::InputAdded { .. } => Self::Of("sources", "were added"),
            Reason::InputRemoved { .. } => Self::Of("sources", "were removed"),
            Reason::DependencyChanged { .. } => Self::Of("inputs", "changed"),
            Reason::DependencyFailed { .. } => Self::Of("inputs", "failed"),
            other => Self::Whole(other.to_string()),
        }
    }
}

impl Reason {
    /// A key that is equal for reasons that differ only in the file that they name.
    pub fn shape(&self) -> impl Ord + use<> {
        Shape::of(self)
    }

    /// Names each cause once, and counts those of a kind when there are more than two.
    pub fn in_words<'a>(reasons: impl IntoIterator<Item = &'a Reason>) -> String {
        let mut by_shape = BTreeMap::<Shape, (usize, BTreeSet<String>)>::new();
        for (position, reason) in reasons.into_iter().enumerate() {
            by_shape.entry(Shape::of(reason)).or_insert((position, BTreeSet::new())).1.insert(reason.to_string());
        }
        let mut kinds = Vec::from_iter(by_shape);
        kinds.sort_by_key(|(_, (first_position, _))| *first_position);
        let mut causes = Vec::new();
        for (shape, (_, like)) in kinds {
            match shape {
                Shape::Of(files, what) if like.len() > 2 => causes.push(format!("{} {files} {what}", like.len())),
                Shape::Moved(old, new) if like.len() > 1 => {
                    causes.push(format!("{} sources moved from {old} to {new}", like.len()));
                }
                _ => causes.extend(like),
            }
        }
        if causes.len() > MOST + 1 {
            let more = causes.drain(MOST..).count();
            causes.push(format!("and {more} more"));
        }
        causes.join(", ")
    }
}
