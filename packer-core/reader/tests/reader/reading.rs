//! Sound packs.

use packer_reader::{Error, Limits, Pack, Value};
use serde_json::json;

use crate::{contents, sample, seal};

fn on_disk(bytes: &[u8]) -> tempfile::NamedTempFile {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    file
}

#[test]
fn threads_read_every_codec_from_a_file_and_from_memory() {
    let file = on_disk(&sample().bytes());
    for pack in [Pack::open(&file).unwrap(), Pack::from_bytes(sample().bytes()).unwrap()] {
        pack.verify().unwrap();
        std::thread::scope(|scope| {
            for (name, codec, bytes) in contents() {
                let (pack, asset) = (&pack, pack.asset(name).unwrap());
                assert_eq!((asset.codec.as_str(), asset.decoded_size), (codec, bytes.len() as u64));
                scope.spawn(move || (0..200).for_each(|_| assert_eq!(pack.read(name).unwrap(), bytes)));
            }
        });
        assert!(matches!(pack.read("UI/ok.png"), Err(Error::NotFound(name)) if name == "UI/ok.png"));
    }
}

#[test]
fn preloaded_assets_are_read_without_the_rest_of_the_file() {
    let bytes = sample().bytes();
    let file = on_disk(&bytes);
    let pack = Pack::open(&file).unwrap();
    let rest = pack.asset("last.bin").unwrap().size + pack.asset("勇者.txt").unwrap().size;
    file.as_file().set_len(bytes.len() as u64 - rest).unwrap();
    let read: Vec<_> = pack.read_preloaded().unwrap().into_iter().map(|(a, bytes)| (a.name.as_str(), bytes)).collect();
    let [(image, _, pixels), (level, _, tiles), ..] = contents();
    assert_eq!(read, [(level, tiles), (image, pixels)]);
    assert!(matches!(pack.read("last.bin"), Err(Error::Io(_))));
}

#[test]
fn a_pack_may_be_empty() {
    let pack = Pack::from_bytes(seal(br#"{"assets":[],"preload":[]}"#, &[])).unwrap();
    assert!(pack.assets().is_empty() && pack.read_preloaded().unwrap().is_empty() && pack.verify().is_ok());
}

#[test]
fn meta_holds_integers_strings_booleans_and_lists() {
    let meta = json!({"loops": [[0, 9]], "pma": true, "tag": "a\"b", "width": -3});
    let pack = Pack::from_bytes(sample().with("empty", "meta", meta).bytes()).unwrap();
    let meta = &pack.asset("empty").unwrap().meta;
    assert_eq!(meta["loops"].as_list().unwrap(), [Value::List(vec![Value::Int(0), Value::Int(9)])]);
    assert_eq!((meta["pma"].as_bool(), meta["tag"].as_str()), (Some(true), Some("a\"b")));
    assert_eq!((meta["width"].as_int(), meta["tag"].as_int()), (Some(-3), None));
    assert_eq!(meta.values().map(Value::to_string).collect::<Vec<_>>(), ["[[0,9]]", "true", r#""a\"b""#, "-3"]);
}

#[test]
fn what_a_later_writer_adds_does_not_stop_the_rest() {
    let mut parts = sample()
        .with("ui/ok.png", "kind", json!("mesh"))
        .with("ui/ok.png", "lod", json!({"near": 1}))
        .with("ui/ok.png", "meta", json!({"box": {"w": 1}, "gain": [0.5], "width": 4}))
        .with("last.bin", "codec", json!("brotli"));
    parts.header["signature"] = json!("…");
    let pack = Pack::from_bytes(parts.bytes()).unwrap();
    let asset = pack.asset("ui/ok.png").unwrap();
    assert_eq!((asset.kind.as_str(), asset.meta.keys().collect::<Vec<_>>()), ("mesh", vec![&"width".to_owned()]));
    assert_eq!(pack.read("ui/ok.png").unwrap(), contents()[0].2);
    assert!(matches!(pack.read("last.bin"), Err(Error::UnsupportedCodec { codec, .. }) if codec == "brotli"));
}

#[test]
fn limits_can_be_changed() {
    let mut limits = Limits::default();
    limits.decoded_size = 320;
    let pack = Pack::from_bytes_with(sample().bytes(), limits).unwrap();
    assert!(pack.verify().is_ok());
    assert!(matches!(pack.read_preloaded(), Err(Error::TooLarge { size: 340, limit: 320, .. })));
    limits.decoded_size = 319;
    let error = Pack::from_bytes_with(sample().bytes(), limits).unwrap().read("levels/1.json").unwrap_err();
    assert_eq!(error.to_string(), r#""levels/1.json" is 320 bytes, past the limit of 319"#);
    limits.header_size = 100;
    assert!(matches!(Pack::open_with(on_disk(&sample().bytes()), limits), Err(Error::TooLarge { limit: 100, .. })));
}
