//! Writes a drawing as the SVG that the renderer is given: no style sheets, and each value in a form that it reads.

use roxmltree::NS_XML_URI;

use super::css::{Property, Syntax};
use super::drawing::{Child, Drawing, Element};
use super::ids::{SVG, href};

/// The renderer takes these only from a `style` attribute.
const ONLY_AS_STYLE: [&str; 4] = ["mix-blend-mode", "isolation", "font-kerning", "image-rendering"];

pub fn write(drawing: &Drawing) -> String {
    let mut writer = Writer { drawing, text: String::new() };
    writer.element(0);
    writer.text
}

struct Writer<'a, 'x> {
    drawing: &'a Drawing<'x>,
    text: String,
}

impl Writer<'_, '_> {
    fn element(&mut self, index: usize) {
        let element = &self.drawing.elements[index];
        self.text.extend(["<", element.name()]);
        if index == 0 {
            self.attribute("xmlns", SVG);
        }
        if let Some(id) = self.drawing.id(index) {
            self.attribute("id", &id);
        }
        if let Some(id) = element.target.and_then(|target| self.drawing.id(target)) {
            self.attribute("href", &format!("#{id}"));
        } else if let Some(url) = href(element.node).filter(|url| !url.starts_with('#')) {
            self.attribute("href", url);
        }
        self.own_attributes(element);
        self.style(element);
        self.text.push('>');

        for child in &element.children {
            match *child {
                Child::Element(child) => self.element(child),
                Child::Text(text) => self.escaped(text),
            }
        }
        if index == 0 && !self.drawing.copies.is_empty() {
            self.text += "<defs>";
            self.drawing.copies.iter().for_each(|&copy| self.element(copy));
            self.text += "</defs>";
        }
        self.text.extend(["</", element.name(), ">"]);
    }

    /// The attributes that are not the cascade's.
    fn own_attributes(&mut self, element: &Element) {
        for attribute in element.node.attributes() {
            let name = attribute.name();
            let is_styled = Property::of_attribute(name).is_some() || (is_drawn(name) && element.value(name).is_some());
            match attribute.namespace() {
                Some(NS_XML_URI) if name == "space" => self.attribute("xml:space", attribute.value()),
                Some(_) => {}
                None if is_styled || matches!(name, "id" | "href" | "class" | "style") => {}
                // Browsers ignore this test. draw.io counts on that to choose an empty group over a notice.
                None if name == "requiredFeatures" && element.name() == "g" && element.children.is_empty() => {}
                None => self.attribute(name, attribute.value()),
            }
        }
    }

    fn style(&mut self, element: &Element) {
        let mut style = String::new();
        for (&name, value) in element.style.values.iter().filter(|(name, _)| is_drawn(name)) {
            if ONLY_AS_STYLE.contains(&name) {
                style.extend([name, ":", value, ";"]);
            } else {
                self.attribute(name, value);
            }
        }
        if !style.is_empty() {
            self.attribute("style", &style);
        }
    }

    fn attribute(&mut self, name: &str, value: &str) {
        self.text.extend([" ", name, "=\""]);
        self.escaped(value);
        self.text.push('"');
    }

    fn escaped(&mut self, text: &str) {
        for letter in text.chars() {
            match letter {
                '&' | '<' | '>' | '"' | '\t' | '\n' | '\r' => self.text += &format!("&#{};", u32::from(letter)),
                // A CSS escape can spell what XML cannot hold.
                '\0'..' ' | '\u{fffe}' | '\u{ffff}' => self.text.push(char::REPLACEMENT_CHARACTER),
                _ => self.text.push(letter),
            }
        }
    }
}

fn is_drawn(name: &str) -> bool {
    Property::named(name).is_some_and(|property| !matches!(property.syntax, Syntax::Undrawn(..)))
}
