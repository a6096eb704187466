//! A temporary project, the binary's runs in it, and pictures to put there.

#![allow(dead_code, reason = "some helpers serve only tests that need a feature or a platform")]

pub mod pictures;
mod project;
mod report;
mod run;
mod running;
pub mod sounds;

pub use self::pictures::sprite;
pub use self::project::{Project, tree};
pub use self::report::{Report, items, texts};
pub use self::run::Run;
pub use self::running::Running;
