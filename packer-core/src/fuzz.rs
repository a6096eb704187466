//! One way in to every parser that whypack wrote, for seeded tests and for `tests/fuzz`.
//!
//! Checksums are made right here, since they would keep nearly every input from the code behind them.

use std::fs;
use std::path::Path;
use std::sync::{LazyLock, Mutex};

use packer_reader::{Pack, Patch};

use crate::hash::Hash;
use crate::media::art::{self, Art};
use crate::media::data::{self, Syntax};
use crate::media::encode::Palette;
use crate::media::resize::Filter;
use crate::project::{Choices, FILE_NAME, Project};
use crate::publish::Ledger;
use crate::record::{BuildRecord, StateFolder};
use crate::references::{Format, samples};
use crate::scan::Fingerprints;
use crate::store::{self, ActionEntry, GroupEntry, Id, Items, Kind, Layout, Pin, Record, Segments};
use crate::trace::Trace;
use crate::{Options, Packer, disk, explain, names, steps};

const PROJECT: &str = r#"(
    source: "assets", cache: (max_size: "9MB", max_age: "3d"), // a comment
    blocks: {
        "a": (inputs: ["**/*.{png,gif}", "!x/**"], step: Atlas(scales: [1, 0.5]), overrides: { "*.png": (trim: false) }),
        "b": (inputs: ["@a:**"], step: Pack(codec: Zstd), publish: true, keep_states: 2),
    },
    profiles: { "release": { "*": (level: 19), "a": (format: Ktx2(Bc1)) } },
)"#;

