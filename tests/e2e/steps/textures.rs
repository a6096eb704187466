//! GPU textures on their way to an engine: their ids, what manifests offer, and what is refused.

use serde_json::json;

use super::*;

const ALL: &str = "formats: [Ktx(Astc4x4), Ktx(Etc2), Ktx(Bc7), Ktx2(Uastc), Webp, Png]";

/// A project of one picture, with a manifest.
fn listed(step: &str, target: &str) -> Project {
    let game = with_manifest(project(step), target);
    put(&game, "a.png", &gradient(8, 8));
    game
}

/// Each file of the first asset in a PixiJS manifest, after its format.
fn offered(game: &Project) -> Vec<String> {
    let manifest = document(game, "list.json");
    let words = |it: &Value| format!("{} {}", it["format"].as_str().unwrap(), it["src"].as_str().unwrap());
    manifest["bundles"][0]["assets"][0]["src"].as_array().unwrap().iter().map(words).collect()
}

#[test]
fn textures_have_their_kinds_in_their_names_where_two_share_an_extension() {
    for (step, wanted) in [
        ("Image(format: Ktx2(Uastc))", "a.ktx2"),
        ("Image(formats: [Ktx(Etc2), Ktx2(Astc4x4), Dds(Bc7), Png])", "a.dds a.ktx a.ktx2 a.png"),
        (&format!("Image({ALL})"), "a.astc.ktx a.basis.ktx2 a.bc7.ktx a.etc2.ktx a.png a.webp"),
        ("Image(formats: [Dds(Bc7), Png], kind_in_name: true, scales: [0.5])", "a@0.5x.bc7.dds a@0.5x.png"),
        ("Atlas(formats: [Png, Dds(Bc7)])", "all.dds all.dds.json all.json all.png"),
        ("Atlas(formats: [Ktx(Astc4x4), Ktx(Etc2)])", "all.astc.ktx all.etc2.json all.etc2.ktx all.json"),
        (
            "Atlas(formats: [Dds(Bc1), Dds(Bc7), Ktx(Bc7)], format_in_name: true)",
            "all.bc1.dds all.bc1.json all.bc7.dds all.bc7.dds.json all.bc7.ktx all.bc7.ktx.json",
        ),
    ] {
        let game = project(step);
        put(&game, "a.png", &gradient(8, 8));
        game.build(&[]);
        assert_eq!(ids(&game).join(" "), wanted, "{step}");
    }
    assert_refused(&[("Image(formats: [Ktx(Etc2), Ktx(Bc7), Ktx(Etc2)])", "would both end in .etc2.ktx")]);
}

#[test]
fn a_texture_that_gains_its_kind_is_not_encoded_again_and_names_the_setting() {
    for (step, id) in [("Image", "a"), ("Atlas", "all")] {
        let game = project(&format!("{step}(formats: [Png, Ktx(Etc2)])"));
        put(&game, "a.png", &gradient(8, 8));
        game.build(&[]);
        let report = game.edit("Ktx(Etc2)]", "Ktx(Etc2)], kind_in_name: true").build(&[]);
        assert_eq!(report.having("restored"), [format!("{id}.etc2.ktx")]);
        for id in [format!("{id}.etc2.ktx"), format!("{id}.ktx")] {
            assert!(report.reasons(&id).iter().any(|reason| reason["setting"] == "kind_in_name"), "{id}");
        }
    }
}

#[test]
fn another_engine_is_the_reason_for_a_texture_and_leaves_the_picture_alone() {
    for (step, id) in [("Image(engine", "a"), ("Atlas(sheet", "all")] {
        let game = listed(&format!("{step}: Phaser3, formats: [Png, Ktx(Etc2)])"), "Phaser");
        game.build(&[]);
        let report = game.edit("Phaser3", "Phaser4").build(&[]);
        assert!(report.having("fresh").contains(&&*format!("{id}.png")));
        let reasons = report.reasons(&format!("{id}.ktx"));
        assert_eq!(Vec::from_iter(reasons.iter().map(|reason| &reason["new"])), ["Phaser4"]);
    }
}

#[test]
fn pixi_is_offered_each_kind_by_the_word_that_it_chooses_by() {
    let game = listed(&format!("Image({ALL}, engine: Pixi, scales: [1.0, 0.5])"), "Pixi");
    assert!(game.build(&[]).codes().is_empty());
    let textures = ["astc a.astc.ktx", "basis a.basis.ktx2", "bc7 a.bc7.ktx", "etc2 a.etc2.ktx"];
    let pictures = ["png a.png", "webp a.webp", "png a@0.5x.png", "webp a@0.5x.webp"];
    assert_eq!(offered(&game), [textures, pictures].concat());
    assert!(!game.exists("dist/a@0.5x.astc.ktx"));

    let game = listed("Atlas(sheet: Pixi, formats: [Ktx(Astc4x4), Ktx(Etc2), Png], scales: [0.5])", "Pixi");
    assert!(game.build(&[]).codes().is_empty());
    assert_eq!(offered(&game), ["etc2 all@0.5x.etc2.json", "astc all@0.5x.json", "png all@0.5x.png.json"]);
    assert_eq!(document(&game, "all@0.5x.json")["meta"]["image"], "all%400.5x.astc.ktx");
}

