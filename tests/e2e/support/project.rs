//! A project in a temporary folder. Every path is from its root, such as `assets/a.png` or `dist/a.png`.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;

use super::pictures::{png, sprite};
use super::{Report, Run};

pub struct Project {
    root: PathBuf,
    _folder: TempDir,
}

impl Project {
    /// The blocks of `small_game`.
    pub const SMALL_GAME: &str = r#"
        "units": (inputs: ["units/**/*.png"], step: Atlas(per_folder: true, padding: 2)),
        "cards": (inputs: ["cards/*.png"], step: Image(scales: [1.0, 0.5])),
        "levels": (inputs: ["levels/**"], step: Copy()),
        "game": (inputs: ["@units", "@cards", "@levels"], step: Pack(preload: ["levels/**"])),"#;

    /// The folder of the example game, which no test may build in.
    pub fn example_root() -> PathBuf {
        Path::new(env!("CARGO_MANIFEST_DIR")).join("../assets-fixtures")
    }

    /// An empty folder, with no project file.
    pub fn empty() -> Self {
        let folder = tempfile::Builder::new().prefix("whypack-").tempdir().unwrap();
        // Where the temporary folder is behind a link, messages name the real one.
        let root = if cfg!(windows) { folder.path().to_owned() } else { folder.path().canonicalize().unwrap() };
        Self { root, _folder: folder }
    }

    /// A project with these entries in `blocks`, and an empty `assets`.
    pub fn new(blocks: &str) -> Self {
        let project = Self::empty();
        fs::create_dir(project.path("assets")).unwrap();
        project.configure(blocks);
        project
    }

    /// Two atlases of two sprites, a card at two scales, two levels and a pack: nine outputs.
    pub fn small_game() -> Self {
        let game = Self::new(Self::SMALL_GAME);
        for (seed, name) in (0..).zip(["elves/archer", "elves/scout", "orcs/grunt", "orcs/shaman"]) {
            game.write(&format!("assets/units/{name}.png"), sprite(seed));
        }
        game.write("assets/cards/ace.png", png(10, 32, 24));
        game.write("assets/levels/one.txt", "level one").write("assets/levels/two.txt", "level two");
        game
    }

    /// `small_game`, after its first build.
    pub fn built_game() -> Self {
        let game = Self::small_game();
        game.build(&[]);
        game
    }

    /// Writes a project file with these entries in `blocks`.
    pub fn configure(&self, blocks: &str) -> &Self {
        self.write("whypack.ron", format!("(\n    blocks: {{\n{}\n    }},\n)\n", blocks.trim_start_matches('\n')))
    }

    /// Replaces a piece of the project file, which must be there.
    pub fn edit(&self, old: &str, new: &str) -> &Self {
        let text = self.text("whypack.ron");
        assert!(text.contains(old), "the project file has no `{old}`");
        self.write("whypack.ron", text.replacen(old, new, 1))
    }

    pub fn root(&self) -> &Path {
        &self.root
    }

    pub fn path(&self, path: &str) -> PathBuf {
        self.root.join(path)
    }

    /// Renames a file or a folder, and makes the folders above its new place.
    pub fn rename(&self, old: &str, new: &str) -> &Self {
        fs::create_dir_all(self.path(new).parent().unwrap()).unwrap();
        fs::rename(self.path(old), self.path(new)).unwrap();
        self
    }

    /// Writes a file, and the folders above it.
    pub fn write(&self, path: &str, bytes: impl AsRef<[u8]>) -> &Self {
        fs::create_dir_all(self.path(path).parent().unwrap()).unwrap();
        fs::write(self.path(path), bytes).unwrap();
        self
    }

    /// Makes a symbolic link, and the folders above it. The target is from the link's own folder.
    #[cfg(unix)]
    pub fn link(&self, path: &str, target: &str) -> &Self {
        fs::create_dir_all(self.path(path).parent().unwrap()).unwrap();
        std::os::unix::fs::symlink(target, self.path(path)).unwrap();
        self
    }

    #[track_caller]
    pub fn read(&self, path: &str) -> Vec<u8> {
        fs::read(self.path(path)).unwrap_or_else(|cause| panic!("cannot read {path}: {cause}"))
    }

    #[track_caller]
    pub fn text(&self, path: &str) -> String {
        String::from_utf8(self.read(path)).unwrap()
    }

