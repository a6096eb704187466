//! Every kind of reason, in JSON and in words.

use insta::assert_snapshot;

use crate::support::{Project, Run, sprite, tree};

/// Makes a change to two built games, and gives what the next build says of it: in words, through `why`, and in JSON.
fn told(id: &str, kind: &str, flags: &str, change: impl Fn(&Project)) -> String {
    let [words, json] = [(); 2].map(|()| Project::built_game());
    [&words, &json].into_iter().for_each(change);
    let args: Vec<&str> = ["build", "--json"].into_iter().chain(flags.split_whitespace()).collect();
    let report = json.run(&args).report();
    assert!(report.kinds(id).contains(&kind), "{kind} is not in {}", report.output(id));
    words.show(&[format!("build {flags}").trim(), &format!("why {id}")]) + &Run::steady(report.output(id))
}

#[test]
fn an_edited_source_is_input_changed_and_its_pack_is_dependency_changed() {
    let edit = |game: &Project| _ = game.write("assets/units/orcs/grunt.png", sprite(99));
    assert_snapshot!(
        told("units/orcs.png", "input_changed", "", edit) + "\n" + &told("game.wpak", "dependency_changed", "", edit)
    );
}

#[test]
fn a_new_source_is_input_added() {
    assert_snapshot!(
        told("units/orcs.json", "input_added", "", |game| _ = game.write("assets/units/orcs/chief.png", sprite(9)))
    );
}

#[test]
fn a_deleted_source_is_input_removed() {
    assert_snapshot!(told("levels/two.txt", "input_removed", "", |game| _ = game.remove("assets/levels/two.txt")));
}

#[test]
fn a_new_value_is_config_changed() {
    assert_snapshot!(told("units/orcs.png", "config_changed", "", |game| _ = game.edit("padding: 2", "padding: 5")));
}

