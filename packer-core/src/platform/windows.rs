//! Windows. `unix.rs` says what each item is for.

#![allow(unsafe_code, reason = "the standard library has no change time, file id or job")]

use std::ffi::OsString;
use std::fs::{File, Metadata};
use std::io;
use std::os::windows::fs::{FileExt, OpenOptionsExt};
use std::os::windows::io::{AsRawHandle, HandleOrNull, OwnedHandle};
use std::os::windows::process::CommandExt;
use std::path::{Component, Path, PathBuf, Prefix};
use std::process::{Child, Command};
use std::ptr::null;

use windows_sys::Win32::Foundation::HANDLE;
use windows_sys::Win32::Storage::FileSystem::{
    BY_HANDLE_FILE_INFORMATION, FILE_BASIC_INFO, FILE_FLAG_BACKUP_SEMANTICS, FILE_FLAG_OPEN_REPARSE_POINT,
    FILE_READ_ATTRIBUTES, FileBasicInfo, GetFileInformationByHandle, GetFileInformationByHandleEx,
};
use windows_sys::Win32::System::JobObjects::{
    AssignProcessToJobObject, CreateJobObjectW, JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE,
    JOBOBJECT_EXTENDED_LIMIT_INFORMATION, JobObjectExtendedLimitInformation, SetInformationJobObject,
    TerminateJobObject,
};
use windows_sys::Win32::System::Threading::{CREATE_NEW_PROCESS_GROUP, CREATE_SUSPENDED};

use super::Stamp;

/// A `.cmd` file needs the last two to start other programs.
pub const NEEDED_VARIABLES: &[&str] = &["SystemRoot", "ComSpec", "PATHEXT"];

#[link(name = "ntdll")]
unsafe extern "system" {
    /// The standard library does not give a child's thread, which `ResumeThread` would need.
    fn NtResumeProcess(process: HANDLE) -> i32;
}

fn check(result: i32) -> io::Result<()> {
    if result == 0 { Err(io::Error::last_os_error()) } else { Ok(()) }
}

/// All of it comes from the file itself, since a folder's listing lags behind a file that is open for writing.
pub fn stamp<P: AsRef<Path>>(meta: &Metadata, path: impl FnOnce() -> P) -> Stamp {
    // A stamp from the future never settles, so the file is hashed.
    let unknown = Stamp { size: meta.len(), modified: i64::MAX, changed: i64::MAX, inode: 0 };
    read_stamp(path().as_ref(), meta.is_symlink()).unwrap_or(unknown)
}

fn read_stamp(path: &Path, is_link: bool) -> io::Result<Stamp> {
    let flags = FILE_FLAG_BACKUP_SEMANTICS | if is_link { FILE_FLAG_OPEN_REPARSE_POINT } else { 0 };
    // Attributes can be read whoever has the file open, and doing so keeps no one else out.
    let file = File::options().access_mode(FILE_READ_ATTRIBUTES).custom_flags(flags).open(path)?;
    let mut times = FILE_BASIC_INFO::default();
    let mut facts = BY_HANDLE_FILE_INFORMATION::default();
    let size = size_of_val(&times) as u32;
    // SAFETY: the handle is open, and each buffer has the type and the size that its call writes.
    unsafe {
        check(GetFileInformationByHandleEx(file.as_raw_handle(), FileBasicInfo, (&raw mut times).cast(), size))?;
        check(GetFileInformationByHandle(file.as_raw_handle(), &mut facts))?;
    }
    let joined = |high: u32, low: u32| u64::from(high) << 32 | u64::from(low);
    Ok(Stamp {
        size: joined(facts.nFileSizeHigh, facts.nFileSizeLow),
        modified: nanos(times.LastWriteTime),
        // FAT has no change time.
        changed: nanos(if times.ChangeTime == 0 { times.CreationTime } else { times.ChangeTime }),
        inode: joined(facts.nFileIndexHigh, facts.nFileIndexLow),
    })
}

/// From tenths of a microsecond since 1601.
fn nanos(time: i64) -> i64 {
    const YEAR_1970: i64 = 116_444_736_000_000_000;
    time.saturating_sub(YEAR_1970).saturating_mul(100)
}

