//! Which numbered files are the frames of one animation.
//!
//! A rule reads a file's name as an animation's name and a number. Files that give one name are a sequence if there
//! are two or more, in the order of their numbers. `Similar` then asks whether their sizes agree.

use std::collections::BTreeMap;
use std::ops::Range;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The longest side of a frame that was cropped to its content. Larger pictures of unequal sizes are backgrounds.
const LARGEST_CROPPED: u32 = 512;

/// How numbered files are found to be an animation.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema)]
pub enum Sequences {
    /// Files that differ only in their last number.
    Numbered,
    /// Files that differ only in a frame number, and are of like sizes.
    Similar,
    /// Files that end in a number, by their name less that and one `-` or `_`, as AssetPack does.
    Suffix,
}

/// A source of one frame.
pub struct Still<'a> {
    /// Its frame's name, without the extension.
    pub stem: &'a str,
    pub size: (u32, u32),
    pub rule: Sequences,
    /// The caller's number for it.
    pub index: usize,
}

#[derive(Debug, PartialEq)]
pub struct Sequence {
    pub name: String,
    /// The `index` of each still, in play order.
    pub frames: Vec<usize>,
    /// The number that each is known by, if that is its file's and not its place in the order.
    pub numbers: Option<Vec<u32>>,
}

/// A still's place in a sequence.
struct Entry<'a> {
    name: String,
    /// Without leading zeros.
    number: &'a str,
    still: &'a Still<'a>,
}

pub fn find(stills: &[Still]) -> Vec<Sequence> {
    let mut series = BTreeMap::<(String, Sequences), Vec<Entry>>::new();
    let mut unnumbered = BTreeMap::new();
    for still in stills {
        match still.rule.read(still.stem) {
            Some((name, number)) => {
                series.entry(still.rule.key(&name)).or_default().push(Entry { name, number, still });
            }
            None if still.rule == Sequences::Similar => _ = unnumbered.insert(still.rule.key(still.stem), still),
            None => {}
        }
    }
    let mut found = Vec::new();
    for (key, mut entries) in series {
        entries.sort_by_key(|entry| (entry.number.len(), entry.number, entry.still.index));
        // A file manager leaves the first of its copies unnumbered: `walk`, `walk (2)`, `walk (3)`.
        if let Some(&still) = unnumbered.get(&key).filter(|_| entries[0].number == "2") {
            entries.insert(0, Entry { name: entries[0].name.clone(), number: "1", still });
        }
        let rule = key.1;
        if entries.len() < 2 || (rule == Sequences::Similar && !sizes_agree(&entries)) {
            continue;
        }
        let numbers = entries.iter().map(|entry| format!("0{}", entry.number).parse().ok());
        found.push(Sequence {
            name: entries[0].name.clone(),
            frames: entries.iter().map(|entry| entry.still.index).collect(),
            numbers: if rule == Sequences::Suffix { numbers.collect() } else { None },
        });
    }
    found
}

/// Whether they have one size, or look like frames that were cropped: three or more and none large, of which most
/// have one size or each side is within a quarter of the one before.
fn sizes_agree(entries: &[Entry]) -> bool {
    let sizes: Vec<(u32, u32)> = entries.iter().map(|entry| entry.still.size).collect();
    let mut sorted = sizes.clone();
    sorted.sort_unstable();
    let alike = sorted.chunk_by(|a, b| a == b).map(<[_]>::len).max().unwrap_or(0);
    if alike == sizes.len() {
        return true;
    }
    if sizes.len() < 3 || sizes.iter().any(|&(width, height)| width.max(height) > LARGEST_CROPPED) {
        return false;
    }
    let is_near = |a: u32, b: u32| a.abs_diff(b) <= a.max(b) / 4;
    let are_most_alike = alike >= 3 && 2 * alike > sizes.len();
    are_most_alike || sizes.windows(2).all(|pair| is_near(pair[0].0, pair[1].0) && is_near(pair[0].1, pair[1].1))
}

impl Sequences {
    /// What the files of one sequence share.
    fn key(self, name: &str) -> (String, Self) {
        (if self == Self::Similar { name.to_lowercase() } else { name.to_owned() }, self)
    }

    /// The name of the animation that a file belongs to, and its number in it, without leading zeros.
    fn read(self, stem: &str) -> Option<(String, &str)> {
        if self == Self::Suffix {
            let before = stem.trim_end_matches(|c: char| c.is_ascii_digit());
            let name = before.strip_suffix(['-', '_']).unwrap_or(before);
            return (before != stem).then(|| (name.to_owned(), stem[before.len()..].trim_start_matches('0')));
        }
        let is_scale = |mark: &str| mark.strip_suffix('x').is_some_and(|number| number.parse::<f64>().is_ok());
        let stem = stem.rsplit_once('@').filter(|(_, mark)| is_scale(mark)).map_or(stem, |(stem, _)| stem);
        let (folder, mut file) = stem.split_at(stem.rfind('/').map_or(0, |slash| slash + 1));
        if self == Self::Similar {
            // GIF splitters add each frame's own delay: `frame_03_delay-0.1s`.
            file = file.rsplit_once("_delay-").filter(|(_, time)| time.ends_with('s')).map_or(file, |(file, _)| file);
        }
        let counts = |digits: &Range<usize>| self == Self::Numbered || !is_label(file, digits);
        let digits = numbers_from_last(file).find(counts)?;
        Some((name_around(folder, file, &digits), file[digits].trim_start_matches('0')))
    }
}

