//! Finds what the renderer would leave out in silence.
//!
//! The walk goes where drawing goes: down from the root, past what is hidden, into one child of each `switch`, and along
//! each reference. So a definition that nothing uses draws no warning, whatever it holds.

use std::collections::{BTreeMap, BTreeSet};

use roxmltree::Node;

use super::css::{Matters, Property, Syntax};
use super::drawing::{Drawing, Element};
use super::ids::{Ids, href};
use super::loss::Loss;
use crate::media::MediaError;

/// The most warnings of one file. One more counts the rest.
const MOST: usize = 8;

/// The elements that the renderer draws where they stand.
const DRAWN: &str = "a circle ellipse g image line path polygon polyline rect svg switch text textPath tref tspan use";

/// What shows only where it is referred to, and what never shows. The last row is Sketch's and Inkscape's.
const NOT_IN_PLACE: &str = "clipPath defs filter hatch linearGradient marker mask mesh meshGradient meshgradient \
    pattern radialGradient solidColor solidcolor stop symbol \
    color-profile cursor desc font font-face title view \
    description grid guide namedview path-effect perspective";

const FILTER_PARTS: &str = "feBlend feColorMatrix feComponentTransfer feComposite feConvolveMatrix feDiffuseLighting \
    feDisplacementMap feDistantLight feDropShadow feFlood feFuncA feFuncB feFuncG feFuncR feGaussianBlur feImage \
    feMerge feMergeNode feMorphology feOffset fePointLight feSpecularLighting feSpotLight feTile feTurbulence";

const LENGTHS: &str = "cx cy height r rx ry width x x1 x2 y y1 y2";

const ANIMATIONS: &str = "animate animateColor animateMotion animateTransform set";

fn is_among(names: &str, name: &str) -> bool {
    names.split(' ').any(|other| other == name)
}

/// An element, with what it inherits that decides whether a loss shows.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Visit {
    index: usize,
    is_visible: bool,
    is_stroked: bool,
}

impl Visit {
    fn afresh(index: usize) -> Self {
        Self { index, is_visible: true, is_stroked: false }
    }
}

struct Walk<'a, 'x> {
    drawing: &'a Drawing<'x>,
    waiting: Vec<Visit>,
    /// Each loss, with the first byte of the first element that has it.
    found: BTreeMap<Loss, usize>,
}

/// A warning for each thing that is lost, in the order of the file.
pub fn warnings(drawing: &Drawing) -> Vec<MediaError> {
    let mut walk = Walk { drawing, waiting: vec![Visit::afresh(0)], found: BTreeMap::new() };
    let mut seen = BTreeSet::new();
    while let Some(visit) = walk.waiting.pop() {
        if seen.insert(visit) {
            walk.visit(visit);
        }
    }
    let reached: BTreeSet<usize> = seen.iter().map(|visit| visit.index).collect();
    // These act on other elements from wherever they stand.
    for element in &drawing.elements {
        if element.name() == "script" && (has_text(element.node) || href(element.node).is_some()) {
            walk.note(element, Loss::Element("script".into()));
        }
        if is_among(ANIMATIONS, element.name()) && element.target.is_some_and(|target| reached.contains(&target)) {
            walk.note(element, Loss::Animation);
        }
    }

    let mut found: Vec<_> = walk.found.into_iter().collect();
    found.sort_by_key(|&(_, at)| at);
    let xml = drawing.elements[0].node.document();
    let of_sheets: BTreeSet<_> = drawing.losses.iter().collect();
    let count = of_sheets.len() + found.len();
    let placed = found.iter().map(|(loss, at)| loss.warning().at_line(xml.text_pos_at(*at).row));
    let mut warnings: Vec<_> = of_sheets.into_iter().map(Loss::warning).chain(placed).take(MOST).collect();
    if count > MOST {
        let message = format!("{} more of its parts are not drawn", count - MOST);
        warnings.push(MediaError::new("not_drawn", message).with_help("export the file as PNG"));
    }
    warnings
}

impl Walk<'_, '_> {
    fn note(&mut self, element: &Element, loss: Loss) {
        let at = element.node.range().start;
        let first = self.found.entry(loss).or_insert(at);
        *first = at.min(*first);
    }

