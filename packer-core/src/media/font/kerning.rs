//! The kerning of each pair of some characters, from OpenType's `kern` feature or else from the older `kern` table.
//!
//! A shaper would have to be asked of every pair, and a font for Chinese has millions. The tables list only those that
//! are kerned. Kerning that depends on a third glyph has no place in a bitmap font.

use std::collections::{BTreeMap, BTreeSet};

use skrifa::raw::tables::gpos::{Gpos, PairPos, PairPosFormat1, PairPosFormat2, PositionSubtables};
use skrifa::raw::tables::kern::SubtableKind;
use skrifa::raw::{ReadError, TableProvider};
use skrifa::{FontRef, GlyphId, Tag};

use super::{Work, damaged};
use crate::media::{MediaError, Result, limits};

/// The name of both the feature and the older table.
pub const KERN: Tag = Tag::new(b"kern");
/// A search of a table costs about this many of the steps that `Work` counts.
const STEPS_PER_SEARCH: u64 = 20;

pub struct Pair {
    pub first: char,
    pub second: char,
    /// In pixels, and never 0.
    pub amount: i32,
}

/// In the font's units, by the two glyphs.
type Amounts = BTreeMap<(GlyphId, GlyphId), i32>;

fn unreadable(_: ReadError) -> MediaError {
    damaged("its kerning cannot be read")
}

fn check_count(count: usize) -> Result<()> {
    limits::check_count(count as u64, limits::KERNING_PAIRS, "kerning pairs", "ask for fewer characters")
}

/// Sorted, if the characters are.
pub fn pairs(font: &FontRef, wanted: &[(char, GlyphId)], scale: f64, work: &mut Work) -> Result<Vec<Pair>> {
    let mut characters = BTreeMap::<GlyphId, Vec<char>>::new();
    for &(character, glyph) in wanted {
        characters.entry(glyph).or_default().push(character);
    }
    let glyphs = characters.keys().copied().collect();
    let amounts = match font.gpos() {
        Ok(gpos) if has_feature(font) => from_feature(&gpos, &glyphs, work)?,
        _ => from_table(font, &glyphs)?,
    };
    let mut pairs = Vec::new();
    for ((first, second), units) in amounts {
        let amount = (f64::from(units) * scale).round() as i32;
        if amount == 0 {
            continue;
        }
        for &first in &characters[&first] {
            pairs.extend(characters[&second].iter().map(|&second| Pair { first, second, amount }));
            check_count(pairs.len())?;
        }
    }
    pairs.sort_by_key(|pair| (pair.first, pair.second));
    Ok(pairs)
}

/// Whether it kerns in OpenType's way, beside which a shaper pays the older table no heed.
pub fn has_feature(font: &FontRef) -> bool {
    let features = font.gpos().and_then(|gpos| gpos.feature_list());
    features.is_ok_and(|list| list.feature_records().iter().any(|record| record.feature_tag() == KERN))
}

/// Each script has its own lookups. A pair takes the amount of the first script that has one, with Latin first.
fn from_feature(gpos: &Gpos, glyphs: &BTreeSet<GlyphId>, work: &mut Work) -> Result<Amounts> {
    let lookups = gpos.lookup_list().map_err(unreadable)?.lookups();
    let mut amounts = Amounts::new();
    for script in lookups_by_script(gpos).map_err(unreadable)? {
        let mut of_script = Amounts::new();
        for index in script {
            let subtables = lookups.get(index.into()).and_then(|lookup| lookup.subtables()).map_err(unreadable)?;
            let PositionSubtables::Pair(subtables) = subtables else { continue };
            let mut lookup = Lookup { open: glyphs.clone(), glyphs, amounts: Amounts::new() };
            for subtable in subtables.iter() {
                let pairs_seen = subtable.and_then(|subtable| lookup.add(&subtable)).map_err(unreadable)?;
                work.spend(STEPS_PER_SEARCH * (glyphs.len() as u64 + pairs_seen))?;
                check_count(lookup.amounts.len())?;
            }
            for (pair, units) in lookup.amounts {
                *of_script.entry(pair).or_default() += units;
            }
            check_count(of_script.len())?;
        }
        for (pair, units) in of_script.into_iter().filter(|&(_, units)| units != 0) {
            amounts.entry(pair).or_insert(units);
        }
        check_count(amounts.len())?;
    }
    Ok(amounts)
}

