//! The files that a sheet takes: what its list names, less what is ignored.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use globset::GlobBuilder;

use super::block::Losses;
use super::document::Value;
use super::paths;
use crate::glob::Pattern;
use crate::init::globs::literal;
use crate::names::split_extension;
use crate::scan::Scan;

/// What both programs read.
const READ: &[&str] = &["png", "jpg", "jpeg", "webp", "gif", "bmp", "tga", "svg"];
/// What TexturePacker reads, and whypack does not.
const UNREAD: &[&str] = &["psd", "tif", "tiff", "swf", "ico", "ppm", "pbm", "pgm", "ktx", "pvr", "pkm"];

/// An entry of a sheet's list.
pub struct Listed {
    pub path: PathBuf,
    /// A smart folder, whose later files belong to the sheet too.
    pub is_folder: bool,
    /// The pictures that it stands for, ignored or not.
    files: Vec<PathBuf>,
}

pub struct Sources {
    pub listed: Vec<Listed>,
    ignores: Vec<Ignore>,
}

/// An entry of `ignoreFileList`.
struct Ignore {
    written: String,
    /// The files that it leaves out.
    files: BTreeSet<PathBuf>,
}

impl Sources {
    /// `folder` is that of the `.tps` file.
    pub fn read(top: Value, list: &[Value], folder: &Path, losses: &mut Losses) -> Self {
        let mut listed = Vec::<Listed>::new();
        for written in list.iter().map(|entry| entry.text()).filter(|written| !written.is_empty()) {
            let path = paths::join(folder, written);
            if !path.exists() {
                losses.add(written, "is listed, but is not there");
            } else if listed.iter().all(|other| other.path != path) {
                listed.push(Listed::new(path));
            }
        }
        let ignore = |entry: Value| Ignore::new(entry.text(), folder, &listed);
        let ignores = top.get("ignoreFileList").items().into_iter().map(ignore).collect();
        let mut sources = Self { listed, ignores };
        sources.drop_unread(folder, losses);
        sources
    }

    fn drop_unread(&mut self, folder: &Path, losses: &mut Losses) {
        let is_read = |file: &Path| READ.contains(&&*extension(file));
        let unread: Vec<&Path> = self.files().into_iter().filter(|file| !is_read(file)).collect();
        if let [first, rest @ ..] = &*unread {
            let more = if rest.is_empty() { String::new() } else { format!(", with {} more", rest.len()) };
            let consequence = format!("is in a format that whypack cannot read, and is left out{more}: export PNG");
            losses.add(&paths::relative(folder, first), consequence);
        }
        for listed in &mut self.listed {
            listed.files.retain(|file| is_read(file));
        }
        self.listed.retain(|listed| listed.is_folder || !listed.files.is_empty());
    }

    /// The pictures on the sheet.
    pub fn files(&self) -> BTreeSet<&Path> {
        let all = self.listed.iter().flat_map(|listed| &listed.files);
        all.filter(|file| self.ignores.iter().all(|ignore| !ignore.files.contains(*file))).map(|it| &**it).collect()
    }

    /// The block's `inputs`. Each glob's fixed start is the listed folder, from which frames are named.
    pub fn inputs(&self, source: &Path, losses: &mut Losses) -> Vec<String> {
        let mut inputs = Vec::new();
        for listed in &self.listed {
            let name = paths::source_name(source, &listed.path);
            if !listed.is_folder {
                inputs.push(literal(&name));
                continue;
            }
            let start = if name.is_empty() { name } else { format!("{name}/") };
            if !literal(&start).ends_with(&start) {
                losses.add(&start, "has a wildcard's character in it, so its frames' names start with it: rename it");
            }
            let extensions: BTreeSet<String> = listed.files.iter().map(|file| extension(file)).collect();
            let extensions = match Vec::from_iter(extensions).as_slice() {
                [] => "png".to_owned(),
                [only] => only.clone(),
                several => format!("{{{}}}", several.join(",")),
            };
            inputs.push(format!("{}**/*.{extensions}", literal(&start)));
        }
        let all = self.listed.iter().flat_map(|listed| &listed.files);
        let all: Vec<(&Path, String)> = all.map(|file| (&**file, paths::source_name(source, file))).collect();
        inputs.extend(self.ignores.iter().flat_map(|ignore| ignore.globs(&all)).map(|glob| format!("!{glob}")));
        inputs
    }
}

impl Listed {
    fn new(path: PathBuf) -> Self {
        if !path.is_dir() {
            return Self { files: vec![path.clone()], path, is_folder: false };
        }
        let is_picture = |file: &PathBuf| [READ, UNREAD].iter().any(|list| list.contains(&&*extension(file)));
        let files = Scan::everything(&path).sources.iter().map(|source| source.path()).filter(is_picture).collect();
        Self { path, is_folder: true, files }
    }

    /// The folder that its frames are named from.
    pub fn folder(&self) -> &Path {
        if self.is_folder { &self.path } else { paths::parent(&self.path) }
    }
}

impl Ignore {
    /// It is a path, or a pattern for the whole path in which `*` crosses folders.
    fn new(written: &str, folder: &Path, listed: &[Listed]) -> Self {
        let written = written.replace('\\', "/");
        let named = paths::join(folder, &written);
        let pattern = GlobBuilder::new(&written).backslash_escape(false).build().ok().map(|it| it.compile_matcher());
        let is_ignored = |file: &&PathBuf| {
            let relative = paths::relative(folder, file);
            let spellings = [format!("/{relative}"), relative];
            let matches = pattern.as_ref().is_some_and(|pattern| spellings.iter().any(|it| pattern.is_match(it)));
            matches || (!written.is_empty() && file.starts_with(&named))
        };
        let files = listed.iter().flat_map(|listed| &listed.files).filter(is_ignored).cloned().collect();
        Self { written, files }
    }

    /// The pattern as a glob, which leaves out later files too, if that picks the same of all these files. Otherwise
    /// the names of the ones that it leaves out.
    fn globs(&self, all: &[(&Path, String)]) -> Vec<String> {
        let inner = self.written.strip_prefix("*/").unwrap_or(&self.written);
        let glob = match inner.strip_suffix("/*") {
            Some(folder) => format!("**/{folder}/**"),
            None => format!("**/{inner}"),
        };
        let agrees =
            |pattern: Pattern| all.iter().all(|(file, name)| pattern.matches(name) == self.files.contains(*file));
        if self.written.starts_with('*') && Pattern::new(&glob).is_ok_and(agrees) {
            return vec![glob];
        }
        all.iter().filter(|(file, _)| self.files.contains(*file)).map(|(_, name)| literal(name)).collect()
    }
}

fn extension(file: &Path) -> String {
    split_extension(&paths::file_name(file)).1.to_ascii_lowercase()
}
