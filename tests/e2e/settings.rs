//! Overrides, profiles, `--set` and `config`.

use insta::assert_snapshot;

use crate::support::{Project, pictures};

fn cards() -> Project {
    let project = Project::empty();
    project
        .write("assets/cards/ace.png", pictures::png(1, 40, 40))
        .write("assets/cards/big/king.png", pictures::png(2, 40, 40));
    project.write("assets/notes.txt", "notes").write(
        "whypack.ron",
        r#"(
    blocks: {
        "cards": (
            inputs: ["cards/**"],
            step: Image(max_size: 32, filter: Nearest),
            overrides: { "cards/big/**": (max_size: 24), "**/king.png": (premultiply: true) },
        ),
        "notes": (inputs: ["*.txt"], step: Copy()),
        "game": (inputs: ["@cards:cards/big/*", "@notes"], step: Pack()),
    },
    profiles: {
        "small": { "*": (max_size: 16, level: 19) },
        "tiny": { "cards": (max_size: 8), "*": (max_size: 12) },
    },
)"#,
    );
    project
}

fn widths(project: &Project, flags: &[&str]) -> [u32; 2] {
    project.build(flags);
    ["dist/cards/ace.png", "dist/cards/big/king.png"].map(|path| pictures::decode(&project.read(path)).width())
}

#[test]
fn a_profile_wins_over_the_block_an_override_over_the_profile_and_set_over_all() {
    let project = cards();
    assert_eq!(widths(&project, &[]), [32, 24]);
    assert_eq!(widths(&project, &["--profile", "small"]), [16, 24]);
    assert_eq!(widths(&project, &["--profile", "tiny"]), [8, 24]);
    assert_eq!(widths(&project, &["--profile", "tiny", "--set", "cards.max_size=4"]), [4, 4]);
    assert_eq!(widths(&project, &["--set", "cards.max_size=None"]), [40, 40]);
    assert_eq!(project.build(&[]).work("ran"), 0);
}

#[test]
fn config_says_where_each_setting_comes_from() {
    assert_snapshot!(cards().show(&[
        "config cards/big/king.png --profile small --set cards.quality=70",
        "config game.wpak --profile small",
        "config @game --json",
        "config notes.txt",
        "config game",
        "config cards/aec.png",
        "config @gaem",
    ]));
}

#[test]
fn a_changed_setting_is_explained_with_its_origin() {
    let project = cards();
    project.build(&[]);
    let mut log = project.show(&["build cards --profile small", "build cards --set cards.max_size=4", "build cards"]);
    log += &project.edit("max_size: 24", "max_size: 20").show(&["build"]);
    assert_snapshot!(log);
}

#[test]
fn a_mistake_in_set_or_profile_is_named_and_builds_nothing() {
    let project = cards();
    assert_snapshot!(project.show(&[
        "build --profile smal",
        "build --profile release",
        "build --set max_size=4",
        "build --set card.max_size=4",
        "build --set cards.maxsize=4",
        "build --set cards.max_size=big",
        "build --set cards.max_size=",
        "build --set cards.max_size=4,quality:1",
        "build --set cards.filter=nearest",
        "build --set cards.scales=0.5",
        "build --set cards.quality=101",
        "build --set cards.quality=300",
        "build --set notes.level=1",
    ]));
    assert!(!project.exists("dist"));
}

#[test]
fn a_setting_says_what_holds_while_it_is_unset_and_whether_the_format_uses_it() {
    let game = Project::small_game();
    let setting = |flags: &str, name: &str| {
        let config = game.ask(&format!("config @units {flags}"));
        config["blocks"][0]["settings"].as_array().unwrap().iter().find(|it| it["name"] == name).unwrap().clone()
    };
    let quality = setting("", "quality");
    assert!(quality["group"] == "Format" && quality["effective"] == "90" && quality["ignored"] == true, "{quality}");
    assert!(setting("--set units.formats=[Png,Jpeg]", "quality")["ignored"].is_null());
    assert!(setting("--set units.quality=50", "quality")["effective"].is_null());
    assert!(setting("", "padding")["ignored"].is_null());
}
