//! An SVG's own elements, each with the style that the cascade gives it.
//!
//! What a `use` shows inherits from the `use`. The renderer sees to that, except for what is worked out here: variables,
//! and colours that are made from `currentColor`. So a `use` of an element that has those gets a copy of its own.

use std::collections::HashMap;
use std::rc::Rc;

use roxmltree::{Document, Node, NodeId};

use super::css::{Cascade, Scope, Style};
use super::ids::{Ids, href, is_of_drawing};
use super::loss::Loss;
use super::nesting;
use crate::media::{Result, limits};

pub struct Drawing<'x> {
    /// The root comes first, and the copies last.
    pub elements: Vec<Element<'x>>,
    /// The index of each element of the file.
    originals: HashMap<NodeId, usize>,
    /// The index of the top of each copy.
    pub copies: Vec<usize>,
    /// What is lost of the style sheets.
    pub losses: Vec<Loss>,
}

pub struct Element<'x> {
    pub node: Node<'x, 'x>,
    pub style: Style,
    pub children: Vec<Child<'x>>,
    /// The element that its `href` names.
    pub target: Option<usize>,
    /// Whether it, or anything that it shows, has a value from its scope.
    uses_scope: bool,
}

#[derive(Clone, Copy)]
pub enum Child<'x> {
    Element(usize),
    Text(&'x str),
}

impl<'x> Element<'x> {
    pub fn name(&self) -> &'x str {
        self.node.tag_name().name()
    }

    pub fn value(&self, property: &str) -> Option<&str> {
        self.style.values.get(property).map(String::as_str)
    }

    pub fn child_elements(&self) -> impl DoubleEndedIterator<Item = usize> {
        self.children.iter().filter_map(|child| match *child {
            Child::Element(index) => Some(index),
            Child::Text(_) => None,
        })
    }
}

impl<'x> Drawing<'x> {
    pub fn new(xml: &'x Document<'x>) -> Result<Self> {
        let ids = Ids::of(xml);
        Cascade::of(xml, &ids, |cascade, losses| {
            let drawing =
                Self { elements: Vec::new(), originals: HashMap::new(), copies: Vec::new(), losses: losses.to_vec() };
            let mut builder = Builder { drawing, cascade, ids: &ids, bytes: 0 };
            builder.add(xml.root_element(), &Scope::default(), 1)?;
            let indexed =
                builder.drawing.elements.iter().enumerate().map(|(index, element)| (element.node.id(), index));
            builder.drawing.originals = indexed.collect();
            builder.link()?;
            Ok(builder.drawing)
        })
    }

    pub fn original(&self, node: NodeId) -> Option<usize> {
        self.originals.get(&node).copied()
    }

    /// The id that the renderer knows an element by, if anything can refer to it.
    pub fn id(&self, index: usize) -> Option<String> {
        let node = self.elements[index].node;
        if index < self.originals.len() {
            return node.has_attribute("id").then(|| Ids::name(node));
        }
        self.copies.binary_search(&index).is_ok().then(|| format!("c{index}"))
    }
}

struct Builder<'a, 'x> {
    drawing: Drawing<'x>,
    cascade: &'a Cascade<'a, 'x>,
    ids: &'a Ids<'x>,
    /// Of the elements so far, with their styles spelled out.
    bytes: u64,
}

/// The elements whose copies a `use` lies in, from the innermost.
struct Ancestry {
    copied: usize,
    outer: Option<Rc<Ancestry>>,
}

impl<'x> Builder<'_, 'x> {
    /// Adds an element with all that is in it, and gives its index.
    fn add(&mut self, node: Node<'x, 'x>, outer: &Scope, level: u32) -> Result<usize> {
        if level > limits::SVG_DEPTH {
            return Err(nesting::too_deep());
        }
        let style = self.cascade.style(node, outer);
        let attributes: usize = node.attributes().map(|attribute| attribute.value().len()).sum();
        let text: usize = node.children().filter(Node::is_text).filter_map(|child| child.text()).map(str::len).sum();
        self.bytes += (style.bytes + attributes + text) as u64;
        let index = self.drawing.elements.len();
        let help = "simplify it, or export it as PNG";
        limits::check_count(self.bytes, limits::SVG_STYLED_BYTES, "bytes with its styles spelled out", help)?;
        limits::check_count(index as u64 + 1, limits::SVG_NODES.into(), "elements with each `use` spelled out", help)?;

        let scope = style.scope.clone();
        let mut uses_scope = style.uses_scope;
        self.drawing.elements.push(Element { node, style, children: Vec::new(), target: None, uses_scope });
        let mut children = Vec::new();
        for child in node.children() {
            if child.is_text() {
                children.push(Child::Text(child.text().unwrap_or_default()));
            } else if is_of_drawing(child) {
                let added = self.add(child, &scope, level + 1)?;
                uses_scope |= self.drawing.elements[added].uses_scope;
                children.push(Child::Element(added));
            }
        }
        self.drawing.elements[index].children = children;
        self.drawing.elements[index].uses_scope = uses_scope;
        Ok(index)
    }

    /// Finds the target of each `href`, and makes the copies.
    fn link(&mut self) -> Result<()> {
        // Until it is known what a `use` shows, it may be anything in the file.
        let any_uses_scope = self.drawing.elements[0].uses_scope;
        for index in (0..self.drawing.elements.len()).rev().filter(|_| any_uses_scope) {
            let element = &self.drawing.elements[index];
            let below = element.child_elements().any(|child| self.drawing.elements[child].uses_scope);
            self.drawing.elements[index].uses_scope |= below || self.drawing.elements[index].name() == "use";
        }

        let mut ancestries: Vec<Option<Rc<Ancestry>>> = vec![None; self.drawing.elements.len()];
        let mut index = 0;
        while let Some(element) = self.drawing.elements.get(index) {
            let found = href(element.node).and_then(|href| self.ids.find(href));
            let mut target = found.and_then(|node| self.drawing.original(node.id()));
            let outer = ancestries[index].clone();
            if let Some(copied) = target.filter(|&it| element.name() == "use" && self.drawing.elements[it].uses_scope) {
                let around = || std::iter::successors(outer.as_deref(), |ancestry| ancestry.outer.as_deref());
                if around().count() >= limits::SVG_DEPTH as usize {
                    return Err(nesting::too_deep());
                }
                if around().any(|ancestry| ancestry.copied == copied) {
                    // A loop ends here, since a `use` of itself draws nothing.
                    target = Some(index);
                } else {
                    let scope = element.style.scope.clone();
                    let copy = self.add(self.drawing.elements[copied].node, &scope, 1)?;
                    self.drawing.copies.push(copy);
                    ancestries.resize(self.drawing.elements.len(), Some(Rc::new(Ancestry { copied, outer })));
                    target = Some(copy);
                }
            }
            self.drawing.elements[index].target = target;
            index += 1;
        }
        Ok(())
    }
}
