//! A whypack project in a temporary folder.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use image::RgbaImage;
use packer_bevy::PackSource;
use tempfile::TempDir;

pub struct Project(TempDir);

impl Project {
    /// The example game, built.
    pub fn example() -> Self {
        let project = Self(TempDir::new().unwrap());
        let example = checkout().join("assets-fixtures");
        copy_folder(&example.join("assets"), &project.path("assets"));
        fs::copy(example.join("whypack.ron"), project.path("whypack.ron")).unwrap();
        project.run(&["build"]);
        project
    }

    /// The example's art, not yet built, with one block that goes into `game.wpak`.
    pub fn with_block(block: &str) -> Self {
        let project = Self(TempDir::new().unwrap());
        copy_folder(&checkout().join("assets-fixtures/assets"), &project.path("assets"));
        let blocks = format!(r#"(blocks: {{ "art": {block}, "game": (inputs: ["@art"], step: Pack()) }})"#);
        project.write("whypack.ron", blocks);
        project
    }

    pub fn path(&self, path: &str) -> PathBuf {
        self.0.path().join(path)
    }

    pub fn write(&self, path: &str, bytes: impl AsRef<[u8]>) {
        fs::write(self.path(path), bytes).unwrap();
    }

    pub fn run(&self, arguments: &[&str]) {
        let output = Command::new(whypack()).args(arguments).current_dir(&self.0).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    }

    pub fn build(&self) -> PackSource {
        self.run(&["build"]);
        self.pack()
    }

    pub fn pack(&self) -> PackSource {
        PackSource::open(self.path("dist/game.wpak")).unwrap()
    }

    pub fn source_png(&self, name: &str) -> RgbaImage {
        image::open(self.path("assets").join(name)).unwrap().into_rgba8()
    }
}

fn checkout() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

fn whypack() -> PathBuf {
    let fallback = || checkout().join(format!("target/debug/whypack{}", env::consts::EXE_SUFFIX));
    let path = env::var_os("WHYPACK").map_or_else(fallback, PathBuf::from);
    assert!(
        path.is_file(),
        "there is no whypack at {}: run `cargo build` at the top of the checkout, or set WHYPACK to the binary's path",
        path.display()
    );
    // It is run from another folder.
    std::path::absolute(path).unwrap()
}

fn copy_folder(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap() {
        let entry = entry.unwrap();
        let target = to.join(entry.file_name());
        if entry.path().is_dir() {
            copy_folder(&entry.path(), &target);
        } else {
            fs::copy(entry.path(), target).unwrap();
        }
    }
}
