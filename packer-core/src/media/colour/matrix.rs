//! Affine maps of three channels.

use std::array::from_fn;

use super::Colour;

#[derive(Clone, Copy)]
pub struct Matrix {
    pub rows: [[f32; 3]; 3],
    /// Added last.
    pub offset: [f32; 3],
}

impl Matrix {
    pub const fn linear(rows: [[f32; 3]; 3]) -> Self {
        Self { rows, offset: [0.0; 3] }
    }

    pub fn from_columns(columns: [[f32; 3]; 3]) -> Self {
        Self::linear(from_fn(|row| columns.map(|column| column[row])))
    }

    /// Multiplies each channel by its gain, and adds its offset.
    pub fn scaling([x, y, z]: [f32; 3], offset: [f32; 3]) -> Self {
        Self { rows: [[x, 0.0, 0.0], [0.0, y, 0.0], [0.0, 0.0, z]], offset }
    }

    pub fn of(&self, [x, y, z]: [f32; 3]) -> [f32; 3] {
        from_fn(|row| self.rows[row][0] * x + self.rows[row][1] * y + self.rows[row][2] * z + self.offset[row])
    }

    pub fn apply(&self, [x, y, z, _]: Colour) -> Colour {
        let [x, y, z] = self.of([x, y, z]);
        [x, y, z, 0.0]
    }

    /// This map followed by another, as one.
    pub fn then(&self, next: &Self) -> Self {
        let column = |index: usize| Self::linear(next.rows).of(self.rows.map(|row| row[index]));
        Self { offset: next.of(self.offset), ..Self::from_columns(from_fn(column)) }
    }

    /// The inverse of a map with no offset.
    pub fn inverse(&self) -> Self {
        let at = |row: usize, column: usize| self.rows[row % 3][column % 3];
        let cofactor = |row: usize, column: usize| {
            at(row + 1, column + 1) * at(row + 2, column + 2) - at(row + 1, column + 2) * at(row + 2, column + 1)
        };
        let determinant: f32 = (0..3).map(|column| at(0, column) * cofactor(0, column)).sum();
        Self::linear(from_fn(|row| from_fn(|column| cofactor(column, row) / determinant)))
    }
}
