//! Input past a limit is refused before anything is allocated for it.
#![cfg(all(target_os = "linux", feature = "audio", feature = "svg"))]

use std::fs;
use std::process::Command;

use image::ImageFormat;

use crate::support::pictures::{encode, noise};
use crate::support::{Project, Run};

/// Runs with 512 MB for data, which no input here could be decoded in.
fn capped(game: &Project, args: &[&str]) -> Run {
    let mut shell = Command::new("sh");
    shell.args(["-c", r#"ulimit -d 500000 && exec "$@""#, "sh"]).arg(game.command(&[]).get_program()).args(args);
    Run::new(shell.current_dir(game.root()).output().unwrap(), game.root())
}

fn patched(mut bytes: Vec<u8>, at: usize, with: &[u8]) -> Vec<u8> {
    bytes[at..at + with.len()].copy_from_slice(with);
    bytes
}

#[test]
fn a_source_past_a_limit_is_refused_under_a_memory_cap_and_the_rest_is_built() {
    let game = Project::new(
        r#""art": (inputs: ["art/*"], step: Image()),
           "sounds": (inputs: ["sounds/*"], step: Audio()),
           "data": (inputs: ["data/*"], step: Data()),"#,
    );
    let small = |format| encode(&noise(1, 4, 4, 0), format);
    let borrowed = |path: &str| fs::read(Project::example_root().join(path)).unwrap();
    let big_endian = [0, 0, 255, 0, 0, 0, 255, 0];
    let little_endian = [0, 255, 0, 0, 0, 255, 0, 0];
    let svg = |size: u32, inside: &str| {
        format!(r#"<svg xmlns="http://www.w3.org/2000/svg" width="{size}" height="{size}">{inside}</svg>"#).into_bytes()
    };
    let stream_info =
        [&b"fLaC\x80\0\0\x22\x10\0\x10\0\0\0\0\0\0\0\x0a\xc4\x42\xff\xff\xff\xff\xff"[..], &[0; 16]].concat();
    let vast = [
        ("art/a.png", patched(small(ImageFormat::Png), 16, &big_endian)),
        ("art/b.qoi", patched(small(ImageFormat::Qoi), 4, &[0, 0, 70, 0, 0, 0, 70, 0])),
        ("art/c.bmp", patched(small(ImageFormat::Bmp), 18, &little_endian)),
        ("art/d.tga", patched(small(ImageFormat::Tga), 12, &[255; 4])),
        ("art/e.gif", patched(small(ImageFormat::Gif), 6, &[255; 4])),
        ("art/f.aseprite", patched(borrowed("assets/sprites/monsters/ghost.aseprite"), 8, &[255; 4])),
        ("art/g.svg", svg(60_000, "")),
        ("art/h.svg", svg(8, &["<g>".repeat(50_000), "</g>".repeat(50_000)].concat())),
        ("data/deep.json", "[".repeat(100_000).into()),
        ("data/deep.ron", "(".repeat(100_000).into()),
        ("sounds/endless.flac", stream_info),
    ];
    vast.iter().for_each(|(path, bytes)| _ = game.write(&format!("assets/{path}"), bytes));
    game.write("assets/art/small.png", small(ImageFormat::Png));

    let report = capped(&game, &["build", "--json", "--jobs", "2"]).exits(1).report();
    assert_eq!(report.having("built"), ["art/small.png"]);
    for (path, _) in vast {
        let error = report["diagnostics"].as_array().unwrap().iter().find(|it| it["path"] == path).unwrap();
        assert!(error["message"].as_str().unwrap().contains("limit"), "{error}");
    }
}

#[test]
fn a_project_file_past_a_limit_is_refused() {
    let game = Project::empty();
    for text in [format!("(blocks: {})", "[".repeat(100_000)), format!("(){}", " ".repeat(5 << 20))] {
        let run = capped(game.write("whypack.ron", text), &["build"]).exits(2);
        assert!(run.stderr.contains("limit"), "{run}");
    }
}
