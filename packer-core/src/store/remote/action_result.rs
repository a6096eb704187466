//! The part of Bazel's `ActionResult` that an entry uses, in protobuf's wire format.
//!
//! ```text
//! ActionResult { repeated OutputFile output_files = 2; }
//! OutputFile   { string path = 1; Digest digest = 2; }
//! Digest       { string hash = 1; int64 size_bytes = 2; }
//! ```
//!
//! It is that of the Remote Execution API v2. Its files are `record`, and `blobs/<BLAKE3>` for each blob that travels
//! alone. The entry is at `<prefix>/ac/<name>`, where `link::name` gives the 64 hex digits, and each of its files at
//! `<prefix>/cas/<SHA-256>`.

use std::collections::BTreeMap;

use crate::hash::Hash;

const RECORD: &str = "record";
const BLOBS: &str = "blobs/";

/// Bytes on the remote.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Object {
    pub sha256: Hash,
    pub size: u64,
}

/// Where an entry's record and blobs are. A server that reads it keeps them alive together.
#[derive(Debug, PartialEq)]
pub struct ActionResult {
    pub record: Object,
    /// By the hash that the record knows them by.
    pub blobs: BTreeMap<Hash, Object>,
}

impl ActionResult {
    pub fn encode(&self) -> Vec<u8> {
        let blobs = self.blobs.iter().map(|(hash, object)| (format!("{BLOBS}{hash}"), object));
        let file = |(path, object): (String, &Object)| {
            let digest = [delimited(1, object.sha256.to_string().as_bytes()), vec![2 << 3], varint(object.size)];
            delimited(2, &[delimited(1, path.as_bytes()), delimited(2, &digest.concat())].concat())
        };
        blobs.chain([(RECORD.to_owned(), &self.record)]).flat_map(file).collect()
    }

    /// Fields that a server adds are skipped. No path is ever used as one.
    pub fn decode(bytes: &[u8]) -> Option<Self> {
        let mut record = None;
        let mut blobs = BTreeMap::new();
        for file in Message::parse(bytes)?.all(2) {
            let file = Message::parse(file)?;
            let path = file.all(1).last()?;
            let digest = Message::parse(file.all(2).last()?)?;
            let object = Object { sha256: hex(digest.all(1).last()?)?, size: digest.number(2) };
            match path.strip_prefix(BLOBS.as_bytes()) {
                Some(hash) => _ = blobs.insert(hex(hash)?, object),
                None if path == RECORD.as_bytes() => record = Some(object),
                None => return None,
            }
        }
        Some(Self { record: record?, blobs })
    }
}

fn hex(text: &[u8]) -> Option<Hash> {
    blake3::Hash::from_hex(text).ok().map(Hash::from)
}

fn varint(mut number: u64) -> Vec<u8> {
    let mut bytes = Vec::new();
    while number >= 0x80 {
        bytes.push(number as u8 | 0x80);
        number >>= 7;
    }
    bytes.push(number as u8);
    bytes
}

fn delimited(field: u8, bytes: &[u8]) -> Vec<u8> {
    [&[field << 3 | 2], &varint(bytes.len() as u64)[..], bytes].concat()
}

fn take_varint(bytes: &mut &[u8]) -> Option<u64> {
    let length = bytes.iter().take(10).position(|byte| byte & 0x80 == 0)? + 1;
    Some(bytes.split_off(..length)?.iter().rev().fold(0, |number, byte| number << 7 | u64::from(byte & 0x7f)))
}

/// One level of a message: each value with its field's number.
#[derive(Default)]
struct Message<'a> {
    numbers: Vec<(u64, u64)>,
    strings: Vec<(u64, &'a [u8])>,
}

impl<'a> Message<'a> {
    fn parse(mut bytes: &'a [u8]) -> Option<Self> {
        let mut message = Self::default();
        while !bytes.is_empty() {
            let tag = take_varint(&mut bytes)?;
            match tag & 7 {
                0 => message.numbers.push((tag >> 3, take_varint(&mut bytes)?)),
                1 => _ = bytes.split_off(..8)?,
                2 => {
                    let length = usize::try_from(take_varint(&mut bytes)?).ok()?;
                    message.strings.push((tag >> 3, bytes.split_off(..length)?));
                }
                5 => _ = bytes.split_off(..4)?,
                _ => return None,
            }
        }
        Some(message)
    }

    fn all(&self, field: u64) -> impl Iterator<Item = &'a [u8]> {
        self.strings.iter().filter(move |(number, _)| *number == field).map(|(_, bytes)| *bytes)
    }

    fn number(&self, field: u64) -> u64 {
        self.numbers.iter().rfind(|(number, _)| *number == field).map_or(0, |(_, value)| *value)
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;

    fn sample(rng: &mut Rng) -> ActionResult {
        let hash = |rng: &mut Rng| Hash::of(&rng.u64(..).to_le_bytes());
        let object = |rng: &mut Rng| Object { sha256: hash(rng), size: rng.u64(..) >> rng.u32(1..64) };
        ActionResult { record: object(rng), blobs: (0..rng.u8(..6)).map(|_| (hash(rng), object(rng))).collect() }
    }

    #[test]
    fn it_is_read_back_whatever_fields_a_server_adds() {
        let mut rng = Rng::with_seed(1);
        for _ in 0..500 {
            let result = sample(&mut rng);
            let mut foreign = || match rng.u8(..5) {
                0 => delimited(9, &delimited(1, b"127.0.0.1:4000")),
                1 => [vec![4 << 3], varint(rng.u64(..))].concat(),
                2 => [varint(1000 << 3 | 1), vec![0xff; 8]].concat(),
                3 => [varint(1001 << 3 | 5), vec![0xff; 4]].concat(),
                _ => Vec::new(),
            };
            assert_eq!(ActionResult::decode(&[foreign(), result.encode(), foreign()].concat()), Some(result));
        }
    }

    #[test]
    fn one_that_is_cut_short_anywhere_is_refused() {
        let mut rng = Rng::with_seed(2);
        for _ in 0..20 {
            let bytes = sample(&mut rng).encode();
            assert!((0..bytes.len()).all(|end| ActionResult::decode(&bytes[..end]).is_none()));
        }
    }

    #[test]
    fn damage_gives_nothing_or_something_that_can_be_written_again() {
        let mut rng = Rng::with_seed(3);
        let mut accepted = 0;
        for _ in 0..5000 {
            let mut bytes = sample(&mut rng).encode();
            let at = rng.usize(..bytes.len());
            let noise: Vec<u8> = (0..rng.u8(..12)).map(|_| if rng.bool() { 0xff } else { rng.u8(..) }).collect();
            bytes.splice(at..(at + rng.usize(..3)).min(bytes.len()), noise);
            if let Some(result) = ActionResult::decode(&bytes) {
                assert_eq!(ActionResult::decode(&result.encode()), Some(result));
                accepted += 1;
            }
        }
        assert!((1..2500).contains(&accepted), "{accepted}");
    }
}
