//! `init` beside an AssetPack config. The configs that need Node.js are in `tests/outside`.

use std::fs;

use image::ImageFormat;
use insta::assert_snapshot;
use serde_json::Value;

use crate::support::Project;
use crate::support::pictures::{encode, noise, png, sprite};

fn project(fields: &str) -> Project {
    let game = Project::empty();
    let imports = "import { pixiPipes } from '@assetpack/core/pixi';
        import { texturePacker } from '@assetpack/core/texture-packer';
        import { pixiManifest } from '@assetpack/core/manifest';
        import { msdfFont, sdfFont } from '@assetpack/core/webfont';";
    game.write(
        ".assetpack.js",
        format!("{imports}\nexport default {{ entry: './raw', output: './dist/', {fields} }};"),
    );
    game.write("raw/home{m}/ui{tps}/menu/run_1.png", sprite(1)).write("raw/home{m}/ui{tps}/menu/run_2.png", sprite(2));
    game
}

/// Runs `init`, where no Node.js could be found.
fn import(game: &Project) -> Value {
    game.run_with(&[("PATH", "")], &["init", "--json"]).success().json()
}

fn document(game: &Project, path: &str) -> Value {
    serde_json::from_slice(&game.read(path)).unwrap()
}

/// A line for each asset: its bundle, its aliases, its files without their hashes, and its data.
fn offered(game: &Project, manifest: &str) -> String {
    let mut lines = Vec::new();
    for bundle in document(game, manifest)["bundles"].as_array().unwrap() {
        for asset in bundle["assets"].as_array().unwrap() {
            let file = |source: &Value| {
                let id = source.as_str().or(source["src"].as_str()).unwrap();
                assert!(game.exists(&format!("dist/{id}")), "{id}");
                let is_hash = |word: &str| word.len() == 10 && word.bytes().all(|byte| byte.is_ascii_hexdigit());
                let name = id.rsplit('/').next().unwrap();
                Vec::from_iter(name.split('.').map(|word| if is_hash(word) { "#" } else { word })).join(".")
            };
            let files = Vec::from_iter(asset["src"].as_array().unwrap().iter().map(file)).join(" ");
            lines.push(format!("{} {} {}\n    {files}", bundle["name"], asset["alias"], asset["data"]));
        }
    }
    lines.join("\n")
}

#[test]
fn the_default_pipes_become_a_project_in_which_every_tag_is_live() {
    let game = project("pipes: [...pixiPipes({})]");
    assert_eq!(import(&game)["diagnostics"], serde_json::json!([]));
    assert_snapshot!("default_project_file", game.text("whypack.ron"));

    let example = |path: &str| fs::read(Project::example_root().join(path)).unwrap();
    for name in ["a", "b{nc}", "c{nomip}", "d{fix}{nc}/d", "e{copy}", "f{mIgnore}", "g{ignore}/g", "h{tps}", "i{n=1&b}"]
    {
        game.write(&format!("raw/{name}.png"), png(3, 9, 7));
    }
    for (seed, folder) in (4..).zip(["j{tps}{jpg}", "k{nc}/k{tps}{fix}", "l{tps}{jpg}{nc}{nomip}", "m{tps}{copy}"]) {
        game.write(&format!("raw/{folder}/s{seed}x.png"), png(seed, 8, 8));
    }
    game.write("raw/n.jpg", encode(&noise(1, 8, 8, 0), ImageFormat::Jpeg)).write("raw/o.json5", "{a: 1, /* b */}");
    game.write("raw/p.wav", example("assets/sounds/coin.wav")).write("raw/q{sdf}.txt", "q");
    let font = example("../tests/fixtures/blocks.ttf");
    game.write("raw/r{wf}/Bold.ttf", &font).write("raw/s{wf}{family=Title}.ttf", &font).write("raw/t.ttf", &font);
    game.write("raw/u{m}/cat.atlas", "cat.png\nsize:8,8\n").write("raw/u{m}/cat.png", png(9, 8, 8));
    assert_eq!(game.build(&[]).codes(), [""; 0]);
    assert_snapshot!("default_manifest", offered(&game, "dist/manifest.json"));
}