#[test]
fn phaser_is_offered_the_best_texture_first_and_the_picture_last() {
    let formats = "formats: [Png, Ktx(Bc3), Ktx(Etc2), Ktx(Astc4x4), Webp]";
    let game = listed(&format!("Image({formats}, engine: Phaser4)"), "Phaser");
    assert!(game.build(&[]).codes().is_empty());
    let url = concat!(
        r#""type":"texture","url":{"ASTC":{"type":"KTX","textureURL":"a.astc.ktx"},"#,
        r#""ETC":{"type":"KTX","textureURL":"a.etc2.ktx"},"S3TC":{"type":"KTX","textureURL":"a.bc3.ktx"},"#,
        r#""IMG":{"textureURL":"a.webp"}}"#
    );
    assert!(game.text("dist/list.pack.json").contains(url));

    let game = listed("Atlas(sheet: Phaser3, formats: [Png, Ktx(Bc7)])", "Phaser");
    assert!(game.build(&[]).codes().is_empty());
    let url = json!({"BPTC": {"type": "KTX", "multiAtlasURL": "all.ktx.json"}, "IMG": {"multiAtlasURL": "all.json"}});
    assert_eq!(document(&game, "list.pack.json")["all"]["files"][0]["url"], url);
}

#[test]
fn a_manifest_names_each_texture_that_its_engine_draws_wrongly() {
    for (target, step, width, words) in [
        ("Pixi", "Image(format: Dds(Bc3))", 8, "a.dds: PixiJS darkens"),
        ("Pixi", "Atlas(format: Ktx(Etc2))", 8, "all.json: PixiJS darkens"),
        ("Pixi", "Image(format: Ktx2(Uastc), engine: Pixi)", 6, "if a side is no multiple of 4"),
        ("Pixi", "Image(format: Dds(Bc3), mark_srgb: false, premultiply: true)", 8, "a.dds: PixiJS multiplies"),
        ("Pixi", "Image(format: Dds(Bc3), mark_srgb: false, scales: [0.5])", 8, "a@0.5x.dds: PixiJS takes the wrong"),
        ("Pixi", "Image(format: Ktx(Etc2), mark_srgb: false, flip_y: true)", 8, "upside down"),
        ("Pixi", "Image(format: Ktx2(Bc7))", 8, "a.ktx2: PixiJS cannot load"),
        ("Pixi", "Image(formats: [Ktx(Etc2), Png], engine: Pixi, scales: [2.0, 1.0])", 8, "in place of a larger scale"),
        ("Phaser", "Image(format: Dds(Bc3))", 8, "a.dds: Phaser loads no DDS or KTX2"),
        ("Phaser", "Image(format: Ktx(Etc2), flip_y: true, mark_srgb: false)", 8, "unless it is premultiplied"),
        ("Phaser", "Image(format: Ktx(Etc2), premultiply: true, mark_srgb: false)", 8, "Phaser 4 draws"),
        ("Phaser", "Image(format: Ktx(Etc2), engine: Phaser3, mipmaps: true)", 12, "no power of two"),
    ] {
        let game = with_manifest(project(step), target);
        put(&game, "a.png", &gradient(width, 8));
        assert_complains(&game, 0, words);
        assert!(game.edit(&format!("[{target}]"), "[Rust]").build(&[]).codes().is_empty());
    }
    assert!(listed("Image(formats: [Dds(Bc3), Png])", "Phaser").build(&[]).codes().is_empty());

    let game = overridden("Image(format: Ktx(Etc2), engine: Phaser3)", r#""b.png": (engine: Phaser4)"#);
    let game = with_manifest(game, "Phaser");
    put(&game, "a.png", &gradient(8, 8));
    put(&game, "b.png", &gradient(8, 8));
    assert_complains(&game, 0, "a.ktx: it is for Phaser 3 and b.ktx is for Phaser 4");
}

#[test]
fn a_texture_that_would_be_drawn_wrongly_is_left_out_if_another_file_can_stand_in() {
    let game = listed("Image(formats: [Ktx(Etc2), Ktx(Bc7), Png], engine: Pixi)", "Pixi");
    game.build(&[]);
    put(&game, "a.png", &gradient(6, 8));
    let report = game.build(&[]);
    assert_eq!(offered(&game), ["etc2 a.etc2.ktx", "png a.png"]);
    assert_eq!(Vec::from_iter(report.reasons("list.json").iter().filter_map(|reason| reason.get("id"))), ["a.bc7.ktx"]);
    assert_complains(&game, 0, "no multiple of 4, so the manifest leaves it out");
}

#[test]
fn a_spine_atlas_is_offered_only_in_the_textures_that_are_drawn_rightly() {
    let settings = "formats: [Png, Ktx(Astc4x4), Ktx(Etc2)], scales: [1.0, 0.5], engine: Pixi";
    let game = Project::new(&format!(
        r#""pages": (inputs: ["*.png"], step: Image({settings})),
        "atlases": (inputs: ["*.atlas"], step: Spine({settings})),
        "list": (inputs: ["@pages", "@atlases"], step: Manifest()),"#
    ));
    put(&game, "cat.png", &gradient(8, 8));
    assert!(game.write("assets/cat.atlas", "cat.png\nsize:8,8\n").build(&[]).codes().is_empty());
    let pictures = ["png cat.png.atlas", "png cat@0.5x.png.atlas"];
    assert_eq!(offered(&game), [["astc cat.astc.atlas", "etc2 cat.etc2.atlas"], pictures].concat());
    assert!(game.text("dist/cat.etc2.atlas").starts_with("cat.etc2.ktx\n"));

    game.write("assets/cat.atlas", "cat.png\nsize:8,8\npma:true\n");
    assert_complains(&game, 0, "PixiJS multiplies a premultiplied GPU texture by alpha again");
    assert_eq!(offered(&game), pictures);
}

#[test]
fn a_picture_for_godot_is_warned_of_with_no_manifest() {
    let game = project("Image(engine: Godot, formats: [Ktx2(Uastc), Ktx(Etc2)])");
    put(&game, "a.png", &gradient(6, 8));
    assert_complains(&game, 0, "a.ktx2: Godot draws BC or UASTC blocks black");

    let game = project("Image(engine: Godot, format: Ktx(Bc1))");
    put(&game, "a.png", &RgbaImage::new(4, 4));
    assert_complains(&game, 0, "a.png: Godot draws the clear pixels of Bc1 black");
}

#[test]
fn what_the_engine_would_draw_wrongly_is_refused() {
    assert_refused(&[
        ("Atlas(sheet: Pixi, format: Ktx2(Astc4x4))", "PixiJS cannot load a page in Ktx2(Astc4x4)"),
        ("Atlas(sheet: Pixi, format: Ktx2(Uastc), premultiply: true)", "PixiJS cannot load a premultiplied KTX2 page"),
        ("Atlas(sheet: Phaser4, format: Ktx2(Uastc))", "Phaser cannot load a page in Ktx2(Uastc)"),
        ("Atlas(sheet: Phaser, format: Ktx(Etc2))", "upright in Phaser 3 is upside down in Phaser 4"),
        ("Atlas(sheet: Phaser3, format: Ktx(Etc2), flip_y: true)", "Phaser 3 would draw a GPU texture upside down"),
        ("Atlas(sheet: Phaser4, format: Ktx(Etc2), mipmaps: true)", "unless its sides are powers of two"),
        (r#"Atlas(sheet: Phaser4, format: Ktx(Etc2), companions: ["_n"])"#, "a normal map that is a GPU texture"),
        ("Atlas(sheet: Godot, format: Ktx2(Etc2), flip_y: true)", "Godot would draw a GPU texture upside down"),
        ("Atlas(sheet: LibGdx, format: Ktx(Etc2))", "libGDX cannot load a page in Ktx(Etc2)"),
        ("Image(engine: Phaser4, format: Dds(Bc7))", "Phaser cannot load a picture in Dds(Bc7)"),
        ("Image(engine: Pixi, format: Ktx(Etc2), scales: [0.5])", "PixiJS cannot load a GPU texture at the scale 0.5"),
    ]);
}

#[test]
fn a_sprite_is_previewed_upright_from_the_page_of_any_kind() {
    let game = project("Atlas(sheet: Phaser4, formats: [Ktx(Astc4x4), Ktx(Etc2), Png])");
    put(&game, "a.png", &gradient(32, 32));
    put(&game, "b.png", &gradient(40, 12));
    for kind in ["astc", "etc2"] {
        game.run(&["preview", "a.png", "--encoded", "--format", kind, "-o", &format!("{kind}.png")]).success();
        assert!(distance(&decode(&game.read(&format!("{kind}.png"))), &gradient(32, 32)) < 24, "{kind}");
    }
    assert_ne!(game.read("astc.png"), game.read("etc2.png"));
}
