//! Tests of the public API, on packs that are built here from the format's description.
#![cfg(all(feature = "lz4", feature = "zstd"))]

mod damage;
mod reading;

use std::io::Write;

use serde_json::{Value as Json, json};

/// A pack in parts, so that a test can change the header and still get a right header hash.
#[derive(Clone)]
struct Parts {
    header: Json,
    payload: Vec<u8>,
}

impl Parts {
    fn bytes(&self) -> Vec<u8> {
        seal(self.header.to_string().as_bytes(), &self.payload)
    }

    /// Sets one field of the asset called `name`.
    fn with(mut self, name: &str, field: &str, value: Json) -> Self {
        let assets = self.header["assets"].as_array_mut().unwrap();
        assets.iter_mut().find(|asset| asset["name"] == name).unwrap()[field] = value;
        self
    }
}

fn seal(header: &[u8], payload: &[u8]) -> Vec<u8> {
    let start = (32 + header.len()).next_multiple_of(16);
    let length = (header.len() as u64).to_le_bytes();
    let offset = (start as u64).to_le_bytes();
    let mut pack = [b"WPAK\x01\0\0\0", &length, &offset, &blake3::hash(header).as_bytes()[..8], header].concat();
    pack.resize(start, 0);
    [&pack, payload].concat()
}

/// The name, codec and bytes of each asset of [`sample`], in payload order.
fn contents() -> [(&'static str, &'static str, Vec<u8>); 5] {
    [
        ("ui/ok.png", "none", b"not really a picture".to_vec()),
        ("levels/1.json", "zstd", b"[1,2,3],".repeat(40)),
        ("empty", "none", Vec::new()),
        ("勇者.txt", "lz4", b"hero ".repeat(60)),
        ("last.bin", "none", (0..37).collect()),
    ]
}

fn sample() -> Parts {
    let mut assets = Vec::new();
    let mut payload = Vec::new();
    for (name, codec, bytes) in contents() {
        let stored = match codec {
            "zstd" => zstd::bulk::compress(&bytes, 3).unwrap(),
            "lz4" => {
                let mut encoder = lz4_flex::frame::FrameEncoder::new(Vec::new());
                encoder.write_all(&bytes).unwrap();
                encoder.finish().unwrap()
            }
            _ => bytes.clone(),
        };
        payload.resize(payload.len().next_multiple_of(16), 0);
        assets.push(json!({
            "codec": codec, "decoded_size": bytes.len(), "hash": blake3::hash(&bytes).to_hex().as_str(),
            "kind": "file", "meta": {}, "name": name, "offset": payload.len(), "size": stored.len(),
        }));
        payload.extend(stored);
    }
    assets.sort_by_key(|asset| asset["name"].as_str().unwrap().to_owned());
    Parts { header: json!({"assets": assets, "preload": ["levels/1.json", "ui/ok.png"]}), payload }
}
