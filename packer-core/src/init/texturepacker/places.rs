//! Chooses the project's folders and each atlas's name, so that the game finds its files where they were.
//!
//! | The sheets | Go |
//! |---|---|
//! | lie under one folder that may be an output folder | straight there, with all their pages |
//! | do not | to a new output folder, and `exports` copies each sheet and its first page to its old path |
//!
//! In both, a sheet whose name differs from its id (`ui-hd.json` for `ui@0.5x.json`) is exported. A sheet in a format
//! that the game cannot load never takes the place of the game's own.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::exporter::Exporter;
use super::paths;
use super::sheet::{Published, Sheet};
use crate::init::claims::numbered;
use crate::init::globs::literal;
use crate::publish::Ledger;
use crate::steps::picture::scale_mark;
use crate::{disk, names};

/// The folder, in an output folder that the game loads from, for sheets that it cannot load.
const OTHER_FORMATS: &str = "other-formats";

pub struct Places {
    pub source: PathBuf,
    pub output: PathBuf,
    /// For each sheet, its block's name.
    pub names: Vec<String>,
    /// For each sheet, what its ids start with.
    pub stems: Vec<String>,
    pub exports: Vec<Export>,
    /// Whether files that TexturePacker wrote are in the way.
    pub displaces: bool,
}

pub struct Export {
    pub id: String,
    pub path: PathBuf,
}

impl Places {
    /// Notes in each sheet what cannot go where it was.
    pub fn choose(root: &Path, sheets: &mut [Sheet]) -> Self {
        let source = source_folder(sheets).unwrap_or(root).to_owned();
        let names = block_names(sheets);
        let mut places = Self::in_place(root, &source, &names, sheets).unwrap_or_else(|| {
            let output = new_output(root, &source);
            Self { source, output, stems: names.clone(), names, exports: Vec::new(), displaces: false }
        });
        for (index, sheet) in sheets.iter_mut().enumerate().filter(|(_, sheet)| is_loaded(sheet)) {
            places.export(root, index, sheet);
        }
        places
    }

    /// The exclusion that lets the output folder lie inside the source folder, if it does.
    pub fn exclusion(&self) -> Option<String> {
        let name = self.output.starts_with(&self.source).then(|| paths::source_name(&self.source, &self.output))?;
        Some(format!("!{}/**", literal(&name)))
    }

    /// With the folder that holds the sheets as the output folder, if that can be.
    fn in_place(root: &Path, source: &Path, names: &[String], sheets: &[Sheet]) -> Option<Self> {
        let loaded = || sheets.iter().filter(|sheet| is_loaded(sheet));
        let output = paths::common(loaded().map(data_folder))?;
        let holds_a_sprite = sheets.iter().flat_map(|sheet| sheet.files.keys()).any(|file| file.starts_with(output));
        if root.starts_with(output) || source.starts_with(output) || holds_a_sprite {
            return None;
        }
        let mut stems = Vec::new();
        for (sheet, name) in sheets.iter().zip(names) {
            if !is_loaded(sheet) {
                stems.push(format!("{OTHER_FORMATS}/{name}"));
                continue;
            }
            let folder = data_folder(sheet);
            let is_together = sheet.published.iter().all(|variant| paths::parent(&variant.data) == folder);
            // A multiatlas names a page by its whole id, which the game adds to the sheet's own folder.
            let finds_pages = sheet.exporter != Exporter::PhaserMultiatlas || folder == output;
            let stem = paths::source_name(output, &folder.join(&sheet.stem));
            if !is_together || !finds_pages || sheet.stem.is_empty() || names::unsafe_because(&stem).is_some() {
                return None;
            }
            stems.push(stem);
        }
        let places = Self {
            source: source.to_owned(),
            output: output.to_owned(),
            names: names.to_vec(),
            stems,
            exports: Vec::new(),
            displaces: false,
        };
        places.is_free_of_clashes(sheets).then_some(places)
    }

    /// Whether no two sheets have one id, and no export would land on another output.
    fn is_free_of_clashes(&self, sheets: &[Sheet]) -> bool {
        let mut taken = BTreeSet::new();
        let mut copies = Vec::new();
        for (index, sheet) in sheets.iter().enumerate() {
            for Export { id, path } in sheet.published.iter().flat_map(|variant| self.wanted(index, sheet, variant)) {
                let own = self.output.join(id);
                if own != path && is_loaded(sheet) {
                    copies.push(path);
                }
                if !taken.insert(own) {
                    return false;
                }
            }
        }
        copies.iter().all(|path| !taken.contains(path))
    }

