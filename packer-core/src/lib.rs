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

mod audit;
mod blobs;
mod clock;
mod content;
mod diagnostic;
mod disk;
mod explain;
mod faults;
#[cfg(any(test, fuzzing))]
#[doc(hidden)]
pub mod fuzz;
mod glob;
mod hash;
mod history;
mod init;
mod listing;
mod media;
mod meter;
mod mutex;
mod names;
mod options;
mod packer;
mod patch;
mod plan;
mod platform;
mod portable;
mod private;
mod project;
mod publish;
mod record;
mod references;
mod report;
mod review;
mod run;
mod scan;
mod shipped;
mod signature;
mod source;
pub mod step;
mod steps;
mod store;
mod tags;
mod timeline;
mod trace;
mod units;
#[cfg(feature = "watch")]
mod watch;
mod workers;

pub use diagnostic::{Diagnostic, Error, Place, Severity};
pub use media::environment::ENCODER_VARIABLES;
pub use options::{Event, Options, Shard};
pub use packer::Packer;
pub use report::{BlockReport, Output, Reason, Report, Status, Traffic, Work};
pub use units::{growth_in_words, parse_age, parse_size, size_in_words};
#[cfg(feature = "watch")]
pub use watch::Watcher;

/// What the commands other than `build` answer. Each is also the JSON of that command.
pub mod answer {
    pub use crate::history::{BuildSummary, Counts};
    pub use crate::init::{Initialized, NewBlock};
    pub use crate::packer::assets::{Asset, Assets, Published, SourceFile};
    pub use crate::packer::config::{BlockConfig, Config, Setting};
    pub use crate::packer::costs::{Cost, Costs};
    pub use crate::packer::describe::{BlockInfo, ProjectInfo};
    pub use crate::packer::diff::Diff;
    pub use crate::packer::doctor::Checkup;
    pub use crate::packer::extract::Extracted;
    pub use crate::packer::history::{History, Timeline};
    pub use crate::packer::patching::Patched;
    pub use crate::packer::pictures::{Availability, PictureDiff, PictureState, Pictures};
    pub use crate::packer::preview::{Listed, Outputs, PageOrigin, Preview};
    pub use crate::packer::size::Size;
    pub use crate::packer::stats::{BlockStats, EntryState, Stats};
    pub use crate::packer::upkeep::{Invalidated, Swept};
    pub use crate::packer::verify::{Mismatch, Verdict};
    pub use crate::packer::why::{Feed, LastChange, Why};
    pub use crate::portable::{Machine, RecordComparison};
    pub use crate::report::{Difference, OutputChange};
    pub use crate::shipped::pictures::{SpriteChange, SpriteDifference};
    pub use crate::shipped::shares::Share;
    pub use crate::shipped::waste::{Duplicate, EmptyArea, Waste};
    pub use crate::timeline::{Span, SpanKind};
}

pub use init::init;
pub use packer::extract::extract;
pub use packer::patching::{apply, patch};
