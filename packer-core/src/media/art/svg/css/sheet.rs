//! Style sheets, as rules. Conditions are judged for a light sRGB screen.

use cssparser::Token;

use super::colour;
use super::properties::{Property, Syntax};
use super::scope::Scope;
use super::tokens::{NESTING, only, parts, split};
use crate::media::art::svg::loss::Loss;

/// simplecss has no `:root`, so that is written as a test for this attribute, which is as specific.
pub const ROOT_ATTRIBUTE: &str = "whypack-root";

/// What a still picture never matches.
const INTERACTIVE: [&str; 7] = [":hover", ":focus", ":active", ":visited", ":target", ":before", ":after"];

#[derive(Clone, Copy)]
pub struct Declaration<'a> {
    pub name: Name<'a>,
    pub value: &'a str,
    pub is_important: bool,
}

#[derive(Clone, Copy)]
pub enum Name<'a> {
    Known(&'static Property),
    /// With its two dashes.
    Custom(&'a str),
}

pub struct Rule<'a> {
    pub selectors: Vec<String>,
    pub declarations: Vec<Declaration<'a>>,
}

/// The rules that apply, in their order, and what could not be followed.
#[derive(Default)]
pub struct Sheet<'a> {
    pub rules: Vec<Rule<'a>>,
    pub losses: Vec<Loss>,
}

impl<'a> Sheet<'a> {
    /// Adds the text of a `style` element, which is for these media.
    pub fn add(&mut self, text: &'a str, media: &str) {
        self.add_at_rule("media", media, text, 0);
    }

    fn add_rules(&mut self, text: &'a str, depth: u32) {
        let mut start = None;
        for part in parts(text).filter(|part| !matches!(part.token, Token::CDO | Token::CDC)) {
            let from = *start.get_or_insert(part.range.start);
            if !matches!(part.token, Token::CurlyBracketBlock | Token::Semicolon) {
                continue;
            }
            start = None;
            let prelude = text[from..part.range.start].trim();
            match parts(prelude).next() {
                Some(first) if first.text.starts_with('@') => {
                    let name = first.text[1..].to_ascii_lowercase();
                    self.add_at_rule(&name, prelude[first.range.end..].trim(), part.inner, depth);
                }
                _ => self.add_rule(prelude, part.inner),
            }
        }
        // The last rule needs no semicolon.
        if let Some(address) = start.and_then(|from| text[from..].strip_prefix("@import")) {
            self.add_at_rule("import", address.trim(), "", depth);
        }
    }

    fn add_at_rule(&mut self, name: &str, condition: &str, body: &'a str, depth: u32) {
        let holds = match name {
            _ if depth == NESTING => None,
            "media" if condition.is_empty() => Some(true),
            "media" => {
                split(condition, Token::Comma).try_fold(false, |any, query| Some(any | judge(query, has_feature)?))
            }
            "supports" => judge(condition, is_supported),
            "import" | "layer" | "container" | "scope" => None,
            // The rest draw nothing themselves. A font or an animation is named where it is used.
            _ => Some(false),
        };
        match holds {
            Some(true) => self.add_rules(body, depth + 1),
            Some(false) => {}
            None => self.losses.push(Loss::rule(&format!("@{name} {condition}"))),
        }
    }

    fn add_rule(&mut self, selectors: &str, body: &'a str) {
        if parts(body).any(|part| part.token == Token::CurlyBracketBlock) {
            self.losses.push(Loss::rule(&format!("{selectors} {{ … {{ … }} }}")));
        }
        let declarations = declarations(body);
        if declarations.is_empty() {
            return;
        }
        let mut readable = Vec::new();
        for selector in split(selectors, Token::Comma) {
            let plain = selector.replace(":root", &format!("[{ROOT_ATTRIBUTE}]"));
            if simplecss::Selector::parse(&plain).is_some() {
                readable.push(plain);
            } else if selector.contains(":not(") || !INTERACTIVE.iter().any(|state| selector.contains(state)) {
                self.losses.push(Loss::rule(selector));
            }
        }
        self.rules.push(Rule { selectors: readable, declarations });
    }
}

/// Whether a condition holds, if that is known. `test` judges the name and the value in one pair of brackets.
fn judge(condition: &str, test: fn(&str, &str) -> Option<bool>) -> Option<bool> {
    let mut results = Vec::new();
    let mut is_negated = false;
    let mut needs_all = true;
    for part in parts(condition) {
        match part.keyword().as_deref() {
            Some("not") => is_negated = true,
            Some("or") => needs_all = false,
            Some("and" | "only") => {}
            Some(medium) => results.push(matches!(medium, "all" | "screen")),
            None => {
                let (name, value) = part.inner.split_once(':')?;
                results.push(test(&name.trim().to_ascii_lowercase(), value.trim())?);
            }
        }
    }
    let holds = if needs_all { !results.contains(&false) } else { results.contains(&true) };
    Some(holds != is_negated)
}

fn has_feature(name: &str, value: &str) -> Option<bool> {
    let ours = match name {
        "prefers-color-scheme" => "light",
        "prefers-contrast" | "prefers-reduced-motion" => "no-preference",
        "forced-colors" => "none",
        "color-gamut" => "srgb",
        _ => return None,
    };
    Some(value.eq_ignore_ascii_case(ours))
}

fn is_supported(name: &str, value: &str) -> Option<bool> {
    let is_colour = matches!(Property::named(name)?.syntax, Syntax::Colour | Syntax::Paint);
    is_colour.then(|| only(value).and_then(|part| colour::read(&part, &Scope::default())).is_some())
}

/// The declarations of a rule or of a `style` attribute that can shape a picture, with shorthands spelled out.
pub fn declarations(text: &str) -> Vec<Declaration<'_>> {
    let mut declarations = Vec::new();
    for declaration in split(text, Token::Semicolon) {
        let mut parts = parts(declaration);
        let (Some(name), Some(colon)) = (parts.next(), parts.next()) else { continue };
        if colon.token != Token::Colon {
            continue;
        }
        let mut stretches = split(&declaration[colon.range.end..], Token::Delim('!'));
        let value = stretches.next().unwrap_or_default();
        let is_important = stretches.next().is_some_and(|word| word.eq_ignore_ascii_case("important"));
        if name.text.starts_with("--") {
            declarations.push(Declaration { name: Name::Custom(name.text), value, is_important });
        }
        for (name, value) in longhands(name.text, value) {
            if let Some(property) = Property::named(name) {
                declarations.push(Declaration { name: Name::Known(property), value, is_important });
            }
        }
    }
    declarations
}

fn longhands<'a>(name: &'a str, value: &'a str) -> Vec<(&'a str, &'a str)> {
    match name.to_ascii_lowercase().as_str() {
        "marker" => vec![("marker-start", value), ("marker-mid", value), ("marker-end", value)],
        // Sketch writes an artboard's colour so.
        "background" if value.eq_ignore_ascii_case("none") => vec![("background-color", "transparent")],
        "background" => vec![("background-color", value)],
        "font" => match svgtypes::FontShorthand::from_str(value) {
            Ok(font) => vec![
                ("font-family", font.font_family),
                ("font-size", font.font_size),
                ("font-stretch", font.font_stretch.unwrap_or("normal")),
                ("font-style", font.font_style.unwrap_or("normal")),
                ("font-variant", font.font_variant.unwrap_or("normal")),
                ("font-weight", font.font_weight.unwrap_or("normal")),
                ("font-kerning", "auto"),
            ],
            Err(_) => vec![(name, value)],
        },
        _ => vec![(name, value)],
    }
}
