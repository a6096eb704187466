//! Bounds how deep the renderer will recurse, since a stack overflow ends the process. It recurses into
//! children, and along references too: a flat list of masks that each use the next is as deep as it is long.

use std::collections::BTreeMap;

use resvg::usvg::roxmltree::{Document, Node};

use crate::media::{MediaError, Result, limits};

/// Refuses a plain drawing that nests past the limit.
pub fn check(xml: &Document) -> Result<()> {
    let ids = xml.descendants().filter_map(|node| Some((node.attribute("id")?, node))).collect();
    let mut walk = Walk { ids, heights: BTreeMap::new() };
    walk.height(xml.root_element(), 1).map(drop).ok_or_else(too_deep)
}

pub fn too_deep() -> MediaError {
    let message = format!("its elements and references nest past the limit of {} levels", limits::SVG_DEPTH);
    MediaError::new("too_large", message).with_help("ungroup it, or export it as PNG")
}

struct Walk<'a, 'input> {
    ids: BTreeMap<&'a str, Node<'a, 'input>>,
    heights: BTreeMap<u32, u32>,
}

impl<'a, 'input> Walk<'a, 'input> {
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
        let ids = node.attributes().flat_map(|attribute| urls(attribute.value())).chain(hrefs);
        let targets = ids.filter_map(|id| self.ids.get(id)).copied();
        node.children().filter(Node::is_element).chain(targets).collect()
    }
}

/// The id in each `url(#id)`.
fn urls(value: &str) -> impl Iterator<Item = &str> {
    let inside = value.split("url(").skip(1).filter_map(|rest| rest.split(')').next());
    inside.filter_map(|url| url.strip_prefix('#'))
}
