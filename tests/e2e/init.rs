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
    let large = flat(600, 600, ImageFormat::Png);
    let gif = encode(&noise(1, 8, 8, 0), ImageFormat::Gif);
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
fn the_source_folder_is_found_or_given_and_another_tools_dist_is_left_alone() {
    let project = Project::empty();
    project.write("gfx/hero.png", sprite(1)).write("src/main.js", "code").write("dist/logo.png", sprite(2));
    let found = project.run(&["init", "--print", "--json"]).success().json();
    assert_eq!([&found["source"], &found["output"]], ["gfx", "dist-assets"]);
    project.write("docs/shot.png", sprite(3));
    assert_eq!(project.run(&["init", "--print", "--json"]).success().json()["source"], "gfx");
    assert_snapshot!(project.show(&["init gxf", "-C gfx init", "init ./gfx/"]));
    project.build(&[]);
}

#[test]
fn the_likeliest_folders_are_the_source() {
    for (files, source, left_out) in [
        (&["assets/a.png", "images/logo.png"][..], "assets", &["images/"][..]),
        (&["data/a.png", "mk/icon.png", "docs/shot.png"], "data", &["mk/"]),
        (&["public/icon.png", "public/assets/a.png", "src/main.js"], "public/assets", &[]),
        (&["assets/level.txt", "docs/shot.png"], "assets", &[]),
        (&["build/a.png", "node_modules/x/a.png", "hero/a.png"], "hero", &[]),
        (&["android/assets/a.png", "android/res/icon.png", "ios/icon.png", "docs/assets/a.png"], "android/assets", &[]),
        (&["hero/a.png", "sounds/a.ogg"], ".", &[]),
    ] {
        let project = Project::empty();
        files.iter().for_each(|name| _ = project.write(name, sprite(1)));
        let found = project.run(&["init", "--print", "--json"]).success().json();
        let warned = found["diagnostics"].as_array().unwrap().iter().map(|it| it["path"].as_str().unwrap());
        assert_eq!((found["source"].as_str().unwrap(), &*Vec::from_iter(warned)), (source, left_out), "{files:?}");
    }
}

