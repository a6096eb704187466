//! Columns that line up.

use anstyle::Style;

use super::text::{BOLD, PLAIN, Text, width};

/// A longer cell pushes its own row out, and leaves the others narrow.
const WIDEST: usize = 60;

pub struct Table<const N: usize> {
    numeric: [bool; N],
    rows: Vec<(Style, [String; N])>,
}

impl<const N: usize> Table<N> {
    /// A heading that starts with `>` is for a column of numbers, which are aligned to the right.
    pub fn new(headings: [&str; N]) -> Self {
        let first = headings.map(|heading| heading.trim_start_matches('>').to_owned());
        Self { numeric: headings.map(|heading| heading.starts_with('>')), rows: vec![(BOLD, first)] }
    }

    pub fn row(&mut self, cells: [String; N]) {
        self.styled_row(PLAIN, cells);
    }

    pub fn styled_row(&mut self, style: Style, cells: [String; N]) {
        self.rows.push((style, cells));
    }

    pub fn write(&self, text: &mut Text) {
        let widest = |column: usize| self.rows.iter().map(|row| width(&row.1[column])).filter(|it| *it <= WIDEST).max();
        let widths: [usize; N] = std::array::from_fn(|column| widest(column).unwrap_or(0));
        for (style, cells) in &self.rows {
            // Spaces are owed until a cell follows them, so that no line ends with any.
            let mut owed = 0;
            for ((cell, column), numeric) in cells.iter().zip(widths).zip(self.numeric) {
                let slack = column.saturating_sub(width(cell));
                let (before, after) = if numeric { (slack, 0) } else { (0, slack) };
                owed += before;
                if !cell.is_empty() {
                    text.spaces(std::mem::take(&mut owed)).add(*style, cell);
                }
                owed += after + 2;
            }
            text.end();
        }
    }
}
