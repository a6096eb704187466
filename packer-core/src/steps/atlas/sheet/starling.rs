//! Starling and Sparrow: a `TextureAtlas` in XML.

use super::paged::{Form, Page};
use super::{Names, SheetFrame};
use crate::media::{Rect, xml};

pub const FORM: Form = Form { extension: "xml", name: str::to_owned, image: xml::escaped, write };

fn write(Page { page, image, .. }: &Page) -> String {
    let (width, height) = page.size;
    let frames: String = page.frames.iter().map(sub_texture).collect();
    format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n\
         <TextureAtlas imagePath=\"{image}\" width=\"{width}\" height=\"{height}\">\n{frames}</TextureAtlas>\n"
    )
}

fn sub_texture(frame: &SheetFrame) -> String {
    let Rect { x, y, w, h } = frame.rect;
    let (width, height) = frame.size;
    let name = xml::escaped(frame.name);
    let mut element = format!("  <SubTexture name=\"{name}\" x=\"{x}\" y=\"{y}\" width=\"{w}\" height=\"{h}\"");
    if frame.is_trimmed() {
        // Where the whole frame starts, as seen from what is left of it.
        let left = -i64::from(frame.trim.x);
        let top = -i64::from(frame.trim.y);
        element += &format!(" frameX=\"{left}\" frameY=\"{top}\" frameWidth=\"{width}\" frameHeight=\"{height}\"");
    }
    if let Some((across, down)) = frame.pivot {
        element += &format!(" pivotX=\"{}\" pivotY=\"{}\"", across * f64::from(width), down * f64::from(height));
    }
    element + "/>\n"
}

pub fn names(text: &str) -> Names {
    let Ok(document) = xml::parse(text) else { return Names::default() };
    let frames = document.descendants().filter_map(|element| element.attribute("name"));
    Names { frames: frames.map(str::to_owned).collect(), animations: Vec::new() }
}
