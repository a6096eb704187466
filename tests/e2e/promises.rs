//! What a release left with its users opens in this one, and the manual's guarantees name real tests.

use std::path::{Path, PathBuf};

use crate::support::{Project, tree};

fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(path)
}

/// A project as the first release built it twice, without its cache. The fixture never changes.
fn first_release() -> Project {
    let game = Project::empty();
    for (path, bytes) in tree(&repository("tests/fixtures/v1")) {
        game.write(&path.replace("history/", ".whypack/history/"), bytes);
    }
    game
}

#[test]
fn a_version_1_pack_opens_whole() {
    let game = first_release();
    let pack = packer_reader::Pack::open(game.path("dist/game.wpak")).unwrap();
    let mut loose = game.outputs();
    loose.remove("game.wpak");
    let read = |asset: &packer_reader::Asset| (asset.name.clone(), pack.read(&asset.name).unwrap());
    assert!(loose.len() == 6 && loose.into_iter().eq(pack.assets().iter().map(read)));
    assert_eq!(pack.preload(), ["levels/cellar.txt"]);
}

#[test]
fn a_version_1_project_file_ledger_and_history_still_serve() {
    let game = first_release();
    let second = game.run(&["history", "2"]).success();
    assert!(second.stdout.contains("levels/cellar.txt changed"), "{second}");
    let report = game.remove("assets/levels/hollow.txt").build(&["--profile", "release"]);
    assert_eq!((report.having("removed"), report.codes()), (vec!["levels/hollow.txt"], vec![]));
    assert_eq!(report["build"], 3);
}

#[test]
fn every_test_that_the_guarantees_name_exists() {
    let folders = ["tests/e2e", "packer-core/src", "packer-core/tests", "packer-core/reader/tests"];
    let code: Vec<u8> = folders.iter().flat_map(|folder| tree(&repository(folder)).into_values()).flatten().collect();
    let (code, page) =
        (String::from_utf8_lossy(&code), std::fs::read_to_string(repository("specs/guarantees.md")).unwrap());
    let rows = page.lines().filter_map(|line| line.strip_suffix("` |")?.rsplit(" | `").next());
    let names: Vec<&str> = rows.flat_map(|cell| cell.split("`, `")).collect();
    let missing: Vec<_> = names.iter().filter(|name| !code.contains(&format!("fn {name}()"))).collect();
    assert!(names.len() > 40 && missing.is_empty(), "{missing:?}");
}
