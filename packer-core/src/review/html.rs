//! A review as one web page, which loads nothing and runs nothing.

use base64::Engine;

use super::Review;
use super::gallery::{Exhibit, Gallery, View};
use super::tables::{Column, Table, summary, tables, tidy, title};
use crate::Report;
use crate::media::Rect;
use crate::shipped::pictures::SpriteDifference;

const MOST_ROWS: usize = 100;
const MOST_SPRITES: usize = 6;
/// Pictures are added while they and the tables fit in this.
const MOST_BYTES: usize = 4_500_000;

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

pub fn html(review: &Review, report: &Report) -> String {
    let tables = tables(review, report, MOST_ROWS);
    // The long lists go under the pictures.
    let above = tables.iter().take_while(|table| !["Warnings", "Outputs"].contains(&table.title)).count();
    let [above, below] = [&tables[..above], &tables[above..]].map(|tables| String::from_iter(tables.iter().map(table)));
    let gallery = gallery(&review.gallery, MOST_BYTES.saturating_sub(above.len() + below.len()));
    format!(
        r#"<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<title>{title}</title>
<style>
{style}</style>
<h1 class="{outcome}">{title}</h1>
<p>{summary}</p>
{above}{gallery}{below}</html>
"#,
        title = title(report),
        style = include_str!("page.css"),
        outcome = if report.ok { "ok" } else { "failed" },
        summary = summary(review, report).join(" "),
    )
}

fn table(table: &Table) -> String {
    let row = |tag: &str, cells: &mut dyn Iterator<Item = &str>| {
        let cell = |(column, text): (&Column, &str)| {
            let class = if matches!(column, Column::Number(_)) { r#" class="number""# } else { "" };
            format!("<{tag}{class}>{}</{tag}>", escaped(text))
        };
        format!("<tr>{}</tr>\n", String::from_iter(table.columns.iter().zip(cells).map(cell)))
    };
    let mut html = format!("<h2>{}</h2>\n<table>\n", table.title);
    html += &row("th", &mut table.columns.iter().map(|column| column.heading()));
    html.extend(table.rows.iter().map(|cells| row("td", &mut cells.iter().map(String::as_str))));
    html += "</table>\n";
    if table.more > 0 {
        html += &note(&format!("And {} more.", table.more));
    }
    html
}

fn note(text: &str) -> String {
    format!("<p class=\"note\">{}</p>\n", escaped(text))
}

fn gallery(gallery: &Gallery, mut room: usize) -> String {
    if gallery.count == 0 {
        return String::new();
    }
    let mut articles = Vec::new();
    for article in gallery.exhibits.iter().map(exhibit) {
        let Some(left) = room.checked_sub(article.len()) else { break };
        room = left;
        articles.push(article);
    }
    let mut html = format!("<h2>Pictures</h2>\n<div class=\"gallery\">\n{}</div>\n", articles.concat());
    if articles.len() < gallery.count {
        html += &note(&format!("And {} more, counting other scales and formats.", gallery.count - articles.len()));
    }
    html
}

fn exhibit(exhibit: &Exhibit) -> String {
    let mut html = format!("<article>\n<h3>{}</h3>\n", escaped(&tidy(&exhibit.output.id)));
    if let Some(count) = exhibit.changed_pixels {
        let detail = |Rect { x, y, w, h }| format!(" Shown: the {w}×{h} at {x}, {y}.");
        html += &note(&format!("Pixels changed: {count}.{}", exhibit.detail.map(detail).unwrap_or_default()));
    }
    let (moved, others): (Vec<_>, Vec<_>) = exhibit.sprites.iter().partition(|it| it.change == SpriteDifference::Moved);
    let named = others.iter().take(MOST_SPRITES);
    let mut sprites = Vec::from_iter(named.map(|sprite| format!("{} {}", tidy(&sprite.name), sprite.change)));
    if others.len() > MOST_SPRITES {
        sprites.push(format!("{} more like these", others.len() - MOST_SPRITES));
    }
    if !moved.is_empty() {
        sprites.push(format!("{} moved", moved.len()));
    }
    if !sprites.is_empty() {
        html += &format!("<p>{}</p>\n", escaped(&sprites.join(", ")));
    }
    let sides = figure("Before", &exhibit.before) + &figure("After", &exhibit.after);
    html + &format!("<div class=\"sides\">\n{sides}</div>\n</article>\n")
}

fn figure(side: &str, view: &View) -> String {
    let image = |png: &Vec<u8>| {
        let data = base64::engine::general_purpose::STANDARD.encode(png);
        format!(r#"<img alt="{side}" src="data:image/png;base64,{data}">"#)
    };
    let image = view.png.as_ref().map(image).unwrap_or_default();
    format!("<figure><figcaption>{side}: {}</figcaption>{image}</figure>\n", view.caption)
}
