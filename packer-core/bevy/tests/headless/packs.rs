//! A pack as an asset source.

use std::fs;
use std::path::{Path, PathBuf};

use bevy::asset::LoadedFolder;
use bevy::asset::io::{AssetReaderError, AssetSourceId, ErasedAssetReader};
use bevy::prelude::*;
use bevy::tasks::block_on;
use bevy::tasks::futures_lite::StreamExt;
use packer_bevy::PackSource;

use crate::game::Game;
use crate::project::Project;

fn reader(game: &Game) -> &dyn ErasedAssetReader {
    game.server().get_source(AssetSourceId::Default).unwrap().reader()
}

fn read(game: &Game, path: &str) -> Result<Vec<u8>, AssetReaderError> {
    let mut bytes = Vec::new();
    let mut file = block_on(reader(game).read(Path::new(path)))?;
    block_on(file.read_to_end(&mut bytes))?;
    Ok(bytes)
}

fn list(game: &Game, folder: &str) -> Result<Vec<PathBuf>, AssetReaderError> {
    let children = block_on(reader(game).read_directory(Path::new(folder)))?;
    Ok(block_on(children.collect()))
}

#[test]
fn a_pack_in_memory_serves_the_bytes_of_the_outputs() {
    let project = Project::example();
    let game = Game::new(PackSource::from_bytes(fs::read(project.path("dist/game.wpak")).unwrap()).unwrap());
    for path in ["levels/hollow.txt", "sounds/wind.ogg", "./maps/../data/items.json"] {
        assert_eq!(read(&game, path).unwrap(), fs::read(project.path("dist").join(path)).unwrap(), "{path}");
    }
    for path in ["levels/attic.txt", "levels", "../ui.png", "/ui.png"] {
        assert_eq!(read(&game, path), Err(AssetReaderError::NotFound(path.into())));
    }
}

#[cfg(feature = "zstd")]
#[test]
fn a_patched_pack_serves_the_newer_bytes() {
    use packer_bevy::packer_reader::{Pack, Patch};

    let project = Project::example();
    fs::copy(project.path("dist/game.wpak"), project.path("old.wpak")).unwrap();
    project.write("assets/levels/hollow.txt", "flooded");
    project.run(&["build"]);
    project.run(&["patch", "old.wpak", "dist/game.wpak", "-o", "update.wpatch"]);

    let patch = Patch::open(project.path("update.wpatch")).unwrap();
    let pack = Pack::open(project.path("old.wpak")).unwrap().patched(patch).unwrap();
    assert_eq!(read(&Game::new(PackSource::new(pack)), "levels/hollow.txt").unwrap(), b"flooded");
}

#[test]
fn a_folder_lists_each_child_once() {
    let project = Project::with_block(r#"(inputs: ["ui*", "ui/**", "sprites/**"], step: Copy())"#);
    // These sort on either side of the folder `ui/`.
    project.write("assets/ui.txt", "");
    project.write("assets/ui0.txt", "");
    let game = Game::new(project.build());

    assert_eq!(list(&game, "").unwrap(), ["sprites", "ui", "ui.txt", "ui0.txt"].map(Path::new));
    assert_eq!(list(&game, "ui").unwrap(), ["ui/button.png", "ui/logo.svg", "ui/panel.9.png"].map(Path::new));
    assert_eq!(list(&game, "sprites/").unwrap(), ["sprites/hero", "sprites/items", "sprites/monsters"].map(Path::new));
    for path in ["sprite", "ui.txt"] {
        assert_eq!(list(&game, path), Err(AssetReaderError::NotFound(path.into())));
    }
}

#[test]
fn load_folder_finds_the_images_and_fails_on_a_missing_folder() {
    let project = Project::with_block(r#"(inputs: ["sprites/{hero,monsters}/*.png"], step: Image())"#);
    let mut game = Game::new(project.build());
    let folder = game.server().load_folder("sprites");
    game.wait(&folder).unwrap();
    assert_eq!(game.assets::<LoadedFolder>().get(&folder).unwrap().handles.len(), 24);

    let missing = game.server().load_folder("sprite");
    assert_eq!(game.wait(&missing).unwrap_err(), "Path not found: sprite");
}

#[test]
fn a_meta_file_in_the_pack_is_obeyed_and_not_listed() {
    let project = Project::with_block(r#"(inputs: ["portraits/hero.*"], step: Copy())"#);
    project.write("assets/portraits/hero.png.meta", r#"(meta_format_version: "1.0", asset: Ignore)"#);
    let mut game = Game::new(project.build());
    assert_eq!(list(&game, "portraits").unwrap(), [Path::new("portraits/hero.png")]);
    let error = game.load::<Image>("portraits/hero.png").unwrap_err();
    assert!(error.contains("configured to be ignored"), "{error}");
}

#[test]
fn a_named_pack_stands_beside_the_default_one() {
    let base = Project::with_block(r#"(inputs: ["tiles/*"], step: Atlas())"#);
    let extra = Project::with_block(r#"(inputs: ["sprites/hero/*"], step: Atlas())"#);
    let mut game = Game::with(vec![base.build(), extra.build().named("dlc")], AssetPlugin::default());
    assert_eq!(game.atlas("art.json").frames().len(), 11);
    assert_eq!(game.atlas("dlc://art.json").frames().len(), 14);
}

#[test]
fn a_pack_serves_the_processed_mode() {
    let processed = AssetPlugin { mode: AssetMode::Processed, ..default() };
    let mut game = Game::with(vec![Project::example().pack()], processed);
    assert_eq!(game.atlas("tiles.json").frames().len(), 11);
}
