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

/// A project with the first release's record of two builds, and no history. The fixture never changes.
fn first_release_with_its_record() -> Project {
    let game = Project::empty();
    for (path, bytes) in tree(&repository("tests/fixtures/v1-record")) {
        game.write(&path.replace("record/", ".whypack/v1/"), bytes);
    }
    game
}

#[test]
fn a_version_1_record_still_answers_why_and_tells_an_edited_output() {
    let game = first_release_with_its_record();
    let why = game.run(&["why", "game.wpak"]).success();
    assert!(why.stdout.contains("levels/cellar.txt changed"), "{why}");

    game.write("dist/levels/tower.txt", "mine").remove("assets/levels/tower.txt").remove("assets/levels/hollow.txt");
    let report = game.build(&[]);
    assert_eq!((report.having("removed"), report.codes()), (vec!["levels/hollow.txt"], vec!["stale_output_kept"]));
    assert_eq!(report.kinds("levels/cellar.txt"), ["contract_changed"]);
    assert!(game.text("dist/.whypack-ledger").starts_with("whypack ledger 2\n"));
    game.remove("dist/levels/tower.txt").assert_clean_bytes(&[]);
}

#[test]
fn a_stale_file_that_only_a_version_1_ledger_knows_is_moved_and_not_lost() {
    let game = first_release_with_its_record();
    game.remove(".whypack").write("dist/levels/tower.txt", "mine").remove("assets/levels/tower.txt");
    game.write(".whypack/displaced/levels/tower.txt", "earlier");
    assert_eq!(game.build(&[]).codes(), ["stale_output_moved"]);
    game.assert_clean_bytes(&[]);
    game.run(&["clean"]).success();
    assert_eq!(game.text(".whypack/displaced/levels/tower.txt"), "earlier");
    assert_eq!(game.text(".whypack/displaced/levels/tower.txt.2"), "mine");
}

#[cfg(all(feature = "audio", feature = "font", feature = "svg"))]
#[test]
fn the_readmes_transcript_is_what_whypack_prints() {
    use crate::support::pictures::{decode, encode};

    let game = Project::empty();
    for (path, bytes) in tree(&Project::example_root().join("assets")) {
        game.write(&format!("assets/{path}"), bytes);
    }
    game.write("whypack.ron", std::fs::read(Project::example_root().join("whypack.ron")).unwrap()).build(&[]);
    let sprite = "assets/sprites/hero/walk_1.png";
    let mut pixels = decode(&game.read(sprite));
    pixels.pixels_mut().filter(|pixel| pixel[3] == 255).for_each(|pixel| pixel[0] ^= 64);
    game.write(sprite, encode(&pixels, image::ImageFormat::Png));

    let readme = std::fs::read_to_string(repository("README.md")).unwrap();
    let transcript = readme.split("```\n").nth(1).unwrap();
    let unsteady =
        regex::Regex::new(r"(?m)[0-9a-f]{4}…| in [\d.]+ m?s$|just now|\d+ \w+ ago|^ *\w+ing \d+/\d+\n").unwrap();
    let exchanges: Vec<&str> = transcript.split("$ whypack ").skip(1).collect();
    assert_eq!(exchanges.len(), 2);
    for (command, shown) in exchanges.iter().map(|exchange| exchange.split_once('\n').unwrap()) {
        let run = game.run(&Vec::from_iter(command.split(' '))).success();
        let printed = run.stderr + &run.stdout;
        assert_eq!(unsteady.replace_all(&printed, "").trim_end(), unsteady.replace_all(shown, "").trim_end());
    }
}

#[test]
fn every_test_that_the_guarantees_name_exists() {
    let folders =
        ["tests/e2e", "packer-core/src", "packer-core/tests", "packer-core/blocks/src", "packer-core/reader/tests"];
    let code: Vec<u8> = folders.iter().flat_map(|folder| tree(&repository(folder)).into_values()).flatten().collect();
    let (code, page) =
        (String::from_utf8_lossy(&code), std::fs::read_to_string(repository("specs/guarantees.md")).unwrap());
    let rows = page.lines().filter_map(|line| line.strip_suffix("` |")?.rsplit(" | `").next());
    let names: Vec<&str> = rows.flat_map(|cell| cell.split("`, `")).collect();
    let missing: Vec<_> = names.iter().filter(|name| !code.contains(&format!("fn {name}()"))).collect();
    assert!(names.len() > 40 && missing.is_empty(), "{missing:?}");
}
