//! Packs that are damaged, or that lie.

use packer_reader::{Error, Limits, Pack};
use serde_json::json;

use crate::{contents, sample, seal};

#[test]
fn a_pack_cut_short_at_any_byte_does_not_open() {
    let bytes = sample().bytes();
    for length in 0..bytes.len() {
        match Pack::from_bytes(bytes[..length].to_vec()).unwrap_err() {
            Error::NotAPack => assert!(length < 4),
            Error::Truncated { needed, actual, .. } => assert!(actual == length as u64 && needed > actual),
            other => panic!("{length}: {other}"),
        }
    }
}

#[test]
fn a_flipped_byte_is_an_error_or_changes_nothing() {
    let sound = sample().bytes();
    for at in 0..sound.len() {
        let mut bytes = sound.clone();
        bytes[at] ^= 0x10;
        let Ok(pack) = Pack::from_bytes(bytes) else { continue };
        let read = contents().map(|(name, _, bytes)| pack.read(name).map(|read| assert_eq!(read, bytes)));
        assert_eq!(pack.verify().is_ok(), read.iter().all(Result::is_ok));
    }
}

#[test]
fn a_damaged_asset_is_named_and_leaves_the_others_readable() {
    let mut parts = sample();
    *parts.payload.last_mut().unwrap() ^= 1;
    let pack = Pack::from_bytes(parts.bytes()).unwrap();
    assert_eq!(pack.verify().unwrap_err().to_string(), r#""last.bin" is damaged: it does not match its hash"#);
    assert!(pack.read("勇者.txt").is_ok() && pack.read_preloaded().is_ok());
}

#[test]
fn a_later_version_is_refused() {
    let mut bytes = sample().bytes();
    bytes[4] = 2;
    assert!(matches!(Pack::from_bytes(bytes), Err(Error::UnsupportedVersion(2))));
}

#[test]
fn a_header_that_breaks_a_rule_is_refused() {
    for (name, field, value, cause) in [
        ("empty", "name", json!("last.bin"), "repeated or out of order"),
        ("ui/ok.png", "name", json!("ui/no.png"), "it preloads"),
        ("empty", "hash", json!("abc"), "64 hex digits"),
        ("last.bin", "decoded_size", json!(1), "two sizes differ"),
        ("last.bin", "offset", json!(u64::MAX), "cut short"),
        ("last.bin", "size", json!(-1), "expected u64"),
    ] {
        let error = Pack::from_bytes(sample().with(name, field, value).bytes()).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
    let deep = format!(r#"{{"assets":[{{"meta":{{"a":{}"#, "[".repeat(100_000));
    assert!(matches!(Pack::from_bytes(seal(deep.as_bytes(), &[])), Err(Error::DamagedHeader(_))));
}

#[test]
fn a_wrong_decoded_size_is_an_error_however_large() {
    let mut limits = Limits::default();
    limits.decoded_size = u64::MAX;
    for name in ["levels/1.json", "勇者.txt"] {
        let pack = |size: u64| sample().with(name, "decoded_size", json!(size)).bytes();
        for size in [0, 10, 1000] {
            assert!(matches!(Pack::from_bytes(pack(size)).unwrap().read(name), Err(Error::DamagedAsset { .. })));
        }
        assert!(matches!(Pack::from_bytes(pack(1 << 40)).unwrap().read(name), Err(Error::TooLarge { .. })));
        assert!(matches!(Pack::from_bytes_with(pack(u64::MAX), limits).unwrap().read(name), Err(Error::Io(_))));
    }
}

#[test]
fn mutated_packs_never_panic_or_give_wrong_bytes() {
    let sound = sample();
    let mut rng = fastrand::Rng::with_seed(1);
    let mut opened = 0;
    let mutate = |rng: &mut fastrand::Rng, bytes: &mut Vec<u8>| {
        for _ in 0..rng.usize(1..4) {
            let at = rng.usize(..bytes.len());
            match rng.u8(..4) {
                0 => bytes[at] = rng.u8(..),
                1 => bytes[at] = rng.u8(b'0'..=b'9'),
                2 => bytes.insert(at, bytes[rng.usize(..bytes.len())]),
                _ => drop(bytes.remove(at)),
            }
        }
    };
    for round in 0..8000 {
        let mut parts = sound.clone();
        match round % 4 {
            0 => mutate(&mut rng, &mut parts.payload),
            1 => {
                let name = contents()[rng.usize(..5)].0;
                let field = ["offset", "size", "decoded_size"][rng.usize(..3)];
                parts =
                    parts.with(name, field, json!((u64::MAX - rng.u64(..99)) >> [0, 1, 32, 57, 60][rng.usize(..5)]));
            }
            _ => {}
        }
        let mut header = parts.header.to_string().into_bytes();
        if round % 4 == 2 {
            mutate(&mut rng, &mut header);
        }
        let mut bytes = seal(&header, &parts.payload);
        if round % 4 == 3 {
            bytes[rng.usize(..32)] = rng.u8(..);
        }
        let Ok(pack) = Pack::from_bytes(bytes) else { continue };
        opened += 1;
        let each = pack.assets().iter().filter_map(|asset| Some((asset, pack.read(&asset.name).ok()?)));
        let read: Vec<_> = each.collect();
        assert_eq!(pack.verify().is_ok(), read.len() == pack.assets().len());
        for (asset, bytes) in read.into_iter().chain(pack.read_preloaded().unwrap_or_default()) {
            assert_eq!(blake3::hash(&bytes).to_hex().as_str(), asset.hash);
        }
    }
    assert!(opened > 2000, "only {opened} packs got past the header");
}
