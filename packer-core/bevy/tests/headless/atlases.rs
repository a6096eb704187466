//! What a loaded atlas shows.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;
use std::time::Duration;

use bevy::asset::io::Reader;
use bevy::asset::{AssetLoader, AssetPath, LoadContext, LoadedUntypedAsset};
use bevy::prelude::*;
use image::imageops;
use packer_bevy::{Atlas, AtlasPlugin};

use crate::game::Game;
use crate::project::Project;

const CENTRE: Vec2 = Vec2::splat(0.5);
const FEET: Vec2 = Vec2::new(0.5, 1.0);

/// Compares each frame that is a whole PNG with its source, and counts them.
fn compare_with_sources(game: &Game, atlas: &Atlas, project: &Project, pivot: Vec2) -> usize {
    let mut count = 0;
    for (name, frame) in atlas.frames().filter(|(name, _)| name.ends_with(".png")) {
        game.assert_shows(&frame.sprite(), &project.source_png(name), pivot, name);
        count += 1;
    }
    count
}

#[test]
fn sprites_show_their_sources_with_the_pivot_at_the_entity() {
    let project = Project::example();
    let mut game = Game::new(project.pack());
    for (sheet, pivot, count) in [
        ("sprites/hero.json", FEET, 14),
        ("sprites/items.json", CENTRE, 9),
        ("sprites/monsters.json", CENTRE, 10),
        ("tiles.json", CENTRE, 11),
    ] {
        let atlas = game.atlas(sheet);
        assert_eq!(compare_with_sources(&game, &atlas, &project, pivot), count, "{sheet}");
    }
}

#[test]
fn a_trimmed_frame_tells_what_was_cut() {
    let atlas = Game::new(Project::example().pack()).atlas("sprites/monsters.json");
    let bat = atlas.frame("sprites/monsters/bat1.png").unwrap();
    assert_eq!(bat.source_size, UVec2::new(32, 24));
    assert_eq!(bat.trim_offset, UVec2::new(2, 5));
    assert_eq!(bat.rect.size(), UVec2::new(28, 15));
}

