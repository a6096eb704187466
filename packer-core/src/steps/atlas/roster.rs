//! Which sources an atlas uses at one scale, and as what.
//!
//! Each source is a sprite, with two exceptions. Of several drawings of one picture (`hero.png`, `hero@2x.png`), only
//! the one that suits the scale is used. And a companion (`hero_n.png`) belongs to the sprite that it is named after.

use std::collections::HashMap;

use super::Atlas;
use super::naming::FrameName;
use crate::Diagnostic;
use crate::step::{Group, Input};
use crate::steps::picture::{Drawing, Marked, best_drawn};

/// One sprite.
pub struct Member<'a> {
    pub input: &'a Input,
    pub name: FrameName,
    /// The scale at which it was drawn.
    pub source_scale: f64,
    /// Its companion for each suffix.
    pub companions: Vec<Option<&'a Input>>,
}

pub struct Roster<'a> {
    pub scale: f64,
    /// Sorted by path, less any scale mark.
    pub members: Vec<Member<'a>>,
    /// Companions that are missing, left over or given twice.
    pub warnings: Vec<Diagnostic>,
}

struct Source<'a> {
    input: &'a Input,
    drawing: Drawing<'a>,
}

impl<'a> Roster<'a> {
    pub fn new(atlas: &Atlas, group: &Group<'a>, scale: f64) -> Self {
        let sources = best_drawings(group.inputs, scale);
        let member = |source: &Source<'a>| Member {
            input: source.input,
            name: FrameName::of(source.input, group),
            source_scale: source.drawing.scale,
            companions: vec![None; atlas.companions.len()],
        };
        let mut roster = Self { scale, members: sources.iter().map(member).collect(), warnings: Vec::new() };
        if !atlas.companions.is_empty() {
            roster.pair(&atlas.companions, &sources);
            roster.warn_of_missing(&atlas.companions);
        }
        roster
    }

    /// Moves each companion from the members to the sprite that it belongs to.
    fn pair(&mut self, suffixes: &[String], sources: &[Source<'a>]) {
        let names: Vec<Marked> = sources.iter().map(|source| Marked::new(&source.drawing.name)).collect();
        // Extensions may differ, as between a JPEG and its PNG of normals.
        let mut sprites = HashMap::<(&str, &str), Vec<usize>>::new();
        let mut is_companion = vec![false; sources.len()];
        // A sprite's name is shorter than its companions', so it is known to be a sprite before they are looked at.
        let mut order: Vec<usize> = (0..sources.len()).collect();
        order.sort_by_key(|&index| names[index].before.len());
        for index in order {
            let Marked { before, mark, .. } = names[index];
            let input = sources[index].input;
            let owners_by = |(kind, suffix): (usize, &String)| {
                Some((kind, sprites.get(&(before.strip_suffix(suffix.as_str())?, mark))?))
            };
            if let Some((kind, owners)) = suffixes.iter().enumerate().find_map(owners_by) {
                is_companion[index] = true;
                for &owner in owners {
                    self.attach(owner, kind, input);
                }
                continue;
            }
            if let Some(owner) = suffixes.iter().find_map(|suffix| before.strip_suffix(suffix.as_str())) {
                let message = format!("it is named as a companion, but there is no sprite `{owner}`, so it is a frame");
                self.warnings.push(Diagnostic::warning("companion_alone", message).with_path(input.name()));
            }
            sprites.entry((before, mark)).or_default().push(index);
        }
        let mut is_companion = is_companion.into_iter();
        self.members.retain(|_| is_companion.next() == Some(false));
    }

    fn attach(&mut self, owner: usize, kind: usize, companion: &'a Input) {
        let member = &mut self.members[owner];
        let Some(first) = member.companions[kind] else {
            member.companions[kind] = Some(companion);
            return;
        };
        let message = format!("it is left out, since {} has the companion {}", member.input.name(), first.name());
        self.warnings.push(Diagnostic::warning("companion_twice", message).with_path(companion.name()));
    }

    fn warn_of_missing(&mut self, suffixes: &[String]) {
        for (kind, suffix) in suffixes.iter().enumerate() {
            let mut lacking = self.members.iter().filter(|member| member.companions[kind].is_none());
            let Some(first) = lacking.next() else { continue };
            let message = match lacking.count() {
                0 => format!("it has no `{suffix}` companion, so its place on that page is clear"),
                more => {
                    format!("it and {more} more have no `{suffix}` companion, so their places on that page are clear")
                }
            };
            self.warnings.push(Diagnostic::warning("companion_missing", message).with_path(first.input.name()));
        }
    }
}

/// Of each picture, the drawing that suits this scale. Two that were drawn at one scale both stay, to be reported as a
/// clash of names.
fn best_drawings(inputs: &[Input], scale: f64) -> Vec<Source<'_>> {
    let source = |input| Source { input, drawing: Input::settings::<Atlas>(input).picture().drawing(input.name()) };
    let mut sources: Vec<Source> = inputs.iter().map(source).collect();
    sources.sort_by(|a, b| a.drawing.name.cmp(&b.drawing.name));
    let mut is_best = Vec::with_capacity(sources.len());
    for picture in sources.chunk_by(|a, b| a.drawing.name == b.drawing.name) {
        let scales = || picture.iter().map(|source| source.drawing.scale);
        let best = best_drawn(scales(), scale);
        is_best.extend(scales().map(|own| Some(own) == best));
    }
    sources.into_iter().zip(is_best).filter_map(|(source, is_best)| is_best.then_some(source)).collect()
}
