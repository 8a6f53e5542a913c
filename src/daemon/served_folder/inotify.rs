//! An inotify queue and the decoding of its events, for the fixed files and the layers alike.

use std::ffi::OsString;
use std::fs::File;
use std::io;
use std::os::fd::{AsFd, BorrowedFd};
use std::path::Path;

use nix::errno::Errno;
use nix::libc;
pub use nix::sys::inotify::{AddWatchFlags as Flags, WatchDescriptor};
use nix::sys::inotify::{InitFlags, Inotify, InotifyEvent};

use super::Change;
use crate::folder::LimitReached;

const NO_INSTANCES: LimitReached = LimitReached {
    cause: "this user's inotify instances are used up",
    remedy: "Raise the sysctl fs.inotify.max_user_instances, or end a program that holds many.",
};
const NO_WATCHES: LimitReached = LimitReached {
    cause: "this user's inotify watches are used up",
    remedy: "Raise the sysctl fs.inotify.max_user_watches, or end a program that holds many.",
};

/// The most batches that are read at once, so that a flood of events cannot starve other work.
const MAX_BATCHES: usize = 256;

/// Keeps a folder's watch from reporting on files that were deleted and are still open.
pub const EXCLUDE_UNLINKED: Flags = Flags::from_bits_retain(libc::IN_EXCL_UNLINK);

/// If an event has several of these flags, the first one decides.
const CHANGES: [(Flags, Change); 7] = [
    (Flags::IN_CREATE, Change::Created),
    (Flags::IN_MODIFY, Change::Written),
    (Flags::IN_ATTRIB, Change::Touched),
    (Flags::IN_CLOSE_WRITE, Change::WriterClosed),
    (Flags::IN_MOVED_TO, Change::RenamedHere),
    (Flags::IN_MOVED_FROM, Change::RenamedAway),
    (Flags::IN_DELETE, Change::Deleted),
];

/// The flags that make a folder's watch report every [`Change`].
pub fn all_changes() -> Flags {
    let changes: Flags = CHANGES.iter().map(|&(flag, _)| flag).collect();
    changes | EXCLUDE_UNLINKED
}

pub struct Notification {
    pub kind: Kind,
    pub watch: WatchDescriptor,
    /// The file's name, if the watch is on its folder.
    pub name: Option<OsString>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Changed(Change),
    Opened,
    ReaderClosed,
    /// The queue was full, and the kernel has dropped events.
    Overflow,
}

fn decode(event: InotifyEvent) -> Option<Notification> {
    let mask = event.mask;

    let kind = if mask.contains(Flags::IN_Q_OVERFLOW) {
        Kind::Overflow
    } else if mask.contains(Flags::IN_OPEN) {
        Kind::Opened
    } else if mask.contains(Flags::IN_CLOSE_NOWRITE) {
        Kind::ReaderClosed
    } else {
        let (_, change) = CHANGES.iter().find(|(flag, _)| mask.contains(*flag))?;
        Kind::Changed(*change)
    };

    Some(Notification {
        kind,
        watch: event.wd,
        name: event.name,
    })
}

/// Checks that a daemon could get the three queues that it needs to start, with a watch in each:
/// two for the fixed files, and one for the layers.
pub fn check_limits() -> io::Result<()> {
    for queue in &[Queue::new()?, Queue::new()?, Queue::new()?] {
        queue.watch("/".as_ref(), Flags::IN_DELETE_SELF)?;
    }
    Ok(())
}

/// A queue that never blocks. Its descriptor is readable while it holds events.
pub struct Queue(Inotify);

impl AsFd for Queue {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.0.as_fd()
    }
}

impl Queue {
    pub fn new() -> io::Result<Self> {
        let flags = InitFlags::IN_NONBLOCK | InitFlags::IN_CLOEXEC;

        match Inotify::init(flags) {
            Ok(inotify) => Ok(Self(inotify)),
            // EMFILE also stands for the process's limit on open files, which any open would meet.
            Err(Errno::EMFILE) if File::open("/").is_ok() => Err(io::Error::other(NO_INSTANCES)),
            Err(error) => Err(error.into()),
        }
    }

    /// Watches a file or a folder. A symbolic link is not followed.
    pub fn watch(&self, path: &Path, flags: Flags) -> io::Result<WatchDescriptor> {
        match self.0.add_watch(path, flags | Flags::IN_DONT_FOLLOW) {
            Err(Errno::ENOSPC) => Err(io::Error::other(NO_WATCHES)),
            added => Ok(added?),
        }
    }

    /// Ends a watch, unless the kernel has already ended it because its file is gone.
    pub fn unwatch(&self, watch: WatchDescriptor) {
        _ = self.0.rm_watch(watch);
    }

    /// Takes the events out of the queue, oldest first.
    pub fn drain(&self) -> impl Iterator<Item = Notification> {
        let batches = std::iter::from_fn(|| self.0.read_events().ok());
        batches.take(MAX_BATCHES).flatten().filter_map(decode)
    }
}
