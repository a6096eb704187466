//! libGDX: one text file. Each frame is a region, and so is each step of an animation, with an index.

use std::collections::BTreeSet;

use super::tells::{FRAME_NAMES, PAGE_IDS, SEQUENCES, SHAPES, Tells};
use super::{Engine, File, Names, Sheet, SheetFrame, bad_name, file_name};
use crate::Diagnostic;
use crate::media::Rect;
use crate::media::resize::Filter;
use crate::steps::atlas::{Atlas, page_stem};

const TELLS: Tells = Tells {
    shapes: true,
    timing: true,
    settings: &[SHAPES, PAGE_IDS, FRAME_NAMES, SEQUENCES, &["duration_ms", "filter", "premultiply"]],
};

pub fn id(stem: &str) -> String {
    format!("{stem}.atlas")
}

/// A name is a line of its own, and nothing can be escaped.
fn check_name(name: &str) -> Result<(), Diagnostic> {
    let why = match name {
        _ if name.contains(':') => "a colon starts a field",
        _ if name.contains(char::is_control) => "it holds a control character",
        _ if name.trim() != name => "a space at either end is dropped",
        _ => return Ok(()),
    };
    Err(bad_name(Engine::LibGdx, name, why))
}

fn errors(atlas: &Atlas, sheet: &Sheet) -> Vec<Diagnostic> {
    let mut errors: Vec<_> = check_name(file_name(&id(sheet.stem))).err().into_iter().collect();
    for frame in sheet.frames() {
        errors.extend(check_name(frame.name).err().map(|error| error.with_path(frame.source)));
        if atlas.rotate && frame.slices.is_some() {
            let error = Diagnostic::error("bad_setting", "libGDX cannot load a nine-slice that `rotate` may turn");
            errors.push(error.with_path(frame.source).with_help("move it to a block with `rotate: false`"));
        }
    }
    for animation in sheet.animations {
        let first = sheet.frames_of(animation).next().filter(|(_, frame)| check_name(frame.name).is_ok());
        errors.extend(check_name(&animation.name).err().zip(first).map(|(error, (_, it))| error.with_path(it.source)));
    }
    errors
}

fn region(name: &str, index: Option<usize>, frame: &SheetFrame) -> String {
    let (Rect { x, y, w, h }, (width, height)) = (frame.rect, frame.size);
    // Offsets and origins count from the bottom left.
    let origin = |(x, y): (f64, f64)| [x * f64::from(width), (1.0 - y) * f64::from(height)].map(|it| it.round() as i32);
    let margins = |key, [left, top, right, bottom]: [u32; 4]| format!("{key}: {left}, {right}, {top}, {bottom}");
    let fields = [
        Some(format!("bounds: {x}, {y}, {w}, {h}")),
        frame
            .is_trimmed()
            .then(|| format!("offsets: {}, {}, {width}, {height}", frame.trim.x, height - h - frame.trim.y)),
        frame.rotated.then(|| "rotate: true".to_owned()),
        frame.slices.map(|it| margins("split", it.borders)),
        frame.slices.and_then(|it| it.content).map(|content| margins("pad", content)),
        frame.pivot.map(origin).map(|[x, y]| format!("origin: {x}, {y}")),
        frame.duration_ms.map(|duration| format!("duration: {duration}")),
        index.map(|index| format!("index: {index}")),
    ];
    fields.into_iter().flatten().fold(format!("{name}\n"), |text, field| text + "  " + &field + "\n")
}

pub fn files(atlas: &Atlas, sheet: &Sheet) -> Result<Vec<File>, Vec<Diagnostic>> {
    let errors = errors(atlas, sheet);
    if !errors.is_empty() {
        return Err(errors);
    }
    let format = atlas.page_formats()[0];
    let filter = if atlas.filter == Filter::Nearest { "Nearest" } else { "Linear" };
    let pma = atlas.picture().encoding(format).is_premultiplied();
    let start = |page: usize| format!("{}\nsize: ", file_name(&sheet.page_id(page, format)));
    // `findRegions` would give a still as a step of its own source's animation, if both had one name.
    let shadowing: BTreeSet<(&str, &str)> = sheet
        .animations
        .iter()
        .filter_map(|animation| Some((&*animation.name, sheet.frames_of(animation).next()?.1.source)))
        .collect();
    let mut pages = Vec::new();
    for (index, page) in sheet.pages.iter().enumerate() {
        let (start, (width, height)) = (start(index), page.size);
        let head = format!(
            "{start}{width}, {height}\nformat: RGBA8888\nfilter: {filter}, {filter}\nrepeat: none\npma: {pma}\n"
        );
        let frames = page.frames.iter().filter(|frame| !shadowing.contains(&(frame.name, frame.source)));
        pages.push(frames.fold(head, |text, frame| text + &region(frame.name, None, frame)));
    }
    // `Suffix` gives `1.png` and `2.png` no name, and an empty line would end the page.
    for animation in sheet.animations.iter().filter(|animation| !animation.name.is_empty()) {
        for (index, (page, frame)) in sheet.frames_of(animation).enumerate() {
            let index = animation.numbers.as_ref().map_or(index, |numbers| numbers[index] as usize);
            pages[page] += &region(&animation.name, Some(index), frame);
        }
    }
    let mut file =
        File::new(sheet, id(&page_stem(sheet.stem, 0, sheet.scale)), pages.join("\n"), sheet.frames(), TELLS);
    file.also_tells(&sheet.page_shapes());
    (0..pages.len()).for_each(|page| file.link(&start(page), sheet.page_id(page, format)));
    Ok(vec![file])
}

pub fn names(text: &str) -> Names {
    let mut names = Names::default();
    let lines = text.lines().collect::<Vec<_>>();
    for entry in lines.chunk_by(|_, next| next.contains(':')) {
        let has = |field: &str| entry.iter().any(|line| line.starts_with(field));
        let list = if has("  index:") { &mut names.animations } else { &mut names.frames };
        list.extend(has("  bounds:").then(|| entry[0].to_owned()));
    }
    names
}
