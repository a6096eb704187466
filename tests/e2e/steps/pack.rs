use packer_reader::Pack;

use super::*;
use crate::support::pictures::png;

fn sources(game: &Project) -> [(&'static str, Vec<u8>); 4] {
    let text = "a line of a level\n".repeat(200);
    let mut random = fastrand::Rng::with_seed(1);
    let noise = std::iter::repeat_with(|| random.u8(..)).take(999).collect();
    let all = [("a.png", png(1, 8, 8)), ("empty", Vec::new()), ("level.txt", text.into()), ("noise.bin", noise)];
    all.iter().for_each(|(name, bytes)| _ = game.write(&format!("assets/{name}"), bytes));
    all
}

fn open(game: &Project) -> Pack {
    Pack::open(game.path("dist/all.wpak")).unwrap()
}

#[test]
fn every_codec_gives_back_every_asset_and_auto_compresses_only_where_it_helps() {
    let auto = ["none", "none", "zstd", "none"];
    for (codec, wanted) in [("Auto", auto), ("None", ["none"; 4]), ("Zstd", ["zstd"; 4]), ("Lz4", ["lz4"; 4])] {
        let game = project(&format!("Pack(codec: {codec})"));
        let sources = sources(&game);
        game.build(&[]);
        let pack = open(&game);
        pack.verify().unwrap();
        assert_eq!(pack.assets().iter().map(|asset| &asset.codec).collect::<Vec<_>>(), wanted);
        assert!(sources.iter().all(|(name, bytes)| pack.read(name).unwrap() == *bytes), "{codec}");
    }
}

#[test]
fn an_override_picks_one_assets_codec_and_a_higher_level_is_smaller() {
    let game = overridden("Pack(level: 1)", r#""fast.json": (codec: Lz4)"#);
    let text: String = (0..3000).map(|n| format!("item {} costs {}\n", n % 97, n * n % 41)).collect();
    game.write("assets/fast.json", "[]").write("assets/small.txt", text).build(&[]);
    let quick = open(&game).assets()[1].size;
    game.build(&["--set", "all.level=19"]);
    assert!(open(&game).assets()[0].codec == "lz4" && open(&game).assets()[1].size < quick);
}

#[test]
fn preloaded_assets_come_first_and_equal_assets_share_bytes() {
    let game = project(r#"Pack(codec: None, preload: ["z*"])"#);
    game.write("assets/a", "LATER").write("assets/b", "LATER").write("assets/z", "FIRST").build(&[]);
    assert_eq!(open(&game).preload(), ["z"]);
    assert!(game.read("dist/all.wpak").ends_with(b"FIRST\0\0\0\0\0\0\0\0\0\0\0LATER"));
    assert_complains(game.edit("z*", "y*"), 0, "`y*` in `preload` matches no asset");
}

#[test]
fn copy_gives_each_source_as_it_is() {
    let game = project("Copy()");
    let sources = sources(&game);
    game.build(&[]);
    assert!(game.outputs().into_iter().eq(sources.map(|(name, bytes)| (name.to_owned(), bytes))));
}
