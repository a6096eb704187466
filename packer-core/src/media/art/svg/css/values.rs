//! Turns a declared value into one that the renderer reads.

use std::str::FromStr;

use cssparser::Token;

use super::calc::evaluate;
use super::colour;
use super::properties::{Property, Syntax};
use super::scope::Scope;
use super::tokens::{Part, only, parts, split};
use crate::media::art::svg::ids::{Ids, PAINT_SERVERS};
use crate::media::art::svg::loss::Loss;

/// What became of one declaration.
pub enum Reading {
    Read(String),
    /// No editor or browser reads it either, so an earlier declaration counts and nothing is lost.
    Invalid,
    /// An earlier declaration counts, though an editor may show this one.
    Unread,
}

/// Reads the values of one element.
pub struct Reader<'a, 'x> {
    pub scope: &'a Scope,
    pub ids: &'a Ids<'x>,
    /// Gains each reference that leads nowhere, or to what cannot be drawn.
    pub losses: &'a mut Vec<Loss>,
}

impl Reader<'_, '_> {
    /// The value must hold no `var()`.
    pub fn read(&mut self, property: &Property, value: &str) -> Reading {
        let Some(first) = parts(value).next() else { return Reading::Invalid };
        let is_one_word = first.keyword().is_some() && only(value).is_some();
        let among = |words: &str| words.split(' ').find(|word| is_one_word && first.is(word)).map(str::to_owned);
        let read = match property.syntax {
            Syntax::Paint => self.paint(value),
            // Figma writes this for a stop that it has no colour for.
            Syntax::Colour if among("none").is_some() => return Reading::Invalid,
            Syntax::Colour => self.colour(parts(value)),
            Syntax::Keyword(words) | Syntax::Length(words) if is_one_word => match among(words) {
                // Figma writes this blend mode, which only Safari has.
                None if !first.is("plus-darker") => return Reading::Invalid,
                found => found,
            },
            Syntax::Keyword(_) => return Reading::Invalid,
            Syntax::Length(_) => length(value),
            Syntax::Link(element) => among("none").or_else(|| self.link(value, element)),
            Syntax::Filters => among("none").or_else(|| self.filters(value)),
            Syntax::Transform if among("none").is_some() => Some("scale(1)".to_owned()),
            Syntax::Transform => transform(value),
            Syntax::Path if among("none").is_some() => Some(String::new()),
            Syntax::Path => first.string_in("path"),
            Syntax::Any if parts(value).any(|part| part.function().is_some()) => None,
            Syntax::Any | Syntax::Undrawn(..) if is_one_word && property.name != "font-family" => first.keyword(),
            Syntax::Any | Syntax::Undrawn(..) => Some(value.to_owned()),
        };
        read.map_or(Reading::Unread, Reading::Read)
    }

