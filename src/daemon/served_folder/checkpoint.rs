//! Which `fb` and `text` a daemon had dealt with, so that the next daemon can tell what was written
//! in between.
//!
//! A text is drawn into `fb`, so at a start `fb` usually holds the last write. The files' times alone
//! cannot tell when it does not: a store into a mapping leaves the time of `fb` as it was, and a
//! repair of `text` renews the time of an old text.

use rustix::fs::Stat;
use serde::{Deserialize, Serialize};

use crate::folder::{FB, Folder, TEXT};

pub const CHECKPOINT: &str = ".checkpoint";
const MAX_BYTES: usize = 4096;

/// Metadata that differs once a file has been written or replaced. A new owner or mode leaves it.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Version {
    inode: u64,
    size: i64,
    modified: (i64, u64),
}

impl Version {
    pub fn is_same_file(self, other: Self) -> bool {
        self.inode == other.inode
    }

    // The fields' types differ between 32-bit and 64-bit machines.
    #[allow(clippy::unnecessary_cast)]
    pub fn of(stat: &Stat) -> Self {
        Self {
            inode: stat.st_ino as u64,
            size: stat.st_size as i64,
            modified: (stat.st_mtime as i64, stat.st_mtime_nsec as u64),
        }
    }
}

#[derive(Serialize, Deserialize)]
pub struct Checkpoint {
    pub fb: Version,
    pub text: Version,
}

impl Checkpoint {
    fn read(folder: &Folder) -> Option<Self> {
        serde_json::from_slice(&folder.read(CHECKPOINT, MAX_BYTES).ok()?).ok()
    }
}

/// Whether `text` holds a write that is newer than `fb`, and that no daemon has drawn.
pub fn is_text_newest(folder: &Folder) -> bool {
    let Some(text) = folder.stat(TEXT) else {
        return false;
    };
    let fb = folder.stat(FB);

    let Some(checkpoint) = Checkpoint::read(folder) else {
        return fb.is_none() && text.st_size > 0;
    };
    if Version::of(&text) == checkpoint.text {
        return false;
    }

    // The times count only if both files were written. `mv` and `cp -p` bring an old modification
    // time with them, so it is the change times that are compared.
    let changed = |stat: &Stat| (stat.st_ctime, stat.st_ctime_nsec);
    fb.is_none_or(|fb| Version::of(&fb) == checkpoint.fb || changed(&text) > changed(&fb))
}
