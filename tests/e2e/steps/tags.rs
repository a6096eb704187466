//! Tags in names: what they select, and how they leave ids, frame names and manifests.

use serde_json::json;

use super::*;
use crate::support::pictures::{png, sprite};

const BLOCKS: &str = r#"
    "atlases": (
        inputs: ["{tps/}:**/*.png"],
        step: Atlas(folders: ["{tps}"], frame_names: Relative, scales: [1.0, 0.5]),
        overrides: { "{fix}": (scales: [1.0]) },
    ),
    "images": (inputs: ["**/*.png", "!{tps/}"], step: Image(), overrides: { "{jpg}": (format: Jpeg) }),
    "list": (
        inputs: ["@atlases", "@images"],
        step: Manifest(bundles: ["{m}"], aliases: [Name, Stem], tag_data: true),
        overrides: { "{hide}": (listed: false) },
    ),"#;

fn game() -> Project {
    let game = Project::new(BLOCKS);
    game.edit("blocks:", r#"tags: true, ignore: ["{ignore}"], blocks:"#);
    game.write("assets/home{m}/ui{tps}/ok{x}.png", sprite(1)).write("assets/home{m}/ui{tps}/a{tps}/no.png", sprite(2));
    game.write("assets/fx{tps}{fix}/spark.png", sprite(3)).write("assets/home{m}/sky{speed=2}.png", png(4, 8, 8));
    game.write("assets/old{ignore}/broken.png", "not a picture");
    game
}

/// Each bundle in order, as `name: alias alias, alias`.
fn bundles(game: &Project) -> Vec<String> {
    let words = |list: &Value| Vec::from_iter(list.as_array().unwrap().iter().map(|it| it.as_str().unwrap())).join(" ");
    let line = |bundle: &Value| {
        let assets: Vec<_> = bundle["assets"].as_array().unwrap().iter().map(|asset| words(&asset["alias"])).collect();
        format!("{}: {}", bundle["name"].as_str().unwrap(), assets.join(", "))
    };
    document(game, "list.json")["bundles"].as_array().unwrap().iter().map(line).collect()
}

#[test]
fn each_outermost_tagged_folder_is_an_atlas_with_its_own_settings_and_no_tags_in_its_names() {
    let game = game();
    assert_eq!(game.build(&[]).codes(), [""; 0]);
    let wanted = "fx.json fx.png home/sky.png home/ui.json home/ui.png home/ui@0.5x.json home/ui@0.5x.png list.json";
    assert_eq!(ids(&game).join(" "), wanted);
    assert_eq!(Vec::from_iter(frames(&game, "home/ui.json").into_keys()), ["a/no.png", "ok.png"]);
    assert_eq!(bundles(&game), ["default: fx", "home: home/sky.png sky.png sky, home/ui ui"]);
    let sky = &document(&game, "list.json")["bundles"][1]["assets"][0];
    assert_eq!(sky["data"], json!({"speed": 2, "tags": {"m": true, "speed": 2}}));
}

#[test]
fn a_new_tagged_folder_needs_no_edit_and_a_sprite_redoes_only_its_own_atlas() {
    let game = game();
    game.build(&[]);
    let report = game.write("assets/shop{m}/stock{tps}{fix}/basket.png", sprite(5)).build(&[]);
    assert_eq!(report.changed(), ["list.json", "shop/stock.json", "shop/stock.png"]);
    assert_eq!(bundles(&game)[2], "shop: shop/stock stock");

    game.write("assets/fx{tps}{fix}/spark.png", sprite(6));
    assert_eq!(game.build(&["--dry-run"]).work("ran"), 0);
    let report = game.build(&[]);
    assert_eq!((report.changed(), report.work("decoded")), (vec!["fx.png"], 1));
    assert_eq!(report.reasons("fx.png")[0]["path"], "fx{tps}{fix}/spark.png");
    assert!(game.run(&["why", "fx{tps}{fix}/spark.png"]).success().to_string().contains("fx.png"));
    game.assert_clean_bytes(&[]);
}

#[test]
fn a_tag_that_changes_no_id_still_changes_the_manifest_and_is_its_reason() {
    let game = game();
    game.build(&[]);
    std::fs::rename(game.path("assets/fx{tps}{fix}"), game.path("assets/fx{tps}{fix}{m}")).unwrap();
    let report = game.build(&[]);
    assert_eq!((report.changed(), report.work("decoded")), (vec!["list.json"], 0));
    assert!(report.reasons("list.json").iter().any(|reason| reason["path"] == "fx{tps}{fix}{m}/spark.png"));
    assert_eq!(bundles(&game)[..2], ["default: ", "fx: fx"]);
    game.assert_clean_bytes(&[]);
}

#[test]
fn previews_go_by_ids_and_by_tagged_sources() {
    let game = game();
    let assets = ["home/ui@0.5x.png", "home/sky.png", "home{m}/sky{speed=2}.png", "home{m}/ui{tps}/ok{x}.png"];
    for (number, asset) in assets.iter().enumerate() {
        game.run(&["preview", asset, "-o", &format!("{number}.png")]).success();
    }
    game.build(&[]);
    for (number, id) in ["home/ui@0.5x.png", "home/sky.png", "home/sky.png"].iter().enumerate() {
        assert_eq!(game.read(&format!("{number}.png")), game.read(&format!("dist/{id}")), "{id}");
    }
    assert_eq!(decode(&game.read("3.png")).dimensions(), (12, 8));
}

#[test]
fn bundles_nest_and_names_that_two_would_share_go_to_neither() {
    let game = game();
    game.remove("assets");
    for name in ["a{m}/ui{m}/ok.png", "b/ui{m}/ok{jpg}.png", "ok.png", "b/solo{m}.png", "b/secret{hide}.png"] {
        game.write(&format!("assets/{name}"), png(1, 4, 4));
    }
    game.build(&[]);
    let wanted =
        ["default: ok.png", "a: ", "a/ui: a/ui/ok.png", "solo.png: b/solo.png solo.png solo", "b/ui: b/ui/ok.png"];
    assert_eq!(bundles(&game), wanted);
    assert!(game.exists("dist/b/secret.png") && game.exists("dist/b/ui/ok.jpg"));
}

#[test]
fn turning_tags_on_or_off_is_a_changed_setting() {
    let game = Project::new(r#""all": (inputs: ["*.txt"], step: Copy()), "ui": (inputs: ["*.png"], step: Atlas()),"#);
    game.write("assets/a{x}.txt", "a").write("assets/b{x}.png", sprite(1)).build(&[]);
    assert!(game.exists("dist/a{x}.txt"));
    for (old, new) in [("blocks:", "tags: true, blocks:"), ("tags: true", "tags: false")] {
        let report = game.edit(old, new).build(&[]);
        assert_eq!(report.changed(), ["a.txt", "a{x}.txt", "ui.json"]);
        for id in report.changed() {
            assert!(
                report.reasons(id).iter().any(|reason| reason["setting"] == "tags"),
                "{new}: {}",
                report.output(id)
            );
        }
    }
}

#[test]
fn mistakes_with_tags_and_folders_are_named() {
    assert_complains(game().write("assets/home/sky.png", png(1, 4, 4)), 2, "home{m}/sky{speed=2}.png in the block");
    assert_complains(game().edit(r#""{fix}":"#, r#""**/*.png":"#), 2, "`scales` cannot differ between inputs");
    assert_refused(&[
        (r#"Atlas(folders: ["*"], per_folder: true)"#, "not both"),
        (r#"Atlas(folders: ["../a"])"#, "does not stay inside"),
        (r#"Manifest(bundles: ["[a"])"#, "cannot be read"),
    ]);
}

#[test]
fn folders_can_be_picked_by_a_plain_glob() {
    let game = overridden(r#"Atlas(folders: ["levels/*/tiles"])"#, r#""levels/two/**": (scales: [2.0])"#);
    game.write("assets/levels/one/tiles/a.png", sprite(1)).write("assets/levels/two/tiles/deep/b.png", sprite(2));
    game.write("assets/levels/c.png", sprite(3)).build(&[]);
    let pages: Vec<_> = ids(&game).into_iter().filter(|id| id.ends_with(".png")).collect();
    assert_eq!(pages, ["all.png", "levels/one/tiles.png", "levels/two/tiles@2x.png"]);
}
