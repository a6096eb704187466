//! The scale at which art was drawn, which a setting or the file's own name gives.

use std::borrow::Cow;
use std::ops::RangeInclusive;

use crate::names::split_extension;

pub const SOURCE_SCALES: RangeInclusive<f64> = 0.1..=64.0;

/// The settings that say how much the source of this name is resized for a given scale.
pub fn scale_settings(source: &str) -> &'static [&'static str] {
    if Marked::new(source).mark.is_empty() { &["source_scale"] } else { &["source_scale", "scale_in_name"] }
}

/// A source's name, cut around the place of a scale mark: `ui/panel`, `@2x` and `.9.png`.
pub struct Marked<'a> {
    pub before: &'a str,
    /// Empty if it has none.
    pub mark: &'a str,
    pub after: &'a str,
}

impl<'a> Marked<'a> {
    pub fn new(name: &'a str) -> Self {
        let stem = split_extension(name).0;
        let stem = stem.strip_suffix(".9").unwrap_or(stem);
        let has_name_before = |at: &usize| *at > 0 && !stem[..*at].ends_with('/');
        let start = stem.rfind('@').filter(has_name_before).filter(|&at| scale_of(&stem[at..]).is_some());
        let (before, mark) = stem.split_at(start.unwrap_or(stem.len()));
        Self { before, mark, after: &name[stem.len()..] }
    }
}

fn scale_of(mark: &str) -> Option<f64> {
    let number = mark.strip_prefix('@')?.strip_suffix(['x', 'X'])?;
    let is_plain = number.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.');
    number.parse().ok().filter(|scale| is_plain && SOURCE_SCALES.contains(scale))
}

/// A source as the drawing of a picture at one scale.
pub struct Drawing<'a> {
    /// The picture's name: the source's, less a mark that was taken for its scale.
    pub name: Cow<'a, str>,
    pub scale: f64,
}

impl<'a> Drawing<'a> {
    pub fn new(source: &'a str, source_scale: f64, scale_in_name: bool) -> Self {
        if scale_in_name
            && let Marked { before, mark, after } = Marked::new(source)
            && let Some(scale) = scale_of(mark)
        {
            return Self { name: format!("{before}{after}").into(), scale };
        }
        Self { name: source.into(), scale: source_scale }
    }
}

/// Of the scales at which a picture was drawn, the least that need not be enlarged for this one, or else the greatest.
pub fn best_drawn(drawn: impl Iterator<Item = f64> + Clone, scale: f64) -> Option<f64> {
    drawn.clone().filter(|&own| own >= scale).reduce(f64::min).or_else(|| drawn.reduce(f64::max))
}

#[test]
fn a_mark_is_a_plain_number_at_the_end_of_a_files_name() {
    for (source, name, scale) in [
        ("hero@2x.png", "hero.png", 2.0),
        ("a@b/hero@0.5X.png", "a@b/hero.png", 0.5),
        ("panel@3x.9.png", "panel.9.png", 3.0),
    ] {
        let drawing = Drawing::new(source, 4.0, true);
        assert_eq!((&*drawing.name, drawing.scale), (name, scale));
    }
    for source in ["hero.png", "ui@2x/a.png", "ui/@2x.png", "a@0x.png", "a@1e1x.png", "a@2x_b.png", "me@box.png"] {
        let drawing = Drawing::new(source, 4.0, true);
        assert_eq!((&*drawing.name, drawing.scale), (source, 4.0));
    }
}
