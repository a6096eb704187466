//! The XML formats, which their root elements tell apart.

use xmlparser::{ElementEnd, Token, Tokenizer};

use super::mention::{Escapes, Mention};
use super::unreadable;
use crate::media::Result;

#[derive(Clone, Copy, PartialEq)]
enum Dialect {
    BitmapFont,
    Tiled,
    Starling,
    Particles,
    PropertyList,
    Collada,
}

impl Dialect {
    fn of(root: &str) -> Option<Self> {
        Some(match root {
            "font" => Self::BitmapFont,
            "map" | "tileset" | "template" => Self::Tiled,
            "TextureAtlas" => Self::Starling,
            "particleEmitterConfig" => Self::Particles,
            "plist" => Self::PropertyList,
            "COLLADA" => Self::Collada,
            _ => return None,
        })
    }

    /// The attribute of an element that names a file.
    fn naming_attribute(self, element: &Element) -> Option<&'static str> {
        Some(match (self, element.name) {
            (Self::BitmapFont, "page") => "file",
            (Self::Tiled, "tileset" | "image") => "source",
            (Self::Tiled, "object") => "template",
            (Self::Tiled, "property" | "item") if element.attribute("type") == Some("file") => "value",
            (Self::Starling, "TextureAtlas") => "imagePath",
            (Self::Particles, "texture") => "name",
            _ => return None,
        })
    }
}

/// The latest start tag.
#[derive(Default)]
struct Element<'a> {
    name: &'a str,
    attributes: Vec<(&'a str, &'a str)>,
}

impl<'a> Element<'a> {
    fn attribute(&self, wanted: &str) -> Option<&'a str> {
        self.attributes.iter().find(|(name, _)| *name == wanted).map(|(_, value)| *value)
    }
}

struct Reader<'a> {
    text: &'a str,
    dialect: Dialect,
    element: Element<'a>,
    /// The names of the elements that are open, the outermost first.
    open: Vec<&'a str>,
    /// In a property list, the key of the next value.
    key: &'a str,
    found: Vec<Mention>,
}

pub fn mentions(text: &str, body: &str) -> Result<Vec<Mention>> {
    let mut tokens = Tokenizer::from(body);
    let root = tokens.by_ref().map_while(|token| token.ok()).find_map(|token| match token {
        Token::ElementStart { local, .. } => Some(local.as_str()),
        _ => None,
    });
    let Some((name, dialect)) = root.zip(root.and_then(Dialect::of)) else { return Ok(Vec::new()) };
    let element = Element { name, attributes: Vec::new() };
    let mut reader = Reader { text, dialect, element, open: Vec::new(), key: "", found: Vec::new() };
    for token in tokens {
        match token.map_err(|cause| unreadable("XML", cause))? {
            // Font tools write letters such as `<` with no escape, so what follows the pages is best left unread.
            Token::ElementStart { local, .. }
                if dialect == Dialect::BitmapFont && local == "chars" && !reader.found.is_empty() =>
            {
                return Ok(reader.found);
            }
            token => reader.read(token),
        }
        if reader.open.is_empty() && reader.element.name.is_empty() {
            return Ok(reader.found);
        }
    }
    Err(unreadable("XML", format_args!("it ends before `</{name}>`")))
}

impl<'a> Reader<'a> {
    fn read(&mut self, token: Token<'a>) {
        match token {
            Token::ElementStart { local, .. } => self.element.name = local.as_str(),
            Token::Attribute { local, value, .. } => self.element.attributes.push((local.as_str(), value.as_str())),
            Token::ElementEnd { end: ElementEnd::Close(..), .. } => _ = self.open.pop(),
            Token::ElementEnd { end, .. } => {
                let attribute = self.dialect.naming_attribute(&self.element);
                if let Some(value) = attribute.and_then(|name| self.element.attribute(name)) {
                    self.found.push(Mention::new(self.text, value, Escapes::Xml));
                }
                if end == ElementEnd::Open {
                    self.open.push(self.element.name);
                }
                self.element.name = "";
                self.element.attributes.clear();
            }
            Token::Text { text } => self.content(text.as_str().trim()),
            _ => {}
        }
    }

    fn content(&mut self, content: &'a str) {
        let mention = Mention::new(self.text, content, Escapes::Xml);
        match (self.dialect, &self.open[..]) {
            (Dialect::PropertyList, [.., "key"]) => self.key = content,
            (Dialect::PropertyList, [.., "string"])
                if matches!(self.key, "textureFileName" | "realTextureFileName") =>
            {
                self.found.push(mention);
            }
            (Dialect::Collada, [.., "image", "init_from"] | [.., "image", "init_from", "ref"]) => {
                self.found.push(mention.url());
            }
            _ => {}
        }
    }
}
