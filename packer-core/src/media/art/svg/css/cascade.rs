//! Finds the declaration that counts for each property of an element.
//!
//! From the weakest, declarations rank: attributes, rules by specificity and then by order, the `style` attribute, and
//! the `!important` ones in that order again. The strongest that can be read wins.

use std::collections::{BTreeMap, BTreeSet};

use roxmltree::{Document, Node};
use simplecss::{AttributeOperator, PseudoClass, Selector};

use super::colour;
use super::properties::Property;
use super::scope::Scope;
use super::sheet::{Declaration, Name, ROOT_ATTRIBUTE, Sheet, declarations};
use super::tokens::{only, parts};
use super::values::{Reader, Reading};
use crate::media::art::svg::ids::Ids;
use crate::media::art::svg::loss::Loss;

/// The rules of a whole file.
pub struct Cascade<'a, 'x> {
    /// From the weakest.
    rules: Vec<(Selector<'a>, &'a [Declaration<'a>])>,
    ids: &'a Ids<'x>,
}

/// What the cascade gives one element.
#[derive(Default)]
pub struct Style {
    /// Only those that are declared on it, in the form that the renderer reads.
    pub values: BTreeMap<&'static str, String>,
    /// What its children inherit.
    pub scope: Scope,
    /// Whether a value came from the scope, so that it may be another under a `use`.
    pub uses_scope: bool,
    pub losses: Vec<Loss>,
    /// What it holds in memory, roughly.
    pub bytes: usize,
}

impl<'a, 'x> Cascade<'a, 'x> {
    /// Gives `then` the rules of a file, and what was lost of its style sheets.
    pub fn of<T>(xml: &Document, ids: &Ids<'x>, then: impl FnOnce(&Cascade<'_, 'x>, &[Loss]) -> T) -> T {
        let is_css = |kind: &str| kind.is_empty() || kind.eq_ignore_ascii_case("text/css");
        let elements = xml.descendants().filter(|node| node.has_tag_name("style"));
        let elements: Vec<_> = elements.filter(|node| node.attribute("type").is_none_or(is_css)).collect();
        let text_of = |node: &Node| node.children().filter(Node::is_text).filter_map(|child| child.text()).collect();
        let texts: Vec<String> = elements.iter().map(text_of).collect();
        let mut sheet = Sheet::default();
        for (element, text) in elements.iter().zip(&texts) {
            sheet.add(text, element.attribute("media").unwrap_or_default().trim());
        }
        for linked in xml.root().children().filter_map(|node| node.pi()).filter(|pi| pi.target == "xml-stylesheet") {
            sheet.losses.push(Loss::rule(&format!("<?xml-stylesheet {}?>", linked.value.unwrap_or_default())));
        }

        let mut rules = Vec::new();
        for rule in &sheet.rules {
            let selectors = rule.selectors.iter().filter_map(|selector| Selector::parse(selector));
            rules.extend(selectors.map(|selector| (selector, &rule.declarations[..])));
        }
        rules.sort_by_cached_key(|(selector, _)| selector.specificity());
        then(&Cascade { rules, ids }, &sheet.losses)
    }

    /// The style of an element whose parent has that scope.
    pub fn style(&self, node: Node, outer: &Scope) -> Style {
        let mut style = Style { scope: outer.clone(), ..Style::default() };
        let mut variables = BTreeMap::new();
        let mut declared = Vec::new();
        for Declaration { name, value, .. } in self.ranked(node).into_iter().rev() {
            match name {
                Name::Custom(name) => drop(variables.entry(name).or_insert(value)),
                Name::Known(property) => declared.push((property, value)),
            }
        }
        style.bytes = style.scope.declare(variables);
        declared.retain(|(property, _)| {
            property.elements.is_empty() || property.elements.contains(&node.tag_name().name())
        });
        // The other colours may refer to these two.
        declared.sort_by_key(|(property, _)| (property.name != "color-scheme", property.name != "color"));

        let mut settled = BTreeSet::new();
        for (property, value) in declared {
            if !settled.contains(property.name) && self.apply(property, value, &mut style) {
                settled.insert(property.name);
            }
        }
        style
    }

    /// Every declaration for an element, from the weakest.
    fn ranked<'n>(&'n self, node: Node<'n, '_>) -> Vec<Declaration<'n>> {
        let mut ranked = Vec::new();
        for attribute in node.attributes().filter(|attribute| attribute.namespace().is_none()) {
            if let Some(property) = Property::of_attribute(attribute.name()) {
                ranked.push(Declaration { name: Name::Known(property), value: attribute.value(), is_important: false });
            }
        }
        for (_, declarations) in self.rules.iter().filter(|(selector, _)| selector.matches(&Element(node))) {
            ranked.extend(*declarations);
        }
        ranked.extend(declarations(node.attribute("style").unwrap_or_default()));
        ranked.sort_by_key(|declaration| declaration.is_important);
        ranked
    }