    /// The files of a variant's first page, each with the path at which the game looks for it.
    fn wanted(&self, index: usize, sheet: &Sheet, variant: &Published) -> Vec<Export> {
        let id = |suffix: &str, extension: &str| {
            format!("{}{suffix}{}.{extension}", self.stems[index], scale_mark(variant.scale))
        };
        let beside_data = |id: String| {
            let path = paths::parent(&variant.data).join(paths::file_name(Path::new(&id)));
            Export { id, path }
        };
        let data = Export { id: id("", sheet.exporter.extension()), path: variant.data.clone() };
        let mut page = beside_data(id("", sheet.page_extension));
        // An output can be exported to one path only. Phaser's `load.atlas` pays no heed to the name in the sheet.
        let is_beside = self.output.join(&page.id) == page.path;
        let is_same_format = variant.page.extension().is_some_and(|it| it == sheet.page_extension);
        if is_same_format && (sheet.exporter == Exporter::PhaserAtlas || (sheet.exporter.may_name_pages() && is_beside))
        {
            page.path = variant.page.clone();
        }
        let normals = sheet.normal_suffix.iter().map(|suffix| beside_data(id(suffix, sheet.page_extension)));
        [data, page].into_iter().chain(normals).collect()
    }

    /// Adds the exports that put a sheet's files where the game looks.
    fn export(&mut self, root: &Path, index: usize, sheet: &mut Sheet) {
        for variant in &sheet.published {
            let mut wanted = self.wanted(index, sheet, variant);
            let page = &wanted[1];
            let is_page_renamed = page.path != variant.page;
            let new_page = paths::relative(root, &page.path);
            self.displaces |= wanted.iter().any(|file| self.output.join(&file.id).exists());
            wanted.retain(|file| self.output.join(&file.id) != file.path);

            let old = paths::relative(root, &variant.data);
            let fault = if wanted.iter().any(|file| file.path.starts_with(&self.source)) {
                Some("lies among the sources, which whypack only reads")
            } else if wanted.iter().any(|file| self.exports.iter().any(|other| other.path == file.path)) {
                Some("or its page is written by another sheet too")
            } else {
                None
            };
            if let Some(fault) = fault {
                let folder = paths::relative(root, &self.output);
                sheet.losses.add(&old, format_args!("{fault}: load the sheet from {folder}/"));
                continue;
            }
            if is_page_renamed && sheet.exporter.may_name_pages() {
                sheet.losses.add(&paths::relative(root, &variant.page), format_args!("is now {new_page}"));
            }
            self.displaces |= wanted.iter().any(|file| file.path.exists());
            self.exports.extend(wanted);
        }
    }
}

/// `dist`, unless that is another tool's.
fn new_output(root: &Path, source: &Path) -> PathBuf {
    let is_free = |path: &PathBuf| {
        let is_unused = if path.is_dir() { disk::list(path).is_empty() } else { path.symlink_metadata().is_err() };
        (is_unused || Ledger::path(path).exists()) && !source.starts_with(path)
    };
    let mut paths = numbered("dist", "dist-sheets").map(|name| root.join(name));
    paths.find(is_free).expect("a folder holds only so many names")
}

fn is_loaded(sheet: &Sheet) -> bool {
    sheet.exporter != Exporter::Foreign
}

fn data_folder(sheet: &Sheet) -> &Path {
    paths::parent(&sheet.published[0].data)
}

/// The deepest folder under which every path is still long enough to name its frame.
fn source_folder(sheets: &[Sheet]) -> Option<&Path> {
    let mut folders = Vec::new();
    for sheet in sheets {
        for listed in &sheet.sources.listed {
            let is_named_in_frames = sheet.prepends_folder && listed.is_folder;
            folders.push(if is_named_in_frames { paths::parent(&listed.path) } else { listed.folder() });
        }
    }
    paths::common(folders)
}

/// The name of each data file, or if two have one name, that after the name of the `.tps` file's folder.
fn block_names(sheets: &[Sheet]) -> Vec<String> {
    let mut taken = BTreeSet::new();
    let mut chosen = Vec::new();
    for sheet in sheets {
        let is_shared = sheets.iter().filter(|other| other.stem.eq_ignore_ascii_case(&sheet.stem)).count() > 1;
        let folder = paths::file_name(paths::parent(&sheet.origin));
        let name = if is_shared { format!("{folder}_{}", sheet.stem) } else { sheet.stem.clone() };
        let name = name.replace(|c: char| !c.is_alphanumeric() && !"_- ".contains(c), "_");
        let name = Some(name.trim()).filter(|it| !it.is_empty() && names::unportable_because(it).is_none());
        let name = name.unwrap_or("sprites");
        // Not `-2`, which is how a second page is named.
        let mut candidates = std::iter::once(name.to_owned()).chain((2..).map(|count| format!("{name}_{count}")));
        chosen.extend(candidates.find(|candidate| taken.insert(names::folded(candidate))));
    }
    chosen
}
