//! Settings of glibc's allocator, which otherwise grows a thread's heap from nothing, with a system call for each page.

/// Call it before any thread starts.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[allow(unsafe_code)]
pub fn tune() {
    const MIB: i32 = 1 << 20;
    // Setting the first stops glibc from raising the others by itself, so they are set to the most that it would reach.
    let settings =
        [(libc::M_TOP_PAD, 16 * MIB), (libc::M_MMAP_THRESHOLD, 32 * MIB), (libc::M_TRIM_THRESHOLD, 64 * MIB)];
    for (setting, bytes) in settings {
        // SAFETY: the process has one thread, so nothing allocates meanwhile.
        unsafe { libc::mallopt(setting, bytes) };
    }
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
pub fn tune() {}
