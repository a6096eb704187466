//! Everything that differs between operating systems.

use std::fs::{File, Metadata};
use std::io;
use std::path::{Path, PathBuf};
use std::process::{Child, Command};
use std::sync::LazyLock;

use serde::{Deserialize, Serialize};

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
    #[cfg(unix)]
    pub fn of(meta: &Metadata) -> Self {
        use std::os::unix::fs::MetadataExt;
        let time = |seconds: i64, nanos: i64| seconds.saturating_mul(1_000_000_000).saturating_add(nanos);
        let (modified, changed) = (time(meta.mtime(), meta.mtime_nsec()), time(meta.ctime(), meta.ctime_nsec()));
        Self { size: meta.len(), modified, changed, inode: meta.ino() }
    }

    /// Stable Rust gives no change time or file index on Windows, so the creation time stands in for both.
    #[cfg(not(unix))]
    pub fn of(meta: &Metadata) -> Self {
        let time = |time: io::Result<std::time::SystemTime>| time.map_or(i64::MAX, crate::clock::nanos);
        Self { size: meta.len(), modified: time(meta.modified()), changed: time(meta.created()), inode: 0 }
    }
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
