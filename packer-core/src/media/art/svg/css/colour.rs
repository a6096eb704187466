//! CSS colours, to level 5. A colour outside sRGB is clipped channel by channel, as Chromium does.

use color::{ColorSpaceTag, DynamicColor, HueDirection, Srgb, parse_color};
use cssparser::Token;

use super::calc::evaluate;
use super::scope::Scope;
use super::tokens::{NESTING, Part, only, parts, split};

/// The colour that a part stands for.
pub fn read(part: &Part, scope: &Scope) -> Option<DynamicColor> {
    nested(part, scope, 0)
}

/// The form that the renderer is given.
pub fn hex(colour: DynamicColor) -> String {
    format!("#{:08x}", u32::from_be_bytes(colour.to_alpha_color::<Srgb>().to_rgba8().to_u8_array()))
}

fn nested(part: &Part, scope: &Scope, depth: u32) -> Option<DynamicColor> {
    let Some(function) = part.function() else {
        return match (part.keyword().as_deref(), scope.is_dark) {
            (Some("currentcolor"), _) => Some(scope.colour),
            (Some("canvas" | "window"), false) | (Some("canvastext" | "windowtext"), true) => parse_color("white").ok(),
            (Some("canvastext" | "windowtext"), false) => parse_color("black").ok(),
            (Some("canvas" | "window"), true) => parse_color("#121212").ok(),
            // The color crate lacks the names that are spelled with `grey`.
            (Some(name), _) => parse_color(&name.replace("grey", "gray")).ok(),
            (None, _) => parse_color(part.text).ok(),
        };
    };
    match function.as_str() {
        _ if depth == NESTING => None,
        "color-mix" => mix(part.inner, scope, depth + 1),
        "light-dark" => {
            let both: Vec<_> = split(part.inner, Token::Comma).collect();
            let [light, dark] = both[..] else { return None };
            nested(&only(if scope.is_dark { dark } else { light })?, scope, depth + 1)
        }
        _ => by_channels(&function, part.inner, scope, depth + 1),
    }
}

/// A function of three channels and alpha. Its sums and its references to another colour are worked out first, since
/// the color crate reads only plain numbers.
fn by_channels(function: &str, arguments: &str, scope: &Scope, depth: u32) -> Option<DynamicColor> {
    let mut parts = parts(arguments).peekable();
    let origin = match parts.next_if(|part| part.is("from")) {
        Some(_) => Some(nested(&parts.next()?, scope, depth)?),
        None => None,
    };
    let space = if function == "color" { parts.next()?.keyword()? } else { String::new() };
    let names = match origin {
        Some(origin) => channels(origin, if space.is_empty() { function } else { &space })?,
        None => Vec::new(),
    };

    let mut plain = format!("{function}({space}");
    for (place, part) in parts.enumerate() {
        let is_plain = !matches!(part.token, Token::Function(_) | Token::Ident(_)) || part.is("none");
        let mut text = if is_plain { part.text.to_owned() } else { evaluate(&part, &names)?.to_string() };
        // The crate takes a chroma of 100% for 125, and CSS for 150.
        if let ("lch", 1, Some(percent)) = (function, place, text.strip_suffix('%')) {
            text = (percent.parse::<f32>().ok()? * 1.5).to_string();
        }
        if part.token != Token::Comma {
            plain.push(' ');
        }
        plain += &text;
    }
    if let Some(origin) = origin.filter(|_| !plain.contains('/')) {
        plain += &format!(" / {}", origin.components[3]);
    }
    let mut colour = parse_color(&(plain + ")")).ok()?;
    if colour.cs == ColorSpaceTag::Hsl && origin.is_none() {
        let [_, saturation, lightness, _] = &mut colour.components;
        *saturation = saturation.min(100.0);
        *lightness = lightness.clamp(0.0, 100.0);
    }
    Some(colour)
}

/// The channels of a colour, under the names that a function or a space gives them.
fn channels(colour: DynamicColor, space: &str) -> Option<Vec<(&'static str, f32)>> {
    let is_bytes = matches!(space, "rgb" | "rgba");
    let tag = if is_bytes { ColorSpaceTag::Srgb } else { space_named(space)? };
    let names = match tag {
        ColorSpaceTag::Hsl => ["h", "s", "l"],
        ColorSpaceTag::Hwb => ["h", "w", "b"],
        ColorSpaceTag::Lab | ColorSpaceTag::Oklab => ["l", "a", "b"],
        ColorSpaceTag::Lch | ColorSpaceTag::Oklch => ["l", "c", "h"],
        ColorSpaceTag::XyzD50 | ColorSpaceTag::XyzD65 => ["x", "y", "z"],
        _ => ["r", "g", "b"],
    };
    let [values @ .., alpha] = colour.convert(tag).components;
    let values = values.map(|value| if is_bytes { value * 255.0 } else { value });
    Some(names.into_iter().zip(values).chain([("alpha", alpha)]).collect())
}

fn space_named(name: &str) -> Option<ColorSpaceTag> {
    match name {
        "hsl" | "hsla" => Some(ColorSpaceTag::Hsl),
        "hwb" => Some(ColorSpaceTag::Hwb),
        "rec2020" => Some(ColorSpaceTag::Rec2020),
        _ => name.parse().ok(),
    }
}

/// One colour of a `color-mix()`.
struct Ingredient {
    colour: DynamicColor,
    percent: Option<f32>,
}

fn mix(arguments: &str, scope: &Scope, depth: u32) -> Option<DynamicColor> {
    let arguments: Vec<_> = split(arguments, Token::Comma).collect();
    let (method, colours) = match arguments[..] {
        [method, first, second] => (method, [first, second]),
        [first, second] => ("in oklab", [first, second]),
        _ => return None,
    };
    let words: Vec<_> = parts(method).map(|part| part.keyword()).collect::<Option<_>>()?;
    let (space, direction) = match words.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["in", space] | ["in", space, "shorter", "hue"] => (space, HueDirection::Shorter),
        ["in", space, "longer", "hue"] => (space, HueDirection::Longer),
        ["in", space, "increasing", "hue"] => (space, HueDirection::Increasing),
        ["in", space, "decreasing", "hue"] => (space, HueDirection::Decreasing),
        _ => return None,
    };
    let first = ingredient(colours[0], scope, depth)?;
    let second = ingredient(colours[1], scope, depth)?;
    let first_share = first.percent.unwrap_or(100.0 - second.percent.unwrap_or(50.0));
    let second_share = second.percent.unwrap_or(100.0 - first_share);
    let total = first_share + second_share;
    if total == 0.0 {
        return None;
    }
    let mixed = first.colour.interpolate(second.colour, space_named(space)?, direction).eval(second_share / total);
    // Shares that fall short of the whole leave the rest clear.
    Some(mixed.multiply_alpha(total.min(100.0) / 100.0))
}

fn ingredient(text: &str, scope: &Scope, depth: u32) -> Option<Ingredient> {
    let mut colour = None;
    let mut percent = None;
    for part in parts(text) {
        match evaluate(&part, &[]) {
            Some(share) if share.unit == "%" && (0.0..=100.0).contains(&share.value) && percent.is_none() => {
                percent = Some(share.value);
            }
            None if colour.is_none() => colour = Some(nested(&part, scope, depth)?),
            _ => return None,
        }
    }
    Some(Ingredient { colour: colour?, percent })
}
