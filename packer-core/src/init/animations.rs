//! Whether an atlas's numbered files call for the more careful rule for animations.

use super::roles::File;
use crate::names::split_extension;
use crate::steps::atlas::sequences::{self, Sequence, Sequences, Still};

/// If `Similar` finds other animations among these sprites than the default does, a comment that says how.
pub fn why_similar(sprites: &[&File]) -> Option<String> {
    let numbered = found(sprites, Sequences::Numbered);
    let similar = found(sprites, Sequences::Similar);
    let is_in =
        |sequence: &Sequence, others: &[Sequence]| others.iter().any(|it| it.frames.contains(&sequence.frames[0]));
    if let Some(stills) = numbered.iter().find(|sequence| !is_in(sequence, &similar)) {
        return Some(format!(
            "`Similar` takes numbered files that are not alike, such as {}, for stills.",
            stills.name
        ));
    }
    let gained = similar.iter().find(|sequence| !numbered.contains(sequence))?;
    Some(format!("`Similar` finds every frame of animations such as {}.", gained.name))
}

fn found(sprites: &[&File], rule: Sequences) -> Vec<Sequence> {
    let mut stills = Vec::new();
    for (index, file) in sprites.iter().enumerate() {
        let stem = split_extension(&file.name).0;
        if file.frames == 1 && !stem.ends_with(".9") {
            stills.push(Still { stem, size: file.size, rule, index });
        }
    }
    sequences::find(&stills)
}
