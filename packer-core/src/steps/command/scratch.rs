//! The folder that a tool runs in: its inputs under `in/`, its tool files, and an empty `out/`.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, UNIX_EPOCH};

use crate::{Diagnostic, disk, names, platform};

pub const INPUTS: &str = "in";
pub const OUTPUTS: &str = "out";

/// Every copy has this time, since archivers write it into their output. It is in 1980, the first year of ZIP.
const MODIFIED: Duration = Duration::from_secs(315_619_200);

pub struct Scratch(tempfile::TempDir);

impl Scratch {
    pub fn new() -> Result<Self, Diagnostic> {
        let create = || {
            let folder = tempfile::Builder::new().prefix("whypack-").tempdir()?;
            [INPUTS, OUTPUTS].iter().try_for_each(|name| fs::create_dir(folder.path().join(name)))?;
            Ok(Self(folder))
        };
        create().map_err(|cause: io::Error| Diagnostic::io("make a folder in", &std::env::temp_dir(), &cause))
    }

    pub fn folder(&self) -> &Path {
        self.0.path()
    }

    /// Does something to the file with this name, once its folder is there.
    fn at<T>(&self, name: &str, work: impl FnOnce(&Path) -> io::Result<T>) -> Result<T, Diagnostic> {
        let path = self.folder().join(name);
        let done = fs::create_dir_all(path.parent().unwrap_or(&path)).and_then(|()| work(&path));
        done.map_err(|cause| Diagnostic::io("write", &path, &cause))
    }

    pub fn put_input(&self, name: &str, bytes: &[u8]) -> Result<(), Diagnostic> {
        self.at(&format!("{INPUTS}/{name}"), |path| write(path, bytes))
    }

    pub fn put_tool(&self, name: &str, bytes: &[u8]) -> Result<(), Diagnostic> {
        if let Some(top @ (INPUTS | OUTPUTS)) = name.split('/').next() {
            let message = format!("a tool file cannot be under `{top}`, since the scratch folder has its own");
            return Err(Diagnostic::error("bad_name", message).with_path(name).with_help("move it to another folder"));
        }
        self.at(name, |path| write(path, bytes).and_then(|()| platform::make_executable(path)))
    }

    /// Makes the folder of an output.
    pub fn make_way(&self, id: &str) -> Result<(), Diagnostic> {
        if let Some(why) = names::unsafe_because(id) {
            return Err(Diagnostic::error("bad_name", format!("{id:?} cannot be an output, because {why}")));
        }
        self.at(&format!("{OUTPUTS}/{id}"), |_| Ok(()))
    }

    pub fn create_output(&self, id: &str) -> Result<File, Diagnostic> {
        self.at(&format!("{OUTPUTS}/{id}"), |path| File::create(path))
    }

    /// The files under `out/`, by id.
    pub fn written(&self) -> Result<BTreeMap<String, PathBuf>, Diagnostic> {
        let mut files = BTreeMap::new();
        let mut left = vec![(String::new(), self.folder().join(OUTPUTS))];
        while let Some((id, path)) = left.pop() {
            let refuse = |why: &str| Diagnostic::error("bad_output", format!("the tool wrote {OUTPUTS}/{id}, {why}"));
            let failed = |cause| Diagnostic::io("read", &path, &cause);
            let kind = fs::symlink_metadata(&path).map_err(failed)?.file_type();
            if kind.is_dir() {
                for entry in fs::read_dir(&path).and_then(Iterator::collect::<Result<Vec<_>, _>>).map_err(failed)? {
                    let name = entry.file_name().into_string().map_err(|_| refuse("with a name that is not UTF-8"))?;
                    left.push((format!("{id}/{}", names::normal(&name)).trim_start_matches('/').into(), entry.path()));
                }
            } else if !kind.is_file() {
                return Err(refuse("which is not a plain file").with_help("an output cannot be a link: copy it"));
            } else if files.insert(id.clone(), path).is_some() {
                return Err(refuse("in two Unicode forms"));
            }
        }
        Ok(files)
    }
}

fn write(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let mut file = File::create_new(path)?;
    file.write_all(bytes)?;
    file.set_modified(UNIX_EPOCH + MODIFIED)
}

pub fn read(path: &Path) -> Result<Vec<u8>, Diagnostic> {
    disk::read(path, 2 << 30).map_err(|cause| Diagnostic::io("read", path, &cause))
}