    /// Reads one declaration into a style, and says whether it settles its property.
    fn apply(&self, property: &'static Property, declared: &str, style: &mut Style) -> bool {
        let lower = declared.to_ascii_lowercase();
        let has_variable = lower.contains("var(");
        let expanded = if has_variable { style.scope.expand(declared) } else { Some(declared.to_owned()) };
        let reading = match expanded.as_deref().map(|value| (value, only(value).and_then(|part| part.keyword()))) {
            None => Reading::Unread,
            Some((value, keyword)) => {
                let mut reader = Reader { scope: &style.scope, ids: self.ids, losses: &mut style.losses };
                match keyword.as_deref() {
                    Some("inherit") if !property.is_inherited => Reading::Read("inherit".to_owned()),
                    Some("inherit" | "unset" | "revert" | "revert-layer") => {
                        style.uses_scope |= has_variable;
                        return true;
                    }
                    Some("currentcolor") if property.name == "color" => return true,
                    Some("initial") => reader.read(property, property.initial),
                    _ => reader.read(property, value),
                }
            }
        };
        style.uses_scope |= has_variable || (lower.contains("currentcolor") && lower.contains('('));
        match reading {
            Reading::Read(value) => {
                style.set(property, value);
                return true;
            }
            Reading::Invalid => {}
            Reading::Unread => style.losses.push(Loss::value(property, declared)),
        }
        // A browser has dropped the weaker declarations by the time that it finds a `var()` to be no good.
        has_variable
    }
}

impl Style {
    fn set(&mut self, property: &'static Property, value: String) {
        match property.name {
            "color" => {
                let read = only(&value).and_then(|part| colour::read(&part, &self.scope));
                self.scope.colour = read.unwrap_or(self.scope.colour);
            }
            "color-scheme" => {
                let offers = |scheme| parts(&value).any(|part| part.is(scheme));
                self.scope.is_dark = offers("dark") && !offers("light");
            }
            _ => {}
        }
        self.bytes += property.name.len() + value.len();
        self.values.insert(property.name, value);
    }
}

struct Element<'a, 'x>(Node<'a, 'x>);

impl simplecss::Element for Element<'_, '_> {
    fn parent_element(&self) -> Option<Self> {
        self.0.parent_element().map(Element)
    }

    fn prev_sibling_element(&self) -> Option<Self> {
        self.0.prev_sibling_element().map(Element)
    }

    fn has_local_name(&self, name: &str) -> bool {
        self.0.tag_name().name() == name
    }

    fn attribute_matches(&self, name: &str, operator: AttributeOperator<'_>) -> bool {
        match name {
            ROOT_ATTRIBUTE => self.0.parent_element().is_none(),
            _ => self.0.attribute(name).is_some_and(|value| operator.matches(value)),
        }
    }

    fn pseudo_class_matches(&self, class: PseudoClass<'_>) -> bool {
        class == PseudoClass::FirstChild && self.0.prev_sibling_element().is_none()
    }
}