const ART: [&[u8]; 6] = [
    include_bytes!("../../assets-fixtures/assets/sprites/monsters/ghost.aseprite"),
    include_bytes!("../../assets-fixtures/assets/sprites/items/coin.gif"),
    include_bytes!("../../assets-fixtures/assets/ui/panel.9.png"),
    br##"<svg xmlns="http://www.w3.org/2000/svg" width="8" height="8"><style>@media screen{:root{--a:red}}
    g>*{fill:color-mix(in lch,var(--a,#123) 9%,rgb(from blue r calc(g + 1) b))!important;transform:rotate(1turn)}</style>
    <g id="a" style="filter:blur(1px) url(#b)"><path d="M0 0L8 8H0z"/></g><use href="#a" style="--a:tan"/></svg>"##,
    include_bytes!("../../assets-fixtures/assets/title/emblem.ora"),
    // A Photoshop document of 2×1 in grey, packed in runs.
    b"8BPS\0\x01\0\0\0\0\0\0\0\x01\0\0\0\x01\0\0\0\x02\0\x08\0\x01\0\0\0\0\0\0\0\0\0\0\0\0\0\x01\0\x02\xff\x07",
];

/// The profiles are in formats that neither compress them nor keep a checksum.
const RASTERS: [&[u8]; 8] = [
    include_bytes!("../../tests/fixtures/rasters/moving.apng"),
    include_bytes!("../../tests/fixtures/rasters/moving.webp"),
    include_bytes!("../../tests/fixtures/rasters/separate-scans.jpg"),
    include_bytes!("../../tests/fixtures/rasters/inks.jpg"),
    include_bytes!("../../tests/fixtures/rasters/table.webp"),
    include_bytes!("../../tests/fixtures/rasters/p3.bmp"),
    include_bytes!("../../tests/fixtures/rasters/runs.bmp"),
    include_bytes!("../../tests/fixtures/rasters/runs.tga"),
];

const SOUNDS: [&[u8]; 11] = [
    include_bytes!("media/audio/tests/ima.wav"),
    include_bytes!("media/audio/tests/ms.wav"),
    include_bytes!("media/audio/tests/ima.aifc"),
    include_bytes!("media/audio/tests/marked.aiff"),
    include_bytes!("media/audio/tests/short.flac"),
    include_bytes!("media/audio/tests/wide.flac"),
    include_bytes!("media/audio/tests/short.mp3"),
    include_bytes!("media/audio/tests/short.mp2"),
    include_bytes!("media/audio/tests/short.ogg"),
    include_bytes!("media/audio/tests/short.opus"),
    include_bytes!("media/audio/tests/flac.oga"),
];

/// Work past this is left out, as slow and no more telling.
const MEMORY: u64 = 16 << 20;

static SCRATCH: LazyLock<Mutex<tempfile::TempDir>> = LazyLock::new(|| Mutex::new(tempfile::tempdir().unwrap()));

type Parser = (&'static str, fn(&[u8]));

/// A sample starts with its parser's position here.
const PARSERS: [Parser; 13] = [
    ("pack", pack),
    ("segment", segment),
    ("entry", entry),
    ("state", state),
    ("trace", trace),
    ("ledger", ledger),
    ("project", project),
    ("set", set),
    ("art", art),
    ("sound", sound),
    ("text", text),
    ("remote", store::fuzz_remote),
    ("patch", patch),
];

fn picked_by(bytes: &[u8]) -> Option<Parser> {
    Some(PARSERS[usize::from(*bytes.first()?) % PARSERS.len()])
}

/// The name of the parser that the first byte picks.
#[cfg(fuzzing)]
pub fn parser_of(bytes: &[u8]) -> Option<&'static str> {
    picked_by(bytes).map(|(name, _)| name)
}

/// Gives the rest of the bytes to the parser that the first one picks.
pub fn parse(bytes: &[u8]) {
    if let Some((_, parser)) = picked_by(bytes) {
        parser(&bytes[1..]);
    }
}

/// Whole inputs for [`parse`], to start from.
pub fn samples() -> Vec<Vec<u8>> {
    let folder = tempfile::tempdir().unwrap();
    let root = folder.path();
    let unsealed = |sealed: Vec<u8>| sealed[8..sealed.len() - 32].to_vec();
    disk::replace(&root.join(FILE_NAME), PROJECT.as_bytes()).unwrap();
    disk::replace(&root.join("assets/a.png"), ART[2]).unwrap();
    assert!(Packer::find(root).unwrap().with_store(root.join("store")).build(&Options::default()).unwrap().ok);

    let layout = Layout::of(&root.join("store"));
    let state = StateFolder(&root.join(".whypack")).load().unwrap();
    let segments = Segments::open(&layout.segments(), false);
    let read = |path: &Path| fs::read(path).unwrap();
    let mut samples = vec![
        (0, read(&root.join("dist/b.wpak"))),
        (1, read(&disk::list(&layout.segments())[0])),
        (3, unsealed(disk::seal(&state))),
        (3, unsealed(read(&disk::list(&layout.pins())[0]))),
        (4, segments.blob(state.blocks["a"].outputs[0].version.trace).unwrap()),
        (5, br#"["ui/a.png","ui","..",["0123456789abcdef0123456789abcdef 4,z12,9"]]"#.to_vec()),
        (6, PROJECT.into()),
        (7, "a.scales=[1.0, 0.25]".into()),
        (7, "a.palette=Some(\"p.gpl\")".into()),
        (11, "s3+https://me:p%40@[::1]:8/bucket/my game".into()),
        (9, include_bytes!("../../assets-fixtures/assets/sounds/coin.wav")[..600].to_vec()),
        (12, include_bytes!("../../tests/fixtures/patch-1/update.wpatch").to_vec()),
        (10, include_bytes!("../../assets-fixtures/assets/data/items.json").to_vec()),
        (10, include_bytes!("../../assets-fixtures/assets/data/monsters.ron").to_vec()),
        (10, include_bytes!("../../assets-fixtures/assets/palettes/hollow.gpl").to_vec()),
    ];
    samples.extend(SOUNDS.map(|bytes| (9, bytes.to_vec())));
    samples.extend(ART.map(|bytes| (8, bytes.to_vec())));
    samples.extend(RASTERS.map(|bytes| (8, bytes.to_vec())));
    samples.extend(samples::TEXTS.iter().map(|(_, text, _)| (10, text.as_bytes().to_vec())));
    samples.extend([(10, samples::binary_font("a.png\0")), (10, samples::glb("a.png"))]);
    let records = segments.sizes().into_keys().filter(|(kind, _)| *kind == Kind::Record);
    samples.extend(records.map(|(_, name)| (2, segments.record(Id(name)).unwrap().entry)));
    samples.into_iter().map(|(which, bytes)| [vec![which], bytes].concat()).collect()
}

/// A pack or a patch, with the hash of its header made right.
fn with_header_hash(bytes: &[u8]) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    let length = bytes.get(8..16).map_or(0, |length| u64::from_le_bytes(length.try_into().unwrap()));
    if let Some(hash) = bytes.get(32..).and_then(|rest| rest.get(..length as usize)).map(Hash::of) {
        bytes[24..32].copy_from_slice(&hash.0[..8]);
    }
    bytes
}

fn open_pack(bytes: &[u8]) -> Result<Pack, packer_reader::Error> {
    let mut limits = packer_reader::Limits::default();
    limits.decoded_size = MEMORY;
    Pack::from_bytes_with(with_header_hash(bytes), limits)
}

fn pack(bytes: &[u8]) {
    let Ok(pack) = open_pack(bytes) else { return };
    let _ = (pack.verify(), pack.read_preloaded());
}

fn patch(bytes: &[u8]) {
    let base = open_pack(include_bytes!("../../tests/fixtures/patch-1/old.wpak")).unwrap();
    let Ok(pack) = Patch::from_bytes(with_header_hash(bytes)).and_then(|patch| base.patched(patch)) else { return };
    let _ = (pack.verify(), pack.read_preloaded(), pack.write_to(std::io::sink()));
}

fn segment(bytes: &[u8]) {
    let Some((body, _)) = bytes.split_last_chunk::<32>() else { return };
    let Some((rest, rows)) = body.split_last_chunk::<8>() else { return };
    let index = &rest[rest.len().saturating_sub((u64::from_le_bytes(*rows) as usize).saturating_mul(48))..];
    let folder = SCRATCH.lock().unwrap();
    fs::write(folder.path().join("a.seg"), [body, &Hash::of(index).0].concat()).unwrap();
    let segments = Segments::open(folder.path(), false);
    for (_, name) in segments.sizes().into_keys() {
        assert!(segments.blob(name).is_none_or(|blob| Hash::of(&blob) == name));
        let _ = (segments.record(Id(name)), segments.probe(name));
    }
}

fn entry(bytes: &[u8]) {
    let _ = (Record::from_body(bytes), postcard::from_bytes::<ActionEntry>(bytes));
    let groups: Vec<GroupEntry> = postcard::from_bytes(bytes).unwrap_or_default();
    for group in groups.into_iter().chain(postcard::from_bytes(bytes)) {
        let _ = (group.blobs().count(), group.warnings.list());
    }
}

fn state(bytes: &[u8]) {
    let _ = (postcard::from_bytes::<Pin>(bytes), postcard::from_bytes::<Fingerprints>(bytes));
    let Some(mut record) = postcard::from_bytes(bytes).ok().filter(BuildRecord::is_sound) else { return };
    for output in record.blocks.values().flat_map(|block| &block.outputs) {
        let _ = (record.published(&output.version.id), explain::spell(&record.causes, &[output.change.reasons]));
    }
    record.drop_unused_causes();
    assert!(record.is_sound());
}

fn trace(bytes: &[u8]) {
    if let Some(trace) = Trace::decode(bytes) {
        explain::fuzz(&load(PROJECT.as_bytes(), &[]).unwrap(), &trace);
    }
}

fn ledger(bytes: &[u8]) {
    let folder = SCRATCH.lock().unwrap();
    let path = Ledger::path(folder.path());
    fs::write(&path, [format!("whypack ledger 2\n{:.8} ", Hash::of(bytes)).as_bytes(), bytes].concat()).unwrap();
    for (id, claim) in Ledger::load(folder.path()).claims {
        assert!(names::unsafe_because(&id).is_none() && !claim.signatures.iter().any(|it| it.matches(&path)));
    }
}

fn load(text: &[u8], sets: &[String]) -> Option<Project> {
    let folder = SCRATCH.lock().unwrap();
    fs::write(folder.path().join(FILE_NAME), text).unwrap();
    let choices = Choices { steps: &steps::built_in(), store: None, profile: None, sets, trials: &[] };
    Project::load(folder.path(), choices).inspect_err(|error| assert!(!error.diagnostics.is_empty())).ok()
}

fn project(bytes: &[u8]) {
    for block in load(bytes, &[]).iter().flat_map(|project| &project.blocks) {
        let _ = (block.inputs.takes(None, "é/b.png"), block.inputs.reaches("é/"), block.settings_for("b.png"));
    }
}

fn set(bytes: &[u8]) {
    let Some(changed) = load(PROJECT.as_bytes(), &[String::from_utf8_lossy(bytes).into_owned()]) else { return };
    let plain = load(PROJECT.as_bytes(), &[]).unwrap();
    for (old, new) in plain.blocks.iter().zip(&changed.blocks) {
        let differing = old.settings.values.iter().zip(&new.settings.values).filter(|(old, new)| old != new);
        assert!(differing.count() <= 1, "one --set changed several settings");
    }
}

fn art(bytes: &[u8]) {
    let opened = (art::memory_needed(bytes) < MEMORY).then(|| Art::open(bytes, art::Options::default()));
    if let Some(Ok(art)) = opened {
        let _ = art.frame(art.info().frames.len() - 1, 4, 4, Filter::Nearest);
    }
}

#[cfg(feature = "audio")]
fn sound(bytes: &[u8]) {
    use crate::media::audio::{self, Format};
    let options = audio::Options { channels: Some(1), ..audio::Options::of(Format::Wav) };
    let _ = (audio::memory_needed(bytes) < MEMORY).then(|| audio::Source::read(bytes)?.convert(&options));
}

#[cfg(not(feature = "audio"))]
fn sound(_: &[u8]) {}

fn text(bytes: &[u8]) {
    let _ = Palette::read(bytes);
    for format in [Format::Structured, Format::Atlas, Format::Obj, Format::Mtl, Format::Css] {
        let renamed = format.rewrite(bytes, |path| Some(format!("{path}é")));
        assert_eq!(renamed.is_ok(), format.paths(bytes).is_ok());
    }
    for syntax in [Syntax::Json, Syntax::Ron] {
        if let Ok(once) = data::minify(bytes, syntax) {
            assert_eq!(data::minify(&once, syntax).ok(), Some(once));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_parser_panics_on_mutated_input() {
        let mut rng = fastrand::Rng::with_seed(6);
        for sample in samples() {
            parse(&sample);
            for _ in 0..120 {
                let mut bytes = sample.clone();
                for _ in 0..rng.u8(1..4) {
                    let at = rng.usize(1..=bytes.len());
                    let from = rng.usize(..sample.len());
                    let new = match rng.u8(..4) {
                        0 => vec![rng.u8(..)],
                        1 => vec![255; rng.usize(1..9)],
                        2 => sample[from..sample.len().min(from + rng.usize(..12))].to_vec(),
                        _ => Vec::new(),
                    };
                    let replaced = if rng.bool() { new.len() } else { rng.usize(..6) };
                    bytes.splice(at..bytes.len().min(at + replaced), new);
                }
                parse(&bytes);
            }
        }
    }
}
