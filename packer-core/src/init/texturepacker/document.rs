//! The XML of a `.tps` file: structs and maps in which each value follows its key, or several keys that share it.

use std::ops::RangeInclusive;

use roxmltree::{Document, Node};

use crate::Diagnostic;

pub type Result<T> = std::result::Result<T, Diagnostic>;

const HELP: &str = "open it in TexturePacker, and save it again";

pub fn parse(text: &str) -> Result<Document<'_>> {
    if text.is_empty() {
        return Err(Diagnostic::error("bad_config", "it is empty").with_help("restore it, or delete it"));
    }
    Document::parse(text).map_err(|cause| {
        Diagnostic::error("bad_config", format!("it is not the XML of a TexturePacker project: {cause}"))
            .with_help(HELP)
    })
}

/// What a key has. It is absent if the file's version of TexturePacker had no such key.
#[derive(Clone, Copy)]
pub struct Value<'a> {
    pub key: &'a str,
    node: Option<Node<'a, 'a>>,
}

impl<'a> Value<'a> {
    /// The project's settings.
    pub fn top(document: &'a Document<'a>) -> Result<Self> {
        let is_settings = |node: &Node| node.has_tag_name("struct") && node.attribute("type") == Some("Settings");
        let node = document.root_element().children().find(is_settings);
        let missing =
            || Diagnostic::error("bad_config", "it is XML, but has no TexturePacker `Settings`").with_help(HELP);
        let top = Self { key: "Settings", node: Some(node.ok_or_else(missing)?) };
        top.check_keys()?;
        Ok(top)
    }

    /// Refuses a key that lost its value, since it would be read as sharing the next one's. Only sprites share.
    fn check_keys(self) -> Result<()> {
        let keys = self.node.iter().flat_map(Node::descendants).filter(|node| node.has_tag_name("key"));
        for key in keys {
            let may_share = key.parent().is_some_and(|parent| parent.has_tag_name("map"));
            let next = key.next_sibling_element();
            if next.is_none_or(|next| next.has_tag_name("key") && !may_share) {
                return Err(Self { key: text_of(key), node: Some(key) }.refuse("has no value"));
            }
        }
        Ok(())
    }

    pub fn is_absent(self) -> bool {
        self.node.is_none()
    }

    /// Of a struct or a map.
    pub fn entries(self) -> Vec<Self> {
        let mut entries = Vec::new();
        let mut keys = Vec::new();
        for child in self.children() {
            if child.has_tag_name("key") {
                keys.push(text_of(child));
            } else {
                entries.extend(keys.drain(..).map(|key| Self { key, node: Some(child) }));
            }
        }
        entries
    }

    /// Of an array.
    pub fn items(self) -> Vec<Self> {
        self.children().map(|child| Self { key: self.key, node: Some(child) }).collect()
    }

    fn children(self) -> impl Iterator<Item = Node<'a, 'a>> {
        self.node.into_iter().flat_map(|node| node.children()).filter(Node::is_element)
    }

    pub fn get(self, key: &'a str) -> Self {
        self.entries().into_iter().rfind(|entry| entry.key == key).unwrap_or(Self { key, node: None })
    }

    /// Empty if it is absent.
    pub fn text(self) -> &'a str {
        self.node.map_or("", text_of)
    }

    pub fn flag(self, if_absent: bool) -> Result<bool> {
        match self.node.map(|node| node.tag_name().name()) {
            None => Ok(if_absent),
            Some("true") => Ok(true),
            Some("false") => Ok(false),
            Some(_) => Err(self.refuse("must be `<true/>` or `<false/>`")),
        }
    }

    pub fn whole(self, if_absent: i64, range: RangeInclusive<i64>) -> Result<i64> {
        if self.is_absent() {
            return Ok(if_absent);
        }
        let refuse = || self.refuse(&format!("must be a whole number from {} to {}", range.start(), range.end()));
        self.text().parse().ok().filter(|number| range.contains(number)).ok_or_else(refuse)
    }

    /// 1 if it is absent.
    pub fn scale(self) -> Result<f64> {
        match self.numbers()? {
            None => Ok(1.0),
            Some([scale]) if scale > 0.0 => Ok(scale),
            Some(_) => Err(self.refuse("must be more than 0")),
        }
    }

    /// Of a point or a rectangle.
    pub fn numbers<const N: usize>(self) -> Result<Option<[f64; N]>> {
        if self.is_absent() {
            return Ok(None);
        }
        let number = |text: &str| text.trim().parse().ok().filter(|number: &f64| number.is_finite());
        let numbers: Option<Vec<f64>> = self.text().split(',').map(number).collect();
        let wanted = if N == 1 { "a number".to_owned() } else { format!("{N} numbers with commas between them") };
        let refuse = || self.refuse(&format!("must be {wanted}, with a point before any decimals"));
        numbers.and_then(|numbers| numbers.try_into().ok()).map(Some).ok_or_else(refuse)
    }

    pub fn refuse(self, fault: &str) -> Diagnostic {
        let error = Diagnostic::error("bad_config", format!("`{}` {fault}", self.key)).with_help(HELP);
        match self.node {
            Some(node) => error.with_place(node.document().input_text(), node.range()),
            None => error,
        }
    }
}

fn text_of<'a>(node: Node<'a, 'a>) -> &'a str {
    node.children().find(Node::is_text).and_then(|text| text.text()).unwrap_or_default().trim()
}
