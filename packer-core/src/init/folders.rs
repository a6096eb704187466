//! Where a game keeps its assets, and where its outputs can go.

use std::path::{Path, PathBuf};

use super::claims;
use crate::disk::{self, resolved};
use crate::publish::Ledger;
use crate::{Diagnostic, Error, names};

/// What source folders are usually called, the likeliest first. The first two leave no doubt.
const USUAL: &[&str] = &["assets", "raw-assets", "art", "res", "resources", "content", "media", "data"];
/// Folders for one kind of asset, which a game with no source folder has several of.
const OF_A_KIND: &[&str] = &[
    "audio",
    "backgrounds",
    "fonts",
    "gfx",
    "graphics",
    "images",
    "img",
    "levels",
    "maps",
    "models",
    "music",
    "sfx",
    "shaders",
    "sound",
    "sounds",
    "sprites",
    "textures",
    "tiles",
    "tilesets",
];
/// Folders whose pictures are seldom the game's.
const ASIDE: &[&str] = &[
    "android",
    "doc",
    "docs",
    "documentation",
    "examples",
    "external",
    "fastlane",
    "icons",
    "ios",
    "packaging",
    "screenshots",
    "src-tauri",
    "test",
    "tests",
    "third_party",
    "thirdparty",
    "tools",
];

pub struct Sources {
    /// As the project file gives it.
    pub folder: String,
    /// The folders in it that hold the assets, each with its `/`. One that is empty stands for all of it.
    pub roots: Vec<String>,
    pub warnings: Vec<Diagnostic>,
}

impl Sources {
    /// In the folder that is given, or else wherever they are found.
    pub fn of(root: &Path, given: Option<&Path>) -> Result<Self, Error> {
        let whole = |folder| Self { folder, roots: vec![String::new()], warnings: Vec::new() };
        if let Some(given) = given.filter(|given| resolved(&root.join(given)) != root) {
            return check_source(root, given).map(whole);
        }
        let Choice { taken, left } = choose(root);
        let mut sources = match &*taken {
            [] if given.is_some() || holds_media(root, 0) => return Err(holds_the_output(root)),
            [] => whole(USUAL[0].to_owned()),
            [only] if given.is_none() => whole(check_source(root, only.as_ref())?),
            several => {
                let roots = several.iter().map(|folder| format!("{}/", names::normal(folder))).collect();
                Self { roots, ..whole(".".to_owned()) }
            }
        };
        for folder in left {
            let warning = Diagnostic::warning("skipped", "left out, though it holds images or sounds");
            let help = format!("if they are the game's, move them, or start again with `whypack init {folder}`");
            sources.warnings.push(warning.with_path(format!("{folder}/")).with_help(help));
        }
        Ok(sources)
    }

    /// Whether the source folder is the project's own, and so holds the output folder.
    pub fn is_the_project(&self) -> bool {
        self.folder == "."
    }
}

/// The root that a source is under.
pub fn root_of<'a>(roots: &'a [String], name: &str) -> Option<&'a str> {
    roots.iter().map(String::as_str).find(|root| name.starts_with(root))
}

/// Paths from the project's folder.
struct Choice {
    taken: Vec<String>,
    /// Those that may well hold the game's art too.
    left: Vec<String>,
}

/// Whether a path's last part is one of these.
fn is_among(list: &[&str], path: &str) -> bool {
    list.iter().any(|name| path.rsplit('/').next().is_some_and(|last| last.eq_ignore_ascii_case(name)))
}

fn choose(root: &Path) -> Choice {
    let mut folders = subfolders(root);
    folders.retain(|name| !names::is_generated_folder(name) && !is_generated(&root.join(name)));
    let with_media = folders.iter().filter(|name| holds_media(&root.join(name), 6));
    // libGDX keeps the assets for every platform in `android/assets`.
    let is_aside =
        |path: &String| path != "android/assets" && path.split('/').next().is_some_and(|top| is_among(ASIDE, top));
    let (aside, art): (Vec<String>, Vec<String>) = with_media.map(|name| narrowed(root, name)).partition(is_aside);

    let usual = USUAL.iter().find_map(|usual| folders.iter().find(|name| name.eq_ignore_ascii_case(usual)));
    let has_kinds = art.iter().any(|name| is_among(OF_A_KIND, name));
    let mut taken = match usual {
        Some(name) if is_among(&USUAL[..2], name) && (art.contains(name) || !has_kinds) => vec![name.clone()],
        Some(name) if art.is_empty() => vec![name.clone()],
        None if art.is_empty() => aside,
        _ if art.iter().any(|name| is_among(USUAL, name)) => {
            art.iter().filter(|name| is_among(USUAL, name) || is_among(OF_A_KIND, name)).cloned().collect()
        }
        _ => art.clone(),
    };
    if !taken.is_empty() && !matches!(&*taken, [only] if is_among(USUAL, only)) {
        let data = folders.iter().filter(|name| is_among(USUAL, name) || is_among(OF_A_KIND, name));
        taken.extend(data.filter(|name| !disk::list(&root.join(name)).is_empty()).cloned());
    }
    taken.sort();
    taken.dedup();
    let left = art.into_iter().filter(|name| !taken.contains(name)).collect();
    Choice { taken, left }
}

