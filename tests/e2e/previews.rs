//! `preview` and `outputs`.

use insta::assert_snapshot;

use crate::support::{Project, Report, pictures, tree};

fn preview(game: &Project, asset: &str, flags: &[&str]) -> Report {
    game.run(&[&["preview", asset, "-o", "shown", "--json"], flags].concat()).success().report()
}

#[test]
fn a_preview_of_every_output_has_the_bytes_of_a_build() {
    for (id, bytes) in Project::built_game().outputs() {
        let game = Project::small_game();
        preview(&game, &id, &[]);
        assert!(game.read("shown") == bytes && !game.exists("dist"), "{id}");
    }
}

#[test]
fn a_preview_of_a_sprite_reads_that_source_alone_and_the_build_reuses_it() {
    let game = Project::small_game();
    let report = preview(&game, "units/orcs/grunt.png", &[]);
    assert_eq!((report.work("hashed"), report.work("decoded")), (1, 1));
    assert_eq!(pictures::decode(&game.read("shown")).dimensions(), (12, 8));
    assert_eq!(game.build(&[]).work("decoded"), 4);
    assert_eq!(preview(&game, "units/elves.png", &[]).work("ran"), 0);
}

#[test]
fn a_setting_tried_in_a_preview_leaves_no_mark_on_the_next_build() {
    let game = Project::built_game();
    let before = tree(&game.path("dist"));
    preview(&game, "units/orcs.png", &["--set", "units.padding=9"]);
    assert!(game.read("shown") != before["units/orcs.png"] && tree(&game.path("dist")) == before);
    let next = game.build(&[]);
    assert!(next.changed().is_empty() && next.work("ran") == 0);
}

#[test]
fn indices_are_shown_in_the_colours_of_their_palette() {
    let settings = r#"palette: "two.hex", nearest_color: true"#;
    let game = Project::new(&format!(
        r#""one": (inputs: ["*.png"], step: Image(format: Indexed8, {settings})),
        "all": (inputs: ["*.png"], step: Atlas(format: Indexed8, {settings})),"#
    ));
    game.write("assets/two.hex", "102030\nf0e0d0\n").write("assets/a.png", pictures::png(1, 8, 8));
    for id in ["a.idx8", "all.idx8"] {
        preview(&game, id, &["--png"]);
        let shown = pictures::decode(&game.read("shown")).into_raw();
        preview(&game, id, &[]);
        let colour = |index| [[0x10, 0x20, 0x30, 255], [0xf0, 0xe0, 0xd0, 255]][usize::from(index)];
        assert_eq!(shown, game.read("shown").into_iter().flat_map(colour).collect::<Vec<u8>>(), "{id}");
    }
}

#[test]
fn a_preview_can_go_to_standard_output() {
    let game = Project::small_game();
    assert_eq!(game.run(&["preview", "levels/one.txt", "-o", "-"]).success().stdout, "level one");
}

#[test]
fn a_preview_says_what_it_wrote_and_never_writes_over_what_is_not_its_own() {
    let game = Project::built_game();
    game.write("assets/cards/torn.png", "no picture");
    let before = (tree(&game.path("assets")), tree(&game.path("dist")), game.read("whypack.ron"));
    assert_snapshot!(game.show(&[
        "preview units/orcs.png -o new/page.png",
        "preview units/orcs.png -o page.png --set units.padding=9",
        "preview units/ocrs.png -o page.png",
        "preview units/orcs/grunt.png#3 -o page.png",
        "preview cards/torn.png -o page.png",
        "preview units/orcs.png -o assets/cards/ace.png",
        "preview units/orcs.png -o assets/cards/new.png",
        "preview units/orcs.png -o whypack.ron",
        "preview units/orcs.png -o - --json",
        "preview units/orcs.png -o new",
    ]));
    assert!((tree(&game.path("assets")), tree(&game.path("dist")), game.read("whypack.ron")) == before);
}

#[test]
fn outputs_lists_ids_and_makes_nothing_that_a_step_can_list() {
    let game = Project::small_game();
    game.edit("step: Copy()", "step: Copy(), publish: false");
    assert_eq!(game.run(&["outputs", "cards", "levels", "--json"]).success().report().work("ran"), 0);
    assert_snapshot!(game.show(&["outputs", "outputs --all --verbose", "outputs levels", "outputs lvels"]));
    assert!(!game.exists("dist"));
}

#[test]
fn a_preview_of_a_pack_decodes_each_source_once_however_many_scales_it_has() {
    assert_eq!(preview(&Project::small_game(), "game.wpak", &[]).work("decoded"), 5);
}

#[test]
fn a_published_id_wins_over_a_sprite_of_the_same_name() {
    let game = Project::new(
        r#""small": (inputs: ["*.png"], step: Image(max_size: 4), publish: false),
        "copies": (inputs: ["@small"], step: Copy()),
        "sheet": (inputs: ["*.png"], step: Atlas()),"#,
    );
    preview(game.write("assets/ace.png", pictures::sprite(1)), "ace.png", &[]);
    game.build(&[]);
    assert!(game.read("shown") == game.read("dist/ace.png"));
}

#[cfg(unix)]
#[test]
fn a_preview_never_writes_over_a_source_behind_a_link() {
    let game = Project::small_game();
    game.write("art/king.png", "the master").link("assets/cards/shared", "../../art").link("assets/up", "..");
    game.run(&["preview", "cards/ace.png", "-o", "art/king.png"]).exits(2);
    assert_eq!(game.text("art/king.png"), "the master");
    game.write("seen.png", "").run(&["preview", "cards/ace.png", "-o", "seen.png"]).success();
}
