//! Deleting the temporary files of writers that were killed before they could rename them.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::time::{Duration, Instant};

use crate::folder::Folder;

/// How long a temporary file has to be there to count as abandoned. A writer needs far less, and
/// one that was only paused writes its file again.
const ABANDONED_AFTER: Duration = Duration::from_secs(2);
/// The most files that are timed at once. Any more have their turn afterwards.
const MAX_TIMED_FILES: usize = 1024;

/// Sweeps one folder. It costs nothing while there is no reason to look.
#[derive(Default)]
pub struct Sweeper {
    is_due: bool,
    /// The temporary files that the last sweep found, and when each was first found.
    first_seen: BTreeMap<OsString, Instant>,
}

impl Sweeper {
    /// Makes the next `sweep` list the folder, which may have a new temporary file.
    pub fn schedule(&mut self) {
        self.is_due = true;
    }

    pub fn sweep(&mut self, folder: &Folder, now: Instant) {
        if !self.is_due {
            return;
        }
        let Ok(files) = folder.list_temp_files() else {
            return;
        };

        let earlier = std::mem::take(&mut self.first_seen);
        self.is_due = false;

        for file in files.take(MAX_TIMED_FILES) {
            let since = earlier.get(&file).copied().unwrap_or(now);
            if now < since + ABANDONED_AFTER {
                self.first_seen.insert(file, since);
                self.is_due = true;
            } else {
                self.is_due |= folder.unlink(&file).is_ok();
            }
        }
    }
}