/// Of a folder such as `src` or `public`, the `assets` in it, if it has one.
fn narrowed(root: &Path, folder: &str) -> String {
    if is_among(USUAL, folder) || is_among(OF_A_KIND, folder) {
        return folder.to_owned();
    }
    let inside =
        |folder: &str| Vec::from_iter(subfolders(&root.join(folder)).iter().map(|it| format!("{folder}/{it}")));
    let children = inside(folder);
    let mut near = children.iter().cloned().chain(children.iter().flat_map(|child| inside(child)));
    let is_source = |path: &String| {
        let folder = root.join(path);
        is_among(&USUAL[..2], path) && !is_generated(&folder) && holds_media(&folder, 6)
    };
    let is_own = |path: &String| !path.split('/').any(names::is_generated_folder);
    near.find(|path| is_own(path) && is_source(path)).unwrap_or_else(|| folder.to_owned())
}

/// Whether a folder is a tool's for certain, wherever it is.
pub fn is_generated(folder: &Path) -> bool {
    const MARKS: [&str; 3] = ["CACHEDIR.TAG", "CMakeCache.txt", "pyvenv.cfg"];
    folder.ends_with("node_modules") || Ledger::path(folder).exists() || MARKS.iter().any(|it| folder.join(it).exists())
}

fn holds_the_output(folder: &Path) -> Error {
    let error = Diagnostic::error("folders_overlap", "the source folder would hold the output folder");
    let name = folder.file_name().unwrap_or_default().display();
    Error::usage(error.with_help(format!("run `whypack init {name}` in the folder above it")))
}

/// The folder as the project file will give it: from the root if it lies there, so that the project can move.
fn check_source(root: &Path, given: &Path) -> Result<String, Error> {
    let refuse = |message: &str| Diagnostic::error("missing_source", message).with_path(given.display());
    let real = resolved(&root.join(given));
    if !real.is_dir() {
        let folders = subfolders(root);
        let typed = given.to_string_lossy();
        let error = refuse("there is no such folder");
        return Err(Error::usage(error.suggest(&typed, "folders here", folders.iter().map(String::as_str))));
    }
    if root.starts_with(&real) {
        return Err(holds_the_output(&real));
    }
    let path: PathBuf = if given.is_absolute() { real.strip_prefix(root).unwrap_or(given) } else { given }.into();
    let text = path.to_str().filter(|text| !text.contains(char::is_control));
    let text =
        text.ok_or_else(|| Error::usage(refuse("a project file cannot spell this name").with_help("rename it")))?;
    Ok(text.replace(std::path::MAIN_SEPARATOR, "/").trim_start_matches("./").trim_end_matches('/').to_owned())
}

fn subfolders(root: &Path) -> Vec<String> {
    let name = |path: PathBuf| Some(path.file_name().filter(|_| path.is_dir())?.to_str()?.to_owned());
    disk::list(root).into_iter().filter_map(name).filter(|name| !names::is_litter(name)).collect()
}

fn holds_media(folder: &Path, depth: u32) -> bool {
    disk::list(folder).iter().any(|path| {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let inside = || depth > 0 && !path.is_symlink() && path.is_dir() && !is_generated(path);
        !names::is_litter(&name) && (names::is_art(&name) || (inside() && holds_media(path, depth - 1)))
    })
}

/// `dist`, unless that is the source folder or another tool's.
pub fn find_output(root: &Path, sources: &Sources) -> String {
    let source = resolved(&root.join(&sources.folder));
    let is_free = |name: &String| {
        let path = resolved(&root.join(name));
        let unused =
            if path.is_dir() { disk::list(&path).is_empty() } else { !root.join(name).is_symlink() && !path.exists() };
        let is_apart = sources.is_the_project() || (!source.starts_with(&path) && !path.starts_with(&source));
        (unused || Ledger::path(&path).exists()) && is_apart
    };
    // Vite empties `dist`, and ships what is in `public`.
    let has_vite =
        ["js", "mjs", "cjs", "ts", "mts", "cts"].iter().any(|it| root.join(format!("vite.config.{it}")).exists());
    let served = ["public/assets", "public/packed"].into_iter().filter(|_| has_vite).map(str::to_owned);
    served.chain(claims::numbered("dist", "dist-assets")).find(is_free).expect("a folder holds only so many names")
}