#[test]
fn a_flipped_sprite_turns_about_its_pivot() {
    let project = Project::with_block(r#"(inputs: ["sprites/hero/**"], step: Atlas(pivot: (0.25, 0.75)))"#);
    let mut game = Game::new(project.build());
    let atlas = game.atlas("art.json");
    let name = "sprites/hero/walk_3.png";
    let frame = atlas.frame(name).unwrap();
    let source = project.source_png(name);

    let mut shown = frame.sprite();
    shown.0.flip_x = true;
    frame.apply(&mut shown.0, &mut shown.1);
    game.assert_shows(&shown, &imageops::flip_horizontal(&source), Vec2::new(0.75, 0.75), name);

    shown.0.flip_y = true;
    frame.apply(&mut shown.0, &mut shown.1);
    game.assert_shows(&shown, &imageops::rotate180(&source), Vec2::new(0.75, 0.25), name);
}

#[test]
fn a_larger_scale_has_the_same_size_in_the_game() {
    let project = Project::with_block(r#"(inputs: ["sprites/hero/**"], step: Atlas(scales: [2.0], filter: Nearest))"#);
    let mut game = Game::new(project.build());
    let atlas = game.atlas("art@2x.json");
    assert_eq!(compare_with_sources(&game, &atlas, &project, CENTRE), 14);
}

#[test]
fn frames_with_a_hash_sign_are_found_by_name() {
    let project = Project::example();
    let mut game = Game::new(project.pack());
    let atlas = game.atlas("sprites/items.json");
    let strip = project.source_png("sprites/items/torch_strip.png");
    for cell in 0..3 {
        let name = format!("sprites/items/torch_strip.png#{cell}");
        let picture = imageops::crop_imm(&strip, cell * 16, 0, 16, 32).to_image();
        game.assert_shows(&atlas.frame(&name).unwrap().sprite(), &picture, CENTRE, &name);
    }
}

#[test]
fn later_pages_load_with_the_first_even_if_their_names_are_escaped() {
    let project = Project::with_block(
        r#"(inputs: ["sprites/monsters/**", "tiles/*"], step: Atlas(name: "a#b/50%41 #é{}", max_size: 80))"#,
    );
    let mut game = Game::with(vec![project.build().named("dlc")], AssetPlugin::default());
    let sheet = fs::read_to_string(project.path("dist/a#b/50%41 #é{}.json")).unwrap();
    assert!(sheet.contains("50%2541 %23é%7B%7D-1.json"), "{sheet}");

    let atlas = game.atlas(AssetPath::from_path(Path::new("a#b/50%41 #é{}.json")).with_source("dlc"));
    assert!(atlas.pages().len() >= 3, "{} pages", atlas.pages().len());
    assert_eq!(compare_with_sources(&game, &atlas, &project, CENTRE), 21);
    for page in atlas.pages() {
        let layout = game.assets().get(&page.layout).unwrap();
        assert_eq!(layout.size, game.assets().get(&page.image).unwrap().size());
    }
    let animated_pages: BTreeSet<_> = atlas.animations().map(|(_, it)| it.frames()[0].image.id()).collect();
    assert_eq!(atlas.animations().len(), 4);
    assert!(animated_pages.len() > 1);
}

#[test]
fn an_atlas_loads_from_the_output_folder_too() {
    let project = Project::example();
    let folder = AssetPlugin { file_path: project.path("dist").display().to_string(), ..default() };
    let mut game = Game::with(Vec::new(), folder);
    let atlas = game.atlas("sprites/hero.json");
    assert_eq!(compare_with_sources(&game, &atlas, &project, FEET), 14);
}

#[test]
fn numbered_files_play_in_order_for_100_ms_each() {
    let atlas = Game::new(Project::example().pack()).atlas("sprites/hero.json");
    let walk = atlas.animation("sprites/hero/walk").unwrap();
    let expected = (1..=10).map(|number| atlas.frame(&format!("sprites/hero/walk_{number}.png")).unwrap());
    assert!(walk.frames().iter().eq(expected));
    assert_eq!(walk.duration(), Duration::from_secs(1));
}

#[test]
fn an_animation_shows_each_frame_for_its_own_time() {
    let atlas = Game::new(Project::example().pack()).atlas("sprites/monsters.json");
    let ghost = |number: u32| atlas.frame(&format!("sprites/monsters/ghost.aseprite#{number}")).unwrap();
    let float = atlas.animation("sprites/monsters/ghost/float").unwrap();
    let pass = Duration::from_millis(560);
    for (ms, number) in [(0, 0), (159, 0), (160, 1), (279, 1), (280, 2), (440, 1), (559, 1)] {
        let elapsed = Duration::from_millis(ms);
        assert_eq!(float.once(elapsed), Some(ghost(number)), "{ms} ms");
        assert_eq!(float.looped(elapsed + pass * 1000), ghost(number), "{ms} ms");
    }
    assert_eq!(float.once(pass), None);
}

#[test]
fn a_nine_slice_has_corners_of_one_size_at_every_scale() {
    let project = Project::with_block(
        r#"(inputs: ["ui/button.png"], step: Atlas(scales: [0.5, 1.0, 2.0], borders: (2, 4, 8, 6)))"#,
    );
    let mut game = Game::new(project.build());
    for (sheet, scale) in [("art@0.5x.json", 0.5), ("art.json", 1.0), ("art@2x.json", 2.0)] {
        let atlas = game.atlas(sheet);
        let button = atlas.frame("ui/button.png").unwrap();
        let slices = button.slicer().unwrap().compute_slices(button.rect.as_rect(), Some(Vec2::new(300.0, 200.0)));
        let top_left = &slices[0];
        let bottom_right = &slices[3];
        assert_eq!(top_left.texture_rect.size(), Vec2::new(2.0, 4.0) * scale, "{sheet}");
        assert_eq!(top_left.draw_size, Vec2::new(2.0, 4.0), "{sheet}");
        assert_eq!(bottom_right.draw_size, Vec2::new(8.0, 6.0), "{sheet}");
    }
}

#[test]
fn a_nine_patch_has_content_margins_and_keeps_the_size_that_it_is_given() {
    let atlas = Game::new(Project::example().pack()).atlas("ui@2x.json");
    assert_eq!(atlas.frame("ui/logo.svg").unwrap().slicer(), None);
    let panel = atlas.frame("ui/panel.9.png").unwrap();
    assert_eq!(panel.content, Some(BorderRect::all(12.0)));

    let (mut sprite, mut anchor) = panel.sprite();
    sprite.image_mode = SpriteImageMode::Sliced(panel.slicer().unwrap());
    sprite.custom_size = Some(Vec2::new(300.0, 200.0));
    panel.apply(&mut sprite, &mut anchor);
    assert_eq!(sprite.custom_size, Some(Vec2::new(300.0, 200.0)));
}

#[derive(Asset, TypePath)]
struct Json;

#[derive(TypePath)]
struct JsonLoader;

impl AssetLoader for JsonLoader {
    type Asset = Json;
    type Settings = ();
    type Error = std::io::Error;

    async fn load(&self, _: &mut dyn Reader, _: &(), _: &mut LoadContext<'_>) -> std::io::Result<Json> {
        Ok(Json)
    }

    fn extensions(&self) -> &[&str] {
        &["json"]
    }
}

#[test]
fn other_json_goes_to_the_games_own_loader() {
    let mut app = App::new();
    app.add_plugins((Project::example().pack(), TaskPoolPlugin::default(), AssetPlugin::default()));
    // Of two loaders for an extension, Bevy takes the later one.
    app.init_asset::<Json>().register_asset_loader(JsonLoader);
    app.add_plugins(AtlasPlugin);
    let mut game = Game(app);

    let handle = game.server().load_builder().load_untyped("data/items.json");
    game.wait(&handle).unwrap();
    let loaded = game.assets::<LoadedUntypedAsset>().get(&handle).unwrap();
    assert!(loaded.handle.clone().try_typed::<Json>().is_ok());
}
