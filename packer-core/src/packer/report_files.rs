//! The files that a build writes about itself on request: its trace, its record, and its review as a page or a summary.

use std::fs;
use std::path::{Path, PathBuf};

use super::session::Session;
use crate::portable::{self, Snapshot};
use crate::record::BuildRecord;
use crate::review::{self, Review};
use crate::scan::{Reach, Scan};
use crate::shipped::Inventory;
use crate::shipped::pictures::Pair;
use crate::timeline::{Span, chrome_trace};
use crate::{Diagnostic, Error, Options, Report, disk};

/// What they need from the store, which is closed by the time that there is a report.
#[derive(Default)]
pub struct ReportFiles {
    spans: Vec<Span>,
    snapshot: Option<Result<Snapshot, Error>>,
    review: Review,
}

impl ReportFiles {
    /// For a command that publishes nothing.
    pub fn of_timeline(session: &Session) -> Self {
        let spans = if session.options.trace_file.is_some() { session.timeline().spans() } else { Vec::new() };
        Self { spans, ..Self::default() }
    }

    /// `record` is the one that this build leaves.
    pub fn gather(session: &Session, record: &BuildRecord) -> Self {
        let Session { project, options, ref store, .. } = *session;
        let mut files = Self::of_timeline(session);
        if options.record_file.is_some() {
            files.snapshot = Some(snapshot(session, record, options.profile.clone()));
        }
        if options.html_file.is_some() || options.markdown_file.is_some() {
            let [before, after] = [&*session.last().record, record].map(Inventory::of);
            let pair = Pair { before: &before, after: &after, project, store };
            files.review = Review::of(pair, &session.last().record);
            if options.html_file.is_some() {
                files.review.add_pictures(pair);
            }
        }
        files
    }

    /// A file that cannot be written is an error in the report.
    pub fn write(self, report: &mut Report, options: &Options) {
        let mut errors = Vec::new();
        if let Some(path) = &options.trace_file {
            errors.extend(write(path, &chrome_trace(&self.spans).to_string()).err());
        }
        match options.record_file.as_ref().zip(self.snapshot) {
            Some((path, Ok(mut snapshot))) => {
                snapshot.build = report.build.unwrap_or(0);
                errors.extend(write(path, &snapshot.to_json()).err());
            }
            Some((_, Err(error))) => errors.extend(error.diagnostics),
            None => {}
        }
        errors.extend(write_review(&self.review, report, options));
        report.ok &= errors.is_empty();
        report.diagnostics.splice(..0, errors);
    }
}

pub(super) fn snapshot(session: &Session, record: &BuildRecord, profile: Option<String>) -> Result<Snapshot, Error> {
    let Session { project, ref store, .. } = *session;
    let scan = &Scan::new(project, Reach::Names)?;
    Ok(Snapshot::take(&portable::Request { project, record, store, scan, profile })?)
}

/// A build that could not start still has a page and a summary, which give its errors. It has no record, and an
/// earlier build's must not pass for one.
pub fn tell_of(mut error: Error, options: &Options) -> Error {
    let is_a_record = |path: &&PathBuf| disk::read(path, u64::MAX).is_ok_and(|bytes| Snapshot::parse(&bytes).is_ok());
    if let Some(path) = options.record_file.as_ref().filter(is_a_record) {
        error.diagnostics.extend(disk::remove(path).err().map(|cause| Diagnostic::io("remove", path, &cause)));
    }
    if options.html_file.is_some() || options.markdown_file.is_some() {
        let report = Report::from(error.clone());
        error.diagnostics.extend(write_review(&Review::default(), &report, options));
    }
    error
}

fn write_review(review: &Review, report: &Report, options: &Options) -> Vec<Diagnostic> {
    let html = options.html_file.iter().map(|path| write(path, &review::html(review, report)));
    let markdown = options.markdown_file.iter().map(|path| write(path, &review::markdown(review, report)));
    html.chain(markdown).filter_map(Result::err).collect()
}

/// In place, since a CI runner may hand over a file that it has open, or a pipe.
fn write(path: &Path, text: &str) -> Result<(), Diagnostic> {
    let written = path.parent().map_or(Ok(()), fs::create_dir_all).and_then(|()| fs::write(path, text));
    written.map_err(|cause| Diagnostic::io("write", path, &cause))
}
