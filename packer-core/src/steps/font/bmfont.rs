//! BMFont's XML, which is the one form that both PixiJS and Phaser read.

use super::bitmap::{Draw, Spot};
use crate::media::font::{Drawing, Face, Glyph};
use crate::media::xml::escaped;

pub fn page_id(stem: &str, page: usize) -> String {
    if page == 0 { format!("{stem}.png") } else { format!("{stem}-{page}.png") }
}

pub struct Description<'a> {
    pub settings: &'a Draw<'a>,
    pub face: Face,
    pub drawing: &'a Drawing,
    /// For each glyph.
    pub spots: &'a [Spot],
    pub page_size: (u32, u32),
    pub pages: usize,
}

impl Description<'_> {
    /// The text, and the offset of the dot in each page's name.
    pub fn write(&self) -> (String, Vec<usize>) {
        let Drawing { glyphs, kerning, .. } = self.drawing;
        let mut text = format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<font>\n{}  <pages>\n", self.heading());
        let mut dots = Vec::new();
        for page in 0..self.pages {
            text +=
                &format!("    <page id=\"{page}\" file=\"{}\"/>\n", escaped(&page_id(self.settings.file_stem, page)));
            dots.extend(text.rfind('.'));
        }
        text += "  </pages>\n";
        if let Some(range) = self.settings.distance_range {
            let kind = self.settings.format.word();
            text += &format!("  <distanceField fieldType=\"{kind}\" distanceRange=\"{range}\"/>\n");
        }
        text += &format!("  <chars count=\"{}\">\n", glyphs.len());
        text.extend(glyphs.iter().zip(self.spots).map(|(glyph, &spot)| self.glyph(glyph, spot)));
        text += &format!("  </chars>\n  <kernings count=\"{}\">\n", kerning.len());
        for pair in kerning {
            let [first, second] = [pair.first, pair.second].map(u32::from);
            text += &format!("    <kerning first=\"{first}\" second=\"{second}\" amount=\"{}\"/>\n", pair.amount);
        }
        (text + "  </kernings>\n</font>\n", dots)
    }

    fn heading(&self) -> String {
        let Self { page_size: (width, height), pages, .. } = self;
        let Draw { size, padding, .. } = self.settings;
        let Drawing { line_height, base, .. } = self.drawing;
        let family = escaped(self.settings.family);
        let bold = u8::from(self.face.weight >= 600);
        let italic = u8::from(self.face.italic);
        let smooth = u8::from(self.settings.antialias != Some(false));
        format!(
            "  <info face=\"{family}\" size=\"{size}\" bold=\"{bold}\" italic=\"{italic}\" charset=\"\" unicode=\"1\" \
             stretchH=\"100\" smooth=\"{smooth}\" aa=\"1\" padding=\"0,0,0,0\" spacing=\"{padding},{padding}\"/>\n  \
             <common lineHeight=\"{line_height}\" base=\"{base}\" scaleW=\"{width}\" scaleH=\"{height}\" \
             pages=\"{pages}\" packed=\"0\"/>\n"
        )
    }

    fn glyph(&self, glyph: &Glyph, Spot { page, x, y }: Spot) -> String {
        let Glyph { character, offset: (left, top), advance, .. } = *glyph;
        let id = u32::from(character);
        let (width, height) = glyph.pixels.as_ref().map_or((0, 0), |pixels| (pixels.width, pixels.height));
        let top = top.saturating_add(self.drawing.base);
        // PixiJS cuts a number to 16 bits, unless it is given the letter too.
        let letter = if id > 0xffff { format!(" letter=\"{character}\"") } else { String::new() };
        format!(
            "    <char id=\"{id}\" x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{height}\" xoffset=\"{left}\" \
             yoffset=\"{top}\" xadvance=\"{advance}\" page=\"{page}\" chnl=\"15\"{letter}/>\n"
        )
    }
}
