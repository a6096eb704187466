use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};
use std::time::{Duration, SystemTime};

use packer_core::{Options, Packer, Reason, Report, Status};
use tempfile::TempDir;

use crate::steps::{Hooked, Nothing, Shout, Words};

pub const DAY: Duration = Duration::from_secs(86_400);

/// A project in a temporary folder. Its clock starts a minute ahead, so that every stamp is old enough to trust.
pub struct Game {
    folder: TempDir,
    now: Arc<Mutex<SystemTime>>,
    pub store: Option<PathBuf>,
}

impl Game {
    pub fn new(blocks: &str, files: &[(&str, &str)]) -> Self {
        let now = Arc::new(Mutex::new(SystemTime::now() + Duration::from_secs(60)));
        let game = Self { folder: TempDir::new().unwrap(), now, store: None };
        game.configure(blocks, "");
        files.iter().for_each(|(name, text)| game.put(name, text));
        game
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn configure(&self, blocks: &str, more: &str) {
        fs::write(self.path("whypack.ron"), format!("(blocks: {{ {blocks} }}, {more})")).unwrap();
    }

    /// Replaces the file, so that its stamp differs even within one tick of the file system's clock.
    pub fn put(&self, name: &str, bytes: impl AsRef<[u8]>) {
        let path = self.path("assets").join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(self.path("draft"), bytes).unwrap();
        fs::rename(self.path("draft"), path).unwrap();
    }

    pub fn set_time(&self, time: SystemTime) {
        *self.now.lock().unwrap() = time;
    }

    pub fn wait(&self, time: Duration) {
        *self.now.lock().unwrap() += time;
    }

    /// As a new process would have it. Each reading of its clock is a little later than the last.
    pub fn packer(&self) -> Packer {
        let now = self.now.clone();
        let tick = move || {
            let mut now = now.lock().unwrap();
            *now += Duration::from_micros(1);
            *now
        };
        let store = self.store.clone().unwrap_or_else(|| self.path(".whypack/store"));
        let packer = Packer::find(self.folder.path()).unwrap().with_clock(tick).with_store(store);
        packer.with_step::<Shout>().with_step::<Words>().with_step::<Nothing>().with_step::<Hooked>()
    }

    pub fn build(&self) -> Report {
        let report = self.packer().build(&Options::default()).unwrap();
        assert!(report.ok, "{:?}", report.diagnostics);
        report
    }

    pub fn output(&self, id: &str) -> String {
        fs::read_to_string(self.path("dist").join(id)).unwrap()
    }

    pub fn cache_bytes(&self) -> u64 {
        self.packer().stats(&Options::default()).unwrap().cache_bytes
    }

    #[track_caller]
    pub fn assert_clean_bytes(&self) {
        let verdict = self.packer().verify(&Options::default()).unwrap();
        assert!(verdict.ok && verdict.compared > 0, "{verdict:?}");
    }
}

pub fn options(change: impl FnOnce(&mut Options)) -> Options {
    let mut options = Options::default();
    change(&mut options);
    options
}

pub fn statuses(report: &Report) -> BTreeMap<&str, Status> {
    report.outputs.iter().map(|output| (&*output.id, output.status)).collect()
}

/// An output's root causes, in words.
pub fn causes(report: &Report, id: &str) -> Vec<String> {
    Reason::root_causes(&report.output(id).unwrap().reasons).iter().map(ToString::to_string).collect()
}
