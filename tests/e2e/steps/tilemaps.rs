use serde_json::json;

use super::*;
use crate::support::Report;
use crate::support::pictures::{noise, png};

const MAP: &str = r#"<map orientation="orthogonal" width="2" height="1" tilewidth="4" tileheight="4">
 <tileset firstgid="1" source="set.tsx"/>
 <layer id="1" name="ground" width="2" height="1"><data encoding="csv">2,3</data></layer>
</map>"#;
const TILESET: &str = r#"<tileset name="set" tilewidth="4" tileheight="4" tilecount="4" columns="2">
 <image source="tiles.png" width="8" height="8"/>
</tileset>"#;

fn game(settings: &str) -> Project {
    let game = Project::new(&format!(
        r#""tiles": (inputs: ["*.png"], step: Image(cell: (4, 4), extrude: 1)),
        "maps": (inputs: ["**/*.{{tmx,tsx,ldtk,ldtkl}}", "@tiles"], step: Tilemap({settings})),"#
    ));
    game.write("assets/tiles.png", png(1, 8, 8)).write("assets/a.tmx", MAP).write("assets/set.tsx", TILESET);
    game
}

#[test]
fn each_tile_repeats_its_own_edge() {
    let game = project("Image(cell: (4, 4), margin: 1, spacing: 1, extrude: 2)");
    let source = noise(1, 11, 6, 0);
    put(&game, "a.png", &source);
    game.build(&[]);
    // The margin is 3 and the spacing 5, so the tiles start at 3 and 12.
    let written = picture(&game, "a.png");
    assert_eq!(written.dimensions(), (19, 10));
    for (old, new) in [(1, 3), (6, 12)] {
        for (x, y) in (0..64_u32).map(|at| (at % 8, at / 8)) {
            let inside = |at: u32| at.saturating_sub(2).min(3);
            assert_eq!(written[(new - 2 + x, 1 + y)], source[(old + inside(x), 1 + inside(y))]);
        }
    }
}

#[test]
fn for_phaser_a_map_holds_its_tilesets() {
    let game = game("engine: Phaser");
    game.build(&[]);
    assert_eq!(ids(&game), ["a.tmj", "tiles.png"]);
    let map = document(&game, "a.tmj");
    assert_eq!(map["layers"][0]["data"], json!([2, 3]));
    assert_eq!(numbers(&map["tilesets"][0], ["firstgid", "margin", "spacing", "imagewidth"]), [1, 1, 2, 12]);
}

#[test]
fn a_repainted_tile_rebuilds_no_map_and_a_new_extrusion_is_its_reason() {
    let game = game("");
    game.build(&[]);
    assert_eq!(game.write("assets/tiles.png", png(2, 8, 8)).build(&[]).changed(), ["tiles.png"]);
    let report = game.edit("extrude: 1", "extrude: 2").build(&[]);
    assert_eq!(report.changed(), ["set.tsx", "tiles.png"]);
    assert_eq!(report.reasons("set.tsx").last().unwrap()["setting"], "extrude");
    game.assert_clean_bytes(&[]);
}

#[test]
fn the_tiles_of_an_ldtk_project_and_of_its_levels_move_with_their_tileset() {
    let tileset = |padding, spacing, side| {
        json!({"uid": 7, "relPath": "tiles.png", "tileGridSize": 4, "padding": padding, "spacing": spacing,
            "pxWid": side, "pxHei": side, "__cWid": 2, "__cHei": 2})
    };
    let level = |src: [u32; 2]| {
        let layer =
            json!({"__tilesetDefUid": 7, "__tilesetRelPath": "tiles.png", "gridTiles": [{"px": [4, 0], "src": src}]});
        let entity = json!({"__tile": {"tilesetUid": 7, "x": src[0], "y": src[1], "w": 4, "h": 4}});
        json!({"layerInstances": [layer, {"entityInstances": [entity]}]})
    };
    let world = |tileset, level| json!({"defs": {"tilesets": [tileset]}, "levels": [level]});
    let game = game("");
    game.write("assets/w.ldtk", world(tileset(0, 0, 8), level([4, 0])).to_string());
    game.write("assets/w/one.ldtkl", level([0, 4]).to_string()).build(&[]);
    assert_eq!(document(&game, "w.ldtk"), world(tileset(1, 2, 12), level([7, 1])));
    assert_eq!(document(&game, "w/one.ldtkl"), level([1, 7]));
}