#[test]
fn a_bare_list_of_pipes_gets_only_what_it_asks_for() {
    let game = project(
        "ignore: ['**/*.md', 'drafts'],
        pipes: [texturePacker({ resolutionOptions: { resolutions: { default: 2 } } }), pixiManifest()]",
    );
    game.write("raw/a.png", png(1, 4, 4)).write("raw/notes.md", "").write("raw/drafts/b.txt", "");
    import(&game);
    game.build(&[]);
    assert_eq!(
        Vec::from_iter(game.outputs().into_keys()),
        ["a.png", "home/ui@2x.json", "home/ui@2x.png", "manifest.json"]
    );
    let sheet = document(&game, "dist/home/ui@2x.json");
    assert_eq!(sheet["animations"]["menu/run"], serde_json::json!(["menu/run_1.png", "menu/run_2.png"]));
    assert_eq!(sheet["frames"]["menu/run_1.png"]["sourceSize"]["w"], 16);
    assert_eq!(game.read("dist/a.png"), game.read("raw/a.png"));
}

#[test]
fn asset_settings_give_tags_and_options_by_glob() {
    let game = project(
        "pipes: pixiPipes({ cacheBust: false, manifest: { trimExtensions: true } }),
        assetSettings: [
            { files: ['sheets/*'], metaData: { tps: true, m: true } },
            { files: ['pixel/**'], settings: { mipmap: false, compress: { webp: false } } },
            { files: ['raw.png'], metaData: { mIgnore: true } },
        ]",
    );
    game.remove("raw").write("raw/sheets/one/a.png", sprite(1)).write("raw/pixel/b.png", sprite(2));
    import(game.write("raw/raw.png", sprite(3)));
    assert_eq!(game.build(&[]).codes(), [""; 0]);
    assert_snapshot!(offered(&game, "dist/manifest.json"));
}

#[test]
fn what_has_no_equal_is_named_in_a_warning_and_in_a_comment() {
    let game = project(
        "watch: true, pipes: [msdfFont(), ...pixiPipes({
            compression: { avif: true, png: { effort: 10 } }, manifest: { includeFileSizes: 'raw' }, mipmap: 1,
            texturePacker: { texturePacker: { padding: 'wide' } },
        })],
        assetSettings: [{ files: ['+(a|b)'], settings: { json: false } }]",
    );
    let answer = import(&game);
    let warnings: Vec<&str> =
        answer["diagnostics"].as_array().unwrap().iter().map(|it| it["message"].as_str().unwrap()).collect();
    assert!(warnings.iter().all(|warning| game.text("whypack.ron").contains(&format!("// - {warning}\n"))));
    assert_snapshot!(warnings.join("\n"));
    game.build(&[]);
}