/// Without the `\\?\` that people do not write and cmd.exe does not take. The standard library adds it again to a path
/// that is long.
pub fn real_path(path: &Path) -> io::Result<PathBuf> {
    let real = path.canonicalize()?;
    let mut parts = real.components();
    let Some(Component::Prefix(prefix)) = parts.next() else { return Ok(real) };
    let start = match prefix.kind() {
        Prefix::VerbatimDisk(letter) => OsString::from(format!("{}:\\", char::from(letter))),
        Prefix::VerbatimUNC(server, share) => OsString::from_iter([r"\\".as_ref(), server, r"\".as_ref(), share]),
        _ => return Ok(real),
    };
    Ok(parts.filter(|part| *part != Component::RootDir).fold(PathBuf::from(start), |path, part| path.join(part)))
}

pub fn read_at(file: &File, mut buffer: &mut [u8], mut offset: u64) -> io::Result<()> {
    while !buffer.is_empty() {
        let count = file.seek_read(buffer, offset)?;
        if count == 0 {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
        (buffer, offset) = (&mut buffer[count..], offset + count as u64);
    }
    Ok(())
}

pub fn write_at(file: &File, mut bytes: &[u8], mut offset: u64) -> io::Result<()> {
    while !bytes.is_empty() {
        let count = file.seek_write(bytes, offset)?;
        if count == 0 {
            return Err(io::ErrorKind::WriteZero.into());
        }
        (bytes, offset) = (&bytes[count..], offset + count as u64);
    }
    Ok(())
}

pub fn open(path: &Path) -> io::Result<File> {
    File::open(path)
}

/// There is no `process_space` here, so nothing asks.
pub fn process_is_gone(_process: i32) -> bool {
    false
}

/// A drive that is not there leaves no folder behind, so nothing needs to know.
pub fn is_mount_point(_folder: &Path) -> bool {
    false
}

pub fn is_executable(_meta: &Metadata) -> bool {
    true
}

pub fn make_executable(_path: &Path) -> io::Result<()> {
    Ok(())
}

/// A job, which Windows also ends when whypack itself is killed.
pub struct Family(OwnedHandle);

impl Family {
    pub fn start(command: &mut Command) -> io::Result<(Child, Self)> {
        let family = Self::new()?;
        // It waits until it is in the job, so that it starts nothing outside. In a group of its own, it is spared the
        // Ctrl-C at which cmd.exe would ask a question.
        let mut child = command.creation_flags(CREATE_SUSPENDED | CREATE_NEW_PROCESS_GROUP).spawn()?;
        match family.admit(&child) {
            Ok(()) => Ok((child, family)),
            Err(error) => {
                let _ = child.kill();
                let _ = child.wait();
                Err(error)
            }
        }
    }

    fn new() -> io::Result<Self> {
        // SAFETY: it takes null for both, and gives a handle that nothing else owns, or null.
        let job = unsafe { HandleOrNull::from_raw_handle(CreateJobObjectW(null(), null())) };
        let job = OwnedHandle::try_from(job).map_err(|_| io::Error::last_os_error())?;
        let mut limits = JOBOBJECT_EXTENDED_LIMIT_INFORMATION::default();
        limits.BasicLimitInformation.LimitFlags = JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE;
        let class = JobObjectExtendedLimitInformation;
        let size = size_of_val(&limits) as u32;
        // SAFETY: the handle is open, and the buffer has the type and the size of its class.
        check(unsafe { SetInformationJobObject(job.as_raw_handle(), class, (&raw const limits).cast(), size) })?;
        Ok(Self(job))
    }

    fn admit(&self, child: &Child) -> io::Result<()> {
        // SAFETY: both handles are open.
        check(unsafe { AssignProcessToJobObject(self.0.as_raw_handle(), child.as_raw_handle()) })?;
        // SAFETY: the handle is open.
        match unsafe { NtResumeProcess(child.as_raw_handle()) } {
            0.. => Ok(()),
            status => Err(io::Error::other(format!("it could not be resumed (status {status:#x})"))),
        }
    }

    pub fn end(&self) {
        // SAFETY: the handle is open.
        unsafe { TerminateJobObject(self.0.as_raw_handle(), 1) };
    }
}
