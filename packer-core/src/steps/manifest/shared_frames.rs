//! Frame names that two sheets share. PixiJS keeps all frames in one cache, so a game gets whichever loaded last.

use std::collections::{BTreeMap, BTreeSet};

use super::assets::File;
use super::constants::read_sheets;
use crate::Diagnostic;
use crate::step::{Context, Stop};

/// Warns once for each pair of atlases that share a name.
pub fn warn<'a>(cx: &mut Context<'a>, files: &[File<'a>]) -> Result<(), Stop> {
    // The pages, scales and formats of one atlas are one asset.
    let sheets = files.iter().filter(|file| file.engine().is_some());
    let atlases: Vec<&str> = sheets.map(|file| file.notes.asset.as_deref().unwrap_or(file.input.name())).collect();
    if atlases.iter().all(|atlas| *atlas == atlases[0]) {
        return Ok(());
    }
    let names = read_sheets(cx, files)?;
    let mut first_with = BTreeMap::<&str, &str>::new();
    let mut shared = BTreeMap::<(&str, &str), BTreeSet<&str>>::new();
    for (&atlas, names) in atlases.iter().zip(&names) {
        for frame in &names.facts.frames {
            let first = *first_with.entry(frame).or_insert(atlas);
            if first != atlas {
                shared.entry((first, atlas)).or_default().insert(frame);
            }
        }
    }
    for ((first, second), frames) in shared {
        let Some(example) = frames.first() else { continue };
        let what = match frames.len() {
            1 => format!("a frame `{example}`"),
            count => format!("{count} frames of the same names, such as `{example}`"),
        };
        let message = format!("the atlases `{first}` and `{second}` both have {what}, and PixiJS keeps one of a name");
        let help = "rename a source, or set `frame_names: Path`";
        cx.warn(Diagnostic::warning("frame_name_shared", message).with_help(help));
    }
    Ok(())
}
