//! What a caller can ask of a command, and what it hears while the command runs.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use schemars::JsonSchema;
use serde::Serialize;

/// How to build. Start from `Options::default()`, and set the fields that you need.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Options {
    /// Only these blocks, and the ones that they take as input. None means all.
    pub blocks: Vec<String>,
    /// A profile from the project file.
    pub profile: Option<String>,
    /// Settings over all others, each as `BLOCK.SETTING=VALUE` with the value in RON.
    pub set: Vec<String>,
    /// Like `set`, for values from a less trusted source. They cannot touch a step that runs a program.
    pub trial: Vec<String>,
    /// Plan the build, and run and write nothing.
    pub dry_run: bool,
    /// Run every action, and store the results.
    pub force: bool,
    /// Trust no stamp: hash every source and output.
    pub rehash: bool,
    /// Neither read nor write anything but the sources and the output folder.
    pub no_cache: bool,
    /// The URL of the remote cache, or `off`. It wins over `WHYPACK_REMOTE` and the project file.
    pub remote: Option<String>,
    /// In a build: upload the results that the remote cache lacks.
    pub remote_write: bool,
    /// In a build with `remote_write`: make only this share of the work, upload it, and publish nothing.
    pub shard: Option<Shard>,
    /// In a build: write when each action ran to this file, in Chrome's trace format.
    pub trace_file: Option<PathBuf>,
    /// In a build: write a record to this file, for [`Packer::diff_record`](crate::Packer::diff_record) elsewhere.
    pub record_file: Option<PathBuf>,
    /// In a build: write what it changed to this file, as one web page.
    pub html_file: Option<PathBuf>,
    /// In a build: write a summary of that to this file, in Markdown.
    pub markdown_file: Option<PathBuf>,
    /// In a preview of an image or an atlas page: give a plain PNG whatever the format, with any shared palette
    /// applied, and for a page put its frames and animations in the note `frames`.
    pub inspect: bool,
    /// In a preview: give a PNG of what the format gives back, with straight alpha. A sprite is cut from its encoded
    /// page and put back in its whole frame. It wins over `inspect`.
    pub encoded: bool,
    /// With `encoded`: the scale of a sprite's page. By default it is 1, or else the first.
    pub page_scale: Option<f64>,
    /// With `encoded`: the format of a sprite's page, by its extension or its kind of GPU texture. By default it is
    /// the first.
    pub page_format: Option<String>,
    /// In `init`: write no `Pack` block, for a game that loads loose files.
    pub no_pack: bool,
    /// The number of threads. By default there is one for each core.
    pub jobs: Option<usize>,
    /// Set this from another thread to stop early. Finished actions are kept, and the output folder is left whole.
    pub cancel: Arc<AtomicBool>,
    /// Called from any thread, and often: keep it quick.
    pub on_event: Option<Arc<dyn Fn(Event) + Send + Sync>>,
    /// Whether this is a build that a watcher called for, so that any change which it misses calls for another.
    pub(crate) follows_watcher: bool,
}

/// One of several shares of a build's work, written as `2/3`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Shard {
    number: u32,
    count: u32,
}

impl Shard {
    /// None unless `number` is from 1 to `count`.
    pub fn new(number: u32, count: u32) -> Option<Self> {
        (1..=count).contains(&number).then_some(Self { number, count })
    }

    pub(crate) fn number(self) -> u32 {
        self.number
    }

    pub(crate) fn count(self) -> u32 {
        self.count
    }
}

impl std::fmt::Display for Shard {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "{}/{}", self.number, self.count)
    }
}

/// Something that happens while a command runs.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, JsonSchema)]
#[serde(tag = "kind", rename_all = "snake_case")]
#[non_exhaustive]
pub enum Event {
    /// Another process holds a lock that is needed.
    #[non_exhaustive]
    Waiting {
        /// What the lock guards: `the output folder` or `the cache`.
        on: &'static str,
    },
    /// Work was finished or found. The total grows as blocks are planned.
    #[non_exhaustive]
    Progress {
        /// Units done.
        done: u64,
        /// Units known.
        total: u64,
    },
    /// All is done but uploads to the remote cache, and those are taking a while.
    #[non_exhaustive]
    Uploading {},
    /// `init` is about to run another tool's config with Node.js, since it cannot be read otherwise.
    #[non_exhaustive]
    RunningConfig {
        /// Its name.
        file: String,
        /// What in it has to be run.
        because: String,
    },
}

impl Options {
    pub(crate) fn is_cancelled(&self) -> bool {
        self.cancel.load(Relaxed)
    }

    pub(crate) fn tell(&self, event: impl FnOnce() -> Event) {
        if let Some(listener) = &self.on_event {
            listener(event());
        }
    }

    /// What to do while a lock is held: say so once, and wait unless cancelled.
    pub(crate) fn patience(&self, on: &'static str) -> impl FnMut() -> bool {
        let mut told = false;
        move || {
            if !std::mem::replace(&mut told, true) {
                self.tell(|| Event::Waiting { on });
            }
            !self.is_cancelled()
        }
    }
}
