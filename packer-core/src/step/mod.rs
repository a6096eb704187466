//! What it takes to write a step. `examples/custom_step.rs` is a whole one.
//!
//! A step is a settings type that implements [`Step`]. It does its work in [`Action`]s, whose fields are all that
//! they know besides their inputs' bytes. Keys and reasons follow from those two types, so a step knows nothing of
//! the cache.

mod about;
mod context;
pub(crate) mod erased;
pub(crate) mod host;
mod input;
mod job;
mod settings;
mod task;

use std::borrow::Cow;

use serde::Serialize;
use serde::de::DeserializeOwned;

pub use self::about::About;
pub use self::context::Context;
pub(crate) use self::context::{Findings, Needed, Sought, Want};
pub use self::input::Input;
pub(crate) use self::input::{Origin, Value};
pub(crate) use self::job::Decoded;
pub use self::job::Job;
pub(crate) use self::settings::Settings;
pub use self::task::{Done, Outcome, Stop, Task};
use crate::Diagnostic;
pub use crate::listing::Listing;

/// What a block does. The type's fields are its settings: give it `#[serde(default, deny_unknown_fields)]`.
pub trait Step: Serialize + DeserializeOwned + Default + Send + Sync + 'static {
    /// The name in the project file.
    const NAME: &'static str;
    /// Raise this whenever the same inputs and settings would give other bytes.
    const VERSION: u32;
    /// The settings that an override may change, in a step that works on several inputs at once.
    const PER_INPUT: &'static [&'static str] = &[];
    /// The settings that hold paths or globs, in which a backslash is read as `/`.
    const PATHS: &'static [&'static str] = &[];
    /// Whether a trial from Studio or the bridge may change its settings. Say no if they can name a program.
    const TRIALS: bool = true;

    /// A JSON Schema of the settings, from which Studio makes a form.
    fn schema() -> Option<serde_json::Value> {
        None
    }

    /// Refuses settings that cannot work, before anything runs.
    fn check(&self) -> Result<(), BadSetting> {
        Ok(())
    }

    /// Every [`Action::codecs`] that these settings can lead to.
    fn codecs(&self) -> Vec<&'static str> {
        Vec::new()
    }

    /// Whether the input with this name gives the same bytes on every CPU and system. If not, the results that read it
    /// are shared among like machines only.
    fn is_portable(&self, _input: &str) -> bool {
        true
    }

    /// The files that it reads besides its inputs.
    fn needs(&self) -> Vec<Need> {
        Vec::new()
    }

    /// Whether its inputs and settings decide its outputs. If not, it runs every time.
    fn cacheable(&self) -> bool {
        true
    }

    /// Roughly the microseconds that an input of this name and size in bytes takes, by which `--shard` balances its
    /// shares. With 0 the work is quicker than a download, and no shard does it.
    fn cost(&self, _input: &str, size: u64) -> u64 {
        1000 + size / 10
    }

    /// Which inputs it works on together.
    fn grouping(&self) -> Grouping {
        Grouping::EachInput
    }

    /// With [`Grouping::ByMatch`], globs of the folders that are groups. Call the setting that holds them `folders`.
    fn folders(&self) -> &[String] {
        &[]
    }

    /// With [`Grouping::ByName`], the group of the input with this name. `self` has that input's overrides applied.
    fn group_of<'n>(&self, input: &'n str) -> Cow<'n, str> {
        input.into()
    }

    /// With [`Grouping::EachWithNamed`], which groups an input is in.
    fn membership(&self, _input: &Input) -> Membership {
        Membership::Subject
    }

    /// With [`Grouping::EachWithNamed`], the files that an input with these bytes names, as paths under the source folder.
    /// The answer is kept, so it must follow from the input's name, its bytes and the settings alone.
    fn names_in(&self, _name: &str, _bytes: &[u8]) -> Vec<String> {
        Vec::new()
    }

    /// Whether it gives this input again under another name only. A preview of that name then looks upstream first.
    fn renames(&self, _input: &Input) -> bool {
        false
    }

    /// The ids that a group makes, as far as names and settings tell.
    fn list(&self, _group: &Group<'_>) -> Listing {
        Listing::Unknown
    }

    /// Makes a group's outputs. With [`Grouping::EachInput`], `self` has that input's overrides applied.
    fn run(&self, cx: &mut Context<'_>) -> Result<(), Stop>;

    /// Shows one input as the step prepares it, as the output `id`, which is the input's name and maybe `#frame`.
    /// By default a preview of a source is the first output of its group.
    fn prepare(&self, _cx: &mut Context<'_>, _id: &str) -> Result<(), Stop> {
        Ok(())
    }
}

