//! End-to-end tests, which run the real binary on temporary projects.
//!
//! After a deliberate change to a message, `INSTA_UPDATE=always cargo test` brings the snapshots up to date.

#[cfg(all(feature = "audio", feature = "font", feature = "webp"))]
mod assetpack;
mod bad_assets;
mod bridge;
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
mod previews;
mod project_file;
mod promises;
mod reasons;
mod references;
#[cfg(feature = "remote")]
mod remote;
mod set_aside;
mod settings;
mod steps;
mod studio;
mod support;
mod texturepacker;
mod untaken;
mod upkeep;
mod usage;
mod users_files;
mod watch;
