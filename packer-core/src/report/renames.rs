//! A source that went and one that came with the same bytes are one fact: a rename.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use super::Reason;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Rename<'a> {
    pub old: &'a str,
    pub new: &'a str,
}

fn file_name(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or(path)
}

impl<'a> Rename<'a> {
    /// Pairs the sources that went with those that came, given each one's hash. Among several with the same bytes,
    /// those that keep their file's name are paired first, so that a moved folder gives no crossed pairs.
    pub fn find<H: Ord>(gone: &BTreeMap<&'a str, H>, come: &BTreeMap<&'a str, H>) -> Vec<Self> {
        let mut renames = Vec::new();
        let mut paired = BTreeSet::new();
        let likenesses: [fn(&str) -> &str; 2] = [file_name, |_| ""];
        for likeness in likenesses {
            let mut waiting = BTreeMap::<_, VecDeque<&str>>::new();
            for (&old, hash) in gone.iter().filter(|(old, _)| !paired.contains(*old) && !come.contains_key(*old)) {
                waiting.entry((hash, likeness(old))).or_default().push_back(old);
            }
            for (&new, hash) in come {
                if paired.contains(new) || gone.contains_key(new) {
                    continue;
                }
                if let Some(old) = waiting.get_mut(&(hash, likeness(new))).and_then(VecDeque::pop_front) {
                    paired.extend([old, new]);
                    renames.push(Self { old, new });
                }
            }
        }
        renames
    }

    /// As the outputs of the new source tell it.
    pub fn arrival(self) -> Reason {
        Reason::InputAdded { path: self.new.to_owned(), renamed_from: Some(self.old.to_owned()) }
    }

    /// As the outputs that had only the old source tell it.
    pub fn departure(self) -> Reason {
        Reason::InputRemoved { path: self.old.to_owned(), renamed_to: Some(self.new.to_owned()) }
    }

    /// The paths without the end that they share, if that has the file's name at least. The top folder is empty.
    pub fn folders(self) -> Option<Self> {
        let mut folders = None;
        let mut rest = self;
        while !rest.old.is_empty() && !rest.new.is_empty() && file_name(rest.old) == file_name(rest.new) {
            let parent = |path: &'a str| path.rsplit_once('/').map_or("", |(folder, _)| folder);
            rest = Self { old: parent(rest.old), new: parent(rest.new) };
            folders = Some(rest);
        }
        folders
    }
}

impl Reason {
    pub(crate) fn rename(&self) -> Option<Rename<'_>> {
        match self {
            Self::InputAdded { path: new, renamed_from: Some(old) }
            | Self::InputRemoved { path: old, renamed_to: Some(new) } => Some(Rename { old, new }),
            _ => None,
        }
    }

    /// Whether both are renames from one folder to one other, so that [`in_words`](Self::in_words) counts them as one.
    pub fn moves_with(&self, other: &Self) -> bool {
        let folders = self.rename().and_then(Rename::folders);
        folders.is_some() && folders == other.rename().and_then(Rename::folders)
    }
}

/// Leaves out the departure of each rename whose arrival is in the list.
pub fn tell_once(reasons: &mut Vec<Reason>) {
    let old_name = |reason: &Reason| match reason {
        Reason::InputAdded { renamed_from, .. } => renamed_from.clone(),
        _ => None,
    };
    let told: BTreeSet<String> = reasons.iter().filter_map(old_name).collect();
    reasons.retain(|reason| !matches!(reason, Reason::InputRemoved { path, .. } if told.contains(path)));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn twins_in_a_moved_folder_keep_their_own_names() {
        let gone = BTreeMap::from([("old/a", 1), ("old/b", 1), ("old/c", 2), ("lost", 3)]);
        let come = BTreeMap::from([("new/0", 1), ("new/b", 1), ("new/d", 2), ("found", 4)]);
        let pairs: Vec<_> = Rename::find(&gone, &come).iter().map(|it| (it.old, it.new)).collect();
        assert_eq!(pairs, [("old/b", "new/b"), ("old/a", "new/0"), ("old/c", "new/d")]);
    }

    #[test]
    fn a_move_is_told_by_the_outermost_folders_that_differ() {
        let folders = |old, new| Rename { old, new }.folders().map(|it| (it.old, it.new));
        assert_eq!(folders("units/orcs/idle/a.png", "units/foes/idle/a.png"), Some(("units/orcs", "units/foes")));
        assert_eq!(folders("art/ui/a.png", "ui/a.png"), Some(("art", "")));
        assert_eq!(folders("ui/a.png", "ui/b.png"), None);
    }
}
