//! The inputs and outputs of the rules for the fixed files.

use crate::daemon::served_folder::Change;

/// Something that happened to a file. It may be stale when it is handled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    Changed(Change),
    /// A writer has released the lock that the daemon was waiting for.
    Unlocked,
    /// `Changed` events were lost.
    ChangesLost,
    Opened,
    Closed,
    /// `Opened` and `Closed` events were lost.
    OpensLost,
}

/// What a file holds.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Contents {
    /// The start of the file, up to the most that it may hold.
    pub bytes: Vec<u8>,
    /// The file's whole length.
    pub size: u64,
}

impl Contents {
    pub fn of(bytes: &[u8]) -> Self {
        Self {
            bytes: bytes.to_vec(),
            size: bytes.len() as u64,
        }
    }

    pub fn is_exactly(&self, bytes: &[u8]) -> bool {
        !self.is_overlong() && self.bytes == bytes
    }

    pub fn is_overlong(&self) -> bool {
        self.size > self.bytes.len() as u64
    }
}

/// What one read of a file found.
#[derive(Clone, Debug)]
pub struct ReadResult {
    pub contents: Contents,
    /// A writer holds the file's lock, so the contents may be half drawn.
    pub locked: bool,
    /// Two reads in a row agreed.
    pub stable: bool,
    /// The daemon can write the file, which has the folder's owner and group and the standard mode.
    pub has_standard_access: bool,
    /// The file is empty and its file system is full, as after a write that found no space.
    pub lacks_space: bool,
}

/// What is to be done to a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action<'a> {
    /// Find the file that has the name now. If none has, keep the one that is open.
    Reopen,
    /// Read up to `limit` bytes. If the file is locked, also wait for `Event::Unlocked`.
    Read {
        limit: usize,
    },
    /// Create the file, after removing anything unusable that has its name.
    Create {
        bytes: &'a [u8],
    },
    /// Make the file hold `bytes`, and give it the standard owner and mode, unless it is locked or
    /// does not hold `expected`.
    Repair {
        limit: usize,
        expected: &'a Contents,
        bytes: &'a [u8],
    },
    /// Make the file hold `bytes`, whoever else is writing it.
    Overwrite {
        bytes: &'a [u8],
    },
    Remove,
}

impl Action<'_> {
    /// Whether the action changes the folder, and so raises events of its own.
    pub fn writes(&self) -> bool {
        !matches!(self, Self::Reopen | Self::Read { .. })
    }
}

/// The result of an action.
#[derive(Clone, Debug)]
pub enum Outcome {
    /// The name still belongs to the open file.
    SameFile,
    /// The name belongs to another file, which is now the open one.
    OtherFile,
    /// Nothing has the name, or no file is open.
    NoFile,
    /// A link, a folder or an unreadable file has the name.
    Unusable,
    Read(ReadResult),
    /// The open file holds the bytes.
    Written,
    /// A new file holds the bytes. `displaced` says what was wrong with the thing that it replaced.
    Created {
        displaced: Option<String>,
    },
    Removed,
    /// Another file took the name first, and nothing was written.
    LostRace,
    /// The kernel refused. The next tick tries again.
    Failed,
}
