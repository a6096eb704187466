//! The way in for the commands that look at builds which are done. They plan nothing, and write nothing.

use super::Packer;
use super::report_files::snapshot;
use super::session::Session;
use crate::history::History;
use crate::packer::diff::Diff;
use crate::portable::{Differences, Snapshot, compare};
use crate::record::BuildRecord;
use crate::report::SCHEMA;
use crate::shipped::Inventory;
use crate::{Diagnostic, Error, Options};

/// The store, and the record of the latest build.
pub(super) struct Past<'a> {
    packer: &'a Packer,
    pub session: &'a Session<'a>,
    pub record: &'a BuildRecord,
}

/// `build` is none for the latest.
pub(super) fn forgotten(build: Option<u64>) -> Error {
    match build {
        Some(build) => Diagnostic::error("not_cached", format!("what build {build} made has left the cache"))
            .with_help("compare with a later build, or raise the project's `cache` limits to keep more"),
        None => Diagnostic::error("not_cached", "what the last build made has left the cache")
            .with_help("run `whypack build`, with `--force` if it finds nothing to do"),
    }
    .into()
}

impl Past<'_> {
    /// What a build in the history left.
    pub fn inventory(&self, build: u64) -> Result<Inventory, Error> {
        self.packer.recorded(build)?;
        let history = History::of(&self.session.project.state);
        Inventory::of(self.record).rewound_to(build, &history).map_err(|_| forgotten(Some(build)))
    }
}

impl Packer {
    pub(super) fn look_back<T>(
        &self,
        options: &Options,
        look: impl FnOnce(Past) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let options = &Options { dry_run: true, no_cache: false, force: false, ..options.clone() };
        let project = self.project(options)?;
        let session = &Session::open(self, &project, options, None);
        let record = &*session.last().record;
        if record.blocks.is_empty() {
            let error = Diagnostic::error("unknown_build", "nothing has been built yet, or the cache was cleared");
            return Err(Error::usage(error.with_help("run `whypack build`")));
        }
        look(Past { packer: self, session, record })
    }

    /// What differs between the latest build here and the one that wrote these bytes to its `Options::record_file`.
    pub fn diff_record(&self, record: &[u8], options: &Options) -> Result<Diff, Error> {
        let there = Snapshot::parse(record)?;
        let latest = self.history().builds.into_iter().next().unwrap_or_default();
        let here = self.look_back(options, |past| snapshot(past.session, past.record, latest.profile))?;
        let Differences { causes, outputs, comparison } = compare(&there, &here);
        Ok(Diff { schema: SCHEMA, from: there.build, to: latest.build, causes, outputs, record: Some(comparison) })
    }
}