/// The unit of caching. Its fields are its recipe: name each one after the setting that it holds, so that a change
/// is explained by that name, and leave out settings that it does not use.
pub trait Action: Serialize + Sync {
    /// A word for it, such as `sprite`, that no other action of the step has.
    const NAME: &'static str;
    /// What it finds out, besides the bytes that it emits. It is stored with postcard.
    type Facts: Serialize + DeserializeOwned + Send;

    /// The libraries that shape its bytes, each as `name version`.
    fn codecs(&self) -> Vec<&'static str> {
        Vec::new()
    }

    /// Roughly the most memory that it needs, given its first input's bytes. It waits until that much is free.
    fn memory(&self, _input: &[u8]) -> u64 {
        0
    }

    /// Whether it takes much longer than a download. A remote cache is then asked for it alone when its group is
    /// not there.
    fn is_slow(&self) -> bool {
        false
    }

    /// Does the work. An error that names no file gets the first input's name.
    fn run(&self, job: &mut Job<'_>) -> Result<Self::Facts, Diagnostic>;
}

/// Which inputs a step works on together. Each group is cached, and fails, on its own.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Grouping {
    /// A group for each input, named after it.
    EachInput,
    /// A group for each folder directly under the glob's fixed start, and one with no name for the files beside them.
    ByFolder,
    /// One group with no name.
    Whole,
    /// A group for each outermost folder that one of [`Step::folders`] matches, named by its path, and one with no name
    /// for the inputs under none. A group has the overrides that match all of its folder.
    ByMatch,
    /// A group for each name that [`Step::group_of`] gives. An override may set anything, so a step takes each input's
    /// settings from that input. It takes the place of `EachInput` in all of a block if one override asks for it.
    ByName,
    /// A group for each [`Membership::Subject`], named after it. It also holds the inputs that [`Step::names_in`] finds
    /// there, and those that they name in turn, as a map has its tilesets and their pictures. Letter case is ignored,
    /// and a source's name also finds the outputs that a block above made of it alone.
    EachWithNamed,
}

/// The groups that an input is in, with [`Grouping::EachWithNamed`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Membership {
    /// Its own, and those that name it.
    Subject,
    /// Those that name it. What it names comes with it.
    Part,
    /// Those that name it. It names nothing, and so is not read.
    Leaf,
    /// None.
    Unused,
}

/// Inputs that a step works on together.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Group<'a> {
    /// The block's name.
    pub block: &'a str,
    /// See [`Grouping`].
    pub name: &'a str,
    /// Sorted by name.
    pub inputs: &'a [Input],
    pub(crate) settings: &'a Settings,
}

impl Group<'_> {
    /// A path as it stands in ids: without its tags, if the project sets `tags`. The id of every output goes through
    /// this, so a step needs it only for a name that it writes inside a file.
    pub fn plain<'n>(&self, path: &'n str) -> Cow<'n, str> {
        self.settings.plain(path)
    }
}

/// Files that a step reads besides its inputs. [`Context::needed`] gives them.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Need {
    /// The sources that match a glob, of which there must be one at least.
    Sources(String),
    /// The files under the project's folder that match a glob, of which there must be one at least.
    Tools(String),
    /// A program, by its name on `PATH` or its path from the project's folder.
    Program(String),
}

/// A setting that cannot work.
#[derive(Debug, Clone)]
pub struct BadSetting {
    pub(crate) setting: &'static str,
    pub(crate) diagnostic: Diagnostic,
}

impl BadSetting {
    /// Names the setting, and says what is wrong with it.
    pub fn new(setting: &'static str, message: impl std::fmt::Display) -> Self {
        Self { setting, diagnostic: Diagnostic::error("bad_setting", message) }
    }

    /// Refuses a number that is set and out of range.
    pub(crate) fn unless_within<T: PartialOrd + std::fmt::Display>(
        setting: &'static str,
        value: Option<T>,
        range: std::ops::RangeInclusive<T>,
    ) -> Result<(), Self> {
        match value {
            Some(value) if !range.contains(&value) => {
                Err(Self::new(setting, format!("`{setting}` must be from {} to {}", range.start(), range.end())))
            }
            _ => Ok(()),
        }
    }

    /// Says what to do about it.
    pub fn with_help(self, help: impl std::fmt::Display) -> Self {
        Self { diagnostic: self.diagnostic.with_help(help), ..self }
    }
}
