//! A review's words, before they are marked up.

use std::collections::BTreeMap;

use super::{Review, Size};
use crate::history::Counts;
use crate::shipped::shares::Share;
use crate::units::{growth_in_words, size_in_words};
use crate::{Diagnostic, Output, Reason, Report, Status};

/// The most characters of a name or a message.
const LONGEST: usize = 400;

pub struct Table {
    pub title: &'static str,
    pub columns: Vec<Column>,
    pub rows: Vec<Vec<String>>,
    /// How many rows were left out.
    pub more: usize,
}

#[derive(Clone, Copy)]
pub enum Column {
    /// It may hold anything that a user wrote.
    Text(&'static str),
    Number(&'static str),
}

impl Column {
    pub fn heading(self) -> &'static str {
        let (Self::Text(heading) | Self::Number(heading)) = self;
        heading
    }
}

/// On one line and within the limit, with the characters that would reorder the line spelt out.
pub fn tidy(text: &str) -> String {
    let mut tidy = String::new();
    for letter in text.chars().take(LONGEST) {
        match letter {
            '\n' => tidy.push(' '),
            '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => tidy.extend(letter.escape_default()),
            _ if letter.is_control() => tidy.push('\u{fffd}'),
            _ => tidy.push(letter),
        }
    }
    if text.chars().nth(LONGEST).is_some() {
        tidy.push('…');
    }
    tidy
}

fn table<T, const N: usize>(
    title: &'static str,
    columns: [Column; N],
    items: &[T],
    most: usize,
    row: impl Fn(&T) -> [String; N],
) -> Table {
    let rows = items.iter().take(most).map(|item| row(item).iter().map(|cell| tidy(cell)).collect()).collect();
    Table { title, columns: columns.into(), rows, more: items.len().saturating_sub(most) }
}

pub fn title(report: &Report) -> &'static str {
    if report.ok { "whypack: the build succeeded" } else { "whypack: the build failed" }
}

/// Sentences that hold nothing of a user's.
pub fn summary(review: &Review, report: &Report) -> Vec<String> {
    let Counts { failed, built, restored, removed, fresh, .. } = Counts::of(&report.outputs);
    let statuses = [Status::Failed, Status::Built, Status::Restored, Status::Removed, Status::Fresh];
    let counts = [failed, built, restored, removed, fresh].into_iter().zip(statuses).filter(|&(count, _)| count > 0);
    let counts = Vec::from_iter(counts.map(|(count, status)| format!("{count} {status}")));
    let mut sentences = Vec::new();
    if !counts.is_empty() {
        sentences.push(format!("Outputs: {}.", counts.join(", ")));
    }
    if let Some(Size { total, growth, .. }) = &review.size {
        let growth = match *growth {
            Some(0) => "as much as before".to_owned(),
            Some(growth) => growth_in_words(growth),
            None => "with no earlier build to compare".to_owned(),
        };
        sentences.push(format!("It ships {} ({growth}).", size_in_words(total.bytes)));
        if total.gpu_bytes > 0 {
            sentences.push(format!("Its pictures take up to {} of video memory.", size_in_words(total.gpu_bytes)));
        }
    }
    if review.follows_a_failure {
        sentences.push(
            "The build before this one failed, so what it could not make may count as added and as growth.".into(),
        );
    }
    sentences
}

/// Those that have any rows, each with `most` at most.
pub fn tables(review: &Review, report: &Report, most: usize) -> Vec<Table> {
    let (errors, warnings): (Vec<&Diagnostic>, Vec<&Diagnostic>) =
        report.diagnostics.iter().partition(|it| it.is_error());
    let changed = Vec::from_iter(report.outputs.iter().filter(|output| output.status != Status::Fresh));
    let mut tables = vec![diagnostics("Errors", &errors, most), causes(review, &changed, most)];
    tables.extend(review.size.as_ref().map(|size| sizes(size, most.min(25))));
    tables.extend([diagnostics("Warnings", &warnings, most), outputs(review, &changed, most)]);
    tables.retain(|table| !table.rows.is_empty());
    tables
}

fn diagnostics(title: &'static str, diagnostics: &[&Diagnostic], most: usize) -> Table {
    let columns = [Column::Text("File"), Column::Text("Problem"), Column::Text("Help")];
    table(title, columns, diagnostics, most, |diagnostic| {
        let line = diagnostic.place.as_ref().map(|place| format!(":{}", place.line)).unwrap_or_default();
        let file = format!("{}{line}", diagnostic.path.as_deref().unwrap_or_default());
        [file, diagnostic.message.clone(), diagnostic.help.as_deref().unwrap_or_default().to_owned()]
    })
}

/// A root cause, or all the renames of a folder that moved.
#[derive(Default)]
struct Cause<'a> {
    reasons: Vec<&'a Reason>,
    outputs: Vec<&'a str>,
}

/// The ones that reach the most outputs first.
fn causes(review: &Review, changed: &[&Output], most: usize) -> Table {
    let mut by_words = BTreeMap::<String, Cause>::new();
    for output in changed {
        for reason in output.causes() {
            let folders = reason.rename().and_then(|rename| rename.folders());
            let cause = by_words.entry(folders.map_or_else(|| reason.to_string(), |it| format!("{it:?}"))).or_default();
            cause.reasons.push(reason);
            if cause.outputs.last() != Some(&&*output.id) {
                cause.outputs.push(&output.id);
            }
        }
    }
    let mut causes = Vec::from_iter(by_words.into_values());
    causes.sort_by_key(|cause| std::cmp::Reverse(cause.outputs.len()));
    table("Causes", [Column::Text("Cause"), Column::Number("Outputs")], &causes, most, |cause| {
        [review.in_words(cause.reasons.iter().copied()), cause.outputs.len().to_string()]
    })
}

fn sizes(size: &Size, most: usize) -> Table {
    let source = Column::Text("Source");
    if size.growth.is_none() {
        let columns = [source, Column::Number("Size")];
        return table("Largest sources", columns, &size.sources, most, |it| [it.path.clone(), size_in_words(it.bytes)]);
    }
    let mut changed: Vec<&Share> = size.sources.iter().filter(|share| share.growth != 0).collect();
    changed.sort_by_key(|share| std::cmp::Reverse(share.growth.abs()));
    let most = changed.iter().take(most).filter(|share| share.stands_out(changed[0])).count();
    table("Growth", [source, Column::Number("Growth"), Column::Number("Size")], &changed, most, |share| {
        [share.path.clone(), growth_in_words(share.growth), size_in_words(share.bytes)]
    })
}

/// Failures first, and then the largest.
fn outputs(review: &Review, changed: &[&Output], most: usize) -> Table {
    let mut outputs = changed.to_vec();
    outputs.sort_by_key(|output| (output.status != Status::Failed, std::cmp::Reverse(output.size)));
    let columns = [Column::Text("Output"), Column::Number("Status"), Column::Number("Size"), Column::Text("Cause")];
    table("Outputs", columns, &outputs, most, |output| {
        let size = output.size.map(size_in_words).unwrap_or_default();
        [output.id.clone(), output.status.to_string(), size, review.in_words(output.causes())]
    })
}
