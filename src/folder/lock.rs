//! Taking a `flock` with a timeout, and finding out who holds one.

use std::fs::{File, TryLockError};
use std::os::unix::fs::MetadataExt;
use std::time::{Duration, Instant};

use nix::libc;

use crate::frame::text::quoted;

/// The pause between two tries grows with the wait, within these bounds.
const MIN_PAUSE: Duration = Duration::from_micros(50);
const MAX_PAUSE: Duration = Duration::from_millis(5);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Shared,
    Exclusive,
}

/// Takes the lock and returns true, unless somebody else has it for all of `timeout`.
pub fn acquire(file: &File, kind: Kind, timeout: Duration) -> bool {
    if try_acquire(file, kind) {
        return true;
    }

    let start = Instant::now();
    loop {
        let waited = start.elapsed();
        if waited >= timeout {
            return false;
        }

        std::thread::sleep((waited / 4).clamp(MIN_PAUSE, MAX_PAUSE));
        if try_acquire(file, kind) {
            return true;
        }
    }
}

/// Tries the lock once. A file system with no locks counts as success, since nobody else can hold
/// one.
fn try_acquire(file: &File, kind: Kind) -> bool {
    let result = match kind {
        Kind::Shared => file.try_lock_shared(),
        Kind::Exclusive => file.try_lock(),
    };
    !matches!(result, Err(TryLockError::WouldBlock))
}

/// Who holds a file's lock, as far as /proc tells.
pub fn holder(file: &File) -> String {
    let Some(pid) = holder_pid(file) else {
        return "another process".into();
    };
    let Ok(name) = std::fs::read(format!("/proc/{pid}/comm")) else {
        return format!("process {pid}");
    };

    let name = quoted(String::from_utf8_lossy(&name).trim_end());
    format!("process {pid} ({name})")
}

fn holder_pid(file: &File) -> Option<u32> {
    let metadata = file.metadata().ok()?;
    let major = libc::major(metadata.dev());
    let minor = libc::minor(metadata.dev());
    let file_id = format!("{major:02x}:{minor:02x}:{}", metadata.ino());

    let locks = std::fs::read_to_string("/proc/locks").ok()?;
    locks.lines().find_map(|line| pid_in_line(line, &file_id))
}

/// Reads a line such as `1: FLOCK  ADVISORY  WRITE 612 00:1a:57 0 EOF`, if it is about this file.
fn pid_in_line(line: &str, file_id: &str) -> Option<u32> {
    let fields: Vec<_> = line.split_whitespace().collect();

    match fields[..] {
        [_, "FLOCK", _, _, pid, id, ..] if id == file_id => pid.parse().ok().filter(|&pid| pid > 0),
        _ => None,
    }
}
