//! Aseprite's blend modes, to the bit. The formulas are those of W3C compositing; the rounding is Aseprite's.

use crate::media::pixels::Rgba;

/// How a layer's colour is mixed with the colour below it.
#[derive(Clone, Copy)]
pub enum Mode {
    Normal,
    /// Each channel alone, from the sample below and the sample above.
    Channels(fn(i32, i32) -> i32),
    /// The whole colour, from the one below and the one above.
    Colours(fn(Colour, Colour) -> Colour),
}

/// Red, green and blue, from 0 to 1.
type Colour = [f64; 3];

/// How the hue and saturation modes treat a colour with two equal channels.
#[derive(Clone, Copy, PartialEq)]
pub enum Ties {
    /// As W3C compositing has it, and Aseprite since 1.3.13.
    Even,
    /// As in earlier versions, which can give a grey a tint.
    Ranked,
}

impl Mode {
    /// The mode that has this number in a file.
    pub fn numbered(number: u16, ties: Ties) -> Option<Self> {
        use Mode::{Channels, Colours};
        Some(match number {
            0 => Self::Normal,
            1 => Channels(times),
            2 => Channels(screen),
            3 => Channels(|below, above| hard_light(above, below)), // Overlay
            4 => Channels(i32::min),                                // Darken
            5 => Channels(i32::max),                                // Lighten
            6 => Channels(|below, above| divide(below, 255 - above)), // Colour dodge
            7 => Channels(|below, above| 255 - divide(255 - below, above)), // Colour burn
            8 => Channels(hard_light),
            9 => Channels(soft_light),
            10 => Channels(|below, above| (below - above).abs()), // Difference
            11 => Channels(|below, above| below + above - 2 * times(below, above)), // Exclusion
            12 if ties == Ties::Ranked => {
                Colours(|below, above| with_light(with_ranked_saturation(above, below), below))
            }
            13 if ties == Ties::Ranked => {
                Colours(|below, above| with_light(with_ranked_saturation(below, above), below))
            }
            12 => Colours(|below, above| with_light(with_saturation(above, below), below)), // Hue
            13 => Colours(|below, above| with_light(with_saturation(below, above), below)), // Saturation
            14 => Colours(|below, above| with_light(above, below)),                         // Colour
            15 => Colours(with_light),                                                      // Luminosity
            16 => Channels(|below, above| (below + above).min(255)),                        // Addition
            17 => Channels(|below, above| (below - above).max(0)),                          // Subtract
            18 => Channels(divide),
            _ => return None,
        })
    }

    /// The pixel that results from drawing `above` on `below`.
    pub fn blend(self, below: Rgba, above: Rgba, opacity: u8) -> Rgba {
        let alpha = times(above[3].into(), opacity.into());
        if alpha == 0 {
            return below;
        }
        let colour = [above[0], above[1], above[2]];
        let mixed = match self {
            _ if below[3] == 0 => return [above[0], above[1], above[2], alpha as u8],
            Self::Normal => return over(below, colour, alpha),
            Self::Channels(mix) => std::array::from_fn(|at| mix(below[at].into(), above[at].into()) as u8),
            Self::Colours(mix) => {
                let unit = |pixel: Rgba| std::array::from_fn(|at| f64::from(pixel[at]) / 255.0);
                mix(unit(below), unit(above)).map(|sample| (sample * 255.0) as u8)
            }
        };
        // The mode counts for as much as there is paint below; Aseprite moves towards it in two rounded steps.
        let plain = over(below, colour, alpha);
        let full = over(below, mixed, alpha);
        let cover = i32::from(below[3]);
        towards(towards(plain, full, cover), full, times(cover, alpha))
    }
}

/// The product of two parts of 255, rounded.
pub fn times(a: i32, b: i32) -> i32 {
    let product = a * b + 128;
    (product + (product >> 8)) >> 8
}

fn over(below: Rgba, colour: [u8; 3], alpha: i32) -> Rgba {
    if alpha == 255 {
        return [colour[0], colour[1], colour[2], 255];
    }
    let below = below.map(i32::from);
    let total = alpha + below[3] - times(below[3], alpha);
    let channel = |at: usize| below[at] + (i32::from(colour[at]) - below[at]) * alpha / total;
    [channel(0), channel(1), channel(2), total].map(|sample| sample as u8)
}

fn towards(from: Rgba, to: Rgba, part: i32) -> Rgba {
    std::array::from_fn(|at| (i32::from(from[at]) + times(i32::from(to[at]) - i32::from(from[at]), part)) as u8)
}

fn screen(below: i32, above: i32) -> i32 {
    below + above - times(below, above)
}

fn hard_light(below: i32, above: i32) -> i32 {
    if above < 128 { times(below, 2 * above) } else { screen(below, 2 * above - 255) }
}

fn divide(a: i32, b: i32) -> i32 {
    match a {
        0 => 0,
        _ if a >= b => 255,
        _ => (a * 255 + b / 2) / b,
    }
}

fn soft_light(below: i32, above: i32) -> i32 {
    let base = f64::from(below) / 255.0;
    let strength = 2.0 * (f64::from(above) / 255.0) - 1.0;
    let lightest = if base <= 0.25 { ((16.0 * base - 12.0) * base + 4.0) * base } else { libm::sqrt(base) };
    let change = if strength <= 0.0 { strength * base * (1.0 - base) } else { strength * (lightest - base) };
    ((base + change) * 255.0 + 0.5) as i32
}

fn light([red, green, blue]: Colour) -> f64 {
    0.3 * red + 0.59 * green + 0.11 * blue
}

fn extremes([red, green, blue]: Colour) -> (f64, f64) {
    (red.min(green).min(blue), red.max(green).max(blue))
}

/// `colour` with the luminosity of `model`, brought back into range.
fn with_light(colour: Colour, model: Colour) -> Colour {
    let shift = light(model) - light(colour);
    let mut colour = colour.map(|sample| sample + shift);
    let (grey, (least, most)) = (light(colour), extremes(colour));
    if least < 0.0 {
        colour = colour.map(|sample| grey + (sample - grey) * grey / (grey - least));
    }
    if most > 1.0 {
        colour = colour.map(|sample| grey + (sample - grey) * (1.0 - grey) / (most - grey));
    }
    colour
}

/// `colour` with the saturation of `model`.
fn with_saturation(colour: Colour, model: Colour) -> Colour {
    let (least, most) = extremes(model);
    let (low, high) = extremes(colour);
    colour.map(|sample| if high > low { (sample - low) * (most - least) / (high - low) } else { 0.0 })
}

/// The same by ranking the channels. When two tie, one of them may get two ranks, and another then stays as it was.
fn with_ranked_saturation(mut colour: Colour, model: Colour) -> Colour {
    let [red, green, blue] = colour;
    let (least, most) = extremes(model);
    let low = if red < green.min(blue) { 0 } else { 2 - usize::from(green < blue) };
    let high = if red > green.max(blue) { 0 } else { 2 - usize::from(green > blue) };
    let middle = match (red > green, green > blue) {
        (true, true) | (false, false) => 1,
        (true, false) if red > blue => 2,
        (false, true) if blue > red => 2,
        _ => 0,
    };
    let range = colour[high] - colour[low];
    let saturation = most - least;
    colour[middle] = if range > 0.0 { (colour[middle] - colour[low]) * saturation / range } else { 0.0 };
    colour[high] = if range > 0.0 { saturation } else { 0.0 };
    colour[low] = 0.0;
    colour
}
