//! `build --html` and `build --markdown`. `tests/outside/review.test.mjs` opens the page in a browser.

use insta::assert_snapshot;

use crate::support::Project;
use crate::support::pictures::png;

#[test]
fn a_summary_has_errors_causes_and_growth() {
    let game = Project::new(
        r#""texts": (inputs: ["*.txt"], step: Copy()), "art": (inputs: ["*.png"], step: Image(format: Rgba8))"#,
    );
    game.write("assets/a.txt", "a").write("assets/b.txt", "bb").write("assets/art.png", png(1, 10, 10));
    game.build(&["--markdown", "first.md", "--no-cache"]);
    game.build(&[]);
    game.write("assets/a.txt", "a".repeat(2001)).write("assets/@all `x`.txt", "x").remove("assets/b.txt");
    game.write("assets/art.png", "").run(&["build", "--markdown", "out/second.md"]).exits(1);
    assert_snapshot!(game.text("first.md") + &game.text("out/second.md"));
}

#[test]
fn a_build_that_cannot_start_still_has_a_page_with_its_error() {
    let game = Project::small_game();
    game.edit("padding", "pading").run(&["build", "--html", "page.html", "--markdown", "summary.md"]).exits(2);
    for text in [game.text("page.html"), game.text("summary.md")] {
        assert!(text.contains("the build failed") && text.contains("Atlas has no setting `pading`"), "{text}");
    }
}

#[test]
fn a_page_stays_under_5_mb_when_6000_files_change() {
    let game = Project::new(r#""all": (inputs: ["**"], step: Copy())"#);
    let save = |round: u64| {
        for number in 0..6000 {
            match number % 200 {
                0 => game.write(&format!("assets/{number}.png"), png(round * 6000 + number, 256, 256)),
                _ => game.write(&format!("assets/{}/{number}.txt", "&".repeat(200)), format!("{round} {number}")),
            };
        }
    };
    save(0);
    game.build(&[]);
    save(1);
    assert_eq!(game.build(&["--html", "page.html"]).changed().len(), 6000);
    let page = game.text("page.html");
    assert!(page.len() < 5_000_000 && page.matches("<img").count() >= 8, "{} bytes", page.len());
    assert!(page.contains("And 5900 more."));
}

#[cfg(unix)]
#[test]
fn a_changed_secret_is_named_and_not_shown() {
    let game = Project::new(
        r#""tool": (inputs: ["*"], step: Command(run: ["echo"], env: {"TOKEN": "swordfish"}, stdout: true, outputs: ["x"]))"#,
    );
    game.write("assets/a.txt", "a").build(&[]);
    game.edit("swordfish", "hunter2").build(&["--html", "page.html", "--markdown", "summary.md"]);
    for text in [game.text("page.html"), game.text("summary.md")] {
        assert!(text.contains("env ") && !text.contains("swordfish") && !text.contains("hunter2"), "{text}");
    }
}

#[test]
fn a_review_says_when_the_build_before_it_failed() {
    let game = Project::small_game();
    let summary = || {
        game.build(&["--markdown", "summary.md"]);
        game.text("summary.md")
    };
    game.write("assets/cards/ace.png", "broken").run(&["build"]).exits(1);
    game.write("assets/cards/ace.png", png(1, 8, 8));
    assert!(summary().contains("The build before this one failed"));
    assert!(!summary().contains("failed"));
}
