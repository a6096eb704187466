//! Where the tiles of a tileset are, and the same tileset with each tile's edge repeated around it.

use std::fmt::{self, Display};

use serde::{Deserialize, Serialize};

use super::{MediaError, Pixels, Rect, Result, limits};

/// In pixels, and in Tiled's terms.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Grid {
    pub cell: (u32, u32),
    /// Before the first tile, across and down.
    pub margin: u32,
    /// Between two tiles.
    pub spacing: u32,
}

impl Grid {
    /// The columns and rows of whole tiles in a picture.
    pub fn count(self, (width, height): (u32, u32)) -> (u32, u32) {
        let along =
            |length: u32, cell: u32| (length + self.spacing).saturating_sub(self.margin) / (cell + self.spacing);
        (along(width, self.cell.0), along(height, self.cell.1))
    }

    /// The size of a picture with this many tiles, and the margin on every side.
    pub fn size(self, (columns, rows): (u32, u32)) -> (u64, u64) {
        let along = |count: u32, cell: u32| {
            u64::from(count) * u64::from(cell + self.spacing) + 2 * u64::from(self.margin) - u64::from(self.spacing)
        };
        (along(columns, self.cell.0), along(rows, self.cell.1))
    }

    pub fn tile(self, column: u32, row: u32) -> Rect {
        let (w, h) = self.cell;
        Rect { x: self.margin + column * (w + self.spacing), y: self.margin + row * (h + self.spacing), w, h }
    }

    /// With room for each tile's edge to be repeated this often.
    pub fn extruded(self, by: u32) -> Self {
        Self { margin: self.margin + by, spacing: self.spacing + 2 * by, ..self }
    }

    /// The tiles of a picture on another grid. `fit` gives each tile that grid's size.
    pub fn rearrange(
        self,
        source: &Pixels,
        target: Self,
        extrude: u32,
        fit: impl Fn(Pixels) -> Result<Pixels>,
    ) -> Result<Pixels> {
        let (columns, rows) = self.count((source.width, source.height));
        if columns == 0 || rows == 0 {
            let message = format!("{}×{} holds no tile of {self}", source.width, source.height);
            return Err(MediaError::new("bad_cell", message).with_help("set `cell` to the size of one tile"));
        }
        let (width, height) = target.size((columns, rows));
        limits::check_size(width, height)?;
        let mut image = Pixels::clear(width as u32, height as u32);
        for (column, row) in (0..rows).flat_map(|row| (0..columns).map(move |column| (column, row))) {
            let place = target.tile(column, row);
            image.paste(&fit(source.crop(self.tile(column, row)))?, place.x, place.y);
            image.extrude(place, extrude);
        }
        Ok(image)
    }
}

impl Display for Grid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { cell: (width, height), margin, spacing } = *self;
        write!(f, "{width}×{height}")?;
        if margin > 0 || spacing > 0 {
            write!(f, ", with a margin of {margin} and a spacing of {spacing}")?;
        }
        Ok(())
    }
}

/// What became of a tileset's grid.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Regridded {
    pub source: Grid,
    pub output: Grid,
    /// The columns and rows, in both.
    pub count: (u32, u32),
}
