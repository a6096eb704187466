//! Pins the bytes of the example game, and of its art in every format, to the recipes that give them.
//!
//! New bytes from an old recipe would be served stale from every cache, so that fails whatever the variable says.
//! After a version is raised or the example is edited, `WHYPACK_PIN=1 cargo test golden` writes the new pins.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use super::Packer;
use crate::hash::Hash;
use crate::project::FILE_NAME;
use crate::record::StateFolder;
use crate::{Options, platform};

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
    let pinned: Pins = text.lines().skip(1).map(parse).collect();
    let same_recipe: Vec<_> = now.keys().filter(|id| pinned.get(*id).is_some_and(|pin| pin.0 == now[*id].0)).collect();
    let changed: Vec<_> = same_recipe.iter().filter(|id| pinned[**id] != now[**id]).collect();
    assert!(changed.is_empty(), "these have new bytes from an old recipe, so raise a VERSION: {changed:?}");

    if std::env::var_os("WHYPACK_PIN").is_some() {
        let lines: String = now.iter().map(|(id, (recipe, bytes))| format!("{recipe} {bytes} {id}\n")).collect();
        fs::write(repository(pin_file), format!("{}\n{lines}", *platform::TAG)).unwrap();
    } else if text.lines().next() == Some(&platform::TAG) {
        assert!(now == pinned, "recipes changed: write new pins with WHYPACK_PIN=1");
    } else {
        // The recipes that carry a platform's tag are other ones here, and so are those below them.
        assert!(same_recipe.len() * 5 > now.len(), "recipes changed: write new pins with WHYPACK_PIN=1");
    }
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
