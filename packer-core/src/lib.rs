//! The library behind whypack: a deterministic game asset packer that says why it rebuilt anything.
//!
//! Start at [`Packer`]. To add a step of your own, see [`step`].
//!
//! ```no_run
//! let packer = packer_core::Packer::find("my-game")?;
//! for output in packer.build(&packer_core::Options::default())?.outputs {
//!     println!("{} {}: {}", output.status, output.id, output.reasons[0]);
//! }
//! # Ok::<(), packer_core::Error>(())
//! ```

mod clock;
mod content;
mod diagnostic;
mod disk;
mod faults;
#[cfg(any(test, fuzzing))]
#[doc(hidden)]
pub mod fuzz;
mod hash;
mod media;
mod mutex;
mod names;
mod options;
mod packer;
mod plan;
mod platform;
mod project;
mod publish;
mod report;
mod run;
mod scan;
pub mod step;
mod steps;
mod store;
#[cfg(feature = "watch")]
mod watch;

pub use diagnostic::{Diagnostic, Error, Place, Severity};
pub use options::{Event, Options};
pub use packer::Packer;
pub use project::{parse_age, parse_size};
pub use report::{BlockReport, Output, Reason, Report, Status, Traffic, Work};
#[cfg(feature = "watch")]
pub use watch::Watcher;

/// What the commands other than `build` answer. Each is also the JSON of that command.
pub mod answer {
    pub use crate::packer::assets::{Asset, Assets, Published, SourceFile};
    pub use crate::packer::config::{BlockConfig, Config, Setting};
    pub use crate::packer::describe::{BlockInfo, ProjectInfo};
    pub use crate::packer::doctor::Checkup;
    pub use crate::packer::extract::Extracted;
    pub use crate::packer::history::{Diff, Difference, History, OutputChange};
    pub use crate::packer::init::{Initialized, NewBlock};
    pub use crate::packer::preview::{Listed, Outputs, Preview};
    pub use crate::packer::stats::{BlockStats, EntryState, Stats};
    pub use crate::packer::upkeep::{Invalidated, Swept};
    pub use crate::packer::verify::{Mismatch, Verdict};
    pub use crate::packer::why::{Feed, LastChange, Why};
    pub use crate::store::history::{BuildSummary, Counts};
}

pub use packer::extract::extract;
pub use packer::init::init;
