//! Sources that cannot be built.

use insta::assert_snapshot;

use crate::support::{Project, pictures, sprite};

pub const LFS_POINTER: &str = "version https://git-lfs.github.com/spec/v1\n\
    oid sha256:4d7a214614ab2935c943f9e0ff69d22eadbb8f32b1258daaa5e2ca24d17e2393\nsize 12345\n";

#[test]
fn each_bad_asset_is_named_with_its_cause_and_the_rest_is_built() {
    let game = Project::small_game();
    game.write("assets/cards/empty.png", "").write("assets/cards/text.png", "no picture");
    game.write("assets/cards/cut.png", &sprite(1)[..60]).write("assets/units/orcs/pointer.png", LFS_POINTER);
    game.write("assets/levels/pointer.bin", LFS_POINTER)
        .write("assets/units/giants/tall.png", pictures::png(1, 1, 3000));
    assert_snapshot!(game.show(&["build"]));
    let built = [
        "cards/ace.png",
        "cards/ace@0.5x.png",
        "levels/one.txt",
        "levels/two.txt",
        "units/elves.json",
        "units/elves.png",
    ];
    assert_eq!(game.outputs().keys().collect::<Vec<_>>(), built);
}

#[test]
fn a_failure_keeps_the_last_good_bytes_and_is_reported_until_it_is_mended() {
    let game = Project::built_game();
    let before = game.outputs();
    let good = game.read("assets/units/orcs/grunt.png");
    game.write("assets/units/orcs/grunt.png", &good[..60]);
    for _ in 0..2 {
        let report = game.run(&["build", "--json"]).exits(1).report();
        assert_eq!(report.having("failed"), ["game.wpak", "units/orcs.json", "units/orcs.png"]);
        assert!(report["ok"] == false && report["diagnostics"][0]["path"] == "units/orcs/grunt.png");
        assert!(game.outputs() == before);
    }
    assert!(game.write("assets/units/orcs/grunt.png", good).build(&[]).changed().is_empty());
}

#[test]
fn a_cause_that_many_files_share_is_given_once() {
    let game = Project::new(r#""cards": (inputs: ["*.png"], step: Image())"#);
    (0..20).for_each(|card| _ = game.write(&format!("assets/{card:02}.png"), LFS_POINTER));
    assert_snapshot!(game.show(&["build"]));
    assert_eq!(game.run(&["build", "--verbose"]).stderr.matches("git lfs pull").count(), 20);
}

#[test]
fn a_missing_source_folder_is_an_error_and_removes_no_output() {
    let game = Project::built_game();
    assert_snapshot!(game.remove("assets").show(&["build"]));
    assert_eq!(game.outputs().len(), 9);
}

#[test]
fn a_panic_in_a_decoder_is_that_assets_error_and_prints_no_trace() {
    let game = Project::small_game();
    let run = game.run_with(&[("WHYPACK_FAULT", "crash:cards/ace.png")], &["build", "--quiet"]);
    assert_snapshot!(run);
    assert_eq!(game.outputs().len(), 6);
    assert_eq!(game.build(&[]).changed(), ["cards/ace.png", "cards/ace@0.5x.png", "game.wpak"]);
}

#[test]
fn what_is_made_of_a_failed_atlass_later_pages_stays_even_with_no_cache() {
    let game = Project::new(
        r#""ui": (inputs: ["*.png"], step: Atlas(max_size: 32), publish: false),
        "half": (inputs: ["@ui:*.png"], step: Image(scales: [0.5])),"#,
    );
    game.write("assets/a.png", pictures::png(1, 30, 30)).write("assets/b.png", pictures::png(2, 30, 30)).build(&[]);
    game.write("assets/a.png", "no picture").run(&["build", "--no-cache"]).exits(1);
    game.remove(".whypack");
    for _ in 0..2 {
        game.run(&["build"]).exits(1);
        assert_eq!(game.outputs().keys().collect::<Vec<_>>(), ["ui-1@0.5x.png", "ui@0.5x.png"]);
    }
}

#[cfg(unix)]
#[test]
fn a_folder_that_cannot_be_read_holds_back_its_own_atlas_alone() {
    let game = Project::built_game();
    game.link("assets/units/orcs/more", "nowhere").write("assets/units/elves/scout.png", sprite(9));
    let report = game.run(&["build", "--json"]).exits(1).report();
    assert_eq!(report.having("failed"), ["game.wpak", "units/orcs.json", "units/orcs.png"]);
    assert!(report.having("built").contains(&"units/elves.png"));
}

#[test]
fn a_build_of_another_block_does_not_hide_a_failure_from_why() {
    let game = Project::built_game();
    game.write("assets/cards/ace.png", "no picture").run(&["build"]).exits(1);
    game.build(&["levels"]);
    assert_eq!(game.run(&["why", "game.wpak", "--json"]).report()["change"]["status"], "failed");
}