#[test]
fn art_in_several_top_folders_is_built_and_no_tools_files_are() {
    let project = Project::empty();
    for name in ["images/ship.png", "images/node_modules/x/a.png", "node_modules/x/a.png", "build/a.png", "icon.png"] {
        project.write(name, sprite(1));
    }
    project.write("data/ships.txt", "ship").write("data/rules.json", "{}").write("sounds/hum.ogg", "a hum");
    project.write("package.json", "{}").write("src/main.js", "code");
    assert_snapshot!(project.show(&["init", "-C src init ."]) + &project.text("whypack.ron"));
    assert_eq!(project.build(&[]).codes(), [""; 0]);
    let ids = ["data/rules.json", "data/ships.txt", "game.wpak", "images.json", "images.png", "sounds/hum.ogg"];
    assert_eq!(Vec::from_iter(project.outputs().into_keys()), ids);
    assert_eq!(project.build(&[]).codes(), [""; 0]);

    project.run(&["preview", "images/ship.png", "-o", "shown.png"]).success();
    project.run(&["preview", "images.png", "-o", "images/ship.png"]).exits(2);
    project.edit(r#""data/**/*.json""#, r#""**/*.json""#);
    assert_eq!(project.run(&["build", "--json"]).exits(2).report().codes(), ["folders_overlap"]);
}

#[test]
fn what_other_files_name_keeps_its_name_and_no_pack_gives_loose_files_only() {
    let project = Project::empty();
    for name in ["ui/ok.png", "ui/font.png", "ui/sheet.png", "tiles/grass.png"] {
        project.write(&format!("assets/{name}"), sprite(1));
    }
    let map = r#"<map><image source="C:\art\grass.png"/><image source="../ui/sky.bmp"/></map>"#;
    project.write("assets/maps/one.tmx", map).write("assets/ui/sky.bmp", flat(8, 8, ImageFormat::Bmp));
    project.write("assets/ui/font.fnt", "page id=0 file=font.png");
    project.write("assets/ui/sheet.xml", r#"<TextureAtlas imagePath="untitled.png"/>"#);
    project.run(&["init", "--no-pack"]).success();
    assert_eq!(project.build(&["--profile", "release"]).codes(), [""; 0]);
    let ids =
        "maps/one.tmx tiles/grass.png ui.json ui.png ui/font.fnt ui/font.png ui/sheet.png ui/sheet.xml ui/sky.bmp";
    assert_eq!(Vec::from_iter(project.outputs().into_keys()).join(" "), ids);
}

#[test]
fn a_folder_of_backgrounds_is_one_rule_whatever_small_parts_they_have() {
    let project = Project::empty();
    for scene in 0..6 {
        project.write(&format!("assets/images/skies/{scene}/far.png"), flat(2100, 1, ImageFormat::Png));
        project.write(&format!("assets/images/skies/{scene}/sun.png"), sprite(1));
        project.write(&format!("assets/images/skies/{scene}/moon.png"), sprite(2));
        project.write(&format!("assets/images/hero/{scene}.png"), sprite(3));
    }
    project.write(
        "assets/images/skies/0/bird.9.png",
        std::fs::read(Project::example_root().join("assets/ui/panel.9.png")).unwrap(),
    );
    let text = || project.run(&["init", "--print"]).success().stdout;
    assert!(text().contains("!images/skies/0/far.png"), "a nine-slice needs its atlas:\n{}", text());
    project.remove("assets/images/skies/0/bird.9.png");
    assert!(text().contains(r#"["images/**/*.png", "!images/skies/**/*.png"], step: Atlas"#), "{}", text());
    assert!(text().contains(r#"["images/skies/**/*.png"], step: Image"#), "{}", text());
    assert_builds_all_but(&project, &[]);
}

#[test]
fn git_lfs_pointers_must_be_pulled_first() {
    let project = Project::empty();
    assert_snapshot!(project.write("assets/hero.png", crate::bad_assets::LFS_POINTER).show(&["init"]));
    assert!(!project.exists("whypack.ron"));
}

#[test]
fn layered_art_is_an_image_unless_it_has_been_exported() {
    let layered = std::fs::read(Project::example_root().join("assets/title/emblem.ora")).unwrap();
    let project = Project::empty();
    project.write("assets/ui/lamp.ora", &layered).write("assets/drafts/ok.ora", &layered);
    assert_builds_all_but(project.write("assets/ui/ok.png", sprite(1)), &["drafts/ok.ora"]);
    assert!(project.text("dist/ui.json").contains("ui/lamp.ora"));
}

#[cfg(all(feature = "audio", feature = "font"))]
#[test]
fn each_block_that_is_offered_in_a_comment_builds() {
    let project = Project::empty();
    for (name, bytes) in tree(&Project::example_root().join("assets")) {
        if ["fonts/", "maps/", "sounds/"].iter().any(|folder| name.starts_with(folder)) {
            project.write(&format!("assets/{name}"), bytes);
        }
    }
    project.write("assets/hero.atlas", "hero.png\nsize: 16, 12\n").write("assets/hero.png", sprite(1));
    project.run(&["init", "--no-pack"]).success();
    let text = project.text("whypack.ron");
    assert_eq!(text.matches("// \"").count(), 4, "{text}");
    let moved = text.replace("// \"", "\"").replace(r#""**","#, r#""**", "!**/*.{atlas,tmx,tsx}","#);
    let report = project.write("whypack.ron", moved).build(&[]);
    let makers = ["fonts/lantern.fnt", "maps/hollow.tmx", "hero.atlas", "audio-sprite.json"];
    let makers = makers.map(|id| report.output(id)["block"].as_str().unwrap());
    assert_eq!(makers, ["bitmap-fonts", "tilemaps", "spine", "audio-sprite"]);
}

#[test]
fn beside_vite_the_output_goes_where_vite_serves_it() {
    let project = Project::empty();
    project.write("vite.config.ts", "").write("assets/ui/ok.png", sprite(1)).run(&["init"]).success();
    project.build(&[]);
    assert!(project.exists("public/assets/ui.png"));
}