/// For each script's default language, each different set once.
fn lookups_by_script(gpos: &Gpos) -> std::result::Result<Vec<BTreeSet<u16>>, ReadError> {
    let scripts = gpos.script_list()?;
    let features = gpos.feature_list()?;
    let mut records = Vec::from_iter(scripts.script_records());
    records.sort_by_key(|record| record.script_tag() != Tag::new(b"latn"));
    let mut sets = Vec::new();
    for record in records {
        let Some(language) = record.script(scripts.offset_data())?.default_lang_sys().transpose()? else { continue };
        let mut set = BTreeSet::new();
        let listed =
            language.feature_indices().iter().filter_map(|at| features.feature_records().get(usize::from(at.get())));
        for feature in listed.filter(|feature| feature.feature_tag() == KERN) {
            set.extend(feature.feature(features.offset_data())?.lookup_list_indices().iter().map(|at| at.get()));
        }
        if !sets.contains(&set) {
            sets.push(set);
        }
    }
    Ok(sets)
}

/// In one lookup, the first subtable that has a pair decides it, even with 0.
struct Lookup<'a> {
    glyphs: &'a BTreeSet<GlyphId>,
    /// The first glyphs that no subtable of classes has taken. Such a one has every pair of a glyph that it covers.
    open: BTreeSet<GlyphId>,
    amounts: Amounts,
}

impl Lookup<'_> {
    /// Gives how many pairs it looked at. It adds no more once it has too many.
    fn add(&mut self, subtable: &PairPos) -> std::result::Result<u64, ReadError> {
        match subtable {
            PairPos::Format1(listed) => self.add_listed(listed),
            PairPos::Format2(classes) => self.add_classes(classes),
            // These are for fonts of more than 65,535 glyphs, which no browser loads yet.
            _ => Ok(0),
        }
    }

    fn add_listed(&mut self, listed: &PairPosFormat1) -> std::result::Result<u64, ReadError> {
        let mut seen = 0;
        let coverage = listed.coverage()?;
        for &first in &self.open {
            let Some(index) = coverage.get(first) else { continue };
            for record in listed.pair_sets().get(index as usize)?.pair_value_records().iter() {
                let record = record?;
                let second = GlyphId::from(record.second_glyph());
                if self.glyphs.contains(&second) && has_room(&self.amounts) {
                    let units = record.value_record1().x_advance().unwrap_or(0);
                    self.amounts.entry((first, second)).or_insert(units.into());
                }
                seen += 1;
            }
        }
        Ok(seen)
    }

    fn add_classes(&mut self, classes: &PairPosFormat2) -> std::result::Result<u64, ReadError> {
        let mut seen = 0;
        let coverage = classes.coverage()?;
        let first_classes = classes.class_def1()?;
        let second_classes = classes.class_def2()?;
        let mut members = BTreeMap::<_, Vec<GlyphId>>::new();
        for &glyph in self.glyphs {
            members.entry(second_classes.get(glyph)).or_default().push(glyph);
        }
        for first in self.open.extract_if(.., |first| coverage.get(*first).is_some()) {
            for (&class, seconds) in &members {
                let records = classes.value_record_refs(first_classes.get(first) as u16, class as u16);
                let units = records.and_then(|[record, _]| record.x_advance()).unwrap_or(0);
                if units != 0 && has_room(&self.amounts) {
                    for &second in seconds {
                        self.amounts.entry((first, second)).or_insert(units.into());
                    }
                }
                seen += 1;
            }
        }
        Ok(seen)
    }
}

fn has_room(amounts: &Amounts) -> bool {
    amounts.len() as u64 <= limits::KERNING_PAIRS
}

fn from_table(font: &FontRef, glyphs: &BTreeSet<GlyphId>) -> Result<Amounts> {
    let mut amounts = Amounts::new();
    // A table of over 64 kB states a wrong length, so what seems to follow it is no error.
    for subtable in font.kern().iter().flat_map(|table| table.subtables().map_while(|it| it.ok())) {
        let is_plain = subtable.is_horizontal() && !subtable.is_cross_stream() && !subtable.is_variable();
        let (Ok(SubtableKind::Format0(listed)), true) = (subtable.kind(), is_plain) else { continue };
        for pair in listed.pairs() {
            let both = (pair.left().into(), pair.right().into());
            if glyphs.contains(&both.0) && glyphs.contains(&both.1) {
                *amounts.entry(both).or_default() += i32::from(pair.value());
            }
        }
        check_count(amounts.len())?;
    }
    Ok(amounts)
}
