//! Pins the bytes of the example game, and of its art in every format, to the recipes that give them.
//!
//! New bytes from an old recipe would be served stale from every cache, so that fails whatever the variable says.
//! After a version is raised or the example is edited, `WHYPACK_PIN=1 cargo test golden` writes the new pins.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use super::Packer;
use crate::Options;
use crate::hash::Hash;
use crate::project::FILE_NAME;
use crate::record::StateFolder;

/// For each id, a hash of its recipe and one of its bytes.
type Pins = BTreeMap<String, (String, String)>;

fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(path)
}

fn copy(from: &Path, to: &Path) {
    if from.is_dir() {
        fs::create_dir(to).unwrap();
        crate::disk::list(from).iter().for_each(|path| copy(path, &to.join(path.file_name().unwrap())));
    } else {
        fs::copy(from, to).unwrap();
    }
}

fn build(project_file: &str) -> Pins {
    let folder = tempfile::tempdir().unwrap();
    let root = folder.path();
    copy(&repository("assets-fixtures/assets"), &root.join("assets"));
    copy(&repository(project_file), &root.join(FILE_NAME));
    let report = Packer::find(root).unwrap().with_store(root.join("store")).build(&Options::default()).unwrap();
    assert_eq!(report.diagnostics, []);
    let state = StateFolder(&root.join(".whypack")).load().unwrap();
    let pin = |id: String| {
        let recipe = Hash::of(&state.published(&id).unwrap().version.record.0.0);
        let bytes = Hash::of(&fs::read(root.join("dist").join(&id)).unwrap());
        (id, (format!("{recipe:.12}"), format!("{bytes:.16}")))
    };
    report.outputs.into_iter().map(|output| pin(output.id)).collect()
}

fn compare(project_file: &str, pin_file: &str) {
    let now = build(project_file);
    let text = fs::read_to_string(repository(pin_file)).unwrap_or_default();
    let parse = |line: &str| {
        let [recipe, bytes, id] = line.splitn(3, ' ').map(str::to_owned).collect::<Vec<_>>().try_into().unwrap();
        (id, (recipe, bytes))
    };
    let pinned: Pins = text.lines().map(parse).collect();
    let has_other_bytes = |id: &&String| pinned.get(*id).is_some_and(|pin| pin.1 != now[*id].1);
    let changed: Vec<&String> = now.keys().filter(has_other_bytes).collect();
    let stale: Vec<_> = changed.iter().filter(|id| pinned[**id].0 == now[**id].0).collect();
    assert!(stale.is_empty(), "these have new bytes from an old recipe, so raise a VERSION: {stale:?}");

    if std::env::var_os("WHYPACK_PIN").is_some() {
        let lines: String = now.iter().map(|(id, (recipe, bytes))| format!("{recipe} {bytes} {id}\n")).collect();
        return fs::write(repository(pin_file), lines).unwrap();
    }
    assert!(changed.is_empty() && now.keys().eq(pinned.keys()), "write new pins with WHYPACK_PIN=1: {changed:?}");
    let is_pinned = |id: &&String| pinned[*id].0 == now[*id].0 || holds_svg(id);
    let other_recipes: Vec<_> = now.keys().filter(|id| !is_pinned(id)).collect();
    assert!(other_recipes.is_empty(), "recipes changed, so write new pins with WHYPACK_PIN=1: {other_recipes:?}");
}

/// What is drawn from an SVG has the platform in its recipe, and so has all that takes it. Its bytes are pinned all the
/// same, since the example's drawing meets none of the differences.
fn holds_svg(id: &str) -> bool {
    ["ui.", "ui@", "manifest.", "game.wpak"].iter().any(|start| id.starts_with(start))
}

#[test]
fn the_example_keeps_its_bytes() {
    compare("assets-fixtures/whypack.ron", "tests/fixtures/example.pins");
}

#[cfg(feature = "avif")]
#[test]
fn every_format_keeps_its_bytes() {
    compare("tests/fixtures/formats.ron", "tests/fixtures/formats.pins");
}
