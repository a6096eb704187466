//! A review as a short summary in GitHub's Markdown, for a CI job or a comment.

use super::Review;
use super::tables::{Column, summary, tables, title};
use crate::Report;

const MOST_ROWS: usize = 10;

/// Only in a code span does nothing become a link, a mention or a tag.
fn code(text: &str) -> String {
    if text.trim().is_empty() {
        return String::new();
    }
    let longest_run = text.split(|letter| letter != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(longest_run + 1);
    let gap = if longest_run > 0 { " " } else { "" };
    // Some readers take a backslash to escape the one before a bar, which would then end the cell.
    let text = text.replace("\\|", "\\ |").replace('|', "\\|");
    format!("{fence}{gap}{text}{gap}{fence}")
}

fn row(cells: impl Iterator<Item = impl AsRef<str>>) -> String {
    format!("|{}\n", String::from_iter(cells.map(|cell| format!(" {} |", cell.as_ref()))))
}

pub fn markdown(review: &Review, report: &Report) -> String {
    let mut text = format!("## {}\n\n{}\n", title(report), summary(review, report).join(" "));
    for table in tables(review, report, MOST_ROWS) {
        let columns = || table.columns.iter();
        text += &format!("\n### {}\n\n", table.title);
        text += &row(columns().map(|column| column.heading()));
        text += &row(columns().map(|column| if matches!(column, Column::Number(_)) { "--:" } else { "---" }));
        for cells in &table.rows {
            text += &row(columns().zip(cells).map(|(column, cell)| match column {
                Column::Text(_) => code(cell),
                Column::Number(_) => cell.clone(),
            }));
        }
        if table.more > 0 {
            text += &format!("\nAnd {} more.\n", table.more);
        }
    }
    text
}

#[test]
fn no_text_leaves_its_code_span_or_its_cell() {
    assert_eq!(["@all <b>", "a`b``c", "a|b", ""].map(code), ["`@all <b>`", "``` a`b``c ```", "`a\\|b`", ""]);
}