#[test]
fn a_bad_map_is_named_with_its_cause_and_the_others_still_build() {
    let packed = MAP.replace(r#"csv">2,3"#, r#"base64" compression="zlib">AAAA"#);
    let cases = [
        (MAP.replace("</map>", ""), "not well-formed XML"),
        ("<a>".repeat(200), "levels of nesting"),
        (MAP.replace("set.tsx", "gone.tsx"), "gone.tsx"),
        (MAP.replace("2,3", "2,x"), "`x` is no number"),
        (packed.clone(), "ground"),
        (packed.replace(r#"width="2" height="1"><"#, r#"width="90000" height="90000"><"#), "past the limit"),
    ];
    for (text, words) in cases {
        let game = game("engine: Phaser");
        assert_complains(game.write("assets/b.tmx", text), 1, words);
        assert!(game.exists("dist/a.tmj"));
    }
}

#[test]
fn a_map_that_cuts_a_picture_otherwise_than_its_block_is_an_error() {
    assert_complains(game("").edit("(4, 4)", "(2, 2)"), 1, "set.tsx: it cuts tiles.png into tiles of 4×4");
    assert_complains(game("").edit(r#", "@tiles""#, ""), 0, "is no input at scale 1");
}

#[test]
fn a_bad_picture_fails_only_the_maps_that_use_it() {
    let game = game("engine: Phaser");
    let report = game.write("assets/other.png", "junk").run(&["build", "--json"]).exits(1).report();
    assert_eq!(report.having("built"), ["a.tmj", "tiles.png"]);
    game.write("assets/other.png", png(1, 4, 4)).build(&[]);
    let good = game.read("dist/a.tmj");
    let report = game.write("assets/tiles.png", "junk").run(&["build", "--json"]).exits(1).report();
    assert_eq!((report.having("failed"), game.read("dist/a.tmj")), (vec!["a.tmj", "tiles.png"], good));
    game.write("assets/tiles.png", png(1, 8, 8)).build(&[]);
    game.assert_clean_bytes(&[]);
}

#[test]
fn for_phaser_a_door_leads_to_the_other_maps_json_and_every_pack_has_the_tileset_that_maps_count() {
    let door = r#"<properties><property name="door" type="file" value="a.tmx"/></properties></map>"#;
    let game = game("engine: Phaser");
    game.edit("extrude: 1", "extrude: 1, scales: [1.0, 2.0]").write("assets/b.tmx", MAP.replace("</map>", door));
    game.edit(r#""maps":"#, r#""list": (inputs: ["@tiles", "@maps"], step: Manifest(targets: [Phaser])), "maps":"#);
    assert_eq!(game.build(&[]).codes(), [""; 0]);
    assert_eq!(document(&game, "b.tmj")["properties"][0]["value"], "a.tmj");
    assert_eq!(game.text("dist/list@2x.pack.json"), game.text("dist/list.pack.json"));
}

/// Beside `set.tsx`, it has `other.tsx` and its picture, which no map uses.
fn game_with_a_spare_tileset() -> Project {
    let game = game("engine: Phaser");
    game.write("assets/other.png", png(2, 8, 8)).write("assets/other.tsx", TILESET.replace("tiles.png", "other.png"));
    game
}

#[test]
fn a_map_waits_only_for_the_pictures_that_it_names() {
    let game = game_with_a_spare_tileset();
    game.write("assets/other.png", "junk").run(&["preview", "a.tmj", "-o", "seen.json"]).exits(0);
    game.write("assets/other.png", png(2, 8, 8)).build(&[]);
    assert_eq!(game.read("seen.json"), game.read("dist/a.tmj"));
    let plan = game.write("assets/other.png", png(3, 8, 8)).build(&["--dry-run"]);
    assert_eq!(plan.having("fresh"), ["a.tmj", "tiles.png"]);
}

#[test]
fn a_tileset_is_said_to_come_or_go_only_if_its_file_did() {
    let causes = |report: Report, id: &str| {
        let cause = |reason: &Value| {
            format!("{} {}", reason["kind"].as_str().unwrap(), reason["path"].as_str().unwrap_or_default())
        };
        Vec::from_iter(report.reasons(id).into_iter().map(cause))
    };
    let game = game_with_a_spare_tileset();
    game.build(&[]);
    game.write("assets/tiles.png", png(3, 8, 8));
    let report = game.write("assets/a.tmx", MAP.replace("set.tsx", "other.tsx")).build(&[]);
    assert_eq!(causes(report, "a.tmj"), ["input_changed a.tmx"]);
    assert_eq!(document(&game, "a.tmj")["tilesets"][0]["image"], "other.png");
    assert_eq!(causes(game.write("assets/b.tmx", MAP).build(&[]), "b.tmj"), ["input_added b.tmx"]);
    assert_eq!(causes(game.remove("assets/b.tmx").build(&[]), "b.tmj"), ["input_removed b.tmx"]);
    let report = game.remove("assets/other.png").build(&[]);
    assert_eq!(causes(report, "a.tmj"), ["dependency_changed ", "input_removed other.png"]);
}

#[test]
fn a_map_that_another_block_makes_finds_its_tileset_in_any_letter_case() {
    let game = Project::new(
        r#""tiles": (inputs: ["*.png"], step: Image(cell: (4, 4), extrude: 1, format: WebpLossless)),
        "made": (inputs: ["*.tmx"], step: Copy(), publish: false),
        "maps": (inputs: ["*.tsx", "@made", "@tiles"], step: Tilemap(engine: Phaser)),"#,
    );
    game.write("assets/Tiles.png", png(1, 8, 8)).write("assets/a.tmx", MAP).write("assets/SET.tsx", TILESET);
    game.run(&["preview", "a.tmj", "-o", "seen.json"]).exits(0);
    assert_eq!(game.build(&[]).codes(), [""; 0]);
    assert_eq!(document(&game, "a.tmj")["tilesets"][0]["image"], "Tiles.webp");
    assert_eq!(game.read("seen.json"), game.read("dist/a.tmj"));
}

#[test]
fn a_map_does_not_depend_on_a_namesake_or_on_what_its_door_leads_to() {
    let level = |tileset: &str, door: &str| {
        let properties = json!([{"name": "door", "type": "file", "value": door}]);
        json!({"layers": [], "tilesets": [{"firstgid": 1, "source": tileset}], "properties": properties}).to_string()
    };
    let game = game_with_a_spare_tileset();
    game.edit("ldtk,ldtkl", "json").write("assets/tiles.old.png", png(3, 8, 8));
    game.write("assets/set.json", json!({"tilewidth": 4, "tileheight": 4, "image": "tiles.png"}).to_string());
    game.write("assets/b.json", level("set.json", "c.json")).write("assets/c.json", level("other.tsx", "b.json"));
    game.build(&[]);
    assert_eq!(document(&game, "b.json")["tilesets"][0]["spacing"], 2);
    game.write("assets/other.png", "junk").write("assets/tiles.old.png", "junk");
    let report = game.run(&["build", "--json"]).exits(1).report();
    assert_eq!(report.having("failed"), ["c.json", "other.png", "tiles.old.png"]);
    assert!(!report.codes().contains(&"broken_reference"));
}

#[test]
fn a_tileset_that_a_new_engine_publishes_or_embeds_has_that_as_its_reason() {
    let game = game("engine: Phaser");
    game.build(&[]);
    for (old, new) in [("Tilemap(engine: Phaser)", "Tilemap()"), ("Tilemap()", "Tilemap(engine: Phaser)")] {
        let report = game.edit(old, new).build(&[]);
        assert_eq!(Vec::from_iter(report.reasons("set.tsx").iter().map(|it| &it["setting"])), ["engine"]);
    }
}

#[test]
fn a_map_follows_its_files_as_they_lose_their_tags_and_scale_marks() {
    let game = game("");
    game.edit("blocks:", "tags: true, blocks:").edit("extrude: 1", "extrude: 1, scale_in_name: true");
    game.remove("assets/tiles.png").write("assets/tiles@1x.png", png(1, 8, 8));
    game.remove("assets/set.tsx").write("assets/set{y}.tsx", TILESET.replace("tiles.png", "tiles@1x.png"));
    let report = game.write("assets/a.tmx", MAP.replace("set.tsx", "set{y}.tsx")).build(&[]);
    assert_eq!(report.codes(), [""; 0]);
    assert_eq!(game.text("dist/a.tmx"), MAP);
    assert!(game.text("dist/set.tsx").contains(r#"source="tiles.png" width="12""#));
}
