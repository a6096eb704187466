//! The hash that each settled stamp stands for, as it is kept between builds.
//!
//! Every build loads all of it, so it is rows of a fixed size that need no parsing. They are in the scan's order, which
//! is the order that they are looked up in.

use std::fmt;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use crate::hash::{Hash, HashedMap};
use crate::platform::Stamp;

/// A name's key and the four numbers of its stamp.
type Head = [u8; 40];
const ROW: usize = size_of::<Head>() + size_of::<Hash>();

/// Two names may share a key, since their stamps must match too.
#[derive(Default, Clone)]
pub struct Fingerprints {
    rows: Vec<[u8; ROW]>,
    row_of_key: HashedMap<u64, u32>,
}

/// The same in every release, and on every machine. It takes eight bytes at a time, since every build asks for each source's.
fn key(name: &str) -> u64 {
    const ODD_NUMBER: u64 = 0x9e37_79b9_7f4a_7c15;
    let mix = |key: u64, word: [u8; 8]| (key ^ u64::from_le_bytes(word)).wrapping_mul(ODD_NUMBER).rotate_left(32);
    let (words, rest) = name.as_bytes().as_chunks();
    let mut last = [0; 8];
    last[..rest.len()].copy_from_slice(rest);
    words.iter().copied().chain([last, [0; 8]]).fold(name.len() as u64, mix)
}

fn head(key: u64, stamp: &Stamp) -> Head {
    let numbers = [key, stamp.size, stamp.modified as u64, stamp.changed as u64, stamp.inode].map(u64::to_le_bytes);
    numbers.as_flattened().try_into().expect("a head is five numbers")
}

impl Fingerprints {
    /// From each file's name, stamp and hash.
    pub fn new<'a>(files: impl Iterator<Item = (&'a str, Stamp, Hash)>) -> Self {
        let row = |(name, stamp, hash): (&str, Stamp, Hash)| {
            let mut row = [0; ROW];
            let (start, end) = row.split_at_mut(size_of::<Head>());
            start.copy_from_slice(&head(key(name), &stamp));
            end.copy_from_slice(&hash.0);
            row
        };
        Self::of_rows(files.map(row).collect())
    }

    fn of_rows(rows: Vec<[u8; ROW]>) -> Self {
        let keys = rows.iter().map(|row| u64::from_le_bytes(std::array::from_fn(|at| row[at])));
        Self { row_of_key: keys.zip(0..u32::MAX).collect(), rows }
    }

    pub fn hash(&self, name: &str, stamp: &Stamp) -> Option<Hash> {
        let key = key(name);
        let row = &self.rows[*self.row_of_key.get(&key)? as usize];
        row.strip_prefix(&head(key, stamp))?.try_into().ok().map(Hash)
    }

    /// Only for this command: the row would still be saved.
    pub fn distrust(&mut self, name: &str) {
        self.row_of_key.remove(&key(name));
    }
}

impl Serialize for Fingerprints {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_bytes(self.rows.as_flattened())
    }
}

impl<'de> Deserialize<'de> for Fingerprints {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_bytes(Rows)
    }
}

struct Rows;

impl de::Visitor<'_> for Rows {
    type Value = Fingerprints;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("rows of stamps and hashes")
    }

    fn visit_bytes<E>(self, bytes: &[u8]) -> Result<Fingerprints, E> {
        Ok(Fingerprints::of_rows(bytes.as_chunks().0.to_vec()))
    }
}

#[test]
fn a_hash_is_found_only_by_its_name_and_every_part_of_its_stamp() {
    let stamp = Stamp { size: 1, modified: -2, changed: 3, inode: 4 };
    let made = Fingerprints::new([("a", stamp, Hash::of(b"a")), ("b", stamp, Hash::of(b"b"))].into_iter());
    let mut known: Fingerprints = postcard::from_bytes(&postcard::to_stdvec(&made).unwrap()).unwrap();
    assert_eq!(known.hash("b", &stamp), Some(Hash::of(b"b")));
    assert_eq!(known.hash("c", &stamp), None);
    let others = [
        Stamp { size: 9, ..stamp },
        Stamp { modified: 9, ..stamp },
        Stamp { changed: 9, ..stamp },
        Stamp { inode: 9, ..stamp },
    ];
    assert_eq!(others.map(|other| known.hash("b", &other)), [None; 4]);
    known.distrust("b");
    assert_eq!(known.hash("b", &stamp), None);
}
