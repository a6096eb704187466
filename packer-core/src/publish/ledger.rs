//! The list of the files in the output folder that whypack wrote, with the bytes that it gave them.
//!
//! It is text: a heading, then a line for each file with a checksum and then, in JSON, the id, the block, the way to
//! the project from the output folder, and the file's signatures. A line that fails its checksum claims nothing, so
//! damage can never make a user's file look like an output. Version 1 had only the id and the block.
//!
//! Before files are renamed into place, their claims go to a journal in the same form, with both their old and their
//! new signatures. Loading adds the journal to the ledger, so after a kill each file is known whichever bytes it has.

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rayon::prelude::*;
use serde::Deserialize;

use crate::disk::{self, resolved};
use crate::hash::Hash;
use crate::media::text;
use crate::names;
use crate::project::Project;
use crate::signature::Signature;

const HEADINGS: [&str; 2] = ["whypack ledger 2", "whypack ledger 1"];

/// A project's word that it wrote a file.
#[derive(Debug, Clone, PartialEq)]
pub struct Claim {
    pub block: Arc<str>,
    /// The way to the project from the output folder. Version 1 did not say.
    pub project: Option<Arc<str>>,
    /// The bytes that the file may have been given. Version 1 did not say.
    pub signatures: Vec<Signature>,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Ledger {
    /// By id.
    pub claims: BTreeMap<Arc<str>, Claim>,
    /// Whether the file had anything in it that could not be read.
    pub is_damaged: bool,
    /// Whether the file on disk is missing, or does not say what `claims` does.
    pub is_unsaved: bool,
    /// The ids in the journal on disk.
    journaled: Option<Vec<Arc<str>>>,
}

#[derive(Deserialize)]
struct Line(Arc<str>, Arc<str>, #[serde(default)] Option<Arc<str>>, #[serde(default)] Vec<Signature>);

impl Ledger {
    pub fn path(output: &Path) -> PathBuf {
        output.join(".whypack-ledger")
    }

    fn journal_path(output: &Path) -> PathBuf {
        output.join(".whypack-journal")
    }

    /// What a project is called in the ledger of its output folder. It stays the same when both move together.
    pub fn name_of(project: &Project) -> Arc<str> {
        let output = resolved(&project.output);
        let shared = output.components().zip(project.root.components()).take_while(|(a, b)| a == b).count();
        if shared == 0 {
            return project.root.to_string_lossy().into();
        }
        let up = output.components().skip(shared).map(|_| "..".into());
        let down = project.root.components().skip(shared).map(|part| part.as_os_str().to_string_lossy());
        up.chain(down).collect::<Vec<_>>().join("/").into()
    }

    pub fn load(output: &Path) -> Self {
        let mut ledger = match disk::read(&Self::path(output), 1 << 30) {
            Ok(bytes) => Self::parse(&bytes),
            Err(cause) => Self { is_damaged: !disk::is_absent(&cause), is_unsaved: true, ..Self::default() },
        };
        if let Ok(bytes) = disk::read(&Self::journal_path(output), 1 << 30) {
            let journal = Self::parse(&bytes).claims;
            ledger.journaled = Some(journal.keys().cloned().collect());
            ledger.claims.extend(journal);
            ledger.is_unsaved = true;
        }
        ledger
    }

    fn parse(bytes: &[u8]) -> Self {
        let text = text::decode(bytes).unwrap_or_else(|_| String::from_utf8_lossy(bytes).into_owned());
        let mut lines = text.lines().map(str::trim).filter(|line| !line.is_empty()).peekable();
        let heading = lines.next_if(|line| HEADINGS.contains(line));
        let read: Vec<_> = Vec::from_iter(lines).into_par_iter().with_min_len(256).map(parse_line).collect();
        let is_damaged = heading.is_none() || read.contains(&None);
        let is_unsaved = is_damaged || heading != Some(HEADINGS[0]);
        Self { claims: read.into_iter().flatten().collect(), is_damaged, is_unsaved, journaled: None }
    }

    pub fn insert(&mut self, id: &Arc<str>, claim: Claim) {
        self.is_unsaved |= self.claims.get(id) != Some(&claim);
        self.claims.insert(id.clone(), claim);
    }

    pub fn remove(&mut self, id: &str) {
        self.is_unsaved |= self.claims.remove(id).is_some();
    }

    /// Saves claims on files that are about to be written.
    pub fn journal(&mut self, output: &Path, claims: Vec<(Arc<str>, Claim)>) -> io::Result<()> {
        // What a killed build journaled is not in the ledger's file yet, so it must stay.
        let earlier = self.journaled.iter().flatten().filter_map(|id| self.claims.get_key_value(id));
        let mut all: BTreeMap<&Arc<str>, &Claim> = earlier.collect();
        all.extend(claims.iter().map(|(id, claim)| (id, claim)));
        disk::replace(&Self::journal_path(output), text_of(all.iter().map(|(id, claim)| (*id, *claim))).as_bytes())?;
        self.journaled = Some(all.into_keys().cloned().collect());
        Ok(())
    }

    /// Writes it if it has changed, and ends the journal.
    pub fn save(&mut self, output: &Path) -> io::Result<()> {
        if self.is_unsaved {
            disk::replace(&Self::path(output), text_of(self.claims.iter()).as_bytes())?;
            self.is_unsaved = false;
        }
        match self.journaled.take() {
            Some(_) => disk::remove(&Self::journal_path(output)),
            None => Ok(()),
        }
    }

    pub fn delete(output: &Path) -> io::Result<()> {
        disk::remove(&Self::path(output))?;
        disk::remove(&Self::journal_path(output))
    }

    /// Whether it claims any file under this folder.
    pub fn has_under(&self, folder: &str) -> bool {
        let later = (std::ops::Bound::Included(folder), std::ops::Bound::Unbounded);
        self.claims.range::<str, _>(later).next().is_some_and(|(id, _)| id.starts_with(folder))
    }
}

fn parse_line(line: &str) -> Option<(Arc<str>, Claim)> {
    let (sum, json) = line.split_once(' ')?;
    if sum.as_bytes() != checksum(json) {
        return None;
    }
    let Line(id, block, project, signatures) = serde_json::from_str(json).ok()?;
    names::unsafe_because(&id).is_none().then_some((id, Claim { block, project, signatures }))
}

fn text_of<'a>(claims: impl Iterator<Item = (&'a Arc<str>, &'a Claim)>) -> String {
    let line = |(id, claim): (&Arc<str>, &Claim)| {
        let json =
            serde_json::to_string(&(id, &claim.block, &claim.project, &claim.signatures)).expect("it is all text");
        format!("{} {json}\n", String::from_utf8_lossy(&checksum(&json)))
    };
    let lines: String = Vec::from_iter(claims).into_par_iter().with_min_len(256).map(line).collect();
    format!("{}\n{lines}", HEADINGS[0])
}

fn checksum(json: &str) -> [u8; 8] {
    let digits = Hash::of(json.as_bytes()).hex();
    std::array::from_fn(|at| digits[at])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::content::Content;

    fn claims(ids: &[&str]) -> BTreeMap<Arc<str>, Claim> {
        let signatures = vec![Signature::of(&Content::blob(Hash::of(b"ui"), 2))];
        let claim = Claim { block: "ui".into(), project: Some("..".into()), signatures };
        ids.iter().map(|&id| (id.into(), claim.clone())).collect()
    }

    fn sample() -> BTreeMap<Arc<str>, Claim> {
        claims(&["a.png", "ui/b \"c\"\n.png", "勇者/走る.png"])
    }

    #[test]
    fn a_ledger_survives_other_line_ends() {
        let text = format!("\u{feff}{}", text_of(sample().iter()).replace('\n', "\r\n"));
        assert_eq!(Ledger::parse(text.as_bytes()), Ledger { claims: sample(), ..Ledger::default() });
    }

    #[test]
    fn no_damage_makes_a_ledger_own_another_file() {
        let whole = text_of(sample().iter()).into_bytes();
        let mut rng = fastrand::Rng::with_seed(6);
        for _ in 0..5000 {
            let mut bytes = whole[..rng.usize(1..=whole.len())].to_vec();
            for _ in 0..rng.u8(..4) {
                let at = rng.usize(..bytes.len());
                bytes[at] = rng.u8(..);
            }
            assert!(Ledger::parse(&bytes).claims.iter().all(|(id, claim)| sample().get(id) == Some(claim)));
        }
    }

    #[test]
    fn a_line_that_leaves_the_folder_owns_nothing() {
        let ledger = Ledger::parse(text_of(claims(&["../secret"]).iter()).as_bytes());
        assert!(ledger.claims.is_empty() && ledger.is_damaged);
    }
}
