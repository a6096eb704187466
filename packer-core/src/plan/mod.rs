//! Recipes, keys and reasons.
//!
//! A block is a list of groups, and a group is a graph of actions. Each of the three has a record, so whatever is
//! unchanged is settled by one lookup at the highest level.

mod blocks;
mod check;
mod demand;
mod explain;
mod group;
mod inputs;
mod share;

pub use self::blocks::{BlockResult, settle_all};
pub use self::check::collisions;
pub use self::demand::{Demand, Found};
pub use self::explain::{Because, Differ, changed_contract, changed_settings};
pub use self::group::{End, GroupResult};
