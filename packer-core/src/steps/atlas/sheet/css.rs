//! CSS: a class for each frame, which makes an empty element show it at its whole size.

use super::paged::{Form, Page};
use super::{Names, SheetFrame};
use crate::media::Rect;
use crate::steps::text;

pub const FORM: Form = Form { extension: "css", name: class, image: url, write };

/// `ui/ok.png` is `ui-ok-png`. It needs no escaping, in CSS or in HTML.
fn class(frame: &str) -> String {
    let class = frame.replace(|c: char| !c.is_alphanumeric() && c != '_', "-");
    if class.starts_with(|c: char| c.is_ascii_digit() || c == '-') { format!("_{class}") } else { class }
}

fn url(file: &str) -> String {
    text::url(file).replace('"', "%22")
}

fn write(Page { page, image, scale, .. }: &Page) -> String {
    let classes: Vec<String> = page.frames.iter().map(|frame| format!(".{}", class(frame.name))).collect();
    let rules: String = page.frames.iter().map(|frame| rule(frame, *scale)).collect();
    let size = lengths([page.size.0, page.size.1].map(i64::from), *scale);
    format!(
        "{} {{\n  display: inline-block;\n  box-sizing: content-box;\n  \
         background: url(\"{image}\") 0 0 / {size} no-repeat content-box;\n}}\n{rules}",
        classes.join(",\n")
    )
}

/// What was trimmed is padding.
fn rule(frame: &SheetFrame, scale: f64) -> String {
    let Rect { x, y, w, h } = frame.rect;
    let Rect { x: left, y: top, .. } = frame.trim;
    let padding = [top, frame.size.0 - left - w, frame.size.1 - top - h, left];
    format!(
        ".{} {{ width: {}; height: {}; padding: {}; background-position: {}; }}\n",
        class(frame.name),
        lengths([w.into()], scale),
        lengths([h.into()], scale),
        lengths(padding.map(i64::from), scale),
        lengths([-i64::from(x), -i64::from(y)], scale),
    )
}

/// From the page's pixels to those of CSS.
fn lengths<const N: usize>(pixels: [i64; N], scale: f64) -> String {
    pixels.map(|length| format!("{}px", length as f64 / scale)).join(" ")
}

pub fn names(text: &str) -> Names {
    let classes = text.lines().filter_map(|line| line.strip_prefix('.')?.split_once(" { width"));
    Names { frames: classes.map(|(class, _)| class.to_owned()).collect(), animations: Vec::new() }
}
