//! The text of a Spine or libGDX atlas, at another scale.
//!
//! The text is a list of sections: a name on a line of its own, then `key: values` lines. The first section, and each
//! after a blank line, is a page, and the others are its regions. A region's edges are scaled, and not its corner and
//! size, so that two regions that did not overlap still do not. Lines that hold no lengths stay as they are.

use std::fmt::Write;

use serde::{Deserialize, Serialize};

use crate::media::resize::scaled;
use crate::{Diagnostic, names};

#[derive(Default)]
pub struct Rescaled {
    pub text: String,
    pub pages: Vec<Page>,
}

#[derive(Serialize, Deserialize)]
pub struct Page {
    /// As the new text gives it.
    pub name: String,
    /// The offset in that text of the dot before its extension.
    pub dot: usize,
    /// Whether it has `pma: true`.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub premultiplied: bool,
}

/// A `key: values` line.
struct Field<'a> {
    line: &'a str,
    /// From 1.
    number: usize,
    key: &'a str,
    values: &'a str,
}

pub fn rescale(source: &str, factor: f64, rename: impl Fn(&str) -> String) -> Result<Rescaled, Diagnostic> {
    let mut atlas = Rescaled::default();
    let mut lines = (1..).zip(source.lines()).peekable();
    let mut is_page_next = true;
    while let Some((number, line)) = lines.next() {
        let name = line.trim();
        // Fields before the first page are a header.
        if name.is_empty() || (is_page_next && name.contains(':')) {
            atlas.push(line);
            is_page_next = true;
            continue;
        }
        let mut fields = Vec::new();
        while let Some((number, line)) = lines.next_if(|(_, line)| line.contains(':')) {
            let (key, values) = line.split_once(':').unwrap_or_default();
            fields.push(Field { line, number, key: key.trim(), values });
        }
        if std::mem::take(&mut is_page_next) {
            if names::split_extension(name).1.is_empty() {
                return Err(bad(format!("line {number} should name a page's image, and is `{name}`")));
            }
            atlas.push_page(rename(name), &fields, factor)?;
        } else {
            atlas.push(line);
            atlas.push_region(&fields, factor)?;
        }
    }
    if atlas.pages.is_empty() { Err(bad("it names no page".to_owned())) } else { Ok(atlas) }
}

fn bad(message: String) -> Diagnostic {
    Diagnostic::error("bad_atlas", message).with_help("if it is no Spine or libGDX atlas, give it to a `Copy()` block")
}

impl Field<'_> {
    fn numbers<const COUNT: usize>(&self) -> Result<[i32; COUNT], Diagnostic> {
        let numbers: Option<Vec<i32>> = self.values.split(',').map(|value| value.trim().parse().ok()).collect();
        let wrong = || bad(format!("on line {}, `{}` should be {COUNT} whole numbers", self.number, self.key));
        numbers.and_then(|numbers| numbers.try_into().ok()).ok_or_else(wrong)
    }
}

/// What a region's fields say, in either version of the format.
#[derive(Default)]
struct Region {
    corner: [i32; 2],
    /// Before any turn.
    size: [i32; 2],
    offset: [i32; 2],
    is_turned: bool,
}

impl Region {
    fn read(fields: &[Field]) -> Result<Self, Diagnostic> {
        let mut region = Self::default();
        for field in fields {
            match field.key {
                "xy" => region.corner = field.numbers()?,
                "size" => region.size = field.numbers()?,
                "offset" => region.offset = field.numbers()?,
                "bounds" => {
                    let [x, y, width, height] = field.numbers()?;
                    region.corner = [x, y];
                    region.size = [width, height];
                }
                "offsets" => {
                    let [x, y, _, _] = field.numbers()?;
                    region.offset = [x, y];
                }
                "rotate" => region.is_turned = matches!(field.values.trim(), "true" | "90" | "270"),
                _ => {}
            }
        }
        Ok(region)
    }

    fn scaled(&self, factor: f64) -> Self {
        let side = |axis: usize| {
            let start = self.corner[if self.is_turned { 1 - axis } else { axis }];
            let end = start.saturating_add(self.size[axis]);
            length(end, factor).saturating_sub(length(start, factor)).max(1)
        };
        Self {
            corner: self.corner.map(|it| length(it, factor)),
            size: [side(0), side(1)],
            offset: self.offset.map(|it| length(it, factor)),
            is_turned: self.is_turned,
        }
    }
}

fn length(pixels: i32, factor: f64) -> i32 {
    (f64::from(pixels) * factor).round() as i32
}

impl Rescaled {
    fn push(&mut self, line: &str) {
        self.text += line;
        self.text.push('\n');
    }

