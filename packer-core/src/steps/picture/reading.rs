//! Reading art in an action.

use std::sync::Arc;

use crate::media::art::{self, Art, Links};
use crate::step::Job;
use crate::steps::misnamed;
use crate::{Diagnostic, Severity};

/// The part of a recipe that says how to read the first input. Linked files are the inputs after it.
#[derive(Clone, serde::Serialize)]
pub struct Reading<'a> {
    pub(super) cell: Option<(u32, u32)>,
    pub nine_patch: bool,
    /// The channels are colour, and not data.
    pub srgb: bool,
    /// It is not in the recipe, since all the actions of one name agree on it.
    #[serde(skip)]
    pub(super) first_only: bool,
    pub(super) svg: bool,
    pub(super) linked: Vec<&'a str>,
    pub(super) folder: String,
}

impl Reading<'_> {
    /// The same, for a source whose channels are data whatever the block says.
    pub fn as_data(&self) -> Self {
        Self { srgb: false, ..self.clone() }
    }

    /// The same, for an action that uses no frame but the first.
    pub fn of_first_frame(&self) -> Self {
        Self { first_only: true, ..self.clone() }
    }

    pub fn open(&self, job: &mut Job) -> Result<Arc<Art>, Diagnostic> {
        let linked = (1..=self.linked.len()).map(|index| job.input(index)).collect::<Result<Vec<_>, _>>()?;
        let files: Vec<(&str, &[u8])> =
            self.linked.iter().copied().zip(linked.iter().map(|bytes| &bytes[..])).collect();
        let links = Links { files: &files, folder: &self.folder };
        let Self { cell, nine_patch, srgb, first_only, .. } = *self;
        let options = art::Options { cell, nine_patch, srgb, first_only, links };
        let art = job.decoded(|bytes| Ok(Art::open(bytes, options)?))?;
        if art.is_vector() && !self.svg {
            job.warn(misnamed("SVG"));
        }
        for loss in art.losses() {
            job.warn(Diagnostic { severity: Severity::Warning, ..loss.clone().into() });
        }
        Ok(art)
    }

    /// The memory for opening these bytes and making this many copies of a frame at a scale.
    pub fn memory(bytes: &[u8], scale: f64, copies: f64) -> u64 {
        let open = art::memory_needed(bytes);
        open.saturating_add((open as f64 / 2.0 * scale * scale * copies) as u64)
    }
}