    fn visit(&mut self, mut visit: Visit) {
        let drawing = self.drawing;
        let element = &drawing.elements[visit.index];
        // An animation may be what would show it.
        if self.is_animated(element) {
            self.note(element, Loss::Animation);
        }
        // A browser drops such an element's own opacity, transform and effects. The renderer keeps them.
        if element.value("display") == Some("contents") {
            self.note(element, Loss::Declaration("display: contents".into()));
        }
        let is_clear = element.value("opacity").is_some_and(|opacity| opacity.parse() == Ok(0.0));
        if is_clear || element.value("display") == Some("none") || is_for_another_reader(element) {
            return;
        }
        visit.is_visible = element.value("visibility").map_or(visit.is_visible, |value| value == "visible");
        visit.is_stroked = element.value("stroke").map_or(visit.is_stroked, |value| value != "none");
        if visit.is_visible {
            self.note_style(element, visit);
            self.note_links(element);
            self.note_lengths(element);
            self.note_outline(element);
            let linked = element.style.values.values().flat_map(|value| Ids::in_value(value));
            self.waiting.extend(linked.filter_map(|node| drawing.original(node)).map(Visit::afresh));
        }
        match element.target {
            Some(index) if element.name() == "use" => self.descend(element, Visit { index, ..visit }),
            Some(index) if element.name() != "a" => self.waiting.push(Visit::afresh(index)),
            _ => {}
        }
        let shown: Vec<usize> = match element.name() {
            "switch" => self.chosen_child(element).into_iter().collect(),
            _ => element.child_elements().collect(),
        };
        for index in shown {
            self.descend(element, Visit { index, ..visit });
        }
    }

    /// Goes on to an element that `parent` shows, or notes that the renderer will not.
    fn descend(&mut self, parent: &Element, visit: Visit) {
        let child = &self.drawing.elements[visit.index];
        let name = child.name();
        let is_hidden = !visit.is_visible || child.value("display") == Some("none") || is_for_another_reader(child);
        let is_followed = match (parent.name(), name) {
            ("clipPath", "g") if !is_hidden => return self.note(child, Loss::GroupInClip),
            ("use", "symbol") | ("linearGradient" | "radialGradient", "stop") => true,
            ("linearGradient" | "radialGradient", _) => return,
            _ => is_among(DRAWN, name) || is_among(FILTER_PARTS, name),
        };
        if is_followed {
            self.waiting.push(visit);
        } else if !is_hidden && let Some(loss) = loss_of_unknown(child.node) {
            self.note(child, loss);
        }
    }

    /// The child that the renderer draws, or else the one that a browser would.
    fn chosen_child(&self, switch: &Element) -> Option<usize> {
        let element = |index: usize| &self.drawing.elements[index];
        let mut open = switch.child_elements().filter(|&index| !is_for_another_reader(element(index))).peekable();
        let first = open.peek().copied();
        open.find(|&index| is_among(DRAWN, element(index).name())).or(first)
    }

    fn is_animated(&self, element: &Element) -> bool {
        let mut children = element.child_elements().map(|index| &self.drawing.elements[index]);
        let by_css = |property| element.value(property).is_some_and(|value| value != "none");
        by_css("animation")
            || by_css("animation-name")
            || children.any(|child| is_among(ANIMATIONS, child.name()) && href(child.node).is_none())
    }

    fn note_style(&mut self, element: &Element, visit: Visit) {
        for loss in &element.style.losses {
            self.note(element, loss.clone());
        }
        for (name, value) in &element.style.values {
            let Some(property @ Property { syntax: Syntax::Undrawn(harmless, matters), .. }) = Property::named(name)
            else {
                continue;
            };
            if value == property.initial || value == "inherit" || is_among(harmless, value) {
                continue;
            }
            let shows = match matters {
                Matters::Always => true,
                Matters::OnStrokes => visit.is_stroked && !matches!(element.name(), "g" | "svg"),
                Matters::OnTransformed => {
                    element.value("transform").is_some() || element.node.has_attribute("transform")
                }
                // Inkscape also writes each line of wrapped text where it belongs.
                Matters::OnText if matches!(*name, "inline-size" | "shape-inside") => {
                    has_text(element.node) && !element.node.children().any(|line| line.has_attribute("y"))
                }
                Matters::OnText => {
                    let mut inside = element.node.descendants();
                    inside.any(|node| matches!(node.tag_name().name(), "text" | "tspan") && has_text(node))
                }
            };
            if shows {
                self.note(element, Loss::value(property, value));
            }
        }
    }

