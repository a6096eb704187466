//! Everything that differs between operating systems.

use std::fs::{File, Metadata};
use std::io;
use std::path::{Path, PathBuf};
use std::process::{Child, Command};
use std::sync::LazyLock;

use serde::{Deserialize, Serialize};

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
    /// When anything about the file last changed. No program can set this.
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

    #[cfg(unix)]
    pub fn of(meta: &Metadata) -> Self {
        use std::os::unix::fs::MetadataExt;
        let time = |seconds: i64, nanos: i64| seconds.saturating_mul(1_000_000_000).saturating_add(nanos);
        let modified = time(meta.mtime(), meta.mtime_nsec());
        let changed = time(meta.ctime(), meta.ctime_nsec());
        Self { size: meta.len(), modified, changed, inode: meta.ino() }
    }

    /// Stable Rust gives no change time or file index on Windows, so the creation time stands in for both.
    #[cfg(not(unix))]
    pub fn of(meta: &Metadata) -> Self {
        let time = |time: io::Result<std::time::SystemTime>| time.map_or(i64::MAX, crate::clock::nanos);
        Self { size: meta.len(), modified: time(meta.modified()), changed: time(meta.created()), inode: 0 }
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

#[cfg(unix)]
pub fn read_at(file: &File, buffer: &mut [u8], offset: u64) -> io::Result<()> {
    std::os::unix::fs::FileExt::read_exact_at(file, buffer, offset)
}

#[cfg(unix)]
pub fn write_at(file: &File, bytes: &[u8], offset: u64) -> io::Result<()> {
    std::os::unix::fs::FileExt::write_all_at(file, bytes, offset)
}

#[cfg(windows)]
pub fn read_at(file: &File, mut buffer: &mut [u8], mut offset: u64) -> io::Result<()> {
    while !buffer.is_empty() {
        let count = std::os::windows::fs::FileExt::seek_read(file, buffer, offset)?;
        if count == 0 {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
        (buffer, offset) = (&mut buffer[count..], offset + count as u64);
    }
    Ok(())
}

#[cfg(windows)]
pub fn write_at(file: &File, mut bytes: &[u8], mut offset: u64) -> io::Result<()> {
    while !bytes.is_empty() {
        let count = std::os::windows::fs::FileExt::seek_write(file, bytes, offset)?;
        if count == 0 {
            return Err(io::ErrorKind::WriteZero.into());
        }
        (bytes, offset) = (&bytes[count..], offset + count as u64);
    }
    Ok(())
}

/// Opens a file to read, without hanging if a pipe has taken its place.
pub fn open(path: &Path) -> io::Result<File> {
    let mut options = File::options();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::custom_flags(&mut options, rustix::fs::OFlags::NONBLOCK.bits() as i32);
    options.read(true).open(path)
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

/// Whether a process in this `process_space` has ended.
pub fn process_is_gone(process: i32) -> bool {
    #[cfg(unix)]
    return rustix::process::Pid::from_raw(process)
        .is_some_and(|process| rustix::process::test_kill_process(process) == Err(rustix::io::Errno::SRCH));
    #[cfg(not(unix))]
    return process < 0;
}

/// Whether a drive is mounted on this folder, which has no links in its path. On Windows a drive that is not there
/// leaves no folder behind, so nothing needs to know.
pub fn is_mount_point(folder: &Path) -> bool {
    #[cfg(unix)]
    let device = |path: &Path| path.metadata().ok().map(|meta| std::os::unix::fs::MetadataExt::dev(&meta));
    #[cfg(not(unix))]
    let device = |_: &Path| Some(0);
    folder.parent().and_then(device).zip(device(folder)).is_some_and(|(outer, inner)| outer != inner)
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
    paths.find(|path| path.metadata().is_ok_and(|meta| meta.is_file() && is_executable(&meta)))
}

#[cfg(unix)]
fn is_executable(meta: &Metadata) -> bool {
    std::os::unix::fs::PermissionsExt::mode(&meta.permissions()) & 0o111 != 0
}

#[cfg(not(unix))]
fn is_executable(_: &Metadata) -> bool {
    true
}

/// Lets a copied tool file be run.
pub fn make_executable(path: &Path) -> io::Result<()> {
    #[cfg(unix)]
    return std::fs::set_permissions(path, std::os::unix::fs::PermissionsExt::from_mode(0o755));
    #[cfg(not(unix))]
    return path.metadata().map(drop);
}

/// Starts a tool with no environment but what the system needs, so that `end_tool` can end all that it starts.
pub fn tool_command(program: &Path) -> Command {
    let mut command = Command::new(program);
    command.env_clear();
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(&mut command, 0);
    #[cfg(windows)]
    command.envs(std::env::var_os("SystemRoot").map(|value| ("SystemRoot", value)));
    command
}

/// Ends a tool and the processes that it started.
pub fn end_tool(child: &mut Child) {
    #[cfg(unix)]
    let _ = rustix::process::kill_process_group(rustix::process::Pid::from_child(child), rustix::process::Signal::KILL);
    #[cfg(windows)]
    let _ = Command::new("taskkill").args(["/T", "/F", "/PID", &child.id().to_string()]).output();
    let _ = child.kill();
    let _ = child.wait();
}
