//! `calc()`, as far as it can be worked out with no layout: the terms of a sum must share their unit.

use std::fmt;

use cssparser::Token;

use super::tokens::{NESTING, Part, parts};

/// A number with its unit, which may be empty or `%`.
pub struct Quantity {
    pub value: f32,
    pub unit: String,
}

/// The keywords that stand for numbers, such as the channels of a relative colour.
pub type Names<'a> = &'a [(&'a str, f32)];

impl Quantity {
    fn new(value: f32, unit: &str) -> Self {
        Self { value, unit: unit.to_ascii_lowercase() }
    }

    /// The value, if it is an angle. A bare number is one in degrees.
    pub fn degrees(&self) -> Option<f32> {
        let units = [("", 1.0), ("deg", 1.0), ("grad", 0.9), ("turn", 360.0), ("rad", 180.0 / std::f32::consts::PI)];
        units.iter().find(|(unit, _)| *unit == self.unit).map(|(_, degrees)| self.value * degrees)
    }
}

impl fmt::Display for Quantity {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}{}", self.value, self.unit)
    }
}

/// What a number, a name or a `calc()` comes to.
pub fn evaluate(part: &Part, names: Names) -> Option<Quantity> {
    term(part, names, 0).filter(|result| result.value.is_finite())
}

fn term(part: &Part, names: Names, depth: u32) -> Option<Quantity> {
    match &part.token {
        Token::Number { value, .. } => Some(Quantity::new(*value, "")),
        Token::Percentage { unit_value, .. } => Some(Quantity::new(unit_value * 100.0, "%")),
        Token::Dimension { value, unit, .. } => Some(Quantity::new(*value, unit)),
        Token::Ident(_) => names.iter().find(|(name, _)| part.is(name)).map(|(_, value)| Quantity::new(*value, "")),
        Token::ParenthesisBlock if depth < NESTING => sum(part.inner, names, depth + 1),
        Token::Function(name) if name.eq_ignore_ascii_case("calc") && depth < NESTING => {
            sum(part.inner, names, depth + 1)
        }
        _ => None,
    }
}

fn sum(text: &str, names: Names, depth: u32) -> Option<Quantity> {
    let mut parts = parts(text);
    let mut products = vec![term(&parts.next()?, names, depth)?];
    while let Some(operator) = parts.next() {
        let next = term(&parts.next()?, names, depth)?;
        let last = products.last_mut()?;
        match operator.token {
            Token::Delim('+') => products.push(next),
            Token::Delim('-') => products.push(Quantity { value: -next.value, ..next }),
            Token::Delim('*') if last.unit.is_empty() || next.unit.is_empty() => {
                last.value *= next.value;
                last.unit += &next.unit;
            }
            Token::Delim('/') if next.unit.is_empty() => last.value /= next.value,
            _ => return None,
        }
    }
    let unit = &products[0].unit;
    let value = products.iter().map(|product| product.value).sum();
    products.iter().all(|product| product.unit == *unit).then(|| Quantity::new(value, unit))
}
