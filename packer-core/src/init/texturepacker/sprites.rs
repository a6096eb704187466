//! What a `.tps` file says of single sprites: pivots, nine-slices and scales, as a block's overrides.

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};

use super::block::{Losses, Settings, float};
use super::document::{Result, Value};
use super::paths;
use crate::init::globs::literal;
use crate::media::art::{self, Art};
use crate::steps::picture::SOURCE_SCALES;
use crate::workers::guarded;
use crate::{Diagnostic, disk};

pub const MOST_BYTES: u64 = 1 << 30;

pub struct Sprites<'a> {
    /// The pivot of a sprite that has none of its own, if pivots are written at all.
    pub pivot: Option<[f64; 2]>,
    source_scale: f64,
    /// By the name that each would have with the `.tps` file's folder as the source folder.
    own: HashMap<String, Value<'a>>,
    folder: &'a Path,
}

impl<'a> Sprites<'a> {
    pub fn read(top: Value<'a>, folder: &'a Path, source_scale: f64) -> Result<Self> {
        let all = top.get("globalSpriteSettings");
        let usual = all.get("defaultPivotPoint").numbers()?.unwrap_or([0.5, 0.5]);
        let pivot = all.get("writePivotPoints").flag(false)?.then_some(usual);
        let entries = top.get("individualSpriteSettings").entries().into_iter();
        let own = entries.map(|entry| (paths::source_name(folder, &paths::join(folder, entry.key)), entry)).collect();
        Ok(Self { pivot, source_scale, own, folder })
    }

    /// The settings in which a sprite differs from its block.
    pub fn settings_of(&self, file: &Path, losses: &mut Losses) -> Result<Settings> {
        let mut settings = Settings::default();
        if is_named_as_nine_patch(file) && !is_nine_patch(file) {
            settings.set("nine_patch", "false");
        }
        let name = paths::source_name(self.folder, file);
        let Some(&own) = self.own.get(&name) else { return Ok(settings) };
        let pivot = own.get("pivotPoint").numbers()?;
        if let Some(pivot) = pivot.filter(|&pivot| self.pivot.is_some_and(|usual| usual != pivot)) {
            settings.set("pivot", point(pivot));
        }
        // A `.9.png` has its borders in its own pixels, where whypack reads them too.
        if own.get("scale9Enabled").flag(false)? && !is_nine_patch(file) {
            let centre = own.get("scale9Borders");
            match borders(centre.numbers()?.ok_or_else(|| centre.refuse("is missing"))?, file) {
                Some([left, top, right, bottom]) => {
                    settings.set("borders", format!("({left}, {top}, {right}, {bottom})"))
                }
                None => losses.add("scale9Borders", format_args!("of {name} do not fit the picture, and are left out")),
            }
        }
        let source_scale = self.source_scale / own.get("spriteScale").scale()?;
        if !SOURCE_SCALES.contains(&source_scale) {
            losses.add("spriteScale", format_args!("of {name} is past the range of `source_scale`, and is left out"));
        } else if source_scale != self.source_scale {
            settings.set("source_scale", float(source_scale));
        }
        Ok(settings)
    }
}

pub fn point([x, y]: [f64; 2]) -> String {
    format!("({}, {})", float(x), float(y))
}

/// A frame such as `hp.9.png` has the name of one, and no markers.
pub fn is_nine_patch(file: &Path) -> bool {
    is_named_as_nine_patch(file) && open(file, art::Options { nine_patch: true, ..Default::default() }).is_some()
}

fn open(file: &Path, options: art::Options) -> Option<Art> {
    let bytes = disk::read(file, MOST_BYTES).ok()?;
    guarded(|| Art::open(&bytes, options).map_err(Diagnostic::from)).flatten().ok()
}

fn is_named_as_nine_patch(file: &Path) -> bool {
    paths::file_name(file).to_ascii_lowercase().ends_with(".9.png")
}

/// TexturePacker gives the centre of a nine-slice, so the right and bottom borders follow from the picture's size.
fn borders([x, y, w, h]: [f64; 4], file: &Path) -> Option<[u32; 4]> {
    let art = open(file, art::Options::default())?;
    let borders = [x, y, f64::from(art.info().width) - x - w, f64::from(art.info().height) - y - h];
    let fits = borders.iter().chain([&w, &h]).all(|&length| length >= 0.0);
    fits.then(|| borders.map(|length| length as u32))
}

/// An override for each file with settings of its own, or one for a whole folder whose files have the same.
pub fn overrides(source: &Path, files: &BTreeMap<PathBuf, Settings>) -> Vec<(String, Settings)> {
    let mut folders = BTreeMap::<&Path, Vec<(&Path, &Settings)>>::new();
    for (file, settings) in files {
        folders.entry(paths::parent(file)).or_default().push((file, settings));
    }
    let mut overrides = Vec::new();
    for (folder, files) in folders {
        let first = files[0].1;
        if files.len() > 1 && files.iter().all(|(_, settings)| *settings == first) {
            let name = paths::source_name(source, folder);
            let glob = if name.is_empty() { "*".to_owned() } else { format!("{}/*", literal(&name)) };
            overrides.push((glob, first.clone()));
        } else {
            let each = files.into_iter();
            overrides.extend(each.map(|(file, own)| (literal(&paths::source_name(source, file)), own.clone())));
        }
    }
    overrides.retain(|(_, settings)| !settings.is_empty());
    overrides
}
