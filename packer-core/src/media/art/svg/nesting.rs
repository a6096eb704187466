//! Bounds how deep the renderer will recurse, since a stack overflow ends the process. It recurses into
//! children, and along references too: a flat list of masks that each use the next is as deep as it is long.

use std::collections::BTreeMap;

use resvg::usvg::roxmltree::{Document, Node};

use crate::media::{MediaError, Result, limits};

/// Refuses a drawing that nests past the limit.
pub fn check(xml: &Document) -> Result<()> {
    let mut walk = Walk::default();
    for node in xml.descendants() {
        if let Some(id) = node.attribute("id") {
            walk.ids.entry(id).or_insert([node; 2])[1] = node;
        }
        if node.parent().is_some_and(|parent| parent.tag_name().name() == "style") {
            walk.add_rules(node.text().unwrap_or_default());
        }
    }
    walk.height(xml.root_element(), 1).map(drop).ok_or_else(|| {
        let message = format!("its elements and references nest past the limit of {} levels", limits::SVG_DEPTH);
        MediaError::new("too_large", message).with_help("ungroup it, or export it as PNG")
    })
}

#[derive(Default)]
struct Walk<'a, 'input> {
    /// The first and the last element with each id: a reference to a repeated id finds one of those.
    ids: BTreeMap<&'a str, [Node<'a, 'input>; 2]>,
    /// The ids that style rules refer to, under each name in their selectors: more than match, and never fewer.
    rules: BTreeMap<&'a str, Vec<&'a str>>,
    heights: BTreeMap<u32, u32>,
}

impl<'a, 'input> Walk<'a, 'input> {
    fn add_rules(&mut self, sheet: &'a str) {
        for (selectors, body) in sheet.split('}').filter_map(|rule| rule.rsplit_once('{')) {
            let between = |letter: char| !letter.is_alphanumeric() && !"-_*".contains(letter);
            let names = selectors.split(between).filter(|name| !name.is_empty());
            // A rule has few properties that can hold a reference.
            let ids: Vec<_> = urls(body).take(16).collect();
            for name in names.chain(selectors.contains(['[', ':']).then_some("*")) {
                self.rules.entry(name).or_default().extend(&ids);
            }
        }
    }

    /// The levels from `node` down, or nothing if they pass the limit when it lies at `level`.
    fn height(&mut self, node: Node<'a, 'input>, level: u32) -> Option<u32> {
        let key = node.id().get();
        if level <= limits::SVG_DEPTH && !self.heights.contains_key(&key) {
            // A reference back to here adds nothing, for the renderer cuts loops.
            self.heights.insert(key, 0);
            let mut below = 0;
            for next in self.below(node) {
                below = below.max(self.height(next, level + 1)?);
            }
            self.heights.insert(key, below + 1);
        }
        self.heights.get(&key).copied().filter(|height| level + height <= limits::SVG_DEPTH + 1)
    }

    fn below(&self, node: Node<'a, 'input>) -> Vec<Node<'a, 'input>> {
        let hrefs = node.attributes().filter(|attribute| attribute.name() == "href" && node.tag_name().name() != "a");
        let hrefs = hrefs.filter_map(|href| href.value().trim().strip_prefix('#'));
        let classes = node.attribute("class").unwrap_or_default().split_whitespace();
        let names = classes.chain(node.attribute("id")).chain([node.tag_name().name(), "*"]);
        let styled = names.filter_map(|name| self.rules.get(name)).flatten().copied();
        let ids = node.attributes().flat_map(|attribute| urls(attribute.value())).chain(hrefs).chain(styled);
        let targets = ids.filter_map(|id| self.ids.get(id)).flatten().copied();
        node.children().filter(Node::is_element).chain(targets).collect()
    }
}

/// The id in each `url(#id)`.
fn urls(value: &str) -> impl Iterator<Item = &str> {
    let inside = value.split("url(").skip(1).filter_map(|rest| rest.split(')').next());
    inside.filter_map(|url| url.trim().trim_matches(['"', '\'']).trim().strip_prefix('#'))
}