    /// Notes each length in a unit that the renderer lacks, such as `rem`.
    fn note_lengths(&mut self, element: &Element) {
        for attribute in element.node.attributes().filter(|it| it.namespace().is_none() && is_among(LENGTHS, it.name()))
        {
            let value = attribute.value().trim();
            let is_a_length = value.starts_with(|letter: char| letter.is_ascii_digit()) || value.contains('(');
            if is_a_length && svgtypes::LengthListParser::from(value).any(|length| length.is_err()) {
                self.note(element, Loss::attribute(attribute.name(), value));
            }
        }
    }

    /// Notes an outline that is drawn only up to a fault in its data.
    fn note_outline(&mut self, element: &Element) {
        let (name, is_broken): (_, fn(&str) -> bool) = match element.name() {
            "path" => ("d", |data| data != "none" && svgtypes::PathParser::from(data).any(|segment| segment.is_err())),
            "polygon" | "polyline" => ("points", |list| svgtypes::NumberListParser::from(list).any(|it| it.is_err())),
            _ => return,
        };
        if let Some(value) = element.node.attribute(name).map(str::trim).filter(|value| is_broken(value)) {
            self.note(element, Loss::attribute(name, value));
        }
    }

    /// Notes what an element's attributes name that it will not get.
    fn note_links(&mut self, element: &Element) {
        match (element.name(), href(element.node)) {
            ("a", _) | (_, None) => {}
            ("image" | "feImage", Some(url)) if !url.starts_with('#') => {
                let data = data_url::DataUrl::process(url);
                if data.is_ok_and(|data| data.decode(|_| Ok::<(), ()>(())).is_err()) {
                    self.note(element, Loss::ImageData);
                }
            }
            (_, Some(url)) if element.target.is_none() => self.note(element, Loss::link(url)),
            _ => {}
        }
        for input in ["in", "in2"].into_iter().filter_map(|name| element.node.attribute(name)) {
            if is_among("BackgroundImage BackgroundAlpha FillPaint StrokePaint", input) {
                self.note(element, Loss::FilterInput(input.to_owned()));
            }
        }
    }
}

/// Whether its conditions rule it out in a browser too, as they do Illustrator's private data.
fn is_for_another_reader(element: &Element) -> bool {
    let is_english = |language: &str| language.trim().split('-').next() == Some("en");
    let extensions = element.node.attribute("requiredExtensions");
    let languages = element.node.attribute("systemLanguage");
    extensions.is_some_and(|extensions| extensions != "http://www.w3.org/1999/xhtml")
        || languages.is_some_and(|languages| !languages.split(',').any(is_english))
}

fn has_text(node: Node) -> bool {
    node.descendants().filter(Node::is_text).any(|text| !text.text().unwrap_or_default().trim().is_empty())
}

/// What is lost with an element that the renderer does not draw.
fn loss_of_unknown(node: Node) -> Option<Loss> {
    let name = node.tag_name().name();
    let has_style = |part| node.descendants().any(|inner| inner.attribute("style").is_some_and(|it| it.contains(part)));
    match name {
        _ if name == "script" || is_among(NOT_IN_PLACE, name) || is_among(ANIMATIONS, name) => None,
        // Figma writes these two effects as HTML.
        "foreignObject" if has_style("conic-gradient") => Some(Loss::AngularGradient),
        "foreignObject" if has_style("backdrop-filter") => Some(Loss::BackdropBlur),
        "foreignObject" if !has_text(node) && node.first_element_child().is_none() => None,
        // A stray click with Inkscape's text tool leaves an empty one.
        "flowRoot" if !has_text(node) => None,
        _ => Some(Loss::Element(name.to_owned())),
    }
}