/// The runs of digits in a name.
fn numbers_from_last(file: &str) -> impl Iterator<Item = Range<usize>> {
    let last_before = |limit: usize| {
        let end = file[..limit].rfind(|c: char| c.is_ascii_digit())? + 1;
        Some(file[..end].trim_end_matches(|c: char| c.is_ascii_digit()).len()..end)
    };
    std::iter::successors(last_before(file.len()), move |digits| last_before(digits.start))
}

/// Whether a number is part of a size or a version, such as `64x64`, `32px`, `2x` or `v2`, and so counts no frames.
fn is_label(file: &str, digits: &Range<usize>) -> bool {
    let before = file[..digits.start].to_ascii_lowercase();
    let after = file[digits.end..].to_ascii_lowercase();
    let is_letter = |c: char| c.is_alphabetic();
    let has_unit = ["x", "px"].iter().any(|unit| after.strip_prefix(unit).is_some_and(|it| !it.starts_with(is_letter)));
    let is_height = before.strip_suffix('x').is_some_and(|rest| rest.ends_with(|c: char| c.is_ascii_digit()));
    let is_version = before.strip_suffix('v').is_some_and(|rest| !rest.is_empty() && !rest.ends_with(is_letter));
    has_unit || is_height || is_version
}

/// A path without one of its numbers: `walk_2`, `walk-02`, `walk2`, `walk (2)`, `2_walk` and `walk/2` are all `walk`.
fn name_around(folder: &str, file: &str, digits: &Range<usize>) -> String {
    let is_separator = |c: char| " _-.#()[]".contains(c);
    let after = &file[digits.end..];
    let words = [file[..digits.start].trim_end_matches(is_separator), after.trim_start_matches(is_separator)];
    let joint = after.chars().next().filter(|c| " _-.".contains(*c)).unwrap_or('_');
    match words {
        ["", ""] if folder.is_empty() => "animation".to_owned(),
        ["", ""] => folder.trim_end_matches('/').to_owned(),
        [word, ""] | ["", word] => format!("{folder}{word}"),
        [first, second] => format!("{folder}{first}{joint}{second}"),
    }
}

#[cfg(test)]
mod tests {
    use super::Sequences::{Numbered, Similar, Suffix};
    use super::*;

    /// Each sequence of these square files, as `name: indices`.
    fn found(rule: Sequences, files: &[(&str, u32)]) -> Vec<String> {
        let still = |(index, &(stem, side))| Still { stem, size: (side, side), rule, index };
        let stills: Vec<Still> = files.iter().enumerate().map(still).collect();
        find(&stills).iter().map(|it| format!("{}: {:?}", it.name, it.frames)).collect()
    }

    #[test]
    fn numbers_are_found_however_artists_write_them() {
        let files = ["walk_2", "walk-02", "walk2", "walk (2)", "walk.0002", "walk 2", "02_walk", "walk/2", "walk_2@2x"];
        for rule in [Numbered, Similar] {
            for file in files {
                assert_eq!(rule.read(&format!("a1/{file}")), Some(("a1/walk".to_owned(), "2")), "{file}");
            }
            assert_eq!(rule.read("orc2_run_10_left"), Some(("orc2_run_left".to_owned(), "10")));
            assert_eq!(rule.read("a1/idle"), None);
        }
    }

    #[test]
    fn similar_passes_over_sizes_versions_and_delays() {
        for (file, name) in [
            ("boom_03_64x64", "boom_64x64"),
            ("boom_03_32px", "boom_32px"),
            ("boom3_V2", "boom_V2"),
            ("frame_03_delay-0.08s", "frame"),
            ("fx3", "fx"),
            ("rev3", "rev"),
        ] {
            assert_eq!(Similar.read(file), Some((name.to_owned(), "3")), "{file}");
        }
        assert_eq!(Similar.read("icon_16x16"), None);
    }

    #[test]
    fn similar_takes_an_unnumbered_first_frame_and_any_letter_case() {
        assert_eq!(found(Similar, &[("run (2)", 8), ("Run (3)", 8), ("run", 8)]), ["run: [2, 0, 1]"]);
        assert_eq!(found(Similar, &[("run", 8), ("run_1", 8), ("run_2", 8)]), ["run: [1, 2]"]);
    }

    #[test]
    fn similar_tells_cropped_frames_from_pictures_of_other_sizes() {
        assert_eq!(found(Similar, &[("a1", 66), ("a2", 72), ("a3", 60)]), ["a: [0, 1, 2]"]);
        assert_eq!(found(Similar, &[("a1", 1080), ("a2", 1080)]), ["a: [0, 1]"]);
        assert_eq!(found(Similar, &[("a1", 32), ("a2", 64), ("a3", 64), ("a4", 64)]), ["a: [0, 1, 2, 3]"]);
        for sides in [&[66, 72][..], &[16, 32, 64], &[1080, 1200, 1024]] {
            let files: Vec<_> = ["a1", "a2", "a3"].into_iter().zip(sides.iter().copied()).collect();
            assert!(found(Similar, &files).is_empty(), "{sides:?}");
            assert_eq!(found(Numbered, &files).len(), 1);
        }
    }

    #[test]
    fn suffix_drops_the_last_number_and_one_separator() {
        let files = ["a__10", "a__9", "b-1", "b2", "c 1", "c 2", "d/1", "d/2", "e_1_x", "e_2_x", "f_1"];
        assert_eq!(
            found(Suffix, &files.map(|stem| (stem, 8))),
            ["a_: [1, 0]", "b: [2, 3]", "c : [4, 5]", "d/: [6, 7]"]
        );
    }
}
