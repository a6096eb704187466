//! `.9.png`: an image inside a border of one pixel. Black on its top and left marks the part that stretches, and on its
//! bottom and right the part that content goes in.

use super::FrameInfo;
use crate::media::pixels::Rgba;
use crate::media::{MediaError, Pixels, Rect, Result};

const BLACK: Rgba = [0, 0, 0, 255];

/// The image without its marker border, and what that marks.
pub fn split(image: &Pixels) -> Result<(Pixels, FrameInfo)> {
    if image.width < 3 || image.height < 3 {
        return Err(bad(format!("{}×{} leaves nothing inside the marker border", image.width, image.height)));
    }
    let inner = Rect { x: 1, y: 1, w: image.width - 2, h: image.height - 2 };
    let across = margins(image, "top", (1..=inner.w).map(|x| (x, 0)))?;
    let down = margins(image, "left", (1..=inner.h).map(|y| (0, y)))?;
    if across.is_none() && down.is_none() {
        return Err(bad("its top and left edges have no black marker".into()));
    }
    let (left, right) = across.unwrap_or_default();
    let (top, bottom) = down.unwrap_or_default();
    let borders = [left, top, right, bottom];
    Ok((
        image.crop(inner),
        FrameInfo { borders: Some(borders), content: content(image, borders), ..FrameInfo::default() },
    ))
}

/// The margins around the content, if it is marked. As in Android, an edge with no mark takes the borders, and other
/// colours are passed by: red there marks optical bounds.
fn content(image: &Pixels, [left, top, right, bottom]: [u32; 4]) -> Option<[u32; 4]> {
    let is_black = |x: u32, y: u32| image.row(y)[x as usize] == BLACK;
    let across = around(&Vec::from_iter((1..image.width - 1).map(|x| is_black(x, image.height - 1))));
    let down = around(&Vec::from_iter((1..image.height - 1).map(|y| is_black(image.width - 1, y))));
    across.or(down)?;
    let (left, right) = across.unwrap_or((left, right));
    let (top, bottom) = down.unwrap_or((top, bottom));
    Some([left, top, right, bottom])
}

/// The pixels before the first mark and after the last, if there is one.
fn around(marks: &[bool]) -> Option<(u32, u32)> {
    let before = marks.iter().position(|&on| on)?;
    let after = marks.iter().rev().position(|&on| on)?;
    Some((before as u32, after as u32))
}

/// The pixels before and after the marker on one edge, if it has one.
fn margins(image: &Pixels, edge: &str, places: impl Iterator<Item = (u32, u32)>) -> Result<Option<(u32, u32)>> {
    let marked = |(x, y): (u32, u32)| match image.row(y)[x as usize] {
        BLACK => Ok(true),
        [_, _, _, 0] | [255, 255, 255, 255] => Ok(false),
        _ => Err(bad(format!("the pixel at {x}, {y} in its marker border is neither black nor clear"))),
    };
    let marks = places.map(marked).collect::<Result<Vec<_>>>()?;
    let Some((before, after)) = around(&marks) else { return Ok(None) };
    if marks[before as usize..marks.len() - after as usize].contains(&false) {
        return Err(bad(format!("its {edge} edge marks several parts to stretch, and a nine-slice has one")));
    }
    Ok(Some((before, after)))
}

fn bad(cause: String) -> MediaError {
    MediaError::new("bad_nine_patch", format!("it is named as a nine-patch, but {cause}")).with_help(
        "draw one black line on the top and one on the left of a clear 1-pixel border, or set `nine_patch: false`",
    )
}
