//! End-to-end tests, which run the real binary on temporary projects.
//!
//! After a deliberate change to a message, `INSTA_UPDATE=always cargo test` brings the snapshots up to date.

#[cfg(all(feature = "audio", feature = "font", feature = "webp"))]
mod assetpack;
mod bad_assets;
mod bridge;
mod budgets;
mod build;
mod command_step;
mod company;
mod damage;
mod encoded_previews;
mod equivalence;
mod explaining;
mod exports;
mod faults;
mod growth;
mod init;
mod limits;
#[cfg(feature = "gpu")]
mod memos;
mod names;
mod ownership;
mod packs;
mod patches;
mod pictures;
mod previews;
mod project_file;
mod promises;
mod reasons;
mod records;
mod references;
#[cfg(feature = "remote")]
mod remote;
mod renames;
mod reviews;
mod set_aside;
mod settings;
mod size;
mod steps;
mod studio;
mod support;
mod texturepacker;
mod timing;
mod untaken;
mod upkeep;
mod usage;
mod users_files;
mod watch;
#[cfg(windows)]
mod windows;