#[test]
fn fonts_of_distances_and_avif_are_imported() {
    let game = project(
        "pipes: [sdfFont(), msdfFont({ font: { fontSize: 20, charset: 'AB' } }),
            ...pixiPipes({ cacheBust: false, compression: { avif: true } })]",
    );
    let font = fs::read(Project::example_root().join("assets/fonts/lantern.ttf")).unwrap();
    import(game.write("raw/a{sdf}.ttf", &font).write("raw/fonts{msdf}/b.ttf", &font).write("raw/c.png", sprite(1)));
    assert_eq!(game.build(&[]).codes(), [""; 0]);
    for (id, words) in [
        ("a.fnt", [r#"face="a" size="42""#, r#"fieldType="sdf""#]),
        ("fonts/b.fnt", [r#"face="b" size="20""#, r#"<chars count="3">"#]),
    ] {
        assert!(words.iter().all(|it| game.text(&format!("dist/{id}")).contains(it)), "{id}");
    }
    let offered = offered(&game, "dist/manifest.json");
    assert!(["a.fnt", "b.fnt", "c.avif", "ui.avif.json"].iter().all(|it| offered.contains(it)), "{offered}");
}

#[test]
fn the_first_build_works_among_assetpacks_files_and_loses_none() {
    let game = project("pipes: pixiPipes({ cacheBust: false, manifest: { output: './src/manifest.json' } })");
    game.write("dist/home/ui.png", "their page").write("dist/mine.txt", "mine").write("src/manifest.json", "{}");
    assert_eq!(import(&game)["diagnostics"][0]["code"], "output_in_use");
    assert_eq!(game.text("dist/home/ui.png"), "their page");
    assert_eq!(game.build(&[]).codes(), ["displaced", "displaced"]);
    assert!(offered(&game, "src/manifest.json").contains("ui.png.json ui.webp.json"));
    let kept = [".whypack/displaced/home/ui.png", ".whypack/displaced/manifest.json", "dist/mine.txt"];
    assert_eq!(kept.map(|path| game.text(path)), ["their page", "{}", "mine"]);
}

#[test]
fn sources_that_assetpack_lets_pass_do_not_fail_the_first_build() {
    let game = project("pipes: pixiPipes({ cacheBust: false })");
    game.write("raw/hit{x}.mp3", "one").write("raw/hit.ogg", "two");
    game.write("raw/sky.png", png(1, 4, 4)).write("raw/sky.jpg", encode(&noise(1, 4, 4, 0), ImageFormat::Jpeg));
    game.write("raw/home{m}/ui{tps}/other/run_1.png", png(2, 5, 5));
    game.write("raw/broken.json", "{").write("raw/icons{wf}.svg", "<svg/>");
    let answer = import(&game);
    let mut named =
        Vec::from_iter(answer["diagnostics"].as_array().unwrap().iter().map(|it| it["path"].as_str().unwrap()));
    named.sort_unstable();
    assert_eq!(named, ["broken.json", "hit.ogg", "home{m}/ui{tps}/other/run_1.png", "icons{wf}.svg", "sky.png"]);
    game.build(&[]);
    let frames = &document(&game, "dist/home/ui.png.json")["frames"];
    assert_eq!(["run_1.png", "home/ui/other/run_1.png"].map(|name| &frames[name]["sourceSize"]["w"]), [16, 5]);
    assert!(
        ["broken.json", "icons.svg", "sky@0.5x.png", "sky@0.5x.jpg"]
            .iter()
            .all(|id| game.exists(&format!("dist/{id}")))
    );
    assert_eq!(["dist/hit.mp3", "dist/hit.ogg"].map(|path| game.text(path)), ["one", "two"]);
}

/// A game with the default pipes, these `assetSettings`, and a picture or an empty object for each name.
fn game_of(settings: &str, names: &[&str]) -> Project {
    let game = project(&format!("pipes: pixiPipes({{}}), {settings}"));
    game.remove("raw");
    for (seed, name) in (1..).zip(names) {
        let bytes = match name.rsplit('.').next() {
            Some("png") => png(seed, 8, 8),
            Some("jpg") => encode(&noise(1, 8, 8, 0), ImageFormat::Jpeg),
            _ => b"{}".to_vec(),
        };
        game.write(&format!("raw/{name}"), bytes);
    }
    game
}

/// What `init` warns of, and then what a build without warnings offers.
fn switched(game: &Project) -> String {
    let answer = import(game);
    let line = |it: &Value| format!("{}: {}\n", it["path"].as_str().unwrap(), it["message"].as_str().unwrap());
    let warnings = String::from_iter(answer["diagnostics"].as_array().unwrap().iter().map(line));
    assert_eq!(game.build(&[]).codes(), [""; 0], "{}", game.text("whypack.ron"));
    format!("{warnings}\n{}", offered(game, "dist/manifest.json"))
}

#[test]
fn an_atlas_and_a_file_of_its_name_are_both_offered() {
    let names = ["a{tps}/1.png", "a.png", "b{tps}/2.png", "b.json", "ui{m}/c{tps}/3.png", "ui{m}/c.jpg"];
    assert_snapshot!(switched(&game_of("", &names)));
}

#[test]
fn later_pages_of_an_atlas_make_way_for_pictures_and_data_of_their_names() {
    let game = project("pipes: pixiPipes({ texturePacker: { resolutionOptions: { maximumTextureSize: 16 } } })");
    game.remove("raw").write("raw/hero-1.png", png(9, 4, 4)).write("raw/foe-2.json", "{}");
    for (seed, name) in (0..).zip(["hero{tps}/a", "hero{tps}/b", "foe{tps}/c", "foe{tps}/d", "foe{tps}/e"]) {
        game.write(&format!("raw/{name}.png"), png(seed, 12, 12));
    }
    assert_snapshot!(switched(&game));
    let has = |start: &str| game.outputs().into_keys().any(|id| id.starts_with(start));
    assert!(has("hero_page-1.") && has("foe_page-2."));
}

#[test]
fn meta_data_reaches_the_game_as_it_does_from_a_name() {
    let settings = r#"assetSettings: [
        { files: ['pixel'], metaData: { scaleMode: 'nearest', nomip: 1 } },
        { files: ['pixel/soft*'], metaData: { scaleMode: 'linear', more: { list: [1, 0.5, null, 'a"b'] } } },
        { files: ['later/*.png'], metaData: { nc: true } },
    ]"#;
    let names = ["pixel/a.png", "pixel/soft.png", "pixel/soft2{scaleMode=own}.png", "pixel/b@2x.png", "c.png"];
    let game = game_of(settings, &names);
    assert_snapshot!(switched(&game));
    // PixiJS takes an alternative's own data in place of the asset's.
    let marked = &document(&game, "dist/manifest.json")["bundles"][0]["assets"][2]["src"][0]["data"];
    assert_eq!((&marked["resolution"], &marked["scaleMode"]), (&2.0.into(), &"nearest".into()));
}

#[test]
fn a_preview_of_an_id_without_its_hash_makes_that_alone() {
    let game = game_of("", &["a.png", "b.png", "c{tps}/d.png", "e{tps}/f.png"]);
    import(&game);
    for id in ["a@0.5x.webp", "c.png"] {
        let report = game.run(&["preview", id, "-o", "seen", "--json"]).success().json();
        assert_eq!(report["work"]["decoded"], 1, "{id}");
    }
}

#[test]
fn sources_that_would_make_one_file_are_named_and_the_rest_builds() {
    let names = [
        "x.png",
        "x@0.5x.png",
        "a.json",
        "a.json5",
        "l{lang=en}/y.png",
        "l{lang=fr}/y.png",
        "z.png",
        "z{nomip}.png",
        "s{tps}/1.png",
        "s{tps}/1{a}.png",
        "s{tps}{fix}/2.png",
        "w.png",
        "w{copy}.webp",
    ];
    assert_snapshot!(switched(&game_of("", &names)));
}

#[test]
fn a_glob_is_for_the_folders_that_it_matches_whatever_their_names() {
    let settings = "ignore: ['v2.0'], assetSettings: [
        { files: ['ui.v2'], metaData: { tps: true } },
        { files: ['keep/*', 'also'], metaData: { copy: true } },
    ]";
    assert_snapshot!(switched(&game_of(settings, &["v2.0/a.png", "ui.v2/b.png", "keep/d/c.png", "also/e.png"])));
}

#[test]
fn only_its_own_jpg_tag_makes_an_atlas_a_jpeg() {
    let settings = "assetSettings: [
        { files: ['g', 'h{tps}'], metaData: { jpg: true } },
        { files: ['own{jpg}'], metaData: { tps: true } },
    ]";
    let names = ["s{jpg}/q{tps}/1.png", "r{jpg}{tps}/2.png", "g/p{tps}/3.png", "h{tps}/4.png", "own{jpg}/5.png"];
    let game = game_of(settings, &names);
    switched(&game);
    let jpegs = game.outputs().into_keys().filter(|id| id.ends_with(".jpg") && !id.contains('@'));
    assert_eq!(Vec::from_iter(jpegs.map(|id| id.split('.').next().unwrap().to_owned())), ["h", "own", "r"]);
}

