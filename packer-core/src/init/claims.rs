//! The output ids that are spoken for, so that no two that `init` leads to collide on any platform.

use std::collections::BTreeSet;

use crate::names::folded;

#[derive(Default, Clone)]
pub struct Claims(BTreeSet<String>);

/// `first`, `other`, `other2`, `other3` and so on.
pub fn numbered<'a>(first: &str, other: &'a str) -> impl Iterator<Item = String> + use<'a> {
    [first.to_owned(), other.to_owned()].into_iter().chain((2..).map(move |number| format!("{other}{number}")))
}

/// An id's stem without the number that a later page adds.
fn first_page(stem: &str) -> &str {
    let is_page = |(_, page): &(&str, &str)| !page.is_empty() && page.bytes().all(|byte| byte.is_ascii_digit());
    stem.rsplit_once('-').filter(is_page).map_or(stem, |(first, _)| first)
}

impl Claims {
    fn starting_with<'a>(&'a self, start: &'a str) -> impl Iterator<Item = &'a String> {
        self.0.range(start.to_owned()..).take_while(move |id| id.starts_with(start))
    }

    /// Takes an id, unless it is taken as a file or as a folder, or a folder of it is taken as a file.
    pub fn take(&mut self, id: &str) -> bool {
        let id = folded(id);
        let clashes = self.starting_with(&format!("{id}/")).next().is_some()
            || id.match_indices('/').any(|(end, _)| self.0.contains(&id[..end]));
        !clashes && self.0.insert(id)
    }

    /// Takes the ids of these atlases, however many pages they come to have, or takes nothing.
    pub fn take_atlases(&mut self, stems: &[String]) -> bool {
        let mut trial = self.clone();
        for stem in stems.iter().map(|stem| folded(stem)) {
            let is_page = |id: &String| {
                let file = &id[..stem.len() + id[stem.len()..].find('/').unwrap_or(id.len() - stem.len())];
                [".png", ".json"].iter().filter_map(|end| file.strip_suffix(end)).any(|it| first_page(it) == stem)
            };
            let clashes =
                trial.starting_with(&stem).any(is_page) || trial.0.contains(&format!("{}.json", first_page(&stem)));
            if clashes || !trial.take(&format!("{stem}.png")) || !trial.take(&format!("{stem}.json")) {
                return false;
            }
        }
        *self = trial;
        true
    }
}

#[test]
fn an_atlas_is_refused_where_any_page_of_it_could_collide() {
    let mut claims = Claims::default();
    assert!(claims.take("Hero-2.png") && claims.take("ui") && claims.take("map.json/a.txt"));
    let mut takes = |stems: &[&str]| claims.take_atlases(&stems.iter().map(|it| it.to_string()).collect::<Vec<_>>());
    assert!(!takes(&["hero"]) && !takes(&["UI/menu"]) && !takes(&["map"]) && !takes(&["a/b", "a/B"]));
    assert!(!takes(&["world", "world-1"]) && !takes(&["world-1", "world"]));
    assert!(takes(&["world", "world-map", "ui", "a/b"]));
}
