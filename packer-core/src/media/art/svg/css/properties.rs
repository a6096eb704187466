//! The properties that shape a picture: those that the renderer draws, and those that it would pass over.

use Matters::{Always, OnStrokes, OnText, OnTransformed};
use Syntax::{Any, Colour, Filters, Keyword, Length, Link, Paint, Path, Transform, Undrawn};

pub struct Property {
    pub name: &'static str,
    pub syntax: Syntax,
    pub initial: &'static str,
    pub is_inherited: bool,
    /// Whether an XML attribute of its name is a declaration of it.
    pub is_attribute: bool,
    /// The elements that it applies to. None means all.
    pub elements: &'static [&'static str],
}

/// What a property's value may be.
#[derive(Clone, Copy, PartialEq)]
pub enum Syntax {
    Paint,
    Colour,
    /// A number, with or without a unit, or one of these words.
    Length(&'static str),
    /// One of these words.
    Keyword(&'static str),
    /// `none`, or the address of an element of this name.
    Link(&'static str),
    Filters,
    Transform,
    Path,
    /// Whatever the renderer makes of it.
    Any,
    /// The renderer has no such property. These words, like its initial value, draw nothing anyway.
    Undrawn(&'static str, Matters),
}

/// Where leaving a property out changes the picture.
#[derive(Clone, Copy, PartialEq)]
pub enum Matters {
    Always,
    OnText,
    OnStrokes,
    OnTransformed,
}

impl Property {
    /// The property of this name, in any letter case.
    pub fn named(name: &str) -> Option<&'static Self> {
        PROPERTIES.iter().find(|property| property.name.eq_ignore_ascii_case(name))
    }

    /// The property that an XML attribute declares. Unlike CSS, XML minds the letter case.
    pub fn of_attribute(name: &str) -> Option<&'static Self> {
        PROPERTIES.iter().find(|property| property.is_attribute && property.name == name)
    }

    const fn only_in_css(self) -> Self {
        Self { is_attribute: false, ..self }
    }

    const fn on(self, elements: &'static [&'static str]) -> Self {
        Self { elements, ..self.only_in_css() }
    }
}

const fn own(name: &'static str, syntax: Syntax, initial: &'static str) -> Property {
    Property { name, syntax, initial, is_inherited: false, is_attribute: true, elements: &[] }
}

const fn inherited(name: &'static str, syntax: Syntax, initial: &'static str) -> Property {
    Property { is_inherited: true, ..own(name, syntax, initial) }
}

const fn undrawn(name: &'static str, initial: &'static str, matters: Matters) -> Property {
    own(name, Undrawn("", matters), initial).only_in_css()
}

const NUMBER: Syntax = Length("");
const FILL_RULE: Syntax = Keyword("nonzero evenodd");
const INTERPOLATION: Syntax = Keyword("auto sRGB linearRGB");
const BLEND_MODE: Syntax = Keyword(
    "normal multiply screen overlay darken lighten color-dodge color-burn hard-light soft-light difference exclusion \
     hue saturation color luminosity plus-lighter",
);
const FONT_SIZE: Syntax = Length("xx-small x-small small medium large x-large xx-large smaller larger");
const IMAGE_RENDERING: Syntax = Keyword("auto optimizeQuality optimizeSpeed smooth high-quality crisp-edges pixelated");
const BOXES: &[&str] = &["rect", "image"];
const ROUND: &[&str] = &["circle", "ellipse"];

const PROPERTIES: &[Property] = &[
    inherited("fill", Paint, "black"),
    inherited("stroke", Paint, "none"),
    inherited("color", Colour, "black"),
    inherited("color-scheme", Any, "normal").only_in_css(),
    own("stop-color", Colour, "black"),
    own("flood-color", Colour, "black"),
    own("lighting-color", Colour, "white"),
    own("background-color", Colour, "transparent").on(&["svg"]),
    own("opacity", NUMBER, "1"),
    inherited("fill-opacity", NUMBER, "1"),
    inherited("stroke-opacity", NUMBER, "1"),
    own("stop-opacity", NUMBER, "1"),
    own("flood-opacity", NUMBER, "1"),
    inherited("fill-rule", FILL_RULE, "nonzero"),
    inherited("clip-rule", FILL_RULE, "nonzero"),
    inherited("stroke-width", NUMBER, "1"),
    inherited("stroke-miterlimit", NUMBER, "4"),
    inherited("stroke-dashoffset", NUMBER, "0"),
    inherited("stroke-dasharray", Any, "none"),
    inherited("stroke-linecap", Keyword("butt round square"), "butt"),
    inherited("stroke-linejoin", Keyword("miter miter-clip round bevel"), "miter"),
    inherited("paint-order", Any, "normal"),
    inherited("marker-start", Link("marker"), "none"),
    inherited("marker-mid", Link("marker"), "none"),
    inherited("marker-end", Link("marker"), "none"),
    own("clip-path", Link("clipPath"), "none"),
    own("mask", Link("mask"), "none"),
    own("mask-type", Keyword("luminance alpha"), "luminance"),
    own("filter", Filters, "none"),
    own("mix-blend-mode", BLEND_MODE, "normal").only_in_css(),
    own("isolation", Keyword("auto isolate"), "auto").only_in_css(),
    own("display", Any, "inline"),
    inherited("visibility", Keyword("visible hidden collapse"), "visible"),
    own("overflow", Keyword("visible hidden scroll auto"), "visible"),
    inherited("color-interpolation", INTERPOLATION, "sRGB"),
    inherited("color-interpolation-filters", INTERPOLATION, "linearRGB"),
    inherited("image-rendering", IMAGE_RENDERING, "auto"),
    inherited("shape-rendering", Keyword("auto optimizeSpeed crispEdges geometricPrecision"), "auto"),
    inherited("text-rendering", Keyword("auto optimizeSpeed optimizeLegibility geometricPrecision"), "auto"),
    // The attributes of these names have a syntax of their own, and are passed on as they are.
    own("transform", Transform, "none").only_in_css(),
    own("transform-origin", Any, "0 0"),
    own("x", NUMBER, "0").on(BOXES),
    own("y", NUMBER, "0").on(BOXES),
    own("width", NUMBER, "0").on(BOXES),
    own("height", NUMBER, "0").on(BOXES),
    own("cx", NUMBER, "0").on(ROUND),
    own("cy", NUMBER, "0").on(ROUND),
    own("r", NUMBER, "0").on(ROUND),
    own("rx", NUMBER, "0").on(&["rect", "ellipse"]),
    own("ry", NUMBER, "0").on(&["rect", "ellipse"]),
    own("d", Path, "none").on(&["path"]),
    // Text.
    inherited("font-family", Any, "serif"),
    inherited("font-size", FONT_SIZE, "medium"),
    inherited("font-stretch", Any, "normal"),
    inherited("font-style", Any, "normal"),
    inherited("font-variant", Any, "normal"),
    inherited("font-weight", Any, "normal"),
    inherited("font-kerning", Keyword("auto normal none"), "auto").only_in_css(),
    inherited("font-optical-sizing", Any, "auto"),
    inherited("font-variation-settings", Any, "normal"),
    inherited("letter-spacing", Length("normal"), "normal"),
    inherited("word-spacing", Length("normal"), "normal"),
    inherited("text-anchor", Keyword("start middle end"), "start"),
    inherited("writing-mode", Any, "horizontal-tb"),
    own("alignment-baseline", Any, "auto"),
    own("baseline-shift", Any, "baseline"),
    own("dominant-baseline", Any, "auto"),
    own("text-decoration", Any, "none"),
    // What the renderer lacks.
    own("vector-effect", Undrawn("", OnStrokes), "none"),
    undrawn("animation", "none", Always),
    undrawn("animation-name", "none", Always),
    undrawn("backdrop-filter", "none", Always),
    undrawn("mask-image", "none", Always),
    undrawn("mask-mode", "match-source", Always),
    undrawn("offset-path", "none", Always),
    undrawn("rotate", "none", Always),
    undrawn("scale", "none", Always),
    undrawn("translate", "none", Always),
    undrawn("transform-box", "view-box", OnTransformed),
    own("direction", Undrawn("", OnText), "ltr"),
    undrawn("font", "", OnText),
    undrawn("font-feature-settings", "normal", OnText),
    undrawn("font-variant-caps", "normal", OnText),
    undrawn("font-variant-numeric", "normal", OnText),
    undrawn("font-variant-position", "normal", OnText),
    own("inline-size", Undrawn("0 0px", OnText), "auto").only_in_css(),
    own("shape-inside", Undrawn("none", OnText), "auto").only_in_css(),
    undrawn("text-shadow", "none", OnText),
    undrawn("text-transform", "none", OnText),
];
