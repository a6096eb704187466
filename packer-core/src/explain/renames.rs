//! Finds the renames among the sources that came and went. The two halves of one may be in different blocks, so they
//! are paired once every block is compared.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::Reason;
use crate::hash::Hash;
use crate::record::Causes;
use crate::report::Rename;

/// The sources that were deleted or made, with their hashes.
#[derive(Default)]
pub struct Turnover {
    pub gone: BTreeMap<Arc<str>, Hash>,
    pub come: BTreeMap<Arc<str>, Hash>,
}

impl Turnover {
    pub fn add(&mut self, other: Self) {
        self.gone.extend(other.gone);
        self.come.extend(other.come);
    }

    /// Gives each half of a rename the other's name.
    pub fn name_renames(&self, causes: &mut Causes) {
        let [gone, come] =
            [&self.gone, &self.come].map(|sources| sources.iter().map(|(name, hash)| (&**name, hash)).collect());
        for rename in Rename::find(&gone, &come) {
            causes.refine(&Reason::added(rename.new), &rename.arrival());
            causes.refine(&Reason::removed(rename.old), &rename.departure());
        }
    }
}