    /// SVG 1.1 and Inkscape put a colour for print after the one for the screen.
    fn colour<'p>(&self, mut parts: impl Iterator<Item = Part<'p>>) -> Option<String> {
        let colour = colour::read(&parts.next()?, self.scope)?;
        let is_for_print = |name: String| ["icc-", "device-", "cie"].iter().any(|start| name.starts_with(start));
        parts.all(|part| part.function().is_some_and(is_for_print)).then(|| colour::hex(colour))
    }

    fn paint(&mut self, value: &str) -> Option<String> {
        let mut parts = parts(value).peekable();
        let url = parts.next_if(|part| part.url().is_some()).and_then(|part| part.url());
        let Some(next) = parts.peek() else {
            return Some(self.follow(&url?, PAINT_SERVERS).unwrap_or_else(|| "none".to_owned()));
        };
        // The renderer resolves these where the paint is used, which may be far from where it is declared.
        let words = ["none", "currentColor", "context-fill", "context-stroke"];
        let plain = match words.into_iter().find(|word| next.is(word)) {
            Some(word) => word.to_owned(),
            None => self.colour(parts)?,
        };
        match url {
            // A fallback is there for an element that is missing, so nothing is lost then.
            Some(url) if self.ids.find(&url).is_some() || !url.starts_with('#') => {
                match self.follow(&url, PAINT_SERVERS) {
                    Some(server) => Some(format!("{server} {plain}")),
                    None => Some(plain),
                }
            }
            _ => Some(plain),
        }
    }

    /// The `url()` that the renderer knows an element by, if it is one of these kinds.
    fn follow(&mut self, url: &str, kinds: &[&str]) -> Option<String> {
        match self.ids.find(url) {
            Some(target) if kinds.contains(&target.tag_name().name()) => return Some(Ids::url(target)),
            Some(target) => self.losses.push(Loss::Element(target.tag_name().name().to_owned())),
            None => self.losses.push(Loss::link(url)),
        }
        None
    }

    fn link(&mut self, value: &str, element: &str) -> Option<String> {
        Some(self.follow(&only(value)?.url()?, &[element]).unwrap_or_else(|| "none".to_owned()))
    }

    /// The renderer would drop an element whose filter is missing, where browsers and editors draw it plain.
    fn filters(&mut self, value: &str) -> Option<String> {
        let mut filters = Vec::new();
        for part in parts(value) {
            if let Some(url) = part.url() {
                filters.extend(self.follow(&url, &["filter"]));
                continue;
            }
            let argument = |part: Part| match (evaluate(&part, &[]), colour::read(&part, self.scope)) {
                (Some(quantity), _) => Some(quantity.to_string()),
                (_, colour) => colour.map(colour::hex),
            };
            let arguments: Vec<_> = parts(part.inner).map(argument).collect::<Option<_>>()?;
            filters.push(format!("{}({})", part.function()?, arguments.join(" ")));
        }
        let list = if filters.is_empty() { "none".to_owned() } else { filters.join(" ") };
        let is_known = svgtypes::FilterValueListParser::from(list.as_str()).all(|filter| filter.is_ok());
        is_known.then_some(list)
    }
}

fn length(value: &str) -> Option<String> {
    let part = only(value)?;
    // A number keeps its own digits, which a float would round.
    let text = match part.function() {
        Some(_) => evaluate(&part, &[])?.to_string(),
        None => part.text.to_ascii_lowercase(),
    };
    svgtypes::Length::from_str(&text).is_ok().then_some(text)
}

/// The CSS form of a transform, as the attribute has it: with no units.
fn transform(value: &str) -> Option<String> {
    if svgtypes::Transform::from_str(value).is_ok() {
        return Some(value.to_owned());
    }
    let mut steps = Vec::new();
    for part in parts(value) {
        let name = part.function()?;
        let number = |argument| {
            let quantity = evaluate(&only(argument)?, &[])?;
            match quantity.unit.as_str() {
                "px" => Some(quantity.value),
                "%" if name.starts_with("scale") => Some(quantity.value / 100.0),
                _ => quantity.degrees(),
            }
        };
        let numbers: Vec<f32> = split(part.inner, Token::Comma).map(number).collect::<Option<_>>()?;
        steps.push(match (name.as_str(), &numbers[..]) {
            ("matrix", [a, b, c, d, e, f]) => format!("matrix({a} {b} {c} {d} {e} {f})"),
            ("translate" | "translatex", [x]) => format!("translate({x})"),
            ("translatey", [y]) => format!("translate(0 {y})"),
            ("translate", [x, y]) | ("translate3d", [x, y, _]) => format!("translate({x} {y})"),
            ("translatez", [_]) => "scale(1)".to_owned(),
            ("scale", [both]) => format!("scale({both})"),
            ("scalex", [x]) => format!("scale({x} 1)"),
            ("scaley", [y]) => format!("scale(1 {y})"),
            ("scale", [x, y]) | ("scale3d", [x, y, _]) => format!("scale({x} {y})"),
            ("rotate" | "rotatez", [angle]) => format!("rotate({angle})"),
            ("skew" | "skewx", [angle]) => format!("skewX({angle})"),
            ("skewy", [angle]) => format!("skewY({angle})"),
            _ => return None,
        });
    }
    Some(steps.join(" "))
}
