//! What a file of a sheet says, and so which changes can be why it changed.

#[derive(Clone, Copy, PartialEq)]
pub struct Tells {
    /// Where its sprites are, how they were trimmed, and their pivots and borders.
    pub shapes: bool,
    /// How long their frames show, and in what order.
    pub timing: bool,
    /// The settings that it shows, besides those that shape the layout and the sprites.
    pub settings: &'static [&'static [&'static str]],
}

/// The settings that give a frame its pivot and its nine-slice.
pub const SHAPES: &[&str] = &["pivot", "borders"];
/// The settings that decide what the pages are called.
pub const PAGE_IDS: &[&str] = &["format", "formats", "kind_in_name", "name", "page_suffix"];
/// The settings that decide which frames there are, and what they are called.
pub const FRAME_NAMES: &[&str] = &["frame_names", "frame_extension", "scale_in_name", "companions"];
/// The settings that decide which numbered files are animations.
pub const SEQUENCES: &[&str] = &["animations", "sequences"];
