//! The sprite sheets of one `.tps` file, with all that is known of each before the project's folders are chosen.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::block::{Losses, Settings, float};
use super::document::{self, Result, Value};
use super::exporter::Exporter;
use super::options::Options;
use super::paths;
use super::sources::Sources;
use super::sprites::{Sprites, is_nine_patch, point};
use super::variants::Variants;
use crate::init::layout::quoted;
use crate::names::split_extension;

/// What normal maps are looked for by, if the file names no suffix.
const NORMAL_SUFFIXES: &[&str] = &["_n", "-n", "_normal", "-normal"];

pub struct Sheet {
    /// The `.tps` file.
    pub origin: PathBuf,
    pub exporter: Exporter,
    pub settings: Settings,
    pub losses: Losses,
    pub sources: Sources,
    pub prepends_folder: bool,
    /// Each picture, with the settings in which it differs.
    pub files: BTreeMap<PathBuf, Settings>,
    pub page_extension: &'static str,
    pub normal_suffix: Option<String>,
    /// Whether it may have several pages.
    is_multipack: bool,
    /// The data file's name, without the variant or the extension.
    pub stem: String,
    /// One for each variant.
    pub published: Vec<Published>,
}

/// Where TexturePacker writes a variant's first page and its data.
pub struct Published {
    pub scale: f64,
    pub data: PathBuf,
    pub page: PathBuf,
}

/// The sprites that go in one data file.
struct List<'a> {
    /// For a sheet that was filled by hand, what stands for `{n}` in a path.
    name: Option<&'a str>,
    entries: Vec<Value<'a>>,
}

/// `text` is that of the file at `origin`.
pub fn read(text: &str, origin: &Path) -> Result<Vec<Sheet>> {
    let document = document::parse(text)?;
    let top = Value::top(&document)?;
    lists(top).iter().map(|list| Sheet::read(top, list, origin)).collect()
}

fn lists(top: Value<'_>) -> Vec<List<'_>> {
    let sheets = top.get("fileLists").entries();
    if top.get("multiPackMode").text() == "MultiPackManual" && has_page_number(data_file(top)) {
        return sheets
            .iter()
            .map(|sheet| List { name: Some(sheet.key), entries: sheet.get("files").items() })
            .collect();
    }
    // Before version 7 there was one list.
    let entries = sheets.iter().flat_map(|sheet| sheet.get("files").items()).chain(top.get("fileList").items());
    vec![List { name: None, entries: entries.collect() }]
}

/// Each exporter has its own key for the data file, and some have further files after it.
fn data_file(top: Value<'_>) -> &str {
    let files = top.get("dataFileNames").entries();
    let main = files.iter().find(|file| ["data", "json", "datafile"].contains(&file.key)).or(files.first());
    main.map_or_else(|| top.get("dataFileName"), |file| file.get("name")).text()
}

fn has_page_number(template: &str) -> bool {
    ["{n}", "{n0}", "{n1}"].iter().any(|placeholder| template.contains(placeholder))
}

impl List<'_> {
    /// A path with its placeholders filled in, for the first page of a variant.
    fn fill(&self, template: &str, variant: &str) -> String {
        let from_zero = self.name.unwrap_or("0");
        let path = template.replace("{v}", variant).replace("{n1}", self.name.unwrap_or("1"));
        path.replace("{n0}", from_zero).replace("{n}", from_zero)
    }
}

impl Sheet {
    fn read(top: Value, list: &List, origin: &Path) -> Result<Self> {
        let folder = paths::parent(origin);
        let Options { exporter, settings, mut losses, page_extension, keeps_extensions, prepends_folder } =
            Options::read(top)?;
        let variants = Variants::read(top, exporter, &mut losses)?;
        let sources = Sources::read(top, &list.entries, folder, &mut losses);
        let multipack = top.get("multiPackMode").text();
        let mut sheet = Self {
            origin: origin.to_owned(),
            exporter,
            settings,
            losses,
            sources,
            prepends_folder,
            files: BTreeMap::new(),
            page_extension,
            normal_suffix: None,
            is_multipack: top.get("multiPack").flag(false)? || !matches!(multipack, "" | "MultiPackOff"),
            stem: String::new(),
            published: Vec::new(),
        };
        sheet.read_paths(top, list, &variants);
        sheet.read_sprites(top, &variants)?;
        sheet.read_normal_maps(top)?;
        if let Some(file) = sheet.files.keys().find(|file| is_nine_patch(file)).filter(|_| !keeps_extensions) {
            let consequence = "keeps the `.9` in its frame's name, as any nine-patch does";
            sheet.losses.add(&paths::relative(folder, file), consequence);
        }
        Ok(sheet)
    }