#[test]
fn another_step_is_config_changed() {
    let game = Project::new(r#""cards": (inputs: ["*.png"], step: Copy())"#);
    game.write("assets/ace.png", sprite(1)).build(&[]);
    assert_snapshot!(game.edit("Copy()", "Image(max_size: 8)").show(&["build"]));
}

#[test]
fn state_from_another_version_is_contract_changed() {
    assert_snapshot!(told("units/orcs.png", "contract_changed", "units", |game| {
        let state = tree(&game.remove(".whypack/store").path(".whypack"));
        for (path, mut bytes) in state.into_iter().filter(|(_, bytes)| bytes.starts_with(b"whypack\x02")) {
            bytes.truncate(bytes.len() - 32);
            bytes[7] = 0;
            game.write(&format!(".whypack/{path}"), [&bytes[..], blake3::hash(&bytes).as_bytes()].concat());
        }
    }));
}

#[test]
fn a_reverted_source_is_a_cache_hit_with_what_made_it_differ() {
    assert_snapshot!(told("units/orcs.png", "cache_hit", "", |game| {
        let original = game.read("assets/units/orcs/grunt.png");
        game.write("assets/units/orcs/grunt.png", sprite(99)).build(&[]);
        game.write("assets/units/orcs/grunt.png", original);
    }));
}

#[test]
fn what_needs_a_bad_source_is_dependency_failed() {
    assert_snapshot!(
        told("game.wpak", "dependency_failed", "", |game| _ = game.write("assets/cards/ace.png", "no picture"))
    );
}

#[test]
fn a_deleted_store_is_cache_missing() {
    assert_snapshot!(
        told("units/orcs.png", "cache_missing", "", |game| _ = game.remove(".whypack/store").remove("dist/units"))
    );
}

#[test]
fn a_damaged_store_is_cache_invalid() {
    assert_snapshot!(told("units/orcs.png", "cache_invalid", "", |game| {
        for (path, bytes) in tree(&game.path(".whypack/store")) {
            game.write(&format!(".whypack/store/{path}"), bytes.iter().map(|byte| !byte).collect::<Vec<_>>());
        }
        game.remove("dist/units");
    }));
}

#[test]
fn a_deleted_output_is_output_missing() {
    assert_snapshot!(told("cards/ace.png", "output_missing", "", |game| _ = game.remove("dist/cards/ace.png")));
}

#[test]
fn an_edited_output_is_output_modified() {
    assert_snapshot!(
        told("levels/one.txt", "output_modified", "", |game| _ = game.write("dist/levels/one.txt", "level 1!!"))
    );
}

#[test]
fn force_and_invalidate_are_forced() {
    let invalidate = |game: &Project| _ = game.run(&["invalidate", "cards"]).success();
    assert_snapshot!(
        told("cards/ace.png", "forced", "cards --force", |_| {})
            + "\n"
            + &told("cards/ace.png", "forced", "", invalidate)
    );
}

#[test]
fn a_block_with_its_cache_off_is_uncacheable() {
    let switch_off = |game: &Project| _ = game.edit("step: Image(", "cache: Off, step: Image(").build(&[]);
    assert_snapshot!(told("cards/ace.png", "uncacheable", "", switch_off));
}

#[test]
fn a_block_that_comes_or_goes_is_config_changed() {
    let game = Project::built_game();
    let block = r#""notes": (inputs: ["notes/*"], step: Copy()), "cards":"#;
    game.write("assets/notes/a.txt", "a").edit(r#""cards":"#, block);
    assert!(game.run(&["build"]).success().stdout.contains("the block `notes` was added"));
    assert!(game.edit(block, r#""cards":"#).run(&["build"]).success().stdout.contains("the block `notes` was removed"));
}

#[test]
fn hundreds_of_outputs_with_hundreds_of_causes_each_keep_their_own_and_a_bounded_number() {
    let game = Project::new(r#""all": (inputs: ["**/*.png"], step: Atlas(sheet: Godot, per_folder: true))"#);
    game.write("assets/old/a.png", sprite(0)).build(&[]);
    (1..=300).for_each(|seed| _ = game.write(&format!("assets/new/s{seed}x{seed}.png"), sprite(seed)));
    let report = game.build(&[]);
    let id = *report.changed().iter().find(|id| id.contains("s99x99")).unwrap();
    assert_eq!(report.reasons(id)[0]["path"], "new/s99x99.png");
    assert!(report.changed().iter().map(|id| report.reasons(id).len()).sum::<usize>() <= 20_000);
}

#[test]
fn a_pack_that_was_only_touched_is_not_called_modified() {
    let game = Project::built_game();
    let pack = game.read("dist/game.wpak");
    game.remove("dist/game.wpak").write("dist/game.wpak", pack);
    assert!(game.run(&["doctor", "--json"]).report().codes().is_empty());
    let report = game.write("assets/levels/one.txt", "edited").build(&[]);
    assert_eq!(report.kinds("game.wpak"), ["dependency_changed", "input_changed"]);
}

#[test]
fn a_dry_run_says_that_a_pending_output_is_forced() {
    for flag in ["--force", "--no-cache"] {
        assert_eq!(Project::built_game().build(&["--dry-run", flag]).kinds("game.wpak").last(), Some(&"forced"));
    }
}

#[test]
fn a_sprite_that_a_glob_now_leaves_out_names_the_globs() {
    let game = Project::built_game();
    let report = game.edit(r#""units/**/*.png""#, r#""units/**/*.png", "!**/grunt.png""#).build(&[]);
    assert_eq!(report.kinds("units/orcs.png"), ["config_changed", "input_removed"]);
}

#[test]
fn a_removal_names_its_source_even_after_the_store_is_deleted() {
    let report = Project::built_game().remove(".whypack/store").remove("assets/cards/ace.png").build(&[]);
    assert_eq!(report.reasons("cards/ace@0.5x.png")[0]["path"], "cards/ace.png");
}

#[test]
fn reasons_stay_few_and_keep_their_root_through_many_layers_of_blocks() {
    let layer = |n: usize| {
        let inputs = if n == 0 { r#""a.txt""#.to_owned() } else { format!(r#""@a{0}", "@b{0}""#, n - 1) };
        ["a", "b"].map(|side| format!(r#""{side}{n}": (inputs: [{inputs}], step: Pack(codec: Zstd)),"#)).concat()
    };
    let game = Project::new(&(0..14).map(layer).collect::<String>());
    game.write("assets/a.txt", "one").build(&[]);
    let report = game.write("assets/a.txt", "two").build(&[]);
    assert!(report.reasons("a13.wpak").len() < 500 && report.kinds("a13.wpak").contains(&"input_changed"));
}

#[test]
fn a_pack_names_the_cause_of_a_removal_that_an_earlier_build_made() {
    let game = Project::built_game();
    game.remove("assets/levels/two.txt").build(&["levels"]);
    assert_eq!(game.build(&[]).kinds("game.wpak"), ["dependency_changed", "input_removed"]);
}
