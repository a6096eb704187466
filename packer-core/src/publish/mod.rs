//! The output folder, its ledger, and what the last build published.

mod changes;
mod failures;
mod folder;
mod ledger;
mod publication;
mod state;
mod update;

pub use self::folder::{Condition, Folder};
pub use self::ledger::Ledger;
pub use self::publication::Publication;
pub use self::state::{BlockState, LastChange, OutputState, State};
