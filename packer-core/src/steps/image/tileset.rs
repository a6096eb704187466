//! A picture that is a grid of tiles, which stay in their rows and columns.

use serde::Serialize;

use super::Image;
use crate::Diagnostic;
use crate::media::art::Art;
use crate::media::grid::{Grid, Regridded};
use crate::media::resize::{Filter, resize, scaled};
use crate::media::{Pixels, limits};
use crate::step::{BadSetting, Job};
use crate::steps::picture::Sizing;

/// A part of a recipe. `cell` has another name in it, since the reading of a source has a `cell` too.
#[derive(Clone, Copy, Serialize)]
pub struct Tileset {
    tile: (u32, u32),
    margin: u32,
    spacing: u32,
    extrude: u32,
}

impl Tileset {
    pub fn of(image: &Image) -> Option<Self> {
        let Image { cell, margin, spacing, extrude, .. } = *image;
        Some(Self { tile: cell?, margin, spacing, extrude })
    }

    pub fn check(image: &Image) -> Result<(), BadSetting> {
        for (setting, value) in [("margin", image.margin), ("spacing", image.spacing), ("extrude", image.extrude)] {
            BadSetting::unless_within(setting, Some(value), 0..=256)?;
        }
        let Some((width, height)) = image.cell else { return Ok(()) };
        [width, height]
            .into_iter()
            .try_for_each(|it| BadSetting::unless_within("cell", Some(it), 1..=limits::IMAGE_SIDE))?;
        if image.max_size.is_some() {
            let bad = BadSetting::new("max_size", "`max_size` would shrink a tileset off its grid");
            return Err(bad.with_help("use `scales` for a picture with a `cell`"));
        }
        Ok(())
    }

    /// The first frame at a scale.
    pub fn draw(
        self,
        job: &mut Job,
        art: &Art,
        scale: f64,
        sizing: &Sizing,
    ) -> Result<(Pixels, Regridded), Diagnostic> {
        let Self { tile, margin, spacing, extrude } = self;
        let size = (art.info().width, art.info().height);
        let source = Grid { cell: tile, margin, spacing };
        let gap = |length: u32| if length == 0 { 0 } else { scaled(length, scale) };
        let cell = (scaled(tile.0, scale), scaled(tile.1, scale));
        let output = Grid { cell, margin: gap(margin), spacing: gap(spacing) }.extruded(extrude);
        let filter = sizing.filter.unwrap_or(Filter::Nearest);
        let fit = |pixels: Pixels| {
            if cell == tile { Ok(pixels) } else { resize(&pixels, cell.0, cell.1, filter, sizing.channels) }
        };
        let whole = art.frame(0, size.0, size.1, filter)?;
        let pixels = source.rearrange(&whole, output, extrude, fit)?;

        let count = source.count(size);
        let (width, height) = source.size(count);
        // Some tools put the spacing after the last tile too.
        let is_over = |length: u32, used: u64| u64::from(length) > used + u64::from(spacing);
        if is_over(size.0, width) || is_over(size.1, height) {
            let message =
                format!("{}×{} does not divide into tiles of {source}, so the rest is left out", size.0, size.1);
            job.warn(Diagnostic::warning("tiles_dropped", message).with_help("check `cell`, `margin` and `spacing`"));
        }
        Ok((pixels, Regridded { source, output, count }))
    }
}
