//! A sheet in any form, from a template among the sources.

mod render;
mod view;

use self::render::Render;
use self::view::View;
use super::tells::{FRAME_NAMES, PAGE_IDS, SEQUENCES, SHAPES, Tells};
use super::{File, Role, Sheet, id_for};
use crate::hash::Hash;
use crate::media::encode::Format;
use crate::names::split_extension;
use crate::step::{About, BadSetting, Context, Done, Need, Stop};
use crate::steps::atlas::layout::Placed;
use crate::steps::atlas::{Atlas, page_stem};
use crate::steps::notes::Notes;
use crate::steps::picture::check_glob;
use crate::steps::text;
use crate::{Diagnostic, names};

const TELLS: Tells = Tells {
    shapes: true,
    timing: true,
    settings: &[
        SHAPES,
        PAGE_IDS,
        FRAME_NAMES,
        SEQUENCES,
        &["duration_ms", "looping", "premultiply", "template_per_page"],
    ],
};

/// That of the sheets: `txt` for both `sheet.txt.jinja` and `sheet.txt`.
pub fn extension(template: &str) -> &str {
    match split_extension(template) {
        (stem, last) if ["jinja", "jinja2", "j2"].iter().any(|it| last.eq_ignore_ascii_case(it)) => {
            split_extension(stem).1
        }
        (_, last) => last,
    }
}

pub fn check(atlas: &Atlas) -> Result<(), BadSetting> {
    let Some(template) = &atlas.template else { return Ok(()) };
    check_glob("template", template)?;
    if atlas.sheet.is_some() {
        return Err(BadSetting::new("template", "set `sheet` or `template`, not both"));
    }
    let own = extension(template);
    if own.is_empty() || !own.chars().all(|c| c.is_alphanumeric() || c == '_') || names::is_art(&format!("a.{own}")) {
        let bad = BadSetting::new("template", "its name must give the sheet an extension of its own, and none of art");
        return Err(bad.with_help("name it like sheet.xml.jinja"));
    }
    Ok(())
}

/// One file, whose text is for now the JSON of what its template sees.
fn plan<'a>(atlas: &Atlas, sheet: &'a Sheet, page: Option<usize>, format: Format, extension: &str) -> (File, View<'a>) {
    let view = View::new(atlas, sheet, page, format);
    let id_at = |scale| id_for(&page_stem(sheet.stem, page.unwrap_or(0), scale), atlas, format, extension);
    let frames = (0..sheet.pages.len()).filter(|&index| page.is_none_or(|page| page == index));
    let frames = frames.flat_map(|index| &sheet.pages[index].frames);
    let mut file = File::new(sheet, id_at(sheet.scale), text::json(&view), frames, TELLS);
    file.also_tells(&sheet.page_shapes());
    file.notes = Notes { companion_of: Some(sheet.stem.to_owned()), ..Notes::of_asset(&id_at(1.0), Some(sheet.scale)) };
    if page.is_some_and(|page| page > 0) {
        file.role = Role::LaterPage;
    }
    (file, view)
}

pub fn write(
    cx: &mut Context,
    atlas: &Atlas,
    template: &str,
    sheet: &Sheet,
    layout: &Done<Vec<Placed>>,
) -> Result<(), Stop> {
    let [source] = cx.needed(&Need::Sources(template.to_owned())) else {
        let error = Diagnostic::error("bad_setting", format!("`template` matches several sources: {template}"));
        return Err(cx.fail(error.with_help("name one file")));
    };
    let extension = extension(template);
    let pages: Vec<Option<usize>> =
        if atlas.template_per_page { (0..sheet.pages.len()).map(Some).collect() } else { vec![None] };
    let mut planned = Vec::new();
    for page in pages {
        for format in atlas.page_formats() {
            let (file, view) = plan(atlas, sheet, page, format, extension);
            if cx.wants(&file.id) {
                planned.push((file, view, sheet.endings.of(format)));
            }
        }
    }
    let tasks = planned.iter().map(|(file, view, ending)| {
        let action = Render { extension, text_hash: Hash::of(file.text.as_bytes()).to_string(), view };
        let task = file.task(action, layout, sheet.sprites).input(source).deriving("extension", &["template"]);
        let variant = format!("{extension} {} {ending}{}", sheet.scale, file.role.mark(atlas));
        let task = task.variant(atlas.kind(&variant)).for_output(&file.id);
        task.named_by(file.role.naming(atlas)).for_one_of(&["scales"], sheet.scale)
    });
    let outcomes = cx.run_all(tasks.collect());
    for ((file, ..), outcome) in planned.into_iter().zip(outcomes) {
        cx.output(&file.id, &outcome, |links| Notes { links: links.clone(), ..file.notes }.on(About::new("sheet")));
    }
    Ok(())
}
