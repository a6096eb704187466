//! The list of the files in the output folder that whypack owns.
//!
//! It is text: a heading, then a line for each file with a checksum, and the id and the block in JSON. A line that
//! fails its checksum owns nothing, so damage can never make a user's file look like an output.

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};

use crate::hash::Hash;
use crate::media::text;
use crate::{disk, names};

const HEADING: &str = "whypack ledger 1";

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Ledger {
    /// The block of each id.
    pub owned: BTreeMap<String, String>,
    /// Whether the file had anything in it that could not be read.
    pub damaged: bool,
}

impl Ledger {
    pub fn path(output: &Path) -> PathBuf {
        output.join(".whypack-ledger")
    }

    pub fn load(output: &Path) -> Self {
        match disk::read(&Self::path(output), 1 << 30) {
            Ok(bytes) => Self::parse(&bytes),
            Err(cause) => Self { damaged: !disk::is_absent(&cause), ..Self::default() },
        }
    }

    fn parse(bytes: &[u8]) -> Self {
        let text = text::decode(bytes).unwrap_or_else(|_| String::from_utf8_lossy(bytes).into_owned());
        let mut lines = text.lines().map(str::trim).filter(|line| !line.is_empty()).peekable();
        let mut ledger = Self { damaged: lines.next_if_eq(&HEADING).is_none(), ..Self::default() };
        for line in lines {
            let json = line.split_once(' ').filter(|(sum, json)| *sum == checksum(json)).map(|(_, json)| json);
            match json.and_then(|json| serde_json::from_str::<(String, String)>(json).ok()) {
                Some((id, block)) if names::unsafe_because(&id).is_none() => _ = ledger.owned.insert(id, block),
                _ => ledger.damaged = true,
            }
        }
        ledger
    }

    fn text(&self) -> String {
        let line = |entry| serde_json::to_string(&entry).map(|json| format!("{} {json}\n", checksum(&json)));
        [Ok(format!("{HEADING}\n"))].into_iter().chain(self.owned.iter().map(line)).flatten().collect()
    }

    pub fn save(&self, output: &Path) -> io::Result<()> {
        disk::replace(&Self::path(output), self.text().as_bytes())
    }
}

fn checksum(json: &str) -> String {
    format!("{:.8}", Hash::of(json.as_bytes()))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sample() -> Ledger {
        let ids = ["a.png", "ui/b \"c\"\n.png", "勇者/走る.png"];
        Ledger { owned: ids.iter().map(|id| (id.to_string(), "ui".to_owned())).collect(), damaged: false }
    }

    #[test]
    fn a_ledger_survives_other_line_ends() {
        assert_eq!(Ledger::parse(format!("\u{feff}{}", sample().text().replace('\n', "\r\n")).as_bytes()), sample());
    }

    #[test]
    fn no_damage_makes_a_ledger_own_another_file() {
        let (whole, mut rng) = (sample().text().into_bytes(), fastrand::Rng::with_seed(6));
        for _ in 0..5000 {
            let mut bytes = whole[..rng.usize(1..=whole.len())].to_vec();
            for _ in 0..rng.u8(..4) {
                let at = rng.usize(..bytes.len());
                bytes[at] = rng.u8(..);
            }
            assert!(Ledger::parse(&bytes).owned.keys().all(|id| sample().owned.contains_key(id)));
        }
    }

    #[test]
    fn a_line_that_leaves_the_folder_owns_nothing() {
        let ledger = Ledger { owned: [("../secret".to_owned(), "ui".to_owned())].into(), damaged: false };
        assert_eq!(Ledger::parse(ledger.text().as_bytes()), Ledger { owned: BTreeMap::new(), damaged: true });
    }
}