    /// A field with other values, spaced as it was.
    fn push_values(&mut self, field: &Field, values: &[impl ToString]) {
        let key = &field.line[..field.line.len() - field.values.len()];
        let space = if field.values.starts_with(' ') { " " } else { "" };
        let values = Vec::from_iter(values.iter().map(ToString::to_string)).join(&format!(",{space}"));
        writeln!(self.text, "{key}{space}{values}").expect("a string takes any text");
    }

    fn push_page(&mut self, name: String, fields: &[Field], factor: f64) -> Result<(), Diagnostic> {
        let dot = self.text.len() + names::split_extension(&name).0.len();
        self.push(&name);
        let premultiplied = fields.iter().any(|field| field.key == "pma" && field.values.trim() == "true");
        self.pages.push(Page { name, dot, premultiplied });
        for field in fields {
            match (field.key, field.values.trim().parse::<f64>()) {
                _ if factor == 1.0 => self.push(field.line),
                ("size", _) => {
                    // As the picture is resized. Old exports give 0 for a size that they leave to the picture.
                    let side = |side: i32| if side > 0 { scaled(side.unsigned_abs(), factor) } else { 0 };
                    self.push_values(field, &field.numbers::<2>()?.map(side));
                }
                ("scale", Ok(scale)) => self.push_values(field, &[scale * factor]),
                _ => self.push(field.line),
            }
        }
        Ok(())
    }

    fn push_region(&mut self, fields: &[Field], factor: f64) -> Result<(), Diagnostic> {
        let old = Region::read(fields)?;
        let new = old.scaled(factor);
        // The untrimmed size keeps the margin that it had beyond the region, so that none appears where there was none.
        let whole = |was: [i32; 2]| {
            [0, 1].map(|axis| {
                let margin = was[axis].saturating_sub(old.offset[axis]).saturating_sub(old.size[axis]);
                length(margin, factor).saturating_add(new.offset[axis]).saturating_add(new.size[axis])
            })
        };
        for field in fields {
            match field.key {
                _ if factor == 1.0 => self.push(field.line),
                "xy" => self.push_values(field, &new.corner),
                "size" => self.push_values(field, &new.size),
                "bounds" => self.push_values(field, &[new.corner, new.size].concat()),
                "offset" => self.push_values(field, &new.offset),
                "orig" => self.push_values(field, &whole(field.numbers()?)),
                "offsets" => {
                    let [_, _, width, height] = field.numbers()?;
                    self.push_values(field, &[new.offset, whole([width, height])].concat());
                }
                "split" | "pad" => {
                    // -1 says that there is none.
                    let border = |border: i32| if border < 0 { border } else { length(border, factor) };
                    self.push_values(field, &field.numbers::<4>()?.map(border));
                }
                _ => self.push(field.line),
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn halved(source: &str) -> Rescaled {
        rescale(source, 0.5, |page| page.replace(".png", "@0.5x.webp")).unwrap()
    }

    #[test]
    fn spine_4_has_its_edges_scaled_and_its_pages_renamed() {
        let atlas = halved(
            "a.png\r\nsize:101,64\r\nscale:0.5\r\narm\r\nbounds:1,2,3,5\r\nrotate:90\r\noffsets:2,0,9,5\r\n\r\nb.png\r\n",
        );
        let wanted =
            "a@0.5x.webp\nsize:51,32\nscale:0.25\narm\nbounds:1,1,2,2\nrotate:90\noffsets:1,0,5,2\n\nb@0.5x.webp\n";
        assert_eq!(atlas.text, wanted);
        assert!(atlas.pages.len() == 2 && atlas.pages.iter().all(|page| atlas.text[page.dot..].starts_with(".webp")));
    }

    #[test]
    fn spine_3_keeps_its_spacing_and_what_is_no_length() {
        let region = |xy, size, split| {
            format!(
                "leg.png\n  rotate: false\n  xy: {xy}\n  size: {size}\n  split: {split}\n  orig: {size}\n  index: -1\n"
            )
        };
        let atlas = halved(&format!("\na.png\nsize: 0,0\n{}", region("10, 20", "8, 1", "2, 4, -1, 0")));
        assert_eq!(atlas.text, format!("\na@0.5x.webp\nsize: 0, 0\n{}", region("5, 10", "4, 1", "1, 2, -1, 0")));
    }

    #[test]
    fn what_is_no_atlas_is_named_as_that() {
        for (source, cause) in [
            ("", "it names no page"),
            ("hello\n", "line 1 should name a page's image, and is `hello`"),
            ("a.png\narm\nbounds:1,2,x,4\n", "on line 3, `bounds` should be 4 whole numbers"),
        ] {
            assert_eq!(rescale(source, 1.0, str::to_owned).err().unwrap().message, cause);
        }
    }
}