    fn read_paths(&mut self, top: Value, list: &List, variants: &Variants) {
        let folder = paths::parent(&self.origin);
        let own_name = paths::file_name(&self.origin);
        // A project that was never published names no file.
        let unnamed = format!("{}{{v}}.{}", split_extension(&own_name).0, self.exporter.extension());
        let data = Some(data_file(top)).filter(|data| !data.is_empty()).unwrap_or(&unnamed);
        let page = Some(top.get("textureFileName").text()).filter(|page| !page.is_empty());
        for variant in &variants.all {
            let path = |template| paths::join(folder, &list.fill(template, &variant.name));
            let page = page.map_or_else(|| path(data).with_extension(self.page_extension), path);
            self.published.push(Published { scale: variant.scale, data: path(data), page });
        }
        let plain = paths::file_name(&paths::join(folder, &list.fill(data, "")));
        self.stem = split_extension(&plain).0.to_owned();
        if list.name.is_none() && self.is_multipack && has_page_number(data) {
            let next = format!("{}-1.{}", self.stem, self.exporter.extension());
            self.losses.add("{n}", format_args!("holds for the first page alone: a second would be {next}"));
        }

        let scales: Vec<String> = variants.all.iter().map(|variant| float(variant.scale)).collect();
        if scales != ["1.0"] {
            self.settings.set("scales", format!("[{}]", scales.join(", ")));
        }
        // The game was laid out with sprites that are not padded.
        if scales.len() > 1 {
            self.settings.set("same_size", false);
        }
        if variants.source_scale != 1.0 {
            self.settings.set("source_scale", float(variants.source_scale));
        }
    }

    fn read_sprites(&mut self, top: Value, variants: &Variants) -> Result<()> {
        let sprites = Sprites::read(top, paths::parent(&self.origin), variants.source_scale)?;
        if let Some(pivot) = sprites.pivot {
            self.settings.set("pivot", point(pivot));
            if self.exporter == Exporter::Json {
                self.losses.add("writePivotPoints", "gives each frame an `anchor` here, and no `pivot`");
            }
        }
        for file in self.sources.files() {
            self.files.insert(file.to_owned(), sprites.settings_of(file, &mut self.losses)?);
        }
        // A file that is listed alone is known by its own name.
        for listed in self.sources.listed.iter().filter(|listed| self.prepends_folder && !listed.is_folder) {
            if let Some(settings) = self.files.get_mut(&listed.path) {
                settings.set("frame_names", "Short");
            }
        }
        let has_nine_slice = self.files.iter().any(|(file, own)| own.has("borders") || is_nine_patch(file));
        if self.exporter == Exporter::LibGdx && has_nine_slice && self.settings.has("rotate") {
            self.settings.unset("rotate");
            self.losses.add("allowRotation", "is left off, since libGDX cannot load a nine-slice that is turned");
        }
        Ok(())
    }

    fn read_normal_maps(&mut self, top: Value) -> Result<()> {
        if !top.get("packNormalMaps").flag(false)? {
            return Ok(());
        }
        let is_used =
            |suffix: &&str| self.files.keys().any(|file| split_extension(&paths::file_name(file)).0.ends_with(suffix));
        let given = Some(top.get("normalMapSuffix").text()).filter(|suffix| !suffix.is_empty());
        let suffix = given.or_else(|| NORMAL_SUFFIXES.iter().copied().find(is_used)).unwrap_or(NORMAL_SUFFIXES[0]);
        if crate::steps::atlas::is_suffix(suffix) {
            self.settings.set("companions", format!("[{}]", quoted(suffix)));
            self.normal_suffix = Some(suffix.to_owned());
        } else {
            self.losses.add("normalMapSuffix", "cannot be part of a page's name, so normal maps are frames");
        }
        if !top.get("normalMapFilter").text().is_empty() {
            self.losses
                .no_equal("normalMapFilter", format_args!("a normal map lies beside its sprite, and ends in {suffix}"));
        }
        if !top.get("normalMapSheetFileName").text().is_empty() {
            self.losses
                .no_equal("normalMapSheetFileName", format_args!("that page is named as the other, with {suffix}"));
        }
        Ok(())
    }
}
