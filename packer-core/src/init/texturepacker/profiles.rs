//! Sprites whose colours will change: TexturePacker packs the stored samples, and whypack applies their profile.
//!
//! `srgb: false` is no equal, since it also stops alpha from weighting colour.

use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::paths;
use super::sheet::Sheet;
use super::sprites::MOST_BYTES;
use crate::media::art::{self, Art};
use crate::names::split_extension;
use crate::run::Budget;
use crate::workers::guarded;
use crate::{Diagnostic, disk};

pub fn note(sheet: &mut Sheet) {
    let budget = Budget::default();
    let is_normal_map = |file: &Path| {
        sheet.normal_suffix.as_ref().is_some_and(|suffix| split_extension(&paths::file_name(file)).0.ends_with(suffix))
    };
    let sprites = Vec::from_iter(sheet.files.keys().filter(|file| !is_normal_map(file)));
    let converted: Vec<&PathBuf> = sprites.into_par_iter().filter(|file| is_converted(file, &budget)).collect();
    let Some(first) = converted.first() else { return };
    let name = paths::relative(paths::parent(&sheet.origin), first);
    let have = match converted.len() - 1 {
        0 => "has".to_owned(),
        more => format!("and {more} more have"),
    };
    let consequence = "which TexturePacker ignores and whypack applies: remove it to keep the game's colours";
    sheet.losses.add(&name, format_args!("{have} a colour profile, {consequence}"));
}

fn is_converted(file: &Path, budget: &Budget) -> bool {
    let Ok(bytes) = disk::read(file, MOST_BYTES) else { return false };
    let _room = budget.reserve(art::memory_needed(&bytes));
    let options = art::Options { first_only: true, ..Default::default() };
    guarded(|| Art::open(&bytes, options).map_err(Diagnostic::from)).flatten().is_ok_and(|art| art.is_converted())
}