    pub fn exists(&self, path: &str) -> bool {
        self.path(path).symlink_metadata().is_ok()
    }

    /// Removes a file or a folder, which must be there.
    #[track_caller]
    pub fn remove(&self, path: &str) -> &Self {
        fs::remove_file(self.path(path)).or_else(|_| fs::remove_dir_all(self.path(path))).unwrap();
        self
    }

    /// The bytes of each file in `dist` by its id, without whypack's own files.
    pub fn outputs(&self) -> BTreeMap<String, Vec<u8>> {
        tree(&self.path("dist")).into_iter().filter(|(id, _)| !id.starts_with('.')).collect()
    }

    /// The binary, set to run in the root, with nothing of the caller's environment that it would heed.
    pub fn command(&self, args: &[&str]) -> Command {
        let mut command = Command::new(binary());
        let heeded = |name: &str| ["WHYPACK_", "AWS_", "NO_COLOR", "CLICOLOR"].iter().any(|it| name.starts_with(it));
        for (name, _) in std::env::vars_os().filter(|(name, _)| name.to_str().is_some_and(heeded)) {
            command.env_remove(name);
        }
        command.args(args).current_dir(&self.root);
        command
    }

    pub fn run(&self, args: &[&str]) -> Run {
        self.run_with(&[], args)
    }

    /// Runs with these variables in the environment.
    pub fn run_with(&self, environment: &[(&str, &str)], args: &[&str]) -> Run {
        Run::new(self.command(args).envs(environment.iter().copied()).output().unwrap(), &self.root)
    }

    /// Runs each command, split at its spaces, and gives a transcript for a snapshot, with no sizes in it.
    pub fn show(&self, commands: &[&str]) -> String {
        let run = |command: &str| self.run(&command.split_whitespace().collect::<Vec<_>>()).without_sizes();
        commands.iter().map(|command| format!("$ whypack {command}\n{}\n", run(command))).collect()
    }

    /// Runs `build --json`, which must succeed.
    #[track_caller]
    pub fn build(&self, args: &[&str]) -> Report {
        self.run(&[&["build", "--json"], args].concat()).success().report()
    }

    /// Runs a command with `--json`, split at its spaces. It must succeed.
    #[track_caller]
    pub fn ask(&self, command: &str) -> serde_json::Value {
        self.run(&Vec::from_iter(command.split_whitespace().chain(["--json"]))).success().json()
    }

    /// Asserts that `dist` holds what the same sources give elsewhere with no cache, the ledger too.
    #[track_caller]
    pub fn assert_clean_bytes(&self, args: &[&str]) {
        let twin = Self::empty();
        fs::create_dir(twin.path("assets")).unwrap();
        for path in tree(&self.root).keys().filter(|path| !path.starts_with("dist/") && !path.starts_with(".whypack/"))
        {
            fs::create_dir_all(twin.path(path).parent().unwrap()).unwrap();
            fs::copy(self.path(path), twin.path(path)).unwrap();
        }
        twin.build(&[&["--no-cache"], args].concat());
        let ours = tree(&self.path("dist"));
        let clean = tree(&twin.path("dist"));
        let differ: Vec<_> = ours.keys().chain(clean.keys()).filter(|id| ours.get(*id) != clean.get(*id)).collect();
        assert!(differ.is_empty(), "these differ from a clean build: {differ:?}");
    }
}

/// `tests/platforms/run` names a script that starts it in an emulator.
fn binary() -> PathBuf {
    let path = std::env::var_os("WHYPACK_UNDER_TEST").unwrap_or(env!("CARGO_BIN_EXE_whypack").into());
    // Under Wine this adds the drive.
    std::path::absolute(path).unwrap()
}

/// The bytes of every plain file under a folder, by its path from there. A missing folder has none.
pub fn tree(folder: &Path) -> BTreeMap<String, Vec<u8>> {
    let mut files = BTreeMap::new();
    for entry in fs::read_dir(folder).into_iter().flatten().map(Result::unwrap) {
        let name = entry.file_name().to_string_lossy().into_owned();
        let kind = entry.file_type().unwrap();
        if kind.is_dir() {
            files.extend(tree(&entry.path()).into_iter().map(|(path, bytes)| (format!("{name}/{path}"), bytes)));
        } else if kind.is_file() {
            files.insert(name, fs::read(entry.path()).unwrap());
        }
    }
    files
}
