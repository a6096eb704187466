//! A build's report in words.

use std::collections::{BTreeMap, BTreeSet};

use anstyle::Style;
use packer_core::answer::Counts;
use packer_core::{Output, Reason, Report, Status};

use super::text::{BAD, DIM, GOOD, NOTE, Text, WARN, width};
use super::words;

/// The most outputs of one block that are listed when they share a cause.
const MOST_LISTED: usize = 8;
/// A longer id pushes its own cause out, and leaves the others close to theirs.
const WIDEST_ID: usize = 44;

fn style(status: Status) -> Style {
    match status {
        Status::Failed => BAD,
        Status::Built => GOOD,
        Status::Removed => WARN,
        Status::Fresh => DIM,
        _ => NOTE,
    }
}

/// The root causes, after any word that it was downloaded.
fn telling(output: &Output) -> impl Iterator<Item = &Reason> {
    let download = output.reasons.iter().filter(|reason| matches!(reason, Reason::CacheHit { remote: true, .. }));
    download.chain(output.causes())
}

fn cause(output: &Output) -> String {
    match &*output.reasons {
        [Reason::DependencyFailed { id, .. }] if *id == output.id => "see its error".to_owned(),
        _ if output.more_reasons => format!("{}, and more", Reason::in_words(telling(output))),
        _ => Reason::in_words(telling(output)),
    }
}

/// Writes one line for each folder that moved, and takes out the outputs that have no other cause.
fn moved_folders(text: &mut Text, outputs: &mut Vec<&Output>) {
    let mut moves = BTreeMap::<_, Vec<&Output>>::new();
    for &output in outputs.iter() {
        let causes = output.causes();
        if let Some(first) = causes.first().filter(|first| causes.iter().all(|cause| cause.moves_with(first))) {
            moves.entry(first.shape()).or_default().push(output);
        }
    }
    let mut told = BTreeSet::new();
    for crowd in moves.values() {
        let causes: Vec<&Reason> = crowd.iter().flat_map(|output| output.causes()).collect();
        let first = causes[0].to_string();
        let is_of_several_sources = causes.iter().any(|cause| cause.to_string() != first);
        if is_of_several_sources && crowd.iter().any(|output| output.status != Status::Removed) {
            text.label(NOTE, "moved").plain(words::count(crowd.len(), "output"));
            text.spaces(3).add(DIM, Reason::in_words(causes)).end();
            told.extend(crowd.iter().map(|output| &output.id));
        }
    }
    outputs.retain(|output| !told.contains(&output.id));
}

/// A line for each output that is not fresh, or for each crowd of them with one cause, in the order of the blocks.
pub fn changes(text: &mut Text, report: &Report, verbose: bool) {
    let places: BTreeMap<&str, usize> = report.blocks.iter().map(|block| &*block.name).zip(0..).collect();
    let mut outputs = Vec::from_iter(report.outputs.iter().filter(|output| verbose || output.status != Status::Fresh));
    if !verbose {
        moved_folders(text, &mut outputs);
    }
    let mut crowds = BTreeMap::<_, Vec<&Output>>::new();
    for output in outputs {
        let shapes: BTreeSet<_> = telling(output).filter(|_| !verbose).map(Reason::shape).collect();
        crowds.entry((&output.block, output.status, shapes)).or_default().push(output);
    }
    let mut lines = Vec::new();
    for crowd in crowds.values() {
        if verbose || crowd.len() <= MOST_LISTED {
            lines.extend(crowd.iter().map(|&output| (output, output.id.clone(), cause(output))));
        } else {
            let cause = Reason::in_words(crowd.iter().flat_map(|output| telling(output)));
            lines.push((crowd[0], format!("{} outputs of {}", crowd.len(), crowd[0].block), cause));
        }
    }
    lines.sort_by_key(|(first, ..)| (places.get(&*first.block), &first.id));
    let column = lines.iter().map(|(_, name, _)| width(name)).filter(|it| *it <= WIDEST_ID).max().unwrap_or(0);
    for (first, name, cause) in lines {
        text.label(style(first.status), first.status).plain(&name);
        text.spaces(column.saturating_sub(width(&name)) + 3).add(DIM, cause).end();
    }
}

/// `2 built, 517 fresh`.
pub fn counts(counts: Counts) -> String {
    let Counts { failed, built, pending, restored, removed, fresh, .. } = counts;
    let statuses = [Status::Failed, Status::Built, Status::Pending, Status::Restored, Status::Removed, Status::Fresh];
    let present = [failed, built, pending, restored, removed, fresh].into_iter().zip(statuses).filter(|it| it.0 > 0);
    let parts: Vec<String> = present.map(|(count, status)| format!("{count} {status}")).collect();
    if parts.is_empty() { "no outputs".to_owned() } else { parts.join(", ") }
}

pub fn summary(text: &mut Text, report: &Report, dry_run: bool) {
    if let Some(traffic) = report.remote {
        let moved = [(traffic.downloaded_bytes, "downloaded"), (traffic.uploaded_bytes, "uploaded")];
        text.label(NOTE, "Remote").plain(words::count(traffic.requests, "request"));
        for (bytes, how) in moved.into_iter().filter(|(bytes, _)| *bytes > 0) {
            text.plain(format_args!(", {} {how}", words::size(bytes)));
        }
        text.end();
    }
    let errors = report.diagnostics.iter().filter(|it| it.is_error()).count();
    let problems = [(errors, "error"), (report.diagnostics.len() - errors, "warning")];
    let problems: Vec<_> = problems.into_iter().filter(|it| it.0 > 0).map(|(n, noun)| words::count(n, noun)).collect();
    text.label(if report.ok { GOOD } else { BAD }, if dry_run { "Planned" } else { "Finished" });
    text.plain(format_args!("{} in {}", counts(Counts::of(&report.outputs)), words::duration(report.duration_ms)));
    if !problems.is_empty() {
        text.plain(", with ").add(if report.ok { WARN } else { BAD }, problems.join(" and "));
    }
    text.plain(if dry_run { " (a dry run: nothing was written)" } else { "" }).end();
}
