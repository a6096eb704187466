//! Which element a reference means. The renderer is given ids of whypack's own, so that it agrees on that with a
//! browser when ids are repeated, escaped or not in ASCII.

use std::collections::BTreeMap;

use percent_encoding::percent_decode_str;
use roxmltree::{Document, Node, NodeId};

use crate::media::limits;

pub const SVG: &str = "http://www.w3.org/2000/svg";
const XLINK: &str = "http://www.w3.org/1999/xlink";

/// The elements that the renderer can fill or stroke with.
pub const PAINT_SERVERS: &[&str] = &["linearGradient", "radialGradient", "pattern"];

/// The first element with each id.
pub struct Ids<'x>(BTreeMap<&'x str, Node<'x, 'x>>);

impl<'x> Ids<'x> {
    pub fn of(xml: &'x Document<'x>) -> Self {
        let mut ids = BTreeMap::new();
        for node in xml.descendants() {
            // What nests deeper than this is refused later.
            let mut around = node.ancestors().filter(Node::is_element).take(limits::SVG_DEPTH as usize);
            if let Some(id) = node.attribute("id").filter(|_| around.all(is_of_drawing)) {
                ids.entry(id).or_insert(node);
            }
        }
        Self(ids)
    }

    /// The element at an address such as `#shine`.
    pub fn find(&self, url: &str) -> Option<Node<'x, 'x>> {
        let id = url.trim().strip_prefix('#')?;
        self.0.get(id).or_else(|| self.0.get(&*percent_decode_str(id).decode_utf8_lossy())).copied()
    }

    /// The id that the renderer knows an element by.
    pub fn name(node: Node) -> String {
        format!("e{}", node.id().get())
    }

    /// Whether an id is such a name, and not one that the renderer made up.
    pub fn is_name(id: &str) -> bool {
        id.starts_with('e')
    }

    pub fn url(node: Node) -> String {
        format!("url(#{})", Self::name(node))
    }

    /// The elements that the [`url`](Self::url)s in a value name.
    pub fn in_value(value: &str) -> impl Iterator<Item = NodeId> {
        let numbers = value.split("url(#e").skip(1).filter_map(|rest| rest.split(')').next()?.parse::<u32>().ok());
        numbers.filter(|&number| number < u32::MAX).map(NodeId::new)
    }
}

/// Whether it is an element of SVG's that may hold something to draw. Hand-written files often name no namespace.
pub fn is_of_drawing(node: Node) -> bool {
    let name = node.tag_name();
    node.is_element() && matches!(name.namespace(), None | Some(SVG)) && !matches!(name.name(), "style" | "metadata")
}

/// What an element links to. The plain attribute wins over the one of XLink.
pub fn href<'a>(node: Node<'a, '_>) -> Option<&'a str> {
    let of = |namespace| node.attributes().find(|it| it.name() == "href" && it.namespace() == namespace);
    Some(of(None).or_else(|| of(Some(XLINK)))?.value().trim()).filter(|href| !href.is_empty())
}
