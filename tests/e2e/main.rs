//! End-to-end tests, which run the real binary on temporary projects.
//!
//! After a deliberate change to a message, `cargo insta test --accept` brings the snapshots up to date.

mod bridge;
mod build;
mod company;
mod damage;
mod equivalence;
mod faults;
#[cfg(feature = "remote")]
mod remote;
mod steps;
mod studio;
mod support;
mod watch;
