//! The room that a page's format needs around each sprite.
//!
//! A GPU texture is compressed in blocks, and each mip level halves the sprites and not the blocks. So for the first
//! `separate_mips` levels a sprite starts on a block's corner, and its padding or extrusion is still a whole pixel. For
//! two levels more, no pixel is a mix of two sprites. The last levels must mix them, since they end in one pixel.

use super::Atlas;
use super::frames::Frames;
use super::layout::Layout;
use crate::Diagnostic;
use crate::step::{Context, Stop};

/// The settings that a layout's padding and extrusion come from, besides those of their own names.
pub fn settings(atlas: &Atlas) -> &'static [&'static str] {
    if atlas.mipmaps { &["format", "formats", "mipmaps", "separate_mips"] } else { &["mipmaps"] }
}

/// What to lay out. A sprite that nearly fills a page leaves room for fewer levels, which is a warning.
pub fn request(cx: &mut Context, atlas: &Atlas, frames: &Frames) -> Result<Layout, Stop> {
    let Atlas { max_size, padding, extrude, rotate, power_of_two, tries, .. } = *atlas;
    let formats = atlas.page_formats();
    let align = formats.iter().map(|format| format.block()).max().unwrap_or(1);
    let sizes = frames.sizes();
    let clusters = frames.clusters(atlas.engine().keeps_animations_on_one_page());
    let mut layout = Layout { max_size, padding, extrude, rotate, power_of_two, tries, align, sizes, clusters };
    frames.check_fit(&layout).map_err(|errors| cx.fail_all(errors))?;

    let has_mips = atlas.mipmaps && formats.iter().any(|format| format.uses("mipmaps"));
    for level in 1..=if has_mips { atlas.separate_mips } else { 0 } {
        let pixel = 1 << level;
        let wider = Layout {
            align: align * pixel,
            extrude: extrude.next_multiple_of(pixel),
            padding: if padding == 0 || extrude > 0 { padding } else { padding.max(pixel) },
            ..layout.clone()
        };
        if let Some(frame) = frames.too_large(&wider).next() {
            let message = format!("it leaves no room on its page to keep sprites apart in mip level {level}");
            let warning = Diagnostic::warning("mips_mixed", message).with_path(frame.source);
            cx.warn(warning.with_help("raise `max_size`, or lower `separate_mips`"));
            break;
        }
        layout = wider;
    }
    Ok(layout)
}
