//! What the sheets with one file for each page share: those of Starling, Cocos, Unity and CSS.

use std::collections::BTreeMap;

use super::model::SheetPage;
use super::tells::{FRAME_NAMES, PAGE_IDS, SHAPES, Tells};
use super::{File, Role, Sheet, bad_name, id_for};
use crate::Diagnostic;
use crate::media::encode::Format;
use crate::steps::atlas::{Atlas, page_stem};

const TELLS: Tells = Tells {
    shapes: true,
    timing: false,
    settings: &[SHAPES, PAGE_IDS, FRAME_NAMES, &["format_in_name", "premultiply", "bleed"]],
};

/// How one engine writes a page's sheet.
pub struct Form {
    pub extension: &'static str,
    /// A frame's name as the engine knows it.
    pub name: fn(&str) -> String,
    /// The page's file name as the text has it.
    pub image: fn(&str) -> String,
    pub write: fn(&Page) -> String,
}

/// A page in one format.
pub struct Page<'a> {
    pub page: &'a SheetPage<'a>,
    /// What to write where the sheet names the page's file.
    pub image: &'a str,
    pub scale: f64,
    pub premultiplied: bool,
    pub bleed: bool,
}

/// Stands for the page's name until the text is whole, since no frame's name can hold it.
const IMAGE: &str = "\0";

fn errors(form: &Form, atlas: &Atlas, sheet: &Sheet) -> Vec<Diagnostic> {
    let mut known = BTreeMap::new();
    let mut errors = Vec::new();
    for frame in sheet.frames() {
        let name = (form.name)(frame.name);
        let why = match known.insert(name.clone(), frame.name) {
            _ if frame.name.contains(char::is_control) => "it holds a control character".to_owned(),
            Some(other) => format!("both it and {other:?} become `{name}` there"),
            None => continue,
        };
        errors.push(bad_name(atlas.engine(), frame.name, &why).with_path(frame.source));
    }
    errors
}

impl Form {
    pub fn files(&self, atlas: &Atlas, sheet: &Sheet) -> Result<Vec<File>, Vec<Diagnostic>> {
        let errors = errors(self, atlas, sheet);
        if !errors.is_empty() {
            return Err(errors);
        }
        let mut files = Vec::new();
        for index in 0..sheet.pages.len() {
            files.extend(atlas.page_formats().into_iter().map(|format| self.file(atlas, sheet, index, format)));
        }
        Ok(files)
    }

    fn file(&self, atlas: &Atlas, sheet: &Sheet, index: usize, format: Format) -> File {
        let page = &sheet.pages[index];
        let premultiplied = atlas.picture().encoding(format).is_premultiplied();
        let draft = (self.write)(&Page { page, image: IMAGE, scale: sheet.scale, premultiplied, bleed: atlas.bleed });
        let page_id = sheet.page_id(index, format);
        let image = (self.image)(super::file_name(&page_id));
        let mut text = String::new();
        let mut links = Vec::new();
        for (count, piece) in draft.split(IMAGE).enumerate() {
            if count > 0 {
                links.push((text.len() + image.rfind('.').expect("an id has an extension"), page_id.clone()));
                text += &image;
            }
            text += piece;
        }
        // A game asks for each page's sheet by its name.
        let id = id_for(&page_stem(sheet.stem, index, sheet.scale), atlas, format, self.extension);
        let mut file = File::new(sheet, id, text, page.frames.iter(), TELLS);
        file.notes.links = links;
        if index > 0 {
            file.role = Role::LaterPage;
            file.notes.asset = Some(page_stem(sheet.stem, index, 1.0));
            file.notes.companion_of = Some(sheet.stem.to_owned());
        }
        file.also_tells(&page.size);
        file.has_pages_in(atlas, format);
        file
    }
}
