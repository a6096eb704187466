use super::*;
use crate::support::pictures::png;

fn game(manifest: &str) -> Project {
    let settings = "scales: [1.0, 0.5], formats: [Png, Jpeg]";
    let publish = !manifest.contains("hash: true");
    let game = Project::new(&format!(
        r#"
        "pages": (inputs: ["**/*.png"], step: Image({settings}), publish: {publish}),
        "spine": (inputs: ["**/*.atlas"], step: Spine({settings}), publish: {publish}),
        "list": (inputs: ["@pages", "@spine"], step: {manifest}),"#
    ));
    game.write("assets/cat/cat.atlas", "cat.png\nsize:21,10\nhead\nbounds:2,2,8,6\n\nmore/tail.png\nsize:4,4\n");
    game.write("assets/cat/cat.png", png(1, 21, 10)).write("assets/cat/more/tail.png", png(2, 4, 4));
    game
}

#[test]
fn an_atlas_names_its_pages_at_each_scale_and_in_each_format_and_they_are_no_assets() {
    for manifest in ["Manifest()", "Manifest(hash: true)"] {
        let game = game(manifest);
        game.build(&[]);
        let assets = &document(&game, "list.json")["bundles"][0]["assets"];
        assert_eq!((assets.as_array().unwrap().len(), &assets[0]["alias"][0]), (1, &"cat/cat.atlas".into()));
        let mut found = Vec::new();
        for source in assets[0]["src"].as_array().unwrap() {
            let text = game.text(&format!("dist/{}", source["src"].as_str().unwrap()));
            let lines: Vec<&str> = text.lines().collect();
            for at in [0, 5] {
                let page = picture(&game, &format!("cat/{}", lines[at]));
                assert_eq!(lines[at + 1], format!("size:{},{}", page.width(), page.height()));
                assert!(lines[at].ends_with(source["format"].as_str().unwrap()));
            }
            found.push(format!("{} {} {}", source["resolution"], source["format"].as_str().unwrap(), lines[3]));
        }
        let whole = "bounds:2,2,8,6";
        let half = "bounds:1,1,4,3";
        assert_eq!(found.join(", "), format!("1.0 jpg {whole}, 1.0 png {whole}, 0.5 jpg {half}, 0.5 png {half}"));
    }
}

#[test]
fn a_page_that_no_block_makes_is_an_error_that_names_both_files() {
    let game = game("Manifest(hash: true)");
    let found = complaints(game.remove("assets/cat/more"), 1);
    assert!(found.iter().any(|it| it.starts_with("cat/cat.png.atlas: it names cat/more/tail.png")), "{found:?}");
    assert_refused(&[("Spine(scales: [])", "one scale"), ("Spine(formats: [Png, PalettePng])", "both end in .png")]);
}
