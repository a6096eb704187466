//! Draws a parsed SVG at any size.

use resvg::tiny_skia::{Pixmap, Transform};
use resvg::usvg::Tree;

use super::load;
use crate::media::art::Options;
use crate::media::{MediaError, Pixels, Rect, Result, limits};

/// An SVG with its images and fonts taken in.
pub struct Svg(Box<Tree>);

impl Svg {
    pub fn open(bytes: &[u8], options: Options<'_>, losses: &mut Vec<MediaError>) -> Result<Self> {
        let svg = Self(Box::new(load::load(bytes, options, losses)?));
        let (width, height) = svg.size();
        limits::check_size(width.into(), height.into())?;
        Ok(svg)
    }

    /// The size that the file states, in whole pixels.
    pub fn size(&self) -> (u32, u32) {
        let whole = |length: f32| ((length + 0.5) as u32).max(1);
        (whole(self.0.size().width()), whole(self.0.size().height()))
    }

    /// Draws `area`, which is in pixels of `size`, so that it fills an image of `width` by `height`.
    pub fn draw(&self, area: Rect, width: u32, height: u32) -> Result<Pixels> {
        limits::check_size(width.into(), height.into())?;
        let mut canvas = Pixmap::new(width, height)
            .ok_or_else(|| MediaError::new("too_large", format!("it cannot be drawn at {width}×{height}")))?;
        let exact = self.0.size();
        let whole = self.size();
        let transform = Transform::from_scale(whole.0 as f32 / exact.width(), whole.1 as f32 / exact.height())
            .post_translate(-(area.x as f32), -(area.y as f32))
            .post_scale(width as f32 / area.w as f32, height as f32 / area.h as f32);
        resvg::render(&self.0, transform, &mut canvas.as_mut());
        Ok(Pixels { width, height, data: canvas.take_demultiplied() })
    }
}
