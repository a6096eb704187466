//! SVG. It is recognised in every build, and drawn when the `svg` feature is on.
//!
//! resvg draws it, but is not given the file itself. `drawing` applies the file's CSS, `plain` writes the result in the
//! part of SVG that resvg reads, and `undrawn` names whatever is left that it cannot draw.

#[cfg(feature = "svg")]
mod css;
#[cfg(feature = "svg")]
mod drawing;
#[cfg(feature = "svg")]
mod fonts;
mod gzip;
#[cfg(feature = "svg")]
mod ids;
#[cfg(feature = "svg")]
mod load;
#[cfg(feature = "svg")]
mod loss;
#[cfg(feature = "svg")]
mod nesting;
#[cfg(feature = "svg")]
mod plain;
#[cfg(feature = "svg")]
mod render;
#[cfg(feature = "svg")]
mod shadows;
#[cfg(all(test, feature = "svg"))]
mod tests;
#[cfg(feature = "svg")]
mod undrawn;

#[cfg(not(feature = "svg"))]
pub use absent::Svg;
#[cfg(feature = "svg")]
pub use render::Svg;

use crate::media::limits;

/// How far into a file the `svg` tag is looked for: editors put comments and entities before it.
const HEAD_BYTES: usize = 1 << 16;

/// Whether the bytes are XML with an `svg` element near the start, in any encoding, and in gzip or not.
pub fn is_svg(bytes: &[u8]) -> bool {
    root_tag(bytes).is_some()
}

/// A guess at the pixels held while drawing, from the size in the first tag.
pub fn pixels_needed(bytes: &[u8]) -> u64 {
    let tag = root_tag(bytes).unwrap_or_default();
    let number = |name: &str, place: usize| {
        let value = tag.split_once(&format!(" {name}="))?.1.split(['"', '\'']).nth(1)?;
        let word = value.split([' ', ',']).filter(|word| !word.is_empty()).nth(place)?;
        let units =
            [("px", 1.0), ("pt", 96.0 / 72.0), ("mm", 96.0 / 25.4), ("cm", 96.0 / 2.54), ("in", 96.0), ("", 1.0)];
        units.iter().find_map(|(unit, pixels)| Some(word.strip_suffix(unit)?.parse::<f64>().ok()? * pixels))
    };
    let side = |name, place| number(name, 0).or_else(|| number("viewBox", place)).unwrap_or(1024.0);
    // Groups and filters draw on layers of their own, and the parsed tree is several times the text.
    3 * ((side("width", 2) * side("height", 3)) as u64).min(limits::IMAGE_PIXELS)
        + 6 * gzip::stated_length(bytes).min(limits::SVG_BYTES)
}

/// The attributes of the first `svg` tag.
fn root_tag(bytes: &[u8]) -> Option<String> {
    // Keeping only ASCII drops byte-order marks, and the zeros of UTF-16 and UTF-32.
    let ascii = |byte: &&u8| matches!(byte, 1..=0x7f);
    let head = gzip::head(bytes, HEAD_BYTES);
    let head = head.iter().filter(ascii).map(|&byte| char::from(byte));
    if head.clone().find(|letter| !letter.is_ascii_whitespace()) != Some('<') {
        return None;
    }
    let head: String = head.map(|letter| if letter.is_ascii_whitespace() { ' ' } else { letter }).collect();
    head.split('<').find_map(|tag| {
        let (name, attributes) = tag.split_at(tag.find([' ', '>', '/']).unwrap_or(tag.len()));
        (name.rsplit(':').next() == Some("svg")).then(|| attributes.to_owned())
    })
}

#[cfg(not(feature = "svg"))]
mod absent {
    use crate::media::art::Options;
    use crate::media::{MediaError, Pixels, Rect, Result};

    /// No SVG can be opened in this build.
    pub enum Svg {}

    impl Svg {
        pub fn open(_: &[u8], _: Options<'_>, _: &mut Vec<MediaError>) -> Result<Self> {
            Err(MediaError::new("feature_off", "this is an SVG, and this whypack was built without the `svg` feature")
                .with_help("install whypack with its default features, or export the image as PNG"))
        }

        pub fn size(&self) -> (u32, u32) {
            match *self {}
        }

        pub fn draw(&self, _: Rect, _: u32, _: u32) -> Result<Pixels> {
            match *self {}
        }
    }

    #[test]
    fn an_svg_names_the_missing_feature() {
        let error = crate::media::art::Art::open(b"<svg/>", Default::default()).err().unwrap();
        assert!(error.message.contains("`svg` feature"));
    }
}