#[test]
fn a_glob_unlists_all_that_is_made_of_its_files_and_nothing_else() {
    let settings =
        "assetSettings: [{ files: ['lv/one', 'lv/two{tps}', '{hud,map}/*.png'], metaData: { mIgnore: true } }]";
    let unlisted = ["lv/one/a.png", "lv/two{tps}/b.png", "hud/c.png", "map/d.png"];
    let listed = ["lv/one.png", "lv/two.txt", "hud/p.jpg"];
    assert_snapshot!(switched(&game_of(settings, &[&unlisted[..], &listed].concat())));
}

#[test]
fn a_tag_that_is_set_to_false_is_taken_back_or_named() {
    let settings = "assetSettings: [
        { files: ['a/**'], metaData: { nomip: true } },
        { files: ['a/hi/**'], metaData: { nomip: false } },
        { files: ['s/*'], metaData: { tps: true } },
        { files: ['s/loose'], metaData: { tps: false } },
        { files: ['**/kept.png'], metaData: { nc: false } },
    ]";
    let names = ["a/x.png", "a/lo/w.png", "a/hi/y.png", "s/packed/1.png", "s/loose/2.png", "n{nc}/kept.png"];
    assert_snapshot!(switched(&game_of(settings, &names)));
}

#[test]
fn a_spine_atlas_follows_the_tags_of_its_pages() {
    let game = game_of("", &["sr/a{fix}.png", "sr/b{nc}.png", "sr/c{copy}.png"]);
    for name in ["a", "b", "c"] {
        game.write(&format!("raw/sr/{name}.atlas"), format!("{name}.png\nsize:8,8\n"));
    }
    assert_snapshot!(switched(&game));
}

#[test]
fn hidden_files_and_litter_are_named_unless_they_are_ignored() {
    let game = game_of("ignore: ['**/*.tmp']", &[".hid/x.png", "a/notes.bak", "a/b.tmp", "c{ignore}/.d", "e.json"]);
    let warning = ".hid: AssetPack offers it, but whypack skips hidden files and litter, and so also a/notes.bak\n\n";
    let answer = switched(&game);
    assert!(answer.starts_with(warning), "{answer}");
}

