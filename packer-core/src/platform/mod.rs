//! Everything that differs between operating systems. `unix` and `windows` have the same items.

#[cfg_attr(unix, path = "unix.rs")]
#[cfg_attr(windows, path = "windows.rs")]
mod system;

use std::fs::Metadata;
use std::io;
use std::path::{Path, PathBuf};
use std::process::{Child, Command};
use std::sync::LazyLock;

use serde::{Deserialize, Serialize};

pub use self::system::{is_mount_point, make_executable, open, process_is_gone, read_at, real_path, write_at};
use crate::clock::{SECOND, Time};
use crate::hash::Hash;

pub const WINDOWS: bool = cfg!(windows);

/// Joins the recipe of a result that may differ between CPUs or systems, so that it is shared among like ones only.
pub static TAG: LazyLock<String> =
    LazyLock::new(|| format!("platform {}-{}-{}", std::env::consts::ARCH, std::env::consts::OS, cpu_vendor()));

#[cfg(target_arch = "x86_64")]
fn cpu_vendor() -> String {
    let leaf = std::arch::x86_64::__cpuid(0);
    String::from_utf8_lossy([leaf.ebx, leaf.edx, leaf.ecx].map(u32::to_le_bytes).as_flattened()).replace(' ', "")
}

#[cfg(not(target_arch = "x86_64"))]
fn cpu_vendor() -> String {
    "any".to_owned()
}

/// What the file system says of a file. Times are nanoseconds since 1970.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Stamp {
    pub size: u64,
    #[serde(with = "postcard::fixint::le")]
    pub modified: i64,
    /// When anything about the file last changed. A program that restores `modified` does not restore this.
    #[serde(with = "postcard::fixint::le")]
    pub changed: i64,
    pub inode: u64,
}

impl Stamp {
    /// Whether a stamp taken after `now` can be trusted. A file changed again within one tick of its file system's
    /// clock keeps its stamp, and the coarsest clock ticks every 2 seconds.
    pub fn is_settled(self, now: Time) -> bool {
        self.modified.max(self.changed) < now.saturating_sub(2 * SECOND)
    }

    /// `meta` is that of the file at `path`, which Windows must open to learn the rest.
    pub fn of<P: AsRef<Path>>(meta: &Metadata, path: impl FnOnce() -> P) -> Self {
        system::stamp(meta, path)
    }

    /// Of what a path leads to.
    pub fn at(path: &Path) -> io::Result<Self> {
        Ok(Self::of(&path.metadata()?, || path))
    }
}

/// Gives two files each other's names, in one step.
#[cfg(target_os = "linux")]
pub fn exchange(a: &Path, b: &Path) -> io::Result<()> {
    use rustix::fs::{CWD, RenameFlags, renameat_with};
    Ok(renameat_with(CWD, a, CWD, b, RenameFlags::EXCHANGE)?)
}

#[cfg(not(target_os = "linux"))]
pub fn exchange(_: &Path, _: &Path) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

/// Whether an error says that another program has the file for now.
pub fn is_busy(error: &io::Error) -> bool {
    const SHARING_AND_LOCK_VIOLATIONS: [i32; 2] = [32, 33];
    let is_violation = WINDOWS && error.raw_os_error().is_some_and(|code| SHARING_AND_LOCK_VIOLATIONS.contains(&code));
    is_violation || matches!(error.kind(), io::ErrorKind::ResourceBusy | io::ErrorKind::ExecutableFileBusy)
}

/// A word that is the same for processes that can look each other up by number. Only Linux gives one.
pub fn process_space() -> Option<String> {
    let boot = std::fs::read_to_string("/proc/sys/kernel/random/boot_id").ok()?;
    let namespace = std::fs::read_link("/proc/self/ns/pid").ok()?;
    Some(format!("{:x}", Hash::brief_of(&(boot, namespace.to_str()))))
}

/// The program that a name means: a path from the project's folder if it has a `/`, or else the first on `PATH`.
pub fn find_program(name: &str, project: &Path) -> Option<PathBuf> {
    let folders: Vec<PathBuf> = if name.contains(['/', '\\']) {
        vec![project.to_owned()]
    } else {
        std::env::split_paths(&std::env::var_os("PATH")?).filter(|folder| folder.is_absolute()).collect()
    };
    let endings: &[&str] = if WINDOWS { &[".exe", ".cmd", ".bat", ""] } else { &[""] };
    let mut paths = folders.iter().flat_map(|folder| endings.iter().map(move |end| folder.join([name, end].concat())));
    paths.find(|path| path.metadata().is_ok_and(|meta| meta.is_file() && system::is_executable(&meta)))
}

/// A tool's command, with no environment but what the system needs.
pub fn tool_command(program: &Path) -> Command {
    let mut command = Command::new(program);
    command.env_clear();
    command.envs(system::NEEDED_VARIABLES.iter().filter_map(|name| Some((name, std::env::var_os(name)?))));
    command
}

/// A running tool. Dropping it ends the tool and every process that it started.
pub struct Tool {
    pub process: Child,
    family: system::Family,
}

impl Tool {
    pub fn start(command: &mut Command) -> io::Result<Self> {
        let (process, family) = system::Family::start(command)?;
        Ok(Self { process, family })
    }
}

impl Drop for Tool {
    fn drop(&mut self) {
        self.family.end();
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}
