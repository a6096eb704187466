//! `ls` and `extract`.

use insta::assert_snapshot;
use serde_json::json;

use crate::support::{Project, tree};

/// A pack of these names, each holding the same four bytes, as another writer might make it.
fn pack_of(names: &[&str]) -> Vec<u8> {
    let hash = blake3::hash(b"data").to_hex().to_string();
    let asset = |name: &&str| json!({"codec": "none", "decoded_size": 4, "hash": hash, "kind": "file", "meta": {}, "name": name, "offset": 0, "size": 4});
    let mut names = names.to_vec();
    names.sort_unstable();
    let header = json!({"assets": names.iter().map(asset).collect::<Vec<_>>(), "preload": []}).to_string();
    let payload = (32 + header.len()).next_multiple_of(16);
    let lengths = [header.len() as u64, payload as u64].map(u64::to_le_bytes).concat();
    let mut pack =
        [b"WPAK\x01\0\0\0", &lengths[..], &blake3::hash(header.as_bytes()).as_bytes()[..8], header.as_bytes()].concat();
    pack.resize(payload, 0);
    [&pack[..], b"data"].concat()
}

#[test]
fn ls_lists_a_pack_and_finds_damage_when_asked() {
    let game = Project::built_game();
    let mut torn = pack_of(&["a.txt"]);
    *torn.last_mut().unwrap() ^= 1;
    game.write("torn.wpak", torn);
    assert_snapshot!(game.show(&[
        "ls dist/game.wpak --check",
        "ls torn.wpak --json",
        "ls torn.wpak --check",
        "extract torn.wpak -o unpacked",
        "ls dist/cards/ace.png",
        "ls absent.wpak",
    ]));
    assert!(!game.exists("unpacked/a.txt"));
}

#[test]
fn extract_gives_back_the_bytes_that_were_packed() {
    let game = Project::built_game();
    game.remove("whypack.ron").run(&["extract", "dist/game.wpak", "-o", "unpacked"]).success();
    let mut loose = game.outputs();
    loose.remove("game.wpak");
    assert!(tree(&game.path("unpacked")) == loose);
}

#[test]
fn extract_replaces_another_file_only_with_force() {
    let game = Project::built_game();
    game.write("unpacked/levels/one.txt", "mine").write("unpacked/levels/two.txt", "level two");
    let mut log = game
        .show(&["extract dist/game.wpak levels/** -o unpacked", "extract dist/game.wpak levels/tow.txt -o unpacked"]);
    assert_eq!(game.text("unpacked/levels/one.txt"), "mine");
    log += &game.show(&["extract dist/game.wpak levels/** -o unpacked --force --verbose"]);
    assert_eq!(game.text("unpacked/levels/one.txt"), "level one");
    assert_snapshot!(log);
}

#[test]
fn no_name_in_a_pack_reaches_outside_the_folder() {
    let project = Project::empty();
    let absolute = project.path("absolute.txt").display().to_string();
    for name in ["../up.txt", "a/../../up.txt", "..\\up.txt", &absolute, "", ".", "a//b", "a\0b"] {
        project.write("odd.wpak", pack_of(&[name, "plain.txt"]));
        project.run(&["extract", "odd.wpak", "-o", "unpacked", "--force"]).exits(1);
        let files = tree(project.root());
        assert!(
            files.keys().all(|path| ["odd.wpak", "unpacked/plain.txt"].contains(&&**path)),
            "{name}: {:?}",
            files.keys()
        );
    }
}

#[cfg(unix)]
#[test]
fn extract_writes_through_no_link() {
    let project = Project::empty();
    project.write("odd.wpak", pack_of(&["file.txt", "folder/a.txt"])).write("mine/file.txt", "mine");
    project.link("unpacked/folder", "../mine").link("unpacked/file.txt", "../mine/file.txt");
    project.run(&["extract", "odd.wpak", "-o", "unpacked", "--force"]).exits(1);
    assert_eq!(tree(&project.path("mine")), [("file.txt".to_owned(), b"mine".to_vec())].into());
}