#[test]
fn a_config_that_cannot_be_imported_writes_nothing_and_says_why() {
    for (fields, words) in [
        ("entry: process.env.ART", "since line 5 has `process`, and there is no `node` on PATH"),
        ("entry: 'art'", "its `entry` is `art`, and there is no such folder"),
        ("output: 'raw/out'", "overlaps its `entry`"),
        ("plugins: { a: 1 }", "an AssetPack before 1.0"),
        ("pipes: [false]", "holds false, which is no pipe"),
    ] {
        let game = project(fields);
        let run = game.run_with(&[("PATH", "")], &["init"]).exits(2).to_string();
        assert!(run.contains(words) && !game.exists("whypack.ron"), "{run}");
    }
}

#[test]
fn a_picture_that_is_named_like_a_nine_patch_is_a_plain_one() {
    let game = project("pipes: pixiPipes({ cacheBust: false })");
    for (seed, path) in (0..).zip(["fx{tps}/boom.8.png", "fx{tps}/boom.9.png", "button.9.png"]) {
        game.write(&format!("raw/{path}"), sprite(seed));
    }
    import(&game);
    let report = game.build(&[]);
    assert!(report.having("built").contains(&"button.9.png"), "{}", report.0);
    let sheet = document(&game, "dist/fx.png.json");
    assert_eq!(sheet["animations"]["boom."], serde_json::json!(["boom.8.png", "boom.9.png"]));
}

/// A game whose config is `tools/art.js`.
fn game_with_scripts(scripts: Value) -> Project {
    let game = project("pipes: pixiPipes({ cacheBust: false })");
    game.write("tools/art.js", game.read(".assetpack.js")).remove(".assetpack.js");
    let package = serde_json::json!({"scripts": scripts, "devDependencies": {"@assetpack/core": "^1.7.0"}});
    game.write("package.json", package.to_string());
    game
}

#[test]
fn a_config_that_the_scripts_name_is_imported() {
    let game = game_with_scripts(serde_json::json!({
        "build": "rollup -c rollup.js && npx assetpack -c ./tools/art.js",
        "watch": "assetpack -w --config=\"tools/art.js\" & vite --config vite.js",
    }));
    assert_eq!(import(&game)["diagnostics"], serde_json::json!([]));
    game.build(&[]);
    assert!(game.exists("dist/home/ui.png.json"));
}

#[test]
fn a_game_on_assetpack_is_told_when_no_config_is_imported() {
    for scripts in [
        serde_json::json!({"build": "vite build"}),
        serde_json::json!({"build": "assetpack -c tools/art.js", "release": "assetpack -c tools/release.js"}),
    ] {
        let made = import(&game_with_scripts(scripts));
        let warning = &made["diagnostics"][0];
        assert!(warning["code"] == "not_imported" && warning["path"] == "package.json", "{made}");
    }
}

#[test]
#[cfg(all(feature = "astc", feature = "etc2", feature = "uastc"))]
fn gpu_textures_are_offered_for_atlases_pictures_and_spine() {
    let compression = "astc: { blocksize: '6x6' }, bc7: true, basis: {}, etc: true";
    let game = project(&format!("pipes: pixiPipes({{ cacheBust: false, compression: {{ {compression} }} }})"));
    game.write("raw/a.png", png(1, 8, 8)).write("raw/b{nc}.png", png(2, 8, 8));
    game.write("raw/c.jpg", encode(&noise(1, 8, 8, 0), ImageFormat::Jpeg));
    game.write("raw/cat.atlas", "cat.png\nsize:8,8\n").write("raw/cat.png", png(9, 8, 8));
    let diagnostics = &import(&game)["diagnostics"];
    assert_eq!(diagnostics.as_array().unwrap().len(), 1, "{diagnostics}");
    assert!(diagnostics[0]["message"].as_str().unwrap().contains("compress.astc.blocksize"));
    assert_eq!(game.build(&[]).codes(), [""; 0]);
    assert_snapshot!(offered(&game, "dist/manifest.json"));
}

#[test]
#[cfg(feature = "gpu")]
fn only_atlases_get_gpu_textures_if_the_art_is_drawn_at_another_resolution() {
    let options = "cacheBust: false, resolutions: { high: 2, default: 1 }, compression: { bc7: true }";
    let game = project(&format!("pipes: pixiPipes({{ {options} }})"));
    import(game.write("raw/a.png", png(1, 8, 8)));
    assert!(game.text("whypack.ron").contains("only atlases get GPU textures"));
    assert_eq!(game.build(&[]).codes(), [""; 0]);
    assert!(game.exists("dist/home/ui@2x.bc7.dds") && !game.exists("dist/a.bc7.dds"));
}
