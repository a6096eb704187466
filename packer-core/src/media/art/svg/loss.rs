//! What a drawing holds that its pixels will not show, in words.

use super::css::{Property, Syntax};
use crate::media::MediaError;

/// The most characters of a file's own text that a message quotes.
const QUOTED: usize = 60;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Loss {
    /// A declaration of a colour that cannot be read.
    Colour(String),
    /// Any other declaration that is passed over.
    Declaration(String),
    /// The start of a rule or an at-rule that is passed over.
    Rule(String),
    /// An address that leads to no element of this file.
    Link(String),
    /// An element of this name that cannot be drawn, or used where it is.
    Element(String),
    AngularGradient,
    BackdropBlur,
    Animation,
    /// A filter's input that is not the element's own pixels.
    FilterInput(String),
    GroupInClip,
    ImageData,
    CutShadow,
}

impl Loss {
    pub fn value(property: &Property, value: &str) -> Self {
        let declaration = format!("{}: {}", property.name, quoted(value));
        match property.syntax {
            Syntax::Colour | Syntax::Paint => Self::Colour(declaration),
            _ if property.name.starts_with("animation") => Self::Animation,
            _ => Self::Declaration(declaration),
        }
    }

    pub fn attribute(name: &str, value: &str) -> Self {
        Self::Declaration(format!("{name}=\"{}\"", quoted(value)))
    }

    pub fn rule(start: &str) -> Self {
        Self::Rule(quoted(start))
    }

    pub fn link(url: &str) -> Self {
        Self::Link(quoted(url))
    }

    pub fn warning(&self) -> MediaError {
        const RASTERISE: &str = "turn that part into an embedded image in the editor, or export the file as PNG";
        let not_drawn = |message: String, help: &str| MediaError::new("not_drawn", message).with_help(help);
        match self {
            Self::Colour(declaration) => {
                MediaError::new("bad_color", format!("the colour in `{declaration}` cannot be read, and is left out"))
                    .with_help("write it as `#rrggbb`, and define each `var()` in this file or give it a fallback")
            }
            Self::Declaration(declaration) => {
                let help = match declaration.split(':').next() {
                    Some("vector-effect") => "strokes scale with their shapes: convert this one to a path",
                    _ if !declaration.contains(':') => "give that length in pixels",
                    Some("inline-size" | "shape-inside") => "convert the text to paths, or to plain lines",
                    _ => "flatten that effect into paths in the editor, or export the file as PNG",
                };
                not_drawn(format!("it is drawn without `{declaration}`"), help)
            }
            Self::Rule(start) => not_drawn(
                format!("it is drawn without the styles of `{start}`"),
                "export it with presentation attributes or inline styles",
            ),
            Self::Link(url) => {
                let cause = if url.starts_with('#') { "no element has that id" } else { "that is in another file" };
                MediaError::new("missing_link", format!("it is drawn without `{url}`, since {cause}"))
                    .with_help("copy that element in, or remove the reference")
            }
            Self::Element(name) => match name.to_ascii_lowercase().as_str() {
                "flowroot" => not_drawn(
                    "its flowed text is not drawn".into(),
                    "in Inkscape, choose Text > Convert to Text, or Path > Object to Path",
                ),
                "meshgradient" | "mesh" => not_drawn("its mesh gradient is not drawn".into(), RASTERISE),
                "hatch" => not_drawn("its hatch is not drawn".into(), RASTERISE),
                "foreignobject" => not_drawn(
                    "the HTML in its `foreignObject` is not drawn".into(),
                    "export its text as SVG text or as paths, or export the file as PNG",
                ),
                "script" => not_drawn("its script is not run".into(), "remove the script, or export the file as PNG"),
                _ => not_drawn(format!("its `{}` element is not drawn", quoted(name)), RASTERISE),
            },
            Self::AngularGradient => not_drawn("its angular gradient is not drawn".into(), RASTERISE),
            Self::BackdropBlur => not_drawn("its background blur is not drawn".into(), RASTERISE),
            Self::Animation => not_drawn(
                "its animation is not played, so it is drawn as it is before that starts".into(),
                "export each frame as a numbered file, or remove the animation",
            ),
            Self::FilterInput(input) => not_drawn(
                format!("a filter is drawn without its input `{input}`"),
                "use a blend mode in place of that filter, or export the file as PNG",
            ),
            Self::GroupInClip => not_drawn(
                "a group inside a clip path is left out of it".into(),
                "ungroup it, or join its shapes into one path",
            ),
            Self::CutShadow => not_drawn(
                "a CSS `blur()` or `drop-shadow()` is cut off, since it spreads past half the size of its element"
                    .into(),
                "use a `filter` element with a larger region",
            ),
            Self::ImageData => {
                not_drawn("an embedded image is not drawn, since its base64 is damaged".into(), "embed the image again")
            }
        }
    }
}

fn quoted(text: &str) -> String {
    let mut letters = text.trim().chars().map(|letter| if letter.is_whitespace() { ' ' } else { letter });
    let start: String = letters.by_ref().take(QUOTED).collect();
    if letters.next().is_some() { start + "…" } else { start }
}
