//! What an element inherits that its values may refer to: custom properties, `color` and `color-scheme`.

use std::collections::BTreeMap;
use std::rc::Rc;

use color::{AlphaColor, DynamicColor, Srgb};
use cssparser::Token;

use super::tokens::{NESTING, parts};

/// The longest value that `var()` may grow into. Variables that each name the last twice would otherwise fill memory.
const VALUE_BYTES: usize = 1 << 14;

#[derive(Clone)]
pub struct Scope {
    /// What `currentColor` is.
    pub colour: DynamicColor,
    /// Whether `light-dark()` takes its second colour.
    pub is_dark: bool,
    variables: Option<Rc<Variables>>,
}

/// The custom properties of one element, over those of the elements around it.
struct Variables {
    /// One that is declared but has no valid value hides the outer one too.
    own: BTreeMap<String, Option<String>>,
    outer: Option<Rc<Variables>>,
}

/// What is known of a custom property.
enum Lookup<'a> {
    Value(&'a str),
    Undefined,
    /// It is declared on the same element, and its own references are not worked out yet.
    Waiting,
}

/// Why a value with `var()` came to nothing.
enum Failure {
    Invalid,
    Waiting,
}

impl Default for Scope {
    fn default() -> Self {
        Self { colour: DynamicColor::from_alpha_color(AlphaColor::<Srgb>::BLACK), is_dark: false, variables: None }
    }
}

impl Scope {
    /// Adds the custom properties of one element, and says how many bytes they take.
    ///
    /// They may name one another in any order, so each round settles those that wait for no other. What is left after
    /// the last round is in a loop.
    pub fn declare(&mut self, mut waiting: BTreeMap<&str, &str>) -> usize {
        if waiting.is_empty() {
            return 0;
        }
        let mut own = BTreeMap::<String, Option<String>>::new();
        for _ in 0..NESTING {
            for (name, value) in waiting.clone() {
                let lookup = |other: &str| match own.get(other) {
                    Some(settled) => settled.as_deref().map_or(Lookup::Undefined, Lookup::Value),
                    None if waiting.contains_key(other) => Lookup::Waiting,
                    None => self.lookup(other),
                };
                let settled = match substitute(value, &lookup, 0) {
                    Ok(value) => Some(value),
                    Err(Failure::Invalid) => None,
                    Err(Failure::Waiting) => continue,
                };
                own.insert(name.to_owned(), settled);
                waiting.remove(name);
            }
        }
        own.extend(waiting.into_keys().map(|name| (name.to_owned(), None)));
        let bytes = own.iter().map(|(name, value)| name.len() + value.as_ref().map_or(0, String::len)).sum();
        self.variables = Some(Rc::new(Variables { own, outer: self.variables.take() }));
        bytes
    }

    /// A value with each `var()` replaced, unless one has neither a definition nor a fallback.
    pub fn expand(&self, value: &str) -> Option<String> {
        substitute(value, &|name| self.lookup(name), 0).ok()
    }

    fn lookup(&self, name: &str) -> Lookup<'_> {
        let mut levels = std::iter::successors(self.variables.as_deref(), |level| level.outer.as_deref());
        levels.find_map(|level| level.own.get(name)).and_then(Option::as_deref).map_or(Lookup::Undefined, Lookup::Value)
    }
}

fn substitute<'a>(value: &str, lookup: &dyn Fn(&str) -> Lookup<'a>, depth: u32) -> Result<String, Failure> {
    if depth > NESTING {
        return Err(Failure::Invalid);
    }
    let mut result = String::new();
    let mut copied = 0;
    for part in parts(value) {
        let Some(function) = part.function() else { continue };
        result += &value[copied..part.range.start];
        copied = part.range.end;
        if function == "var" {
            result += &variable(part.inner, lookup, depth)?;
        } else {
            result += &format!("{function}({})", substitute(part.inner, lookup, depth + 1)?);
        }
        if result.len() > VALUE_BYTES {
            return Err(Failure::Invalid);
        }
    }
    Ok(result + &value[copied..])
}

/// What one `var()` with these arguments stands for.
fn variable<'a>(arguments: &str, lookup: &dyn Fn(&str) -> Lookup<'a>, depth: u32) -> Result<String, Failure> {
    let mut parts = parts(arguments);
    let name = parts.next().ok_or(Failure::Invalid)?;
    let comma = parts.next().filter(|part| part.token == Token::Comma);
    match (lookup(name.text), comma) {
        (Lookup::Value(value), _) => Ok(value.to_owned()),
        (Lookup::Waiting, _) => Err(Failure::Waiting),
        (Lookup::Undefined, Some(comma)) => substitute(arguments[comma.range.end..].trim(), lookup, depth + 1),
        (Lookup::Undefined, None) => Err(Failure::Invalid),
    }
}
