//! `.9.png`: an image inside a border of one pixel, whose top and left mark in black the part that stretches.

use crate::media::{MediaError, Pixels, Rect, Result};

/// The image without its marker border, and its left, top, right and bottom borders.
pub fn split(image: &Pixels) -> Result<(Pixels, [u32; 4])> {
    if image.width < 3 || image.height < 3 {
        return Err(bad(format!("{}×{} leaves nothing inside the marker border", image.width, image.height)));
    }
    let inner = Rect { x: 1, y: 1, w: image.width - 2, h: image.height - 2 };
    let across = margins(image, "top", (1..=inner.w).map(|x| (x, 0)))?;
    let down = margins(image, "left", (1..=inner.h).map(|y| (0, y)))?;
    if across.is_none() && down.is_none() {
        return Err(bad("its top and left edges have no black marker".into()));
    }
    let ((left, right), (top, bottom)) = (across.unwrap_or_default(), down.unwrap_or_default());
    Ok((image.crop(inner), [left, top, right, bottom]))
}

/// The pixels before and after the marker on one edge, if it has one.
fn margins(image: &Pixels, edge: &str, places: impl Iterator<Item = (u32, u32)>) -> Result<Option<(u32, u32)>> {
    let marked = |(x, y): (u32, u32)| match image.row(y)[x as usize] {
        [0, 0, 0, 255] => Ok(true),
        [_, _, _, 0] | [255, 255, 255, 255] => Ok(false),
        _ => Err(bad(format!("the pixel at {x}, {y} in its marker border is neither black nor clear"))),
    };
    let marks = places.map(marked).collect::<Result<Vec<_>>>()?;
    let (Some(first), Some(last)) = (marks.iter().position(|&on| on), marks.iter().rposition(|&on| on)) else {
        return Ok(None);
    };
    if marks[first..last].contains(&false) {
        return Err(bad(format!("its {edge} edge marks several parts to stretch, and a nine-slice has one")));
    }
    Ok(Some((first as u32, (marks.len() - 1 - last) as u32)))
}

fn bad(cause: String) -> MediaError {
    MediaError::new("bad_nine_patch", format!("it is named as a nine-patch, but {cause}")).with_help(
        "draw one black line on the top and one on the left of a clear 1-pixel border, or set `nine_patch: false`",
    )
}
