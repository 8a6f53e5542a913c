//! Noticing that a dashboard's file has been saved.

use std::path::{Path, PathBuf};
use std::time::Duration;

use rustix::fs::{FileType, stat};

use crate::daemon::served_folder::Version;

/// How long a file has to stay as it is. An editor may empty it, or move it away, before it writes.
const DEBOUNCE: Duration = Duration::from_millis(60);

pub struct WatchedFile {
    pub path: PathBuf,
    /// The version that was last read.
    version: Option<Version>,
}

/// `None` for a file that is missing, and for a pipe, which can be read only once.
fn version(path: &Path) -> Option<Version> {
    let stat = stat(path).ok()?;
    (FileType::from_raw_mode(stat.st_mode) == FileType::RegularFile).then(|| Version::of(&stat))
}

impl WatchedFile {
    /// Call this before the file is first read.
    pub fn new(path: PathBuf) -> Self {
        Self {
            version: version(&path),
            path,
        }
    }

    pub fn folder(&self) -> &Path {
        self.path
            .parent()
            .filter(|folder| *folder != Path::new(""))
            .unwrap_or(Path::new("."))
    }

    /// Whether the file is there, has changed, and has then stayed as it is.
    pub fn take_change(&mut self) -> bool {
        let now = version(&self.path);
        if now.is_none() || now == self.version {
            return false;
        }

        std::thread::sleep(DEBOUNCE);
        let is_settled = version(&self.path) == now;
        if is_settled {
            self.version = now;
        }
        is_settled
    }
}
