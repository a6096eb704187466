//! Animations, from numbered file names and from a source's own tags.

use std::collections::BTreeMap;

use serde::Serialize;

use super::sprite::Sprite;
use crate::names::split_extension;

#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Animation {
    pub name: String,
    /// Indices of frames, in play order.
    pub frames: Vec<usize>,
    pub looping: bool,
}

/// The name of the animation that a file belongs to, and its number in it, without leading zeros. The number is the
/// last one in the file's name: `walk_2`, `walk-02`, `walk2`, `walk (2)`, `2_walk` and `walk/2` are all `walk`.
pub fn numbered(path: &str) -> Option<(String, &str)> {
    let stem = split_extension(path).0;
    let is_scale = |mark: &str| mark.strip_suffix('x').is_some_and(|number| number.parse::<f64>().is_ok());
    let stem = stem.rsplit_once('@').filter(|(_, mark)| is_scale(mark)).map_or(stem, |(stem, _)| stem);
    let (folder, file) = stem.split_at(stem.rfind('/').map_or(0, |slash| slash + 1));
    let end = file.rfind(|c: char| c.is_ascii_digit())? + 1;
    let before = file[..end].trim_end_matches(|c: char| c.is_ascii_digit());
    let is_separator = |c: char| " _-.#()[]".contains(c);
    let words = [before.trim_end_matches(is_separator), file[end..].trim_start_matches(is_separator)];
    let joint = file[end..].chars().next().filter(|c| " _-.".contains(*c)).unwrap_or('_');
    let name = match words {
        ["", ""] if folder.is_empty() => "animation".to_owned(),
        ["", ""] => folder.trim_end_matches('/').to_owned(),
        [word, ""] | ["", word] => format!("{folder}{word}"),
        [first, second] => format!("{folder}{first}{joint}{second}"),
    };
    Some((name, file[before.len()..end].trim_start_matches('0')))
}

/// The animations of these sources, each given with the index of its first frame. Sorted by name.
pub fn find<'a>(sources: impl Iterator<Item = (&'a str, &'a Sprite, usize)>) -> Vec<Animation> {
    let (mut series, mut found) = (BTreeMap::<String, Vec<(usize, &str, usize)>>::new(), Vec::new());
    for (path, sprite, first) in sources {
        let stem = split_extension(path).0;
        found.extend(sprite.tags.iter().enumerate().map(|(index, tag)| Animation {
            name: if tag.name.is_empty() { format!("{stem}/{index}") } else { format!("{stem}/{}", tag.name) },
            frames: tag.frames.iter().map(|&frame| first + frame as usize).collect(),
            looping: tag.looping,
        }));
        if sprite.frames.len() > 1 && sprite.tags.is_empty() {
            found.push(Animation {
                name: stem.to_owned(),
                frames: (first..first + sprite.frames.len()).collect(),
                looping: true,
            });
        } else if let Some((name, number)) =
            numbered(path).filter(|_| sprite.frames.len() == 1 && !stem.ends_with(".9"))
        {
            series.entry(name).or_default().push((number.len(), number, first));
        }
    }
    for (name, mut frames) in series.into_iter().filter(|(_, frames)| frames.len() > 1) {
        frames.sort_unstable();
        found.push(Animation { name, frames: frames.into_iter().map(|(.., frame)| frame).collect(), looping: true });
    }
    let mut named = BTreeMap::new();
    for animation in found {
        let mut names =
            [animation.name.clone()].into_iter().chain((2..).map(|count| format!("{}-{count}", animation.name)));
        let name = names.find(|name| !named.contains_key(name)).unwrap_or_default();
        named.insert(name.clone(), Animation { name, ..animation });
    }
    named.into_values().collect()
}

#[test]
fn numbers_are_found_however_artists_write_them() {
    for file in ["walk_2", "walk-02", "walk2", "walk (2)", "walk.0002", "walk 2", "02_walk", "walk/2", "walk_2@2x"] {
        assert_eq!(numbered(&format!("a1/{file}.png")), Some(("a1/walk".to_owned(), "2")), "{file}");
    }
    assert_eq!(numbered("orc2_run_10_left.png"), Some(("orc2_run_left".to_owned(), "10")));
    assert_eq!(numbered("a1/idle.png"), None);
}
