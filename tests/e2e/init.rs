//! `init`.

use std::path::Path;

use image::ImageFormat;
use insta::assert_snapshot;

use crate::support::pictures::{encode, noise, png};
use crate::support::{Project, sprite, tree};

/// A picture of one colour, which is quick to make at any size.
fn flat(width: u32, height: u32, format: ImageFormat) -> Vec<u8> {
    encode(&image::RgbaImage::from_pixel(width, height, image::Rgba([9, 9, 9, 255])), format)
}

/// Runs `init` and `build`, and asserts that every source but these feeds an output.
fn assert_builds_all_but(project: &Project, left_out: &[&str]) {
    project.run(&["init"]).success();
    project.build(&[]);
    for name in tree(&project.path("assets")).keys() {
        let feeds =
            project.run(&["why", "--json", "--", name]).json()["feeds"].as_array().is_some_and(|it| !it.is_empty());
        assert_eq!(feeds, !left_out.contains(&&**name), "{name} under\n{}", project.text("whypack.ron"));
    }
}

#[cfg(all(feature = "audio", feature = "svg"))]
#[test]
fn the_example_game_gets_a_commented_project_file_that_builds() {
    let project = Project::empty();
    for (name, bytes) in tree(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../assets-fixtures/assets")) {
        project.write(&format!("assets/{name}"), bytes);
    }
    project.run(&["init"]).success();
    assert_eq!(project.build(&[]).codes(), [""; 0]);
    project.run(&["config", "@game", "--profile", "release"]).success();
    assert_snapshot!(project.text("whypack.ron"));
}

#[test]
fn a_mixed_folder_is_sorted_by_what_each_file_is() {
    let project = Project::empty();
    let (large, gif) = (flat(600, 600, ImageFormat::Png), encode(&noise(1, 8, 8, 0), ImageFormat::Gif));
    for (name, bytes) in [
        ("cursor.png", sprite(1)),
        ("hero/idle.png", sprite(2)),
        ("hero/walk_strip.png", png(3, 32, 8)),
        ("hero/spark.GIF", gif),
        ("hero/long.png", flat(2100, 2, ImageFormat::Png)),
        ("hero/torn.png", sprite(4)[..60].to_vec()),
        ("hero/idle.psd", b"8BPS".to_vec()),
        ("skies/day.png", large.clone()),
        ("skies/night.png", large),
        ("skies/thumb.png", sprite(5)),
        ("skies/photo.jpg", flat(8, 8, ImageFormat::Jpeg)),
        ("skies/day.bmp", flat(2100, 1, ImageFormat::Bmp)),
        ("data/items.json", b"{ \"sword\": 3 }".to_vec()),
        ("data/notes.json", b"// not quite JSON\n{}".to_vec()),
        ("fonts/serif.ttf", b"a font".to_vec()),
        ("music/theme.ogg", b"a tune".to_vec()),
        ("hero.json", b"{}".to_vec()),
        ("game.wpak", b"an old pack".to_vec()),
    ] {
        project.write(&format!("assets/{name}"), bytes);
    }
    assert_snapshot!(project.show(&["init"]) + &project.text("whypack.ron"));
    assert_builds_all_but(project.remove("whypack.ron"), &["hero/idle.psd"]);
}

#[test]
fn a_folder_of_many_sprites_gets_an_atlas_for_each_subfolder() {
    let project = Project::empty();
    let sprite = flat(500, 500, ImageFormat::Png);
    (0..9).for_each(|unit| {
        _ = project.write(&format!("assets/units/{}/{unit}.png", ["elves", "orcs"][unit % 2]), &sprite)
    });
    project.run(&["init"]).success();
    let ids = project.run(&["outputs", "units"]).success().stdout;
    assert_eq!(ids, "units/elves.json\nunits/elves.png\nunits/orcs.json\nunits/orcs.png\n");
}

#[test]
fn a_folder_for_each_picture_and_its_thumbnail_needs_few_globs() {
    let project = Project::empty();
    for map in 0..10 {
        project.write(&format!("assets/maps/{map}/map.png"), flat(2100, 1, ImageFormat::Png));
        project.write(&format!("assets/maps/{map}/thumbnail.png"), sprite(map));
    }
    project.write("assets/maps/pins/red.png", sprite(10)).write("assets/maps/pins/blue.png", sprite(11));
    assert_builds_all_but(&project, &[]);
    let text = project.text("whypack.ron");
    assert!(text.contains(r#"(inputs: ["maps/pins/**/*.png"], step: Atlas())"#), "{text}");
    assert!(text.contains(r#"(inputs: ["**/*.png", "!maps/pins/**/*.png"], step: Image())"#), "{text}");
}

#[cfg(target_os = "linux")]
#[test]
fn odd_names_still_give_a_project_that_builds() {
    let project = Project::empty();
    let folders = [
        "UI",
        "ui",
        "ui-1",
        "[old]",
        "!new",
        "@2x",
        "a b",
        "aux",
        "勇者",
        "say \"hi\"",
        "line\nbreak",
        "{a,b}",
        "game",
        "files",
    ];
    for (seed, folder) in (0..).zip(folders) {
        project.write(&format!("assets/{folder}/{seed}.png"), sprite(seed));
        project.write(&format!("assets/{folder}/torn*{seed}.png"), "no picture");
    }
    let left_out = ["Read.me", "read.me", "back\\slash.txt", "ui/a.png", "ui/a.PNG"];
    left_out.iter().for_each(|name| _ = project.write(&format!("assets/{name}"), sprite(1)));
    project
        .write("assets/notes.txt", "notes")
        .link("assets/gone", "../absent")
        .link("assets/ui/gone.png", "absent.png");
    assert_builds_all_but(&project, &left_out);
}

#[test]
fn an_existing_project_file_is_never_replaced() {
    let game = Project::small_game();
    let before = tree(game.root());
    assert_snapshot!(game.show(&["init"]));
    assert!(game.run(&["init", "--print"]).success().stdout.contains("step: Atlas("));
    assert!(tree(game.root()) == before);
}

#[test]
fn an_empty_folder_gets_a_project_to_grow_into() {
    let project = Project::empty();
    assert_snapshot!(project.show(&["init"]));
    project.build(&[]);
    project.write("assets/sprites/hero.png", sprite(1)).write("assets/level.txt", "level").build(&[]);
    assert_eq!(project.outputs().keys().collect::<Vec<_>>(), ["game.wpak", "level.txt", "sprites.json", "sprites.png"]);
}

#[test]
fn the_source_folder_is_found_or_asked_for_and_another_tools_dist_is_left_alone() {
    let project = Project::empty();
    project.write("gfx/hero.png", sprite(1)).write("src/main.js", "code").write("dist/logo.png", sprite(2));
    let found = project.run(&["init", "--print", "--json"]).success().json();
    assert_eq!([&found["source"], &found["output"]], ["gfx", "dist-assets"]);
    project.write("docs/shot.png", sprite(3));
    assert_snapshot!(project.show(&["init", "init gxf", "-C gfx init", "init ./gfx/"]));
    project.build(&[]);
}

#[test]
fn git_lfs_pointers_must_be_pulled_first() {
    let project = Project::empty();
    assert_snapshot!(project.write("assets/hero.png", crate::bad_assets::LFS_POINTER).show(&["init"]));
    assert!(!project.exists("whypack.ron"));
}
